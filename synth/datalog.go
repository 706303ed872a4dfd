package synth

import (
	"context"
	"fmt"
	"slices"

	"github.com/folk-synth/folk/grammar"
	"github.com/folk-synth/folk/internal/detach"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth/datalog"
	"github.com/folk-synth/folk/synth/internal/rules"
	"github.com/folk-synth/folk/synth/internal/translate"
)

// A DatalogProblem asks for the Datalog program with the fewest literals, heads
// included, that derives the wanted tuples and no unwanted one.
//
// Unless it is narrowed or widened, the language is every safe, positive program without
// constants that defines the outputs, recursion included.
type DatalogProblem struct {
	facts *structure.Structure
	last  *datalogStep
}

// A datalogStep is one link in a chain of calls.
type datalogStep struct {
	apply    func(*datalogDraft) error
	previous *datalogStep
	labels   bool // it only labels tuples
}

// Datalog starts a search for a program. The inputs are the relations of the
// structure. Outputs are declared as relation variables of its signature.
func Datalog(facts *structure.Structure) DatalogProblem { return DatalogProblem{facts: facts} }

func (p DatalogProblem) with(apply func(*datalogDraft) error) DatalogProblem {
	p.last = &datalogStep{apply: apply, previous: p.last}
	return p
}

func (p DatalogProblem) enable(set func(*datalogDraft)) DatalogProblem {
	return p.with(func(d *datalogDraft) error {
		set(d)
		return nil
	})
}

// A datalogDraft is a problem to which the steps of a chain are applied.
type datalogDraft struct {
	*translate.Problem
	ctx   context.Context
	facts *structure.Structure
	query *QueryProblem
}

// draft checks the problem and returns it in the engines' form.
func (p DatalogProblem) draft(ctx context.Context, s *settings) (*datalogDraft, error) {
	if ctx == nil {
		return nil, errNilContext
	}
	return detach.Run(ctx, func() (*datalogDraft, error) { return p.compile(ctx, s) })
}

func (p DatalogProblem) compile(ctx context.Context, s *settings) (*datalogDraft, error) {
	problem, err := translate.New(ctx, p.facts)
	if err != nil {
		return nil, err
	}
	d := &datalogDraft{Problem: problem, ctx: ctx, facts: p.facts}
	var steps []*datalogStep
	for step := p.last; step != nil; step = step.previous {
		steps = append(steps, step)
	}
	for _, step := range slices.Backward(steps) {
		if err := step.apply(d); err != nil {
			return nil, err
		}
	}
	d.Objective = s.objectiveWith(func() int { return rules.DefaultPenalty })
	if err := d.Finish(ctx); err != nil {
		return nil, err
	}
	labels := 0
	for _, output := range d.Outputs() {
		labels += len(d.Task.Relations[output].Tuples) + len(d.Task.Relations[output].Unwanted)
	}
	return d, d.Objective.CheckOverflow(labels)
}

// Output adds an output with all its tuples. Every other tuple is unwanted.
func (p DatalogProblem) Output(relation string, wanted ...Tuple) DatalogProblem {
	wanted = cloneTuples(wanted)
	return p.with(func(d *datalogDraft) error { return d.AddOutput(d.ctx, relation, rules.Closed, wanted, nil) })
}

// Partial adds an output with some wanted and some unwanted tuples. The program
// may derive the rest or not. Further calls label more tuples; a repeated label counts once.
func (p DatalogProblem) Partial(relation string, wanted, unwanted []Tuple) DatalogProblem {
	wanted, unwanted = cloneTuples(wanted), cloneTuples(unwanted)
	p = p.with(func(d *datalogDraft) error { return d.AddOutput(d.ctx, relation, rules.Open, wanted, unwanted) })
	p.last.labels = true
	return p
}

// Auxiliary adds outputs that the program may define as it likes, or not at all.
func (p DatalogProblem) Auxiliary(relations ...string) DatalogProblem {
	for _, relation := range relations {
		p = p.Partial(relation, nil, nil)
	}
	return p
}

// Given adds background rules. They run with every solution, but are not part
// of it or of its size. Learned rules may read what they define, and add to it
// only if it is an output.
func (p DatalogProblem) Given(background *datalog.Program) DatalogProblem {
	return p.with(func(d *datalogDraft) error { return d.AddGiven(background) })
}

// MaxVariables bounds the variables of each learned rule, anonymous ones included.
func (p DatalogProblem) MaxVariables(n int) DatalogProblem {
	return p.with(func(d *datalogDraft) error { return setBound(&d.MaxVariables, n, "variables") })
}

// MaxBody bounds the literals in the body of each learned rule.
func (p DatalogProblem) MaxBody(n int) DatalogProblem {
	return p.with(func(d *datalogDraft) error { return setBound(&d.MaxBody, n, "a body") })
}

