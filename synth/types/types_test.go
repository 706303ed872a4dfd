package types_test

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/folk-synth/folk/grammar"
	"github.com/folk-synth/folk/internal/seeded"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth"
	"github.com/folk-synth/folk/synth/internal/testkit"
	"github.com/folk-synth/folk/synth/types"
	"pgregory.net/rapid"
)

func TestMain(m *testing.M) { seeded.Main(m) }

type structures = []*structure.Structure

func clique(n int) *structure.Structure {
	b := structure.New(graphs)
	for u := range n {
		b.Elements(fmt.Sprint(u))
		for v := range u {
			b.Fact("E", fmt.Sprint(u), fmt.Sprint(v)).Fact("E", fmt.Sprint(v), fmt.Sprint(u))
		}
	}
	return built(b)
}

func path(n int) *structure.Structure {
	b := structure.New(graphs)
	for u := range n - 1 {
		b.Fact("E", fmt.Sprint(u), fmt.Sprint(u+1))
	}
	return built(b)
}

func TestCountingTakesAVariablePerElement(t *testing.T) {
	for n := 1; n <= 4; n++ {
		if k, err := types.FewestVariables(t.Context(), structures{clique(n + 1)}, structures{clique(n)}); k != n+1 || err != nil {
			t.Errorf("cliques of %d and %d: got %d, %v", n+1, n, k, err)
		}
	}
}

func TestSeparatorsHaveTheFewestVariables(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		ctx, sig := context.Background(), testkit.Signature(t)
		sig = logic.NewSignature(sig.Sorts()...).Declare(sig.Lookup("E"), sig.Lookup(rapid.SampledFrom([]string{"R", "f", "c"}).Draw(t, "symbol")))
		var sample [2]structures
		partial := rapid.Bool().Draw(t, "partial")
		for i := range rapid.IntRange(2, 6).Draw(t, "structures") {
			sample[i%2] = append(sample[i%2], testkit.Structure(t, sig, 2, partial))
		}
		k, err := types.FewestVariables(ctx, sample[1], sample[0])
		if pair := (*types.InseparableError)(nil); errors.As(err, &pair) {
			sample, k = [2]structures{{sample[0][pair.Negative]}, {sample[1][pair.Positive]}}, 3
		} else {
			sentence, err := types.Separator(ctx, k, sample[1], sample[0])
			if err != nil {
				t.Fatal(err)
			}
			report, err := synth.Separate(grammar.Sentences(sig, k)).Positive(sample[1]...).Negative(sample[0]...).Check(ctx, sentence)
			if err != nil || !report.Solves {
				t.Fatalf("%v: %+v, %v", sentence, report, err)
			}
		}
		if k == 0 {
			return
		}
		fewer := testkit.NewCase(grammar.Sentences(sig, k-1), 0)
		problem := synth.Separate(fewer.Grammar).Positive(sample[1]...).Negative(sample[0]...)
		for _, level := range fewer.Trees(300) {
			for _, e := range level {
				if report, err := problem.Check(ctx, e); err == nil && report.Solves {
					t.Fatalf("%v has fewer than %d variables", e, k)
				}
			}
		}
	})
}

func TestUndefinedIsNotFalse(t *testing.T) {
	sig := graphs.Constant("c")
	defined, undefined := built(structure.New(sig).Const("c", "a")), built(structure.New(sig).Elements("a"))
	if same, err := types.Equivalent(t.Context(), 1, defined, undefined); same || err != nil {
		t.Errorf("Equivalent: got %v, %v", same, err)
	}
	_, err := types.FewestVariables(t.Context(), structures{defined}, structures{undefined})
	if pair := (*types.InseparableError)(nil); !errors.As(err, &pair) || pair.Variables != -1 {
		t.Errorf("FewestVariables: got %v", err)
	}
}

func TestIsomorphicStructuresAreNamed(t *testing.T) {
	_, err := types.FewestVariables(t.Context(), structures{cycles(3), cycles(20, 30)}, structures{cycles(4), cycles(5), cycles(30, 20)})
	if pair := (*types.InseparableError)(nil); !errors.As(err, &pair) || *pair != (types.InseparableError{Positive: 1, Negative: 2, Variables: -1}) {
		t.Errorf("got %v", err)
	}
}

