package prolog

import (
	"fmt"
	"iter"
	"strings"
)

// A Term is an atom, a variable, a number, a string or a compound term.
type Term struct {
	Kind Kind
	Text string
	Args []Term
}

// The functors of lists, which are kept flat.
const (
	list     = "[]"  // its arguments are the items
	openList = "[|]" // its last argument is the tail
)

// Is reports whether the term is an atom or a compound term with a name and arity.
func (t Term) Is(name string, arity int) bool {
	return t.Kind == Atom && t.Text == name && len(t.Args) == arity
}

// IsList reports whether the term is written in square brackets.
func (t Term) IsList() bool {
	return t.Kind == Atom && (t.Text == list || t.Is(openList, max(2, len(t.Args))))
}

// Ground reports whether the term has no variable.
func (t Term) Ground() bool {
	for _, arg := range t.Args {
		if !arg.Ground() {
			return false
		}
	}
	return t.Kind != Variable
}

// Variables lists the names of the term's variables, once for each occurrence.
func (t Term) Variables() []string { return t.appendVariables(nil) }

func (t Term) appendVariables(names []string) []string {
	if t.Kind == Variable {
		return append(names, t.Text)
	}
	for _, arg := range t.Args {
		names = arg.appendVariables(names)
	}
	return names
}

// Items returns the terms that commas join, or the term alone.
func (t Term) Items() []Term {
	var items []Term
	for ; t.Is(",", 2); t = t.Args[1] {
		items = append(items, t.Args[0])
	}
	return append(items, t)
}

// A Clause is what stands before a full stop.
type Clause struct {
	Term Term
	Line int
	// Fault tells why there is no term.
	Fault string
	// Shape is for an answer-set program. It has the tokens with spaces between them,
	// and with the variables named V1, V2 and so on.
	Shape string
}

// Clauses yields the clauses of a Prolog text. It goes on after a fault, as Prolog does.
func Clauses(text string) iter.Seq[Clause] { return clauses(lexer{rest: text, line: 1}) }

// Statements yields the statements of an answer-set program. A tuple may be empty
// or end in a comma. What else Prolog lacks has a fault, but also a shape.
func Statements(text string) iter.Seq[Clause] {
	return clauses(lexer{rest: text, line: 1, clingo: true})
}

func clauses(l lexer) iter.Seq[Clause] {
	return func(yield func(Clause) bool) {
		p := &parser{lexer: l}
		p.advance()
		for p.token.kind != endOfText {
			if !yield(p.clause()) {
				return
			}
		}
	}
}

// maxDepth bounds the nesting of a term. Each goal of a body counts twice, and the
// items of a list not at all.
const maxDepth = 2500

// A parser keeps the first fault of a clause, and accepts nothing after it.
type parser struct {
	lexer
	token     token
	fault     string
	depth     int
	shape     []string
	variables map[string]string
}

func (p *parser) advance() token {
	t := p.token
	p.token = p.next()
	if p.variables != nil {
		if t.kind == Variable && p.variables[t.text] == "" {
			p.variables[t.text] = fmt.Sprint("V", len(p.variables)+1)
		}
		if t.kind == Variable {
			p.shape = append(p.shape, p.variables[t.text])
		} else {
			p.shape = append(p.shape, t.text)
		}
	}
	return t
}

func (p *parser) fail(why string) {
	if p.fault == "" {
		p.fault = why
	}
}

func (p *parser) expected(what string) {
	if p.token.kind == fault {
		p.fail(p.token.text)
	}
	if p.fault == "" {
		p.fail(fmt.Sprintf("%s was expected before %v", what, p.token))
	}
}

func (p *parser) accept(mark string) bool {
	found := p.fault == "" && p.token.is(mark)
	if found {
		p.advance()
	}
	return found
}

func (p *parser) expect(mark string) {
	if !p.accept(mark) {
		p.expected(`"` + mark + `"`)
	}
}

func (p *parser) clause() Clause {
	p.fault, p.shape = "", p.shape[:0]
	if p.clingo {
		p.variables = map[string]string{}
	}
	c := Clause{Line: p.token.line}
	c.Term = p.term(loosest)
	if p.token.kind != fullStop {
		p.expected("a full stop")
	}
	for p.token.kind != fullStop && p.token.kind != endOfText {
		// An open quote has swallowed the rest of its line, and with it the full stop.
		t := p.advance()
		if t.kind == fault && p.token.line > t.line {
			break
		}
	}
	c.Fault, c.Shape = p.fault, strings.Join(p.shape, " ")
	if p.token.kind == fullStop {
		p.advance()
	}
	return c
}

// An operator has a priority, and the highest that each operand may have.
type operator struct{ priority, left, right int }

const (
	loosest  = 1200
	argument = 999 // tighter than the comma
	relation = 700 // = and the comparisons
)

