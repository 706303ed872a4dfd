package exact

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/folk-synth/folk/grammar"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/task"
	"github.com/folk-synth/folk/synth/internal/testkit"
	"pgregory.net/rapid"
)

// randomLabels returns examples whose labels follow no rule, so that no small
// sentence fits them.
func randomLabels(sig *logic.Signature, width, examples int) testkit.Case {
	c, random := testkit.NewCase(grammar.Sentences(sig, width), task.Separate), rand.New(rand.NewPCG(1, 1))
	rapid.Custom(func(t *rapid.T) bool {
		for len(c.Examples) < examples {
			// Tiny examples would often be alike.
			if s := testkit.Structure(t, sig, 5, false); s.Size(sig.Sorts()[0]) > 3 {
				c.Demands = append(c.Demands, task.Demand{Example: len(c.Examples), Want: random.IntN(2)})
				c.Examples = append(c.Examples, s)
			}
		}
		return true
	}).Example(1)
	return c
}

func benchmarkBound(b *testing.B, c testkit.Case, workers, bound int) {
	config := sched.Config[*logic.Expr]{Workers: workers, Memory: 2 << 30, MaxCost: bound - 1, Verify: c.Verify}
	engine := task.Engine{Share: 100, Run: func(job *task.Job) { Search(job, c.Task, &Checkpoint{}, Options{}) }}
	for b.Loop() {
		state, err := sched.Run(b.Context(), config, engine)
		if err != nil || state.LowerBound != bound {
			b.Fatalf("got %+v, %v", state, err)
		}
		b.ReportMetric(float64(state.Work)/1e6, "Mwork/op")
	}
}

// BenchmarkProve proves that no sentence over three sorts and eight relations is
// smaller than 14.
func BenchmarkProve(b *testing.B) {
	sig := logic.NewSignature("a", "b", "c").RelationOn("P", "a").RelationOn("Q", "b").RelationOn("R", "c").
		RelationOn("E", "a", "a").RelationOn("F", "a", "b").RelationOn("G", "b", "c").RelationOn("H", "c", "c").RelationOn("T", "a", "b", "c")
	c := randomLabels(sig, 4, 60)
	for _, workers := range []int{1, 2} {
		b.Run(fmt.Sprint("workers=", workers), func(b *testing.B) { benchmarkBound(b, c, workers, 14) })
	}
}

// BenchmarkTolerance proves that no sentence below 12 nodes fits 1,000 graphs.
func BenchmarkTolerance(b *testing.B) {
	c := randomLabels(logic.NewSignature().Relation("E", 2), 3, 1000)
	for _, c.Tolerance = range []int{1, 30, 300} {
		b.Run(fmt.Sprint("errors=", c.Tolerance), func(b *testing.B) { benchmarkBound(b, c, 1, 12) })
	}
}
