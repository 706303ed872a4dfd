package synth

import (
	"cmp"
	"context"
	"errors"
	"iter"
	"slices"

	"github.com/folk-synth/folk/synth/internal/objective"
)

// Tradeoff yields the smallest solution for each number of wrong labels, from the
// smallest tree of the grammar on. Each is larger than the last and has fewer
// [Result.Failures]; the knee of that curve is usually the one to take. Labels
// are counted as for [Noise].
//
// The sequence ends when no tree has fewer errors, or none within [MaxSize]. If
// a limit comes first it yields the best tree so far and then one error: the
// context's, or [ErrLimit]. Proofs take far longer than finding, so pass [Enough]
// to see more of the curve in the time; [Result.Minimal] tells which are proved.
// One that is not may be followed by a tree that is no larger.
// The options that set the objective, and [Resume], are errors.
func Tradeoff(ctx context.Context, p Problem, options ...Option) iter.Seq2[*Result, error] {
	options = slices.Clone(options)
	return func(yield func(*Result, error) bool) {
		var held *Result // until it is known that no tree of its size has fewer errors
		err := checkTradeoff(p, options)
		for tolerance := objective.Unlimited; err == nil && tolerance >= 0; {
			var r *Result
			r, err = p.Solve(ctx, append(slices.Clip(options), tolerateLabels(tolerance))...)
			if err != nil || r.noSolution() {
				break
			}
			if r.Status == Unknown {
				err = cmp.Or(ctx.Err(), ErrLimit)
				break
			}
			if held != nil && held.Size < r.Size && !yield(held, nil) {
				return
			}
			held, tolerance = r, len(r.Failures)-1
		}
		if held != nil && !yield(held, nil) {
			return
		}
		if err != nil {
			yield(nil, err)
		}
	}
}

func checkTradeoff(p Problem, options []Option) error {
	s, err := newSettings(options)
	switch {
	case err != nil:
		return err
	case p == nil:
		return errors.New("the problem is nil")
	case s.noise || s.objective.Priced() || s.objective.Tolerance > 0 || s.resume != nil:
		return errors.New("a trade-off sets its own tolerance, so it takes none of Tolerate, Noise, Penalty and Resume")
	}
	return nil
}

func tolerateLabels(n int) Option {
	return func(s *settings) { s.objective.Tolerance, s.objective.ByTuple = n, true }
}
