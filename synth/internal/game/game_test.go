package game

import (
	"flag"
	"fmt"
	"math/bits"
	"slices"
	"testing"

	"github.com/folk-synth/folk/grammar"
	"github.com/folk-synth/folk/internal/seeded"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth/internal/exact"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/task"
	"github.com/folk-synth/folk/synth/internal/testkit"
	"pgregory.net/rapid"
)

// For the long mode, pass -rapid.checks=10000.
func TestMain(m *testing.M) {
	if err := flag.Set("rapid.checks", "300"); err != nil {
		panic(err)
	}
	seeded.Main(m)
}

// A counter is a meter without a scheduler.
type counter struct{ work, held, peak int64 }

func (c *counter) Spend(units int) { c.work += int64(units) }

func (c *counter) TryReserve(bytes int64) bool {
	c.held += bytes
	c.peak = max(c.peak, c.held)
	return true
}

const plenty = 1 << 30

func proverOf(t *task.Task) *prover {
	return newProver(newBudget(&counter{}, plenty), newLanguage(t), t)
}

func describe(c testkit.Case) string {
	return fmt.Sprintf("%v\ndemands %v, implications %v, tolerance %d", c.Grammar, c.Demands, c.Implications, c.Tolerance)
}

// A tally counts the cases in which a test had something to check.
type tally struct{ cases, hits int }

func (n *tally) count(hit bool) bool {
	if n.cases++; hit {
		n.hits++
	}
	return hit
}

func (n *tally) require(t *testing.T, what string, percent int) {
	t.Helper()
	t.Logf("%d of %d cases %s", n.hits, n.cases, what)
	if n.cases >= 100 && 100*n.hits < percent*n.cases {
		t.Errorf("fewer than %d%% of the cases %s", percent, what)
	}
}

func TestSettlesEveryGrammarClosedUnderAndAndOr(t *testing.T) {
	presets := []func(*logic.Signature, ...string) *grammar.Grammar{grammar.FirstOrder, grammar.Existential, grammar.Universal, grammar.Positive}
	var separated tally
	rapid.Check(t, func(t *rapid.T) {
		sig, kind := testkit.Signature(t), rapid.SampledFrom([]task.Kind{task.Separate, task.Query}).Draw(t, "kind")
		if rapid.Bool().Draw(t, "relational") {
			sig = logic.NewSignature(sig.Sorts()...).Declare(sig.Decls(logic.Relation, logic.Variable)...)
		}
		g := rapid.SampledFrom(presets).Draw(t, "preset")(sig, []string{"x", "y", "z"}[:rapid.IntRange(1, 3).Draw(t, "variables")]...)
		c := testkit.Label(t, g, kind, testkit.Shape{Elements: 3, Examples: 5})
		outcome := Play(&counter{}, plenty, c.Task)
		if separated.count(outcome.Refutation == nil) && (outcome.Separator == nil || !c.Solves(outcome.Separator)) {
			t.Fatalf("no refutation, and %v is no solution\n%s", outcome.Separator, describe(c))
		}
	})
	separated.require(t, "had a separator", 25)
}

func TestTypesAgreeWithDuels(t *testing.T) {
	var linked tally
	rapid.Check(t, func(t *rapid.T) {
		c := testkit.NewCase(grammar.FirstOrder(graphs, []string{"x", "y", "z"}[:rapid.IntRange(1, 3).Draw(t, "variables")]...), task.Separate)
		for want := range 2 {
			c.Examples = append(c.Examples, cycles(t, rapid.SliceOfN(rapid.IntRange(2, 5), 1, 2).Draw(t, "cycles")...))
			c.Demands = append(c.Demands, task.Demand{Example: want, Want: want})
		}
		duels := &pairwise{prover: proverOf(c.Task), typeMisses: maxMisses, duelMisses: maxMisses}
		if byTypes := linked.count(proverOf(c.Task).byTypes().Refutation != nil); byTypes != duels.linked(0, 1) {
			t.Fatalf("the types say %v, and the duel does not", byTypes)
		}
	})
	linked.require(t, "were equivalent", 20)
}

