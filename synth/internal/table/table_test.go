package table

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/folk-synth/folk/grammar"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth/internal/sample"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/scope"
	"github.com/folk-synth/folk/synth/internal/task"
	"github.com/folk-synth/folk/synth/internal/testkit"
)

// One example stands twice. Its first copy lies within a stretch and its second
// crosses into the next, and both must get the same values.
func TestLargeTablesComeInStretches(t *testing.T) {
	const elements, formula = 370, "W(h(x), h(y), h(y), h(x)) <-> P(ite(T(x, y, x), h(x), h(y))) <-> h(x) = h(y)"
	sig := logic.NewSignature("u", "b").RelationOn("T", "u", "u", "u").RelationOn("W", "b", "b", "b", "b").
		FunctionOn("h", "u", "b").VariableOn("x", "u").VariableOn("y", "u").RelationVariableOn("P", "b")
	g, err := grammar.Parse(sig, "S ::= "+formula)
	if err != nil {
		t.Fatal(err)
	}
	b, random := structure.New(sig).ElementsOn("b", "no", "yes").Fact("W", "no", "yes", "yes", "no"), rand.New(rand.NewPCG(1, 1))
	for i := range elements {
		x := fmt.Sprint(i)
		b.ElementsOn("u", x).Maps("h", x, []string{"no", "yes"}[random.IntN(2)]).Fact("T", x, fmt.Sprint(random.IntN(i+1)), x)
	}
	s, err := b.Build()
	if err != nil {
		t.Fatal(err)
	}
	c := testkit.NewCase(g, task.Separate)
	c.Examples, c.Demands = []*structure.Structure{s, s}, []task.Demand{{Example: 0}, {Example: 1}}
	var meter sched.Account
	space := NewSpace(NewData(sample.Whole(c.Task), c.Exhaustive()), &meter)
	layout := space.Layout(scope.Scope{Bound: scope.Set{}.With(0).With(1).With(2)})
	half := layout.Points / 2
	if half > stretch || layout.Points <= stretch {
		t.Fatalf("%d points do not suit the test", layout.Points)
	}
	table := layout.Eval(g.Rules()[0].Right)
	for p := range half {
		if first, second := layout.Value(table, false, p), layout.Value(table, false, half+p); first != second {
			t.Fatalf("point %d is %d in one copy and %d in the other", p, first, second)
		}
	}
	op, before := space.Op(logic.True()), meter.Work
	layout.Apply(&op, table, nil)
	if meter.Work == before {
		t.Error("the run could not have stopped within the table")
	}
}

// Where a variable is bound again, a short table has a long fan at each point.
func TestLongFansSpendAsTheyGo(t *testing.T) {
	const elements = 5000
	c := testkit.OneLargeExample(t, "S ::= exists x. S | P(x)", elements, 7)
	c.Demands = []task.Demand{{}}
	var meter testkit.PeakMeter
	layout := NewSpace(NewData(sample.Whole(c.Task), c.Exhaustive()), &meter).Layout(scope.Scope{Bound: scope.Set{}.With(0)})
	edge, body := layout.Edge(0, layout.Scope), layout.Eval(c.Grammar.Rules()[1].Right)
	scratch := func(words int) []uint64 { return make([]uint64, words) }
	for _, tables := range []int{1, worthTransposing} {
		dsts := make([][]uint64, tables)
		for i := range dsts {
			dsts[i] = make([]uint64, layout.Words)
		}
		meter.Peak = 0
		edge.QuantifyAll(&meter, &Op{Kind: logic.KindExists}, dsts, slices.Repeat([][]uint64{body}, tables), scratch)
		if meter.Peak > mostUnspent+2*elements {
			t.Errorf("%d tables: %d units were spent at once", tables, meter.Peak)
		}
		if layout.Value(dsts[tables-1], false, elements-1) != 1 {
			t.Errorf("%d tables: the witness was missed", tables)
		}
	}
}
