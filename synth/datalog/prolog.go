package datalog

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/folk-synth/folk/synth/internal/prolog"
)

// Prolog writes the program as SWI-Prolog loads it: any directives, and then the
// rules, one a line. A relation that depends on itself is tabled, so that a query
// ends whatever the order of the literals.
//
// A constant whose name is a Prolog term, such as [a,b], is written as that term.
// A relation named with its arity, such as p/2, is written without it.
func (p *Program) Prolog() string {
	var lines []string
	direct := func(directive string, l Literal) {
		line := fmt.Sprintf(":- %s %s.", directive, prolog.Indicator(predicateName(l), len(l.Args)))
		if !slices.Contains(lines, line) {
			lines = append(lines, line)
		}
	}
	rules, defining := p.list(), map[string][]Rule{}
	for i, r := range rules {
		if name := r.Head.Relation; defining[name] != nil && rules[i-1].Head.Relation != name {
			direct("discontiguous", r.Head)
		}
		defining[r.Head.Relation] = append(defining[r.Head.Relation], r)
	}
	for _, r := range rules {
		if reaches(r, r.Head.Relation, defining, map[string]bool{}) {
			direct("table", r.Head)
		}
		for _, l := range r.Body {
			if !l.IsComparison() && !p.sig.Lookup(l.Relation).Interpreted() && defining[l.Relation] == nil {
				direct("dynamic", l) // a call then fails, and raises no error
			}
		}
	}
	for _, r := range rules {
		lines = append(lines, r.prolog())
	}
	return strings.Join(lines, "\n")
}

// reaches reports whether a rule's body depends on a relation.
func reaches(r Rule, relation string, defining map[string][]Rule, seen map[string]bool) bool {
	return slices.ContainsFunc(r.Body, func(l Literal) bool {
		if l.Relation == relation || seen[l.Relation] {
			return l.Relation == relation
		}
		seen[l.Relation] = true
		return slices.ContainsFunc(defining[l.Relation], func(next Rule) bool { return reaches(next, relation, defining, seen) })
	})
}

func predicateName(l Literal) string {
	return strings.TrimSuffix(l.Relation, fmt.Sprint("/", len(l.Args)))
}

var prologComparisons = map[string]string{NotEqual: `\==`, Less: "<", AtMost: "=<", Greater: ">", AtLeast: ">="}

func (r Rule) prolog() string {
	names := r.prologVariables()
	var goals []string
	for _, l := range append([]Literal{r.Head}, testsAfterBinders(r.Body)...) {
		args := make([]string, len(l.Args))
		for c, arg := range l.Args {
			args[c] = names[arg]
			if element, constant := Element(arg); constant {
				args[c] = prolog.QuoteElement(element)
			}
		}
		goal := prolog.QuoteAtom(predicateName(l))
		if l.IsComparison() {
			goal = strings.Join(args, " "+prologComparisons[l.Relation]+" ")
		} else if len(args) > 0 {
			goal += "(" + strings.Join(args, ", ") + ")"
		}
		if l.Negated {
			goal = `\+ ` + goal
		}
		goals = append(goals, goal)
	}
	if len(goals) == 1 {
		return goals[0] + "."
	}
	return goals[0] + " :- " + strings.Join(goals[1:], ", ") + "."
}

// prologVariables gives each variable a name of its own that starts with a capital,
// or _ if it occurs once, since Prolog warns of that.
func (r Rule) prologVariables() map[string]string {
	var args []string
	uses := map[string]int{}
	for _, l := range r.literals() {
		for _, arg := range l.Args {
			args = append(args, arg)
			uses[arg]++
		}
	}
	names, taken := map[string]string{}, map[string]bool{}
	for _, v := range args {
		switch _, constant := Element(v); {
		case constant || names[v] != "":
		case v == Anonymous || uses[v] == 1:
			names[v] = Anonymous
		default:
			name := capitalised(v)
			for taken[name] {
				name += "_"
			}
			names[v], taken[name] = name, true
		}
	}
	return names
}

func capitalised(name string) string {
	name = strings.Map(func(r rune) rune {
		if r < unicode.MaxASCII && (r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r)) {
			return r
		}
		return -1
	}, name)
	if name == "" || !unicode.IsLetter(rune(name[0])) {
		return "V" + name
	}
	return strings.ToUpper(name[:1]) + name[1:]
}

// testsAfterBinders moves each negation and comparison behind the first positive
// literal of each of its variables. Prolog takes goals in their order.
func testsAfterBinders(body []Literal) []Literal {
	boundAt := map[string]int{}
	for i, l := range slices.Backward(body) {
		for _, v := range l.Args {
			if _, constant := Element(v); l.binds() && !constant && v != Anonymous {
				boundAt[v] = i
			}
		}
	}
	behind := make([][]Literal, len(body))
	for i, l := range body {
		if l.binds() {
			behind[i] = append(behind[i], l)
		}
	}
	for i, l := range body {
		for _, v := range l.Args {
			i = max(i, boundAt[v])
		}
		if !l.binds() {
			behind[i] = append(behind[i], l)
		}
	}
	return slices.Concat(behind...)
}
