package grammar_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/folk-synth/folk/grammar"
	"github.com/folk-synth/folk/logic"
)

func ExampleRecursiveFunction() {
	sig := logic.NewSignature().Constant("zero").Function("succ", 1).Function("pred", 1).Constant("in1").Constant("in2")
	fmt.Println(grammar.RecursiveFunction(sig, "add", "", "in1", "in2"))
	// Output:
	// D ::= let add(x, y) = B in add(in1, in2)
	// B ::= T | ite(A, B, B)
	// A ::= T = T
	// T ::= x | y | zero | succ(T) | pred(T) | add(T, T)
}

func ExampleLeastFixedPoints() {
	g := grammar.LeastFixedPoints(logic.NewSignature().Relation("E", 2).RelationVariable("P", 1), "x", "y")
	acyclic, err := logic.Parse(g.Signature(), "let P(x) = forall y. E(x, y) -> P(y) in forall x. P(x)")
	fmt.Println(g.Contains(acyclic), err)
	// Output: true <nil>
}

func TestPresetsWithHigherOrderVariables(t *testing.T) {
	relations := logic.NewSignature().Relation("E", 2).Constant("c").RelationVariable("P", 1).RelationVariable("Q", 2)
	both := relations.FunctionVariable("g", 1).FunctionVariable("h", 2)
	lists := logic.NewSignature("item", "list").FunctionOn("head", "list", "item").FunctionOn("tail", "list", "list").
		ConstantOn("nil", "list").ConstantOn("x", "list")
	for name, test := range map[string]struct {
		g       *grammar.Grammar
		in, out []string
	}{
		"fixed points": {
			grammar.LeastFixedPoints(both, "x", "y"),
			[]string{"E(c, c)", "let P(x) = Q(x, c); Q(x, y) = P(y) in let P(x) = not Q(x, x) in exists x. P(x)"},
			[]string{"exists P. P(c)", "let g(x) = x in g(c) = c", "let P(x) = let P(x) = true in true in true"},
		},
		"recursive terms": {
			grammar.RecursiveTerms(both, "", "x", "y"),
			[]string{"c", "let P(x) = E(x, x) in let g(x) = h(x, x); h(x, y) = ite(P(y), g(y), c) in g(c)"},
			[]string{"ite(exists P. P(c), c, c)"},
		},
		"recursive function": {
			grammar.RecursiveFunction(lists, "last", "item", "x"),
			[]string{"let last(x_) = ite(tail(x_) = nil, head(x_), last(tail(x_))) in last(x)"},
			[]string{"let last(x_) = head(x) in last(x)", "let last(x_) = head(x_) in last(nil)", "head(x)"},
		},
		"second order": {
			grammar.SecondOrder(both, "x"),
			[]string{"exists P. forall g. forall x. P(g(x)) <-> E(x, c)"},
			[]string{"let P(x) = true in P(c)"},
		},
	} {
		t.Run(name, func(t *testing.T) {
			reread, err := grammar.Parse(test.g.Signature(), test.g.String())
			if err != nil {
				t.Fatal(err)
			}
			for i, text := range append(test.in, test.out...) {
				e, err := logic.Parse(test.g.Signature(), text)
				if err != nil {
					t.Fatal(err)
				}
				if want := i < len(test.in); test.g.Contains(e) != want || reread.Contains(e) != want {
					t.Errorf("Contains(%s) is not %t", text, want)
				}
			}
		})
	}
}

func TestMistakesInPresetsWithHigherOrderVariables(t *testing.T) {
	plain := logic.NewSignature().Relation("E", 2).Constant("c")
	crowded := plain
	for i := range 9 {
		crowded = crowded.RelationVariable(fmt.Sprint("P", i), 1)
	}
	for _, test := range []struct {
		g    *grammar.Grammar
		want string
	}{
		{grammar.LeastFixedPoints(nil), "NewSignature"},
		{grammar.RecursiveTerms(nil, ""), "NewSignature"},
		{grammar.RecursiveFunction(nil, "g", ""), "NewSignature"},
		{grammar.SecondOrder(nil), "NewSignature"},
		{grammar.LeastFixedPoints(plain, "x"), "no relation variable"},
		{grammar.SecondOrder(plain, "x"), "no relation variable or function variable"},
		{grammar.LeastFixedPoints(plain.RelationVariable("P", 2), "x"), "parameter 2 of P"},
		{grammar.LeastFixedPoints(crowded, "x"), "at most 8"},
		{grammar.RecursiveTerms(plain.FunctionVariable("g", 1), "list", "x"), `unknown sort "list"`},
		{grammar.RecursiveFunction(plain, "g", "list", "c"), `unknown sort "list"`},
		{grammar.RecursiveFunction(plain, "g", "", "E"), `"E" is no constant`},
		{grammar.RecursiveFunction(plain, "E", "", "c"), "declared twice"},
	} {
		if err := test.g.Err(); err == nil || !strings.Contains(err.Error(), test.want) {
			t.Errorf("got the error %v, want one about %s", err, test.want)
		}
	}
}
