package popper

import (
	"slices"

	"github.com/folk-synth/folk/synth/internal/horn"
)

// A type must hold all that rules pass to a late predicate's column of it, or a variable
// that ranges over the type would miss a call. Elements get there through any number of
// late rules, as arguments and as results.

// A source is a column of a relation.
type source struct {
	relation      string
	arity, column int
}

// A flow is a place that elements can reach, with where they come from.
type flow struct {
	constants []string
	sources   []source
	from      []*flow
}

// flows keeps a column's arguments apart from its results. Otherwise a helper that is
// called with two types would mix them.
type flows struct {
	arguments, results map[source]*flow
}

func flowAt[K comparable](all map[K]*flow, key K, sources ...source) *flow {
	if all[key] == nil {
		all[key] = &flow{sources: sources}
	}
	return all[key]
}

// ofType returns the flow that all columns of a type share for their arguments.
func (f flows) ofType(sort string) *flow {
	elements := source{domain(sort), 1, 0}
	return flowAt(f.arguments, elements, elements)
}

// traceArguments builds the flows of the late rules, and completes the other relations
// that they start from.
func (r *reader) traceArguments(callees map[string]predicate, late map[string]bool) flows {
	f := flows{map[source]*flow{}, map[source]*flow{}}
	ends := func(l horn.Literal, c int) (arguments, results *flow) {
		column := source{l.Relation, len(l.Args), c}
		results = flowAt(f.results, column, column) // a late predicate may have facts
		if sort := r.columnType(callees[l.Relation], c); sort != anyType {
			return f.ofType(sort), results
		}
		return flowAt(f.arguments, column), results
	}
	for _, rule := range r.translated {
		if !r.tick() || !late[rule.Head.Relation] {
			continue
		}
		sources := earlySources(rule.Body, late)
		// What a variable holds before each call, and the part of it that is not the caller's.
		given, found := map[horn.Term]*flow{}, map[horn.Term]*flow{}
		for i, l := range append([]horn.Literal{rule.Head}, rule.Body...) {
			for c, arg := range l.Args[:callees[l.Relation].arity] {
				arguments, results := ends(l, c)
				target := arguments
				if i == 0 {
					target = results
				}
				from, early := sources[arg]
				switch {
				case arg.Constant:
					r.addElement(anyType, arg.Name)
					target.constants = append(target.constants, arg.Name)
				case early:
					r.complete(from.relation)
					target.sources = append(target.sources, from)
				case arg.Name == horn.Anonymous:
				case i == 0:
					flowAt(given, arg).add(arguments)
					results.add(flowAt(found, arg))
				default:
					arguments.add(flowAt(given, arg), flowAt(found, arg))
					found[arg].add(results)
				}
			}
		}
	}
	return f
}

func (f *flow) add(from ...*flow) { f.from = append(f.from, from...) }

// earlySources finds a column for each variable that a relation binds which is not late.
func earlySources(body []horn.Literal, late map[string]bool) map[horn.Term]source {
	sources := map[horn.Term]source{}
	for _, l := range slices.Backward(body) { // so that the first one stays
		if l.IsAtom() && !l.Negated && !late[l.Relation] {
			for c, arg := range l.Args {
				sources[arg] = source{l.Relation, len(l.Args), c}
			}
		}
	}
	delete(sources, horn.Term{Name: horn.Anonymous})
	return sources
}

// addArguments gives a type all that reaches its flow.
func (r *reader) addArguments(sort string, to *flow) {
	reached, added := map[*flow]bool{}, map[source]bool{{domain(sort), 1, 0}: true}
	for queue := []*flow{to}; len(queue) > 0 && r.tick(); queue = queue[1:] {
		f := queue[0]
		if reached[f] {
			continue
		}
		reached[f], queue = true, append(queue, f.from...)
		for _, element := range f.constants {
			r.addElement(sort, element)
		}
		for _, from := range f.sources {
			if !added[from] {
				added[from] = true
				r.addSource(sort, from)
			}
		}
	}
}

func (r *reader) addSource(sort string, from source) {
	for row := range r.theory.Rows(from.relation, from.arity) {
		if !r.tick() {
			return
		}
		r.addElement(sort, row[from.column])
	}
}
