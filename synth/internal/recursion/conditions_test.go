package recursion

import (
	"slices"
	"testing"

	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth/internal/task"
)

// Each shortcut of the prover holds under side conditions, which small random
// problems seldom break. The problems here do.

func proveAlone(t *testing.T, problem *task.Task) state {
	t.Helper()
	return run(t, problem, 1e9, func(job *task.Job) { prove(job, newProblem(job, problem)) })
}

func wantMinimal(t *testing.T, problem *task.Task, size int) {
	t.Helper()
	if got := proveAlone(t, problem); !got.Found || got.Cost != size || got.LowerBound != size {
		t.Errorf("got %+v, want a minimal solution of size %d", got, size)
	}
}

// withInputs returns one example on the numbers up to most, in which less holds of
// one pair and minus is defined up to a limit.
func withInputs(most, in1, in2 int, less [2]int, limit int) []*structure.Structure {
	n := structure.Numbers("n", 0, most)
	few := structure.Numbers("n", 0, limit)
	return []*structure.Structure{must(structure.New(numbers).With(
		structure.Constant("zero", n, 0), structure.Constant("in1", n, in1), structure.Constant("in2", n, in2),
		structure.Function("pred", func(a int) int { return a - 1 }, n, n),
		structure.Function("minus", func(a, b int) int { return a - b }, few, few, few),
	).Fact("less", n.Name(less[0]), n.Name(less[1])).Build())}
}

func TestSideConditions(t *testing.T) {
	// The sampler takes every second of these.
	nearlyEqual := slices.Repeat([][2]int{{1, 1}}, 384)
	nearlyEqual[1] = [2]int{1, 2}
	var divisions [][2]int
	for i := range 100 {
		divisions = append(divisions, [2]int{i % 20, 3 + i/20})
	}
	for name, c := range map[string]struct {
		rules, smallest string
		examples        []*structure.Structure
	}{
		"the cheaper bodies of a relation come later": {
			`S ::= let Q(x) = C or D in U
			C ::= x = s | not not E(s, x)
			D ::= x = s | not not not not E(s, x)
			U ::= Q(x) | not not not Q(x)`,
			"let Q(x) = not not E(s, x) or x = s in not not not Q(x)", randomGraphs(6, 6),
		},
		"the argument of the last call is a call": {
			"S ::= let g(x, y) = ite(less(x, y), N, g(minus(x, y), y)) in g(g(in1, in2), pred(pred(in2)))\nN ::= x | y",
			"let g(x, y) = ite(less(x, y), x, g(minus(x, y), y)) in g(g(in1, in2), pred(pred(in2)))", arithmetic(20, divisions...),
		},
		"two tests differ at one of too many assignments": {
			"S ::= let g(x, y) = ite(C, x, y) in g(pred(in1), pred(in2))\nC ::= less(y, x) | less(x, y)",
			"let g(x, y) = ite(less(x, y), x, y) in g(pred(in1), pred(in2))", withInputs(400, 400, 399, [2]int{399, 398}, 0),
		},
		"two inputs differ in one example of a world": {
			"S ::= let g(x, y) = N in g(U, zero)\nN ::= x | y\nU ::= in1 | in2",
			"let g(x, y) = x in g(in2, zero)", arithmetic(2, nearlyEqual...),
		},
		"a value has too many preimages to list": {
			"S ::= let g(x, y) = minus(N, y) in g(in1, in2)\nN ::= zero | x",
			"let g(x, y) = minus(x, y) in g(in1, in2)", withInputs(60, 55, 55, [2]int{}, 60),
		},
		"a sparse function makes a formula undefined and not false": {
			"S ::= let R(x) = not A in R(x)\nA ::= less(minus(x, x), x) | less(x, x) and less(x, x)",
			"let R(x) = not (less(x, x) and less(x, x)) in R(x)", withInputs(99, 0, 0, [2]int{0, 1}, 0),
		},
	} {
		t.Run(name, func(t *testing.T) {
			problem, size := labelledBy(c.rules, c.smallest, c.examples)
			wantMinimal(t, problem, size)
		})
	}
}

// The later examples end in the call that the first labels wrongly.
func TestALabelThatMayBeWrongAnswersNoCall(t *testing.T) {
	problem, size := labelledBy("S ::= let g(x, y) = ite(x = zero, N, g(pred(x), y)) in g(in1, in2)\nN ::= x | y",
		"let g(x, y) = ite(x = zero, y, g(pred(x), y)) in g(in1, in2)", arithmetic(5, [2]int{0, 5}, [2]int{1, 5}, [2]int{2, 5}))
	problem.Tolerance, problem.Demands[0].Want = 1, 4
	wantMinimal(t, problem, size)
}

// No body of R keeps s out of Q, as one label demands.
func TestAToleratedErrorMakesNoTreeHopeless(t *testing.T) {
	problem, size := labelledBy("S ::= let Q(x) = x = s or R(x); R(x) = B in Q(x)\nB ::= E(x, x) | exists y. E(y, x) and Q(y)",
		"let Q(x) = x = s or R(x); R(x) = exists y. E(y, x) and Q(y) in Q(x)", randomGraphs(8, 6))
	problem.Tolerance, problem.Demands[0].Want = 1, 0
	wantMinimal(t, problem, size)
}

func TestTreesPastMaxSizeAreNotRefuted(t *testing.T) {
	problem, size := labelledBy("S ::= let Q(x) = B in Q(x)\nB ::= x = s | E(x, x)", "let Q(x) = x = s in Q(x)", randomGraphs(2, 5))
	problem.Objective = problem.WithPenalties(1, 1)
	problem.MaxSize = size - 1
	if got := proveAlone(t, problem); got.Refutation != nil || got.LowerBound != size {
		t.Errorf("got %+v, want only the lower bound %d", got, size)
	}
}
