// Package testkit draws small random problems and solves them by brute force,
// for the tests of the engines.
package testkit

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/folk-synth/folk/grammar"
	"github.com/folk-synth/folk/internal/combin"
	"github.com/folk-synth/folk/internal/container"
	"github.com/folk-synth/folk/internal/operator"
	"github.com/folk-synth/folk/internal/seeded"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth/internal/task"
	"pgregory.net/rapid"
)

// A Shape bounds the problems that are drawn.
type Shape struct {
	Elements    int // per sort
	Examples    int
	SecondOrder bool
	Weights     bool
	Tolerance   bool
}

// A Case is a drawn problem.
type Case struct {
	Grammar *grammar.Grammar
	*task.Task
}

// chance draws true about once in n times.
func chance(t *rapid.T, n int, label string) bool { return seeded.Below(t, n, label) == n-1 }

func pick[T any](t *rapid.T, label string, items ...T) T {
	return items[seeded.Below(t, len(items), label)]
}

// Signature draws one or two sorts, u and v, with the relations E, R and p, the
// function f, the constants c and d, and the variables x, y, z, P and g.
func Signature(t *rapid.T) *logic.Signature {
	sig, other := logic.NewSignature("u"), "u"
	if chance(t, 3, "two sorts") {
		sig, other = logic.NewSignature("u", "v"), "v"
	}
	sort := func() string { return pick(t, "sort", "u", other) }
	return sig.RelationOn("E", "u", sort()).RelationOn("R", sort()).RelationOn("p").
		FunctionOn("f", sort(), sort()).ConstantOn("c", "u").ConstantOn("d", other).
		VariableOn("x", "u").VariableOn("y", sort()).VariableOn("z", other).
		RelationVariableOn("P", "u").FunctionVariableOn("g", "u", "u")
}

