package task

import (
	"context"
	"fmt"

	"github.com/folk-synth/folk/internal/rtg"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
)

// A Fault is a wrong label: a broken implication, or an unmet demand. Where a
// label is a whole example, it is the first one there.
type Fault struct {
	Demand      *Demand
	Implication *Implication
	Got         int // the value at the demand or the conclusion; -1 is undefined
	Weight      int
}

// Loss sums the weights of faults.
func Loss(faults []Fault) int {
	loss := 0
	for _, f := range faults {
		loss += f.Weight
	}
	return loss
}

// Constraints returns the number of demands and implications. A constraint is
// named by its place among them, the demands first.
func (t *Task) Constraints() int { return len(t.Demands) + len(t.Implications) }

// Label returns the label that a constraint is part of, and the weight of that
// label. The constraints of one label are adjacent.
func (t *Task) Label(constraint int) (label, weight int) {
	if constraint >= len(t.Demands) {
		return len(t.Examples) + constraint, t.Lightest()
	}
	d := &t.Demands[constraint]
	weight = t.Weight(t.Kind == Term || d.Want == int(structure.True))
	if t.ByTuple {
		return constraint, weight
	}
	return d.Example, weight
}

// Demand returns one of the demands of which a constraint needs any. An implication
// has two, 0 for its premise and 1 for its conclusion, and another constraint one.
func (t *Task) Demand(constraint, i int) Demand {
	if constraint < len(t.Demands) {
		return t.Demands[constraint]
	}
	implication := t.Implications[constraint-len(t.Demands)]
	if i == 0 {
		return Demand{Example: implication.If, Want: int(structure.False)}
	}
	return Demand{Example: implication.Then, Want: int(structure.True)}
}

// Test evaluates one constraint. It returns the value at the demand or at the
// conclusion, and whether the constraint is met.
func (t *Task) Test(ctx context.Context, ev *structure.Evaluator, constraint int) (got int, met bool, err error) {
	if constraint < len(t.Demands) {
		d := &t.Demands[constraint]
		got, err = ev.Eval(ctx, t.Examples[d.Example], d.Tuple...)
		return got, got == d.Want, err
	}
	i := t.Implications[constraint-len(t.Demands)]
	got, err = ev.Eval(ctx, t.Examples[i.Then])
	if err != nil || got == int(structure.True) {
		return got, true, err
	}
	premise, err := ev.Eval(ctx, t.Examples[i.If])
	return got, premise == int(structure.False), err
}

// Faults evaluates e with the plain evaluator. It is an error if e is ill formed.
func (t *Task) Faults(ctx context.Context, e *logic.Expr) ([]Fault, error) {
	ev, err := structure.NewEvaluator(e, t.Free...)
	if err != nil {
		return nil, err
	}
	var faults []Fault
	failed := -1
	for c := range t.Constraints() {
		label, weight := t.Label(c)
		if label == failed {
			continue
		}
		got, met, err := t.Test(ctx, ev, c)
		if err != nil {
			return nil, err
		}
		if met {
			continue
		}
		fault := Fault{Got: got, Weight: weight}
		if c < len(t.Demands) {
			fault.Demand = &t.Demands[c]
		} else {
			fault.Implication = &t.Implications[c-len(t.Demands)]
		}
		faults, failed = append(faults, fault), label
	}
	return faults, nil
}

// A Score is how a tree fares on a task.
type Score struct {
	Size, Cost int
	Faults     []Fault
	// Solves is set if the grammar derives the tree and the objective admits it.
	Solves bool
}

// Score evaluates e with the plain evaluator. It is an error if e is ill formed.
func (t *Task) Score(ctx context.Context, e *logic.Expr) (Score, error) {
	faults, err := t.Faults(ctx, e)
	if err != nil {
		return Score{}, err
	}
	size := t.Grammar.Cost(e)
	cost, ok := t.Cost(size, Loss(faults))
	return Score{size, cost, faults, ok && size < rtg.Infinite}, nil
}

// Confirm is Score for what an engine has offered. It is an error unless e is a
// solution that costs at most cost.
func (t *Task) Confirm(ctx context.Context, e *logic.Expr, cost int) (Score, error) {
	s, err := t.Score(ctx, e)
	if err == nil && (!s.Solves || s.Cost > cost) {
		err = fmt.Errorf("internal error: %v was taken for a solution of cost %d, but has size %d and %d faults", e, cost, s.Size, len(s.Faults))
	}
	return s, err
}

// Verify is Confirm without the score.
func (t *Task) Verify(ctx context.Context, e *logic.Expr, cost int) error {
	_, err := t.Confirm(ctx, e, cost)
	return err
}
