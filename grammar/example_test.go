package grammar_test

import (
	"fmt"
	"log"

	"github.com/folk-synth/folk/grammar"
	"github.com/folk-synth/folk/logic"
)

func Example() {
	sig := logic.NewSignature().Relation("E", 2).Constant("s")
	fmt.Println(grammar.Conjunctive(sig, "x", "y"))
	// Output:
	// S ::= A | S and S | exists x. S | exists y. S
	// A ::= E(T, T) | T = T | true | false
	// T ::= x | y | s
}

func ExampleParse() {
	sig := logic.NewSignature().Relation("E", 2)
	g, err := grammar.Parse(sig, `
		S ::= forall x. exists y. A
		A ::= A or A | E(x, y) | E(y, x)`)
	if err != nil {
		log.Fatal(err)
	}
	for _, text := range []string{"forall x. exists y. E(x, y) or E(y, x)", "exists y. E(y, y)"} {
		e, err := logic.Parse(sig, text)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(g.Contains(e))
	}
	// Output:
	// true
	// false
}

func ExampleBuilder() {
	sig := logic.NewSignature().Relation("E", 2)
	_, err := grammar.New(sig).Rule("S", "exists x. S", "A").Rule("A", "E(x)").Build()
	fmt.Println(err)
	// Output: A ::= E(x): 1:1: E has arity 2, not 1
}

func ExampleGrammar_Sketch() {
	sig := logic.NewSignature().Relation("E", 2).Constant("s")
	g := grammar.FirstOrder(sig, "x", "y").Sketch("forall x. E(s, x) -> S")
	start := g.Rules()[0]
	fmt.Println(start.Left, "::=", start.Right)
	// Output: Sketch ::= forall x. E(s, x) -> S
}

func ExampleGrammar_Weigh() {
	sig := logic.NewSignature().Relation("E", 2)
	e, err := logic.Parse(sig, "exists x. E(x, x)")
	if err != nil {
		log.Fatal(err)
	}
	g := grammar.FirstOrder(sig, "x")
	fmt.Println(g.Cost(e))
	fmt.Println(g.Weigh("exists", 10).Cost(e))
	// Output:
	// 4 true
	// 13 true
}
