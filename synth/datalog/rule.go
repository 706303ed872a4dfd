package datalog

import (
	"slices"
	"strings"

	"github.com/folk-synth/folk/synth/internal/souffle"
)

// Anonymous is a variable that is a new one wherever it occurs.
const Anonymous = "_"

// Any text is a legal name, so what is no name starts with a character that no
// text file holds.
const (
	mark       = "\x00"
	symbolMark = mark + `"`
	numberMark = mark + "#"
)

// The comparisons, each a [Literal.Relation] with two arguments. NotEqual holds of
// elements with different names. The orders read names as decimal numbers, and
// hold of no others.
const (
	NotEqual = mark + "!="
	Less     = mark + "<"
	AtMost   = mark + "<="
	Greater  = mark + ">"
	AtLeast  = mark + ">="
)

// Constant returns the argument that names an element. It prints as "text".
func Constant(element string) string { return symbolMark + element }

// Number is [Constant] for a column of numbers. It prints without quotes, so the
// element's name must be a decimal numeral.
func Number(element string) string { return numberMark + element }

// Element returns the element that an argument names, or false for a variable.
func Element(arg string) (element string, constant bool) {
	if strings.HasPrefix(arg, symbolMark) || strings.HasPrefix(arg, numberMark) {
		return arg[len(symbolMark):], true
	}
	return "", false
}

// A Literal applies a relation or a comparison to arguments. An argument is the
// name of a variable, or comes from [Constant] or [Number].
type Literal struct {
	Relation string
	Args     []string
	Negated  bool
}

// IsComparison reports whether the literal's relation is [NotEqual] or an order.
func (l Literal) IsComparison() bool {
	return slices.Contains([]string{NotEqual, Less, AtMost, Greater, AtLeast}, l.Relation)
}

// binds reports whether the literal, in a body, gives its variables their values.
func (l Literal) binds() bool { return !l.Negated && !l.IsComparison() }

// String writes the literal as Soufflé reads it.
func (l Literal) String() string {
	args := make([]string, len(l.Args))
	for i, arg := range l.Args {
		args[i] = argumentString(arg)
	}
	text := souffle.QuoteRelation(l.Relation) + "(" + strings.Join(args, ", ") + ")"
	if l.IsComparison() {
		text = strings.Join(args, " "+l.Relation[len(mark):]+" ")
	}
	if l.Negated {
		return "!" + text
	}
	return text
}

func argumentString(arg string) string {
	element, constant := Element(arg)
	switch {
	case !constant:
		return souffle.QuoteName(arg)
	case arg == Number(element) && souffle.IsNumeral(element):
		return element
	}
	return souffle.QuoteSymbol(element)
}

// A Rule derives its head wherever all of its body holds. Without a body it is a
// fact. A variable of the head that the body does not bind ranges over its sort.
type Rule struct {
	Head Literal
	Body []Literal
}

func (r Rule) literals() []Literal { return append([]Literal{r.Head}, r.Body...) }

// String writes the rule as Soufflé reads it. A variable whose name Soufflé
// reserves, such as count, gets an underscore.
func (r Rule) String() string {
	r = r.withoutReservedWords()
	if len(r.Body) == 0 {
		return r.Head.String() + "."
	}
	body := make([]string, len(r.Body))
	for i, l := range r.Body {
		body[i] = l.String()
	}
	return r.Head.String() + " :- " + strings.Join(body, ", ") + "."
}

func (r Rule) withoutReservedWords() Rule {
	taken := map[string]bool{}
	for _, l := range r.literals() {
		for _, arg := range l.Args {
			taken[arg] = true
		}
	}
	r = r.clone()
	for _, l := range r.literals() {
		for c, arg := range l.Args {
			for souffle.IsReserved(arg) && taken[l.Args[c]] {
				l.Args[c] += "_"
			}
		}
	}
	return r
}

func (r Rule) clone() Rule {
	r.Head.Args, r.Body = slices.Clone(r.Head.Args), slices.Clone(r.Body)
	for i := range r.Body {
		r.Body[i].Args = slices.Clone(r.Body[i].Args)
	}
	return r
}

func cloneRules(rules []Rule) []Rule {
	rules = slices.Clone(rules)
	for i, r := range rules {
		rules[i] = r.clone()
	}
	return rules
}
