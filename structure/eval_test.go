package structure_test

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/folk-synth/folk/internal/exprgen"
	"github.com/folk-synth/folk/internal/seeded"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
	"pgregory.net/rapid"
)

func TestMain(m *testing.M) { seeded.Main(m) }

func drawStructure(t *rapid.T) *structure.Structure {
	sig := exprgen.Signature
	names := map[string][]string{"u": {"0", "1", "2"}, "v.1": {"0", "1"}}
	b := structure.New(sig)
	for _, sort := range sig.Sorts() {
		names[sort] = names[sort][rapid.IntRange(0, 1).Draw(t, "fewer"):]
		b.ElementsOn(sort, names[sort]...)
	}
	empty, _ := b.Build()
	for _, d := range sig.Decls(logic.Relation, logic.Function) {
		for _, args := range tuples(empty, d.Args()) {
			var row []string
			for i, sort := range d.Args() {
				row = append(row, names[sort][args[i]])
			}
			if d.Role() == logic.Relation && rapid.Bool().Draw(t, "holds") {
				b.Fact(d.Name(), row...)
			} else if d.Role() == logic.Function && rapid.IntRange(0, 4).Draw(t, "gap") < 4 {
				b.Maps(d.Name(), append(row, rapid.SampledFrom(names[d.Sort()]).Draw(t, "value"))...)
			}
		}
	}
	s, err := b.Build()
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// One evaluator serves all assignments and structures, so what it remembers is tested too.
func TestEvaluatorAgreesWithTheNaiveDefinition(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		e := exprgen.WellFormed(t)
		free, err := e.Free()
		if err != nil {
			t.Fatal(e, err)
		}
		if e.Sort() == "" && len(free) > 0 && rapid.Bool().Draw(t, "shared") {
			e = logic.Iff(logic.Exists(free[0], e), e)
		}
		ev, err := structure.NewEvaluator(e, free...)
		if err != nil {
			t.Fatal(e, err)
		}
		var sorts []string
		for _, v := range free {
			sorts = append(sorts, v.Sort())
		}
		for _, s := range []*structure.Structure{drawStructure(t), drawStructure(t)} {
			for _, elements := range tuples(s, sorts) {
				env := symbols(s)
				for i, v := range free {
					env[v.Name()] = single(elements[i])
				}
				want := naive(s, e, env)
				if e.Sort() == "" {
					want = int([]structure.Truth{no: structure.False, neither: structure.Undefined, yes: structure.True}[want])
				}
				if got, err := ev.Eval(t.Context(), s, elements...); got != want || err != nil {
					t.Fatalf("%v with %v = %v: got %d, %v; want %d", e, free, elements, got, err, want)
				}
			}
		}
	})
}

var numbers = logic.NewSignature().Relation("E", 2).Function("next", 1).Function("prev", 1).Constant("zero").Constant("none").
	Variable("x").RelationVariable("P", 1).RelationVariable("Q", 1).RelationVariable("R", 2).FunctionVariable("g", 1).FunctionVariable("add", 2)

// line returns the numbers below n, with an edge from each to the next.
func line(t testing.TB, n int) *structure.Structure {
	b := structure.New(numbers).Const("zero", "0")
	for i := 1; i < n; i++ {
		from, to := strconv.Itoa(i-1), strconv.Itoa(i)
		b.Fact("E", from, to).Maps("next", from, to).Maps("prev", to, from)
	}
	return build(t, b)
}

func parse(t testing.TB, text string) *logic.Expr {
	t.Helper()
	e, err := logic.Parse(numbers, text)
	if err != nil {
		t.Fatal(text, err)
	}
	return e
}

