package recursion

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/folk-synth/folk/internal/seeded"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/task"
	"github.com/folk-synth/folk/synth/internal/testkit"
	"github.com/folk-synth/folk/synth/internal/vector"
	"pgregory.net/rapid"
)

// runUntil runs one search until it has reached a cost.
func runUntil(t *task.Task, cost int, search func(*task.Job)) state {
	config := sched.Config[*logic.Expr]{Workers: 1, Memory: 1 << 30, Work: 1e9, LowerBound: cost, Verify: t.Verify}
	return must(sched.Run(context.Background(), config, task.Engine{Share: 100, Run: search}))
}

func allPairs(least, most int) (pairs [][2]int) {
	for a := least; a <= most; a++ {
		for b := least; b <= most; b++ {
			pairs = append(pairs, [2]int{a, b})
		}
	}
	return pairs
}

const arithmeticBodies = "\nT ::= N | ite(C, T, T)\nC ::= N = N | less(N, N)\nN ::= x | y | zero | pred(N) | minus(N, N) | g(N, N)"

func TestInductionAlone(t *testing.T) {
	const gcd = "let g(x, y) = ite(x = y, x, ite(less(x, y), g(x, minus(y, x)), g(minus(x, y), y))) in g(in1, in2)"
	const background = "let R(x) = x = zero or R(pred(pred(x))) in "
	for name, test := range map[string]struct {
		rules, target string
		pairs         [][2]int
	}{
		"a symmetric function, which g(y, x) fits in a circle": {"S ::= let g(x, y) = T in g(in1, in2)" + arithmeticBodies, gcd, allPairs(1, 9)},
		"arguments to choose, and inputs that the body may read": {
			"S ::= let g(x, y) = T in g(I, I)\nI ::= zero | in1 | in2\nN ::= in1 | in2" + arithmeticBodies, gcd, allPairs(1, 9),
		},
		"under a fixed block": {
			"S ::= " + background + "let g(x, y) = T in g(in1, in2)\nC ::= R(N) | not C" + arithmeticBodies,
			background + "let g(x, y) = ite(R(x), y, minus(x, g(pred(x), zero))) in g(in1, in2)", allPairs(0, 6),
		},
	} {
		problem, size := labelledBy(test.rules, test.target, arithmetic(9, test.pairs...))
		got := runUntil(problem, size, func(job *task.Job) { Induct(job, problem) })
		if !got.Found || got.Cost > size {
			t.Errorf("%s: got %+v, want a solution of size %d", name, got, size)
		}
	}
}

func TestInductionWithAWrongLabel(t *testing.T) {
	const penalty = 6
	pairs := slices.DeleteFunc(allPairs(0, 9), func(pair [2]int) bool { return pair[1] == 0 })
	problem, size := labelledBy("S ::= let g(x, y) = T in g(in1, in2)"+arithmeticBodies,
		"let g(x, y) = ite(less(x, y), x, g(minus(x, y), y)) in g(in1, in2)", arithmetic(9, pairs...))
	problem.Objective = problem.WithPenalties(penalty, penalty)
	problem.Demands[len(pairs)-2].Want++
	got := runUntil(problem, size+penalty, func(job *task.Job) { Induct(job, problem) })
	if !got.Found || got.Cost != size+penalty {
		t.Errorf("got %+v, want the cost %d", got, size+penalty)
	}
}

// Both steps have four nodes and fit the examples, and the one without a call comes first.
func TestInductionPrefersACallOnATie(t *testing.T) {
	problem, size := labelledBy("S ::= let g(x, y) = ite(x = zero, zero, N) in g(in1, in2)\nN ::= pred(minus(y, x)) | g(pred(x), y)",
		"let g(x, y) = ite(x = zero, zero, g(pred(x), y)) in g(in1, in2)", arithmetic(9, [2]int{0, 2}, [2]int{1, 2}))
	got := runUntil(problem, size, func(job *task.Job) { Induct(job, problem) })
	if !got.Found || !strings.Contains(got.Best.String(), "g(pred(x), y)") {
		t.Errorf("got %v", got.Best)
	}
}

// The step has 15 nodes, and the bank would need a billion trees to reach it.
func TestInversionFindsALargeBranch(t *testing.T) {
	const target = "let g(x) = ite(U(x), x, m(f(m(s(x), x)), s(m(g(f(x)), m(f(o), x))))) in g(input)"
	large := families[0]
	large.draw = func(random *rand.Rand) (string, []*structure.Structure) {
		_, examples := families[0].draw(random)
		return target, examples
	}
	problem, _, size := large.plant(1)
	got := runUntil(problem, size, func(job *task.Job) {
		(&induction{frame: newProblem(job, problem).frames(job)[0]}).invert(job, 1<<28)
	})
	if !got.Found || got.Cost > size {
		t.Errorf("got %+v, want a solution of size %d", got, size)
	}
}

// A body without calls must be right on just the demands where the plain evaluator says so.
func TestValuationAgreesWithThePlainEvaluator(t *testing.T) {
	const rules = `S ::= let g(x) = T in g(c)
		T ::= x | h(T) | k(T, T) | ite(C, T, T)
		C ::= G(T, T) | p | true | false | not C | C and C | C or C | C -> C | C <-> C`
	testkit.Check(t, 80, func(t *rapid.T) (mixed bool) {
		c := drawNarrow(t, rules, task.Term, testkit.Shape{Elements: 3, Examples: 30})
		c.Tolerance = len(c.Demands)
		random := rand.New(rand.NewPCG(uint64(seeded.Below(t, 1<<20, "seed")), 0))
		var failure string
		run(t, c.Task, 0, func(job *task.Job) {
			in := &induction{frame: newProblem(job, c.Task).frames(job)[0]}
			root := in.open(vector.NewBank(job, false), vector.Every(in)).root
			for range 20 {
				body := randomTree(random, root, 4)
				e := in.Solution(body)
				var want []int
				for _, fault := range in.score(job, e).Faults {
					want = append(want, fault.Demand.Example)
				}
				if got := in.Mistakes(job, body); !slices.Equal(got, want) {
					failure = fmt.Sprintf("%v is wrong on %v, not on %v", e, want, got)
				}
				mixed = mixed || len(want) > 0 && len(want) < len(c.Demands)
			}
		})
		if failure != "" {
			t.Fatal(failure)
		}
		return mixed
	})
}

func randomTree(random *rand.Rand, cell *vector.Cell, depth int) *vector.Tree {
	rules := slices.DeleteFunc(slices.Clone(cell.Rules()), func(r *vector.Rule) bool { return depth <= 0 && len(r.Children) > 0 })
	t := &vector.Tree{Rule: rules[random.IntN(len(rules))]}
	for _, child := range t.Rule.Children {
		t.Children = append(t.Children, randomTree(random, child, depth-1))
	}
	return t
}
