package guarded_test

import (
	"math/rand/v2"
	"testing"

	"pgregory.net/rapid"

	"github.com/folk-synth/folk/grammar"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth/internal/enumerate"
	"github.com/folk-synth/folk/synth/internal/guarded"
	"github.com/folk-synth/folk/synth/internal/portfolio"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/task"
	"github.com/folk-synth/folk/synth/internal/testkit"
)

// tinyTask has four or five elements in all, so that the oracle can list every meaning.
func tinyTask(r *rand.Rand) *task.Task {
	kind, sizes := task.Query, [][]int{{4}, {5}, {2, 2}, {3, 1}}[r.IntN(4)]
	if r.IntN(5) == 0 {
		kind, sizes = task.Separate, [][]int{{2, 2}, {2, 1, 1}, {3, 2}}[r.IntN(3)]
	}
	g := randomGrammar(r, kind)
	if r.IntN(2) == 0 {
		g = g.WeighByRule()
	}
	var examples []*structure.Structure
	for _, size := range sizes {
		examples = append(examples, randomGraph(r, size, 3*r.Float64()))
	}
	t := newTask(g, examples...)
	label(r, t)
	t.Objective = randomObjective(r)
	return t
}

func settled(state sched.State[*logic.Expr]) bool { return state.Stop == sched.Settled }

func TestTheExactSearchAloneAgreesWithBruteForce(t *testing.T) {
	refuted := 0
	testkit.Check(t, 95, func(t *rapid.T) bool {
		problem := tinyTask(random(t))
		want, _ := optimum(problem)
		state := run(t, problem, 100_000_000, "guarded exact")
		if state.Refutation != nil {
			refuted++
			want, _ = optimum(problem.Restrict(state.Refutation.Examples))
		}
		if want >= 0 && (state.Refutation != nil || state.LowerBound > want) {
			t.Fatalf("got %+v, want cost %d\n%v", state, want, problem.Source)
		}
		return settled(state)
	})
	if refuted < 5 {
		t.Errorf("only %d tasks were refuted", refuted)
	}
}

// Runs that are cut short by work or memory hand one checkpoint on, while labels are added.
func TestCutShortAndResumedAgreesWithOneRun(t *testing.T) {
	const runs = 4
	testkit.Check(t, 60, func(t *rapid.T) bool {
		r := random(t)
		problem := tinyTask(r)
		problem.MaxSize = r.IntN(2) * r.IntN(20)
		want := run(t, problem, 5_000_000, "guarded exact")
		var at enumerate.Checkpoint
		var state sched.State[*logic.Expr]
		for i := range runs + 1 {
			part := *problem
			config := sched.Config[*logic.Expr]{Memory: 256 << 20, Work: 5_000_000, Verify: part.Verify}
			if i < runs {
				part.Demands = part.Demands[:(i+1)*len(part.Demands)/runs]
				config.Memory, config.Work = 1<<(10+r.IntN(10)), 1<<(12+r.IntN(8))
			}
			search := guarded.Recognize(&part)
			if search == nil {
				return false
			}
			var err error
			exact := task.Engine{Share: 5, Run: func(job *task.Job) { search.Enumerate(job, &at) }}
			state, err = sched.Run(t.Context(), config, exact, task.Engine{Share: 5, Run: search.Bisimulate})
			if err != nil || want.Found && (state.Refutation != nil || state.LowerBound > want.Cost) {
				t.Fatalf("run %d: got %+v, %v; want cost %d\n%v", i, state, err, want.Cost, problem.Source)
			}
		}
		return settled(state)
	})
}

