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

	"github.com/folk-synth/folk/internal/detach"
)

// Unbounded is the cost limit when there is none.
const Unbounded = math.MaxInt / 8

// Rounds start short, so that easy problems end early, and grow until the wait
// between them is negligible. A unit of work is meant to take about 1 ns.
const (
	firstQuantum = 60_000
	lastQuantum  = 12_000_000
)

// A solution has stalled when the work has grown by a factor since it came, and by
// a least amount. They were chosen by trial on loops that learn protocol invariants.
const (
	stallFactor = 2
	// A fresh run must get past its start. A resumed one adds to the work of those before.
	freshStallWork   = 30_000_000
	resumedStallWork = 4_000_000
	// The costlier a solution, the more room it has to improve, up to some cost.
	stallWorkPerCost = 150_000
	stallCost        = 1000
)

// A Stop tells why a run ended.
type Stop int

// The reasons to stop.
const (
	Running     Stop = iota
	Settled          // the best solution is minimal, or there is none
	FirstFound       // Config.First
	Stalled          // Config.Enough
	Cancelled        // by the context
	OutOfMemory      // Config.Memory
	CostLimit        // Config.MaxCost
	Exhausted        // every engine has returned, or Config.Work is spent
)

// An Engine searches for solutions of type S, or for proofs about them.
type Engine[S any] struct {
	Share int // its work per round, in percent of a quantum
	// Memory is its weight in the division of the memory limit; 0 counts as 1.
	Memory int
	// UntilFound ends the engine as soon as there is a solution.
	UntilFound bool
	// Prefer, if set, is a strict order by which the engine's offers replace a
	// solution of the same cost. Otherwise the first one stays.
	Prefer func(solution, other S) bool
	Run    func(*Job[S])
}

func (e Engine[S]) memoryWeight() int { return max(1, e.Memory) }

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
	Floor      int // a loss that every tree has
	Refutation *Refutation
	Stop       Stop
	Cause      string // see [Job.Explain]
	// Detached is set if an engine may still be running, and writing to what it was given.
	Detached bool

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
	Enough     bool // stop when the best solution has stalled
	Resumed    bool // the engines go on from an earlier run
	LowerBound int  // known beforehand
	// Detach lets the run return without an engine that is slow to notice the end of
	// the context. Package detach says what that asks of the engines.
	Detach bool
	// Verify checks a solution before it becomes the best. An error ends the run.
	Verify func(ctx context.Context, solution S, cost int) error
	// Accept, if set, is called instead. It returns the solution or a cheaper one.
	// Minimal tells that it is proved that there is none.
	Accept func(ctx context.Context, solution S, cost int, minimal bool) (S, int, error)
	// Observe, if set, is called after each round but the last.
	Observe func(State[S])
}

type run[S any] struct {
	Config[S]
	ctx   context.Context
	state State[S]
	jobs  []*Job[S]
	// paused receives a job when its turn is over.
	paused  chan *Job[S]
	running int // jobs that are in their turn

	improvedAt int64 // the work at which the best solution came

	memoryWeights int
	memory        atomic.Int64
	outOfMemory   atomic.Bool
}

// Run runs the engines until the problem is settled or a limit comes. None of
// them is still running when it returns, unless the state says so.
func Run[S any](ctx context.Context, config Config[S], engines ...Engine[S]) (State[S], error) {
	r := &run[S]{Config: config, ctx: ctx, paused: make(chan *Job[S])}
	r.Workers, r.MaxCost = max(1, r.Workers), cmp.Or(r.MaxCost, Unbounded)
	r.Memory = min(r.Memory, math.MaxInt64/4) // so that sums of reservations do not overflow
	r.state.LowerBound = config.LowerBound
	for _, engine := range engines {
		r.jobs = append(r.jobs, r.newJob(nil, engine))
		r.memoryWeights += engine.memoryWeight()
	}
	defer r.close()
	for quantum := int64(firstQuantum); ; quantum = min(lastQuantum, quantum+quantum/6) {
		if !r.round(quantum) {
			last := r.state // which the engines may still read
			last.Stop, last.Detached = Cancelled, true
			return last, nil
		}
		if err := r.merge(); err != nil {
			return r.state, err
		}
		r.state.Stop = r.stop()
		if r.state.Stop != Running {
			return r.state, nil
		}
		if r.Observe != nil {
			r.Observe(r.state)
		}
	}
}

// close ends all jobs, each when its turn is over.
func (r *run[S]) close() {
	if r.running > 0 {
		go func() {
			for ; r.running > 0; r.running-- {
				<-r.paused
			}
			r.close()
		}()
		return
	}
	for _, j := range r.jobs {
		r.kill(j)
	}
}

