package recursion

import (
	"math/bits"
	"slices"

	"github.com/folk-synth/folk/internal/combin"
	"github.com/folk-synth/folk/synth/internal/task"
)

// A verdict is what the examples say about a tree with holes.
type verdict struct {
	refuted bool // no completion is a solution
	solved  bool // every completion is
	// met counts, of the demands for false and of the others, those that every
	// completion meets.
	met [2]int
	// holes lists the holes that are worth filling next, the most urgent first.
	holes []*node
}

// A judge evaluates a tree on the examples.
type judge struct {
	*problem
	job    *worker
	tree   *tree
	points *pointwise
	slices *sliced // nil if the grammar does not allow it
	// order lists the demands, those first that have lately refuted a tree.
	order    []int
	rotation int
	pinboard pinboard
	ledger   ledger
	wanted   [][2][]uint64 // by group and value, over the answer variables
	outcomes [2][]bool     // by example: it can be false, it can be true
	status   []status
	holes    []*node
	steps    []int // by hole, of the shortest evaluation that met it
}

// A status is what is known of one example's demands, or of one implication.
type status uint8

const (
	satisfied status = iota
	pending
	broken
)

func newJudge(job *worker, p *problem, t *tree) *judge {
	j := &judge{problem: p, job: job, tree: t, points: newPointwise(job, p), slices: newSliced(job, p)}
	job.Reserve(8 * int64(len(p.Demands)+4*len(p.examples)))
	j.status, j.outcomes = make([]status, len(p.examples)), [2][]bool{make([]bool, len(p.examples)), make([]bool, len(p.examples))}
	for i := range p.Demands {
		j.order = append(j.order, i)
	}
	if j.slices != nil {
		j.sliceDemands()
	}
	return j
}

// enter sets up the pointwise evaluator for a demand.
func (j *judge) enter(d *task.Demand) {
	p := j.points
	p.example, p.trace = j.examples[d.Example], trace{}
	for i, element := range d.Tuple {
		p.values[j.free[i]] = element
	}
}

func (j *judge) sliceDemands() {
	type seat struct{ group, lane int }
	seats, answers := make([]seat, len(j.examples)), members(setOf(j.free))
	for _, g := range j.slices.groups {
		size := g.shape(setOf(j.free)).size
		j.job.Reserve(16 * int64(size))
		j.wanted = append(j.wanted, [2][]uint64{make([]uint64, size), make([]uint64, size)})
		for lane, e := range g.examples {
			seats[e] = seat{g.id, lane}
		}
	}
	tuple := make([]int, len(answers))
	for _, d := range j.Demands {
		j.job.Spend(20)
		for i, v := range answers {
			tuple[i] = d.Tuple[slices.Index(j.free, v)]
		}
		at := seats[d.Example]
		j.wanted[at.group][d.Want][rank(tuple, answers, j.slices.groups[at.group].ranges)] |= 1 << at.lane
	}
}

// assess evaluates the tree. The verdict's holes last until the next call.
func (j *judge) assess() verdict {
	var v verdict
	j.pin()
	if j.holes, j.steps = j.holes[:0], j.steps[:0]; j.slices == nil {
		v = j.assessPoints()
	} else if v.refuted = j.worthProbing() && j.probe(); !v.refuted {
		before := j.job.work
		v = j.assessSlices()
		j.ledger.sliced, j.ledger.slicedWork = j.ledger.sliced+1, j.ledger.slicedWork+j.job.work-before
	}
	switch root := j.tree.root; {
	case v.refuted || v.solved:
	case root.holes == 0:
		faults, err := j.Faults(j.job.Context(), root.expr())
		if j.job.Spend(1000 * maxDepth); err != nil {
			j.job.Yield() // the run is over
		}
		v.solved = err == nil && len(faults) <= j.Tolerance
		v.refuted = !v.solved
	case len(j.holes) == 0:
		j.holes = append(j.holes, root.firstHole())
	}
	v.holes = j.holes
	return v
}

// class is 0 for a demand for false, and 1 for any other.
func (p *problem) class(d *task.Demand) int {
	if p.Kind == task.Term {
		return 1
	}
	return d.Want
}

// check evaluates one demand.
func (j *judge) check(d *task.Demand) status {
	j.enter(d)
	root, steps := j.tree.root, j.points.steps
	var sure, possible bool
	if j.Kind == task.Term {
		value := j.points.term(root)
		sure, possible = value == d.Want, value == d.Want
		steps -= j.points.steps
		if value == unknown {
			const calls = 8 // to follow, since they may not end
			met := j.points.trace
			possible = j.points.admits(root, d.Want, calls)
			j.points.trace = met
		}
		steps += j.points.steps
	} else {
		value := j.points.formula(root)
		sure, possible = value == truthOf(d.Want), value&truthOf(d.Want) != 0
	}
	switch j.points.steps += 2; {
	case !possible:
		return broken
	case sure && !j.points.assumed:
		return satisfied
	}
	j.noteHole(j.points.steps - steps)
	return pending
}

