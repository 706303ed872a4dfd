package synth

import (
	"context"
	"errors"
	"iter"
	"slices"
	"strconv"

	"github.com/folk-synth/folk/internal/detach"
	"github.com/folk-synth/folk/synth/datalog"
	"github.com/folk-synth/folk/synth/internal/rules"
	"github.com/folk-synth/folk/synth/internal/translate"
)

// Solve searches for the program of least cost. The error reports a mistake in
// the problem or the options; a limit or a cancelled context gives a result.
//
// [Tolerate] counts wrong tuples, and [Resume] takes a problem that has gained
// calls of Partial since. Neither works with a [DatalogProblem.Grammar], and
// [ByAutomata] needs one. [Noise] charges one literal for a wrong tuple.
func (p DatalogProblem) Solve(ctx context.Context, options ...Option) (*Result, error) {
	s, err := newSettings(options)
	if err != nil {
		return nil, err
	}
	d, err := p.draft(ctx, s)
	switch {
	case err != nil:
		return interrupted(ctx, s, err)
	case d.query != nil && (s.resume != nil || s.objective.Tolerance > 0):
		return nil, errors.New("the options Resume and Tolerate do not work on a Datalog problem with a grammar")
	case d.query != nil:
		return d.solveQuery(ctx, options)
	case s.byAutomata:
		return nil, errors.New("the option ByAutomata needs a Datalog problem with a grammar")
	}
	lowerBound, err := p.resume(s.resume, d)
	if err != nil {
		return nil, err
	}
	learner, err := d.learner(ctx)
	if err != nil {
		return interrupted(ctx, s, err)
	}
	engines := learner.Engines()
	prune := func(ctx context.Context, found rules.Program, cost int) (rules.Program, int) {
		return learner.Prune(ctx, found, cost, s.memory/int64(len(engines)))
	}
	result, state, err := search[rules.Program]{d.Objective, engines, lowerBound, d.confirm, prune}.run(ctx, s)
	if err != nil {
		return nil, err
	}
	if state.Refutation != nil {
		conflict := learner.Conflict(state.Refutation)
		reason, labels := d.Explain(conflict, learner.Remedies(ctx, conflict, s.memory))
		result.Reason, result.ConflictTuples, result.Conflict = reason, labelledTuples(labels), []Example{{0, p.facts}}
	}
	next := &datalogOrigin{problem: p, objective: d.Objective, carried: datalogCarried{d.Outputs(), d.Start}}
	if state.Found {
		next.carried.best = state.Best
	}
	next.attach(result, state.Floor)
	return result, nil
}

func (d *datalogDraft) learner(ctx context.Context) (*rules.Search, error) {
	return detach.Run(ctx, func() (*rules.Search, error) { return rules.NewSearch(ctx, &d.Task) })
}

func (d *datalogDraft) confirm(ctx context.Context, found rules.Program, cost int) (Result, error) {
	v, err := d.Verify(ctx, found, cost)
	if err != nil {
		return Result{}, err
	}
	report := d.report(v)
	return Result{Program: v.Program, Size: found.Size(), Cost: cost, Failures: report.Failures, Rules: report.Rules}, nil
}

type datalogOrigin = checkpoint[DatalogProblem, datalogCarried]

type datalogCarried struct {
	outputs []int
	best    rules.Program
}

// resume has the earlier program tried first, and returns the lower bound that still holds.
func (p DatalogProblem) resume(earlier *Result, d *datalogDraft) (lowerBound int, err error) {
	if earlier.unstarted() {
		return 0, nil
	}
	from, _ := earlier.origin.(*datalogOrigin)
	// A new output would allow new programs.
	if from == nil || !p.extends(from.problem) || !slices.Equal(from.carried.outputs, d.Outputs()) {
		return 0, errors.New("the result to resume is not of this problem, or of this one with fewer tuples labelled")
	}
	looser := d.Objective
	looser.Tolerance = max(looser.Tolerance, from.objective.Tolerance)
	if !looser.Refines(from.objective) {
		return 0, errors.New("the result to resume has a lower tolerance or another penalty")
	}
	d.Start = from.carried.best
	if d.HasFunctions() {
		return 0, nil // a tuple that is wanted now may have been unwanted then
	}
	return from.lowerBound, nil
}

// extends reports whether p is an earlier problem with more tuples labelled.
func (p DatalogProblem) extends(earlier DatalogProblem) bool {
	for s := p.last; s != earlier.last; s = s.previous {
		if s == nil || !s.labels {
			return false
		}
	}
	return p.facts == earlier.facts
}

