package portfolio

import (
	"testing"

	"github.com/folk-synth/folk/grammar"
	"github.com/folk-synth/folk/internal/seeded"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/task"
	"github.com/folk-synth/folk/synth/internal/testkit"
	"pgregory.net/rapid"
)

func TestPrunedSolutionsHaveNoDeadWeight(t *testing.T) {
	testkit.Check(t, 25, func(t *rapid.T) bool {
		c := draw(t)
		levels := c.Trees(600)
		for size := len(levels) - 1; size > 0; size-- {
			for _, e := range levels[size] {
				if score, err := c.Score(t.Context(), e); err == nil && score.Solves {
					return checkPruned(t, c, e, score.Cost)
				}
			}
		}
		return false
	})
}

func checkPruned(t *rapid.T, c testkit.Case, e *logic.Expr, cost int) (shrunk bool) {
	pruned, lower := NewPruner(c.Task).Prune(t.Context(), e, cost)
	score, err := c.Confirm(t.Context(), pruned, lower)
	if err != nil || score.Cost != lower || lower > cost {
		t.Fatalf("%v becomes %v: %+v, %v", e, pruned, score, err)
	}
	for _, smaller := range testkit.WithOneHoisted(pruned, (*logic.Expr).With) {
		if other, err := c.Score(t.Context(), smaller); err == nil && other.Solves && other.Cost < score.Cost {
			t.Fatalf("%v becomes %v, though %v would do", e, pruned, smaller)
		}
	}
	return score.Cost < cost
}

// Taking conjunctions and disjunctions apart must change nothing but the time.
func TestPruningByPartsAgreesWithPruningTheWhole(t *testing.T) {
	const rules = `S ::= S and C | S or C | C   C ::= A and C | A or C | A | not S
		A ::= p | R(c) | R(f(d)) | E(c, d) | f(c) = d | exists x. R(x) | forall x. E(x, c) | true`
	sig := logic.NewSignature().Relation("E", 2).Relation("R", 1).Relation("p", 0).Function("f", 1).Constant("c").Constant("d").Variable("x").Variable("y")
	g, err := grammar.Parse(sig, rules)
	if err != nil {
		t.Fatal(err)
	}
	testkit.Check(t, 40, func(t *rapid.T) bool {
		c := testkit.Label(t, g, []task.Kind{task.Separate, task.Separate, task.Query}[seeded.Below(t, 3, "kind")], testkit.Shape{Elements: 3, Examples: 30})
		if c.Kind == task.Separate { // leave much to the implications
			c.Demands = c.Demands[:seeded.Below(t, len(c.Demands)+1, "demands")]
			for range seeded.Below(t, 20, "implications") {
				c.Implications = append(c.Implications, task.Implication{If: seeded.Below(t, len(c.Examples), "if"), Then: seeded.Below(t, len(c.Examples), "then")})
			}
		}
		e := grow(t, c, 0, 6)
		faults, err := c.Faults(t.Context(), e)
		if err != nil {
			t.Fatal(err)
		}
		for _, f := range faults { // the labels follow the tree, so that much of it is needed
			if f.Demand != nil && f.Got >= 0 {
				f.Demand.Want = f.Got
			}
		}
		faults, _ = c.Faults(t.Context(), e)
		c.Objective = c.Tolerating(task.Loss(faults))
		if rapid.Bool().Draw(t, "priced") {
			c.Objective = c.WithPenalties(3+seeded.Below(t, 20, "false positive"), 3+seeded.Below(t, 20, "false negative"))
		}
		score, _ := c.Score(t.Context(), e)
		whole, cost := (&Pruner{task: c.Task, splitAbove: e.Size()}).Prune(t.Context(), e, score.Cost)
		byParts, partsCost := (&Pruner{task: c.Task, splitAbove: seeded.Below(t, 12, "split")}).Prune(t.Context(), e, score.Cost)
		if err := c.Verify(t.Context(), whole, cost); err != nil || !byParts.Equal(whole) || partsCost != cost {
			t.Fatalf("%v becomes %v as a whole, but %v by parts: %v", e, whole, byParts, err)
		}
		return whole != e && whole.Size() > 3
	})
}

// grow draws a tree of a nonterminal, mostly of connectives down to some depth.
func grow(t *rapid.T, c testkit.Case, nonterminal, depth int) *logic.Expr {
	rules := c.Task.Grammar.Nonterminals[nonterminal].Rules
	rule := rules[seeded.Below(t, len(rules), "rule")]
	for tries := 0; tries < 50 && (rule.Op.Kind() == logic.KindAnd || rule.Op.Kind() == logic.KindOr) != (depth > 0); tries++ {
		rule = rules[seeded.Below(t, len(rules), "rule")]
	}
	var children []*logic.Expr
	for _, child := range rule.Children {
		children = append(children, grow(t, c, child, depth-1))
	}
	return rule.Op.With(children...)
}
