package nta

import (
	"slices"

	"github.com/folk-synth/folk/internal/combin"
	"github.com/folk-synth/folk/internal/treeauto"
	"github.com/folk-synth/folk/logic"
)

// Determinize returns a lazy automaton for the same trees in which each tree has
// at most one run. Every transition costs 1.
func (a *Automaton) Determinize() *Automaton { return a.bySubsets(false) }

// Complement returns a lazy, deterministic automaton for the trees of the
// alphabet that a rejects. Every transition costs 1.
func (a *Automaton) Complement() *Automaton { return a.bySubsets(true) }

func (a *Automaton) bySubsets(complement bool) *Automaton {
	if err := a.Err(); err != nil {
		return failed(err)
	}
	return (*Automaton)(treeauto.Lazy(a.Alphabet(), a.subsets(complement)))
}

// Difference accepts the trees that a accepts and b rejects, at their costs in
// a. The alphabets may differ.
//
// So a is included in b exactly if the difference is empty, and otherwise
// [Automaton.Smallest] returns a cheapest counterexample. That search is the
// antichain algorithm: it pairs a state of a with the set of states of b on the
// same tree, and drops the pair if it has seen the state with a subset.
func Difference(a, b *Automaton) *Automaton {
	if err := b.Err(); err != nil {
		return failed(err)
	}
	return (*Automaton)(a.core().Map(func(p treeauto.Part, _ *treeauto.Meter) treeauto.Part {
		p.Factors = append(slices.Clip(p.Factors), b.subsets(true))
		return p
	}))
}

func (a *Automaton) subsets(complement bool) treeauto.Factor {
	return func(guide *treeauto.Skeleton, m *treeauto.Meter) treeauto.Machine {
		s := &subsets{complement: complement, meter: m}
		s.skeleton, s.machine = a.core().Open(m)
		var symbols treeauto.Numbering[logic.Symbol]
		for _, r := range guide.Rules {
			s.symbolOf = append(s.symbolOf, symbols.Number(r.Symbol(), m))
		}
		s.rules = map[[2]int32][]int{}
		for i, r := range s.skeleton.Rules {
			if symbol, ok := symbols.Find(r.Symbol()); ok {
				key := [2]int32{symbol, noChild}
				if len(r.Children) > 0 {
					key[1] = r.Children[0]
				}
				s.rules[key] = append(s.rules[key], i)
			}
		}
		return s
	}
}

const noChild = -1

// subsets is the subset construction. A value is the set of all states that the
// inner automaton has on a tree, stored as its controls in order and then the
// values that go with them.
type subsets struct {
	complement bool
	skeleton   *treeauto.Skeleton
	machine    treeauto.Machine
	meter      *treeauto.Meter
	symbolOf   []int32            // by rule of the guide
	rules      map[[2]int32][]int // by symbol and first child
	sets       treeauto.Vectors
	steps      treeauto.Cache

	found  []uint64
	lists  [][]int32
	yields []int32
}

func (s *subsets) set(value int32) (controls, values []int32) {
	v := s.sets.All[value]
	return v[:len(v)/2], v[len(v)/2:]
}

// at returns the values that a set has at a control.
func (s *subsets) at(set, control int32) []int32 {
	controls, values := s.set(set)
	from, _ := slices.BinarySearch(controls, control)
	to := from
	for to < len(controls) && controls[to] == control {
		to++
	}
	return values[from:to]
}

func (s *subsets) Step(rule int, children, out []int32) []int32 {
	key := [4]int32{s.symbolOf[rule]}
	fits := copy(key[1:], children) == len(children)
	set, ok := s.steps.Get(key)
	if !ok {
		set = s.successors(s.symbolOf[rule], children)
		if fits {
			s.steps.Put(key, set, s.meter)
		}
	}
	if len(s.sets.All[set]) == 0 && !s.complement {
		return out
	}
	return append(out, set)
}

func (s *subsets) successors(symbol int32, children []int32) int32 {
	s.found = s.found[:0]
	firsts := []int32{noChild}
	if len(children) > 0 {
		firsts, _ = s.set(children[0])
	}
	for i, first := range firsts {
		if i == 0 || first != firsts[i-1] {
			for _, rule := range s.rules[[2]int32{symbol, first}] {
				s.apply(rule, children)
			}
		}
	}
	slices.Sort(s.found)
	found := slices.Compact(s.found)
	set := make([]int32, 2*len(found))
	for i, state := range found {
		set[i], set[len(found)+i] = int32(state>>32), int32(state)
	}
	return s.sets.Number(set, s.meter)
}

func (s *subsets) apply(rule int, children []int32) {
	r := &s.skeleton.Rules[rule]
	s.lists = s.lists[:0]
	for i, control := range r.Children {
		s.lists = append(s.lists, s.at(children[i], control))
		if len(s.lists[i]) == 0 || !s.meter.Work(1) {
			return
		}
	}
	for values := range combin.Tuples(s.lists) {
		s.yields = s.machine.Step(rule, values, s.yields[:0])
		for _, value := range s.yields {
			s.found = append(s.found, uint64(r.Target)<<32|uint64(value))
		}
		if len(s.found) == cap(s.found) { // drop repeats rather than grow
			slices.Sort(s.found)
			s.found = slices.Compact(s.found)
			s.found = slices.Grow(s.found, len(s.found))
		}
		if !s.meter.Work(1) {
			return
		}
	}
}

func (s *subsets) Final(_, set int32) bool {
	controls, values := s.set(set)
	for i, control := range controls {
		if s.skeleton.Final[control] && s.machine.Final(control, values[i]) {
			return !s.complement
		}
	}
	return s.complement
}

// Covers compares by inclusion: a step is monotone in its sets, and a larger set
// at the root can only help the inner automaton to accept.
func (s *subsets) Covers(_, a, b int32) bool {
	if s.complement {
		a, b = b, a
	}
	if len(s.sets.All[a]) < len(s.sets.All[b]) {
		return false
	}
	controls, values := s.set(b)
	for i, control := range controls {
		if _, ok := slices.BinarySearch(s.at(a, control), values[i]); !ok {
			return false
		}
	}
	return true
}
