package datalog

import (
	"errors"
	"fmt"
	"strings"

	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/souffle"
)

// Parse reads rules such as
//
//	path(x, y) :- edge(x, y), !blocked(y).  // a comment
//	path(x, z) :- path(x, y), path(y, z), x != z.
//	near(x, "home") :- distance(x, d), d <= 2.5.
//
// A name that is no identifier is written in single quotes, with a quote
// doubled. A fault in the text is a [*logic.ParseError].
func Parse(sig *logic.Signature, text string) (*Program, error) {
	if err := sig.Err(); err != nil {
		return nil, err
	}
	parsed, fault := souffle.ParseRules(text)
	if fault != nil {
		return nil, parseError(fault.Place, fault.Message)
	}
	program := &Program{sig: sig}
	for _, written := range parsed {
		r, err := ruleOf(written)
		if err == nil {
			err = check(sig, r)
		}
		if err != nil {
			return nil, parseError(written.At, err.Error())
		}
		program.rules = append(program.rules, r)
	}
	return program, nil
}

func parseError(at souffle.Place, message string) error {
	line, column := at.Position()
	return &logic.ParseError{Line: line, Column: column, Message: message}
}

func ruleOf(written souffle.Rule) (Rule, error) {
	head, err := literalOf(written.Head)
	r := Rule{Head: head}
	for i := 0; i < len(written.Body) && err == nil; i++ {
		var l Literal
		l, err = literalOf(written.Body[i])
		r.Body = append(r.Body, l)
	}
	return r, err
}

func literalOf(written souffle.Literal) (Literal, error) {
	l := Literal{Relation: written.Relation, Negated: written.Negated}
	if written.Comparison {
		l.Relation = mark + l.Relation
	}
	if written.Comparison && !l.IsComparison() {
		return l, errors.New(`rules have no "=": write one variable, or the constant, for both sides`)
	}
	for _, t := range written.Args {
		switch {
		case t.Kind == souffle.Operator:
			return l, errors.New("rules have no arithmetic and no functors")
		case t.Kind == souffle.Symbol:
			l.Args = append(l.Args, Constant(t.Text))
		case t.Kind == souffle.Number && !souffle.IsNumeral(t.Text):
			return l, fmt.Errorf("%s is no decimal number", t.Text)
		case t.Kind == souffle.Number:
			l.Args = append(l.Args, Number(t.Text))
		case strings.HasPrefix(t.Text, mark):
			return l, errors.New("a variable's name cannot start with NUL")
		default:
			l.Args = append(l.Args, t.Text)
		}
	}
	return l, nil
}
