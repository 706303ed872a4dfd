package syntax

import "strings"

// MaxDepth bounds the height of a parsed tree, so that the functions that walk
// it cannot exhaust the stack.
const MaxDepth = 10_000

// A Node is an expression as written.
type Node struct {
	Kind     string   // [Name], or the operator's ASCII spelling
	Name     string   // or the digits of a counting quantifier
	Binders  []Binder // one for a quantifier, one per definition for let
	Children []*Node
	At       Position // of the operator or name
	height   int
}

// A Binder introduces a name.
type Binder struct {
	Name, Sort string // Sort is empty if not written
	Params     []Binder
	At         Position
}

// A Rule is one alternative of a nonterminal.
type Rule struct {
	Left      string
	LeftAt    Position
	Right     *Node
	RightText string
	RightAt   Position
}

// After the first error a parser sees only the end of the text, so its methods
// unwind without checking.
type parser struct {
	scanner
	token token
	depth int
	err   *Error
}

func newParser(text string) *parser {
	p := &parser{scanner: scanner{text, Position{Line: 1, Column: 1}}}
	p.advance()
	return p
}

// Parse reads one expression.
func Parse(text string) (*Node, *Error) {
	p := newParser(text)
	n := p.expression()
	p.expect(end)
	return n, p.err
}

// ParseRules reads rules of the form "N ::= a | b". They need no separator,
// since no expression continues with a name.
func ParseRules(text string) ([]Rule, *Error) {
	p := newParser(text)
	var rules []Rule
	for p.token.kind != end {
		leftAt := p.token.at
		left := p.name()
		p.expect("::=")
		for more := true; more; more = p.take("|") {
			from := p.token.at
			right := p.expression()
			if p.err != nil {
				return nil, p.err
			}
			rules = append(rules, Rule{left, leftAt, right, text[from.Offset:p.token.at.Offset], from})
		}
	}
	return rules, p.err
}

func (p *parser) fail(err *Error) {
	if p.err == nil {
		p.err = err
	}
	p.token.kind = end
}

func (p *parser) advance() {
	if p.err != nil {
		return
	}
	var err *Error
	if p.token, err = p.next(); err != nil {
		p.fail(err)
	}
}

func (p *parser) take(kind string) bool {
	if p.token.kind != kind {
		return false
	}
	p.advance()
	return true
}

func (p *parser) expect(kind string) {
	if !p.take(kind) {
		p.fail(p.token.at.Errorf("expected %v, found %v", token{kind: kind}, p.token))
	}
}

func (p *parser) name() string {
	t := p.token
	if !p.take(Name) {
		p.fail(t.at.Errorf("expected a name, found %v", t))
	}
	return t.name
}

func (p *parser) digits() string {
	t := p.token
	if !p.take(Name) || strings.Trim(t.name, "0123456789") != "" {
		p.fail(t.at.Errorf("expected a number, found %v", t))
	}
	return t.name
}

func (p *parser) tooDeep(at Position) {
	p.fail(at.Errorf("the expression is nested more than %d levels deep", MaxDepth))
}

func (p *parser) node(t token, children ...*Node) *Node {
	n := &Node{Kind: t.kind, Name: t.name, Children: children, At: t.at}
	for _, child := range children {
		n.height = max(n.height, child.height+1)
	}
	if n.height > MaxDepth {
		p.tooDeep(t.at)
	}
	return n
}

// nested guards each recursion of the parser.
func (p *parser) nested(parse func() *Node) *Node {
	p.depth++
	if p.depth > MaxDepth {
		p.tooDeep(p.token.at)
	}
	n := parse()
	p.depth--
	return n
}

func (p *parser) expression() *Node {
	return p.nested(func() *Node { return p.leftGrouped("<->", p.implication) })
}

func (p *parser) leftGrouped(operator string, operand func() *Node) *Node {
	n := operand()
	for t := p.token; p.take(operator); t = p.token {
		n = p.node(t, n, operand())
	}
	return n
}

func (p *parser) implication() *Node {
	n := p.leftGrouped("or", func() *Node { return p.leftGrouped("and", p.unary) })
	if t := p.token; p.take("->") {
		return p.node(t, n, p.nested(p.implication))
	}
	return n
}

func (p *parser) unary() *Node {
	t := p.token
	switch {
	case p.take("not"):
		return p.node(t, p.nested(p.unary))
	case p.take("forall"), p.take("exists"):
		if t.kind == "exists" && p.take(">=") {
			t.kind, t.name = "exists>=", p.digits()
		}
		binder := p.binder()
		p.expect(".")
		n := p.node(t, p.expression())
		n.Binders = []Binder{binder}
		return n
	case p.take("let"):
		return p.let(t)
	}
	left := p.primary()
	t = p.token
	switch {
	case p.take("="):
		return p.node(t, left, p.primary())
	case p.take("!="):
		return p.node(token{kind: "not", at: t.at}, p.node(token{kind: "=", at: t.at}, left, p.primary()))
	}
	return left
}

func (p *parser) binder() Binder {
	b := Binder{At: p.token.at}
	b.Name = p.name()
	if p.take(":") {
		b.Sort = p.name()
	}
	return b
}

func (p *parser) let(t token) *Node {
	var heads []Binder
	var bodies []*Node
	for more := true; more; more = p.take(";") {
		head := Binder{At: p.token.at}
		head.Name = p.name()
		p.list(func() { head.Params = append(head.Params, p.binder()) })
		p.expect("=")
		heads, bodies = append(heads, head), append(bodies, p.expression())
	}
	p.expect("in")
	n := p.node(t, append(bodies, p.expression())...)
	n.Binders = heads
	return n
}

// list reads an optional list in parentheses.
func (p *parser) list(item func()) {
	if p.take("(") && !p.take(")") {
		for more := true; more; more = p.take(",") {
			item()
		}
		p.expect(")")
	}
}

func (p *parser) primary() *Node {
	t := p.token
	switch {
	case p.take("("):
		n := p.expression()
		p.expect(")")
		return n
	case p.take("true"), p.take("false"):
		return p.node(t)
	case p.take("ite"), p.take(Name):
		var args []*Node
		p.list(func() { args = append(args, p.expression()) })
		return p.node(t, args...)
	}
	p.fail(t.at.Errorf("expected a formula or a term, found %v", t))
	return p.node(t)
}
