package main

import (
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth"
)

// holdsAt is the textbook semantics, with a boolean for each step.
func holdsAt(steps [][2]bool, formula *logic.Tree) []bool {
	var of [][]bool
	for _, child := range formula.Children() {
		of = append(of, holdsAt(steps, child))
	}
	holds := make([]bool, len(steps)+1)
	for i := len(steps) - 1; i >= 0; i-- {
		switch symbol := formula.Symbol().Name; symbol {
		case "not":
			holds[i] = !of[0][i]
		case "&":
			holds[i] = of[0][i] && of[1][i]
		case "|":
			holds[i] = of[0][i] || of[1][i]
		case "X":
			holds[i] = i+1 < len(steps) && of[0][i+1]
		case "F":
			holds[i] = slices.Contains(of[0][i:], true)
		case "G":
			holds[i] = !slices.Contains(of[0][i:], false)
		case "U":
			holds[i] = of[1][i] || of[0][i] && holds[i+1]
		default:
			proposition, negated := literalOf(symbol)
			holds[i] = steps[i][proposition] != negated
		}
	}
	return holds[:len(steps)]
}

func randomFormula(random *rand.Rand, depth int) *logic.Tree {
	symbols := []string{"0", "1", "!0", "!1", "not", "X", "F", "G", "&", "|", "U"}
	symbol := symbols[random.IntN(4)]
	if depth > 0 {
		symbol = symbols[4+random.IntN(7)]
	}
	var children []*logic.Tree
	for range arities[symbol] {
		children = append(children, randomFormula(random, random.IntN(depth)))
	}
	return logic.NewTree(symbol, children...)
}

func value[V comparable](t testing.TB, semantics synth.Semantics[*trace, V], example *trace, formula *logic.Tree) V {
	var children []V
	var vectors [][]V
	for _, child := range formula.Children() {
		v := value(t, semantics, example, child)
		children, vectors = append(children, v), append(vectors, []V{v})
	}
	v, all := semantics.Eval(example, formula.Symbol(), children), make([]V, 1)
	if fast, ok := semantics.(synth.VectorSemantics[*trace, V]); ok {
		if fast.EvalAll([]*trace{example}, formula.Symbol(), vectors, all); all[0] != v {
			t.Errorf("EvalAll differs on %v", formula)
		}
	}
	return v
}

func TestSemanticsAgreeWithTheTextbook(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, length := range slices.Repeat([]int{1, 2, 5, 15, 16, 17, 63, 64, 65, 128, 150}, 200) {
		steps, example := make([][2]bool, length), newTrace(true, length, 2)
		for i := range steps {
			for p := range 2 {
				if steps[i][p] = random.IntN(8) < 1+6*p; steps[i][p] {
					example.set(p, i)
				}
			}
		}
		formula, want := randomFormula(random, 4), new(big.Int)
		holds := holdsAt(steps, formula)
		for i, ok := range holds {
			if ok {
				want.SetBit(want, length-1-i, 1)
			}
		}
		v := value(t, long{}, example, formula)
		ok := v == string(want.Bytes()) && long{}.Fits(example, v) == holds[0]
		if length <= 64 {
			v := value(t, short[uint64]{}, example, formula)
			ok = ok && v == want.Uint64()<<(64-length) && short[uint64]{}.Fits(example, v) == holds[0]
		}
		if length <= 16 {
			v := value(t, short[uint16]{}, example, formula)
			ok = ok && uint64(v) == want.Uint64()<<(16-length) && short[uint16]{}.Fits(example, v) == holds[0]
		}
		if !ok {
			t.Fatalf("%v on %v", formula, steps)
		}
	}
}
