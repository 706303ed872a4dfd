package synth_test

import (
	"context"
	"fmt"
	"log"
	"strings"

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

var graphs = logic.NewSignature().Relation("E", 2)

// graph builds a directed graph from edges such as "ab bc".
func graph(name, edges string) *structure.Structure {
	b := structure.New(graphs).Named(name)
	for edge := range strings.FieldsSeq(edges) {
		b.Fact("E", edge[:1], edge[1:])
	}
	return must(b.Build())
}

// Figure 1 of the paper: four undirected graphs with two marked nodes.
func ExampleSeparate() {
	sig := logic.NewSignature().Relation("E", 2).Constant("s").Constant("t")
	undirected := func(name, edges string) *structure.Structure {
		b := structure.New(sig).Named(name).Elements("0", "1", "2", "3", "4", "5").Const("s", "s").Const("t", "t")
		for edge := range strings.FieldsSeq(edges) {
			b.Fact("E", edge[:1], edge[1:]).Fact("E", edge[1:], edge[:1])
		}
		return must(b.Build())
	}
	first := undirected("first", "03 13 s0 s1 3t 4t 5t")
	second := undirected("second", "03 14 25 3t 4t 5t 84 94 80 92")
	third := undirected("third", "03 13 s0 s1 s2 3t 4t 5t")
	fourth := undirected("fourth", "03 13 25 s0 s1 s2 34 4t 5t")

	all := grammar.FirstOrder(sig, "x", "y")
	for _, g := range []*grammar.Grammar{all, all.Sketch("forall x. E(s, x) -> exists y. E(x, y) and S"), grammar.Conjunctive(sig, "x", "y")} {
		result := must(synth.Separate(g).Positive(first, second).Negative(third, fourth).Solve(context.Background()))
		if result.Status == synth.Found {
			fmt.Println(result.Formula, "| minimal:", result.Minimal)
		} else {
			fmt.Println(result.Status, result.Conflict)
		}
	}
	// Output:
	// not forall x. exists y. E(x, y) | minimal: true
	// forall x. E(s, x) -> exists y. E(x, y) and E(y, t) | minimal: true
	// unrealizable [first third]
}

// The query of section 4 of the paper: who is a mother?
func ExampleQuery() {
	sig := logic.NewSignature().Relation("Mother", 2)
	a := must(structure.New(sig).Fact("Mother", "Sue", "Bob").Build())
	b := must(structure.New(sig).Fact("Mother", "Maria", "Tom").Fact("Mother", "Maria", "Anne").Build())

	result := must(synth.Query(grammar.FirstOrder(sig, "x", "y"), "x").
		Example(a, synth.Tuple{"Sue"}).
		Example(b, synth.Tuple{"Maria"}).
		Solve(context.Background()))
	fmt.Println(result.Formula)
	// Output: exists y. Mother(x, y)
}

// The examples share one background, and differ only in their inputs.
func ExampleTerm() {
	sig := logic.NewSignature().Relation("less", 2).Constant("a").Constant("b")
	numbers := must(structure.New(sig).Fact("less", "1", "2").Fact("less", "1", "3").Fact("less", "2", "3").Background())

	problem := synth.Term(must(grammar.Parse(sig, "T ::= a | b | ite(less(T, T), T, T)")))
	for _, row := range [][3]string{{"1", "2", "2"}, {"3", "2", "3"}, {"1", "3", "3"}} {
		problem = problem.Example(must(numbers.New().Const("a", row[0]).Const("b", row[1]).Build()), row[2])
	}
	fmt.Println(must(problem.Solve(context.Background())).Formula)
	// Output: ite(less(a, b), b, a)
}

func ExampleResult_unrealizable() {
	hexagon, triangles := graph("hexagon", "ab bc cd de ef fa"), graph("triangles", "ab bc ca de ef fd")
	result := must(synth.Separate(grammar.FirstOrder(graphs, "x", "y")).
		Positive(graph("edge", "ab"), hexagon).Negative(triangles).
		Solve(context.Background()))
	fmt.Println(result.Status, result.Conflict)
	fmt.Println(result.Reason)
	// Output:
	// unrealizable [hexagon triangles]
	// no two-variable sentence of the grammar tells `hexagon` from `triangles`; allow more variables or atoms, or drop one of these examples; with one more variable the grammar would fit them; if a label may be wrong, use the option Noise or Tolerate (-noise, -tolerate)
}

func ExampleSeparateProblem_Solutions() {
	g := must(grammar.Parse(graphs, "S ::= forall x. S | exists x. S | forall y. S | exists y. S | E(x, y) | E(y, x)"))
	problem := synth.Separate(g).Positive(graph("lasso", "ab bb")).Negative(graph("path", "ab bc"))
	for formula, err := range problem.Solutions(context.Background(), synth.MaxSize(5)) {
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(formula)
	}
	// Output:
	// exists x. forall y. E(y, x)
	// exists y. forall x. E(x, y)
	// forall x. exists y. E(x, y)
	// forall y. exists x. E(y, x)
}

// Solutions that disagree on an unlabelled example show which label to ask for next.
func ExampleDistinct() {
	cycle := graph("cycle", "ab ba")
	problem := synth.Separate(grammar.FirstOrder(graphs, "x", "y")).
		Positive(graph("loop", "aa")).Negative(graph("edge", "ab")).Unlabelled(cycle)
	for formula, err := range problem.Solutions(context.Background(), synth.Distinct(), synth.MaxSize(8)) {
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(formula, "is", must(cycle.Truth(context.Background(), formula, nil)), "on the cycle")
	}
	// Output:
	// forall x. E(x, x) is false on the cycle
	// forall x. exists y. E(x, y) is true on the cycle
}

func ExampleQueryProblem_Check() {
	g := grammar.FirstOrder(graphs, "x", "y")
	sinks := synth.Query(g, "x").Example(graph("path", "ab bc"), synth.Tuple{"c"})
	report := must(sinks.Check(context.Background(), must(logic.Parse(g.Signature(), "exists y. E(y, x)"))))
	fmt.Println(report.Solves, report.Failures)
	// Output: false [true instead of false on path with [x:b]]
}

func ExampleTolerate() {
	result := must(synth.Separate(grammar.FirstOrder(graphs, "x", "y")).
		Positive(graph("loop", "aa"), graph("lasso", "ab bb"), graph("mislabelled", "ab")).
		Negative(graph("edge", "ab"), graph("path", "ab bc"), graph("cycle", "ab ba")).
		Solve(context.Background(), synth.Tolerate(1)))
	fmt.Println(result.Formula, result.Failures)
	// Output: exists x. E(x, x) [false instead of true on mislabelled]
}

// A teacher answers each candidate with a graph on which it is wrong.
func ExampleResume() {
	ctx := context.Background()
	secret := must(logic.Parse(graphs, "forall x. forall y. E(x, y) -> E(y, x)"))
	pool := []*structure.Structure{
		graph("", "ab"), graph("", "ab ba"), graph("", "aa"), graph("", "ab bc ca"), graph("", "aa ab bb"), graph("", "ab ba bc cb"),
		graph("", "ab ba bc ca"), graph("", "ab ba cc"), graph("", "ab ba bc cb ca"),
	}
	problem := synth.Separate(grammar.FirstOrder(graphs, "x", "y"))
	var result *synth.Result
	for refuted := true; refuted; {
		result, refuted = must(problem.Solve(ctx, synth.Resume(result))), false
		for _, s := range pool {
			if want := must(s.Truth(ctx, secret, nil)); !refuted && want != must(s.Truth(ctx, result.Formula, nil)) {
				if refuted = true; want == structure.True {
					problem = problem.Positive(s)
				} else {
					problem = problem.Negative(s)
				}
			}
		}
	}
	fmt.Println(result.Size, result.Minimal)
	// Output: 9 true
}

func ExampleProgress() {
	best := 0
	report := synth.Progress(func(r synth.Result) { best = max(best, r.LowerBound) })
	result := must(synth.Separate(grammar.FirstOrder(graphs, "x", "y", "z")).
		Positive(graph("triangles", "ab bc ca de ef fd")).Negative(graph("hexagon", "ab bc cd de ef fa")).
		Solve(context.Background(), report))
	fmt.Println(result.Size, best > 1 && best <= result.Size)
	// Output: 14 true
}

// loops labels graphs by whether they have a loop, and gets one of them wrong.
func loops() synth.SeparateProblem {
	return synth.Separate(grammar.FirstOrder(graphs, "x", "y")).
		Positive(graph("a", "aa"), graph("b", "aa ab"), graph("c", "ab bb"), graph("d", "aa bb"), graph("typo", "ab bc")).
		Negative(graph("e", "ab"), graph("f", "ab ba"), graph("g", "ab ac"), graph("h", "ab cb"), graph("i", "ab bc ca"), graph("j", "ab bc cd"))
}

// With a price on errors, a wrong label is reported instead of being memorised.
func ExampleNoise() {
	result := must(loops().Solve(context.Background(), synth.Noise()))
	fmt.Println(result, "| penalty:", result.Penalty, "| cost:", result.Cost, "| minimal:", result.Minimal)
	fmt.Println(result.Failures)
	// Output:
	// exists x. E(x, x) | penalty: 2 | cost: 6 | minimal: true
	// [false instead of true on typo]
}

// Where missing a positive example costs far more than a false alarm, the answer changes.
func ExamplePenalties() {
	result := must(loops().Solve(context.Background(), synth.Penalties(1, 10)))
	fmt.Println(result, "| wrong:", len(result.Failures))
	// Output: true | wrong: 6
}

func ExampleTradeoff() {
	for result, err := range synth.Tradeoff(context.Background(), loops(), synth.MaxSize(8)) {
		fmt.Println(len(must(result, err).Failures), "wrong:", result)
	}
	// Output:
	// 5 wrong: false
	// 1 wrong: exists x. E(x, x)
}

func ExampleUnique() {
	problem := synth.Separate(grammar.FirstOrder(graphs, "x", "y")).Positive(graph("loop", "aa ab")).Negative(graph("edge", "ab"))
	for formula, err := range problem.Solutions(context.Background(), synth.Unique(), synth.MaxSize(4)) {
		fmt.Println(must(formula, err))
	}
	// Output: exists x. E(x, x)
}
