package rules

import (
	"math"
	"slices"
)

// An expansion tries the programs that are one step from a hypothesis.
type expansion struct {
	*recurser
	from *hypothesis
	// derived and others have, for each kind, a few of the examples that the
	// hypothesis derives and a few of the rest, the hardest first.
	derived, others [2][]example
	allDerived      []example // the wanted ones
}

func (r *recurser) newExpansion(h *hypothesis) *expansion {
	few := [2]int{48, 16} // unwanted ones are looked at only where the wanted ones allow
	x := &expansion{recurser: r, from: h}
	for i, e := range r.examples {
		stratum := &x.others[e.kind()]
		if h.covers.Has(i) {
			stratum = &x.derived[e.kind()]
		}
		*stratum = append(*stratum, e)
	}
	r.spend(200 * len(r.examples))
	slices.SortStableFunc(x.others[0], func(a, b example) int { return b.hardness - a.hardness })
	x.allDerived = x.derived[1]
	for kind, n := range few {
		x.derived[kind], x.others[kind] = x.derived[kind][:min(n, len(x.derived[kind]))], x.others[kind][:min(n, len(x.others[kind]))]
	}
	return x
}

// run takes the small steps or the large ones. A program without recursion only
// gains a recursive rule: the other engines are better at the rest.
func (x *expansion) run(large bool) {
	p, additions := x.from.program, [][]Rule{x.withPremises(1), x.withPremises(2)}
	isRecursive := p.readsAny(x.heads)
	for i := range p {
		if x.specialise(slices.Concat(p[:i], p[i+1:])) {
			return // the program without that rule will take these steps
		}
	}
	switch {
	case large:
		additions = [][]Rule{x.withPremises(3)}
	case isRecursive:
		additions = append(additions, x.bases, x.mineMissed())
	}
	for i := 0; i < len(p) && isRecursive; i++ {
		replaced := func(r Rule) Program { return slices.Replace(slices.Clone(p), i, i+1, r) }
		if len(x.derived[0]) > 0 {
			x.eachSpecialisation(p[i], large, func(r Rule) { x.specialise(replaced(r)) })
		}
		if large {
			continue
		}
		for at := range p[i].Body {
			if shorter := p[i].without(at); x.admits(shorter) {
				x.generalise(replaced(shorter))
			}
		}
	}
	for _, r := range slices.Concat(additions...) {
		if len(x.others[1]) > 0 && x.allowsRules(len(p)+1) {
			x.generalise(p.with(r))
		}
	}
}

// mineMissed returns rules for wanted tuples that the hypothesis misses. Unless it
// may derive too many tuples to list, they can read what it derives.
func (x *expansion) mineMissed() (rules []Rule) {
	const mostTuples, longestBody = 1 << 14, 4 // a longer rule is reached by specialising
	if len(x.others[1]) == 0 {
		return nil
	}
	head, tuples := x.others[1][0].relation, 0
	for _, r := range x.heads {
		tuples += x.tuplesUpTo(r, mostTuples)
	}
	s := &subproblem{heads: x.heads, base: x.inputs, reads: x.reads, negates: x.negates}
	if tuples < mostTuples {
		s.base, _ = x.evaluate(slices.Concat(x.Fixed, x.from.program), x.inputs, x.allowance(0))
	}
	if s.base == nil || len(x.derived[0]) > 0 && x.Objective.Strict() {
		return nil // it must be specialised first
	}
	s.full = s.base
	missed := residue{subproblem: s, head: head}
	for i, e := range x.examples {
		if e.wanted && e.relation == head && !x.from.covers.Has(i) {
			missed.rows = append(missed.rows, x.wanted[head].find(e.tuple))
		}
	}
	p := x.newPool(s)
	defer p.memory.Close()
	a := x.newAttempt(aims[x.random.IntN(2)*2], 1)
	a.longest = min(a.longest, longestBody)
	p.joinOn(missed, x.mostGeneral(head), a)
	if x.Objective.Strict() {
		rows := spread(slices.Sorted(slices.Values(missed.rows)), sampled)
		p.advance(&miner{problem: s.without(x.heads), head: head, sample: rows, support: 1 + len(rows)/8}, a.longest, 2*workPerLength)
	}
	for _, e := range p.entries {
		if x.admits(e.rule) {
			rules = append(rules, e.rule)
		}
	}
	return rules
}

