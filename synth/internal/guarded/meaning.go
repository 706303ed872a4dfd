package guarded

import (
	"math/bits"
	"slices"

	"github.com/folk-synth/folk/internal/container"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/task"
	"github.com/folk-synth/folk/synth/internal/vector"
)

// A problem is a task on a graph, as a [vector.Problem] for one job.
type problem struct {
	task  *task.Task
	graph *graph
	// Label i is the demands from starts[i] up to the next: one tuple, or all of an
	// example where those count as one.
	starts []int
	meter  sched.Meter
	whole  *sample // of all labels, once it is needed
}

func newProblem(meter sched.Meter, t *task.Task, g *graph) *problem {
	p := &problem{task: t, graph: g, meter: meter}
	// Where no label may be wrong, how they are grouped changes nothing.
	byTuple := t.ByTuple || t.Strict()
	meter.Reserve(8 * int64(len(t.Demands)))
	for i, d := range t.Demands {
		if byTuple || i == 0 || t.Demands[i-1].Example != d.Example {
			p.starts = append(p.starts, i)
		}
	}
	p.starts = append(p.starts, len(t.Demands))
	return p
}

func (p *problem) Labels() int { return len(p.starts) - 1 }

func (p *problem) demands(label int) []task.Demand {
	return p.task.Demands[p.starts[label]:p.starts[label+1]]
}

func (p *problem) Weight(label int) int {
	return p.task.Weight(p.demands(label)[0].Want == 1)
}

func (p *problem) Open(b *vector.Bank, labels []int) vector.Meaning {
	s := p.sample(b.Meter, labels)
	return meaning{s, newCells(b, s.neighbourhood, nil).cell(p.graph.nonterminals[0], s.root)}
}

func (p *problem) Mistakes(_ sched.Meter, t *vector.Tree) []int {
	return p.mistakes(p.derivation(t))
}

func (p *problem) mistakes(t *tree) []int {
	if p.whole == nil {
		p.whole = p.sample(p.meter, vector.Every(p))
	}
	right := container.NewBits(p.Labels())
	p.whole.Right(right, p.whole.evaluate(t, p.whole.root).vector)
	wrong := container.FullBits(p.Labels())
	wrong.AndNot(right)
	return slices.Collect(wrong.All())
}

func (p *problem) Solution(t *vector.Tree) *logic.Expr { return p.derivation(t).expr() }

func (p *problem) derivation(t *vector.Tree) *tree {
	operands := make([]*tree, len(t.Children))
	for i, child := range t.Children {
		operands[i] = p.derivation(child)
	}
	return newTree(p.graph.rules[t.Rule.Symbol], operands)
}

// A sample is some labels with the layers around them. The root layer has a place
// for each of their demands, in order.
type sample struct {
	*neighbourhood
	problem *problem
	labels  []int
	wanted  container.Bits
	owners  []int32 // the index in labels of each place; nil if that is the place
}

func (p *problem) sample(meter sched.Meter, labels []int) *sample {
	s := &sample{problem: p, labels: labels}
	var roots []element
	for i, label := range labels {
		meter.Spend(20 * len(p.demands(label)))
		for _, d := range p.demands(label) {
			if len(roots)%64 == 0 {
				s.wanted = append(s.wanted, 0)
			}
			if d.Want == 1 {
				s.wanted.Add(len(roots))
			}
			roots, s.owners = append(roots, p.graph.subject(d)), append(s.owners, int32(i))
		}
	}
	if len(roots) == len(labels) {
		s.owners = nil
	}
	meter.Reserve(4 * int64(len(s.owners)))
	s.neighbourhood = newNeighbourhood(meter, p.graph, roots)
	return s
}

// Right implements [vector.Meaning].
func (s *sample) Right(dst, v []uint64) {
	copy(dst, container.FullBits(len(s.labels)))
	for w, wanted := range s.wanted {
		if s.owners == nil {
			dst[w] &^= v[w] ^ wanted
			continue
		}
		for place := range (container.Bits{v[w] ^ wanted}).All() {
			container.Bits(dst).Remove(int(s.owners[64*w+place]))
		}
	}
}

// errors counts the false positives and the false negatives among the places.
func (s *sample) errors(v []uint64) (counts [2]int) {
	for w, wanted := range s.wanted {
		counts[0] += bits.OnesCount64(v[w] &^ wanted)
		counts[1] += bits.OnesCount64(wanted &^ v[w])
	}
	return counts
}

// Within implements [vector.Meaning].
func (s *sample) Within(v []uint64, loss int) bool {
	if s.owners == nil {
		counts, o := s.errors(v), s.problem.task.Objective
		return counts[0]*o.Weight(false)+counts[1]*o.Weight(true) <= loss
	}
	right := container.NewBits(len(s.labels))
	s.Right(right, v)
	return len(s.labels)-right.Len() <= loss // whole examples weigh 1
}

type meaning struct {
	*sample
	root *vector.Cell
}

func (m meaning) Root() *vector.Cell { return m.root }
