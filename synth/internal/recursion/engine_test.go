package recursion

import (
	"context"
	"slices"
	"testing"

	"github.com/folk-synth/folk/internal/combin"
	"github.com/folk-synth/folk/internal/seeded"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/task"
	"github.com/folk-synth/folk/synth/internal/testkit"
	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"
)

func TestMain(m *testing.M) { seeded.Main(m) }

var small = testkit.Shape{Elements: 3, Examples: 5, SecondOrder: true, Weights: true, Tolerance: true}

type state = sched.State[*logic.Expr]

type failer interface {
	Helper()
	Fatalf(format string, args ...any)
}

// run runs a search until it ends or has done some work. Every offer is checked.
func run(t failer, problem *task.Task, work int64, search func(*worker)) state {
	t.Helper()
	config := sched.Config[*logic.Expr]{Workers: 1, Memory: 1 << 30, Work: work, Verify: problem.Verify}
	final, err := sched.Run(context.Background(), config, task.Engine{Share: 100, Run: func(job *task.Job) { search(&worker{Job: job}) }})
	if err != nil {
		t.Fatalf("%v", err)
	}
	return final
}

// draw returns a problem and the trees of its grammar by cost. Random labels
// mostly have a tiny solution or none, so it often takes the labels from a large tree.
func draw(t *rapid.T) (testkit.Case, [][]*logic.Expr) {
	c := testkit.DrawWithDefinitions(t, small)
	levels := c.Trees(6000)
	trees := slices.DeleteFunc(slices.Concat(levels...), func(e *logic.Expr) bool {
		_, err := structure.NewEvaluator(e, c.Free...)
		return err != nil
	})
	if len(trees) == 0 || rapid.IntRange(0, 4).Draw(t, "keeps its labels") == 4 {
		return c, levels
	}
	planted := trees[len(trees)-1-int(combin.Mix(rapid.Uint64().Draw(t, "planted"), 0)>>8%uint64(len(trees)))]
	ev, _ := structure.NewEvaluator(planted, c.Free...)
	for i, d := range c.Demands {
		c.Demands[i].Want, _ = ev.Eval(context.Background(), c.Examples[d.Example], d.Tuple...)
	}
	c.Demands = slices.DeleteFunc(c.Demands, func(d task.Demand) bool { return d.Want < 0 })
	return c, levels
}

func TestAgreesWithBruteForce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		c, levels := draw(t)
		cost := slices.IndexFunc(levels, func(level []*logic.Expr) bool { return slices.ContainsFunc(level, c.Solves) })
		work := int64(5e6)
		if cost >= 0 {
			work = 2e9
		}
		// The sweep runs alone, so that the climb cannot make up for a solution that it misses.
		got := run(t, c.Task, work, func(job *worker) { prove(job, newProblem(job, c.Task)) })
		if cost >= 0 && (!got.Found || got.Cost != cost || got.LowerBound != cost) {
			t.Fatalf("the smallest solution costs %d, but got %+v for\n%v", cost, got, c.Grammar)
		}
		if cost < 0 && got.Found && got.Cost < len(levels) {
			t.Fatalf("nothing below %d is a solution, but got %+v for\n%v", len(levels), got, c.Grammar)
		}
		guessed := run(t, c.Task, 5e6, func(job *worker) { guess(job, newProblem(job, c.Task)) })
		if guessed.Found && (got.Refutation != nil || guessed.Cost < got.LowerBound) {
			t.Fatalf("%v contradicts %+v for\n%v", guessed.Best, got, c.Grammar)
		}
	})
}

func TestEnumerateListsEverySolution(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		c, levels := draw(t)
		for cost := max(0, len(levels)-3); cost < len(levels); cost++ {
			var want, got []string
			for _, e := range levels[cost] {
				if c.Solves(e) && c.Task.Grammar.Cost(e) == cost {
					want = append(want, e.String())
				}
			}
			run(t, c.Task, 0, func(job *worker) {
				Enumerate(job.Job, c.Task, cost, func(e *logic.Expr) { got = append(got, e.String()) })
			})
			slices.Sort(want)
			slices.Sort(got)
			if diff := cmp.Diff(slices.Compact(want), got); diff != "" {
				t.Fatalf("cost %d (-want +got):\n%s\n%v", cost, diff, c.Grammar)
			}
		}
	})
}
