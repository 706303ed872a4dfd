package nta

import (
	"fmt"

	"github.com/folk-synth/folk/internal/syntax"
	"github.com/folk-synth/folk/internal/treeauto"
	"github.com/folk-synth/folk/logic"
)

// ParseGrammar returns the automaton of a regular tree grammar such as
//
//	T ::= x | 1 | plus(T, T) | ite(B, T, T)
//	B ::= less(T, T) | not B | B and B
//
// A name with rules is a nonterminal, and the first is the start symbol. Any other
// name is a symbol; one that is a keyword or has other characters than letters,
// digits and _ goes in single quotes. The operators of formulas stand for the
// symbols not, and, or, ->, <->, =, true, false and ite. Patterns may nest, and
// every symbol costs 1. A fault in the text is a [*logic.ParseError].
func ParseGrammar(text string) (*Automaton, error) {
	rules, fault := syntax.ParseRules(text)
	if fault == nil && len(rules) == 0 {
		fault = syntax.Position{Line: 1, Column: 1}.Errorf("the grammar has no rule")
	}
	r := grammarReader{alternatives: map[string][]*syntax.Node{}, parts: map[*syntax.Node]string{}}
	var nonterminals []string
	for _, rule := range rules {
		if r.alternatives[rule.Left] == nil {
			nonterminals = append(nonterminals, rule.Left)
		}
		r.alternatives[rule.Left] = append(r.alternatives[rule.Left], rule.Right)
	}
	for i := 0; i < len(nonterminals) && fault == nil; i++ {
		fault = r.define(nonterminals[i])
	}
	if fault != nil {
		return nil, &logic.ParseError{Line: fault.Line, Column: fault.Column, Message: fault.Message}
	}
	return r.builder.Final(nonterminals[0]).Build()
}

type grammarReader struct {
	builder      Builder
	alternatives map[string][]*syntax.Node
	parts        map[*syntax.Node]string // the states of nested patterns
}

func (r *grammarReader) isNonterminal(n *syntax.Node) bool {
	return n.Kind == syntax.Name && len(n.Children) == 0 && r.alternatives[n.Name] != nil
}

// define adds the alternatives of a nonterminal, and of those that it has as alternatives.
func (r *grammarReader) define(target string) *syntax.Error {
	seen := map[string]bool{target: true}
	for queue := []string{target}; len(queue) > 0; queue = queue[1:] {
		for _, pattern := range r.alternatives[queue[0]] {
			if !r.isNonterminal(pattern) {
				if fault := r.transition(target, pattern); fault != nil {
					return fault
				}
			} else if !seen[pattern.Name] {
				seen[pattern.Name], queue = true, append(queue, pattern.Name)
			}
		}
	}
	return nil
}

func (r *grammarReader) transition(target string, pattern *syntax.Node) *syntax.Error {
	symbol := pattern.Name
	switch {
	case len(pattern.Binders) > 0:
		return pattern.At.Errorf("%q binds a variable, which a tree grammar cannot; write it as a symbol in single quotes", pattern.Kind)
	case pattern.Kind != syntax.Name:
		symbol = pattern.Kind
	case r.alternatives[symbol] != nil:
		return pattern.At.Errorf("the nonterminal %s takes no arguments", syntax.Quote(symbol))
	}
	if err := treeauto.CheckSymbol(logic.Symbol{Name: symbol, Arity: len(pattern.Children)}); err != nil {
		return pattern.At.Errorf("%v", err)
	}
	children := make([]string, len(pattern.Children))
	for i, child := range pattern.Children {
		var fault *syntax.Error
		children[i], fault = r.state(child)
		if fault != nil {
			return fault
		}
	}
	r.builder.Transition(target, symbol, children...)
	return nil
}

// state returns the state that derives a pattern.
func (r *grammarReader) state(pattern *syntax.Node) (string, *syntax.Error) {
	if r.isNonterminal(pattern) {
		return pattern.Name, nil
	}
	if name, ok := r.parts[pattern]; ok {
		return name, nil
	}
	name := fmt.Sprint("q", len(r.parts))
	for r.alternatives[name] != nil {
		name += "_"
	}
	r.parts[pattern] = name
	return name, r.transition(name, pattern)
}
