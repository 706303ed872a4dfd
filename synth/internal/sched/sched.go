// Package sched runs several engines on one problem, by work instead of by the
// clock.
//
// Time passes in rounds. In a round every job runs until it has spent its share
// of a quantum of work; several may run at once. What they report is merged
// between rounds, in a fixed order, and only then do the others see it. So the
// course of a run does not depend on the number of workers or on timing.
package sched

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync/atomic"
)

// Unbounded is the cost limit when there is none.
const Unbounded = math.MaxInt / 8

// Rounds start short, so that easy problems end early, and grow until the wait
// between them is negligible. A unit of work is meant to take about 1 ns.
const (
	firstQuantum = 60_000
	lastQuantum  = 12_000_000
)

// A Stop tells why a run ended.
type Stop int

// The reasons to stop.
const (
	Running     Stop = iota
	Settled          // the best solution is minimal, or there is none
	FirstFound       // Config.First
	Cancelled        // by the context
	OutOfMemory      // Config.Memory
	CostLimit        // Config.MaxCost
	Exhausted        // every engine has returned, or Config.Work is spent
)

// An Engine searches for solutions of type S, or for proofs about them.
type Engine[S any] struct {
	Share int // its work per round, in percent of a quantum
	Run   func(*Job[S])
}

// A Refutation proves that there is no solution.
type Refutation struct {
	Reason   string
	Examples []int // these alone admit none
}

// A State is what a run has established.
type State[S any] struct {
	Found      bool
	Best       S
	Cost       int // of Best
	LowerBound int
	Refutation *Refutation
	Stop       Stop

	Work, Classes      int64
	Memory, PeakMemory int64
}

// A Config holds the limits and hooks of a run.
type Config[S any] struct {
	Workers    int
	Memory     int64
	MaxCost    int   // costlier solutions are ignored; 0 means no limit
	Work       int64 // 0 means no limit
	First      bool
	LowerBound int // known beforehand
	// Verify checks a solution before it becomes the best. An error ends the run.
	Verify func(ctx context.Context, solution S, cost int) error
	// Observe, if set, is called after each round but the last.
	Observe func(State[S])
}

type run[S any] struct {
	Config[S]
	ctx   context.Context
	state State[S]
	jobs  []*Job[S]
	// paused receives a job when its turn is over.
	paused chan *Job[S]

	memory      atomic.Int64
	outOfMemory atomic.Bool
}

// Run runs the engines until the problem is settled or a limit comes. None of
// them is still running when it returns.
func Run[S any](ctx context.Context, config Config[S], engines ...Engine[S]) (State[S], error) {
	r := &run[S]{Config: config, ctx: ctx, paused: make(chan *Job[S])}
	r.Workers, r.MaxCost = max(1, r.Workers), cmp.Or(r.MaxCost, Unbounded)
	r.Memory = min(r.Memory, math.MaxInt64/4) // so that sums of reservations do not overflow
	r.state.LowerBound = max(1, config.LowerBound)
	for _, engine := range engines {
		r.jobs = append(r.jobs, r.newJob(nil, float64(engine.Share)/100, engine.Run))
	}
	defer func() {
		for _, j := range r.jobs {
			r.kill(j)
		}
	}()
	for quantum := int64(firstQuantum); ; quantum = min(lastQuantum, quantum+quantum/6) {
		r.round(quantum)
		if err := r.merge(); err != nil {
			return r.state, err
		}
		if r.state.Stop = r.stop(); r.state.Stop != Running {
			return r.state, nil
		}
		if r.Observe != nil {
			r.Observe(r.state)
		}
	}
}

func (r *run[S]) round(quantum int64) {
	var ready []*Job[S]
	for _, j := range r.jobs {
		if j.parent != nil {
			j.share = j.parent.share / float64(j.parent.children)
		}
		if j.children == 0 {
			// Work beyond its credit is a debt that the job sits out.
			if j.credit = min(j.credit, 0) + int64(j.share*float64(quantum)) + 1; j.credit > 0 {
				ready = append(ready, j)
			}
		}
	}
	// Long turns go first, so that the workers end together. The clock may decide
	// this, since jobs do not see each other within a round.
	slices.SortStableFunc(ready, func(a, b *Job[S]) int { return cmp.Compare(float64(b.credit)*b.pace, float64(a.credit)*a.pace) })
	running := 0
	for _, j := range ready {
		if running == r.Workers {
			<-r.paused
			running--
		}
		if r.ctx.Err() != nil || r.outOfMemory.Load() {
			break
		}
		running++
		j.resume()
	}
	for range running {
		<-r.paused
	}
}

// merge takes in the jobs' reports, and starts and ends their children.
func (r *run[S]) merge() error {
	state := &r.state
	var best *Job[S]
	for _, j := range r.jobs {
		state.Work, state.Classes = state.Work+j.work, state.Classes+j.classes
		state.LowerBound = max(state.LowerBound, j.lowerBound)
		state.Refutation = cmp.Or(state.Refutation, j.refutation)
		if j.offerCost <= r.ceiling() && (best == nil || j.offerCost < best.offerCost) {
			best = j
		}
		j.work, j.classes = 0, 0
	}
	state.Memory = r.memory.Load()
	state.PeakMemory = max(state.PeakMemory, state.Memory)
	if best != nil {
		if err := r.Verify(r.ctx, best.offer, best.offerCost); err == nil {
			state.Found, state.Best, state.Cost = true, best.offer, best.offerCost
		} else if r.ctx.Err() == nil {
			return err
		}
	}
	var live []*Job[S]
	for _, j := range r.jobs {
		if j.parent != nil && j.finished && j.stopsSiblings {
			j.parent.stopChildren = true
		}
	}
	for _, j := range r.jobs {
		if j.finished || j.parent != nil && j.parent.stopChildren {
			if r.kill(j); j.parent != nil {
				j.parent.children--
			}
			continue
		}
		// A parent comes before its children.
		if j.familyMemory = j.reserved; j.parent != nil {
			j.parent.familyMemory += j.reserved
		}
		live = append(append(live, j), j.spawned...)
		j.spawned = nil
	}
	r.jobs = live
	return nil
}

func (r *run[S]) ceiling() int {
	if r.state.Found {
		return r.state.Cost - 1
	}
	return min(r.MaxCost, Unbounded-1)
}

func (r *run[S]) stop() Stop {
	switch state := &r.state; {
	case state.Refutation != nil, state.Found && state.LowerBound >= state.Cost:
		return Settled
	case state.Found && r.First:
		return FirstFound
	case r.ctx.Err() != nil:
		return Cancelled
	case state.LowerBound > r.MaxCost:
		return CostLimit
	case r.outOfMemory.Load():
		return OutOfMemory
	case len(r.jobs) == 0, r.Work > 0 && state.Work >= r.Work:
		return Exhausted
	}
	return Running
}

func (r *run[S]) kill(j *Job[S]) {
	if j.started && !j.finished {
		close(j.turn)
		<-r.paused
	}
}
