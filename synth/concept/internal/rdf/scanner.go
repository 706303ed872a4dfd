package rdf

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/folk-synth/folk/internal/textfile"
)

// A scanner reads the words of Turtle from a stream. It keeps the first fault
// and then acts as at the end, so that a parser need not check after each step.
type scanner struct {
	source    io.Reader // nil once it has ended
	buffer    []byte
	at        int   // the next byte in the buffer
	dropped   int64 // the bytes before the buffer
	line      int
	lineStart int64
	word      []byte // the last one read, without its escapes
	err       error
}

func (s *scanner) offset() int64 { return s.dropped + int64(s.at) }

func (s *scanner) fail(err error) {
	if s.err == nil {
		s.err = placed(err, s.line, int(s.offset()-s.lineStart)+1)
	}
	s.source, s.buffer, s.at = nil, nil, 0
}

// expected fails, and shows what stands in the place of what is wanted.
func (s *scanner) expected(what string) {
	const shown = 20
	s.peek(shown)
	found, _ := cutBefore(string(s.buffer[s.at:min(s.at+shown, len(s.buffer))]), "\r\n")
	if s.atEnd() {
		s.fail(fmt.Errorf("expected %s, found the end of the file", what))
	}
	s.fail(fmt.Errorf("expected %s, found %q", what, found))
}

// peek returns the byte so far ahead, or 0 past the end.
func (s *scanner) peek(ahead int) byte {
	if s.at+ahead < len(s.buffer) {
		return s.buffer[s.at+ahead]
	}
	return s.fill(ahead)
}

func (s *scanner) fill(ahead int) byte {
	const chunk = 64 << 10
	for s.at+ahead >= len(s.buffer) {
		if s.source == nil {
			return 0
		}
		if max(len(s.word), ahead) > maxToken {
			s.fail(errToken)
			return 0
		}
		s.dropped += int64(s.at)
		s.buffer, s.at = slices.Grow(append(s.buffer[:0], s.buffer[s.at:]...), chunk), 0
		n, err := s.source.Read(s.buffer[len(s.buffer):cap(s.buffer)])
		s.buffer = s.buffer[:len(s.buffer)+n]
		if errors.Is(err, io.EOF) {
			s.source = nil
		} else if err != nil {
			s.fail(err)
		}
	}
	return s.buffer[s.at+ahead]
}

func (s *scanner) atEnd() bool { return s.peek(0) == 0 && s.at >= len(s.buffer) }

// skip passes bytes that have been peeked at, unless a fault has dropped them.
func (s *scanner) skip(bytes int) { s.at = min(s.at+bytes, len(s.buffer)) }

func (s *scanner) accept(text string) bool {
	for i := range len(text) {
		if s.peek(i) != text[i] {
			return false
		}
	}
	s.skip(len(text))
	return true
}

// newline passes a line end of any system.
func (s *scanner) newline() {
	s.accept("\r")
	s.accept("\n")
	s.line, s.lineStart = s.line+1, s.offset()
}

// next passes space and comments, and returns the byte after them.
func (s *scanner) next() byte {
	for {
		switch c := s.peek(0); {
		case c == ' ' || c == '\t' || c == '\x1a': // DOS tools end a file with Ctrl-Z
			s.skip(1)
		case c == '\n' || c == '\r':
			s.newline()
		case c == '#':
			for ; c != '\n' && c != '\r' && c != 0; c = s.peek(0) {
				s.skip(1)
			}
		case c == 0xEF && s.accept("\uFEFF"), c == noBreakSpace[0] && s.accept(noBreakSpace):
		default:
			return c
		}
	}
}

// A byteSet holds the bytes that a kind of word is made of.
type byteSet [256]bool

func bytesWhere(belongs func(c byte) bool) *byteSet {
	var set byteSet
	for c := range set {
		set[c] = belongs(byte(c))
	}
	return &set
}

var (
	digitBytes  = bytesWhere(isDigit)
	iriBytes    = bytesWhere(func(c byte) bool { return c > ' ' && c != '<' && c != '>' && c != '\\' })
	stringBytes = bytesWhere(func(c byte) bool { return strings.IndexByte("\"'\\\r\n\x00", c) < 0 })
	nameBytes   = bytesWhere(func(c byte) bool { return isLetter(c) || isDigit(c) || c == '_' || c == '-' || isWide(c) })
	localBytes  = bytesWhere(func(c byte) bool { return nameBytes[c] || c == ':' || c == '%' })
)