func TestMeaning(t *testing.T) {
	s := line(t, 5)
	for text, want := range map[string]string{
		"none = none":                                "undefined",
		"E(none, zero) or true":                      "true",
		"E(none, zero) and false":                    "false",
		"false -> E(none, zero)":                     "true",
		"E(none, zero) <-> E(none, zero)":            "undefined",
		"forall x. E(x, next(x))":                    "undefined",
		"exists x. E(x, next(x))":                    "true",
		"ite(true, zero, none)":                      "0",
		"ite(none = zero, zero, zero)":               "undefined",
		"let P(x) = P(x) in P(zero)":                 "false",
		"let P(x) = x = none in P(zero)":             "false",
		"let P(x) = true in P(none)":                 "undefined",
		"let g(x) = g(x) in g(zero)":                 "undefined",
		"exists g. forall x. g(x) != x":              "true",
		"forall g. g(zero) = g(zero)":                "true",
		"exists P. forall y. P(y) <-> not y = x":     "true",
		"exists P. P(x) and forall y. not P(y)":      "false",
		"(let P(x) = true in P(x)) and x = zero":     "false",
		"let g(x) = next(x) in let g(x) = x in g(x)": "2",
		"let P(x) = true in let Q(x) = P(x) in let P(x) = false in Q(x) and not P(x)":                     "true",
		"let P(x) = x = zero or Q(prev(x)); Q(x) = P(prev(x)) in P(x) and not Q(x)":                       "true",
		"let add(x, y) = ite(y = zero, x, next(add(x, prev(y)))) in add(x, x)":                            "4",
		"let add(x, y) = ite(y = zero, x, next(add(x, prev(y)))) in add(x, next(x))":                      "undefined",
		"let R(x, y) = x = y or exists z. E(x, z) and R(z, y) in forall y. R(zero, y) and not R(x, zero)": "true",
	} {
		e, two := parse(t, text), structure.Assignment{"x": "2"}
		truth, err := s.Truth(t.Context(), e, two)
		got := truth.String()
		if e.Sort() != "" {
			var defined bool
			if got, defined, err = s.Value(t.Context(), e, two); !defined {
				got = "undefined"
			}
		}
		if got != want || err != nil {
			t.Errorf("%s: got %s, %v; want %s", text, got, err, want)
		}
	}
}

func TestEvaluationErrors(t *testing.T) {
	s := line(t, 5)
	foreign := logic.Apply(logic.NewDecl(logic.Relation, "E", nil, ""))
	for want, e := range map[string]*logic.Expr{
		"is a term, not a formula":     parse(t, "zero"),
		"outside the reach of":         parse(t, "P(zero)"),
		"occurs negatively":            parse(t, "let P(x) = not P(x) in true"),
		"more than 1048576":            parse(t, "exists R. true"),
		"which is outside its domain":  parse(t, "x = x"),
		"does not interpret E with th": foreign,
	} {
		if _, err := s.Truth(t.Context(), e, structure.Assignment{"x": "9"}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v: got %v, want %s", e, err, want)
		}
	}
	if _, err := s.Truth(t.Context(), parse(t, "x = x"), nil); err == nil {
		t.Error("a free variable needs a value")
	}
	if _, err := structure.NewEvaluator(logic.True(), numbers.Lookup("x"), numbers.Lookup("x")); err == nil {
		t.Error("one variable cannot take two elements")
	}
}

func TestCancellingLeavesNoWrongValueBehind(t *testing.T) {
	s := line(t, 50)
	ev, err := structure.NewEvaluator(parse(t, "let P(x) = x = zero or P(prev(x)) in forall x. exists y. y = x and P(y)"))
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := ev.Eval(ctx, s); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	if got, err := ev.Eval(t.Context(), s); got != int(structure.True) || err != nil {
		t.Errorf("afterwards: %d, %v", got, err)
	}
}

// Without remembered values each of these would take 5^200 or 2^200 steps.
func TestDeepAndSharedFormulasStayPolynomial(t *testing.T) {
	shared := parse(t, "E(zero, next(zero))")
	for range 200 {
		shared = logic.And(shared, shared)
	}
	deep := parse(t, fmt.Sprint(strings.Repeat("forall x. forall y. ", 100), "x = x"))
	for _, e := range []*logic.Expr{shared, deep} {
		if got, err := line(t, 5).Truth(t.Context(), e, nil); got != structure.True || err != nil {
			t.Errorf("got %v, %v", got, err)
		}
	}
}
