// Package datalog holds Datalog programs: the fragment of the library's logic in
// which each relation of a block is defined by a set of rules.
//
// A [Program] is read with [Parse], prints as Soufflé reads it, is evaluated on a
// structure with [Program.Eval] or an [Evaluator], and converts to and from
// definitions. Learn one with synth.Datalog.
//
// A signature's relations are the inputs, and its relation variables are what
// rules may define. Rules may name elements, compare them, and negate inputs. Each
// variable occurs in the head or in a positive literal of the body, except
// [Anonymous] under a negation, which says that no row matches.
package datalog

import (
	"errors"
	"fmt"
	"strings"

	"github.com/folk-synth/folk/internal/numeral"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/souffle"
)

// A Program is a list of rules over a signature. It is immutable. A nil or zero
// Program has no rules.
type Program struct {
	sig   *logic.Signature
	rules []Rule
}

// New returns the program of some rules, or the first mistake in them.
func New(sig *logic.Signature, rules ...Rule) (*Program, error) {
	if err := sig.Err(); err != nil {
		return nil, err
	}
	for _, r := range rules {
		if err := check(sig, r); err != nil {
			return nil, fmt.Errorf("%v %w", r, err)
		}
	}
	return &Program{sig, cloneRules(rules)}, nil
}

func check(sig *logic.Signature, r Rule) error {
	sorts := map[string]string{} // of the variables
	bound := map[string]bool{}
	for i, l := range r.literals() {
		if i > 0 && l.IsComparison() {
			continue
		}
		if err := checkAtom(sig, l, i == 0); err != nil {
			return err
		}
		for c, sort := range sig.Lookup(l.Relation).Args() {
			v := l.Args[c]
			if _, constant := Element(v); constant || v == Anonymous {
				continue
			}
			if other, seen := sorts[v]; seen && other != sort {
				return fmt.Errorf("%s is used at the sorts %s and %s", argumentString(v), souffle.QuoteName(other), souffle.QuoteName(sort))
			}
			sorts[v], bound[v] = sort, bound[v] || l.binds()
		}
	}
	for _, l := range r.Body {
		for _, v := range l.Args {
			_, constant := Element(v)
			if !constant && !bound[v] && (v != Anonymous || l.IsComparison()) {
				return fmt.Errorf("%s in %v is not bound by a positive literal of the body", argumentString(v), l)
			}
		}
		if l.IsComparison() {
			if err := checkComparison(l, sorts); err != nil {
				return err
			}
		}
	}
	return nil
}

func checkAtom(sig *logic.Signature, l Literal, isHead bool) error {
	d, name := sig.Lookup(l.Relation), souffle.QuoteName(l.Relation)
	switch {
	case l.IsComparison():
		return errors.New("a comparison cannot be a head")
	case d == nil || d.Sort() != "" || d.Role() == logic.Nonterminal:
		return fmt.Errorf("%s is no declared relation", name)
	case d.Arity() != len(l.Args):
		return fmt.Errorf("%s has arity %d, not %d", name, d.Arity(), len(l.Args))
	case isHead && d.Role() == logic.Relation:
		return fmt.Errorf("%s is an input, so no rule can define it", name)
	case l.Negated && d.Role() != logic.Relation:
		return fmt.Errorf("%s is no input, so it cannot be negated", name)
	}
	return nil
}

func checkComparison(l Literal, sorts map[string]string) error {
	if len(l.Args) != 2 {
		return fmt.Errorf("a comparison has 2 arguments, not %d", len(l.Args))
	}
	left, right := sorts[l.Args[0]], sorts[l.Args[1]]
	switch {
	case l.Negated:
		return errors.New("a comparison cannot be negated")
	case left == "" && right == "":
		return fmt.Errorf("%v compares no variable", l)
	case l.Relation == NotEqual && left != "" && right != "" && left != right:
		return fmt.Errorf("%v compares the sorts %s and %s", l, souffle.QuoteName(left), souffle.QuoteName(right))
	}
	for _, arg := range l.Args {
		element, constant := Element(arg)
		if _, numeric := numeral.Parse(element); constant && !numeric && l.Relation != NotEqual {
			return fmt.Errorf("%s in %v is no number", argumentString(arg), l)
		}
	}
	return nil
}

// Signature returns the signature that the rules were checked against.
func (p *Program) Signature() *logic.Signature {
	if p == nil {
		return nil
	}
	return p.sig
}

// Rules lists the rules.
func (p *Program) Rules() []Rule { return cloneRules(p.list()) }

func (p *Program) list() []Rule {
	if p == nil {
		return nil
	}
	return p.rules
}

// Size returns the number of literals, heads included.
func (p *Program) Size() int {
	size := 0
	for _, r := range p.list() {
		size += 1 + len(r.Body)
	}
	return size
}

// String writes the rules, one a line, as [Parse] and Soufflé read them.
func (p *Program) String() string {
	lines := make([]string, len(p.list()))
	for i, r := range p.list() {
		lines[i] = r.String()
	}
	return strings.Join(lines, "\n")
}

var errUnbuilt = errors.New("the program is nil or was not made by New or Parse")
