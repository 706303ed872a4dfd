package concept

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/folk-synth/folk/internal/listen"
	"github.com/folk-synth/folk/internal/seeded"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth"
	"github.com/folk-synth/folk/synth/internal/testkit"
)

const zoo = `:a :r :b, :c ; :A :b ; a :A, <f:B>, :B, :not, <e:\u001b> ; :n 1, 2.5e0 ; :t "say \"hi\"", true . :b a :C .`

func TestConceptsAreWrittenAsTheyAreReadAndCostTheirLength(t *testing.T) {
	g := must(graphOf(t, zoo))
	for text, length := range map[string]int{
		"Thing": 1, "not Nothing": 2, "<e:B> or <f:B>": 3, "<e:not>": 1, `<e:\u001b>`: 1, "A some A": 3,
		"A and (C or A) or not (A and C)": 10, "r only r some (A and C)": 7, "r some A and C": 5,
		"r min 8 not C": 5, "r max 1 r max 8 C": 7, "not r max 2 Thing": 5,
		"n some xsd:double[< -0.5]": 3, `t value "say \"hi\"" and not t value false`: 8,
	} {
		formula := must(g.Parse(text))
		if got := must(g.Manchester(formula)); got != text {
			t.Errorf("%s is written %s", text, got)
		}
		if full := must(g.ManchesterIRIs(formula)); !must(g.Parse(full)).Equal(formula) || strings.Contains(full, " C") {
			t.Errorf("%s is written %s", text, full)
		}
		if report := must(Learn(g).Positive("e:a").Check(t.Context(), text)); report.Size != length || !report.InGrammar {
			t.Errorf("%s: got %+v, want the length %d", text, report, length)
		}
	}
}

func TestWhatIsNoConcept(t *testing.T) {
	g := must(graphOf(t, zoo))
	for text, want := range map[string]string{
		"": "1:1: expected a class", "B": `found "B"`, "A C": "1:3: expected and", "(A": `expected ")"`, "r": "expected some, only",
		"r min 0 A": "whole number from 1", "n some A": "expected a range", "t some xsd:int[> 1]": "with numbers", "t value hi": "double quotes",
		`t value "hi\"`:       "double quotes",
		"n some xsd:int[= 1]": "expected <, <=", "n some xsd:int[> NaN]": "a number", strings.Repeat("not ", 20_000): "levels of nesting",
	} {
		if _, err := g.Parse(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.30s: got %v, want %s", text, err, want)
		}
	}
	sig := logic.NewSignature().Relation("C", 1).Relation("D", 1).Relation("r", 2).Variable("x").Variable("y")
	for _, text := range []string{"C(y)", "D(x)", "r(x, x)", "exists y. C(y)", "exists y. r(y, x) and true", "forall y. r(x, y) and true", "C(x) -> true"} {
		if written, err := g.Manchester(must(logic.Parse(sig, text))); err == nil {
			t.Errorf("%s is written %s", text, written)
		}
	}
}

func TestFragments(t *testing.T) {
	p := Learn(must(graphOf(t, zoo))).Positive("e:a")
	fragments := []Fragment{EL, ELU, ALC, ALCD, ALCQ, ALCQD}
	for text, want := range map[string]string{
		"r some (A and Thing)": "el elu alc alcd alcq alcqd", "A or C": "elu alc alcd alcq alcqd", "not A": "alc alcd alcq alcqd",
		"r only A": "alc alcd alcq alcqd", "r min 2 A": "alcq alcqd", "r max 1 A": "alcq alcqd", "t value true": "alcd alcqd", "r min 9 A": "",
	} {
		var got []string
		for _, f := range fragments {
			if must(p.Fragment(f).Check(t.Context(), text)).InGrammar {
				got = append(got, string(f))
			}
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%s is in %v, want %s", text, got, want)
		}
	}
}

