package recursion

import (
	"math/rand/v2"
	"testing"

	"github.com/folk-synth/folk/grammar"
	"github.com/folk-synth/folk/internal/container"
	"github.com/folk-synth/folk/internal/rtg"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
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
	run(t, &lenient, 0, func(job *task.Job) {
		p := newProblem(job, &lenient)
		s := &deepening{checker: newChecker(job, p, depth >= 0), whole: true, memory: 1 << 20}
		if depth >= 0 {
			s.bank = newBank(s.checker, true)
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
		if container.Mix(rapid.Uint64().Draw(t, "lot"), 0)>>20%oneIn == 0 {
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
		"chains":         "S ::= let P(x) = p in S | S and S | S or S | p | r | q",
		"uneven chains":  "S ::= S and U | U or U | let P(x) = U in P(x)\nU ::= U <-> U | U or U | p | q | x = c",
		"negations":      "S ::= let P(x) = B in not P(x)\nB ::= not B | not C | B -> B | P(c) | x = c | p\nC ::= not D\nD ::= q",
		"quantifiers":    "S ::= let P(x) = B in P(x)\nB ::= exists y. B | exists z. B | forall y. B | forall z. B | B and B | F(x, y, z) | q",
		"miniscopes":     "S ::= exists z. S | forall z. S | S or S | S and S | F(x, y, z) | z = d | p | let P(x) = p in P(x)",
		"counts":         "S ::= let P(x) = B in P(x)\nB ::= exists>=2 y. B | exists>=3 y. B | exists>=2 z. B | B or B | F(x, y, z) | F(x, y, d) | p | P(c)",
		"implications":   "S ::= exists z. S | S -> S | S <-> S | A\nA ::= exists y. F(x, y, z) | z = d | p | let P(x) = p in P(x)",
		"unused binders": "S ::= exists z. U | forall P. S | let P(x) = U in S | P(x)\nU ::= exists y. U | p | q | x = c | P(c)",
		"fixed points":   "S ::= let P(x) = B in let Q(x) = B in U\nB ::= B or B | exists z. F(x, y, z) | x = c | p | P(c)\nU ::= P(x) | not Q(x) | U and U",
		"functions":      "S ::= let g(x) = T in g(x) = c\nT ::= x | c | g(T) | h(T) | ite(C, T, T)\nC ::= T = T | p",
	} {
		t.Run(name, func(t *testing.T) {
			seldom(t, 40, func(t *rapid.T) {
				checkPruning(t, drawNarrow(t, rules, task.Query, testkit.Shape{Elements: 3, Examples: 30}))
			})
		})
	}
}

// drawNarrow draws examples for given rules.
func drawNarrow(t *rapid.T, rules string, kind task.Kind, shape testkit.Shape) testkit.Case {
	sig := testkit.Signature(t)
	sig = sig.RelationOn("q").RelationOn("r").RelationOn("F", "u", sig.Lookup("y").Sort(), sig.Lookup("z").Sort()).
		RelationOn("G", "u", "u").FunctionOn("h", "u", "u").FunctionOn("k", "u", "u", "u").
		VariableOn("w", "u").RelationVariableOn("Q", "u")
	g, err := grammar.Parse(sig, rules)
	if err != nil {
		t.Fatal(err)
	}
	return testkit.Label(t, g, kind, shape)
}

// A call that meets itself must not leave wrong values behind for later calls.
func TestCyclicCallsAgreeWithThePlainEvaluator(t *testing.T) {
	seldom(t, 2, func(t *rapid.T) {
		rules := rapid.SampledFrom([]string{
			"S ::= let P(x) = (exists w. P(w) and G(x, w)) or A in P(x)",
			"S ::= let P(x) = Q(h(x)) or P(k(x, c)) or A; Q(x) = P(x) and (Q(k(x, x)) or G(x, c)) in P(x)",
			"S ::= let P(x) = (exists>=2 w. P(h(w)) and G(x, k(w, x))) or A in not exists>=2 w. P(k(w, x))",
			"S ::= let g(x) = ite(g(h(x)) = c or g(k(x, c)) = c or A, c, x) in g(x) = c",
		}).Draw(t, "rules")
		// The choice at A keeps the definition from being tabulated in advance.
		c := drawNarrow(t, rules+"\nA ::= x = c | p", task.Query, testkit.Shape{Elements: 5, Examples: 8})
		run(t, c.Task, 0, func(job *task.Job) {
			p := newProblem(job, c.Task)
			j := newChecker(job, p, false)
			hole := j.tree.root.firstHole()
			j.tree.expand(hole, hole.slot.rules[0], 0)
			plain := must(structure.NewEvaluator(j.tree.root.expr(), c.Free...))
			for i, d := range c.Demands {
				j.enter(&c.Demands[i])
				want := truthOf(must(plain.Eval(job.Context(), c.Examples[d.Example], d.Tuple...)))
				if got := j.points.formula(j.tree.root); got != want {
					t.Errorf("%+v: got the truth %03b, want %03b", d, got, want)
				}
			}
		})
	})
}

// The value of a complete term must have been admitted at every step towards it.
func TestRunningFunctionsBackwardsLosesNoValue(t *testing.T) {
	const rules = "S ::= let g(x) = T in g(c)\nT ::= x | c | h(T) | k(T, T) | k(x, T) | g(T) | ite(G(x, c), T, T)"
	rapid.Check(t, func(t *rapid.T) {
		c, seed := drawNarrow(t, rules, task.Term, testkit.Shape{Elements: 4, Examples: 1}), rapid.Uint64().Draw(t, "seed")
		run(t, c.Task, 0, func(job *task.Job) {
			p := newProblem(job, c.Task)
			for range 50 {
				j := newChecker(job, p, false)
				root, excluded := j.tree.root, map[int]bool{}
				for j.enter(&p.Demands[0]); root.holes > 0; j.points.forget() {
					for want := range p.examples[0].sizes[root.slot.sort] {
						excluded[want] = excluded[want] || !j.points.admits(root, want, 8)
					}
					hole := root.firstHole()
					r := hole.slot.cheapest
					if seed = container.Mix(seed, 0); root.cost < 16 {
						r = hole.slot.rules[seed>>20%uint64(len(hole.slot.rules))]
					}
					j.tree.expand(hole, r, 0)
				}
				if value := j.points.term(root); excluded[value] {
					t.Errorf("%v has the value %d, which was excluded", root.expr(), value)
				}
			}
		})
	})
}

// Neither evaluator may refute a tree on the way to one that the labels come from.
func TestHolesAllowEveryCompletion(t *testing.T) {
	const rules = `S ::= let P(x) = B in U
		U ::= P(x) | not U | exists>=2 x. U | U <-> B
		B ::= G(x, c) | P(h(x)) | B or B | exists>=1 w. C | exists>=2 w. C | exists>=3 w. C | forall w. C
		C ::= G(x, w) | G(h(w), x) | P(w) | not G(w, w) | C and C | C or C | G(x, x) -> C`
	testkit.Check(t, 80, func(t *rapid.T) bool {
		c := drawNarrow(t, rules, task.Query, testkit.Shape{Elements: 4, Examples: 10})
		seed := rapid.Uint64().Draw(t, "seed")
		// grow takes the same course each time.
		grow := func(job *task.Job, visit func(*checker)) *logic.Expr {
			s, random := newChecker(job, newProblem(job, c.Task), false), rand.New(rand.NewPCG(seed, 0))
			for visit(s); s.tree.root.holes > 0; visit(s) {
				hole := s.tree.root.firstHole()
				r := hole.slot.cheapest
				if s.tree.root.cost < 25 {
					r = hole.slot.rules[random.IntN(len(hole.slot.rules))]
				}
				s.tree.expand(hole, r, 0)
			}
			return s.tree.root.expr()
		}
		var refuted *logic.Expr
		run(t, c.Task, 0, func(job *task.Job) {
			planted := grow(job, func(*checker) {})
			relabel(c, planted)
			grow(job, func(s *checker) {
				if s.assessPoints().refuted || s.assessSlices().refuted {
					refuted = planted
				}
			})
		})
		if refuted != nil {
			t.Fatalf("a tree on the way to %v was refuted", refuted)
		}
		return len(c.Demands) > 0
	})
}
