// Package ata provides alternating finite automata on ranked trees.
//
// An alternating automaton reads a tree from the root. Its transition for a state
// and a symbol is a positive Boolean [Formula] whose atoms send a state to a
// child. It accepts a subtree in a state if the formula is true, where an atom
// is true if that child is accepted in that state.
//
// States are values of any comparable type, and only those that are reached
// are ever built. [Product], [Union] and [Automaton.Dual] add no states; the
// price is paid by [Automaton.NTA], which is the way to test emptiness and to
// find a smallest tree.
//
// Automata are immutable and safe to share between goroutines, provided that
// their transition functions are.
package ata

import (
	"context"

	"github.com/folk-synth/folk/internal/alternation"
	"github.com/folk-synth/folk/internal/treeauto"
	"github.com/folk-synth/folk/logic"
)

// A Formula is a positive Boolean formula over moves. The zero value is false.
type Formula[Q comparable] = alternation.Formula[Q]

// Move returns the atom (state, direction). The direction is the number of a
// child, counting from 1.
func Move[Q comparable](state Q, direction int) Formula[Q] { return alternation.Move(state, direction) }

// And holds if all parts do. Without parts it is true.
func And[Q comparable](parts ...Formula[Q]) Formula[Q] { return alternation.AtLeast(len(parts), parts) }

// Or holds if some part does. Without parts it is false.
func Or[Q comparable](parts ...Formula[Q]) Formula[Q] { return alternation.AtLeast(1, parts) }

// Bool returns the formula true or false.
func Bool[Q comparable](value bool) Formula[Q] {
	if value {
		return And[Q]()
	}
	return Or[Q]()
}

// An Automaton is an alternating tree automaton.
type Automaton alternation.Automaton

func (a *Automaton) core() *alternation.Automaton { return (*alternation.Automaton)(a) }

// New returns the automaton with the transition function delta. It accepts the
// trees of the alphabet that it accepts in one of the initial states. A move to
// a child that does not exist is an error of the operation that meets it.
func New[Q comparable](alphabet logic.Alphabet, delta func(state Q, symbol logic.Symbol) Formula[Q], initial ...Q) *Automaton {
	return (*Automaton)(alternation.New(alphabet, delta, initial, 1))
}

// Err returns the first mistake made in building the automaton. Whatever uses
// the automaton reports it too.
func (a *Automaton) Err() error { return a.core().Err() }

// Alphabet returns the symbols that the automaton reads.
func (a *Automaton) Alphabet() logic.Alphabet { return a.core().Alphabet() }

// Product accepts the trees that all the automata accept. Like [Union] and
// [AtLeast] it needs one or more automata, over the same alphabet.
func Product(automata ...*Automaton) *Automaton { return AtLeast(len(automata), automata...) }

// Union accepts the trees that some of the automata accept.
func Union(automata ...*Automaton) *Automaton { return AtLeast(1, automata...) }

// AtLeast accepts the trees that n or more of the automata accept.
func AtLeast(n int, automata ...*Automaton) *Automaton {
	return (*Automaton)(alternation.Threshold(n, automata, (*Automaton).core))
}

// Dual accepts the trees of the alphabet that a rejects. It swaps and with or,
// and true with false.
func (a *Automaton) Dual() *Automaton { return (*Automaton)(a.core().Dual()) }

// Accepts reports whether the automaton accepts the tree. It looks at each pair
// of a subtree and a state at most once.
func (a *Automaton) Accepts(ctx context.Context, tree *logic.Tree) (bool, error) {
	return a.core().Accepts(ctx, tree, func(c *alternation.Component, m *treeauto.Meter) bool {
		type position struct {
			tree  *logic.Tree
			state int32
		}
		known := map[position]bool{}
		var accepts func(position) bool
		accepts = func(at position) bool {
			result, ok := known[at]
			if !ok && m.Work(4) {
				children := at.tree.Children()
				result = c.Delta(at.state, at.tree.Symbol()).Holds(func(state, child int32) bool {
					return accepts(position{children[child-1], state})
				})
				known[at] = result
				m.Grow(64)
			}
			return result
		}
		return c.Start.Holds(func(state, _ int32) bool { return accepts(position{tree, state}) })
	})
}
