package combine

import (
	"math"

	"github.com/folk-synth/folk/synth/internal/objective"
)

// shrink returns a tree that is no dearer, and has no subtree that it does not
// need. Within a tolerance the loss is free.
func (s *sample) shrink(root *node, tolerance int, work int64) *node {
	rate := s.rate
	if tolerance < objective.Unlimited {
		rate = 1 / float64(tolerance+1)
	}
	for d := s.newDescent(root, rate, tolerance, work); ; {
		smaller := d.sweep(root, nil)
		if smaller == root {
			return root
		}
		root = smaller
	}
}

// rebuild cuts random operands from joins and lets the tree grow again. That reaches
// parts that are too large for the bank, a few nodes at a time. It returns nil if
// there is no join.
func (s *sample) rebuild(root *node, work int64) *node {
	type cut struct {
		at   *hole
		kept *node
	}
	const mostCuts = 3 // one is mostly undone, and many leave little to build on
	whole := root
	for range 1 + s.random.IntN(mostCuts) {
		var cuts []cut
		for n, at := range root.places() {
			for _, kept := range n.children {
				if isJoin(n.rule) && kept.cell == n.cell {
					cuts = append(cuts, cut{at, kept})
				}
			}
		}
		if len(cuts) > 0 {
			c := cuts[s.random.IntN(len(cuts))]
			root = s.plug(c.at, c.kept)
		}
	}
	if root == whole {
		return nil
	}
	return s.grow(root, work)
}

// grow lowers the loss of a tree within some work. It takes the cheap gains first,
// by raising the rate step by step from a random one.
func (s *sample) grow(root *node, work int64) *node {
	const lowest, highest = 0.5, 64 // nodes for one label
	deadline := s.meter.Work + work
	for rate := math.Ldexp(lowest, s.random.IntN(4)); s.meter.Work < deadline; rate *= 4 {
		d := s.newDescent(root, min(rate, s.rate), objective.Unlimited, work/4)
		d.deadline = deadline
		root = d.steepest(root)
		if d.lost == 0 || rate >= min(s.rate, highest) {
			break
		}
	}
	return root
}
