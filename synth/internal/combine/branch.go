package combine

import (
	"cmp"
	"math"
	"slices"

	"github.com/folk-synth/folk/internal/container"
	"github.com/folk-synth/folk/synth/internal/vector"
)

// A condition sends labels to the two branches of a rule. Where it has no value
// it sends them to neither.
type condition struct {
	*part
	yes, no container.Bits
}

// conditions holds the distinct conditions of a rule, smallest first.
type conditions struct {
	list   []condition
	seen   map[uint64]bool
	levels int
	// probed is how many labels had a right and a wrong leaf when the list was begun.
	probed, round int
	bytes         int64
}

// conditionsOf finds out where a condition sends each label, by applying the rule
// to a branch that is right and one that is wrong.
func (s *sample) conditionsOf(rule *vector.Rule) []condition {
	c := s.conditions[rule]
	if c != nil && c.round == s.round {
		return c.list
	}
	then, otherwise := s.leavesOf(rule.Children[1]), s.leavesOf(rule.Children[2])
	if then.good == nil || otherwise.good == nil {
		return nil
	}
	probed := then.everRight.Len() + then.everWrong.Len() + otherwise.everRight.Len() + otherwise.everWrong.Len()
	if c == nil || c.probed != probed {
		if c != nil {
			s.meter.Reserve(-c.bytes)
		}
		c = &conditions{seen: map[uint64]bool{}, probed: probed}
		s.conditions[rule] = c
	}
	c.round = s.round
	cell, levels := rule.Children[0], s.levelsOf(rule.Children[0])
	result, args, sides := make([]uint64, len(then.good)), make([][]uint64, 3), make(container.Bits, 2*len(s.all))
	probe := func(dst container.Bits, first, second []uint64) {
		args[1], args[2] = first, second
		s.worker.Apply(rule.Op, result, args, 1)
		s.meaning.Right(dst, result)
	}
	for ; c.levels < len(levels); c.levels++ {
		level := levels[c.levels]
		for class := level.From; class < level.To; class++ {
			args[0] = cell.Vector(class)
			probe(sides[:len(s.all)], then.good, otherwise.bad)
			probe(sides[len(s.all):], then.bad, otherwise.good)
			s.meter.Spend(100 + 2*len(result))
			key, bytes := container.Hash(sides), partBytes+8*len(sides)
			if c.seen[key] || !s.reserve(bytes) {
				continue
			}
			kept := slices.Clone(sides)
			c.seen[key], c.bytes = true, c.bytes+int64(bytes)
			c.list = append(c.list, condition{&part{size: level.Size, cell: cell, class: class}, kept[:len(s.all)], kept[len(s.all):]})
		}
	}
	return c.list
}

// branch enters decision trees. Each branch of an ite answers only for the labels
// that reach it, so the cheapest tree is made of the cheapest for the two parts.
func (c *contest) branch(rule *vector.Rule, parts pool) {
	then, otherwise := rule.Children[1], rule.Children[2]
	for rank, test := range c.promising(rule, parts, c.limit-float64(rule.Cost+then.MinSize+otherwise.MinSize)) {
		if rank > 0 && c.meter.Work > c.deadline {
			c.narrowed = true
			break
		}
		yes, no := intersection(c.labels, test.yes), intersection(c.labels, test.no)
		lost := difference(c.labels, yes)
		room := c.limit - float64(rule.Cost+test.size) - c.rate*float64(c.loss(no, lost))
		first := c.solve(then, yes, parts, room-float64(otherwise.MinSize))
		if first == nil {
			continue
		}
		second := c.solve(otherwise, no, parts, room-c.price(first, yes))
		if second == nil {
			continue
		}
		right := intersection(first.right, test.yes)
		right.OrCommon(second.right, test.no)
		c.enter(&part{size: rule.Cost + test.size + first.size + second.size, right: right, rule: rule, operands: []*part{test.part, first, second}})
	}
}

// promising lists the conditions up to a size that split the labels best: those
// that leave the least entropy in which leaf answers for a label.
func (c *contest) promising(rule *vector.Rule, parts pool, size float64) []*condition {
	if size < float64(rule.Children[0].MinSize) {
		return nil
	}
	groups, reachable := c.groupByLeaf(rule, parts)
	count := reachable.Len()
	unreachable := c.rate * float64(c.loss(reachable, c.labels))
	type scored struct {
		*condition
		entropy float64
	}
	var ranked []scored
	conditions, seen, side := c.conditionsOf(rule), map[uint64]bool{}, c.newBits()
	for i := 0; i < len(conditions) && float64(conditions[i].size)+unreachable <= size; i++ {
		test := &conditions[i]
		c.meter.Spend(10 + 2*len(reachable))
		yes, no := test.yes.Common(reachable), test.no.Common(reachable)
		if yes == 0 || no == 0 || yes == count || no == count || c.rate*float64(count-yes-no) > size {
			continue
		}
		copy(side, test.yes)
		side.And(reachable)
		key := container.Hash(side)
		c.meter.Spend(50)
		if seen[key] {
			continue
		}
		// A node is taken for half a bit, which breaks ties in favour of small conditions.
		entropy := information(yes) + information(no) + float64(test.size)/2
		entropy += float64(max(0, count-yes-no)) * math.Log2(float64(1+len(groups))) // a lost label is no gain
		for _, group := range groups {
			entropy -= information(test.yes.Common(group)) + information(test.no.Common(group))
		}
		seen[key], ranked = true, append(ranked, scored{test, entropy})
		c.meter.Spend(100 + 30*len(groups))
	}
	slices.SortStableFunc(ranked, func(a, b scored) int {
		c.meter.Spend(10)
		return cmp.Compare(a.entropy, b.entropy)
	})
	c.narrowed = c.narrowed || len(ranked) > c.width
	var best []*condition
	for _, test := range ranked[:min(len(ranked), c.width)] {
		best = append(best, test.condition)
	}
	return best
}

func information(n int) float64 { return float64(n) * math.Log2(float64(max(n, 1))) }

// groupByLeaf covers the labels greedily with the leaves of a rule's branches, as
// far as those reach.
func (c *contest) groupByLeaf(rule *vector.Rule, parts pool) (groups []container.Bits, reachable container.Bits) {
	rest := slices.Clone(c.labels)
	for !rest.Empty() {
		var widest container.Bits
		most := 0
		for _, branch := range slices.Compact(slices.Clone(rule.Children[1:])) {
			for _, leaf := range parts(branch) {
				if n := leaf.right.Common(rest); n > most {
					widest, most = leaf.right, n
				}
			}
			c.meter.Spend(100 + len(parts(branch))*(5+len(rest)))
		}
		if widest == nil {
			break
		}
		groups = append(groups, intersection(rest, widest))
		rest.AndNot(widest)
	}
	return groups, difference(c.labels, rest)
}
