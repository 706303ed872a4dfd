package main

import (
	"context"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth"
)

func TestReadsAndLearns(t *testing.T) {
	examples, err := read(strings.NewReader("# the larger\n3 5 5\n0x10 2 16\n\n7 0b1001 9 # third\n12 10 12\n100 1 100\n6 77 77\n2 3 3\n41 40 41\n1 1000 1000\n"))
	if err != nil {
		t.Fatal(err)
	}
	result, err := learn(t.Context(), examples)
	if err != nil || result.String() != "'ite'(less(x, y), y, x)" || !result.Minimal {
		t.Error(result, err)
	}
}

func TestMalformedFiles(t *testing.T) {
	for text, want := range map[string]string{
		"":                         "1: there is no example",
		"1 2\n3":                   "2: expected 1 to 6 inputs",
		"1 2\n1 2 3":               "2: there are 2 inputs",
		"1 2\r3 4":                 "1: expected UTF-8",
		"1 -2":                     `1: "-2" is not`,
		"1 010":                    `1: "010" is not`,
		"1 0x10000000000000000":    "1: \"0x1",
		strings.Repeat("1", 1<<17): "1: bufio.Scanner: token too long",
	} {
		if _, err := read(strings.NewReader(text)); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%.20q: got %v, want %s", text, err, want)
		}
	}
}

func run(program *logic.Tree, e *example) uint64 {
	var children []uint64
	for _, child := range program.Children() {
		children = append(children, run(child, e))
	}
	return semantics{}.Eval(e, program.Symbol(), children)
}

// A planter draws programs over x and y.
type planter struct{ *rand.Rand }

func (p planter) pick(symbols ...string) string { return symbols[p.IntN(len(symbols))] }

func (p planter) term(size int) *logic.Tree {
	switch {
	case size == 1:
		return logic.NewTree(p.pick("x", "y", "x", "y", "1"))
	case size == 2 || p.IntN(3) == 0:
		return logic.NewTree(p.pick("not", "shl1", "shr1", "shr4", "shr16"), p.term(size-1))
	}
	left := 1 + p.IntN(size-2)
	return logic.NewTree(p.pick("and", "or", "xor", "add", "sub"), p.term(left), p.term(size-1-left))
}

// program draws a decision tree of a size, with leaves of up to 7 nodes and
// conditions of 2 to 6. A condition sends a quarter of the examples or more each way.
func (p planter) program(size int, examples []*example) *logic.Tree {
	if size <= 7 {
		return p.term(size)
	}
	for {
		n := 2 + p.IntN(min(5, size-4))
		condition := logic.NewTree("odd", p.term(n-1))
		if left := 1 + p.IntN(max(1, n-2)); n > 2 && p.IntN(2) == 0 {
			condition = logic.NewTree("less", p.term(left), p.term(n-1-left))
		}
		var sides [2][]*example
		for _, e := range examples {
			sides[run(condition, e)] = append(sides[run(condition, e)], e)
		}
		if len(examples) > 1 && 4*min(len(sides[0]), len(sides[1])) < len(examples) {
			continue
		}
		rest := size - 1 - n
		then := min(max(1, rest*len(sides[1])/max(1, len(examples))), rest-1)
		return logic.NewTree("ite", condition, p.program(then, sides[1]), p.program(rest-then, sides[0]))
	}
}

func (p planter) inputs(n int) []*example {
	examples := make([]*example, n)
	for i := range examples {
		examples[i] = &example{inputs: []uint64{p.Uint64(), p.Uint64()}}
	}
	return examples
}

// plant returns 100 examples of a program of a size, and 1000 more for a test.
func plant(size int, seed uint64) (examples, unseen []*example) {
	p := planter{rand.New(rand.NewPCG(seed, uint64(size)))}
	all := p.inputs(1100)
	program := p.program(size, all[:100])
	for _, e := range all {
		e.output = run(program, e)
	}
	return all[:100], all[100:]
}

func accuracy(program *logic.Tree, examples []*example) float64 {
	right := 0
	for _, e := range examples {
		if run(program, e) == e.output {
			right++
		}
	}
	return float64(right) / float64(len(examples))
}

func TestFindsAProgramBeyondTheExactSearch(t *testing.T) {
	examples, _ := plant(30, 1)
	result, err := learn(t.Context(), examples, synth.First(), synth.MaxSize(30))
	if err != nil || result.Status != synth.Found || accuracy(result.Tree, examples) != 1 {
		t.Error(result, err)
	}
}

// BenchmarkPlanted gives each planted program 10 s, or until a solution is no
// larger. The size and the accuracy on unseen inputs are means over the solved ones.
func BenchmarkPlanted(b *testing.B) {
	for _, size := range []int{10, 20, 40, 70, 100} {
		b.Run(fmt.Sprint("nodes=", size), func(b *testing.B) {
			var tasks, solved, asSmall, sizes, accuracies float64
			for b.Loop() {
				tasks++
				examples, unseen := plant(size, uint64(tasks))
				ctx, cancel := context.WithTimeout(b.Context(), 10*time.Second)
				result, err := learn(ctx, examples, synth.Progress(func(r synth.Result) {
					if r.Status == synth.Found && r.Size <= size {
						cancel()
					}
				}))
				if cancel(); err != nil {
					b.Fatal(err)
				}
				if result.Status != synth.Found {
					continue
				}
				solved, sizes, accuracies = solved+1, sizes+float64(result.Size), accuracies+accuracy(result.Tree, unseen)
				if result.Size <= size {
					asSmall++
				}
			}
			b.ReportMetric(100*solved/tasks, "%solved")
			b.ReportMetric(100*asSmall/tasks, "%as-small")
			b.ReportMetric(sizes/max(1, solved), "nodes")
			b.ReportMetric(100*accuracies/max(1, solved), "%right-unseen")
		})
	}
}
