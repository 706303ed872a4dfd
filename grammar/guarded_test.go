package grammar_test

import (
	"fmt"
	"testing"

	"github.com/folk-synth/folk/grammar"
	"github.com/folk-synth/folk/logic"
)

func ExampleConcepts() {
	sig := logic.NewSignature().Relation("child", 2).Relation("doctor", 1)
	g := grammar.Concepts(sig, "x", 0)
	query, _ := logic.Parse(g.Signature(), "exists y. child(x, y) and not doctor(y)")
	length, _ := g.Cost(query)
	fmt.Println(query.Size(), "nodes; length", length)
	// Output: 8 nodes; length 4
}

func ExampleGrammar_WeighByRule() {
	sig := logic.NewSignature().Relation("E", 2).Variable("x")
	g, _ := grammar.Parse(sig, "S ::= not S | exists y. E(x, y)")
	g = g.WeighByRule().WeighRule("S ::= not S", 5)
	query, _ := logic.Parse(g.Signature(), "not exists y. E(x, y)")
	fmt.Println(g.Cost(query))
	// Output: 6 true
}

func TestConceptsFollowTheSorts(t *testing.T) {
	sig := logic.NewSignature("author", "paper").VariableOn("x", "author").
		RelationOn("wrote", "author", "paper").RelationOn("cites", "paper", "paper").RelationOn("long", "paper")
	g := grammar.Concepts(sig, "x", 0)
	query, err := logic.Parse(g.Signature(), "exists y:paper. wrote(x, y) and forall x:paper. cites(y, x) -> long(x)")
	if cost, derived := g.Cost(query); err != nil || !derived || cost != 5 {
		t.Errorf("got %d, %v, %v, %v", cost, derived, err, g.Err())
	}
}

func TestConceptsHaveEachRuleOnce(t *testing.T) {
	g := grammar.Concepts(logic.NewSignature().Relation("E", 2), "x", 2)
	// For X and for Y: two constants, three connectives, some, only, min 2, max 1 and max 2.
	if got := len(g.Rules()); got != 2*10 {
		t.Errorf("got %d rules:\n%v", got, g)
	}
}

func TestMistakesInConcepts(t *testing.T) {
	sig := logic.NewSignature().Relation("E", 2)
	for name, g := range map[string]*grammar.Grammar{
		"no signature":    grammar.Concepts(nil, "x", 0),
		"no variable":     grammar.Concepts(sig, "E", 0),
		"negative count":  grammar.Concepts(sig, "x", -1),
		"large count":     grammar.Concepts(sig, "x", grammar.MaxConceptCount+1),
		"a symbol weighs": grammar.Concepts(sig, "x", 0).Weigh("E", 2),
	} {
		if g.Err() == nil {
			t.Errorf("%s: no error", name)
		}
	}
}
