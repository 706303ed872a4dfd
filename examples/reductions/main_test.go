package main

import (
	"context"
	"fmt"
	"os"
	"testing"

	"github.com/folk-synth/folk/grammar"
	"github.com/folk-synth/folk/internal/seeded"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth"
	"pgregory.net/rapid"
)

func TestMain(m *testing.M) { seeded.Main(m) }

func Example() {
	if err := run(context.Background(), os.Stdout); err != nil {
		fmt.Println(err)
	}
	// Output:
	// a cycle against an edge
	//   two structures: forall x. exists y. E(x, y)
	//   one structure:  forall i. Id(i) -> (Pos(i) <-> forall x. Owns(i, x) -> exists y. Owns(i, y) and E(x, y))
	// an edge against a cycle
	//   two structures: unrealizable
	//   one structure:  unrealizable
	// the machine on [1 0]
	//   accepts:   true
	//   separator: found
	// the machine on [0 1]
	//   accepts:   false
	//   separator: unrealizable
	// the machine on [0 0]
	//   accepts:   false
	//   separator: unrealizable
}

func realizable(t rapid.TB, reduce func() (sample, error)) bool {
	t.Helper()
	result, err := solve(context.Background(), reduce)
	if err != nil || result.Status == synth.Unknown {
		t.Fatalf("got %+v, %v", result, err)
	}
	return result.Status == synth.Found
}

func drawGraph(t *rapid.T) *structure.Structure {
	nodes := []string{"a", "b"}[:rapid.IntRange(1, 2).Draw(t, "nodes")]
	b := structure.New(graphs).Elements(nodes...)
	for _, u := range nodes {
		for _, v := range nodes {
			if rapid.Bool().Draw(t, "edge") {
				b.Fact("E", u, v)
			}
		}
	}
	s, err := b.Build()
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestMergingKeepsTheVerdict(t *testing.T) {
	grammars := []string{
		"S ::= E(x, y) | E(y, x) | S and S | exists x. S | exists y. S",
		"S ::= E(x, x) | not S | S or S | exists x. S",
		"S ::= M | exists x. S | forall x. S | exists y. S | forall y. S\nM ::= E(x, y) | not E(y, x) | x = y",
	}
	verdicts := map[bool]int{}
	rapid.Check(t, func(t *rapid.T) {
		g, err := grammar.Parse(graphs, rapid.SampledFrom(grammars).Draw(t, "grammar"))
		if err != nil {
			t.Fatal(err)
		}
		s := sample{g, rapid.SliceOfN(rapid.Custom(drawGraph), 1, 2).Draw(t, "positive"), []*structure.Structure{drawGraph(t)}}
		want := realizable(t, func() (sample, error) { return s, nil })
		if verdicts[want]++; realizable(t, s.merge) != want {
			t.Fatalf("realizable: %v before merging, but not after", want)
		}
	})
	if len(verdicts) < 2 {
		t.Errorf("only one verdict came up: %v", verdicts)
	}
}

func TestMergingRefusesFunctions(t *testing.T) {
	if _, err := (sample{grammar: grammar.FirstOrder(graphs.Constant("c"), "x")}).merge(); err == nil {
		t.Error("no error")
	}
}

func TestMachinesAgreeWithSimulation(t *testing.T) {
	// Eve writes a symbol of her choice. Adam walks back onto it, or stops.
	writer := machine{states: 2, transitions: map[head][2]action{
		{0, 0}: {{0, 0, right}, {0, 1, right}},
		{0, 1}: {{accepting, 1, left}, {0, 1, left}},
	}}
	stuck := machine{states: 2, transitions: map[head][2]action{{0, 0}: {{0, 0, right}, {0, 0, left}}}}
	for _, c := range []struct {
		name    string
		machine machine
		word    []int
		accepts bool
	}{
		{"Eve stops at once", evenOne, []int{1, 0}, true},
		{"Adam declines to stop", evenOne, []int{0, 1}, false},
		{"endless walk", evenOne, []int{0, 0}, false},
		{"Adam steps away from the 1", evenOne, []int{0, 0, 1}, false},
		{"three cells", writer, []int{0, 1, 1}, true},
		{"Eve reads what she wrote", writer, []int{0, 1}, true},
		{"Adam cannot escape", writer, []int{0, 0}, true},
		{"stuck", stuck, []int{0, 1}, false},
	} {
		t.Run(c.name, func(t *testing.T) {
			simulated := c.machine.accepts(c.word)
			if reduced := realizable(t, func() (sample, error) { return c.machine.reduce(c.word) }); reduced != simulated || simulated != c.accepts {
				t.Errorf("the reduction gives %v and the simulation %v, want %v", reduced, simulated, c.accepts)
			}
		})
	}
}
