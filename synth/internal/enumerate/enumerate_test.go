package enumerate_test

import (
	"maps"
	"testing"

	"github.com/folk-synth/folk/internal/seeded"
	"github.com/folk-synth/folk/synth/internal/enumerate"
	"github.com/folk-synth/folk/synth/internal/language"
	"github.com/folk-synth/folk/synth/internal/language/languagetest"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/testkit"
	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"
)

func TestMain(m *testing.M) { seeded.Main(m) }

func engine(run func(*language.Job) (conflict []int, refuted bool)) language.Engine {
	return language.Engine{Share: 50, Run: func(job *language.Job) {
		if conflict, refuted := run(job); refuted {
			job.Refute(sched.Refutation{Examples: conflict})
		}
	}}
}

func search(t *rapid.T, a *languagetest.Algebra, options enumerate.Options) language.Engine {
	p := a.Problem(t)
	return engine(func(job *language.Job) ([]int, bool) { return enumerate.Search(job, p, a.Objective, options) })
}

func TestSearchAgreesWithBruteForce(t *testing.T) {
	testkit.Check(t, 100, func(t *rapid.T) bool {
		decided := true
		for range 4 {
			a := languagetest.Draw(t)
			decided = a.Judge(t, a.Run(t, search(t, a, enumerate.Options{}))) && decided
		}
		return decided
	})
}

// A floor from another engine must shorten the search, and not change its answer.
func TestSearchUsesTheFloor(t *testing.T) {
	testkit.Check(t, 100, func(t *rapid.T) bool {
		a := languagetest.Draw(t)
		a.Objective = a.Objective.WithPenalties(7, 7)
		_, loss := a.Cheapest(a.Sizes(), a.Examples)
		slow := search(t, a, enumerate.Options{})
		return a.Judge(t, a.Run(t, language.Engine{Share: 1, Run: func(job *language.Job) {
			job.ProveFloor(loss % sched.Unbounded)
			job.Yield()
			slow.Run(job)
		}}))
	})
}

func TestCheckpointStaysTrueWithMoreLabels(t *testing.T) {
	testkit.Check(t, 100, func(t *rapid.T) bool {
		a, at := languagetest.Draw(t), &enumerate.Checkpoint{}
		all, decided := a.Examples, true
		for n := range len(all) + 1 {
			a.Examples = all[:n]
			decided = a.Judge(t, a.Run(t, search(t, a, enumerate.Options{At: at}))) && decided
		}
		return decided
	})
}

func TestHeuristicProvesNothing(t *testing.T) {
	testkit.Check(t, 50, func(t *rapid.T) bool {
		a := languagetest.Draw(t)
		state := a.Run(t, search(t, a, enumerate.Options{Heuristic: true}))
		if state.LowerBound > 0 || state.Refutation != nil {
			t.Fatalf("%+v", state)
		}
		return state.Found
	})
}

// A case counts if there is a floor to be found, and some is.
func TestFloorAgreesWithBruteForce(t *testing.T) {
	testkit.Check(t, 50, func(t *rapid.T) (some bool) {
		for range 3 {
			a := languagetest.Draw(t)
			p := a.Problem(t)
			state := a.Run(t, engine(func(job *language.Job) ([]int, bool) { return enumerate.Floor(job, p, a.Objective) }))
			a.Judge(t, state)
			some = some || state.Floor > 0
		}
		return some
	})
}

func TestListerListsEveryTree(t *testing.T) {
	const highest = 5
	testkit.Check(t, 50, func(t *rapid.T) bool {
		a := languagetest.Draw(t)
		p, got := a.Problem(t), map[string]int{}
		a.Run(t, language.Engine{Share: 100, Run: func(job *language.Job) {
			lister := enumerate.NewLister(job, p, a.Objective, false)
			for cost, more := 1, true; more && cost <= highest; cost++ {
				var solutions []language.Solution
				solutions, more = lister.List(cost)
				for _, s := range solutions {
					if text := s.Tree.String(); got[text] == 0 {
						got[text] = cost
					}
				}
			}
		}})
		want := a.Trees(highest)
		maps.DeleteFunc(want, func(_ string, cost int) bool { return cost > highest })
		if diff := cmp.Diff(want, got); diff != "" {
			t.Fatal(diff)
		}
		return len(want) > 1
	})
}

func TestDistinctListsEachMeaningOnce(t *testing.T) {
	testkit.Check(t, 20, func(t *rapid.T) bool {
		a := languagetest.Draw(t)
		// Each input has an example, so that vectors are meanings.
		a.Examples = append(a.Examples, languagetest.Example{Input: 0, Fitting: 7}, languagetest.Example{Input: 1, Fitting: 7}, languagetest.Example{Input: 2, Fitting: 7})
		p, got, want := a.Problem(t), map[languagetest.Meaning][]int{}, map[languagetest.Meaning][]int{}
		a.Run(t, language.Engine{Share: 100, Run: func(job *language.Job) {
			lister := enumerate.NewLister(job, p, a.Objective, true)
			for cost, more := 1, true; more; cost++ {
				var solutions []language.Solution
				solutions, more = lister.List(cost)
				for _, s := range solutions {
					got[a.MeaningOf(s.Tree)] = append(got[a.MeaningOf(s.Tree)], cost)
				}
			}
		}})
		for m, size := range a.Sizes() {
			if cost, ok := a.Objective.Cost(size, a.Loss(m, a.Examples)); ok {
				want[m] = []int{cost}
			}
		}
		if diff := cmp.Diff(want, got); diff != "" {
			t.Fatal(diff)
		}
		return len(want) > 1
	})
}
