package synth_test

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/folk-synth/folk/grammar"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth"
)

// onThreeNodes returns the graph whose edges are the nine bits of a number.
func onThreeNodes(edges int) *structure.Structure {
	b := structure.New(graphs).Elements("a", "b", "c")
	for bit := range 9 {
		if edges>>bit&1 == 1 {
			b.FactByIndex("E", bit/3, bit%3)
		}
	}
	return must(b.Build())
}

// The teacher knows what a transitive graph is, and tries all those on three nodes.
func ExampleLoop() {
	secret := must(logic.Parse(graphs, "forall x. forall y. forall z. E(x, y) and E(y, z) -> E(x, z)"))
	teacher := func(ctx context.Context, p synth.SeparateProblem, candidate *synth.Result) (synth.SeparateProblem, bool, error) {
		for edges := range 1 << 9 {
			s := onThreeNodes(edges)
			switch want := must(s.Truth(ctx, secret, nil)); {
			case want == must(s.Truth(ctx, candidate.Formula, nil)):
			case want == structure.True:
				return p.Positive(s), false, nil
			default:
				return p.Negative(s), false, nil
			}
		}
		return p, true, nil
	}
	start := synth.Separate(grammar.FirstOrder(graphs, "x", "y", "z"))
	loop := must(synth.Loop(context.Background(), start, teacher))
	fmt.Println(loop.Accepted, loop.Last.Size, len(loop.Rounds) > 5)
	// Output: true 14 true
}

func TestLoopEnds(t *testing.T) {
	type problem = synth.SeparateProblem
	start := synth.Separate(grammar.FirstOrder(graphs, "x")).Positive(graph("", "aa"))
	broken := errors.New("broken")
	var cancel context.CancelFunc
	for name, c := range map[string]struct {
		teacher synth.Teacher[problem]
		want    string // the rounds, the last status, and the error
	}{
		"no solution": {func(_ context.Context, p problem, _ *synth.Result) (problem, bool, error) {
			return p.Negative(graph("", "aa")), false, nil
		}, "2 unrealizable <nil>"},
		"the teacher fails": {func(_ context.Context, p problem, _ *synth.Result) (problem, bool, error) {
			return p, true, broken
		}, "1 found round 1: the teacher: broken"},
		"the teacher is cancelled": {func(ctx context.Context, p problem, _ *synth.Result) (problem, bool, error) {
			cancel()
			return p, true, ctx.Err()
		}, "1 found <nil>"},
		"another problem": {func(context.Context, problem, *synth.Result) (problem, bool, error) {
			return synth.Separate(grammar.FirstOrder(graphs, "x")), false, nil
		}, "1 found round 2: the result to resume from"},
	} {
		var ctx context.Context
		ctx, cancel = context.WithCancel(t.Context())
		loop, err := synth.Loop(ctx, start, c.teacher)
		if got := fmt.Sprint(len(loop.Rounds), " ", loop.Last.Status, " ", err); loop.Accepted || !strings.HasPrefix(got, c.want) {
			t.Errorf("%s: got %q (accepted: %v), want %q", name, got, loop.Accepted, c.want)
		}
		cancel()
	}
	if _, err := synth.Loop(t.Context(), start, nil); err == nil {
		t.Error("a nil teacher was accepted")
	}
	accept := func(_ context.Context, p synth.Problem, _ *synth.Result) (synth.Problem, bool, error) {
		return p, true, nil
	}
	if _, err := synth.Loop(t.Context(), nil, accept); err == nil {
		t.Error("a nil problem was accepted")
	}
}

// randomGraphs draws graphs on five nodes, on which a sentence is true and false in turn.
func randomGraphs(random *rand.Rand, sentence *logic.Expr, n int) []*structure.Structure {
	var drawn []*structure.Structure
	for len(drawn) < n {
		b, density := structure.New(graphs).Elements("0", "1", "2", "3", "4"), random.Float64()
		for pair := range 25 {
			if random.Float64() < density {
				b.FactByIndex("E", pair/5, pair%5)
			}
		}
		s := must(b.Build())
		if holds := must(s.Truth(context.Background(), sentence, nil)) == structure.True; holds == (len(drawn)%2 == 0) {
			drawn = append(drawn, s)
		}
	}
	return drawn
}

// BenchmarkNoise learns each sentence from 200 graphs with a tenth of the labels
// flipped, three times. An answer is right if it agrees on 1,000 clean new graphs.
func BenchmarkNoise(b *testing.B) {
	const examples, unseen, draws = 200, 1000, 3
	sentences := []string{
		"exists x. E(x, x)",
		"forall x. exists y. E(x, y)",
		"exists x. forall y. E(x, y)",
		"forall x. forall y. E(x, y) -> E(y, x)",
		"exists x. exists y. E(x, y) and E(y, x) and x != y",
		"forall x. E(x, x) -> exists y. E(y, x) and x != y",
		"forall x. forall y. forall z. E(x, y) and E(x, z) -> y = z",
		"forall x. forall y. forall z. E(x, y) and E(y, z) -> E(x, z)",
		"forall x. forall y. exists z. E(x, z) and E(z, y)",
		"forall x. forall y. E(x, y) -> exists z. E(y, z) and E(z, x)",
	}
	right, runs, accuracy := 0, 0, 0.0
	for b.Loop() {
		for i := range draws * len(sentences) {
			random, secret := rand.New(rand.NewPCG(1, uint64(i))), must(logic.Parse(graphs, sentences[i/draws]))
			p, order := synth.Separate(grammar.FirstOrder(graphs, "x", "y", "z")), random.Perm(examples)
			for j, s := range randomGraphs(random, secret, examples) {
				if flipped := order[j] < examples/10; flipped != (j%2 == 0) {
					p = p.Positive(s)
				} else {
					p = p.Negative(s)
				}
			}
			answer, agreed := must(p.Solve(b.Context(), synth.Noise(), synth.Enough())).Formula, 0
			for j, s := range randomGraphs(random, secret, unseen) {
				if (must(s.Truth(b.Context(), answer, nil)) == structure.True) == (j%2 == 0) {
					agreed++
				}
			}
			runs, accuracy = runs+1, accuracy+float64(agreed)/unseen
			if agreed == unseen {
				right++
			} else {
				b.Logf("%v came back as %v, right on %d", secret, answer, agreed)
			}
		}
	}
	b.ReportMetric(100*float64(right)/float64(runs), "%right")
	b.ReportMetric(100*accuracy/float64(runs), "%accuracy")
}