// Structure draws a structure. If partial, functions may have gaps.
func Structure(t *rapid.T, sig *logic.Signature, elements int, partial bool) *structure.Structure {
	b, domain := structure.New(sig), map[string][]string{}
	for _, sort := range sig.Sorts() {
		for i := range 1 + seeded.Below(t, elements, "elements") {
			domain[sort] = append(domain[sort], fmt.Sprint(sort, i))
		}
		b.ElementsOn(sort, domain[sort]...)
	}
	for _, d := range sig.Decls(logic.Relation, logic.Function) {
		var columns [][]string
		for _, sort := range d.Args() {
			columns = append(columns, domain[sort])
		}
		for row := range combin.Tuples(columns) {
			switch {
			case d.Role() == logic.Relation && chance(t, 2, "fact"):
				b.Fact(d.Name(), row...)
			case d.Role() == logic.Function && (!partial || !chance(t, 4, "gap")):
				b.Maps(d.Name(), append(row, pick(t, "value", domain[d.Sort()]...))...)
			}
		}
	}
	s, err := b.Build()
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// A writer draws the text of rules over the nonterminals S, U, Tu and Tv.
type writer struct {
	t           *rapid.T
	sig         *logic.Signature
	secondOrder bool
}

func (w writer) applied(name string, depth int) string {
	var args []string
	for _, sort := range w.sig.Lookup(name).Args() {
		args = append(args, w.term(sort, depth))
	}
	return name + "(" + strings.Join(args, ", ") + ")"
}

func (w writer) term(sort string, depth int) string {
	names := []string{"T" + sort}
	for _, d := range w.sig.Decls(logic.Function, logic.Variable, logic.FunctionVariable) {
		if d.Sort() == sort && (d.Arity() == 0 || depth > 0) && (w.secondOrder || d.Name() != "g") {
			names = append(names, d.Name())
		}
	}
	if name := pick(w.t, "term", names...); name != names[0] {
		return w.applied(name, depth-1)
	}
	return names[0]
}

func (w writer) atom() string {
	switch name := pick(w.t, "atom", "E", "E", "E", "R", "R", "=", "=", "P", "p", "true"); {
	case name == "=":
		sort := pick(w.t, "sort", w.sig.Sorts()...)
		return w.term(sort, 1) + " = " + w.term(sort, 0)
	case name == "true":
		return pick(w.t, "truth", "true", "false")
	case name == "P" && !w.secondOrder:
		return w.applied("R", 1)
	default:
		return w.applied(name, seeded.Below(w.t, 2, "depth"))
	}
}

func (w writer) formula(depth int) string {
	operand := func() string {
		if depth > 0 && chance(w.t, 4, "deeper") {
			return "(" + w.formula(depth-1) + ")"
		}
		return pick(w.t, "nonterminal", "S", "S", "U")
	}
	switch seeded.Below(w.t, 10, "form") {
	case 0:
		return "not " + operand()
	case 1, 2, 3:
		return operand() + pick(w.t, "connective", " and ", " or ", " and ", " or ", " -> ", " <-> ") + operand()
	case 4, 5, 6:
		variables := []string{"x", "x", "y", "y", "z"}
		if w.secondOrder {
			variables = append(variables, "P", "P", "g")
		}
		return pick(w.t, "quantifier", "forall ", "exists ") + pick(w.t, "variable", variables...) + ". " + operand()
	case 7:
		return operand()
	}
	return w.atom()
}

// Grammar draws a grammar without definitions: a preset, or odd rules with
// chains, cycles and open trees. Its start symbol yields the sort, or formulas
// if that is empty.
func Grammar(t *rapid.T, sig *logic.Signature, sort string, secondOrder bool) *grammar.Grammar {
	if sort == "" && !secondOrder && chance(t, 4, "preset") {
		preset := pick(t, "fragment", grammar.FirstOrder, grammar.Existential, grammar.Universal,
			grammar.Positive, grammar.Conjunctive, grammar.Prenex)
		return preset(sig, []string{"x", "y"}[:1+seeded.Below(t, 2, "variables")]...)
	}
	w, b := writer{t, sig, secondOrder}, grammar.New(sig)
	if sort != "" {
		b.Rule("T"+sort, fmt.Sprintf("ite(S, T%s, T%[1]s)", sort))
	}
	for _, left := range []string{"S", "U"} {
		b.Rule(left, w.atom(), w.atom())
		for range 2 + seeded.Below(t, 4, "alternatives") {
			b.Rule(left, w.formula(1))
		}
	}
	for _, sort := range sig.Sorts() {
		b.Rule("T"+sort, map[string]string{"u": "c", "v": "d"}[sort], w.term(sort, 1), w.term(sort, 1), w.term(sort, 0))
		if chance(t, 5, "ite") {
			b.Rule("T"+sort, fmt.Sprintf("ite(U, T%s, T%[1]s)", sort))
		}
	}
	g, err := b.Build()
	if err != nil {
		t.Fatal(err)
	}
	return g
}

// Draw draws a problem of any of the three kinds.
func Draw(t *rapid.T, shape Shape) Case {
	sig, kind, sort := Signature(t), pick(t, "kind", task.Separate, task.Separate, task.Query, task.Term), ""
	if kind == task.Term {
		sort = "u"
	}
	g := Grammar(t, sig, sort, shape.SecondOrder && chance(t, 2, "second order"))
	if kind == task.Separate && chance(t, 10, "sentences") {
		bare := logic.NewSignature(sig.Sorts()...).Declare(sig.Decls(logic.Relation, logic.Function)...)
		g = grammar.Sentences(bare, 1+seeded.Below(t, 2, "width"))
	}
	if shape.Weights && chance(t, 3, "weights") {
		g = g.Weigh(pick(t, "symbol", "E", "R", "not", "or", "exists", "c"), 2+seeded.Below(t, 2, "weight"))
		rules := g.Rules()
		if chance(t, 2, "weighed rule") {
			rules[seeded.Below(t, len(rules), "rule")].Weight = 1
			g = grammar.FromRules(g.Signature(), rules...)
		}
	}
	return Label(t, g, kind, shape)
}

// Label draws examples and labels for a grammar.
func Label(t *rapid.T, g *grammar.Grammar, kind task.Kind, shape Shape) Case {
	if err := g.Err(); err != nil {
		t.Fatal(err)
	}
	c := NewCase(g, kind)
	if kind == task.Query {
		c.Free = []*logic.Decl{c.Signature.Lookup("x"), c.Signature.Lookup("y")}[:pick(t, "columns", 1, 1, 2)]
	}
	partial := chance(t, 3, "partial")
	for example := range 1 + seeded.Below(t, shape.Examples, "examples") {
		s := Structure(t, c.Signature, shape.Elements, partial)
		c.Examples = append(c.Examples, s)
		var columns [][]int
		for _, v := range c.Free {
			columns = append(columns, container.Indices[int](s.Size(v.Sort())))
		}
		values := 2
		if kind == task.Term {
			values = s.Size(c.Task.Grammar.Nonterminals[0].Sort)
		}
		for tuple := range combin.Tuples(columns) {
			if kind == task.Term || !chance(t, 6, "unlabelled") {
				c.Demands = append(c.Demands, task.Demand{Example: example, Tuple: slices.Clone(tuple), Want: seeded.Below(t, values, "label")})
			}
		}
	}
	for kind == task.Separate && chance(t, 4, "implication") {
		c.Implications = append(c.Implications, task.Implication{
			If: seeded.Below(t, len(c.Examples), "premise"), Then: seeded.Below(t, len(c.Examples), "conclusion"),
		})
	}
	if shape.Tolerance && chance(t, 4, "tolerant") {
		c.Tolerance = pick(t, "tolerance", 1, 1, 2)
	}
	return c
}

// NewCase returns a problem without examples.
func NewCase(g *grammar.Grammar, kind task.Kind) Case {
	return Case{g, &task.Task{Kind: kind, Source: g, Signature: g.Signature(), Grammar: task.Normalize(g)}}
}

// WithCounting returns the case with some quantifiers over elements
// turned into counting ones. Its labels stay as they are.
func (c Case) WithCounting(t *rapid.T) Case {
	var count func(*logic.Expr) *logic.Expr
	count = func(e *logic.Expr) *logic.Expr {
		children := e.Children()
		for i, child := range children {
			children[i] = count(child)
		}
		if operator.Quantifies(e.Kind()) && e.Decl().Role() == logic.Variable && chance(t, 2, "counts") {
			return logic.AtLeast(pick(t, "threshold", 1, 2, 2, 3), e.Decl(), children[0])
		}
		return e.With(children...)
	}
	rules := c.Source.Rules()
	for i := range rules {
		rules[i].Right = count(rules[i].Right)
	}
	g := grammar.FromRules(c.Source.Signature(), rules...)
	counting := c.With(context.Background(), task.Normalize(g))
	counting.Source = g
	return Case{g, counting}
}
