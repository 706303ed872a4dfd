// Reductions runs the two reductions of section 8 of the paper on small inputs:
// from many structures to one, and from an alternating Turing machine to a
// separator problem. It prints each verdict beside that of the direct route.
//
// Usage:
//
//	reductions
package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"os/signal"

	"github.com/folk-synth/folk/grammar"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth"
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := run(ctx, os.Stdout)
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "reductions:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, out io.Writer) error {
	if err := showMerging(ctx, out); err != nil {
		return err
	}
	return showMachine(ctx, out)
}

var graphs = logic.NewSignature().Relation("E", 2)

func showMerging(ctx context.Context, out io.Writer) error {
	cycle, err := structure.New(graphs).Fact("E", "a", "b").Fact("E", "b", "a").Build()
	if err != nil {
		return err
	}
	edge, err := structure.New(graphs).Fact("E", "a", "b").Build()
	if err != nil {
		return err
	}
	g, err := grammar.Parse(graphs, "S ::= E(x, y) | S and S | exists x. S | exists y. S | forall x. S")
	if err != nil {
		return err
	}
	for _, s := range []struct {
		name string
		sample
	}{
		{"a cycle against an edge", sample{g, []*structure.Structure{cycle}, []*structure.Structure{edge}}},
		{"an edge against a cycle", sample{g, []*structure.Structure{edge}, []*structure.Structure{cycle}}},
	} {
		direct, err := s.problem().Solve(ctx)
		if err != nil {
			return err
		}
		merged, err := solve(ctx, s.merge)
		if err != nil {
			return err
		}
		if _, err := fmt.Fprintf(out, "%s\n  two structures: %s\n  one structure:  %s\n", s.name, verdict(direct), verdict(merged)); err != nil {
			return err
		}
	}
	return nil
}

// On a 1 the player to move may accept or walk on, and on a 0 must walk on. Adam
// never accepts, so Eve needs a 1 at an even distance from the start.
var evenOne = machine{states: 2, transitions: map[head][2]action{
	{0, 0}: {{0, 0, left}, {0, 0, right}},
	{0, 1}: {{0, 1, right}, {accepting, 1, right}},
}}

func showMachine(ctx context.Context, out io.Writer) error {
	for _, word := range [][]int{{1, 0}, {0, 1}, {0, 0}} {
		result, err := solve(ctx, func() (sample, error) { return evenOne.reduce(word) })
		if err != nil {
			return err
		}
		if _, err := fmt.Fprintf(out, "the machine on %v\n  accepts:   %v\n  separator: %v\n", word, evenOne.accepts(word), result.Status); err != nil {
			return err
		}
	}
	return nil
}

func solve(ctx context.Context, reduce func() (sample, error)) (*synth.Result, error) {
	s, err := reduce()
	if err != nil {
		return nil, err
	}
	return s.problem().Solve(ctx, synth.First())
}

func verdict(r *synth.Result) string {
	if r.Status == synth.Found {
		return r.Formula.String()
	}
	return r.Status.String()
}
