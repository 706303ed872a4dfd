package game

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/folk-synth/folk/grammar"
	"github.com/folk-synth/folk/internal/container"
	"github.com/folk-synth/folk/internal/rtg"
	"github.com/folk-synth/folk/internal/seeded"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth/internal/exact"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/task"
	"github.com/folk-synth/folk/synth/internal/testkit"
	"pgregory.net/rapid"
)

func TestNeverRefutesWhatTheSearchSolves(t *testing.T) {
	var refuted, confirmed tally
	rapid.Check(t, func(t *rapid.T) {
		c := testkit.Draw(t, testkit.Shape{Elements: 3, Examples: 5, SecondOrder: true, Weights: true, Tolerance: true})
		outcome := Play(&counter{}, plenty, c.Task)
		if outcome.Separator != nil && (!c.Solves(outcome.Separator) || !c.Grammar.Contains(outcome.Separator)) {
			t.Fatalf("%v is no solution\n%s", outcome.Separator, describe(c))
		}
		if !refuted.count(outcome.Refutation != nil) {
			return
		}
		c.Task = c.Restrict(outcome.Refutation.Examples)
		config := sched.Config[*logic.Expr]{Memory: plenty, Work: 20e6, First: true, Verify: c.Verify}
		state, err := sched.Run(context.Background(), config, task.Engine{Share: 100, Run: func(job *task.Job) {
			exact.Search(job, c.Task, &exact.Checkpoint{}, exact.Options{})
		}})
		if _, found := c.BruteForce(500); err != nil || found || state.Found {
			t.Fatalf("%q, but the search gives %v, %v\n%s", outcome.Refutation.Reason, state.Best, err, describe(c))
		}
		confirmed.count(state.Refutation != nil)
	})
	refuted.require(t, "were refuted", 20)
	confirmed.require(t, "that were refuted were saturated too", 50)
}

// withDefinitions turns the second-order quantifiers of a drawn grammar into
// definitions, and adds a start symbol that defines both names.
func withDefinitions(t *rapid.T, sig *logic.Signature, sort string) *grammar.Grammar {
	rules := testkit.Grammar(t, sig, sort, true).String()
	rules = regexp.MustCompile(`(forall|exists) P\.`).ReplaceAllString(rules, "let P(x) = U in")
	rules = regexp.MustCompile(`(forall|exists) g\.`).ReplaceAllString(rules, "let g(x) = Tu in")
	start := "S"
	if sort != "" {
		start = "T" + sort
	}
	heads := []string{"let P(x) = U in ", "let P(x) = U in let P(x) = S in ", "let g(x) = Tu in ", "let g(x) = Tu in let P(x) = S in "}
	head := rapid.SampledFrom(heads).Draw(t, "definitions")
	calls := "\nS ::= P(Tu) | P(c)\nU ::= P(x) | P(Tu) | U or U | R(" + map[string]string{"u": "x", "v": "d"}[sig.Lookup("R").Args()[0]] + ")\nTu ::= x"
	if strings.Contains(head, "g") {
		calls += " | g(Tu)"
	}
	g, err := grammar.Parse(sig, "Z ::= "+head+start+"\n"+rules+calls)
	if err != nil {
		t.Fatal(err)
	}
	return g
}

