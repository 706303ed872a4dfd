package problem

import (
	"maps"
	"slices"

	"github.com/folk-synth/folk/grammar"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
)

type folReader struct {
	tape
	file         File
	declarations *declarations
	sig          *logic.Signature
	empty        *structure.Background
	models       map[string][]int // by label
	constraints  []sexpr
	constrained  map[string]Label // Unlabelled for a label that only implications mention
	buffer       [logic.MaxArity + 2]sexpr
}

// A command is a list at the top of a file.
type command struct {
	sexpr
	keyword string
	args    []sexpr
}

func parseFOL(text string, variables int) (*File, error) {
	r := &folReader{file: File{Task: Separate}, declarations: newDeclarations(), models: map[string][]int{}, constrained: map[string]Label{}}
	r.text = text
	var commands []command
	for _, s := range r.scan() {
		head, args := s.split(nil)
		commands = append(commands, command{s, head.name(), args})
	}
	each := func(read func(command)) {
		for i := 0; i < len(commands) && r.err == nil; i++ {
			read(commands[i])
		}
	}
	each(r.declareSort)
	each(r.declareSymbol)
	if len(r.declarations.sorts) == 0 {
		r.failAt(0, "the file declares no sort")
	}
	r.sig = r.declarations.signature()
	var err error
	if r.empty, err = structure.New(r.sig).Background(); err != nil {
		r.failAt(0, "%v", err)
	}
	each(r.statement)
	if r.label(); r.err != nil {
		return nil, r.err
	}
	r.file.Grammar = grammar.Sentences(r.sig, variables)
	if err := r.file.Grammar.Err(); err != nil {
		return nil, err
	}
	return r.result(&r.file)
}

func (r *folReader) declareSort(c command) {
	if c.keyword == "sort" && c.expect(len(c.args) == 1, "(sort NAME)") {
		r.declarations.addSort(c.args[0])
	}
}

func (r *folReader) declareSymbol(c command) {
	switch {
	case c.keyword == "relation" && c.expect(len(c.args) >= 1, "(relation NAME SORT…)"):
		r.declarations.add(logic.Relation, c.args[0], places(c.args[1:]))
	case c.keyword == "constant" && c.expect(len(c.args) == 2, "(constant NAME SORT)"),
		c.keyword == "function" && c.expect(len(c.args) >= 2, "(function NAME SORT… RESULT)"):
		r.declarations.add(logic.Function, c.args[0], places(c.args[1:]))
	}
}

func (r *folReader) statement(c command) {
	switch c.keyword {
	case "sort", "relation", "constant", "function":
	case "axiom":
		r.file.Axioms = append(r.file.Axioms, sentence(r.sig, c))
	case "conjecture":
		r.file.Conjectures = append(r.file.Conjectures, sentence(r.sig, c))
	case "constraint":
		r.constraints = append(r.constraints, c.args...)
	case "model":
		if c.expect(len(c.args) >= 2, "(model LABEL ((ELEMENT SORT)…) FACT…)") {
			r.model(c)
		}
	default:
		c.failf("unknown command %q; the commands are sort, relation, constant, function, axiom, conjecture, model and constraint", c.keyword)
	}
}

func (r *folReader) model(c command) {
	label := c.args[0].name()
	r.models[label] = append(r.models[label], len(r.file.Examples))
	r.declarations.checkExamples(c, len(r.file.Examples)+1)
	content := newContent[sexpr](r.sig, r.empty.New(), nil)
	for _, at := range c.args[1].list(nil) {
		if pair := at.list(r.buffer[:]); at.expect(len(pair) == 2, "(ELEMENT SORT)") {
			content.addElement(sortAt(r.sig, pair[1]), pair[0])
		}
	}
	for _, fact := range c.args[2:] {
		if r.err == nil {
			r.fact(content, fact)
		}
	}
	r.file.Examples = append(r.file.Examples, Example{Structure: content.build(c.sexpr)})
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
	if args = args[:0]; function.isList() {
		function, args = function.split(r.buffer[:])
	}
	c.addRow(c.symbol(logic.Function, function), fact, append(args, result))
}

// label gives the models their labels and implications.
func (r *folReader) label() {
	if len(r.constraints) == 0 {
		r.constrained = map[string]Label{"+": Positive, "-": Negative}
	}
	for _, c := range r.constraints {
		if r.err == nil {
			r.constraint(c)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(r.models)) {
		label, mentioned := r.constrained[name]
		if !mentioned {
			r.warnf("no constraint mentions the label %q, so its models do not count", name)
		}
		for _, i := range r.models[name] {
			r.file.Examples[i].Label = label
		}
	}
}

func (r *folReader) constraint(c sexpr) {
	if !c.isList() {
		r.constrain(c, Positive)
		return
	}
	switch head, args := c.split(nil); {
	case head.name() == "not" && len(args) == 1:
		r.constrain(args[0], Negative)
	case c.expect(head.name() == "implies" && len(args) == 2, "LABEL, (not LABEL) or (implies LABEL LABEL)"):
		premises, conclusions := r.constrain(args[0], Unlabelled), r.constrain(args[1], Unlabelled)
		if len(premises) > (maxImplications-len(r.file.Implications))/max(1, len(conclusions)) {
			c.failf("the constraints give more than %d implications between models", maxImplications)
			return
		}
		for _, premise := range premises {
			for _, conclusion := range conclusions {
				r.file.Implications = append(r.file.Implications, Implication{premise, conclusion})
			}
		}
	}
}

// constrain records what is asked of a label, and returns the label's models.
func (r *folReader) constrain(at sexpr, label Label) []int {
	name := at.name()
	switch old := r.constrained[name]; {
	case r.models[name] == nil && name != "+" && name != "-":
		at.failf("no model has the label %q", name)
	case old == Unlabelled:
		r.constrained[name] = label
	case label != Unlabelled && label != old:
		at.failf("the label %q is constrained to be both true and false", name)
	}
	return r.models[name]
}
