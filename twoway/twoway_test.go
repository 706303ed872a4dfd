package twoway_test

import (
	"context"
	"errors"
	"fmt"
	"testing"

	"github.com/folk-synth/folk/ata"
	"github.com/folk-synth/folk/internal/seeded"
	"github.com/folk-synth/folk/internal/treetest"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/nta"
	"github.com/folk-synth/folk/twoway"
	"pgregory.net/rapid"
)

func TestMain(m *testing.M) { seeded.Main(m) }

func byGame(t *rapid.T, a *twoway.Automaton) func(*logic.Tree) bool {
	return func(tree *logic.Tree) bool {
		accepted, err := a.Accepts(context.Background(), tree)
		if err != nil {
			t.Fatal(err)
		}
		return accepted
	}
}

func draw(t *rapid.T) (*twoway.Automaton, treetest.Table) {
	table := treetest.DrawTable(t, 2+treetest.Below(t, 4), twoway.Up)
	return twoway.New(treetest.Alphabet, table.Delta, 0), table
}

func TestGameFollowsTheDefinition(t *testing.T) {
	trees := treetest.Trees(5)
	rapid.Check(t, func(t *rapid.T) {
		a, table := draw(t)
		for _, tree := range trees {
			if got := byGame(t, a)(tree); got != table.Accepts(tree) {
				t.Fatalf("the game says %v of %v", got, tree)
			}
		}
	})
}

type conversion func(*twoway.Automaton) *nta.Automaton

var conversions = []struct {
	name    string
	convert conversion
}{{"summaries", (*twoway.Automaton).NTA}, {"strategies", (*twoway.Automaton).StrategyNTA}}

func checkConversions(t *testing.T, property func(*rapid.T, conversion)) {
	for _, c := range conversions {
		t.Run(c.name, func(t *testing.T) { rapid.Check(t, func(t *rapid.T) { property(t, c.convert) }) })
	}
}

func TestConversionAgreesWithTheGame(t *testing.T) {
	checkConversions(t, func(t *rapid.T, convert conversion) {
		a, _ := draw(t)
		treetest.CheckLanguage(t, convert(a), byGame(t, a))
	})
}

// A grammar narrows the states that a summary covers.
func TestConversionUnderAGrammar(t *testing.T) {
	checkConversions(t, func(t *rapid.T, convert conversion) {
		a, aTable := draw(t)
		b, bTable := draw(t)
		oneWay, grammar := treetest.DrawTable(t, 2, 1), treetest.DrawNTA(t, false)
		all := twoway.Product(twoway.Union(a, b), twoway.FromATA(ata.New(treetest.Alphabet, oneWay.Delta, 0).Dual()))
		cost := treetest.Cost(t, grammar)
		treetest.CheckLanguage(t, nta.Product(grammar, convert(all)), func(tree *logic.Tree) bool {
			return cost(tree) < treetest.Rejected && !oneWay.Accepts(tree) && (aTable.Accepts(tree) || bTable.Accepts(tree))
		})
	})
}

func TestLoopsAreLost(t *testing.T) {
	for name, delta := range map[string]func(int, logic.Symbol) ata.Formula[int]{
		"stay":   func(q int, _ logic.Symbol) ata.Formula[int] { return ata.Move(1-q, twoway.Stay) },
		"ascend": func(q int, _ logic.Symbol) ata.Formula[int] { return ata.Move(q, twoway.Up) },
		"bounce": func(q int, s logic.Symbol) ata.Formula[int] {
			if s.Arity == 0 {
				return ata.Move(q, twoway.Up)
			}
			return ata.Or(ata.Move(q, 1), ata.Move(q, s.Arity))
		},
	} {
		a := twoway.New(treetest.Alphabet, delta, 0)
		accepted, gameErr := a.Accepts(t.Context(), logic.NewTree("g", logic.NewTree("a")))
		for _, c := range conversions {
			witness, err := c.convert(a).Smallest(t.Context(), nta.Limits{})
			if accepted || witness.Tree != nil || errors.Join(gameErr, err) != nil {
				t.Errorf("%s, by %s: %v, %v, %v, %v", name, c.name, accepted, gameErr, witness, err)
			}
		}
	}
}

func TestEndlessStatesMeetTheMemoryLimit(t *testing.T) {
	a := twoway.New(treetest.Alphabet, func(q int, _ logic.Symbol) ata.Formula[int] { return ata.Move(q+1, twoway.Stay) }, 0)
	for _, c := range conversions {
		_, err := c.convert(a).Smallest(t.Context(), nta.Limits{Memory: 1 << 20})
		if !errors.Is(err, nta.ErrMemoryLimit) {
			t.Errorf("%s: got %v", c.name, err)
		}
	}
}

// The automaton checks that every use of x has a binder above it, by walking up
// from the use.
func Example() {
	alphabet := logic.NewAlphabet(
		logic.Symbol{Name: "x"}, logic.Symbol{Name: "bind", Arity: 1}, logic.Symbol{Name: "pair", Arity: 2})
	closed := twoway.New(alphabet, func(state string, symbol logic.Symbol) ata.Formula[string] {
		switch {
		case state == "look up" && symbol.Name == "bind":
			return ata.Bool[string](true)
		case state == "look up" || symbol.Name == "x":
			return ata.Move("look up", twoway.Up)
		}
		return ata.And(ata.Move("scan", 1), ata.Move("scan", symbol.Arity))
	}, "scan")

	ctx, x := context.Background(), logic.NewTree("x")
	fmt.Println(closed.Accepts(ctx, logic.NewTree("pair", logic.NewTree("bind", x), x)))
	witness, err := closed.NTA().Smallest(ctx, nta.Limits{})
	fmt.Println(witness.Tree, err)
	// Output:
	// false <nil>
	// bind(x) <nil>
}
