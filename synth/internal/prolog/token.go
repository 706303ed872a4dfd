// Package prolog reads and writes the terms of Prolog, as SWI-Prolog has them, and
// the facts of answer-set programs, as clingo has them.
package prolog

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// A Kind is the kind of a token or a term.
type Kind uint8

// The kinds of term, and those that only a token has.
const (
	endOfText Kind = iota
	Atom           // with arguments, a compound term
	Variable
	Number
	String
	punctuation
	fullStop
	fault // its text is the message
)

type token struct {
	kind   Kind
	text   string // without quotes and escapes
	line   int
	spaced bool // something was skipped before it
	quoted bool
}

func (t token) is(mark string) bool { return t.kind == punctuation && t.text == mark }

func (t token) String() string {
	if t.kind == endOfText {
		return "the end"
	}
	return strconv.Quote(t.text)
}

type lexer struct {
	rest   string
	line   int
	clingo bool
}

func (l *lexer) take(bytes int) (text string) {
	text, l.rest = l.rest[:bytes], l.rest[bytes:]
	return text
}

func (l *lexer) takeWhile(belongs func(rune) bool) string {
	return l.take(len(l.rest) - len(strings.TrimLeftFunc(l.rest, belongs)))
}

func (l *lexer) next() token {
	before := l.rest
	closed := l.skip()
	skipped := before[:len(before)-len(l.rest)]
	l.line += strings.Count(skipped, "\n")
	t := token{line: l.line, spaced: skipped != "", quoted: strings.HasPrefix(l.rest, "'")}
	if closed {
		t.kind, t.text = l.scan()
	} else {
		t.kind, t.text, l.rest = fault, "a comment is never closed", ""
	}
	return t
}

// skip passes over spaces and comments. It stops at a comment that is never closed.
func (l *lexer) skip() bool {
	for {
		l.takeWhile(func(r rune) bool { return unicode.IsSpace(r) || r == '\uFEFF' })
		closer := "\n"
		switch {
		case strings.HasPrefix(l.rest, "/*"):
			closer = "*/"
		case l.clingo && strings.HasPrefix(l.rest, "%*"):
			closer = "*%"
		case !strings.HasPrefix(l.rest, "%"):
			return true
		}
		_, after, closed := strings.Cut(l.rest[len(closer):], closer)
		if !closed && closer != "\n" {
			return false
		}
		l.rest = after
	}
}

func isWordRune(r rune) bool {
	return r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r) || r >= utf8.RuneSelf && unicode.IsMark(r)
}

func isSymbolRune(r rune) bool { return strings.ContainsRune(`+-*/\^<>=~:.?@#&$`, r) }

func isDigit(r rune) bool { return '0' <= r && r <= '9' }

func startsVariable(r rune) bool { return r == '_' || unicode.IsUpper(r) || unicode.IsTitle(r) }

func (l *lexer) scan() (Kind, string) {
	first, width := utf8.DecodeRuneInString(l.rest)
	switch {
	case l.rest == "":
		return endOfText, ""
	case strings.ContainsRune("()[]{},|", first):
		return punctuation, l.take(1)
	case isDigit(first):
		return l.number()
	case startsVariable(first):
		return Variable, l.takeWhile(isWordRune)
	case isWordRune(first):
		return Atom, l.takeWhile(isWordRune)
	case first == '\'':
		return l.quoted(Atom)
	case first == '"':
		return l.quoted(String)
	case first == '.' && l.atFullStop():
		return fullStop, l.take(1)
	case isSymbolRune(first):
		return Atom, l.takeWhile(isSymbolRune)
	case first == '!' || first == ';':
		return Atom, l.take(1)
	}
	return fault, "the character " + strconv.Quote(l.take(width)) + " must be in quotes"
}

// atFullStop is more lenient than Prolog, which wants a space after one.
func (l *lexer) atFullStop() bool {
	next, _ := utf8.DecodeRuneInString(l.rest[1:])
	return !isSymbolRune(next) || l.clingo && next != '.' || strings.HasPrefix(l.rest, "./*")
}

