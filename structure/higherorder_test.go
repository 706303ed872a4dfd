package structure_test

import (
	"context"
	"fmt"
	"log"
	"slices"
	"strings"
	"testing"

	"github.com/folk-synth/folk/grammar"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth"
)

// X ranges over the sets of nodes, and F over the families of such sets.
var thirdOrder = logic.NewSignature("node", "set", "family").
	RelationOn("E", "node", "node").RelationOn("member", "set", "node").RelationOn("has", "family", "set").
	ConstantOn("all", "set").ConstantOn("none", "set").FunctionOn("next", "set", "set").
	VariableOn("x", "node").VariableOn("y", "node").VariableOn("X", "set").VariableOn("Y", "set").VariableOn("F", "family")

// graphWithFamilies returns a graph on three nodes, in which next gives the
// successors of a set.
func graphWithFamilies(edges ...[2]int) *structure.Structure {
	type set = structure.Mapping[bool]
	nodes := structure.Numbers("node", 0, 2)
	sets := structure.Relations("set", nodes)
	families := structure.Relations("family", sets)
	byNumber := slices.Collect(sets.All()) // a node is a bit of the number
	next := func(from set) set {
		number := 0
		for _, edge := range edges {
			if member, _ := from.At(edge[0]); member {
				number |= 1 << edge[1]
			}
		}
		return byNumber[number]
	}
	s, err := structure.New(thirdOrder).With(
		structure.Related("E", nodes, nodes, func(a, b int) bool { return slices.Contains(edges, [2]int{a, b}) }),
		structure.Application("member", sets),
		structure.Application("has", families),
		structure.Constant("none", sets, byNumber[0]),
		structure.Constant("all", sets, byNumber[7]),
		structure.Function("next", next, sets, sets),
	).Build()
	if err != nil {
		log.Fatal(err)
	}
	return s
}

// A third-order sentence tells acyclic graphs from the others: every family that
// has the set of all nodes, and is closed under successors, has the empty set.
func ExampleRelations() {
	g, err := grammar.Parse(thirdOrder, `
		S ::= forall F. B | exists F. B
		B ::= A | A -> B | (forall X. A -> A) -> A
		A ::= has(F, all) | has(F, none) | has(F, X) | has(F, next(X))`)
	if err != nil {
		log.Fatal(err)
	}
	result, err := synth.Separate(g).
		Positive(graphWithFamilies(), graphWithFamilies([2]int{0, 1}, [2]int{1, 2})).
		Negative(graphWithFamilies([2]int{0, 0}), graphWithFamilies([2]int{0, 1}, [2]int{1, 2}, [2]int{2, 1})).
		Solve(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Formula)
	// Output: forall F. has(F, all) -> (forall X. has(F, X) -> has(F, next(X))) -> has(F, none)
}

func truthOfText(t *testing.T, s *structure.Structure, text string) bool {
	t.Helper()
	e, err := logic.Parse(s.Signature(), text)
	if err != nil {
		t.Fatal(err)
	}
	truth, err := s.Truth(t.Context(), e, nil)
	if err != nil || truth == structure.Undefined {
		t.Fatalf("%s is %v, %v", text, truth, err)
	}
	return truth == structure.True
}

func TestThirdOrderSentenceHasItsDirectMeaning(t *testing.T) {
	const acyclic = `forall F. has(F, all) ->
		(forall X. has(F, X) -> forall Y. (forall y. member(Y, y) <-> exists x. member(X, x) and E(x, y)) -> has(F, Y)) ->
		exists X. has(F, X) and forall x. not member(X, x)`
	outcomes := map[bool]int{}
	for number := 0; number < 1<<9; number += 2 { // leaves out one of the loops
		var edges [][2]int
		for i := range 9 {
			if number>>i&1 == 1 {
				edges = append(edges, [2]int{i / 3, i % 3})
			}
		}
		if len(edges) > 3 {
			continue
		}
		want := true // on three nodes, a walk of three edges closes a cycle
		for _, a := range edges {
			for _, b := range edges {
				want = want && !slices.ContainsFunc(edges, func(c [2]int) bool { return a[1] == b[0] && b[1] == c[0] })
			}
		}
		outcomes[want]++
		if got := truthOfText(t, graphWithFamilies(edges...), acyclic); got != want {
			t.Errorf("the sentence is %t of %v", got, edges)
		}
	}
	if outcomes[true] != 25 || outcomes[false] == 0 {
		t.Errorf("there are 25 acyclic graphs on three nodes, but the outcomes are %v", outcomes)
	}
}

