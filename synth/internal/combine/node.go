package combine

import (
	"iter"
	"slices"

	"github.com/folk-synth/folk/synth/internal/vector"
)

// A node is an immutable tree with its vector.
type node struct {
	cell     *vector.Cell
	rule     *vector.Rule
	children []*node
	vector   []uint64
	size     int
}

func (s *sample) newNode(cell *vector.Cell, rule *vector.Rule, children ...*node) *node {
	n := &node{cell: cell, rule: rule, children: children, vector: make([]uint64, cell.Width()), size: rule.Cost}
	args := make([][]uint64, len(children))
	for i, child := range children {
		args[i], n.size = child.vector, n.size+child.size
	}
	s.worker.Apply(rule.Op, n.vector, args, 1)
	s.meter.Spend(200 + cell.Width())
	return n
}

func (s *sample) nodeOf(cell *vector.Cell, t *vector.Tree) *node {
	children := make([]*node, len(t.Children))
	for i, child := range t.Children {
		children[i] = s.nodeOf(t.Rule.Children[i], child)
	}
	return s.newNode(cell, t.Rule, children...)
}

func (n *node) tree() *vector.Tree {
	t := &vector.Tree{Rule: n.rule}
	for _, child := range n.children {
		t.Children = append(t.Children, child.tree())
	}
	return t
}

func (s *sample) withChild(n *node, i int, child *node) *node {
	children := slices.Clone(n.children)
	children[i] = child
	return s.newNode(n.cell, n.rule, children...)
}

// descendants yields the proper subtrees.
func (n *node) descendants() iter.Seq[*node] {
	return func(yield func(*node) bool) { n.walk(yield) }
}

func (n *node) walk(yield func(*node) bool) bool {
	for _, child := range n.children {
		if !yield(child) || !child.walk(yield) {
			return false
		}
	}
	return true
}

// A hole is a place in a tree, with the way up from it. The root's is nil.
type hole struct {
	parent *node
	index  int
	above  *hole
	// results is scratch for a batch of the parent's vectors.
	results []uint64
	args    [][]uint64
}

// lift returns the vectors of the whole tree with each of n vectors in a hole. They
// are valid until the next call.
func (s *sample) lift(h *hole, vectors []uint64, n int) []uint64 {
	for ; h != nil; h = h.above {
		rule, width, last := h.parent.rule, h.parent.cell.Width(), len(h.parent.children)-1
		h.results, h.args = slices.Grow(h.results[:0], n*width)[:n*width], h.args[:0]
		for _, child := range h.parent.children {
			h.args = append(h.args, child.vector)
		}
		if h.index == last || rule.Symmetric {
			h.args[h.index] = h.args[last]
			h.args[last] = vectors
			s.worker.Apply(rule.Op, h.results, h.args, n)
		} else {
			below := rule.Children[h.index].Width()
			for i := range n {
				h.args[h.index] = vectors[i*below:][:below]
				s.worker.Apply(rule.Op, h.results[i*width:][:width], h.args, 1)
			}
		}
		s.meter.Spend(30)
		vectors = h.results
	}
	return vectors
}

// chain lists the operands of a nest of one rule whose operands are of its own cell.
func (n *node) chain(rule *vector.Rule, operands []*node) []*node {
	if n.rule != rule {
		return append(operands, n)
	}
	return n.children[1].chain(rule, n.children[0].chain(rule, operands))
}

// nest is the inverse of chain.
func (s *sample) nest(cell *vector.Cell, rule *vector.Rule, operands []*node) *node {
	if len(operands) == 1 {
		return operands[0]
	}
	half := len(operands) / 2 // a shallow tree is quick to lift through
	return s.newNode(cell, rule, s.nest(cell, rule, operands[:half]), s.nest(cell, rule, operands[half:]))
}

func (s *sample) classNode(cell *vector.Cell, class int) *node {
	return s.nodeOf(cell, cell.Tree(class))
}

// partOf returns a tree of the root as a part.
func (s *sample) partOf(n *node) *part {
	p := &part{size: n.size, right: s.newBits(), given: n.tree()}
	s.meaning.Right(p.right, n.vector)
	return p
}

// places yields each subtree with its place, from the root down.
func (n *node) places() iter.Seq2[*node, *hole] {
	return func(yield func(*node, *hole) bool) { n.visit(nil, yield) }
}

func (n *node) visit(at *hole, yield func(*node, *hole) bool) bool {
	if !yield(n, at) {
		return false
	}
	for i, child := range n.children {
		if !child.visit(&hole{parent: n, index: i, above: at}, yield) {
			return false
		}
	}
	return true
}

// plug returns the whole tree with a subtree in a hole.
func (s *sample) plug(h *hole, n *node) *node {
	for ; h != nil; h = h.above {
		n = s.withChild(h.parent, h.index, n)
	}
	return n
}
