package synth

import (
	"context"
	"errors"
	"testing"

	"github.com/folk-synth/folk/grammar"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth/internal/automata"
	"github.com/folk-synth/folk/synth/internal/portfolio"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/task"
	"github.com/folk-synth/folk/synth/internal/testkit"
	"github.com/folk-synth/folk/synth/paper"
	"pgregory.net/rapid"
)

// runFor runs engines for a fixed amount of work, so that tests do not depend on
// the speed of the machine.
func runFor(t rapid.TB, work int64, c *task.Task, engines ...task.Engine) sched.State[*logic.Expr] {
	config := sched.Config[*logic.Expr]{Memory: DefaultMemory, Work: work, Verify: c.Verify}
	state, err := sched.Run(context.Background(), config, engines...)
	if err != nil {
		t.Fatalf("%v", err)
	}
	return state
}

// checkRoutes requires that nothing one route proves is contradicted by another
// route or by brute force. It returns the outcome of the automata route.
func checkRoutes(t *rapid.T, c testkit.Case) string {
	const work = 20_000_000
	routes := map[string]sched.State[*logic.Expr]{
		"automata":       runFor(t, work, c.Task, portfolio.ByAutomata(c.Task)...),
		"added examples": runFor(t, work/4, c.Task, refiner(c.Task)),
		"default":        runFor(t, work, c.Task, portfolio.Engines(c.Task, &portfolio.Carried{})...),
	}
	cost, found := c.BruteForce(1500)
	routes["brute force"] = sched.State[*logic.Expr]{Found: found, Cost: cost, LowerBound: cost}
	for prover, proof := range routes {
		for finder, find := range routes {
			if find.Found && (proof.Refutation != nil || proof.LowerBound > find.Cost) {
				t.Fatalf("%s finds %v of cost %d, but %s has %+v, for\n%v", finder, find.Best, find.Cost, prover, proof, c.Grammar)
			}
		}
	}
	switch state := routes["automata"]; {
	case state.Stop != sched.Settled:
		return "open"
	case state.Found:
		return "found"
	}
	return "unrealizable"
}

func checkRoutesOn(t *testing.T, draw func(*rapid.T) testkit.Case) {
	outcomes := map[string]int{}
	rapid.Check(t, func(t *rapid.T) { outcomes[checkRoutes(t, draw(t))]++ })
	if t.Log(outcomes); outcomes["found"] == 0 || outcomes["unrealizable"] == 0 || outcomes["open"] > outcomes["found"] {
		t.Error("the automata route settled too little")
	}
}

func TestRoutesAgreeWithoutDefinitions(t *testing.T) {
	checkRoutesOn(t, func(t *rapid.T) testkit.Case {
		return testkit.Draw(t, testkit.Shape{Elements: 2, Examples: 4, SecondOrder: true, Weights: true, Tolerance: true})
	})
}

func TestRoutesAgreeWithDefinitions(t *testing.T) {
	sig := logic.NewSignature("u").Relation("E", 2).Relation("R", 1).Function("f", 1).Constant("c").
		Variable("x").Variable("y").RelationVariable("P", 1).RelationVariable("Q", 1).FunctionVariable("g", 1)
	checkRoutesOn(t, func(t *rapid.T) testkit.Case {
		some := func(n int, alternatives ...string) []string {
			return rapid.Permutation(alternatives).Draw(t, "alternatives")[:n]
		}
		b, kind := grammar.New(sig), rapid.SampledFrom([]task.Kind{task.Separate, task.Query, task.Term}).Draw(t, "kind")
		if kind == task.Term {
			b.Rule("Start", "let g(x) = T in U").Rule("U", "g(c)").
				Rule("U", some(1, "g(U)", "f(U)", "let g(x) = T in U", "let P(x) = B in ite(P(c), U, f(U))")...)
		} else {
			b.Rule("Start", some(1, "let P(x) = B in S", "let P(x) = B; Q(x) = P(f(x)) in S", "let g(x) = T in let P(x) = R(g(x)) in S")...).
				Rule("S", "P(x)", "P(c)").Rule("S", some(2, "not S", "exists x. S", "forall x. S", "let P(x) = B in S", "Q(c)")...)
		}
		b.Rule("B", "R(x)", "P(f(x))").Rule("B", some(2, "B or B", "B and B", "not B", "x = c", "exists y. E(x, y) and P(y)", "Q(x)")...)
		b.Rule("T", "x", "g(f(x))").Rule("T", some(2, "f(T)", "g(T)", "c", "ite(R(x), T, T)", "ite(x = c, x, T)")...)
		g, err := b.Build()
		if err != nil {
			t.Fatal(err)
		}
		return testkit.Label(t, g, kind, testkit.Shape{Elements: 3, Examples: 3, Tolerance: true})
	})
}

