package game

import (
	"slices"

	"github.com/folk-synth/folk/internal/rtg"
	"github.com/folk-synth/folk/logic"
)

// A pool holds the formulas of the grammar that lost games have yielded. A pair
// of points that one of them separates needs no game, and a separator for the
// whole sample is put together from them.
type pool []feature

type feature struct {
	expr *logic.Expr
	is   [2]bitset // the points at which it is false, and true
}

func (m *match) separated(p, q int) bool {
	at := slices.IndexFunc(m.pool, func(f feature) bool { return f.is[1].has(p) && f.is[0].has(q) })
	if at < 0 {
		m.Spend(3 * len(m.pool))
	}
	m.Spend(8 + 3*at)
	return at >= 0
}

// learn adds a formula and its negation to the pool, as far as the grammar has
// them, and reports whether it has the formula. Nil is ignored.
func (m *match) learn(e *logic.Expr) bool {
	if e == nil || m.lang.Cost(e) == rtg.Infinite {
		return false
	}
	ev := m.evaluator(e, m.Free)
	if ev == nil || !m.take(len(m.points)/4+200*min(e.Size(), 1000)) {
		return false
	}
	m.Spend(3000 * min(e.Size(), 2000)) // for the two derivations
	is := [2]bitset{newBitset(len(m.points)), newBitset(len(m.points))}
	for p, at := range m.points {
		if value := m.value(ev, m.Examples[at.example], at.tuple); value >= 0 {
			is[value].set(p)
		}
	}
	m.pool = append(m.pool, feature{e, is})
	if opposite := negation(e); m.lang.Cost(opposite) < rtg.Infinite {
		m.pool = append(m.pool, feature{opposite, [2]bitset{is[1], is[0]}})
	}
	return true
}

// cover returns a disjunction of conjunctions from the pool that is true at the
// sources and false at the targets, or nil if some pair is not separated.
func (m *match) cover(c consequences) *logic.Expr {
	sources, targets := newBitset(len(m.points)), newBitset(len(m.points))
	for _, p := range c.sources {
		sources.set(p)
	}
	for _, q := range c.targets {
		targets.set(q)
	}
	var cases []part
	uncovered := slices.Clone(sources)
	for _, p := range c.sources {
		if !uncovered.has(p) {
			continue
		}
		conjunction := m.conjunction(p, slices.Clone(uncovered), slices.Clone(targets))
		if conjunction.expr == nil {
			return nil
		}
		conjunction.settles.keep(sources)
		uncovered.remove(conjunction.settles)
		cases = append(cases, conjunction)
	}
	if e := join(m, cases, 1); m.lang.Cost(e) < rtg.Infinite {
		return e
	}
	return nil
}

// conjunction greedily builds one that is true at p and false at the targets,
// favouring small formulas that exclude many targets and keep many wanted points.
func (m *match) conjunction(p int, wanted, targets bitset) part {
	var parts []part
	holds := slices.Repeat(bitset{^uint64(0)}, len(targets))
	for open := slices.Clone(targets); open.count() > 0; {
		var best feature
		bestScore := 0.0
		for _, f := range m.pool {
			if m.Spend(5); f.is[1].has(p) {
				m.Spend(10 + 2*len(open))
				kept := float64(wanted.common(f.is[1]))
				if score := kept * kept * float64(open.common(f.is[0])) / float64(f.expr.Size()); score > bestScore {
					best, bestScore = f, score
				}
			}
		}
		if best.expr == nil {
			return part{}
		}
		settles := slices.Clone(targets)
		settles.keep(best.is[0])
		parts = append(parts, part{best.expr, settles})
		open.remove(settles)
		wanted.keep(best.is[1])
		holds.keep(best.is[1])
	}
	return part{join(m, parts, 0), holds}
}
