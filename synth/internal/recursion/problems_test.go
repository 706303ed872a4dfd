package recursion

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/folk-synth/folk/grammar"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/task"
	"github.com/folk-synth/folk/synth/internal/testkit"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

var (
	graphs = logic.NewSignature().Relation("E", 2).Constant("s").Variable("x").Variable("y").Variable("z").
		RelationVariable("P", 2).RelationVariable("Q", 1).RelationVariable("R", 1)
	numbers = logic.NewSignature("n").Relation("less", 2).Constant("zero").Function("pred", 1).Function("minus", 2).
		Constant("in1").Constant("in2").Variable("x").Variable("y").FunctionVariable("g", 2).RelationVariable("R", 1)
)

func randomGraphs(count, nodes int) (examples []*structure.Structure) {
	random := rand.New(rand.NewPCG(1, 2))
	for range count {
		b, n := structure.New(graphs).Const("s", "0"), 3+random.IntN(nodes-2)
		for range n + random.IntN(n) {
			b.Fact("E", fmt.Sprint(random.IntN(n)), fmt.Sprint(random.IntN(n)))
		}
		examples = append(examples, must(b.Build()))
	}
	return examples
}

// arithmetic returns an example for each pair of inputs.
func arithmetic(most int, inputs ...[2]int) (examples []*structure.Structure) {
	n := structure.Numbers("n", 0, most)
	b := structure.New(numbers).With(
		structure.Constant("zero", n, 0),
		structure.Unary("pred", n, n, func(a int) (int, bool) { return a - 1, true }))
	small := structure.Numbers("n", 0, min(most, 20))
	background := must(b.With(
		structure.Related("less", small, small, func(a, b int) bool { return a < b }),
		structure.Binary("minus", small, small, small, func(a, b int) (int, bool) { return a - b, true })).Background())
	for _, pair := range inputs {
		examples = append(examples, must(background.New().Const("in1", n.Name(pair[0])).Const("in2", n.Name(pair[1])).Build()))
	}
	return examples
}

// labelledBy returns the problem that a target solves, and the target's size.
func labelledBy(rules, target string, examples []*structure.Structure) (*task.Task, int) {
	sig := examples[0].Signature()
	e := must(logic.Parse(sig, target))
	t := testkit.NewCase(must(grammar.Parse(sig, rules)), task.Separate).Task
	t.Examples, t.Free = examples, must(e.Free())
	if e.Sort() != "" {
		t.Kind = task.Term
	} else if len(t.Free) > 0 {
		t.Kind = task.Query
	}
	ev := must(structure.NewEvaluator(e, t.Free...))
	for i, s := range examples {
		for tuple := range tuples(make([]int, len(t.Free)), []int{s.Size(sig.Sorts()[0])}) {
			want := must(ev.Eval(context.Background(), s, tuple...))
			t.Demands = append(t.Demands, task.Demand{Example: i, Tuple: slices.Clone(tuple), Want: want})
		}
	}
	return t, e.Size()
}

// solve runs the engine until it has settled the problem or reached a size.
func solve(t *task.Task, config sched.Config[*logic.Expr], size int) state {
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	config.Verify, config.Observe = t.Verify, func(s state) {
		if s.Found && s.Cost <= size {
			cancel()
		}
	}
	engines := []task.Engine{{Share: 90, Run: func(job *task.Job) { Search(job, t) }}}
	if SupportsInduction.Covers(t) {
		engines = append(engines, task.Engine{Share: 45, Run: func(job *task.Job) { Induct(job, t) }})
	}
	return must(sched.Run(ctx, config, engines...))
}

var ample = sched.Config[*logic.Expr]{Workers: 2, Memory: 1 << 30, Work: 4e9}

const positiveBodies = "\nB ::= B and B | B or B | exists x. B | exists z. B | E(V, V) | P(V, V) | V = V\nV ::= x | y | z"