var graphs = logic.NewSignature().Relation("E", 2)

// cycles returns the union of undirected cycles.
func cycles(t rapid.TB, lengths ...int) *structure.Structure {
	b := structure.New(graphs)
	for i, n := range lengths {
		for j := range n {
			u, v := fmt.Sprint(i, "_", j), fmt.Sprint(i, "_", (j+1)%n)
			b.Fact("E", u, v).Fact("E", v, u)
		}
	}
	s, err := b.Build()
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func pairOf(g *grammar.Grammar, positive, negative *structure.Structure) *task.Task {
	c := testkit.NewCase(g, task.Separate)
	c.Examples, c.Demands = []*structure.Structure{positive, negative}, []task.Demand{{Example: 0, Want: 1}, {Example: 1}}
	return c.Task
}

// Every node of these graphs looks alike, so only the search tells them apart.
func TestIsomorphismOfRegularGraphs(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		lengths := rapid.SliceOfN(rapid.IntRange(3, 6), 1, 3)
		a := lengths.Draw(t, "a")
		b := rapid.OneOf(lengths, rapid.Permutation(a), rapid.Just([]int{a[0] + a[len(a)-1]})).Draw(t, "b")
		got := proverOf(pairOf(grammar.FirstOrder(graphs), cycles(t, a...), cycles(t, b...))).byIsomorphism().Isomorphic
		slices.Sort(a)
		if want := slices.Equal(a, slices.Sorted(slices.Values(b))); got != want {
			t.Fatalf("isomorphic: got %v, want %v", got, want)
		}
	})
}

func TestGivesUpWithinItsMemory(t *testing.T) {
	for _, preset := range []func(*logic.Signature, ...string) *grammar.Grammar{grammar.FirstOrder, grammar.Existential} {
		problem, settled := pairOf(preset(graphs, "x", "y", "z"), cycles(t, 8), cycles(t, 4, 4)), 0
		for memory := int64(100); memory < 1e8; memory *= 2 {
			var meter counter
			outcome := Play(&meter, memory, problem)
			if outcome.Refutation != nil || meter.peak > memory || meter.held != 0 {
				t.Fatalf("with %d bytes: %+v after %+v", memory, outcome, meter)
			}
			if outcome.Separator != nil {
				settled++
			}
		}
		if settled == 0 || settled > 15 {
			t.Errorf("%d of the 20 limits gave a separator", settled)
		}
	}
}

func TestSmallConflictBesideLargeExamples(t *testing.T) {
	problem := pairOf(grammar.FirstOrder(graphs, "x", "y"), cycles(t, 3000), cycles(t, 3001))
	problem.Examples = append(problem.Examples, cycles(t, 6), cycles(t, 3, 3))
	problem.Demands = append(problem.Demands, task.Demand{Example: 2, Want: 1}, task.Demand{Example: 3})
	var meter counter
	if r := Play(&meter, plenty, problem).Refutation; r == nil || !slices.Equal(r.Examples, []int{2, 3}) || meter.work > 5e6 {
		t.Errorf("got %+v after %d units of work", r, meter.work)
	}
}

// beside runs the game next to another engine, which gets the larger share.
func beside(t testing.TB, problem *task.Task, first bool, other func(*task.Job), games ...task.Engine) sched.State[*logic.Expr] {
	config := sched.Config[*logic.Expr]{Memory: plenty, First: first, Verify: problem.Verify}
	state, err := sched.Run(t.Context(), config, append(games, task.Engine{Share: 85, Run: other})...)
	if err != nil {
		t.Fatal(err)
	}
	return state
}

