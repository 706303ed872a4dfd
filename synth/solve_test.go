package synth

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/folk-synth/folk/grammar"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth/internal/exact"
	"github.com/folk-synth/folk/synth/internal/portfolio"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/task"
	"github.com/folk-synth/folk/synth/internal/testkit"
	"pgregory.net/rapid"
)

var anyShape = testkit.Shape{Elements: 3, Examples: 6, SecondOrder: true, Weights: true, Tolerance: true}

var digraphs = logic.NewSignature().Relation("E", 2)

// labelledGraphs draws graphs on which a sentence is true and false by turns.
func labelledGraphs(t testing.TB, sentence string, count int, seed uint64) []*structure.Structure {
	e, err := logic.Parse(digraphs, sentence)
	if err != nil {
		t.Fatal(err)
	}
	random := rand.New(rand.NewPCG(seed, 0))
	var graphs []*structure.Structure
	for len(graphs) < count {
		b, nodes, density := structure.New(digraphs), strings.Split("abcdef", "")[:3+random.IntN(4)], random.Float64()
		for _, from := range nodes {
			for _, to := range nodes {
				if b.Elements(to); random.Float64() < density {
					b.Fact("E", from, to)
				}
			}
		}
		s, err := b.Build()
		if err != nil {
			t.Fatal(err)
		}
		if truth, _ := s.Truth(t.Context(), e, nil); int(truth) != len(graphs)%2 {
			graphs = append(graphs, s)
		}
	}
	return graphs
}

func separateByTurns(g *grammar.Grammar, graphs []*structure.Structure) SeparateProblem {
	p := Separate(g)
	for i, s := range graphs {
		if i%2 == 0 {
			p = p.Positive(s)
		} else {
			p = p.Negative(s)
		}
	}
	return p
}

const (
	transitive = "forall x. forall y. E(x, y) -> forall z. E(y, z) -> E(x, z)"
	hasKing    = "exists x. forall y. x = y or E(x, y) or exists z. E(x, z) and E(z, y)"
)

func learn(t testing.TB, sentence string, count int) SeparateProblem {
	return separateByTurns(grammar.FirstOrder(digraphs, "x", "y", "z"), labelledGraphs(t, sentence, count, 1))
}

// noise has labels that follow no rule, so its solutions are far too large to
// prove minimal.
func noise(t testing.TB) SeparateProblem {
	var graphs []*structure.Structure
	for i, s := range labelledGraphs(t, "exists x. E(x, x)", 500, 1) {
		if i%2 == 0 && s.Size(logic.DefaultSort) == 5 && s.Table("E").Len() < 20 && s.Table("E").Len() > 5 {
			graphs = append(graphs, s)
		}
	}
	return separateByTurns(grammar.FirstOrder(digraphs, "x", "y", "z"), graphs)
}

