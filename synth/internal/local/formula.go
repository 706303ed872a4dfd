package local

import (
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/scope"
	"github.com/folk-synth/folk/synth/internal/table"
)

// A node is a formula in negation normal form. It is a literal, of kind
// KindApply, or one of and, or, <->, forall and exists; or it is the hole.
//
// A node is raw until [walker.place] has given it a scope. It is not changed
// afterwards, so formulas share their parts, tables included.
type node struct {
	kind     logic.Kind
	negated  bool
	hasHole  bool
	variable int
	atom     *atom
	operands [2]*node
	free     scope.Set
	count    int // of nodes
	stock    *stock

	layout *table.Layout
	edge   *table.Edge
	costs  []int32  // see [spelling]
	table  []uint64 // nil until it is needed
}

const kindHole logic.Kind = 0

func (s *stock) literal(a *atom, negated bool) *node {
	return s.take(node{kind: logic.KindApply, atom: a, negated: negated, free: a.free, count: 1})
}

// hole returns a hole whose filler is to use some variables.
func (s *stock) hole(uses scope.Set) *node {
	return s.take(node{kind: kindHole, free: uses, count: 1, hasHole: true})
}

func junction(kind logic.Kind, a, b *node) *node {
	return a.stock.take(node{
		kind: kind, operands: [2]*node{a, b},
		free: a.free.Union(b.free), count: 1 + a.count + b.count, hasHole: a.hasHole || b.hasHole,
	})
}

func quantifier(kind logic.Kind, v int, body *node) *node {
	return body.stock.take(node{
		kind: kind, variable: v, operands: [2]*node{body},
		free: body.free.Without(v), count: 1 + body.count, hasHole: body.hasHole,
	})
}

func (n *node) isQuantifier() bool { return scope.Quantifies(n.kind) }
func (n *node) isJunction() bool   { return n.operands[1] != nil }

// with returns the node with another operand on one side.
func (n *node) with(side int, operand *node) *node {
	switch {
	case operand == n.operands[side]:
		return n
	case n.isQuantifier():
		return quantifier(n.kind, n.variable, operand)
	case side == 0:
		return junction(n.kind, operand, n.operands[1])
	}
	return junction(n.kind, n.operands[0], operand)
}

func dual(kind logic.Kind) logic.Kind {
	switch kind {
	case logic.KindAnd:
		return logic.KindOr
	case logic.KindOr:
		return logic.KindAnd
	case logic.KindForall:
		return logic.KindExists
	case logic.KindExists:
		return logic.KindForall
	default:
		return kind
	}
}

// negate pushes a negation to the atoms. De Morgan's laws hold with three values.
func negate(n *node) *node {
	switch {
	case n.atom != nil:
		return n.stock.literal(n.atom, !n.negated)
	case n.isQuantifier():
		return quantifier(dual(n.kind), n.variable, negate(n.operands[0]))
	case n.kind == logic.KindIff:
		return n.with(0, negate(n.operands[0]))
	}
	return junction(dual(n.kind), negate(n.operands[0]), negate(n.operands[1]))
}

// dropIdle removes the quantifiers whose variable is not used.
func dropIdle(n *node) *node {
	for side, operand := range n.operands {
		if operand != nil {
			n = n.with(side, dropIdle(operand))
		}
	}
	if n.isQuantifier() && !n.operands[0].free.Has(n.variable) {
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
		if n, p.sides = n.operands[side], append(p.sides, side); number > 0 {
			number--
		}
	}
}

func (p *path) clear() { p.nodes, p.sides = p.nodes[:0], p.sides[:0] }

// rebuild returns the formula with n in place of the path's node at a depth.
func (p *path) rebuild(depth int, n *node) *node {
	for depth--; depth >= 0; depth-- {
		n = p.nodes[depth].with(p.sides[depth], n)
	}
	return n
}

// replace returns the formula with n at the end of the path.
func (p *path) replace(n *node) *node { return p.rebuild(len(p.sides), n) }

// read converts an expression of the grammar. It returns nil for one with a
// quantifier inside an atom.
func (w *walker) read(e *logic.Expr) *node {
	var operands [2]*node
	if kind := e.Kind(); kind < logic.KindNot {
		if a := w.atomOf(e); a != nil {
			return w.stock.literal(a, false)
		}
		return nil
	}
	for i, child := range e.Children() {
		if operands[i] = w.read(child); operands[i] == nil {
			return nil
		}
	}
	return w.compose(e, operands)
}

// compose returns the root of op over operands.
func (w *walker) compose(op *logic.Expr, operands [2]*node) *node {
	switch kind := op.Kind(); kind {
	case logic.KindNot:
		return negate(operands[0])
	case logic.KindImplies:
		return junction(logic.KindOr, negate(operands[0]), operands[1])
	case logic.KindForall, logic.KindExists:
		return quantifier(kind, w.variables.Index(op.Decl()), operands[0])
	default:
		return junction(kind, operands[0], operands[1])
	}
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
		placed = w.stock.hole(needed)
	case n.atom != nil && renamed:
		placed = w.stock.literal(w.rename(n.atom, w.renaming), n.negated)
	case n.atom != nil:
		placed = w.stock.literal(n.atom, n.negated)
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
	if edge.To.Points > w.maxPoints {
		return nil
	}
	outer := w.renaming[n.variable]
	w.renaming[n.variable] = v
	body := w.place(n.operands[0], edge.To)
	if w.renaming[n.variable] = outer; body == nil {
		return nil
	}
	placed := quantifier(n.kind, v, body)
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
		n.edge.Quantify(n.kind, n.table, w.tableOf(n.operands[0]))
	default:
		n.table = make([]uint64, n.layout.Width(false))
		n.layout.Connect(n.kind, n.table, w.tableOf(n.operands[0]), w.tableOf(n.operands[1]))
		w.meter.Spend(40 + 3*len(n.table))
	}
	return n.table
}
