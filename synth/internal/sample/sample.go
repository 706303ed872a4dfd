// Package sample holds the part of a task's examples that a search works on.
//
// What is smallest on a sample and right on everything is smallest, and what has
// no solution on a sample has none. So a search starts with few examples and
// brings in only those that its candidates get wrong.
package sample

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth/internal/task"
)

// A Lane is an example with values for the answer variables.
type Lane struct {
	Example int
	Tuple   []int
}

// A Wish asks for a value on a lane.
type Wish struct{ Lane, Want int }

// A Constraint is a demand or an implication. It is met if any wish is.
type Constraint struct {
	// ID counts through the task's demands and then its implications.
	ID int
	// Unmet constraints of one group make one fault.
	Group int
	Any   []Wish
}

// A Sample is some constraints of a task, with the distinct lanes that they
// mention. It is immutable.
type Sample struct {
	Task        *task.Task
	Lanes       []Lane
	Constraints []Constraint // those of one group are adjacent
}

// Total returns the number of constraints of a task.
func Total(t *task.Task) int { return len(t.Demands) + len(t.Implications) }

// New returns the sample of the constraints, and of further lanes on which
// nothing is asked.
func New(t *task.Task, ids []int, unlabelled ...Lane) *Sample {
	s := &Sample{Task: t}
	numbers := map[string]int{}
	lane := func(example int, tuple []int) int {
		key := fmt.Sprint(example, tuple)
		if _, seen := numbers[key]; !seen {
			numbers[key], s.Lanes = len(s.Lanes), append(s.Lanes, Lane{example, tuple})
		}
		return numbers[key]
	}
	for _, id := range ids {
		c := Constraint{ID: id, Group: group(t, id)}
		for _, d := range demands(t, id) {
			c.Any = append(c.Any, Wish{lane(d.Example, d.Tuple), d.Want})
		}
		s.Constraints = append(s.Constraints, c)
	}
	if t.Tolerance > 0 {
		slices.SortStableFunc(s.Constraints, func(a, b Constraint) int { return cmp.Compare(a.Group, b.Group) })
	}
	for _, l := range unlabelled {
		lane(l.Example, l.Tuple)
	}
	return s
}

// Whole returns the sample of all constraints and some further lanes.
func Whole(t *task.Task, unlabelled ...Lane) *Sample {
	ids := make([]int, Total(t))
	for id := range ids {
		ids[id] = id
	}
	return New(t, ids, unlabelled...)
}

func group(t *task.Task, id int) int {
	if id < len(t.Demands) {
		return t.Demands[id].Example
	}
	return len(t.Examples) + id - len(t.Demands)
}

// demands lists the demands of which a constraint needs one.
func demands(t *task.Task, id int) []task.Demand {
	if id < len(t.Demands) {
		return t.Demands[id : id+1]
	}
	i := t.Implications[id-len(t.Demands)]
	return []task.Demand{{Example: i.If, Want: int(structure.False)}, {Example: i.Then, Want: int(structure.True)}}
}

// Spread picks up to n constraints, evenly from each wanted value and from the
// implications, so that rare answers of a query are not missed.
func Spread(t *task.Task, n int) []int {
	kindOf := func(id int) int {
		if id < len(t.Demands) {
			return t.Demands[id].Want & 1
		}
		return 2
	}
	var counts, met [3]int
	for id := range Total(t) {
		counts[kindOf(id)]++
	}
	kinds := []int{0, 1, 2}
	slices.SortStableFunc(kinds, func(a, b int) int { return cmp.Compare(counts[a], counts[b]) })
	var picks [3][]int // by rank within the kind
	for i, kind := range kinds {
		take := min(counts[kind], n/(len(kinds)-i))
		for j := range take {
			// The offset within each stretch varies, lest it follow a period in the examples.
			from, to := j*counts[kind]/take, (j+1)*counts[kind]/take
			picks[kind] = append(picks[kind], from+j*7919%(to-from))
		}
		n -= take
	}
	var ids []int
	for id := range Total(t) {
		kind := kindOf(id)
		if len(picks[kind]) > 0 && picks[kind][0] == met[kind] {
			ids, picks[kind] = append(ids, id), picks[kind][1:]
		}
		met[kind]++
	}
	return ids
}

// Examples lists the examples in rising order.
func (s *Sample) Examples() []int {
	var examples []int
	for _, lane := range s.Lanes {
		examples = append(examples, lane.Example)
	}
	slices.Sort(examples)
	return slices.Compact(examples)
}

// Faults counts the groups with a constraint that the values on the lanes do
// not meet.
func (s *Sample) Faults(value func(lane int) int) int {
	faults, last := 0, -1
	for _, c := range s.Constraints {
		if c.Group != last && !c.Met(value) {
			faults, last = faults+1, c.Group
		}
	}
	return faults
}

// Met reports whether the values on the lanes meet the constraint.
func (c Constraint) Met(value func(lane int) int) bool {
	for _, w := range c.Any {
		if value(w.Lane) == w.Want {
			return true
		}
	}
	return false
}

// Counterexamples evaluates a candidate that fits the sample on the whole task.
// It returns nothing if that is solved, and else from 1 to n constraints
// outside the sample that the candidate does not meet.
func (s *Sample) Counterexamples(job *task.Job, candidate *logic.Expr, n int) []int {
	t, total := s.Task, Total(s.Task)
	if len(s.Constraints) == total {
		return nil
	}
	ev, err := structure.NewEvaluator(candidate, t.Free...)
	inside, faulty := map[int]bool{}, map[int]bool{}
	for _, c := range s.Constraints {
		inside[c.ID] = true
	}
	var unmet []int
	// Starting somewhere new each time spreads the sample over the examples.
	for i := 0; i < total && err == nil && (len(unmet) < 4*n || len(faulty) <= t.Tolerance); i++ {
		id, met := (i+len(s.Constraints)*7919)%total, false
		for _, d := range demands(t, id) {
			var got int
			got, err = ev.Eval(job.Context(), t.Examples[d.Example], d.Tuple...)
			met = met || got == d.Want
		}
		if job.Spend(effort(t, id, candidate)); !met {
			if faulty[group(t, id)] = true; !inside[id] {
				unmet = append(unmet, id)
			}
		}
	}
	if err != nil || len(faulty) <= t.Tolerance {
		return nil // the check of each offer meets the same error and reports it
	}
	slices.SortStableFunc(unmet, func(a, b int) int { return cmp.Compare(elements(t, a), elements(t, b)) })
	return unmet[:min(n, len(unmet))]
}

// elements measures what a constraint adds to each table.
func elements(t *task.Task, id int) int {
	count := 0
	for _, d := range demands(t, id) {
		for _, sort := range t.Signature.Sorts() {
			count += t.Examples[d.Example].Size(sort)
		}
	}
	return count
}

// effort guesses the work of the plain evaluator, which mostly stops early.
func effort(t *task.Task, id int, candidate *logic.Expr) int {
	return 10 * candidate.Size() * (elements(t, id) + 2)
}
