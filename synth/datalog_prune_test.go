package synth_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth"
	"github.com/folk-synth/folk/synth/datalog"
	"github.com/folk-synth/folk/synth/internal/testkit"
)

// plantedPaths draws a graph, and labels pairs as some rules derive them, but for a few.
func plantedPaths(t *rapid.T, random *rand.Rand, flips int) synth.DatalogProblem {
	const nodes = 7
	b := structure.New(lineSig).Fact("start", "0")
	for node := range nodes {
		b.Elements(fmt.Sprint(node))
	}
	for range nodes + random.IntN(4) {
		b.FactByIndex("edge", random.IntN(nodes), random.IntN(nodes))
	}
	graph := must(b.Build())
	planted := must(datalog.Parse(lineSig, []string{
		"path(x, y) :- edge(x, y). path(x, y) :- edge(x, z), path(z, y).",
		"path(x, y) :- edge(z, x), edge(z, y). path(x, y) :- edge(z, x), path(z, w), edge(w, y).",
		"path(x, y) :- edge(x, z), edge(z, w), edge(w, y). path(x, y) :- start(x), edge(y, _).",
	}[random.IntN(3)]))
	derived := must(planted.Eval(t.Context(), graph))["path"]
	var wanted, unwanted []synth.Tuple
	for i, pair := range random.Perm(nodes * nodes) {
		tuple := synth.Tuple{fmt.Sprint(pair / nodes), fmt.Sprint(pair % nodes)}
		isDerived := slices.ContainsFunc(derived, func(other []string) bool { return slices.Equal(other, tuple) })
		if isDerived != (i < flips) {
			wanted = append(wanted, tuple)
		} else {
			unwanted = append(unwanted, tuple)
		}
	}
	p := synth.Datalog(graph).Output("path", wanted...)
	if random.IntN(2) == 0 {
		p = synth.Datalog(graph).Partial("path", wanted[:len(wanted)*2/3], unwanted[:len(unwanted)*2/3])
	}
	return []synth.DatalogProblem{p, p.Negation(), p.Comparisons(), p.Constants(), p.FreeHeads(), p.Auxiliary("helper")}[random.IntN(6)]
}

// withoutOnePart lists the safe programs that lack one rule or one literal of a body.
func withoutOnePart(p *datalog.Program) (smaller []*datalog.Program) {
	add := func(rules []datalog.Rule) {
		if less, err := datalog.New(p.Signature(), rules...); err == nil {
			smaller = append(smaller, less)
		}
	}
	for i, r := range p.Rules() {
		add(slices.Delete(p.Rules(), i, i+1))
		for at := range r.Body {
			rules := p.Rules()
			rules[i].Body = slices.Delete(rules[i].Body, at, at+1)
			add(rules)
		}
	}
	return smaller
}

func TestDatalogAnswersHaveNoDeadWeight(t *testing.T) {
	testkit.Check(t, 50, func(t *rapid.T) (decided bool) {
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		mode := []struct {
			option                    synth.Option
			flips, tolerance, penalty int
		}{
			{option: synth.Tolerate(0)},
			{option: synth.Tolerate(2), flips: 1, tolerance: 2},
			{option: synth.Penalty(2), flips: 3, penalty: 2},
		}[random.IntN(3)]
		p := plantedPaths(t, random, mode.flips)
		check := func(r synth.Result) {
			if r.Status != synth.Found {
				return
			}
			decided = decided || r.Size > 0 && !r.Minimal
			for _, less := range withoutOnePart(r.Program) {
				report := must(p.Check(t.Context(), less))
				solves := report.InGrammar && (mode.penalty > 0 || len(report.Failures) <= mode.tolerance)
				if solves && less.Size()+mode.penalty*len(report.Failures) < r.Cost {
					t.Fatalf("the answer\n%v\ncosts more than its part\n%v", r.Program, less)
				}
			}
		}
		check(*must(p.Solve(t.Context(), mode.option, synth.First())))
		check(*must(p.Solve(t.Context(), mode.option, synth.Enough(), synth.Progress(check))))
		return decided
	})
}
