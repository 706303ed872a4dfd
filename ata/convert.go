package ata

import (
	"github.com/folk-synth/folk/internal/alternation"
	"github.com/folk-synth/folk/internal/treeauto"
	"github.com/folk-synth/folk/nta"
)

// NTA returns a lazy, deterministic automaton for the same trees. Its state at a
// subtree is the set of states in which a accepts that subtree, so there may be
// exponentially many.
//
// Finitely many states of a must be reachable. In an [nta.Product] with a
// grammar, a set holds only the states that can arrive at its nonterminal.
func (a *Automaton) NTA() *nta.Automaton {
	return (*nta.Automaton)(a.core().Convert(func(p *alternation.Plan, m *treeauto.Meter) treeauto.Machine {
		return &subsets{plan: p, meter: m}
	}))
}

// The values of subsets are bit sets over the entries of their control.
type subsets struct {
	plan  *alternation.Plan
	meter *treeauto.Meter
	sets  treeauto.Vectors
	next  []int32
}

func (s *subsets) has(control, set, state int32) bool {
	place := s.plan.Entries[control].Place(state)
	return s.sets.All[set][place/32]>>(place%32)&1 != 0
}

func (s *subsets) Step(rule int, children, out []int32) []int32 {
	r, visits := &s.plan.Rules[rule], &s.plan.Visits[rule]
	entries := s.plan.Entries[r.Target].States
	s.next = append(s.next[:0], make([]int32, (len(entries)+31)/32)...)
	accepted := func(state, child int32) bool {
		return s.meter.Work(1) && s.has(r.Children[child-1], children[child-1], state)
	}
	for place, state := range entries {
		if s.plan.Formulas[rule][visits.Place(state)].Holds(accepted) {
			s.next[place/32] |= 1 << (place % 32)
		}
	}
	s.meter.Work(len(entries))
	return append(out, s.sets.Number(s.next, s.meter))
}

func (s *subsets) Final(control, set int32) bool {
	return s.plan.Start.Holds(func(state, _ int32) bool { return s.has(control, set, state) })
}

// Covers tests for a superset, which is enough because formulas are positive.
func (s *subsets) Covers(_, a, b int32) bool {
	for i, word := range s.sets.All[b] {
		if word&^s.sets.All[a][i] != 0 {
			return false
		}
	}
	return true
}