// number returns the one spelling of a number's value.
func (l *lexer) number() (Kind, string) {
	if strings.HasPrefix(l.rest, "0'") {
		return l.characterCode()
	}
	start := l.rest
	l.takeWhile(isWordRune)
	if len(l.rest) > 1 && l.rest[0] == '.' && isDigit(rune(l.rest[1])) {
		l.take(1)
		l.takeWhile(isWordRune)
	}
	last := start[len(start)-len(l.rest)-1]
	if (last == 'e' || last == 'E') && !strings.HasPrefix(start, "0x") && strings.IndexAny(l.rest[:min(1, len(l.rest))], "+-") == 0 {
		l.take(1)
		l.takeWhile(isDigit)
	}
	text := start[:len(start)-len(l.rest)]
	if spelled, ok := spellNumber(text); ok {
		return Number, spelled
	}
	return fault, text + " is no number, and must be in quotes"
}

func spellNumber(text string) (string, bool) {
	if strings.TrimLeftFunc(text, isDigit) == "" {
		return text[min(len(text)-len(strings.TrimLeft(text, "0")), len(text)-1):], true
	}
	if n, err := strconv.ParseInt(text, 0, 64); err == nil {
		return strconv.FormatInt(n, 10), true
	}
	x, err := strconv.ParseFloat(text, 64)
	return FormatFloat(x), err == nil
}

func (l *lexer) characterCode() (Kind, string) {
	l.take(len("0'"))
	r, width := utf8.DecodeRuneInString(l.rest)
	switch {
	case l.rest == "" || r == '\n':
		return fault, "0' has no character"
	case strings.HasPrefix(l.rest, "''"):
		width = 2
	case r == '\\':
		r, width = unescape(l.rest)
	}
	l.take(width)
	return Number, strconv.Itoa(int(r))
}

// quoted reads to the closing quote, which must be on the same line: a stray quote
// then spoils one clause and not the rest of the file.
func (l *lexer) quoted(kind Kind) (Kind, string) {
	quote := l.take(1)
	var text strings.Builder
	for {
		text.WriteString(l.takeWhile(func(r rune) bool { return r != rune(quote[0]) && r != '\\' && r != '\n' }))
		switch {
		case l.rest == "" || l.rest[0] == '\n':
			return fault, "a quote is never closed"
		case strings.HasPrefix(l.rest, "\\\n"):
			l.take(2)
			l.line++
		case l.rest[0] == '\\':
			r, width := unescape(l.rest)
			l.take(width)
			text.WriteRune(r)
		case strings.HasPrefix(l.rest[1:], quote):
			text.WriteString(l.take(2)[:1])
		default:
			l.take(1)
			return kind, text.String()
		}
	}
}

// unescape reads the escape at the start of a text. A backslash that starts none
// stands for itself.
func unescape(text string) (r rune, width int) {
	const letters, meanings = "abfnrtves\\'\"`", "\a\b\f\n\r\t\v\x1b \\'\"`"
	if len(text) < 2 {
		return '\\', 1
	}
	if at := strings.IndexByte(letters, text[1]); at >= 0 {
		return rune(meanings[at]), 2
	}
	if text[1] == 'u' || text[1] == 'U' {
		if r, _, tail, err := strconv.UnquoteChar(text, 0); err == nil {
			return r, len(text) - len(tail)
		}
	}
	start, base, digits := 1, 8, "01234567"
	if text[1] == 'x' {
		start, base, digits = 2, 16, "0123456789abcdefABCDEF"
	}
	rest := strings.TrimLeft(text[start:], digits)
	code, err := strconv.ParseInt(text[start:len(text)-len(rest)], base, 32)
	if err != nil {
		return '\\', 1
	}
	return rune(code), len(text) - len(strings.TrimPrefix(rest, `\`))
}
