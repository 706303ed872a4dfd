package guarded

import (
	"github.com/folk-synth/folk/internal/container"
	"github.com/folk-synth/folk/logic"
)

// A tree is a derivation. It is immutable, so trees share parts.
type tree struct {
	rule     *rule
	operands []*tree
	size     int
	nodes    int
	sum      uint64 // of the hashes of the operands, or of theirs in a run of one connective
	// An evaluated tree has its vector on a layer, and so have its operands.
	layer  *layer
	vector container.Bits
}

func newTree(r *rule, operands []*tree) *tree {
	t := &tree{rule: r, operands: operands, size: r.cost, nodes: 1}
	for i, operand := range operands {
		t.size += operand.size
		t.nodes += operand.nodes
		switch {
		case !r.commutes():
			t.sum += container.Mix(operand.fingerprint(), uint64(i))
		case operand.rule == r:
			t.sum += operand.sum
		default:
			t.sum += operand.fingerprint()
		}
	}
	return t
}

// fingerprint is a hash that ignores the order and grouping of commuting operands.
func (t *tree) fingerprint() uint64 { return container.Mix(t.sum, uint64(t.rule.number)) }

// bare returns the tree without vectors, so that their layers can be freed.
func (t *tree) bare() *tree {
	operands := make([]*tree, len(t.operands))
	for i, operand := range t.operands {
		operands[i] = operand.bare()
	}
	return newTree(t.rule, operands)
}

func (t *tree) expr() *logic.Expr {
	operands := make([]*logic.Expr, len(t.operands))
	for i, operand := range t.operands {
		operands[i] = operand.expr()
	}
	return t.rule.spell(operands...)
}

// evaluate returns the tree with its vectors on a layer. Parts that have them
// already are kept.
func (n *neighbourhood) evaluate(t *tree, l *layer) *tree {
	if t.layer == l {
		return t
	}
	e := &tree{rule: t.rule, size: t.size, nodes: t.nodes, sum: t.sum, layer: l, vector: make(container.Bits, l.words())}
	args := make([][]uint64, len(t.operands))
	e.operands = make([]*tree, len(t.operands))
	for i, operand := range t.operands {
		e.operands[i] = n.evaluate(operand, n.below(l, t.rule))
		args[i] = e.operands[i].vector
	}
	n.meter.Spend(300 + 2*l.words())
	n.worker.Apply(n.op(l, t.rule), e.vector, args, 1)
	return e
}
