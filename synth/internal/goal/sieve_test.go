package goal

import (
	"slices"
	"testing"

	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/sample"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/table"
	"github.com/folk-synth/folk/synth/internal/task"
	"github.com/folk-synth/folk/synth/internal/testkit"
)

// The sieve counts in the common divisor of the weights, and its caller does not.
// Under "false and", the positive labels are lost and the negative one is won.
func TestAContextIsLostOnlyPastTheAllowance(t *testing.T) {
	for _, weights := range [][2]int{{1, 1}, {2, 3}, {3, 3}, {4, 6}, {6, 2}} {
		c := testkit.OneLargeExample(t, "S ::= false and true", 1)
		c.Objective = c.WithPenalties(weights[0], weights[1])
		c.Examples = slices.Repeat(c.Examples, 3)
		c.Demands = []task.Demand{{Example: 0, Want: 1}, {Example: 1}, {Example: 2, Want: 1}}
		whole, loss := sample.Whole(c.Task), 2*weights[1]
		root := table.NewSpace(table.NewData(whole, c.Scoped()), &sched.Account{}).Root()
		falsehood := make([]uint64, root.Width(false))
		fillers := NewColumns(root, 1, func(int) []uint64 { return falsehood }, &sched.Account{})
		for allowance := range 2 * loss {
			sieve := NewSieve(whole, root, &sched.Account{})
			sieve.Allow(allowance)
			sieve.Connect(logic.KindAnd, 1, falsehood)
			lost, solutions := sieve.Lost(), sieve.Solutions(&fillers.Blocks[0])
			if want := loss > allowance; lost != want || solutions.Empty() != want {
				t.Errorf("weights %v, allowance %d: lost is %v, with %d solutions", weights, allowance, lost, solutions.Len())
			}
		}
	}
}
