package local

import (
	"slices"

	"github.com/folk-synth/folk/synth/internal/mine"
	"github.com/folk-synth/folk/synth/internal/sample"
	"github.com/folk-synth/folk/synth/internal/task"
)

// A Checkpoint is what a search has learned that stays of use when examples are
// added. The zero value has nothing. What it refers to is never changed, so several
// searches may start from copies of one.
type Checkpoint struct {
	// constraints is the sample, of a task that had so many demands and implications.
	constraints           []int
	demands, implications int
	pools                 [miners]mine.Pool
}

func (e *epoch) checkpoint() Checkpoint {
	c := Checkpoint{e.ids(), len(e.task.Demands), len(e.task.Implications), e.from.pools}
	for i, w := range e.walkers[:min(miners, len(e.walkers))] {
		if w.miner != nil {
			c.pools[i] = w.miner.Pool()
		}
	}
	return c
}

// sample picks the first constraints to search on: the examples that mattered
// before, and some of those that have come since.
func (c *Checkpoint) sample(t *task.Task) []int {
	switch {
	case t.Constraints() <= smallTask:
		return sample.Spread(t, smallTask)
	case c.constraints == nil && t.Strict():
		return sample.Spread(t, firstSample)
	case c.constraints == nil:
		return sample.Spread(t, smallTask)
	}
	constraints := slices.Clone(c.constraints)
	for i, id := range constraints {
		if id >= c.demands { // implications are numbered after the demands
			constraints[i] += len(t.Demands) - c.demands
		}
	}
	var added []int
	for id := c.demands; id < t.Constraints(); id++ {
		if id < len(t.Demands) || id >= len(t.Demands)+c.implications {
			added = append(added, id)
		}
	}
	constraints = append(constraints, evenly(added, firstSample)...)
	return constraints[max(0, len(constraints)-largestSample):]
}
