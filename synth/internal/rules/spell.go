package rules

import (
	"math"
	"slices"
)

// A speller writes out rules without regard to any wanted tuple.
type speller struct {
	*worker
	reads, negates []int
	maxBody        int
	// mostNamed is the size of the largest sort whose elements are tried as constants.
	mostNamed int
	// holds reports whether a prefix is worth pursuing.
	holds func(Rule) bool
	visit func(Rule) (stop bool)

	rule  Rule
	sorts []int // by variable
}

// eachRule visits the safe rules for a head whose bodies hold somewhere in a
// subproblem, until visit returns true.
func (w *worker) eachRule(s *subproblem, head, maxBody int, visit func(Rule) bool) bool {
	sp := &speller{worker: w, reads: s.reads, negates: s.negates, maxBody: maxBody, mostNamed: math.MaxInt, visit: visit}
	sp.holds = func(r Rule) bool {
		w.query(r, s.full)
		return w.exists()
	}
	return sp.run(head)
}

// run visits the safe rules for a head. As a refiner does, it leaves out bodies
// with a part that is not connected to the head, unless it may bring the variable of a
// single sort.
func (sp *speller) run(head int) (stopped bool) {
	return sp.maxBody >= 0 && sp.spell(Literal{Relation: head}, 0, func(head Literal) bool {
		sp.rule = Rule{Head: head, Variables: len(sp.sorts)}
		return sp.extend()
	})
}

// spell completes the arguments of a literal with variables from least on, and
// with constants.
func (sp *speller) spell(l Literal, least int, then func(Literal) bool) (stopped bool) {
	sorts, c, variables := sp.Relations[l.Relation].Sorts, len(l.Args), len(sp.sorts)
	sp.spend(40)
	if c == len(sorts) {
		return then(l)
	}
	l.Args = append(l.Args, 0)
	try := func(arg int) bool {
		l.Args[c] = arg
		return sp.spell(l, least, then)
	}
	for v := least; v < variables; v++ {
		if sp.sorts[v] == sorts[c] && try(v) {
			return true
		}
	}
	if !l.Negated && sp.allowsAnother(sp.sorts, sorts[c]) {
		sp.sorts = append(sp.sorts, sorts[c])
		stopped = try(variables)
		sp.sorts = sp.sorts[:variables]
	}
	if sp.allowsConstants(sorts[c]) && sp.Sorts[sorts[c]] <= sp.mostNamed {
		for element := sp.first[sorts[c]]; element < sp.first[sorts[c]+1] && !stopped; element++ {
			stopped = try(constant(element))
		}
	}
	return stopped
}

// eachLiteral spells the literals that can be added to a body, until then returns
// true. The positive ones have no variable below least.
func (sp *speller) eachLiteral(least int, negated bool, then func(Literal) bool) (stopped bool) {
	canonical := func(l Literal) bool { return sp.isCanonical(l) && then(l) }
	for _, relation := range sp.reads {
		if sp.spell(Literal{Relation: relation}, least, canonical) {
			return true
		}
	}
	return negated && slices.ContainsFunc(sp.negates, func(relation int) bool {
		return sp.spell(Literal{Relation: relation, Negated: true}, 0, canonical)
	})
}

func (sp *speller) extend() (stopped bool) {
	r := sp.rule
	defer func() { sp.rule = r }()
	firstUnbound := slices.Index(sp.bound(r), false)
	safe, isLast := firstUnbound < 0, len(r.Body) == sp.maxBody
	if !safe && isLast || !sp.holds(r) {
		return false
	}
	sp.job.Count(1)
	if safe && sp.visit(r) {
		return true
	}
	least := 0
	if n := len(r.Body); n > 0 {
		least = r.Body[n-1].anchor()
	}
	return !isLast && sp.eachLiteral(least, safe, func(l Literal) bool {
		anchor := l.anchor()
		switch {
		case !l.follows(r.Body), compareLiterals(l, r.Head) == 0:
		case !safe && anchor > firstUnbound: // anchors rise, so it would stay unbound
		case anchor >= r.Variables && len(sp.negates) == 0 && sp.keepsSingles(r):
		default:
			sp.rule = Rule{r.Head, append(r.Body, l), len(sp.sorts)}
			return sp.extend()
		}
		return false
	})
}
