package rules

import (
	"cmp"
	"slices"

	"github.com/folk-synth/folk/synth/internal/sched"
)

// An extender lists the literals that can follow a body, given the table of the
// body's matches with some target tuples. It chooses their arguments column by
// column from the facts that join with the matches, so it meets no literal that
// matches too few targets.
//
// It leaves out a literal if one with a variable less has the same matches: one
// that repeats a variable, or has a constant, where this one has a new variable.
type extender struct {
	*worker
	source model
	sorts  []int // by variable
	// emit is given each literal with its matches. Both are valid during the call only.
	emit func(at *level, l Literal, matches []pair)
	// own, if set, is the table of which the targets are rows. No match then has
	// its own target among its facts.
	own *table
	// anchorsLast makes the anchor of a literal its greatest old variable, not its least.
	anchorsLast bool
	// mostConstants, if positive, bounds the constants that a test tries in a column.
	mostConstants int
	// deadline, if positive, is the work at which the search stops.
	deadline int64

	stopped bool
	pairs   []pair // a stack of lists
	memory  *sched.Account
}

// A level holds what is known of one prefix of a body.
type level struct {
	// rows has the matches end to end, by rising target: the target, then the
	// value of each variable.
	rows  []int32
	width int
	// The next literal must match least of the targets below end, and first unless it is none.
	least      int
	first, end int32
	// The next literal.
	args        []int
	binders     []int // by new variable, its column
	isLast      bool
	obligations obligations

	matched []int32 // the targets in rows
	// counterexamples are a few matches of the prefix whose heads are unwanted. A
	// literal that holds in one of them cannot complete a sound rule.
	counterexamples [][]int32
}

// A pair extends a match, given by its offset in rows, with a fact.
type pair struct{ match, fact int32 }

// A choice is a positive literal whose arguments are being chosen.
type choice struct {
	*level
	relation int
	facts    *table
	anchor   int
	column   int // the first that holds the anchor; none if it is a new variable
}

// halted also ends the search at its deadline.
func (e *extender) halted() bool {
	e.stopped = e.stopped || e.deadline > 0 && e.spent > e.deadline
	return e.stopped
}

// room makes sure that a slice has capacity for more entries of some bytes each.
func room[T any](e *extender, s *[]T, more, bytes int) bool {
	if len(*s)+more <= cap(*s) {
		return true
	}
	capacity := max(64, 2*(len(*s)+more))
	if !e.memory.TryReserve(int64(capacity-cap(*s)) * int64(bytes)) {
		e.incomplete = true
		return false
	}
	e.spend(capacity * bytes / 2)
	*s = append(make([]T, 0, capacity), *s...)
	return true
}

// join tries the literals of a relation that have an anchor, first at a column.
func (e *extender) join(at *level, relation, anchor, column int) {
	if e.halted() {
		return
	}
	l, start := &choice{at, relation, e.source[relation], anchor, column}, len(e.pairs)
	defer func() { e.pairs = e.pairs[:start] }()
	single, singleColumn := e.singleVariable(relation, column)
	few := at.isLast && len(l.facts.columns) == 2 && column != none && !e.Constants
	for match := 0; match < len(at.rows); match += at.width {
		values, candidates, by := at.rows[match+1:], list{l.facts.size, l.facts.size}, column
		if column != none {
			candidates = l.facts.columns[column].with(values[anchor])
		}
		if single != none {
			if same := l.facts.columns[singleColumn].with(values[single]); same.length < candidates.length {
				candidates, by = same, singleColumn
			}
		}
		if few && int(candidates.length) > e.manyFacts*at.width {
			if !e.joinFew(l, match) {
				return
			}
			continue
		}
		e.spend(6 + 5*int(candidates.length))
		if !room(e, &e.pairs, int(candidates.length), 8) {
			return
		}
		for fact := candidates.newest - 1; fact >= 0; fact = l.facts.before(by, fact) {
			anchored := by == column || column == none || l.facts.row(fact)[column] == values[anchor]
			if anchored && (l.facts != e.own || fact != at.rows[match]) {
				e.pairs = append(e.pairs, pair{int32(match), fact})
			}
		}
	}
	at.args, at.binders = at.args[:0], at.binders[:0]
	e.spend(40)
	if at.enough(e.pairs[start:]) {
		e.choose(l, e.pairs[start:])
	}
}

// singleVariable returns a variable that every literal of a relation must have,
// as the only one of its sort, and its column. Without one it returns none.
func (e *extender) singleVariable(relation, otherThan int) (v, column int) {
	for c, sort := range e.Relations[relation].Sorts {
		if c != otherThan && slices.Contains(e.Single, sort) && slices.Contains(e.sorts, sort) {
			return slices.Index(e.sorts, sort), c
		}
	}
	return none, none
}

// joinFew pairs a match with only some of the many facts of a binary relation
// that have the anchor's element: those whose other element is in the match, and
// one more. Without constants, the last literal tells only which variables an
// element equals, so that one stands for the rest. It reports false for want of memory.
func (e *extender) joinFew(l *choice, match int) bool {
	e.spend(25 * l.width)
	if !room(e, &e.pairs, l.width, 8) {
		return false
	}
	target, values := l.rows[match], l.rows[match+1:match+l.width]
	take := func(fact int32) bool {
		usable := fact >= 0 && (l.facts != e.own || fact != target)
		if usable {
			e.pairs = append(e.pairs, pair{int32(match), fact})
		}
		return usable
	}
	var row [2]int32
	for v, sort := range e.sorts {
		if sort == e.Relations[l.relation].Sorts[1-l.column] {
			row[l.column], row[1-l.column] = values[l.anchor], values[v]
			take(l.facts.find(row[:]))
		}
	}
	for fact := l.facts.columns[l.column].with(values[l.anchor]).newest - 1; fact >= 0; fact = l.facts.before(l.column, fact) {
		if !slices.Contains(values, l.facts.row(fact)[1-l.column]) && take(fact) {
			break
		}
	}
	return true
}

