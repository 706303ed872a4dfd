package treeauto

import (
	"slices"

	"github.com/folk-synth/folk/internal/combin"
	"github.com/folk-synth/folk/internal/container"
	"github.com/folk-synth/folk/logic"
)

// A Search visits the reachable states of an automaton in order of the cost of
// their cheapest trees: Knuth's generalization of Dijkstra's algorithm.
//
// The states of a control that were found together form a level. The queue
// holds no states but batches: a rule with a level for each child. So no
// transition is computed before its cost is due, which matters because there
// are about as many transitions as pairs of states.
type Search struct {
	// MaxCost and MaxStates are limits, if positive.
	MaxCost, MaxStates int

	skeleton *Skeleton
	machine  Machine
	meter    *Meter

	cost     int
	queue    container.Heap[*batch]
	controls []control
	touched  []int32 // controls with states that are in no level yet
	states   []state
	numbers  map[[2]int32]int32 // by control and value
	listing  *Skeleton          // set to collect every transition
	goal     int32

	values, yields []int32
}

type state struct {
	value, rule int32
	children    []int32
}

type control struct {
	levels    []level
	fresh     []int32
	waiting   []*batch // for the next level
	strongest []int32  // values, none covering another
	misses    int      // new values since the last one that was covered
}

type level struct {
	cost   int
	states []int32
}

// A batch is followed by those that have one level raised, at or after the child
// raised last. That reaches each batch once, and never from a dearer one.
type batch struct {
	rule, raised int
	levels       []int32
}

func (b *batch) bytes() int { return 128 + 4*len(b.levels) }

const (
	none       = -1
	stateBytes = 128
	// Where few states cover others, comparing all pairs would cost more than
	// the search. So the antichain is cut off, and given up if it never helps.
	maxStrongest = 256
	maxMisses    = 1024
)

// LowerBound returns a cost below which no tree is accepted, as proved so far.
func (s *Search) LowerBound() int { return s.cost }

// States returns the number of states found so far.
func (s *Search) States() int { return len(s.states) }

// Smallest returns a cheapest accepted tree, whose cost is then the lower
// bound, or nil if there is none. A Search runs once.
func (s *Search) Smallest(a *Automaton, m *Meter) (*logic.Tree, error) {
	if s.run(a, m); s.goal == none {
		return nil, m.Err()
	}
	return s.tree(s.goal, map[int32]*logic.Tree{}), nil
}

// List returns the states and transitions that occur in accepting runs.
func (s *Search) List(a *Automaton, m *Meter) (*Skeleton, error) {
	all := a.Skeleton()
	if all == nil {
		all = &Skeleton{}
		s.listing = all
		s.run(a, m)
		all.Weighted = s.skeleton.Weighted
	}
	trimmed := all.trim(m)
	return trimmed, m.Err()
}

func (s *Search) run(a *Automaton, m *Meter) {
	s.meter, s.goal, s.numbers = m, none, map[[2]int32]int32{}
	s.skeleton, s.machine = a.Open(m)
	s.controls = make([]control, len(s.skeleton.Final))
	for i, r := range s.skeleton.Rules {
		if !m.Work(1) {
			return
		}
		s.create(&batch{rule: i, levels: make([]int32, len(r.Children))})
	}
	for s.queue.Len() > 0 && m.Err() == nil {
		if s.cost = s.queue.Least(); s.MaxCost > 0 && s.cost > s.MaxCost {
			m.Fail(ErrCostLimit)
			return
		}
		for s.queue.Len() > 0 && s.queue.Least() == s.cost {
			if !s.runBatch(s.queue.Take()) {
				return
			}
		}
		s.closeLevels()
	}
}

func (s *Search) create(b *batch) {
	s.meter.Grow(b.bytes())
	s.schedule(b)
}

// schedule queues a batch, or parks it until the levels that it needs exist.
func (s *Search) schedule(b *batch) {
	rule := s.skeleton.Rules[b.rule]
	cost := rule.Cost
	for i, child := range rule.Children {
		c := &s.controls[child]
		if int(b.levels[i]) == len(c.levels) {
			c.waiting = append(c.waiting, b)
			return
		}
		cost = AddCosts(cost, c.levels[b.levels[i]].cost)
	}
	s.queue.Add(cost, b)
}