var infix, prefix = operatorTable()

func operatorTable() (infix, prefix map[string]operator) {
	infix, prefix = map[string]operator{}, map[string]operator{}
	for _, row := range []struct {
		priority     int
		fixity, list string
	}{
		{1200, "xfx", ":- --> =>"}, {1200, "fx", ":- ?-"},
		{1150, "fx", "dynamic discontiguous initialization meta_predicate multifile table"},
		{1100, "xfy", "; |"}, {1050, "xfy", "-> *->"}, {1000, "xfy", ","}, {900, "fy", `\+`},
		{700, "xfx", `= \= == \== @< @> @=< @>= =.. is =:= =\= < > =< >= =@= \=@= as #= #\= #< #> #=< #>=`},
		{600, "xfy", ":"}, {500, "yfx", `+ - /\ \/ xor`}, {400, "yfx", "* / // mod rem div << >>"},
		{200, "xfx", "**"}, {200, "xfy", "^"}, {200, "fy", `- + \`},
	} {
		o, table := operator{row.priority, row.priority - 1, row.priority - 1}, infix
		if row.fixity[0] == 'y' {
			o.left++
		}
		if strings.HasSuffix(row.fixity, "y") {
			o.right++
		}
		if row.fixity[0] == 'f' {
			table = prefix
		}
		for _, name := range strings.Fields(row.list) {
			table[name] = o
		}
	}
	return infix, prefix
}

func (p *parser) deepen() {
	p.depth++
	if p.depth > maxDepth {
		p.fail(fmt.Sprintf("it is nested more than %d deep", maxDepth))
	}
}

// term reads a term of at most some priority.
func (p *parser) term(most int) Term {
	depth := p.depth
	p.deepen()
	t, priority := p.operand(most)
	for p.fault == "" && (p.token.kind == Atom || most > argument && p.token.kind == punctuation) {
		o, found := infix[p.token.text]
		if !found || o.priority > most || priority > o.left {
			break
		}
		name := p.advance().text
		if name == "," && p.clingo && p.token.is(")") {
			break
		}
		p.deepen()
		t, priority = Term{Atom, name, []Term{t, p.term(o.right)}}, o.priority
	}
	p.depth = depth
	return t
}

func (p *parser) operand(most int) (t Term, priority int) {
	switch kind := p.token.kind; {
	case p.fault != "":
	case kind == Variable || kind == Number || kind == String:
		t = Term{Kind: kind, Text: p.advance().text}
	case kind == Atom:
		return p.afterName(p.advance(), most)
	case p.accept("("):
		t = Term{Kind: Atom, Text: "()"}
		if !p.clingo || !p.token.is(")") {
			t = p.term(loosest)
		}
		p.expect(")")
	case p.accept("["):
		t = p.list()
	case p.accept("{"):
		t = Term{Kind: Atom, Text: "{}"}
		if !p.token.is("}") {
			t.Args = []Term{p.term(loosest)}
		}
		p.expect("}")
	default:
		p.expected("a term")
	}
	return t, 0
}

func (p *parser) afterName(name token, most int) (t Term, priority int) {
	t = Term{Kind: Atom, Text: name.text}
	if !p.token.spaced && p.accept("(") {
		t.Args = p.arguments()
		p.expect(")")
		return t, 0
	}
	closes := p.token.kind == fullStop || p.token.kind == punctuation && strings.ContainsAny(p.token.text, ")]},|")
	if name.quoted || closes {
		return t, 0
	}
	if name.text == "-" && p.token.kind == Number && !p.token.spaced {
		digits := p.advance().text
		if digits != "0" {
			return Term{Kind: Number, Text: "-" + digits}, 0
		}
		return Term{Kind: Number, Text: "0"}, 0
	}
	o, isPrefix := prefix[name.text]
	_, infixFollows := infix[p.token.text]
	_, prefixFollows := prefix[p.token.text]
	if !isPrefix || p.token.kind == Atom && infixFollows && !prefixFollows {
		return t, 0
	}
	t.Args = []Term{p.term(min(o.right, most))}
	return t, min(o.priority, most)
}

func (p *parser) arguments() []Term {
	args := make([]Term, 0, 2)
	for more := true; more; more = p.accept(",") {
		args = append(args, p.term(argument))
	}
	return args
}

func (p *parser) list() Term {
	t := Term{Kind: Atom, Text: list}
	if !p.token.is("]") {
		t.Args = p.arguments()
	}
	if p.accept("|") {
		tail := p.term(argument)
		if tail.IsList() {
			t.Text, t.Args = tail.Text, append(t.Args, tail.Args...)
		} else {
			t.Text, t.Args = openList, append(t.Args, tail)
		}
	}
	p.expect("]")
	return t
}
