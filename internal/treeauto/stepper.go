package treeauto

import "github.com/folk-synth/folk/logic"

// Stepper returns the machine whose values number the states of a transition
// function.
func Stepper[Q comparable](step func(logic.Symbol, []Q) []Q, final func(Q) bool) Factor {
	return func(s *Skeleton, m *Meter) Machine {
		return &stepper[Q]{rules: s.Rules, step: step, final: final, meter: m}
	}
}

type stepper[Q comparable] struct {
	rules    []Rule
	step     func(logic.Symbol, []Q) []Q
	final    func(Q) bool
	meter    *Meter
	states   Numbering[Q]
	children []Q
}

// CallWork is the work counted for a call of the user's function. It is set
// high, so that a slow function does not delay a cancellation for long.
const CallWork = 32

func (s *stepper[Q]) Step(rule int, children, out []int32) []int32 {
	s.children = s.children[:0]
	for _, child := range children {
		s.children = append(s.children, s.states.Keys[child])
	}
	for _, q := range s.step(s.rules[rule].Symbol(), s.children) {
		out = append(out, s.states.Number(q, s.meter))
	}
	s.meter.Work(CallWork)
	return out
}

func (s *stepper[Q]) Final(_, value int32) bool { return s.final(s.states.Keys[value]) }

func (s *stepper[Q]) Covers(_, a, b int32) bool { return a == b }
