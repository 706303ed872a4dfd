package rules

import "slices"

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
	spend func(units int)
	goals []goal
	// values has, after a query that succeeds, the value of each variable. Each
	// constant of the query is one more variable, which is bound from the start.
	values []int32
	root   int32 // of a prepared query
	report func() (stop bool)

	isBound, inHead []bool
	lastUse         []int32 // by variable, the start of a chain in uses
	uses            []use
	order           []int32
	row             []int32
	args            []int // of the goals that have constants
}

type use struct{ goal, previous int32 }

const none = -1

// start begins a query for the body of r in a model.
func (m *matcher) start(r Rule, in model) {
	m.goals, m.args = m.goals[:0], m.args[:0]
	m.values = resized(m.values, r.Variables, 0)
	m.isBound = resized(m.isBound, r.Variables, false)
	m.inHead = resized(m.inHead, r.Variables, false)
	m.lastUse = resized(m.lastUse, r.Variables, none)
	for _, v := range r.Head.Args {
		if !IsConstant(v) {
			m.inHead[v] = true
		}
	}
	for _, l := range r.Body {
		m.require(in[l.Relation], l.Args, l.Negated)
	}
}

// require adds a goal to the query.
func (m *matcher) require(t *table, args []int, negated bool) {
	if slices.ContainsFunc(args, IsConstant) {
		start := len(m.args)
		for _, arg := range args {
			if IsConstant(arg) {
				m.values, m.lastUse = append(m.values, elementOf(arg)), append(m.lastUse, none)
				m.isBound, m.inHead = append(m.isBound, true), append(m.inHead, false)
				arg = len(m.values) - 1
			}
			m.args = append(m.args, arg)
		}
		args = m.args[start:]
	}
	m.goals = append(m.goals, goal{table: t, args: args, negated: negated})
}

// prepare plans the query for any values of the head, which derives then supplies.
// If report is not nil, it is called as by each.
func (m *matcher) prepare(head Literal, variables []int, report func() (stop bool)) {
	for _, v := range head.Args {
		if !IsConstant(v) {
			m.isBound[v] = true
		}
	}
	if report != nil {
		m.require(nil, variables, false)
	}
	m.report, m.root = report, m.plan()
}

// derives runs a prepared query for one tuple of the head.
func (m *matcher) derives(head Literal, tuple []int32) bool {
	m.spend(15)
	for c, v := range head.Args {
		if !IsConstant(v) {
			m.values[v] = tuple[c]
		}
	}
	for c, arg := range head.Args {
		if valueIn(m.values, arg) != tuple[c] {
			return false
		}
	}
	return m.solveAll(m.root)
}

func valueIn(values []int32, arg int) int32 {
	if IsConstant(arg) {
		return elementOf(arg)
	}
	return values[arg]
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
	m.require(nil, variables, false)
	m.report = report
	return m.exists()
}

// tuple returns the values of some variables, in a buffer that the next call reuses.
func (m *matcher) tuple(variables []int) []int32 { return m.tupleIn(m.values, variables) }

// tupleIn is tuple for another match.
func (m *matcher) tupleIn(values []int32, variables []int) []int32 {
	m.row = m.row[:0]
	for _, v := range variables {
		m.row = append(m.row, valueIn(values, v))
	}
	return m.row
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
	case g.fresh == 0 && g.from == 0:
		return t.has(m.tuple(g.args)) != g.negated
	case g.fresh == 0:
		return t.find(m.tuple(g.args)) >= g.from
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
