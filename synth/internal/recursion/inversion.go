package recursion

import (
	"slices"

	"github.com/folk-synth/folk/internal/container"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/task"
	"github.com/folk-synth/folk/synth/internal/vector"
)

// An inversion finds bodies with one branch that is too large for the bank, as the
// step after a few base cases often is. It goes down from the root through the
// largest operand of each rule and takes the other operands from the bank. Running
// the rule backwards then tells which values that operand may have, and most
// choices leave it none at some point.
type inversion struct {
	*valuation
	job    *task.Job
	meter  *sched.Account
	budget int // of trees, for each cell of the bank
	levels map[*vector.Cell][]vector.Level
	tried  map[subgoal]int // the greatest size
	// path holds the rules above the hole, with nil for the child on the way to it.
	path []*vector.Tree
	// mistake is a demand outside the sample that a body has got wrong, or -1.
	mistake int
}

// A goal has, for each demand of the sample, the values that will do, or nil if the
// subtree is not evaluated there.
type goal []container.Bits

type subgoal struct {
	cell *vector.Cell
	goal uint64 // its hash; a collision only loses trees
}

// invert offers bodies without a wrong label, by rising size, within so many bytes.
func (in *induction) invert(job *task.Job, memory int64) {
	const firstLabels, firstBudget = 32, 16
	const lastBudget = 1 << 22 // a gigabyte or so
	labels := vector.Spread(vector.Every(in), firstLabels)
	s := newInversion(job, in, labels, memory)
	for size, budget := quarters, firstBudget; budget < lastBudget; {
		size = min(size, in.forBody(in.LargestSize(job.Ceiling())))
		s.run(size, budget)
		if s.mistake < 0 {
			// A size has several times the trees of the last, and the bank needs half the size.
			size, budget = size+quarters, budget+budget/2
			continue
		}
		labels = append(labels, s.mistake)
		s.meter.Close()
		s = newInversion(job, in, labels, memory)
	}
}

func newInversion(job *task.Job, in *induction, labels []int, memory int64) *inversion {
	meter := &sched.Account{Meter: job, Limit: memory}
	return &inversion{valuation: in.open(vector.NewBank(meter, false), labels), job: job, meter: meter, mistake: -1}
}

func (s *inversion) run(size, budget int) {
	s.budget, s.levels, s.tried = budget, map[*vector.Cell][]vector.Level{}, map[subgoal]int{}
	outputs := make(goal, len(s.demands))
	for i, demand := range s.demands {
		outputs[i] = container.NewBits(s.values(s.let().kids[0], demand))
		outputs[i].Add(s.Demands[demand].Want)
	}
	s.search(s.root, outputs, size)
	s.meter.Reserve(-mapEntryBytes * int64(len(s.tried)))
}

// values counts the elements that a slot's terms can have at a demand.
func (s *inversion) values(of *slot, demand int) int {
	return s.examples[s.Demands[demand].Example].sizes[of.sort]
}

func (s *inversion) levelsOf(cell *vector.Cell) []vector.Level {
	levels, known := s.levels[cell]
	if !known {
		levels, _ = cell.Smallest(s.budget, float64(s.meter.Limit/2-s.meter.Bytes))
		s.levels[cell] = levels
	}
	return levels
}

// search fills the hole with trees of a cell, up to a size.
func (s *inversion) search(cell *vector.Cell, g goal, size int) {
	if s.mistake >= 0 || !s.isNew(cell, g, size) {
		return
	}
	for _, level := range s.levelsOf(cell) {
		if level.Size > size {
			return
		}
		s.meter.Spend(20 + 8*level.Len())
		for class := level.From; class < level.To; class++ {
			if g.admits(entries(cell.Vector(class))) {
				s.report(cell.Tree(class))
				return
			}
		}
		if level.Size == size {
			return
		}
	}
	for _, rule := range cell.Rules() {
		for hole, kid := range s.rules[rule.Symbol].kids {
			if kid.sort != formulas {
				c := &choice{inversion: s, rule: rule, hole: hole, goal: g, classes: make([]int, len(rule.Children))}
				c.extend(0, size-rule.Cost, quarters*kid.min)
			}
		}
	}
}

