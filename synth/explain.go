package synth

import (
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

// explain shrinks the conflict of a run and puts into words why it is one.
func explain(ctx context.Context, t *task.Task, s *settings, state sched.State[*logic.Expr]) *sched.Refutation {
	e := explainer{ctx, t, &settings{memory: s.memory, workers: s.workers, tolerance: s.tolerance, first: true}, max(leastExplanationWork, 2*state.Work)}
	wording := e.work / 2
	conflict := e.shrink(slices.Compact(slices.Sorted(slices.Values(state.Refutation.Examples))))

	// The game has the most telling reasons, whichever engine found the conflict.
	part := t.Restrict(conflict)
	if len(conflict) > 0 {
		if told, _ := e.refute(part, wording, game.Engine(part, 100)); told != nil {
			return told
		}
	}
	return &sched.Refutation{Reason: game.Describe(t, conflict), Examples: conflict}
}

type explainer struct {
	ctx      context.Context
	task     *task.Task
	settings *settings
	work     int64 // that is left for shrinking
}

// shrink drops runs of members, and in the end single ones, while the rest is
// still refuted. A member that one pass needs is needed in every smaller
// conflict, so the last pass leaves none that can go.
func (e *explainer) shrink(conflict []int) []int {
	for run := max(1, len(conflict)/4); run > 0; run /= 2 {
		for at := 0; at < len(conflict) && e.work > 0 && e.ctx.Err() == nil; {
			part := e.task.Restrict(slices.Concat(conflict[:at], conflict[min(at+run, len(conflict)):]))
			// One hard attempt must leave work for the others.
			smaller, work := e.refute(part, e.work/3+1, schedule(part, e.settings)...)
			if e.work -= max(work, int64(len(e.task.Demands)), 100_000); smaller == nil {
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

// refute runs engines until a first solution, a refutation or the end of the work.
func (e *explainer) refute(t *task.Task, work int64, engines ...task.Engine) (*sched.Refutation, int64) {
	config := sched.Config[*logic.Expr]{Workers: e.settings.workers, Memory: e.settings.memory, Work: work, First: true, Verify: t.Verify}
	state, err := sched.Run(e.ctx, config, engines...)
	if err != nil {
		return nil, state.Work
	}
	return state.Refutation, state.Work
}
