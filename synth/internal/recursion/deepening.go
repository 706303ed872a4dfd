package recursion

import (
	"github.com/folk-synth/folk/internal/container"
	"github.com/folk-synth/folk/internal/rtg"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/task"
)

// A deepening search raises a bound on the cost. It tries every tree up to the bound,
// depth first. It fills only the holes that evaluation has met, and drops a tree
// as soon as its size and the labels that it must get wrong exceed the bound.
type deepening struct {
	*checker
	bank *bank // nil if equivalent trees are not to be merged
	// whole makes it fill the holes that do not matter as well.
	whole bool
	// bound is the cost being tried. Cheaper trees are known to fail, or unwanted.
	bound int
	// next is a cost above the bound that every tree dropped so far reaches.
	next int
	// oversized is set once a tree has been dropped for the limit on the size.
	oversized bool
	// accept is called with a solution, and reports whether that ends the search.
	accept func() bool
	memory int64 // left for remembering fixed points
}

// prove raises the bound step by step, so its first solution is a cheapest one.
func prove(job *task.Job, p *problem) {
	c := newChecker(job, p, true)
	s := &deepening{checker: c, bank: newBank(c, true), memory: job.Memory() / exploredParts}
	s.accept = func() bool {
		c.offer(job, c.tree.root.expr())
		return true
	}
	for s.bound = c.tree.root.cost; s.bound < rtg.Infinite; s.bound = s.next {
		s.bound = max(s.bound, job.State().LowerBound)
		job.Prove(s.bound)
		if s.bound > job.Ceiling() {
			return
		}
		s.bank.keepUp(s.bound)
		s.next = rtg.Infinite
		if s.visit(nil) {
			return
		}
	}
	if s.oversized {
		job.Prove(max(job.State().LowerBound, p.MaxSize+1))
		return
	}
	all := container.Indices[int](len(p.Examples))
	job.Refute(sched.Refutation{Reason: "every tree of the grammar fails on some example", Examples: all})
}

// visit explores the completions of the tree, whose last filled node is given.
// It reports whether the search has ended.
func (s *deepening) visit(filled *node) bool {
	root := s.tree.root
	switch {
	case root.cost > s.bound:
		s.next = min(s.next, root.cost)
		return false
	case root.cost > s.LargestSize(s.bound):
		s.oversized = true
		return false
	case root.holes == 0 && root.cost < s.bound && !s.Priced():
		return false
	}
	// A rule over nothing but holes seldom changes the verdict.
	if filled != nil && filled.holes > 0 {
		return s.fill(filled.firstHole())
	}
	v := s.assess(s.Allowance(root.cost, s.bound))
	const roomToPropagate = 2 // with less, the last body has fewer trees than tuples to probe
	if !v.refuted && !v.solved && s.bound-root.cost >= roomToPropagate {
		last := s.lastBody()
		v.refuted = last != nil && s.hopeless(last)
	}
	switch {
	case v.refuted && s.Priced():
		s.next = s.bound + 1
		return false
	case v.refuted:
		return false
	case v.solved && (root.holes == 0 || !s.whole):
		return s.accept()
	case v.solved:
		return s.fill(root.firstHole())
	case s.repeats(filled):
		return false
	case filled != nil && s.slices == nil && filled.part().holes > 0:
		return s.fill(filled.part().firstHole())
	}
	return s.fill(v.holes[0])
}

// fill tries everything in a hole, and leaves it open again.
func (s *deepening) fill(hole *node) bool {
	t, slot, used := s.tree, hole.slot, s.tree.used
	if s.bank != nil && s.slices != nil && slot.inBody {
		if b := hole.enclosingLet().block; b.explored == nil {
			b.explored = map[string]int{}
			defer s.release(b)
		}
	}
	ended := s.visitFillers(hole)
	// This spends work, so it must not be deferred: that would run after the job's end.
	t.used = used
	t.reopen(hole, slot.min)
	return ended
}

// visitFillers puts each tree of the bank in a hole, and then each rule.
func (s *deepening) visitFillers(hole *node) bool {
	t, slot := s.tree, hole.slot
	used, floor := t.used, 0
	if s.bank != nil {
		list := &s.bank.classes[slot.id]
		floor = list.depth + 1
		for _, entry := range list.entries {
			alive := t.graft(hole, entry)
			if alive && s.visit(hole) {
				return true
			}
			if alive && t.root.cost > s.LargestSize(s.bound) {
				break
			}
		}
		if s.bank.covers(slot) {
			return false
		}
	}
	for _, r := range slot.rules {
		t.used = used
		if len(r.kids) == 0 && r.cost < floor {
			continue
		}
		if t.expand(hole, r, floor) && s.visit(hole) {
			return true
		}
	}
	return false
}

// repeats reports whether the node has finished a block whose relations, on
// every example, an earlier and no costlier choice of its bodies gave as well.
// With whole relations a block's bodies are filled in a row, so nothing else in
// the tree has changed since, and every completion has had its equal.
func (s *deepening) repeats(filled *node) bool {
	if filled == nil || s.slices == nil || s.bank == nil {
		return false
	}
	let := filled.finishedLet()
	if let == nil {
		return false
	}
	b, meaning := let.block, s.slices.meaning(let)
	cost, seen := b.explored[string(meaning)]
	if seen && cost <= let.cost {
		return true
	}
	if !seen {
		bytes := int64(len(meaning) + mapEntryBytes)
		if bytes > s.memory || !s.meter.TryReserve(bytes) {
			return false
		}
		s.memory, b.bytes = s.memory-bytes, b.bytes+bytes
	}
	b.explored[string(meaning)] = let.cost
	return false
}

func (s *deepening) release(b *block) {
	s.meter.Reserve(-b.bytes)
	s.memory += b.bytes
	b.explored, b.bytes = nil, 0
}
