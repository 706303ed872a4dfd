package concept

import (
	"fmt"
	"strings"
	"unicode"

	"github.com/folk-synth/folk/internal/textfile"
)

// A vocabulary gives each class and property the word that plain output shows:
// its short name, or its IRI in angle brackets if the short name could be misread.
// No word holds a space.
//
// A relation's name starts with its word, and what may follow a space keeps it
// apart from others: a test's condition, as in "age some xsd:decimal[>= 18]",
// or roleSuffix. So a formula alone tells its concept.
type vocabulary struct {
	words map[string]string // by IRI
	iris  map[string]string // by word
}

// roleSuffix marks a role whose IRI is also a class's.
const roleSuffix = " (role)"

// reserved holds the keywords of Manchester syntax and the formulas' variables.
var reserved = map[string]bool{
	"Thing": true, "Nothing": true, "not": true, "and": true, "or": true, "some": true, "only": true, "min": true, "max": true,
	"exactly": true, "value": true, "that": true, "inverse": true, "Self": true, "x": true, "y": true,
}

func newVocabulary(g *Graph) vocabulary {
	v := vocabulary{words: map[string]string{}, iris: map[string]string{}}
	for _, c := range g.classes {
		v.words[c.iri] = shortName(c.iri)
	}
	for _, r := range g.roles {
		v.words[r.iri] = shortName(r.iri)
	}
	for _, p := range g.properties {
		v.words[p.iri] = shortName(p.iri)
	}
	uses := map[string]int{}
	for _, short := range v.words {
		uses[short]++
	}
	for iri, word := range v.words {
		if uses[word] > 1 || reserved[word] || !isPlain(word) {
			word = bracketed(iri)
		}
		v.words[iri], v.iris[word] = word, iri
	}
	return v
}

// shortName returns what follows the namespace.
func shortName(iri string) string { return iri[strings.LastIndexAny(iri, "#/:")+1:] }

func isPlainRune(r rune) bool {
	return unicode.IsLetter(r) || unicode.IsDigit(r) || unicode.IsMark(r) || r == '_' || r == '-' || r == '.'
}

func isPlain(word string) bool { return word != "" && strings.TrimLeftFunc(word, isPlainRune) == "" }

func bracketed(iri string) string { return "<" + escapeIRI(iri) + ">" }

// escapeIRI writes as in Turtle the characters that no well-formed IRI has, and
// that would end a word or reach a terminal.
func escapeIRI(iri string) string {
	var escaped strings.Builder
	for _, r := range iri {
		if r == '<' || r == '>' || r == '\\' || unicode.IsSpace(r) || textfile.IsControl(r) {
			fmt.Fprintf(&escaped, `\u%04x`, r)
		} else {
			escaped.WriteRune(r)
		}
	}
	return escaped.String()
}
