package twoway_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"strings"
	"testing"

	"github.com/folk-synth/folk/ata"
	"github.com/folk-synth/folk/internal/treetest"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/nta"
	"github.com/folk-synth/folk/twoway"
)

// circuits accepts the true monotone circuits over n variables. The leaf "x1" is
// true if it has a node "set x1" above it. A subtree can compute any monotone
// function, and a deterministic automaton must tell them all apart.
func circuits(n int) *twoway.Automaton {
	symbols := []logic.Symbol{{Name: "and", Arity: 2}, {Name: "or", Arity: 2}}
	for i := range n {
		symbols = append(symbols, logic.Symbol{Name: fmt.Sprint("x", i+1)}, logic.Symbol{Name: fmt.Sprint("set x", i+1), Arity: 1})
	}
	const evaluate = "" // any other state looks for the variable of its name
	return twoway.New(logic.NewAlphabet(symbols...), func(state string, symbol logic.Symbol) ata.Formula[string] {
		set, sets := strings.CutPrefix(symbol.Name, "set ")
		switch {
		case state != evaluate:
			return ata.Or(ata.Bool[string](state == set), ata.Move(state, twoway.Up))
		case sets:
			return ata.Move(evaluate, 1)
		case symbol.Name == "and":
			return ata.And(ata.Move(evaluate, 1), ata.Move(evaluate, 2))
		case symbol.Name == "or":
			return ata.Or(ata.Move(evaluate, 1), ata.Move(evaluate, 2))
		}
		return ata.Move(symbol.Name, twoway.Up)
	}, evaluate)
}

func countStates(a *nta.Automaton) (int, error) {
	trimmed, err := a.Trim(context.Background(), nta.Limits{States: 1000})
	if err != nil {
		return 0, err
	}
	table, err := trimmed.Table()
	return len(table.States), err
}

// A strategy chooses a side of each "or", so it needs only a set of variables
// where a summary is a monotone function of them.
func ExampleAutomaton_StrategyNTA() {
	for n := 1; n <= 4; n++ {
		guessing, err := countStates(circuits(n).StrategyNTA())
		if err != nil {
			log.Fatal(err)
		}
		deterministic, err := countStates(circuits(n).NTA())
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(n, guessing, deterministic)
	}
	// Output:
	// 1 2 2
	// 2 4 5
	// 3 8 19
	// 4 16 167
}

func TestStrategiesOnEveryCircuit(t *testing.T) {
	a := circuits(2)
	trees := []*logic.Tree{logic.NewTree("x1"), logic.NewTree("x2")}
	for range 2 {
		parts := trees
		for _, left := range parts {
			for _, right := range parts {
				trees = append(trees, logic.NewTree("and", left, right), logic.NewTree("or", left, right))
			}
		}
	}
	for _, circuit := range trees {
		for _, set := range []string{"set x1", "set x2"} {
			tree := logic.NewTree(set, circuit)
			want, gameErr := a.Accepts(t.Context(), tree)
			got, err := a.StrategyNTA().Accepts(t.Context(), tree)
			if got != want || errors.Join(gameErr, err) != nil {
				t.Fatalf("%v: got %t, %v; the game says %t, %v", tree, got, err, want, gameErr)
			}
		}
	}
}

// One leaf has 2^40 strategies, which must not be listed beyond the limit.
func TestStrategiesOfOneNodeMeetTheMemoryLimit(t *testing.T) {
	const entries = 40
	a := twoway.New(treetest.Alphabet, func(q int, s logic.Symbol) ata.Formula[int] {
		if q > 0 {
			return ata.Or(ata.Move(-q, twoway.Up), ata.Move(-q-entries, twoway.Up))
		}
		var all []ata.Formula[int]
		for entry := 1; entry <= entries; entry++ {
			all = append(all, ata.Move(entry, s.Arity))
		}
		return ata.And(all...)
	}, 0)
	_, err := a.StrategyNTA().Smallest(t.Context(), nta.Limits{Memory: 1 << 22})
	if !errors.Is(err, nta.ErrMemoryLimit) {
		t.Errorf("got %v", err)
	}
}

func BenchmarkStatesOfCircuits(b *testing.B) {
	for _, c := range conversions {
		for n := 1; n <= 8; n++ {
			b.Run(fmt.Sprint(c.name, "/", n), func(b *testing.B) {
				for b.Loop() {
					states, err := countStates(c.convert(circuits(n)))
					if err != nil {
						b.Skip(err)
					}
					b.ReportMetric(float64(states), "states")
				}
			})
		}
	}
}
