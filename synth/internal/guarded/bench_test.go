package guarded_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"runtime"
	"strconv"
	"testing"
	"time"

	"github.com/folk-synth/folk/grammar"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth"
)

// A network is a random graph with five edges an element, spread over the roles. An
// element is in each class with probability 0.3.
type network struct {
	signature      *logic.Signature
	roles, classes []string
}

func newNetwork(roles, classes int) network {
	n := network{signature: logic.NewSignature().Variable("x").Variable("y")}
	for i := range roles {
		n.roles = append(n.roles, fmt.Sprint("r", i))
		n.signature = n.signature.Relation(n.roles[i], 2)
	}
	for i := range classes {
		n.classes = append(n.classes, fmt.Sprint("C", i))
		n.signature = n.signature.Relation(n.classes[i], 1)
	}
	return n
}

func (n network) build(t testing.TB, r *rand.Rand, size int) *structure.Structure {
	names := make([]string, size)
	for i := range names {
		names[i] = strconv.Itoa(i)
	}
	b := structure.New(n.signature).Elements(names...)
	for _, class := range n.classes {
		for e := range size {
			if r.Float64() < 0.3 {
				b.FactByIndex(class, e)
			}
		}
	}
	for _, role := range n.roles {
		for range 5 * size / len(n.roles) {
			b.FactByIndex(role, r.IntN(size), r.IntN(size))
		}
	}
	s, err := b.Build()
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// labelled returns the query with the first elements that a concept holds of, and
// as many that it does not hold of.
func labelled(t testing.TB, g *grammar.Grammar, s *structure.Structure, concept *logic.Expr, labels int) synth.QueryProblem {
	ev, err := structure.NewEvaluator(concept, g.Signature().Lookup("x"))
	if err != nil {
		t.Fatal(err)
	}
	var tuples [2][]synth.Tuple
	for e := 0; len(tuples[0])+len(tuples[1]) < labels; e++ {
		truth, err := ev.Eval(t.Context(), s, e)
		if err != nil {
			t.Fatal(err)
		}
		if len(tuples[truth]) < labels/2 {
			tuples[truth] = append(tuples[truth], synth.Tuple{strconv.Itoa(e)})
		}
	}
	return synth.Query(g, "x").Partial(s, tuples[1], tuples[0])
}

// Each has length 15.
var plantedConcepts = []struct {
	name  string
	roles int
	text  string
}{
	{"nested", 3, "C0(x) and exists y. r0(x, y) and (not C1(y) and exists x. r1(y, x) and (C2(x) or forall y. r2(x, y) -> not C3(y)))"},
	{"counting", 3, "(exists>=2 y. r0(x, y) and (C0(y) or C1(y))) or forall y. r1(x, y) -> exists x. r2(y, x) and (not C2(x) and C3(x))"},
	{"one-role", 1, "exists y. r0(x, y) and (not C0(y) and exists>=2 x. r0(y, x) and (not C1(x) and forall y. r0(x, y) -> not C2(y)))"},
}

// BenchmarkPlantedConcept times building the graph and searching until the length is
// that of the planted concept. The search takes twenty times as long on some graphs as
// on others, so each iteration draws its own. Memory is what the process has taken so
// far, so run one size at a time to compare it.
func BenchmarkPlantedConcept(b *testing.B) {
	for _, size := range []int{100_000, 1_000_000} {
		for _, c := range plantedConcepts {
			b.Run(fmt.Sprint(size, "/", c.name), func(b *testing.B) {
				n := newNetwork(c.roles, 10)
				g := grammar.Concepts(n.signature, "x", 8)
				planted := parse(b, g, c.text)
				length, _ := g.Cost(planted)
				var searching, slowest time.Duration
				for seed := uint64(1); b.Loop(); seed++ {
					start := time.Now()
					s := n.build(b, rand.New(rand.NewPCG(seed, 0)), size)
					searching += searchDownTo(b, labelled(b, g, s, planted, 1000), length)
					slowest = max(slowest, time.Since(start))
				}
				var memory runtime.MemStats
				runtime.ReadMemStats(&memory)
				b.ReportMetric(float64(length), "length")
				b.ReportMetric(searching.Seconds()/float64(b.N), "search-s")
				b.ReportMetric(slowest.Seconds(), "slowest-s")
				b.ReportMetric(float64(memory.Sys)/(1<<20), "MiB")
			})
		}
	}
}

func searchDownTo(b *testing.B, p synth.QueryProblem, length int) time.Duration {
	ctx, cancel := context.WithTimeout(b.Context(), time.Minute)
	defer cancel()
	result, err := p.Solve(ctx, synth.Progress(func(r synth.Result) {
		if r.Status == synth.Found && r.Size <= length {
			cancel()
		}
	}))
	if err != nil || result.Status != synth.Found || result.Size > length {
		b.Fatalf("got %v, %v", result, err)
	}
	return result.Stats.Elapsed
}