// Solutions yields the solutions by cost, the first being that of Solve. It leaves
// out a program that only renames the variables or reorders the literals of an
// earlier one, or that has a rule or a literal that it does as well without. With
// [Distinct] it yields one program for each set of derived tuples.
//
// It ends at [MaxSize], when MaxRules and MaxBody leave no more, or, if errors
// have a price, past the cost of the empty program. Otherwise it
// goes on until the caller stops or a limit comes, and then yields one error: the
// context's, or [ErrLimit]. The order needs the proofs, so [First] and [Enough]
// have no meaning here. It is an error if the problem has a grammar.
func (p DatalogProblem) Solutions(ctx context.Context, options ...Option) iter.Seq2[*datalog.Program, error] {
	options = slices.Clone(options)
	return sequence(ctx, func(ctx context.Context, emit func(*datalog.Program)) error { return p.list(ctx, options, emit) })
}

func (p DatalogProblem) list(ctx context.Context, options []Option, emit func(*datalog.Program)) error {
	s, err := newSettings(options)
	if err != nil {
		return err
	}
	d, err := p.draft(ctx, s)
	if err != nil {
		return err
	}
	if d.query != nil {
		return errors.New("to list the solutions of a grammar, state the problem as a Query")
	}
	first, err := p.Solve(ctx, append(slices.Clip(options), toTheEnd)...)
	if err != nil || !first.Minimal {
		return listingEnd(ctx, first.noSolution(), err)
	}
	emit(first.Program)
	learner, err := d.learner(ctx)
	if err != nil {
		return err
	}
	listing := rules.Listing{First: first.origin.(*datalogOrigin).carried.best, Cost: first.Cost, Distinct: s.distinct, Memory: s.memory}
	complete, err := learner.List(ctx, listing, func(found rules.Program, cost int) error {
		v, err := d.Verify(ctx, found, cost)
		if err == nil {
			emit(v.Program)
		}
		return err
	})
	return listingEnd(ctx, complete, err)
}

// Check evaluates a program of the caller's own, with the background rules. The
// report has a failure for each tuple that it gets wrong, and InGrammar tells
// whether it keeps to the problem's outputs and language. A program has no
// single tree in a [DatalogProblem.Grammar], so that is not consulted.
func (p DatalogProblem) Check(ctx context.Context, candidate *datalog.Program) (*Report, error) {
	d, err := p.draft(ctx, &settings{})
	if err != nil {
		return nil, err
	}
	v, err := detach.Run(ctx, func() (*translate.Verdict, error) { return d.Check(ctx, candidate) })
	if err != nil {
		return nil, err
	}
	return d.report(v), nil
}

// Warnings names what is legal in the problem but probably not meant, such as an
// output with only wanted tuples. It returns none if the problem has a mistake or
// the context ends.
func (p DatalogProblem) Warnings(ctx context.Context) []string {
	d, err := p.draft(ctx, &settings{})
	if err != nil {
		return nil
	}
	return d.Warnings()
}

func (d *datalogDraft) report(v *translate.Verdict) *Report {
	report := &Report{Size: v.Program.Size(), InGrammar: v.InLanguage, Solves: v.InLanguage && len(v.Wrong) == 0}
	for _, l := range labelledTuples(v.Wrong) {
		report.Failures = append(report.Failures, Failure{
			Example: Example{0, d.facts}, Tuple: &l, Want: strconv.FormatBool(l.Wanted), Got: strconv.FormatBool(!l.Wanted),
		})
	}
	for i, rule := range v.Program.Rules() {
		coverage := RuleCoverage{Rule: rule, Labels: labelledTuples(v.Covers[i])}
		for _, l := range coverage.Labels {
			if l.Wanted {
				coverage.Wanted++
			} else {
				coverage.Unwanted++
			}
		}
		report.Rules = append(report.Rules, coverage)
	}
	return report
}

// A RuleCoverage lists the labels that one rule of a program derives, when its
// body reads what the whole program does.
type RuleCoverage struct {
	Rule   datalog.Rule
	Labels []LabelledTuple
	// Wanted and Unwanted count the labels of each kind.
	Wanted, Unwanted int

	_ struct{} // literals name their fields, so that more can be added
}

// A LabelledTuple is a tuple that a Datalog program must derive, or must not.
type LabelledTuple struct {
	Relation string
	Tuple    Tuple
	Wanted   bool
}

// String writes the tuple as a fact, as in path("a", "b").
func (t LabelledTuple) String() string { return translate.Label(t).String() }

func labelledTuples(labels []translate.Label) (tuples []LabelledTuple) {
	for _, l := range labels {
		tuples = append(tuples, LabelledTuple(l))
	}
	return tuples
}
