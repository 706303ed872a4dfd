// Package sample holds the part of a task's examples that a search works on.
//
// What is smallest on a sample and right on everything is smallest, and what has
// no solution on a sample has none. So a search starts with few examples and
// brings in only those that its candidates get wrong.
package sample

import (
	"cmp"
	"slices"

	"github.com/folk-synth/folk/internal/container"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/task"
)

// An Input is an example with values for the answer variables.
type Input struct {
	Example int
	Tuple   []int
}

// A Demand asks for a value on an input.
type Demand struct{ Input, Want int }

// A Constraint is a demand or an implication. It is met if any demand is.
type Constraint struct {
	// ID counts through the task's demands and then its implications.
	ID int
	// The constraints of one group make one label, which adds Weight to the loss
	// if any of them is unmet.
	Group, Weight int
	Any           []Demand
}

// A Sample is some constraints of a task, with the distinct inputs that they
// mention. It is immutable.
type Sample struct {
	Task        *task.Task
	Inputs      []Input
	Constraints []Constraint // those of one group are adjacent
}

// New returns the sample of the constraints, and of further inputs on which
// nothing is asked.
func New(t *task.Task, ids []int, unlabelled ...Input) *Sample {
	return Build(&sched.Account{}, t, ids, unlabelled...)
}

// Build is [New] for a sample that can be large.
func Build(meter sched.Meter, t *task.Task, ids []int, unlabelled ...Input) *Sample {
	const constraintBytes = 200 // with its demand and its input
	meter.Reserve(constraintBytes * int64(len(ids)+len(unlabelled)))
	s := &Sample{Task: t, Constraints: make([]Constraint, 0, len(ids))}
	var numbers container.Interner[int]
	var key []int
	input := func(example int, tuple []int) int {
		meter.Spend(200)
		key = append(append(key[:0], example), tuple...)
		number := int(numbers.Number(key))
		if number == len(s.Inputs) {
			s.Inputs = append(s.Inputs, Input{example, tuple})
		}
		return number
	}
	for _, id := range arrange(t, ids) {
		c := Constraint{ID: id}
		c.Group, c.Weight = t.Label(id)
		for _, d := range demands(t, id) {
			c.Any = append(c.Any, Demand{input(d.Example, d.Tuple), d.Want})
		}
		s.Constraints = append(s.Constraints, c)
	}
	for _, l := range unlabelled {
		input(l.Example, l.Tuple)
	}
	return s
}

// arrange orders constraints for counting a loss. Those of one label must be
// adjacent. Labels often come sorted; shuffled, the first few tell more.
func arrange(t *task.Task, ids []int) []int {
	if t.Strict() {
		return ids
	}
	ids = slices.Clone(ids)
	if t.Kind == task.Query && !t.ByTuple {
		slices.Sort(ids)
		return ids
	}
	for i := range ids {
		j := container.Mix(0, uint64(i)) % uint64(i+1)
		ids[i], ids[j] = ids[j], ids[i]
	}
	return ids
}

// Whole returns the sample of all constraints and some further inputs.
func Whole(t *task.Task, unlabelled ...Input) *Sample {
	ids := container.Indices[int](t.Constraints())
	return New(t, ids, unlabelled...)
}

// demands lists the demands of which a constraint needs one.
func demands(t *task.Task, id int) []task.Demand {
	if id < len(t.Demands) {
		return t.Demands[id : id+1]
	}
	return []task.Demand{t.Demand(id, 0), t.Demand(id, 1)}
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
	for id := range t.Constraints() {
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
			picks[kind] = append(picks[kind], from+j*scatter%(to-from))
		}
		n -= take
	}
	var ids []int
	for id := range t.Constraints() {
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
	seen := container.NewBits(len(s.Task.Examples))
	for _, input := range s.Inputs {
		seen.Add(input.Example)
	}
	return slices.Collect(seen.All())
}

// Loss sums the weights of the groups with a constraint that the values on the
// inputs do not meet.
func (s *Sample) Loss(value func(input int) int) int {
	loss, last := 0, -1
	for _, c := range s.Constraints {
		if c.Group != last && !c.Met(value) {
			loss, last = loss+c.Weight, c.Group
		}
	}
	return loss
}

// Met reports whether the values on the inputs meet the constraint.
func (c Constraint) Met(value func(input int) int) bool {
	for _, w := range c.Any {
		if value(w.Input) == w.Want {
			return true
		}
	}
	return false
}
