package logic_test

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/folk-synth/folk/internal/exprgen"
	"github.com/folk-synth/folk/logic"
	"pgregory.net/rapid"
)

func TestFree(t *testing.T) {
	for text, want := range map[string]string{
		"E(y, x) and E(x, s)":                            "[y x]",
		"(forall x. E(x, y)) or E(x, x)":                 "[y x]",
		"forall s. E(s, s)":                              "[]",
		"P(g(x)) and exists P. P(s)":                     "[P g x]",
		"let P(x) = not not P(x) in not P(y)":            "[y]",
		"let P(x) = (P(x) -> a) -> b in a":               "[]",
		"let P(x) = a in let Q(x) = not P(x) in Q(s)":    "[]",
		"let g(x) = ite(not g(x) = s, x, s) in g(s)":     "[]",
		"let P(x) = not exists P. P(x) in a":             "[]",
		"let P(x) = not P(x) in a":                       "P occurs negatively",
		"let P(x) = P(x) -> a in a":                      "P occurs negatively",
		"let P(x) = a <-> P(x) in a":                     "P occurs negatively",
		"let P(x) = x = ite(P(x), x, s) in a":            "P occurs negatively",
		"let P(x) = not Q(x); Q(x) = a in a":             "Q occurs negatively",
		"forall y. let P(x) = E(x, y) in a":              "uses y, which is none of its parameters",
		"exists Q. let P(x) = Q(x) in a":                 "uses the quantified Q",
		"let P(x) = a and let Q(x) = a in Q(x) in P(s)":  "holds a let",
		"let Q(x) = a in exists Q. let P(x) = Q(x) in a": "uses the quantified Q",
	} {
		free, err := parse(t, graph, text).Free()
		got := fmt.Sprint(free)
		if err != nil {
			got = err.Error()
		}
		if !strings.Contains(got, want) {
			t.Errorf("%s: got %s, want %s", text, got, want)
		}
	}
}

func TestABinderMustNotCaptureAnotherDeclaration(t *testing.T) {
	for _, name := range []string{"x", "s"} {
		binder := logic.NewDecl(logic.Variable, name, nil, "other")
		if _, err := logic.Forall(binder, parse(t, graph, "E(x, s)")).Free(); err == nil {
			t.Errorf("%s is captured without an error", name)
		}
	}
}

// A scope checks the rules from the root down, where Free sums up from the leaves.
type scope struct {
	binders  map[string]binder
	inBody   bool
	polarity int
	free     *[]*logic.Decl
}

type binder struct{ defined, own, hidden bool }

func (s scope) allows(e *logic.Expr) bool {
	d, children := e.Decl(), e.Children()
	s.binders = maps.Clone(s.binders)
	switch e.Kind() {
	case logic.KindLet:
		return !s.inBody && s.allowsLet(e.Definitions(), children[len(children)-1])
	case logic.KindForall, logic.KindExists, logic.KindAtLeast:
		s.binders[d.Name()] = binder{}
	case logic.KindApply:
		b, bound := s.binders[d.Name()]
		if b.hidden || b.own && d.Sort() == "" && s.polarity != 1 || !bound && s.inBody && d.Role() == logic.Variable {
			return false
		}
		if !bound && !d.Interpreted() && !slices.ContainsFunc(*s.free, d.Equal) {
			*s.free = append(*s.free, d)
		}
	default:
	}
	for i, child := range children {
		inner := s
		if e.Kind() == logic.KindNot || e.Kind() == logic.KindImplies && i == 0 {
			inner.polarity = -s.polarity
		} else if e.Kind() == logic.KindIff || e.Kind() == logic.KindIte {
			inner.polarity = 0
		}
		if !inner.allows(child) {
			return false
		}
	}
	return true
}

func (s scope) allowsLet(block []logic.Definition, in *logic.Expr) bool {
	for _, definition := range block {
		body := scope{map[string]binder{}, true, 1, s.free}
		for name, b := range s.binders {
			body.binders[name] = binder{defined: b.defined, hidden: !b.defined}
		}
		for _, d := range block {
			body.binders[d.Name.Name()], s.binders[d.Name.Name()] = binder{defined: true, own: true}, binder{defined: true}
		}
		for _, p := range definition.Params {
			body.binders[p.Name()] = binder{}
		}
		if !body.allows(definition.Body) {
			return false
		}
	}
	return s.allows(in)
}

func TestFreeAgreesWithACheckFromTheRoot(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		for _, e := range []*logic.Expr{exprgen.Any(t), exprgen.Any(t), exprgen.WellFormed(t)} {
			var want []*logic.Decl
			allowed := scope{binders: map[string]binder{}, free: &want}.allows(e)
			if got, err := e.Free(); allowed != (err == nil) || allowed && !slices.Equal(got, want) {
				t.Fatalf("%v: got %v, %v; want %v, allowed: %t", e, got, err, want, allowed)
			}
		}
	})
}
