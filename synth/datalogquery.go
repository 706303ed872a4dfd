package synth

import (
	"context"
	"errors"
	"fmt"

	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/datalog"
	"github.com/folk-synth/folk/synth/internal/rules"
)

// solveQuery solves a problem that has a grammar.
func (d *datalogDraft) solveQuery(ctx context.Context, options []Option) (*Result, error) {
	labelled := d.Labelled()
	switch {
	case len(labelled) != 1:
		return nil, fmt.Errorf("a Datalog problem with a grammar needs one labelled output, not %d", len(labelled))
	case !d.IsPlain():
		return nil, errors.New("a Datalog problem with a grammar takes no bounds, language options or background rules: write them into the grammar")
	}
	target := labelled[0]
	wanted, unwanted := d.Labels(target) // a query would count a repeated one twice
	query := d.query.Partial(d.facts, wanted, unwanted)
	if d.Relations[target].Role == rules.Closed {
		query = d.query.Example(d.facts, wanted...)
	}
	result, err := query.Solve(ctx, options...)
	if err != nil || result.Status != Found {
		return result, err
	}
	result.Program, err = d.programOf(result.Formula, d.Decl(target))
	if err != nil {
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