func setBound(bound *int, n int, on string) error {
	const largest = 1 << 15 // far beyond any search, and the product of two fits an int32
	if n <= 0 {
		return fmt.Errorf("the bound on %s must be positive", on)
	}
	*bound = min(n, largest)
	return nil
}

// Using allows only these relations, inputs or outputs, in the bodies of learned
// rules. Further calls allow more.
func (p DatalogProblem) Using(relations ...string) DatalogProblem {
	relations = slices.Clone(relations)
	return p.with(func(d *datalogDraft) error { return d.Allow(relations) })
}

// MaxRules bounds the number of learned rules.
func (p DatalogProblem) MaxRules(n int) DatalogProblem {
	return p.with(func(d *datalogDraft) error { return setBound(&d.MaxRules, n, "rules") })
}

// OneVariableOf gives each learned rule exactly one variable of each of these
// sorts, and no constant of them. Where a sort names the examples, no rule can
// then join the facts of two.
func (p DatalogProblem) OneVariableOf(sorts ...string) DatalogProblem {
	for _, sort := range sorts {
		p = p.with(func(d *datalogDraft) error { return d.AddSingle(sort) })
	}
	return p
}

// NoRecursion forbids a learned rule to depend on its own head, directly or
// through other rules.
func (p DatalogProblem) NoRecursion() DatalogProblem {
	return p.enable(func(d *datalogDraft) { d.NoRecursion = true })
}

// Negation allows negated inputs in the bodies of learned rules.
func (p DatalogProblem) Negation() DatalogProblem {
	return p.enable(func(d *datalogDraft) { d.Negation = true })
}

// Constants lets learned rules name elements, in their heads and bodies. A wanted
// tuple is then a rule of one literal, so a rule must cover more tuples than it
// has literals to be worth its size.
func (p DatalogProblem) Constants() DatalogProblem {
	return p.enable(func(d *datalogDraft) { d.Constants = true })
}

// Comparisons allows != within a sort, and <, <=, > and >= within the sorts that
// [DatalogProblem.Numbers] names. Each is a literal. Comparing with an element, as
// in x <= 7, also needs [DatalogProblem.Constants].
func (p DatalogProblem) Comparisons() DatalogProblem {
	return p.enable(func(d *datalogDraft) { d.Comparisons = true })
}

// Numbers says that the elements of these sorts are decimal numbers. That orders
// them, and has their constants printed without quotes.
func (p DatalogProblem) Numbers(sorts ...string) DatalogProblem {
	for _, sort := range sorts {
		p = p.with(func(d *datalogDraft) error { return d.AddNumbers(sort) })
	}
	return p
}

// FreeHeads allows head variables that no positive literal of the body has. Such
// a variable ranges over its sort.
func (p DatalogProblem) FreeHeads() DatalogProblem {
	return p.enable(func(d *datalogDraft) { d.FreeHeads = true })
}

// Invent allows auxiliary relations that are not declared: one with the column
// sorts of each output and of each relation that a body may read, and a unary one
// for each sort in those. A program calls the ones that it uses inv1, inv2 and so
// on, and its signature declares them.
func (p DatalogProblem) Invent() DatalogProblem {
	return p.enable(func(d *datalogDraft) { d.Invents = true })
}

// Functional says that the other columns of an output determine these, which
// count from 0. A tuple that differs from a wanted one only there is then
// unwanted, unless it is wanted itself. That may make up to 2^22 tuples unwanted.
func (p DatalogProblem) Functional(relation string, columns ...int) DatalogProblem {
	columns = slices.Clone(columns)
	return p.with(func(d *datalogDraft) error { return d.AddFunction(relation, columns) })
}

// Columns names the columns of a relation. Variables are named after the column
// in which they first occur, or else after its sort.
func (p DatalogProblem) Columns(relation string, names ...string) DatalogProblem {
	names = slices.Clone(names)
	return p.with(func(d *datalogDraft) error { return d.NameColumns(relation, names) })
}

// Grammar takes the programs from a grammar of let blocks instead, as in Problem
// 4 of the paper. The problem must have one labelled output, whose columns the
// answer variables stand for, and no bounds or background rules.
//
// It is then solved as a [Query]: sizes are the grammar's, and the result has
// the Formula as well as its Program. It is an error if that formula is not
// Datalog; see [datalog.FromDefinitions].
func (p DatalogProblem) Grammar(g *grammar.Grammar, answerVariables ...string) DatalogProblem {
	query := Query(g, answerVariables...)
	return p.with(func(d *datalogDraft) error {
		d.query = &query
		return g.Err()
	})
}
