package automata_test

import (
	"context"
	"testing"

	"github.com/folk-synth/folk/grammar"
	"github.com/folk-synth/folk/internal/seeded"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth"
	"github.com/folk-synth/folk/synth/internal/automata"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/task"
	"github.com/folk-synth/folk/synth/internal/testkit"
	"pgregory.net/rapid"
)

func TestMain(m *testing.M) { seeded.Main(m) }

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// marked has four elements, of which some satisfy R.
func marked(sig *logic.Signature, elements ...string) *structure.Structure {
	b := structure.New(sig)
	for _, element := range []string{"a", "b", "c", "d"} {
		b.Fact("D", element)
	}
	for _, element := range elements {
		b.Fact("R", element)
	}
	return must(b.Build())
}

// Taken for plain quantifiers, the counting ones would make the smaller formula
// look right, and the larger one would never be tried.
func TestCountingBesideDefinitions(t *testing.T) {
	sig := logic.NewSignature().Relation("R", 1).Relation("D", 1).RelationVariable("P", 1)
	g := must(grammar.Parse(sig, `S ::= let P(x) = R(x) in B
		B ::= exists>=3 y. P(y) | exists>=2 y. P(y) and P(y)`))
	p := synth.Separate(g).Positive(marked(sig, "a", "b")).Negative(marked(sig, "a"))
	want := must(logic.Parse(sig, "let P(x) = R(x) in exists>=2 y. P(y) and P(y)"))
	for _, route := range []synth.Option{nil, synth.ByAutomata()} {
		for _, penalty := range []synth.Option{nil, synth.Penalty(20)} {
			r := must(p.Solve(t.Context(), route, penalty))
			if !r.Minimal || r.Cost != want.Size() {
				t.Errorf("got %v of cost %d, minimal: %v; want the cost %d", r, r.Cost, r.Minimal, want.Size())
			}
		}
	}
}

func TestAllLabelsHaveTheHigherPenalty(t *testing.T) {
	sig := logic.NewSignature().Relation("R", 1).Relation("D", 1)
	p := synth.Separate(must(grammar.Parse(sig, "S ::= forall x. R(x) | not not forall x. D(x)"))).Positive(marked(sig, "a"))
	if r := must(p.Solve(t.Context(), synth.ByAutomata(), synth.Penalties(1, 9))); !r.Minimal || len(r.Failures) > 0 {
		t.Errorf("got %v: %v", r, r.Stop)
	}
}

// judge runs the search alone, and reports whether it settled the case.
func judge(t *rapid.T, c testkit.Case) bool {
	config := sched.Config[*logic.Expr]{Memory: 1 << 28, Work: 10_000_000, Verify: c.Verify}
	state, err := sched.Run(context.Background(), config, task.Engine{Share: 100, Run: func(job *task.Job) { automata.Search(job, c.Task) }})
	if err != nil {
		t.Fatal(err)
	}
	if state.Stop == sched.Exhausted && state.Work < config.Work {
		t.Fatalf("the search gave up with %+v, for\n%v", state, c.Grammar)
	}
	if cost, found := c.BruteForce(300); found && (state.Refutation != nil || state.LowerBound > cost) {
		t.Fatalf("got %+v, but a solution costs %d, for\n%v", state, cost, c.Grammar)
	}
	return state.Stop == sched.Settled
}

func TestPricedSearchAgreesWithBruteForce(t *testing.T) {
	testkit.Check(t, 50, func(t *rapid.T) bool {
		return judge(t, testkit.Draw(t, testkit.Shape{Elements: 2, Examples: 3, Weights: true}).WithPrices(t))
	})
}

func TestCountingInDefinitionsAgreesWithBruteForce(t *testing.T) {
	sig := logic.NewSignature("u").Relation("E", 2).Relation("R", 1).Constant("c").Variable("x").Variable("y").RelationVariable("P", 1)
	g := must(grammar.Parse(sig, `S ::= let P(x) = B in C
		C ::= P(c) | not P(c) | exists>=2 y. P(y) | not exists>=2 y. P(y)
		B ::= R(x) | not R(x) | x = c | B or B | exists>=2 y. E(x, y) and P(y)`))
	testkit.Check(t, 50, func(t *rapid.T) bool {
		c := testkit.Label(t, g, task.Separate, testkit.Shape{Elements: 3, Examples: 2})
		if rapid.Bool().Draw(t, "priced") {
			c = c.WithPrices(t)
		}
		return judge(t, c)
	})
}

// A bound on the loss that was not searched to its end rules nothing out.
func TestPricedSearchClaimsNoMoreForWantOfMemory(t *testing.T) {
	sig := logic.NewSignature().Relation("R", 1).Relation("D", 1)
	p := synth.Separate(grammar.FirstOrder(sig, "x", "y")).Positive(marked(sig, "a")).Negative(marked(sig), marked(sig, "a", "b", "c", "d"))
	want, cut := must(p.Solve(t.Context(), synth.Penalty(9))).Cost, 0
	for memory := int64(1 << 10); memory <= 1<<18; memory *= 4 {
		r := must(p.Solve(t.Context(), synth.ByAutomata(), synth.Penalty(9), synth.MaxMemory(memory)))
		if r.Stop == synth.StopMemory {
			cut++
		} else if !r.Minimal {
			t.Errorf("%d bytes: it stops with %q", memory, r.Stop)
		}
		if r.LowerBound > want {
			t.Errorf("%d bytes: got the bound %d, but a solution costs %d", memory, r.LowerBound, want)
		}
	}
	if cut == 0 {
		t.Error("no run was out of memory")
	}
}

func TestAConflictHasBothSidesOfAnImplication(t *testing.T) {
	sig := logic.NewSignature().Relation("R", 1).Relation("D", 1)
	p := synth.Separate(must(grammar.Parse(sig, "S ::= exists x. R(x)"))).Implies(marked(sig, "a"), marked(sig))
	if r := must(p.Solve(t.Context(), synth.ByAutomata())); r.Status != synth.Unrealizable || len(r.Conflict) != 2 {
		t.Errorf("got %v, with the conflict %v", r, r.Conflict)
	}
}
