package structure

import (
	"context"
	"fmt"

	"github.com/folk-synth/folk/logic"
)

// A Truth is a value of strong Kleene logic.
type Truth int8

// The truth values. Undefined comes from a partial function or constant.
const (
	Undefined Truth = iota - 1
	False
	True
)

// String returns "true", "false" or "undefined".
func (t Truth) String() string {
	switch t {
	case True:
		return "true"
	case False:
		return "false"
	default:
		return "undefined"
	}
}

// MaxInterpretations is the most relations or functions that one second-order
// quantifier may range over in a structure, since each is tried in turn.
const MaxInterpretations = 1 << 20

// An Assignment gives free variables their elements, by name.
type Assignment map[string]string

// Truth evaluates a formula. The assignment may be nil for a sentence.
func (s *Structure) Truth(ctx context.Context, formula *logic.Expr, free Assignment) (Truth, error) {
	if formula.Err() == nil && formula.Sort() != "" {
		return Undefined, fmt.Errorf("%v is a term, not a formula", formula)
	}
	value, err := s.evalByName(ctx, formula, free)
	return Truth(value), err
}

// Value evaluates a term, and reports whether it is defined.
func (s *Structure) Value(ctx context.Context, term *logic.Expr, free Assignment) (element string, defined bool, err error) {
	if term.Err() == nil && term.Sort() == "" {
		return "", false, fmt.Errorf("%v is a formula, not a term", term)
	}
	value, err := s.evalByName(ctx, term, free)
	if value == undefined {
		return "", false, err
	}
	return s.domains[term.Sort()].names[value], true, nil
}

func (s *Structure) evalByName(ctx context.Context, e *logic.Expr, free Assignment) (int, error) {
	variables, err := walk(ctx, e, e.Free)
	if err != nil {
		return undefined, err
	}
	ev, err := NewEvaluatorContext(ctx, e, variables...)
	if err == nil {
		err = ev.enter(s)
	}
	if err != nil {
		return undefined, err
	}
	elements := make([]int, len(variables))
	for i, v := range variables {
		name, assigned := free[v.Name()]
		if !assigned {
			return undefined, fmt.Errorf("the free variable %v has no value", v)
		}
		var known bool
		if elements[i], known = s.Index(v.Sort(), name); !known {
			return undefined, fmt.Errorf("%v is assigned %q, which is outside its domain", v, name)
		}
	}
	return ev.Eval(ctx, s, elements...)
}