// enough reports whether the pairs match the targets that the next literal must.
func (at *level) enough(pairs []pair) bool {
	if len(pairs) < at.least || at.first != none && at.rows[pairs[0].match] != at.first {
		return false
	}
	count, previous := 0, int32(none)
	for _, p := range pairs {
		target := at.rows[p.match]
		if count == at.least || target >= at.end {
			break
		}
		if target != previous {
			count, previous = count+1, target
		}
	}
	return count == at.least
}

// choose gives the next column each old variable, each constant and a new variable in turn.
func (e *extender) choose(l *choice, pairs []pair) {
	sorts, c := e.Relations[l.relation].Sorts, len(l.args)
	if e.halted() {
		return
	}
	// The last literal has only its remaining columns to meet the obligations with.
	spare := len(sorts)
	if l.isLast {
		spare -= c + l.obligations.open
		if c <= l.column && !l.obligations.meets(l.anchor) {
			spare--
		}
	}
	switch {
	case spare < 0:
		return
	case c == len(sorts):
		if literal := (Literal{Relation: l.relation, Args: l.args}); l.column != none || literal.anchor() != none {
			e.emit(l.level, literal, pairs)
		}
		return
	case c == l.column:
		e.descend(l, l.anchor, pairs)
		return
	}
	mustMeet := l.isLast && spare == 0
	if e.chooseOld(l, pairs, mustMeet) || mustMeet || e.allowsConstants(sorts[c]) && e.chooseConstant(l, pairs) {
		return
	}
	if v := len(e.sorts); e.allowsAnother(e.sorts, sorts[c]) {
		e.sorts, l.binders = append(e.sorts, sorts[c]), append(l.binders, c)
		e.descend(l, v, pairs)
		e.sorts, l.binders = e.sorts[:v], l.binders[:len(l.binders)-1]
	}
}

// chooseOld reports whether one variable has the column's element in every pair.
// Any other argument would then equal that variable in every match.
func (e *extender) chooseOld(l *choice, pairs []pair, mustMeet bool) (agrees bool) {
	c, start := len(l.args), len(e.pairs)
	for v, sort := range e.sorts {
		if sort != e.Relations[l.relation].Sorts[c] || mustMeet && !l.obligations.meets(v) {
			continue
		}
		// The stack may move here. The lists in use stay valid where they were.
		e.spend(15 + 3*len(pairs))
		if !room(e, &e.pairs, len(pairs), 8) {
			return true
		}
		e.pairs = l.appendAgreeing(e.pairs, pairs, c, v)
		same, keepsAnchor := e.pairs[start:], v > l.anchor
		if e.anchorsLast {
			keepsAnchor = v < l.anchor || v >= l.width-1
		}
		if (keepsAnchor || v == l.anchor && c > l.column) && l.enough(same) {
			e.descend(l, v, same)
		}
		e.pairs = e.pairs[:start]
		if len(same) == len(pairs) {
			return true
		}
	}
	return false
}

// chooseConstant reports whether the column has the same element in every pair.
func (e *extender) chooseConstant(l *choice, pairs []pair) (agrees bool) {
	c, start := len(l.args), len(e.pairs)
	e.spend(50 + 80*len(pairs))
	if !room(e, &e.pairs, len(pairs), 8) {
		return true
	}
	element := func(p pair) int32 { return l.facts.row(p.fact)[c] }
	e.pairs = append(e.pairs, pairs...)
	rest := e.pairs[start:]
	slices.SortFunc(rest, func(a, b pair) int { return cmp.Or(cmp.Compare(element(a), element(b)), cmp.Compare(a.match, b.match)) })
	for len(rest) > 0 {
		n := 1
		for n < len(rest) && element(rest[n]) == element(rest[0]) {
			n++
		}
		if l.enough(rest[:n]) {
			e.descend(l, constant(element(rest[0])), rest[:n])
		}
		rest, agrees = rest[n:], n == len(pairs)
	}
	e.pairs = e.pairs[:start]
	return agrees
}

// appendAgreeing appends the pairs whose fact has the value of v in a column.
func (l *choice) appendAgreeing(to, pairs []pair, column, v int) []pair {
	cells, arity := l.facts.cells, len(l.facts.columns)
	if old := l.width - 1; v >= old {
		other := l.binders[v-old]
		for _, p := range pairs {
			if cells[int(p.fact)*arity+column] == cells[int(p.fact)*arity+other] {
				to = append(to, p)
			}
		}
		return to
	}
	for _, p := range pairs {
		if cells[int(p.fact)*arity+column] == l.rows[int(p.match)+1+v] {
			to = append(to, p)
		}
	}
	return to
}

func (e *extender) descend(l *choice, arg int, pairs []pair) {
	l.args = append(l.args, arg)
	l.obligations.mention(arg, 1)
	e.spend(25)
	e.choose(l, pairs)
	l.obligations.mention(arg, -1)
	l.args = l.args[:len(l.args)-1]
}