// round gives each job its turn, and reports whether all have come back from it.
func (r *run[S]) round(quantum int64) bool {
	var ready []*Job[S]
	for _, j := range r.jobs {
		if j.parent != nil {
			j.share = j.parent.share / float64(j.parent.children)
		}
		if j.children == 0 {
			// Work beyond its credit is a debt that the job sits out.
			j.credit = min(j.credit, 0) + int64(j.share*float64(quantum)) + 1
			if j.credit > 0 {
				ready = append(ready, j)
			}
		}
	}
	// Long turns go first, so that the workers end together. The clock may decide
	// this, since jobs do not see each other within a round.
	slices.SortStableFunc(ready, func(a, b *Job[S]) int { return cmp.Compare(float64(b.credit)*b.pace, float64(a.credit)*a.pace) })
	for _, j := range ready {
		if !r.waitUntil(r.Workers - 1) {
			return false
		}
		if r.ctx.Err() != nil || r.outOfMemory.Load() {
			break
		}
		r.running++
		j.resume()
	}
	return r.waitUntil(0)
}

// waitUntil waits until at most so many jobs are running, unless it must leave them.
func (r *run[S]) waitUntil(running int) bool {
	for ; r.running > running; r.running-- {
		if !r.Detach {
			<-r.paused
		} else if _, ok := detach.Receive(r.ctx, r.paused); !ok {
			return false
		}
	}
	return true
}

// merge takes in the jobs' reports.
func (r *run[S]) merge() error {
	state := &r.state
	var best *Job[S]
	for _, j := range r.jobs {
		state.Work, state.Classes = state.Work+j.work, state.Classes+j.classes
		state.LowerBound, state.Floor = max(state.LowerBound, j.lowerBound), max(state.Floor, j.floor)
		state.Cause = cmp.Or(j.cause, state.Cause)
		state.Refutation = cmp.Or(state.Refutation, j.refutation)
		if j.improves() && (best == nil || j.beats(j.offer, j.offerCost, best.offer, best.offerCost)) {
			best = j
		}
		j.work, j.classes = 0, 0
	}
	state.Memory = r.memory.Load()
	state.PeakMemory = max(state.PeakMemory, state.Memory)
	if best != nil {
		if err := r.accept(best.offer, best.offerCost); err != nil && r.ctx.Err() == nil {
			return err
		}
	}
	r.retire()
	return nil
}

func (r *run[S]) accept(solution S, cost int) (err error) {
	if r.Accept != nil {
		solution, cost, err = r.Accept(r.ctx, solution, cost, cost <= r.state.LowerBound)
	} else {
		err = r.Verify(r.ctx, solution, cost)
	}
	if err == nil {
		r.state.Found, r.state.Best, r.state.Cost, r.improvedAt = true, solution, cost, r.state.Work
	}
	return err
}

// retire removes the jobs that have ended, and starts the children of the others.
func (r *run[S]) retire() {
	var live []*Job[S]
	for _, j := range r.jobs {
		if j.parent != nil && j.finished && j.stopsSiblings {
			j.parent.stopChildren = true
		}
	}
	for _, j := range r.jobs {
		if j.finished || j.parent != nil && j.parent.stopChildren || j.engine.UntilFound && r.state.Found {
			r.kill(j)
			if j.parent != nil {
				j.parent.children--
			}
			continue
		}
		// A parent comes before its children.
		j.familyMemory = j.reserved
		if j.parent != nil {
			j.parent.familyMemory += j.reserved
		}
		live = append(append(live, j), j.spawned...)
		j.spawned = nil
	}
	r.jobs = live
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
	case state.Found && r.Enough && r.stalled():
		return Stalled
	case r.ctx.Err() != nil:
		return Cancelled
	case state.LowerBound > r.ceiling():
		return CostLimit
	case r.outOfMemory.Load():
		return OutOfMemory
	case len(r.jobs) == 0, r.Work > 0 && state.Work >= r.Work:
		return Exhausted
	}
	return Running
}

func (r *run[S]) stalled() bool {
	least := int64(freshStallWork)
	if r.Resumed {
		least = resumedStallWork
	}
	return r.state.Work > stallFactor*r.improvedAt+least+stallWorkPerCost*int64(min(r.state.Cost, stallCost))
}

func (r *run[S]) kill(j *Job[S]) {
	if j.started && !j.finished {
		j.killed = true
		close(j.turn)
		<-r.paused
	}
}