func TestMistakesInAProblem(t *testing.T) {
	p := Learn(must(graphOf(t, zoo)))
	for want, wrong := range map[string]Problem{
		"no individual is labelled": p, `no individual "a"`: p.Negative("a"), `unknown fragment "sroiq"`: p.Positive("e:a").Fragment("sroiq"),
	} {
		if _, err := wrong.Solve(t.Context()); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	if _, err := New().Number("n", "a", math.NaN()).Build(); err == nil {
		t.Error("NaN was accepted")
	}
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	if r, err := p.Positive("e:a").Solve(ended); err != nil || r.Stop != synth.StopCancelled {
		t.Errorf("got %v, %v", r, err)
	}
}

func TestClaimsHoldOfTheTestsThatWereLeftOut(t *testing.T) {
	b, others := New(), []string{}
	for i := range 3 * selectedTests {
		b.Text("name", fmt.Sprint(i), fmt.Sprint("N", i))
		others = append(others, fmt.Sprint(i))
	}
	for _, i := range []string{"0", "1"} { // a long concept that needs no name
		b.Role("r", i, "a"+i).Role("r", "a"+i, "b"+i).Class("C", "b"+i)
	}
	g := must(b.Role("r", "2", "a2").Role("r", "a2", "b2").Build())
	for want, p := range map[string]Problem{
		`name value "N0"`:      Learn(g).Positive("0").Negative(others[2:]...),      // the first search finds a longer one
		`name value "N5"`:      Learn(g).Positive("5").Negative(others[6:]...),      // it proves that there is none
		"r some r some C":      Learn(g).Positive("0", "1").Negative(others[2:]...), // the second confirms it
		`not name value "N90"`: Learn(g).Positive(others[:90]...).Negative("90"),
	} {
		length, last := must(p.Check(t.Context(), want)).Size, math.MaxInt
		r := must(p.Solve(t.Context(), synth.Progress(func(r synth.Result) {
			if r.LowerBound > length || r.Status == synth.Unrealizable || r.Minimal && r.Size > length || r.Status == synth.Found && r.Size > last {
				t.Errorf("%s: after size %d came %+v", want, last, r)
			}
			if r.Status == synth.Found {
				last = r.Size
			}
		})))
		if got := must(g.Manchester(r.Formula)); got != want || !r.Minimal {
			t.Errorf("got %s (%+v), want %s", got, r, want)
		}
	}
}

// The selection has no names, and its best concept is one longer than a test.
func TestATestThatWasLeftOutBeatsTheNextLength(t *testing.T) {
	b, others := New().Text("name", "wanted", "W").Class("A", "wanted", "0").Class("B", "0"), []string{}
	for i := range selectedTests {
		others = append(others, fmt.Sprint(i))
		b.Text("name", others[i], others[i])
	}
	p := Learn(must(b.Build())).Positive("wanted").Negative(others...)
	if r := must(must(p.Query(t.Context())).Solve(t.Context())); r.Size != testLength+1 {
		t.Fatalf("the selection gives %+v", r)
	}
	for _, limit := range []synth.Option{nil, synth.MaxSize(testLength)} {
		if r := must(p.Solve(t.Context(), limit)); r.Size != testLength || !r.Minimal {
			t.Errorf("got %v of length %d, and the stop %q", r, r.Size, r.Stop)
		}
	}
}

// The labels alternate along n, so each gap has a cut. Only that between the two
// members of B is needed. The properties before and after n have nothing to leave out.
func TestACutThatWasLeftOutIsTakenUp(t *testing.T) {
	const low, high = "60", "61"
	b := New().Class("B", low, high).Bool("a", "0", true).Bool("z", "0", true)
	var labelled [2][]string
	for i := range 2 * selectedTests {
		name := fmt.Sprint(i)
		b.Number("n", name, float64(i))
		if i%2 == 1 && name != high {
			b.Class("A", name)
		}
		labelled[i%2] = append(labelled[i%2], name)
	}
	p := Learn(must(b.Build())).Positive(labelled[1]...).Negative(labelled[0]...)
	if r := must(must(p.Query(t.Context())).Solve(t.Context())); r.Status != synth.Unrealizable {
		t.Fatalf("the selection has the cut, and gives %v", r)
	}
	want := must(p.Check(t.Context(), "A or B and n some xsd:decimal[>= 61]"))
	if r := must(p.Solve(t.Context())); !want.Solves || r.Size != want.Size || !r.Minimal {
		t.Errorf("got %v, want the length %d", r, want.Size)
	}
}

func TestABoundSpeaksOfItsOwnPenalty(t *testing.T) {
	earlier := synth.Result{Status: synth.Found, Cost: 6, LowerBound: testLength, Penalty: 2}
	for penalty, want := range map[int]int{2: 6, 3: testLength} {
		r := synth.Result{Status: synth.Found, Cost: 8, LowerBound: 6, Penalty: penalty}
		keepBetter(&r, &earlier)
		if r.Cost != 6 || r.Penalty != 2 || r.LowerBound != want || r.Minimal != (want == 6) {
			t.Errorf("after the penalty %d: got %#v, want the bound %d", penalty, r, want)
		}
	}
}

func TestTooManyTestsLeaveTheProblemOpen(t *testing.T) {
	b, others := New().Text("name", "wanted", "W"), []string{}
	for i := range mostTests {
		others = append(others, fmt.Sprint(i))
		b.Text("name", others[i], others[i])
	}
	r := must(Learn(must(b.Build())).Positive("wanted").Negative(others...).Solve(t.Context()))
	if r.Status != synth.Unknown || r.Stop != synth.StopExhausted || r.LowerBound > testLength {
		t.Errorf("got %+v", r)
	}
}

// The selection has no names, so a search refutes it although a concept exists.
func TestAWithdrawnRefutationLeavesNoTrace(t *testing.T) {
	b, others := New().Text("name", "wanted", "W"), []string{}
	for i := range selectedTests {
		others = append(others, fmt.Sprint(i))
		b.Text("name", others[i], others[i])
	}
	p := Learn(must(b.Build())).Positive("wanted").Negative(others...)
	query := must(p.Query(t.Context()))
	refuted := must(query.Solve(t.Context()))
	if refuted.Status != synth.Unrealizable || len(refuted.Conflict) == 0 {
		t.Fatalf("the selection is not refuted: %+v", refuted)
	}
	direct := must(query.Solve(listen.With(t.Context(), limitClaims)))
	first, _, err := p.search(t.Context(), selectedTests, nil, nil)
	if err != nil {
		t.Fatal(err)
	}
	for _, r := range []*synth.Result{direct, first} {
		if r.Status != synth.Unknown || r.Conflict != nil || !strings.HasPrefix(r.Reason, "no concept was found with a selection") {
			t.Errorf("got the status %v, the reason %q and the conflict %v", r.Status, r.Reason, r.Conflict)
		}
	}
}

func TestASelectionOfCutsHasTheOutermostAndTheBest(t *testing.T) {
	p := property{datatype: "xsd:decimal"}
	var reach []sides
	for i := range 1000 { // mostly negative up to 637, and mostly positive after
		side := negativeSide
		if (i > 637) != (i%5 == 0 && i > 0) {
			side = positiveSide
		}
		p.numbers, reach = append(p.numbers, datum[float64]{individual(i), float64(i)}), append(reach, side)
	}
	tests, complete := p.thresholdTests(reach, 5)
	for _, bound := range []float64{5, 638, 996} {
		if complete || len(tests) > 11 || !slices.ContainsFunc(tests, func(t test) bool { return t.condition == p.threshold(">=", bound) }) {
			t.Errorf("the cut at %v is not among a few", bound)
		}
	}
}

func TestAThresholdLiesBetweenItsNumbers(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		low := rapid.Float64Range(-math.MaxFloat64, 1e308).Draw(t, "low")
		high := max(math.Nextafter(low, math.Inf(1)), rapid.Float64().Draw(t, "high"))
		if got := between(low, high); got <= low || got > high {
			t.Fatalf("got %v", got)
		}
	})
}

