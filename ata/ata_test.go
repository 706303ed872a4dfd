package ata_test

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/folk-synth/folk/ata"
	"github.com/folk-synth/folk/internal/seeded"
	"github.com/folk-synth/folk/internal/treetest"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/nta"
	"pgregory.net/rapid"
)

func TestMain(m *testing.M) { seeded.Main(m) }

// draw returns a combination of random automata, and its language.
func draw(t *rapid.T, depth int) (*ata.Automaton, func(*logic.Tree) bool) {
	if depth == 0 {
		table := treetest.DrawTable(t, 4, 1)
		return ata.New(treetest.Alphabet, table.Delta, 0), table.Accepts
	}
	a, inA := draw(t, depth-1)
	b, inB := draw(t, 0)
	c, inC := draw(t, 0)
	switch treetest.Below(t, 4) {
	case 0:
		return ata.Product(a, b), func(tree *logic.Tree) bool { return inA(tree) && inB(tree) }
	case 1:
		return ata.Union(b, a), func(tree *logic.Tree) bool { return inA(tree) || inB(tree) }
	case 2:
		return ata.AtLeast(2, b, a, c), func(tree *logic.Tree) bool { return inA(tree) && inB(tree) || inA(tree) != inB(tree) && inC(tree) }
	}
	return a.Dual(), func(tree *logic.Tree) bool { return !inA(tree) }
}

func TestMembershipAndConversion(t *testing.T) {
	trees := treetest.Trees(4)
	for depth := range 3 {
		rapid.Check(t, func(t *rapid.T) {
			a, want := draw(t, depth)
			for _, tree := range trees {
				if got, err := a.Accepts(context.Background(), tree); err != nil || got != want(tree) {
					t.Fatalf("Accepts(%v) = %v, %v", tree, got, err)
				}
			}
			treetest.CheckLanguage(t, a.NTA(), want)
		})
	}
}

func TestBadInputIsAnError(t *testing.T) {
	moving := func(alphabet logic.Alphabet, direction int) *ata.Automaton {
		return ata.New(alphabet, func(int, logic.Symbol) ata.Formula[int] { return ata.Move(0, direction) }, 0)
	}
	for want, a := range map[string]*ata.Automaton{
		"direction 0":  moving(treetest.Alphabet, 0),
		"direction 3":  moving(treetest.Alphabet, 3).Dual(),
		"one alphabet": ata.Union(moving(treetest.Alphabet, 1), moving(logic.Alphabet{}, 1)),
		"is nil":       ata.New[int](treetest.Alphabet, nil),
		"constructor":  ata.Product(nil, &ata.Automaton{}).Dual(),
		"at least one": ata.Union(),
	} {
		_, acceptErr := a.Accepts(t.Context(), logic.NewTree("a"))
		_, searchErr := a.NTA().Smallest(t.Context(), nta.Limits{})
		for _, err := range []error{acceptErr, searchErr} {
			if err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("got %v, want %q", err, want)
			}
		}
	}
}

// A state is a leaf to look for. The product wants both a and b, and the dual
// wants no c.
func Example() {
	alphabet := logic.NewAlphabet(
		logic.Symbol{Name: "a"}, logic.Symbol{Name: "b"}, logic.Symbol{Name: "c"}, logic.Symbol{Name: "pair", Arity: 2})
	contains := func(leaf string) *ata.Automaton {
		return ata.New(alphabet, func(wanted string, symbol logic.Symbol) ata.Formula[string] {
			if symbol.Name == "pair" {
				return ata.Or(ata.Move(wanted, 1), ata.Move(wanted, 2))
			}
			return ata.Bool[string](symbol.Name == wanted)
		}, leaf)
	}
	a := ata.Product(contains("a"), contains("b"), contains("c").Dual())
	witness, err := a.NTA().Smallest(context.Background(), nta.Limits{})
	fmt.Println(witness.Tree, err)
	// Output: pair(a, b) <nil>
}