// pointed builds a graph from pairs of one-letter nodes. It starts at node 0,
// and the marked nodes satisfy R. Each node's last edge is also its f.
func pointed(t testing.TB, marked string, edges ...string) *structure.Structure {
	b, next := structure.New(pointedSignature).Const("s", "0"), map[string]string{}
	for _, edge := range edges {
		b.Fact("E", edge[:1], edge[1:])
		next[edge[:1]] = edge[1:]
	}
	for from, to := range next {
		b.Maps("f", from, to)
	}
	for _, node := range marked {
		b.Fact("R", string(node))
	}
	s, err := b.Build()
	if err != nil {
		t.Fatal(err)
	}
	return s
}

var pointedSignature = logic.NewSignature().Relation("E", 2).Relation("R", 1).Function("f", 1).Constant("s").
	RelationVariable("P", 1).FunctionVariable("g", 1)

func overPointed(t testing.TB, rules string) *grammar.Grammar {
	g, err := grammar.Parse(pointedSignature, rules)
	if err != nil {
		t.Fatal(err)
	}
	return g
}

const (
	modalRules = `S ::= let P(x) = B in P(s)
		B ::= B and B | B or B | R(x) | not R(x) | P(x) | exists y. E(x, y) and P(y) | forall y. E(x, y) -> P(y)`
	recursiveRules = `S ::= let g(x) = T in g(s)
		T ::= x | g(f(x)) | ite(R(x), T, T) | ite(R(f(x)), T, T)`
)

// Both grammars are infinite, so only the two-way conversion can refute.
func TestTwoWayConversionDecides(t *testing.T) {
	modal, recursive := overPointed(t, modalRules), overPointed(t, recursiveRules)
	reaches, loops := pointed(t, "2", "01", "12", "22"), pointed(t, "2", "01", "10", "22")
	for name, c := range map[string]struct {
		problem Problem
		want    string
	}{
		"reachability": {Separate(modal).Positive(reaches).Negative(loops), "let P(x) = R(x) or exists y. E(x, y) and P(y) in P(s)"},
		// A least fixed point cannot say that a path goes on for ever.
		"endless path": {Separate(modal).Positive(loops).Negative(pointed(t, "2", "01", "22")), ""},
		"first mark":   {Term(recursive).Example(reaches, "2"), "let g(x) = ite(R(x), x, g(f(x))) in g(s)"},
		// Nodes 1 and 2 both have a mark and a marked successor, so g stops at 1 if at all.
		"second mark": {Term(recursive).Example(pointed(t, "12", "01", "12", "22"), "2"), ""},
	} {
		for _, option := range []Option{ByAutomata(), nil} {
			r, err := c.problem.Solve(t.Context(), option)
			switch {
			case err != nil:
				t.Errorf("%s: %v", name, err)
			case c.want == "" && (r.Status != Unrealizable || len(r.Conflict) == 0):
				t.Errorf("%s: %+v", name, r)
			case c.want != "" && (!r.Minimal || r.Size != sizeOf(t, c.want)):
				t.Errorf("%s: %+v, want %s", name, r, c.want)
			}
		}
	}
}

func sizeOf(t *testing.T, text string) int {
	e, err := logic.Parse(pointedSignature, text)
	if err != nil {
		t.Fatal(err)
	}
	return e.Size()
}

// cycles is far beyond the automata route.
func cycles(t testing.TB, rules string) SeparateProblem {
	return Separate(overPointed(t, rules)).
		Positive(pointed(t, "0", "01", "12", "23", "34", "45", "50")).
		Negative(pointed(t, "0", "01", "12", "23", "34", "45", "56", "60"))
}

const (
	openRules = `S ::= S and S | S or S | not S | exists x. S | exists y. S | exists z. S | E(T, T) | R(T)
		T ::= x | y | z`
	openRulesWithLet = "Start ::= let P(x) = S in S\n" + openRules + "\nS ::= P(T)"
)

func TestAutomataRouteHonoursLimits(t *testing.T) {
	cancelled, cancel := context.WithCancel(t.Context())
	defer cancel()
	p := cycles(t, openRules)
	for stop, option := range map[Stop]Option{
		StopSize:   MaxSize(7),
		StopMemory: MaxMemory(24 << 20),
		StopCancelled: Progress(func(r Result) {
			if r.LowerBound > 5 {
				cancel()
			}
		}),
	} {
		ctx := t.Context()
		if stop == StopCancelled {
			ctx = cancelled
		}
		r, err := p.Solve(ctx, ByAutomata(), option)
		if err != nil || r.Status != Unknown || r.Stop != stop || r.LowerBound < 4 || stop == StopSize && r.LowerBound != 8 {
			t.Errorf("%v: %+v, %v", stop, r, err)
		}
	}
}

