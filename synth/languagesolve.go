package synth

import (
	"cmp"
	"context"
	"iter"
	"slices"

	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/language"
	"github.com/folk-synth/folk/synth/internal/objective"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/vector"
)

// Solve searches for the smallest solution, and returns it as [Result.Tree].
// Examples in the result have only their index.
//
// [Resume] carries proofs over from this problem, or from one that it was made from
// by [LanguageProblem.Example]. From any other it takes only the tree, as a guess,
// and so it does if a symbol is no longer declared to be commutative.
func (p LanguageProblem[E, V]) Solve(ctx context.Context, options ...Option) (*Result, error) {
	prepared, ctx, s, err := p.prepare(ctx, options)
	if err != nil {
		return nil, err
	}
	result, err := p.solve(ctx, prepared, s)
	if err = cmp.Or(prepared.Close(), err); err != nil {
		return nil, err
	}
	return result, nil
}

// Solutions yields the solutions by cost, and those of one cost in the order of
// their text. With [Distinct], two trees mean the same if they have equal values on
// every example. It ends as [SeparateProblem.Solutions] does.
func (p LanguageProblem[E, V]) Solutions(ctx context.Context, options ...Option) iter.Seq2[*logic.Tree, error] {
	options = append(slices.Clone(options), toTheEnd)
	return sequence(ctx, func(ctx context.Context, emit func(*logic.Tree)) error {
		prepared, ctx, s, err := p.prepare(ctx, options)
		if err != nil {
			return err
		}
		err = p.list(ctx, prepared, s, emit)
		return cmp.Or(prepared.Close(), err)
	})
}

func (p LanguageProblem[E, V]) prepare(ctx context.Context, options []Option) (*language.Problem[E, V], context.Context, *settings, error) {
	s, err := p.check(options)
	if err != nil {
		return nil, nil, nil, err
	}
	if ctx == nil {
		return nil, nil, nil, errNilContext
	}
	prepared, ctx, err := language.New(ctx, p.definition, s.memory)
	if err != nil {
		return nil, nil, nil, err
	}
	prepared.Objective, s.workers = s.objectiveWith(prepared.DefaultPenalty), prepared.Workers(s.workers)
	s.callsUser = true
	if err := prepared.Objective.CheckOverflow(prepared.Labels()); err != nil {
		return nil, nil, nil, cmp.Or(prepared.Close(), err)
	}
	return prepared, ctx, s, nil
}

func (p LanguageProblem[E, V]) solve(ctx context.Context, prepared *language.Problem[E, V], s *settings) (*Result, error) {
	next := p.resume(s.resume, prepared.Objective)
	run := search[language.Solution]{
		objective: prepared.Objective, engines: prepared.Engines(&next.carried, s.byAutomata),
		lowerBound: next.lowerBound, confirm: confirmTree(prepared), prune: prepared.Prune,
	}
	result, state, err := run.run(ctx, s)
	if err != nil {
		return nil, err
	}
	if state.Stop == sched.Exhausted { // the exact search gives up only for want of memory
		state.Stop = sched.OutOfMemory
		*result = run.result(ctx, s, state, *result)
	}
	if state.Refutation != nil {
		conflict := prepared.Shrink(s.limits(), s.byAutomata, state)
		state.Refutation = &sched.Refutation{Reason: state.Refutation.Reason, Examples: conflict}
		for _, i := range conflict {
			result.Conflict = append(result.Conflict, Example{Index: i})
		}
	}
	next.carried.Refutation = state.Refutation
	if state.Found {
		next.carried.Best = state.Best
	}
	next.attach(result, state.Floor)
	return result, nil
}

func confirmTree[E any, V comparable](p *language.Problem[E, V]) func(context.Context, language.Solution, int) (Result, error) {
	return func(ctx context.Context, found language.Solution, cost int) (Result, error) {
		score, err := p.Confirm(ctx, found, cost)
		r := Result{Tree: found.Tree, Size: score.Size, Cost: score.Cost}
		for _, i := range score.Misfits {
			r.Failures = append(r.Failures, Failure{Example: Example{Index: i}, Want: "a fit", Got: "a misfit"})
		}
		return r, err
	}
}

func (p LanguageProblem[E, V]) list(ctx context.Context, prepared *language.Problem[E, V], s *settings, emit func(*logic.Tree)) error {
	smallest, err := p.solve(ctx, prepared, s)
	if err != nil || !smallest.Minimal {
		return listingEnd(ctx, smallest.noSolution(), err)
	}
	floor := 0
	if origin, ok := smallest.origin.(*languageOrigin); ok {
		floor = origin.floor
	}
	complete, err := prepared.List(s.limits(), smallest.Cost, floor, s.distinct, emit)
	return listingEnd(ctx, complete, err)
}

type languageOrigin = checkpoint[premises, language.Carried]

// premises are what the proofs about a problem rest on.
type premises struct {
	lineage *lineage
	laws    []language.Law
}

// include reports whether the proofs from earlier premises still stand.
func (p premises) include(earlier premises) bool {
	withdrawn := func(law language.Law) bool {
		return law.Connective == vector.Opaque && !slices.Contains(p.laws, law)
	}
	return p.lineage.extends(earlier.lineage) && !slices.ContainsFunc(earlier.laws, withdrawn)
}

func (p LanguageProblem[E, V]) resume(earlier *Result, o objective.Objective) *languageOrigin {
	next := &languageOrigin{problem: premises{p.lineage, p.definition.Laws}, objective: o, lowerBound: 1}
	if earlier == nil {
		return next
	}
	from, ok := earlier.origin.(*languageOrigin)
	if !ok {
		return next
	}
	if next.problem.include(from.problem) && o.Refines(from.objective) {
		next.lowerBound, next.floor, next.carried = from.lowerBound, from.floor, from.carried
	} else {
		next.carried = from.carried.Hints(len(p.definition.Examples))
	}
	return next
}