func (x *expansion) admits(r Rule) bool {
	x.spend(500)
	return x.allowsRule(r) && x.groundsPremises(r)
}

// eachSpecialisation visits a rule with two variables merged or with one more
// literal. A large step adds a literal with a new variable, and one that uses it.
func (x *expansion) eachSpecialisation(r Rule, large bool, visit func(Rule)) {
	sp := &speller{worker: x.worker, reads: x.reads, negates: x.negates, sorts: x.VariableSorts(r)}
	try := func(r Rule) {
		if x.admits(r) {
			visit(r)
		}
	}
	if !large {
		sp.mostNamed = mostNamed
		for v, sort := range sp.sorts {
			for u := range v {
				if sp.sorts[u] == sort {
					try(r.substitute(v, u))
				}
			}
		}
	}
	deadline := x.spent + workPerListing
	sp.eachLiteral(0, !large, func(l Literal) (stop bool) {
		longer := r.with(l)
		isOld := func(other Literal) bool { return compareLiterals(l, other) == 0 }
		switch {
		case l.anchor() >= r.Variables || slices.ContainsFunc(r.literals(), isOld):
		case !large:
			try(longer)
		case longer.Variables > r.Variables:
			sp.eachLiteral(0, true, func(next Literal) (stop bool) {
				usesNew := slices.ContainsFunc(next.Args, func(v int) bool { return v >= r.Variables })
				if usesNew && len(sp.sorts) == longer.Variables && compareLiterals(next, l) != 0 {
					try(longer.with(next))
				}
				return x.spent > deadline
			})
		}
		return x.spent > deadline
	})
}

// count returns how many of some examples the current program derives, or none
// if that takes too long.
func (x *expansion) count(d *demand, examples []example) (derived int) {
	for _, e := range examples {
		holds, complete := d.holds(e.relation, e.tuple, x.workPerLabel)
		if !complete {
			x.ranOut = true
			return none
		}
		if holds {
			derived++
		}
	}
	return derived
}

// generalise queues a program that derives all that the hypothesis does.
func (x *expansion) generalise(p Program) {
	if p.Size() > x.largest() {
		return
	}
	d := x.begin(p)
	wanted := x.count(d, x.others[1])
	if wanted == none || wanted == 0 && p.Size() > x.from.program.Size() {
		return
	}
	unwanted := x.count(d, x.others[0])
	if unwanted == none {
		return
	}
	h := &hypothesis{program: p, derives: x.from.derives}
	h.derives[1] += (float64(x.counts[1]) - h.derives[1]) * share(wanted, x.others[1])
	// The hardest examples stand for few, and the easiest for many.
	hardness := math.Log1p(float64(unwanted)) / math.Log1p(float64(max(1, len(x.others[0]))))
	h.derives[0] += math.Expm1(hardness * math.Log1p(float64(x.counts[0])-h.derives[0]))
	x.enqueue(h)
}

// specialise queues a program that derives only what the hypothesis does. It
// reports whether that is smaller and keeps every wanted example.
func (x *expansion) specialise(p Program) (isBetter bool) {
	if p.Size() > x.largest() || !p.readsAny(x.heads) {
		return false
	}
	d := x.begin(p)
	wanted := x.count(d, x.derived[1])
	if wanted <= 0 {
		return false
	}
	unwanted := x.count(d, x.derived[0])
	if unwanted == none || unwanted == len(x.derived[0]) && p.Size() > x.from.program.Size() {
		return false
	}
	x.enqueue(&hypothesis{program: p, derives: [2]float64{
		x.from.derives[0] * share(unwanted, x.derived[0]), x.from.derives[1] * share(wanted, x.derived[1]),
	}})
	return wanted == len(x.derived[1]) && p.Size() < x.from.program.Size() && x.count(d, x.allDerived) == len(x.allDerived)
}

func share(count int, of []example) float64 { return float64(count) / float64(max(1, len(of))) }