func (s *inversion) isNew(cell *vector.Cell, g goal, size int) bool {
	key := subgoal{cell: cell}
	for _, values := range g {
		key.goal = container.Mix(key.goal, container.Hash(values))
	}
	s.meter.Spend(100 + 10*len(g))
	old, seen := s.tried[key]
	if old >= size || !seen && !s.meter.TryReserve(mapEntryBytes) {
		return false
	}
	s.tried[key] = size
	return true
}

func (g goal) admits(values []uint16) bool {
	for i, allowed := range g {
		if allowed != nil && (values[i] == noValue || !allowed.Has(int(values[i]))) {
			return false
		}
	}
	return true
}

// report offers the body that has a tree in the hole.
func (s *inversion) report(t *vector.Tree) {
	for _, above := range slices.Backward(s.path) {
		children := slices.Clone(above.Children)
		children[slices.Index(children, nil)] = t
		t = &vector.Tree{Rule: above.Rule, Children: children}
	}
	if t.Size() > s.forBody(s.job.Ceiling()) {
		return
	}
	fresh := vector.Counterexamples(s.Mistakes(s.meter, t), s.demands, 1)
	if len(fresh) > 0 {
		s.mistake = fresh[0]
		return
	}
	s.offer(s.job, s.Solution(t))
}

// A choice is a rule with a class of the bank for each operand but the hole.
type choice struct {
	*inversion
	rule    *vector.Rule
	hole    int
	classes []int
	goal    goal // of the rule
}

// extend chooses the operands from one on. They share a size with the hole, which
// must keep at least the least of it.
func (c *choice) extend(operand, size, least int) {
	switch {
	case size < least:
	case operand == len(c.classes):
		c.descend(size)
	case operand == c.hole:
		c.extend(operand+1, size, least)
	default:
		for _, level := range c.levelsOf(c.rule.Children[operand]) {
			for class := level.From; class < level.To && size-level.Size >= max(least, level.Size); class++ {
				c.classes[operand] = class
				c.extend(operand+1, size-level.Size, max(least, level.Size))
			}
		}
	}
}

// descend searches the hole, unless some demand leaves it no value.
func (c *choice) descend(size int) {
	below, args := make(goal, len(c.goal)), make([]int, len(c.classes))
	c.meter.Spend(60 + 4*len(below))
	for i, allowed := range c.goal {
		if allowed != nil && !c.preimage(i, args, &below[i]) {
			return
		}
	}
	above := &vector.Tree{Rule: c.rule, Children: make([]*vector.Tree, len(c.classes))}
	for i, class := range c.classes {
		if i != c.hole {
			above.Children[i] = c.rule.Children[i].Tree(class)
		}
	}
	c.meter.Spend(500)
	c.path = append(c.path, above)
	c.search(c.rule.Children[c.hole], below, size)
	c.path = c.path[:len(c.path)-1]
}

// preimage finds the hole's goal at one demand of the sample, and reports whether it
// can be met. Args is scratch.
func (c *choice) preimage(i int, args []int, below *container.Bits) bool {
	o, demand := operation{c.valuation, c.rules[c.rule.Symbol]}, c.demands[i]
	allowed := func(value int) bool { return value != undefined && c.goal[i].Has(value) }
	for j, class := range c.classes {
		args[j] = 0
		if j != c.hole {
			args[j] = element(entries(c.rule.Children[j].Vector(class))[i])
		}
	}
	c.meter.Spend(20)
	if o.rule.op == logic.KindIte {
		if args[0] != undefined && 2-args[0] == c.hole {
			*below = c.goal[i]
			return true
		}
		return allowed(o.value(demand, args, false))
	}
	if slices.Contains(args, undefined) {
		return false
	}
	values := c.values(o.rule.kids[c.hole], demand)
	c.meter.Spend(12 * values)
	for args[c.hole] = 0; args[c.hole] < values; args[c.hole]++ {
		if allowed(o.value(demand, args, true)) {
			if *below == nil {
				*below = container.NewBits(values)
			}
			below.Add(args[c.hole])
		}
	}
	return *below != nil
}
