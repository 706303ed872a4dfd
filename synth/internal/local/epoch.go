package local

import (
	"math"
	"slices"
	"sync/atomic"

	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/sample"
	"github.com/folk-synth/folk/synth/internal/table"
	"github.com/folk-synth/folk/synth/internal/task"
)

// An epoch is the stages of the search on one sample, with its walkers and what
// they share.
type epoch struct {
	*search
	data  *table.Data
	goals []sample.Constraint // those of the sample, after [propagate]
	seed  *logic.Expr
	from  *Checkpoint
	// scale turns a loss on the sample into a guess of the whole loss.
	scale   float64
	walkers []*walker

	bytes  atomic.Int64
	pools  cache[poolKey, *pool]
	tables cache[tableKey, *[2][]uint64]
}

// The sizes of a sample. The first is enough to steer by, and a task that is not
// much larger is taken whole, since each new sample builds everything anew. The
// largest lets weighted errors be counted in 16 bits.
const firstSample, smallTask, largestSample = 96, 256, 2000

func (s *search) newEpoch(job *task.Job, constraints []int, seed *logic.Expr, from *Checkpoint) *epoch {
	job.Spend(1000 * len(constraints))
	data := table.NewData(sample.New(s.task, constraints), s.variables)
	scale := max(1, float64(s.task.Constraints())/float64(max(1, len(constraints))))
	return &epoch{search: s, data: data, goals: propagate(data.Sample), seed: seed, from: from, scale: scale}
}

// propagate turns an implication into a demand on one side if the demands decide
// the other. Else a formula could meet a whole chain by failing at its first link.
func propagate(s *sample.Sample) []sample.Constraint {
	goals := slices.Clone(s.Constraints)
	demanded := map[sample.Demand]bool{}
	excluded := func(d sample.Demand) bool { return demanded[sample.Demand{Input: d.Input, Want: 1 - d.Want}] }
	for changed := s.Task.Strict() && len(s.Task.Implications) > 0; changed; {
		changed = false
		for i := range goals {
			c := &goals[i]
			at := slices.IndexFunc(c.Any, excluded)
			if len(c.Any) == 2 && at >= 0 {
				c.Any = c.Any[1-at:][:1]
			}
			if len(c.Any) == 1 && !demanded[c.Any[0]] {
				demanded[c.Any[0]], changed = true, true
			}
		}
	}
	return goals
}

// whole reports whether the sample has all constraints.
func (e *epoch) whole() bool { return len(e.data.Constraints) == e.task.Constraints() }

func (e *epoch) memory() int64 {
	bytes := e.bytes.Load()
	for _, w := range e.walkers {
		bytes += w.meter.Bytes
	}
	return bytes
}

// run has the walkers go through a stage.
func (e *epoch) run(job *task.Job, st stage) {
	for len(e.walkers) < st.walkers {
		e.walkers = append(e.walkers, &walker{epoch: e, index: len(e.walkers)})
	}
	e.shareMining()
	job.Fork(st.walkers, func(i int, child *task.Job) bool {
		w := e.walkers[i]
		w.run(child, st)
		return w.interrupts()
	})
}

// interrupted reports whether a walker has ended the last stage for all. The others
// were stopped in the middle of a move, so the epoch cannot go on.
func (e *epoch) interrupted() bool { return slices.ContainsFunc(e.walkers, (*walker).interrupts) }

// next returns the epoch of the next stage.
func (e *epoch) next(job *task.Job) *epoch {
	constraints, seed := e.ids(), e.seed
	// Errors that are allowed show no single example to be missing, so the sample grows.
	grows := !e.task.Strict() && !e.whole() && len(constraints) < largestSample
	if !e.interrupted() && !grows {
		return e
	}
	var refuted *refuted
	for _, w := range e.walkers {
		if w.refuted != nil && (refuted == nil || w.refuted.cost < refuted.cost) {
			refuted = w.refuted
		}
	}
	if grows {
		constraints = append(constraints, e.more(len(constraints)/2)...)
	}
	if refuted != nil {
		seed, constraints = refuted.formula, append(constraints, refuted.counterexamples...)
	}
	constraints = distinct(constraints)
	next := e.newEpoch(job, constraints[max(0, len(constraints)-largestSample):], seed, new(e.checkpoint()))
	if refuted != nil && !e.task.Strict() && !next.whole() {
		next.scale = refuted.scaleOn(next.data.Sample)
	}
	return next
}

func (e *epoch) ids() []int {
	var ids []int
	for _, c := range e.data.Constraints {
		ids = append(ids, c.ID)
	}
	return ids
}

// more picks up to n constraints outside the sample, or all that there are if those
// are not many more.
func (e *epoch) more(n int) []int {
	inside := e.inside()
	spread := slices.DeleteFunc(sample.Spread(e.task, len(inside)+2*n), func(id int) bool { return inside[id] })
	if len(inside)+len(spread) == e.task.Constraints() {
		return spread
	}
	return evenly(spread, n)
}

func (e *epoch) inside() map[int]bool {
	inside := map[int]bool{}
	for _, c := range e.data.Constraints {
		inside[c.ID] = true
	}
	return inside
}

// evenly picks up to n items at equal distances.
func evenly(items []int, n int) []int {
	n = min(n, len(items))
	picked := make([]int, n)
	for i := range picked {
		picked[i] = items[int64(i)*int64(len(items))/int64(n)]
	}
	return picked
}

// distinct keeps the first of equal items.
func distinct(items []int) []int {
	seen := map[int]bool{}
	return slices.DeleteFunc(items, func(item int) bool {
		old := seen[item]
		seen[item] = true
		return old
	})
}

// A refuted formula did better on the sample than it does on the task.
type refuted struct {
	formula         *logic.Expr
	counterexamples []int // some that are outside the sample
	// Where errors are allowed, all the constraints that it does not meet, and its
	// size plus their number.
	unmet []int
	cost  int
}

// scaleOn measures the scale of a sample. The ratio of the sizes would be wrong,
// since a sample favours rare labels and counterexamples.
func (r *refuted) scaleOn(s *sample.Sample) float64 {
	inside := 0
	for _, c := range s.Constraints {
		if _, found := slices.BinarySearch(r.unmet, c.ID); found {
			inside++
		}
	}
	return float64(len(r.unmet)+1) / float64(inside+1)
}

// cost guesses what a formula costs from its loss on the sample. It is infinite
// if the formula seems to be no solution.
func (e *epoch) cost(size, loss int) int {
	cost, ok := e.task.Cost(size, int(min(float64(loss)*e.scale, math.MaxInt32)))
	if !ok {
		return math.MaxInt
	}
	return cost
}
