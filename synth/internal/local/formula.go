package local

import (
	"github.com/folk-synth/folk/internal/operator"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/scope"
	"github.com/folk-synth/folk/synth/internal/table"
)

// A node is a formula in negation normal form. It is a literal, of kind
// KindApply, or one of and, or, <-> and the quantifiers; or it is the hole. A
// counting quantifier has no dual, so it can be negated as a literal can.
//
// A node is raw until [walker.place] has given it a scope. It is not changed
// afterwards, so formulas share their parts, tables included.
type node struct {
	head
	hasHole  bool
	atom     *atom
	operands [2]*node
	free     scope.Set
	count    int // of nodes
	arena    *arena

	layout *table.Layout
	edge   *table.Edge
	costs  []int32  // see [spelling]
	table  []uint64 // nil until it is needed
}

// A head is the root of a formula, but for its atom.
type head struct {
	kind                logic.Kind
	negated             bool
	variable, threshold int
}

// negation returns the head of the negation, and whether the operands are negated too.
func (h head) negation() (_ head, inward bool) {
	dual := operator.Of(h.kind).Dual
	if dual == 0 {
		h.negated = !h.negated
		return h, false
	}
	h.kind = dual
	return h, true
}

const kindHole logic.Kind = 0

func (a *arena) literal(atom *atom, negated bool) *node {
	return a.allocate(node{head: head{kind: logic.KindApply, negated: negated}, atom: atom, free: atom.free, count: 1})
}

// hole returns a hole whose filler is to use some variables.
func (a *arena) hole(uses scope.Set) *node {
	return a.allocate(node{free: uses, count: 1, hasHole: true})
}

func junction(kind logic.Kind, a, b *node) *node {
	return a.arena.allocate(node{
		head: head{kind: kind}, operands: [2]*node{a, b},
		free: a.free.Union(b.free), count: 1 + a.count + b.count, hasHole: a.hasHole || b.hasHole,
	})
}

func quantifier(h head, body *node) *node {
	return body.arena.allocate(node{
		head: h, operands: [2]*node{body},
		free: body.free.Without(h.variable), count: 1 + body.count, hasHole: body.hasHole,
	})
}

// binding returns the head of a quantifier with another variable.
func (h head) binding(v int) head {
	h.variable = v
	return h
}

func (n *node) isQuantifier() bool { return operator.Quantifies(n.kind) }
func (n *node) isJunction() bool   { return n.operands[1] != nil }

// with returns the node with another operand on one side.
func (n *node) with(side int, operand *node) *node {
	switch {
	case operand == n.operands[side]:
		return n
	case n.isQuantifier():
		return quantifier(n.head, operand)
	case side == 0:
		return junction(n.kind, operand, n.operands[1])
	}
	return junction(n.kind, n.operands[0], operand)
}

// negate pushes a negation inward. De Morgan's laws hold with three values.
func negate(n *node) *node {
	h, inward := n.negation()
	switch {
	case n.atom != nil:
		return n.arena.literal(n.atom, !n.negated)
	case n.kind == logic.KindIff:
		return n.with(0, negate(n.operands[0]))
	case n.isJunction():
		return junction(h.kind, negate(n.operands[0]), negate(n.operands[1]))
	case inward:
		return quantifier(h, negate(n.operands[0]))
	}
	return quantifier(h, n.operands[0])
}

// dropIdle removes the plain quantifiers whose variable is not used.
func dropIdle(n *node) *node {
	for side, operand := range n.operands {
		if operand != nil {
			n = n.with(side, dropIdle(operand))
		}
	}
	if operator.Of(n.kind).Plain && !n.operands[0].free.Has(n.variable) {
		return n.operands[0]
	}
	return n
}

// A path leads from the root to a node.
type path struct {
	nodes []*node
	sides []int // sides[i] leads from nodes[i] to nodes[i+1]
}

// follow sets the path to the node with the given number in preorder, or to the
// hole if that is negative.
func (p *path) follow(root *node, number int) *node {
	p.nodes, p.sides = append(p.nodes[:0], root), p.sides[:0]
	for n := root; ; p.nodes = append(p.nodes, n) {
		if number == 0 || n.operands[0] == nil {
			return n
		}
		side := 0
		if number < 0 && !n.operands[0].hasHole {
			side = 1
		} else if number > n.operands[0].count {
			side, number = 1, number-n.operands[0].count
		}
		n, p.sides = n.operands[side], append(p.sides, side)
		if number > 0 {
			number--
		}
	}
}

// rebuild returns the formula with n in place of the path's node at a depth.
func (p *path) rebuild(depth int, n *node) *node {
	for depth--; depth >= 0; depth-- {
		n = p.nodes[depth].with(p.sides[depth], n)
	}
	return n
}

