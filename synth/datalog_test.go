package synth_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/folk-synth/folk/grammar"
	"github.com/folk-synth/folk/internal/nopanic"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth"
	"github.com/folk-synth/folk/synth/datalog"
)

// Reachability is learned from a graph and its paths, with no candidate rules.
func ExampleDatalog() {
	sig := logic.NewSignature().Relation("edge", 2).RelationVariable("path", 2)
	graph, _ := structure.New(sig).
		Fact("edge", "a", "b").Fact("edge", "b", "c").Fact("edge", "c", "d").Fact("edge", "e", "f").Build()

	res, _ := synth.Datalog(graph).Output("path", []synth.Tuple{
		{"a", "b"}, {"a", "c"}, {"a", "d"}, {"b", "c"}, {"b", "d"}, {"c", "d"}, {"e", "f"},
	}...).Solve(context.Background())
	fmt.Println(res.Program)
	fmt.Println(res.Size, res.Minimal)
	// Output:
	// path(x, y) :- edge(x, y).
	// path(x, y) :- edge(x, z), path(z, y).
	// 5 true
}

func ExampleDatalogProblem_Negation() {
	sig := logic.NewSignature().Relation("bird", 1).Relation("penguin", 1).RelationVariable("flies", 1)
	zoo, _ := structure.New(sig).Fact("bird", "Tweety").Fact("bird", "Pingu").Fact("penguin", "Pingu").Build()
	problem := synth.Datalog(zoo).Output("flies", synth.Tuple{"Tweety"})

	res, _ := problem.Solve(context.Background())
	fmt.Println(res.Status, res.ConflictTuples)
	res, _ = problem.Negation().Solve(context.Background())
	fmt.Println(res.Program)
	// Output:
	// unrealizable [flies("Tweety") flies("Pingu")]
	// flies(x) :- bird(x), !penguin(x).
}

var lineSig = logic.NewSignature().Relation("edge", 2).Relation("start", 1).Variable("x").Variable("y").
	RelationVariable("path", 2).RelationVariable("helper", 2).RelationVariable("even", 1).RelationVariable("odd", 1)

// letterTuples reads "ab cd" as the tuples (a, b) and (c, d).
func letterTuples(text string) (tuples []synth.Tuple) {
	for word := range strings.FieldsSeq(text) {
		tuples = append(tuples, strings.Split(word, ""))
	}
	return tuples
}

func onLine(t testing.TB, edges string) synth.DatalogProblem {
	b := structure.New(lineSig).Named("line").Fact("start", "a").Elements("z")
	for _, edge := range letterTuples(edges) {
		b.Fact("edge", edge...)
	}
	s, err := b.Build()
	if err != nil {
		t.Fatal(err)
	}
	return synth.Datalog(s)
}

