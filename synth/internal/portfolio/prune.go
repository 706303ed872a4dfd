package portfolio

import (
	"context"

	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/prune"
	"github.com/folk-synth/folk/synth/internal/task"
)

// largestToPrune bounds a part that must be tested as a whole, which takes time
// quadratic in its size. Only a game's strategy writes larger ones.
const largestToPrune = 5_000

// A Pruner removes the dead weight from the solutions of one run.
type Pruner struct {
	task *task.Task
	// duties has all constraints, first those that have lately turned a pruned tree
	// down. Most trees then fail on one of the first few.
	duties []duty
	// splitAbove is the size past which a conjunction or disjunction is taken apart.
	splitAbove int
}

// NewPruner returns a pruner for a task.
func NewPruner(t *task.Task) *Pruner {
	const splitAbove = 64 // below that, narrowing a place costs more than it saves
	return &Pruner{task: t, splitAbove: splitAbove}
}

// Prune returns a solution without the subtrees that it does not need, and its cost.
func (r *Pruner) Prune(ctx context.Context, e *logic.Expr, cost int) (*logic.Expr, int) {
	for c := len(r.duties); c < r.task.Constraints(); c++ {
		r.duties = append(r.duties, newDuty(r.task, c))
	}
	pruner := prune.Pruner[*logic.Expr]{
		With:     (*logic.Expr).With,
		Suits:    func(part, descendant *logic.Expr) bool { return part.Sort() == descendant.Sort() },
		Leaves:   []*logic.Expr{logic.True(), logic.False()},
		TooLarge: func(part *logic.Expr) bool { return part.Size() > largestToPrune },
		Stopped:  func() bool { return ctx.Err() != nil },
	}
	p := &pruning{Pruner: r, ctx: ctx, cost: cost, parts: map[*logic.Expr]*part{}}
	e = pruner.Prune(e, p.root())
	return e, p.cost
}
