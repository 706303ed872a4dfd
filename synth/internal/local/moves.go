package local

import (
	"slices"

	"github.com/folk-synth/folk/internal/operator"
	"github.com/folk-synth/folk/internal/rtg"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/scope"
	"github.com/folk-synth/folk/synth/internal/table"
)

// A move returns a raw formula near the current one, or nil. It need not keep
// the meaning, the scoping or the grammar: its result is checked and evaluated.
// W.path leads to the node that it is given.
type move func(w *walker, n *node) *node

// moves holds each move as often as it should be tried.
var moves = slices.Concat(
	times(20, (*walker).replace),
	times(30, (*walker).extend),
	times(15, (*walker).delete),
	times(8, (*walker).flip),
	times(8, (*walker).relocate),
	times(15, (*walker).shiftQuantifier),
	times(8, (*walker).hoist),
	times(8, (*walker).rotate),
	times(5, (*walker).repoint),
	times(1, (*walker).regrow),
)

func times(n int, m move) []move { return slices.Repeat([]move{m}, n) }

func pick[T logic.Kind | int | head | *rtg.Rule](w *walker, items []T) T {
	return items[w.random.IntN(len(items))]
}

func (w *walker) chance(p float64) bool { return w.random.Float64() < p }

// replace puts the best small formula in the place of a literal, or now and then
// of more.
func (w *walker) replace(n *node) *node {
	if n.count > 1 && !w.chance(0.2) {
		return nil
	}
	return w.complete(w.withNewVariables(nil, 0), w.tableOf(n))
}

// extend joins the best small formula to a subformula.
func (w *walker) extend(n *node) *node {
	if len(w.junctions) == 0 {
		return nil
	}
	return w.complete(w.withNewVariables(n, pick(w, w.junctions)), nil)
}

// withNewVariables returns the formula with a hole at the end of the path,
// joined to beside unless that is nil. Often it adds quantifiers somewhere above
// the hole, whose variables the filler must use: a new variable is of no use
// until something mentions it, so the two must come in one move.
func (w *walker) withNewVariables(beside *node, kind logic.Kind) *node {
	p := &w.path
	last := len(p.sides)
	taken, uses := p.nodes[last].layout.Scope.Visible(), scope.Set{}
	var added []addition
	for _, v := range w.newVariables() {
		a := addition{head: w.anyQuantifier(pick(w, w.variables.Twins(v))), depth: w.random.IntN(last + 2)}
		if twin := w.variables.Fresh(v, taken); twin >= 0 {
			a.variable = twin
		} else if beside != nil && beside.free.Has(a.variable) {
			a.depth = last + 1
		} else {
			a.depth = max(a.depth, last)
		}
		if len(added) > 0 && w.chance(0.5) {
			a.head, a.depth = added[0].binding(a.variable), max(a.depth, added[0].depth)
		}
		taken, uses, added = taken.With(a.variable), uses.With(a.variable), append(added, a)
	}
	n := w.arena.hole(uses)
	for depth := last + 1; depth >= 0; depth-- {
		if depth < last {
			n = p.nodes[depth].with(p.sides[depth], n)
		} else if depth == last && beside != nil {
			n = junction(kind, beside, n)
		}
		for _, a := range added {
			if a.depth == depth {
				n = quantifier(a.head, n)
			}
		}
	}
	return n
}

// newVariables picks variables that one filler is likely to have room for: some
// of those that can be the arguments of one symbol.
func (w *walker) newVariables() []int {
	const some, another = 0.35, 0.4
	if len(w.companions) == 0 || !w.chance(some) {
		return nil
	}
	all := slices.Clone(w.companions[w.random.IntN(len(w.companions))])
	w.random.Shuffle(len(all), func(i, j int) { all[i], all[j] = all[j], all[i] })
	n := 1
	for n < len(all) && w.chance(another) {
		n++
	}
	return all[:n]
}

