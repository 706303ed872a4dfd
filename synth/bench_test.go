package synth

import (
	"context"
	"fmt"
	"testing"
	"time"

	"github.com/folk-synth/folk/grammar"
	"github.com/folk-synth/folk/structure"
)

const confluent = "forall x. forall y. (exists z. E(z, x) and E(z, y)) -> exists z. E(x, z) and E(y, z)"

// BenchmarkWorkers runs until the same lower bound is proved, which is the same
// work for any number of workers.
func BenchmarkWorkers(b *testing.B) {
	for name, c := range map[string]struct {
		problem Problem
		size    int
	}{"confluent": {learn(b, confluent, 200), 18}, "noise": {noise(b), 17}} {
		for _, workers := range []int{1, 2} {
			b.Run(fmt.Sprint(name, "/", workers), func(b *testing.B) {
				for b.Loop() {
					solved(b, c.problem, Workers(workers), MaxSize(c.size))
				}
			})
		}
	}
}

func BenchmarkExamples(b *testing.B) {
	for _, count := range []int{100, 1000, 10_000} {
		p := learn(b, transitive, count)
		b.Run(fmt.Sprint(count), func(b *testing.B) {
			for b.Loop() {
				if r := solved(b, p); !r.Minimal {
					b.Fatal(r)
				}
			}
		})
	}
}

// teach returns the problem of each of 30 rounds. Each adds a graph on which the
// last answer is wrong, or if the teacher has none, its next graph. It also
// counts the rounds of the first kind.
func teach(b *testing.B, sentence string) (problems []SeparateProblem, counterexamples int) {
	pool := labelledGraphs(b, sentence, 2000, 2)
	p := Separate(grammar.FirstOrder(digraphs, "x", "y", "z"))
	for round := range 30 {
		candidate, next := solved(b, p).Formula, round
		for i, s := range pool {
			if truth, _ := s.Truth(b.Context(), candidate, nil); int(truth) == i%2 {
				next, counterexamples = i, counterexamples+1
				break
			}
		}
		p = p.labelled(structure.Truth(1-next%2), pool[next:next+1])
		problems = append(problems, p)
	}
	return problems, counterexamples
}

// BenchmarkResume solves the problems of a counterexample-guided loop: all 30,
// and only those that a counterexample brought, where there is least to save.
func BenchmarkResume(b *testing.B) {
	for _, c := range [][2]string{{"transitive", transitive}, {"king", hasKing}, {"confluent", confluent}} {
		problems, counterexamples := teach(b, c[1])
		for _, rounds := range []int{len(problems), counterexamples} {
			for _, resume := range []bool{false, true} {
				b.Run(fmt.Sprint(c[0], "/rounds=", rounds, "/resume=", resume), func(b *testing.B) {
					for b.Loop() {
						var earlier *Result
						for _, p := range problems[:rounds] {
							if r := solved(b, p, Resume(earlier)); resume {
								earlier = r
							}
						}
					}
				})
			}
		}
	}
}

// BenchmarkDeadline reports by how much a run outlasts its deadline.
func BenchmarkDeadline(b *testing.B) {
	p, worst := noise(b), time.Duration(0)
	for limit := 50 * time.Millisecond; b.Loop(); limit += 37 * time.Millisecond {
		ctx, cancel := context.WithTimeout(b.Context(), limit)
		r, err := p.Solve(ctx)
		if cancel(); err != nil || r.Stop != StopTime {
			b.Fatal(r, err)
		}
		worst = max(worst, r.Stats.Elapsed-limit)
	}
	b.ReportMetric(worst.Seconds()*1000, "worst-ms-late")
}
