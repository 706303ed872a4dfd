// Package alternation holds what alternating automata have in common, one-way
// and two-way: formulas, Boolean combinations, and the analysis that prepares
// the conversion to a nondeterministic automaton.
package alternation

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/folk-synth/folk/internal/treeauto"
	"github.com/folk-synth/folk/logic"
)

// An Automaton is a positive Boolean combination of components. Components have
// no states in common, so each can be run and converted by itself.
type Automaton struct {
	alphabet   logic.Alphabet
	components []func(*treeauto.Meter) *Component
	accept     Node // its states number the components
	err        error
}

// A Component is an automaton with numbered states, opened for one operation.
type Component struct {
	// Start says, by moves that stay, which states must accept at the root.
	Start Node

	meter   *treeauto.Meter
	delta   func(state int32, symbol logic.Symbol) Node
	symbols treeauto.Numbering[logic.Symbol]
	known   map[[2]int32]*Node
}

// Delta returns the transition of a state on a symbol.
func (c *Component) Delta(state int32, symbol logic.Symbol) *Node {
	key := [2]int32{state, c.symbols.Number(symbol, c.meter)}
	if c.known[key] == nil {
		formula := c.delta(state, symbol)
		c.known[key] = &formula
		c.meter.Grow(nodeBytes)
	}
	return c.known[key]
}

// New returns the automaton with one component. A move in a direction below
// lowest, or beyond the symbol's arity, stops the operation that meets it.
func New[Q comparable](alphabet logic.Alphabet, delta func(Q, logic.Symbol) Formula[Q], initial []Q, lowest int32) *Automaton {
	if delta == nil {
		return &Automaton{err: errors.New("the transition function is nil")}
	}
	for _, symbol := range alphabet.Symbols() {
		if err := treeauto.CheckSymbol(symbol); err != nil {
			return &Automaton{err: err}
		}
	}
	initial = slices.Clone(initial)
	open := func(m *treeauto.Meter) *Component {
		var states treeauto.Numbering[Q]
		number := func(q Q) int32 { return states.Number(q, m) }
		count := func() bool {
			m.Grow(nodeBytes)
			return m.Work(16)
		}
		c := &Component{Start: threshold(1, nil), meter: m, known: map[[2]int32]*Node{}}
		for _, q := range initial {
			c.Start.Parts = append(c.Start.Parts, Node{State: number(q)})
		}
		c.delta = func(state int32, symbol logic.Symbol) Node {
			if m.Err() != nil {
				return threshold(1, nil)
			}
			formula := compile(delta(states.Keys[state], symbol), number, count)
			formula.Moves(func(_, direction int32) {
				if direction < lowest || int(direction) > symbol.Arity {
					m.Fail(fmt.Errorf("a transition on %q, of arity %d, moves in direction %d", symbol.Name, symbol.Arity, direction))
				}
			})
			if m.Err() != nil {
				return threshold(1, nil)
			}
			return formula
		}
		return c
	}
	return &Automaton{alphabet: alphabet, components: []func(*treeauto.Meter) *Component{open}}
}

// Failed returns an automaton that reports err wherever it is used.
func Failed(err error) *Automaton { return &Automaton{err: err} }

// Err returns the first mistake made in building the automaton.
func (a *Automaton) Err() error {
	if a == nil || a.components == nil && a.err == nil {
		return treeauto.ErrUnbuilt
	}
	return a.err
}

// Alphabet returns the symbols that the automaton reads.
func (a *Automaton) Alphabet() logic.Alphabet {
	if a == nil {
		return logic.Alphabet{}
	}
	return a.alphabet
}

// Threshold accepts the trees that at least n of the automata accept.
func Threshold[A any](n int, automata []A, core func(A) *Automaton) *Automaton {
	if len(automata) == 0 {
		return Failed(errors.New("a combination needs at least one automaton"))
	}
	all := &Automaton{alphabet: core(automata[0]).Alphabet(), accept: threshold(max(0, min(n, len(automata)+1)), nil)}
	symbols := all.alphabet.Symbols()
	for _, each := range automata {
		a := core(each)
		if err := a.Err(); err != nil {
			return Failed(err)
		}
		if !slices.Equal(symbols, a.alphabet.Symbols()) {
			return Failed(errors.New("alternating automata can be combined only over one alphabet"))
		}
		all.accept.Parts = append(all.accept.Parts, a.accept.shifted(len(all.components)))
		all.components = append(all.components, a.components...)
	}
	return all
}

// Dual dualizes every formula. That complements a one-way automaton; a two-way
// automaton and its dual may both reject a tree, by looping.
func (a *Automaton) Dual() *Automaton {
	if err := a.Err(); err != nil {
		return Failed(err)
	}
	dual := &Automaton{alphabet: a.alphabet, accept: a.accept.dual()}
	for _, open := range a.components {
		dual.components = append(dual.components, func(m *treeauto.Meter) *Component {
			c := open(m)
			delta := c.delta
			c.Start = c.Start.dual()
			c.delta = func(state int32, symbol logic.Symbol) Node {
				formula := delta(state, symbol)
				return formula.dual()
			}
			return c
		})
	}
	return dual
}

// Accepts decides membership, given how to decide it for one component.
func (a *Automaton) Accepts(ctx context.Context, tree *logic.Tree, decide func(*Component, *treeauto.Meter) bool) (bool, error) {
	m := treeauto.NewMeter(ctx, 0)
	if m.Fail(a.Err()); tree == nil {
		m.Fail(errors.New("the tree is nil"))
	}
	accepted := m.Err() == nil && a.reads(tree, map[*logic.Tree]bool{}) && a.accept.Holds(func(component, _ int32) bool {
		before := m.Bytes()
		wins := decide(a.components[component](m), m)
		m.Grow(int(before - m.Bytes()))
		return wins
	})
	return accepted && m.Err() == nil, m.Err()
}

// reads reports whether all symbols of the tree are in the alphabet.
func (a *Automaton) reads(tree *logic.Tree, seen map[*logic.Tree]bool) bool {
	if seen[tree] {
		return true
	}
	seen[tree] = true
	return a.alphabet.Contains(tree.Symbol()) &&
		!slices.ContainsFunc(tree.Children(), func(child *logic.Tree) bool { return !a.reads(child, seen) })
}

// Convert returns a lazy automaton for the same trees, given how to make a
// machine of one component. It must yield a value at every step.
func (a *Automaton) Convert(convert func(*Plan, *treeauto.Meter) treeauto.Machine) *treeauto.Automaton {
	if err := a.Err(); err != nil {
		return treeauto.Failed(err)
	}
	return treeauto.Lazy(a.alphabet, func(s *treeauto.Skeleton, m *treeauto.Meter) treeauto.Machine {
		var machines []treeauto.Machine
		for _, open := range a.components {
			if m.Err() == nil {
				machines = append(machines, convert(newPlan(open(m), s, m), m))
			}
		}
		return treeauto.Combine(machines, func(accepted []bool) bool {
			return a.accept.Holds(func(component, _ int32) bool { return accepted[component] })
		}, m)
	})
}
