package portfolio

import (
	"cmp"
	"context"
	"slices"

	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/game"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/task"
)

// An explanation may take twice the work of the proof, and in any case this
// much, which is a fraction of a second.
const leastExplanationWork = 300_000_000

// Explain shrinks the conflict of a run and puts into words why it is one.
func Explain(ctx context.Context, t *task.Task, limits sched.Limits, state sched.State[*logic.Expr]) *sched.Refutation {
	// A refutation is of trees of any size, and so the runs here have no limit on the cost.
	anySize := *t
	anySize.MaxSize = 0
	t = &anySize
	e := explainer{ctx, t, limits, max(leastExplanationWork, 2*state.Work)}
	wording := e.work / 2
	conflict := e.shrink(slices.Compact(slices.Sorted(slices.Values(state.Refutation.Examples))))

	told := &sched.Refutation{Reason: game.Describe(t, conflict), Examples: conflict}
	if len(conflict) == 0 {
		return told
	}
	// The game has the most telling reasons, whichever engine found the conflict, and
	// bisimulation where the examples are too large for it.
	part := t.Restrict(conflict)
	told = cmp.Or(e.run(part, wording, reasoners(part)...).Refutation, told)
	if remedy := e.remedy(part); remedy != "" {
		told.Reason += "; with " + remedy + " the grammar would fit them"
	}
	if t.Strict() {
		told.Reason += "; if a label may be wrong, use the option Noise or Tolerate (-noise, -tolerate)"
	} else {
		told.Reason += "; if more labels may be wrong, use the option Noise (-noise)"
	}
	return told
}

type explainer struct {
	ctx    context.Context
	task   *task.Task
	limits sched.Limits
	work   int64 // that is left for shrinking
}

// shrink drops runs of members, and in the end single ones, while the rest is
// still refuted. A member that one pass needs is needed in every smaller
// conflict, so the last pass leaves none that can go.
func (e *explainer) shrink(conflict []int) []int {
	for run := max(1, len(conflict)/4); run > 0; run /= 2 {
		for at := 0; at < len(conflict) && e.work > 0 && e.ctx.Err() == nil; {
			part := e.task.Restrict(slices.Concat(conflict[:at], conflict[min(at+run, len(conflict)):]))
			// One hard attempt must leave work for the others.
			state := e.run(part, e.work/3+1, Engines(part, &Carried{})...)
			const setUp = 100_000 // what a run takes before any engine spends
			e.work -= max(state.Work, int64(len(e.task.Demands)), setUp)
			smaller := state.Refutation
			if smaller == nil {
				at += run
				continue
			}
			next := conflict[at]
			conflict = slices.DeleteFunc(slices.Delete(conflict, at, min(at+run, len(conflict))), func(example int) bool {
				return !slices.Contains(smaller.Examples, example)
			})
			at, _ = slices.BinarySearch(conflict, next)
		}
	}
	return conflict
}

// run runs engines until a first solution, a refutation or the end of the work.
// An error establishes nothing.
func (e *explainer) run(t *task.Task, work int64, engines ...task.Engine) sched.State[*logic.Expr] {
	config := sched.Config[*logic.Expr]{Workers: e.limits.Workers, Memory: e.limits.Memory, Detach: e.limits.Detach, Work: work, First: true, Verify: t.Verify}
	state, err := sched.Run(e.ctx, config, engines...)
	if err != nil {
		return sched.State[*logic.Expr]{Work: state.Work}
	}
	return state
}
