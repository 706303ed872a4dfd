package combine

import (
	"slices"

	"github.com/folk-synth/folk/internal/container"
	"github.com/folk-synth/folk/synth/internal/vector"
)

// A join is a rule for and or for or. It is right on some labels only if both
// operands are, and on the others if either is.
type join struct {
	*vector.Rule
	cell *vector.Cell
	both container.Bits
}

func (j *join) apply(left, right *part) *part {
	p := &part{size: j.Cost + left.size + right.size, right: make(container.Bits, len(j.both)), rule: j.Rule, operands: []*part{left, right}}
	for i, both := range j.both {
		p.right[i] = left.right[i]&right.right[i] | (left.right[i]|right.right[i])&^both
	}
	return p
}

func isJoin(rule *vector.Rule) bool {
	return rule.Connective == vector.And || rule.Connective == vector.Or
}

func (s *sample) joinsOf(cell *vector.Cell) []*join {
	joins, ok := s.joins[cell]
	if ok {
		return joins
	}
	for _, rule := range cell.Rules() {
		if isJoin(rule) {
			joins = append(joins, &join{rule, cell, s.needsBoth(cell, rule)})
		}
	}
	s.joins[cell] = joins
	return joins
}

// needsBoth finds the labels for which a rule needs both operands to be right, by
// applying it to operands of which one is. If there are none such, it is all one.
func (s *sample) needsBoth(cell *vector.Cell, rule *vector.Rule) container.Bits {
	both, open := slices.Clone(s.all), slices.Clone(s.all)
	lefts, rights := s.leavesOf(rule.Children[0]).parts, s.leavesOf(rule.Children[1]).parts
	result, right := make([]uint64, cell.Width()), s.newBits()
	probe := func(a, b *part) {
		s.meter.Spend(5 + len(open))
		if common := intersection(a.right, b.right); a.right.Common(open)+b.right.Common(open) == 2*common.Common(open) {
			return
		}
		s.worker.Apply(rule.Op, result, [][]uint64{a.cell.Vector(a.class), b.cell.Vector(b.class)}, 1)
		s.meaning.Right(right, result)
		for i := range open {
			differ := (a.right[i] ^ b.right[i]) & open[i]
			both[i] &^= differ & right[i]
			open[i] &^= differ
		}
	}
	for i := 0; i < max(len(lefts), len(rights)) && min(len(lefts), len(rights)) > 0 && !open.Empty(); i++ {
		probe(lefts[0], rights[min(i, len(rights)-1)])
		probe(lefts[min(i, len(lefts)-1)], rights[0])
	}
	return both
}

// cover enters Boolean combinations of parts: those that a beam search reaches, and
// where it stalls, those of the answers for two halves of the labels.
func (c *contest) cover(cell *vector.Cell, parts pool) {
	width := 2 * c.width
	if !slices.Equal(c.labels, c.all) {
		parts, width = c.narrow(parts, c.labels), max(1, width/8) // there are many subproblems
	}
	nearest := c.beamSearch(cell, parts, width)
	solved := c.best != nil && c.best.right.Contains(c.labels)
	if nearest != nil && !solved && (c.rate == forbidding || c.meter.Work < c.deadline) {
		c.divide(cell, parts, nearest)
	}
}

// divide splits the labels for which one operand of a join is enough, so that each
// operand answers for a part of them and for all the others. The first part is
// where the nearest tree is right, since such labels have something in common.
func (c *contest) divide(cell *vector.Cell, parts pool, nearest *part) {
	var chosen *join
	var either container.Bits
	worst := -1.0
	for _, j := range c.joinsOf(cell) {
		labels := difference(c.labels, j.both)
		if n := labels.Len(); n > 1 {
			if wrong := float64(n-labels.Common(nearest.right)) / float64(n); wrong > worst {
				chosen, either, worst = j, labels, wrong
			}
		}
	}
	if chosen == nil {
		return
	}
	first := intersection(either, nearest.right)
	// A lopsided split would make the recursion deep.
	if n := first.Len(); n == either.Len() || 4*n < either.Len() {
		first = firstHalf(either)
	}
	first.OrCommon(c.labels, chosen.both)
	left := c.solve(chosen.Children[0], first, parts, c.limit-float64(chosen.Cost+chosen.Children[1].MinSize))
	if left == nil {
		return
	}
	second := difference(difference(either, first), left.right)
	second.OrCommon(intersection(c.labels, chosen.both), left.right)
	right := c.solve(chosen.Children[1], second, parts, c.limit-float64(chosen.Cost)-c.price(left, first))
	if right != nil {
		c.enter(chosen.apply(left, right))
	}
}

func firstHalf(labels container.Bits) container.Bits {
	half, left := make(container.Bits, len(labels)), labels.Len()/2
	for label := range labels.All() {
		left--
		if left >= 0 {
			half.Add(label)
		}
	}
	return half
}
