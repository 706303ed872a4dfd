package game

import (
	"slices"

	"github.com/folk-synth/folk/internal/container"
	"github.com/folk-synth/folk/logic"
)

// A claim says that some tree of a state has the truth value want at a position
// of the left board, and the other value at a position of the right board.
type claim struct {
	*state
	want int
}

// A duel is the pebble game on two boards. For each claim it finds a superset of
// the pairs of positions at which the claim holds: Spoiler's wins.
//
// A tree with opposite values at a pair is a winning strategy there, by induction
// on the tree. At a connective one operand has opposite values, in one of the
// [transition.ways]. At a quantifier one side has a witness, against which the body has
// opposite values whatever the reply. At an atom the terms have values that the
// closure finds. A call is its unfolded body, as in a [reach]. Nothing here
// compares a value with undefined, so partial functions need no care, but for
// one thing: a defined relation is false where its body is undefined.
type duel struct {
	*budget
	arena   *arena
	sides   [2]*reach
	closure *closure
	places  [2]position
	tables  [][2]*winSet // by state and want
	order   []*winSet
	round   int
}

// A winSet holds the wins of a claim.
type winSet struct {
	claim
	history []version // a version for each round that added wins
	lines   []matrix  // by quantifier step: the pairs of lines that it has won
	// inputs are the tables that its atoms and calls read.
	inputs []*winSet
}

type version struct {
	round int
	wins  matrix
}

func (t *winSet) wins() matrix {
	if len(t.history) == 0 {
		return matrix{}
	}
	return t.history[len(t.history)-1].wins
}

// wonIn returns the round in which a pair was won, or never.
func (t *winSet) wonIn(p, q int) int {
	for _, v := range t.history {
		if v.wins.has(p, q) {
			return v.round
		}
	}
	return never
}

func newDuel(b *budget, left, right *reach) *duel {
	a := left.arena
	b.Spend(1000 + 10*len(a.states))
	return &duel{
		budget: b, arena: a, sides: [2]*reach{left, right}, closure: newClosure(b, a.language),
		places: [2]position{left.empty(), right.empty()}, tables: make([][2]*winSet, len(a.states)),
	}
}

// table returns the table of a claim, which is played from then on.
func (d *duel) table(st *state, want int) *winSet {
	if d.tables[st.number][want] == nil {
		t := &winSet{claim: claim{st, want}, lines: make([]matrix, len(st.steps))}
		d.tables[st.number][want], d.order = t, append(d.order, t)
	}
	return d.tables[st.number][want]
}

// conditions lists the tables that the terms of a scope read.
func (d *duel) conditions(s *frame) []*winSet {
	var tables []*winSet
	for _, step := range s.terms {
		if step.kind == logic.KindIte {
			tables = append(tables, d.table(step.operands[0], 0), d.table(step.operands[0], 1))
		}
	}
	return tables
}

func (s *transition) pointwise() bool { return s.atomic() || s.calls() }

// gather makes the tables that those made so far depend on.
func (d *duel) gather() {
	for i := 0; i < len(d.order); i++ {
		t := d.order[i]
		d.Spend(200 + 100*len(t.steps))
		if slices.ContainsFunc(t.steps, (*transition).pointwise) {
			t.inputs = d.conditions(t.scope)
		}
		for _, step := range t.steps {
			for _, w := range step.ways(t.want) {
				d.table(step.operands[w.operand], w.want)
			}
			for _, b := range step.bodies {
				t.inputs = append(t.inputs, d.table(b.state, t.want))
			}
			if step.quantifies() {
				d.table(step.operands[0], t.want)
			}
		}
	}
}

// play plays rounds until they win nothing more or done reports true. It reports
// false if the memory runs out.
func (d *duel) play(done func() bool) bool {
	d.gather()
	for d.round = 0; !done(); d.round++ {
		next := make([]matrix, len(d.order))
		for i, t := range d.order {
			wins, ok := d.advance(t)
			if !ok {
				return false
			}
			next[i] = wins
		}
		if !slices.ContainsFunc(next, func(m matrix) bool { return m.bits != nil }) {
			break
		}
		for i, t := range d.order {
			if next[i].bits != nil {
				t.history = append(t.history, version{d.round, next[i]})
			}
		}
	}
	return true
}

