package synth

import (
	"context"

	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/task"
)

// explain returns the refutation of a run as the user should see it.
func explain(_ context.Context, _ *task.Task, _ *settings, state sched.State[*logic.Expr]) *sched.Refutation {
	return state.Refutation
}
