package guarded

import (
	"fmt"
	"math"
	"slices"

	"github.com/folk-synth/folk/internal/textfile"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/task"
)

// A class holds the labels of some bisimilar elements, by what they want.
type class [2][]int

// Bisimulate proves a floor on the loss, and refutes the task if that is more than
// it tolerates.
//
// Every tree has one value on a class of bisimilar elements. So it gets all unwanted
// labels of the class wrong or all wanted ones, and no label is in two classes.
func (s *Search) Bisimulate(job *task.Job) {
	t := s.task
	p := newProblem(job, t, s.graph)
	if !s.Whole() || p.Labels() < len(t.Demands) {
		return
	}
	merged := bisimilar(&sched.Account{Meter: job, Limit: job.Memory()}, s.graph, t.Demands, math.MaxInt64)
	if merged == nil {
		return
	}
	floor, conflict := 0, []int(nil)
	for _, c := range p.classes(merged) {
		loss := min(len(c[0])*t.Weight(false), len(c[1])*t.Weight(true))
		if loss == 0 {
			continue
		}
		// More labels of a kind than errors are tolerated add nothing to the conflict.
		for want := range c {
			conflict = append(conflict, c[want][:min(len(c[want]), t.Tolerance+1)]...)
		}
		floor += loss
		if !t.Admits(floor) {
			job.Refute(sched.Refutation{Reason: p.describe(c), Examples: p.examples(conflict)})
			return
		}
	}
	job.ProveFloor(floor)
}

// classes groups the labels, each of which is one demand.
func (p *problem) classes(merged []element) []class {
	var classes []class
	numbers := map[element]int{}
	for label, d := range p.task.Demands {
		p.meter.Spend(100)
		first := merged[p.graph.subject(d)]
		if _, known := numbers[first]; !known {
			p.meter.Reserve(100)
			numbers[first], classes = len(classes), append(classes, class{})
		}
		c := &classes[numbers[first]]
		c[d.Want] = append(c[d.Want], label)
	}
	return classes
}

// examples returns those that some labels are about.
func (p *problem) examples(labels []int) []int {
	examples := make([]int, len(labels))
	for i, label := range labels {
		examples[i] = p.demands(label)[0].Example
	}
	slices.Sort(examples)
	return slices.Compact(examples)
}

func (p *problem) describe(c class) string {
	how := "the same atoms hold of them, and their neighbours are alike in the same way"
	if p.graph.count > 1 {
		how += fmt.Sprintf(" and equal in number up to %d", p.graph.count)
	}
	reason := fmt.Sprintf("%s is wanted and %s is not, but no formula of the grammar tells them apart, since they are bisimilar: %s",
		p.name(c[1][0]), p.name(c[0][0]), how)
	if !p.task.Strict() {
		reason += "; such pairs force more errors than are tolerated"
	}
	return reason
}

// name returns the element or the example of a label.
func (p *problem) name(label int) string {
	t, d := p.task, p.task.Demands[label]
	example := "example " + textfile.Visible(t.Name(d.Example))
	if len(d.Tuple) == 0 {
		return example
	}
	element, _ := t.Examples[d.Example].Element(t.Free[0].Sort(), d.Tuple[0])
	if len(t.Examples) == 1 {
		return fmt.Sprintf("%q", element)
	}
	return fmt.Sprintf("%q in %s", element, example)
}