func parseRules(t testing.TB, text string) *datalog.Program {
	p, err := datalog.Parse(lineSig, text)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func TestDatalogLanguages(t *testing.T) {
	line := onLine(t, "ab bc cd de ef fg gh")
	paths := onLine(t, "ab bc cd ef").Output("path", letterTuples("ab ac ad bc bd cd ef")...)
	third := line.Output("path", letterTuples("ad be cf dg eh")...)
	twoSteps := parseRules(t, "helper(x, z) :- edge(x, y), edge(y, z).")
	for name, c := range map[string]struct {
		problem synth.DatalogProblem
		size    int
		reason  string
	}{
		"no recursion":              {problem: paths.NoRecursion(), size: 7},
		"inputs only":               {problem: paths.Using("edge"), size: 7},
		"mutual recursion":          {problem: line.Output("even", letterTuples("a c e g")...).Output("odd", letterTuples("b d f h")...), size: 8},
		"open world":                {problem: line.Partial("path", letterTuples("ab ad ah cf"), letterTuples("ba dc hb cc fb gf ed")), size: 5},
		"repeated head":             {problem: line.Output("path", letterTuples("aa")...), size: 2},
		"cross product":             {problem: line.Output("path", letterTuples("ab ac ad ae af ag ah")...), size: 3},
		"nothing wanted":            {problem: line.Output("path"), size: 0},
		"background":                {problem: third.Given(twoSteps), size: 3},
		"background alone":          {problem: line.Output("helper", letterTuples("ac bd ce df eg fh")...).Given(twoSteps), size: 0},
		"auxiliary":                 {problem: third.MaxBody(2).NoRecursion().Auxiliary("helper"), size: 6},
		"short bodies":              {problem: third.MaxBody(2), reason: `no program within the bounds (body: 2) derives the wanted path("a", "d")`},
		"few variables":             {problem: third.MaxVariables(3), reason: "no program within the bounds (variables: 3)"},
		"nothing to read":           {problem: third.Using("start"), reason: "has an element that is in no fact"},
		"isolated element":          {problem: line.Output("odd", synth.Tuple{"z"}), reason: `odd("z") has an element that is in no fact`},
		"contradiction":             {problem: line.Partial("odd", letterTuples("b"), letterTuples("b")), reason: `odd("b") is both wanted and unwanted`},
		"bad background":            {problem: line.Output("helper").Given(twoSteps), reason: "the background rules derive the unwanted helper("},
		"one rule":                  {problem: paths.MaxRules(1).NoRecursion().MaxBody(2).Using("edge"), reason: "within the bounds (body: 2, rules: 1)"},
		"free heads would help":     {problem: line.Partial("odd", letterTuples("z"), nil), reason: "the option FreeHeads (-free-heads) or Constants (-constants) would"},
		"comparing would help":      {problem: onLine(t, "bc bd ef").Output("odd", synth.Tuple{"b"}), reason: "the option Comparisons (-compare) or"},
		"comparing helps":           {problem: onLine(t, "bc bd ef").Output("odd", synth.Tuple{"b"}).Comparisons(), size: 4},
		"background with constants": {problem: line.Output("odd", letterTuples("c")...).Given(parseRules(t, `even(x) :- edge("a", x), x != "z".`)), size: 3},
		"symmetry":                  {problem: onLine(t, "bc cb").Output("odd", synth.Tuple{"b"}), reason: `odd("b") cannot be told apart from the unwanted odd("c")`},
	} {
		t.Run(name, func(t *testing.T) {
			res, err := c.problem.Solve(t.Context())
			switch {
			case err != nil:
				t.Fatal(err)
			case c.reason != "":
				if res.Status != synth.Unrealizable || !strings.Contains(res.Reason, c.reason) || len(res.Conflict) == 0 {
					t.Errorf("got %v: %s\n%v", res.Status, res.Reason, res.Program)
				}
			case res.Status != synth.Found || !res.Minimal || res.Size != c.size || res.LowerBound != c.size || res.Program.Size() != c.size:
				t.Errorf("got %+v, want the size %d", res, c.size)
			}
		})
	}
}

func TestDatalogOptions(t *testing.T) {
	paths := onLine(t, "ab bc cd ef").Output("path", letterTuples("ab ac ad bc bd cd ef")...)
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for want, solve := range map[synth.Stop]func() (*synth.Result, error){
		synth.StopSize:      func() (*synth.Result, error) { return paths.Solve(t.Context(), synth.MaxSize(4)) },
		synth.StopMemory:    func() (*synth.Result, error) { return paths.Solve(t.Context(), synth.MaxMemory(100)) },
		synth.StopFirst:     func() (*synth.Result, error) { return paths.NoRecursion().Solve(t.Context(), synth.First()) },
		synth.StopCancelled: func() (*synth.Result, error) { return paths.Solve(cancelled) },
	} {
		if res, err := solve(); err != nil || res.Stop != want || res.Minimal {
			t.Errorf("got %+v and %v, want the stop %q", res, err, want)
		}
	}
	var sizes []int
	_, err := paths.NoRecursion().Solve(t.Context(), synth.Progress(func(r synth.Result) {
		if r.Status == synth.Found {
			sizes = append(sizes, -r.Program.Size())
		}
	}))
	if err != nil || len(sizes) == 0 || !slices.IsSorted(sizes) {
		t.Errorf("progress shows the sizes %v (%v)", sizes, err)
	}
}

func TestDatalogTolerate(t *testing.T) {
	line := onLine(t, "ab bc cd de ef fg gh")
	noisy := line.Output("path", letterTuples("ac bd df eg fh ha")...)
	res, err := noisy.Solve(t.Context(), synth.Tolerate(2))
	got := fmt.Sprint(res.Size, res.Minimal, res.Failures, err)
	if want := `3 true [false instead of true on line at path("h", "a") true instead of false on line at path("c", "e")] <nil>`; got != want {
		t.Errorf("got %s", got)
	}
	res, err = onLine(t, "bc cb de ed").Output("odd", letterTuples("b z")...).Solve(t.Context(), synth.Tolerate(1))
	if err != nil || res.Status != synth.Unrealizable || len(res.ConflictTuples) != 3 {
		t.Errorf("got %+v and %v", res, err)
	}
}

func TestDatalogResume(t *testing.T) {
	few := onLine(t, "ab bc cd de").Partial("path", letterTuples("ac"), letterTuples("ab ca ad bc"))
	earlier, err := few.Solve(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	more := few.Partial("path", letterTuples("de"), letterTuples("cd"))
	fresh, _ := more.Solve(t.Context())
	resumed, err := more.Solve(t.Context(), synth.Resume(earlier), synth.Progress(func(r synth.Result) {
		if r.LowerBound < earlier.LowerBound {
			t.Errorf("the lower bound fell from %d to %d", earlier.LowerBound, r.LowerBound)
		}
	}))
	if err != nil || resumed.Size != fresh.Size || !resumed.Minimal || resumed.Size <= earlier.Size {
		t.Errorf("resuming %+v gives %+v (%v), starting over %+v", earlier, resumed, err, fresh)
	}
	for _, wider := range []synth.DatalogProblem{few.Negation(), few.Auxiliary("helper"), onLine(t, "ab").Output("path")} {
		if _, err := wider.Solve(t.Context(), synth.Resume(earlier)); err == nil {
			t.Error("a result was resumed in another language")
		}
	}
}

func TestDatalogCheck(t *testing.T) {
	p := onLine(t, "ab bc").Output("path", letterTuples("ab ac")...).MaxBody(2)
	for text, want := range map[string][]string{
		"path(x, y) :- start(x), edge(_, y).":                   nil,
		"path(x, y) :- edge(x, y).":                             {`false instead of true on line at path("a", "c")`, `true instead of false on line at path("b", "c")`},
		"path(x, y) :- start(x), edge(_, y), edge(x, _).":       {"outside"},
		"path(x, y) :- start(x), odd(y). odd(y) :- edge(_, y).": {"outside"},
	} {
		report, err := p.Check(t.Context(), parseRules(t, text))
		if err != nil {
			t.Fatal(err)
		}
		var got []string
		for _, f := range report.Failures {
			got = append(got, f.String())
		}
		if !report.InGrammar {
			got = append(got, "outside")
		}
		if diff := cmp.Diff(want, got); diff != "" || report.Solves != (want == nil) {
			t.Errorf("%s solves: %v\n%s", text, report.Solves, diff)
		}
	}
}

func TestDatalogCheckKnowsTheLanguage(t *testing.T) {
	p := onLine(t, "ab bc").Output("odd")
	for text, wider := range map[string]synth.DatalogProblem{
		`odd(x) :- edge(x, "c").`:       p.Constants(),
		"odd(x) :- edge(x, y), x != y.": p.Comparisons(),
		"odd(x).":                       p.FreeHeads(),
	} {
		narrow, _ := p.Check(t.Context(), parseRules(t, text))
		wide, err := wider.Check(t.Context(), parseRules(t, text))
		if err != nil || narrow.InGrammar || !wide.InGrammar {
			t.Errorf("%s: got %+v, %+v and %v", text, narrow, wide, err)
		}
	}
	invented, _ := datalog.Parse(lineSig.RelationVariable("own", 1), "own(x) :- start(x). odd(x) :- own(x).")
	if report, err := p.Invent().Check(t.Context(), invented); err != nil || !report.InGrammar || len(report.Failures) != 1 {
		t.Errorf("got %+v and %v", report, err)
	}
}

func TestDatalogFloorAndPenalties(t *testing.T) {
	// Nothing tells b from c, or d from e.
	p := onLine(t, "bc cb de ed").Output("odd", letterTuples("b d")...)
	for want, option := range map[string]synth.Option{"0 2": synth.Penalty(1), "2 4": synth.Penalties(1, 5), "0 6": synth.Penalties(5, 3)} {
		res, err := p.Solve(t.Context(), option)
		if err != nil || !res.Minimal || fmt.Sprint(res.Size, res.Cost) != want {
			t.Errorf("got %+v and %v, want the size and cost %s", res, err, want)
		}
	}
	if res, err := p.Solve(t.Context(), synth.Penalty(1000)); err != nil || !res.Minimal || res.Cost != 2000 {
		t.Errorf("got %+v and %v", res, err)
	}
}

func TestDatalogDistinctSolutions(t *testing.T) {
	p := onLine(t, "ab bc").Partial("odd", letterTuples("a"), letterTuples("b c")).Using("edge", "start")
	// a starts, has a path of two edges, and shares its successor with the start.
	for want, options := range map[int][]synth.Option{1: {synth.MaxSize(4), synth.Distinct()}, 3: {synth.MaxSize(4)}} {
		var got []string
		for program, err := range p.Solutions(t.Context(), options...) {
			got = append(got, fmt.Sprint(program, err))
		}
		if len(got) != want {
			t.Errorf("got %q, want %d", got, want)
		}
	}
}

func TestDatalogSolutionsMayNeedALiteralOnlyForItsVariable(t *testing.T) {
	sig := logic.NewSignature("E", "X").RelationOn("r", "E", "X").RelationOn("p", "X").RelationOn("ex", "E").RelationVariableOn("o", "X")
	facts, err := structure.New(sig).Fact("r", "e", "a").Fact("p", "a").Fact("ex", "e").ElementsOn("X", "b").Build()
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for program, err := range synth.Datalog(facts).Output("o", synth.Tuple{"a"}).OneVariableOf("E").Solutions(t.Context(), synth.MaxSize(3)) {
		if err != nil {
			t.Fatal(err)
		}
		got = append(got, program.String())
	}
	slices.Sort(got)
	want := []string{"o(x) :- p(x), ex(_).", "o(x) :- p(x), r(_, _).", "o(x) :- r(_, x)."}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestDatalogWithAGrammar(t *testing.T) {
	g, err := grammar.Parse(lineSig, `
		S ::= let odd(x) = B or B in odd(x)
		B ::= start(x) | exists y. A and A
		A ::= edge(x, y) | edge(y, x) | start(y) | odd(y)`)
	if err != nil {
		t.Fatal(err)
	}
	res, err := onLine(t, "ab bc de").Output("odd", letterTuples("a b c")...).Grammar(g, "x").Solve(t.Context(), synth.First())
	if err != nil || res.Program.Size() != 5 || res.Size != res.Formula.Size() {
		t.Errorf("got %+v and %v", res, err)
	}
}

func TestDatalogMistakes(t *testing.T) {
	line := onLine(t, "ab")
	foreign, _ := datalog.Parse(logic.NewSignature().RelationVariable("other", 0), "other().")
	g := grammar.Conjunctive(lineSig, "x")
	for want, p := range map[string]synth.DatalogProblem{
		"the facts are nil":         synth.Datalog(nil),
		"has no output":             line,
		"not declared as a relatio": line.Output("edge"),
		"has 1 elements for 2":      line.Output("path", synth.Tuple{"a"}),
		`"q" is outside the domain`: line.Output("odd", synth.Tuple{"q"}),
		"cannot be added twice":     line.Output("odd").Auxiliary("odd"),
		"must be positive":          line.Output("odd").MaxBody(0),
		`"road" is not declared`:    line.Output("odd").Using("road"),
		"background rules are nil":  line.Output("odd").Given(nil),
		"other is no declared":      line.Output("odd").Given(foreign),
		"one labelled output":       line.Output("odd").Output("even").Grammar(g, "x"),
		`sort "town" is not`:        line.Output("odd").OneVariableOf("town"),
		"is not a decimal number":   line.Output("odd").Numbers(lineSig.Sorts()...),
		"counted from 0":            line.Output("odd").Functional("odd", 1),
		"is not an output":          line.Output("odd").Functional("edge", 1),
		"2 columns, but 1 names":    line.Output("odd").Columns("edge", "from"),
		"Numbers does not name":     line.Output("odd").Given(parseRules(t, "even(x) :- edge(x, y), x < y.")),
		"_ under a negation":        line.Output("odd").Given(parseRules(t, "even(x) :- start(x), !edge(x, _).")),
		"takes no bounds":           line.Output("odd").MaxBody(1).Grammar(g, "x"),
	} {
		if _, err := p.Solve(t.Context()); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	nopanic.Check(t, synth.Datalog, synth.DatalogProblem{}, line.Output("odd"), new(structure.Structure), foreign, synth.LabelledTuple{})
}

// BenchmarkDatalog learns a join from random facts, from building the structure
// to the proof of minimality.
func BenchmarkDatalog(b *testing.B) {
	sig := logic.NewSignature().Relation("a", 2).Relation("b", 2).Relation("c", 2).Relation("d", 2).RelationVariable("out", 2)
	for _, rule := range []string{"out(x, z) :- a(x, y), b(y, z).", "out(x, w) :- a(x, y), b(y, z), c(z, w)."} {
		target, _ := datalog.Parse(sig, rule)
		for _, facts := range []int{10_000, 100_000} {
			build := func() *structure.Structure {
				random, s := rand.New(rand.NewPCG(1, 2)), structure.New(sig)
				for i := range facts {
					s.Fact("abcd"[i%4:][:1], fmt.Sprint(random.IntN(facts/5)), fmt.Sprint(random.IntN(facts/5)))
				}
				built, _ := s.Build()
				return built
			}
			b.Run(fmt.Sprintf("size=%d/facts=%d", target.Size(), facts), func(b *testing.B) {
				derived, _ := target.Eval(b.Context(), build())
				b.ReportAllocs()
				for b.Loop() {
					res, err := synth.Datalog(build()).Output("out", derived["out"]...).Solve(b.Context())
					if err != nil || res.Size != target.Size() || !res.Minimal {
						b.Fatalf("got %+v and %v", res, err)
					}
					b.ReportMetric(float64(res.Stats.PeakMemory), "peak-B")
				}
			})
		}
	}
}
