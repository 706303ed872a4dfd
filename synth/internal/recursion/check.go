package recursion

import (
	"math/bits"
	"slices"

	"github.com/folk-synth/folk/internal/container"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/task"
)

// A verdict is what the examples say about a tree with holes, given the loss that
// is allowed.
type verdict struct {
	refuted bool // every completion has a greater loss
	solved  bool // none has
	// met counts, of the demands for false and of the others, those that every
	// completion meets.
	met [2]int
	// holes lists the holes that are worth filling next, the most urgent first.
	holes []*node
}

// A checker evaluates a tree on the examples.
type checker struct {
	*problem
	job    *task.Job
	meter  *sched.Account
	tree   *tree
	points *pointwise
	slices *sliced // nil if the grammar does not allow it

	allowance int // of the evaluation in progress
	// order lists the demands, those first that have lately refuted a tree.
	order         []int
	rotation      int
	labelledCache labelledCache
	probeCosts    probeCosts
	wanted        [][2][]uint64 // by group and value, over the answer variables
	outcomes      [2][]bool     // by example: it can be false, it can be true
	status        []status      // by label
	holes         []*node
	steps         []int // by hole, of the shortest evaluation that met it
}

// A status is what is known of one label.
type status uint8

const (
	satisfied status = iota
	pending
	broken
)

// newChecker starts with the tree that is only a hole; see [tree] for pruning.
func newChecker(job *task.Job, p *problem, pruning bool) *checker {
	meter := &sched.Account{Meter: job}
	meter.Reserve(8 * int64(2*len(p.Demands)+4*len(p.examples)))
	c := &checker{
		problem: p, job: job, meter: meter,
		tree: newTree(meter, p.slots[0], pruning), points: newPointwise(meter, p), slices: newSliced(meter, p),
		order:    container.Indices[int](len(p.Demands)),
		status:   make([]status, max(len(p.Demands), len(p.examples))),
		outcomes: [2][]bool{make([]bool, len(p.examples)), make([]bool, len(p.examples))},
	}
	if c.slices != nil {
		c.sliceDemands()
	}
	return c
}

// enter sets up the pointwise evaluator for a demand.
func (c *checker) enter(d *task.Demand) {
	p := c.points
	p.example, p.trace = c.examples[d.Example], trace{}
	for i, element := range d.Tuple {
		p.values[c.free[i]] = element
	}
}

func (c *checker) sliceDemands() {
	type place struct{ group, position int }
	places, answers := make([]place, len(c.examples)), members(setOf(c.free))
	for _, g := range c.slices.groups {
		size := g.shape(setOf(c.free)).size
		c.meter.Reserve(16 * int64(size))
		c.wanted = append(c.wanted, [2][]uint64{make([]uint64, size), make([]uint64, size)})
		for position, e := range g.examples {
			places[e] = place{g.id, position}
		}
	}
	tuple := make([]int, len(answers))
	for _, d := range c.Demands {
		c.meter.Spend(20)
		for i, v := range answers {
			tuple[i] = d.Tuple[slices.Index(c.free, v)]
		}
		at := places[d.Example]
		cell := &c.wanted[at.group][d.Want][rank(tuple, answers, c.slices.groups[at.group].ranges)]
		if *cell>>at.position&1 == 1 && c.ByTuple && !c.Strict() {
			c.slices = nil // a bit cannot count a tuple that is labelled twice
			return
		}
		*cell |= 1 << at.position
	}
}

// assess evaluates the tree, for completions with a loss of at most allowance. The
// verdict's holes last until the next call.
func (c *checker) assess(allowance int) verdict {
	c.allowance, c.holes, c.steps = allowance, c.holes[:0], c.steps[:0]
	c.assumeLabels()
	var v verdict
	switch {
	case c.slices == nil:
		v = c.assessPoints()
		c.points.bill()
	case c.worthProbing() && c.probe():
		v.refuted = true
	default:
		before := c.meter.Work
		v = c.assessSlices()
		c.probeCosts.sliced++
		c.probeCosts.slicedWork += c.meter.Work - before
	}
	switch root := c.tree.root; {
	case v.refuted || v.solved:
	case root.holes == 0: // its calls went too deep
		v.solved = task.Loss(c.score(c.job, root.expr()).Faults) <= allowance
		v.refuted = !v.solved
	case len(c.holes) == 0:
		c.holes = append(c.holes, root.firstHole())
	}
	v.holes = c.holes
	return v
}

// strict reports whether the evaluation in progress allows no wrong label.
func (c *checker) strict() bool { return c.allowance < c.Lightest() }

// class is 0 for a demand for false, and 1 for any other.
func (p *problem) class(d *task.Demand) int {
	if p.Kind == task.Term {
		return 1
	}
	return d.Want
}

