package testkit

import (
	"context"
	"slices"

	"github.com/folk-synth/folk/logic"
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
	faults, err := c.Faults(context.Background(), e)
	return err == nil && len(faults) <= c.Tolerance
}

// BruteForce tries the trees that [Case.Trees] lists. It returns the cost of the
// smallest solution, or else a cost that every solution reaches.
func (c Case) BruteForce(budget int) (cost int, found bool) {
	levels := c.Trees(budget)
	for cost, level := range levels {
		if slices.ContainsFunc(level, c.Solves) {
			return cost, true
		}
	}
	return len(levels), false
}