// plant relabels a case by a random tree of its grammar, which it returns. It
// returns nil if it hits on no well-formed tree.
func plant(t *rapid.T, c testkit.Case) *logic.Expr {
	seed := rapid.Uint64().Draw(t, "tree")
	nonterminals := c.Task.Grammar.Nonterminals
	var derive func(n, room int) *logic.Expr
	derive = func(n, room int) *logic.Expr {
		rules := slices.DeleteFunc(slices.Clone(nonterminals[n].Rules), func(r *rtg.Rule) bool {
			least := r.Cost
			for _, child := range r.Children {
				least += nonterminals[child].MinCost
			}
			return least > max(room, nonterminals[n].MinCost)
		})
		seed = container.Mix(seed, 0)
		rule := rules[seed%uint64(len(rules))]
		var operands []*logic.Expr
		for _, child := range rule.Children {
			operands = append(operands, derive(child, (room-1)*2/(1+len(rule.Children))))
		}
		return rule.Op.With(operands...)
	}
	var best *logic.Expr
	var bestDemands []task.Demand
	bestScore := -1
	for try := 0; try < 150 && len(nonterminals[0].Rules) > 0; try++ {
		e := derive(0, 6+try/4)
		ev, err := structure.NewEvaluator(e, c.Free...)
		if err != nil {
			continue
		}
		var demands []task.Demand
		values := map[int]bool{}
		for _, d := range c.Demands {
			if d.Want, err = ev.Eval(context.Background(), c.Examples[d.Example], d.Tuple...); err == nil && d.Want >= 0 {
				demands, values[d.Want] = append(demands, d), true
			}
		}
		// Large trees with several values ask the most of the game.
		if score := 1000*min(2, len(values)) + e.Size(); score > bestScore {
			best, bestDemands, bestScore = e, demands, score
		}
	}
	c.Demands = bestDemands
	all := c.Implications
	c.Implications = nil
	for _, i := range all {
		if c.Implications = append(c.Implications, i); best == nil || !c.Solves(best) {
			c.Implications = c.Implications[:len(c.Implications)-1]
		}
	}
	return best
}

// Each argument is tried alone, since in a prover the first to settle a pair hides
// the others.
func checkPlanted(t *rapid.T, c testkit.Case) bool {
	e := plant(t, c)
	if e == nil {
		return false
	}
	m := proverOf(c.Task)
	arguments := []func() Outcome{m.byIsomorphism, m.byReach, m.byDuels, m.byTypes}
	switch {
	case m.lang.threshold > 0:
		arguments = []func() Outcome{func() Outcome { return Play(&counter{}, plenty, c.Task) }}
	case c.Kind == task.Term:
		arguments = append(arguments[:2], m.byTermDuels)
	case m.lang.defines:
		arguments = arguments[:3]
	}
	for _, argument := range arguments {
		if r := argument().Refutation; r != nil {
			t.Fatalf("%q, but %v is a solution\n%s", r.Reason, e, describe(c))
		}
	}
	duels := &pairwise{prover: proverOf(c.Task), roots: map[int]matrix{}, typeMisses: maxMisses, duelMisses: maxMisses}
	if c.Kind != task.Term && m.lang.threshold == 0 && duels.chase(func(int) int { return 0 }, duels.linked).chain != nil {
		t.Fatalf("a duel is lost, but %v is a solution\n%s", e, describe(c))
	}
	return len(c.Demands) > 0
}

func TestNeverRefutesAPlantedSolution(t *testing.T) {
	var planted tally
	rapid.Check(t, func(t *rapid.T) {
		planted.count(checkPlanted(t, testkit.Draw(t, testkit.Shape{Elements: 3, Examples: 6})))
	})
	planted.require(t, "had a planted solution", 60)
}

func TestNeverRefutesAPlantedCount(t *testing.T) {
	var planted tally
	rapid.Check(t, func(t *rapid.T) {
		planted.count(checkPlanted(t, testkit.Draw(t, testkit.Shape{Elements: 4, Examples: 8}).WithCounting(t)))
	})
	planted.require(t, "had a planted solution", 60)
}

func TestTypesCountUpToTheThreshold(t *testing.T) {
	for threshold, refuted := range map[int]bool{3: true, 4: false} {
		g, err := grammar.Parse(graphs, fmt.Sprintf("S ::= exists>=%d x. S | not S | E(x, x)", threshold))
		if err != nil {
			t.Fatal(err)
		}
		if r := Play(&counter{}, plenty, pairOf(g, cycles(t, 3), cycles(t, 4))).Refutation; (r != nil) != refuted {
			t.Errorf("counting to %d gives %+v", threshold, r)
		}
	}
}

