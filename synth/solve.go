package synth

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/folk-synth/folk/internal/detach"
	"github.com/folk-synth/folk/internal/listen"
	"github.com/folk-synth/folk/synth/internal/objective"
	"github.com/folk-synth/folk/synth/internal/sched"
)

// A search is a problem that is ready to run, with solutions of type S.
type search[S any] struct {
	objective  objective.Objective
	engines    []sched.Engine[S]
	lowerBound int // known beforehand
	// confirm checks with the plain evaluator that a solution costs at most so much. It
	// returns the fields of a result that describe it: the solution, Size, Cost and Failures.
	confirm func(ctx context.Context, solution S, cost int) (Result, error)
	// prune removes a solution's dead weight, and returns the rest with its cost.
	prune func(ctx context.Context, solution S, cost int) (S, int)
}

// A confirmed solution has been checked.
type confirmed[S any] struct {
	solution S
	Result
}

// accept checks an offered solution and, unless it is minimal, prunes it. The check
// comes first, so that the solution is not lost if the time runs out in pruning.
func (p search[S]) accept(ctx context.Context, s *settings, solution S, cost int, minimal bool) (confirmed[S], error) {
	onTime := detach.Run[confirmed[S]]
	if s.callsUser {
		onTime = func(_ context.Context, work func() (confirmed[S], error)) (confirmed[S], error) { return work() }
	}
	confirm := func(solution S, cost int) (confirmed[S], error) {
		r, err := p.confirm(ctx, solution, cost)
		return confirmed[S]{solution, r}, err
	}
	offered, err := onTime(ctx, func() (confirmed[S], error) { return confirm(solution, cost) })
	if err != nil || minimal {
		return offered, err
	}
	pruned, err := onTime(ctx, func() (confirmed[S], error) {
		if rest, lower := p.prune(ctx, solution, offered.Cost); lower < offered.Cost {
			return confirm(rest, lower)
		}
		return offered, nil
	})
	if err != nil && ctx.Err() != nil {
		return offered, nil
	}
	return pruned, err
}

// run is how every kind of problem is solved. It sets all of the result but its
// conflict and its origin.
func (p search[S]) run(ctx context.Context, s *settings) (*Result, sched.State[S], error) {
	var best, shown Result
	config := sched.Config[S]{Workers: s.workers, Memory: s.memory, Detach: !s.callsUser, First: s.first, Enough: s.enough, LowerBound: p.lowerBound}
	config.Resumed = s.resume != nil && s.resume.Status == Found
	if !p.objective.Priced() {
		config.MaxCost = p.objective.MaxSize
	}
	config.Accept = func(ctx context.Context, solution S, cost int, minimal bool) (S, int, error) {
		accepted, err := p.accept(ctx, s, solution, cost, minimal)
		if err == nil {
			best = accepted.Result
		}
		return accepted.solution, accepted.Cost, err
	}
	if s.progress != nil {
		config.Observe = func(state sched.State[S]) {
			const pace = 100 * time.Millisecond
			r := p.result(ctx, s, state, best)
			if r.Status != shown.Status || r.Cost != shown.Cost || r.LowerBound != shown.LowerBound || r.Stats.Elapsed >= shown.Stats.Elapsed+pace {
				shown = r
				s.progress(r)
			}
		}
	}
	state, err := sched.Run(ctx, config, p.engines...)
	if err != nil {
		return nil, state, err
	}
	return new(p.result(ctx, s, state, best)), state, nil
}

// result completes the description of the best solution, if there is one.
func (p search[S]) result(ctx context.Context, s *settings, state sched.State[S], r Result) Result {
	r.LowerBound, r.Stop = state.LowerBound, stopOf(ctx, state.Stop)
	r.Stats = Stats{Elapsed: time.Since(s.start), Classes: state.Classes, Memory: state.Memory, PeakMemory: state.PeakMemory}
	if p.objective.Priced() {
		r.Penalty = p.objective.Lightest()
		if r.Stop == StopSize { // no tree is that small, so no cost bounds them
			r.LowerBound = p.objective.MaxSize + 1
		}
	}
	switch {
	case state.Found:
		r.Status, r.Minimal, r.LowerBound = Found, r.LowerBound >= r.Cost, min(r.LowerBound, r.Cost)
	case state.Refutation != nil:
		r.Status, r.Reason = Unrealizable, state.Refutation.Reason
	case r.Stop != StopNone:
		why := whyUnknown[r.Stop]
		if state.Cause != "" && (r.Stop == StopMemory || r.Stop == StopExhausted) {
			why += ": " + state.Cause
		}
		r.Reason = fmt.Sprintf("%s; no solution is smaller than %d", why, r.LowerBound)
	}
	listen.Tell(ctx, &r) // package concept withdraws what is proved only of a part of its language
	return r
}

// interrupted returns the result of a search whose context ended while it was
// being set up, and any other error as it is.
func interrupted(ctx context.Context, s *settings, err error) (*Result, error) {
	if ctx == nil || ctx.Err() == nil || !errors.Is(err, ctx.Err()) {
		return nil, err
	}
	r := search[struct{}]{}.result(ctx, s, sched.State[struct{}]{Stop: sched.Cancelled}, Result{})
	if s.resume != nil {
		r.origin = s.resume.origin // so that a chain of runs goes on from where it was
	}
	return &r, nil
}

var errNilContext = errors.New("the context is nil")

var whyUnknown = map[Stop]string{
	StopTime:      "the time limit was reached",
	StopCancelled: "the search was cancelled",
	StopMemory:    "the memory limit was reached",
	StopSize:      "the size limit was reached",
	StopExhausted: "the problem is too large to settle",
}

var stops = map[sched.Stop]Stop{
	sched.Settled: StopSettled, sched.FirstFound: StopFirst, sched.Stalled: StopEnough, sched.Cancelled: StopCancelled,
	sched.OutOfMemory: StopMemory, sched.CostLimit: StopSize, sched.Exhausted: StopExhausted,
}

func stopOf(ctx context.Context, stop sched.Stop) Stop {
	if stop == sched.Cancelled && errors.Is(ctx.Err(), context.DeadlineExceeded) {
		return StopTime
	}
	return stops[stop]
}
