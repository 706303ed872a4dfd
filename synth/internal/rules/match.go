package rules

import (
	"math"
	"slices"
)

// A goal is one conjunct of a query.
type goal struct {
	table   *table // nil for the goal that reports matches
	args    []int
	negated bool
	from    int32 // earlier rows are ignored

	cost           float32
	placed         bool
	known          uint64 // the columns whose variables earlier goals bind
	fresh          uint64 // the columns that bind a variable
	parent, root   int32
	child, sibling int32
}

// A matcher answers conjunctive queries by backtracking.
//
// It orders the goals greedily and arranges them in their elimination tree.
// Subtrees of a goal share no unbound variable, so each is solved once, and a
// failure in one never retries another.
type matcher struct {
	spend  func(units int)
	goals  []goal
	values []int32 // by variable; a match, after a query that succeeds
	report func() (stop bool)

	isBound, isUrgent []bool
	lastUse           []int32 // by variable, the start of a chain in uses
	uses              []use
	order             []int32
	row               []int32
}

type use struct{ goal, previous int32 }

const none = -1

// start begins a query for the body of r in a model.
func (m *matcher) start(r Rule, in model) {
	m.goals = m.goals[:0]
	for _, l := range r.Body {
		m.goals = append(m.goals, goal{table: in[l.Relation], args: l.Args, negated: l.Negated})
	}
	m.values = resized(m.values, r.Variables, 0)
	m.isBound = resized(m.isBound, r.Variables, false)
	m.isUrgent = resized(m.isUrgent, r.Variables, false)
	m.lastUse = resized(m.lastUse, r.Variables, none)
	for _, v := range r.Head.Args {
		m.isUrgent[v] = true
	}
}

func resized[T any](s []T, n int, value T) []T {
	s = slices.Grow(s[:0], n)[:n]
	for i := range s {
		s[i] = value
	}
	return s
}

// exists reports whether the query has a match.
func (m *matcher) exists() bool { return m.solveAll(m.plan()) }

// each calls report until it returns true, at least once for each way to match
// the variables. Only their values are meaningful during the call.
func (m *matcher) each(variables []int, report func() (stop bool)) (stopped bool) {
	m.goals, m.report = append(m.goals, goal{args: variables}), report
	return m.exists()
}

// tuple returns the values of some variables, in a buffer that the next call reuses.
func (m *matcher) tuple(variables []int) []int32 {
	m.row = m.row[:0]
	for _, v := range variables {
		m.row = append(m.row, m.values[v])
	}
	return m.row
}

// estimate guesses how many rows a goal will try. Tests come as soon as they
// can, and the report last.
func (m *matcher) estimate(g *goal) float32 {
	const (
		unconnected = 1024 // a cross product is the last resort
		urgent      = 4    // the head is tested or reported, so bind it early
	)
	if g.table == nil {
		return math.MaxFloat32
	}
	rows, known, hurry := float32(g.table.size-g.from), 0, false
	for c, v := range g.args {
		if m.isBound[v] {
			known++
			rows /= float32(max(1, g.table.columns[c].distinct))
		} else {
			hurry = hurry || m.isUrgent[v]
		}
	}
	switch {
	case g.from > 0:
		return -1
	case known == len(g.args):
		return 0
	case g.negated:
		return math.MaxFloat32 / 2
	case known == 0 && rows > 1:
		rows *= unconnected
	}
	if hurry {
		rows /= urgent
	}
	return rows
}

// plan returns the first root of the forest of goals.
func (m *matcher) plan() int32 {
	m.uses, m.order = m.uses[:0], m.order[:0]
	for i := range m.goals {
		g := &m.goals[i]
		g.cost, g.parent, g.root, g.child = m.estimate(g), none, int32(i), none
		for _, v := range g.args {
			m.uses = append(m.uses, use{int32(i), m.lastUse[v]})
			m.lastUse[v] = int32(len(m.uses) - 1)
		}
	}
	for range m.goals {
		best := none
		for i := range m.goals {
			if g := &m.goals[i]; !g.placed && (best == none || g.cost < m.goals[best].cost) {
				best = i
			}
		}
		m.place(int32(best))
		m.spend(130 + 2*len(m.goals))
	}
	for _, i := range slices.Backward(m.order) {
		m.adopt(i)
	}
	return m.link()
}

func (m *matcher) place(i int32) {
	g := &m.goals[i]
	g.placed, m.order = true, append(m.order, i)
	if g.table == nil {
		return
	}
	for c, v := range g.args {
		if m.isBound[v] {
			g.known |= 1 << c
		}
	}
	for c, v := range g.args {
		if m.isBound[v] {
			continue
		}
		m.isBound[v] = true
		g.fresh |= 1 << c
		for u := m.lastUse[v]; u != none; u = m.uses[u].previous {
			if other := &m.goals[m.uses[u].goal]; !other.placed {
				other.cost = m.estimate(other)
			}
		}
	}
}

// adopt makes a goal the parent of the later subtrees that use what it binds.
func (m *matcher) adopt(i int32) {
	g := &m.goals[i]
	for c, v := range g.args {
		if g.table == nil || g.fresh>>c&1 == 0 {
			continue
		}
		for u := m.lastUse[v]; u != none; u = m.uses[u].previous {
			for at := m.uses[u].goal; at != i; {
				below := &m.goals[at]
				next := below.root
				if below.root = i; next == at {
					below.parent = i
					break
				}
				at = next
			}
		}
	}
}

// link lists each goal's children in their order, except that the way to the
// report comes last, when all else has been found to hold.
func (m *matcher) link() int32 {
	first := int32(none)
	push := func(i int32) {
		g, head := &m.goals[i], &first
		if g.parent != none {
			head = &m.goals[g.parent].child
		}
		g.sibling, *head, g.placed = *head, i, false
	}
	if last := int32(len(m.goals) - 1); last >= 0 && m.goals[last].table == nil {
		for i := last; i != none; i = m.goals[i].parent {
			push(i)
		}
	}
	for _, i := range slices.Backward(m.order) {
		if m.goals[i].placed {
			push(i)
		}
	}
	return first
}

func (m *matcher) solveAll(i int32) bool {
	for ; i != none; i = m.goals[i].sibling {
		if !m.solve(&m.goals[i]) {
			return false
		}
	}
	return true
}

func (m *matcher) solve(g *goal) bool {
	t := g.table
	m.spend(25)
	switch {
	case t == nil:
		return m.report()
	case g.fresh == 0:
		return (t.find(m.tuple(g.args)) >= g.from) != g.negated
	}
	var shortest list
	var index *column
	for c, v := range g.args {
		if g.known>>c&1 != 0 {
			if l := t.columns[c].with(m.values[v]); index == nil || l.length < shortest.length {
				shortest, index = l, &t.columns[c]
			}
		}
	}
	if index == nil {
		for i := t.size - 1; i >= g.from; i-- {
			if m.try(g, i) {
				return true
			}
		}
		return false
	}
	for i := shortest.newest - 1; i >= g.from; i = index.chain[i] - 1 {
		if m.try(g, i) {
			return true
		}
	}
	return false
}

func (m *matcher) try(g *goal, row int32) bool {
	m.spend(15)
	for c, element := range g.table.row(row) {
		if g.fresh>>c&1 != 0 {
			m.values[g.args[c]] = element
		} else if m.values[g.args[c]] != element {
			return false
		}
	}
	return m.solveAll(g.child)
}
