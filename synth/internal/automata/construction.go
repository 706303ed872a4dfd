// Package automata is the paper's decision procedure as an engine: it builds the
// automaton of all solutions, and looks for its smallest tree.
package automata

import (
	"cmp"
	"fmt"

	"github.com/folk-synth/folk/ata"
	"github.com/folk-synth/folk/grammar"
	"github.com/folk-synth/folk/internal/operator"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/nta"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/task"
	"github.com/folk-synth/folk/synth/paper"
	"github.com/folk-synth/folk/twoway"
)

// Supports declares what the paper's automata read.
var Supports = task.Support{Operators: operator.FirstOrder.With(logic.KindLet, logic.KindAtLeast), Priced: true, FreeRules: true}

// Solutions is the construction of sections 5.1.3 and 6.2.3 of the paper. If
// errors have a price, the task must have no constraints.
func Solutions(t *task.Task, meter sched.Meter) (*nta.Automaton, error) {
	return solutions(t, meter, false)
}

// solutions converts two-way automata by guessing strategies, or else deterministically.
func solutions(t *task.Task, meter sched.Meter, guessing bool) (*nta.Automaton, error) {
	if t.Grammar.Has(logic.KindLet) {
		convert := (*twoway.Automaton).NTA
		if guessing {
			convert = (*twoway.Automaton).StrategyNTA
		}
		return construction[*twoway.Automaton]{t, meter, paper.FixedPointQuery, paper.RecursiveTerm, twoway.AtLeast, convert}.solutions()
	}
	return construction[*ata.Automaton]{t, meter, paper.Query, paper.Term, ata.AtLeast, (*ata.Automaton).NTA}.solutions()
}

// A construction works with one-way or with two-way alternating automata. A
// sentence is a query without variables.
type construction[A any] struct {
	*task.Task
	meter   sched.Meter
	query   func(g *grammar.Grammar, s *structure.Structure, variables []string, answers, rejected [][]string) (A, error)
	term    func(g *grammar.Grammar, s *structure.Structure, element string) (A, error)
	atLeast func(n int, automata ...A) A
	convert func(A) *nta.Automaton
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
	light, heavy := conditions[0], conditions[1]
	heaviest := max(c.Weight(false), c.Weight(true))
	if len(light)*c.Lightest()+len(heavy)*heaviest <= c.Tolerance {
		return nta.Product(derived, wellFormed), nil
	}
	if len(light) == 0 { // a combination of no automata has no alphabet
		return nta.Product(derived, wellFormed, c.convert(c.atLeast(len(heavy)-c.Tolerance/heaviest, heavy...))), nil
	}
	// Some number of heavy labels is wrong, and the rest of the tolerance is for light ones.
	var splits []A
	for wrong := range min(len(heavy), c.Tolerance/heaviest) + 1 {
		split := c.atLeast(max(0, len(light)-(c.Tolerance-wrong*heaviest)/c.Lightest()), light...)
		if wrong < len(heavy) {
			split = c.atLeast(2, split, c.atLeast(len(heavy)-wrong, heavy...))
		}
		splits = append(splits, split)
	}
	if len(splits) > 1 {
		splits[0] = c.atLeast(1, splits...)
	}
	return nta.Product(derived, wellFormed, c.convert(splits[0])), nil
}

func (c construction[A]) variables() []string {
	var names []string
	for _, v := range c.Free {
		names = append(names, v.Name())
	}
	return names
}

// conditions has an automaton for each label: those of the lightest weight, and the others.
func (c construction[A]) conditions() (conditions [2][]A, _ error) {
	for from, to := 0, 0; from < len(c.Demands); from = to {
		label, weight := c.Label(from)
		for ; to < len(c.Demands); to++ {
			if next, _ := c.Label(to); next != label {
				break
			}
		}
		a, err := c.evaluation(c.Demands[from:to]...)
		if err != nil {
			return conditions, err
		}
		heavy := min(1, weight-c.Lightest())
		conditions[heavy] = append(conditions[heavy], a)
	}
	for _, i := range c.Implications {
		vacuous, premiseErr := c.evaluation(task.Demand{Example: i.If, Want: int(structure.False)})
		concluded, err := c.evaluation(task.Demand{Example: i.Then, Want: int(structure.True)})
		if err = cmp.Or(premiseErr, err); err != nil {
			return conditions, err
		}
		conditions[0] = append(conditions[0], c.atLeast(1, vacuous, concluded))
	}
	return conditions, nil
}

// evaluation returns the automaton for demands on one example.
func (c construction[A]) evaluation(demands ...task.Demand) (a A, err error) {
	const unitsPerItem = 2000
	for _, n := range c.Grammar.Nonterminals {
		c.meter.Spend(unitsPerItem * len(n.Rules))
	}
	s := c.Examples[demands[0].Example]
	if c.Kind == task.Term {
		a, err = c.term(c.Source, s, s.Elements(c.Grammar.Nonterminals[0].Sort)[demands[0].Want])
	} else {
		var domains [][]string
		for _, v := range c.Free {
			domains = append(domains, s.Elements(v.Sort()))
		}
		var tuples [2][][]string
		for _, d := range demands {
			tuple := make([]string, len(d.Tuple))
			for i, element := range d.Tuple {
				tuple[i] = domains[i][element]
			}
			tuples[d.Want] = append(tuples[d.Want], tuple)
			c.meter.Spend(unitsPerItem)
		}
		a, err = c.query(c.Source, s, c.variables(), tuples[structure.True], tuples[structure.False])
	}
	if err != nil {
		err = fmt.Errorf("example %s: %w", c.Name(demands[0].Example), err)
	}
	return a, err
}