func TestBisimulationAloneAgreesWithBruteForce(t *testing.T) {
	testkit.Check(t, 75, func(t *rapid.T) bool {
		var problem *task.Task
		var state sched.State[*logic.Expr]
		// Most tasks give it nothing to claim.
		for r, tries := random(t), 0; tries < 30 && state.Floor == 0 && state.Refutation == nil; tries++ {
			problem = tinyTask(r)
			state = run(t, problem, 100_000_000, "bisimulation")
		}
		if state.Refutation != nil {
			problem = problem.Restrict(state.Refutation.Examples)
		}
		cost, loss := optimum(problem)
		if state.Floor > loss || state.Refutation != nil && cost >= 0 {
			t.Fatalf("got %+v, but a formula has loss %d\n%v", state, loss, problem.Source)
		}
		return state.Floor > 0 || state.Refutation != nil
	})
}

// With every connective and quantifier, any union of classes is a formula.
func TestTheFloorIsReachedInAFullGrammar(t *testing.T) {
	sig := logic.NewSignature().Relation("r", 2).Variable("x").Variable("y")
	testkit.Check(t, 30, func(t *rapid.T) bool {
		r := random(t)
		problem := newTask(grammar.Concepts(sig, "x", r.IntN(2)), randomGraph(r, 4, 3*r.Float64()))
		label(r, problem)
		problem.Objective = problem.WithPenalties(1+r.IntN(3), 1+r.IntN(3))
		_, loss := optimum(problem)
		if floor := run(t, problem, 100_000_000, "bisimulation").Floor; floor != loss {
			t.Fatalf("got the floor %d, want %d", floor, loss)
		}
		return loss > 0
	})
}

func TestGuardedAndDenseMeaningsAgree(t *testing.T) {
	testkit.Check(t, 75, func(t *rapid.T) bool {
		r := random(t)
		kind, count := task.Query, 1+r.IntN(2)
		if r.IntN(4) == 0 {
			kind, count = task.Separate, 4
		}
		var examples []*structure.Structure
		for range count {
			examples = append(examples, randomGraph(r, 2+r.IntN(12/count), 0.5+1.5*r.Float64()))
		}
		problem := newTask(randomGrammar(r, kind), examples...)
		for len(portfolio.Named(problem, "exact", "guarded exact")) < 2 {
			problem = newTask(randomGrammar(r, kind), examples...)
		}
		label(r, problem)
		problem.Demands = problem.Demands[:min(len(problem.Demands), 6)]
		sparse, dense := run(t, problem, 30_000_000, "guarded exact"), run(t, problem, 30_000_000, "exact")
		for _, pair := range [][2]sched.State[*logic.Expr]{{sparse, dense}, {dense, sparse}} {
			if pair[0].Found && (pair[1].Refutation != nil || pair[1].LowerBound > pair[0].Cost) {
				t.Fatalf("guarded: %+v\ndense: %+v\n%v", sparse, dense, problem.Source)
			}
		}
		return settled(sparse) && settled(dense)
	})
}

// Layers here are several words long, and levels several batches.
func TestTheExactSearchReachesPlantedConcepts(t *testing.T) {
	g := grammar.Concepts(signature, "x", 2)
	for seed, text := range []string{
		"exists y. r(x, y) and not exists>=2 x. s(y, x) and A(x)",
		"exists>=2 y. s(x, y) and (B(y) or not A(y))",
		"forall y. r(x, y) -> A(y) or exists x. r(y, x) and B(x)",
	} {
		r := rand.New(rand.NewPCG(uint64(seed), 0))
		problem, planted := newTask(g, randomGraph(r, 150, 2), randomGraph(r, 100, 3)), parse(t, g, text)
		label(r, problem)
		plant(problem, planted)
		want, _ := g.Cost(planted)
		if state := run(t, problem, 500_000_000, "guarded exact"); !settled(state) || state.Cost != want {
			t.Errorf("%s: got %+v, want cost %d", text, state, want)
		}
	}
}