func solved(t testing.TB, p Problem, options ...Option) *Result {
	r, err := p.Solve(t.Context(), options...)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// The heuristics prove nothing, and the scheduler checks what they offer. Alone,
// they must still come upon most of the solutions that exist.
func TestHeuristicsFindSolutions(t *testing.T) {
	var solvable, found, minimal int
	rapid.Check(t, func(t *rapid.T) {
		c := testkit.Draw(t, anyShape)
		truth := runFor(t, 10e6, c.Task, task.Engine{Share: 100, Run: func(job *task.Job) {
			exact.Search(job, c.Task, &exact.Checkpoint{}, exact.Options{})
		}})
		guess := runFor(t, 8e6, c.Task, portfolio.Named(c.Task, "local", "fragments", "split")...)
		if guess.Refutation != nil || guess.LowerBound > 1 || guess.Found && (truth.Refutation != nil || guess.Cost < truth.LowerBound) {
			t.Fatalf("the heuristics give %+v, the exact search %+v\n%v", guess, truth, c.Grammar)
		}
		if truth.Found && c.Tolerance == 0 {
			if solvable++; guess.Found {
				found++
			}
			if guess.Cost == truth.Cost {
				minimal++
			}
		}
	})
	if t.Log(solvable, found, minimal); 4*minimal < 3*solvable {
		t.Errorf("of %d solvable problems the heuristics solved %d, and %d at the least size", solvable, found, minimal)
	}
}

func TestWorkersDoNotChangeTheAnswer(t *testing.T) {
	for _, p := range []SeparateProblem{learn(t, transitive, 30), learn(t, hasKing, 24)} {
		var trace []string
		for _, workers := range []int{1, 2, 7} {
			var steps []string
			r := solved(t, p, Workers(workers), Progress(func(r Result) { steps = append(steps, fmt.Sprint(r.Formula, r.LowerBound)) }))
			steps = append(slices.Compact(steps), fmt.Sprint(r.Formula, r.Stats.Classes))
			if trace == nil {
				trace = steps
			}
			if !r.Minimal || !slices.Equal(steps, trace) {
				t.Errorf("%d workers went through\n%q\nand one through\n%q", workers, steps, trace)
			}
		}
	}
}

func TestLimitsKeepWhatIsKnown(t *testing.T) {
	p := noise(t)
	if r := solved(t, p, MaxSize(9)); r.Status != Unknown || r.Stop != StopSize || r.LowerBound != 10 || r.Reason == "" {
		t.Errorf("size limit: %+v", r)
	}
	const limit = 200 << 10
	if r := solved(t, p, MaxMemory(limit)); r.Stop != StopMemory || r.Stats.PeakMemory > limit || r.Minimal {
		t.Errorf("memory limit: %+v", r)
	}
	first := solved(t, p, First())
	if report, err := p.Check(t.Context(), first.Formula); err != nil || !report.Solves || first.Stop != StopFirst || first.Minimal {
		t.Errorf("first solution: %+v, %v", first, err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	r, err := p.Solve(ctx, Progress(func(r Result) {
		if r.Status == Found {
			cancel()
		}
	}))
	if err != nil || r.Stop != StopCancelled || r.Size != first.Size || r.LowerBound < first.LowerBound {
		t.Errorf("cancelled at the first solution: %+v, %v", r, err)
	}
	expired, cancel := context.WithTimeout(t.Context(), 0)
	defer cancel()
	if r, err := p.Solve(expired); err != nil || r.Status != Unknown || r.Stop != StopTime {
		t.Errorf("expired context: %+v, %v", r, err)
	}
}

func TestSolvesShareGrammarAndStructures(t *testing.T) {
	g, graphs := grammar.FirstOrder(digraphs, "x", "y"), labelledGraphs(t, "forall x. exists y. E(x, y) and not E(y, x)", 16, 1)
	shared := separateByTurns(g, graphs)
	want := solved(t, shared)
	var group sync.WaitGroup
	for i := range 12 {
		group.Go(func() {
			p := []SeparateProblem{shared, shared.Positive(graphs[0]), separateByTurns(g, graphs)}[i%3]
			if r, err := p.Solve(t.Context(), Resume([]*Result{want, want, nil}[i%3])); err != nil || r.Size != want.Size || !r.Minimal || !g.Contains(r.Formula) {
				t.Errorf("got %+v, %v; want size %d", r, err, want.Size)
			}
		})
	}
	group.Wait()
}

// prefixes lists a problem with none of its examples, then with one more at a time.
func prefixes(p problem) []problem {
	all := []problem{p}
	for p.last != nil {
		p.last = p.last.previous
		all = append(all, p)
	}
	slices.Reverse(all)
	return all
}

func TestResumeAgreesWithFreshSolves(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		c := testkit.Draw(rt, anyShape)
		options := []Option{MaxSize(10), Tolerate(c.Tolerance)}
		var resumed *Result
		for _, p := range prefixes(restate(c)) {
			fresh := solved(t, p, options...)
			resumed = solved(t, p, append(options, Resume(resumed))...)
			// A refutation may come before the size limit in one run and not in the other.
			refuted := fresh.Status == Unrealizable || resumed.Status == Unrealizable
			sameAnswer := (fresh.Status == Found) == (resumed.Status == Found) && fresh.Size == resumed.Size && fresh.Minimal == resumed.Minimal
			if !sameAnswer || !refuted && fresh.LowerBound != resumed.LowerBound {
				rt.Fatalf("fresh: %+v\nresumed: %+v\n%v", fresh, resumed, c.Grammar)
			}
		}
	})
}

func TestResumeRefusesAnotherProblem(t *testing.T) {
	p := learn(t, "exists x. E(x, x)", 4)
	r := solved(t, p)
	for name, c := range map[string]struct {
		problem Problem
		options []Option
	}{
		"fewer examples":   {prefixes(p.problem)[2], []Option{Resume(r)}},
		"rebuilt":          {learn(t, "exists x. E(x, x)", 4), []Option{Resume(r)}},
		"other tolerance":  {p, []Option{Resume(r), Tolerate(1)}},
		"made by the user": {p, []Option{Resume(&Result{LowerBound: 99})}},
	} {
		if _, err := c.problem.Solve(t.Context(), c.options...); err == nil {
			t.Errorf("%s: no error", name)
		}
	}
}

// Without examples two problems have the same steps. The bound of the first is 4,
// and each of the others has a smaller solution.
func TestResumeRefusesOtherVariablesAndAnotherGrammar(t *testing.T) {
	sig := logic.NewSignature().Relation("P", 1).Variable("x").Variable("y")
	g, err := grammar.Parse(sig, "S ::= P(y) | not not P(x)")
	if err != nil {
		t.Fatal(err)
	}
	r := solved(t, Query(g, "x"))
	for name, p := range map[string]Problem{
		"another variable": Query(g, "y"), "one more variable": Query(g, "x", "y"), "another grammar": Query(g.Extend("S ::= P(x)"), "x"),
	} {
		if got, err := p.Solve(t.Context(), Resume(r)); err == nil || !strings.Contains(err.Error(), "not of this problem") {
			t.Errorf("%s: got %v, %v", name, got, err)
		}
	}
}

// The first run rules out the small tree, since its error costs more than the large
// tree. The new examples make it the cheapest. The exact search runs alone, as a
// heuristic would find that tree and hide a false bound.
func TestResumeTriesAgainWhatTheOldCostRuledOut(t *testing.T) {
	g, err := grammar.Parse(tinySig, "S ::= mark(x) | not not not not edge(x, x)")
	if err != nil {
		t.Fatal(err)
	}
	s, err := structure.New(tinySig).Fact("edge", "a", "a").Fact("mark", "b").Fact("mark", "c").Build()
	if err != nil {
		t.Fatal(err)
	}
	const penalty = 9
	p := Query(g, "x").Partial(s, []Tuple{{"a"}}, nil)
	first, more := solved(t, p, Penalty(penalty)), p.Partial(s, []Tuple{{"b"}, {"c"}}, nil)
	settings, _ := newSettings([]Option{Penalty(penalty)})
	whole, err := more.task(t.Context(), settings)
	if err != nil {
		t.Fatal(err)
	}
	next, err := more.resume(first, whole.Objective)
	if err != nil {
		t.Fatal(err)
	}
	state := runFor(t, 1e7, whole, task.Engine{Share: 100, Run: func(job *task.Job) {
		exact.Search(job, whole, &next.carried.Exact, exact.Options{})
	}})
	if state.Stop != sched.Settled || state.Cost != 2+penalty {
		t.Errorf("got %+v, want mark(x) with one error", state)
	}
}

// meaning spells the values of e on every example and tuple.
func meaning(t rapid.TB, c testkit.Case, e *logic.Expr) string {
	inputs, err := portfolio.EveryInput(c.Task)
	if err != nil {
		t.Fatalf("%v", err)
	}
	ev, err := structure.NewEvaluator(e, c.Free...)
	var values []int
	for i := 0; i < len(inputs) && err == nil; i++ {
		var value int
		value, err = ev.Eval(context.Background(), c.Examples[inputs[i].Example], inputs[i].Tuple...)
		values = append(values, value)
	}
	if err != nil {
		t.Fatalf("%v", err)
	}
	return fmt.Sprint(values)
}

func checkSolutions(t *rapid.T, c testkit.Case) {
	levels := c.Trees(1200)
	var all []string
	smallest := map[string]int{}
	for cost, level := range levels {
		var texts []string
		for _, e := range level {
			if c.Solves(e) && c.Task.Grammar.Cost(e) == cost {
				texts, smallest[meaning(t, c, e)] = append(texts, e.String()), cmp.Or(smallest[meaning(t, c, e)], cost)
			}
		}
		all = append(all, slices.Compact(slices.Sorted(slices.Values(texts)))...)
	}
	p, options := restate(c), []Option{MaxSize(max(1, len(levels)-1)), Tolerate(c.Tolerance)}
	var got []string
	for e, err := range p.Solutions(context.Background(), options...) {
		if err != nil {
			t.Fatalf("%v\n%v", err, c.Grammar)
		}
		got = append(got, e.String())
	}
	if !slices.Equal(got, all) {
		t.Fatalf("got %q\nwant %q\n%v", got, all, c.Grammar)
	}
	for e, err := range p.Solutions(context.Background(), append(options, Distinct())...) {
		if err != nil || smallest[meaning(t, c, e)] != c.Task.Grammar.Cost(e) {
			t.Fatalf("%v is not the first of its meaning (%v)\n%v", e, err, c.Grammar)
		}
		delete(smallest, meaning(t, c, e))
	}
	if len(smallest) > 0 {
		t.Fatalf("meanings were left out: %v\n%v", smallest, c.Grammar)
	}
}

func TestSolutionsAgreeWithBruteForce(t *testing.T) {
	shape := testkit.Shape{Elements: 2, Examples: 3, SecondOrder: true, Weights: true, Tolerance: true}
	t.Run("without definitions", rapid.MakeCheck(func(t *rapid.T) { checkSolutions(t, testkit.Draw(t, shape)) }))
	t.Run("with definitions", rapid.MakeCheck(func(t *rapid.T) { checkSolutions(t, testkit.DrawWithDefinitions(t, shape)) }))
}

func TestSolutionsEnd(t *testing.T) {
	graphs := labelledGraphs(t, "exists x. E(x, x)", 2, 1)
	finite, err := grammar.Parse(digraphs, "S ::= A | A or A\nA ::= exists x. E(x, x) | false")
	if err != nil {
		t.Fatal(err)
	}
	count := 0
	for _, err := range separateByTurns(finite, graphs).Solutions(t.Context()) {
		if count++; err != nil {
			t.Fatal(err)
		}
	}
	if count != 4 {
		t.Errorf("the finite language gave %d solutions, want 4", count)
	}

	endless := separateByTurns(grammar.FirstOrder(digraphs, "x"), graphs)
	for _, err := range endless.Solutions(t.Context()) {
		if err != nil {
			t.Error(err)
		}
		break // yielding again would panic
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var last error
	for _, last = range endless.Solutions(ctx) {
		cancel()
	}
	if !errors.Is(last, context.Canceled) {
		t.Errorf("after cancellation the sequence ended with %v", last)
	}
	for _, last = range endless.Solutions(t.Context(), MaxMemory(4<<20)) {
		count++
	}
	if !errors.Is(last, ErrLimit) {
		t.Errorf("at the memory limit the sequence ended with %v", last)
	}
}

func TestCheckNamesEachFailure(t *testing.T) {
	g := grammar.Positive(pointedSignature, "x")
	loop, edge := pointed(t, "", "00"), pointed(t, "1", "01")
	for _, c := range []struct {
		problem   problem
		candidate string
		inGrammar bool
		want      string
	}{
		{Separate(g).Positive(loop).Negative(edge).problem, "E(s, s)", true, "[]"},
		{Separate(g).Positive(loop).Negative(edge).problem, "not E(s, s)", false, "[false instead of true on #0 true instead of false on #1]"},
		{Separate(g).Negative(edge).problem, "R(f(f(s)))", true, "[undefined instead of false on #0]"},
		{Separate(g).Implies(loop, edge).problem, "E(s, s)", true, "[false instead of true on #1, which #0 implies]"},
		{Query(g, "x").Example(edge, Tuple{"0"}).problem, "R(x)", true, "[false instead of true on #0 with [x:0]]"},
		{Term(grammar.ConditionalTerms(pointedSignature, "")).Example(edge, "0").problem, "f(s)", true, "[1 instead of 0 on #0]"},
	} {
		e, err := logic.Parse(g.Signature(), c.candidate)
		if err != nil {
			t.Fatal(err)
		}
		r, err := c.problem.Check(t.Context(), e)
		if err != nil || fmt.Sprint(r.Failures) != c.want || r.InGrammar != c.inGrammar || r.Solves != (c.inGrammar && c.want == "[]") {
			t.Errorf("%s: got %+v, %v; want %s", c.candidate, r, err, c.want)
		}
	}
}

func TestMistakesAreReported(t *testing.T) {
	g, s := grammar.FirstOrder(pointedSignature, "x"), pointed(t, "", "01")
	crowd := structure.New(digraphs)
	for i := range 3000 {
		crowd.Elements(fmt.Sprint(i))
	}
	large, _ := crowd.Build()
	second, _ := grammar.Parse(digraphs.RelationVariable("P", 1), "S ::= exists P. exists x. P(x)")
	doubling := func(times int) SeparateProblem {
		var rules strings.Builder
		for i := range times {
			fmt.Fprintf(&rules, "S%d ::= S%d and S%[2]d\n", i, i+1)
		}
		g, _ := grammar.Parse(digraphs, fmt.Sprintf("%sS%d ::= true", &rules, times))
		return Separate(g)
	}
	for want, c := range map[string]struct {
		problem Problem
		option  Option
	}{
		"grammar is nil":                    {problem: SeparateProblem{}},
		"grammar: E is listed twice":        {problem: Separate(grammar.FirstOrder(digraphs, "E"))},
		"example #1: a structure is nil":    {problem: Separate(g).Positive(s, nil)},
		"does not interpret R":              {problem: Separate(g).Positive(large)},
		"asks for a term":                   {problem: Term(g)},
		"asks for a formula":                {problem: Separate(grammar.ConditionalTerms(pointedSignature, ""))},
		`"y" is no declared`:                {problem: Query(g, "y")},
		"x is listed twice":                 {problem: Query(g, "x", "x")},
		"2 elements for 1 answer":           {problem: Query(g, "x").Example(s, Tuple{"0", "1"})},
		`"7" is outside the domain`:         {problem: Query(g, "x").Partial(s, nil, []Tuple{{"7"}})},
		`the output "7" is outside`:         {problem: Term(grammar.ConditionalTerms(pointedSignature, "")).Example(s, "7")},
		"use fewer variables":               {problem: Separate(grammar.Sentences(digraphs, 6)).Implies(large, large)},
		"label fewer":                       {problem: Query(grammar.FirstOrder(digraphs, "x", "y"), "x", "y").Example(large)},
		"more than 1048576 interpretations": {problem: Separate(second).Positive(large)},
		"smallest tree is larger":           {problem: doubling(30)},
		"a part whose smallest tree":        {problem: doubling(70)}, // its size overflows
		"size limit must":                   {Separate(g), MaxSize(0)},
		"memory limit must":                 {Separate(g), MaxMemory(-1)},
		"workers must":                      {Separate(g), Workers(0)},
		"errors must not":                   {Separate(g), Tolerate(-1)},
	} {
		if _, err := c.problem.Solve(t.Context(), c.option); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got the error %v, want one with %q", err, want)
		}
	}
}

func TestWrongOfferIsAnError(t *testing.T) {
	c, err := learn(t, transitive, 2).task(context.Background(), &settings{})
	if err != nil {
		t.Fatal(err)
	}
	config := sched.Config[*logic.Expr]{Memory: DefaultMemory, Verify: c.Verify}
	state, err := sched.Run(t.Context(), config, task.Engine{Share: 100, Run: func(job *task.Job) { job.Offer(logic.True(), 1) }})
	if err == nil || state.Found {
		t.Errorf("got %+v, %v", state, err)
	}
}
