package guarded_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/folk-synth/folk/grammar"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth"
)

func TestGraphsBeyondDenseTables(t *testing.T) {
	n := newNetwork(2, 2)
	s := n.build(t, rand.New(rand.NewPCG(1, 0)), synth.MaxElements+1)
	concepts, general := grammar.Concepts(n.signature, "x", 2), grammar.FirstOrder(n.signature, "x", "y")
	planted := parse(t, concepts, "exists y. r0(x, y) and C1(y)")

	r, err := labelled(t, concepts, s, planted, 100).Solve(t.Context())
	if err != nil || !r.Minimal || !r.Formula.Equal(planted) {
		t.Errorf("concepts: got %v, %v", r, err)
	}
	r, err = labelled(t, general, s, planted, 100).Solve(t.Context())
	if err != nil || r.Size != planted.Size() || r.LowerBound > 1 || r.Stop != synth.StopExhausted {
		t.Errorf("a general grammar: got %+v, %v", r, err)
	}
	_, err = labelled(t, concepts, s, planted, 100).Solve(t.Context(), synth.ByAutomata())
	if err == nil || !strings.Contains(err.Error(), "the limit is 65535") {
		t.Errorf("by automata: got the error %v", err)
	}
	_, err = synth.Query(general, "x", "y").Partial(s, nil, nil).Solve(t.Context())
	if err == nil || !strings.Contains(err.Error(), "the limit is 65535") {
		t.Errorf("two columns: got the error %v", err)
	}
}

// twoAndThree has an element a with two successors, and b with three.
func twoAndThree(t *testing.T, count int) synth.QueryProblem {
	sig := logic.NewSignature().Relation("r", 2)
	s, err := structure.New(sig).Fact("r", "a", "1").Fact("r", "a", "2").Fact("r", "b", "1").Fact("r", "b", "2").Fact("r", "b", "3").Build()
	if err != nil {
		t.Fatal(err)
	}
	return synth.Query(grammar.Concepts(sig, "x", count), "x").Partial(s, []synth.Tuple{{"a"}}, []synth.Tuple{{"b"}})
}

func TestARefutationNamesBisimilarElements(t *testing.T) {
	r, err := twoAndThree(t, 1).Solve(t.Context())
	if err != nil || r.Status != synth.Unrealizable || !strings.Contains(r.Reason, `"a" is wanted and "b" is not`) {
		t.Errorf("got %v, %v", r, err)
	}
}

func TestSolutionsAreListedByLength(t *testing.T) {
	var got []string
	for e, err := range twoAndThree(t, 2).Solutions(t.Context(), synth.MaxSize(5)) {
		if err != nil {
			break
		}
		got = append(got, e.String())
	}
	want := []string{"not exists>=3 y. r(x, y) and true", "not exists>=3 y. r(x, y) and not false"}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestRunsRepeatAndResume(t *testing.T) {
	n := newNetwork(2, 3)
	g, s := grammar.Concepts(n.signature, "x", 2), n.build(t, rand.New(rand.NewPCG(1, 0)), 500)
	p := labelled(t, g, s, parse(t, g, "C0(x) or exists y. r0(x, y) and (C1(y) and not C2(y))"), 16)
	solve := func(p synth.QueryProblem, options ...synth.Option) *synth.Result {
		r, err := p.Solve(t.Context(), options...)
		if err != nil || !r.Minimal {
			t.Fatalf("got %v, %v", r, err)
		}
		return r
	}
	alone, together := solve(p, synth.Workers(1)), solve(p, synth.Workers(4))
	if fmt.Sprint(alone.Formula, alone.Stats.Classes) != fmt.Sprint(together.Formula, together.Stats.Classes) {
		t.Errorf("one worker: %+v\nfour: %+v", alone, together)
	}
	more := p.Partial(n.build(t, rand.New(rand.NewPCG(2, 0)), 50), []synth.Tuple{{"0"}}, nil)
	if fresh, resumed := solve(more), solve(more, synth.Resume(alone)); fresh.Size != resumed.Size {
		t.Errorf("fresh: %v\nresumed: %v", fresh, resumed)
	}
}

func TestDistinctSolutionsComeToAnEnd(t *testing.T) {
	sig := logic.NewSignature().Relation("P", 1).Relation("Q", 1).Variable("x")
	b := structure.New(sig).Fact("P", "p").Fact("Q", "q").Fact("P", "both").Fact("Q", "both")
	for i := range 200 { // enough for the guarded engines to run alone
		b.Elements(fmt.Sprint(i))
	}
	s, err := b.Build()
	if err != nil {
		t.Fatal(err)
	}
	g, err := grammar.Parse(sig, "S ::= P(x) | Q(x) | not S | S and S")
	if err != nil {
		t.Fatal(err)
	}
	for _, g := range []*grammar.Grammar{g, g.WeighByRule()} {
		problem, count := synth.Query(g, "x").Partial(s, []synth.Tuple{{"p"}}, []synth.Tuple{{"0"}}), 0
		for _, err := range problem.Solutions(t.Context(), synth.Distinct(), synth.MaxMemory(1<<22)) {
			if err != nil {
				t.Fatal(err)
			}
			count++
		}
		if count != 4 {
			t.Errorf("got %d meanings, but the labels leave q and both open", count)
		}
	}
}
