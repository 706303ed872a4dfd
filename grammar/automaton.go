package grammar

import (
	"errors"
	"fmt"
	"strconv"

	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/nta"
)

// Automaton returns the explicit automaton of section 5.1.2 of the paper. It
// accepts the [logic.Expr.Tree] of each expression that the grammar derives,
// well formed or not, at its [Grammar.Cost]. Its states are the nonterminals,
// and numbers in brackets for the inner parts of rules.
func (g *Grammar) Automaton() (*nta.Automaton, error) {
	if err := g.Err(); err != nil {
		return nil, err
	}
	nonterminals := g.normal().Nonterminals
	states := make([]string, len(nonterminals))
	for i, n := range nonterminals {
		states[i] = "[" + strconv.Itoa(i) + "]"
		if n.Name != "" {
			states[i] = logic.NewDecl(logic.Nonterminal, n.Name, nil, "").String()
		}
	}
	b := nta.NewBuilder().Final(states[0])
	for i, n := range nonterminals {
		for _, rule := range n.Rules {
			var children []string
			for _, child := range rule.Children {
				children = append(children, states[child])
			}
			b.WeightedTransition(rule.Cost, states[i], rule.Symbol.Name, children...)
		}
	}
	return b.Build()
}

// Letter tells what a symbol of [Grammar.Automaton] means. It returns an
// expression with that symbol at its root, whose children are of no account, or
// nil if the automaton has no such symbol.
func (g *Grammar) Letter(symbol logic.Symbol) *logic.Expr {
	if g.Err() != nil {
		return nil
	}
	if rules := g.normal().RulesFor(symbol); len(rules) > 0 {
		return rules[0].Op
	}
	return nil
}

// Decode is the inverse of [logic.Expr.Tree], for trees over the symbols of
// [Grammar.Automaton]. The grammar need not derive the tree.
func (g *Grammar) Decode(tree *logic.Tree) (*logic.Expr, error) {
	if err := g.Err(); err != nil {
		return nil, err
	}
	if tree == nil {
		return nil, errors.New("the tree is nil")
	}
	return g.decode(tree, map[*logic.Tree]*logic.Expr{})
}

func (g *Grammar) decode(tree *logic.Tree, known map[*logic.Tree]*logic.Expr) (*logic.Expr, error) {
	if e := known[tree]; e != nil {
		return e, nil
	}
	letter := g.Letter(tree.Symbol())
	if letter == nil {
		return nil, fmt.Errorf("the grammar has no symbol %q of arity %d", tree.Symbol().Name, tree.Symbol().Arity)
	}
	var children []*logic.Expr
	for _, child := range tree.Children() {
		e, err := g.decode(child, known)
		if err != nil {
			return nil, err
		}
		children = append(children, e)
	}
	e := letter.With(children...)
	if err := e.Err(); err != nil {
		return nil, err
	}
	known[tree] = e
	return e, nil
}
