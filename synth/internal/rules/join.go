package rules

import (
	"math/bits"
	"slices"
)

// join fills a pool with rules that are conjunctions of parts, as Joiner does.
// Each attempt mines parts on a sample of a residue, after which a conjunction
// takes only operations on bit sets, however long its rule.
func (w *worker) join() {
	const (
		patience = 1 << 10 // attempts without gain
		// Without errors the other engines go first, and settle what is easy.
		headStart = 2_000_000
	)
	if w.Objective.Strict() {
		w.spend(headStart)
	} else {
		w.offer(nil)
	}
	s := w.newSubproblem(nil, w.Outputs())
	if s == nil {
		return
	}
	p := w.newPool(s)
	// Each aim gets the same work, on scales of its own.
	var work [len(aims)]int64
	var attempts [len(aims)]uint
	for idle := 0; idle < patience; idle++ {
		next := slices.Index(work[:], slices.Min(work[:]))
		attempts[next]++
		start, best, a := w.spent, p.bestCost, w.newAttempt(aims[next], restartScale(attempts[next]))
		p.try(func() {
			// A rule for a large share of the tuples may replace all that there is.
			r := p.drawResidue(p.random.Float64() < 0.2+a.share/2)
			p.joinOn(r, p.drawBase(r, a), a)
		})
		work[next] += w.spent - start
		if p.bestCost < best {
			idle = 0
		}
	}
}

// restartScale returns the scale of the nth random attempt. Every second one is on twice
// the scale, every fourth on four times, and so on, as the right one is not known.
func restartScale(n uint) int { return 1 << bits.TrailingZeros(n) }

// drawBase returns the rule that an attempt adds parts to: the most general one,
// or on a small scale some parts of a rule that it is to replace.
func (p *pool) drawBase(r residue, a attempt) Rule {
	if len(r.dropped) > 0 && a.scale <= 2 && p.random.IntN(2) == 0 {
		base := r.dropped[p.random.IntN(len(r.dropped))].rule
		parts := base.parts()
		for n := 1 + p.random.IntN(2); n > 0 && len(parts) > 0; n-- {
			i := p.random.IntN(len(parts))
			parts = slices.Delete(parts, i, i+1)
		}
		base = Rule{base.Head, slices.Concat(parts...), base.Variables}.clone()
		if base.Head.Relation == r.head {
			return base
		}
	}
	return p.mostGeneral(r.head)
}

// A joiner searches the conjunctions of a base rule with parts.
type joiner struct {
	*pool
	attempt
	sample *sample
	base   Rule
	parts  []*part
	width  int
	// needs has the columns that a rule must bind, and singles the single sorts that it must add.
	needs, singles uint64
}

// joinOn adds rules for a residue to the pool. Where a rule that fits the sample
// fails on other labels, it goes on from that rule with a sample of those.
func (p *pool) joinOn(r residue, base Rule, a attempt) {
	const deepest = 4
	for range deepest {
		labels := p.drawSample(r, base, a.scale)
		if labels.wanted == 0 {
			return
		}
		// A search that cannot go deep may be wider.
		width := min(64, a.scale*max(8, 128/(1+a.longest)))
		j, start := &joiner{pool: p, attempt: a, sample: labels, base: base, width: width}, p.spent
		j.parts = p.mineParts(r.subproblem, labels, a, a.longest-len(base.Body), p.bestRules())
		unfinished, found := j.coverSample(p.spent - start)
		if !found || unfinished.key() == base.key() {
			return
		}
		base = unfinished
	}
}

// bestRules returns the most useful rules of the best set, whose parts may combine anew.
func (p *pool) bestRules() (rules []Rule) {
	const most = 8
	for _, e := range slices.SortedStableFunc(slices.Values(p.best), byYield)[:min(most, len(p.best))] {
		rules = append(rules, e.rule)
	}
	return rules
}

// drawSample draws from the labels of a residue that a rule covers.
func (p *pool) drawSample(r residue, base Rule, scale int) *sample {
	// Counts mean more where labels may be wrong, so the sample is larger there.
	wanted, unwanted := 64*scale, 256*scale
	if !p.Objective.Strict() {
		wanted = unwanted
	}
	s := &sample{head: r.head, arity: len(p.Relations[r.head].Sorts)}
	if len(r.rows) == 0 {
		return s
	}
	p.start(base, r.full)
	p.prepare(base.Head, nil, nil)
	tried := 0
	for ; tried < len(r.rows) && s.wanted < wanted; tried++ {
		if tuple := p.wanted[r.head].row(r.rows[tried]); p.derives(base.Head, tuple) {
			s.add(tuple, true)
		}
	}
	drawn := 0
	all := p.drawUnwanted(base, r.full, unwanted, func(tuple []int32) {
		drawn++
		if !p.isWrong(r.head, tuple) {
			s.add(tuple, false)
		}
	})
	s.weights[0] = float64(p.Objective.Weight(false)) * all / float64(max(1, drawn))
	s.weights[1] = float64(p.Objective.Weight(true)) * float64(len(r.rows)) / float64(tried)
	return s
}

// coverSample adds rules for the wanted tuples of the sample, each time for those
// that are left, until some work is spent. It returns the first that is in need of
// more parts, if any.
func (j *joiner) coverSample(work int64) (unfinished Rule, found bool) {
	root := conjunction{covers: j.sample.fullSet(), size: j.base.size(), variables: j.base.Variables}
	bound, sorts := j.bound(j.base), j.VariableSorts(j.base)
	for c, arg := range j.base.Head.Args {
		if !IsConstant(arg) && !bound[arg] && slices.Index(j.base.Head.Args, arg) == c {
			j.needs |= 1 << c
		}
	}
	for i, sort := range j.Single {
		if !slices.Contains(sorts, sort) {
			j.singles |= 1 << i
		}
	}
	left, _ := j.sample.halves(root.covers)
	for deadline := j.spent + work; j.spent <= deadline; {
		root.wanted, root.unwanted = left.Len(), j.sample.unwanted
		if root.wanted == 0 {
			break
		}
		candidates, closest := j.newBeam(root).run()
		for i, c := range candidates {
			r := j.assemble(c)
			if !j.admit(r, c) && i == 0 && !found {
				unfinished, found = r, true
			}
		}
		if len(candidates) == 0 {
			if !found && len(closest.parts) > 0 {
				unfinished, found = j.assemble(closest), true
			}
			break
		}
		covered, _ := j.sample.halves(candidates[0].covers)
		left.AndNot(covered)
	}
	return unfinished, found
}

// admit adds a rule to the pool, and reports whether it does as well as the sample promised.
func (j *joiner) admit(r Rule, c conjunction) bool {
	if !j.allowsRule(r) {
		return false
	}
	if !j.Objective.Strict() {
		e := j.add(r)
		return e != nil && float64(j.wrongIn(e)*j.Objective.Weight(false)) <= 2*j.sample.weights[0]*float64(c.unwanted+1)
	}
	if _, known := j.byRule[r.key()]; known {
		return true
	}
	if !j.sound(r, j.problem.full) {
		return false
	}
	j.byRule[r.key()] = j.add(j.shorten(r, j.problem.full, false))
	return true
}
