package game

import (
	"slices"

	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/task"
)

// maxMisses is how often in a row a way of writing formulas may fail to give one
// of the grammar before it is dropped. The cause is mostly the grammar, not the pair.
const maxMisses = 4

// A pairwise decides pairs of points one by one.
type pairwise struct {
	*prover
	typeMisses, duelMisses int
	// roots keeps Spoiler's wins for one example against each other one, since
	// the many points of a query ask for the same duels.
	roots     map[int]matrix
	rootsOf   int
	rootBytes int
}

// byDuels links the pairs on which Duplicator wins. If there is no conflict and
// the other pairs have yielded formulas, it returns a separator.
func (m *prover) byDuels() Outcome {
	t := &pairwise{prover: m, roots: map[int]matrix{}}
	defer t.forgetRoots()
	if m.lang.defines {
		t.typeMisses, t.duelMisses = maxMisses, maxMisses
	}
	c := m.chase(func(int) int { return 0 }, t.linked)
	if c.chain != nil {
		return Outcome{Refutation: m.refutation(c.chain, m.lang.advice(), m.preserved)}
	}
	return Outcome{Separator: m.cover(c)}
}

func (t *pairwise) forgetRoots() {
	t.release(t.rootBytes)
	clear(t.roots)
	t.rootBytes = 0
}

func (t *pairwise) linked(p, q int) bool {
	if t.separated(p, q) {
		return false
	}
	from, to := &t.points[p], &t.points[q]
	if t.typeMisses < maxMisses {
		e := t.distinguish(from, to)
		if t.learn(e) {
			t.typeMisses = 0
			return false
		}
		if e != nil || t.playable() != nil {
			t.typeMisses++
		}
	}
	left, right := t.reachesOf(from.example, to.example)
	if left == nil {
		return false
	}
	if t.rootsOf != from.example {
		t.forgetRoots()
		t.rootsOf = from.example
	}
	a, b := left.root(from.tuple), right.root(to.tuple)
	if wins, played := t.roots[to.example]; played && (!wins.has(a, b) || t.duelMisses >= maxMisses) {
		return !wins.has(a, b)
	}
	wins, e, ok := t.duel(left, right, a, b)
	if ok && t.Kind == task.Query && t.take(8*len(wins.bits)) {
		t.roots[to.example], t.rootBytes = wins, t.rootBytes+8*len(wins.bits)
	}
	if t.learn(e) {
		t.duelMisses = 0
	} else if wins.has(a, b) {
		t.duelMisses++
	}
	return ok && !wins.has(a, b)
}

// reachesOf returns nil if the duel of two examples is beyond the tier.
func (m *prover) reachesOf(a, b int) (left, right *reach) {
	left = m.reach(a)
	if left != nil {
		right = m.reach(b)
	}
	if right == nil {
		return nil, nil
	}
	// A word holds many pairs of positions, but a closure runs on each alone and
	// can hold every pair of elements.
	const pairsPerUnit, maxItems = 512, 1 << 20
	size := 0
	m.Spend(20 + 10*len(m.arena.states))
	for _, st := range m.arena.states {
		pairs := times(left.layouts[st.scope.number].size, right.layouts[st.scope.number].size)
		if sort := m.lang.Nonterminals[st.nonterminal].Sort; sort == "" {
			pairs /= pairsPerUnit
		} else if times(left.Size(sort), right.Size(sort)) > maxItems {
			return nil, nil
		}
		size = max(size, pairs)
	}
	if !m.within(size) {
		return nil, nil
	}
	return left, right
}

// duel returns Spoiler's wins at the start state, and perhaps a formula for the
// pair a, b. It reports false if the memory runs out.
func (t *pairwise) duel(left, right *reach, a, b int) (wins matrix, e *logic.Expr, ok bool) {
	defer t.Rewind(t.Bytes)
	d := newDuel(t.budget, left, right)
	root := d.table(t.arena.states[0], 1)
	if !d.play(func() bool { return t.Kind == task.Separate && root.wins().has(a, b) }) {
		return matrix{}, nil, false
	}
	if root.wins().has(a, b) && t.duelMisses < maxMisses {
		e = strategy{d, map[win]*logic.Expr{}}.formula(win{root, a, b})
	}
	return root.wins(), e, true
}

// byTermDuels looks for two outputs that no term has together.
func (m *prover) byTermDuels() Outcome {
	var outputs []*point
	for i := range m.points {
		if m.points[i].positive {
			outputs = append(outputs, &m.points[i])
		}
	}
	for i, q := range outputs {
		for _, p := range outputs[:i] {
			left, right := m.reachesOf(p.example, q.example)
			if left != nil && m.excludes(left, right, p.tuple[0], q.tuple[0]) {
				return Outcome{Refutation: m.jointlyOutOfReach(p, q)}
			}
		}
	}
	return Outcome{}
}

// excludes reports whether it is proved that no term is a on the left board and
// b on the right.
func (m *prover) excludes(left, right *reach, a, b int) bool {
	defer m.Rewind(m.Bytes)
	d, top := newDuel(m.budget, left, right), m.arena.states[0].scope
	conditions := d.conditions(top)
	reached := false
	finished := d.play(func() bool {
		if d.round == 0 || slices.ContainsFunc(conditions, d.fresh) {
			d.pairTerms(top, 0, 0)
			reached = d.closure.find(0, a, b) >= 0
		}
		return reached
	})
	return finished && !reached
}
