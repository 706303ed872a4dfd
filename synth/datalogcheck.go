package synth

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/datalog"
	"github.com/folk-synth/folk/synth/internal/rules"
)

// verified names a program that an engine has found, and checks it with the
// plain evaluator.
func (d *datalogDraft) verified(ctx context.Context, found rules.Program, cost int) (*datalog.Program, []Failure, error) {
	program, err := d.named(found)
	if err != nil {
		return nil, nil, fmt.Errorf("internal error: %w", err)
	}
	report, err := d.check(ctx, program)
	if err != nil {
		return nil, nil, err
	}
	if !report.InGrammar || len(report.Failures) > d.Tolerance || program.Size() != cost {
		err = fmt.Errorf("internal error: %q was taken for a solution of size %d, but has %d faults or is outside the language",
			program, cost, len(report.Failures))
	}
	return program, report.Failures, err
}

func (d *datalogDraft) check(ctx context.Context, candidate *datalog.Program) (*Report, error) {
	if candidate.Signature() == nil {
		return nil, errors.New("the program is nil or was not made by package datalog")
	}
	whole, err := datalog.New(d.facts.Signature(), slices.Concat(d.given, candidate.Rules())...)
	if err != nil {
		return nil, err
	}
	derived, err := whole.Eval(ctx, d.facts)
	if err != nil {
		return nil, err
	}
	report := &Report{InGrammar: d.Allows(d.numbered(candidate))}
	for r, relation := range d.Relations {
		if relation.Role >= rules.Closed {
			report.Failures = append(report.Failures, d.failures(r, derived[d.decls[r].Name()])...)
		}
	}
	report.Solves = report.InGrammar && len(report.Failures) == 0
	return report, nil
}

// failures compares the tuples derived for an output with its labels.
func (d *datalogDraft) failures(r int, derived []Tuple) []Failure {
	var failures []Failure
	fail := func(numbers []int, wanted bool) {
		failures = append(failures, Failure{
			Example: Example{0, d.facts}, Tuple: &LabelledTuple{d.decls[r].Name(), d.spell(r, numbers), wanted},
			Want: strconv.FormatBool(wanted), Got: strconv.FormatBool(!wanted),
		})
	}
	sorted := func(tuples [][]int) [][]int {
		return slices.CompactFunc(slices.SortedFunc(slices.Values(tuples), slices.Compare), slices.Equal)
	}
	has := func(tuples [][]int, tuple []int) bool {
		_, found := slices.BinarySearchFunc(tuples, tuple, slices.Compare)
		return found
	}
	relation, sorts := d.Relations[r], d.decls[r].Args()
	wanted, unwanted, got := sorted(relation.Tuples), sorted(relation.Unwanted), make([][]int, len(derived))
	for i, tuple := range derived {
		got[i] = make([]int, len(tuple))
		for c, sort := range sorts {
			got[i][c], _ = d.facts.Index(sort, tuple[c])
		}
	}
	for _, tuple := range wanted {
		if !has(got, tuple) {
			fail(tuple, true)
		}
	}
	for _, tuple := range got {
		if has(unwanted, tuple) || relation.Role == rules.Closed && !has(wanted, tuple) {
			fail(tuple, false)
		}
	}
	return failures
}

// solveQuery solves a problem that has a grammar.
func (d *datalogDraft) solveQuery(ctx context.Context, options []Option) (*Result, error) {
	var labelled []int
	for r, relation := range d.Relations {
		if relation.Role == rules.Closed || relation.Role == rules.Open && len(relation.Tuples)+len(relation.Unwanted) > 0 {
			labelled = append(labelled, r)
		}
	}
	switch {
	case len(labelled) != 1:
		return nil, fmt.Errorf("a Datalog problem with a grammar needs one labelled output, not %d", len(labelled))
	case d.MaxVariables > 0 || d.MaxBody > 0 || d.narrowed || d.NoRecursion || d.Negation || len(d.given) > 0:
		return nil, errors.New("a Datalog problem with a grammar takes no bounds or background rules: write them into the grammar")
	}
	target := labelled[0]
	spell := func(tuples [][]int) (spelled []Tuple) {
		for _, numbers := range tuples {
			spelled = append(spelled, d.spell(target, numbers))
		}
		return spelled
	}
	relation := d.Relations[target]
	query := d.query.Partial(d.facts, spell(relation.Tuples), spell(relation.Unwanted))
	if relation.Role == rules.Closed {
		query = d.query.Example(d.facts, spell(relation.Tuples)...)
	}
	result, err := query.Solve(ctx, options...)
	if err != nil || result.Status != Found {
		return result, err
	}
	if result.Program, err = d.programOf(result.Formula, d.decls[target]); err != nil {
		return nil, fmt.Errorf("the grammar's solution %v is no Datalog program: %w", result.Formula, err)
	}
	return result, nil
}

// programOf returns the program that gives an output the answers of a query.
func (d *datalogDraft) programOf(formula *logic.Expr, output *logic.Decl) (*datalog.Program, error) {
	var block []logic.Definition
	for formula.Kind() == logic.KindLet {
		block = append(block, formula.Definitions()...)
		formula = formula.Children()[len(formula.Definitions())]
	}
	sig := d.query.grammar.Signature()
	last := logic.Definition{Name: output, Body: formula}
	var args []*logic.Expr
	for _, name := range d.query.free {
		last.Params, args = append(last.Params, sig.Lookup(name)), append(args, logic.Apply(sig.Lookup(name)))
	}
	if !formula.Equal(logic.Apply(output, args...)) {
		block = append(block, last)
	}
	return datalog.FromDefinitions(sig, block)
}
