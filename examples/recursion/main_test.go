package main

import (
	"context"
	"fmt"
	"io"
	"log"
	"strings"
	"testing"

	"github.com/folk-synth/folk/grammar"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth"
)

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

// Figure 3 of the paper asks for "every node can reach a cycle". In a finite graph
// that holds if every node has a successor, so the smallest separator needs no
// fixed point. Reachability itself does.
func Example_figure3() {
	ctx := context.Background()
	sig := logic.NewSignature().Relation("E", 2).RelationVariable("reach", 2)
	graph := func(walks ...string) *structure.Structure {
		b := structure.New(sig)
		for _, walk := range walks {
			for i := 1; i < len(walk); i++ {
				b.Fact("E", walk[i-1:i], walk[i:i+1])
			}
		}
		return must(b.Build())
	}
	separate := func(g *grammar.Grammar) synth.SeparateProblem {
		return synth.Separate(g).
			Positive(graph("34528", "876017"), graph("01230", "840", "951", "a62", "b73")).
			Negative(graph("104", "12", "132", "14"), graph("7012", "82", "8345697"))
	}
	g := grammar.LeastFixedPoints(sig, "x", "y", "z")
	fmt.Println(must(separate(g).Solve(ctx)).Formula)

	printed := must(logic.Parse(g.Signature(), `let reach(x, y) = E(x, y) or exists z. E(x, z) and reach(z, y)
		in forall x. exists y. reach(x, y) and reach(y, y)`))
	fmt.Println("the paper's sentence separates too:", must(separate(g).Check(ctx, printed)).Solves)

	const walk = "8345697012" // in the last graph
	var later []synth.Tuple
	for i := range walk {
		for j := i + 1; j < len(walk); j++ {
			later = append(later, synth.Tuple{walk[i : i+1], walk[j : j+1]})
		}
	}
	g = must(grammar.Parse(g.Signature(), `
		S ::= let reach(x, y) = B in reach(x, y)
		B ::= B and B | B or B | exists z. B | E(V, V) | reach(V, V)
		V ::= x | y | z`))
	result := must(synth.Query(g, "x", "y").Example(graph(walk), later...).Solve(ctx))
	fmt.Println("reachability has size", result.Size, "and is minimal:", result.Minimal)
	// Output:
	// forall x. exists y. E(x, y)
	// the paper's sentence separates too: true
	// reachability has size 16 and is minimal: true
}

var sketch = must(grammar.Parse(
	sig.FunctionVariableOn("merge", "list", "list", "list").VariableOn("x", "list").VariableOn("y", "list"), `
	S ::= let merge(x, y) = ite(C, L, ite(C, L, ite(C, R, R))) in merge(in1, in2)
	C ::= L = nil | less(head(L), head(L))
	L ::= x | y | nil | tail(x) | tail(y)
	R ::= L | merge(L, L) | cons(head(L), merge(L, L))`))

// Figure 4 of the paper: merging sorted lists. Its two examples leave room for
// functions other than merge, even within a sketch; all short lists do not.
func Example_figure4() {
	ctx := context.Background()
	w := must(newWorld(4, 3))
	two := must(w.withExample(synth.Term(sketch), []int{4}, []int{2, 3}))
	two = must(w.withExample(two, []int{1, 4}, []int{3}))
	unseen := must(merging(sketch, 4, 4))
	for _, problem := range []synth.TermProblem{two, must(merging(sketch, 3, 3))} {
		result := must(problem.Solve(ctx))
		fmt.Printf("size %d, minimal: %t, merges other lists: %t\n",
			result.Size, result.Minimal, must(unseen.Check(ctx, result.Formula)).Solves)
	}
	// Output:
	// size 30, minimal: true, merges other lists: false
	// size 30, minimal: true, merges other lists: true
}

func TestLearnsMerge(t *testing.T) {
	var out strings.Builder
	if err := learn(t.Context(), sketch, &out); err != nil || !strings.Contains(out.String(), "let merge(x, y) = ite(") {
		t.Fatalf("got the error %v after\n%s", err, &out)
	}
}

func BenchmarkLearnMergeFromTheOpenGrammar(b *testing.B) {
	for b.Loop() {
		if err := learn(b.Context(), open, io.Discard); err != nil {
			b.Fatal(err)
		}
	}
}
