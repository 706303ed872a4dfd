package problem

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/folk-synth/folk/internal/combin"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
)

// A folReader collects the commands of a .fol file or stream. One with a fault
// changes nothing.
type folReader struct {
	file         File
	declarations *declarations
	sig          *logic.Signature // nil until it is needed after a declaration
	empty        *structure.Background
	constraints  constraints
	partial      map[*logic.Decl]bool // the functions that have been warned of
	buffer       [logic.MaxArity + 2]sexpr
}

func newFOLReader() *folReader {
	return &folReader{file: File{Task: Separate}, declarations: newDeclarations(), constraints: newConstraints(), partial: map[*logic.Decl]bool{}}
}

// A command is a list at the top of a file.
type command struct {
	sexpr
	keyword string
	args    []sexpr
}

func (t *tape) commands() []command {
	var commands []command
	for _, s := range t.scan() {
		head, args := s.split(nil)
		commands = append(commands, command{s, head.name(), args})
	}
	return commands
}

// phases orders the commands of a file, so that a name may be used before it is
// declared. The others come between the symbols and the constraints.
var phases = map[string]int{"sort": -2, "relation": -1, "constant": -1, "function": -1, "constraint": 1}

func parseFOL(ctx context.Context, text string, s settings) (*File, error) {
	r, t := newFOLReader(), &tape{source: &source{text: text, stop: ctx.Err}}
	commands := t.commands()
	slices.SortStableFunc(commands, func(a, b command) int { return phases[a.keyword] - phases[b.keyword] })
	for _, c := range commands {
		if t.goOn() {
			r.command(c)
		}
	}
	sig := r.signature(t.source)
	for _, label := range r.constraints.unmatched() {
		label.failf("no model has the label %q", label.name())
	}
	if t.err != nil {
		return t.result(nil)
	}
	r.constraints.label(r.file.Examples, t.source)
	r.file.Implications = r.constraints.implications(0, 0)
	if len(r.file.Examples) == 0 {
		t.warnf("the file has no model, so every sentence is a solution; axioms and conjectures are not examples")
	}
	var err error
	r.file.Grammar, err = sentences(sig, s)
	if err != nil {
		return nil, err
	}
	return t.result(&r.file)
}

func (r *folReader) command(c command) {
	switch c.keyword {
	case "sort", "relation", "constant", "function":
		r.declare(c)
	case "axiom":
		r.file.Axioms = r.appendSentence(r.file.Axioms, c)
	case "conjecture":
		r.file.Conjectures = r.appendSentence(r.file.Conjectures, c)
	case "constraint":
		r.constraints.add(c)
	case "model":
		r.model(c)
	case "separate":
		c.failf("(separate) belongs in a stream of commands, as solve -interactive reads it, and not in a file")
	default:
		c.failf("unknown command %q; the commands are sort, relation, constant, function, axiom, conjecture, model and constraint", c.keyword)
	}
}

func (r *folReader) declare(c command) {
	for _, arg := range c.args {
		arg.name() // fails for a list
	}
	if len(r.file.Examples) > 0 { // only in a stream
		c.failf("a declaration must come before the first model")
	}
	switch {
	case c.keyword == "sort" && c.expect(len(c.args) == 1, "(sort NAME)"):
		r.declarations.addSort(c.args[0])
	case c.keyword == "relation" && c.expect(len(c.args) >= 1, "(relation NAME SORT…)"):
		r.declarations.add(logic.Relation, c.args[0], places(c.args[1:]))
	case c.keyword == "constant" && c.expect(len(c.args) == 2, "(constant NAME SORT)"),
		c.keyword == "function" && c.expect(len(c.args) >= 2, "(function NAME SORT… RESULT)"):
		r.declarations.add(logic.Function, c.args[0], places(c.args[1:]))
	}
	if c.err == nil {
		r.sig = nil
	}
}

// signature returns what is declared so far, or nil after a fault.
func (r *folReader) signature(s *source) *logic.Signature {
	if r.sig != nil {
		return r.sig
	}
	if len(r.declarations.sorts) == 0 {
		s.failAt(0, "no sort is declared")
		return nil
	}
	sig := r.declarations.signature()
	empty, err := structure.New(sig).Background()
	if err != nil {
		s.failAt(0, "%v", err)
		return nil
	}
	r.sig, r.empty = sig, empty
	return sig
}

func (r *folReader) appendSentence(sentences []*logic.Expr, c command) []*logic.Expr {
	e := sentence(r.signature(c.source), c)
	if c.err != nil {
		return sentences
	}
	return append(sentences, e)
}

func (r *folReader) model(c command) {
	sig := r.signature(c.source)
	r.declarations.checkExamples(c, len(r.file.Examples)+1)
	if !c.expect(len(c.args) >= 2, "(model LABEL ((ELEMENT SORT)…) FACT…)") {
		return
	}
	label := c.args[0].name()
	content := newContent[sexpr](sig, r.empty.New(), nil)
	for _, at := range c.args[1].list(nil) {
		pair := at.list(r.buffer[:])
		if at.expect(len(pair) == 2, "(ELEMENT SORT)") {
			content.addElement(sortAt(sig, pair[1]), pair[0])
		}
	}
	for _, fact := range c.args[2:] {
		if c.goOn() {
			r.fact(content, fact)
		}
	}
	s := content.build(c.sexpr)
	if c.err != nil || !r.constraints.addModel(c, label, len(r.file.Examples)) {
		return
	}
	r.file.Examples = append(r.file.Examples, Example{Structure: s})
	r.warnOfGaps(c, s)
}

func (r *folReader) fact(c *content[sexpr], fact sexpr) {
	head, args := fact.split(r.buffer[:])
	if head.name() != "=" {
		c.addRow(c.symbol(logic.Relation, head), fact, args)
		return
	}
	if !fact.expect(len(args) == 2, "(= CONSTANT ELEMENT) or (= (FUNCTION ELEMENT…) ELEMENT)") {
		return
	}
	function, result := args[0], args[1]
	args = args[:0]
	if function.isList() {
		function, args = function.split(r.buffer[:])
	}
	c.addRow(c.symbol(logic.Function, function), fact, append(args, result))
}

// warnOfGaps tells, once for each, of a function or constant that a model leaves
// partial. That is legal here, but folseparators has total ones only.
func (r *folReader) warnOfGaps(c command, s *structure.Structure) {
	for _, d := range r.declarations.decls {
		if d.Role() != logic.Function || r.partial[d] {
			continue
		}
		rows := 1
		for _, sort := range d.Args() {
			rows = combin.Times(rows, s.Size(sort), math.MaxInt)
		}
		if s.Table(d.Name()).Len() == rows {
			continue
		}
		r.partial[d] = true
		what := fmt.Sprintf("the constant %q", d.Name())
		if d.Arity() > 0 {
			what = fmt.Sprintf("some values of the function %q", d.Name())
		}
		c.warnf("model #%d leaves out %s; an atom with an undefined argument is neither true nor false", len(r.file.Examples)-1, what)
	}
}
