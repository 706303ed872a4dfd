package synth_test

import (
	"context"
	"fmt"
	"strconv"

	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth"
)

func ExampleDatalogProblem_Constants() {
	sig := logic.NewSignature("fruit", "colour").RelationOn("looks", "fruit", "colour").RelationVariableOn("ripe", "fruit")
	basket, _ := structure.New(sig).
		Fact("looks", "a", "red").Fact("looks", "b", "red").Fact("looks", "c", "red").Fact("looks", "d", "green").Build()

	res, _ := synth.Datalog(basket).Output("ripe", []synth.Tuple{{"a"}, {"b"}, {"c"}}...).Constants().Solve(context.Background())
	fmt.Println(res.Program)
	// Output: ripe(fruit) :- looks(fruit, "red").
}

func ExampleDatalogProblem_Comparisons() {
	sig := logic.NewSignature("person", "years").RelationOn("age", "person", "years").RelationVariableOn("adult", "person")
	people := structure.New(sig)
	for i, age := range []string{"9", "17", "18", "25", "40", "64", "100"} {
		people.Fact("age", strconv.Itoa(i), age)
	}
	facts, _ := people.Build()

	res, _ := synth.Datalog(facts).Output("adult", []synth.Tuple{{"2"}, {"3"}, {"4"}, {"5"}, {"6"}}...).
		Numbers("years").Comparisons().Constants().Solve(context.Background())
	fmt.Println(res.Program)
	// Output: adult(person) :- age(person, years), years >= 18.
}

func ExampleDatalogProblem_FreeHeads() {
	sig := logic.NewSignature().Relation("admin", 1).RelationVariable("may", 2)
	facts, _ := structure.New(sig).Fact("admin", "root").Elements("ann", "bob").Build()

	res, _ := synth.Datalog(facts).Output("may", []synth.Tuple{{"root", "root"}, {"root", "ann"}, {"root", "bob"}}...).
		Columns("may", "user", "owner").FreeHeads().Solve(context.Background())
	fmt.Println(res.Program)
	// Output: may(user, _) :- admin(user).
}

// Each game is an example, and no rule may look at two.
func ExampleDatalogProblem_OneVariableOf() {
	sig := logic.NewSignature("game", "cell").
		RelationOn("marked", "game", "cell").RelationOn("lost", "game").RelationVariableOn("won", "game")
	games, _ := structure.New(sig).Fact("marked", "1", "a").Fact("marked", "2", "a").Fact("marked", "3", "b").Fact("lost", "2").Build()
	problem := synth.Datalog(games).Partial("won", []synth.Tuple{{"1"}}, []synth.Tuple{{"3"}})

	res, _ := problem.Solve(context.Background())
	fmt.Println(res.Program)
	res, _ = problem.OneVariableOf("game").Solve(context.Background())
	fmt.Println(res.Status)
	// Output:
	// won(game1) :- marked(game1, cell), marked(game2, cell), lost(game2).
	// unrealizable
}

func ExampleDatalogProblem_Functional() {
	sig := logic.NewSignature().Relation("next", 2).RelationVariable("plusTwo", 2)
	numbers := structure.New(sig)
	for n := range 9 {
		numbers.Fact("next", strconv.Itoa(n), strconv.Itoa(n+1))
	}
	facts, _ := numbers.Build()
	problem := synth.Datalog(facts).Partial("plusTwo", []synth.Tuple{{"1", "3"}, {"5", "7"}}, nil)
	fmt.Println(len(problem.Warnings(context.Background())))

	res, _ := problem.Functional("plusTwo", 1).Solve(context.Background())
	fmt.Println(res.Program)
	// Output:
	// 1
	// plusTwo(x, y) :- next(x, z), next(z, y).
}

// Four steps do not fit a body of two literals without a relation for two.
func ExampleDatalogProblem_Invent() {
	sig := logic.NewSignature().Relation("edge", 2).RelationVariable("fourth", 2)
	line := structure.New(sig)
	for n := range 5 {
		line.Fact("edge", strconv.Itoa(n), strconv.Itoa(n+1))
	}
	facts, _ := line.Build()

	res, _ := synth.Datalog(facts).Output("fourth", []synth.Tuple{{"0", "4"}, {"1", "5"}}...).
		MaxBody(2).MaxRules(2).Invent().Solve(context.Background())
	fmt.Println(res.Program)
	// Output:
	// fourth(x, y) :- inv1(x, z), inv1(z, y).
	// inv1(x, y) :- edge(x, z), edge(z, y).
}

func ExampleDatalogProblem_Solutions() {
	sig := logic.NewSignature().Relation("red", 1).Relation("round", 1).Relation("small", 1).RelationVariable("cherry", 1)
	facts, _ := structure.New(sig).
		Fact("red", "a").Fact("round", "a").Fact("small", "a").Fact("round", "b").Fact("small", "c").Build()

	for program, err := range synth.Datalog(facts).Output("cherry", synth.Tuple{"a"}).Solutions(context.Background(), synth.MaxSize(5)) {
		fmt.Println(program, err)
	}
	// Output:
	// cherry(x) :- red(x). <nil>
	// cherry(x) :- round(x), small(x). <nil>
}

// One wrong label costs less than the rule that would explain it.
func ExampleRuleCoverage() {
	sig := logic.NewSignature().Relation("bird", 1).RelationVariable("flies", 1)
	zoo := structure.New(sig)
	for _, bird := range []string{"crow", "duck", "gull", "lark", "wren", "emu"} {
		zoo.Fact("bird", bird)
	}
	facts, _ := zoo.Build()

	res, _ := synth.Datalog(facts).Output("flies", []synth.Tuple{{"crow"}, {"duck"}, {"gull"}, {"lark"}, {"wren"}}...).
		Solve(context.Background(), synth.Noise())
	for _, r := range res.Rules {
		fmt.Println(r.Rule, r.Wanted, r.Unwanted)
	}
	fmt.Println(res.Cost, res.Minimal, res.Failures[0].Tuple)
	// Output:
	// flies(x) :- bird(x). 5 1
	// 3 true flies("emu")
}