// replace returns the formula with n at the end of the path.
func (p *path) replace(n *node) *node { return p.rebuild(len(p.sides), n) }

func isAtomic(e *logic.Expr) bool { return operator.Of(e.Kind()).Class == operator.Atom }

// read converts an expression of the grammar. It returns nil for one with a
// quantifier inside an atom.
func (w *walker) read(e *logic.Expr) *node {
	var operands [2]*node
	if isAtomic(e) {
		if a := w.atomOf(e); a != nil {
			return w.arena.literal(a, false)
		}
		return nil
	}
	for i, child := range e.Children() {
		operands[i] = w.read(child)
		if operands[i] == nil {
			return nil
		}
	}
	return w.compose(e, operands)
}

// compose returns the root of op over operands.
func (w *walker) compose(op *logic.Expr, operands [2]*node) *node {
	switch kind := op.Kind(); {
	case kind == logic.KindNot:
		return negate(operands[0])
	case kind == logic.KindImplies:
		return junction(logic.KindOr, negate(operands[0]), operands[1])
	case operator.Quantifies(kind):
		return quantifier(headOf(op, w.variables), operands[0])
	default:
		return junction(kind, operands[0], operands[1])
	}
}

func headOf(op *logic.Expr, variables *scope.Grammar) head {
	h := head{kind: op.Kind(), threshold: op.Threshold()}
	if operator.Quantifies(h.kind) {
		h.variable = variables.Index(op.Decl())
	}
	return h
}

// place returns n in a scope, with its free variables renamed by w.renaming and
// its binders chosen afresh, so that few scopes ever occur. It returns nil if a
// variable is out of scope or a table would be too large.
func (w *walker) place(n *node, layout *table.Layout) *node {
	var needed scope.Set
	renamed := false
	for v := range n.free.All() {
		if w.renaming[v] < 0 {
			return nil
		}
		needed, renamed = needed.With(w.renaming[v]), renamed || w.renaming[v] != v
	}
	if n.layout == layout && !renamed {
		return n
	}
	w.meter.Spend(220 + w.spelling.effort)
	var placed *node
	switch {
	case n.kind == kindHole:
		placed = w.arena.hole(needed)
	case n.atom != nil && renamed:
		placed = w.arena.literal(w.rename(n.atom, w.renaming), n.negated)
	case n.atom != nil:
		placed = w.arena.literal(n.atom, n.negated)
	case n.isQuantifier():
		placed = w.placeQuantifier(n, layout, needed)
	default:
		if a := w.place(n.operands[0], layout); a != nil {
			if b := w.place(n.operands[1], layout); b != nil {
				placed = junction(n.kind, a, b)
			}
		}
	}
	if placed != nil {
		placed.layout, placed.costs = layout, w.spelling.costsOf(placed)
	}
	return placed
}

func (w *walker) placeQuantifier(n *node, layout *table.Layout, needed scope.Set) *node {
	v, below, ok := w.variables.Choose(layout.Scope, n.variable, needed)
	if !ok {
		return nil
	}
	edge := layout.Edge(v, below)
	if edge.To.Points > w.mostPoints {
		return nil
	}
	outer := w.renaming[n.variable]
	w.renaming[n.variable] = v
	body := w.place(n.operands[0], edge.To)
	w.renaming[n.variable] = outer
	if body == nil {
		return nil
	}
	placed := quantifier(n.binding(v), body)
	placed.edge = edge
	return placed
}

// tableOf evaluates a placed formula without a hole.
func (w *walker) tableOf(n *node) []uint64 {
	switch {
	case n.table != nil:
	case n.atom != nil:
		n.table = w.literalTable(n.atom, n.negated, n.layout)
	case n.isQuantifier():
		n.table = make([]uint64, n.layout.Width(false))
		n.edge.Quantify(&table.Op{Kind: n.kind, Threshold: n.threshold}, n.table, w.tableOf(n.operands[0]))
		if n.negated {
			n.layout.Connect(logic.KindNot, n.table, n.table, n.table)
		}
	default:
		n.table = make([]uint64, n.layout.Width(false))
		n.layout.Connect(n.kind, n.table, w.tableOf(n.operands[0]), w.tableOf(n.operands[1]))
		w.meter.Spend(40 + 3*len(n.table))
	}
	return n.table
}

// write returns the cheapest tree of the grammar for a placed formula.
func (w *walker) write(n *node) *logic.Expr {
	e := w.variables.Rename(w.spelling.write(n, 0))
	w.meter.Spend(1500 * e.Size())
	return e
}

// points returns the size of the largest table in a placed formula, which may be nil.
func (n *node) points() int {
	if n == nil {
		return 0
	}
	return max(n.layout.Points, n.operands[0].points(), n.operands[1].points())
}
