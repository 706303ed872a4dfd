package portfolio

import (
	"context"
	"math/bits"
	"strings"
	"testing"

	"github.com/folk-synth/folk/grammar"
	"github.com/folk-synth/folk/internal/operator"
	"github.com/folk-synth/folk/internal/seeded"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth/internal/objective"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/task"
	"github.com/folk-synth/folk/synth/internal/testkit"
	"pgregory.net/rapid"
)

func TestMain(m *testing.M) { seeded.Main(m) }

type state = sched.State[*logic.Expr]

func run(t rapid.TB, c *task.Task, work int64, engines ...task.Engine) state {
	config := sched.Config[*logic.Expr]{Memory: 1 << 30, Work: work, LowerBound: 1, Verify: c.Verify}
	if !c.Priced() {
		config.MaxCost = c.MaxSize
	}
	got, err := sched.Run(context.Background(), config, engines...)
	if err != nil {
		t.Fatalf("%v\n%v", err, c.Source)
	}
	return got
}

// draw draws a case from all that the library takes, with any kind of objective.
func draw(t *rapid.T) testkit.Case {
	shape := testkit.Shape{Elements: 2, Examples: 6, SecondOrder: true, Weights: true}
	var c testkit.Case
	if seeded.Below(t, 4, "definitions") == 0 {
		c = testkit.DrawWithDefinitions(t, shape)
	} else {
		c = testkit.Draw(t, shape)
	}
	if seeded.Below(t, 3, "counting") == 0 {
		c = c.WithCounting(t)
	}
	o := objective.Objective{MaxSize: []int{0, 0, 3, 6}[seeded.Below(t, 4, "size limit")]}
	priced := o.WithPenalties(1+seeded.Below(t, 4, "false positive"), 1+seeded.Below(t, 4, "false negative"))
	tolerance := seeded.Below(t, 4, "tolerance")
	c.Objective = []objective.Objective{o, o.Tolerating(tolerance), priced, priced, priced.Tolerating(tolerance)}[seeded.Below(t, 5, "objective")]
	return c
}

// brute returns the least cost and the least loss among small trees, and whether
// no other tree costs less.
func brute(c testkit.Case) (cost, loss int, final bool) {
	cost, loss = sched.Unbounded, objective.Unlimited
	levels := c.Trees(600)
	for _, level := range levels {
		for _, e := range level {
			score, err := c.Score(context.Background(), e)
			if err != nil {
				continue
			}
			loss = min(loss, task.Loss(score.Faults))
			if score.Solves {
				cost = min(cost, score.Cost)
			}
		}
	}
	return cost, loss, cost <= len(levels)
}

// An engine that is added to the table is thereby tested alone, on all that it declares.
func TestEachEngineAloneAgreesWithBruteForce(t *testing.T) {
	proofs := map[string]int{}
	testkit.Check(t, 40, func(t *rapid.T) bool {
		c := draw(t)
		cost, loss, final := brute(c)
		runs := map[string][]task.Engine{"all": Engines(c.Task, &Carried{}), "by automata": ByAutomata(c.Task)}
		for _, e := range entries {
			runs[e.name] = Named(c.Task, e.name)
		}
		for name, engines := range runs {
			got := run(t, c.Task, 5e6, engines...)
			solvable := cost < sched.Unbounded
			if solvable && (got.Refutation != nil || got.LowerBound > cost) || got.Floor > loss || final && got.Found && got.Cost < cost {
				t.Fatalf("%s gives %+v, but a tree costs %d and one loses %d under %+v\n%v", name, got, cost, loss, c.Objective, c.Grammar)
			}
			if got.Stop == sched.Settled && c.Priced() || got.Floor > 0 {
				proofs[name]++
			}
		}
		return final
	})
	for _, name := range []string{"all", "by automata", "floor"} {
		if seeded.Full() && proofs[name] < 10 {
			t.Errorf("%s proved something of the errors in only %d cases", name, proofs[name])
		}
	}
}

func graph(t *testing.T, sig *logic.Signature, edges string) *structure.Structure {
	b := structure.New(sig).Elements("a", "b", "c")
	for edge := range strings.FieldsSeq(edges) {
		b.Fact("E", edge[:1], edge[1:])
	}
	if sig.Lookup("k") != nil {
		b.Const("k", "a")
	}
	s, err := b.Build()
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func pair(t *testing.T, rules, positive, negative string) *task.Task {
	sig := logic.NewSignature().Relation("E", 2).Constant("k").Variable("x").Variable("y")
	g, err := grammar.Parse(sig, rules)
	if err != nil {
		t.Fatal(err)
	}
	c := testkit.NewCase(g, task.Separate)
	c.Examples = []*structure.Structure{graph(t, sig, positive), graph(t, sig, negative)}
	c.Demands = []task.Demand{{Example: 0, Want: 1}, {Example: 1}}
	return c.Task
}

// Without its unknown operator this grammar has no solution, which is what an
// engine that skipped the operator would claim.
func TestNoClaimAboutAnOperatorThatNoEngineDeclares(t *testing.T) {
	c := pair(t, "S ::= exists x. E(x, x)", "ab", "")
	if got := run(t, c, 1e8, Engines(c, &Carried{})...); got.Refutation == nil {
		t.Fatalf("the known operators give %+v", got)
	}
	known := operator.In(operator.Atom, operator.Connective, operator.Quantifier, operator.Definition)
	c.Grammar.Operators = c.Grammar.Operators.With(logic.Kind(bits.Len32(uint32(known))))
	for _, engines := range [][]task.Engine{Engines(c, &Carried{}), ByAutomata(c)} {
		if got := run(t, c, 1e8, engines...); got.Refutation != nil || got.LowerBound > 1 || got.Stop != sched.Exhausted {
			t.Errorf("got %+v", got)
		}
	}
	if complete, err := List(t.Context(), c, Listing{Limits: sched.Limits{Memory: 1 << 30}, Cost: 1}, nil); complete || err != nil {
		t.Errorf("the list is complete: %v, %v", complete, err)
	}
}

func TestARefutationNamesWhatWouldHelp(t *testing.T) {
	for want, c := range map[string]*task.Task{
		"with negation the":                  pair(t, "S ::= exists x. S | E(x, x)", "", "aa"),
		"with equality the":                  pair(t, "S ::= exists x. S | exists y. S | S and S | not S | E(x, y)", "aa bb cc", "ab bc ca"),
		"with the signature's constants the": pair(t, "S ::= exists x. S | not S | E(x, x)", "aa", "bb"),
		"with one more variable the":         pair(t, "S ::= exists x. S | not S | E(T, T)\nT ::= x | k", "bc", ""),
		"examples; if a label may be wrong":  pair(t, "S ::= exists x. S | not S | E(x, x)", "bb", "cc"),
	} {
		got := Explain(t.Context(), c, sched.Limits{Memory: 1 << 30}, run(t, c, 1e8, Engines(c, &Carried{})...))
		if !strings.Contains(got.Reason, want) {
			t.Errorf("got %q, want %q in it", got.Reason, want)
		}
	}
}

// Either example alone has a solution, which no run finds without memory.
func TestAnUndecidedRunDoesNotShrinkAConflict(t *testing.T) {
	c := pair(t, "S ::= exists x. S | not S | E(x, x)", "bb", "cc")
	got := Explain(t.Context(), c, sched.Limits{Memory: 1}, run(t, c, 1e8, Engines(c, &Carried{})...))
	if len(got.Examples) != 2 {
		t.Errorf("got the conflict %v", got.Examples)
	}
}
