package structure_test

import (
	"cmp"
	"context"
	"fmt"
	"log"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
)

func ExampleDomain() {
	sig := logic.NewSignature("n").Function("plus", 2).Relation("less", 2).Relation("even", 1).Constant("three")
	n := structure.Numbers("n", 0, 7)
	s, err := structure.New(sig).With(
		structure.Binary("plus", n, n, n, func(a, b int) (int, bool) { return a + b, true }),
		structure.Related("less", n, n, cmp.Less[int]),
		structure.Property("even", n, func(a int) bool { return a%2 == 0 }),
		structure.Constant("three", n, 3),
	).Build()
	if err != nil {
		log.Fatal(err)
	}
	for _, text := range []string{"even(plus(three, three))", "less(three, three)", "even(plus(three, plus(three, three)))"} {
		formula, err := logic.Parse(sig, text)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(s.Truth(context.Background(), formula, nil))
	}
	// Output:
	// true <nil>
	// false <nil>
	// undefined <nil>
}

func TestListsFromGoFunctions(t *testing.T) {
	sig := logic.NewSignature("word", "list").FunctionOn("reverse", "list", "list").FunctionOn("head", "list", "word")
	words := structure.Values("word", "a", "a a")
	lists := structure.Lists("list", words, 2)
	s, err := structure.New(sig).With(
		// Changing an argument in place must not change the domain.
		structure.Unary("reverse", lists, lists, func(l []string) ([]string, bool) { slices.Reverse(l); return l, true }),
		structure.Unary("head", lists, words, func(l []string) (string, bool) { return append(l, "a")[0], len(l) > 0 }),
	).Build()
	if err != nil {
		t.Fatal(err)
	}
	want := []string{`[]`, `[a]`, `["a a"]`, `[a a]`, `[a "a a"]`, `["a a" a]`, `["a a" "a a"]`}
	var yielded []string
	for list := range lists.All() {
		yielded = append(yielded, lists.Name(list))
	}
	if got := s.Elements("list"); !slices.Equal(got, want) || !slices.Equal(yielded, want) {
		t.Fatalf("the elements are %q and the values %q, want %q", got, yielded, want)
	}
	for list, want := range [][2]int{{0, -1}, {1, 0}, {2, 1}, {3, 0}, {5, 0}, {4, 1}, {6, 1}} {
		if got := [2]int{s.Table("reverse").At(list), s.Table("head").At(list)}; got != want {
			t.Errorf("reverse and head of list %d are %v, want %v", list, got, want)
		}
	}
}

func ExampleTrees() {
	sig := logic.NewSignature("n", "tree").ConstantOn("leaf", "tree").ConstantOn("one", "n").
		FunctionOn("node", "tree", "n", "tree", "tree").FunctionOn("left", "tree", "tree")
	n := structure.Numbers("n", 0, 1)
	trees := structure.Trees("tree", n, 2)
	s, err := structure.New(sig).With(
		structure.Constant("one", n, 1),
		structure.Constant("leaf", trees, structure.Tree[int]{}),
		structure.Function("node", structure.NewTree[int], trees, n, trees, trees),
		structure.Unary("left", trees, trees, structure.Tree[int].Left),
	).Build()
	if err != nil {
		log.Fatal(err)
	}
	term, err := logic.Parse(sig, "node(node(leaf, one, leaf), one, left(node(leaf, one, leaf)))")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(s.Size("tree"))
	fmt.Println(s.Value(context.Background(), term, nil))
	// Output:
	// 11
	// ((() 1 ()) 1 ()) true <nil>
}

func ExamplePredicate() {
	sig := logic.NewSignature("n").Relation("between", 3).Function("median", 3)
	n := structure.Numbers("n", 0, 4)
	s, err := structure.New(sig).With(
		structure.Predicate("between", func(a, b, c int) bool { return a < b && b < c }, n, n, n),
		structure.Function("median", func(args ...int) int { return slices.Sorted(slices.Values(args))[1] }, n, n, n, n),
	).Build()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(s.Table("between").Len(), s.Table("median").At(4, 0, 3))
	// Output: 10 3
}

func TestTreesAreCountedByCatalanNumbers(t *testing.T) {
	for nodes, want := range []int{1, 1 + 2, 3 + 2*4, 11 + 5*8, 51 + 14*16} {
		trees := slices.Collect(structure.Trees("tree", structure.Values("word", "a", "() b"), nodes).All())
		if len(trees) != want || trees[want-1].Size() != nodes {
			t.Errorf("there are %d trees of at most %d nodes, want %d", len(trees), nodes, want)
		}
	}
}

