package alternation

import "github.com/folk-synth/folk/internal/treeauto"

// A Plan says which states of a component can be where, in any run on a tree
// that a skeleton accepts. A conversion that describes a subtree only by these
// states loses nothing, since no accepted tree asks about the others.
type Plan struct {
	Start Node
	Rules []treeauto.Rule
	// Entries lists, by control, the states in which a run can come to a
	// subtree from above.
	Entries []Set
	// Visits lists, by rule, the states that a run can be in at its node, and
	// Formulas has their transitions in the same order.
	Visits   []Set
	Formulas [][]*Node
}

// A Set lists states in the order of their arrival.
type Set struct {
	States []int32
	places []int32 // by state: one more than its place in States
}

// Place returns the index of a member in States.
func (s *Set) Place(state int32) int32 { return s.places[state] - 1 }

// add reports whether the state is new.
func (s *Set) add(state int32, m *treeauto.Meter) bool {
	if short := int(state) + 1 - len(s.places); short > 0 {
		s.places = append(s.places, make([]int32, short)...)
		m.Grow(6 * short)
		m.Work(short / 64)
	}
	if s.places[state] > 0 {
		return false
	}
	s.States = append(s.States, state)
	s.places[state] = int32(len(s.States))
	m.Grow(32)
	return true
}

func newPlan(c *Component, s *treeauto.Skeleton, m *treeauto.Meter) *Plan {
	p := &Plan{
		Start: c.Start, Rules: s.Rules,
		Entries: make([]Set, len(s.Final)), Visits: make([]Set, len(s.Rules)), Formulas: make([][]*Node, len(s.Rules)),
	}
	m.Grow(48*len(s.Final) + 72*len(s.Rules))
	exits, byTarget, uses := make([]Set, len(s.Final)), s.ByTarget(), s.Uses()
	var pending []int // a rule for each visit that has no formula yet
	visit := func(rule int, state int32) {
		if p.Visits[rule].add(state, m) {
			pending = append(pending, rule)
		}
	}
	enter := func(control, state int32) {
		if m.Work(1) && p.Entries[control].add(state, m) {
			for _, rule := range byTarget[control] {
				visit(rule, state)
			}
		}
	}
	for control, final := range s.Final {
		if final {
			c.Start.Moves(func(state, _ int32) { enter(int32(control), state) })
		}
	}
	for len(pending) > 0 && m.Work(4) {
		rule := pending[0]
		pending = pending[1:]
		r := s.Rules[rule]
		formula := c.Delta(p.Visits[rule].States[len(p.Formulas[rule])], r.Symbol())
		p.Formulas[rule] = append(p.Formulas[rule], formula)
		formula.Moves(func(state, direction int32) {
			switch {
			case direction == Stay:
				visit(rule, state)
			case direction != Up:
				enter(r.Children[direction-1], state)
			case exits[r.Target].add(state, m):
				for _, use := range uses[r.Target] {
					visit(use.Rule, state)
				}
			}
		})
	}
	return p
}
