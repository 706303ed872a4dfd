package grammar_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/folk-synth/folk/grammar"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
)

func ExampleStructuralFunction() {
	sig := logic.NewSignature().Constant("zero").Function("succ", 1).Function("pred", 1).Constant("input")
	fmt.Println(grammar.StructuralFunction(sig, "double", "", []string{"pred"}, "input"))
	// Output:
	// D ::= let double(x) = B in double(input)
	// B ::= T | ite(A, B, B)
	// A ::= T = T
	// T ::= x | zero | succ(T) | pred(T) | double(S_x)
	// S_x ::= pred(x) | pred(S_x)
}

var naturals = logic.NewSignature("n", "word").ConstantOn("zero", "n").FunctionOn("succ", "n", "n").FunctionOn("pred", "n", "n").
	FunctionOn("half", "n", "n").FunctionOn("length", "word", "n").FunctionOn("plus", "n", "n", "n").RelationOn("odd", "n").
	ConstantOn("a", "n").ConstantOn("b", "n").ConstantOn("c", "n").ConstantOn("d", "n").ConstantOn("w", "word")

func TestStructuralFunctionAdmitsOnlyCallsThatTerminateTogether(t *testing.T) {
	heads := map[int]string{1: "x", 2: "x, y", 3: "x, y, z", 4: "x1, x2, x3, x4"}
	for _, test := range []struct {
		inputs, body string
		want         bool
	}{
		{"a", "ite(odd(f(half(x))), x, f(pred(half(x))))", true},
		{"a", "f(x)", false},
		{"a", "f(pred(succ(x)))", false},
		{"a", "f(pred(f(pred(x))))", false},
		{"w", "length(x)", true},
		{"w", "f(x)", false},
		{"w, a", "f(x, pred(y))", true},
		{"a, b", "plus(f(pred(x), succ(y)), f(x, pred(y)))", true},
		{"a, b", "plus(f(succ(x), pred(y)), f(pred(x), y))", true},
		{"a, b", "f(pred(x), f(x, pred(y)))", true},
		{"a, b", "f(pred(x), f(x, y))", false},
		{"a, b", "f(pred(y), pred(x))", false},
		{"a, b", "plus(f(pred(x), succ(y)), f(succ(x), pred(y)))", false},
		{"a, b", "ite(odd(f(pred(x), succ(y))), x, f(succ(x), pred(y)))", false},
		{"a, b, c", "plus(f(zero, zero, pred(z)), f(zero, pred(y), z))", true},
		{"a, b, c", "plus(f(x, zero, pred(z)), f(x, pred(y), zero))", false},
		{"a, b, c, d", "plus(f(zero, zero, zero, pred(x4)), f(x1, pred(x2), zero, x4))", true},
	} {
		inputs := strings.Split(test.inputs, ", ")
		g := grammar.StructuralFunction(naturals, "f", "n", []string{"pred", "half", "pred"}, inputs...)
		reread, err := grammar.Parse(g.Signature(), g.String())
		if err != nil {
			t.Fatal(err)
		}
		e, err := logic.Parse(g.Signature(), fmt.Sprintf("let f(%s) = %s in f(%s)", heads[len(inputs)], test.body, test.inputs))
		if err != nil {
			t.Fatal(err)
		}
		if g.Contains(e) != test.want || reread.Contains(e) != test.want {
			t.Errorf("Contains(%v) is not %t", e, test.want)
		}
	}
}

// Where all else is total, a function is undefined only by calling itself for ever.
func TestStructuralFunctionsAreTotal(t *testing.T) {
	sig := logic.NewSignature("n").Constant("zero").Function("next", 1).Function("pred", 1).Function("max", 2).Constant("a").Constant("b")
	n := structure.Numbers("n", 0, 3)
	s, err := structure.New(sig).With(
		structure.Constant("zero", n, 0), structure.Constant("a", n, 2), structure.Constant("b", n, 2),
		structure.Function("next", func(a int) int { return (a + 1) % 4 }, n, n),
		structure.Function("pred", func(a int) int { return a - 1 }, n, n),
		structure.Function("max", func(a, b int) int { return max(a, b) }, n, n, n)).Build()
	if err != nil {
		t.Fatal(err)
	}
	g := grammar.StructuralFunction(sig, "f", "", []string{"pred"}, "a", "b")
	random, outcomes := rand.New(rand.NewPCG(1, 2)), map[[2]bool]int{}
	call := func() string {
		args := []string{"x", "y", "pred(x)", "pred(y)", "next(x)", "next(y)"}
		return fmt.Sprintf("f(%s, %s)", args[random.IntN(len(args))], args[random.IntN(len(args))])
	}
	for range 2000 {
		e, err := logic.Parse(g.Signature(), fmt.Sprintf("let f(x, y) = ite(x = zero, y, ite(y = zero, x, max(%s, %s))) in f(a, b)", call(), call()))
		if err != nil {
			t.Fatal(err)
		}
		_, defined, err := s.Value(t.Context(), e, nil)
		if err != nil || g.Contains(e) && !defined {
			t.Fatalf("%v does not terminate: %v", e, err)
		}
		outcomes[[2]bool{g.Contains(e), defined}]++
	}
	if outcomes[[2]bool{true, true}] < 100 || outcomes[[2]bool{false, false}] < 100 {
		t.Errorf("too few functions were admitted, or were endless: %v", outcomes)
	}
}

func TestMistakesInStructuralFunction(t *testing.T) {
	for smaller, want := range map[string]string{
		"prev":   `"prev" cannot shrink an argument: it is no unary function`,
		"plus":   "no unary function",
		"zero":   "no unary function",
		"odd":    "no unary function",
		"f":      "no unary function",
		"length": `takes the sort "word" to "n"`,
	} {
		err := grammar.StructuralFunction(naturals, "f", "n", []string{"pred", smaller}, "a").Err()
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got the error %v, want one about %s", err, want)
		}
	}
	for want, g := range map[string]*grammar.Grammar{
		"NewSignature":         grammar.StructuralFunction(nil, "f", "n", []string{"pred"}, "a"),
		`"odd" is no constant`: grammar.StructuralFunction(naturals, "f", "n", []string{"pred"}, "odd"),
		`unknown sort "list"`:  grammar.StructuralFunction(naturals, "f", "list", []string{"pred"}, "a"),
		"declared twice":       grammar.StructuralFunction(naturals, "plus", "n", []string{"pred"}, "a"),
	} {
		if err := g.Err(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got the error %v, want one about %s", err, want)
		}
	}
}
