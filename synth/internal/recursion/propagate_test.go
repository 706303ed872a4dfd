package recursion

import (
	"slices"
	"testing"

	"github.com/folk-synth/folk/internal/seeded"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/task"
	"github.com/folk-synth/folk/synth/internal/testkit"
	"pgregory.net/rapid"
)

// A hopeless tree must have no completion that is a solution. In the grammar every
// body of Q has one rule, so all completions can be tried.
func TestHopelessTreesHaveNoSolution(t *testing.T) {
	const bodies = `
		B ::= x = c or (exists w. G(x, w) and Q(w)) | (forall w. not G(x, w) or Q(w)) and not x = c | Q(h(x)) and Q(x)
		B ::= exists>=2 w. G(w, x) and Q(w) | Q(c) or P(h(x))
		C ::= x = c or P(h(x)) | G(x, x) | exists w. G(w, x) and (P(w) or w = c) | G(x, c) or Q(h(x))`
	testkit.Check(t, 30, func(t *rapid.T) (pruned bool) {
		main := rapid.SampledFrom([]string{"P(x)", "not P(h(x))", "P(x) <-> G(x, x)"}).Draw(t, "main")
		c := drawNarrow(t, "S ::= let P(x) = B; Q(x) = C in "+main+bodies, task.Query, testkit.Shape{Elements: 5, Examples: 20})
		trees := slices.Concat(c.Trees(6000)...)
		relabel(c, trees[seeded.Below(t, len(trees), "planted")])
		var hopeless []*logic.Expr
		run(t, c.Task, 0, func(job *task.Job) {
			s := newChecker(job, newProblem(job, c.Task), false)
			first, last := s.tree.root.kids[0], s.tree.root.kids[1]
			for _, r := range first.slot.rules {
				completeWith(s.tree, first, r)
				if !s.assess(0).refuted && s.lastBody() == last && s.hopeless(last) {
					hopeless = append(hopeless, first.expr())
				}
			}
		})
		for _, e := range trees {
			if slices.ContainsFunc(hopeless, e.Children()[0].Equal) && c.Solves(e) {
				t.Fatalf("the first body of the solution %v was taken for hopeless", e)
			}
		}
		return len(hopeless) > 0
	})
}

// completeWith fills a hole with a rule, and the holes of that with the cheapest ones.
func completeWith(t *tree, hole *node, r *rule) {
	t.expand(hole, r, 0)
	for hole.holes > 0 {
		next := hole.firstHole()
		t.expand(next, next.slot.cheapest, 0)
	}
}

func TestProverAgreesWithBruteForceOnMutualDefinitions(t *testing.T) {
	const rules = `S ::= let Q(x) = B; P(x) = B in P(x) | let P(x) = B; Q(x) = B in U
		U ::= P(x) | not Q(x)
		B ::= A | A or A | A and A
		A ::= G(x, c) | G(x, x) | P(h(x)) | Q(h(x)) | Q(c)`
	testkit.Check(t, 80, func(t *rapid.T) bool {
		c := drawNarrow(t, rules, task.Query, testkit.Shape{Elements: 4, Examples: 6})
		levels := c.Trees(2000)
		trees := slices.Concat(levels...)
		relabel(c, trees[seeded.Below(t, len(trees), "planted")])
		return checkProver(t, c, levels)
	})
}
