package recursion

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/task"
)

var randomSymbols = logic.NewSignature().Relation("U", 1).Relation("E", 2).Relation("F", 2).
	Constant("o").Constant("input").Function("f", 1).Function("s", 1).Function("m", 2).
	Variable("x").Variable("y").RelationVariable("P", 1).RelationVariable("Q", 1).FunctionVariable("g", 1)

// randomStructure leaves the constant input open.
func randomStructure(random *rand.Rand, size int) *structure.Builder {
	n := structure.Numbers(randomSymbols.Sorts()[0], 0, size-1)
	element := func(...int) int { return random.IntN(size) }
	edge := func(...int) bool { return random.IntN(2*size) < 3 }
	return structure.New(randomSymbols).With(
		structure.Predicate("U", func(int) bool { return random.IntN(4) == 0 }, n),
		structure.Predicate("E", edge, n, n), structure.Predicate("F", edge, n, n), structure.Function("o", element, n),
		structure.Function("f", element, n, n), structure.Function("s", element, n, n), structure.Function("m", element, n, n, n))
}

// A family draws a definition from a grammar, and the structures that it labels.
type family struct {
	name, rules string
	draw        func(*rand.Rand) (target string, examples []*structure.Structure)
}

func oneOf(random *rand.Rand, texts ...string) string { return texts[random.IntN(len(texts))] }

var families = []family{
	{
		"functions", "D ::= let g(x) = B in g(input)\nB ::= T | ite(A, B, B)\nA ::= U(T) | T = T\nT ::= x | o | f(T) | s(T) | m(T, T) | g(T)",
		func(random *rand.Rand) (string, []*structure.Structure) {
			term := func() string {
				return oneOf(random, "x", "f(x)", "s(x)", "m(x, o)", "m(x, x)", "f(s(x))", "m(f(x), x)")
			}
			step := func() string {
				return fmt.Sprintf(oneOf(random, "m(g(%s), x)", "f(g(%s))", "m(s(x), g(%s))", "s(m(o, g(%s)))"), term())
			}
			const size = 16
			background := must(randomStructure(random, size).Background())
			var examples []*structure.Structure
			for input := range size {
				examples = append(examples, must(background.New().Const("input", fmt.Sprint(input)).Build()))
			}
			return fmt.Sprintf("let g(x) = ite(U(%s), %s, ite(U(%s), %s, %s)) in g(input)", term(), term(), term(), step(), step()), examples
		},
	},
	{
		"mutual relations", `S ::= let P(x) = B; Q(x) = B in P(x)
			B ::= B and B | B or B | exists y. B | forall y. B | A | not A | P(V) | Q(V)
			A ::= U(V) | E(V, V) | F(V, V) | V = V
			V ::= x | y | o`,
		func(random *rand.Rand) (string, []*structure.Structure) {
			base := func() string { return oneOf(random, "U(x)", "x = o", "E(x, o)", "F(o, x)") }
			step := func(callee string) string {
				edge := oneOf(random, "E(x, y)", "E(y, x)", "F(x, y)", "F(y, x)")
				return fmt.Sprintf(oneOf(random, "(exists y. %s and %s(y))", "(exists y. %s and %s(y))", "(forall y. not %s or %s(y))"), edge, callee)
			}
			var examples []*structure.Structure
			for range 12 {
				examples = append(examples, must(randomStructure(random, 6+random.IntN(4)).Build()))
			}
			second := step("P")
			if random.IntN(2) == 0 {
				second = base() + oneOf(random, " or ", " and ") + second
			}
			return fmt.Sprintf("let P(x) = %s or %s; Q(x) = %s in P(x)", base(), step("Q"), second), examples
		},
	},
}

// plant draws until the definition is total.
func (f family) plant(seed int) (*task.Task, string, int) {
	for random := rand.New(rand.NewPCG(uint64(seed), 0)); ; {
		target, examples := f.draw(random)
		problem, size := labelledBy(f.rules, target, examples)
		if !slices.ContainsFunc(problem.Demands, func(d task.Demand) bool { return d.Want < 0 }) {
			return problem.With(context.Background(), problem.Grammar), target, size
		}
	}
}

// BenchmarkPlantedDefinitions counts the planted definitions that are matched in
// size within about two seconds of work.
func BenchmarkPlantedDefinitions(b *testing.B) {
	const problems = 20
	for _, f := range families {
		b.Run(f.name, func(b *testing.B) {
			for b.Loop() {
				matched := 0
				for seed := range problems {
					problem, target, size := f.plant(seed)
					got := solve(problem, sched.Config[*logic.Expr]{Workers: 1, Memory: 1 << 30, Work: 2e9}, size)
					if got.Found && got.Cost <= size {
						matched++
					}
					if testing.Verbose() {
						b.Logf("%4d M: size %d for %d: %s", got.Work/1e6, got.Cost, size, target)
					}
				}
				b.ReportMetric(float64(matched), "matched")
			}
		})
	}
}
