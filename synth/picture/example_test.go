package picture_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/picture"
	"github.com/folk-synth/folk/synth/problem"
)

func Example() {
	file, err := problem.Parse([]byte(`
		(sort node) (relation ready)
		(model + ((a node)) (ready))
		(model - ((a node)))`))
	if err != nil {
		log.Fatal(err)
	}
	result, err := file.Solve(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	text, err := picture.Problem(file, result)
	if err != nil {
		log.Fatal(err)
	}
	// Save the text and render it with dot. These are its captions:
	for _, rest := range strings.Split(text, `graph [label="`)[1:] {
		caption, _, _ := strings.Cut(rest, `"`)
		fmt.Println(caption)
	}
	// Output:
	// ready\nsize 1, minimal
	// #0: positive\nholds: ready
	// #1: negative
}

func ExampleTree() {
	text, err := picture.Tree(logic.Not(logic.True()).Tree())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Print(text)
	// Output:
	// digraph {
	//   graph [label="", labelloc="t", fontname="Helvetica", fontsize="18", nodesep="0.25", ranksep="0.3"];
	//   graph [ordering="out"];
	//   "0" [label="not", fontname="Helvetica", shape="box", style="rounded", width="0.35", height="0.35"];
	//   "0" -> "1" [dir="none"];
	//   "1" [label="true", fontname="Helvetica", shape="box", style="rounded", width="0.35", height="0.35"];
	// }
}
