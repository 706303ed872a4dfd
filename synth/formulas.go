package synth

import (
	"context"
	"errors"

	"github.com/folk-synth/folk/internal/detach"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/objective"
	"github.com/folk-synth/folk/synth/internal/portfolio"
	"github.com/folk-synth/folk/synth/internal/task"
)

// Solve searches for the smallest solution. The error reports a mistake in the
// problem or the options; a limit or a cancelled context gives a result.
func (p problem) Solve(ctx context.Context, options ...Option) (*Result, error) {
	s, err := newSettings(options)
	if err != nil {
		return nil, err
	}
	t, err := p.task(ctx, s)
	if err != nil {
		return interrupted(ctx, s, err)
	}
	next, err := p.resume(s.resume, t.Objective)
	if err != nil {
		return nil, err
	}
	carried := next.carried
	engines, err := detach.Run(ctx, func() ([]task.Engine, error) {
		if s.byAutomata {
			return portfolio.ByAutomata(t), nil
		}
		return portfolio.Engines(t, &carried), nil
	})
	if err != nil {
		return interrupted(ctx, s, err)
	}
	result, state, err := search[*logic.Expr]{t.Objective, engines, next.lowerBound, confirmFormula(t), portfolio.NewPruner(t).Prune}.run(ctx, s)
	if err != nil {
		return nil, err
	}
	if !state.Detached {
		next.carried = carried
	}
	if state.Refutation != nil && result.Status == Unrealizable { // a listener may have withdrawn the claim
		state.Refutation = portfolio.Explain(ctx, t, s.limits(), state)
		result.Reason = state.Refutation.Reason
		for _, i := range state.Refutation.Examples {
			result.Conflict = append(result.Conflict, Example{i, t.Examples[i]})
		}
	}
	next.carried.Refutation = state.Refutation
	if state.Found {
		next.carried.Best = state.Best
	}
	next.attach(result, state.Floor)
	return result, nil
}

func confirmFormula(t *task.Task) func(context.Context, *logic.Expr, int) (Result, error) {
	return func(ctx context.Context, e *logic.Expr, cost int) (Result, error) {
		score, err := t.Confirm(ctx, e, cost)
		return Result{Formula: e, Size: score.Size, Cost: score.Cost, Failures: failuresOf(t, score.Faults)}, err
	}
}

type formulaOrigin = checkpoint[problem, portfolio.Carried]

// resume takes over what stays true when examples are added.
func (p problem) resume(earlier *Result, o objective.Objective) (*formulaOrigin, error) {
	if earlier.unstarted() {
		return &formulaOrigin{problem: p, objective: o, lowerBound: 1}, nil
	}
	from, _ := earlier.origin.(*formulaOrigin)
	if from == nil || !p.extends(from.problem) {
		return nil, errors.New("the result to resume from is not of this problem or of one that it extends")
	}
	if !o.Refines(from.objective) {
		return nil, errors.New("the result to resume from has another error budget")
	}
	next := &formulaOrigin{p, o, from.lowerBound, from.floor, from.carried}
	if o.Priced() {
		next.carried.ForgetCeiling()
	}
	return next, nil
}