var classics = []struct {
	name, rules, target string
	examples            []*structure.Structure
}{
	{
		"same generation", "S ::= let P(x, y) = B in P(x, y)" + positiveBodies,
		"let P(x, y) = x = y or exists z. E(z, x) and exists x. E(x, y) and P(z, x) in P(x, y)", randomGraphs(8, 10),
	},
	{
		"closure among all formulas", grammar.LeastFixedPoints(logic.NewSignature().Relation("E", 2).RelationVariable("P", 2), "x", "y", "z").String(),
		"let P(x, y) = E(x, y) or exists z. E(x, z) and P(z, y) in P(x, y)", randomGraphs(8, 9),
	},
	{
		"well-founded, on several words of examples",
		"S ::= let Q(x) = B in U\nU ::= Q(s) | not U | forall x. U | Q(x)\nB ::= B -> B | B and B | forall y. B | exists y. B | E(x, y) | E(y, x) | Q(y)",
		"let Q(x) = forall y. E(x, y) -> Q(y) in Q(s)", randomGraphs(150, 9),
	},
	{
		"parity of walks", "S ::= let Q(x) = B; R(x) = B in Q(x)\nB ::= B and B | B or B | exists y. B | Q(y) | R(y) | E(x, y) | E(y, x) | x = s",
		"let Q(x) = x = s or exists y. E(y, x) and R(y); R(x) = exists y. E(y, x) and Q(y) in Q(x)", randomGraphs(20, 10),
	},
	{
		"greatest common divisor", "S ::= let g(x, y) = T in g(in1, in2)\nT ::= N | ite(C, T, T)\nC ::= N = N | less(N, N)\nN ::= x | y | minus(N, N) | g(N, N)",
		"let g(x, y) = ite(x = y, x, ite(less(x, y), g(y, x), g(minus(x, y), y))) in g(in1, in2)",
		arithmetic(15, [][2]int{{3, 3}, {12, 3}, {5, 12}, {8, 10}, {6, 9}, {4, 2}, {10, 4}, {7, 7}, {2, 14}, {15, 10}, {8, 12}, {7, 3}, {14, 7}, {5, 15}}...),
	},
}

func TestFindsClassicDefinitions(t *testing.T) {
	for _, classic := range classics {
		t.Run(classic.name, func(t *testing.T) {
			problem, size := labelledBy(classic.rules, classic.target, classic.examples)
			got := solve(problem, ample, size)
			if !got.Found || got.Cost > size || got.LowerBound > got.Cost {
				t.Fatalf("got %+v, want a solution of size %d", got, size)
			}
			alone := ample
			alone.Workers = 1
			if again := solve(problem, alone, size); !again.Best.Equal(got.Best) || again.LowerBound != got.LowerBound {
				t.Errorf("one worker gives %+v, but two give %+v", again, got)
			}
		})
	}
}

func BenchmarkClassicDefinitions(b *testing.B) {
	for _, classic := range classics {
		problem, size := labelledBy(classic.rules, classic.target, classic.examples)
		b.Run(classic.name, func(b *testing.B) {
			for b.Loop() {
				b.ReportMetric(float64(solve(problem, ample, size).Work), "work/op")
			}
		})
	}
}

func TestBackgroundDefinitionsBecomeTables(t *testing.T) {
	const background = "let P(x, y) = E(x, y) or exists z. E(x, z) and P(z, y) in let Q(x) = P(x, x) in let P(x, y) = Q(x) and E(y, x) in "
	problem, size := labelledBy("S ::= "+background+"U\nU ::= U and U | not U | exists y. U | P(x, y) | P(y, x) | Q(x)",
		background+"not Q(x) and exists y. P(y, x)", randomGraphs(10, 8))
	run(t, problem, 0, func(job *task.Job) {
		for _, s := range newProblem(job, problem).slots {
			if !s.inBody && slices.ContainsFunc(s.rules, func(r *rule) bool { return r.op == opCall }) {
				t.Error("a candidate evaluates a background definition itself")
			}
		}
	})
	if got := solve(problem, ample, 0); got.Cost != size || got.LowerBound != size {
		t.Errorf("got %+v, want a minimal solution of size %d", got, size)
	}
}

func TestSecondOrderBackground(t *testing.T) {
	const background = "let R(x) = exists Q. Q(x) and not Q(s) in "
	problem, size := labelledBy("S ::= "+background+"let Q(x) = B in Q(x)\nB ::= B or B | B and B | exists y. B | E(x, y) | Q(y) | not R(x)",
		background+"let Q(x) = not R(x) or exists y. E(x, y) and Q(y) in Q(x)", randomGraphs(12, 7))
	if got := solve(problem, ample, 0); got.Cost != size || got.LowerBound != size {
		t.Errorf("got %+v, want a minimal solution of size %d", got, size)
	}
}

func TestRefutes(t *testing.T) {
	for name, rules := range map[string]string{
		"a finite language":                      "S ::= let Q(x) = B or B in Q(x)\nB ::= x = s | E(s, x) | exists y. E(y, x) and Q(y)",
		"no well-formed tree":                    "S ::= let Q(x) = not Q(x) in S | E(y, y) | S and S",
		"an infinite language that starts badly": "S ::= let Q(x) = x = s or B in Q(x)\nB ::= B and B | B or B | Q(x) | E(x, x)",
	} {
		problem, _ := labelledBy(rules, "exists y. E(y, x) and not x = s", randomGraphs(5, 6))
		if got := solve(problem, ample, 0); got.Refutation == nil {
			t.Errorf("%s: got %+v, want a refutation", name, got)
		}
	}
}

