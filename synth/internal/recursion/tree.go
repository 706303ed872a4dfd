package recursion

import (
	"slices"

	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/sched"
)

// A node is a subtree with holes. Trees from the bank are shared, and only a
// copy of their root has a parent.
type node struct {
	rule   *rule // nil for a hole
	kids   []*node
	slot   *slot
	parent *node
	place  int // in tree.nodes

	cost  int // no completion that the pruning rules keep is cheaper
	floor int // the bank holds the trees without ite or let that are cheaper
	holes int
	rank  int // in the bank, from 1; 0 if it is not from there

	free      uint64 // the variables that it applies and does not bind
	mayUse    uint64 // and those that some completion may
	surprisal int    // see [node.ownSurprisal]
	open      bool   // it applies a definition or a second-order variable
	constant  bool   // a formula from the bank that took one value on every sample
	branches  bool   // it holds an ite or a let

	block *block // of a let
	atom  *atom  // of a complete atom, once it has been looked up
}

// A block is what the evaluators keep about one let.
type block struct {
	outer   *node // the innermost let around it
	changed int   // when a body last changed
	fixpoints
}

// A tree is a candidate whose holes are filled and emptied in stack order.
//
// With pruning on, it rejects the trees below. Each is rewritten, within the
// grammar, to a tree of the same meaning that costs less or is nearer to a normal
// form: quantifiers only move inwards, and subtrees only into the bank, whose
// trees are left alone. So one of the cheapest solutions passes every rule.
//
//   - A double negation, or a binder whose variables do not occur, where the
//     grammar lets the operand stand in its place. That tree is cheaper, and
//     means the same as no sort is empty.
//   - A quantifier over a conjunction or disjunction with an operand that does not
//     use its variable, and can be moved out.
//   - A run of like quantifiers, which the grammar has in any order, that is not
//     in the order of their variables.
//   - Operands of a symmetric rule, or of a chain of one, that are not in order
//     of cost and then of rank in the bank.
//   - A subtree that is built rule by rule although the bank covers its cost.
type tree struct {
	meter   *sched.Account
	root    *node
	nodes   []*node // the first used ones are in the tree
	used    int
	pruning bool
	clock   int
}

func newTree(meter *sched.Account, start *slot, pruning bool) *tree {
	t := &tree{meter: meter, pruning: pruning}
	t.root = t.grow(start, nil)
	return t
}

// grow returns a hole, or the rule of a slot that has only one. A symbol whose
// arguments leave a choice stays a hole, for the bank to fill.
func (t *tree) grow(s *slot, parent *node) *node {
	if t.used == len(t.nodes) {
		t.meter.Reserve(200)
		t.nodes = append(t.nodes, &node{})
	}
	n := t.nodes[t.used]
	*n = node{slot: s, parent: parent, place: t.used, cost: s.min, holes: 1, mayUse: ^uint64(0)}
	t.used++
	if len(s.rules) == 1 && (s.rules[0].op != opTable || s.min == s.max) {
		t.derive(n, s.rules[0])
		t.summarise(n)
	}
	return n
}

func (t *tree) derive(n *node, r *rule) {
	t.meter.Spend(40 + 20*len(r.kids))
	n.rule, n.kids = r, make([]*node, len(r.kids))
	if r.op == logic.KindLet {
		t.clock++
		n.block = &block{changed: t.clock, outer: n.enclosingLet()}
	}
	for i, s := range r.kids {
		n.kids[i] = t.grow(s, n)
	}
}

// enclosingLet returns the innermost let above the node.
func (n *node) enclosingLet() *node {
	for n = n.parent; n != nil && n.block == nil; {
		n = n.parent
	}
	return n
}

// expand fills a hole with a rule, for trees that cost at least floor or hold an
// ite or a let. It reports whether the pruning rules keep the result.
func (t *tree) expand(hole *node, r *rule, floor int) bool {
	*hole = node{slot: hole.slot, parent: hole.parent, place: hole.place, floor: floor}
	t.derive(hole, r)
	return t.summarise(hole) && t.propagate(hole)
}

// graft fills a hole with a tree from the bank.
func (t *tree) graft(hole, entry *node) bool {
	parent, place := hole.parent, hole.place
	*hole = *entry
	hole.parent, hole.place = parent, place
	return t.propagate(hole)
}

// reopen makes a node a hole for trees of at least the given cost.
func (t *tree) reopen(n *node, cost int) bool {
	*n = node{slot: n.slot, parent: n.parent, place: n.place, cost: cost, holes: 1, mayUse: ^uint64(0)}
	return t.propagate(n)
}

// propagate updates the nodes above n. After false they are stale, until the
// next change to n.
func (t *tree) propagate(n *node) bool {
	for ; n.parent != nil; n = n.parent {
		t.meter.Spend(15)
		if above := n.parent; above.block != nil && n != above.kids[len(above.kids)-1] {
			t.touch(above)
		}
		if !t.summarise(n.parent) {
			return false
		}
	}
	return true
}

