package translate

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/folk-synth/folk/synth/datalog"
	"github.com/folk-synth/folk/synth/internal/rules"
)

// A Label is a tuple that a program must derive, or must not.
type Label struct {
	Relation string
	Tuple    []string
	Wanted   bool
}

// A Verdict tells how a program fares on a problem.
type Verdict struct {
	Program    *datalog.Program
	InLanguage bool
	Wrong      []Label
	Covers     [][]Label // by rule of the program
}

// labels has the listed tuples of an output without repeats, in the order of their numbers.
type labels struct{ wanted, unwanted [][]string }

func (p *Problem) labelsOf(output int) *labels {
	if p.labels[output] == nil {
		spell := func(tuples [][]int) [][]string {
			return p.Spell(output, slices.CompactFunc(slices.SortedFunc(slices.Values(tuples), slices.Compare), slices.Equal)...)
		}
		p.labels[output] = &labels{spell(p.Relations[output].Tuples), spell(p.Relations[output].Unwanted)}
	}
	return p.labels[output]
}

// Labels returns the listed tuples of an output, each once. They must not be modified.
func (p *Problem) Labels(output int) (wanted, unwanted [][]string) {
	l := p.labelsOf(output)
	return l.wanted, l.unwanted
}

// Verify names a program that an engine has found, and checks its cost.
func (p *Problem) Verify(ctx context.Context, found rules.Program, cost int) (*Verdict, error) {
	program, err := p.Named(found)
	if err != nil {
		return nil, fmt.Errorf("internal error: %w", err)
	}
	v, err := p.Check(ctx, program)
	if err != nil {
		return nil, err
	}
	loss := 0
	for _, l := range v.Wrong {
		loss += p.Objective.Weight(l.Wanted)
	}
	if actual, solves := p.Objective.Cost(program.Size(), loss); !solves || actual != cost || !v.InLanguage {
		return nil, fmt.Errorf("internal error: %q was taken for a solution of cost %d, but has %d faults or is outside the language",
			program, cost, len(v.Wrong))
	}
	return v, nil
}

// Check evaluates a program with the background rules, by the plain evaluator. It
// asks an open output only about its labels.
func (p *Problem) Check(ctx context.Context, candidate *datalog.Program) (*Verdict, error) {
	if candidate.Signature() == nil {
		return nil, errors.New("the program is nil or was not made by package datalog")
	}
	own := candidate.Rules()
	whole, err := datalog.New(p.facts.Signature().Declare(p.inventedIn(candidate)...), slices.Concat(own, p.given)...)
	if err != nil {
		return nil, err
	}
	v := &Verdict{Program: candidate, InLanguage: p.allows(candidate), Covers: make([][]Label, len(own))}
	var model map[string][][]string
	for _, output := range p.Labelled() {
		unwanted := p.labelsOf(output).unwanted
		if p.Relations[output].Role == rules.Closed {
			if model == nil {
				model, err = whole.Eval(ctx, p.facts)
			}
			if err != nil {
				return nil, err
			}
			unwanted = p.unlisted(output, model[p.decls[output].Name()])
		}
		if err := p.checkOutput(ctx, v, whole, output, unwanted); err != nil {
			return nil, err
		}
	}
	return v, nil
}

// unlisted returns the derived tuples that are not wanted. Both lists are in the
// order of their elements' numbers.
func (p *Problem) unlisted(output int, derived [][]string) (others [][]string) {
	wanted, sorts := p.labelsOf(output).wanted, p.decls[output].Args()
	compare := func(a, b []string) int {
		for c, sort := range sorts {
			if a[c] != b[c] {
				i, _ := p.facts.Index(sort, a[c])
				if j, known := p.facts.Index(sort, b[c]); !known || i < j {
					return -1
				}
				return 1
			}
		}
		return 0
	}
	for _, tuple := range derived {
		for len(wanted) > 0 && compare(wanted[0], tuple) < 0 {
			wanted = wanted[1:]
		}
		if len(wanted) == 0 || !slices.Equal(wanted[0], tuple) {
			others = append(others, tuple)
		}
	}
	return others
}

func (p *Problem) checkOutput(ctx context.Context, v *Verdict, whole *datalog.Program, output int, unwanted [][]string) error {
	name, wanted := p.decls[output].Name(), p.labelsOf(output).wanted
	tuples := slices.Concat(wanted, unwanted)
	covers, err := p.evaluator.Covers(ctx, whole, name, tuples)
	if err != nil {
		return err
	}
	label := func(i int) Label { return Label{name, slices.Clone(tuples[i]), i < len(wanted)} }
	derived := make([]bool, len(tuples))
	for rule, covered := range covers {
		for _, i := range covered {
			derived[i] = true
			if rule < len(v.Covers) {
				v.Covers[rule] = append(v.Covers[rule], label(i))
			}
		}
	}
	for i := range tuples {
		if derived[i] != (i < len(wanted)) {
			v.Wrong = append(v.Wrong, label(i))
		}
	}
	return nil
}
