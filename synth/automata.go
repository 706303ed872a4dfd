package synth

import (
	"cmp"
	"fmt"

	"github.com/folk-synth/folk/ata"
	"github.com/folk-synth/folk/grammar"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/nta"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth/internal/task"
	"github.com/folk-synth/folk/synth/paper"
	"github.com/folk-synth/folk/twoway"
)

// ByAutomata solves by the paper's construction alone: a search for the smallest
// tree of the problem's automaton. It is a decision procedure, but far slower
// than the default, and has no solution to show before the minimal one.
func ByAutomata() Option { return func(s *settings) { s.byAutomata = true } }

// Automaton returns a lazy automaton that accepts exactly the trees of the
// solutions, each at its size. Intersect it with an automaton of your own to ask
// more of a solution; [grammar.Grammar.Decode] turns a tree into an expression.
// Of the options, only [Tolerate] has an effect.
func (p problem) Automaton(options ...Option) (*nta.Automaton, error) {
	s, err := newSettings(options)
	if err != nil {
		return nil, err
	}
	t, err := p.task(s.tolerance)
	if err != nil {
		return nil, err
	}
	return solutionAutomaton(t, func(int) {})
}

// solutionAutomaton is the construction of sections 5.1.3 and 6.2.3 of the
// paper. It tells spend about its work.
func solutionAutomaton(t *task.Task, spend func(units int)) (*nta.Automaton, error) {
	if t.Grammar.Has(logic.KindLet) {
		return construction[*twoway.Automaton]{t, spend, paper.FixedPointQuery, paper.RecursiveTerm, twoway.AtLeast}.solutions()
	}
	return construction[*ata.Automaton]{t, spend, paper.Query, paper.Term, ata.AtLeast}.solutions()
}

// A construction works with one-way or with two-way alternating automata. A
// sentence is a query without variables.
type construction[A interface{ NTA() *nta.Automaton }] struct {
	*task.Task
	spend   func(units int)
	query   func(g *grammar.Grammar, s *structure.Structure, variables []string, answers, rejected []Tuple) (A, error)
	term    func(g *grammar.Grammar, s *structure.Structure, element string) (A, error)
	atLeast func(n int, automata ...A) A
}

func (c construction[A]) solutions() (*nta.Automaton, error) {
	derived, err := c.Source.Automaton()
	if err != nil {
		return nil, err
	}
	wellFormed, err := paper.WellFormed(c.Source, c.variables()...)
	if err != nil {
		return nil, err
	}
	conditions, err := c.conditions()
	if err != nil {
		return nil, err
	}
	if len(conditions) <= c.Tolerance {
		return nta.Product(derived, wellFormed), nil
	}
	return nta.Product(derived, wellFormed, c.atLeast(len(conditions)-c.Tolerance, conditions...).NTA()), nil
}

func (c construction[A]) variables() []string {
	var names []string
	for _, v := range c.Free {
		names = append(names, v.Name())
	}
	return names
}

// conditions has an automaton for each fault that a tree can have.
func (c construction[A]) conditions() ([]A, error) {
	var conditions []A
	for rest := c.Demands; len(rest) > 0; {
		n := 1
		for n < len(rest) && rest[n].Example == rest[0].Example {
			n++
		}
		a, err := c.evaluation(rest[:n]...)
		if err != nil {
			return nil, err
		}
		conditions, rest = append(conditions, a), rest[n:]
	}
	for _, i := range c.Implications {
		vacuous, premiseErr := c.evaluation(task.Demand{Example: i.If, Want: int(structure.False)})
		concluded, err := c.evaluation(task.Demand{Example: i.Then, Want: int(structure.True)})
		if err = cmp.Or(premiseErr, err); err != nil {
			return nil, err
		}
		conditions = append(conditions, c.atLeast(1, vacuous, concluded))
	}
	return conditions, nil
}

// evaluation returns the automaton for demands on one example.
func (c construction[A]) evaluation(demands ...task.Demand) (a A, err error) {
	const unitsPerItem = 2000
	for _, n := range c.Grammar.Nonterminals {
		c.spend(unitsPerItem * len(n.Rules))
	}
	s := c.Examples[demands[0].Example]
	if c.Kind == task.Term {
		a, err = c.term(c.Source, s, s.Elements(c.Grammar.Nonterminals[0].Sort)[demands[0].Want])
	} else {
		var domains [][]string
		for _, v := range c.Free {
			domains = append(domains, s.Elements(v.Sort()))
		}
		var tuples [2][]Tuple
		for _, d := range demands {
			tuple := make(Tuple, len(d.Tuple))
			for i, element := range d.Tuple {
				tuple[i] = domains[i][element]
			}
			tuples[d.Want] = append(tuples[d.Want], tuple)
			c.spend(unitsPerItem)
		}
		a, err = c.query(c.Source, s, c.variables(), tuples[structure.True], tuples[structure.False])
	}
	if err != nil {
		err = fmt.Errorf("example %s: %w", c.Name(demands[0].Example), err)
	}
	return a, err
}