func drawWithDefinitions(t *rapid.T) testkit.Case {
	kind := rapid.SampledFrom([]task.Kind{task.Separate, task.Query, task.Term}).Draw(t, "kind")
	g := withDefinitions(t, testkit.Signature(t), map[task.Kind]string{task.Term: "u"}[kind])
	return testkit.Label(t, g, kind, testkit.Shape{Elements: 3, Examples: 5})
}

func TestNeverRefutesAPlantedDefinition(t *testing.T) {
	var planted, refuted tally
	rapid.Check(t, func(t *rapid.T) {
		c := drawWithDefinitions(t)
		outcome := Play(&counter{}, plenty, c.Task)
		refuted.count(outcome.Refutation != nil && !outcome.Isomorphic)
		planted.count(checkPlanted(t, c))
	})
	planted.require(t, "had a planted solution", 50)
	refuted.require(t, "were refuted by a game under random labels", 5)
}

// Random grammars seldom rest on these cases alone.
func TestNeverRefutesRareSolutions(t *testing.T) {
	sig := graphs.Constant("c").RelationVariable("P", 1).FunctionVariable("g", 1)
	for _, c := range []struct{ name, sentence, target string }{
		{"only the second branch reads c", "exists x. E(x, ite(false, x, c))", "b"},
		{"a relation is false where a function diverges", "let g(x) = ite(E(x, x), x, g(x)) in let P(x) = g(x) = x in exists x. P(x)", "a"},
		{"only a parameter reads the edge", "let P(x) = E(x, x) in exists y. P(y)", "a"},
		{"a count over a definition", "let P(x) = not E(x, x) in not exists>=2 y. P(y)", "a"},
	} {
		g, errRules := grammar.Parse(sig, "S ::= "+c.sentence)
		positive, errPositive := structure.New(sig).Const("c", "b").Fact("E", "a", c.target).Build()
		negative, errNegative := structure.New(sig).Const("c", "b").Elements("a").Build()
		if err := errors.Join(errRules, errPositive, errNegative); err != nil {
			t.Fatal(err)
		}
		problem := pairOf(g, positive, negative)
		if err := problem.Verify(t.Context(), g.Rules()[0].Right, huge); err != nil {
			t.Fatal(err)
		}
		if r := Play(&counter{}, plenty, problem).Refutation; r != nil {
			t.Errorf("%s: %s", c.name, r.Reason)
		}
		if floor, _ := proverOf(problem).floor(); floor > 0 {
			t.Errorf("%s: the floor is %d", c.name, floor)
		}
	}
}

// A stingy meter refuses one request for memory, and if lasting all that follow it.
type stingy struct {
	counter
	requests, refused int
	lasting           bool
}

func (s *stingy) TryReserve(bytes int64) bool {
	if bytes <= 0 {
		return s.counter.TryReserve(bytes)
	}
	s.requests++
	refuses := s.requests == s.refused || s.lasting && s.requests > s.refused
	return !refuses && s.counter.TryReserve(bytes)
}

// underRefusals runs a check with all the memory that it asks for, and then with a
// refusal at each of its requests, or at a spread of them if they are many.
func underRefusals(check func(*stingy)) {
	const most = 20
	full := stingy{refused: -1}
	check(&full)
	for refused := 1; refused <= full.requests; refused += 1 + full.requests/most {
		check(&stingy{refused: refused})
		check(&stingy{refused: refused, lasting: true})
	}
}

// A table that was cut short must not be taken for a complete one.
func TestRefusedMemoryProvesNothingFalse(t *testing.T) {
	var planted tally
	rapid.Check(t, func(t *rapid.T) {
		c := testkit.Draw(t, testkit.Shape{Elements: 3, Examples: 4})
		switch seeded.Below(t, 4, "logic") {
		case 0:
			c = drawWithDefinitions(t)
		case 1:
			c = c.WithCounting(t)
		}
		e := plant(t, c)
		if !planted.count(e != nil) {
			return
		}
		underRefusals(func(meter *stingy) {
			outcome := Play(meter, plenty, c.Task)
			if outcome.Refutation != nil || outcome.Separator != nil && !c.Solves(outcome.Separator) || meter.held != 0 {
				t.Fatalf("%+v after %+v, but %v is a solution\n%s", outcome, meter, e, describe(c))
			}
		})
	})
	planted.require(t, "had a planted solution", 50)
}

