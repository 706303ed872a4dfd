package concept_test

import (
	"context"
	"fmt"
	"log"

	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth/concept"
)

func Example() {
	g, err := concept.New().
		Role("hasChild", "ann", "bob").Role("hasChild", "cai", "dee").Role("hasChild", "eve", "fay").
		Number("age", "bob", 4).Number("age", "dee", 11).Number("age", "fay", 27).
		Build()
	if err != nil {
		log.Fatal(err)
	}
	result, err := concept.Learn(g).Positive("ann", "cai").Negative("eve").Solve(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	text, _ := g.Manchester(result.Formula)
	fmt.Println(text)
	fmt.Println(result.Size, result.Minimal)
	// Output:
	// hasChild some age some xsd:decimal[<= 20]
	// 5 true
}

func ExampleRead() {
	ctx := context.Background()
	folder, err := concept.Read(ctx, "../../examples/solve/problems/trains")
	if err != nil {
		log.Fatal(err)
	}
	for _, fragment := range []concept.Fragment{concept.ALCQD, concept.ALC} {
		result, err := folder.Problem().Fragment(fragment).Solve(ctx)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(fragment, result.Status, result.Size)
	}
	// Output:
	// alcqd found 7
	// alc unrealizable 0
}

func ExampleGraph_Structure() {
	ctx := context.Background()
	g, err := concept.New().Role("owns", "ann", "rex").Role("owns", "bob", "tom").Class("Dog", "rex").Build()
	if err != nil {
		log.Fatal(err)
	}
	dogOwner, err := g.Parse("owns some Dog")
	if err != nil {
		log.Fatal(err)
	}
	s, err := g.Structure(ctx, dogOwner)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(dogOwner)
	fmt.Println(s.Truth(ctx, dogOwner, structure.Assignment{"x": "ann"}))
	// Output:
	// exists y. owns(x, y) and Dog(y)
	// true <nil>
}

func ExampleProblem_Check() {
	g, err := concept.New().Number("age", "ann", 34).Number("age", "bob", 17).Number("age", "cai", 18).Build()
	if err != nil {
		log.Fatal(err)
	}
	adults := concept.Learn(g).Positive("ann", "cai").Negative("bob")
	report, err := adults.Check(context.Background(), "age some xsd:integer[> 18]")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(report.Solves, report.Size, report.Failures[0].Assignment["x"])
	// Output: false 3 cai
}
