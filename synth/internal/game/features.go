package game

import (
	"slices"

	"github.com/folk-synth/folk/internal/container"
	"github.com/folk-synth/folk/internal/rtg"
	"github.com/folk-synth/folk/logic"
)

// A feature is a formula of the grammar that a lost game has yielded. A pair of
// points that one separates needs no game, and a separator for the whole sample
// is put together from them.
type feature struct {
	expr *logic.Expr
	is   [2]container.Bits // the points at which it is false, and true
}

func (m *prover) separated(p, q int) bool {
	at := slices.IndexFunc(m.features, func(f feature) bool { return f.is[1].Has(p) && f.is[0].Has(q) })
	if at < 0 {
		m.Spend(3 * len(m.features))
	}
	m.Spend(8 + 3*at)
	return at >= 0
}

// learn adds a formula and its negation to the features, as far as the grammar has
// them, and reports whether it has the formula. Nil is ignored.
func (m *prover) learn(e *logic.Expr) bool {
	if e == nil || m.lang.Cost(e) == rtg.Infinite {
		return false
	}
	ev := m.evaluator(e, m.Free)
	if ev == nil || !m.take(len(m.points)/4+200*min(e.Size(), 1000)) {
		return false
	}
	m.Spend(3000 * min(e.Size(), 2000)) // for the two derivations
	is := [2]container.Bits{container.NewBits(len(m.points)), container.NewBits(len(m.points))}
	for p, at := range m.points {
		if value := m.value(ev, m.Examples[at.example], at.tuple); value >= 0 {
			is[value].Add(p)
		}
	}
	m.features = append(m.features, feature{e, is})
	if opposite := negation(e); m.lang.Cost(opposite) < rtg.Infinite {
		m.features = append(m.features, feature{opposite, [2]container.Bits{is[1], is[0]}})
	}
	return true
}

// cover returns a disjunction of conjunctions of features that is true at the
// sources and false at the targets, or nil if some pair is not separated.
func (m *prover) cover(c consequences) *logic.Expr {
	sources, targets := container.NewBits(len(m.points)), container.NewBits(len(m.points))
	for _, p := range c.sources {
		sources.Add(p)
	}
	for _, q := range c.targets {
		targets.Add(q)
	}
	var cases []part
	uncovered := slices.Clone(sources)
	for _, p := range c.sources {
		if !uncovered.Has(p) {
			continue
		}
		conjunction := m.conjunction(p, slices.Clone(uncovered), slices.Clone(targets))
		if conjunction.expr == nil {
			return nil
		}
		conjunction.settles.And(sources)
		uncovered.AndNot(conjunction.settles)
		cases = append(cases, conjunction)
	}
	if e := join(m, cases, 1); m.lang.Cost(e) < rtg.Infinite {
		return e
	}
	return nil
}

// conjunction greedily builds one that is true at p and false at the targets,
// favouring small formulas that exclude many targets and keep many wanted points.
func (m *prover) conjunction(p int, wanted, targets container.Bits) part {
	var parts []part
	holds := container.FullBits(len(m.points))
	for open := slices.Clone(targets); !open.Empty(); {
		var best feature
		bestScore := 0.0
		for _, f := range m.features {
			m.Spend(5)
			if f.is[1].Has(p) {
				m.Spend(10 + 2*len(open))
				kept := float64(wanted.Common(f.is[1]))
				if score := kept * kept * float64(open.Common(f.is[0])) / float64(f.expr.Size()); score > bestScore {
					best, bestScore = f, score
				}
			}
		}
		if best.expr == nil {
			return part{}
		}
		settles := slices.Clone(targets)
		settles.And(best.is[0])
		parts = append(parts, part{best.expr, settles})
		open.AndNot(settles)
		wanted.And(best.is[1])
		holds.And(best.is[1])
	}
	return part{join(m, parts, 0), holds}
}
