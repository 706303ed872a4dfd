package main

import (
	"context"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth"
)

// planted returns 100 traces of each sign for a formula over four propositions.
func planted(b *testing.B, text string) *task {
	b.Helper()
	formula, err := logic.ParseTree(text)
	if err != nil {
		b.Fatal(err)
	}
	t := &task{propositions: []string{"a", "b", "c", "d"}, operators: allOperators}
	random, counts := rand.New(rand.NewPCG(1, 1)), map[bool]int{}
	for len(t.traces) < 200 {
		example := newTrace(true, 12, len(t.propositions))
		for i := range example.bits {
			example.bits[i] = random.Uint64N(1<<example.length) & random.Uint64()
		}
		example.positive = short[uint16]{}.Fits(example, value(b, short[uint16]{}, example, formula))
		if counts[example.positive]++; counts[example.positive] <= 100 {
			t.traces = append(t.traces, example)
		}
	}
	return t
}

// BenchmarkSteps adds the optional declarations one by one. It times the proof for a
// formula of 8 nodes, and finding one of 17, each for at most a minute.
func BenchmarkSteps(b *testing.B) {
	for _, c := range []struct {
		name, formula string
		options       []synth.Option
	}{
		{"prove", "F('&'(0, X(U('!1', X(2)))))", nil},
		{"find", "'&'(F('&'(0, X(1))), '&'(G('|'('!2', F(3))), F('&'(1, X(3)))))", []synth.Option{synth.First(), synth.MaxSize(17)}},
	} {
		t := planted(b, c.formula)
		syntax, err := t.syntax()
		if err != nil {
			b.Fatal(err)
		}
		type onlyEval struct {
			synth.Semantics[*trace, uint16]
		}
		plain := synth.Language(syntax, onlyEval{short[uint16]{}}).Example(t.traces...)
		vectors := synth.Language(syntax, short[uint16]{}).Example(t.traces...).Commutative("&", "|")
		step := func(name string, p synth.Problem, options ...synth.Option) {
			b.Run(c.name+"/"+name, func(b *testing.B) {
				for b.Loop() {
					ctx, cancel := context.WithTimeout(b.Context(), time.Minute)
					result, err := p.Solve(ctx, append(options, c.options...)...)
					if cancel(); err != nil {
						b.Fatal(err)
					}
					b.ReportMetric(float64(result.Size), "nodes")
					b.ReportMetric(float64(result.LowerBound), "bound")
				}
			})
		}
		step("ByAutomata", plain, synth.ByAutomata())
		step("Eval", plain)
		step("Commutative", plain.Commutative("&", "|"))
		step("EvalAll", vectors)
		step("Concurrent", vectors.Concurrent())
		step("AndOr", vectors.Concurrent().And("&").Or("|"))
	}
}
