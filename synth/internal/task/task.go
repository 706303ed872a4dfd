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
	"github.com/folk-synth/folk/synth/internal/sched"
)

// Job is the view of a run that an engine for formulas and terms has.
type Job = sched.Job[*logic.Expr]

// Engine searches for formulas or terms.
type Engine = sched.Engine[*logic.Expr]

// NodeBytes is about the memory of one node of a [logic.Expr].
const NodeBytes = 128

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
	Source    *grammar.Grammar // what Grammar was made from
	Free      []*logic.Decl    // the answer variables of a query
	Examples  []*structure.Structure
	// Demands are ordered by example. An example may have none.
	Demands      []Demand
	Implications []Implication
	// Tolerance is how many faults a solution may have. An example with unmet
	// demands is one fault, and so is a broken implication.
	Tolerance int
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

// A Fault is an example's first unmet demand, or a broken implication.
type Fault struct {
	Demand      *Demand
	Implication *Implication
	Got         int // the value at the demand or the conclusion; -1 is undefined
}

// Faults evaluates e with the plain evaluator. It is an error if e is ill formed.
func (t *Task) Faults(ctx context.Context, e *logic.Expr) ([]Fault, error) {
	ev, err := structure.NewEvaluator(e, t.Free...)
	if err != nil {
		return nil, err
	}
	var faults []Fault
	failed := -1
	for i, d := range t.Demands {
		if d.Example == failed {
			continue
		}
		got, err := ev.Eval(ctx, t.Examples[d.Example], d.Tuple...)
		if err != nil {
			return nil, err
		}
		if got != d.Want {
			faults, failed = append(faults, Fault{Demand: &t.Demands[i], Got: got}), d.Example
		}
	}
	for i, implication := range t.Implications {
		premise, err := ev.Eval(ctx, t.Examples[implication.If])
		if err != nil {
			return nil, err
		}
		conclusion, err := ev.Eval(ctx, t.Examples[implication.Then])
		if err != nil {
			return nil, err
		}
		if premise != int(structure.False) && conclusion != int(structure.True) {
			faults = append(faults, Fault{Implication: &t.Implications[i], Got: conclusion})
		}
	}
	return faults, nil
}

// Verify returns an error unless e is a solution that costs at most cost.
func (t *Task) Verify(ctx context.Context, e *logic.Expr, cost int) error {
	faults, err := t.Faults(ctx, e)
	if err != nil {
		return err
	}
	if actual := t.Grammar.Cost(e); actual > cost || len(faults) > t.Tolerance {
		return fmt.Errorf("internal error: %v was taken for a solution of cost %d, but costs %d and has %d faults", e, cost, actual, len(faults))
	}
	return nil
}

// Normalize returns a grammar in the form that the engines read.
func Normalize(g *grammar.Grammar) *rtg.Grammar {
	var productions []rtg.Production
	for _, rule := range g.Rules() {
		productions = append(productions, rtg.Production(rule))
	}
	return rtg.New(productions, g.Weight)
}
