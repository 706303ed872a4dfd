package problem_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/folk-synth/folk/grammar"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth"
	"github.com/folk-synth/folk/synth/problem"
)

const (
	asQuery = `"task": "query", "free": ["x"], "examples": [], `
	asTerm  = `"task": "term", "examples": [], `
)

func withKeys(keys string) string {
	return `{"version": 1, "signature": {"sorts": ["s"], "relations": {"E": ["s", "s"]}, "functions": {"f": ["s", "s"]}, "constants": {"c": "s"}},
"variables": {"x": "s", "z": "s"}, "relation_variables": {"P": ["s"]}, ` + keys + `}`
}

func TestPresets(t *testing.T) {
	sig := logic.NewSignature("s").Relation("E", 2).Function("f", 1).Constant("c").Variable("x").Variable("z").RelationVariable("P", 1)
	for keys, want := range map[string]*grammar.Grammar{
		asQuery + `"grammar": "first-order"`:                                  grammar.FirstOrder(sig, "x", "z"),
		asQuery + `"grammar": "Least_Fixed_Points"`:                           grammar.LeastFixedPoints(sig, "x", "z"),
		asQuery + `"grammar": {"preset": "guarded", "variables": ["x", "w"]}`: grammar.Guarded(sig, "x", "w"),
		asQuery + `"grammar": {"preset": "sentences", "count": 2}`:            grammar.Sentences(sig, 2),
		asQuery + `"grammar": {"preset": "concepts", "count": 3}`:             grammar.Concepts(sig, "x", 3),
		asTerm + `"grammar": "conditional-terms"`:                             grammar.ConditionalTerms(sig, "", "x", "z"),

		asQuery + `"grammar": {"preset": "conjunctive", "rules": ["S ::= exists>=2 z. S"], "sketch": "not S"}`: grammar.Conjunctive(sig, "x", "z").
			Extend("S ::= exists>=2 z. S").Sketch("not S"),
		asTerm + `"grammar": {"preset": "recursive-function", "function": "g", "inputs": ["c"], "sort": "s"}`: grammar.
			RecursiveFunction(sig, "g", "s", "c"),
		asTerm + `"grammar": {"preset": "structural-function", "function": "g", "inputs": ["c"], "smaller": ["f"]}`: grammar.
			StructuralFunction(sig, "g", "", []string{"f"}, "c"),
	} {
		if diff := cmp.Diff(want.String(), parse(t, withKeys(keys)).Grammar.String()); diff != "" {
			t.Errorf("%s: %s", keys, diff)
		}
	}
}

func TestWeightsAndOptionsAreReadAndWritten(t *testing.T) {
	f := parse(t, withKeys(asQuery+`"grammar": ["S ::= not S | exists>=2 z. S | E(x, z)"], "weights": {"E": 4, "exists>=": 2, "S ::= not S": 10},
"options": {"first": true, "enough": true, "noise": true, "penalty": 3, "max_size": 9, "workers": 2, "memory": "1.5 KiB", "timeout": "90s"}`))
	want := problem.SolveOptions{First: true, Enough: true, Noise: true, Penalty: 3, MaxSize: 9, Workers: 2, MaxMemory: 1536, Timeout: 90 * time.Second}
	for _, f := range []*problem.File{f, parse(t, checkRoundTrip(t, f))} {
		e, _ := logic.Parse(f.Grammar.Signature(), "not exists>=2 z. E(x, z)")
		if cost, _ := f.Grammar.Cost(e); cost != 11+2+4+2 || f.Options != want || len(f.Options.List()) != 7 {
			t.Errorf("got the cost %d and %+v", cost, f.Options)
		}
	}
}

// The preset's binders print with their sorts, and those that are read back without.
func TestTheWeightOfARuleIsWrittenHoweverTheRulePrints(t *testing.T) {
	f := parse(t, withKeys(asQuery+`"grammar": {"preset": "sentences", "count": 1}, "weights": {"S ::= forall x1. S": 5}`))
	var text strings.Builder
	if err := f.WriteJSON(&text); err != nil {
		t.Fatal(err)
	}
	g := parse(t, text.String()).Grammar
	e, _ := logic.Parse(g.Signature(), "forall x1. true")
	if cost, _ := g.Cost(e); cost != 5+2 {
		t.Errorf("got the cost %d", cost)
	}
}

