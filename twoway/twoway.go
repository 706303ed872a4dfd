// Package twoway provides two-way alternating automata on ranked trees.
//
// They extend the automata of package ata by moves that stay at a node or go up
// to its parent. So they can look up a definition far from its use, or read a
// subtree again and again. A run may therefore loop, and it accepts only if all
// its branches end: a branch ends at a transition that is true, which takes the
// place of a final state. A move up from the root is false.
//
// They accept no more than the regular languages. [Automaton.StrategyNTA] and
// [Automaton.NTA] convert them to one-way automata, which is the way to test
// emptiness and to find a smallest tree.
//
// Automata are immutable and safe to share between goroutines, provided that
// their transition functions are.
package twoway

import (
	"github.com/folk-synth/folk/ata"
	"github.com/folk-synth/folk/internal/alternation"
	"github.com/folk-synth/folk/logic"
)

// The directions that [ata.Move] takes here besides the number of a child.
const (
	Up   = -1
	Stay = 0
)

// An Automaton is a two-way alternating tree automaton.
type Automaton alternation.Automaton

func (a *Automaton) core() *alternation.Automaton { return (*alternation.Automaton)(a) }

// New returns the automaton with the transition function delta. It accepts the
// trees of the alphabet on which it has a finite run from the root, in one of
// the initial states. Finitely many states must be reachable. A move to a child
// that does not exist is an error of the operation that meets it.
func New[Q comparable](alphabet logic.Alphabet, delta func(state Q, symbol logic.Symbol) ata.Formula[Q], initial ...Q) *Automaton {
	return (*Automaton)(alternation.New(alphabet, delta, initial, Up))
}

// FromATA returns a one-way automaton as a two-way automaton.
func FromATA(a *ata.Automaton) *Automaton { return (*Automaton)(a) }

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
