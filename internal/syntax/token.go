// Package syntax reads expressions and grammar rules into untyped trees with
// positions. Packages logic and grammar give the names their meaning.
package syntax

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/folk-synth/folk/internal/textfile"
)

// A Position is a place in a text. Lines and columns count from 1, columns in
// characters.
type Position struct {
	Offset, Line, Column int
}

// An Error is a fault at a position.
type Error struct {
	Position
	Message string
}

func (e *Error) Error() string { return fmt.Sprintf("%d:%d: %s", e.Line, e.Column, e.Message) }

// Errorf returns an [Error] at p.
func (p Position) Errorf(format string, args ...any) *Error {
	return &Error{p, fmt.Sprintf(format, args...)}
}

// The kinds of token that are not spelled as themselves.
const (
	// Name is the kind of a token or node that is a name.
	Name = "name"
	end  = "the end"
)

var keywords = map[string]bool{
	"and": true, "or": true, "not": true, "forall": true, "exists": true,
	"true": true, "false": true, "ite": true, "let": true, "in": true,
}

// punctuation pairs each spelling with its kind, longest spellings first.
var punctuation = [][2]string{
	{"::=", "::="}, {"<->", "<->"}, {"->", "->"}, {"!=", "!="}, {">=", ">="},
	{"∧", "and"}, {"∨", "or"}, {"¬", "not"}, {"→", "->"}, {"↔", "<->"},
	{"∀", "forall"}, {"∃", "exists"}, {"≠", "!="}, {"≥", ">="},
	{"(", "("}, {")", ")"}, {",", ","}, {".", "."}, {":", ":"}, {";", ";"}, {"=", "="}, {"|", "|"},
}

type token struct {
	kind string
	name string
	at   Position
}

func (t token) String() string {
	switch t.kind {
	case Name:
		return "the name " + Quote(t.name)
	case end:
		return end
	}
	return `"` + t.kind + `"`
}

func isNameRune(r rune) bool { return r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r) }

// isWordRune also admits combining marks, which many scripts cannot do
// without. Quote still quotes them, for readers that take letters only.
func isWordRune(r rune) bool { return isNameRune(r) || unicode.IsMark(r) }

// Quote writes a name so that it reads back as that name. One that could drive a
// terminal is written as a Go string, with escapes.
func Quote(name string) string {
	if name != "" && !keywords[name] && !strings.ContainsFunc(name, func(r rune) bool { return !isNameRune(r) }) {
		return name
	}
	if strings.ContainsFunc(name, textfile.IsControl) || !utf8.ValidString(name) {
		return strconv.Quote(name)
	}
	return singleQuote(name)
}

func singleQuote(name string) string { return "'" + strings.ReplaceAll(name, "'", "''") + "'" }

// SingleQuoted respells in single quotes, with their control characters raw, the
// names that [Quote] wrote with escapes. Other programs read only that form.
func SingleQuoted(text string) string {
	var respelled strings.Builder
	for {
		at := strings.IndexAny(text, `'"`)
		if at < 0 {
			return respelled.String() + text
		}
		respelled.WriteString(text[:at])
		s := scanner{text: text[at:]}
		name, err := s.next()
		if err != nil {
			return respelled.String() + text[at:]
		}
		respelled.WriteString(singleQuote(name.name))
		text = s.rest()
	}
}

type scanner struct {
	text string
	at   Position
}

func (s *scanner) rest() string { return s.text[s.at.Offset:] }

func (s *scanner) skip(bytes int) {
	for _, r := range s.rest()[:bytes] {
		s.at.Column++
		if r == '\n' {
			s.at.Line, s.at.Column = s.at.Line+1, 1
		}
	}
	s.at.Offset += bytes
}

func (s *scanner) span(belongs func(rune) bool) string {
	rest := s.rest()
	run := rest[:len(rest)-len(strings.TrimLeftFunc(rest, belongs))]
	s.skip(len(run))
	return run
}

func (s *scanner) next() (token, *Error) {
	s.span(func(r rune) bool { return unicode.IsSpace(r) || r == '\uFEFF' })
	at := s.at
	if s.rest() == "" {
		return token{kind: end, at: at}, nil
	}
	word := s.span(isWordRune)
	if keywords[word] {
		return token{kind: word, at: at}, nil
	}
	if word != "" {
		return token{Name, word, at}, nil
	}
	if s.rest()[0] == '\'' {
		return s.quoted()
	}
	if s.rest()[0] == '"' {
		return s.escaped()
	}
	for _, p := range punctuation {
		if strings.HasPrefix(s.rest(), p[0]) {
			s.skip(len(p[0]))
			return token{kind: p[1], at: at}, nil
		}
	}
	r, _ := utf8.DecodeRuneInString(s.rest())
	return token{}, at.Errorf("unexpected character %q; write a name that holds it in single quotes", r)
}

func (s *scanner) escaped() (token, *Error) {
	at := s.at
	literal, err := strconv.QuotedPrefix(s.rest())
	if err != nil {
		return token{}, at.Errorf("this quote is not closed on its line, or holds an escape that Go does not have")
	}
	name, _ := strconv.Unquote(literal) // QuotedPrefix has checked it
	s.skip(len(literal))
	return token{Name, name, at}, nil
}

func (s *scanner) quoted() (token, *Error) {
	at := s.at
	var name strings.Builder
	for {
		part, _, closed := strings.Cut(s.rest()[1:], "'")
		if !closed {
			return token{}, at.Errorf("this quote is never closed")
		}
		name.WriteString(part)
		s.skip(len(part) + 2)
		if !strings.HasPrefix(s.rest(), "'") {
			return token{Name, name.String(), at}, nil
		}
		name.WriteByte('\'')
	}
}
