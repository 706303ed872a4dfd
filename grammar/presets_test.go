package grammar_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/folk-synth/folk/grammar"
	"github.com/folk-synth/folk/logic"
)

var presets = map[string]func(*logic.Signature, ...string) *grammar.Grammar{
	"first-order": grammar.FirstOrder, "existential": grammar.Existential, "universal": grammar.Universal,
	"positive": grammar.Positive, "conjunctive": grammar.Conjunctive, "prenex": grammar.Prenex, "guarded": grammar.Guarded,
}

func TestPresetMembership(t *testing.T) {
	for text, members := range map[string]string{
		"E(x, s) and x = y":                       "first-order existential universal positive conjunctive prenex guarded",
		"exists x. exists y. E(x, y) and true":    "first-order existential positive conjunctive prenex guarded",
		"exists x. E(f(f(x)), s)":                 "first-order existential positive conjunctive prenex",
		"exists x. E(x, x) or not x = s":          "first-order existential prenex",
		"forall x. not E(x, s) or false":          "first-order universal prenex",
		"forall x. exists y. E(x, y)":             "first-order positive prenex",
		"E(s, s) and exists x. E(x, x)":           "first-order existential positive conjunctive guarded",
		"not (E(s, s) and true)":                  "first-order prenex guarded",
		"forall y. E(x, y) -> exists x. E(y, x)":  "first-order guarded",
		"forall y. E(y, y) -> E(x, y)":            "first-order prenex",
		"true <-> forall x. x = x -> not E(x, s)": "first-order guarded",
		"exists z. E(z, z)":                       "",
		"E(ite(true, s, s), s)":                   "",
		"exists P. P(s)":                          "",
		"let P(x) = true in true":                 "",
	} {
		for name, preset := range presets {
			g := preset(graph, "x", "y")
			e, err := logic.Parse(g.Signature(), text)
			if err != nil {
				t.Fatal(text, err)
			}
			if want := slices.Contains(strings.Fields(members), name); g.Contains(e) != want {
				t.Errorf("%s contains %s: %t", name, text, !want)
			}
		}
	}
}

func TestConditionalTerms(t *testing.T) {
	checkCosts(t, grammar.ConditionalTerms(graph, "", "x"), map[string]int{"ite(exists x. E(x, s), f(s), s)": 8, "true": 0})
	checkCosts(t, grammar.ConditionalTerms(sorted, "v"), map[string]int{"ite(R(ite(true, c, c), d), d, d)": 9, "c": 0})
}

func TestSentencesReuseNamesAtAnySort(t *testing.T) {
	checkCosts(t, grammar.Sentences(sorted, 2), map[string]int{
		"forall x1:u. exists x2:v. R(x1, x2) and forall x1:v. x1 = x2": 10,
		"forall x3:u. true": 0, "forall x. true": 0,
	})
	checkCosts(t, grammar.Sentences(graph.Constant("x1"), 1), map[string]int{"exists x1_. E(x1, x1_)": 4})
	checkCosts(t, grammar.Sentences(graph, 0), map[string]int{"E(s, s)": 3, "exists x1. true": 0})
}

func TestPresetsReadBack(t *testing.T) {
	clashing := logic.NewSignature().Relation("S", 1).Relation("S_", 0).Constant("A").Function("T", 1).Constant("M")
	bare := logic.NewSignature("u", "has no terms").RelationOn("R", "u", "has no terms").VariableOn("x", "u")
	for _, sig := range []*logic.Signature{graph, sorted, clashing, bare} {
		for _, preset := range presets {
			g := preset(sig, "x")
			checkReadsBack(t, g.Signature(), g)
		}
	}
	checkReadsBack(t, graph, grammar.Sentences(graph, 2))
	checkReadsBack(t, sorted, grammar.ConditionalTerms(sorted, "v", "x"))
}
