package sample

import (
	"cmp"
	"slices"

	"github.com/folk-synth/folk/internal/container"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/task"
)

// scatter is a prime, so that its multiples follow no period in the examples.
const scatter = 7919

// testEffort is the work of entering the evaluator, which reports its own steps.
const testEffort = 150

// Counterexamples evaluates, on the whole task, a candidate whose loss on the
// sample is within an allowance. It returns nothing if its whole loss is too, and
// else from 1 to n constraints outside the sample that it does not meet.
func (s *Sample) Counterexamples(job *task.Job, candidate *logic.Expr, allowance, n int) []int {
	// The smallest of several make narrower tables and circuits. On protocol invariants
	// a choice of 40 saves a tenth of the work against one of 4.
	choice := max(40, 4*n)
	t, total := s.Task, s.Task.Constraints()
	if len(s.Constraints) == total {
		return nil
	}
	ctx := sched.Metered(job.Context(), job)
	ev, err := structure.NewEvaluator(candidate, t.Free...)
	inside, wrong, loss := container.NewBits(total), container.NewBits(len(t.Examples)+total), 0
	for _, c := range s.Constraints {
		inside.Add(c.ID)
	}
	var unmet []int
	// Starting somewhere new each time spreads the sample over the examples.
	start := int(int64(len(s.Constraints)) * scatter % int64(total))
	for i := 0; i < total && err == nil && (len(unmet) < choice || loss <= allowance); i++ {
		id := (start + i) % total
		var met bool
		_, met, err = t.Test(ctx, ev, id)
		job.Spend(testEffort)
		if met {
			continue
		}
		if label, weight := t.Label(id); !wrong.Has(label) {
			loss += weight
			wrong.Add(label)
		}
		if !inside.Has(id) {
			unmet = append(unmet, id)
		}
	}
	if err != nil || loss <= allowance {
		return nil // the check of each offer meets the same error and reports it
	}
	return smallest(job, t, unmet, n)
}

// smallest returns the n constraints that add the least to each table.
func smallest(meter sched.Meter, t *task.Task, ids []int, n int) []int {
	type sized struct{ id, elements int }
	sorts, all := t.Signature.Sorts(), make([]sized, len(ids))
	for i, id := range ids {
		all[i].id = id
		for _, d := range demands(t, id) {
			for _, sort := range sorts {
				all[i].elements += t.Examples[d.Example].Size(sort)
			}
		}
		meter.Spend(30 * len(sorts))
	}
	slices.SortStableFunc(all, func(a, b sized) int {
		meter.Spend(10)
		return cmp.Compare(a.elements, b.elements)
	})
	ids = ids[:min(n, len(ids))]
	for i := range ids {
		ids[i] = all[i].id
	}
	return ids
}

// Loss evaluates a candidate on a whole task.
func Loss(job *task.Job, t *task.Task, candidate *logic.Expr) (int, error) {
	job.Spend(testEffort * t.Constraints())
	faults, err := t.Faults(sched.Metered(job.Context(), job), candidate)
	return task.Loss(faults), err
}
