package synth

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"
	"strings"
	"testing"

	"github.com/folk-synth/folk/grammar"
	"github.com/folk-synth/folk/internal/seeded"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth/internal/testkit"
	"pgregory.net/rapid"
)

// smallTrees draws a case, and returns the failures of each well-formed tree up to a size.
func smallTrees(t *rapid.T) (c testkit.Case, size int, failures map[*logic.Expr][]Failure) {
	c = testkit.Draw(t, testkit.Shape{Elements: 2, Examples: 6})
	c.ByTuple = true
	levels := c.Trees(300)
	levels, failures = levels[:min(len(levels), 7)], map[*logic.Expr][]Failure{}
	for _, e := range slices.Concat(levels...) {
		if faults, err := c.Faults(t.Context(), e); err == nil {
			failures[e] = failuresOf(c.Task, faults)
		}
	}
	return c, max(1, len(levels)-1), failures
}

func TestPricedSolutionsAreListedByCost(t *testing.T) {
	testkit.Check(t, 50, func(t *rapid.T) bool {
		c, size, failures := smallTrees(t)
		penalty, costs := 1+seeded.Below(t, 3, "penalty"), map[string]int{}
		for e, wrong := range failures {
			costs[e.String()] = c.Task.Grammar.Cost(e) + penalty*len(wrong)
		}
		var got []int
		for e, err := range restate(c).Solutions(t.Context(), Penalty(penalty), MaxSize(size)) {
			if err != nil || costs[e.String()] == 0 {
				t.Fatalf("%v, %v\n%v", e, err, c.Grammar)
			}
			got = append(got, costs[e.String()])
		}
		if len(got) != len(costs) || !slices.IsSorted(got) {
			t.Fatalf("the costs %v are listed, of %v\n%v", got, costs, c.Grammar)
		}
		return len(got) > 1
	})
}

func TestTradeoffIsTheFrontOfSizesAndErrors(t *testing.T) {
	testkit.Check(t, 10, func(t *rapid.T) bool {
		c, largest, failures := smallTrees(t)
		var got, want [][2]int
		for size := range largest + 1 {
			fewest := 1 << 30
			for e, wrong := range failures {
				if c.Task.Grammar.Cost(e) == size {
					fewest = min(fewest, len(wrong))
				}
			}
			if fewest < 1<<30 && (want == nil || fewest < want[len(want)-1][1]) {
				want = append(want, [2]int{size, fewest})
			}
		}
		for r, err := range Tradeoff(t.Context(), restate(c), MaxSize(largest)) {
			if err != nil || !r.Minimal {
				t.Fatalf("%+v, %v", r, err)
			}
			got = append(got, [2]int{r.Size, len(r.Failures)})
		}
		if !slices.Equal(got, want) {
			t.Fatalf("got %v, want %v\n%v", got, want, c.Grammar)
		}
		return len(want) > 1
	})
}

// Without an error, the end of the curve would say that no tree has fewer errors.
func TestATradeoffThatIsCutShortEndsWithAnError(t *testing.T) {
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for want, curve := range map[error]iter.Seq2[*Result, error]{
		context.Canceled: Tradeoff(cancelled, marked(t)),
		ErrLimit:         Tradeoff(t.Context(), marked(t), MaxMemory(1)),
	} {
		var last error
		for _, last = range curve {
			continue
		}
		if !errors.Is(last, want) {
			t.Errorf("got %v, want %v", last, want)
		}
	}
}

// marked asks for P(x), on one structure in which two of the labels are wrong.
func marked(t *testing.T) QueryProblem {
	sig := logic.NewSignature().Relation("P", 1)
	b, answers := structure.New(sig), []Tuple{{"10"}}
	for i := range 20 {
		b.Elements(fmt.Sprint(i))
		if i < 10 {
			b.Fact("P", fmt.Sprint(i))
		}
		if i < 9 {
			answers = append(answers, Tuple{fmt.Sprint(i)})
		}
	}
	s, err := b.Build()
	if err != nil {
		t.Fatal(err)
	}
	return Query(grammar.FirstOrder(sig, "x", "y"), "x").Example(s, answers...)
}

func TestEachTupleIsALabelWithItsOwnPenalty(t *testing.T) {
	for _, c := range []struct {
		option      Option
		formula     string
		cost, wrong int
	}{
		{Penalty(3), "P(x)", 8, 2},
		{Penalties(1, 20), "true", 11, 10},
		{Penalties(20, 1), "false", 11, 10},
	} {
		r, err := marked(t).Solve(t.Context(), c.option)
		if err != nil || r.String() != c.formula || r.Cost != c.cost || len(r.Failures) != c.wrong || !r.Minimal || r.LowerBound != c.cost {
			t.Errorf("got %#v, %v; want %+v", r, err, c)
		}
	}
}

