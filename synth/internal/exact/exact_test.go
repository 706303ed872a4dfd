package exact

import (
	"context"
	"testing"

	"github.com/folk-synth/folk/grammar"
	"github.com/folk-synth/folk/internal/seeded"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth/internal/bank"
	"github.com/folk-synth/folk/synth/internal/sample"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/task"
	"github.com/folk-synth/folk/synth/internal/testkit"
	"pgregory.net/rapid"
)

func TestMain(m *testing.M) { seeded.Main(m) }

var shape = testkit.Shape{Elements: 3, Examples: 7, SecondOrder: true, Weights: true, Tolerance: true}

func run(t rapid.TB, c testkit.Case, maxCost int, engine func(*task.Job)) sched.State[*logic.Expr] {
	config := sched.Config[*logic.Expr]{Workers: 2, Memory: 1 << 30, MaxCost: maxCost, Work: 60e6, Verify: c.Verify}
	state, err := sched.Run(context.Background(), config, task.Engine{Share: 100, Run: engine})
	if err != nil {
		t.Fatalf("%v\n%v", err, c.Grammar)
	}
	return state
}

func solve(t rapid.TB, c testkit.Case, maxCost int, options Options) sched.State[*logic.Expr] {
	return run(t, c, maxCost, func(job *task.Job) { Search(job, c.Task, &Checkpoint{}, options) })
}

func TestAgreesWithBruteForce(t *testing.T) {
	testkit.Check(t, 90, func(t *rapid.T) bool {
		return agreesWithBruteForce(t, testkit.Draw(t, shape))
	})
}

func TestCostAgreesWithBruteForce(t *testing.T) {
	testkit.Check(t, 60, func(t *rapid.T) bool {
		return agreesWithBruteForce(t, testkit.Draw(t, shape).WithPrices(t))
	})
}

func TestCountingAgreesWithBruteForce(t *testing.T) {
	testkit.Check(t, 90, func(t *rapid.T) bool {
		return agreesWithBruteForce(t, testkit.Draw(t, shape).WithCounting(t))
	})
}

func agreesWithBruteForce(t *rapid.T, c testkit.Case) bool {
	cost, found := c.BruteForce(4000)
	decided := true
	for _, options := range []Options{{}, {SmallBank: true}} {
		state := solve(t, c, cost, options)
		if found && (!state.Found || state.Cost != cost || state.LowerBound != cost) || state.Found && state.Cost < cost {
			t.Fatalf("%+v: got %+v, but brute force gives %d, %v\n%v", options, state, cost, found, c.Grammar)
		}
		decided = decided && state.Stop != sched.Exhausted
	}
	return decided && (found || !c.Priced())
}

// Brute force reaches only small sizes, where spines are short. Plain saturation
// on all examples, with every variable kept apart, checks the longer ones.
func TestSpinesAgreeWithPlainSaturation(t *testing.T) {
	testkit.Check(t, 60, func(t *rapid.T) bool {
		c := testkit.Draw(t, shape)
		plain := run(t, c, 20, func(job *task.Job) { saturatePlainly(job, c.Task) })
		decided := plain.Stop != sched.Exhausted
		for _, options := range []Options{{}, {SmallBank: true}} {
			state := solve(t, c, 20, options)
			if plain.Found && (state.LowerBound > plain.Cost || state.Refutation != nil) ||
				state.Found && (plain.LowerBound > state.Cost || plain.Refutation != nil) {
				t.Fatalf("%+v: got %+v, but saturation gives %+v\n%v", options, state, plain, c.Grammar)
			}
			decided = decided && state.Stop != sched.Exhausted
		}
		return decided
	})
}

func saturatePlainly(job *task.Job, t *task.Task) {
	s := newSearch(job, sample.Whole(t), newLaws(t.Grammar, t.Exhaustive(), false, job), Options{})
	s.roots = []root{{cell: s.bank.Cell(0, s.roots[0].cell.Layout, bank.All)}}
	tolerance := func(*task.Job) int { return t.Tolerance }
	for size := 1; ; size++ {
		job.Prove(size)
		if found := s.fromBank(s.roots[0], request{size: size, allowance: tolerance, first: true}); found != nil {
			job.Offer(found[0], size)
			return
		}
		if s.exhausted(size) {
			job.Refute(sched.Refutation{})
			return
		}
		job.Spend(1000)
	}
}

// A connective that changes nothing must stay if the grammar has no tree without it.
func TestIdleConnectiveMayBeRequired(t *testing.T) {
	g, err := grammar.Parse(logic.NewSignature().Relation("p", 0), "S ::= U or false\nU ::= not p")
	if err != nil {
		t.Fatal(err)
	}
	s, err := structure.New(g.Signature()).Elements("a").Build()
	if err != nil {
		t.Fatal(err)
	}
	c := testkit.NewCase(g, task.Separate)
	c.Examples, c.Demands = []*structure.Structure{s}, []task.Demand{{Want: 1}}
	if state := solve(t, c, 4, Options{SmallBank: true}); state.Cost != 4 {
		t.Errorf("got %+v", state)
	}
}

// Both tuples are lost before the spine ends, and are still only one wrong example.
func TestLostTuplesOfOneExampleCountOnce(t *testing.T) {
	g := parse(t, smallSignature, "S ::= false and not not P(x)")
	s, err := structure.New(smallSignature).Elements("a", "b").Build()
	if err != nil {
		t.Fatal(err)
	}
	c := testkit.NewCase(g, task.Query)
	c.Free, c.Examples, c.Tolerance = []*logic.Decl{smallSignature.Lookup("x")}, []*structure.Structure{s}, 1
	c.Demands = []task.Demand{{Tuple: []int{0}, Want: 1}, {Tuple: []int{1}, Want: 1}}
	if state := solve(t, c, 6, Options{SmallBank: true}); state.Cost != 6 {
		t.Errorf("got %+v", state)
	}
}
