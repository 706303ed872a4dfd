package logic_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/folk-synth/folk/internal/nopanic"
	"github.com/folk-synth/folk/logic"
)

func TestAChainKeepsItsFirstMistake(t *testing.T) {
	one, two := logic.NewSignature(), logic.NewSignature("u", "v")
	for want, sig := range map[string]*logic.Signature{
		"sort u is declared twice":           logic.NewSignature("u", "u"),
		"a sort has an empty name":           logic.NewSignature(""),
		"E is declared twice":                one.Relation("E", 2).Constant("E"),
		"E has arity -1":                     one.Relation("E", -1),
		"E has arity 65":                     one.Relation("E", logic.MaxArity+1),
		"E needs its sorts":                  two.Relation("E", 2),
		"E: unknown sort w":                  two.RelationOn("E", "u", "w"),
		"f: functions and variables have a ": two.FunctionOn("f"),
		"x cannot take arguments":            two.Declare(logic.NewDecl(logic.Variable, "x", []string{"u"}, "u")),
		"a declaration is nil":               two.Declare(nil),
	} {
		if err := sig.Relation("later", -7).Err(); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestExtendingASignatureLeavesItUnchanged(t *testing.T) {
	base := logic.NewSignature().Constant("x").Constant("x_")
	left, right := base.Relation("L", 1), base.Variable("r")
	if got := fmt.Sprint(base.Decls(), left.Decls(), right.Decls(logic.Variable)); got != "[x x_] [x x_ L] [r]" || base.Lookup("L") != nil {
		t.Errorf("got %s", got)
	}
	if got := base.FreshName("x"); got != "x__" {
		t.Errorf("the fresh name is %s", got)
	}
}

func TestAMistakeTravelsToTheRoot(t *testing.T) {
	bad := logic.Apply(graph.Lookup("E"), logic.Apply(graph.Lookup("s")))
	for _, e := range []*logic.Expr{logic.Not(logic.And(logic.True(), bad)), bad.With()} {
		if err := e.Err(); err == nil || err.Error() != "E has arity 2, not 1" {
			t.Errorf("got %v", err)
		}
	}
	if err := logic.Forall(graph.Lookup("s"), logic.True()).Err(); err == nil {
		t.Error("a constant was quantified")
	}
}

func TestSharedPartsAreVisitedOnce(t *testing.T) {
	tower := func(text string) *logic.Expr {
		e := parse(t, graph, text)
		for range 200 {
			e = logic.And(e, logic.Not(e))
		}
		return e
	}
	a, same, other := tower("E(x, s)"), tower("E(x, s)"), tower("E(s, x)")
	if free, err := a.Free(); err != nil || len(free) != 1 || a.Size() != math.MaxInt {
		t.Errorf("free: %v, %v; size %d", free, err, a.Size())
	}
	if !a.Equal(same) || a.Equal(other) || !a.Tree().Equal(same.Tree()) || a.Tree().Equal(other.Tree()) {
		t.Error("wrong comparison")
	}
}

func TestAlphabet(t *testing.T) {
	f0, f2, a := logic.Symbol{Name: "f"}, logic.Symbol{Name: "f", Arity: 2}, logic.Symbol{Name: "a"}
	union := logic.NewAlphabet(f2, a, f2).Union(logic.NewAlphabet(f0, a))
	if got := fmt.Sprint(union.Symbols()); got != "[{a 0} {f 0} {f 2}]" || !union.Contains(f2) || union.Contains(logic.Symbol{Name: "f", Arity: 1}) {
		t.Errorf("got %s", got)
	}
}

func TestNilZeroAndFailedValuesDoNotPanic(t *testing.T) {
	nopanic.Check(t,
		graph, graph.Relation("E", 1), graph.Lookup("E"), graph.Lookup("x"), logic.NewDecl(99, "odd", nil, ""),
		parse(t, graph, "let P(x) = a in P(s)"), parse(t, graph, "s"), logic.Not(nil), []logic.Definition{{}},
		[]logic.Definition{{Name: graph.Lookup("P"), Params: []*logic.Decl{nil}, Body: logic.True()}},
		logic.NewTree("f", logic.NewTree("a")), logic.Alphabet{}, logic.Kind(99), &logic.ParseError{}, "x",
		logic.Parse, logic.ParseTree, logic.NewTree, logic.NewSignature, logic.NewDecl, logic.NewAlphabet,
		logic.Apply, logic.Equal, logic.Not, logic.And, logic.Forall, logic.Ite, logic.Let)
}
