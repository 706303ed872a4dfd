package structure

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"slices"
	"strconv"
	"strings"
)

// Limits on what is computed from Go values, so that a slip in a bound gives an
// error instead of filling the memory.
const (
	maxDomainSize = 1 << 16
	maxTableCalls = 1 << 24
)

// A Domain is a finite set of Go values that serve as the elements of a sort.
// With [Unary], [Binary], [Property], [Related] and [Constant] it turns Go
// functions into the tables of a bounded structure. It is immutable.
//
// A mistake in making a domain is reported by [Builder.Build].
type Domain[T any] struct {
	sort   string
	values []T
	names  []string
	has    map[string]bool
	name   func(T) string
	clone  func(T) T // keeps callers from changing the values
	err    error
}

// Values returns the domain of the given values, named as [fmt.Sprint] prints them.
func Values[T any](sort string, values ...T) *Domain[T] {
	return newDomain(sort, slices.Values(values), func(v T) string { return fmt.Sprint(v) }, func(v T) T { return v })
}

// Numbers returns the domain of the integers from least to most.
func Numbers(sort string, least, most int) *Domain[int] {
	return newDomain(sort, func(yield func(int) bool) {
		for n := least; n <= most; n++ {
			if !yield(n) || n == most {
				return
			}
		}
	}, strconv.Itoa, func(n int) int { return n })
}

// Lists returns the domain of the lists of at most maxLength items, shortest
// first. They are named like [1 2 3].
func Lists[T any](sort string, items *Domain[T], maxLength int) *Domain[[]T] {
	if err := items.check(); err != nil {
		return &Domain[[]T]{err: err}
	}
	all := func(yield func([]T) bool) {
		for lists := [][]T{{}}; len(lists) > 0 && len(lists[0]) <= maxLength && yield(lists[0]); lists = lists[1:] {
			for i := 0; i < len(items.values) && len(lists) <= maxDomainSize; i++ {
				lists = append(lists, append(slices.Clip(lists[0]), items.values[i]))
			}
		}
	}
	name := func(list []T) string {
		names := make([]string, len(list))
		for i, item := range list {
			if names[i] = items.name(item); names[i] == "" || strings.ContainsAny(names[i], ` []"`) {
				names[i] = strconv.Quote(names[i])
			}
		}
		return "[" + strings.Join(names, " ") + "]"
	}
	clone := func(list []T) []T {
		clones := make([]T, len(list))
		for i, item := range list {
			clones[i] = items.clone(item)
		}
		return clones
	}
	const longest = 1000 // lists of a single item are few, but their names grow
	if maxLength > longest {
		return &Domain[[]T]{err: fmt.Errorf("the lists of sort %q may have at most %d items", sort, longest)}
	}
	return newDomain(sort, all, name, clone)
}

func newDomain[T any](sort string, values iter.Seq[T], name func(T) string, clone func(T) T) *Domain[T] {
	d := &Domain[T]{sort: sort, has: map[string]bool{}, name: name, clone: clone}
	for v := range values {
		element := name(v)
		if d.has[element] {
			return &Domain[T]{err: fmt.Errorf("two values of sort %q are both named %q", sort, element)}
		}
		if len(d.values) == maxDomainSize {
			return &Domain[T]{err: fmt.Errorf("sort %q would have more than %d elements", sort, maxDomainSize)}
		}
		d.values, d.names, d.has[element] = append(d.values, v), append(d.names, element), true
	}
	if len(d.values) == 0 {
		d.err = fmt.Errorf("the domain of sort %q is empty", sort)
	}
	return d
}

func (d *Domain[T]) check() error {
	if d == nil || d.err == nil && d.name == nil {
		return errors.New("a domain is nil or was not made by Values, Numbers or Lists")
	}
	return d.err
}

// All yields the values in the order of their elements.
func (d *Domain[T]) All() iter.Seq[T] {
	return func(yield func(T) bool) {
		if d.check() != nil {
			return
		}
		for _, v := range d.values {
			if !yield(d.clone(v)) {
				return
			}
		}
	}
}

// Name returns the name of the element that stands for a value, or would if the
// domain had it.
func (d *Domain[T]) Name(value T) string {
	if d.check() != nil {
		return ""
	}
	return d.name(value)
}

// An Interpretation is the meaning of one symbol, for [Builder.With].
type Interpretation struct {
	symbol  string
	columns []column // the arguments, and then any result
	arity   int
	// row tells whether the symbol has a row at the arguments, given by their
	// places in the domains, and if it is a function its result.
	row func(args []int) (result string, present bool)
	err error
}

type column struct {
	sort  string
	names []string
	has   map[string]bool
	err   error
}

func (d *Domain[T]) column() column {
	if err := d.check(); err != nil {
		return column{err: err}
	}
	return column{d.sort, d.names, d.has, nil}
}