// Each is the only way to its answer, and looks like one that the search may skip.
func TestWhatLooksRedundantIsTried(t *testing.T) {
	s, _ := structure.New(signature).Fact("A", "0").Fact("A", "1").Fact("B", "0").Fact("r", "0", "1").Fact("s", "2", "2").Build()
	for text, want := range map[string]struct {
		formula string
		cost    int
	}{
		"X ::= A(x) | false | exists>=2 y. r(x, y)":                             {"false", 4},
		"X ::= Y and Z\nY ::= false | not B(x)\nZ ::= A(x) | exists y. r(x, y)": {"A(x) and not B(x)", 6},
		"X ::= X -> X | B(x) | exists y. r(y, x)":                               {"(exists y. r(y, x)) -> B(x)", 7},
	} {
		g, _ := grammar.Parse(signature, text)
		if want.formula == "false" {
			g = g.Weigh("false", 9)
		}
		problem := newTask(g, s)
		for element := range 3 {
			problem.Demands = append(problem.Demands, task.Demand{Tuple: []int{element}})
		}
		plant(problem, parse(t, g, want.formula))
		if state := run(t, problem, 1_000_000, "guarded exact"); !settled(state) || state.Cost != want.cost {
			t.Errorf("%s: got %+v, want cost %d", text, state, want.cost)
		}
	}
}

func TestRecognize(t *testing.T) {
	const more = "\nY ::= A(y) | Y and Y"
	large := randomGraph(rand.New(rand.NewPCG(1, 0)), 200, 1)
	for text, whole := range map[string]bool{
		"X ::= exists y. G and Y\nG ::= r(x, y) | s(y, x)" + more:       true,
		"X ::= forall y. Y or not G\nG ::= r(x, y) | s(y, x)" + more:    true,
		"X ::= B(V) | exists y. r(V, y)\nV ::= x":                       true,
		"X ::= B(x) | exists y. r(V, y)\nV ::= x | y":                   false,
		"X ::= exists y. r(x, y) and B(V)\nV ::= x | y":                 false,
		"X ::= exists y. G and Y\nG ::= r(x, y) | true" + more:          false,
		"X ::= forall y. G or Y\nG ::= not r(x, y) | B(y)" + more:       false,
		"X ::= exists y. Z\nZ ::= r(x, y) and Y | Y" + more:             false,
		"X ::= exists y. r(x, y) and Y\nY ::= A(y) | B(x)":              false,
		"X ::= exists y. r(x, y) and Y\nY ::= A(y) | s(x, y)":           false,
		"X ::= exists y. r(x, y) and Y\nY ::= A(y) | x = y":             false,
		"X ::= A(x) | exists y. r(x, y) or Y" + more:                    false,
		"X ::= A(x) | exists y. r(x, y) -> Y" + more:                    false,
		"X ::= A(x) | exists y. not r(x, y) and Y" + more:               false,
		"X ::= A(x) | forall y. r(x, y) and Y" + more:                   false,
		"X ::= A(x) | forall y. Y -> r(x, y)" + more:                    false,
		"X ::= A(x) | forall y. r(x, y)":                                false,
		"X ::= A(x) | exists x. r(x, x) and X":                          false,
		"X ::= A(x) | exists y. r(x, y) and exists z. s(y, z) and X":    false,
		"X ::= A(x) | exists y. r(x, y) and exists x. s(y, x) and X":    true,
		"X ::= A(x) | exists y. r(x, y) and exists y. s(x, y) and true": false,
	} {
		g, err := grammar.Parse(signature, text)
		if err != nil {
			t.Fatal(err)
		}
		if search := guarded.Recognize(newTask(g, large)); search == nil || search.Whole() != whole {
			t.Errorf("%s: got %+v, want whole to be %v", text, search, whole)
		}
	}
}

// Not even a label that contradicts itself is refuted, and the run ends with the part.
func TestAPartProvesNothing(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 0))
	g := grammar.FirstOrder(signature, "x", "y")
	problem := newTask(g, randomGraph(r, 200, 1))
	label(r, problem)
	for text, found := range map[string]bool{"exists y. r(x, y) and A(y)": true, "exists y. r(x, y) and s(y, x)": false} {
		plant(problem, parse(t, g, text))
		if !found {
			problem.Demands = append(problem.Demands, problem.Demands[0])
			problem.Demands[0].Want ^= 1
		}
		state := run(t, problem, 50_000_000, "bisimulation", "guarded exact", "guarded local")
		if state.Found != found || state.LowerBound > 1 || state.Refutation != nil || found && state.Work >= 50_000_000 {
			t.Errorf("%s: got %+v", text, state)
		}
		problem.Demands = problem.Demands[1:]
	}
}

