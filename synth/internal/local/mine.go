package local

import (
	"math"
	"slices"

	"github.com/folk-synth/folk/internal/treeauto"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/goal"
	"github.com/folk-synth/folk/synth/internal/sample"
	"github.com/folk-synth/folk/synth/internal/scope"
)

// A miner crosses the plateaus that annealing cannot. An existential conjunction
// that lacks several literals may classify no better than chance, but the right
// one is among the few that all positive examples satisfy. A miner enumerates
// those, one conjunct at a time, and covers the negative examples with them.
// Universal disjunctions are mined dually.
type miner struct {
	*walker
	junction, prefix logic.Kind
	// The weights of the constraints that every pattern meets, and of the others.
	hard, soft []int
	softCount  int
	leads      treeauto.Queue[lead]
	seen       map[uint64]bool
	patterns   []pattern
}

// A lead is a pattern yet to be built: a formula with a hole, and its filler.
type lead struct {
	// surprise is about the bits that it takes to name the pattern, less those
	// that it saves on the examples. The least surprising lead goes first.
	surprise     float64
	formula      *node
	pool         *poolView
	filler, role int
}

// A pattern meets all hard constraints and some soft ones.
type pattern struct {
	*node
	meets []int
}

// mine works until the walker has done so much, and returns the best cover. The
// patterns are to have the value kept on all lanes that want it.
func (w *walker) mine(kept int, until int64) *node {
	m := &miner{walker: w, junction: logic.KindAnd, prefix: logic.KindExists, seen: map[uint64]bool{}}
	if kept == 0 {
		m.junction, m.prefix = dual(m.junction), dual(m.prefix)
	}
	if !slices.Contains(w.junctions, m.junction) {
		return nil
	}
	w.promote(func(c sample.Constraint) bool { return c.Any[0].Want == kept })
	for _, c := range w.constraints {
		hard := sign(c.Any[0].Want == kept)
		m.hard, m.soft = append(m.hard, hard), append(m.soft, 1-hard)
		m.softCount += 1 - hard
	}
	w.threshold = math.Inf(1)
	for m.extend(nil, 0); m.leads.Len() > 0 && w.meter.Work < until && !w.over(); {
		w.stock.keep() // leads and patterns hold their nodes
		l := m.leads.Take()
		w.meter.Spend(500)
		w.path.follow(l.formula, -1)
		n := w.admit(w.path.replace(w.filler(l.pool, l.filler, l.role)))
		if n == nil || !m.isNew(n) {
			continue
		}
		p, value := pattern{node: n}, w.values(n)
		for i, c := range w.constraints {
			if m.soft[i] == 1 && c.Met(value) {
				p.meets = append(p.meets, i)
			}
		}
		if len(p.meets) > 0 {
			m.patterns = append(m.patterns, p)
		}
		if w.penalty(n) == 0 {
			return n
		}
		w.meter.Reserve(int64(200*n.count + 16*len(m.matrix(n).table)))
		m.extend(n, l.surprise+bitsPerConstraint*float64(len(p.meets)))
	}
	return m.cover()
}

// bitsPerConstraint is what meeting a soft constraint takes off the surprise.
const bitsPerConstraint = 0.5

// matrix returns what is under the prefix, and sets the path to it.
func (m *miner) matrix(n *node) *node {
	depth := 0
	for inner := n; inner.kind == m.prefix; inner = inner.operands[0] {
		depth++
	}
	return m.path.follow(n, depth)
}

// isNew takes patterns for the same if they have as many witnesses in each
// example, as those do that differ by a renaming or an alias of a variable.
func (m *miner) isNew(n *node) bool {
	matrix, hash := m.matrix(n), uint64(0)
	for truths, points := range matrix.layout.Census(m.tableOf(matrix)) {
		if m.prefix == logic.KindForall {
			truths = points - truths
		}
		hash = (hash + uint64(truths)) * 0x9e3779b97f4a7c15
		hash ^= hash >> 29
	}
	old := m.seen[hash]
	m.seen[hash] = true
	return !old
}

// extend adds the leads that have one more conjunct than n, which may be nil. New
// variables join the prefix, or one has the dual quantifier around the conjunct.
func (m *miner) extend(n *node, surprise float64) {
	for _, classes := range m.extensions {
		for _, inner := range []bool{false, true} {
			var matrix *node
			taken := m.root.Scope.Visible()
			if m.path.clear(); n != nil {
				matrix = m.matrix(n)
				taken = matrix.layout.Scope.Visible()
			}
			var added scope.Set
			for _, v := range classes {
				if twin := m.variables.Fresh(v, taken.Union(added)); twin >= 0 {
					added = added.With(twin)
				}
			}
			if added.Len() < len(classes) || inner && len(classes) != 1 {
				continue
			}
			raw := m.stock.hole(added)
			for v := range added.All() {
				if inner {
					raw, added = quantifier(dual(m.prefix), v, raw), scope.Set{}
				}
			}
			if matrix != nil {
				raw = junction(m.junction, matrix, raw)
			}
			for v := range added.All() {
				raw = quantifier(m.prefix, v, raw)
			}
			m.addLeads(m.path.replace(raw), surprise+float64(1+len(classes)))
		}
	}
}

// addLeads adds each filler that meets the hard constraints and takes witnesses
// from the soft ones.
func (m *miner) addLeads(raw *node, surprise float64) {
	g, ok := m.open(raw)
	if !ok {
		return
	}
	formula, choices := m.path.nodes[0], 0
	for b := range g.blocks {
		block, candidates := &g.columns.Blocks[b], g.allowed(b)
		if candidates.Empty() {
			continue
		}
		if !m.context.Penalties(block, m.hard, candidates, 0, &m.tally) {
			continue
		}
		m.tally.Least(&candidates)
		m.context.Penalties(block, m.soft, candidates, len(m.soft), &m.tally)
		helping := m.context.Helping(block, m.soft)
		candidates.Keep(&helping)
		for _, level := range g.blocks[b].bySize {
			level.fillers.Keep(&candidates)
			choices += level.fillers.Len()
			for i := range level.fillers.All() {
				bits := surprise + math.Log2(float64(choices))
				if unmet := m.tally.At(i); unmet == 0 {
					bits = -1e6 // a solution goes first
				} else {
					bits -= bitsPerConstraint * float64(m.softCount-unmet)
				}
				m.leads.Add(int(64*bits), lead{bits, formula, g.poolView, b*goal.BlockSize + i, g.role})
				m.meter.Spend(200)
			}
		}
	}
	m.meter.Reserve(int64(100*choices + 200*formula.count))
}

// cover joins the patterns that meet the most soft constraints for their size.
func (m *miner) cover() *node {
	var all *node
	open := slices.Clone(m.soft)
	for {
		var best *pattern
		most := 0.0
		for i, p := range m.patterns {
			gain := 0
			for _, constraint := range p.meets {
				gain += open[constraint]
			}
			if worth := float64(gain) / float64(p.costs[0]+1); worth > most {
				best, most = &m.patterns[i], worth
			}
			m.meter.Spend(10 + len(p.meets))
		}
		if best == nil {
			return all
		}
		for _, constraint := range best.meets {
			open[constraint] = 0
		}
		if all == nil {
			all = best.node
		} else if joined := m.admit(junction(m.junction, all, best.node)); joined != nil {
			all = joined
		}
	}
}
