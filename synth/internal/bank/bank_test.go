package bank

import (
	"context"
	"fmt"
	"math/rand/v2"
	"runtime"
	"testing"

	"github.com/folk-synth/folk/grammar"
	"github.com/folk-synth/folk/internal/seeded"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth/internal/sample"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/table"
	"github.com/folk-synth/folk/synth/internal/task"
	"github.com/folk-synth/folk/synth/internal/testkit"
	"pgregory.net/rapid"
)

func TestMain(m *testing.M) { seeded.Main(m) }

func rootOf(t *task.Task) (*Bank, *Cell, *sample.Sample) {
	smp := sample.Whole(t)
	space := table.NewSpace(table.NewData(smp, t.Scoped()), &sched.Account{})
	b := New(space, All, false)
	return b, b.Cell(0, space.Root(), All), smp
}

// Each class must have the table that the plain evaluator gives its tree, and
// each tree of the grammar a class that is no larger.
func TestClassesAreTheMeanings(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		c := testkit.Draw(t, testkit.Shape{Elements: 4, Examples: 6, SecondOrder: true, Weights: true}).WithCounting(t)
		b, root, smp := rootOf(c.Task)
		meaning := func(e *logic.Expr) (string, bool) {
			ev, err := structure.NewEvaluator(e, c.Free...)
			values := make([]int, len(smp.Inputs))
			for i := 0; i < len(values) && err == nil; i++ {
				values[i], err = ev.Eval(context.Background(), c.Examples[smp.Inputs[i].Example], smp.Inputs[i].Tuple...)
			}
			return fmt.Sprint(values), err == nil
		}
		stored := map[string]bool{}
		for size, trees := range c.Trees(1500) {
			level := root.Level(size)
			for class := level.From; class < level.To; class++ {
				values := make([]int, len(smp.Inputs))
				for input := range values {
					values[input] = root.Layout.Value(root.Table(class), root.Term, input)
				}
				e := b.space.Scoped.Rename(root.Expr(class))
				want, _ := meaning(e)
				if fmt.Sprint(values) != want || stored[want] || c.Task.Grammar.Cost(e) != size {
					t.Fatalf("%v of size %d has the table %v and the meaning %s", e, size, values, want)
				}
				stored[want] = true
			}
			for _, e := range trees {
				if m, wellFormed := meaning(e); wellFormed && !stored[m] {
					t.Fatalf("%v has no class\n%v", e, c.Grammar)
				}
			}
		}
	})
}

// The second operand is out of scope, so no class of the first is of any use.
func TestSmallestCountsTheTreesOfOperands(t *testing.T) {
	sig := logic.NewSignature().Relation("p", 0).Variable("x")
	g, err := grammar.Parse(sig, "S ::= p | U and x = x   U ::= p | not U")
	if err != nil {
		t.Fatal(err)
	}
	c := testkit.NewCase(g, task.Separate)
	var meter sched.Account
	space := table.NewSpace(table.NewData(sample.Whole(c.Task), c.Exhaustive()), &meter)
	b := New(space, All, true)
	if classes, all := b.Cell(0, space.Root(), All).Smallest(1); len(classes) != 1 || all || b.Trees > 20 {
		t.Errorf("got %d classes (all: %v) from %d trees", len(classes), all, b.Trees)
	}
}

// BenchmarkSaturate builds the three-variable formulas over twelve graphs.
func BenchmarkSaturate(b *testing.B) {
	sig, random := logic.NewSignature().Relation("E", 2), rand.New(rand.NewPCG(1, 1))
	c := testkit.NewCase(grammar.FirstOrder(sig, "x", "y", "z"), task.Separate)
	for i := range 12 {
		graph := structure.New(sig).Elements("0", "1", "2", "3")
		for range 8 {
			graph.Fact("E", fmt.Sprint(random.IntN(4)), fmt.Sprint(random.IntN(4)))
		}
		s, err := graph.Build()
		if err != nil {
			b.Fatal(err)
		}
		c.Examples, c.Demands = append(c.Examples, s), append(c.Demands, task.Demand{Example: i})
	}
	var bank *Bank
	var before, after runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&before)
	for b.Loop() {
		var root *Cell
		bank, root, _ = rootOf(c.Task)
		root.Level(16)
	}
	runtime.GC()
	runtime.ReadMemStats(&after)
	overhead := int(after.HeapAlloc - before.HeapAlloc)
	for _, cell := range bank.cells {
		overhead -= 8 * cell.Width() * cell.Level(cell.Largest()).To
	}
	b.ReportMetric(float64(bank.Classes), "classes")
	b.ReportMetric(float64(b.N*bank.Classes)/b.Elapsed().Seconds(), "classes/s")
	b.ReportMetric(float64(b.N*bank.Trees)/b.Elapsed().Seconds(), "trees/s")
	b.ReportMetric(float64(overhead)/float64(bank.Classes), "B/class-beyond-table")
	b.ReportMetric(float64(after.Mallocs-before.Mallocs)/float64(b.N*bank.Trees), "allocs/tree")
}
