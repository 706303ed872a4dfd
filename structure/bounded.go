package structure

import (
	"errors"
	"fmt"
	"iter"
	"reflect"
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
// With [Function], [Predicate] and [Constant], or with the typed [Unary], [Binary],
// [Property] and [Related], it turns Go functions into the tables of a bounded
// structure. It is immutable.
//
// A mistake in making a domain is reported by [Builder.Build].
type Domain[T any] struct {
	sort   string
	values []T
	names  []string
	has    map[string]bool
	name   func(T) string
	// clone keeps callers from changing the values. It is nil if they cannot.
	clone func(T) T
	// tooLarge, if set, rules a value out faster than naming it would.
	tooLarge func(T) bool
	err      error
}

// AnyDomain is a *[Domain] of any type of values.
type AnyDomain interface{ column() column }

// Values returns the domain of the given values, named as [fmt.Sprint] prints them.
func Values[T any](sort string, values ...T) *Domain[T] {
	return newDomain(sort, slices.Values(values), func(v T) string { return fmt.Sprint(v) }, nil)
}

// Numbers returns the domain of the integers from least to most.
func Numbers(sort string, least, most int) *Domain[int] {
	return newDomain(sort, func(yield func(int) bool) {
		for n := least; n <= most; n++ {
			if !yield(n) || n == most {
				return
			}
		}
	}, strconv.Itoa, nil)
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
			names[i] = quoteIfAny(items.name(item), ` []`)
		}
		return "[" + strings.Join(names, " ") + "]"
	}
	clone := func(list []T) []T {
		clones := make([]T, len(list))
		for i, item := range list {
			clones[i] = items.copyOf(item)
		}
		return clones
	}
	const longest = 1000 // lists of a single item are few, but their names grow
	if maxLength > longest {
		return &Domain[[]T]{err: fmt.Errorf("the lists of sort %q may have at most %d items", sort, longest)}
	}
	return newDomain(sort, all, name, clone)
}

// quoteIfAny quotes a name that could be misread within a longer one, whose
// punctuation is given.
func quoteIfAny(name, punctuation string) string {
	if name == "" || strings.ContainsAny(name, punctuation) || strings.Contains(name, `"`) {
		return strconv.Quote(name)
	}
	return name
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
		return errNoDomain
	}
	return d.err
}

var errNoDomain = errors.New("a domain is nil or was not made by package structure")

func (d *Domain[T]) copyOf(value T) T {
	if d.clone == nil {
		return value
	}
	return d.clone(value)
}

func (d *Domain[T]) at(i int) T { return d.copyOf(d.values[i]) }

// nameIf returns the name of a value, and whether it is defined and in the domain.
func (d *Domain[T]) nameIf(value T, defined bool) (string, bool) {
	if !defined || d.tooLarge != nil && d.tooLarge(value) {
		return "", false
	}
	name := d.name(value)
	return name, d.has[name]
}

// A column is a domain without its type parameter.
type column struct {
	sort   string
	names  []string
	goType reflect.Type
	at     func(int) reflect.Value
	nameOf func(reflect.Value) (name string, present bool)
	err    error
}

func (d *Domain[T]) column() column {
	if err := d.check(); err != nil {
		return column{err: err}
	}
	return column{
		sort: d.sort, names: d.names, goType: reflect.TypeFor[T](),
		at: func(i int) reflect.Value { return reflect.ValueOf(new(d.at(i))).Elem() },
		nameOf: func(v reflect.Value) (string, bool) {
			var value T
			reflect.ValueOf(&value).Elem().Set(v)
			return d.nameIf(value, true)
		},
	}
}

func columnsOf(domains []AnyDomain) []column {
	columns := make([]column, len(domains))
	for i, d := range domains {
		if d == nil {
			columns[i].err = errNoDomain
		} else {
			columns[i] = d.column()
		}
	}
	return columns
}

// All yields the values in the order of their elements.
func (d *Domain[T]) All() iter.Seq[T] {
	return func(yield func(T) bool) {
		if d.check() != nil {
			return
		}
		for _, v := range d.values {
			if !yield(d.copyOf(v)) {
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