// noteHole keeps the holes in order of the shortest evaluation that they block,
// which tends to put base cases first.
func (j *judge) noteHole(steps int) {
	hole := j.points.blocked
	if hole == nil || j.slices != nil {
		return
	}
	at := slices.Index(j.holes, hole)
	if at < 0 {
		at, j.holes, j.steps = len(j.holes), append(j.holes, hole), append(j.steps, steps)
	}
	for j.steps[at] = min(j.steps[at], steps); at > 0 && j.steps[at] < j.steps[at-1]; at-- {
		j.holes[at], j.holes[at-1] = j.holes[at-1], j.holes[at]
		j.steps[at], j.steps[at-1] = j.steps[at-1], j.steps[at]
	}
}

// promote moves a demand that has refuted a tree to the front.
func (j *judge) promote(place int) {
	d := j.order[place]
	copy(j.order[1:place+1], j.order)
	j.order[0] = d
	j.points.steps += place / 32
}

func (j *judge) assessPoints() (v verdict) {
	p := j.points
	defer p.bill()
	p.forget()
	faults, doubts, seen := 0, 0, 0
	defer func() {
		for _, d := range j.order[:seen] {
			j.status[j.Demands[d].Example] = satisfied
		}
	}()
	for place, i := range j.order {
		d := &j.Demands[i]
		old := j.status[d.Example]
		if seen++; old == broken {
			continue
		}
		s := j.check(d)
		if j.status[d.Example] = max(old, s); s == satisfied {
			v.met[j.class(d)]++
		} else if old == satisfied {
			doubts++
		}
		if s == broken {
			if faults++; faults > j.Tolerance {
				j.promote(place)
				return verdict{refuted: true}
			}
		}
		if p.steps > 1<<12 {
			p.bill()
		}
	}
	for _, i := range j.Implications {
		premise := j.check(&task.Demand{Example: i.If})
		s := min(premise, j.check(&task.Demand{Example: i.Then, Want: 1}))
		if s != satisfied {
			doubts++
		}
		if s == broken {
			faults++
		}
		p.bill()
	}
	v.refuted, v.solved = faults > j.Tolerance, doubts <= j.Tolerance
	return v
}

// A ledger compares what probes have cost with what they have saved.
type ledger struct {
	sliced, slicedWork int
	refuted, probeWork int
}

// worthProbing keeps the work of probes near that of the fixed points they spare.
func (j *judge) worthProbing() bool {
	l := &j.ledger
	if j.Tolerance > 0 || j.points.pins.let == nil && j.tree.root.holes > 0 {
		return false
	}
	return l.probeWork <= l.slicedWork/16+l.refuted*(l.slicedWork/(l.sliced+1))
}

// probe tries to refute the tree on a few demands, pointwise and with calls
// answered by their pins. That often takes a fraction of the time of a fixed point.
func (j *judge) probe() bool {
	const others = 4
	p, before, favourites := j.points, j.job.work, 4
	if p.pins.let != nil {
		favourites = 16
	}
	defer func() {
		p.bill()
		j.ledger.probeWork += j.job.work - before
	}()
	p.forget()
	p.trusting = true
	for k := range min(len(j.order), favourites+others) {
		place := k
		if k >= favourites {
			j.rotation++
			place = favourites + int(combin.Mix(uint64(j.rotation), 0)>>8%uint64(len(j.order)-favourites))
		}
		if j.check(&j.Demands[j.order[place]]) == broken {
			j.promote(place)
			j.ledger.refuted++
			return true
		}
	}
	return false
}

func (j *judge) assessSlices() (v verdict) {
	s, faults := j.slices, 0
	for _, g := range s.groups {
		s.begin(g)
		shape, failed := g.shape(setOf(j.free)), uint64(0)
		for value, wanted := range j.wanted[g.id] {
			can := s.where(j.tree.root, value == 1, upper)
			for cell, at := range shape.places(can.variables) {
				failed |= wanted[cell] &^ can.cells[at]
				v.met[1-value] += bits.OnesCount64(j.wanted[g.id][1-value][cell] &^ can.cells[at])
			}
			if j.job.Spend(100 + 2*shape.size); faults+bits.OnesCount64(failed) > j.Tolerance {
				return verdict{refuted: true}
			}
			for lane := 0; len(j.Implications) > 0 && lane < len(g.examples); lane++ {
				j.outcomes[value][g.examples[lane]] = can.cells[0]>>lane&1 == 1
			}
		}
		faults += bits.OnesCount64(failed)
	}
	j.job.Spend(2 * len(j.Implications))
	for _, i := range j.Implications {
		if !j.outcomes[0][i.If] && !j.outcomes[1][i.Then] {
			faults++
		}
	}
	v.refuted = faults > j.Tolerance
	v.solved = !v.refuted && j.tree.root.holes == 0
	return v
}

// offer reports the tree, with the cheapest trees in its holes.
func (j *judge) offer() {
	e := j.tree.root.expr()
	j.job.Spend(2000 * min(e.Size(), 1000))
	j.job.Offer(e, j.Grammar.Cost(e))
}