func TestStopsOnceThereIsASolution(t *testing.T) {
	problem := pairOf(grammar.FirstOrder(graphs, "x", "y", "z"), cycles(t, 3, 90), cycles(t, 93))
	triangle, err := logic.Parse(problem.Signature, "exists x. exists y. E(x, y) and exists z. E(x, z) and E(y, z)")
	if err != nil {
		t.Fatal(err)
	}
	state := beside(t, problem, false, func(job *task.Job) { job.Offer(triangle, triangle.Size()) }, engine(problem))
	if state.Stop != sched.Exhausted || state.Work > 1e6 {
		t.Errorf("got %+v", state)
	}
}

func TestHoldsBackALongSeparator(t *testing.T) {
	// Parity has no short disjunctive normal form.
	const examples = 2000
	sig := logic.NewSignature()
	for bit := range 11 {
		sig = sig.Relation(fmt.Sprint("p", bit), 0)
	}
	c := testkit.NewCase(grammar.FirstOrder(sig), task.Separate)
	for example := range examples {
		b := structure.New(sig).Elements("a")
		for bit := range 11 {
			if example>>bit&1 == 1 {
				b.Fact(fmt.Sprint("p", bit))
			}
		}
		s, err := b.Build()
		if err != nil {
			t.Fatal(err)
		}
		c.Examples = append(c.Examples, s)
		c.Demands = append(c.Demands, task.Demand{Example: example, Want: bits.OnesCount(uint(example)) % 2})
	}
	state := beside(t, c.Task, true, func(*task.Job) {}, engine(c.Task))
	if !state.Found || state.Cost <= 5_000 || state.Work < longestWait {
		t.Errorf("found: %v, of size %d after %d units of work", state.Found, state.Cost, state.Work)
	}
}

// BenchmarkOverhead compares the time to an easy first solution with and without
// the game, on examples too large for the game to finish first.
func BenchmarkOverhead(b *testing.B) {
	problem := pairOf(grammar.FirstOrder(graphs, "x", "y", "z"), cycles(b, 3, 60), cycles(b, 63))
	search := func(job *task.Job) { exact.Search(job, problem, &exact.Checkpoint{}, exact.Options{}) }
	for count, name := range []string{"without", "with"} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				state := beside(b, problem, true, search, slices.Repeat([]task.Engine{engine(problem)}, count)...)
				b.ReportMetric(float64(state.Work), "units")
			}
		})
	}
}

// BenchmarkPlay also reports the time of a unit of work, which should be near 1 ns.
func BenchmarkPlay(b *testing.B) {
	withFunction := graphs.Function("f", 1)
	successors := func(n int) *structure.Structure {
		s := structure.New(withFunction)
		for i := range n {
			s.Maps("f", fmt.Sprint(i), fmt.Sprint((i+1)%n)).Fact("E", fmt.Sprint(i), fmt.Sprint((i+2)%n))
		}
		built, err := s.Build()
		if err != nil {
			b.Fatal(err)
		}
		return built
	}
	for _, c := range []struct {
		name string
		task *task.Task
	}{
		{"isomorphism", pairOf(grammar.FirstOrder(graphs), cycles(b, 30, 40, 50), cycles(b, 50, 40, 30))},
		{"types", pairOf(grammar.FirstOrder(graphs, "x", "y"), cycles(b, 100), cycles(b, 101))},
		{"types separator", pairOf(grammar.FirstOrder(graphs, "x", "y", "z"), cycles(b, 16), cycles(b, 17))},
		{"duel", pairOf(grammar.Positive(graphs, "x", "y", "z"), cycles(b, 5, 5), cycles(b, 10))},
		{"duel with terms", pairOf(grammar.Positive(withFunction, "x", "y"), successors(12), successors(6))},
	} {
		b.Run(c.name, func(b *testing.B) {
			var meter counter
			for b.Loop() {
				Play(&meter, plenty, c.task)
			}
			b.ReportMetric(float64(b.Elapsed())/float64(meter.work), "ns/unit")
		})
	}
}

func engine(t *task.Task) task.Engine {
	return task.Engine{Share: 15, UntilFound: true, Run: func(job *task.Job) { Search(job, t) }}
}

func (c *counter) Reserve(bytes int64) { c.TryReserve(bytes) }
