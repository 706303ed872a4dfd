package synth

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/folk-synth/folk/grammar"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth/internal/portfolio"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/testkit"
	"pgregory.net/rapid"
)

var explained = logic.NewSignature().Relation("E", 2).Constant("s").Constant("t").
	Variable("x").Variable("y").RelationVariable("P", 1).FunctionVariable("g", 2)

// walks returns a graph whose edges are the steps of words, each letter a node.
// The constants s and t are the first and the last letter.
func walks(t *testing.T, name string, words ...string) *structure.Structure {
	b, all := structure.New(explained).Named(name), strings.Join(words, "")
	for _, word := range words {
		for i := range len(word) - 1 {
			b.Fact("E", word[i:i+1], word[i+1:i+2])
		}
	}
	s, err := b.Const("s", all[:1]).Const("t", all[len(all)-1:]).Build()
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestExplanations(t *testing.T) {
	rules := func(text string) *grammar.Grammar {
		g, err := grammar.Parse(explained, text)
		if err != nil {
			t.Fatal(err)
		}
		return g
	}
	twoVariables := rules("S ::= E(x, y) | E(y, x) | x = y | not S | S and S | exists x. S | exists y. S")
	secondOrder := rules("S ::= P(x) | E(x, y) | not S | S and S | exists x. S | exists y. S | exists P. S")
	conjunctive := rules("S ::= E(x, y) | E(y, x) | S and S | exists x. S | exists y. S")
	choices := rules("T ::= s | t | ite(E(s, t), T, T)")
	hexagon, triangles := walks(t, "hexagon", "abcdefa"), walks(t, "triangles", "abca", "defd")
	edge, path, loop := walks(t, "edge", "ab"), walks(t, "path", "abc"), walks(t, "loop", "aa")

	for _, c := range []struct {
		name     string
		problem  Problem
		tolerate int
		conflict string
		reason   string
	}{
		{"too few variables", Separate(twoVariables).Positive(edge, hexagon).Negative(loop, triangles), 0,
			"[hexagon triangles]", "no two-variable sentence of the grammar tells `hexagon` from `triangles`"},
		{"same structure", Separate(secondOrder).Positive(edge, hexagon).Negative(walks(t, "copy", "abcdefa")), 0,
			"[hexagon copy]", "`hexagon` and `copy` are contradictory"},
		{"isomorphic", Separate(secondOrder).Positive(edge, hexagon).Negative(walks(t, "copy", "uvwxyzu")), 0,
			"[hexagon copy]", "`hexagon` and `copy` are isomorphic"},
		{"homomorphism", Separate(conjunctive).Positive(path).Negative(edge, hexagon), 0,
			"[path hexagon]", "no sentence of the grammar is true on `path` and false on `hexagon`; extend the grammar, which has no negation"},
		{"fixed point", Separate(rules("S ::= let P(x) = B in exists x. P(x)\nB ::= B and B | B or B | exists y. B | P(y) | E(x, y)")).
			Positive(path).Negative(triangles), 0,
			"[path triangles]", "true on `path` and false on `triangles`"},
		{"implications", Separate(twoVariables).Positive(edge).Negative(path, loop).Implies(edge, hexagon).Implies(triangles, loop), 0,
			"[edge loop hexagon triangles]",
			"`edge` is positive, `edge` implies `hexagon`, no two-variable sentence of the grammar tells `hexagon` from `triangles`, `triangles` implies `loop`, and `loop` is negative"},
		{"no closed sentence", Separate(rules("S ::= E(x, y) | not S | exists x. S")).Positive(edge).Negative(loop), 0,
			"[]", "the grammar has no closed sentence"},
		{"no tree", Separate(rules("S ::= not S")).Positive(edge), 0, "[]", "the grammar derives no sentence at all"},
		{"found by the search", Separate(rules("S ::= E(s, t) | not s = t")).Positive(edge, path, loop), 0,
			"[path loop]", "no sentence of the grammar is true on `path` and `loop`;"},
		{"symmetric tuples", Query(twoVariables, "x").Example(edge, Tuple{"a"}).Partial(walks(t, "fork", "ab", "ac", "d"), []Tuple{{"b"}}, []Tuple{{"c"}}), 0,
			"[fork]", "`fork` is isomorphic to itself by a map that takes (b), which is an answer, to (c), which is not"},
		{"answer and rejected", Query(twoVariables, "x").Partial(edge, []Tuple{{"a"}}, []Tuple{{"a"}}), 0,
			"[edge]", "`edge` is contradictory: (a) is both an answer and rejected"},
		{"output out of reach", Term(choices).Example(edge, "a").Example(path, "b"), 0,
			"[path]", "no term of the grammar has the value `b` in `path`"},
		{"recursion that only chooses", Term(rules("Z ::= let g(x, y) = T in g(s, t)\nT ::= x | y | g(T, T) | ite(E(T, T), T, T)")).Example(path, "b"), 0,
			"[path]", "no term of the grammar has the value `b` in `path`"},
		{"outputs out of reach", Term(choices).Example(edge, "a").Example(path, "a").Example(walks(t, "longer", "abcd"), "d"), 0,
			"[path longer]", "no term of the grammar has both the value `a` in `path` and the value `d` in `longer`"},
		{"too many faults", Separate(twoVariables).Positive(path, edge, hexagon).Negative(triangles, walks(t, "copy", "ab")), 1,
			"[edge hexagon triangles copy]", "2 conflicts share no example"},
	} {
		t.Run(c.name, func(t *testing.T) {
			r, err := c.problem.Solve(t.Context(), Tolerate(c.tolerate))
			if err != nil {
				t.Fatal(err)
			}
			if r.Status != Unrealizable || fmt.Sprint(r.Conflict) != c.conflict || !strings.Contains(r.Reason, c.reason) {
				t.Errorf("got %v, %v, %q\nwant %s, %q", r.Status, r.Conflict, r.Reason, c.conflict, c.reason)
			}
		})
	}
}

// Shrinking starts from all examples here, as it does after the automata route.
func TestConflictsAreUnrealizableAndIrreducible(t *testing.T) {
	sizes := map[int]int{}
	rapid.Check(t, func(t *rapid.T) {
		ctx := context.Background()
		c := testkit.Draw(t, testkit.Shape{Elements: 2, Examples: 9, Tolerance: true})
		s := sched.Limits{Memory: DefaultMemory, Workers: 1}
		settle := func(examples []int) sched.State[*logic.Expr] {
			part := c.Restrict(examples)
			config := sched.Config[*logic.Expr]{Memory: s.Memory, Work: 10e6, First: true, Verify: part.Verify}
			state, err := sched.Run(ctx, config, portfolio.Engines(part, &portfolio.Carried{})...)
			if err != nil {
				t.Fatal(err)
			}
			return state
		}
		var all []int
		for example := range c.Examples {
			all = append(all, example)
		}
		state := settle(all)
		if state.Refutation == nil {
			return
		}
		state.Refutation = &sched.Refutation{Examples: all}
		told := portfolio.Explain(ctx, c.Task, s, state)
		if sizes[len(told.Examples)]++; told.Reason == "" || settle(told.Examples).Found {
			t.Fatalf("%+v is no conflict\n%v", told, c.Grammar)
		}
		for i := range told.Examples {
			if settle(slices.Delete(slices.Clone(told.Examples), i, i+1)).Refutation != nil {
				t.Fatalf("%+v can do without member %d\n%v", told, i, c.Grammar)
			}
		}
	})
	if len(sizes) < 3 {
		t.Errorf("too few sizes of conflict came up: %v", sizes)
	}
}
