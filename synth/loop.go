package synth

import (
	"context"
	"errors"
	"fmt"
)

// A Teacher examines the solution of a problem. It accepts it, or returns the
// problem with counterexamples added.
type Teacher[P Problem] func(ctx context.Context, problem P, candidate *Result) (next P, accepted bool, err error)

// A LoopResult is what [Loop] has learned.
type LoopResult[P Problem] struct {
	// Accepted is set if the teacher has accepted Last.
	Accepted bool
	// Last is the result of the last round. If it is not accepted, its Status and
	// Stop tell why the loop ended.
	Last *Result
	// Problem is the one that Last is of. Solve it with Resume(Last) to go on, or to
	// get the smallest solution with its proof.
	Problem P
	// Rounds has the result of each round, Last included.
	Rounds []Result

	_ struct{} // literals name their fields, so that more can be added
}

// Loop solves a problem and shows the solution to a teacher, again and again. It
// ends when the teacher accepts, when a round finds no solution, or with the
// context, which is the only limit on a teacher that brings nothing new.
//
// Each round has the options, and also [Enough] and [Resume] from the round
// before. If there is an error, the result still has the rounds so far.
func Loop[P Problem](ctx context.Context, problem P, teacher Teacher[P], options ...Option) (*LoopResult[P], error) {
	loop := &LoopResult[P]{Problem: problem}
	if teacher == nil {
		return loop, errors.New("the teacher is nil")
	}
	options = append([]Option{Enough()}, options...)
	var resume Option // the first round may have the caller's
	for round := 1; ; round++ {
		if Problem(problem) == nil {
			return loop, fmt.Errorf("round %d: the problem is nil", round)
		}
		result, err := problem.Solve(ctx, append(options, resume)...)
		if err != nil {
			return loop, fmt.Errorf("round %d: %w", round, err)
		}
		loop.Problem, loop.Last, loop.Rounds = problem, result, append(loop.Rounds, *result)
		if result.Status != Found || ctx.Err() != nil {
			return loop, nil
		}
		next, accepted, err := teacher(ctx, problem, result)
		if err != nil && (ctx.Err() == nil || !errors.Is(err, ctx.Err())) {
			return loop, fmt.Errorf("round %d: the teacher: %w", round, err)
		}
		if err != nil || accepted {
			loop.Accepted = err == nil
			return loop, nil
		}
		problem, resume = next, Resume(result)
	}
}