// fresh reports whether a table grew in the last round.
func (d *duel) fresh(t *winSet) bool {
	return len(t.history) > 0 && t.history[len(t.history)-1].round == d.round-1
}

func (d *duel) layouts(s *frame) (left, right *layout) {
	return &d.sides[0].layouts[s.number], &d.sides[1].layouts[s.number]
}

// advance returns the wins of a table after this round, if it adds any. It reports
// false if the memory runs out.
func (d *duel) advance(t *winSet) (next matrix, ok bool) {
	d.Spend(30 + 60*len(t.steps))
	left, right := d.layouts(t.scope)
	var updates []func(wins matrix)
	if d.round == 0 && len(t.instances) > 0 {
		updates = append(updates, func(wins matrix) { d.addInstances(t, wins) })
	}
	for i, step := range t.steps {
		for _, w := range step.ways(t.want) {
			if from := d.table(step.operands[w.operand], w.want); from != t && d.fresh(from) {
				updates = append(updates, func(wins matrix) { d.addWay(step, w, wins) })
			}
		}
		if step.quantifies() && d.fresh(d.table(step.operands[0], t.want)) {
			name := d.arena.nameOf[step.variable]
			if t.lines[i].bits == nil {
				rows, columns := left.size/left.radix[name], right.size/right.radix[name]
				if !d.take(matrixBytes(rows, columns)) {
					return matrix{}, false
				}
				t.lines[i] = newMatrix(rows, columns)
			}
			updates = append(updates, func(wins matrix) { d.addQuantifier(t, step, t.lines[i], wins) })
		}
	}
	if (d.round == 0 || slices.ContainsFunc(t.inputs, d.fresh)) && slices.ContainsFunc(t.steps, (*transition).pointwise) {
		updates = append(updates, func(wins matrix) { d.addPointwise(t, wins) })
	}
	if updates == nil {
		return matrix{}, true
	}
	bytes := matrixBytes(left.size, right.size)
	if !d.take(bytes) {
		return matrix{}, false
	}
	d.Spend(200 + bytes/2)
	next = newMatrix(left.size, right.size)
	copy(next.bits, t.wins().bits)
	for _, update := range updates {
		update(next)
	}
	if next.bits.Len() == t.wins().bits.Len() {
		d.release(bytes)
		return matrix{}, true
	}
	return next, true
}

func (d *duel) addInstances(t *winSet, wins matrix) {
	left, _ := d.layouts(t.scope)
	for i := range t.instances {
		rows, columns := d.sides[0].truths[t.number][i][t.want], d.sides[1].truths[t.number][i][1-t.want]
		for p := range left.size {
			d.Spend(4 + wins.words/2)
			if rows.Has(p) {
				wins.row(p).Or(columns)
			}
		}
	}
}

func (d *duel) addWay(step *transition, w way, wins matrix) {
	from := d.table(step.operands[w.operand], w.want)
	left, _ := d.layouts(from.scope)
	for p := range left.size {
		d.Spend(10 + wins.words)
		switch {
		case w.needs[0] >= 0 && !d.sides[0].may(step.operands[1-w.operand], p, w.needs[0]):
		case w.needs[1] >= 0:
			wins.row(p).OrCommon(from.wins().row(p), d.sides[1].can[step.operands[1-w.operand].number][w.needs[1]])
		default:
			wins.row(p).Or(from.wins().row(p))
		}
	}
}

// chooser returns the side that has the witness of a quantifier.
func (s *transition) chooser(want int) int {
	neutral, _ := s.junction()
	return 1 - (want ^ neutral)
}

