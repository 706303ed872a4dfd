package local

import (
	"context"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/folk-synth/folk/grammar"
	"github.com/folk-synth/folk/internal/seeded"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/task"
	"github.com/folk-synth/folk/synth/internal/testkit"
	"pgregory.net/rapid"
)

func TestMain(m *testing.M) { seeded.Main(m) }

// A trial runs the search alone, until it reaches a cost or has done some work. The
// plain evaluator checks every offer.
type trial struct {
	cost    int
	work    int64
	workers int
	seed    *logic.Expr
	from    Checkpoint
}

func (r *trial) run(t rapid.TB, problem *task.Task) sched.State[*logic.Expr] {
	t.Helper()
	config := sched.Config[*logic.Expr]{Workers: r.workers, Memory: 256 << 20, Work: r.work, LowerBound: r.cost, Verify: problem.Verify}
	state, err := sched.Run(context.Background(), config, task.Engine{Share: 100, Run: func(job *task.Job) {
		Search(job, problem, r.seed, &r.from, func(*task.Job) int { return 100 })
	}})
	if err != nil {
		t.Fatal(err)
	}
	return state
}

func (r *trial) reaches(t rapid.TB, problem *task.Task) sched.State[*logic.Expr] {
	t.Helper()
	state := r.run(t, problem)
	if !state.Found || state.Cost > r.cost {
		t.Fatalf("want cost %d, got %v of cost %d", r.cost, state.Best, state.Cost)
	}
	return state
}

// A heuristic may miss, so a case counts as decided if the search is as good as brute force.
func TestAgainstBruteForce(t *testing.T) {
	for name, vary := range map[string]func(testkit.Case, *rapid.T) testkit.Case{
		"plain":    func(c testkit.Case, _ *rapid.T) testkit.Case { return c },
		"priced":   testkit.Case.WithPrices,
		"counting": testkit.Case.WithCounting,
	} {
		t.Run(name, func(t *testing.T) {
			testkit.Check(t, 70, func(t *rapid.T) bool {
				c := vary(testkit.Draw(t, testkit.Shape{Elements: 3, Examples: 5, SecondOrder: true, Weights: true, Tolerance: true}), t)
				// Pools have no formula that is the same everywhere, unless there is no other.
				varied := slices.ContainsFunc(c.Demands, func(d task.Demand) bool { return d.Want != c.Demands[0].Want })
				if !Supports.Covers(c.Task) || !varied {
					t.Skip()
				}
				cost, found := c.BruteForce(2000)
				state := (&trial{cost: cost, work: 4e6}).run(t, c.Task)
				if state.Found && state.Cost < cost {
					t.Fatalf("%v costs %d, but brute force needs %d", state.Best, state.Cost, cost)
				}
				return !found || state.Found && state.Cost == cost
			})
		})
	}
}

var digraphs = logic.NewSignature().Relation("E", 2)

// labelled draws graphs on which a sentence is true and false in turn, and flips each tenth label if asked.
func labelled(t *testing.T, g *grammar.Grammar, sentence string, n int, noisy bool) (*task.Task, *logic.Expr) {
	t.Helper()
	secret, err := logic.Parse(g.Signature(), sentence)
	if err != nil {
		t.Fatal(err)
	}
	problem, random := testkit.NewCase(g, task.Separate).Task, rand.New(rand.NewPCG(1, 2))
	for len(problem.Examples) < n {
		b := structure.New(digraphs).Elements("0", "1", "2", "3", "4")
		for range random.IntN(24) {
			b.Fact("E", fmt.Sprint(random.IntN(5)), fmt.Sprint(random.IntN(5)))
		}
		s, _ := b.Build()
		truth, _ := s.Truth(t.Context(), secret, nil)
		i := len(problem.Examples)
		if want := i % 2; want == int(truth) {
			if noisy && (i%20 == 7 || i%20 == 12) {
				want = 1 - want
			}
			problem.Examples, problem.Demands = append(problem.Examples, s), append(problem.Demands, task.Demand{Example: i, Want: want})
		}
	}
	return problem, secret
}

const (
	transitive  = "forall x. forall y. forall z. E(x, y) and E(y, z) -> E(x, z)"
	inTriangles = "forall x. forall y. E(x, y) -> exists z. E(y, z) and E(z, x)"
)

var threeVariables = grammar.FirstOrder(digraphs, "x", "y", "z")

