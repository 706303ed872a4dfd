package guarded_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/folk-synth/folk/grammar"
	"github.com/folk-synth/folk/internal/seeded"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth/internal/objective"
	"github.com/folk-synth/folk/synth/internal/portfolio"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/task"
)

func TestMain(m *testing.M) { seeded.Main(m) }

var signature = logic.NewSignature().Relation("r", 2).Relation("s", 2).Relation("A", 1).Relation("B", 1).Relation("on", 0).
	Variable("x").Variable("y")

// Alternatives for the formulas X about x. Those for Y have the letters swapped.
var (
	leaves = []string{"A(x)", "B(x)", "not A(x)", "true", "false", "on", "s(x, x)", "exists y. r(x, y)", "forall y. not s(y, x)"}
	joins  = []string{"not X", "X and X", "X or X", "X -> X", "X <-> X", "A(x) and not X"}
	steps  = []string{
		"exists y. r(x, y) and Y", "exists y. Y and r(y, x)", "exists y. s(x, y) and not Y", "not exists y. s(x, y) and Y",
		"forall y. r(x, y) -> Y", "forall y. not s(x, y) or Y", "forall y. Y or not r(y, x)",
		"exists>=2 y. r(x, y) and Y", "exists>=3 y. r(x, y) and Y", "not exists>=2 y. r(y, x) and Y", "exists>=2 y. s(x, y)",
	}
	sentences = []string{"exists x. X", "forall y. Y", "exists>=2 x. X", "on", "not Closed", "Closed and Closed"}
	swap      = strings.NewReplacer("exists", "exists", "x", "y", "y", "x", "X", "Y", "Y", "X")
)

// random returns a generator whose draws are even, as rapid's own are not.
func random(t *rapid.T) *rand.Rand { return rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0)) }

func some(r *rand.Rand, n int, from []string) []string {
	from = slices.Clone(from)
	r.Shuffle(len(from), func(i, j int) { from[i], from[j] = from[j], from[i] })
	return from[:n]
}

// randomGrammar returns a guarded grammar of queries in x, or of sentences.
func randomGrammar(r *rand.Rand, kind task.Kind) *grammar.Grammar {
	alternatives := func() string {
		return strings.Join(slices.Concat(some(r, 1+r.IntN(3), leaves), some(r, r.IntN(4), joins), some(r, 1+r.IntN(4), steps)), " | ")
	}
	text := fmt.Sprintf("X ::= %s\nY ::= %s", alternatives(), swap.Replace(alternatives()))
	if kind == task.Separate {
		text = fmt.Sprintf("Closed ::= %s | %s\n%s", sentences[r.IntN(3)], strings.Join(some(r, 2, sentences), " | "), text)
	}
	g, err := grammar.Parse(signature, text)
	if err != nil {
		panic(err)
	}
	rules := g.Rules()
	for i := range rules {
		rules[i].Weight = r.IntN(4) / 3 * (1 + r.IntN(4))
	}
	return grammar.FromRules(signature, rules...)
}

// randomGraph has about so many edges an element in each relation.
func randomGraph(r *rand.Rand, size int, degree float64) *structure.Structure {
	b := structure.New(signature)
	for i := range size {
		b.Elements(strconv.Itoa(i))
	}
	// Small graphs often have no classes, so that only their shape tells elements apart.
	for i := range size * min(1, size/6+r.IntN(2)) {
		for _, class := range some(r, r.IntN(5)/2, []string{"A", "B"}) {
			b.FactByIndex(class, i)
		}
	}
	for range int(degree * float64(size)) {
		b.FactByIndex("r", r.IntN(size), r.IntN(size)).FactByIndex("s", r.IntN(size), r.IntN(size))
	}
	if r.IntN(2) == 0 {
		b.Fact("on")
	}
	s, err := b.Build()
	if err != nil {
		panic(err)
	}
	return s
}

func randomObjective(r *rand.Rand) objective.Objective {
	switch r.IntN(5) {
	case 0:
		return objective.Objective{Tolerance: 1, ByTuple: r.IntN(2) == 0}
	case 1, 2:
		return objective.Objective{}.WithPenalties(1+r.IntN(9), 1+r.IntN(9))
	}
	return objective.Objective{}
}

// newTask returns a task without demands: a query in x, unless the grammar starts at Closed.
func newTask(g *grammar.Grammar, examples ...*structure.Structure) *task.Task {
	t := &task.Task{Kind: task.Separate, Signature: g.Signature(), Source: g, Examples: examples}
	if g.Rules()[0].Left.Name() != "Closed" {
		t.Kind, t.Free = task.Query, []*logic.Decl{g.Signature().Lookup("x")}
	}
	return t.With(context.Background(), task.Normalize(g))
}

// label adds a demand with a random label for most inputs.
func label(r *rand.Rand, t *task.Task) {
	inputs, _ := portfolio.EveryInput(t)
	for _, in := range inputs {
		if r.IntN(6) > 0 {
			t.Demands = append(t.Demands, task.Demand{Example: in.Example, Tuple: in.Tuple, Want: r.IntN(2)})
		}
	}
}

// plant makes the labels those that a formula gives.
func plant(t *task.Task, e *logic.Expr) {
	ev, err := structure.NewEvaluator(e, t.Free...)
	for i := 0; i < len(t.Demands) && err == nil; i++ {
		d := &t.Demands[i]
		d.Want, err = ev.Eval(context.Background(), t.Examples[d.Example], d.Tuple...)
	}
	if err != nil {
		panic(err)
	}
}

// run gives some engines so much work, and checks what they offer.
func run(t rapid.TB, problem *task.Task, work int64, engines ...string) sched.State[*logic.Expr] {
	config := sched.Config[*logic.Expr]{Workers: 1, Memory: 256 << 20, Work: work, Verify: problem.Verify}
	state, err := sched.Run(context.Background(), config, portfolio.Named(problem, engines...)...)
	if err != nil {
		t.Fatalf("%v\n%v", err, problem.Source)
	}
	return state
}

func parse(t rapid.TB, g *grammar.Grammar, text string) *logic.Expr {
	e, err := logic.Parse(g.Signature(), text)
	if err != nil {
		t.Fatal(err)
	}
	return e
}
