package exact

import (
	"context"
	"testing"

	"github.com/folk-synth/folk/internal/container"
	"github.com/folk-synth/folk/internal/seeded"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/task"
	"github.com/folk-synth/folk/synth/internal/testkit"
	"pgregory.net/rapid"
)

// cutShort runs the search under drawn limits: on the work, on the memory of the run,
// and on the search's share of that, which decides what scopes are left out.
func cutShort(t *rapid.T, c testkit.Case, at *Checkpoint) sched.State[*logic.Expr] {
	const memoryWeights = 1 << 12
	config := sched.Config[*logic.Expr]{
		Work:   1 << (15 + seeded.Below(t, 8, "work")),
		Memory: 1 << (14 + seeded.Below(t, 12, "memory")),
		Verify: c.Verify,
	}
	weight := 1 << seeded.Below(t, 12, "share of the memory")
	options := Options{SmallBank: seeded.Below(t, 2, "small bank") == 1}
	search := task.Engine{Share: 10, Memory: weight, Run: func(job *task.Job) { Search(job, c.Task, at, options) }}
	idle := task.Engine{Share: 1, Memory: memoryWeights - weight, Run: func(*task.Job) {}}
	state, err := sched.Run(context.Background(), config, search, idle)
	if err != nil {
		t.Fatalf("%v\n%v", err, c.Grammar)
	}
	return state
}

// Runs that are cut short hand one checkpoint on, while examples are added. What
// each claims must hold of all the examples, and the last must find the optimum.
func TestCutShortAndResumedAgreesWithBruteForce(t *testing.T) {
	const runs = 4
	testkit.Check(t, 30, func(t *rapid.T) bool {
		c := testkit.Draw(t, shape)
		if seeded.Below(t, 3, "counting") == 0 {
			c = c.WithCounting(t)
		}
		if seeded.Below(t, 4, "priced") == 0 {
			c = c.WithPrices(t)
			c.MaxSize = seeded.Below(t, 8, "largest size")
		}
		cost, found := c.BruteForce(1000)
		var at Checkpoint
		for i := range runs {
			part := *c.Restrict(container.Indices[int]((i + 1) * len(c.Examples) / runs))
			part.Implications = nil // those of a part would be numbered differently
			if i == runs-1 {
				part = *c.Task
			}
			if !c.Priced() { // only then may the limit change between runs
				part.MaxSize = seeded.Below(t, 12, "largest size")
			}
			state := cutShort(t, testkit.Case{Grammar: c.Grammar, Task: &part}, &at)
			if found && (state.LowerBound > cost || state.Refutation != nil) {
				t.Fatalf("run %d: got %+v, but brute force gives %d\n%v", i, state, cost, c.Grammar)
			}
			if c.Priced() {
				at = Checkpoint{} // it holds only against the ceiling of its run
			}
		}
		state := run(t, c, cost, func(job *task.Job) { Search(job, c.Task, &at, Options{}) })
		if found && (!state.Found || state.Cost != cost) {
			t.Fatalf("got %+v, but brute force gives %d\n%v", state, cost, c.Grammar)
		}
		return found && state.Stop != sched.Exhausted
	})
}
