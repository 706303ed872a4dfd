package language

import (
	"context"

	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/prune"
	"github.com/folk-synth/folk/synth/internal/sched"
)

// What is kept from one try to the next, so that only the path to the change is
// worked out again. Each comes to a few megabytes.
const (
	keptValues = 1 << 19
	keptSizes  = 1 << 14
)

// Prune returns a solution without the subtrees that it does not need, and its cost.
func (p *Problem[E, V]) Prune(ctx context.Context, found Solution, cost int) (Solution, int) {
	if p.grammar == nil { // only the automata search then, and they offer smallest trees
		return found, cost
	}
	e := evaluator[E, V]{Problem: p, meter: &sched.Account{}, fast: true, keep: keptValues / min(stretch, 1+len(p.Examples))}
	sizes := map[*logic.Tree]map[int]int{}
	pruner := prune.Pruner[*logic.Tree]{
		With: func(t *logic.Tree, children ...*logic.Tree) *logic.Tree {
			return logic.NewTree(t.Symbol().Name, children...)
		},
		Suits:   func(_, _ *logic.Tree) bool { return true },
		Stopped: func() bool { return ctx.Err() != nil },
	}
	improves := func(tree *logic.Tree) (better, blocked bool) {
		if len(sizes) > keptSizes {
			clear(sizes)
		}
		// The syntax comes first, since the semantics need not expect other trees.
		size, derived := p.grammar.sizes(tree, sizes)[0]
		allowance := p.Objective.Allowance(size, cost-1)
		if !derived || allowance < 0 {
			return false, false
		}
		loss := p.Weight(0) * len(e.firstMisfits(tree, allowance/p.Weight(0)))
		if loss <= allowance {
			cost, _ = p.Objective.Cost(size, loss)
			found.size = size
		}
		return loss <= allowance, false
	}
	found.Tree = pruner.Prune(found.Tree, prune.Place[*logic.Tree]{Improves: improves})
	return found, cost
}
