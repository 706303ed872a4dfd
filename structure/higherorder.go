package structure

import (
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/folk-synth/folk/internal/combin"
)

// A Mapping is an element of a higher-order domain: a total function with results
// of type R, or a relation as a function to bool. It is immutable.
type Mapping[R any] struct {
	space *mappingSpace[R]
	// number has a digit for each tuple of arguments, the first tuple's lowest: the
	// place of the result there.
	number int
}

// A mappingSpace is what the mappings of one domain have in common.
type mappingSpace[R any] struct {
	args       []column
	results    *Domain[R]
	isRelation bool
	tuples     []string // their names, the last argument varying fastest
}

// Relations returns the domain of all relations between values of the given
// domains; over one domain, that of its subsets. They are named like {1 3} or
// {(a b) (b b)}.
//
// A variable of its sort is a higher-order variable, which [Application] applies.
// The given domains may be higher-order themselves. Like any domain it has at most
// 65,536 values, so there may be at most 16 tuples.
func Relations(sort string, over ...AnyDomain) *Domain[Mapping[bool]] {
	return mappings(sort, &mappingSpace[bool]{args: columnsOf(over), results: Values("", false, true), isRelation: true})
}

// Functions is [Relations] for all total functions to one domain from others.
// They are named like {a:1 b:0} or {(a a):1 (a b):0}.
func Functions[R any](sort string, to *Domain[R], from ...AnyDomain) *Domain[Mapping[R]] {
	return mappings(sort, &mappingSpace[R]{args: columnsOf(from), results: to})
}

func mappings[R any](sort string, space *mappingSpace[R]) *Domain[Mapping[R]] {
	count, err := space.count(sort)
	if err != nil {
		return &Domain[Mapping[R]]{err: err}
	}
	space.nameTuples()
	return newDomain(sort, func(yield func(Mapping[R]) bool) {
		for number := range count {
			if !yield(Mapping[R]{space, number}) {
				return
			}
		}
	}, Mapping[R].String, nil)
}

// count returns the number of mappings, or why they make no domain.
func (s *mappingSpace[R]) count(sort string) (int, error) {
	for _, c := range append(slices.Clip(s.args), s.results.column()) {
		if c.err != nil {
			return 0, c.err
		}
	}
	count, tuples, results := 1, countTuples(s.args), len(s.results.values)
	if tuples > maxDomainSize {
		return 0, fmt.Errorf("the elements of sort %q would have more than %d tuples of arguments", sort, maxDomainSize)
	}
	for range tuples {
		count = combin.Times(count, results, maxDomainSize+1)
	}
	if count > maxDomainSize {
		return 0, fmt.Errorf("sort %q would have %d^%d elements, which is more than %d", sort, results, tuples, maxDomainSize)
	}
	return count, nil
}

func (s *mappingSpace[R]) nameTuples() {
	var names [][]string
	for _, c := range s.args {
		names = append(names, c.names)
	}
	for tuple := range combin.Tuples(names) {
		parts := make([]string, len(tuple))
		for i, name := range tuple {
			parts[i] = mappingPart(name, s.args[i].goType)
		}
		name := strings.Join(parts, " ")
		if len(parts) != 1 {
			name = "(" + name + ")"
		}
		s.tuples = append(s.tuples, name)
	}
}

// mappingPart spells an element within the name of a mapping. That of another
// mapping needs no quotes, since its braces match.
func mappingPart(name string, goType reflect.Type) string {
	if goType.Implements(reflect.TypeFor[interface{ place(int) int }]()) {
		return name
	}
	return quoteIfAny(name, " {}():")
}

// place returns the place of the result at a tuple, in the domain of results.
func (m Mapping[R]) place(tuple int) int {
	number, base := m.number, len(m.space.results.values)
	for ; tuple > 0 && number > 0; tuple-- {
		number /= base
	}
	return number % base
}

// At returns the result at a value of each argument's domain. It reports false if
// the arguments are anything else.
func (m Mapping[R]) At(args ...any) (result R, ok bool) {
	if m.space == nil || len(args) != len(m.space.args) {
		return result, false
	}
	tuple := 0
	for i, c := range m.space.args {
		arg := reflect.ValueOf(args[i])
		if !arg.IsValid() || !arg.Type().AssignableTo(c.goType) {
			return result, false
		}
		name, present := c.nameOf(arg)
		if !present {
			return result, false
		}
		tuple = tuple*len(c.names) + slices.Index(c.names, name)
	}
	return m.space.results.at(m.place(tuple)), true
}

// String returns the name of the mapping's element.
func (m Mapping[R]) String() string {
	if m.space == nil {
		return "<no mapping>"
	}
	var entries []string
	for tuple, name := range m.space.tuples {
		place := m.place(tuple)
		if !m.space.isRelation {
			entries = append(entries, name+":"+mappingPart(m.space.results.names[place], reflect.TypeFor[R]()))
		} else if place == 1 {
			entries = append(entries, name)
		}
	}
	return "{" + strings.Join(entries, " ") + "}"
}

// Application interprets the symbol that applies the elements of a higher-order
// domain. Its first argument is such an element, and the others are that element's
// arguments. It is a relation for [Relations], and a function for [Functions].
//
// The domain may also be some of the mappings of one such domain, given to [Values].
func Application[R any](symbol string, domain *Domain[Mapping[R]]) Interpretation {
	if err := domain.check(); err != nil {
		return Interpretation{err: err}
	}
	space := domain.values[0].space
	if space == nil || slices.ContainsFunc(domain.values, func(m Mapping[R]) bool { return m.space != space }) {
		return Interpretation{err: fmt.Errorf("the mappings of sort %q are not all from one domain", domain.sort)}
	}
	columns := append([]column{domain.column()}, space.args...)
	if !space.isRelation {
		columns = append(columns, space.results.column())
	}
	return newInterpretation(symbol, true, 1+len(space.args), func(args []int) (string, bool) {
		tuple := 0
		for i, c := range space.args {
			tuple = tuple*len(c.names) + args[i+1]
		}
		place := domain.values[args[0]].place(tuple)
		return space.results.names[place], !space.isRelation || place == 1
	}, columns...)
}
