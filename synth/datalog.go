package synth

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/folk-synth/folk/grammar"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth/datalog"
	"github.com/folk-synth/folk/synth/internal/rules"
	"github.com/folk-synth/folk/synth/internal/sched"
)

// A DatalogProblem asks for the Datalog program with the fewest literals, heads
// included, that derives the wanted tuples and no unwanted one.
//
// Unless it is narrowed, the language is every safe, positive program without
// constants that defines the outputs, recursion included.
type DatalogProblem struct {
	facts *structure.Structure
	last  *datalogStep
}

// A datalogStep is one link in a chain of calls.
type datalogStep struct {
	apply    func(*datalogDraft) error
	previous *datalogStep
	labels   bool // it only labels tuples
}

// Datalog starts a search for a program. The inputs are the relations of the
// structure. Outputs are declared as relation variables of its signature.
func Datalog(facts *structure.Structure) DatalogProblem { return DatalogProblem{facts: facts} }

func (p DatalogProblem) with(apply func(*datalogDraft) error) DatalogProblem {
	p.last = &datalogStep{apply: apply, previous: p.last}
	return p
}

// Output adds an output with all its tuples. Every other tuple is unwanted.
func (p DatalogProblem) Output(relation string, wanted ...Tuple) DatalogProblem {
	wanted = cloneTuples(wanted)
	return p.with(func(d *datalogDraft) error { return d.addOutput(relation, rules.Closed, wanted, nil) })
}

// Partial adds an output with some wanted and some unwanted tuples. The program
// may derive the rest or not. Further calls label more tuples.
func (p DatalogProblem) Partial(relation string, wanted, unwanted []Tuple) DatalogProblem {
	wanted, unwanted = cloneTuples(wanted), cloneTuples(unwanted)
	p = p.with(func(d *datalogDraft) error { return d.addOutput(relation, rules.Open, wanted, unwanted) })
	p.last.labels = true
	return p
}

// Auxiliary adds outputs that the program may define as it likes, or not at all.
func (p DatalogProblem) Auxiliary(relations ...string) DatalogProblem {
	for _, relation := range relations {
		p = p.Partial(relation, nil, nil)
	}
	return p
}

// Given adds background rules. They run with every solution, but are not part
// of it or of its size. Learned rules may read what they define, and add to it
// only if it is an output.
func (p DatalogProblem) Given(background *datalog.Program) DatalogProblem {
	return p.with(func(d *datalogDraft) error { return d.addGiven(background) })
}

// MaxVariables bounds the variables of each learned rule, anonymous ones included.
func (p DatalogProblem) MaxVariables(n int) DatalogProblem {
	return p.with(func(d *datalogDraft) error { return setBound(&d.MaxVariables, n, "variables") })
}

// MaxBody bounds the literals in the body of each learned rule.
func (p DatalogProblem) MaxBody(n int) DatalogProblem {
	return p.with(func(d *datalogDraft) error { return setBound(&d.MaxBody, n, "a body") })
}

func setBound(bound *int, n int, on string) error {
	if *bound = min(n, 1<<20); n <= 0 {
		return fmt.Errorf("the bound on %s must be positive", on)
	}
	return nil
}

// Using allows only these relations, inputs or outputs, in the bodies of learned
// rules. Further calls allow more.
func (p DatalogProblem) Using(relations ...string) DatalogProblem {
	relations = slices.Clone(relations)
	return p.with(func(d *datalogDraft) error { return d.allow(relations) })
}

// NoRecursion forbids a learned rule to depend on its own head, directly or
// through other rules.
func (p DatalogProblem) NoRecursion() DatalogProblem {
	return p.with(func(d *datalogDraft) error {
		d.NoRecursion = true
		return nil
	})
}

// Negation allows negated inputs in the bodies of learned rules.
func (p DatalogProblem) Negation() DatalogProblem {
	return p.with(func(d *datalogDraft) error {
		d.Negation = true
		return nil
	})
}

// Grammar takes the programs from a grammar of let blocks instead, as in Problem
// 4 of the paper. The problem must have one labelled output, whose columns the
// answer variables stand for, and no bounds or background rules.
//
// It is then solved as a [Query]: sizes are the grammar's, and the result has
// the Formula as well as its Program. It is an error if that formula is not
// Datalog; see [datalog.FromDefinitions].
func (p DatalogProblem) Grammar(g *grammar.Grammar, answerVariables ...string) DatalogProblem {
	query := Query(g, answerVariables...)
	return p.with(func(d *datalogDraft) error {
		d.query = &query
		return g.Err()
	})
}

