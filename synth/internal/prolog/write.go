package prolog

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/folk-synth/folk/internal/textfile"
)

// String writes the term without spaces, as Prolog reads it. Equal terms have the
// same text.
func (t Term) String() string {
	if t.Kind == Atom && len(t.Args) == 0 {
		return QuoteAtom(t.Text)
	}
	if t.Kind == Number || t.Kind == Variable {
		return t.Text
	}
	var b strings.Builder
	t.write(&b)
	return b.String()
}

func (t Term) write(b *strings.Builder) {
	items := func(open string, terms []Term, closer string) {
		b.WriteString(open)
		for i, item := range terms {
			if i > 0 {
				b.WriteByte(',')
			}
			item.write(b)
		}
		b.WriteString(closer)
	}
	switch {
	case t.Kind == String:
		b.WriteString(quote(t.Text, '"'))
	case len(t.Args) == 0:
		b.WriteString(t.String())
	case t.Text == list:
		items("[", t.Args, "]")
	case t.IsList():
		items("[", t.Args[:len(t.Args)-1], "|")
		items("", t.Args[len(t.Args)-1:], "]")
	case t.Is(",", 2):
		items("(", t.Items(), ")")
	case t.isPair():
		items("", t.Args[:1], t.Text)
		t.Args[1].write(b)
	default:
		items(QuoteAtom(t.Text)+"(", t.Args, ")")
	}
}

// isPair reports whether the term is like a-1, and reads back without spaces or brackets.
func (t Term) isPair() bool {
	o, found := infix[t.Text]
	if !found || len(t.Args) != 2 || o.priority >= relation || !isSymbolRune(rune(t.Text[0])) {
		return false
	}
	for _, arg := range t.Args {
		_, isInfix := infix[arg.Text]
		_, isPrefix := prefix[arg.Text]
		if len(arg.Args) > 0 || isInfix || isPrefix || strings.HasPrefix(arg.Text, "-") {
			return false
		}
	}
	return true
}

// QuoteAtom writes a name, in quotes unless it is a word that starts in lower case.
func QuoteAtom(name string) string {
	first, _ := utf8.DecodeRuneInString(name)
	if name == list || unicode.IsLetter(first) && !startsVariable(first) && strings.TrimLeftFunc(name, isWordRune) == "" {
		return name
	}
	return quote(name, '\'')
}

func quote(text string, mark rune) string {
	var b strings.Builder
	b.WriteRune(mark)
	for _, r := range text {
		switch {
		case r == mark || r == '\\':
			b.WriteString(`\` + string(r))
		case textfile.IsControl(r):
			fmt.Fprintf(&b, `\x%X\`, r)
		default:
			b.WriteRune(r)
		}
	}
	b.WriteRune(mark)
	return b.String()
}

// QuoteElement writes the name of an element: as it is if it is the text of a ground
// term, and otherwise as an atom.
func QuoteElement(name string) string {
	for c := range Clauses(name + " .") {
		if c.Fault == "" && c.Term.Ground() && c.Term.String() == name {
			return name
		}
	}
	return QuoteAtom(name)
}

// Indicator writes name/arity, with the name in brackets if it is an operator.
func Indicator(name string, arity int) string {
	_, isInfix := infix[name]
	_, isPrefix := prefix[name]
	if isInfix || isPrefix {
		return fmt.Sprintf("(%s)/%d", QuoteAtom(name), arity)
	}
	return fmt.Sprintf("%s/%d", QuoteAtom(name), arity)
}

// FormatFloat writes a floating-point number, which Prolog tells from an integer by its point.
func FormatFloat(x float64) string {
	text := strconv.FormatFloat(x, 'f', -1, 64)
	if !strings.Contains(text, ".") {
		text += ".0"
	}
	return text
}
