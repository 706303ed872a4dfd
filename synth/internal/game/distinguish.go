package game

import (
	"github.com/folk-synth/folk/logic"
)

// A cell is a position of a grid.
type cell struct {
	*grid
	index int
}

func (s cell) with(variable, element int) cell {
	return cell{s.grid, s.grid.with(s.index, variable, element)}
}

func (s cell) position() position { return s.place(s.index, s.empty()) }

// parting returns the first round in which two cells differ in colour, or never.
func parting(p, q cell) int {
	for round := range p.rounds {
		if p.rounds[round][p.index] != q.rounds[round][q.index] {
			return round
		}
	}
	return never
}

// distinguish returns a formula that is true at one point and false at another,
// from their types over the fewest names. It need not be in the grammar, and is
// nil if the types are equal, too large, or differ only in what is undefined.
func (m *prover) distinguish(p, q *point) *logic.Expr {
	for width := m.lang.narrowest(); width <= len(m.lang.names); width++ {
		grids := []*grid{m.lang.grid(m.board(p.example), width)}
		if q.example != p.example {
			grids = append(grids, m.lang.grid(m.board(q.example), width))
		}
		left, right := grids[0], grids[len(grids)-1]
		if !m.within(max(left.size, right.size)) {
			return nil
		}
		if e := m.distinguishCells(grids, cell{left, left.at(p.tuple)}, cell{right, right.at(q.tuple)}); e != nil {
			return e
		}
	}
	return nil
}

func (m *prover) distinguishCells(grids []*grid, p, q cell) *logic.Expr {
	defer m.Rewind(m.Bytes)
	r := newRefinement(m.budget, m.lang, grids, true)
	for split, ok := true, r.start(); ok && split; split, ok = r.step() {
		if parting(p, q) != never {
			w := distinguisher{r, newClosure(m, m.lang), map[[3]int32]*logic.Expr{}, m.lang.Has(logic.KindForall) && m.lang.Has(logic.KindOr)}
			return w.formula(p, q)
		}
	}
	return nil
}

// A distinguisher writes out how two colours differ.
type distinguisher struct {
	*refinement
	closure *closure
	// known shares formulas by round and colours. One for round r nests at most r
	// quantifiers, so it has one value on each colour of that round.
	known     map[[3]int32]*logic.Expr
	universal bool // the grammar can say forall … or
}

// formula returns one that is true at p and false at q, or nil.
func (w distinguisher) formula(p, q cell) *logic.Expr {
	round := parting(p, q)
	key := [3]int32{int32(round), p.rounds[round][p.index], q.rounds[round][q.index]}
	e, seen := w.known[key]
	switch {
	case seen:
	case round == 0:
		left, right := p.position(), q.position()
		w.closure.run(w.lang.terms, left, right, nil)
		e = smaller(w.closure.atom(w.lang.atoms, left, right, 1), negation(w.closure.atom(w.lang.atoms, left, right, 0)))
	default:
		e = w.quantified(p, q, round)
	}
	w.known[key] = e
	return e
}

func (w distinguisher) quantified(p, q cell, round int) *logic.Expr {
	best, bestSide, bestVariable := opening{weight: huge}, 0, 0
	cells := [2]cell{p, q}
	for v, name := range w.lang.nameOf {
		for side := 0; side < 2 && name < len(p.radix) && w.lang.quantified[name]; side++ {
			own, other := cells[side], cells[1-side]
			o := bestOpening(w, own.sizes[v], other.sizes[v], round, func(a, b int) int { return parting(own.with(v, a), other.with(v, b)) })
			if o.weight < best.weight {
				best, bestSide, bestVariable = o, side, v
			}
		}
	}
	v, own, other := bestVariable, cells[bestSide].with(bestVariable, best.element), cells[1-bestSide]
	if bestSide == 1 && w.universal {
		body := best.joinReplies(w.budget, w.lang, other.with(v, 0).position(), v, 1, func(b int) *logic.Expr { return w.formula(other.with(v, b), own) })
		return orNil(logic.Forall(w.lang.variables[v], body))
	}
	body := best.joinReplies(w.budget, w.lang, other.with(v, 0).position(), v, 0, func(b int) *logic.Expr { return w.formula(own, other.with(v, b)) })
	e := orNil(logic.Exists(w.lang.variables[v], body))
	if bestSide == 1 {
		return negation(e)
	}
	return e
}

// orNil returns nil for an expression that was built over nil.
func orNil(e *logic.Expr) *logic.Expr {
	if e.Err() != nil {
		return nil
	}
	return e
}

func negation(e *logic.Expr) *logic.Expr {
	if e != nil && e.Kind() == logic.KindNot {
		return e.Children()[0]
	}
	return orNil(logic.Not(e))
}