func TestRecursionDeeperThanTheStackAllows(t *testing.T) {
	const deep = 3 * maxDepth
	problem, size := labelledBy("S ::= let g(x, y) = ite(x = zero, N, g(pred(x), N)) in g(in1, in2)\nN ::= x | y | pred(y)",
		"let g(x, y) = ite(x = zero, y, g(pred(x), pred(y))) in g(in1, in2)", arithmetic(deep+9, [2]int{deep, deep + 9}))
	if got := solve(problem, ample, 0); got.Cost != size || got.LowerBound != size {
		t.Errorf("got %+v, want a minimal solution of size %d", got, size)
	}
}

func TestKeepsToTheMemoryLimit(t *testing.T) {
	problem, size := labelledBy(classics[0].rules, classics[0].target, classics[0].examples)
	for _, limit := range []int64{1 << 10, 1 << 16, 1 << 19} {
		got := solve(problem, sched.Config[*logic.Expr]{Workers: 2, Memory: limit, Work: 5e7}, 0)
		if got.PeakMemory > limit || got.Refutation != nil || got.LowerBound > size {
			t.Errorf("within %d bytes, got %+v", limit, got)
		}
	}
}

func TestARepeatedTupleIsALabelEachTime(t *testing.T) {
	const rules = "S ::= let Q(x) = B in Q(x)\nB ::= x = s | B or B | exists y. E(y, x) and Q(y)"
	problem, size := labelledBy(rules, "let Q(x) = x = s or exists y. E(y, x) and Q(y) in Q(x)", randomGraphs(2, 5))
	problem.Objective, problem.Demands = problem.WithPenalties(1, 1), slices.Repeat(problem.Demands, size)
	got := run(t, problem, 1e9, func(job *task.Job) { prove(job, newProblem(job, problem)) })
	if got.Stop != sched.Settled || got.Cost != size {
		t.Errorf("got %+v, want the least cost %d", got, size)
	}
}

// With 256 elements the ranks of nine arguments overflow, and those that differ only
// in the first are equal. A call would then seem to meet itself.
func TestCallsWithMoreTuplesThanAnIntCounts(t *testing.T) {
	n, sig := structure.Numbers("n", 0, 255), logic.NewSignature("n").Constant("zero").Function("pred", 1).Constant("in1").FunctionVariable("g", 9)
	example := must(structure.New(sig).With(
		structure.Constant("zero", n, 0), structure.Constant("in1", n, 3),
		structure.Function("pred", func(a int) int { return a - 1 }, n, n)).Build())
	const pattern = "let g(x, a, b, c, d, e, f, h, i) = ite(x = zero, %s, g(pred(x), a, b, c, d, e, f, h, i)) in g(in1%s)"
	others := strings.Repeat(", zero", 8)
	problem, size := labelledBy("S ::= "+fmt.Sprintf(pattern, "N", others)+"\nN ::= x | in1", fmt.Sprintf(pattern, "x", others), []*structure.Structure{example})
	got := run(t, problem, 1e9, func(job *task.Job) { prove(job, newProblem(job, problem)) })
	if got.Refutation != nil || got.Cost != size {
		t.Errorf("got %+v, want a solution of size %d", got, size)
	}
}

// The end of a run unwinds a search from within Spend. A deferred call that spent
// again would wait for a turn that never comes, and keep the search's memory.
func TestLeavesNoGoroutineBehind(t *testing.T) {
	const deep = maxDepth - 1
	problem, _ := labelledBy("S ::= let g(x, y) = ite(x = zero, N, g(pred(x), N)) in g(in1, in2)\nN ::= x | y | pred(N)",
		"let g(x, y) = ite(x = zero, pred(pred(pred(pred(y)))), g(pred(x), pred(y))) in g(in1, in2)", arithmetic(deep+9, [2]int{deep, deep + 9}))
	synctest.Test(t, func(t *testing.T) { // which fails if a goroutine stays blocked
		for work := int64(1e6); work < 1e7; work += work / 10 {
			config := sched.Config[*logic.Expr]{Memory: 1 << 30, Work: work, Verify: problem.Verify}
			slow := task.Engine{Share: 5, Run: func(job *task.Job) { prove(job, newProblem(job, problem)) }}
			if got := must(sched.Run(t.Context(), config, slow)); got.Stop != sched.Exhausted {
				t.Fatalf("got %+v, want a run that is cut short", got)
			}
		}
	})
}
