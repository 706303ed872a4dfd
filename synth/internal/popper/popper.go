// Package popper reads the tasks of the rule learner Popper: a language in bias.pl,
// background in bk.pl and examples in exs.pl.
//
// Background rules are evaluated here, so the task has only facts. Whatever is not
// understood gets a warning with its line.
package popper

import (
	"context"
	"fmt"

	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth/internal/background"
	"github.com/folk-synth/folk/synth/internal/prolog"
)

// A File is a decoded text, and the path by which messages name it.
type File struct{ Path, Text string }

// A Task is the content of a folder.
type Task struct {
	// Facts has the body predicates as relations, and the heads as relation variables.
	Facts   *structure.Structure
	Outputs []Output
	// The bounds are 0 unless they are written.
	MaxVariables, MaxBody, MaxRules int
	Recursion, Invention, FreeHeads bool
	// OneVariableOf lists the sorts of which each rule has exactly one variable.
	OneVariableOf []string
	// Readable lists the relations that a body may use.
	Readable []string
	Warnings []string
}

// An Output is a head predicate with its examples.
type Output struct {
	Relation         string
	Wanted, Unwanted [][]string
}

// An Error is a fault that leaves no task.
type Error struct {
	Path    string
	Line    int
	Message string
}

func (e *Error) Error() string { return fmt.Sprintf("%s:%d: %s", e.Path, e.Line, e.Message) }

type place struct {
	path string
	line int
}

func (p place) String() string { return fmt.Sprintf("%s:%d", p.path, p.line) }

// A reader keeps its first error, and does nothing after it.
type reader struct {
	bias
	ctx         context.Context
	task        Task
	theory      *background.Theory
	defined     map[predicate]string // those that bk.pl has a clause for
	dynamic     map[string]bool      // those that it declares, as name/arity
	examples    map[predicate]*Output
	oneVariable []oneVariableConstraint
	translated  []placedRule
	ranges      map[string]bool // the sorts over which a background rule's variable ranges
	warned      map[predicate]bool
	warnings    background.Warnings
	steps       int
	err         error
}

// Read reads the three files of a task that has a name. The error is an [*Error] or the context's.
func Read(ctx context.Context, name string, biasFile, backgroundFile, examplesFile File) (*Task, error) {
	r := &reader{
		bias: bias{isHead: map[predicate]bool{}, isBody: map[predicate]bool{}, types: map[predicate][]string{}},
		ctx:  ctx, err: ctx.Err(), theory: background.New(),
		defined: map[predicate]string{}, dynamic: map[string]bool{}, examples: map[predicate]*Output{},
		ranges: map[string]bool{}, warned: map[predicate]bool{},
	}
	r.readBias(biasFile)
	r.readExamples(examplesFile)
	for _, rule := range r.readBackground(backgroundFile) {
		if r.tick() {
			r.addRule(rule)
		}
	}
	r.evaluate()
	if r.err == nil {
		r.build(name)
	}
	if r.err != nil {
		return nil, r.err
	}
	r.task.Warnings = r.warnings.List()
	return &r.task, nil
}

func (r *reader) fail(at place, message string) {
	if r.err == nil {
		r.err = &Error{at.path, at.line, message}
	}
}

// tick reports whether to go on.
func (r *reader) tick() bool {
	const stepsPerPoll = 256 // clauses or rows: well under a millisecond
	r.steps++
	if r.steps%stepsPerPoll == 0 && r.err == nil {
		r.err = r.ctx.Err()
	}
	return r.err == nil
}

// key returns the name of a predicate in the theory, and notes that bk.pl defines it.
func (r *reader) key(p predicate) string {
	if r.defined[p] == "" {
		r.defined[p] = p.String()
	}
	return r.defined[p]
}

// elements names the arguments of a ground atom.
func elements(atom prolog.Term) []string {
	names := make([]string, len(atom.Args))
	for c, arg := range atom.Args {
		names[c] = arg.String()
	}
	return names
}

func (r *reader) readExamples(file File) {
	for _, d := range r.heads {
		r.examples[d.predicate] = &Output{Unwanted: [][]string{}}
	}
	count := 0
	for c := range prolog.Clauses(file.Text) {
		if !r.tick() {
			return
		}
		t, at := c.Term, place{file.Path, c.Line}
		switch {
		case c.Fault != "":
			r.warnings.Addf("%v: this clause is skipped, because %s", at, c.Fault)
		case t.Is(":-", 1):
			r.directive(t.Args[0], at)
		case !t.Is("pos", 1) && !t.Is("neg", 1):
			r.warnings.Addf("%v: this clause is skipped, because it is no fact of pos/1 or neg/1", at)
		case !t.Ground():
			r.warnings.Addf("%v: this example is skipped, because it has a variable", at)
		case t.Args[0].Kind != prolog.Atom || !r.isHead[predicateOf(t.Args[0])]:
			r.warnings.Addf("%v: this example is skipped, because %v is no head_pred", at, predicateOf(t.Args[0]))
		default:
			r.addExample(t.Args[0], t.Text == "pos")
			count++
		}
	}
	if count == 0 && r.err == nil {
		r.fail(place{file.Path, 1}, fmt.Sprintf("there is no example of %v, such as pos(%s(...))", r.heads[0].predicate, prolog.QuoteAtom(r.heads[0].name)))
	}
}

func (r *reader) addExample(atom prolog.Term, wanted bool) {
	tuple := elements(atom)
	if o := r.examples[predicateOf(atom)]; wanted {
		o.Wanted = append(o.Wanted, tuple)
	} else {
		o.Unwanted = append(o.Unwanted, tuple)
	}
}