func TestCountsAreSpelledWithEquality(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 0))
	g, _ := grammar.Parse(signature, `
		S ::= S and S | S or S | not S | r(x, V) | A(V) | V = V | exists y. S | forall z. S | forall w. S
		V ::= y | z | w`)
	problem := newTask(g, randomGraph(r, 60, 4))
	label(r, problem)
	plant(problem, parse(t, problem.Source, "exists>=3 y. r(x, y) and not A(y)"))
	if state := run(t, problem, 100_000_000, "guarded exact"); state.Cost != 19 || state.LowerBound > 1 {
		t.Errorf("got %+v", state)
	}
}

func TestAConflictHasMoreErrorsThanAreTolerated(t *testing.T) {
	g, _ := grammar.Parse(signature, "Closed ::= exists x. X\nX ::= A(x) | not X | exists y. r(x, y)")
	s, _ := structure.New(signature).Fact("A", "0").Build()
	for tolerance := range 3 {
		problem := newTask(g, s, s, s, s, s, s)
		problem.Tolerance = tolerance
		for example := range problem.Examples {
			problem.Demands = append(problem.Demands, task.Demand{Example: example, Want: example % 2})
		}
		state := run(t, problem, 1_000_000, "bisimulation")
		if state.Refutation == nil {
			t.Fatalf("tolerating %d: got %+v", tolerance, state)
		}
		if cost, _ := optimum(problem.Restrict(state.Refutation.Examples)); cost >= 0 {
			t.Errorf("tolerating %d, the examples %v have a solution", tolerance, state.Refutation.Examples)
		}
	}
}

// No element has two neighbours, so the quantifier is false, at a cost of 4.
func TestALeafStandsInForAQuantifierOnlyAtNoMoreCost(t *testing.T) {
	g, _ := grammar.Parse(signature, "X ::= A(x) | false | exists>=2 y. r(x, y)")
	s, _ := structure.New(signature).Fact("A", "0").Fact("r", "0", "1").Build()
	for _, weight := range []int{3, 4, 5} {
		problem := newTask(g.Weigh("false", weight), s)
		problem.Demands = []task.Demand{{Tuple: []int{0}}}
		if state := run(t, problem, 1_000_000, "guarded exact"); !settled(state) || state.Cost != min(weight, 4) {
			t.Errorf("false weighs %d: got %+v", weight, state)
		}
	}
}

// Read as a quantifier over elements, that over relations would have none to choose from.
func TestAQuantifierOverRelationsIsNotGuarded(t *testing.T) {
	g, err := grammar.Parse(signature.RelationVariable("P", 1), "Closed ::= false | exists P. true")
	if err != nil {
		t.Fatal(err)
	}
	s, _ := structure.New(signature).Elements("0").Build()
	problem := newTask(g.WeighByRule(), s)
	problem.Demands = []task.Demand{{Want: 1}}
	if state := run(t, problem, 1_000_000, "bisimulation", "guarded exact"); state.Refutation != nil {
		t.Errorf("got %+v", state)
	}
}

// The engines read only the demands, and would be the only ones to run.
func TestATaskWithImplicationsIsNotGuarded(t *testing.T) {
	g, _ := grammar.Parse(signature, "Closed ::= exists x. X\nX ::= A(x) | not X")
	r := rand.New(rand.NewPCG(1, 0))
	problem := newTask(g, randomGraph(r, 200, 1), randomGraph(r, 2, 1))
	if guarded.Recognize(problem) == nil {
		t.Fatal("it is not guarded without them either")
	}
	problem.Implications = []task.Implication{{If: 0, Then: 1}}
	if search := guarded.Recognize(problem); search != nil {
		t.Errorf("got %+v", search)
	}
}