func (s *Search) closeLevels() {
	for _, number := range s.touched {
		c := &s.controls[number]
		waiting := c.waiting
		c.levels, c.fresh, c.waiting = append(c.levels, level{s.cost, c.fresh}), nil, nil
		for _, b := range waiting {
			s.schedule(b)
		}
	}
	s.touched = s.touched[:0]
}

// runBatch reports whether the search goes on.
func (s *Search) runBatch(b *batch) bool {
	rule := s.skeleton.Rules[b.rule]
	lists := make([][]int32, len(rule.Children))
	for i, child := range rule.Children {
		lists[i] = s.controls[child].levels[b.levels[i]].states
	}
	for children := range combin.Tuples(lists) {
		if !s.apply(b.rule, children) {
			return false
		}
	}
	for i := b.raised; i < len(b.levels); i++ {
		next := &batch{b.rule, i, slices.Clone(b.levels)}
		next.levels[i]++
		s.create(next)
	}
	s.meter.Grow(-b.bytes())
	return s.meter.Work(8)
}

func (s *Search) apply(rule int, children []int32) bool {
	s.values = s.values[:0]
	for _, child := range children {
		s.values = append(s.values, s.states[child].value)
	}
	s.yields = s.machine.Step(rule, s.values, s.yields[:0])
	r := &s.skeleton.Rules[rule]
	for _, value := range s.yields {
		if !s.meter.Work(1) {
			return false
		}
		key := [2]int32{r.Target, value}
		number, seen := s.numbers[key]
		if !seen {
			if number = s.add(rule, children, value); s.goal != none {
				return false
			}
			s.numbers[key] = number
		}
		if s.listing != nil {
			s.listing.Add(Rule{r.Name, slices.Clone(children), number, r.Cost}, s.meter)
		}
	}
	return s.meter.Work(1)
}

// add returns the number of a new state, or none if it is left out.
func (s *Search) add(rule int, children []int32, value int32) int32 {
	target := s.skeleton.Rules[rule].Target
	s.meter.Grow(entryBytes)
	if s.listing == nil && s.covered(target, value) {
		return none
	}
	if s.MaxStates > 0 && len(s.states) == s.MaxStates {
		s.meter.Fail(ErrStateLimit)
		return none
	}
	number := int32(len(s.states))
	s.states = append(s.states, state{value, int32(rule), slices.Clone(children)})
	final := s.skeleton.Final[target] && s.machine.Final(target, value)
	if s.listing != nil {
		s.listing.Final = append(s.listing.Final, final)
	} else if final && s.meter.Err() == nil {
		s.goal = number
	}
	c := &s.controls[target]
	if len(c.fresh) == 0 {
		s.touched = append(s.touched, target)
	}
	c.fresh = append(c.fresh, number)
	s.meter.Grow(stateBytes + 4*len(children))
	return number
}

// covered reports whether a state found earlier covers the value. Leaving the
// value out is then sound: the earlier tree costs no more, and can take its
// place in any accepted tree. Otherwise the value joins the antichain.
func (s *Search) covered(target, value int32) bool {
	c := &s.controls[target]
	if c.misses++; c.misses > maxMisses {
		return false
	}
	s.meter.Work(len(c.strongest))
	if slices.ContainsFunc(c.strongest, func(old int32) bool { return s.machine.Covers(target, old, value) }) {
		c.misses = 0
		return true
	}
	c.strongest = slices.DeleteFunc(c.strongest, func(old int32) bool { return s.machine.Covers(target, value, old) })
	if len(c.strongest) < maxStrongest {
		c.strongest = append(c.strongest, value)
	}
	return false
}

func (s *Search) tree(number int32, built map[int32]*logic.Tree) *logic.Tree {
	if built[number] == nil {
		var children []*logic.Tree
		for _, child := range s.states[number].children {
			children = append(children, s.tree(child, built))
		}
		built[number] = logic.NewTree(s.skeleton.Rules[s.states[number].rule].Name, children...)
	}
	return built[number]
}
