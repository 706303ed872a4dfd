package problem_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/folk-synth/folk/grammar"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth/problem"
)

func TestJSONMistakes(t *testing.T) {
	checkMistakes(t, "separate.json", []mistake{
		{`"version": 1`, `"novelty": 0, "version": §2`, "version: unknown version 2"},
		{`"separate"`, `§"sort"`, `task: unknown task "sort"`},
		{`"variables"`, `§"variable"`, `unknown key "variable"`},
		{`"task"`, `"task": "term", §"task"`, `duplicate key "task"`},
		{`"free": []`, `"free": [], §"fre\u0065": []`, `duplicate key "free"`},
		{`"label": true`, `§"output": "a"`, `examples[0].output: unknown key "output"`},
		{`"label": true`, `"label": §"yes"`, "examples[0].label: expected true or false, found a string"},
		{`"sorts": ["node"]`, `"sorts": §"node"`, "signature.sorts: expected a list, found a string"},
		{`"sorts": ["node"]`, `"sorts": §[]`, "the signature needs a sort"},
		{`"sorts": ["node"]`, `"sorts": ["node", §"node"]`, `sort "node" is declared twice`},
		{`"holds": ["node"]`, `"holds": [§"nod"]`, `signature.relations.holds[0]: unknown sort "nod"`},
		{`"holds": ["node"]`, `§"holds": ["node"` + strings.Repeat(`, "node"`, 64) + `]`, "has 65 arguments; the limit is 64"},
		{`"y": "node"`, `§"holds": "node"`, `"holds" is declared twice`},
		{`holds(x) | free`, `holds(x) | §busy`, "grammar[1]: unknown symbol busy"},
		{`holds(x) | free`, `\u00ac\tholds(x)\n | ¬ §holds`, "grammar[1]: holds has arity 1, not 0"},
		{`holds(x) | free"`, `holds(x) |§"`, "grammar[1]: expected a formula or a term, found the end"},
		{`"S ::= forall`, `§"T ::= x", "S ::= forall`, "the grammar yields terms"},
		{`{"holds": [["a"]]}`, `{§"hold": [["a"]]}`, `examples[1].relations.hold: unknown symbol "hold"`},
		{`{"holds": [["a"]]}`, `{§"P": [["a"]]}`, `"P" is no relation`},
		{`[["a"], ["b"]]`, `[["a"], §["a", "b"]]`, `examples[2].relations.holds[1]: "holds" has arity 1, not 2`},
		{`[["a"], ["b"]]`, `[["a"], [§"c"]]`, `holds[1][0]: "c" is outside the domain of sort "node"`},
		{`[["a"], ["b"]]`, `[§"a", "b"]`, "expected a list, found a string"},
		{`["a", "b"]`, `["a", §null]`, "expected a string, found null"},
		{`["a", "b"]`, `["a", §"\ud800"]`, "half of a surrogate pair"},
		{`{"name": "start", "label": true, "domain": {"node": ["a", "b"]}`, `§{"domain": {"node": []}`, `examples[0]: sort "node" is empty`},
		{`"name": "taken"`, `"name": §"start"`, `two examples are named "start"`},
		{`["start", "taken"]`, `["start", §"#3"]`, `implications[0][1]: no example is named "#3"`},
		{`["start", "taken"]`, `§["start"]`, "a pair of names"},
		{`["start", "taken"]`, `["start", "taken",§]`, "JSON allows no comma before ']'"},
		{`"task"`, "§// what to do\n\"task\"", "JSON has no comments"},
		{`"separate"`, `§“separate”`, "invalid character '“'"},
		{"\n}\n", "§", "ends too early"},
		{`"separate"`, strings.Repeat("[", 1_000_000), "nested more than 10000 levels"},
		{`holds(x) | free`, strings.Repeat("not ", 100_000) + "free", "nested more than 10000 levels"},
	})
	checkMistakes(t, "query.json", []mistake{
		{`"free": ["x"],`, ``, `a query needs the key "free"`},
		{`"free": ["x"]`, `"free": [§"lives"]`, `"lives" is no declared variable`},
		{`"free": ["x"]`, `"free": ["x", §"x"]`, "listed twice"},
		{`["Zoé", "Paris"]`, `[§"Paris", "Zoé"]`, `"Paris" is of sort "city", but sort "person" is needed`},
		{`"answers": [["René"]]`, `"answers": [§[]]`, "0 elements for 1 answer variables"},
		{`"rejected": [["花子"]]`, `"rejected": [[§"花"]]`, `examples[1].rejected[0][0]: "花" is outside`},
		{`, "answers": [["René"]]`, ``, `examples[0]: the key "answers" is missing`},
	})
	checkMistakes(t, "term.json", []mistake{
		{`"output": "2"`, `"output": §3`, `"3" is outside the domain`},
		{`"output": "2"`, `"output": 2, "functions": {"next": [§[0, 2]]}`, "next has two values"},
		{`"output": "2"`, `"output": 2, "functions": {"next": [§[0]]}`, "needs 2 elements with the result, not 1"},
		{`"next": ["number", "number"]`, `§"next": []`, "needs the sort of its result"},
		{`"T ::=`, `§"S ::= true", "T ::=`, "the grammar yields formulas"},
	})
}

