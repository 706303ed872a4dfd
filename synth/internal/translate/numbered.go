package translate

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/datalog"
	"github.com/folk-synth/folk/synth/internal/rules"
)

// A spelling is how a comparison of package datalog reads as a negated one of package rules.
type spelling struct {
	name    string
	negates rules.Comparison
	swapped bool
}

var spellings = []spelling{
	{datalog.NotEqual, rules.Equal, false},
	{datalog.AtLeast, rules.Less, false},
	{datalog.AtMost, rules.Less, true},
	{datalog.Greater, rules.AtMost, false},
	{datalog.Less, rules.AtMost, true},
}

// A numbering turns one rule into the engines' form.
type numbering struct {
	*Problem
	variables []string
	sortOf    []int // by variable
}

// numbered returns a rule in the engines' form, given the numbers of its
// relations, or why they have no way to say it.
func (p *Problem) numbered(r datalog.Rule, relations map[string]int) (rules.Rule, error) {
	n := &numbering{Problem: p}
	literals := append([]datalog.Literal{r.Head}, r.Body...)
	numbered := make([]rules.Literal, len(literals))
	// A comparison has the sort of its variables, so those come last.
	for _, comparisons := range []bool{false, true} {
		for i, l := range literals {
			var err error
			switch {
			case l.IsComparison() != comparisons:
			case comparisons:
				numbered[i], err = n.comparison(l)
			case l.Negated && slices.Contains(l.Args, datalog.Anonymous):
				err = errors.New("has _ under a negation: name the projection with a relation of its own")
			default:
				numbered[i], err = n.literal(relations[l.Relation], l.Negated, l.Args)
			}
			if err != nil {
				return rules.Rule{}, err
			}
		}
	}
	return rules.Rule{Head: numbered[0], Body: numbered[1:], Variables: len(n.variables)}, nil
}

func (n *numbering) literal(relation int, negated bool, args []string) (rules.Literal, error) {
	l := rules.Literal{Relation: relation, Negated: negated}
	for c, sort := range n.Relations[relation].Sorts {
		if name, isConstant := datalog.Element(args[c]); isConstant {
			element, known := n.facts.Index(n.sorts[sort], name)
			if !known {
				return l, fmt.Errorf("names %q, which is outside the domain of sort %q", name, n.sorts[sort])
			}
			l.Args = append(l.Args, n.Constant(sort, element))
			continue
		}
		v := slices.Index(n.variables, args[c])
		if v < 0 || args[c] == datalog.Anonymous {
			v, n.variables, n.sortOf = len(n.variables), append(n.variables, args[c]), append(n.sortOf, sort)
		}
		if n.sortOf[v] != sort {
			return l, errors.New("compares variables of different sorts")
		}
		l.Args = append(l.Args, v)
	}
	return l, nil
}

func (n *numbering) comparison(l datalog.Literal) (rules.Literal, error) {
	v := max(slices.Index(n.variables, l.Args[0]), slices.Index(n.variables, l.Args[1]))
	if v < 0 || l.Negated {
		return rules.Literal{}, errors.New("has a comparison that is negated or has no variable")
	}
	s := spellings[slices.IndexFunc(spellings, func(s spelling) bool { return s.name == l.Relation })]
	relation := slices.IndexFunc(n.Relations, func(r rules.Relation) bool { return r.Compares == s.negates && r.Sorts[0] == n.sortOf[v] })
	if relation < 0 {
		return rules.Literal{}, fmt.Errorf("orders the sort %q, which Numbers does not name", n.sorts[n.sortOf[v]])
	}
	if s.swapped {
		return n.literal(relation, true, []string{l.Args[1], l.Args[0]})
	}
	return n.literal(relation, true, l.Args)
}

// inventedIn lists the relations that a program defines or reads and the problem
// does not declare. There are none unless the problem invents relations.
func (p *Problem) inventedIn(program *datalog.Program) (invented []*logic.Decl) {
	for _, r := range program.Rules() {
		for _, l := range append(r.Body, r.Head) {
			decl := program.Signature().Lookup(l.Relation)
			if _, declared := p.numbers[l.Relation]; p.Invents && !declared && decl != nil && !decl.Interpreted() && !slices.Contains(invented, decl) {
				invented = append(invented, decl)
			}
		}
	}
	return invented
}

// allows reports whether a program that fits the signature is in the problem's language.
func (p *Problem) allows(program *datalog.Program) bool {
	relations, taken := maps.Clone(p.numbers), map[int]bool{}
	for _, decl := range p.inventedIn(program) {
		r := p.invented + slices.IndexFunc(p.Relations[p.invented:], func(r rules.Relation) bool { return slices.Equal(r.Sorts, p.sortsOf(decl)) })
		if r < p.invented || taken[r] {
			return false
		}
		relations[decl.Name()], taken[r] = r, true
	}
	var learned rules.Program
	for _, r := range program.Rules() {
		numbered, err := p.numbered(r, relations)
		if err != nil {
			return false
		}
		learned = append(learned, numbered)
	}
	return p.Allows(learned)
}
