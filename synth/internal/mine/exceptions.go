package mine

import (
	"cmp"
	"math"
	"slices"

	"github.com/folk-synth/folk/logic"
)

const (
	// An exception is a short pattern, and unless the outer one is closed it has one
	// variable of its own. Larger ones mostly fit by chance.
	longestInner = 4
	// An inner search expands so many patterns, and twice as many in each retry.
	innerExpansions = 8
	// It stops early past this much work and a quarter of all before it.
	leastInnerWork = 1_500_000
	mostRetries    = 4
	// The patterns that wait for one are in four rows; see [Miner.queueForExceptions].
	exceptionRows = 4
	shortPattern  = 2 // conjuncts
	// A good exception leaves at most this part of the wrong labels.
	goodException  = 0.65
	mostExceptions = 4 // that one search returns
)

// queueForExceptions keeps short patterns apart, and those without an exception. The
// right one may be all that they lack, though others have ruled out more labels by chance.
func (m *Miner) queueForExceptions(p *pattern) {
	row := 0
	for q := p; q != nil; q = q.parent {
		if q.step == except {
			row = 2
		}
	}
	if p.conjuncts > shortPattern {
		row++
	}
	m.exceptionable.add(row, p.bound, p)
}

func (m *Miner) nextExceptionable() *pattern {
	if len(m.widened) > 0 {
		p := m.widened[0]
		m.widened = m.widened[1:]
		return p
	}
	const leastException = 4
	for m.exceptionable != nil {
		p := m.exceptionable.take(float64(m.innerWork+1) / float64(m.innerRuns+1))
		if p == nil || m.affordable(p.size+leastException) >= p.missed {
			return p
		}
	}
	return nil
}

// exceptions returns the best children that add the negation of an inner pattern.
// That should hold at all witnesses of the wrong labels, and leave one to each of the others.
func (m *Miner) exceptions(outer *pattern) []*pattern {
	held, work := m.meter.Bytes, m.meter.Work
	inner := m.innerSearch(outer)
	var children []*pattern
	more, first := true, outer.retries == 0 && !outer.widens()
	for more && inner.expansions < innerExpansions<<outer.retries && m.meter.Work-work < leastInnerWork+work/4 {
		parent, found := inner.expand()
		for _, child := range found {
			inner.add(child)
			children = m.addException(children, outer, child)
		}
		more = parent != nil
	}
	if more && outer.retries < mostRetries {
		outer.retries++
		m.queueForExceptions(outer)
	}
	slices.SortStableFunc(children, func(a, b *pattern) int { return cmp.Compare(a.estimate, b.estimate) })
	children = slices.CompactFunc(children, func(a, b *pattern) bool { return a.counts == b.counts })
	children = slices.Clone(children[:min(len(children), mostExceptions)])
	// The rest of the inner search is garbage.
	m.meter.Reserve(held - m.meter.Bytes + int64(len(children)*longestInner*(patternBytes+20*len(outer.witnesses.rows))))
	for _, p := range children {
		m.main.measure(p)
	}
	if len(children) > 0 && first && float64(children[0].wrong) <= goodException*float64(outer.wrong) {
		m.widen(outer, children[0].inner)
	}
	m.innerWork, m.innerRuns = m.innerWork+m.meter.Work-work, m.innerRuns+1
	m.exceptionable.charge(m.meter.Work - work)
	return children
}

// widen follows up a good exception. What its variable ranges over may depend on a
// further outer one, as in "some quorum has no member that…". That one is in no
// conjunct of the outer pattern, so no scan would bring it in.
func (m *Miner) widen(outer, inner *pattern) {
	tried := map[int]bool{}
	for ; inner.step != start && outer.bound < m.width; inner = inner.parent {
		for _, own := range inner.fresh {
			for _, sort := range m.neighbours(slices.Index(m.sorts, own.decl.Sort())) {
				if !tried[sort] {
					tried[sort] = true
					m.widenBy(outer, sort)
				}
			}
		}
	}
}

// widenBy queues a pattern with a new variable v, which it joins as v = v.
func (m *Miner) widenBy(outer *pattern, sort int) {
	equality := slices.IndexFunc(m.relations, func(r *relation) bool { return r.decl == nil && !r.complement && r.sorts[0] == sort })
	v := m.unusedVariable(sort, outer.witnesses, nil)
	if equality < 0 || v == nil {
		return
	}
	p := m.follow(m.main, outer, &recipe{step: join, relation: equality, args: []*term{v, v}, fresh: []*term{v}, size: outer.size + 1, conjuncts: outer.conjuncts})
	if p != nil {
		p.idle = outer.idle
		m.widened = append(m.widened, p)
	}
}

// addException appends the child that has an inner pattern, if it is of use. Its
// counts are a guess, which takes the witnesses that are left to be spread at random.
func (m *Miner) addException(children []*pattern, outer, inner *pattern) []*pattern {
	size, missed := outer.size+min(1, outer.conjuncts)+inner.size, outer.missed+inner.wrong
	if inner.conjuncts < 2 || inner.pending || missed > m.main.mostMissed(outer, size) {
		return children
	}
	p := &pattern{parent: outer, step: except, inner: inner, size: size, conjuncts: outer.conjuncts + 1, bound: outer.bound}
	left := float64(inner.missed) / float64(outer.support[0])
	wrong := float64(outer.wrong) * (1 - math.Pow(1-left, float64(outer.support[0])/float64(outer.wrong)))
	p.counts = counts{missed, min(inner.missed, int(math.Ceil(wrong))), [2]int{inner.missed, m.main.wanted - missed}}
	m.main.estimate(&p.score, size)
	p.inherit()
	return append(children, p)
}

func (m *Miner) innerSearch(outer *pattern) *search {
	inner := &search{
		Miner: m, outer: outer, quantifier: logic.KindForall, width: m.width,
		weights: [2]float64{m.main.weights[1], m.main.weights[0]},
	}
	if outer.bound > 0 {
		inner.width = outer.bound + 1 // it may hide a variable that it does not use
	}
	w := &witnesses{variables: outer.witnesses.variables, owners: make([]int32, len(m.labels))}
	for i, r := range outer.witnesses.rows {
		w.rows = append(w.rows, row{r.label, int32(i)})
		w.owners[r.label]++
	}
	inner.begin(w, longestInner)
	if outer.widens() {
		inner.root.pending, inner.root.fresh = true, outer.fresh
	}
	return inner
}