// anyQuantifier picks a quantifier for a variable. If the grammar counts, one in
// three does.
func (w *walker) anyQuantifier(v int) head {
	if len(w.counters) > 0 && w.chance(1.0/3) {
		h := pick(w, w.counters)
		h.variable, h.negated = v, w.chance(0.5)
		return h
	}
	return head{kind: pick(w, []logic.Kind{logic.KindForall, logic.KindExists}), variable: v}
}

// An addition is a new quantifier above the node at a depth of a path.
type addition struct {
	head
	depth int
}

// delete drops an operand, or a quantifier in favour of another variable.
func (w *walker) delete(n *node) *node {
	if n.isJunction() {
		return w.path.replace(n.operands[w.random.IntN(2)])
	}
	if n.isQuantifier() {
		if u := w.otherVariable(n.layout, n.variable); u >= 0 {
			return w.path.replace(w.substitute(n.operands[0], n.variable, u))
		}
	}
	return nil
}

// otherVariable picks a visible variable that can stand for v, or returns -1.
func (w *walker) otherVariable(layout *table.Layout, v int) int {
	chosen, seen, d := -1, 0, w.variables.Decls[v]
	for u := range layout.Scope.Visible().Without(v).All() {
		if e := w.variables.Decls[u]; d.Role() == logic.Variable && e.Role() == logic.Variable && e.Sort() == d.Sort() {
			seen++
			if w.random.IntN(seen) == 0 {
				chosen = u
			}
		}
	}
	return chosen
}

// repoint makes a subformula speak of another variable: one in scope, or a new
// one bound next to the old.
func (w *walker) repoint(n *node) *node {
	if n.free == (scope.Set{}) {
		return nil
	}
	p, v := &w.path, pick(w, slices.Collect(n.free.All()))
	if u := w.otherVariable(n.layout, v); u >= 0 && w.chance(0.5) {
		return p.replace(w.substitute(n, v, u))
	}
	twin := w.variables.Fresh(v, n.layout.Scope.Visible())
	if twin < 0 {
		return nil
	}
	changed, depth := w.substitute(n, v, twin), len(p.sides)
	for top := w.random.IntN(depth + 1); depth > top; depth-- {
		changed = p.nodes[depth-1].with(p.sides[depth-1], changed)
	}
	return p.rebuild(depth, quantifier(w.anyQuantifier(twin), changed))
}

// flip negates a subformula or changes its root.
func (w *walker) flip(n *node) *node {
	switch {
	case n.atom != nil || w.chance(0.25):
		return w.path.replace(negate(n))
	case n.isQuantifier() && len(w.counters) > 0:
		return w.path.replace(quantifier(w.anyQuantifier(n.variable), n.operands[0]))
	case n.isQuantifier():
		dual, _ := n.negation()
		return w.path.replace(quantifier(dual, n.operands[0]))
	case len(w.junctions) == 0:
		return nil
	}
	return w.path.replace(junction(pick(w, w.junctions), n.operands[0], n.operands[1]))
}

// relocate cuts an operand off and joins it to another subformula.
func (w *walker) relocate(n *node) *node {
	if !n.isJunction() {
		return nil
	}
	side, kind := w.random.IntN(2), n.kind
	if w.chance(0.3) {
		kind = pick(w, w.junctions)
	}
	rest := w.path.replace(n.operands[1-side])
	target := w.path.follow(rest, w.random.IntN(rest.count))
	return w.path.replace(junction(kind, target, n.operands[side]))
}

// rotate regroups (a ∘ b) • c as a ∘ (b • c), or factors a common operand out of
// (a ∘ b) • (a ∘ c).
func (w *walker) rotate(n *node) *node {
	if !n.isJunction() {
		return nil
	}
	side, inner := w.random.IntN(2), w.random.IntN(2)
	first, c := n.operands[side], n.operands[1-side]
	if !first.isJunction() {
		return nil
	}
	a, b := first.operands[inner], first.operands[1-inner]
	for i, operand := range c.operands {
		if c.kind == first.kind && slices.Equal(w.tableOf(operand), w.tableOf(a)) {
			c = c.operands[1-i]
			break
		}
	}
	return w.path.replace(junction(first.kind, a, junction(n.kind, b, c)))
}

