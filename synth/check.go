package synth

import (
	"context"
	"errors"
	"fmt"

	"github.com/folk-synth/folk/internal/rtg"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth/internal/task"
)

// A Report tells how a candidate fares on a problem.
type Report struct {
	// Solves is set if the candidate is in the grammar and has no failures.
	Solves bool
	// InGrammar is set if the grammar derives the candidate.
	InGrammar bool
	// Failures lists where the candidate is wrong.
	Failures []Failure

	_ struct{} // literals name their fields, so that more can be added
}

// Check evaluates a candidate of the caller's own on every example. It is an
// error if the candidate has the wrong sort, a free variable that is no answer
// variable, or an ill-formed definition.
func (p problem) Check(ctx context.Context, candidate *logic.Expr) (*Report, error) {
	t, err := p.task(0)
	if err = errors.Join(err, candidate.Err()); err != nil {
		return nil, err
	}
	if candidate.Sort() != t.Grammar.Nonterminals[0].Sort {
		return nil, fmt.Errorf("%v is not of the sort that the grammar yields", candidate)
	}
	failures, err := failuresOf(ctx, t, candidate)
	if err != nil {
		return nil, err
	}
	derived := t.Grammar.Cost(candidate) < rtg.Infinite
	return &Report{Solves: derived && len(failures) == 0, InGrammar: derived, Failures: failures}, nil
}

func failuresOf(ctx context.Context, t *task.Task, e *logic.Expr) ([]Failure, error) {
	faults, err := t.Faults(ctx, e)
	if err != nil {
		return nil, err
	}
	example := func(i int) Example { return Example{i, t.Examples[i]} }
	var failures []Failure
	for _, fault := range faults {
		var f Failure
		demand := fault.Demand
		if i := fault.Implication; i != nil {
			f.Premise, demand = new(example(i.If)), &task.Demand{Example: i.Then, Want: int(structure.True)}
		}
		f.Example = example(demand.Example)
		spell := func(value int) string {
			if e.Sort() == "" {
				return structure.Truth(value).String()
			}
			return f.Example.Structure.Elements(e.Sort())[value]
		}
		if f.Want, f.Undefined = spell(demand.Want), fault.Got < 0; !f.Undefined {
			f.Got = spell(fault.Got)
		}
		for i, v := range t.Free {
			if f.Assignment == nil {
				f.Assignment = structure.Assignment{}
			}
			f.Assignment[v.Name()] = f.Example.Structure.Elements(v.Sort())[demand.Tuple[i]]
		}
		failures = append(failures, f)
	}
	return failures, nil
}