// noBreakSpace comes with text that is copied from a web page, and counts as a space.
const noBreakSpace = "\u00A0"

// isWide reports whether a byte is part of a character beyond ASCII, and cannot start a space.
func isWide(c byte) bool { return c >= utf8.RuneSelf && c != noBreakSpace[0] }

// run adds to the word the bytes ahead that are in the set, and counts them.
func (s *scanner) run(set *byteSet) int {
	before := len(s.word)
	for set[s.peek(0)] {
		rest := s.buffer[s.at:]
		n := 1
		for n < len(rest) && set[rest[n]] {
			n++
		}
		s.take(n)
	}
	return len(s.word) - before
}

// take moves bytes that have been peeked at into the word.
func (s *scanner) take(bytes int) {
	start := s.at
	s.skip(bytes)
	s.word = append(s.word, s.buffer[start:s.at]...)
}

func (s *scanner) checkWord() {
	if !utf8.Valid(s.word) {
		s.fail(errors.New("the text is not UTF-8; " + textfile.LegacyAdvice))
	}
}

// name adds a prefix, label or local name to the word. It may hold dots, but
// one at its end closes the statement.
func (s *scanner) name(set *byteSet) {
	for {
		s.run(set)
		dots := 0
		for s.peek(dots) == '.' {
			dots++
		}
		c := s.peek(dots)
		switch {
		case c == noBreakSpace[0] && s.peek(dots+1) != noBreakSpace[1]:
			s.take(dots + 1)
		case dots > 0 && (set[c] || c == '\\'):
			s.take(dots)
		case c == '\\' && strings.IndexByte("_~.-!$&'()*+,;=/?#@%", s.peek(1)) >= 0:
			s.skip(1)
			s.take(1)
		default:
			s.checkWord()
			return
		}
	}
}

// bracketed reads an IRI in angle brackets as the word.
func (s *scanner) bracketed() {
	s.word = s.word[:0]
	if !s.accept("<") {
		s.expected("an IRI in angle brackets")
	}
	if s.peek(0) == '<' {
		s.fail(errors.New("quoted triples (RDF-star) are not supported"))
	}
	s.run(iriBytes)
	for s.peek(0) == '\\' {
		s.codePoint()
		s.run(iriBytes)
	}
	if !s.accept(">") {
		s.expected(`the ">" that ends an IRI`)
	}
	s.checkWord()
}

// quoted reads a string in any of the four kinds of quotes as the word.
func (s *scanner) quoted() {
	s.word = s.word[:0]
	closing := `"""`
	if s.peek(0) == '\'' {
		closing = `'''`
	}
	if !s.accept(closing) {
		closing = closing[:1]
		s.skip(1)
	}
	for s.run(stringBytes); !s.accept(closing) && s.err == nil; s.run(stringBytes) {
		switch c := s.peek(0); {
		case c == '\\':
			s.escape()
		case c == '"' || c == '\'':
			s.take(1)
		case c != 0 && len(closing) > 1:
			s.newline()
			s.word = append(s.word, '\n')
		default:
			s.expected("the quote that ends a string")
		}
	}
	s.checkWord()
}

func (s *scanner) escape() {
	which := strings.IndexByte(`tbnrf"'\`, s.peek(1))
	if which < 0 {
		s.codePoint()
		return
	}
	s.word = append(s.word, "\t\b\n\r\f\"'\\"[which])
	s.skip(2)
}

// codePoint reads \uXXXX or \UXXXXXXXX. Java's writers spell a character above
// U+FFFF as two halves, which are joined.
func (s *scanner) codePoint() {
	r := s.hexadecimal()
	if utf16.IsSurrogate(r) && s.peek(0) == '\\' {
		r = utf16.DecodeRune(r, s.hexadecimal())
	}
	if !utf8.ValidRune(r) {
		s.fail(fmt.Errorf("the escape U+%X is no character", uint32(r)))
	}
	s.word = utf8.AppendRune(s.word, r)
}

func (s *scanner) hexadecimal() rune {
	var digits []byte
	switch s.peek(1) {
	case 'u':
		digits = make([]byte, 4)
	case 'U':
		digits = make([]byte, 8)
	}
	for i := range digits {
		digits[i] = s.peek(2 + i)
	}
	code, err := strconv.ParseUint(string(digits), 16, 31)
	if err != nil {
		s.expected(`an escape such as \u00E9`)
	}
	s.skip(2 + len(digits))
	return rune(code)
}
