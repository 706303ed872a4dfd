package grammar_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/folk-synth/folk/grammar"
	"github.com/folk-synth/folk/internal/nopanic"
	"github.com/folk-synth/folk/logic"
	"github.com/google/go-cmp/cmp"
)

var (
	graph  = logic.NewSignature().Relation("E", 2).Function("f", 1).Constant("s").RelationVariable("P", 1)
	sorted = logic.NewSignature("u", "v").RelationOn("R", "u", "v").ConstantOn("c", "u").ConstantOn("d", "v").
		VariableOn("x", "u").FunctionVariableOn("g", "v", "u")
)

func parse(t testing.TB, sig *logic.Signature, text string) *grammar.Grammar {
	t.Helper()
	g, err := grammar.Parse(sig, text)
	if err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	return g
}

// checkCosts takes 0 for an expression outside the grammar.
func checkCosts(t *testing.T, g *grammar.Grammar, costs map[string]int) {
	t.Helper()
	if err := g.Err(); err != nil {
		t.Fatal(err)
	}
	for text, want := range costs {
		e, err := logic.Parse(g.Signature(), text)
		if err != nil {
			t.Fatalf("%s: %v", text, err)
		}
		if got, derived := g.Cost(e); got != want || derived != (want > 0) || g.Contains(e) != derived {
			t.Errorf("%s costs %d (%t), want %d", text, got, derived, want)
		}
	}
}

func TestChainsCyclesAndUselessNonterminalsAreLegal(t *testing.T) {
	checkCosts(t, parse(t, graph, `
		S ::= A | forall y. E(s, y) -> S | Loop and S
		A ::= S | E(T, T)
		T ::= s | y
		Loop ::= not Loop
		Unused ::= true
		T ::= f(T)`),
		map[string]int{"E(s, f(y))": 4, "forall y. E(s, y) -> E(y, y)": 8, "forall y. E(y, s) -> E(y, y)": 0, "true": 0, "s": 0})
}

func TestSortsOfNonterminalsAreInferred(t *testing.T) {
	g := parse(t, sorted, `
		S ::= R(A, B) | C = d | exists w:v. S | F
		A ::= A   B ::= B2   B2 ::= B   C ::= C   F ::= F
		I ::= ite(G, I, w)   G ::= G
		L ::= let g(p) = Body in L | g(p)   Body ::= Body`)
	got := map[string]string{}
	for _, rule := range g.Rules() {
		got[rule.Left.Name()] = rule.Left.Sort()
	}
	if want := "map[A:u B:v B2:v Body:u C:v F: G: I:v L:u S:]"; fmt.Sprint(got) != want {
		t.Errorf("got %v, want %s", got, want)
	}
}