func TestDeepSeparator(t *testing.T) {
	long, short := path(41), path(40)
	sentence, err := types.Separator(t.Context(), 2, structures{long}, structures{short})
	if err != nil {
		t.Fatal(err)
	}
	for s, want := range map[*structure.Structure]structure.Truth{long: structure.True, short: structure.False} {
		if got, err := s.Truth(t.Context(), sentence, nil); got != want || err != nil {
			t.Errorf("got %v, %v, want %v", got, err, want)
		}
	}
}

func TestBadInputAndLimits(t *testing.T) {
	other := built(structure.New(graphs.Relation("R", 1)).Elements("a"))
	for name, sample := range map[string]structures{
		"nil": {nil}, "zero": {cycles(3), {}}, "more symbols": {cycles(3), other}, "fewer symbols": {other, cycles(3)},
	} {
		if _, err := types.Classes(t.Context(), 2, sample...); err == nil {
			t.Errorf("%s: no error", name)
		}
	}
	if _, err := types.Separator(t.Context(), -1, nil, nil); err == nil {
		t.Error("no error for a negative number of variables")
	}
	if classes, err := types.Classes(t.Context(), 2); len(classes) != 0 || err != nil {
		t.Errorf("no structures: got %v, %v", classes, err)
	}
	if sentence, err := types.Separator(t.Context(), 2, nil, structures{cycles(3)}); err != nil || !sentence.Equal(logic.False()) {
		t.Errorf("no positive structures: got %v, %v", sentence, err)
	}
	// Two variables cannot tell these apart, and three take too much memory.
	if _, err := types.Equivalent(t.Context(), 3, cycles(500), cycles(501)); !errors.Is(err, types.ErrTooLarge) {
		t.Errorf("got %v, want ErrTooLarge", err)
	}
	var ctx context.Context
	if _, err := types.Equivalent(ctx, 2, cycles(5), cycles(6)); err == nil {
		t.Error("no error for a nil context")
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := types.Equivalent(ctx, 2, cycles(5), cycles(6)); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want context.Canceled", err)
	}
}

// randomGraphs returns directed graphs with about degree edges per node.
func randomGraphs(count, nodes int, degree float64) structures {
	random := rand.New(rand.NewPCG(1, 2))
	var all structures
	for range count {
		b := structure.New(graphs)
		for u := range nodes {
			b.Elements(fmt.Sprint(u))
			for v := range nodes {
				if u != v && random.Float64()*float64(nodes) < degree {
					b.Fact("E", fmt.Sprint(u), fmt.Sprint(v))
				}
			}
		}
		all = append(all, built(b))
	}
	return all
}

func BenchmarkClasses(b *testing.B) {
	measure := func(name string, k int, sample structures) {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if _, err := types.Classes(b.Context(), k, sample...); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
	for _, count := range []int{100, 1000} {
		measure(fmt.Sprint("2 variables/dense/", count), 2, randomGraphs(count, 30, 15))
		measure(fmt.Sprint("2 variables/sparse/", count), 2, randomGraphs(count, 30, 2))
		// With a copy of each graph, every class is refined to the end.
		half := randomGraphs(count/2, 30, 2)
		measure(fmt.Sprint("2 variables/twins/", count), 2, append(half, half...))
	}
	dense := randomGraphs(2, 60, 30)
	measure("3 variables/dense", 3, dense)
	measure("3 variables/twins", 3, structures{dense[0], dense[0]})
	measure("3 variables/cycles", 3, structures{cycles(60), cycles(30, 30)})
}

func BenchmarkSeparator(b *testing.B) {
	for _, count := range []int{100, 1000} {
		sample := randomGraphs(count, 30, 2)
		b.Run(fmt.Sprint(count), func(b *testing.B) {
			for b.Loop() {
				sentence, err := types.Separator(b.Context(), 2, sample[:count/2], sample[count/2:])
				if err != nil {
					b.Fatal(err)
				}
				b.ReportMetric(float64(sentence.Size()), "nodes")
			}
		})
	}
}

// BenchmarkRefute hides one inseparable pair in a large sample.
func BenchmarkRefute(b *testing.B) {
	for _, count := range []int{100, 1000} {
		sample := randomGraphs(count, 30, 2)
		problem := synth.Separate(grammar.FirstOrder(graphs, "x", "y")).
			Positive(sample[:count/2]...).Positive(cycles(30)).Negative(sample[count/2:]...).Negative(cycles(15, 15))
		b.Run(fmt.Sprint(count), func(b *testing.B) {
			for b.Loop() {
				if result, err := problem.Solve(b.Context()); err != nil || result.Status != synth.Unrealizable {
					b.Fatal(result, err)
				}
			}
		})
	}
}
