package problem_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/problem"
)

func TestFOLContent(t *testing.T) {
	f := parse(t, sample(t, "locks.fol"))
	lines := describe(f)
	got := []string{lines[len(lines)-2], lines[len(lines)-1], fmt.Sprint(f.Axioms), fmt.Sprint(f.Conjectures)}
	want := []string{
		`"" 1 [] [] true "" node["n0" "n1"] lock.t["l0"] café[0] 'holds!'[1 0] owner[0 1]`,
		`"" 2 [] [] true "" node["n0" "n1"] lock.t["l0"] café[0] 'holds!'[0 0] idle[] owner[0 1]`,
		"[forall L:'lock.t'. exists L:node. L = café]",
		"[forall L:'lock.t'. idle or true or not 'holds!'(owner(L), L)]",
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestVariablesBoundTheGrammarOfAFOLFile(t *testing.T) {
	for k, f := range map[int]*problem.File{
		2: parse(t, "(relation x1) (sort s)", problem.Variables(2)), problem.DefaultVariables: parse(t, "(sort s)"),
	} {
		if got := f.Grammar.Signature().Decls(logic.Variable); len(got) != k {
			t.Errorf("got %v, want %d variables", got, k)
		}
	}
}

func models(labels string) string {
	text := "(sort s)\n"
	for label := range strings.FieldsSeq(labels) {
		text += "(model " + label + " ((e s)))"
	}
	return text
}

func TestConstraintsLabelTheModels(t *testing.T) {
	for text, want := range map[string]string{
		models("- + ?"): "[2 1 0] [] 1",
		models("0 1 + 1") + "(constraint 0 (not 1))":                              "[1 2 0 2] [] 1",
		"(constraint (implies a b))" + models("a b b") + "(constraint a (not -))": "[1 0 0] [{0 1} {0 2}] 0",
	} {
		f := parse(t, text)
		var labels []problem.Label
		for _, e := range f.Examples {
			labels = append(labels, e.Label)
		}
		if got := fmt.Sprint(labels, f.Implications, len(f.Warnings)); got != want {
			t.Errorf("%s: got %s, want %s", text, got, want)
		}
	}
	_, err := problem.Parse([]byte(models(strings.Repeat("a ", 2100)) + "(constraint (implies a a))"))
	if err == nil || !strings.Contains(err.Error(), "more than 4194304 implications") {
		t.Errorf("got %v", err)
	}
}

func TestFOLMistakes(t *testing.T) {
	const last = "(relation idle)"
	checkMistakes(t, "locks.fol", []mistake{
		{last, "§(relation idle", `this "(" is never closed`},
		{last, last + "§)", `this ")" closes nothing`},
		{last, last + "§idle", `expected a list, found "idle"`},
		{last, last + "§()", "the list is empty"},
		{last, last + "§(predicate p)", `unknown command "predicate"`},
		{last, last + "§(sort a b)", "expected (sort NAME)"},
		{last, last + "§(constant c)", "expected (constant NAME SORT)"},
		{last, last + "(constant §idle node)", `"idle" is declared twice`},
		{last, last + "(relation r §lock)", `unknown sort "lock"`},
		{last, last + "(relation r §(node))", "expected a name, found a list"},
		{last, last + "(axiom §café)", "expected a formula, found a term"},
		{last, last + "(axiom §(and café))", `"and" needs a formula`},
		{last, last + "(axiom §(not))", `"not" has arity 1, not 0`},
		{last, last + "(axiom (or (forall x node (idle)) (= §x café)))", `unknown symbol "x"`},
		{last, last + "(axiom §(holds! café café))", "needs a term of sort 'lock.t' as operand 2"},
		{last, last + "(axiom §(forall x (idle)))", "expected (QUANTIFIER VARIABLE SORT FORMULA)"},
		{last, last + "(axiom " + strings.Repeat("(not ", 1_000_000), "nested more than 10000 levels"},
		{last, last + "(constraint §typo)", `no model has the label "typo"`},
		{last, last + "(constraint + (not §+))", "both true and false"},
		{last, last + "(constraint §(or + -))", "expected LABEL, (not LABEL) or"},
		{last, last + "§(model + ((n node)))", `sort "lock.t" is empty`},
		{last, last + "§(model +)", "expected (model LABEL"},
		{"(n1 node)", "§(n1)", "expected (ELEMENT SORT)"},
		{"(holds! n1 l0)", "(§holds n1 l0)", `unknown symbol "holds"`},
		{"(holds! n1 l0)", "§(holds! n1)", "has arity 2, not 1"},
		{"(holds! n1 l0)", "(holds! §l0 l0)", `"l0" is of sort "lock.t"`},
		{"(holds! n1 l0)", "(holds! §n2 l0)", `"n2" is outside the domain`},
		{"(holds! n1 l0)", "§(= café n1)", `café has two values: "n0" and "n1"`},
		{"(holds! n1 l0)", "§(= café)", "expected (= CONSTANT ELEMENT)"},
		{"(holds! n1 l0)", "(= §idle n0)", "no function or constant"},
	})
}

func TestALongConjunctionIsNotDeep(t *testing.T) {
	f := parse(t, "(sort s) (relation p) (axiom (and"+strings.Repeat(" p", 30_000)+"))")
	if back, err := logic.Parse(f.Grammar.Signature(), f.Axioms[0].String()); err != nil || back.Size() != 59_999 {
		t.Errorf("size %d, %v", back.Size(), err)
	}
}

func TestFragmentsOfAFOLFile(t *testing.T) {
	const text = "(sort s) (sort t) (relation vs s t)"
	for sentence, want := range map[string]string{
		"forall x1:s. forall x2:t. not vs(x1, x2)":                   "first-order universal prenex",
		"exists x2:s. exists x1:t. vs(x2, x1) and x1 = x1":           "first-order existential positive conjunctive prenex",
		"(forall x1:s. x1 = x1) or forall x1:t. x1 = x1":             "first-order universal positive",
		"forall x1:s. exists x2:t. vs(x1, x2) -> false":              "first-order prenex",
		"not exists x1:s. x1 = x1":                                   "first-order",
		"forall x1:s. forall x2:t. forall x3:t. vs(x1, x2) or false": "",
	} {
		var got []string
		for name := range strings.FieldsSeq("first-order universal existential positive conjunctive prenex") {
			g := parse(t, text, problem.Variables(2), problem.Fragment(name)).Grammar
			e, err := logic.Parse(g.Signature(), sentence)
			if err != nil {
				t.Fatal(err)
			}
			if g.Contains(e) {
				got = append(got, name)
			}
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%s is in %v, want %s", sentence, got, want)
		}
	}
	for text, want := range map[string]string{text: "unknown fragment", sample(t, "query.json"): "takes no fragment"} {
		if _, err := problem.Parse([]byte(text), problem.Fragment("alc")); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestFOLWarnings(t *testing.T) {
	const start, whole = "(sort s) (constant c s) (function f s s)", "(model + ((a s)) (= c a) (= (f a) a))"
	for models, want := range map[string]string{
		whole: "",
		"":    "the file has no model",
		whole + "(model - ((a s)) (= (f a) a)) (model - ((a s)) (= (f a) a))": `model #1 leaves out the constant "c"`,
		"(model - ((a s) (b s)) (= c a) (= (f a) a))":                         `model #0 leaves out some values of the function "f"`,
	} {
		got := parse(t, start+models).Warnings
		if len(got) != min(len(want), 1) || !strings.HasPrefix(strings.Join(got, ""), want) {
			t.Errorf("%s: got %q, want %s", models, got, want)
		}
	}
}
