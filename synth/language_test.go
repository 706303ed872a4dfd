package synth_test

import (
	"context"
	"fmt"
	"testing"

	"github.com/folk-synth/folk/grammar"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/nta"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth"
)

// An automaton of one's own asks for what a grammar would find awkward: here, a
// separator that mentions E.
func ExampleSeparateProblem_Automaton() {
	sig := logic.NewSignature().Relation("E", 2).Relation("R", 1)
	g := grammar.FirstOrder(sig, "x")
	loop, _ := structure.New(sig).Fact("E", "a", "a").Fact("R", "a").Build()
	edge, _ := structure.New(sig).Fact("E", "a", "b").Fact("R", "a").Build()
	solutions, err := synth.Separate(g).Positive(loop).Negative(edge).Automaton()
	if err != nil {
		fmt.Println(err)
		return
	}
	mentionsE := nta.BottomUp(solutions.Alphabet(), func(symbol logic.Symbol, below []bool) []bool {
		found := symbol.Name == "E"
		for _, b := range below {
			found = found || b
		}
		return []bool{found}
	}, func(found bool) bool { return found })

	for _, a := range []*nta.Automaton{solutions, nta.Product(solutions, mentionsE)} {
		witness, _ := a.Smallest(context.Background(), nta.Limits{})
		fmt.Println(g.Decode(witness.Tree))
	}
	// Output:
	// forall x. R(x) <nil>
	// forall x. E(x, x) <nil>
}

// modular is arithmetic modulo its value, or on all integers if that is 0. An
// example is an input and an output.
type modular int

func (m modular) Eval(example [2]int, symbol logic.Symbol, children []int) int {
	value := example[0]
	switch symbol.Name {
	case "1":
		value = 1
	case "plus":
		value = children[0] + children[1]
	case "times":
		value = children[0] * children[1]
	}
	if m > 0 {
		value %= int(m)
	}
	return value
}

func (modular) Fits(example [2]int, value int) bool { return value == example[1] }

func polynomials() *nta.Automaton {
	syntax, _ := nta.NewBuilder().Final("T").Transition("T", "x").Transition("T", "1").
		Transition("T", "plus", "T", "T").Transition("T", "times", "T", "T").Build()
	return syntax
}

func ExampleLanguage() {
	p := synth.Language(polynomials(), modular(4)).Example([2]int{0, 1}, [2]int{1, 2}, [2]int{2, 1})
	result, _ := p.Solve(context.Background())
	fmt.Println(result.Status, result.Tree)

	// A polynomial keeps the parity of its value when its input grows by 2.
	result, _ = p.Example([2]int{3, 1}).Solve(context.Background())
	fmt.Println(result.Status, result.Conflict)
	// Output:
	// found plus(1, times(x, x))
	// unrealizable [#1 #3]
}

func TestLanguageOptions(t *testing.T) {
	falling := synth.Language(polynomials(), modular(0)).Example([2]int{1, 1}, [2]int{2, -1}, [2]int{3, 9})
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for _, c := range []struct {
		ctx    context.Context
		option synth.Option
		want   string
	}{
		{t.Context(), synth.Tolerate(1), "found, settled: times(x, x) [a misfit instead of a fit on #1]"},
		{t.Context(), synth.MaxSize(8), "unknown, size limit: <nil> []"},
		{t.Context(), synth.MaxMemory(1 << 20), "unknown, memory limit: <nil> []"},
		{cancelled, nil, "unknown, cancelled: <nil> []"},
	} {
		r, err := falling.Solve(c.ctx, c.option)
		if err != nil {
			t.Fatal(err)
		}
		if got := fmt.Sprintf("%v, %v: %v %v", r.Status, r.Stop, r.Tree, r.Failures); got != c.want {
			t.Errorf("got %s, want %s", got, c.want)
		}
	}
}

func TestLanguageWeightsAndAutomaton(t *testing.T) {
	dearX := polynomials().Weigh(func(s logic.Symbol) int {
		if s.Name == "x" {
			return 10
		}
		return 1
	})
	p := synth.Language(dearX, modular(7)).Example([2]int{3, 3})
	if r, err := p.Solve(t.Context()); err != nil || r.Size != 5 || !r.Minimal {
		t.Errorf("%+v, %v", r, err)
	}
	a, err := p.Automaton()
	if err != nil {
		t.Fatal(err)
	}
	for name, want := range map[string]bool{"x": true, "1": false} {
		if got, err := a.Accepts(t.Context(), logic.NewTree(name)); err != nil || got != want {
			t.Errorf("%s: %v, %v", name, got, err)
		}
	}
}

func TestLanguageBadInput(t *testing.T) {
	broken := nta.TopDown(polynomials().Alphabet(), func(int, logic.Symbol) [][]int { return [][]int{{0}} }, 0)
	for name, p := range map[string]synth.Problem{
		"zero value":    synth.LanguageProblem[int, int]{},
		"no syntax":     synth.Language(nil, modular(2)),
		"broken syntax": synth.Language(broken, modular(2)),
		"free trees":    synth.Language(polynomials().Weigh(func(logic.Symbol) int { return 0 }), modular(2)),
	} {
		if r, err := p.Solve(t.Context()); err == nil {
			t.Errorf("%s: %+v", name, r)
		}
	}
}
