package exact

import (
	"context"
	"maps"
	"slices"
	"testing"

	"github.com/folk-synth/folk/internal/seeded"
	"github.com/folk-synth/folk/logic"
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
	s := newSearch(job, sample.Whole(t), scope.New(t, true), false, Options{})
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
