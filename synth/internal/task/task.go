// Package task states the three learning problems in the one form that the
// engines read: a grammar, and the values that a tree must take on examples.
package task

import (
	"context"
	"fmt"
	"slices"

	"github.com/folk-synth/folk/grammar"
	"github.com/folk-synth/folk/internal/rtg"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth/internal/objective"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/scope"
)

// Job is the view of a run that an engine for formulas and terms has.
type Job = sched.Job[*logic.Expr]

// Engine searches for formulas or terms.
type Engine = sched.Engine[*logic.Expr]

// NodeBytes is about the memory of one node of a [logic.Expr].
const NodeBytes = 128

// MaxTuples bounds the labelled tuples of a query, each of which is stored.
const MaxTuples = 1 << 22

// A Kind is one of the problems of section 4 of the paper.
type Kind int

// The kinds of task.
const (
	Separate Kind = iota
	Query
	Term
)

// A Task is a problem to solve. It must not be modified while engines run.
type Task struct {
	Kind      Kind
	Signature *logic.Signature
	Grammar   *rtg.Grammar
	Source    *grammar.Grammar // what Grammar was made from; see [Task.With] to change that
	Free      []*logic.Decl    // the answer variables of a query
	Examples  []*structure.Structure
	// Demands are ordered by example. An example may have none.
	Demands      []Demand
	Implications []Implication
	objective.Objective
	// Oversized is set if an example is beyond the limits of dense tables.
	Oversized bool

	scoped *scope.Grammar
}

// A Demand asks for a value on an example, with Task.Free set to Tuple.
type Demand struct {
	Example int
	Tuple   []int
	Want    int // 0 for false, 1 for true, or the number of an element
}

// An Implication asks for a sentence that is false on one example or true on
// another.
type Implication struct{ If, Then int }

// Name returns an example's name, or "#" and its index if it has none.
func (t *Task) Name(example int) string {
	if name := t.Examples[example].Name(); name != "" {
		return name
	}
	return fmt.Sprint("#", example)
}

// Restrict returns the task with only the demands and implications that lie
// within some examples. Examples keep their indices.
func (t *Task) Restrict(examples []int) *Task {
	kept := make([]bool, len(t.Examples))
	for _, e := range examples {
		kept[e] = true
	}
	part := *t
	part.Demands = slices.DeleteFunc(slices.Clone(t.Demands), func(d Demand) bool { return !kept[d.Example] })
	part.Implications = slices.DeleteFunc(slices.Clone(t.Implications), func(i Implication) bool { return !kept[i.If] || !kept[i.Then] })
	return &part
}

// With returns the task over some rules, such as its own or a fragment of them,
// with its scoped grammar worked out once for all engines.
func (t *Task) With(ctx context.Context, rules *rtg.Grammar) *Task {
	other := *t
	other.Grammar, other.scoped = rules, scope.New(ctx, rules, t.Free, false)
	return &other
}

// Scoped returns the scoped grammar, without the trees that are symmetric to others.
func (t *Task) Scoped() *scope.Grammar {
	if t.scoped == nil {
		return scope.New(context.Background(), t.Grammar, t.Free, false)
	}
	return t.scoped
}

// Exhaustive returns the scoped grammar with all its symmetric trees.
func (t *Task) Exhaustive() *scope.Grammar {
	return scope.New(context.Background(), t.Grammar, t.Free, true) // it takes no time
}

// DefaultPenalty returns the price of a wrong label by description length.
func (t *Task) DefaultPenalty() int {
	var rules []objective.Rule
	for _, n := range t.Grammar.Nonterminals {
		for _, r := range n.Rules {
			rules = append(rules, objective.Rule{Left: r.Left, Cost: r.Cost, Children: r.Children})
		}
	}
	values := 2
	for _, s := range t.Examples {
		values = max(values, s.Size(t.Grammar.Nonterminals[0].Sort))
	}
	return objective.DefaultPenalty(t.Constraints(), values, objective.NodeBits(rules))
}

// Normalize returns a grammar in the form that the engines read.
func Normalize(g *grammar.Grammar) *rtg.Grammar {
	var productions []rtg.Production
	for _, rule := range g.Rules() {
		productions = append(productions, rtg.Production(rule))
	}
	return rtg.New(productions, g.Weight)
}