func TestTwoWayEngineGivesUpQuietly(t *testing.T) {
	c, err := cycles(t, openRulesWithLet).task(context.Background(), &settings{})
	if err != nil {
		t.Fatal(err)
	}
	const memory = 16 << 20
	others := task.Engine{Memory: 7, Run: func(*task.Job) {}}
	state, err := sched.Run(t.Context(), sched.Config[*logic.Expr]{Memory: memory, Verify: c.Verify}, refiner(c), others)
	if err != nil || state.Stop != sched.Exhausted || state.PeakMemory > memory/8 {
		t.Errorf("%+v, %v", state, err)
	}
}

func TestAutomatonOfTooLargeAnExample(t *testing.T) {
	p := Separate(overPointed(t, "S ::= exists g. g(s) = s")).Positive(pointed(t, "0123456"))
	if _, err := p.Automaton(); !errors.Is(err, paper.ErrTooLarge) {
		t.Errorf("got %v", err)
	}
	if r, err := p.Solve(t.Context(), ByAutomata()); err != nil || r.Stop != StopExhausted {
		t.Errorf("%+v, %v", r, err)
	}
}

func TestAutomatonAcceptsExactlyTheSolutions(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		c := testkit.Draw(t, testkit.Shape{Elements: 3, Examples: 2, Tolerance: true})
		a, err := restate(c).Automaton(Tolerate(c.Tolerance))
		if err != nil {
			t.Fatal(err)
		}
		for _, level := range c.Trees(500) {
			for i := 0; i < len(level); i += 1 + len(level)/4 {
				if got, err := a.Accepts(context.Background(), level[i].Tree()); err != nil || got != c.Solves(level[i]) {
					t.Fatalf("%v: %v, %v", level[i], got, err)
				}
			}
		}
	})
}

// BenchmarkRoutes times the default route and the automata route on problems
// that both finish.
func BenchmarkRoutes(b *testing.B) {
	sig := logic.NewSignature().Relation("E", 2)
	graph := func(edges ...string) *structure.Structure {
		builder := structure.New(sig)
		for _, edge := range edges {
			builder.Fact("E", edge[:1], edge[1:]).Fact("E", edge[1:], edge[:1])
		}
		s, err := builder.Build()
		if err != nil {
			b.Fatal(err)
		}
		return s
	}
	three := grammar.FirstOrder(sig, "x", "y", "z")
	for _, c := range []struct {
		name    string
		problem Problem
	}{
		{"triangle", Separate(three).
			Positive(graph("01", "12", "20", "23", "34", "45"), graph("01", "12", "23", "34", "45", "50", "02")).
			Negative(graph("01", "12", "23", "34", "40"), graph("01", "12", "23", "34", "45", "50", "03"))},
		{"branching", Separate(three).
			Positive(graph("01", "12", "23", "34", "45", "50"), graph("01", "12", "23", "30")).
			Negative(graph("01", "12", "23", "34", "45"), graph("01", "12", "23", "30", "04"))},
		{"two steps", Query(three, "x", "y").Example(graph("01", "12", "23"),
			Tuple{"0", "0"}, Tuple{"1", "1"}, Tuple{"2", "2"}, Tuple{"3", "3"}, Tuple{"0", "2"}, Tuple{"2", "0"}, Tuple{"1", "3"}, Tuple{"3", "1"})},
		{"indistinguishable", Separate(grammar.FirstOrder(sig, "x", "y")).
			Positive(graph("01", "12", "23", "34", "45", "50")).Negative(graph("01", "12", "20", "34", "45", "53"))},
	} {
		for i, route := range []Option{nil, ByAutomata()} {
			b.Run(c.name+"/"+[]string{"default", "automata"}[i], func(b *testing.B) {
				for b.Loop() {
					if r, err := c.problem.Solve(b.Context(), route, Workers(1)); err != nil || r.Stop != StopSettled {
						b.Fatalf("%+v, %v", r, err)
					}
				}
			})
		}
	}
}

func refiner(t *task.Task) task.Engine {
	return task.Engine{Share: automata.EagerShare, Run: func(job *task.Job) { automata.Refine(job, t) }}
}

func TestRoutesAgreeOnCounting(t *testing.T) {
	checkRoutesOn(t, func(t *rapid.T) testkit.Case {
		return testkit.Draw(t, testkit.Shape{Elements: 3, Examples: 3, Tolerance: true}).WithCounting(t)
	})
}
