package goal

import (
	"testing"
	"unsafe"

	"github.com/folk-synth/folk/synth/internal/sample"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/scope"
	"github.com/folk-synth/folk/synth/internal/table"
	"github.com/folk-synth/folk/synth/internal/task"
	"github.com/folk-synth/folk/synth/internal/testkit"
)

// Counting to half of the elements takes quadratically many gates, before any is evaluated.
func TestALargeCircuitIsReservedAsItIsCompiled(t *testing.T) {
	const elements = 600
	c := testkit.OneLargeExample(t, "S ::= exists>=300 x. P(x)", elements)
	c.Demands = []task.Demand{{Want: 1}}
	whole := sample.Whole(c.Task)
	root := table.NewSpace(table.NewData(whole, c.Scoped()), &sched.Account{}).Root()
	edge := root.Edge(0, root.Scope.Bind(0, scope.Set{}))
	edge.Prepare()

	var meter sched.Account
	sieve := NewSieve(whole, root, &meter)
	sieve.AtLeast(elements/2, edge)
	if sieve.Lost() {
		t.Error("no filler is left")
	}
	held := int64(cap(sieve.gates))*int64(unsafe.Sizeof(gate{})) + 4*int64(cap(sieve.inputs))
	if meter.Bytes < held {
		t.Errorf("the circuit holds %d bytes, and reserved %d", held, meter.Bytes)
	}
}
