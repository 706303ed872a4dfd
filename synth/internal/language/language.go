// Package language is the user's meaning for the engines over vectors: a vector
// holds a value for each example, and a [Semantics] computes them.
package language

import (
	"context"
	"errors"
	"fmt"

	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/nta"
	"github.com/folk-synth/folk/synth/internal/objective"
	"github.com/folk-synth/folk/synth/internal/vector"
)

// Semantics is package synth's.
type Semantics[E any, V comparable] interface {
	Eval(example E, symbol logic.Symbol, children []V) V
	Fits(example E, value V) bool
}

type vectorSemantics[E any, V comparable] interface {
	EvalAll(examples []E, symbol logic.Symbol, children [][]V, values []V)
}

// A Law is what the user has declared of a symbol.
type Law struct {
	Symbol logic.Symbol
	// Connective is Opaque for the law that the symbol is commutative.
	Connective vector.Connective
}

// A Definition is a problem as the user has stated it.
type Definition[E any, V comparable] struct {
	Syntax    *nta.Automaton
	Semantics Semantics[E, V]
	Examples  []E
	Laws      []Law
	// Concurrent is set if several goroutines may be in the semantics at once.
	Concurrent bool
}

// A Problem is a definition that is ready to be solved. It implements
// [vector.Problem], with the examples as labels.
type Problem[E any, V comparable] struct {
	Definition[E, V]
	// Objective must be set before any engine runs.
	Objective objective.Objective

	grammar     *grammar // nil if only the automata route can search the syntax
	evalAll     vectorSemantics[E, V]
	commutative map[logic.Symbol]bool
	connectives map[logic.Symbol]vector.Connective

	ctx   context.Context
	abort context.CancelCauseFunc
}

// New prepares a problem. Its runs must use the context that New returns, which
// ends when the semantics is caught at fault. [Problem.Close] releases it.
func New[E any, V comparable](ctx context.Context, d Definition[E, V], memory int64) (*Problem[E, V], context.Context, error) {
	p := &Problem[E, V]{Definition: d, commutative: map[logic.Symbol]bool{}, connectives: map[logic.Symbol]vector.Connective{}}
	for _, law := range d.Laws {
		if err := p.declare(law); err != nil {
			return nil, nil, err
		}
	}
	p.evalAll, _ = d.Semantics.(vectorSemantics[E, V])
	p.grammar = newGrammar(ctx, d.Syntax, memory)
	p.ctx, p.abort = context.WithCancelCause(ctx)
	return p, p.ctx, nil
}

func (p *Problem[E, V]) declare(law Law) error {
	earlier := p.connectives[law.Symbol]
	switch {
	case !p.Syntax.Alphabet().Contains(law.Symbol):
		return fmt.Errorf("%q is declared to be %s, but the syntax has no such symbol with %d children", law.Symbol.Name, lawNames[law.Connective], law.Symbol.Arity)
	case law.Connective == vector.Opaque:
		p.commutative[law.Symbol] = true
	case earlier != vector.Opaque && earlier != law.Connective:
		return fmt.Errorf("%q is declared to be both %s and %s", law.Symbol.Name, lawNames[earlier], lawNames[law.Connective])
	default:
		p.connectives[law.Symbol] = law.Connective
	}
	return nil
}

var lawNames = map[vector.Connective]string{
	vector.Opaque: "commutative", vector.And: "a conjunction", vector.Or: "a disjunction", vector.Ite: "a conditional",
}

// A fault is a mistake of the user's that a search has met.
type fault struct {
	error
	run context.Context // which it has ended; a semantics may start runs of its own
}

// fail ends the run. Only the first fault counts.
func (p *Problem[E, V]) fail(err error) { p.abort(fault{err, p.ctx}) }

// Close returns the fault that has ended the runs, if one has. Their results are
// then void.
func (p *Problem[E, V]) Close() error {
	p.abort(nil)
	if f, ok := errors.AsType[fault](context.Cause(p.ctx)); ok && f.run == p.ctx {
		return f.error
	}
	return nil
}

// Workers returns how many of those allowed may search at once.
func (p *Problem[E, V]) Workers(allowed int) int {
	if p.Concurrent {
		return allowed
	}
	return 1
}

// DefaultPenalty is [objective.DefaultPenalty] for labels that say fit or misfit.
func (p *Problem[E, V]) DefaultPenalty() int {
	var rules []objective.Rule
	if p.grammar != nil {
		for _, r := range p.grammar.rules {
			rules = append(rules, r.Rule)
		}
	} else { // as if the syntax accepted every tree
		for _, symbol := range p.Syntax.Alphabet().Symbols() {
			rules = append(rules, objective.Rule{Cost: 1, Children: make([]int, symbol.Arity)})
		}
	}
	return objective.DefaultPenalty(len(p.Examples), 2, objective.NodeBits(rules))
}

func (p *Problem[E, V]) pick(labels []int) []E {
	examples := make([]E, len(labels))
	for i, label := range labels {
		examples[i] = p.Examples[label]
	}
	return examples
}
