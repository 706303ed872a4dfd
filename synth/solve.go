package synth

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/sched"
)

// Solve searches for the smallest solution. The error reports a mistake in the
// problem or the options; a limit or a cancelled context gives a result.
func (p problem) Solve(ctx context.Context, options ...Option) (*Result, error) {
	start := time.Now()
	s, err := newSettings(options)
	if err != nil {
		return nil, err
	}
	t, err := p.task(s.tolerance)
	if err != nil {
		return nil, err
	}
	var failures []Failure
	config := newConfig(ctx, s, start, func(r *Result, best *logic.Expr) { r.Formula, r.Failures = best, failures })
	config.Verify = func(ctx context.Context, e *logic.Expr, cost int) error {
		err := t.Verify(ctx, e, cost)
		if err == nil && t.Tolerance > 0 {
			var found []Failure
			if found, err = failuresOf(ctx, t, e); err == nil {
				failures = found
			}
		}
		return err
	}
	if config.LowerBound, err = s.resumeFrom(p, t); err != nil {
		return nil, err
	}
	state, err := sched.Run(ctx, config.Config, schedule(t, s)...)
	if err != nil {
		return nil, err
	}
	if state.Refutation != nil {
		state.Refutation = explain(ctx, t, s, state)
	}
	result := config.result(state)
	if state.Refutation != nil {
		for _, i := range state.Refutation.Examples {
			result.Conflict = append(result.Conflict, Example{i, t.Examples[i]})
		}
	}
	result.origin = &origin{p, s.tolerance, state, s.carried.checkpoint}
	return &result, nil
}

// A config holds the scheduler's settings for solutions of type S, and turns
// its states into results.
type config[S any] struct {
	sched.Config[S]
	ctx     context.Context
	start   time.Time
	setBest func(*Result, S)
}

// newConfig sets everything but Verify.
func newConfig[S any](ctx context.Context, s *settings, start time.Time, setBest func(*Result, S)) *config[S] {
	c := &config[S]{ctx: ctx, start: start, setBest: setBest}
	c.Config = sched.Config[S]{Workers: s.workers, Memory: s.memory, MaxCost: s.maxSize, First: s.first}
	if s.progress != nil {
		var last Result
		c.Observe = func(state sched.State[S]) {
			const pace = 100 * time.Millisecond
			if state.Cost != last.Size || state.LowerBound != last.LowerBound || time.Since(start) >= last.Stats.Elapsed+pace {
				last = c.result(state)
				s.progress(last)
			}
		}
	}
	return c
}

// result sets everything but Conflict.
func (c *config[S]) result(state sched.State[S]) Result {
	r := Result{
		LowerBound: state.LowerBound,
		Stop:       c.stop(state.Stop),
		Stats:      Stats{Elapsed: time.Since(c.start), Classes: state.Classes, Memory: state.Memory, PeakMemory: state.PeakMemory},
	}
	switch {
	case state.Found:
		r.Status, r.Size, r.Minimal = Found, state.Cost, state.LowerBound >= state.Cost
		c.setBest(&r, state.Best)
	case state.Refutation != nil:
		r.Status, r.Reason = Unrealizable, state.Refutation.Reason
	case r.Stop != StopNone:
		r.Reason = fmt.Sprintf("%s; no solution is smaller than %d", whyUnknown[r.Stop], r.LowerBound)
	}
	return r
}

var whyUnknown = map[Stop]string{
	StopTime:      "the time limit was reached",
	StopCancelled: "the search was cancelled",
	StopMemory:    "the memory limit was reached",
	StopSize:      "the size limit was reached",
	StopExhausted: "the problem is too large to settle",
}

func (c *config[S]) stop(stop sched.Stop) Stop {
	if stop == sched.Cancelled && errors.Is(c.ctx.Err(), context.DeadlineExceeded) {
		return StopTime
	}
	return map[sched.Stop]Stop{
		sched.Settled: StopSettled, sched.FirstFound: StopFirst, sched.Cancelled: StopCancelled,
		sched.OutOfMemory: StopMemory, sched.CostLimit: StopSize, sched.Exhausted: StopExhausted,
	}[stop]
}
