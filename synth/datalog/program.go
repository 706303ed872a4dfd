// Package datalog holds Datalog programs: the fragment of the library's logic in
// which each relation of a block is defined by a set of rules.
//
// A [Program] is read with [Parse], prints as Soufflé reads it, is evaluated on a
// structure with [Program.Eval], and converts to and from definitions. Learn one
// with synth.Datalog.
//
// A signature's relations are the inputs, and its relation variables are what
// rules may define. Rules have no constants, negate inputs only, and are safe:
// each variable occurs in a positive literal of the body.
package datalog

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/folk-synth/folk/logic"
)

// Anonymous is a variable that is a new one wherever it occurs.
const Anonymous = "_"

// A Literal applies a relation to variables.
type Literal struct {
	Relation string
	Args     []string
	Negated  bool
}

// String writes the literal as Soufflé reads it.
func (l Literal) String() string {
	args := make([]string, len(l.Args))
	for i, v := range l.Args {
		args[i] = quote(v)
	}
	text := quote(l.Relation) + "(" + strings.Join(args, ", ") + ")"
	if l.Negated {
		return "!" + text
	}
	return text
}

func isNameRune(r rune) bool {
	return r == '_' || r == '?' || unicode.IsLetter(r) || unicode.IsDigit(r) || unicode.IsMark(r)
}

// quote writes a name that is no identifier as formulas do. Soufflé has no way to.
func quote(name string) string {
	if name != "" && !unicode.IsDigit(rune(name[0])) && strings.TrimLeftFunc(name, isNameRune) == "" {
		return name
	}
	return "'" + strings.ReplaceAll(name, "'", "''") + "'"
}

// A Rule derives its head wherever all of its body holds.
type Rule struct {
	Head Literal
	Body []Literal
}

// String writes the rule as Soufflé reads it.
func (r Rule) String() string {
	if len(r.Body) == 0 {
		return r.Head.String() + "."
	}
	body := make([]string, len(r.Body))
	for i, l := range r.Body {
		body[i] = l.String()
	}
	return r.Head.String() + " :- " + strings.Join(body, ", ") + "."
}

func cloneRules(rules []Rule) []Rule {
	rules = slices.Clone(rules)
	for i := range rules {
		r := &rules[i]
		r.Head.Args, r.Body = slices.Clone(r.Head.Args), slices.Clone(r.Body)
		for j := range r.Body {
			r.Body[j].Args = slices.Clone(r.Body[j].Args)
		}
	}
	return rules
}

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
	sorts, bound := map[string]string{}, map[string]bool{}
	for i, l := range append([]Literal{r.Head}, r.Body...) {
		d := sig.Lookup(l.Relation)
		switch {
		case d == nil || d.Sort() != "" || d.Role() == logic.Nonterminal:
			return fmt.Errorf("%s is no declared relation", quote(l.Relation))
		case d.Arity() != len(l.Args):
			return fmt.Errorf("%s has arity %d, not %d", quote(l.Relation), d.Arity(), len(l.Args))
		case i == 0 && d.Role() == logic.Relation:
			return fmt.Errorf("%s is an input, so no rule can define it", quote(l.Relation))
		case l.Negated && d.Role() != logic.Relation:
			return fmt.Errorf("%s is no input, so it cannot be negated", quote(l.Relation))
		}
		for c, sort := range d.Args() {
			v := l.Args[c]
			if v == Anonymous {
				continue
			}
			if other, seen := sorts[v]; seen && other != sort {
				return fmt.Errorf("%s is used at the sorts %s and %s", quote(v), quote(other), quote(sort))
			}
			sorts[v], bound[v] = sort, bound[v] || i > 0 && !l.Negated
		}
	}
	for i, l := range append([]Literal{r.Head}, r.Body...) {
		if at := slices.IndexFunc(l.Args, func(v string) bool { return !bound[v] }); at >= 0 && (i == 0 || l.Negated) {
			return fmt.Errorf("%s in %v is not bound by a positive literal of the body", quote(l.Args[at]), l)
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
