// Package souffle reads and writes the syntax of Soufflé: the rules that package
// datalog parses, and the whole .dl file of a fact folder.
package souffle

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/folk-synth/folk/internal/textfile"
)

// A Source is a text, with the name of its file if it has one.
type Source struct{ File, Text string }

// A Place is a byte offset in a source.
type Place struct {
	*Source
	Offset int
}

// An Error is a fault at a place.
type Error struct {
	Place
	Message string
}

func (e *Error) Error() string { return fmt.Sprintf("%v: %s", e.Place, e.Message) }

// String returns the file and the line.
func (p Place) String() string {
	line, _ := p.Position()
	return fmt.Sprintf("%s:%d", p.File, line)
}

// Errorf returns a fault at the place.
func (p Place) Errorf(format string, args ...any) *Error {
	return &Error{p, fmt.Sprintf(format, args...)}
}

// Position returns the line and the column, both from 1.
func (p Place) Position() (line, column int) { return textfile.Position(p.Text, p.Offset) }

// A Kind is the kind of a token or of a term.
type Kind int

// The kinds.
const (
	end       Kind = iota
	Name           // as a term, a variable
	Symbol         // a string
	Number         // a numeral, not yet checked
	Operator       // any punctuation; as a term, an operator or a functor with its arguments
	directive      // such as .decl
	fault          // its text is the message
)

const openComment = "this comment is never closed"

// directives start with a full stop, which elsewhere ends a rule.
var directives = strings.Fields(`.comp .decl .functor .include .init .input .lattice .limitsize .number_type .once
	.output .override .plan .pragma .printsize .symbol_type .type`)

type token struct {
	kind Kind
	text string // without quotes and escapes
	at   Place
	// spaced tells that something was skipped before it, and first that it starts a line.
	spaced, first bool
}

func (t token) is(operator string) bool { return t.kind == Operator && t.text == operator }

func (t token) String() string {
	if t.kind == end {
		return "the end"
	}
	return strconv.Quote(t.text)
}

// A lexer splits a source into tokens.
type lexer struct {
	source *Source
	rest   string
}

func newLexer(source *Source) *lexer { return &lexer{source, source.Text} }

func (l *lexer) place() Place { return Place{l.source, len(l.source.Text) - len(l.rest)} }

func (l *lexer) next() token {
	before := l.rest
	closed := l.skip()
	skipped := before[:len(before)-len(l.rest)]
	t := token{at: l.place(), spaced: skipped != ""}
	t.first = len(before) == len(l.source.Text) || strings.Count(skipped, "\n") > strings.Count(skipped, "\\\n")
	if closed {
		t.kind, t.text = l.scan()
	} else {
		t.kind, t.text, l.rest = fault, openComment, ""
	}
	return t
}

// skip passes over spaces and comments. It stops at a comment that is never closed.
func (l *lexer) skip() bool {
	for {
		l.rest = strings.TrimLeftFunc(l.rest, func(r rune) bool { return unicode.IsSpace(r) || r == '\uFEFF' })
		switch {
		case strings.HasPrefix(l.rest, "\\\n"):
			l.rest = l.rest[2:]
		case strings.HasPrefix(l.rest, "//"):
			_, l.rest, _ = strings.Cut(l.rest, "\n")
		case strings.HasPrefix(l.rest, "/*"):
			_, after, closed := strings.Cut(l.rest[2:], "*/")
			if !closed {
				return false
			}
			l.rest = after
		default:
			return true
		}
	}
}

func (l *lexer) take(bytes int) (text string) {
	text, l.rest = l.rest[:bytes], l.rest[bytes:]
	return text
}

func (l *lexer) scan() (Kind, string) {
	first, width := utf8.DecodeRuneInString(l.rest)
	switch {
	case l.rest == "":
		return end, ""
	case first == '"':
		return l.symbol()
	case first == '\'':
		return l.quotedName()
	case isDigit(l.rest, 0):
		return Number, l.take(numeralLength(l.rest))
	case isNameRune(first):
		return Name, l.take(len(l.rest) - len(strings.TrimLeftFunc(l.rest, isNameRune)))
	}
	if first == '.' {
		rest := strings.TrimLeftFunc(l.rest[1:], isNameRune)
		if word := l.rest[:len(l.rest)-len(rest)]; slices.Contains(directives, word) && !strings.HasPrefix(rest, "(") {
			return directive, l.take(len(word))
		}
	}
	for _, operator := range [...]string{":-", "!=", "<=", ">=", "<:", "==", "&&", "||"} {
		if strings.HasPrefix(l.rest, operator) {
			width = len(operator)
		}
	}
	return Operator, l.take(width)
}

func isNameRune(r rune) bool {
	return r == '_' || r == '?' || unicode.IsLetter(r) || unicode.IsDigit(r) || unicode.IsMark(r)
}

func isDigit(text string, at int) bool { return at < len(text) && '0' <= text[at] && text[at] <= '9' }

// numeralLength takes letters too, for 0x1F, 7u and 1e-3. A full stop belongs to
// the numeral only before a digit.
func numeralLength(text string) int {
	for at, r := range text {
		point := r == '.' && isDigit(text, at+1)
		sign := (r == '-' || r == '+') && strings.EqualFold(text[at-1:at], "e") && !strings.HasPrefix(text, "0x")
		if !isNameRune(r) && !point && !sign {
			return at
		}
	}
	return len(text)
}

// symbol reads a string. A backslash that starts no escape stands for itself.
func (l *lexer) symbol() (Kind, string) {
	var text []byte
	for rest := l.rest[1:]; rest != "" && rest[0] != '\n'; {
		if rest[0] == '"' {
			l.rest = rest[1:]
			return Symbol, string(text)
		}
		r, multibyte, tail, err := strconv.UnquoteChar(rest, '"')
		switch {
		case rest[0] != '\\' || err != nil:
			text, rest = append(text, rest[0]), rest[1:]
		case multibyte:
			text, rest = utf8.AppendRune(text, r), tail
		default:
			text, rest = append(text, byte(r)), tail
		}
	}
	return l.unclosed()
}

// quotedName reads a name in single quotes, which is this library's addition.
func (l *lexer) quotedName() (Kind, string) {
	var name strings.Builder
	for rest := l.rest; strings.HasPrefix(rest, "'"); {
		part, after, closed := strings.Cut(rest[1:], "'")
		if !closed {
			break
		}
		name.WriteString(part)
		if !strings.HasPrefix(after, "'") {
			l.rest = after
			return Name, name.String()
		}
		name.WriteByte('\'')
		rest = after
	}
	return l.unclosed()
}

// unclosed gives up the rest of the line, which may be one that #if leaves out.
func (l *lexer) unclosed() (Kind, string) {
	l.rest = strings.TrimLeftFunc(l.rest, func(r rune) bool { return r != '\n' })
	return fault, "this quote is never closed"
}