// check evaluates one demand.
func (c *checker) check(d *task.Demand) status {
	c.enter(d)
	p, root := c.points, c.tree.root
	start := p.work()
	var sure, possible bool
	var steps int64
	if c.Kind == task.Term {
		value := p.term(root)
		steps = p.work() - start
		sure = value == d.Want
		possible = sure || value == unknown && p.mayYield(root, d.Want)
	} else {
		value := p.formula(root)
		steps = p.work() - start
		sure, possible = value == truthOf(d.Want), value&truthOf(d.Want) != 0
	}
	p.steps += 2
	switch {
	case !possible:
		return broken
	case sure && !p.assumed:
		return satisfied
	}
	c.noteHole(int(steps))
	return pending
}

// noteHole keeps the holes in order of the shortest evaluation that they block,
// which tends to put base cases first.
func (c *checker) noteHole(steps int) {
	hole := c.points.blocked
	if hole == nil || c.slices != nil {
		return
	}
	at := slices.Index(c.holes, hole)
	if at < 0 {
		at, c.holes, c.steps = len(c.holes), append(c.holes, hole), append(c.steps, steps)
	}
	c.steps[at] = min(c.steps[at], steps)
	for ; at > 0 && c.steps[at] < c.steps[at-1]; at-- {
		c.holes[at], c.holes[at-1] = c.holes[at-1], c.holes[at]
		c.steps[at], c.steps[at-1] = c.steps[at-1], c.steps[at]
	}
}

// promote moves a demand that has refuted a tree to the front.
func (c *checker) promote(place int) {
	d := c.order[place]
	copy(c.order[1:place+1], c.order)
	c.order[0] = d
	c.points.steps += place / 32
}

// A lossRange bounds the loss of every completion.
type lossRange struct{ least, most int }

// worsen records that a label's status has risen.
func (l *lossRange) worsen(from, to status, weight int) {
	if from == satisfied && to != satisfied {
		l.most += weight
	}
	if from != broken && to == broken {
		l.least += weight
	}
}

func (c *checker) assessPoints() (v verdict) {
	p := c.points
	p.forget()
	var loss lossRange
	seen := 0
	defer func() {
		for _, i := range c.order[:seen] {
			label, _ := c.Label(i)
			c.status[label] = satisfied
		}
	}()
	for place, i := range c.order {
		seen++
		label, weight := c.Label(i)
		old := c.status[label]
		if old == broken {
			continue
		}
		s := c.check(&c.Demands[i])
		c.status[label] = max(old, s)
		loss.worsen(old, s, weight)
		if loss.least > c.allowance {
			c.promote(place)
			return verdict{refuted: true}
		}
		if s == satisfied {
			v.met[c.class(&c.Demands[i])]++
		}
		p.billIfDue()
	}
	for i := len(c.Demands); i < c.Constraints(); i++ {
		premise, conclusion := c.Demand(i, 0), c.Demand(i, 1)
		_, weight := c.Label(i)
		loss.worsen(satisfied, min(c.check(&premise), c.check(&conclusion)), weight)
		p.billIfDue()
	}
	v.refuted, v.solved = loss.least > c.allowance, loss.most <= c.allowance
	return v
}

func (c *checker) assessSlices() (v verdict) {
	s, loss := c.slices, 0
	for _, g := range s.groups {
		s.begin(g)
		shape := g.shape(setOf(c.free))
		var failed uint64 // the examples
		for value, wanted := range c.wanted[g.id] {
			can := s.where(c.tree.root, value == 1, upper)
			failedBefore, tuples := failed, 0
			for cell, at := range shape.places(can.variables) {
				missed := wanted[cell] &^ can.cells[at]
				failed, tuples = failed|missed, tuples+bits.OnesCount64(missed)
				v.met[1-value] += bits.OnesCount64(c.wanted[g.id][1-value][cell] &^ can.cells[at])
			}
			c.meter.Spend(100 + 2*shape.size)
			if c.ByTuple {
				loss += tuples * c.Weight(value == 1)
			} else {
				loss += bits.OnesCount64(failed&^failedBefore) * c.Weight(value == 1)
			}
			if loss > c.allowance {
				return verdict{refuted: true}
			}
			for position := 0; len(c.Implications) > 0 && position < len(g.examples); position++ {
				c.outcomes[value][g.examples[position]] = can.cells[0]>>position&1 == 1
			}
		}
	}
	c.meter.Spend(2 * len(c.Implications))
	for _, i := range c.Implications {
		if !c.outcomes[0][i.If] && !c.outcomes[1][i.Then] {
			loss += c.Lightest()
		}
	}
	v.refuted = loss > c.allowance
	v.solved = !v.refuted && c.tree.root.holes == 0
	return v
}
