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
		{structure.Related("less", n, n, nil), "is nil"},
		{structure.Related("less", wide, wide, cmp.Less[int]), "the limit is"},
		{structure.Unary("less", n, n, func(a int) (int, bool) { return a, true }), "arity 2, not 1"},
	} {
		if _, err := structure.New(sig).With(test.content).Build(); err == nil || !strings.Contains(err.Error(), test.want) {
			t.Errorf("got the error %v, want one about %s", err, test.want)
		}
	}
}
