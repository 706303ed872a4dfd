package concept

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/folk-synth/folk/logic"
)

// Manchester writes a solution in Manchester syntax with short names. A name
// that could be misread, as two IRIs end in it, say, is written in full. It is
// an error if the formula is no concept over the graph.
func (g *Graph) Manchester(concept *logic.Expr) (string, error) {
	return g.write(concept, func(word string) string { return word })
}

// ManchesterIRIs is [Graph.Manchester] with every name as an IRI in angle brackets.
func (g *Graph) ManchesterIRIs(concept *logic.Expr) (string, error) {
	return g.write(concept, func(word string) string { return bracketed(g.vocabulary.iris[word]) })
}

func (g *Graph) write(concept *logic.Expr, spell func(word string) string) (string, error) {
	if _, err := g.relationsOf(concept); err != nil {
		return "", err
	}
	w := writer{spell: spell}
	w.concept(concept, "x", bindsOr)
	if w.misfit {
		return "", errors.New("the formula is no concept about x")
	}
	return w.String(), nil
}

// Binding strengths, loosest first.
const (
	bindsOr = iota
	bindsAnd
	bindsUnary
)

type writer struct {
	strings.Builder
	spell  func(word string) string
	misfit bool // a part of the formula has no counterpart in a concept
}

// concept writes a formula about a variable, where the context needs at least
// the given strength.
func (w *writer) concept(e *logic.Expr, about string, needed int) {
	parts := e.Children()
	switch e.Kind() {
	case logic.KindTrue:
		w.WriteString("Thing")
	case logic.KindFalse:
		w.WriteString("Nothing")
	case logic.KindApply:
		w.misfit = w.misfit || !appliesTo(e, about)
		word, condition, isTest := strings.Cut(e.Decl().Name(), " ")
		w.WriteString(w.spell(word))
		if isTest {
			w.WriteString(" " + condition)
		}
	case logic.KindOr:
		w.chain(e, about, bindsOr, needed)
	case logic.KindAnd:
		w.chain(e, about, bindsAnd, needed)
	case logic.KindNot:
		if parts[0].Kind() == logic.KindAtLeast {
			w.restriction(parts[0], about, fmt.Sprint("max ", parts[0].Threshold()-1), logic.KindAnd)
			break
		}
		w.WriteString("not ")
		w.concept(parts[0], about, bindsUnary)
	case logic.KindExists:
		w.restriction(e, about, "some", logic.KindAnd)
	case logic.KindAtLeast:
		w.restriction(e, about, fmt.Sprint("min ", e.Threshold()), logic.KindAnd)
	case logic.KindForall:
		w.restriction(e, about, "only", logic.KindImplies)
	default:
		w.misfit = true
	}
}

// chain needs no parentheses around an operand of the same kind, as and and or
// are associative and the length is the same.
func (w *writer) chain(e *logic.Expr, about string, own, needed int) {
	if own < needed {
		w.WriteByte('(')
		defer w.WriteByte(')')
	}
	parts := e.Children()
	w.concept(parts[0], about, own)
	w.WriteString(" " + e.Kind().String() + " ")
	w.concept(parts[1], about, own)
}

// restriction writes a quantifier whose body joins a role to a concept.
func (w *writer) restriction(e *logic.Expr, about, keyword string, joint logic.Kind) {
	body, successor := e.Children()[0], e.Decl().Name()
	parts := body.Children()
	if body.Kind() != joint || successor == about || !appliesTo(parts[0], about, successor) {
		w.misfit = true
		return
	}
	word := strings.TrimSuffix(parts[0].Decl().Name(), roleSuffix)
	w.WriteString(w.spell(word) + " " + keyword + " ")
	w.concept(parts[1], successor, bindsUnary)
}

// appliesTo reports whether e is a relation of exactly these variables.
func appliesTo(e *logic.Expr, variables ...string) bool {
	return e.Decl().Role() == logic.Relation && slices.EqualFunc(e.Children(), variables, func(arg *logic.Expr, name string) bool {
		return arg.Kind() == logic.KindApply && arg.Decl().Role() == logic.Variable && arg.Decl().Name() == name
	})
}