func TestParseErrors(t *testing.T) {
	for text, want := range map[string]string{
		"S = true":                            `1:3: expected "::="`,
		"S ::= true |":                        "1:13: expected a formula or a term",
		"S ::= true\nT ::= c | nope":          "2:11: unknown symbol nope",
		"S ::= true | true and\n  R(c)":       "2:3: R has arity 2, not 1",
		"S ::= true | c":                      "1:14: S yields formulas, but this alternative yields terms of sort u",
		"S ::= R(T, T)\nT ::= c":              "1:7: R needs a term of sort v as operand 2",
		"S ::= not T\nT ::= d":                `1:7: "not" needs a formula`,
		"R ::= true":                          "1:1: the nonterminal R has the name of a declared symbol",
		"S ::= exists c. S":                   "1:14: c is no variable",
		"S ::= exists S. S":                   "1:14: S is no variable",
		"S ::= exists w. S":                   "1:14: w needs a sort",
		"S ::= exists w:u. S | exists w:v. S": "1:30: w has another sort elsewhere",
		"S ::= S(c)":                          "1:7: S has arity 0, not 1",
		"S ::= exists w:nowhere. S | R(w, w)": "1:14: unknown sort nowhere",
	} {
		_, err := grammar.Parse(sorted, text)
		if fault, ok := errors.AsType[*logic.ParseError](err); !ok || !strings.HasPrefix(fault.Error(), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}

func TestBuilder(t *testing.T) {
	g, err := grammar.New(graph).Rule("a start", "exists x. 'a start'", "A").Rule("A", "E(x, s)").Build()
	if want := "'a start' ::= exists x. 'a start' | A\nA ::= E(x, s)"; err != nil || g.String() != want {
		t.Errorf("got %v, %v", g, err)
	}
	for want, b := range map[string]*grammar.Builder{
		"A ::= not\nE(s): 2:1: E has arity 2": grammar.New(graph).Rule("S", "A", "true").Rule("A", "not\nE(s)", "false"),
		"S ::= true | false: 1:6: expected":   grammar.New(graph).Rule("S", "true | false"),
		"E ::= true: 1:1: the nonterminal E":  grammar.New(graph).Rule("S", "true").Rule("E", "true"),
		"the grammar has no rules":            grammar.New(graph),
	} {
		if _, err := b.Build(); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestDerivedGrammarsLeaveTheOriginalAlone(t *testing.T) {
	g := parse(t, graph, "S ::= S or S | A   A ::= E(s, s) | true")
	checkCosts(t, g.Sketch("forall z. E(s, z) -> A"), map[string]int{"forall z. E(s, z) -> true": 6, "true": 0, "forall z. E(s, z) -> true or true": 0})
	checkCosts(t, g.Sketch("not S").Sketch("not Sketch"), map[string]int{"not not true": 3, "not true": 0})
	checkCosts(t, g.Extend("A ::= not B   B ::= false"), map[string]int{"true or not false": 4, "false": 0})
	checkCosts(t, g.Weigh("or", 5).Weigh("s", 2).Extend("A ::= false"), map[string]int{"false or E(s, s)": 11})
	checkCosts(t, g.WeighRule("S ::= A", 10), map[string]int{"true or true": 23})
	checkCosts(t, g.WeighRule("A ::= true | E(s, s)", 10).Extend("S ::= true"), map[string]int{"true or E(s, s)": 15})
	checkCosts(t, g.Extend("S ::= let P(x) = A in S").Weigh("let", 3), map[string]int{"let P(x) = true in true": 5})
	checkCosts(t, g, map[string]int{"true or E(s, s)": 5, "false": 0})
}

func TestAChainKeepsItsFirstMistake(t *testing.T) {
	g := grammar.FirstOrder(graph, "x")
	start := logic.NewDecl(logic.Nonterminal, "S", nil, "")
	for want, failed := range map[string]*grammar.Grammar{
		"1:5: unknown symbol Z":             g.Sketch("not Z"),
		"1:3: expected the end":             g.Sketch("S | A"),
		"1:7: A yields formulas":            g.Extend("A ::= s"),
		"cannot weigh the unknown":          g.Weigh("xor", 2),
		`the weight of "E" must be`:         g.Weigh("E", 0),
		`"or" is both an operator`:          grammar.FirstOrder(graph.Constant("or")).Weigh("or", 2),
		"the grammar has no rule S ::= tru": g.WeighRule("S ::= true", 1),
		"rule 1: the weight must be":        g.WeighRule("S ::= A", -1),
		"x is listed twice":                 grammar.Prenex(graph, "x", "x"),
		"w needs its sorts":                 grammar.Guarded(sorted, "w"),
		"the guarded preset takes at most":  grammar.Guarded(graph, "a", "b", "c", "d", "e", "h"),
		`unknown sort ""`:                   grammar.ConditionalTerms(sorted, ""),
		"the number of variables must be":   grammar.Sentences(graph, grammar.MaxSentenceVariables+1),
		"rule 1: the left side is no":       grammar.FromRules(graph, grammar.Rule{Left: graph.Lookup("s"), Right: logic.True()}),
		"rule 1: unknown symbol q":          grammar.FromRules(graph, grammar.Rule{Left: start, Right: logic.Apply(logic.NewDecl(logic.Relation, "q", nil, ""))}),
	} {
		if err := failed.Sketch("nonsense(").Weigh("E", -1).Err(); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestNilZeroAndFailedValuesDoNotPanic(t *testing.T) {
	g := grammar.FirstOrder(graph, "x")
	nopanic.Check(t,
		g, g.Sketch("("), grammar.New(graph), grammar.New(nil), graph, sorted, graph.Constant("E"), logic.True(), logic.Not(nil),
		"x", "S ::= A", grammar.Rule{Left: g.Rules()[0].Left},
		grammar.Parse, grammar.New, grammar.FromRules, grammar.FirstOrder, grammar.Existential, grammar.Universal, grammar.Positive,
		grammar.Conjunctive, grammar.Prenex, grammar.Guarded, grammar.ConditionalTerms, grammar.Sentences)
}

func FuzzParse(f *testing.F) {
	f.Add("S ::= S and S | exists w:v. S | R(T, w) T ::= c | ite(S, T, x)")
	f.Add("L ::= let g(p) = B in L | g(d)\nB ::= B | c U ::= U = U")
	f.Add("S ::= forall g. A = B A ::= A B ::= 'B'")
	f.Fuzz(func(t *testing.T, text string) {
		g, err := grammar.Parse(sorted, text)
		if err != nil {
			return
		}
		checkReadsBack(t, sorted, g)
		g.Contains(logic.True()) // normalises the rules
	})
}

func checkReadsBack(t *testing.T, sig *logic.Signature, g *grammar.Grammar) {
	t.Helper()
	alternatives := func(g *grammar.Grammar) map[string][]*logic.Expr {
		byLeft := map[string][]*logic.Expr{"": {logic.Apply(g.Rules()[0].Left)}}
		for _, rule := range g.Rules() {
			byLeft[rule.Left.String()] = append(byLeft[rule.Left.String()], rule.Right)
		}
		return byLeft
	}
	if back := parse(t, sig, g.String()); !cmp.Equal(alternatives(back), alternatives(g)) {
		t.Errorf("%v\nreads back as\n%v", g, back)
	}
}

// BenchmarkParse shows that reading and normalising are linear: the bytes per
// second are the same at both lengths.
func BenchmarkParse(b *testing.B) {
	for _, n := range []int{900, 9000} {
		var rules strings.Builder
		for i := range n {
			fmt.Fprintf(&rules, "N%d ::= exists x%[1]d. E(s, x%[1]d) and N%d | true\n", i, (i+1)%n)
		}
		nested := "T ::= " + strings.Repeat("ite(true, s, ", n) + "T" + strings.Repeat(")", n) + " | s"
		for _, shape := range [][2]string{{"rules", rules.String()}, {"nested", nested}} {
			b.Run(fmt.Sprint(shape[0], "/", n), func(b *testing.B) {
				b.SetBytes(int64(len(shape[1])))
				for b.Loop() {
					parse(b, graph, shape[1]).Contains(logic.True())
				}
			})
		}
	}
}
