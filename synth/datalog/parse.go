package datalog

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/folk-synth/folk/internal/textfile"
	"github.com/folk-synth/folk/logic"
)

// Parse reads rules such as
//
//	path(x, y) :- edge(x, y), !blocked(y).  // a comment
//	path(x, z) :- path(x, y), path(y, z).
//
// A name that is no identifier is written in single quotes, with a quote
// doubled. A fault in the text is a [*logic.ParseError].
func Parse(sig *logic.Signature, text string) (*Program, error) {
	if err := sig.Err(); err != nil {
		return nil, err
	}
	p, program := &parser{text: text, rest: text}, &Program{sig: sig}
	for p.skip(); p.rest != "" && p.err == nil; p.skip() {
		start := p.rest
		r := p.rule()
		if err := check(sig, r); err != nil {
			p.rest = start
			p.failf("%v", err)
		}
		program.rules = append(program.rules, r)
	}
	if p.err != nil {
		return nil, p.err
	}
	return program, nil
}

// A parser keeps the first fault, and accepts nothing after it.
type parser struct {
	text, rest string
	err        error
}

func (p *parser) failf(format string, args ...any) {
	if p.err == nil {
		line, column := textfile.Position(p.text, len(p.text)-len(p.rest))
		p.err = &logic.ParseError{Line: line, Column: column, Message: fmt.Sprintf(format, args...)}
	}
}

func (p *parser) expected(what string) {
	if r, _ := utf8.DecodeRuneInString(p.rest); p.rest != "" {
		p.failf("expected %s, found %q", what, r)
	}
	p.failf("expected %s, found the end", what)
}

// skip passes over spaces and comments.
func (p *parser) skip() {
	for {
		p.rest = strings.TrimLeftFunc(p.rest, func(r rune) bool { return unicode.IsSpace(r) || r == '\uFEFF' })
		switch {
		case strings.HasPrefix(p.rest, "//"):
			_, p.rest, _ = strings.Cut(p.rest, "\n")
		case strings.HasPrefix(p.rest, "/*"):
			_, after, closed := strings.Cut(p.rest[2:], "*/")
			if !closed {
				p.failf("this comment is never closed")
			}
			p.rest = after
		default:
			return
		}
	}
}

func (p *parser) accept(token string) (found bool) {
	p.skip()
	p.rest, found = strings.CutPrefix(p.rest, token)
	return found && p.err == nil
}

func (p *parser) rule() Rule {
	r, next := Rule{Head: p.atom()}, `":-" or "."`
	for more := p.accept(":-"); more; more = p.accept(",") {
		negated := p.accept("!")
		l := p.atom()
		l.Negated, next = negated, `"," or "."`
		r.Body = append(r.Body, l)
	}
	if !p.accept(".") {
		p.expected(next)
	}
	return r
}

func (p *parser) atom() Literal {
	l := Literal{Relation: p.name("a relation")}
	if !p.accept("(") {
		p.expected(`"("`)
	}
	if p.accept(")") {
		return l
	}
	for more := true; more; more = p.accept(",") {
		l.Args = append(l.Args, p.name("a variable (rules have no constants)"))
	}
	if !p.accept(")") {
		p.expected(`"," or ")"`)
	}
	return l
}

func (p *parser) name(what string) string {
	if p.accept("'") {
		var name strings.Builder
		for {
			part, rest, closed := strings.Cut(p.rest, "'")
			if !closed {
				p.failf("this quote is never closed")
			}
			name.WriteString(part)
			if p.rest, closed = strings.CutPrefix(rest, "'"); !closed {
				return name.String()
			}
			name.WriteByte('\'')
		}
	}
	rest := strings.TrimLeftFunc(p.rest, isNameRune)
	name := p.rest[:len(p.rest)-len(rest)]
	if quote(name) != name {
		p.expected(what)
	}
	p.rest = rest
	return name
}
