package problem_test

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/folk-synth/folk/grammar"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth/problem"
)

func Example() {
	file, err := problem.Read("testdata/query.json")
	if err != nil {
		log.Fatal(err)
	}
	result, err := file.Solve(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Formula)
	// Output: not lives(x, capital)
}

func ExampleParse() {
	_, err := problem.Parse([]byte(`(sort node)
(relation edge node node)
(model + ((a node)) (edge a b))`))
	fmt.Println(err)
	// Output: 3:29: "b" is outside the domain of sort "node"
}

func ExampleFile_WriteJSON() {
	sig := logic.NewSignature("node").Relation("E", 2)
	loop, err := structure.New(sig).Fact("E", "a", "a").Build()
	if err != nil {
		log.Fatal(err)
	}
	file := problem.File{
		Task:     problem.Separate,
		Grammar:  grammar.Conjunctive(sig, "x"),
		Examples: []problem.Example{{Structure: loop, Label: problem.Positive}},
	}
	if err := file.WriteJSON(os.Stdout); err != nil {
		log.Fatal(err)
	}
	// Output:
	// {
	//   "version": 1,
	//   "task": "separate",
	//   "signature": {"sorts": ["node"], "relations": {"E": ["node", "node"]}},
	//   "variables": {"x": "node"},
	//   "grammar": [
	//     "S ::= A | S and S | exists x. S",
	//     "A ::= E(T, T) | T = T | true | false",
	//     "T ::= x"
	//   ],
	//   "examples": [
	//     {"label": true, "domain": {"node": ["a"]}, "relations": {"E": [["a", "a"]]}}
	//   ]
	// }
}