func TestNullStandsForAnAbsentKey(t *testing.T) {
	text := strings.NewReplacer(`"name": "taken"`, `"name": "taken", "label": null`, `"task"`, `"free": [], "background": null, "task"`).
		Replace(sample(t, "separate.json"))
	if diff := cmp.Diff(describe(parse(t, sample(t, "separate.json"))), describe(parse(t, text))); diff != "" {
		t.Error(diff)
	}
}

func TestARepeatedElementGivesAWarning(t *testing.T) {
	f := parse(t, strings.Replace(sample(t, "query.json"), `"Zoé", "René"`, `"Zoé", "René", "Zoe\u0301"`, 1))
	if len(f.Warnings) != 1 || f.Examples[0].Structure.Size("person") != 2 {
		t.Errorf("got %q and %q", f.Warnings, f.Examples[0].Structure.Elements("person"))
	}
}

func TestAWideSignatureTimesManyExamplesIsRefused(t *testing.T) {
	var relations strings.Builder
	for i := range 3000 {
		fmt.Fprintf(&relations, `"r%d": [], `, i)
	}
	text := strings.NewReplacer(`"less": ["number"`, relations.String()+`"less": ["number"`, `"examples": [`, `"examples": [`+strings.Repeat("{}, ", 3000)).
		Replace(sample(t, "term.json"))
	if _, err := problem.Parse([]byte(text)); err == nil || !strings.Contains(err.Error(), "too many examples") {
		t.Errorf("got %v", err)
	}
}

func TestALargeBackgroundIsRefusedOnlyIfExamplesWouldCopyIt(t *testing.T) {
	var elements strings.Builder
	for i := range 20_000 {
		fmt.Fprint(&elements, i+10, ", ")
	}
	for element, refused := range map[string]bool{"0": false, "-1": true} {
		examples := strings.Repeat(`{"domain": {"number": [`+element+`]}, "output": 0}, `, 1000)
		text := strings.NewReplacer(`["0", "1", "2"]`, "["+elements.String()+"0, 1, 2]", `"examples": [`, `"examples": [`+examples).
			Replace(sample(t, "term.json"))
		if _, err := problem.Parse([]byte(text)); (err != nil) != refused || refused && !strings.Contains(err.Error(), "copy more than") {
			t.Errorf("adding %s: got %v", element, err)
		}
	}
}

func checkRoundTrip(t *testing.T, f *problem.File) string {
	t.Helper()
	var text strings.Builder
	if err := f.WriteJSON(&text); err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(describe(f), describe(parse(t, text.String()))); diff != "" {
		t.Error(diff)
	}
	return text.String()
}

func TestTheSamplesAreWrittenAsTheyAreRead(t *testing.T) {
	for _, name := range []string{"separate.json", "query.json", "term.json"} {
		if diff := cmp.Diff(sample(t, name), checkRoundTrip(t, parse(t, sample(t, name)))); diff != "" {
			t.Errorf("%s: %s", name, diff)
		}
	}
}

func fileOver(t *testing.T, name string, elements ...string) *problem.File {
	t.Helper()
	sig := logic.NewSignature().Relation(name, 1).Constant("undefined")
	s, err := structure.New(sig).Elements(elements...).Fact(name, elements[0]).Build()
	if err != nil {
		t.Fatal(err)
	}
	return &problem.File{Task: problem.Separate, Grammar: grammar.FirstOrder(sig, "x"), Examples: []problem.Example{{Structure: s}, {Structure: s}}}
}

func TestOddProblemsAreWrittenFaithfully(t *testing.T) {
	f := fileOver(t, "it's \"odd\"\n\\ | ::=", "", "\r\n", "\x00", "\uFEFF", "\uFFFD", "1.0", "😀")
	f.Implications = []problem.Implication{{Premise: 1, Conclusion: 0}}
	checkRoundTrip(t, f)
	f.Task, f.Free, f.Implications, f.Examples[0].Rejected = problem.Query, []string{"x"}, nil, [][]string{}
	checkRoundTrip(t, f)
	f.Examples = nil
	checkRoundTrip(t, f)
}

func TestWhatJSONCannotHoldIsRefused(t *testing.T) {
	byRule := fileOver(t, "R", "a")
	byRule.Grammar = byRule.Grammar.WeighByRule()
	for f, want := range map[*problem.File]string{
		byRule:                                "weights",
		fileOver(t, "R", "\xff"):              "not UTF-8",
		fileOver(t, "R", "\u00e9", "e\u0301"): "would be read as another",
		parse(t, sample(t, "locks.fol")):      "x1 has another sort",
	} {
		var text strings.Builder
		if err := f.WriteJSON(&text); err == nil || !strings.Contains(err.Error(), want) || text.Len() > 0 {
			t.Errorf("got %v and %q, want %s", err, text.String(), want)
		}
	}
}
