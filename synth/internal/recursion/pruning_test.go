package recursion

import (
	"testing"

	"github.com/folk-synth/folk/grammar"
	"github.com/folk-synth/folk/internal/rtg"
	"github.com/folk-synth/folk/synth/internal/task"
	"github.com/folk-synth/folk/synth/internal/testkit"
	"pgregory.net/rapid"
)

// meanings sweeps all trees, with the pruning rules and a bank of some depth, or
// with neither if that is negative. It maps their values at the demands to their
// least cost, up to the cost that it returns: most, or less if the trees are many.
func meanings(t failer, problem *task.Task, depth, most int) (costs map[string]int, reached int) {
	const mostTrees = 12_000
	lenient := *problem
	lenient.Tolerance, costs = rtg.Infinite, map[string]int{}
	run(t, &lenient, 0, func(job *worker) {
		p := newProblem(job, &lenient)
		s := &sweep{judge: newJudge(job, p, newTree(job, p.slots[0], depth >= 0)), whole: true, memory: 1 << 20}
		if depth >= 0 {
			s.bank = newBank(s.judge, true)
			for range depth {
				s.bank.grow()
			}
		}
		trees := 0
		s.accept = func() bool {
			var values []byte
			s.points.forget()
			for i := range p.Demands {
				s.enter(&p.Demands[i])
				values = append(values, byte(s.points.value(s.tree.root)))
			}
			if costs[string(values)] == 0 {
				costs[string(values)] = s.bound
			}
			trees++
			return depth < 0 && trees > mostTrees
		}
		for s.bound = 1; s.bound <= most && !s.visit(nil); s.bound++ {
			reached = s.bound
		}
	})
	return costs, reached
}

// checkPruning demands that pruning keeps a cheapest tree of every meaning, which
// is to say a cheapest solution under every way of labelling the examples.
func checkPruning(t *rapid.T, c testkit.Case) {
	want, reached := meanings(t, c.Task, -1, 24)
	for _, depth := range []int{0, rapid.IntRange(1, 4).Draw(t, "shallow"), rapid.IntRange(5, 7).Draw(t, "deep")} {
		got, _ := meanings(t, c.Task, depth, reached)
		for meaning, cost := range want {
			if cost <= reached && got[meaning] != cost {
				t.Fatalf("with a bank of depth %d, the meaning %v costs %d, not %d, in\n%v", depth, []byte(meaning), got[meaning], cost, c.Grammar)
			}
		}
	}
}

// seldom runs a slow property on a part of the cases.
func seldom(t *testing.T, oneIn uint64, property func(*rapid.T)) {
	rapid.Check(t, func(t *rapid.T) {
		if mix(rapid.Uint64().Draw(t, "lot"), 0)>>20%oneIn == 0 {
			property(t)
		}
	})
}

func TestPruningOnRandomGrammars(t *testing.T) {
	seldom(t, 5, func(t *rapid.T) {
		checkPruning(t, testkit.DrawWithDefinitions(t, testkit.Shape{Elements: 3, Examples: 8, SecondOrder: true, Weights: true}))
	})
}

// Random grammars seldom reach the sizes at which a rule applies, so each rule
// has a narrow grammar too.
func TestPruningOnNarrowGrammars(t *testing.T) {
	for name, rules := range map[string]string{
		"chains":         "S ::= let P(x) = E(x, y) in S | S and S | S or S | p | x = c | q",
		"uneven chains":  "S ::= S and U | U or U | let P(x) = U in P(x)\nU ::= U <-> U | U or U | p | q | x = c",
		"negations":      "S ::= let P(x) = B in not P(x)\nB ::= not B | not C | B -> B | P(c) | x = c | p\nC ::= not D\nD ::= q",
		"quantifiers":    "S ::= let P(x) = B in P(x)\nB ::= exists y. B | exists z. B | forall y. B | forall z. B | B and B | F(x, y, z) | q",
		"miniscopes":     "S ::= exists z. S | forall z. S | S or S | S and S | F(x, y, z) | z = d | p | let P(x) = p in P(x)",
		"unused binders": "S ::= exists z. U | forall P. S | let P(x) = U in S | P(x)\nU ::= exists y. U | p | q | x = c | P(c)",
		"fixed points":   "S ::= let P(x) = B in let Q(x) = B in U\nB ::= B or B | exists z. F(x, y, z) | x = c | p | P(c)\nU ::= P(x) | not Q(x) | U and U",
		"functions":      "S ::= let g(x) = T in g(x) = c\nT ::= x | c | g(T) | h(T) | ite(C, T, T)\nC ::= T = T | p",
	} {
		t.Run(name, func(t *testing.T) {
			seldom(t, 40, func(t *rapid.T) {
				sig := testkit.Signature(t)
				y, z := sig.Lookup("y").Sort(), sig.Lookup("z").Sort()
				sig = sig.RelationOn("q").RelationOn("F", "u", y, z).FunctionOn("h", "u", "u").RelationVariableOn("Q", "u")
				g, err := grammar.Parse(sig, rules)
				if err != nil {
					t.Fatal(err)
				}
				checkPruning(t, testkit.Label(t, g, task.Query, testkit.Shape{Elements: 3, Examples: 30}))
			})
		})
	}
}
