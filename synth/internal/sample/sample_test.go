package sample

import (
	"context"
	"slices"
	"testing"

	"github.com/folk-synth/folk/internal/seeded"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/task"
	"github.com/folk-synth/folk/synth/internal/testkit"
	"pgregory.net/rapid"
)

func TestMain(m *testing.M) { seeded.Main(m) }

func TestSpreadKeepsRareKinds(t *testing.T) {
	problem := &task.Task{Demands: make([]task.Demand, 100), Implications: make([]task.Implication, 1)}
	problem.Demands[41].Want = 1
	if got, want := Spread(problem, 5), []int{0, 41, 66, 98, 100}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	if got := Spread(problem, 500); len(got) != problem.Constraints() {
		t.Errorf("with room for all constraints, got %d", len(got))
	}
}

// Counterexamples join a sample in any order, and an example is still one label.
func TestWrongTuplesOfOneExampleCountOnce(t *testing.T) {
	const examples, tuples = 3, 4
	problem := &task.Task{Kind: task.Query, Examples: make([]*structure.Structure, examples)}
	problem.Tolerance = 1
	var ids []int
	for i := range examples * tuples {
		problem.Demands = append(problem.Demands, task.Demand{Example: i / tuples, Tuple: []int{i % tuples}, Want: 1})
		ids = append(ids, i%examples*tuples+i/examples)
	}
	if loss := New(problem, ids).Loss(func(int) int { return 0 }); loss != examples {
		t.Errorf("%d wrong examples have a loss of %d", examples, loss)
	}
}

// lossOn evaluates a tree on the inputs of a sample.
func lossOn(t *rapid.T, s *Sample, e *logic.Expr) int {
	ev, err := structure.NewEvaluator(e, s.Task.Free...)
	if err != nil {
		t.Fatal(err)
	}
	return s.Loss(func(input int) int {
		value, err := ev.Eval(t.Context(), s.Task.Examples[s.Inputs[input].Example], s.Inputs[input].Tuple...)
		if err != nil {
			t.Fatal(err)
		}
		return value
	})
}

// Adding counterexamples to a sample ends either with a loss on it that passes the
// allowance, or with none left because the whole loss does not.
func TestCounterexamplesRefuteWhatIsWrong(t *testing.T) {
	testkit.Check(t, 50, func(t *rapid.T) bool {
		c := testkit.Draw(t, testkit.Shape{Elements: 3, Examples: 7, Tolerance: true})
		if seeded.Below(t, 2, "priced") == 0 {
			c = c.WithPrices(t)
		}
		trees := slices.DeleteFunc(slices.Concat(c.Trees(100)...), func(e *logic.Expr) bool {
			_, err := c.Faults(t.Context(), e)
			return err != nil
		})
		if len(trees) == 0 {
			return false
		}
		e := trees[seeded.Below(t, len(trees), "tree")]
		faults, _ := c.Faults(t.Context(), e)
		loss, allowance := task.Loss(faults), c.Allowance(1, 1+seeded.Below(t, 8, "allowance"))
		s, ids := New(c.Task, nil), []int(nil)
		for lossOn(t, s, e) <= allowance {
			var more []int
			engine := task.Engine{Share: 100, Run: func(job *task.Job) { more = s.Counterexamples(job, e, allowance, 2) }}
			if _, err := sched.Run(context.Background(), sched.Config[*logic.Expr]{Memory: 1 << 20}, engine); err != nil {
				t.Fatal(err)
			}
			if len(more) > 2 || (len(more) == 0) != (loss <= allowance) {
				t.Fatalf("%v has loss %d and allowance %d, but %v gives the counterexamples %v", e, loss, allowance, ids, more)
			}
			if len(more) == 0 {
				break
			}
			ids = append(more, ids...)
			s = New(c.Task, ids)
		}
		if got := lossOn(t, s, e); got > loss {
			t.Fatalf("%v has loss %d on %v, but %d on all", e, got, ids, loss)
		}
		return len(ids) > 0
	})
}
