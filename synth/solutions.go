package synth

import (
	"cmp"
	"context"
	"errors"
	"iter"
	"slices"

	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/portfolio"
)

// ErrLimit ends a sequence of solutions that the memory limit, or the size of
// the problem, has cut short.
var ErrLimit = errors.New("a limit came before all solutions were listed")

// Distinct makes Solutions yield only a smallest tree for each meaning. Two
// trees mean the same if they agree on every example, under every assignment to
// the answer variables. So solutions differ only where the labels leave room:
// on unlabelled examples and tuples, in implications, and where labels may be
// wrong. It has no meaning for Solve, which returns one solution.
func Distinct() Option { return func(s *settings) { s.distinct = true } }

// Unique makes Solutions yield only one of the formulas that differ just in the
// names of their bound variables and the order of operands that commute. It has
// no meaning for Solve, or for solutions that bind nothing.
func Unique() Option { return func(s *settings) { s.unique = true } }

// Solutions yields the solutions by cost, and those of one cost in the order of
// their text. It ends when it has proved that there are no more, or at
// [MaxSize]. Otherwise it goes on until the caller stops or a limit comes, and
// then yields one error: the context's, or [ErrLimit]. The order needs the
// proofs, so [First] and [Enough] have no meaning here.
func (p problem) Solutions(ctx context.Context, options ...Option) iter.Seq2[*logic.Expr, error] {
	options = slices.Clone(options)
	return sequence(ctx, func(ctx context.Context, emit func(*logic.Expr)) error { return p.list(ctx, options, emit) })
}

func (p problem) list(ctx context.Context, options []Option, emit func(*logic.Expr)) error {
	smallest, err := p.Solve(ctx, append(slices.Clip(options), toTheEnd)...)
	if err != nil || !smallest.Minimal {
		return listingEnd(ctx, smallest.noSolution(), err)
	}
	s, _ := newSettings(options)
	t, err := p.task(ctx, s)
	if err != nil {
		return err
	}
	listing := portfolio.Listing{Limits: s.limits(), Cheapest: smallest.Formula, Cost: smallest.Cost, Distinct: s.distinct, Unique: s.unique}
	if origin, ok := smallest.origin.(*formulaOrigin); ok {
		listing.Floor = origin.floor
	}
	complete, err := portfolio.List(ctx, t, listing, emit)
	return listingEnd(ctx, complete, err)
}

// noSolution reports whether it is proved that there is none within the size limit.
func (r *Result) noSolution() bool {
	return r != nil && (r.Status == Unrealizable || r.Stop == StopSize)
}

// listingEnd returns the error with which a list of solutions ends.
func listingEnd(ctx context.Context, complete bool, err error) error {
	if err != nil || complete {
		return err
	}
	return cmp.Or(ctx.Err(), ErrLimit)
}

// toTheEnd undoes the options that stop a search before its proof.
func toTheEnd(s *settings) { s.first, s.enough = false, false }

// sequence turns a function that emits solutions into a sequence, which ends
// with that function's error. Its context ends when the caller stops.
func sequence[S any](ctx context.Context, list func(ctx context.Context, emit func(S)) error) iter.Seq2[S, error] {
	return func(yield func(S, error) bool) {
		var none S
		if ctx == nil {
			yield(none, errNilContext)
			return
		}
		ctx, cancel := context.WithCancel(ctx)
		defer cancel()
		stopped := false
		err := list(ctx, func(solution S) {
			stopped = stopped || !yield(solution, nil)
			if stopped {
				cancel()
			}
		})
		if err != nil && !stopped {
			yield(none, err)
		}
	}
}
