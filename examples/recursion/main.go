// Recursion learns to merge two sorted lists, from examples alone: the grammar
// allows any recursive function over nil, head, tail, cons and less.
//
// It prints each better solution, and stops at the first that is also right on
// lists longer than those it has learned from.
package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"slices"
	"time"

	"github.com/folk-synth/folk/grammar"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth"
)

var sig = logic.NewSignature("item", "list").
	RelationOn("less", "item", "item").
	ConstantOn("nil", "list").
	FunctionOn("head", "list", "item").
	FunctionOn("tail", "list", "list").
	FunctionOn("cons", "item", "list", "list").
	ConstantOn("in1", "list").
	ConstantOn("in2", "list")

var open = grammar.RecursiveFunction(sig, "merge", "list", "in1", "in2")

// A world is the lists up to some length, with their operations.
type world struct {
	lists      *structure.Domain[[]int]
	operations *structure.Background
}

func newWorld(largestItem, maxLength int) (world, error) {
	items := structure.Numbers("item", 1, largestItem)
	lists := structure.Lists("list", items, maxLength)
	operations, err := structure.New(sig).With(
		structure.Related("less", items, items, cmp.Less[int]),
		structure.Constant("nil", lists, nil),
		structure.Unary("head", lists, items, func(l []int) (int, bool) {
			if len(l) == 0 {
				return 0, false
			}
			return l[0], true
		}),
		structure.Unary("tail", lists, lists, func(l []int) ([]int, bool) { return l[min(1, len(l)):], len(l) > 0 }),
		structure.Binary("cons", items, lists, lists, func(a int, l []int) ([]int, bool) { return append([]int{a}, l...), true }),
	).Background()
	return world{lists, operations}, err
}

// withExample adds the example that a and b merge to their sorted concatenation.
func (w world) withExample(p synth.TermProblem, a, b []int) (synth.TermProblem, error) {
	s, err := w.operations.New().Const("in1", w.lists.Name(a)).Const("in2", w.lists.Name(b)).Build()
	return p.Example(s, w.lists.Name(slices.Sorted(slices.Values(slices.Concat(a, b))))), err
}

// merging returns the problem of merging all sorted lists whose result fits in a world.
func merging(g *grammar.Grammar, largestItem, maxLength int) (synth.TermProblem, error) {
	p := synth.Term(g)
	w, err := newWorld(largestItem, maxLength)
	sorted := slices.DeleteFunc(slices.Collect(w.lists.All()), func(l []int) bool { return !slices.IsSorted(l) })
	for _, a := range sorted {
		for _, b := range sorted {
			if err == nil && len(a)+len(b) <= maxLength {
				p, err = w.withExample(p, a, b)
			}
		}
	}
	return p, err
}

func learn(ctx context.Context, g *grammar.Grammar, out io.Writer) error {
	training, err := merging(g, 3, 3)
	if err != nil {
		return err
	}
	unseen, err := merging(g, 4, 5)
	if err != nil {
		return err
	}
	search, stop := context.WithCancel(ctx)
	defer stop()
	size, general := 0, false
	report := func(r synth.Result) {
		if r.Status != synth.Found || r.Size == size || general {
			return
		}
		size = r.Size
		_, _ = fmt.Fprintf(out, "size %d: %v\n", r.Size, r.Formula)
		if check, err := unseen.Check(ctx, r.Formula); err == nil && check.Solves {
			general = true
			stop()
		}
	}
	result, err := training.Solve(search, synth.Progress(report))
	if err != nil {
		return err
	}
	if report(*result); !general {
		return errors.New("no function was right on the longer lists")
	}
	_, err = fmt.Fprintln(out, "It is right on longer lists too.")
	return err
}

func main() {
	ctx, cancel := context.WithTimeout(context.Background(), 2*time.Minute)
	err := learn(ctx, open, os.Stdout)
	if cancel(); err != nil {
		log.Fatal(err)
	}
}
