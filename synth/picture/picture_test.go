package picture_test

import (
	"fmt"
	"html"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/folk-synth/folk/grammar"
	"github.com/folk-synth/folk/internal/nopanic"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth"
	"github.com/folk-synth/folk/synth/picture"
	"github.com/folk-synth/folk/synth/problem"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func checkCounts(t *testing.T, text string, counts map[string]int) {
	t.Helper()
	for part, want := range counts {
		if got := strings.Count(text, part); got != want {
			t.Errorf("%s occurs %d times, want %d", part, got, want)
		}
	}
}

var sig = logic.NewSignature().Relation("on", 0).Relation("red", 1).Relation("E", 2).Relation("near", 2).
	Constant("s").Function("plus", 2)

func TestStructure(t *testing.T) {
	s := must(structure.New(sig).Named("G").Elements("alone").Fact("on").Fact("red", "a").Const("s", "a").
		Fact("E", "a", "b").Fact("near", "a", "b").Fact("near", "b", "a").Maps("plus", "a", "a", "b").Build())
	checkCounts(t, must(picture.Structure(s, synth.Tuple{"b"}, synth.Tuple{"a", "alone"})), map[string]int{
		`"G\nholds: on"`: 1, `"s = a\nred"`: 1, `"b\nanswer"`: 1, `peripheries="2"`: 1, `label="alone"`: 1,
		`label="E"`: 1, `label="near"`: 1, `dir="none"`: 1, `label="plus"`: 1, `label="answer"`: 1, " -> ": 6,
	})
	if _, err := picture.Structure(s, synth.Tuple{"nobody"}); err == nil {
		t.Error("an answer outside the domain was accepted")
	}
}

func TestAnswersAreMarkedAtTheirOwnSort(t *testing.T) {
	sorted := logic.NewSignature("u", "v").VariableOn("x", "v")
	s := must(structure.New(sorted).ElementsOn("u", "0").ElementsOn("v", "0", "1").Build())
	f := &problem.File{
		Task: problem.Query, Grammar: grammar.FirstOrder(sorted, "x"), Free: []string{"x"},
		Examples: []problem.Example{{Structure: s, Answers: []synth.Tuple{{"0"}}, Rejected: []synth.Tuple{{"1"}}}},
	}
	checkCounts(t, must(picture.Problem(f, nil)), map[string]int{`"0 : u"`: 1, `"0 : v\nanswer"`: 1, `"1 : v\nrejected"`: 1})
}

func TestLargePicturesSayWhatTheyLeaveOut(t *testing.T) {
	b := structure.New(sig)
	for i := range 100 {
		b.Fact("E", fmt.Sprint(i), fmt.Sprint(i+1))
	}
	long := must(b.Const("s", "100").Build())
	checkCounts(t, must(picture.Structure(long)), map[string]int{"s = 100": 1, "elements not shown: 41": 1, "facts not shown: 42": 1})

	f := &problem.File{Task: problem.Separate, Grammar: grammar.FirstOrder(sig)}
	for i := range 40 {
		f.Examples = append(f.Examples, problem.Example{Structure: long, Label: problem.Positive + problem.Label(i/20)})
	}
	r := &synth.Result{Status: synth.Unrealizable, Reason: "alike", Conflict: []synth.Example{{Index: 19, Structure: long}, {Index: 39, Structure: long}}}
	checkCounts(t, must(picture.Problem(f, r)), map[string]int{
		": positive": 6, ": negative": 6, `#39: negative\nin the conflict`: 1, "unrealizable: alike": 1, "examples not shown: 28": 1,
	})
	checkCounts(t, must(picture.Conflict(r)), map[string]int{"subgraph": 2, `"#19`: 1, "unrealizable: alike": 1})

	huge := logic.True()
	for range 100 {
		huge = logic.And(huge, huge)
	}
	checkCounts(t, must(picture.Tree(huge.Tree())), map[string]int{" -> ": 498})
	checkCounts(t, must(picture.Problem(f, &synth.Result{Status: synth.Found, Formula: huge})), map[string]int{"too large to show": 1})
}

func TestALargeBackgroundIsOnlyCounted(t *testing.T) {
	b := structure.New(sig)
	for i := range 200 {
		b.Fact("E", fmt.Sprint(i), fmt.Sprint(i+1))
	}
	background := must(b.Background())
	f := &problem.File{Task: problem.Term, Grammar: grammar.ConditionalTerms(sig, "")}
	for _, input := range []string{"7", "8"} {
		f.Examples = append(f.Examples, problem.Example{Structure: must(background.New().Const("s", input).Build()), Output: "9"})
	}
	checkCounts(t, must(picture.Problem(f, nil)), map[string]int{" -> ": 0, "s = 7": 1, `"9\noutput"`: 2, "facts not shown: 200": 2})
}

func TestFactFolder(t *testing.T) {
	facts := must(structure.New(sig.RelationVariable("path", 2)).Fact("E", "a", "b").Build())
	f := &problem.File{Task: problem.Datalog, Folder: &problem.Folder{
		Facts: facts, Outputs: []problem.Output{{Relation: "path", Wanted: []synth.Tuple{{"a", "b"}}, Unwanted: []synth.Tuple{{"b", "a"}}}},
	}}
	checkCounts(t, must(picture.Problem(f, must(f.Solve(t.Context())))), map[string]int{":- E(": 1, `label="path"`: 1, `label="not path"`: 1, " -> ": 3})
}

func TestGraphvizShowsEveryNameAsItIs(t *testing.T) {
	if _, err := exec.LookPath("dot"); err != nil {
		t.Skip("Graphviz is not installed")
	}
	odd := func(what string) string { return what + `"];\N<b>&lt;{|}\` }
	sig := logic.NewSignature(odd("sort"), "other").RelationOn(odd("mark"), odd("sort")).ConstantOn(odd("constant"), "other").
		RelationOn(odd("arrow"), odd("sort"), "other").RelationOn(odd("box"), "other", "other", "other").RelationOn(odd("flag"))
	s := must(structure.New(sig).Named(odd("name")).Fact(odd("mark"), odd("element")).Const(odd("constant"), "o").
		Fact(odd("arrow"), odd("element"), "o").Fact(odd("box"), "o", "o", "o").Fact(odd("flag")).Build())
	grid := &synth.Result{Status: synth.Unrealizable, Reason: odd("reason"), Conflict: slices.Repeat([]synth.Example{{Structure: s}}, 6)}
	for text, names := range map[string]string{
		must(picture.Structure(s)):                     "sort mark constant arrow box flag name element",
		must(picture.Tree(logic.NewTree(odd("leaf")))): "leaf",
		must(picture.Conflict(grid)):                   "reason arrow",
	} {
		command := exec.CommandContext(t.Context(), "dot", "-Tsvg")
		command.Stdin = strings.NewReader(text)
		svg := html.UnescapeString(string(must(command.Output())))
		for name := range strings.FieldsSeq(names) {
			if !strings.Contains(svg, odd(name)) {
				t.Errorf("the picture lacks %s", odd(name))
			}
		}
	}
}

func TestNilAndZeroValuesDoNotPanic(t *testing.T) {
	s := must(structure.New(sig).Elements("a").Build())
	query := &problem.File{
		Task: problem.Query, Grammar: grammar.FirstOrder(sig), Free: []string{"undeclared"},
		Examples: []problem.Example{{Structure: s, Answers: []synth.Tuple{{"a"}, {}}}},
	}
	hollow := &synth.Result{Status: synth.Unrealizable, Conflict: []synth.Example{{Index: -1}}}
	nopanic.Check(t, s, query, &problem.File{Task: problem.Datalog}, &problem.File{Task: problem.Datalog, Folder: &problem.Folder{}},
		hollow, &synth.Result{Status: synth.Found}, logic.NewTree("a"),
		picture.Structure, picture.Tree, picture.Conflict, picture.Problem)
}
