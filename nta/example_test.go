package nta_test

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/nta"
)

// The cheapest sum of threes and fives that is divisible by seven.
func Example() {
	sums, err := nta.NewBuilder().
		Transition("number", "3").
		Transition("number", "5").
		Transition("number", "plus", "number", "number").
		Final("number").Build()
	if err != nil {
		log.Fatal(err)
	}
	sevens := nta.BottomUp(sums.Alphabet(), func(symbol logic.Symbol, operands []int) []int {
		if symbol.Name == "plus" {
			return []int{(operands[0] + operands[1]) % 7}
		}
		return []int{int(symbol.Name[0] - '0')}
	}, func(remainder int) bool { return remainder == 0 })

	witness, err := nta.Product(sums, sevens).Smallest(context.Background(), nta.Limits{})
	fmt.Println(witness.Tree, witness.Cost, err)
	// Output: plus(plus(3, 3), plus(3, 5)) 7 <nil>
}

// multiples accepts the numerals that n divides.
func multiples(n int) *nta.Automaton {
	b := nta.NewBuilder().Transition("0", "zero").Final("0")
	for i := range n {
		b.Transition(fmt.Sprint((i+1)%n), "succ", fmt.Sprint(i))
	}
	a, err := b.Build()
	if err != nil {
		log.Fatal(err)
	}
	return a
}

func ExampleDifference() {
	for _, n := range []int{4, 3} {
		witness, err := nta.Difference(multiples(n), multiples(2)).Smallest(context.Background(), nta.Limits{})
		if err != nil {
			log.Fatal(err)
		}
		if witness.Tree == nil {
			fmt.Println("included")
		} else {
			fmt.Println("not included:", witness.Tree)
		}
	}
	// Output:
	// included
	// not included: succ(succ(succ(zero)))
}

func ExampleAutomaton_Minimize() {
	even, err := nta.Union(multiples(2), multiples(6)).Minimize(context.Background(), nta.Limits{})
	if err == nil {
		err = even.WriteTimbuk(os.Stdout, "Even")
	}
	if err != nil {
		log.Fatal(err)
	}
	// Output:
	// Ops succ:1 zero:0
	// Automaton Even
	// States q0 q1
	// Final States q0
	// Transitions
	// zero -> q0
	// succ(q1) -> q0
	// succ(q0) -> q1
}

func ExampleAutomaton_Trees() {
	for tree, err := range multiples(2).Trees(context.Background(), nta.Limits{Cost: 4}) {
		if err != nil {
			fmt.Println(err)
			break
		}
		fmt.Println(tree)
	}
	// Output:
	// zero
	// succ(succ(zero))
	// the cost limit was reached
}
