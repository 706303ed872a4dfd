package popper

import (
	"cmp"
	"maps"
	"slices"

	"github.com/folk-synth/folk/synth/internal/background"
	"github.com/folk-synth/folk/synth/internal/horn"
)

// Prolog gets the X of small(X) :- X < 4 from the caller. Here it ranges over the
// elements of its type. Such a rule, and each that depends on one, is evaluated late,
// when the others have given the types their elements.

// anyType is the type of a background rule's column which has none.
const anyType = ""

// domain names the relation that holds the elements of a type.
func domain(sort string) string { return "type " + sort }

type placedRule struct {
	horn.Rule
	at place
}

func (r *reader) columnType(p predicate, column int) string {
	if sorts, typed := r.types[p]; typed {
		return sorts[column]
	}
	return anyType
}

// ranged lets the head variables that the body does not bind range over their types.
func (r *reader) ranged(converted horn.Rule, p predicate) horn.Rule {
	bound := background.Bound(converted.Body)
	for c, t := range converted.Head.Args {
		if !t.Constant && !bound[t] {
			sort := r.columnType(p, c)
			r.ranges[sort] = true
			converted.Body = append(converted.Body, horn.Literal{Relation: domain(sort), Args: []horn.Term{t}})
		}
	}
	return converted
}

// evaluate computes the body predicates.
func (r *reader) evaluate() {
	var domains []string
	for sort := range r.ranges {
		domains = append(domains, domain(sort))
	}
	late := r.theory.Dependents(domains...)
	for _, d := range r.bodies {
		if !late[d.String()] {
			r.complete(d.String())
		}
	}
	if len(domains) == 0 {
		return
	}
	callees := map[string]predicate{} // the late predicates, by their relations
	for p, relation := range r.defined {
		if late[relation] {
			callees[relation] = p
		}
	}
	passed := r.traceArguments(callees, late)
	r.addColumns()
	for _, sort := range slices.Sorted(maps.Keys(r.ranges)) {
		r.addArguments(sort, passed.ofType(sort))
	}
	r.warnOfComputedElements(callees, late)
	for _, d := range r.bodies {
		r.complete(d.String())
	}
}

func (r *reader) complete(relation string) {
	if r.err == nil {
		r.err = r.theory.Evaluate(r.ctx, relation)
	}
}

func (r *reader) addElement(sort, element string) {
	r.theory.AddFact(domain(anyType), []string{element})
	if sort != anyType {
		r.theory.AddFact(domain(sort), []string{element})
	}
}

// addColumns gives each type the elements of the columns that have it.
func (r *reader) addColumns() {
	predicates := slices.Concat(slices.Collect(maps.Keys(r.defined)), slices.Collect(maps.Keys(r.examples)))
	slices.SortFunc(predicates, func(a, b predicate) int { return cmp.Or(cmp.Compare(a.name, b.name), a.arity-b.arity) })
	for _, p := range predicates {
		for row := range r.rows(p) {
			for c, element := range row {
				r.addElement(r.columnType(p, c), element)
			}
		}
	}
}

// warnOfComputedElements finds the late rules that pass on results of arithmetic, which
// come too late to be in a type. A result that itself ranges over its type, as in
// next(X, Y) :- Y is X + 1, is right of all elements. It is missed only by a call that
// leaves an argument open.
func (r *reader) warnOfComputedElements(callees map[string]predicate, late map[string]bool) {
	calledOpen := map[string]bool{}
	for _, rule := range r.translated {
		sources := earlySources(rule.Body, late)
		isOpen := func(t horn.Term) bool { return !t.Constant && sources[t] == source{} }
		for _, l := range rule.Body {
			calledOpen[l.Relation] = calledOpen[l.Relation] || slices.ContainsFunc(l.Args, isOpen)
		}
	}
	var last place // the alternatives of a rule get one warning
	for _, rule := range r.translated {
		if !r.tick() || !late[rule.Head.Relation] || rule.at == last {
			continue
		}
		computed, sources := map[horn.Term]bool{}, earlySources(rule.Body, late)
		passed := slices.Clone(rule.Head.Args)
		var arguments []horn.Term
		for _, l := range rule.Body {
			_, isCall := callees[l.Relation]
			switch {
			case l.Function != nil:
				computed[l.Args[0]] = !l.Args[0].Constant && sources[l.Args[0]] == source{}
			case isCall:
				arguments = append(arguments, l.Args...)
			case late[l.Relation] && !calledOpen[rule.Head.Relation]: // a domain
				passed = slices.DeleteFunc(passed, func(t horn.Term) bool { return t == l.Args[0] })
			}
		}
		if slices.ContainsFunc(append(passed, arguments...), func(t horn.Term) bool { return computed[t] }) {
			last = rule.at
			r.warnings.Addf("%v: this rule computes numbers, but a head variable that no goal binds ranges only over the elements "+
				"of its type, so rows may be missing; bind it by a goal that lists all the numbers needed", rule.at)
		}
	}
}
