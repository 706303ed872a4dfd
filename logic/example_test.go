package logic_test

import (
	"fmt"
	"log"

	"github.com/folk-synth/folk/logic"
)

func Example() {
	sig := logic.NewSignature().Relation("E", 2).Constant("s")
	e, err := logic.Parse(sig, "∀x. (E(s, x) → (∃y. E(x, y)))")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(e)
	fmt.Println("size", e.Size())
	// Output:
	// forall x. E(s, x) -> exists y. E(x, y)
	// size 9
}

func ExampleParse_error() {
	sig := logic.NewSignature("node", "value").RelationOn("holds", "node", "value")
	_, err := logic.Parse(sig, "forall n:node. holds(n, n)")
	fmt.Println(err)
	// Output: 1:16: holds needs a term of sort value as operand 2, not a term of sort node
}

func ExampleApply() {
	sig := logic.NewSignature().Relation("E", 2).Variable("x")
	x := sig.Lookup("x")
	loop := logic.Apply(sig.Lookup("E"), logic.Apply(x), logic.Apply(x))
	fmt.Println(logic.Not(logic.Exists(x, loop)))
	fmt.Println(logic.Not(logic.Apply(x)).Err())
	// Output:
	// not exists x. E(x, x)
	// "not" needs a formula as operand 1, not a term
}

func ExampleExpr_Free() {
	sig := logic.NewSignature().Relation("E", 2).Variable("z").RelationVariable("P", 1)
	for _, text := range []string{"let P(x) = exists y. E(x, y) and P(y) in P(z)", "let P(x) = not P(x) in P(z)"} {
		e, err := logic.Parse(sig, text)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(e.Free())
	}
	// Output:
	// [z] <nil>
	// [] P occurs negatively in its own block
}

func ExampleParseTree() {
	tree, err := logic.ParseTree("f(a, g(b))")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(tree.Symbol(), tree.Children(), tree.Size())
	// Output: {f 2} [a g(b)] 4
}

func ExampleAtLeast() {
	sig := logic.NewSignature().Relation("wrote", 2).Variable("x").Variable("y")
	x, y := sig.Lookup("x"), sig.Lookup("y")
	prolific := logic.AtLeast(3, y, logic.Apply(sig.Lookup("wrote"), logic.Apply(x), logic.Apply(y)))
	fmt.Println(prolific, "| size", prolific.Size())
	// Output: exists>=3 y. wrote(x, y) | size 4
}
