package textfile

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// Spellings makes words that Unicode calls equivalent equal as strings, such as
// an é typed as one character and an e followed by an accent. The first
// spelling of a word wins, so text that is consistent comes out as it went in.
// The zero value is ready for use.
type Spellings struct {
	first map[string]string // by normal form
}

// Unify respells each word of the text as it was first seen.
func (s *Spellings) Unify(text string) string {
	if isASCII(text) {
		return text
	}
	inWord := func(r rune) bool { return unicode.IsLetter(r) || unicode.IsMark(r) }
	var unified strings.Builder
	for text != "" {
		rest := strings.TrimLeftFunc(text, inWord)
		unified.WriteString(s.word(text[:len(text)-len(rest)]))
		_, width := utf8.DecodeRuneInString(rest)
		unified.WriteString(rest[:width])
		text = rest[width:]
	}
	return unified.String()
}

func (s *Spellings) word(word string) string {
	key := norm.NFC.String(word)
	if isASCII(key) {
		return key
	}
	if s.first == nil {
		s.first = map[string]string{}
	}
	if s.first[key] == "" {
		s.first[key] = word
	}
	return s.first[key]
}

func isASCII(text string) bool {
	for i := range len(text) {
		if text[i] >= utf8.RuneSelf {
			return false
		}
	}
	return true
}
