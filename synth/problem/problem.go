// Package problem reads and writes learning problems: folk's own JSON format,
// the .fol files of folseparators, the fact folders of Soufflé, and the folders
// of Popper.
//
// [Read] takes a path and returns a [File], which can be solved as it is,
// inspected, changed, or written with [File.WriteJSON]. Text may be UTF-8 or
// UTF-16, with any line ends. The formats and their limits are described in
// docs/formats.md of the repository.
package problem

import (
	"context"
	"errors"
	"fmt"

	"github.com/folk-synth/folk/grammar"
	"github.com/folk-synth/folk/internal/unstarted"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth"
)

// A Task is the kind of solution that a problem asks for.
type Task string

// The tasks, as JSON problems spell them.
const (
	Separate Task = "separate" // see [synth.Separate]
	Query    Task = "query"    // see [synth.Query]
	Term     Task = "term"     // see [synth.Term]
	Datalog  Task = "datalog"  // see [synth.Datalog]; only a folder states it
)

// A File is the content of a problem file. It is plain data, so a caller may
// also fill one in to write or draw it.
type File struct {
	Task    Task
	Grammar *grammar.Grammar
	// Free lists a query's answer variables, in the order of a tuple's elements.
	Free         []string
	Examples     []Example
	Implications []Implication
	// Axioms and Conjectures are those of a .fol file. The search never sees them.
	Axioms, Conjectures []*logic.Expr
	// Folder is for [Datalog], which has no grammar and no examples.
	Folder *Folder
	// Options are those that a JSON problem states.
	Options SolveOptions
	// Warnings tell of input that was accepted but may be a mistake.
	Warnings []string

	_ struct{} // literals name their fields, so that more can be added
}

// An Example is a structure with what the task wants of it.
type Example struct {
	Structure *structure.Structure
	// Label is for [Separate].
	Label Label
	// Answers and Rejected are for [Query]. If Rejected is nil, every tuple that
	// is no answer is rejected; otherwise the unlisted ones are free.
	Answers, Rejected []synth.Tuple
	// Output is for [Term].
	Output string

	_ struct{} // literals name their fields, so that more can be added
}

// A Label says what a separator must be on an example.
type Label int

// The labels.
const (
	Unlabelled Label = iota
	Positive
	Negative
)

// An Implication asks for a sentence that is false on one example or true on
// another. Both are indices into [File.Examples].
type Implication struct{ Premise, Conclusion int }

// Solve solves the problem that [File.Problem] returns, under the file's options
// and then the given ones. To price the errors that a file tolerates, also pass
// Tolerate(0), since a problem cannot have both.
func (f *File) Solve(ctx context.Context, options ...synth.Option) (*synth.Result, error) {
	if f != nil && f.Options.Timeout > 0 && ctx != nil {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, f.Options.Timeout)
		defer cancel()
	}
	p, err := f.problem(ctx)
	if r := unstarted.Result(ctx, err); r != nil {
		return r, nil
	}
	if err != nil {
		return nil, err
	}
	return p.Solve(ctx, append(f.Options.List(), options...)...)
}

// Problem returns a [synth.SeparateProblem], [synth.QueryProblem] or
// [synth.TermProblem], with the examples in the file's order, or a
// [synth.DatalogProblem].
func (f *File) Problem() (synth.Problem, error) { return f.problem(context.Background()) }

func (f *File) problem(ctx context.Context) (synth.Problem, error) {
	if ctx == nil {
		return nil, errNilContext
	}
	if f != nil && f.Task == Datalog {
		return f.Folder.Problem(), nil
	}
	if err := f.check(ctx); err != nil {
		return nil, err
	}
	switch f.Task {
	case Query:
		return fold(ctx, synth.Query(f.Grammar, f.Free...), f.Examples, addAnswers)
	case Term:
		return fold(ctx, synth.Term(f.Grammar), f.Examples, addOutput)
	default:
		return separating(ctx, synth.Separate(f.Grammar), f.Examples, f.Examples, f.Implications)
	}
}

// check finds what a caller may have got wrong in filling in a File.
func (f *File) check(ctx context.Context) error {
	switch {
	case f == nil:
		return errors.New("the problem file is nil")
	case f.Task == Datalog:
		return errors.New("a Datalog problem is a fact folder, and has no other form")
	case f.Task != Separate && f.Task != Query && f.Task != Term:
		return fmt.Errorf("unknown task %q", f.Task)
	case f.Grammar.Err() != nil:
		return fmt.Errorf("grammar: %w", f.Grammar.Err())
	case f.Task != Separate && len(f.Implications) > 0:
		return fmt.Errorf("the task %q takes no implications", f.Task)
	}
	for i, e := range f.Examples {
		if overdue(ctx, i) {
			return ctx.Err()
		}
		if err := e.Structure.Interprets(f.Grammar.Signature()); err != nil {
			return fmt.Errorf("example %v: %w", synth.Example{Index: i, Structure: e.Structure}, err)
		}
		if e.Label < Unlabelled || e.Label > Negative {
			return fmt.Errorf("example %v: unknown label %d", synth.Example{Index: i, Structure: e.Structure}, e.Label)
		}
	}
	for _, i := range f.Implications {
		if min(i.Premise, i.Conclusion) < 0 || max(i.Premise, i.Conclusion) >= len(f.Examples) {
			return fmt.Errorf("the implication from #%d to #%d refers to no example", i.Premise, i.Conclusion)
		}
	}
	return nil
}

// separating adds examples to a problem, and implications between any of all.
func separating(ctx context.Context, p synth.SeparateProblem, added, all []Example, implications []Implication) (synth.SeparateProblem, error) {
	p, err := fold(ctx, p, added, func(p synth.SeparateProblem, e Example) synth.SeparateProblem {
		switch e.Label {
		case Positive:
			return p.Positive(e.Structure)
		case Negative:
			return p.Negative(e.Structure)
		default:
			return p.Unlabelled(e.Structure)
		}
	})
	if err != nil {
		return p, err
	}
	return fold(ctx, p, implications, func(p synth.SeparateProblem, i Implication) synth.SeparateProblem {
		return p.Implies(all[i.Premise].Structure, all[i.Conclusion].Structure)
	})
}

func addAnswers(p synth.QueryProblem, e Example) synth.QueryProblem {
	if e.Rejected == nil {
		return p.Example(e.Structure, e.Answers...)
	}
	return p.Partial(e.Structure, e.Answers, e.Rejected)
}

func addOutput(p synth.TermProblem, e Example) synth.TermProblem {
	return p.Example(e.Structure, e.Output)
}

// fold adds items to a problem. It heeds the context, since there can be millions.
func fold[P, T any](ctx context.Context, p P, items []T, add func(P, T) P) (P, error) {
	for i, item := range items {
		if overdue(ctx, i) {
			return p, ctx.Err()
		}
		p = add(p, item)
	}
	return p, nil
}

// overdue reports, at some steps of a long loop, whether the context has ended.
func overdue(ctx context.Context, step int) bool {
	return (step+1)%stepsPerCheck == 0 && ctx.Err() != nil
}