func (d *duel) addQuantifier(t *winSet, step *transition, won, wins matrix) {
	name, body := d.arena.nameOf[step.variable], d.table(step.operands[0], t.want).wins()
	left, right := d.layouts(t.scope)
	innerLeft, innerRight := d.layouts(step.operands[0].scope)
	// Counts and strides in the body's bits, first for Spoiler and then for the reply.
	counts := [2]int{innerLeft.radix[name], innerRight.radix[name]}
	strides := [2]int{innerLeft.stride[name] * body.words << 6, innerRight.stride[name]}
	if step.chooser(t.want) == 1 {
		slices.Reverse(counts[:])
		slices.Reverse(strides[:])
	}
	gained := container.NewBits(right.size)
	for row := range left.size / left.radix[name] {
		clear(gained)
		start, lines := innerLeft.first(name, row)*body.words<<6, won.row(row)
		for column := range right.size / right.radix[name] {
			if lines.Has(column) {
				continue
			}
			opens, tests := hasOpening(body.bits, start+innerRight.first(name, column), counts, strides)
			d.Spend(15 + 2*tests)
			if opens {
				lines.Add(column)
				for element, first := 0, right.first(name, column); element < right.radix[name]; element++ {
					gained.Add(first + element*right.stride[name])
				}
			}
		}
		d.Spend(20 + right.size/right.radix[name] + left.radix[name]*(3+wins.words))
		for element := range left.radix[name] {
			wins.row(left.first(name, row) + element*left.stride[name]).Or(gained)
		}
	}
}

// hasOpening reports whether some choice wins against every reply.
func hasOpening(wins container.Bits, start int, counts, strides [2]int) (found bool, tests int) {
	for choice := range counts[0] {
		reply, at := 0, start+choice*strides[0]
		for reply < counts[1] && wins.Has(at+reply*strides[1]) {
			reply++
		}
		tests += reply + 2
		if reply == counts[1] {
			return true, tests
		}
	}
	return false, tests
}

func (d *duel) addPointwise(t *winSet, wins matrix) {
	left, right := d.layouts(t.scope)
	for p := range left.size {
		d.Spend(5 + 3*right.size)
		for q := 0; q < right.size && d.sides[0].may(t.state, p, t.want); q++ {
			if wins.has(p, q) || !d.sides[1].may(t.state, q, 1-t.want) {
				continue
			}
			d.pairTerms(t.scope, p, q)
			if slices.ContainsFunc(t.steps, func(step *transition) bool { return step.pointwise() && d.opposes(step, t.want) }) {
				wins.row(p).Add(q)
			}
		}
	}
}

func (d *duel) place(s *frame, p, q int) (position, position) {
	left, right := d.layouts(s)
	return left.place(p, d.places[0]), right.place(q, d.places[1])
}

// pairTerms runs the closure at a pair of positions.
func (d *duel) pairTerms(s *frame, p, q int) {
	c := d.closure
	addAll := func(m *move, lefts, rights []int) {
		for _, a := range lefts {
			d.Spend(20 * len(rights))
			for _, b := range rights {
				c.add(m, a, b, nil)
			}
		}
	}
	left, right := d.place(s, p, q)
	c.run(s.termMoves, left, right, func(i int) {
		switch step := s.terms[i]; step.kind {
		case logic.KindLet:
			c.pass(step.move, len(step.operands)-1)
		case logic.KindIte:
			for truth := range 2 {
				condition, taken, other := step.operands[0], step.operands[2-truth], step.operands[1+truth]
				if d.sides[0].may(condition, p, truth) && d.sides[1].may(condition, q, truth) {
					c.pass(step.move, 2-truth)
				}
				if d.table(condition, truth).wins().has(p, q) {
					addAll(step.move, d.sides[0].values[taken.number][p], d.sides[1].values[other.number][q])
				}
			}
		default:
			addAll(step.move, d.sides[0].results(c, step, 0), d.sides[1].results(c, step, 1))
		}
	})
}

// opposes reports whether an atom or a call has opposite values on some terms of
// the closure.
func (d *duel) opposes(step *transition, want int) bool {
	trueSide := 1 - want
	gaps := d.arena.definesFunctions || d.sides[1-trueSide].partial
	for t := range d.closure.tuples(step.move, -1) {
		if step.atomic() && d.sides[0].apply(step.move, t.values[0]) == want && d.sides[1].apply(step.move, t.values[1]) != want {
			return true
		}
		for _, b := range step.bodies {
			at := [2]int{d.sides[0].entry(b, t.values[0]), d.sides[1].entry(b, t.values[1])}
			if d.table(b.state, want).wins().has(at[0], at[1]) || gaps && d.sides[trueSide].may(b.state, at[trueSide], 1) {
				return true
			}
		}
	}
	return false
}
