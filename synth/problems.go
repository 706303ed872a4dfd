package synth

import (
	"context"
	"slices"

	"github.com/folk-synth/folk/grammar"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth/internal/task"
)

// A Problem is what [Separate], [Query], [Term], [Datalog] and [Language] have
// in common.
type Problem interface {
	Solve(ctx context.Context, options ...Option) (*Result, error)
}

// A SeparateProblem asks for a sentence that is true on the positive examples
// and false on the negative ones. Undefined satisfies neither.
type SeparateProblem struct{ problem }

// Separate starts a search for a sentence of g.
func Separate(g *grammar.Grammar) SeparateProblem {
	return SeparateProblem{problem{kind: task.Separate, grammar: g}}
}

// Positive adds examples on which the sentence must be true.
func (p SeparateProblem) Positive(examples ...*structure.Structure) SeparateProblem {
	return p.labelled(structure.True, examples)
}

// Negative adds examples on which the sentence must be false.
func (p SeparateProblem) Negative(examples ...*structure.Structure) SeparateProblem {
	return p.labelled(structure.False, examples)
}

// Unlabelled adds examples on which the sentence may be anything. They can take
// part in implications, and they tell meanings apart for [Distinct].
func (p SeparateProblem) Unlabelled(examples ...*structure.Structure) SeparateProblem {
	return p.labelled(structure.Undefined, examples)
}

func (p SeparateProblem) labelled(label structure.Truth, examples []*structure.Structure) SeparateProblem {
	for _, s := range examples {
		p.problem = p.with(func(d *draft) error {
			example, err := d.add(s)
			if err == nil && label != structure.Undefined {
				d.Demands = append(d.Demands, task.Demand{Example: example, Want: int(label)})
			}
			return err
		})
	}
	return p
}

// Implies asks for a sentence that is false on premise or true on conclusion,
// as an inductive invariant is on two successive states. A structure that is
// not yet an example becomes an unlabelled one.
func (p SeparateProblem) Implies(premise, conclusion *structure.Structure) SeparateProblem {
	return SeparateProblem{p.with(func(d *draft) error {
		from, err := d.findOrAdd(premise)
		if err != nil {
			return err
		}
		to, err := d.findOrAdd(conclusion)
		d.Implications = append(d.Implications, task.Implication{If: from, Then: to})
		return err
	})}
}

// A Tuple names an element for each answer variable of a query, or for each
// column of a Datalog relation.
type Tuple = []string

// A QueryProblem asks for a formula that is true of the answers in each example
// and false of the other tuples.
type QueryProblem struct{ problem }

// Query starts a search for a formula of g whose free variables are among the
// answer variables, which are given in the order of a tuple's elements.
func Query(g *grammar.Grammar, answerVariables ...string) QueryProblem {
	return QueryProblem{problem{kind: task.Query, grammar: g, free: slices.Clone(answerVariables)}}
}

// Example adds a structure with all its answers.
func (p QueryProblem) Example(s *structure.Structure, answers ...Tuple) QueryProblem {
	answers = cloneTuples(answers)
	return QueryProblem{p.with(func(d *draft) error { return d.addAllAnswers(s, answers) })}
}

// Partial adds a structure with some answers and some tuples that are none. The
// query may be anything on the rest. A tuple that is given twice is two labels.
func (p QueryProblem) Partial(s *structure.Structure, answers, rejected []Tuple) QueryProblem {
	answers, rejected = cloneTuples(answers), cloneTuples(rejected)
	return QueryProblem{p.with(func(d *draft) error { return d.addSomeAnswers(s, answers, rejected) })}
}

func cloneTuples(tuples []Tuple) []Tuple {
	clones := make([]Tuple, len(tuples))
	for i, tuple := range tuples {
		clones[i] = slices.Clone(tuple)
	}
	return clones
}

// A TermProblem asks for a closed term with a given value in each example.
type TermProblem struct{ problem }

// Term starts a search for a term of g.
func Term(g *grammar.Grammar) TermProblem { return TermProblem{problem{kind: task.Term, grammar: g}} }

// Example adds a structure with the element that the term must denote in it.
func (p TermProblem) Example(s *structure.Structure, output string) TermProblem {
	return TermProblem{p.with(func(d *draft) error { return d.addOutput(s, output) })}
}