func TestSolveTakesTheOptionsOfTheFileAndThenTheCallers(t *testing.T) {
	f := parse(t, strings.Replace(sample(t, "separate.json"), `"task"`, `"options": {"max_size": 1}, "task"`, 1))
	if r, err := f.Solve(t.Context()); err != nil || r.Stop != synth.StopSize {
		t.Errorf("got %v, %v", r, err)
	}
	if r, err := f.Solve(t.Context(), synth.MaxSize(9)); err != nil || !r.Minimal {
		t.Errorf("got %v, %v", r, err)
	}
	f.Options = problem.SolveOptions{Timeout: time.Nanosecond}
	if r, err := f.Solve(t.Context()); err != nil || r.Stop != synth.StopTime {
		t.Errorf("got %v, %v", r, err)
	}
}

func TestMistakesInPresetsWeightsAndOptions(t *testing.T) {
	const universal = `"grammar": "universal", `
	for keys, want := range map[string]string{
		`"grammar": §"S ::= true"`:                                      "rules go in a list, and the presets are concepts, ",
		`"grammar": §7`:                                                 "expected a list",
		`"grammar": §{}`:                                                `"preset" is missing`,
		`"grammar": §"sentences"`:                                       `"count" is missing`,
		`"grammar": §"conditional-terms"`:                               "yields terms",
		`"grammar": {"preset": "prenex", "count": §2}`:                  `takes no "count"`,
		`"grammar": §{"preset": "prenex", "variables": ["c"]}`:          "no first-order variable",
		`"grammar": {"preset": "prenex", "rules": ["S ::= not §G(x)"]}`: "unknown symbol G",
		`"grammar": {"preset": "prenex", "sketch": §"not"}`:             "grammar.sketch",
		universal + `"weights": {§"G": 2}`:                              `unknown symbol "G"`,
		universal + `"weights": {"E": §0}`:                              "from 1 to 1000",
		universal + `"weights": {§"S ::= S -> S": 1}`:                   "has no rule",
		universal + `"options": {§"max-size": 1}`:                       "max_size",
		universal + `"options": {"penalty": §1.5}`:                      "whole number",
		universal + `"options": {"noise": true, "tolerate": §1}`:        "not both",
		universal + `"options": {"memory": §"lots"}`:                    "512MiB",
		universal + `"options": {"timeout": §10}`:                       `"10s"`,
		universal + `"options": {` + "§\"\u009b\": 1}":                  `options.\u009b: unknown key`,
	} {
		checkMistake(t, withKeys(asQuery+keys), want)
	}
}

func TestReadingEndsWithItsContext(t *testing.T) {
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	for _, text := range []string{
		models(strings.Repeat("+ ", 1000)),
		withKeys(`"task": "separate", "grammar": "universal", "examples": [{"domain": {"s": [0` + strings.Repeat(", 0", 5000) + `]}}]`),
	} {
		path := filepath.Join(t.TempDir(), "input")
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		if _, err := problem.ReadContext(ended, path); !errors.Is(err, context.Canceled) {
			t.Errorf("%.20s: got %v", text, err)
		}
	}
	f := parse(t, models(strings.Repeat("a b ", 100))+"(constraint (implies a b))")
	if r, err := f.Solve(ended); err != nil || r.Stop != synth.StopCancelled || !strings.Contains(r.Reason, "being read") {
		t.Errorf("got %v, %v", r, err)
	}
}

func ExampleParse_preset() {
	f, err := problem.Parse([]byte(`{
		"version": 1, "task": "query", "free": ["x"],
		"signature": {"sorts": ["person"], "relations": {"follows": ["person", "person"]}},
		"variables": {"x": "person", "y": "person"},
		"grammar": {"preset": "conjunctive", "rules": ["S ::= exists>=2 y. S"]},
		"weights": {"exists>=": 2},
		"options": {"max_size": 10},
		"examples": [{
			"domain": {"person": ["ann", "bob", "cai"]},
			"relations": {"follows": [["ann", "cai"], ["bob", "cai"], ["cai", "ann"]]},
			"answers": [["cai"]]
		}]
	}`))
	if err != nil {
		log.Fatal(err)
	}
	result, err := f.Solve(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Formula, "costs", result.Size)
	// Output: exists>=2 y. follows(y, x) costs 5
}

func ExampleFragment() {
	f, err := problem.Parse([]byte(`(sort s) (relation p s) (model + ((a s)) (p a)) (model - ((a s)))`),
		problem.Fragment("universal"), problem.Variables(1))
	if err != nil {
		log.Fatal(err)
	}
	result, err := f.Solve(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Formula)
	// Output: forall x1:s. p(x1)
}