// checkNames fails if a relation of the search is not what its name says.
func checkNames(ctx context.Context, p Problem) error {
	t := must(p.translate(ctx, selectedTests))
	reached := func(r relation) []individual {
		return sortedSet(slices.DeleteFunc(slices.Clone(r.members), func(i individual) bool { return !t.reaches(i) }))
	}
	for _, r := range t.relations {
		named := must(p.graph.relation(r.decl()))
		if named.name != r.name || !slices.Equal(reached(r), reached(named)) {
			return fmt.Errorf("%+v is looked up as %+v", r, named)
		}
	}
	return nil
}

func TestASecondSearchKeepsWhatTheFirstFound(t *testing.T) {
	p := must(Read(t.Context(), "../../examples/solve/problems/trains")).Problem()
	first := must(p.Solve(t.Context()))
	second, _, err := p.search(t.Context(), allTests, first, []synth.Option{synth.MaxSize(1)})
	if err != nil || second.Formula != first.Formula || second.Stop != synth.StopSize {
		t.Errorf("got %+v, %v", second, err)
	}
}

// drawConcept draws any threshold, also those that a search never tries.
func drawConcept(t *rapid.T, depth int) string {
	inner := func() string { return drawConcept(t, depth-1) }
	switch seeded.Below(t, 1+7*min(depth, 1), "form") {
	case 1:
		return "not " + inner()
	case 2:
		return "(" + inner() + " and " + drawConcept(t, 0) + ")"
	case 3:
		return "(" + inner() + " or A)"
	case 4:
		return "r some " + inner()
	case 5:
		return "r only " + inner()
	case 6:
		return "r min 2 " + inner()
	}
	return fmt.Sprintf("n some xsd:decimal[%s %d]", []string{"<", "<=", ">", ">="}[seeded.Below(t, 4, "order")], seeded.Below(t, 14, "bound")-1)
}