func TestFindsPlantedSentences(t *testing.T) {
	counting, err := grammar.Parse(digraphs, `S ::= S and S | not S | exists x. S | exists y. S | exists>=2 x. S | exists>=3 y. S | E(x, y) | E(y, x) | E(x, x)`)
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		grammar  *grammar.Grammar
		sentence string
	}{
		{threeVariables, inTriangles},
		{threeVariables, "exists x. forall y. E(x, y) <-> E(y, y)"}, // no pattern
		{grammar.Prenex(digraphs, "x", "y", "z"), "forall x. forall y. exists z. E(x, y) -> E(y, z) and E(z, x)"},
		{threeVariables.Sketch("forall x. E(x, x) -> exists y. S"), "forall x. E(x, x) -> exists y. E(x, y) and not E(y, x)"},
		{counting, "exists>=2 x. not E(x, x) and not exists>=3 y. E(x, y)"},
	} {
		problem, secret := labelled(t, c.grammar, c.sentence, 60, false)
		(&trial{cost: secret.Size(), work: 1e9}).reaches(t, problem)
	}
}

// These tasks are larger than a first sample.
func TestManyExamples(t *testing.T) {
	const examples, wrong, penalty = 600, 60, 3
	clean, secret := labelled(t, threeVariables, transitive, examples, false)
	(&trial{cost: secret.Size(), work: 1e9}).reaches(t, clean)

	noisy, _ := labelled(t, threeVariables, transitive, examples, true)
	noisy.Tolerance = wrong
	(&trial{cost: secret.Size(), work: 1e9}).reaches(t, noisy)

	// A constant is right on half of the examples.
	noisy.Tolerance = examples / 2
	(&trial{cost: 1, work: 50e6}).reaches(t, noisy)

	noisy.Objective = noisy.WithPenalties(penalty, penalty)
	(&trial{cost: secret.Size() + penalty*wrong, work: 1e9}).reaches(t, noisy)
}

func TestAnswersAtOnceIfErrorsArePriced(t *testing.T) {
	noisy, _ := labelled(t, threeVariables, inTriangles, 600, true)
	noisy.Objective = noisy.WithPenalties(3, 3)
	(&trial{cost: 1000, work: 5e6}).reaches(t, noisy)
}

func TestWorkersDoNotChangeTheCourse(t *testing.T) {
	problem, _ := labelled(t, threeVariables, inTriangles, 300, true)
	problem.Objective = problem.WithPenalties(2, 5)
	one, four := (&trial{work: 60e6, workers: 1}).run(t, problem), (&trial{work: 60e6, workers: 4}).run(t, problem)
	if one.Best.String() != four.Best.String() || one.Work != four.Work {
		t.Errorf("one worker found %v in %d, and four found %v in %d", one.Best, one.Work, four.Best, four.Work)
	}
}

func TestCheckpointSavesWorkAndDoesNotChange(t *testing.T) {
	all, secret := labelled(t, threeVariables, inTriangles, 80, false)
	fewer := *all
	fewer.Examples, fewer.Demands = all.Examples[:70], all.Demands[:70]
	earlier := &trial{work: 300e6} // ample for the miner to reach the sentence
	earlier.run(t, &fewer)
	constraints := slices.Clone(earlier.from.constraints)

	work := func(from Checkpoint) int64 {
		return (&trial{cost: secret.Size(), work: 1e9, from: from}).reaches(t, all).Work
	}
	afresh, resumed, again := work(Checkpoint{}), work(earlier.from), work(earlier.from)
	if resumed >= afresh || again != resumed || !slices.Equal(constraints, earlier.from.constraints) {
		t.Errorf("took %d afresh, and %d and %d from the checkpoint", afresh, resumed, again)
	}
}

func TestCheckpointKeepsItsExamples(t *testing.T) {
	problem := &task.Task{Demands: make([]task.Demand, 302), Implications: make([]task.Implication, 3)}
	from := Checkpoint{constraints: []int{5, 299, 301}, demands: 300, implications: 2}
	if got, want := from.sample(problem), []int{5, 299, 303, 300, 301, 304}; !reflect.DeepEqual(got, want) {
		t.Errorf("got the constraints %v, want %v", got, want)
	}
}

// Two demands and the implications decide all labels.
func TestFollowsImplications(t *testing.T) {
	problem, secret := labelled(t, threeVariables, inTriangles, 60, false)
	for i := 2; i < len(problem.Examples); i += 2 {
		problem.Implications = append(problem.Implications, task.Implication{If: i, Then: i - 2}, task.Implication{If: i - 1, Then: i + 1})
	}
	problem.Demands = problem.Demands[:2]
	(&trial{cost: secret.Size(), work: 100e6}).reaches(t, problem)
}

// The sentence is no pattern, so it takes a while to find without the seed.
func TestStartsFromTheSeed(t *testing.T) {
	const work = 5e6
	problem, secret := labelled(t, threeVariables, "exists x. forall y. exists z. (E(x, y) <-> E(y, y)) and (E(x, z) <-> E(z, y)) and (E(z, z) <-> E(y, z))", 200, false)
	(&trial{cost: secret.Size(), work: work, seed: secret}).reaches(t, problem)
	if afresh := (&trial{work: work}).run(t, problem); afresh.Found {
		t.Errorf("%v was found without the seed", afresh.Best)
	}
}
