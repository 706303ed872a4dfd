package testkit

import (
	"fmt"
	"strings"

	"github.com/folk-synth/folk/grammar"
	"github.com/folk-synth/folk/internal/seeded"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/task"
	"pgregory.net/rapid"
)

// DrawWithDefinitions draws a problem of any of the three kinds whose grammar
// comes from [GrammarWithDefinitions].
func DrawWithDefinitions(t *rapid.T, shape Shape) Case {
	sig, kind, sort := Signature(t), pick(t, "kind", task.Separate, task.Query, task.Term), ""
	if kind == task.Term {
		sort = "u"
	}
	g := GrammarWithDefinitions(t, sig, sort, shape.SecondOrder && chance(t, 4, "second order"))
	if shape.Weights && chance(t, 4, "weights") {
		g = g.Weigh(pick(t, "symbol", "E", "P", "g", "let", "or", "exists", "c"), 2+seeded.Below(t, 2, "weight"))
	}
	return Label(t, g, kind, shape)
}

// GrammarWithDefinitions draws a grammar with let over a signature from
// [Signature], to which it adds the relation variable Q and the function
// variable h. Its trees have chains, blocks, redefinition, calls that do not
// end, and every way of being ill formed. Its start symbol yields the sort,
// which is "u", or formulas if that is empty.
func GrammarWithDefinitions(t *rapid.T, sig *logic.Signature, sort string, secondOrder bool) *grammar.Grammar {
	ySort := sig.Lookup("y").Sort()
	sig = sig.RelationVariableOn("Q", "u", ySort).FunctionVariableOn("h", "u", ySort, "u")
	w := definer{writer: writer{t, sig, false}, functions: sort != "" || chance(t, 3, "functions")}
	w.relations = !w.functions || chance(t, 2, "relations")

	b := grammar.New(sig)
	for range pick(t, "starts", 1, 1, 1, 2) {
		b.Rule("Start", w.start(sort))
	}
	b.Rule("B", w.atom(), w.literal(), w.literal(), pick(t, "junction", "B or B", "B and B"))
	b.Rule("U", w.literal(), w.literal(), w.use(""))
	for range 1 + seeded.Below(t, 4, "alternatives") {
		b.Rule("B", w.compound("B"))
		b.Rule("U", w.compound("U"))
	}
	b.Rule("S", "U")
	if secondOrder {
		b.Rule("U", pick(t, "quantifier", "forall ", "exists ")+pick(t, "variable", "P", "P", "g")+". "+pick(t, "scope", "U", "Start2"))
		b.Rule("Start2", w.let()+"U")
	}
	if chance(t, 4, "inner let") {
		b.Rule(pick(t, "left", "U", "U", "B"), w.let()+"U")
	}
	for _, sort := range sig.Sorts() {
		b.Rule("T"+sort, map[string]string{"u": "c", "v": "d"}[sort], w.term(sort, 1), w.term(sort, 0))
	}
	b.Rule("Tu", "x")
	if w.functions {
		b.Rule("Tu", "g(Tu)")
		b.Rule("F", "Tu", w.term("u", 1), pick(t, "conditional", "ite(B, F, F)", "ite(B, Tu, F)", "g(F)"))
		if chance(t, 3, "second function") {
			b.Rule("F", w.applied("h", 0))
		}
		if chance(t, 6, "let in a term") {
			b.Rule("Tu", w.let()+"Tu")
		}
	}
	g, err := b.Build()
	if err != nil {
		t.Fatal(err)
	}
	return g
}

// A definer draws rules over the nonterminals B for the bodies of relations, F
// for those of functions, and U for the formulas that use them.
type definer struct {
	writer
	relations, functions bool
}

func (w definer) start(sort string) string {
	text := w.let()
	for chance(w.t, 4, "chain") {
		text += w.let()
	}
	switch {
	case chance(w.t, 2, "direct use"):
		return text + w.use(sort)
	case sort != "":
		return text + pick(w.t, "main", "F", "Tu", "ite(U, Tu, Tu)")
	}
	return fmt.Sprintf(pick(w.t, "context", "%sU", "%sU", "%sU", "forall x. %sU", "not (%sU)", "U and (%sU)"), text)
}

// use applies a definition, mostly to closed arguments.
func (w definer) use(sort string) string {
	second := map[string]string{"u": "c", "v": "d"}[w.sig.Lookup("y").Sort()]
	switch {
	case sort != "":
		return pick(w.t, "call", "g(c)", "g(c)", "g(c)", "h(c, "+second+")")
	case !w.relations:
		return pick(w.t, "use", "g(c) = c", "g(x) = x", "exists x. g(x) = c")
	}
	return pick(w.t, "use", "P(c)", "P(c)", "P(x)", "P(x)", "forall x. P(x)", "Q(x, y)", "Q(c, "+second+")")
}

// let draws the text of a let up to and including "in".
func (w definer) let() string {
	heads, body := []string{"P(x)", "Q(x, y)"}, func() string {
		if chance(w.t, 4, "fixed body") {
			return pick(w.t, "body", "x = c or P(c)", "not Q(x, y)", "x = c or exists y. P(x) and y = y", "not x = c", "p or not P(x)")
		}
		return pick(w.t, "body", "B", "B", "B", "B or B", "exists y. B")
	}
	if w.functions && (!w.relations || chance(w.t, 2, "defines functions")) {
		heads, body = []string{"g(x)", "h(x, y)"}, func() string {
			return pick(w.t, "body", "F", "F", "F", "F", "ite(B, F, F)", "ite(x = c, x, g(c))", "g(x)")
		}
	}
	var block []string
	for _, head := range pick(w.t, "block", heads[:1], heads[:1], heads[:1], heads[1:], heads) {
		block = append(block, head+" = "+body())
	}
	return "let " + strings.Join(block, "; ") + " in "
}

func (w definer) literal() string {
	if !w.relations || chance(w.t, 3, "interpreted") {
		return w.atom()
	}
	return w.applied(pick(w.t, "relation", "P", "P", "Q"), seeded.Below(w.t, 2, "depth"))
}

func (w definer) compound(operand string) string {
	forms := []string{"_ and _", "_ or _", "_ or _", "_ -> _", "_ <-> _", "not _", "exists x. _", "exists y. _", "forall x. _", "forall y. _"}
	return strings.ReplaceAll(pick(w.t, "form", forms...), "_", operand)
}
