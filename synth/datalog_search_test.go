package synth_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth"
	"github.com/folk-synth/folk/synth/datalog"
)

// reach runs until a solution is as cheap as a planted program. A search that never
// gets there ends when its heuristics give up, or with the test binary.
func reach(t testing.TB, p synth.DatalogProblem, cost int, options ...synth.Option) *synth.Result {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	res, err := p.Solve(ctx, append(options, synth.Progress(func(r synth.Result) {
		if r.Status == synth.Found && r.Cost <= cost {
			cancel()
		}
	}))...)
	if err != nil || res.Status != synth.Found || res.Cost > cost {
		t.Fatalf("got %+v and %v, want the cost %d", res, err, cost)
	}
	return res
}

// scenes has n wanted scenes, each with four pairs of touching things of certain
// kinds among others, and n unwanted ones that each lack one pair.
func scenes(t testing.TB, n int) synth.DatalogProblem {
	const kinds = 12
	sig := logic.NewSignature("scene", "thing").RelationOn("has", "scene", "thing").RelationOn("touches", "thing", "thing")
	for kind := range kinds {
		sig = sig.RelationOn(fmt.Sprint("kind", kind), "thing")
	}
	random, b := rand.New(rand.NewPCG(1, 2)), structure.New(sig.RelationVariableOn("good", "scene"))
	var labels [2][]synth.Tuple
	for i := range 2 * n {
		scene, things := fmt.Sprint(i), 0
		addPair := func(first, second int) {
			for _, kind := range []int{first, second} {
				things++
				b.Fact("has", scene, fmt.Sprint(i, ".", things)).Fact(fmt.Sprint("kind", kind), fmt.Sprint(i, ".", things))
			}
			b.Fact("touches", fmt.Sprint(i, ".", things-1), fmt.Sprint(i, ".", things))
		}
		for pair := range 4 {
			if i < n || i%4 != pair {
				addPair(2*pair, 2*pair+1)
			}
			addPair(2*pair, 8+random.IntN(4))
			addPair(8+random.IntN(4), 2*pair+1)
		}
		labels[i/n] = append(labels[i/n], synth.Tuple{scene})
	}
	facts, err := b.Build()
	if err != nil {
		t.Fatal(err)
	}
	return synth.Datalog(facts).Partial("good", labels[0], labels[1]).NoRecursion()
}

func TestDatalogJoinsLongRules(t *testing.T) {
	if res := reach(t, scenes(t, 40), 17); len(res.Rules) != 1 || res.Rules[0].Wanted != 40 {
		t.Errorf("got %v", res)
	}
}

// lists has a few lists, each with the list of its items but the last as the only right answer.
func lists(t testing.TB) synth.DatalogProblem {
	sig := logic.NewSignature("list", "item").
		RelationOn("cons", "item", "list", "list").RelationOn("empty", "list").RelationVariableOn("front", "list", "list")
	b := structure.New(sig).Fact("empty", "")
	var wanted []synth.Tuple
	for _, list := range []string{"abcdef", "ghij", "klmno", "pqr", "stuvwx"} {
		wanted = append(wanted, synth.Tuple{list, list[:len(list)-1]})
		for _, whole := range wanted[len(wanted)-1] {
			for i := range whole {
				b.Fact("cons", whole[i:i+1], whole[i+1:], whole[i:])
			}
		}
	}
	facts, err := b.Build()
	if err != nil {
		t.Fatal(err)
	}
	return synth.Datalog(facts).Partial("front", wanted, nil).Functional("front", 1)
}

func TestDatalogLearnsRecursionFromFewLabels(t *testing.T) {
	if res := reach(t, lists(t), 7); strings.Count(res.Program.String(), "front(") != 3 {
		t.Errorf("got %v", res)
	}
}

func TestDatalogLearnsRecursionFromWrongLabels(t *testing.T) {
	paths := letterTuples("ha")
	for from := 'a'; from < 'h'; from++ {
		for to := from + 1; to <= 'h'; to++ {
			if from != 'b' || to != 'f' {
				paths = append(paths, synth.Tuple{string(from), string(to)})
			}
		}
	}
	res := reach(t, onLine(t, "ab bc cd de ef fg gh").Output("path", paths...), 7, synth.Noise())
	if res.Size != 5 || len(res.Failures) != 2 {
		t.Errorf("got %v with %v", res, res.Failures)
	}
}

// The rule derives 10^11 tuples, of which only the labelled ones may be looked at.
func TestDatalogDoesNotExpandWideHeads(t *testing.T) {
	sorts := strings.Fields("n n n n n n")
	random, b := rand.New(rand.NewPCG(1, 2)), structure.New(logic.NewSignature("n").RelationOn("next", "n", "n").RelationVariableOn("wide", sorts...))
	for n := range 200 {
		b.Fact("next", fmt.Sprint(n), fmt.Sprint(n+1))
	}
	facts, _ := b.Build()
	var labels [2][]synth.Tuple
	for i := range 60 {
		tuple, n := make(synth.Tuple, len(sorts)), random.IntN(190)
		for c := range tuple {
			tuple[c] = fmt.Sprint(random.IntN(200))
		}
		tuple[1], tuple[4] = fmt.Sprint(n), fmt.Sprint(n+1+i%2*2)
		labels[i%2] = append(labels[i%2], tuple)
	}
	p := synth.Datalog(facts).Partial("wide", labels[0], labels[1]).FreeHeads().NoRecursion()
	for _, options := range [][]synth.Option{{}, {synth.Noise()}} {
		res, err := p.Solve(t.Context(), append(options, synth.MaxMemory(16<<20))...)
		if got := fmt.Sprint(res, res.Minimal, err); got != "wide(_, x, _, _, y, _) :- next(x, y). true <nil>" {
			t.Errorf("got %s", got)
		}
	}
}

func BenchmarkDatalogLongRule(b *testing.B) {
	p := scenes(b, 100)
	for b.Loop() {
		reach(b, p, 17)
	}
}

func BenchmarkDatalogRecursion(b *testing.B) {
	p := lists(b)
	for b.Loop() {
		reach(b, p, 7)
	}
}

// BenchmarkDatalogNoise learns a join from a million facts and a closed world in
// which a tenth of the wanted tuples are missing.
func BenchmarkDatalogNoise(b *testing.B) {
	const facts = 1_000_000
	sig := logic.NewSignature().Relation("a", 2).Relation("b", 2).Relation("c", 2).Relation("d", 2).RelationVariable("out", 2)
	random, builder := rand.New(rand.NewPCG(1, 2)), structure.New(sig)
	for i := range facts {
		builder.Fact("abcd"[i%4:][:1], fmt.Sprint(random.IntN(facts/2)), fmt.Sprint(random.IntN(facts/2)))
	}
	s, _ := builder.Build()
	target, _ := datalog.Parse(sig, "out(x, z) :- a(x, y), b(y, z).")
	derived, _ := target.Eval(b.Context(), s)
	all := derived["out"]
	random.Shuffle(len(all), func(i, j int) { all[i], all[j] = all[j], all[i] })
	missing := len(all) / 10
	for b.Loop() {
		res := reach(b, synth.Datalog(s).Output("out", all[missing:]...), target.Size()+missing, synth.Noise())
		b.ReportMetric(float64(res.Stats.PeakMemory), "peak-B")
	}
}
