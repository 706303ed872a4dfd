package picture_test

import (
	"context"
	"fmt"
	"log"
	"strings"
	"testing"

	"github.com/folk-synth/folk/grammar"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth"
	"github.com/folk-synth/folk/synth/concept"
	"github.com/folk-synth/folk/synth/picture"
	"github.com/folk-synth/folk/synth/problem"
)

func TestAConceptIsDrawnWithWhatItLooksAt(t *testing.T) {
	b, f := concept.New(), &concept.Folder{}
	for i := range 50 {
		owner := fmt.Sprint("http://e.org/owner", i)
		for pet := range 20 {
			b.Role("owns", owner, fmt.Sprint("pet", i, "-", pet)).Role("owns", fmt.Sprint("pet", i, "-", pet), "toy")
		}
		b.Role("knows", owner, "stranger").Class("Rich", owner)
		if i < 25 {
			b.Class("Dog", fmt.Sprint("pet", i, "-17"))
		}
		if i < 25 || i == 40 {
			f.Positive = append(f.Positive, owner)
		} else {
			f.Negative = append(f.Negative, owner)
		}
	}
	f.Graph = must(b.Build())
	r := must(f.Problem().Solve(t.Context(), synth.Penalty(2)))
	checkCounts(t, must(picture.Concept(t.Context(), f, r)), map[string]int{
		`owns some Dog\nsize 3, 1 wrong, cost 5`: 1, `"owner40\npositive\n(the solution is wrong)"`: 1, `\npositive`: 3, `\nnegative`: 3,
		`-17\nDog"`: 2, `label="owns"`: 18, "toy": 0, "knows": 0, "stranger": 0, "Rich": 0, "http": 0,
	})
	checkCounts(t, must(picture.Concept(t.Context(), f, &synth.Result{})), map[string]int{`\npositive`: 3, "->": 0})
}

func TestALargeGraphIsDrawnAroundItsLabels(t *testing.T) {
	sig := logic.NewSignature().Relation("E", 2).Variable("x")
	b := structure.New(sig)
	for i := range 1000 {
		b.Fact("E", fmt.Sprint("n", i), fmt.Sprint("n", i+1))
	}
	f := &problem.File{
		Task: problem.Query, Grammar: grammar.FirstOrder(sig, "x"), Free: []string{"x"},
		Examples: []problem.Example{{Structure: must(b.Build()), Answers: []synth.Tuple{{"n500"}}, Rejected: []synth.Tuple{{"n1"}}}},
	}
	r := &synth.Result{Status: synth.Found, Formula: must(logic.Parse(sig, "exists y. E(y, x) and exists x. E(x, y)"))}
	checkCounts(t, must(picture.Problem(f, r)), map[string]int{`"n498"`: 1, `"n497"`: 0, `"n501"`: 0, `"n0"`: 1, "->": 3})
}

func ExampleConcept() {
	ctx := context.Background()
	folder, err := concept.Read(ctx, "../../examples/solve/problems/trains")
	if err != nil {
		log.Fatal(err)
	}
	result, err := folder.Problem().Solve(ctx)
	if err != nil {
		log.Fatal(err)
	}
	text, err := picture.Concept(ctx, folder, result)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(strings.Count(text, " -> "), "arrows")
	// Output: 10 arrows
}
