package structure

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/folk-synth/folk/internal/combin"
)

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
		b.addRows(c, make([]int, 0, c.arity), make([]string, 0, len(c.columns)))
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
	declared := d.Args()
	if d.Sort() != "" {
		declared = append(declared, d.Sort())
	}
	var given []string
	for _, column := range c.columns {
		given = append(given, column.sort)
	}
	switch {
	case d.Arity() != c.arity:
		return fmt.Errorf("%v has arity %d, not %d", d, d.Arity(), c.arity)
	case !slices.Equal(declared, given):
		return fmt.Errorf("%v is declared on the sorts %q, but its domains have %q", d, declared, given)
	case countTuples(c.columns[:c.arity]) > maxTableCalls:
		return fmt.Errorf("%v has too many tuples of arguments; the limit is %d", d, maxTableCalls)
	}
	return nil
}

// countTuples stops just above maxTableCalls.
func countTuples(columns []column) int {
	count := 1
	for _, c := range columns {
		count = combin.Times(count, len(c.names), maxTableCalls+1)
	}
	return count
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
