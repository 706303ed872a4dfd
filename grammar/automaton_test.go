package grammar_test

import (
	"context"
	"fmt"
	"log"
	"testing"

	"github.com/folk-synth/folk/grammar"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/nta"
)

func ExampleGrammar_Automaton() {
	sig := logic.NewSignature().Relation("p", 0).RelationVariable("P", 0).RelationVariable("Q", 0)
	g, err := grammar.Parse(sig, "S ::= A | let P = A; Q = P in Q\nA ::= p | not A")
	if err != nil {
		log.Fatal(err)
	}
	a, err := g.Weigh("not", 3).Automaton()
	if err != nil {
		log.Fatal(err)
	}
	for tree, err := range a.Trees(context.Background(), nta.Limits{Cost: 7}) {
		if err != nil {
			break
		}
		e, _ := g.Decode(tree)
		fmt.Println(e)
	}
	// Output:
	// p
	// not p
	// let P = p; Q = P in Q
	// not not p
}

func TestDecodeRefusesForeignTrees(t *testing.T) {
	g := grammar.FirstOrder(logic.NewSignature().Relation("R", 1), "x")
	x := logic.NewTree("x")
	for _, tree := range []*logic.Tree{nil, logic.NewTree("R"), logic.NewTree("R", logic.NewTree("y")), logic.NewTree("not", x)} {
		if e, err := g.Decode(tree); err == nil {
			t.Errorf("%v was decoded as %v", tree, e)
		}
	}
	var unbuilt *grammar.Grammar
	if _, err := unbuilt.Automaton(); err == nil || unbuilt.Letter(x.Symbol()) != nil {
		t.Error("a nil grammar has an automaton")
	}
}
