package exact

import (
	"context"
	"maps"
	"slices"
	"testing"

	"github.com/folk-synth/folk/grammar"
	"github.com/folk-synth/folk/internal/seeded"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth/internal/sample"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/scope"
	"github.com/folk-synth/folk/synth/internal/task"
	"github.com/folk-synth/folk/synth/internal/testkit"
	"github.com/google/go-cmp/cmp"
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
	rapid.Check(t, func(t *rapid.T) {
		c := testkit.Draw(t, shape)
		cost, found := c.BruteForce(4000)
		for _, options := range []Options{{}, {SmallBank: true}} {
			state := solve(t, c, cost, options)
			if found && (!state.Found || state.Cost != cost || state.LowerBound != cost) || state.Found && state.Cost < cost {
				t.Fatalf("%+v: got %+v, but brute force gives %d, %v\n%v", options, state, cost, found, c.Grammar)
			}
		}
	})
}

// Brute force reaches only small sizes, where spines are short. Plain saturation
// on all examples, with every variable kept apart, checks the longer ones.
func TestSpinesAgreeWithPlainSaturation(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		c := testkit.Draw(t, shape)
		plain := run(t, c, 20, func(job *task.Job) { saturatePlainly(job, c.Task) })
		for _, options := range []Options{{}, {SmallBank: true}} {
			state := solve(t, c, 20, options)
			if plain.Found && (state.LowerBound > plain.Cost || state.Refutation != nil) ||
				state.Found && (plain.LowerBound > state.Cost || plain.Refutation != nil) {
				t.Fatalf("%+v: got %+v, but saturation gives %+v\n%v", options, state, plain, c.Grammar)
			}
		}
	})
}

func saturatePlainly(job *task.Job, t *task.Task) {
	s := newSearch(job, sample.Whole(t), scope.New(t, true, job), false, Options{})
	for size := 1; ; size++ {
		job.Prove(size)
		if found := s.fromBank(size, true); found != nil {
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

// Random labels mostly have tiny solutions or none. Labels from a hidden sentence
// with several quantifiers call for the rules that prune long spines, and for
// samples that grow more than once at one size.
func TestSpinesFindPlantedSolutions(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		sig := logic.NewSignature("u", "v").RelationOn("E", "u", "v").RelationOn("F", "u", "u").RelationOn("R", "v")
		g := grammar.Sentences(sig, rapid.IntRange(2, 3).Draw(t, "width"))
		text := rapid.SampledFrom([]string{
			"forall a:u. forall b:v. E(a, b) -> R(b)",
			"exists b:v. exists a:u. F(a, a) and E(a, b)",
			"not exists b:v. exists a:u. R(b) and E(a, b)",
			"forall b:v. exists a:u. E(a, b) <-> R(b)",
			"forall a:u. forall b:v. E(a, b)",
			"exists a:u. (forall b:v. E(a, b)) or not F(a, a)",
			"forall a:u. exists c:u. F(a, c) and exists a:v. E(c, a)",
			"(exists b:v. R(b)) -> forall b:v. forall a:u. E(a, b)",
		}).Draw(t, "sentence")
		planted, err := logic.Parse(sig, text)
		if err != nil {
			t.Fatal(err)
		}
		c := testkit.NewCase(g, task.Separate)
		for i := range 24 {
			s := testkit.Structure(t, sig, 3, false)
			truth, _ := s.Truth(context.Background(), planted, nil)
			c.Examples, c.Demands = append(c.Examples, s), append(c.Demands, task.Demand{Example: i, Want: int(truth)})
		}
		plain := run(t, c, planted.Size(), func(job *task.Job) { saturatePlainly(job, c.Task) })
		state := solve(t, c, planted.Size(), Options{SmallBank: true})
		if state.LowerBound > planted.Size() || state.Found && state.Cost < plain.LowerBound || plain.Found && state.LowerBound > plain.Cost {
			t.Fatalf("got %+v, but saturation gives %+v", state, plain)
		}
	})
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

func TestListsEveryTree(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		c := testkit.Draw(t, shape)
		levels := c.Trees(2000)
		want := map[string]bool{}
		for _, e := range slices.Concat(levels...) {
			if c.Solves(e) {
				want[e.String()] = true
			}
		}
		for _, options := range []Options{{}, {SmallBank: true}} {
			got, done := map[string]bool{}, false
			run(t, c, 0, func(job *task.Job) {
				lister := NewLister(job, sample.Whole(c.Task), false, options)
				for size, more := 1, true; more && size < len(levels); size++ {
					var trees []*logic.Expr
					trees, more = lister.List(size)
					for _, e := range trees {
						got[e.String()] = true
					}
				}
				done = true
			})
			if diff := cmp.Diff(slices.Sorted(maps.Keys(want)), slices.Sorted(maps.Keys(got))); done && diff != "" {
				t.Fatalf("%+v: %s\n%v", options, diff, c.Grammar)
			}
		}
	})
}
