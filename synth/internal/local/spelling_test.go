package local

import (
	"context"
	"slices"
	"testing"

	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth/internal/sample"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/task"
	"github.com/folk-synth/folk/synth/internal/testkit"
	"pgregory.net/rapid"
)

// withWalker calls use from a job, and returns what that does.
func withWalker(t *task.Task, use func(*walker) string) (complaint string) {
	_, _ = sched.Run(context.Background(), sched.Config[*logic.Expr]{Memory: 256 << 20}, task.Engine{Share: 100, Run: func(job *task.Job) {
		e := newSearch(t).newEpoch(job, sample.Spread(t, t.Constraints()), nil, &Checkpoint{})
		w := &walker{epoch: e, job: job, stage: newStage(0, 0, 256<<20)}
		w.setUp()
		w.mostPoints = 1 << 20
		complaint = use(w)
	}})
	return complaint
}

// A tree of the grammar is read and written again. It must keep its meaning, and
// stay in the grammar at no more cost.
func TestReadingAndWriting(t *testing.T) {
	testkit.Check(t, 60, func(t *rapid.T) bool {
		c := testkit.Draw(t, testkit.Shape{Elements: 3, Examples: 4, SecondOrder: true, Weights: true}).WithCounting(t)
		if !Supports.Covers(c.Task) {
			t.Skip()
		}
		checked := 0
		complaint := withWalker(c.Task, func(w *walker) string {
			for _, e := range slices.Concat(c.Trees(300)...) {
				ev, err := structure.NewEvaluator(e, c.Free...)
				if err != nil {
					continue
				}
				raw := w.read(e)
				if raw == nil { // it has a quantifier inside an atom
					continue
				}
				n := w.place(raw, w.root)
				if n == nil || n.costs[0] >= unspellable {
					return e.String() + " was not spelled"
				}
				checked++
				written := w.write(n)
				if cost := c.Task.Grammar.Cost(written); cost > int(n.costs[0]) || cost > c.Task.Grammar.Cost(e) {
					return e.String() + " became dearer as " + written.String()
				}
				again, _ := structure.NewEvaluator(written, c.Free...)
				for i, input := range w.data.Inputs {
					want, _ := ev.Eval(context.Background(), c.Examples[input.Example], input.Tuple...)
					got, _ := again.Eval(context.Background(), c.Examples[input.Example], input.Tuple...)
					if got != want || w.values(n)(i) != want {
						return e.String() + " changed its meaning as " + written.String()
					}
				}
			}
			return ""
		})
		if complaint != "" {
			t.Fatal(complaint)
		}
		return checked > 0
	})
}

func TestLuby(t *testing.T) {
	for i, want := range []int{1, 1, 2, 1, 1, 2, 4, 1, 1, 2, 1, 1, 2, 4, 8, 1} {
		if got := luby(i + 1); got != want {
			t.Errorf("term %d is %d, want %d", i+1, got, want)
		}
	}
}
