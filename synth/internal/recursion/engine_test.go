package recursion

import (
	"context"
	"slices"
	"testing"

	"github.com/folk-synth/folk/grammar"
	"github.com/folk-synth/folk/internal/container"
	"github.com/folk-synth/folk/internal/seeded"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/task"
	"github.com/folk-synth/folk/synth/internal/testkit"
	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"
)

func TestMain(m *testing.M) { seeded.Main(m) }

var small = testkit.Shape{Elements: 3, Examples: 5, SecondOrder: true, Weights: true, Tolerance: true}

type state = sched.State[*logic.Expr]

type failer interface {
	Helper()
	Fatalf(format string, args ...any)
}

// run runs a search until it ends or has done some work. Every offer is checked.
func run(t failer, problem *task.Task, work int64, search func(*task.Job)) state {
	t.Helper()
	config := sched.Config[*logic.Expr]{Workers: 1, Memory: 1 << 30, Work: work, Verify: problem.Verify}
	final, err := sched.Run(context.Background(), config, task.Engine{Share: 100, Run: search})
	if err != nil {
		t.Fatalf("%v", err)
	}
	return final
}

// relabel gives the demands the values of a tree, and drops those where it has none.
func relabel(c testkit.Case, e *logic.Expr) {
	ev := must(structure.NewEvaluator(e, c.Free...))
	for i, d := range c.Demands {
		c.Demands[i].Want = must(ev.Eval(context.Background(), c.Examples[d.Example], d.Tuple...))
	}
	c.Demands = slices.DeleteFunc(c.Demands, func(d task.Demand) bool { return d.Want < 0 })
}

// draw returns a problem and the trees of its grammar by cost. Random labels
// mostly have a tiny solution or none, so it often takes the labels from a large tree.
func draw(t *rapid.T) (testkit.Case, [][]*logic.Expr) {
	c := testkit.DrawWithDefinitions(t, small)
	if seeded.Below(t, 3, "counts") == 0 {
		c = c.WithCounting(t)
	}
	levels := c.Trees(6000)
	trees := slices.DeleteFunc(slices.Concat(levels...), func(e *logic.Expr) bool {
		_, err := structure.NewEvaluator(e, c.Free...)
		return err != nil
	})
	if len(trees) == 0 && seeded.Below(t, 8, "keeps an empty grammar") > 0 {
		return draw(t)
	}
	if len(trees) == 0 || rapid.IntRange(0, 4).Draw(t, "keeps its labels") == 4 {
		return c, levels
	}
	planted := trees[len(trees)-1-int(container.Mix(rapid.Uint64().Draw(t, "planted"), 0)>>8%uint64(len(trees)))]
	relabel(c, planted)
	return c, levels
}

// cheapest returns the least cost of the listed trees, and whether no other can cost less.
func cheapest(c testkit.Case, levels [][]*logic.Expr) (cost int, exact bool) {
	cost = sched.Unbounded
	for size := 0; size < min(cost, len(levels)); size++ {
		for _, e := range levels[size] {
			score, err := c.Score(context.Background(), e)
			if err == nil && score.Solves {
				cost = min(cost, score.Cost)
			}
		}
	}
	return cost, cost <= len(levels) || cost < sched.Unbounded && c.MaxSize > 0 && c.MaxSize < len(levels)
}

// checkProver runs it alone, so that no heuristic can make up for a solution that it misses.
func checkProver(t *rapid.T, c testkit.Case, levels [][]*logic.Expr) (decided bool) {
	cost, exact := cheapest(c, levels)
	work := int64(5e6)
	if exact {
		work = 2e9
	}
	got := run(t, c.Task, work, func(job *task.Job) { prove(job, newProblem(job, c.Task)) })
	switch {
	case exact && (!got.Found || got.Cost != cost || got.LowerBound != cost),
		cost < sched.Unbounded && (got.LowerBound > cost || got.Refutation != nil),
		got.Found && got.Cost < min(cost, len(levels)):
		t.Fatalf("below size %d the least cost under %+v is %d, but got %+v for\n%v", len(levels), c.Objective, cost, got, c.Grammar)
	}
	guessed := run(t, c.Task, 2e6, func(job *task.Job) { guess(job, newProblem(job, c.Task)) })
	if guessed.Found && (got.Refutation != nil || guessed.Cost < got.LowerBound) {
		t.Fatalf("%v contradicts %+v for\n%v", guessed.Best, got, c.Grammar)
	}
	return exact
}

func TestProverAgreesWithBruteForce(t *testing.T) {
	testkit.Check(t, 55, func(t *rapid.T) bool {
		c, levels := draw(t)
		return checkProver(t, c, levels)
	})
}

