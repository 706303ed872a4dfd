package game

import (
	"cmp"
	"slices"

	"github.com/folk-synth/folk/internal/container"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/task"
)

// A point is an example with a tuple, at which a solution has a truth value.
//
// A term t is read as the query z = t: its output is a positive point and every
// other element a negative one.
type point struct {
	example            int
	tuple              []int
	positive, negative bool
	implied            bool
	implies            []int
}

// A source may have to be true, and a target may have to be false.
func (p *point) source() bool { return p.positive || p.implied }
func (p *point) target() bool { return p.negative || len(p.implies) > 0 }

// A sample lists the points of a task, those of small examples first.
type sample struct {
	*task.Task
	meter   sched.Meter
	points  []point
	columns []string // the sorts of a tuple
}

// newSample returns nil if the points do not fit in memory.
func newSample(b *budget, t *task.Task) *sample {
	s := &sample{Task: t, meter: b}
	for _, v := range t.Free {
		s.columns = append(s.columns, v.Sort())
	}
	demands := make([][]task.Demand, len(t.Examples))
	count := len(t.Demands) + 2*len(t.Implications)
	for from, to := 0, 0; from < len(t.Demands); from = to {
		example := t.Demands[from].Example
		for to < len(t.Demands) && t.Demands[to].Example == example {
			to++
		}
		demands[example] = t.Demands[from:to]
		if t.Kind == task.Term {
			count += t.Examples[example].Size(t.Grammar.Nonterminals[0].Sort)
		}
	}
	if t.Kind == task.Term {
		s.columns = []string{t.Grammar.Nonterminals[0].Sort}
	}
	const bytesPerPoint = 160 // with what the arguments keep for it
	if !b.take(bytesPerPoint * count) {
		return nil
	}
	s.points = make([]point, 0, count)
	linked := make([]bool, len(t.Examples))
	for _, i := range t.Implications {
		linked[i.If], linked[i.Then] = true, true
	}
	first := make([]int, len(t.Examples))
	for _, example := range s.bySize() {
		first[example] = len(s.points)
		if linked[example] && demands[example] == nil {
			s.points = append(s.points, point{example: example})
		}
		for _, d := range demands[example] {
			s.addDemand(d)
		}
	}
	for _, i := range t.Implications {
		premise, conclusion := &s.points[first[i.If]], first[i.Then]
		premise.implies, s.points[conclusion].implied = append(premise.implies, conclusion), true
	}
	return s
}

func (s *sample) bySize() []int {
	sizes, sorts := make([]int, len(s.Examples)), s.Signature.Sorts()
	for i, example := range s.Examples {
		s.meter.Spend(100 + 20*len(sorts))
		for _, sort := range sorts {
			sizes[i] += example.Size(sort)
		}
	}
	order := container.Indices[int](len(sizes))
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(sizes[a], sizes[b]) })
	return order
}

func (s *sample) addDemand(d task.Demand) {
	s.meter.Spend(30)
	if s.Kind != task.Term {
		s.points = append(s.points, point{example: d.Example, tuple: d.Tuple, positive: d.Want == 1, negative: d.Want == 0})
		return
	}
	elements := container.Indices[int](s.Examples[d.Example].Size(s.columns[0]))
	s.meter.Spend(30 * len(elements))
	for e := range elements {
		s.points = append(s.points, point{example: d.Example, tuple: elements[e : e+1], positive: e == d.Want, negative: e != d.Want})
	}
}

// A link is two points such that no tree is true at the first and false at the second.
type link [2]int

// Consequences are what follows from the labels.
type consequences struct {
	// chain, if set, leads from a positive point to a negative one. The end of
	// each link implies the start of the next.
	chain []link
	// Otherwise a formula is a solution if it is true at these sources and false
	// at these targets.
	sources, targets []int
}

// chase follows the labels through links and implications. Linked is asked only
// about points of one class, and never about those of a negative class.
//
// A link shows that its end is not false, and it takes an implication to make
// something true again. So two links never follow each other, which would be
// unsound where formulas can be undefined.
func (s *sample) chase(class func(p int) int, linked func(p, q int) bool) consequences {
	const unreached = -2
	var c consequences
	open := map[int][]int{}
	linkedFrom := slices.Repeat([]int{unreached}, len(s.points))
	impliedBy := slices.Clone(linkedFrom)
	for p := range s.points {
		s.meter.Spend(50)
		if s.points[p].positive {
			c.sources, impliedBy[p] = append(c.sources, p), -1
		}
		if k := class(p); k >= 0 && s.points[p].target() {
			open[k] = append(open[k], p)
		}
	}
	reach := func(p, q int) bool {
		linkedFrom[q] = p
		if s.points[q].negative {
			for ; q >= 0; q = impliedBy[linkedFrom[q]] {
				c.chain = append(c.chain, link{linkedFrom[q], q})
			}
			slices.Reverse(c.chain)
			return true
		}
		for _, next := range s.points[q].implies {
			if impliedBy[next] == unreached {
				c.sources, impliedBy[next] = append(c.sources, next), q
			}
		}
		return false
	}
	for i := 0; i < len(c.sources); i++ {
		p := c.sources[i]
		if s.points[p].target() && linkedFrom[p] == unreached && reach(p, p) {
			return c
		}
		k := class(p)
		s.meter.Spend(50 + 5*len(open[k]))
		for _, q := range open[k] {
			if linkedFrom[q] == unreached && linked(p, q) && reach(p, q) {
				return c
			}
		}
		open[k] = slices.DeleteFunc(open[k], func(q int) bool { return linkedFrom[q] != unreached })
	}
	for q := range s.points {
		if s.points[q].target() && linkedFrom[q] == unreached {
			c.targets = append(c.targets, q)
		}
	}
	return c
}