func TestFunctionsOfFunctions(t *testing.T) {
	sig := logic.NewSignature("bit", "word", "map", "functional", "table").
		FunctionOn("apply", "map", "bit", "bit").FunctionOn("measure", "functional", "map", "bit").
		FunctionOn("look", "table", "bit", "word", "bit").
		VariableOn("b", "bit").VariableOn("f", "map").VariableOn("H", "functional")
	bits, words := structure.Numbers("bit", 0, 1), structure.Values("word", "a", "b c", "d")
	maps := structure.Functions("map", bits, bits)
	functionals, tables := structure.Functions("functional", bits, maps), structure.Functions("table", bits, bits, words)
	s, err := structure.New(sig).With(
		structure.Application("apply", maps), structure.Application("measure", functionals), structure.Application("look", tables)).Build()
	if err != nil {
		t.Fatal(err)
	}
	for sort, want := range map[string]string{
		"map":        "{0:1 1:0}",
		"functional": "{{0:0 1:0}:1 {0:1 1:0}:0 {0:0 1:1}:0 {0:1 1:1}:0}",
		"table":      `{(0 a):1 (0 "b c"):0 (0 d):0 (1 a):0 (1 "b c"):0 (1 d):0}`,
	} {
		if got := s.Elements(sort)[1]; got != want {
			t.Errorf("the second %s is named %s, want %s", sort, got, want)
		}
	}
	if !truthOfText(t, s, "forall b. exists H. forall f. measure(H, f) = apply(f, b)") ||
		truthOfText(t, s, "forall H. exists b. forall f. measure(H, f) = apply(f, b)") {
		t.Error("evaluation at a point should be one of the functionals, and not the only kind")
	}
	for number, table := range slices.Collect(tables.All()) {
		for tuple := range 6 {
			want := number >> tuple & 1
			got, ok := table.At(tuple/3, s.Elements("word")[tuple%3])
			if applied := s.Table("look").At(number, tuple/3, tuple%3); !ok || got != want || applied != want {
				t.Fatalf("%v at tuple %d is %d, %t, and %d when applied", table, tuple, got, ok, applied)
			}
		}
		for _, args := range [][]any{{0}, {0, "z"}, {"a", 0}, {nil, "a"}} {
			if _, ok := table.At(args...); ok {
				t.Fatalf("%v has a value at %v", table, args)
			}
		}
	}
}

func TestMistakesInHigherOrderDomains(t *testing.T) {
	sig := logic.NewSignature("n", "set").RelationOn("member", "set", "n")
	n, one := structure.Numbers("n", 0, 4), structure.Numbers("n", 0, 0)
	sets, wide := structure.Relations("set", n), structure.Numbers("n", 0, 999)
	mixed := structure.Values("set", slices.Collect(sets.All())[4], slices.Collect(structure.Relations("set", one).All())[0])
	for _, test := range []struct {
		content structure.Interpretation
		want    string
	}{
		{structure.Application("member", structure.Relations("set", n, n)), "2^25 elements, which is more than 65536"},
		{structure.Application("member", structure.Relations("family", sets)), "2^32 elements"},
		{structure.Application("member", structure.Functions("set", one, wide, wide, wide, wide)), "more than 65536 tuples"},
		{structure.Application("member", structure.Relations("set", nil)), "domain is nil"},
		{structure.Application("member", structure.Functions[int]("set", nil, n)), "domain is nil"},
		{structure.Application("member", structure.Functions("set", n, n)), "declared on the sorts"},
		{structure.Application("member", structure.Values("set", structure.Mapping[bool]{})), "not all from one domain"},
		{structure.Application("member", mixed), "not all from one domain"},
		{structure.Application[bool]("member", nil), "domain is nil"},
	} {
		_, err := structure.New(sig).With(test.content).Build()
		if err == nil || !strings.Contains(err.Error(), test.want) {
			t.Errorf("got the error %v, want one about %s", err, test.want)
		}
	}
}
