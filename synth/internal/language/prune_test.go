package language_test

import (
	"slices"
	"testing"

	"github.com/folk-synth/folk/internal/seeded"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/nta"
	"github.com/folk-synth/folk/synth/internal/language"
	"github.com/folk-synth/folk/synth/internal/language/languagetest"
	"github.com/folk-synth/folk/synth/internal/testkit"
	"pgregory.net/rapid"
)

func TestMain(m *testing.M) { seeded.Main(m) }

func TestPrunedTreesHaveNoDeadWeight(t *testing.T) {
	const largest = 7
	testkit.Check(t, 25, func(t *rapid.T) (shrunk bool) {
		a := languagetest.Draw(t)
		costs := a.Trees(largest)
		// Many copies make several stretches of examples, of which the last is short.
		if a.Objective.Strict() && rapid.Bool().Draw(t, "many examples") {
			for i := len(a.Examples) - 1; i >= 0; i-- {
				a.Examples = slices.Insert(a.Examples, i, slices.Repeat(a.Examples[i:i+1], 200)...)
			}
		}
		p, tried := a.Problem(t), 0
		for tree, err := range a.Syntax.Trees(t.Context(), nta.Limits{Cost: largest}) {
			if err != nil || tried == 40 {
				break
			}
			cost, solves := costs[tree.String()]
			if !solves || tree.Size() < 3 {
				continue
			}
			pruned, lower := p.Prune(t.Context(), language.Solution{Tree: tree}, cost)
			score, err := p.Confirm(t.Context(), pruned, lower)
			if own, ok := costs[pruned.Tree.String()]; err != nil || score.Cost != lower || lower > cost || ok && own != score.Cost {
				t.Fatalf("%v becomes %v: %+v, %v", tree, pruned.Tree, score, err)
			}
			for _, smaller := range testkit.WithOneHoisted(pruned.Tree, func(t *logic.Tree, children ...*logic.Tree) *logic.Tree {
				return logic.NewTree(t.Symbol().Name, children...)
			}) {
				if other, ok := costs[smaller.String()]; ok && other < score.Cost {
					t.Fatalf("%v becomes %v, though %v would do", tree, pruned.Tree, smaller)
				}
			}
			shrunk, tried = shrunk || score.Cost < cost, tried+1
		}
		return shrunk
	})
}
