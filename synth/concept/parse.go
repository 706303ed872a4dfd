package concept

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/folk-synth/folk/internal/syntax"
	"github.com/folk-synth/folk/internal/textfile"
	"github.com/folk-synth/folk/logic"
)

// Parse reads a concept in the syntax that [Graph.Manchester] and
// [Graph.ManchesterIRIs] write, as a formula about x. A fault in the text is a
// [*logic.ParseError].
func (g *Graph) Parse(text string) (*logic.Expr, error) {
	if err := g.check(); err != nil {
		return nil, err
	}
	token := regexp.MustCompile(`<[^<>\s=][^<>\s\]]*>|"(?:[^"\\]|\\.)*"?|[<>]=?|[-+.:_\pL\pM\pN]+|\S`)
	variables := logic.NewSignature().Variable("x").Variable("y")
	p := &parser{graph: g, text: text, tokens: token.FindAllStringIndex(text, -1), words: map[string]string{}}
	for iri, word := range g.vocabulary.words {
		p.words[word], p.words[bracketed(iri)] = word, word
	}
	formula := p.union(scope{variables.Lookup("x"), variables.Lookup("y"), 0})
	if len(p.tokens) > 0 {
		p.expected("and, or, or the end")
	}
	if p.err != nil {
		return nil, p.err
	}
	return formula, nil
}

// A parser keeps the first fault, and has no tokens after it.
type parser struct {
	graph  *Graph
	words  map[string]string // by each spelling
	text   string
	tokens [][]int // the spans of those not yet read
	err    error
}

// A scope tells the variable that a concept is about, and the one for its successors.
type scope struct {
	about, next *logic.Decl
	depth       int
}

func (p *parser) peek() string {
	if len(p.tokens) == 0 {
		return ""
	}
	return p.text[p.tokens[0][0]:p.tokens[0][1]]
}

func (p *parser) skip() { p.tokens = p.tokens[min(1, len(p.tokens)):] }

func (p *parser) accept(token string) bool {
	found := p.peek() == token
	if found {
		p.skip()
	}
	return found
}

func (p *parser) expect(token string) {
	if !p.accept(token) {
		p.expected(strconv.Quote(token))
	}
}

func (p *parser) expected(what string) {
	offset, found := len(p.text), "the end"
	if len(p.tokens) > 0 {
		offset, found = p.tokens[0][0], strconv.Quote(p.peek())
	}
	if p.err == nil {
		line, column := textfile.Position(p.text, offset)
		p.err = &logic.ParseError{Line: line, Column: column, Message: fmt.Sprintf("expected %s, found %s", what, found)}
	}
	p.tokens = nil
}

func (p *parser) union(s scope) *logic.Expr {
	e := p.intersection(s)
	for p.accept("or") {
		e = logic.Or(e, p.intersection(s))
	}
	return e
}

func (p *parser) intersection(s scope) *logic.Expr {
	e := p.unary(s)
	for p.accept("and") {
		e = logic.And(e, p.unary(s))
	}
	return e
}

func (p *parser) unary(s scope) *logic.Expr {
	s.depth++
	switch {
	case s.depth > syntax.MaxDepth:
		p.expected(fmt.Sprintf("at most %d levels of nesting", syntax.MaxDepth))
		return nil
	case p.accept("not"):
		return logic.Not(p.unary(s))
	case p.accept("Thing") || p.accept("owl:Thing"):
		return logic.True()
	case p.accept("Nothing") || p.accept("owl:Nothing"):
		return logic.False()
	case p.accept("("):
		defer p.expect(")")
		return p.union(s)
	}
	word, known := p.words[p.peek()]
	if !known {
		p.expected("a class with members, or a property that is used in the graph")
		return nil
	}
	p.skip()
	return p.named(p.graph.vocabulary.iris[word], s)
}

// named reads what follows the name of a class or property.
func (p *parser) named(iri string, s scope) *logic.Expr {
	g := p.graph
	c, isClass := find(g.classes, iri)
	r, isRole := find(g.roles, iri)
	data, isProperty := find(g.properties, iri)
	atom := func(r relation) *logic.Expr { return logic.Apply(r.decl(), logic.Apply(s.about)) }
	guard := logic.Apply(g.roleRelation(r).decl(), logic.Apply(s.about), logic.Apply(s.next))
	filler := func() *logic.Expr { return p.unary(scope{s.next, s.about, s.depth}) }
	switch {
	case isProperty && p.accept("value"):
		return atom(g.testRelation(data, test{condition: "value " + p.literal()}))
	case (isProperty || isRole) && p.accept("some"):
		if !isRole || isProperty && strings.HasPrefix(p.peek(), "xsd:") {
			return atom(g.testRelation(data, test{condition: p.threshold(data)}))
		}
		return logic.Exists(s.next, logic.And(guard, filler()))
	case isRole && p.accept("only"):
		return logic.Forall(s.next, logic.Implies(guard, filler()))
	case isRole && p.accept("min"):
		least := p.count(1)
		return logic.AtLeast(least, s.next, logic.And(guard, filler()))
	case isRole && p.accept("max"):
		most := p.count(0)
		return logic.Not(logic.AtLeast(most+1, s.next, logic.And(guard, filler())))
	case isClass:
		return atom(g.classRelation(c))
	case isRole:
		p.expected("some, only, min or max")
	default:
		p.expected("some or value")
	}
	return nil
}

func (p *parser) count(least int) int {
	n, err := strconv.ParseUint(p.peek(), 10, 16)
	if err != nil || int(n) < least {
		p.expected(fmt.Sprintf("a whole number from %d to %d", least, math.MaxUint16))
	}
	p.skip()
	return int(n)
}

func (p *parser) literal() string {
	switch {
	case p.accept("true"):
		return "true"
	case p.accept("false"):
		return "false"
	}
	text, err := strconv.Unquote(p.peek())
	if err != nil {
		p.expected("true, false or a text in double quotes")
	}
	p.skip()
	return quote(text)
}

func (p *parser) threshold(data property) string {
	if len(data.numbers) == 0 || !strings.HasPrefix(p.peek(), "xsd:") {
		p.expected("a range such as xsd:decimal[>= 1.5], on a property with numbers")
	}
	p.skip()
	p.expect("[")
	order := p.peek()
	if orders[order] == nil {
		p.expected("<, <=, > or >=")
	}
	p.skip()
	bound, err := strconv.ParseFloat(p.peek(), 64)
	if err != nil || math.IsNaN(bound) || math.IsInf(bound, 0) {
		p.expected("a number")
	}
	p.skip()
	p.expect("]")
	return data.threshold(order, bound)
}