// shiftQuantifier moves a quantifier past its neighbour, which opens new places
// for literals. Two quantifiers that meet may merge.
func (w *walker) shiftQuantifier(n *node) *node {
	side := w.random.IntN(2)
	if n.isJunction() {
		q, other := n.operands[side], n.operands[1-side]
		if !q.isQuantifier() || other.free.Has(q.variable) {
			return nil
		}
		if other.isQuantifier() && other.variable == q.variable && w.chance(0.5) {
			other = other.operands[0]
		}
		return w.path.replace(quantifier(q.head, junction(n.kind, q.operands[0], other)))
	}
	if !n.isQuantifier() {
		return nil
	}
	switch body := n.operands[0]; {
	case body.isQuantifier():
		return w.path.replace(body.with(0, n.with(0, body.operands[0])))
	case body.isJunction():
		for _, side := range []int{side, 1 - side} {
			if !body.operands[1-side].free.Has(n.variable) {
				return w.path.replace(body.with(side, n.with(0, body.operands[side])))
			}
		}
	}
	return nil
}

// hoist moves a quantifier to any place above it. Shifting it there takes many
// steps, none of which gains anything before it passes one of the other kind.
func (w *walker) hoist(n *node) *node {
	p := &w.path
	if !n.isQuantifier() || len(p.sides) == 0 {
		return nil
	}
	body, top := n.operands[0], w.random.IntN(len(p.sides))
	for depth := len(p.sides) - 1; depth >= top; depth-- {
		if p.nodes[depth].free.Has(n.variable) {
			return nil
		}
		body = p.nodes[depth].with(p.sides[depth], body)
	}
	return p.rebuild(top, n.with(0, body))
}

// regrow replaces a subformula by a random derivation, which reaches what no
// edit of single symbols does in a grammar of large patterns.
func (w *walker) regrow(n *node) *node {
	w.roles = w.spelling.rolesAt(&w.path, w.roles, &w.meter)
	if len(w.roles) == 0 {
		return nil
	}
	role := pick(w, w.roles)
	grown := w.grow(w.spelling.nonterminals[role/2], n.layout, 2)
	if grown == nil {
		return nil
	}
	if role&1 == 1 {
		grown = negate(grown)
	}
	return w.path.replace(grown)
}

// grow returns a raw formula of a nonterminal, or nil. It stops at a filler once
// it has gone as deep as it was asked to, and there is one.
func (w *walker) grow(nonterminal int, layout *table.Layout, depth int) *node {
	const deepest = -24
	role := w.spelling.roleOf[nonterminal]
	rules := w.task.Grammar.Nonterminals[nonterminal].Rules
	rule := pick(w, rules)
	if view := w.poolOf(role, layout); len(view.fillers) > 0 && (depth <= 0 || isAtomic(rule.Op)) {
		return w.filler(view, w.random.IntN(len(view.fillers)), role)
	}
	w.meter.Spend(300)
	if depth < deepest || isAtomic(rule.Op) {
		return nil
	}
	if operator.Quantifies(rule.Op.Kind()) {
		v := w.variables.Index(rule.Op.Decl())
		if scopes := w.variables.Below(layout.Scope, rule); len(scopes) > 0 {
			layout = layout.Edge(v, scopes[0]).To
		} else {
			return w.grow(nonterminal, layout, depth) // a twin's rule stands for this one
		}
		if layout.Points > w.mostPoints {
			return nil
		}
	}
	var operands [2]*node
	for i, child := range rule.Children {
		operands[i] = w.grow(child, layout, depth-1)
		if operands[i] == nil {
			return nil
		}
	}
	return w.compose(rule.Op, operands)
}
