package guarded_test

import (
	"math/rand/v2"
	"testing"

	"pgregory.net/rapid"

	"github.com/folk-synth/folk/grammar"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/portfolio"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/task"
	"github.com/folk-synth/folk/synth/internal/testkit"
)

func TestTheLocalSearchAloneMostlyReachesTheOptimum(t *testing.T) {
	testkit.Check(t, 90, func(t *rapid.T) bool {
		problem := tinyTask(random(t))
		want, _ := optimum(problem)
		state := run(t, problem, 5_000_000, "guarded local")
		return want < 0 || state.Found && state.Cost == want
	})
}

// reaches reports whether the local search alone gets down to a cost.
func reaches(t *testing.T, problem *task.Task, cost int) bool {
	config := sched.Config[*logic.Expr]{Workers: 1, Memory: 256 << 20, Work: 2e9, Verify: problem.Verify, LowerBound: cost}
	state, err := sched.Run(t.Context(), config, portfolio.Named(problem, "guarded local")...)
	if err != nil {
		t.Fatal(err)
	}
	t.Logf("cost %d after %d units", state.Cost, state.Work)
	return state.Found && state.Cost <= cost
}

const longConcept = "(exists y. r(x, y) and (A(y) and B(y) or exists>=2 x. s(y, x) and not A(x))) and (B(x) or forall y. s(x, y) -> A(y))"

func TestTheLocalSearchFindsALongConcept(t *testing.T) {
	g := grammar.Concepts(signature, "x", 3)
	planted := parse(t, g, longConcept)
	length, _ := g.Cost(planted)
	for name, c := range map[string]struct{ elements, flipped int }{"clean": {400, 0}, "noisy": {400, 20}, "more labels than a sample": {4000, 0}} {
		r := rand.New(rand.NewPCG(3, 0))
		problem := newTask(g, randomGraph(r, c.elements, 2))
		label(r, problem)
		plant(problem, planted)
		const penalty = 3
		for i := range c.flipped {
			problem.Demands[i].Want ^= 1
			problem.Objective = problem.WithPenalties(penalty, penalty)
		}
		if !reaches(t, problem, length+penalty*c.flipped) {
			t.Errorf("%s: the planted cost was not reached", name)
		}
	}
}
