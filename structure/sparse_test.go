package structure_test

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"testing"

	"pgregory.net/rapid"

	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
)

func ExampleTable_Successors() {
	sig := logic.NewSignature().Relation("cites", 2)
	s, _ := structure.New(sig).Elements("a", "b", "c").
		FactByIndex("cites", 0, 2).FactByIndex("cites", 0, 1).FactByIndex("cites", 1, 2).Build()
	fmt.Println(slices.Collect(s.Table("cites").Successors(0)))
	fmt.Println(slices.Collect(s.Table("cites").Predecessors(2)))
	fmt.Println(s.Element(logic.DefaultSort, 2))
	// Output:
	// [2 1]
	// [0 1]
	// c true
}

func TestFactByIndexChecksItsNumbers(t *testing.T) {
	for _, row := range [][]int{{0, 2}, {-1, 0}, {0}} {
		if structure.New(numbers).Elements("a", "b").FactByIndex("E", row...).Err() == nil {
			t.Errorf("%v was accepted", row)
		}
	}
}

func TestNeighboursFollowTheRowsOfEachStructure(t *testing.T) {
	b := structure.New(numbers).Fact("E", "a", "b").Fact("E", "a", "b").Maps("next", "a", "b")
	first := build(t, b)
	before := slices.Collect(first.Table("E").Successors(0))
	second := build(t, b.Fact("E", "a", "c"))
	got := fmt.Sprint(before, slices.Collect(first.Table("E").Successors(0)), slices.Collect(second.Table("E").Successors(0)),
		slices.Collect(second.Table("E").Successors(7)), slices.Collect(second.Table("next").Successors(0)))
	if want := "[1] [1] [1 2] [] []"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

// Most of these bodies look as if they had a guard. Only some have.
func TestGuardsKeepTheMeaning(t *testing.T) {
	atoms := []string{"E(x, y)", "E(y, x)", "E(y, y)", "E(x, x)", "E(x, next(y))", "next(y) = x"}
	var body func(t *rapid.T, depth int) string
	body = func(t *rapid.T, depth int) string {
		form := rapid.SampledFrom([]string{"", "not", "and", "or", "->", "<->"}).Draw(t, "form")
		switch {
		case depth == 0 || form == "":
			return rapid.SampledFrom(atoms).Draw(t, "atom")
		case form == "not":
			return "not (" + body(t, depth-1) + ")"
		}
		return "(" + body(t, depth-1) + ") " + form + " (" + body(t, depth-1) + ")"
	}
	rapid.Check(t, func(t *rapid.T) {
		b := structure.New(numbers).Elements("0", "1", "2").Maps("next", "0", "1").Maps("next", "1", "1")
		for _, edge := range rapid.SliceOfN(rapid.IntRange(0, 8), 0, 5).Draw(t, "edges") {
			b.FactByIndex("E", edge/3, edge%3)
		}
		s, _ := b.Build()
		for range 20 {
			e, err := logic.Parse(numbers, rapid.SampledFrom([]string{"exists y. ", "forall y. "}).Draw(t, "quantifier")+body(t, 3))
			if err != nil {
				t.Fatal(err)
			}
			for x := range 3 {
				want := naive(s, e, symbols(s).with(numbers.Lookup("x"), single(x)))
				got, err := s.Truth(t.Context(), e, structure.Assignment{"x": strconv.Itoa(x)})
				if err != nil || got != []structure.Truth{no: structure.False, neither: structure.Undefined, yes: structure.True}[want] {
					t.Fatalf("%v at %d: got %v, %v", e, x, got, err)
				}
			}
		}
	})
}

// A pollCounter measures an evaluation, which looks at its context at a fixed
// rate.
type pollCounter struct {
	context.Context //nolint:containedctx // it is the context
	polls           int
}

func (c *pollCounter) Err() error {
	c.polls++
	return nil
}

// Every element points to a hub, and the hub to every element.
func TestGuardedFormulasTakeLinearTime(t *testing.T) {
	const n = 5000
	b := structure.New(numbers)
	for i := range n {
		b.Fact("E", "hub", strconv.Itoa(i)).Fact("E", strconv.Itoa(i), "hub")
	}
	ctx := &pollCounter{Context: t.Context()}
	e := parse(t, "forall x. forall y. E(x, y) -> forall x. E(y, x) -> exists y. E(y, x) and true")
	got, err := build(t, b).Truth(ctx, e, nil)
	if got != structure.True || err != nil || ctx.polls > n/10 {
		t.Errorf("got %v, %v after %d polls", got, err, ctx.polls)
	}
}

func BenchmarkChainOfUnaryTerms(b *testing.B) {
	for _, depth := range []int{1000, 10_000, 100_000} {
		b.Run(strconv.Itoa(depth), func(b *testing.B) {
			e := logic.Apply(numbers.Lookup("zero"))
			for range depth {
				e = logic.Apply(numbers.Lookup("next"), e)
			}
			s := build(b, structure.New(numbers).Const("zero", "0").Maps("next", "0", "0"))
			for b.Loop() {
				if _, _, err := s.Value(b.Context(), e, nil); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
