package problem

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/folk-synth/folk/grammar"
	"github.com/folk-synth/folk/logic"
)

// A preset is a grammar over a signature and some of its variables.
type preset func(sig *logic.Signature, variables ...string) *grammar.Grammar

// fragments holds the presets in which a variable occurs only alone, as a term,
// or under one quantifier over a nonterminal.
var fragments = map[string]preset{
	"first-order": grammar.FirstOrder,
	"universal":   grammar.Universal,
	"existential": grammar.Existential,
	"positive":    grammar.Positive,
	"conjunctive": grammar.Conjunctive,
	"prenex":      grammar.Prenex,
}

// names lists the keys of a table for a message.
func names[V any](table map[string]V) string {
	return strings.Join(slices.Sorted(maps.Keys(table)), ", ")
}

// sentences returns the grammar of a .fol file: [grammar.Sentences], or its
// variables in the rules of a fragment.
func sentences(sig *logic.Signature, s settings) (*grammar.Grammar, error) {
	all := grammar.Sentences(sig, s.variables)
	if all.Err() != nil || s.fragment == "" || s.fragment == "first-order" {
		return all, all.Err()
	}
	fragment := fragments[s.fragment]
	if fragment == nil {
		return nil, fmt.Errorf("unknown fragment %q; those of a .fol file are %s", s.fragment, names(fragments))
	}
	// A preset takes each name at one sort. So it gets a stand-in for each sort,
	// and a rule with a stand-in is repeated for the variables of that sort.
	variables := map[string][]*logic.Decl{}
	for _, rule := range all.Rules() {
		if rule.Right.Kind() == logic.KindForall {
			v := rule.Right.Decl()
			variables[v.Sort()] = append(variables[v.Sort()], v)
		}
	}
	extended, standIns := sig, []string{}
	for _, sort := range sig.Sorts() {
		if variables[sort] != nil {
			name := extended.FreshName("v" + sort)
			extended, standIns = extended.VariableOn(name, sort), append(standIns, name)
		}
	}
	var rules []grammar.Rule
	for _, rule := range fragment(extended, standIns...).Rules() {
		standIn := rule.Right.Decl()
		if standIn.Role() != logic.Variable {
			rules = append(rules, rule)
			continue
		}
		for _, v := range variables[standIn.Sort()] {
			rules = append(rules, grammar.Rule{Left: rule.Left, Right: withVariable(rule.Right, v)})
		}
	}
	g := grammar.FromRules(sig, rules...)
	return g, g.Err()
}

// withVariable replaces the variable that the root of e reads or binds.
func withVariable(e *logic.Expr, v *logic.Decl) *logic.Expr {
	switch e.Kind() {
	case logic.KindForall:
		return logic.Forall(v, e.Children()[0])
	case logic.KindExists:
		return logic.Exists(v, e.Children()[0])
	default:
		return logic.Apply(v)
	}
}