// A planted tree loses only the labels that are changed afterwards. With copies of
// the examples, the floor often reaches that loss.
func TestFloorStaysBelowAPlantedLoss(t *testing.T) {
	var reached tally
	rapid.Check(t, func(t *rapid.T) {
		c := testkit.Draw(t, testkit.Shape{Elements: 3, Examples: 3})
		if seeded.Below(t, 4, "counts") == 0 {
			c = c.WithCounting(t)
		}
		e := plant(t, c)
		if e == nil {
			return
		}
		copies := slices.Clone(c.Demands)
		for i := range copies {
			d, values := &copies[i], 2
			if c.Kind == task.Term {
				values = c.Examples[d.Example].Size(e.Sort())
			}
			d.Example, d.Want = d.Example+len(c.Examples), seeded.Below(t, values, "label")
		}
		c.Examples, c.Demands = slices.Repeat(c.Examples, 2), append(c.Demands, copies...)
		c = c.WithPrices(t)
		faults, err := c.Faults(context.Background(), e)
		if err != nil {
			t.Fatal(err)
		}
		highest := 0
		underRefusals(func(meter *stingy) {
			if m := newProver(newBudget(meter, plenty), newLanguage(c.Task), c.Task); m != nil {
				m.limit = tiers[0]
				floor, _ := m.floor()
				highest = max(highest, floor)
			}
		})
		if highest > task.Loss(faults) {
			t.Fatalf("the floor is %d, but %v loses %d under %+v\n%s", highest, e, task.Loss(faults), c.Objective, describe(c))
		}
		reached.count(highest > 0 && highest == task.Loss(faults))
	})
	reached.require(t, "had a floor that is reached", 20)
}

// The search for isomorphisms can run out of work after it has matched the examples,
// and before it has matched their outputs.
func TestUnmatchedOutputsAreNoLoss(t *testing.T) {
	const copies = 30
	sig := graphs.Constant("c")
	g, errRules := grammar.Parse(sig, "T ::= c")
	s, errExample := structure.New(sig).Const("c", "a").Build()
	if err := errors.Join(errRules, errExample); err != nil {
		t.Fatal(err)
	}
	c := testkit.NewCase(g, task.Term)
	for example := range copies {
		c.Examples, c.Demands = append(c.Examples, s), append(c.Demands, task.Demand{Example: example})
	}
	for limit, skipped := 1, true; skipped; limit *= 2 {
		m := proverOf(c.Task)
		m.limit = limit
		if floor, _ := m.floor(); floor > 0 {
			t.Errorf("in a tier of %d the floor is %d, but c is always right", limit, floor)
		}
		skipped = m.skipped
	}
}

// All nodes of a cycle are alike, so two of these tuples are wrong, in one example.
func TestFloorCountsLabelsAndNotTuples(t *testing.T) {
	for byTuple, loss := range map[bool]int{false: 1, true: 2} {
		c := testkit.NewCase(grammar.FirstOrder(graphs, "x"), task.Query)
		c.Free, c.Examples = []*logic.Decl{c.Signature.Lookup("x")}, []*structure.Structure{cycles(t, 4)}
		c.Tolerance, c.ByTuple = 1, byTuple
		for node := range 4 {
			c.Demands = append(c.Demands, task.Demand{Tuple: []int{node}, Want: node % 2})
		}
		state := beside(t, c.Task, false, func(job *task.Job) { ProveFloor(job, c.Task) })
		if state.Floor > loss || (state.Refutation != nil) != (loss > c.Tolerance) {
			t.Errorf("by tuple: %v; got %+v", byTuple, state)
		}
	}
}
