package combine

import (
	"math"
	"math/bits"
	"slices"

	"github.com/folk-synth/folk/internal/container"
	"github.com/folk-synth/folk/synth/internal/vector"
)

// A descent changes a tree in one place at a time, as long as its price falls.
// It applies the rules themselves, so it needs no law to hold.
type descent struct {
	*sample
	rate      float64
	tolerance int // no step may lose more
	classes   int // how many of the bank to try in a place
	deadline  int64

	size, lost int // of the whole tree
	right      container.Bits
}

// newDescent tries as many classes as let some work pay for a few passes over a tree.
func (s *sample) newDescent(root *node, rate float64, tolerance int, work int64) *descent {
	const passes, fewest = 8, 16
	d := &descent{sample: s, rate: rate, tolerance: tolerance, size: root.size, right: s.newBits(), deadline: s.meter.Work + work}
	s.meaning.Right(d.right, root.vector)
	d.lost = s.loss(d.right, s.all)
	effort := 1 + root.rule.Op.Effort()
	for n := range root.descendants() {
		effort += n.rule.Op.Effort()
	}
	// A class is lifted from each node, through about the logarithm of their number.
	effort *= 2 + bits.Len(uint(root.size))
	d.classes = max(fewest, int(work/passes/int64(effort)))
	return d
}

// sweep makes the best replacement in each place, from the root down.
func (d *descent) sweep(n *node, at *hole) *node {
	m := d.newMove()
	m.replace(n, at)
	if m.build != nil {
		n, d.size, d.lost = m.build(), m.size, m.lost
	}
	for i := range n.children {
		child := d.sweep(n.children[i], &hole{parent: n, index: i, above: at})
		if child != n.children[i] {
			n = d.withChild(n, i, child)
		}
	}
	return n
}

// steepest makes the best change of all places, again and again. It may also join
// a class to a subtree, which builds covers below the root.
func (d *descent) steepest(root *node) *node {
	for d.meter.Work < d.deadline {
		m := d.newMove()
		for n, at := range root.places() {
			if d.meter.Work < d.deadline {
				m.replace(n, at)
				m.join(n, at)
			}
		}
		if m.build == nil {
			break
		}
		root, d.size, d.lost = d.plug(m.at, m.build()), m.size, m.lost
	}
	return root
}

// A move is the best change found so far.
type move struct {
	*descent
	size, lost int // of the whole tree after it
	at         *hole
	build      func() *node
}

func (d *descent) newMove() *move { return &move{descent: d, size: d.size, lost: d.lost} }

// allowed returns the greatest loss with which a tree of a size is an improvement.
func (m *move) allowed(size int) int {
	return min(m.tolerance, m.lost+int(math.Ceil(float64(m.size-size)/m.rate))-1)
}

// try weighs n subtrees for a place, each of which gives the tree a size.
func (m *move) try(at *hole, vectors []uint64, n, size int, build func(i int) *node) {
	allowed := m.allowed(size)
	if allowed < 0 {
		return
	}
	roots, width := m.lift(at, vectors, n), m.meaning.Root().Width()
	for i := 0; i < n && allowed >= 0; i++ {
		if root := roots[i*width:][:width]; m.meaning.Within(root, allowed) {
			m.meaning.Right(m.right, root)
			m.size, m.lost, m.at = size, m.loss(m.right, m.all), at
			m.build, allowed = func() *node { return build(i) }, m.allowed(size)
		}
	}
	m.meter.Spend(10 * n)
}

// replace tries in the place of a subtree its descendants, its factorings, and the
// smallest classes.
func (m *move) replace(old *node, at *hole) {
	rest := m.descent.size - old.size
	tryNode := func(other *node) { m.try(at, other.vector, 1, rest+other.size, func(int) *node { return other }) }
	for below := range old.descendants() {
		if below.cell == old.cell {
			tryNode(below)
		}
	}
	if m.meter.Work > m.deadline {
		return
	}
	if at == nil || at.parent.rule != old.rule || !isChain(old) {
		m.factorings(old, tryNode)
	}
	m.eachBatch(old.cell, rest, func(vectors []uint64, from, n, size int) {
		m.try(at, vectors, n, size, func(i int) *node { return m.classNode(old.cell, from+i) })
	})
}

// join tries the smallest classes beside a subtree.
func (m *move) join(old *node, at *hole) {
	if m.descent.lost == 0 {
		return
	}
	var results []uint64
	for _, rule := range old.cell.Rules() {
		// In a chain, one place is as good as another.
		if !isJoin(rule) || rule.Children[0] != old.cell || at != nil && at.parent.rule == rule && isChain(at.parent) {
			continue
		}
		other, width := rule.Children[1], old.cell.Width()
		m.eachBatch(other, m.descent.size+rule.Cost, func(vectors []uint64, from, n, size int) {
			results = slices.Grow(results[:0], n*width)[:n*width]
			m.worker.Apply(rule.Op, results, [][]uint64{old.vector, vectors}, n)
			m.try(at, results, n, size, func(i int) *node { return m.newNode(old.cell, rule, old, m.classNode(other, from+i)) })
		})
	}
}

// eachBatch visits the classes of a cell that could be of use beside so many nodes,
// with the size of all together.
func (m *move) eachBatch(cell *vector.Cell, beside int, visit func(vectors []uint64, from, n, size int)) {
	for size := cell.MinSize; size <= cell.Largest() && m.allowed(size+beside) >= 0; size++ {
		level := cell.Level(size)
		for from, to := level.From, min(level.To, m.classes); from < to; {
			vectors, n := cell.Batch(from, to)
			visit(vectors, from, n, size+beside)
			from += n
		}
	}
}