// Solve searches for the smallest program. The error reports a mistake in the
// problem or the options; a limit or a cancelled context gives a result.
//
// [Tolerate] counts wrong tuples, and [Resume] takes a problem that has gained
// calls of Partial since. Neither works with a [DatalogProblem.Grammar], and
// [ByAutomata] needs one.
func (p DatalogProblem) Solve(ctx context.Context, options ...Option) (*Result, error) {
	start := time.Now()
	s, err := newSettings(options)
	if err != nil {
		return nil, err
	}
	d, err := p.draft()
	switch {
	case err != nil:
		return nil, err
	case ctx == nil:
		return nil, errors.New("the context is nil")
	case d.query != nil && (s.resume != nil || s.tolerance > 0):
		return nil, errors.New("the options Resume and Tolerate do not work on a Datalog problem with a grammar")
	case d.query != nil:
		return d.solveQuery(ctx, options)
	case s.byAutomata:
		return nil, errors.New("the option ByAutomata needs a Datalog problem with a grammar")
	}
	d.Tolerance = min(s.tolerance, 1<<30)
	var best *datalog.Program
	var failures []Failure
	config := newConfig(ctx, s, start, func(r *Result, _ rules.Program) {
		r.Program, r.Failures, r.LowerBound = best, failures, min(r.LowerBound, r.Size) // the empty program has size 0
	})
	config.Verify = func(ctx context.Context, found rules.Program, cost int) error {
		program, wrong, err := d.verified(ctx, found, cost)
		if err == nil {
			best, failures = program, wrong
		}
		return err
	}
	if s.resume != nil {
		earlier := s.resume.datalogOrigin
		if !p.extends(earlier, d) {
			return nil, errors.New("the result to resume is not of this problem, or of this one with fewer tuples labelled or a higher tolerance")
		}
		config.LowerBound, d.Start = earlier.lowerBound, earlier.best
	}
	search := rules.NewSearch(&d.Task)
	state, err := sched.Run(ctx, config.Config, search.Engines()...)
	if err != nil {
		return nil, err
	}
	if state.LowerBound == 1 && !state.Found {
		state.LowerBound = 0 // runs start at 1, but the empty program may not have been tried
	}
	result := config.result(state)
	if state.Refutation != nil {
		result.Reason, result.ConflictTuples = d.explain(search.Conflict(state.Refutation))
		result.Conflict = []Example{{0, p.facts}}
	}
	result.datalogOrigin = &datalogOrigin{p, d.Tolerance, result.LowerBound, state.Best}
	return &result, nil
}

// A datalogOrigin is what [Resume] needs to know about an earlier run.
type datalogOrigin struct {
	DatalogProblem
	tolerance, lowerBound int
	best                  rules.Program
}

// extends reports whether every solution of p, whose draft is d, solves earlier too.
func (p DatalogProblem) extends(earlier *datalogOrigin, d *datalogDraft) bool {
	if earlier == nil || earlier.facts != p.facts || earlier.tolerance < d.Tolerance {
		return false
	}
	for s := p.last; s != earlier.last; s = s.previous {
		if s == nil || !s.labels {
			return false
		}
	}
	// A new output would allow new programs.
	before, err := earlier.draft()
	return err == nil && slices.EqualFunc(before.Relations, d.Relations, func(a, b rules.Relation) bool { return a.Role == b.Role })
}

// Check evaluates a program of the caller's own, with the background rules. The
// report has a failure for each tuple that it gets wrong, and InGrammar tells
// whether it keeps to the problem's outputs and bounds. A program has no
// single tree in a [DatalogProblem.Grammar], so that is not consulted.
func (p DatalogProblem) Check(ctx context.Context, candidate *datalog.Program) (*Report, error) {
	d, err := p.draft()
	if err != nil {
		return nil, err
	}
	return d.check(ctx, candidate)
}

// A LabelledTuple is a tuple that a Datalog program must derive, or must not.
type LabelledTuple struct {
	Relation string
	Tuple    Tuple
	Wanted   bool
}

// String writes the tuple as a fact, as in path("a", "b").
func (t LabelledTuple) String() string {
	text := logic.NewDecl(logic.Relation, t.Relation, nil, "").String() + "("
	for i, element := range t.Tuple {
		if i > 0 {
			text += ", "
		}
		text += fmt.Sprintf("%q", element)
	}
	return text + ")"
}