func TestFunctionsOnTreesOfLists(t *testing.T) {
	sig := logic.NewSignature("list", "tree").FunctionOn("item", "tree", "list").FunctionOn("right", "tree", "tree")
	lists := structure.Lists("list", structure.Numbers("n", 0, 1), 1)
	trees := structure.Trees("tree", lists, 2)
	for tree := range trees.All() {
		item, _ := tree.Item()
		clear(item) // must not change the domain
	}
	s, err := structure.New(sig).With(
		structure.Function("item", structure.Tree[[]int].Item, trees, lists),
		structure.Function("right", structure.Tree[[]int].Right, trees, trees)).Build()
	if err != nil {
		t.Fatal(err)
	}
	tree, _ := s.Index("tree", "(() [1] (() [0] ()))")
	right, _ := s.Index("tree", "(() [0] ())")
	got := []int{s.Table("item").At(tree), s.Table("right").At(tree), s.Table("item").At(0), s.Table("right").At(0)}
	if want := []int{2, right, -1, -1}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestMistakesInBoundedStructures(t *testing.T) {
	sig := logic.NewSignature("n", "list").ConstantOn("c", "n").ConstantOn("nil", "list").RelationOn("less", "n", "n")
	n, wide := structure.Numbers("n", 0, 3), structure.Numbers("n", 0, 5000)
	for _, test := range []struct {
		content structure.Interpretation
		want    string
	}{
		{structure.Interpretation{}, "not made by"},
		{structure.Constant("c", nil, 0), "domain is nil"},
		{structure.Constant("c", &structure.Domain[int]{}, 0), "domain is nil"},
		{structure.Constant("c", n, 4), "outside the domain"},
		{structure.Constant("d", n, 0), `unknown symbol "d"`},
		{structure.Constant("nil", n, 0), "declared on the sorts"},
		{structure.Constant("c", structure.Numbers("n", 1, 0), 0), "is empty"},
		{structure.Constant("c", structure.Numbers("n", 0, math.MaxInt), 0), "more than 65536"},
		{structure.Constant("c", structure.Values("n", 1, 1), 1), "both named"},
		{structure.Constant("nil", structure.Lists("list", wide, 9), nil), "more than 65536"},
		{structure.Constant("nil", structure.Lists("list", n, math.MaxInt), nil), "at most 1000"},
		{structure.Constant("nil", structure.Lists("list", n, -1), nil), "is empty"},
		{structure.Constant("nil", structure.Lists[int]("list", nil, 1), nil), "domain is nil"},
		{structure.Constant("nil", structure.Trees("list", wide, math.MaxInt), structure.Tree[int]{}), "more than 65536"},
		{structure.Constant("nil", structure.Trees("list", n, -1), structure.Tree[int]{}), "is empty"},
		{structure.Constant("nil", structure.Trees[int]("list", nil, 1), structure.Tree[int]{}), "domain is nil"},
		{structure.Function("c", func() int { return 0 }), "no domain for its result"},
		{structure.Function("c", nil, n), "is nil"},
		{structure.Function("c", 3, n), "has the type int"},
		{structure.Function("c", func() string { return "" }, n), "does not fit"},
		{structure.Function("c", func() (int, int) { return 0, 0 }, n), "does not fit"},
		{structure.Function("c", func() {}, n), "does not fit"},
		{structure.Predicate("less", (func(a, b int) bool)(nil), n, n), "is nil"},
		{structure.Predicate("less", cmp.Less[int], n, nil), "domain is nil"},
		{structure.Predicate("less", cmp.Less[int], n), "does not fit"},
		{structure.Predicate("less", cmp.Less[int], n, n, n), "does not fit"},
		{structure.Predicate("less", cmp.Less[string], n, n), "does not fit"},
		{structure.Predicate("less", cmp.Compare[int], n, n), "does not fit"},
		{structure.Predicate("less", func(...string) bool { return true }, n, n), "does not fit"},
		{structure.Related("less", n, n, nil), "is nil"},
		{structure.Related("less", wide, wide, cmp.Less[int]), "the limit is"},
		{structure.Unary("less", n, n, func(a int) (int, bool) { return a, true }), "arity 2, not 1"},
	} {
		if _, err := structure.New(sig).With(test.content).Build(); err == nil || !strings.Contains(err.Error(), test.want) {
			t.Errorf("got the error %v, want one about %s", err, test.want)
		}
	}
}