// touch voids the fixed points that were computed for a let.
func (t *tree) touch(let *node) {
	t.clock++
	let.block.changed = t.clock
}

// summarise sets a node's fields from its kids, and applies the pruning rules.
func (t *tree) summarise(n *node) bool {
	r := n.rule
	n.collect()
	if !t.pruning {
		return true
	}
	if r.droppable && n.dropped() {
		return false
	}
	least := n.cost
	if r.symmetric {
		left, right := n.kids[0], n.kids[1]
		next, rest := right, left.cost
		if r.chains && right.rule == r && right.rank == 0 {
			next, rest = right.kids[0], 2*left.cost+r.cost
		}
		if next.holes == 0 && (left.cost > next.cost || next.rank > 0 && left.rank > next.rank) {
			return false
		}
		least += max(0, rest-right.cost)
	}
	if !n.branches && (n.holes == 0 || !r.branches) {
		least = max(least, n.floor)
	}
	if n.holes > 0 {
		n.cost = least
		return true
	}
	return n.cost == least
}

// dropped applies the pruning rules for a negation or a binder.
func (n *node) dropped() bool {
	r, kid := n.rule, n.kids[len(n.kids)-1]
	repeated := kid.rule != nil && kid.rule.op == r.op && kid.rule.droppable
	unused := func(operand *node) bool { return operand.mayUse&r.mask == 0 }
	switch {
	case r.op == logic.KindNot:
		return repeated
	case unused(kid):
		return true
	case !r.quantifies() || kid.rule == nil || kid.rank > 0:
		return false
	}
	return repeated && kid.rule.name < r.name || kid.rule.chains && slices.ContainsFunc(kid.kids, unused)
}

func (n *node) collect() {
	r := n.rule
	cost, holes, surprisal, free, mayUse := r.cost, 0, 0, uint64(0), uint64(0)
	open, branches := false, r.splits()
	for i, kid := range n.kids {
		visible := ^uint64(0)
		if i < len(r.heads) {
			visible = ^setOf(r.heads[i].params) | manyVariables
		}
		cost, holes, surprisal = cost+kid.cost, holes+kid.holes, surprisal+kid.surprisal
		free, mayUse = free|kid.free&visible, mayUse|kid.mayUse&visible
		open, branches = open || kid.open, branches || kid.branches
	}
	if r.op >= opVariable {
		free, mayUse = free|r.mask, mayUse|r.mask
	} else {
		bound := r.mask &^ manyVariables
		free, mayUse = free&^bound, mayUse&^bound
	}
	n.cost, n.holes, n.free, n.mayUse, n.branches, n.atom = cost, holes, free, mayUse, branches, nil
	n.open, n.surprisal = open || r.op == opCall || r.op == opQuantified, surprisal+n.ownSurprisal(open)
}

// firstHole returns the leftmost hole, or nil. But a block that is used through one
// name starts with that one's body, as the demands say nothing of the others before that.
func (n *node) firstHole() *node {
	if n.holes == 0 {
		return nil
	}
	for n.rule != nil {
		next := slices.IndexFunc(n.kids, func(kid *node) bool { return kid.holes > 0 })
		for i, h := range n.rule.heads {
			main := n.kids[len(n.rule.heads)]
			if n.kids[i].holes > 0 && main.holes == 0 && main.free&n.rule.mask == bit(h.name) {
				next = i
			}
		}
		n = n.kids[next]
	}
	return n
}

// part returns the operand of an ite or a let that the node lies in.
func (n *node) part() *node {
	for n.parent != nil && !n.parent.rule.splits() {
		n = n.parent
	}
	return n
}

// finishedLet returns the let whose last unfinished body was completed at n.
func (n *node) finishedLet() *node {
	if let := n.enclosingLet(); n.slot.inBody && let.finished() {
		return let
	}
	return nil
}

// finished reports whether the bodies of a let are complete.
func (n *node) finished() bool { return n.holes == n.kids[len(n.kids)-1].holes }

// settled reports whether the bodies of a let, and of those around it, are complete.
func (n *node) settled() bool { return n == nil || n.finished() && n.block.outer.settled() }

// definition finds what a name means below the let.
func (n *node) definition(name int) (let *node, index int) {
	for ; ; n = n.block.outer {
		for i, h := range n.rule.heads {
			if h.name == name {
				return n, i
			}
		}
	}
}

// expr returns the subtree with the cheapest trees in its holes.
func (n *node) expr() *logic.Expr {
	if n.rule == nil {
		return n.slot.cheapestExpr()
	}
	children := make([]*logic.Expr, len(n.kids))
	for i, kid := range n.kids {
		children[i] = kid.expr()
	}
	return n.rule.source.Op.With(children...)
}

func (s *slot) cheapestExpr() *logic.Expr {
	var children []*logic.Expr
	for _, kid := range s.cheapest.kids {
		children = append(children, kid.cheapestExpr())
	}
	return s.cheapest.source.Op.With(children...)
}
