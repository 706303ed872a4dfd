package recursion

import (
	"slices"

	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/task"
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

	free     uint64 // the variables that it applies and does not bind
	open     bool   // it applies a definition or a second-order variable
	branches bool   // it holds an ite or a let

	block *block // of a let
	atom  *atom  // of a complete atom, once it has been looked up
}

// A block is what the evaluators keep about one let.
type block struct {
	outer   *node // the innermost let around it
	changed int   // when a body last changed
	pins    [][]int32
	pinned  int // the definition that has pins
	fixpoints
}

// A tree is a candidate whose holes are filled and emptied in stack order.
//
// With pruning on, it rejects the trees below. Among the cheapest solutions
// there is always one that passes: drop nothing, sort and regroup the operands
// from the root down, and replace each small enough subtree by the bank's
// equivalent. None of these steps changes the meaning or raises the cost.
//
//   - A binder whose variables do not occur, where the grammar lets its operand
//     stand in its place. That tree is cheaper, as no sort is empty.
//   - Operands of a symmetric rule, or of a chain of one, that are not in order
//     of cost and then of rank in the bank.
//   - A subtree that is built rule by rule although the bank covers its cost.
type tree struct {
	job     *task.Job
	root    *node
	nodes   []*node // the first used ones are in the tree
	used    int
	pruning bool
	clock   int
}

func newTree(job *task.Job, start *slot, pruning bool) *tree {
	t := &tree{job: job, pruning: pruning}
	t.root = t.grow(start, nil)
	return t
}

// grow returns a hole, or the rule of a slot that has only one.
func (t *tree) grow(s *slot, parent *node) *node {
	if t.used == len(t.nodes) {
		t.job.Reserve(200)
		t.nodes = append(t.nodes, &node{})
	}
	n := t.nodes[t.used]
	*n = node{slot: s, parent: parent, place: t.used, cost: s.min, holes: 1}
	if t.used++; len(s.rules) == 1 {
		t.derive(n, s.rules[0])
		t.summarise(n)
	}
	return n
}

func (t *tree) derive(n *node, r *rule) {
	t.job.Spend(40 + 20*len(r.kids))
	n.rule, n.kids = r, make([]*node, len(r.kids))
	if r.op == logic.KindLet {
		t.clock++
		n.block = &block{changed: t.clock, outer: n.scope()}
	}
	for i, s := range r.kids {
		n.kids[i] = t.grow(s, n)
	}
}

// scope returns the innermost let above the node.
func (n *node) scope() *node {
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
	*n = node{slot: n.slot, parent: n.parent, place: n.place, cost: cost, holes: 1}
	return t.propagate(n)
}

// propagate updates the nodes above n. After false they are stale, until the
// next change to n.
func (t *tree) propagate(n *node) bool {
	for ; n.parent != nil; n = n.parent {
		t.job.Spend(15)
		if above := n.parent; above.block != nil && n != above.kids[len(above.kids)-1] {
			t.clock++
			above.block.changed = t.clock
		}
		if !t.summarise(n.parent) {
			return false
		}
	}
	return true
}

// summarise sets a node's fields from its kids, and applies the pruning rules.
func (t *tree) summarise(n *node) bool {
	r := n.rule
	n.collect()
	if !t.pruning {
		return true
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
	return n.cost == least && (!r.droppable || n.kids[len(n.kids)-1].free&r.mask != 0)
}

func (n *node) collect() {
	r := n.rule
	n.cost, n.holes, n.free, n.atom = r.cost, 0, 0, nil
	n.open, n.branches = r.op == opCall || r.op == opQuantified, r.splits()
	for i, kid := range n.kids {
		free := kid.free
		if i < len(r.heads) {
			for _, p := range r.heads[i].params {
				free &^= bit(p) &^ manyVariables
			}
		}
		n.cost, n.holes, n.free = n.cost+kid.cost, n.holes+kid.holes, n.free|free
		n.open, n.branches = n.open || kid.open, n.branches || kid.branches
	}
	if r.op >= opVariable {
		n.free |= r.mask
	} else {
		n.free &^= r.mask &^ manyVariables
	}
}

// firstHole returns the leftmost hole, or nil.
func (n *node) firstHole() *node {
	if n.holes == 0 {
		return nil
	}
	for n.rule != nil {
		n = n.kids[slices.IndexFunc(n.kids, func(kid *node) bool { return kid.holes > 0 })]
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
	if let := n.scope(); n.slot.inBody && let.finished() {
		return let
	}
	return nil
}

// finished reports whether the bodies of a let are complete.
func (n *node) finished() bool { return n.holes == n.kids[len(n.kids)-1].holes }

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

// mix adds a number to a hash.
func mix(hash, n uint64) uint64 {
	hash = (hash ^ n + 0x9e3779b97f4a7c15) * 0xbf58476d1ce4e5b9
	return hash ^ hash>>29
}
