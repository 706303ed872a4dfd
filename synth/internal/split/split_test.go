package split

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/folk-synth/folk/grammar"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth/internal/objective"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/task"
	"github.com/folk-synth/folk/synth/internal/testkit"
)

// maximum asks for the largest of a, b and c, with some wrong answers. The function
// gap is defined only on even numbers, so that some conditions have no value.
func maximum(t *testing.T, wrong int) *task.Task {
	t.Helper()
	const numbers = 8
	sig := logic.NewSignature().Relation("less", 2).Function("gap", 1).Constant("a").Constant("b").Constant("c")
	g, err := grammar.Parse(sig, "T ::= a | b | c | ite(less(U, U), T, T)  U ::= gap(U) | a | b | c")
	if err != nil {
		t.Fatal(err)
	}
	c, random := testkit.NewCase(g, task.Term), rand.New(rand.NewPCG(1, 1))
	for example := range 150 {
		b := structure.New(sig).Elements("0", "1", "2", "3", "4", "5", "6", "7")
		for i := range numbers {
			for j := range i {
				b.Fact("less", fmt.Sprint(j), fmt.Sprint(i))
			}
			if i%2 == 0 {
				b.Maps("gap", fmt.Sprint(i), fmt.Sprint(i))
			}
		}
		inputs := random.Perm(numbers)[:3]
		for i, name := range []string{"a", "b", "c"} {
			b.Const(name, fmt.Sprint(inputs[i]))
		}
		s, err := b.Build()
		if err != nil {
			t.Fatal(err)
		}
		want := slices.Max(inputs)
		if example < wrong {
			want = slices.Min(inputs)
		}
		c.Examples, c.Demands = append(c.Examples, s), append(c.Demands, task.Demand{Example: example, Want: want})
	}
	return c.Task
}

func TestFindsTheDecisionTree(t *testing.T) {
	const size = 16 // three comparisons and four leaves
	for _, c := range []struct {
		goal        objective.Objective
		wrong, want int
	}{
		{objective.Objective{}, 0, size},
		{objective.Objective{Tolerance: 9}, 9, size},
		{objective.Objective{}.WithPenalties(2, 2), 9, size + 2*9},
	} {
		problem := maximum(t, c.wrong)
		problem.Objective = c.goal
		config := sched.Config[*logic.Expr]{Memory: 1 << 28, Work: 3e8, LowerBound: c.want, Verify: problem.Verify}
		state, err := sched.Run(context.Background(), config, task.Engine{Share: 100, Run: func(job *task.Job) { Search(job, problem) }})
		if err != nil || !state.Found || state.Cost != c.want {
			t.Errorf("%+v: got %v at cost %d (%v)", c.goal, state.Best, state.Cost, err)
		}
	}
}
