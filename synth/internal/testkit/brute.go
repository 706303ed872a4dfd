package testkit

import (
	"context"
	"slices"

	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/task"
	"pgregory.net/rapid"
)

// Trees lists the trees of the grammar by cost, well formed or not, from cost 0
// up to the last cost at which it has built at most budget trees, or 40.
func (c Case) Trees(budget int) [][]*logic.Expr {
	nonterminals := c.Task.Grammar.Nonterminals
	levels := make([][][]*logic.Expr, len(nonterminals))
	for cost := 0; cost <= 40; cost++ {
		for n, nonterminal := range nonterminals {
			var level []*logic.Expr
			for _, rule := range nonterminal.Rules {
				var fill func(children []*logic.Expr, left int)
				fill = func(children []*logic.Expr, left int) {
					if len(children) == len(rule.Children) {
						if left == 0 {
							level, budget = append(level, rule.Op.With(children...)), budget-1
						}
						return
					}
					for part := 1; part <= left; part++ {
						for _, child := range levels[rule.Children[len(children)]][part] {
							if budget >= 0 && (part == left || len(children)+1 < len(rule.Children)) {
								fill(append(slices.Clip(children), child), left-part)
							}
						}
					}
				}
				fill(nil, cost-rule.Cost)
			}
			if budget < 0 {
				return levels[0][:cost]
			}
			levels[n] = append(levels[n], level)
		}
	}
	return levels[0]
}

// Solves reports whether the plain evaluator accepts a tree of the grammar.
func (c Case) Solves(e *logic.Expr) bool {
	_, ok := c.cost(e, 1)
	return ok
}

func (c Case) cost(e *logic.Expr, size int) (cost int, ok bool) {
	faults, err := c.Faults(context.Background(), e)
	cost, ok = c.Cost(size, task.Loss(faults))
	return cost, ok && err == nil
}

// BruteForce tries the trees that [Case.Trees] lists. It returns the cost of the
// cheapest solution, or else a cost that every solution reaches.
func (c Case) BruteForce(budget int) (cost int, found bool) {
	levels := c.Trees(budget)
	least := len(levels) // no tree that is left out costs less
	for size, level := range levels {
		for _, e := range level {
			if found && least <= size {
				return least, true
			}
			if cost, ok := c.cost(e, size); ok && cost <= least {
				least, found = cost, true
			}
		}
	}
	return least, found
}

// WithPrices returns the problem with a price on each wrong label.
func (c Case) WithPrices(t *rapid.T) Case {
	priced := *c.Task
	priced.Objective = c.WithPenalties(pick(t, "false positive", 1, 2, 2, 3, 4), pick(t, "false negative", 1, 2, 2, 3, 4))
	return Case{c.Grammar, &priced}
}
