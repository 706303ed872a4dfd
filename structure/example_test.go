package structure_test

import (
	"context"
	"fmt"
	"log"

	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
)

func Example() {
	sig := logic.NewSignature().Relation("E", 2).Constant("s").Function("boss", 1)
	s, err := structure.New(sig).Fact("E", "u", "v").Fact("E", "v", "v").Const("s", "u").Build()
	if err != nil {
		log.Fatal(err)
	}
	for _, text := range []string{"forall x. exists y. E(x, y)", "E(s, s)", "E(s, boss(s))"} {
		formula, err := logic.Parse(sig, text)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(s.Truth(context.Background(), formula, nil))
	}
	// Output:
	// true <nil>
	// false <nil>
	// undefined <nil>
}

func ExampleBackground() {
	sig := logic.NewSignature().Function("next", 1).Constant("input")
	counting, err := structure.New(sig).Maps("next", "0", "1").Maps("next", "1", "2").Background()
	if err != nil {
		log.Fatal(err)
	}
	term, err := logic.Parse(sig, "next(input)")
	if err != nil {
		log.Fatal(err)
	}
	for _, input := range []string{"0", "1", "2"} {
		s, err := counting.New().Const("input", input).Build()
		if err != nil {
			log.Fatal(err)
		}
		value, defined, _ := s.Value(context.Background(), term, nil)
		fmt.Printf("%q %t\n", value, defined)
	}
	// Output:
	// "1" true
	// "2" true
	// "" false
}

func ExampleTable_Rows() {
	sig := logic.NewSignature("person", "city").RelationOn("lives", "person", "city")
	s, err := structure.New(sig).Fact("lives", "Ada", "London").Fact("lives", "Kurt", "Vienna").Build()
	if err != nil {
		log.Fatal(err)
	}
	people, cities := s.Elements("person"), s.Elements("city")
	for row := range s.Table("lives").Rows() {
		fmt.Println(people[row[0]], cities[row[1]])
	}
	// Output:
	// Ada London
	// Kurt Vienna
}