func (d *Domain[T]) at(i int) T { return d.clone(d.values[i]) }

func newInterpretation(symbol string, given bool, arity int, row func([]int) (string, bool), columns ...column) Interpretation {
	c := Interpretation{symbol: symbol, columns: columns, arity: arity, row: row}
	if !given {
		c.err = fmt.Errorf("the Go function for %q is nil", symbol)
	}
	for _, column := range columns {
		c.err = cmp.Or(c.err, column.err)
	}
	return c
}

// Constant interprets a constant. It is a mistake if the domain lacks the value.
func Constant[R any](constant string, domain *Domain[R], value R) Interpretation {
	name := domain.Name(value)
	c := newInterpretation(constant, true, 0, func([]int) (string, bool) { return name, true }, domain.column())
	if c.err == nil && !domain.has[name] {
		c.err = fmt.Errorf("the value %s of %q is outside the domain of sort %q", name, constant, domain.sort)
	}
	return c
}

// Unary interprets a function of one argument. It is undefined where f reports
// false, and where the result lies outside its domain.
func Unary[A, R any](function string, from *Domain[A], to *Domain[R], f func(A) (R, bool)) Interpretation {
	return newInterpretation(function, f != nil, 1, func(args []int) (string, bool) {
		return to.nameIf(f(from.at(args[0])))
	}, from.column(), to.column())
}

// Binary is [Unary] for a function of two arguments.
func Binary[A, B, R any](function string, first *Domain[A], second *Domain[B], to *Domain[R], f func(A, B) (R, bool)) Interpretation {
	return newInterpretation(function, f != nil, 2, func(args []int) (string, bool) {
		return to.nameIf(f(first.at(args[0]), second.at(args[1])))
	}, first.column(), second.column(), to.column())
}

func (d *Domain[T]) nameIf(value T, defined bool) (string, bool) {
	if !defined {
		return "", false
	}
	name := d.name(value)
	return name, d.has[name]
}

// Property interprets a relation of one argument.
func Property[A any](relation string, domain *Domain[A], holds func(A) bool) Interpretation {
	return newInterpretation(relation, holds != nil, 1, func(args []int) (string, bool) {
		return "", holds(domain.at(args[0]))
	}, domain.column())
}

// Related interprets a relation of two arguments.
func Related[A, B any](relation string, first *Domain[A], second *Domain[B], holds func(A, B) bool) Interpretation {
	return newInterpretation(relation, holds != nil, 2, func(args []int) (string, bool) {
		return "", holds(first.at(args[0]), second.at(args[1]))
	}, first.column(), second.column())
}

// With adds interpretations, and all the elements of their domains. It calls their
// Go functions once at each tuple of arguments.
func (b *Builder) With(interpretations ...Interpretation) *Builder {
	for _, c := range interpretations {
		if b.Err() != nil {
			break
		}
		if err := b.admits(c); err != nil {
			return b.failf("%w", err)
		}
		for _, column := range c.columns {
			b.ElementsOn(column.sort, column.names...)
		}
		b.addRows(c, nil, nil)
	}
	return b
}

func (b *Builder) admits(c Interpretation) error {
	d := b.s.sig.Lookup(c.symbol)
	switch {
	case c.err != nil:
		return c.err
	case c.row == nil:
		return errors.New("an interpretation was not made by package structure")
	case d == nil || !d.Interpreted():
		return fmt.Errorf("unknown symbol %q", c.symbol)
	}
	declared, calls := d.Args(), int64(1)
	if d.Sort() != "" {
		declared = append(declared, d.Sort())
	}
	var given []string
	for i, column := range c.columns {
		if given = append(given, column.sort); i < c.arity {
			calls *= int64(len(column.names))
		}
	}
	switch {
	case d.Arity() != c.arity:
		return fmt.Errorf("%v has arity %d, not %d", d, d.Arity(), c.arity)
	case !slices.Equal(declared, given):
		return fmt.Errorf("%v is declared on the sorts %q, but its domains have %q", d, declared, given)
	case calls > maxTableCalls:
		return fmt.Errorf("%v has %d tuples of arguments; the limit is %d", d, calls, maxTableCalls)
	}
	return nil
}

// addRows adds the rows that start with some arguments.
func (b *Builder) addRows(c Interpretation, args []int, names []string) {
	if len(args) < c.arity {
		for i, name := range c.columns[len(args)].names {
			b.addRows(c, append(args, i), append(names, name))
		}
		return
	}
	switch result, present := c.row(args); {
	case !present:
	case len(c.columns) == c.arity:
		b.Fact(c.symbol, names...)
	default:
		b.Maps(c.symbol, append(names, result)...)
	}
}