func TestCostsFallAndBoundsRise(t *testing.T) {
	var last Result
	watch := Progress(func(r Result) {
		if r.LowerBound < last.LowerBound || last.Status == Found && r.Cost > last.Cost {
			t.Errorf("%#v follows %#v", r, last)
		}
		last = r
	})
	r, err := marked(t).Solve(t.Context(), Noise(), watch)
	if err != nil || r.Penalty < 1 || r.Cost != r.Size+2*r.Penalty || !r.Minimal {
		t.Fatalf("got %#v, %v", r, err)
	}
	if again, err := marked(t).Solve(t.Context(), Penalty(r.Penalty)); err != nil || again.Cost != r.Cost {
		t.Errorf("the reported penalty gives %#v, %v", again, err)
	}
}

func TestMistakesInTheObjective(t *testing.T) {
	for want, options := range map[string][]Option{
		"from 1 to": {Penalty(-1)}, "whole number": {Penalties(1, 1<<21)}, "not both": {Noise(), Tolerate(1)},
	} {
		if _, err := marked(t).Solve(t.Context(), options...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestNilContextIsAnError(t *testing.T) {
	var none context.Context
	p := marked(t)
	_, solving := p.Solve(none)
	_, checking := p.Check(none, logic.True())
	var listing, trading error
	for _, listing = range p.Solutions(none) {
		continue
	}
	for _, trading = range Tradeoff(none, p) {
		continue
	}
	if errs := []error{solving, checking, listing, trading}; slices.Contains(errs, nil) {
		t.Error(errs)
	}
}

func TestUniqueLeavesOutRenamingsAndMirrorImages(t *testing.T) {
	sig := logic.NewSignature().Relation("P", 1).Variable("x").Variable("y")
	g, err := grammar.Parse(sig, "S ::= exists x. S | exists y. S | A\nA ::= P(x) | P(y) | x = y | y = x")
	s, unbuilt := structure.New(sig).Fact("P", "a").Build()
	if err != nil || unbuilt != nil {
		t.Fatal(err, unbuilt)
	}
	var got []string
	for e, err := range Separate(g).Positive(s).Solutions(t.Context(), Unique(), MaxSize(5)) {
		if got = append(got, e.String()); err != nil {
			t.Fatal(err)
		}
	}
	// P of any one of up to three variables, and the equality of two.
	if len(got) != 1+2+3+1 {
		t.Errorf("got %q", got)
	}
}

func TestSolutionsPassOverLossesThatNoTreeHas(t *testing.T) {
	const penalty = 1000 // no listing gets as far as the trees of this size
	for e, err := range marked(t).Solutions(t.Context(), Penalty(penalty), MaxMemory(1<<24)) {
		if err != nil || e.String() != "P(x)" {
			t.Errorf("got %v, %v", e, err)
		}
		return
	}
	t.Error("got no solution")
}

func TestAGrammarWithoutASentenceIsRefutedAtAnyPrice(t *testing.T) {
	sig := logic.NewSignature().Relation("P", 1).Variable("x")
	g, err := grammar.Parse(sig, "S ::= P(x) | not S")
	if err != nil {
		t.Fatal(err)
	}
	s, err := structure.New(sig).Fact("P", "a").Build()
	if err != nil {
		t.Fatal(err)
	}
	for _, route := range []Option{nil, ByAutomata()} {
		r, err := Separate(g).Positive(s).Solve(t.Context(), Noise(), route)
		if err != nil || r.Status != Unrealizable {
			t.Errorf("got %v, %v", r, err)
		}
	}
}

func TestThereIsAnAnswerWhereNoTableFits(t *testing.T) {
	sig := logic.NewSignature().Relation("E", 2).Variable("x").Variable("y").Variable("z")
	g, err := grammar.Parse(sig, "T ::= exists x. exists y. exists z. S   S ::= E(x, y) | E(y, z) | S and S")
	if err != nil {
		t.Fatal(err)
	}
	b := structure.New(sig)
	for i := range 1000 {
		b.Fact("E", fmt.Sprint(i), fmt.Sprint(i/2))
	}
	s, err := b.Build()
	if err != nil {
		t.Fatal(err)
	}
	r, err := Separate(g).Negative(s).Solve(t.Context(), Noise(), First(), MaxMemory(16<<20))
	if err != nil || r.Status != Found || r.Size != 6 || len(r.Failures) != 1 {
		t.Errorf("got %+v, %v", r, err)
	}
}
