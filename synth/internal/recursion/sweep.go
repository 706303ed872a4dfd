package recursion

import (
	"github.com/folk-synth/folk/internal/rtg"
	"github.com/folk-synth/folk/synth/internal/sched"
)

// A sweep tries every tree up to a cost, depth first. It fills only the holes
// that evaluation has met, and drops a tree as soon as the examples refute it.
type sweep struct {
	*judge
	bank *bank // nil if equivalent trees are not to be merged
	// whole makes it fill the holes that do not matter as well.
	whole bool
	// bound is the cost being tried. Cheaper trees are known to fail, or unwanted.
	bound int
	// next is the least cost above the bound that a tree has been dropped for.
	next int
	// accept is called with a solution, and reports whether that ends the sweep.
	accept func() bool
	memory int64 // left for remembering fixed points
}

// prove sweeps by rising cost, so its first solution is a cheapest one.
func prove(job *worker, p *problem) {
	j := newJudge(job, p, newTree(job, p.slots[0], true))
	s := &sweep{judge: j, bank: newBank(j, true), memory: job.MemoryLimit() / 16}
	s.accept = func() bool {
		j.offer()
		return true
	}
	for s.bound = j.tree.root.cost; s.bound < rtg.Infinite; s.bound = s.next {
		s.bound = max(s.bound, job.State().LowerBound)
		if job.Prove(s.bound); s.bound > job.Ceiling() {
			return
		}
		s.bank.keepUp(s.bound)
		if s.next = rtg.Infinite; s.visit(nil) {
			return
		}
	}
	all := make([]int, len(p.Examples))
	for i := range all {
		all[i] = i
	}
	job.Refute(sched.Refutation{Reason: "every tree of the grammar fails on some example", Examples: all})
}

// visit explores the completions of the tree, whose last filled node is given.
// It reports whether the sweep has ended.
func (s *sweep) visit(filled *node) bool {
	root := s.tree.root
	if root.cost > s.bound {
		s.next = min(s.next, root.cost)
		return false
	}
	if root.holes == 0 && root.cost < s.bound {
		return false
	}
	// A rule over nothing but holes seldom changes the verdict.
	if filled != nil && filled.holes > 0 {
		return s.fill(filled.firstHole())
	}
	v := s.assess()
	switch {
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

// fill tries everything in a hole.
func (s *sweep) fill(hole *node) bool {
	t, slot := s.tree, hole.slot
	used, floor := t.used, 0
	defer func() {
		t.used = used
		t.reopen(hole, slot.min)
	}()
	if s.bank != nil && s.slices != nil && slot.inBody {
		if b := hole.scope().block; b.explored == nil {
			b.explored = map[string]int{}
			defer s.release(b)
		}
	}
	if s.bank != nil {
		shelf := &s.bank.shelves[slot.id]
		floor = shelf.depth + 1
		for _, entry := range shelf.entries {
			alive := t.graft(hole, entry)
			if alive && s.visit(hole) {
				return true
			}
			if alive && t.root.cost > s.bound {
				break
			}
		}
		if s.bank.covers(slot) {
			return false
		}
	}
	for _, r := range slot.rules {
		if t.used = used; len(r.kids) == 0 && r.cost < floor {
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
// With whole relations holes are filled from left to right, so nothing else in
// the tree has changed since, and every completion has had its equal.
func (s *sweep) repeats(filled *node) bool {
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
	if bytes := int64(len(meaning) + 64); !seen && bytes <= s.memory && s.job.TryReserve(bytes) {
		s.memory, b.bytes, seen = s.memory-bytes, b.bytes+bytes, true
	}
	if seen {
		b.explored[string(meaning)] = let.cost
	}
	return false
}

func (s *sweep) release(b *block) {
	s.job.Reserve(-b.bytes)
	s.memory += b.bytes
	b.explored, b.bytes = nil, 0
}