func TestProverAgreesWithBruteForceOnTheCost(t *testing.T) {
	testkit.Check(t, 55, func(t *rapid.T) bool {
		c, levels := draw(t)
		for i, d := range c.Demands {
			if c.Kind != task.Term && seeded.Below(t, 6, "flip") == 0 {
				c.Demands[i].Want = 1 - d.Want
			}
		}
		c.Objective = c.WithPenalties(1+seeded.Below(t, 4, "false positive"), 1+seeded.Below(t, 4, "false negative"))
		switch seeded.Below(t, 5, "objective") {
		case 0:
			c.Objective = c.Tolerating(seeded.Below(t, 6, "loss"))
		case 1:
			c.MaxSize = max(1, len(levels)-1-seeded.Below(t, 4, "largest size"))
		}
		return checkProver(t, c, levels)
	})
}

func TestEnumerateListsEverySolution(t *testing.T) {
	testkit.Check(t, 55, func(t *rapid.T) (listed bool) {
		c, levels := draw(t)
		for cost := max(0, len(levels)-3); cost < len(levels); cost++ {
			var want, got []string
			for _, e := range levels[cost] {
				if c.Solves(e) && c.Task.Grammar.Cost(e) == cost {
					want = append(want, e.String())
				}
			}
			run(t, c.Task, 0, func(job *task.Job) {
				Enumerate(job, c.Task, cost, func(e *logic.Expr) { got = append(got, e.String()) })
			})
			slices.Sort(want)
			slices.Sort(got)
			if diff := cmp.Diff(slices.Compact(want), got); diff != "" {
				t.Fatalf("cost %d (-want +got):\n%s\n%v", cost, diff, c.Grammar)
			}
			listed = listed || len(want) > 0
		}
		return listed
	})
}

// Within little memory the bank, the remembered fixed points and the labelled values
// are cut short or left out. That may cost time, but no solution.
func TestProverAgreesWithBruteForceInLittleMemory(t *testing.T) {
	testkit.Check(t, 40, func(t *rapid.T) (settled bool) {
		c, levels := draw(t)
		cost, exact := cheapest(c, levels)
		for memory := int64(1 << 12); exact && memory < 1<<19; memory += memory / 3 {
			config := sched.Config[*logic.Expr]{Memory: memory, Work: 2e7, Verify: c.Verify}
			got := must(sched.Run(context.Background(), config, task.Engine{Share: 100, Run: func(job *task.Job) {
				if p := newProblem(job, c.Task); p != nil {
					prove(job, p)
				}
			}}))
			if got.Refutation != nil || got.LowerBound > cost {
				t.Fatalf("the least cost is %d, but %d bytes give %+v for\n%v", cost, memory, got, c.Grammar)
			}
			settled = settled || got.Stop == sched.Settled
		}
		return settled
	})
}

// A binder hides the variable of its name at another sort, even a parameter.
func TestProverAgreesWithBruteForceOnNamesAtTwoSorts(t *testing.T) {
	sig := logic.NewSignature("u", "v").RelationOn("E", "u", "v").RelationOn("R", "v").RelationOn("G", "u", "u").
		VariableOn("x", "u").VariableOn("y", "u").VariableOn("z", "v").RelationVariableOn("P", "u")
	rules := must(grammar.Parse(sig, `S ::= let P(x) = B in P(x) | let P(y) = B in B
		B ::= B and B | B or B | exists x. B | exists y. B | exists z. B | forall z. B
		B ::= E(x, z) | E(y, z) | R(z) | G(x, y) | P(x) | P(y)`)).Rules()
	z, namesake := sig.Lookup("z"), logic.NewDecl(logic.Variable, "x", nil, "v")
	var rename func(e *logic.Expr) *logic.Expr
	rename = func(e *logic.Expr) *logic.Expr {
		children := e.Children()
		for i, child := range children {
			children[i] = rename(child)
		}
		switch {
		case !z.Equal(e.Decl()):
			return e.With(children...)
		case e.Kind() == logic.KindExists:
			return logic.Exists(namesake, children[0])
		case e.Kind() == logic.KindForall:
			return logic.Forall(namesake, children[0])
		}
		return logic.Apply(namesake)
	}
	for i := range rules {
		rules[i].Right = rename(rules[i].Right)
	}
	g := grammar.FromRules(sig, rules...)
	levels := testkit.NewCase(g, task.Query).Trees(30_000)
	for size := range levels {
		levels[size] = slices.DeleteFunc(levels[size], func(e *logic.Expr) bool {
			_, err := structure.NewEvaluator(e, sig.Lookup("x"), sig.Lookup("y"))
			return err != nil
		})
	}
	trees := slices.Concat(levels...)
	testkit.Check(t, 30, func(t *rapid.T) bool {
		c := testkit.Label(t, g, task.Query, testkit.Shape{Elements: 3, Examples: 8})
		planted := trees[seeded.Below(t, len(trees), "planted")]
		if _, err := structure.NewEvaluator(planted, c.Free...); err != nil {
			return false
		}
		relabel(c, planted)
		return checkProver(t, c, levels)
	})
}
