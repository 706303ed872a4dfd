package paper_test

import (
	"context"
	"fmt"

	"github.com/folk-synth/folk/ata"
	"github.com/folk-synth/folk/grammar"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/nta"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth/paper"
)

// The decision procedure of section 5.1.3 separates a cycle from a path. The
// function must panics on an error.
func Example() {
	sig := logic.NewSignature().Relation("E", 2)
	g := grammar.FirstOrder(sig, "x", "y")
	cycle := must(structure.New(sig).Fact("E", "a", "b").Fact("E", "b", "c").Fact("E", "c", "a").Build())
	path := must(structure.New(sig).Fact("E", "a", "b").Fact("E", "b", "c").Build())

	separators := ata.Product(must(paper.Sentence(g, cycle, true)), must(paper.Sentence(g, path, false)))
	solutions := nta.Product(must(g.Automaton()), must(paper.WellFormed(g)), separators.NTA())
	witness := must(solutions.Smallest(context.Background(), nta.Limits{}))
	fmt.Println(must(g.Decode(witness.Tree)))
	// Output: forall x. exists y. E(x, y)
}

// The two-way automaton evaluates reachability by rereading its definition.
func ExampleFixedPointSentence() {
	sig := logic.NewSignature().Relation("E", 2).Constant("s").Constant("t").RelationVariable("reach", 1)
	const text = "let reach(x) = x = t or exists y. E(x, y) and reach(y) in reach(s)"
	g := must(grammar.Parse(sig, "S ::= "+text))
	graph := must(structure.New(sig).Fact("E", "a", "b").Fact("E", "b", "c").Const("s", "a").Const("t", "c").Build())

	holds := must(paper.FixedPointSentence(g, graph, true))
	fmt.Println(holds.Accepts(context.Background(), must(logic.Parse(sig, text)).Tree()))
	// Output: true <nil>
}
