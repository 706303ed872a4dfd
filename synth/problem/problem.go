// Package problem reads and writes learning problems: folk's own JSON format,
// the .fol files of folseparators, and the fact folders of Soufflé.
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
	Datalog  Task = "datalog"  // see [synth.Datalog]; only a fact folder states it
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

// Solve solves the problem that [File.Problem] returns.
func (f *File) Solve(ctx context.Context, options ...synth.Option) (*synth.Result, error) {
	p, err := f.Problem()
	if err != nil {
		return nil, err
	}
	return p.Solve(ctx, options...)
}

// Problem returns a [synth.SeparateProblem], [synth.QueryProblem] or
// [synth.TermProblem], with the examples in the file's order, or a
// [synth.DatalogProblem].
func (f *File) Problem() (synth.Problem, error) {
	if f != nil && f.Task == Datalog {
		return f.Folder.Problem(), nil
	}
	if err := f.check(); err != nil {
		return nil, err
	}
	switch f.Task {
	case Query:
		return f.query(), nil
	case Term:
		return f.term(), nil
	default:
		return f.separate(), nil
	}
}

// check finds what a caller may have got wrong in filling in a File.
func (f *File) check() error {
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

func (f *File) separate() synth.SeparateProblem {
	p := synth.Separate(f.Grammar)
	for _, e := range f.Examples {
		switch e.Label {
		case Positive:
			p = p.Positive(e.Structure)
		case Negative:
			p = p.Negative(e.Structure)
		default:
			p = p.Unlabelled(e.Structure)
		}
	}
	for _, i := range f.Implications {
		p = p.Implies(f.Examples[i.Premise].Structure, f.Examples[i.Conclusion].Structure)
	}
	return p
}

func (f *File) query() synth.QueryProblem {
	p := synth.Query(f.Grammar, f.Free...)
	for _, e := range f.Examples {
		if e.Rejected == nil {
			p = p.Example(e.Structure, e.Answers...)
		} else {
			p = p.Partial(e.Structure, e.Answers, e.Rejected)
		}
	}
	return p
}

func (f *File) term() synth.TermProblem {
	p := synth.Term(f.Grammar)
	for _, e := range f.Examples {
		p = p.Example(e.Structure, e.Output)
	}
	return p
}
