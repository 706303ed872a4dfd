package grammar

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/folk-synth/folk/internal/syntax"
	"github.com/folk-synth/folk/logic"
)

// Parse reads rules such as
//
//	S ::= S and S | not S | exists x. S | A
//	A ::= E(x, y) | x = y
//
// The first rule's left side is the start symbol. A variable that some rule
// binds needs no declaration. A fault in the text is a [*logic.ParseError].
func Parse(sig *logic.Signature, text string) (*Grammar, error) {
	rules, err := parseRules(sig, nil, text)
	if err != nil {
		return nil, err
	}
	g := FromRules(sig, rules...)
	if err := g.Err(); err != nil {
		return nil, err
	}
	return g, nil
}

// Extend returns the grammar with more rules, written as for [Parse]. They may
// use and extend its nonterminals.
func (g *Grammar) Extend(rules string) *Grammar {
	more, err := g.parseMore(rules)
	if err != nil {
		return &Grammar{err: err}
	}
	return g.withRules(slices.Concat(g.rules, more))
}

// Sketch returns the grammar of one expression whose holes are nonterminals of
// g, as in FirstOrder(sig, "x", "y").Sketch("forall x. E(s, x) -> S").
func (g *Grammar) Sketch(pattern string) *Grammar {
	if g.Err() != nil {
		return g
	}
	if _, fault := syntax.Parse(pattern); fault != nil {
		return &Grammar{err: parseError(fault)}
	}
	start := g.sig.Declare(g.nonterminals()...).FreshName("Sketch")
	for strings.Contains(pattern, start) {
		start += "_"
	}
	rule, err := g.parseMore(start + " ::=\n" + pattern)
	if err != nil {
		if fault := (*logic.ParseError)(nil); errors.As(err, &fault) {
			fault.Line = max(1, fault.Line-1)
		}
		return &Grammar{err: err}
	}
	return g.withRules(slices.Concat(rule, g.rules))
}

func (g *Grammar) nonterminals() []*logic.Decl {
	var lefts []*logic.Decl
	seen := map[string]bool{}
	for _, rule := range g.rules {
		if !seen[rule.Left.Name()] {
			seen[rule.Left.Name()], lefts = true, append(lefts, rule.Left)
		}
	}
	return lefts
}

func (g *Grammar) parseMore(text string) ([]Rule, error) {
	if err := g.Err(); err != nil {
		return nil, err
	}
	return parseRules(g.sig, g.nonterminals(), text)
}

func parseError(fault *syntax.Error) error {
	return &logic.ParseError{Line: fault.Line, Column: fault.Column, Message: fault.Message}
}

func parseRules(sig *logic.Signature, known []*logic.Decl, text string) ([]Rule, error) {
	if err := sig.Err(); err != nil {
		return nil, err
	}
	written, fault := syntax.ParseRules(text)
	if fault == nil {
		sig, fault = declareNames(sig.Declare(known...), written)
	}
	if fault != nil {
		return nil, parseError(fault)
	}
	rules := make([]Rule, len(written))
	for i, w := range written {
		right, err := logic.Parse(sig, w.RightText)
		if err != nil {
			if fault := (*logic.ParseError)(nil); errors.As(err, &fault) {
				if fault.Line == 1 {
					fault.Column += w.RightAt.Column - 1
				}
				fault.Line += w.RightAt.Line - 1
			}
			return nil, err
		}
		left := sig.Lookup(w.Left)
		if left.Sort() != right.Sort() {
			return nil, parseError(w.RightAt.Errorf("%v yields %s, but this alternative yields %s", left, plural(left.Sort()), plural(right.Sort())))
		}
		rules[i] = Rule{Left: left, Right: right}
	}
	return rules, nil
}

func plural(sort string) string {
	switch sort {
	case "":
		return "formulas"
	case logic.DefaultSort:
		return "terms"
	}
	return "terms of sort " + syntax.Quote(sort)
}

// A Builder collects rules one nonterminal at a time. It is not safe for
// concurrent use.
type Builder struct {
	sig    *logic.Signature
	text   strings.Builder
	lines  int
	places []place
	err    error
}

// A place is an alternative, with the number of lines of text before it.
type place struct {
	left, alternative string
	after             int
}

func (p place) wrap(err error) error {
	return fmt.Errorf("%s ::= %s: %w", syntax.Quote(p.left), p.alternative, err)
}

// New starts a grammar.
func New(sig *logic.Signature) *Builder { return &Builder{sig: sig} }

// Rule adds alternatives to a nonterminal. The first call names the start symbol.
func (b *Builder) Rule(nonterminal string, alternatives ...string) *Builder {
	if b == nil {
		return nil
	}
	for _, alternative := range alternatives {
		left := syntax.Quote(nonterminal) + " ::=\n"
		p := place{nonterminal, alternative, b.lines + strings.Count(left, "\n")}
		if _, fault := syntax.Parse(alternative); fault != nil && b.err == nil {
			b.err = p.wrap(parseError(fault))
		}
		b.text.WriteString(left + alternative + "\n")
		b.places, b.lines = append(b.places, p), p.after+strings.Count(alternative, "\n")+1
	}
	return b
}

// Build returns the grammar, or the first mistake with its rule.
func (b *Builder) Build() (*Grammar, error) {
	if b == nil {
		return nil, errors.New("the builder was not made by New")
	}
	if b.err != nil {
		return nil, b.err
	}
	g, err := Parse(b.sig, b.text.String())
	if fault := (*logic.ParseError)(nil); errors.As(err, &fault) {
		for _, p := range slices.Backward(b.places) {
			if p.after <= fault.Line {
				fault.Line = max(1, fault.Line-p.after)
				return nil, p.wrap(fault)
			}
		}
	}
	return g, err
}
