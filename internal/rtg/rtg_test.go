package rtg_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/folk-synth/folk/grammar"
	"github.com/folk-synth/folk/internal/rtg"
	"github.com/folk-synth/folk/internal/seeded"
	"github.com/folk-synth/folk/logic"
	"pgregory.net/rapid"
)

func TestMain(m *testing.M) { seeded.Main(m) }

var sig = logic.NewSignature().Relation("E", 2).Variable("x").Variable("y").Variable("z").RelationVariable("P", 1).RelationVariable("Q", 1)

func normalise(g *grammar.Grammar) *rtg.Grammar {
	var productions []rtg.Production
	for _, rule := range g.Rules() {
		productions = append(productions, rtg.Production(rule))
	}
	return rtg.New(productions, g.Weight)
}

func parse(t *testing.T, text string) *grammar.Grammar {
	t.Helper()
	g, err := grammar.Parse(sig, text)
	if err != nil {
		t.Fatal(err)
	}
	return g
}

func TestOnlyUsefulNonterminalsRemain(t *testing.T) {
	g := normalise(parse(t, "S ::= A | Loop or S | not E(x, x)   A ::= S | E(x, x)   Loop ::= exists y. Loop   Unused ::= z = z"))
	var got []string
	for _, n := range g.Nonterminals {
		for _, rule := range n.Rules {
			got = append(got, fmt.Sprint(rule.Left, " ", rule.Symbol.Name, rule.Children, n.MinCost))
		}
	}
	if want := []string{"0 not[1] 3", "0 E[2 2] 3", "1 E[2 2] 3", "2 x[] 1"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
	if fmt.Sprint(g.Variables) != "[x]" || g.Variable(sig.Lookup("y")) != -1 || g.Has(logic.KindOr) || !g.Has(logic.KindNot) {
		t.Errorf("useless rules left traces: %v", g.Variables)
	}
	if empty := normalise(parse(t, "S ::= not S")); len(empty.Nonterminals[0].Rules) > 0 || empty.Nonterminals[0].MinCost != rtg.Infinite {
		t.Errorf("the empty language has %+v", empty.Nonterminals)
	}
}

// cheapest searches the derivations of e from a pattern, rule by rule as written.
func cheapest(rules []grammar.Rule, pattern, e *logic.Expr, chains int) int {
	if rtg.IsHole(pattern) {
		least := rtg.Infinite
		for _, rule := range rules {
			if rule.Left.Equal(pattern.Decl()) && chains > 0 {
				least = min(least, rule.Weight+cheapest(rules, rule.Right, e, chains-1))
			}
		}
		return least
	}
	if pattern.Symbol() != e.Symbol() {
		return rtg.Infinite
	}
	cost := 1
	for i, child := range pattern.Children() {
		cost += cheapest(rules, child, e.Children()[i], 3)
	}
	return min(cost, rtg.Infinite)
}

func TestCostIsThatOfTheCheapestDerivation(t *testing.T) {
	var holes []*logic.Expr
	for _, name := range []string{"A", "B", "C"} {
		holes = append(holes, logic.Apply(logic.NewDecl(logic.Nonterminal, name, nil, "")))
	}
	grow := func(parts []*logic.Expr) []*logic.Expr {
		all := slices.Clone(parts)
		for _, a := range parts {
			all = append(all, logic.Not(a), logic.And(a, parts[0]), logic.And(parts[1], a))
		}
		return all
	}
	patterns := slices.Concat(holes, grow(grow(append(holes, logic.True())[1:])), []*logic.Expr{logic.True(), logic.False()})
	trees := grow(grow([]*logic.Expr{logic.True(), logic.False()}))
	rapid.Check(t, func(t *rapid.T) {
		rules := []grammar.Rule{{Left: holes[0].Decl(), Right: holes[1], Weight: 2}, {Left: holes[2].Decl(), Right: logic.True(), Weight: 1}}
		for range 8 {
			rules = append(rules, grammar.Rule{
				Left:   rapid.SampledFrom(holes).Draw(t, "left").Decl(),
				Right:  rapid.SampledFrom(patterns).Draw(t, "right"),
				Weight: rapid.IntRange(0, 3).Draw(t, "weight"),
			})
		}
		g := normalise(grammar.FromRules(sig, rules...))
		for _, e := range trees {
			if got, want := g.Cost(e), cheapest(rules, holes[0], e, 3); got != want || want < g.Nonterminals[0].MinCost {
				t.Fatalf("%v costs %d, want %d; the least cost is %d", e, got, want, g.Nonterminals[0].MinCost)
			}
		}
	})
}

func TestInterchangeable(t *testing.T) {
	full := grammar.FirstOrder(sig, "x", "y", "z")
	twoSorts := logic.NewSignature("u", "v").VariableOn("x", "u").VariableOn("y", "v").VariableOn("z", "u")
	for _, c := range []struct {
		g    *grammar.Grammar
		want string
	}{
		{full, "[x x x]"},
		{full.Weigh("y", 2), "[x y x]"},
		{full.WeighRule("S ::= exists x. S", 1), "[x y y]"},
		{full.Extend("A ::= E(x, y)"), "[x y z]"},
		{full.Extend("A ::= E(x, y) | E(y, x)"), "[x x z]"},
		{full.Extend("A ::= x = y"), "[x x z]"},
		{full.Extend("A ::= E(x, x) -> E(y, y)"), "[x y z]"},
		{full.Extend("S ::= exists>=2 x. S | exists>=2 y. S | exists>=3 z. S"), "[x x z]"},
		{full.Extend("S ::= let P(z) = S in S | exists P. S | exists Q. S"), "[x x z P Q]"},
		{grammar.FirstOrder(twoSorts, "x", "y", "z"), "[x y x]"},
	} {
		g := normalise(c.g)
		var got []*logic.Decl
		for _, name := range []string{"x", "y", "z", "P", "Q"} {
			if v := g.Variable(c.g.Signature().Lookup(name)); v >= 0 {
				got = append(got, g.Variables[g.Interchangeable(t.Context())[v]])
			}
		}
		if fmt.Sprint(got) != c.want {
			t.Errorf("%v\ngot %v, want %s", c.g, got, c.want)
		}
	}
}
