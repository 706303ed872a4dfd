package synth

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/folk-synth/folk/internal/detach"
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
	// Rules lists each rule of a Datalog program with the labels that it covers.
	Rules []RuleCoverage
	// Size is the candidate's size in the grammar, or else its number of nodes.
	Size int

	_ struct{} // literals name their fields, so that more can be added
}

// Check evaluates a candidate of the caller's own on every example. It is an
// error if the candidate has the wrong sort, a free variable that is no answer
// variable, or an ill-formed definition.
func (p problem) Check(ctx context.Context, candidate *logic.Expr) (*Report, error) {
	t, err := p.task(ctx, &settings{start: time.Now()})
	if err = errors.Join(err, candidate.Err()); err != nil {
		return nil, err
	}
	if candidate.Sort() != t.Grammar.Nonterminals[0].Sort {
		return nil, fmt.Errorf("%v is not of the sort that the grammar yields", candidate)
	}
	score, err := detach.Run(ctx, func() (task.Score, error) { return t.Score(ctx, candidate) })
	if err != nil {
		return nil, err
	}
	size, derived := score.Size, score.Size < rtg.Infinite
	if !derived {
		size = candidate.Size()
	}
	return &Report{Size: size, Solves: derived && len(score.Faults) == 0, InGrammar: derived, Failures: failuresOf(t, score.Faults)}, nil
}

func failuresOf(t *task.Task, faults []task.Fault) []Failure {
	sort := t.Grammar.Nonterminals[0].Sort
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
			if sort == "" {
				return structure.Truth(value).String()
			}
			name, _ := f.Example.Structure.Element(sort, value)
			return name
		}
		f.Want, f.Undefined = spell(demand.Want), fault.Got < 0
		if !f.Undefined {
			f.Got = spell(fault.Got)
		}
		for i, v := range t.Free {
			if f.Assignment == nil {
				f.Assignment = structure.Assignment{}
			}
			f.Assignment[v.Name()], _ = f.Example.Structure.Element(v.Sort(), demand.Tuple[i])
		}
		failures = append(failures, f)
	}
	return failures
}
