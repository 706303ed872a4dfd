package nta

import (
	"errors"
	"fmt"
	"slices"

	"github.com/folk-synth/folk/internal/treeauto"
	"github.com/folk-synth/folk/logic"
)

// BottomUp returns a lazy automaton that is given from the leaves. Step lists
// the states of a node, given its symbol and a state for each child; it must not
// keep the slice of children. A tree is accepted if its root has a final state.
//
// A search for a tree that does not exist ends only if finitely many states are
// reachable, or at a limit.
func BottomUp[Q comparable](alphabet logic.Alphabet, step func(symbol logic.Symbol, children []Q) []Q, final func(Q) bool) *Automaton {
	if step == nil || final == nil {
		return failed(errors.New("a function of a lazy automaton is nil"))
	}
	return (*Automaton)(treeauto.Lazy(alphabet, treeauto.Stepper(step, final)))
}

// TopDown returns a lazy automaton that is given from the root, like a grammar.
// Step lists the ways to go on from a state at a symbol: each way has a state for
// every child, so a leaf is accepted by one empty way. A tree is accepted if
// there is a run from one of the initial states.
//
// All states that are reachable from the root are built before a search starts.
// In a [Product], that is only those that the explicit automata let it reach.
func TopDown[Q comparable](alphabet logic.Alphabet, step func(state Q, symbol logic.Symbol) [][]Q, initial ...Q) *Automaton {
	if step == nil {
		return failed(errors.New("a function of a lazy automaton is nil"))
	}
	initial = slices.Clone(initial)
	refine := func(s *treeauto.Skeleton, m *treeauto.Meter) *treeauto.Skeleton { return descend(s, step, initial, m) }
	return (*Automaton)(treeauto.New(alphabet, func(*treeauto.Meter) []treeauto.Part {
		part := treeauto.Part{Skeleton: treeauto.Universal(alphabet)}
		part.Refiners = append(part.Refiners, refine)
		return []treeauto.Part{part}
	}))
}

// descend builds the product of a skeleton and a top-down automaton.
func descend[Q comparable](s *treeauto.Skeleton, step func(Q, logic.Symbol) [][]Q, initial []Q, m *treeauto.Meter) *treeauto.Skeleton {
	type pair struct {
		control int32
		state   Q
	}
	var pairs treeauto.Numbering[pair]
	for control, final := range s.Final {
		for _, q := range initial {
			if final {
				pairs.Number(pair{int32(control), q}, m)
			}
		}
	}
	product, roots, byTarget := &treeauto.Skeleton{Weighted: s.Weighted}, len(pairs.Keys), s.ByTarget()
	for i := 0; i < len(pairs.Keys); i++ {
		product.Final = append(product.Final, i < roots)
		for _, rule := range byTarget[pairs.Keys[i].control] {
			r := s.Rules[rule]
			for _, way := range step(pairs.Keys[i].state, r.Symbol()) {
				if len(way) != len(r.Children) {
					m.Fail(fmt.Errorf("symbol %q has arity %d, but a step gives %d states", r.Name, len(r.Children), len(way)))
					break
				}
				children := make([]int32, len(way))
				for j, q := range way {
					children[j] = pairs.Number(pair{r.Children[j], q}, m)
				}
				product.Add(treeauto.Rule{Name: r.Name, Children: children, Target: int32(i), Cost: r.Cost}, m)
			}
			if !m.Work(treeauto.CallWork) {
				return &treeauto.Skeleton{}
			}
		}
	}
	return product
}
