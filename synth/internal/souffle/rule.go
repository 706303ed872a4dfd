package souffle

import (
	"slices"
	"strings"
)

// A Term is a variable, a constant, or an operator applied to terms.
type Term struct {
	Kind Kind
	Text string
	Args []Term
}

// A Literal is an atom or a comparison.
type Literal struct {
	Relation            string // or the comparison's operator
	Args                []Term
	Comparison, Negated bool
}

// A Rule has one head and a conjunction for its body.
type Rule struct {
	Head Literal
	Body []Literal
	At   Place
}

// ParseRules reads a text that has only rules.
func ParseRules(text string) ([]Rule, *Error) {
	p := newParser(newLexer(&Source{Text: text}).next)
	var rules []Rule
	for p.token.kind != end && p.err == nil {
		rules = append(rules, p.rules()...)
	}
	return rules, p.err
}

// A parser keeps the first fault, and accepts nothing after it.
type parser struct {
	next  func() token
	token token
	err   *Error
	nodes int // of the term being read
}

func newParser(next func() token) *parser { return &parser{next: next, token: next()} }

func (p *parser) fail(err *Error) {
	if p.err == nil {
		p.err = err
	}
}

func (p *parser) expected(what string) {
	if p.token.kind == fault {
		p.fail(p.token.at.Errorf("%s", p.token.text))
	}
	p.fail(p.token.at.Errorf("expected %s, found %v", what, p.token))
}

func (p *parser) advance() (text string) {
	text, p.token = p.token.text, p.next()
	return text
}

func (p *parser) at(operators ...string) bool {
	return p.err == nil && p.token.kind == Operator && slices.Contains(operators, p.token.text)
}

func (p *parser) accept(operator string) bool {
	found := p.at(operator)
	if found {
		p.advance()
	}
	return found
}

func (p *parser) expect(operator string) {
	if !p.accept(operator) {
		p.expected(`"` + operator + `"`)
	}
}

func (p *parser) name(what string) string {
	if p.token.kind != Name || p.err != nil {
		p.expected(what)
		return ""
	}
	return p.advance()
}

// list reads items, with commas between them, up to a closing parenthesis.
func (p *parser) list(item func()) {
	if p.accept(")") {
		return
	}
	for more := true; more; more = p.accept(",") {
		item()
	}
	if !p.accept(")") {
		p.expected(`"," or ")"`)
	}
}

// maxRules bounds what the heads and alternatives of one clause multiply into.
const maxRules = 256

// rules reads up to a full stop. There is a rule for each head, and for each
// alternative of the body.
func (p *parser) rules() (rules []Rule) {
	at, next := p.token.at, `":-" or "."`
	var heads []Literal
	for more := true; more; more = p.accept(",") {
		if p.token.kind == Symbol { // see QuoteRelation
			p.token.kind = Name
		}
		head := Literal{Relation: p.name("a relation")}
		p.expect("(")
		p.list(func() { head.Args = append(head.Args, p.term()) })
		heads = append(heads, head)
	}
	bodies := [][]Literal{nil}
	if p.accept(":-") {
		bodies, next = nil, `"," or "."`
		for more := true; more; more = p.accept(";") {
			bodies = append(bodies, p.conjunction())
		}
	}
	if len(heads)*len(bodies) > maxRules {
		p.fail(at.Errorf("found more than %d rules in one", maxRules))
	}
	if !p.accept(".") {
		p.expected(next)
		return nil
	}
	for _, head := range heads {
		for _, body := range bodies {
			rules = append(rules, Rule{head, body, at})
		}
	}
	return rules
}

func (p *parser) conjunction() (body []Literal) {
	for more := true; more; more = p.accept(",") {
		body = append(body, p.literal())
	}
	return body
}

func (p *parser) literal() Literal {
	negated := p.accept("!")
	left := p.term()
	if p.at("=", "!=", "<", "<=", ">", ">=") {
		operator := p.advance()
		return Literal{Relation: operator, Args: []Term{left, p.term()}, Comparison: true, Negated: negated}
	}
	if left.Kind != Operator || isArithmetic(left) {
		p.expected(`"(" or a comparison`)
	}
	return Literal{Relation: strings.TrimPrefix(left.Text, functor), Args: left.Args, Negated: negated}
}

// functor starts the text of a term that applies a name, and not an operator.
const functor = "@"

// isArithmetic reports whether a term applies one of + - * / % ^.
func isArithmetic(t Term) bool { return t.Kind == Operator && !strings.HasPrefix(t.Text, functor) }

// maxNodes bounds a term, and with it the depth of everything that walks one.
const maxNodes = 10_000

func (p *parser) term() Term {
	p.nodes = 0
	return p.operation(0)
}

// binary lists the operators that group to the left, loosest first.
var binary = [][]string{{"+", "-"}, {"*", "/", "%"}}

func (p *parser) operation(level int) Term {
	if level == len(binary) {
		return p.factor()
	}
	t := p.operation(level + 1)
	for p.at(binary[level]...) {
		operator := p.advance()
		t = Term{Operator, operator, []Term{t, p.operation(level + 1)}}
	}
	return t
}

func (p *parser) factor() Term {
	p.nodes++
	if p.nodes > maxNodes {
		p.fail(p.token.at.Errorf("found a term of more than %d parts", maxNodes))
	}
	if p.accept("-") {
		t := p.factor()
		if t.Kind == Number && !strings.HasPrefix(t.Text, "-") {
			return Term{Kind: Number, Text: "-" + t.Text}
		}
		return Term{Operator, "-", []Term{{Kind: Number, Text: "0"}, t}}
	}
	t := p.primary()
	if p.accept("^") {
		return Term{Operator, "^", []Term{t, p.factor()}}
	}
	return t
}

func (p *parser) primary() Term {
	if p.accept("(") {
		t := p.operation(0)
		p.expect(")")
		return t
	}
	t := Term{Kind: p.token.kind}
	if p.err != nil || t.Kind != Name && t.Kind != Symbol && t.Kind != Number {
		p.expected("a variable or a constant")
		return Term{}
	}
	t.Text = p.advance()
	if t.Kind != Number && p.accept("(") {
		t.Kind, t.Text = Operator, functor+t.Text
		p.list(func() { t.Args = append(t.Args, p.operation(0)) })
	}
	return t
}
