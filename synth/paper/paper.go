// Package paper builds the automata of Krogmeier and Madhusudan, "Learning
// Formulas in Finite Variable Logics" (POPL 2022), to be read beside it.
//
// An evaluation automaton is fixed to one structure. It reads the tree of an
// expression and accepts if the expression has the wanted value there.
//
//	section 5.1.1  Sentence            first-order logic, with terms (7.2) and
//	section 5.2    Query               second-order quantifiers (9.2)
//	section 7.2    Term
//	section 6.2.2  FixedPointSentence  the same with least fixed points, mutual
//	               FixedPointQuery     blocks (9.1) and recursive functions (7.2)
//	section 7.2    RecursiveTerm
//
// The decision procedure takes the product of one such automaton per example,
// converts it to a nondeterministic automaton, intersects that with the
// grammar's, and looks for a smallest tree. The example below does so, and so
// does package synth when asked to solve by automata.
//
// A grammar gives these automata only their alphabet. They say nothing of use
// about ill-formed trees: "true or E(x, y)" passes for a true sentence. So the
// procedure also intersects with [WellFormed].
package paper

import (
	"errors"
	"fmt"

	"github.com/folk-synth/folk/ata"
	"github.com/folk-synth/folk/grammar"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/twoway"
)

// ErrTooLarge is the error, wrapped, for a structure on which one transition
// would have more than about 130,000 moves. A transition lists all tuples of a
// symbol's arguments, or all values of a quantified variable.
var ErrTooLarge = errors.New("the structure is too large for an evaluation automaton")

// Sentence accepts the sentences that have the wanted truth value in s. One that
// is undefined has neither. The grammar must have no let.
func Sentence(g *grammar.Grammar, s *structure.Structure, want bool) (*ata.Automaton, error) {
	return oneWay(sentence(g, s, want))
}

// Query accepts the formulas that are true in s of the answers and false of the
// rejected tuples. A tuple has an element for each of the variables. The grammar
// must have no let.
func Query(g *grammar.Grammar, s *structure.Structure, variables []string, answers, rejected [][]string) (*ata.Automaton, error) {
	return oneWay(query(g, s, variables, answers, rejected))
}

// Term accepts the closed terms that denote the element in s. The grammar must
// have no let.
func Term(g *grammar.Grammar, s *structure.Structure, element string) (*ata.Automaton, error) {
	return oneWay(term(g, s, element))
}

// FixedPointSentence is [Sentence] for a grammar that may have definitions.
func FixedPointSentence(g *grammar.Grammar, s *structure.Structure, want bool) (*twoway.Automaton, error) {
	return twoWay(sentence(g, s, want))
}

// FixedPointQuery is [Query] for a grammar that may have definitions.
func FixedPointQuery(g *grammar.Grammar, s *structure.Structure, variables []string, answers, rejected [][]string) (*twoway.Automaton, error) {
	return twoWay(query(g, s, variables, answers, rejected))
}

// RecursiveTerm is [Term] for a grammar that may have definitions.
func RecursiveTerm(g *grammar.Grammar, s *structure.Structure, element string) (*twoway.Automaton, error) {
	return twoWay(term(g, s, element))
}

func oneWay(e *evaluation, err error) (*ata.Automaton, error) {
	if err != nil {
		return nil, err
	}
	if e.hasLet {
		return nil, errors.New("the grammar has definitions, which need a two-way automaton")
	}
	return ata.New(e.alphabet, e.delta, state{phase: starting}), nil
}

func twoWay(e *evaluation, err error) (*twoway.Automaton, error) {
	if err != nil {
		return nil, err
	}
	return twoway.New(e.alphabet, e.delta, state{phase: starting}), nil
}

func sentence(g *grammar.Grammar, s *structure.Structure, want bool) (*evaluation, error) {
	if want {
		return query(g, s, nil, [][]string{{}}, nil)
	}
	return query(g, s, nil, nil, [][]string{{}})
}

func query(g *grammar.Grammar, s *structure.Structure, variables []string, answers, rejected [][]string) (*evaluation, error) {
	e, err := newEvaluation(g, s, variables, len(answers)+len(rejected))
	if err != nil {
		return nil, err
	}
	if e.sort != "" {
		return nil, errors.New("the grammar yields terms, not formulas")
	}
	for truth, tuples := range [][][]string{no: rejected, yes: answers} {
		for _, tuple := range tuples {
			if len(tuple) != len(variables) {
				return nil, fmt.Errorf("the tuple %q has %d elements for %d variables", tuple, len(tuple), len(variables))
			}
			goal := state{value: truth}
			for i, v := range e.free {
				element, err := e.element(v.Sort(), tuple[i])
				if err != nil {
					return nil, err
				}
				goal.gamma = goal.gamma.with(e.slot(v), element)
			}
			e.goals = append(e.goals, goal)
		}
	}
	return e, nil
}

func term(g *grammar.Grammar, s *structure.Structure, name string) (*evaluation, error) {
	e, err := newEvaluation(g, s, nil, 1)
	if err != nil {
		return nil, err
	}
	if e.sort == "" {
		return nil, errors.New("the grammar yields formulas, not terms")
	}
	element, err := e.element(e.sort, name)
	e.goals = []state{{value: element}}
	return e, err
}
