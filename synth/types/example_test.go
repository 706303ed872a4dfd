package types_test

import (
	"context"
	"fmt"
	"log"

	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth/types"
)

var graphs = logic.NewSignature().Relation("E", 2)

// cycles returns a graph made of undirected cycles.
func cycles(lengths ...int) *structure.Structure {
	b := structure.New(graphs)
	for i, n := range lengths {
		for j := range n {
			u, v := fmt.Sprint(i, j), fmt.Sprint(i, (j+1)%n)
			b.Fact("E", u, v).Fact("E", v, u)
		}
	}
	return built(b)
}

func built(b *structure.Builder) *structure.Structure {
	s, err := b.Build()
	if err != nil {
		log.Fatal(err)
	}
	return s
}

func ExampleEquivalent() {
	hexagon, triangles := cycles(6), cycles(3, 3)
	for k := 2; k <= 3; k++ {
		fmt.Println(types.Equivalent(context.Background(), k, hexagon, triangles))
	}
	// Output:
	// true <nil>
	// false <nil>
}

func ExampleClasses() {
	fmt.Println(types.Classes(context.Background(), 2, cycles(3), cycles(4), cycles(5), cycles(3, 3)))
	// Output: [0 1 1 1] <nil>
}

func ExampleFewestVariables() {
	positive := []*structure.Structure{cycles(3), cycles(3, 3)}
	negative := []*structure.Structure{cycles(4), cycles(6)}
	fmt.Println(types.FewestVariables(context.Background(), positive, negative))
	// Output: 3 <nil>
}

func ExampleSeparator() {
	positive := []*structure.Structure{cycles(3, 3)}
	negative := []*structure.Structure{cycles(6)}
	for k := 2; k <= 3; k++ {
		if sentence, err := types.Separator(context.Background(), k, positive, negative); err != nil {
			fmt.Println(err)
		} else {
			fmt.Println(sentence)
		}
	}
	// Output:
	// no 2-variable sentence is true on positive structure 0 and false on negative structure 0
	// exists x1:element. exists x2:element. E(x2, x1) and exists x3:element. E(x3, x1) and E(x3, x2)
}