// Leaving out the cuts that are no boundaries, and the individuals that no label
// reaches, must lose no concept.
func TestNoPlantedConceptIsShorterThanTheMinimalOne(t *testing.T) {
	const individuals = 14
	testkit.Check(t, 40, func(t *rapid.T) bool {
		draw := func() string { return fmt.Sprint(seeded.Below(t, individuals, "individual")) }
		b := New().Class("A", draw(), draw())
		for range individuals {
			b.Role("r", draw(), draw()).Number("n", draw(), float64(seeded.Below(t, 12, "number")))
		}
		g := must(b.Build())
		text := drawConcept(t, 2)
		planted := must(g.Parse(text))
		s := must(g.Structure(t.Context(), planted))
		p := Learn(g)
		for _, name := range g.individuals[:min(8, len(g.individuals))] {
			if must(s.Truth(t.Context(), planted, structure.Assignment{"x": name})) == structure.True {
				p = p.Positive(name)
			} else {
				p = p.Negative(name)
			}
		}
		if err := checkNames(t.Context(), p); err != nil {
			t.Fatal(err)
		}
		length := must(p.Check(t.Context(), text)).Size
		r := must(p.Solve(t.Context(), synth.Workers(1)))
		if !r.Minimal || r.Size > length {
			t.Fatalf("%s has length %d, but got %+v", text, length, r)
		}
		found := must(g.ManchesterIRIs(r.Formula))
		if report := must(p.Check(t.Context(), found)); !report.Solves || report.Size != r.Size {
			t.Fatalf("%s of size %d reads back as %+v", found, r.Size, report)
		}
		return strings.Contains(found, "xsd")
	})
}

func FuzzParse(f *testing.F) {
	g := must(graphOf(f, zoo))
	f.Add(`not (A or <f:B>) and r min 2 r only (n some xsd:int[<= 1e3] or t value "\"") and A max 0 Thing`)
	f.Fuzz(func(t *testing.T, text string) {
		formula, err := g.Parse(text)
		if err != nil {
			return
		}
		written := must(g.Manchester(formula))
		if again := must(g.Manchester(must(g.Parse(must(g.ManchesterIRIs(formula)))))); again != written {
			t.Fatalf("%s reads back as %s", written, again)
		}
	})
}
