package combine

import (
	"slices"

	"github.com/folk-synth/folk/synth/internal/vector"
)

// isChain reports whether the root is a join whose operands can be regrouped.
func isChain(n *node) bool {
	return isJoin(n.rule) && n.rule.Children[0] == n.cell && n.rule.Children[1] == n.cell
}

// factorings visits trees in which two operands of a join share what they have in
// common: f(a) or f(b) becomes f(a or b). Whether f distributes is not known, so
// these are only candidates.
func (d *descent) factorings(n *node, visit func(*node)) {
	if !isJoin(n.rule) {
		return
	}
	if !isChain(n) {
		if n.children[0].cell == n.cell {
			d.merges(n.children[0], n.children[1], visit)
		}
		return
	}
	operands := n.chain(n.rule, nil)
	for i := 0; i < len(operands) && d.meter.Work < d.deadline; i++ {
		for j := range i {
			d.meter.Spend(10)
			d.merges(operands[j], operands[i], func(merged *node) {
				rest := slices.Delete(slices.Clone(operands), i, i+1)
				rest[j] = merged
				visit(d.nest(n.cell, n.rule, rest))
			})
		}
	}
}

// merges visits the trees that are like a and b down to a place where those
// differ, and have a join of the two subtrees there.
func (d *descent) merges(a, b *node, visit func(*node)) {
	if a.rule != b.rule {
		return
	}
	d.mergeOperands(a, b.children, visit)
	if isChain(b) || b.rule.Symmetric {
		d.mergeOperands(a, []*node{b.children[1], b.children[0]}, visit)
	}
}

func (d *descent) mergeOperands(a *node, others []*node, visit func(*node)) {
	differing := -1
	for i, other := range others {
		if slices.Equal(a.children[i].vector, other.vector) {
			continue
		}
		if differing >= 0 {
			return
		}
		differing = i
	}
	if differing < 0 {
		return
	}
	left, right := a.children[differing], others[differing]
	wrap := func(below *node) { visit(d.withChild(a, differing, below)) }
	d.merges(left, right, wrap)
	for _, rule := range left.cell.Rules() {
		if isJoin(rule) && slices.Equal(rule.Children, []*vector.Cell{left.cell, right.cell}) {
			wrap(d.newNode(left.cell, rule, left, right))
		}
	}
}
