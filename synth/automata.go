package synth

import (
	"context"
	"errors"

	"github.com/folk-synth/folk/nta"
	"github.com/folk-synth/folk/synth/internal/automata"
	"github.com/folk-synth/folk/synth/internal/sched"
)

// ByAutomata solves by the paper's construction alone: a search for the smallest
// tree of the problem's automaton. It is a decision procedure, but far slower
// than the default, and has no solution to show before the minimal one.
func ByAutomata() Option { return func(s *settings) { s.byAutomata = true } }

// Automaton returns a lazy automaton that accepts exactly the trees of the
// solutions, each at its size. Intersect it with an automaton of your own to ask
// more of a solution; [grammar.Grammar.Decode] turns a tree into an expression.
// Of the options, only [Tolerate] has an effect, and a penalty is an error.
func (p problem) Automaton(options ...Option) (*nta.Automaton, error) {
	s, err := newSettings(options)
	if err != nil {
		return nil, err
	}
	if s.priced() {
		return nil, errPricedAutomaton
	}
	t, err := p.task(context.Background(), s)
	if err != nil {
		return nil, err
	}
	return automata.Solutions(t, &sched.Account{})
}

var errPricedAutomaton = errors.New("an automaton cannot price errors; bound them with Tolerate")
