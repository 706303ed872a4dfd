// Package grammar holds regular tree grammars, which say what a learner may
// return.
//
// Take a preset such as [FirstOrder], read rules with [Parse], or collect them
// with [New]. An alternative is any expression with nonterminals at its leaves,
// so a grammar can be as narrow as a sketch with holes; see [Grammar.Sketch].
// Trees that are open or otherwise ill formed are never solutions, and a
// grammar need not exclude them.
package grammar

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/folk-synth/folk/internal/rtg"
	"github.com/folk-synth/folk/logic"
)

// MaxWeight is the largest weight of a symbol or rule.
const MaxWeight = 1000

// A Rule is one alternative of a nonterminal.
type Rule struct {
	Left   *logic.Decl // has the role [logic.Nonterminal]
	Right  *logic.Expr
	Weight int // added to the weights of the symbols on the right
}

// A Grammar is a set of formulas or terms, each with a cost. The cost is the
// size unless weights are given.
//
// It is immutable. The first mistake in a preset or a chain of methods is kept,
// and reported by [Grammar.Err] and by whatever uses the grammar.
type Grammar struct {
	sig     *logic.Signature
	rules   []Rule
	weights map[string]int
	byRule  bool // only rules have weights
	normal  func() *rtg.Grammar
	err     error
}

// FromRules returns the grammar of rules built as expressions. The first rule's
// left side is the start symbol.
func FromRules(sig *logic.Signature, rules ...Rule) *Grammar {
	if err := sig.Err(); err != nil {
		return &Grammar{err: err}
	}
	if len(rules) == 0 {
		return &Grammar{err: errors.New("the grammar has no rules")}
	}
	names := declarations{sig: sig, byName: map[string]*logic.Decl{}, manySorted: map[string]bool{}}
	for i, rule := range rules {
		if err := names.addRule(rule); err != nil {
			return &Grammar{err: fmt.Errorf("rule %d: %w", i+1, err)}
		}
	}
	sig = sig.Declare(slices.DeleteFunc(names.variables, func(d *logic.Decl) bool { return names.manySorted[d.Name()] })...)
	return (&Grammar{sig: sig, rules: slices.Clone(rules), err: sig.Err()}).finish()
}

func (g *Grammar) finish() *Grammar {
	g.normal = sync.OnceValue(func() *rtg.Grammar {
		productions := make([]rtg.Production, len(g.rules))
		for i, rule := range g.rules {
			productions[i] = rtg.Production(rule)
		}
		return rtg.New(productions, g.Weight)
	})
	return g
}

// declarations checks that each name of a grammar means one thing. Only a
// variable may have several sorts.
type declarations struct {
	sig        *logic.Signature
	byName     map[string]*logic.Decl
	variables  []*logic.Decl // those that sig lacks
	manySorted map[string]bool
}

func (n *declarations) addRule(rule Rule) error {
	left := logic.Apply(rule.Left)
	switch {
	case left.Err() != nil || !rtg.IsHole(left):
		return errors.New("the left side is no nonterminal")
	case rule.Right.Err() != nil:
		return rule.Right.Err()
	case rule.Right.Sort() != left.Sort():
		return fmt.Errorf("%v and its alternative %v differ in sort", left, rule.Right)
	case rule.Weight < 0 || rule.Weight > MaxWeight:
		return fmt.Errorf("the weight must be from 0 to %d", MaxWeight)
	}
	return errors.Join(n.add(rule.Left), n.addAll(rule.Right))
}

func (n *declarations) addAll(e *logic.Expr) error {
	names := []*logic.Decl{e.Decl()}
	for _, d := range e.Definitions() {
		names = append(append(names, d.Name), d.Params...)
	}
	for _, d := range names {
		if err := n.add(d); err != nil {
			return err
		}
	}
	for _, child := range e.Children() {
		if err := n.addAll(child); err != nil {
			return err
		}
	}
	return nil
}

func (n *declarations) add(d *logic.Decl) error {
	if d == nil {
		return nil
	}
	old := n.sig.Lookup(d.Name())
	if old == nil {
		old = n.byName[d.Name()]
	}
	switch {
	case d.Sort() != "" && !n.sig.HasSort(d.Sort()):
		return fmt.Errorf("%v has the unknown sort %q", d, d.Sort())
	case old == nil && d.Interpreted():
		return fmt.Errorf("unknown symbol %v", d)
	case old == nil:
		n.byName[d.Name()] = d
		if d.Role() != logic.Nonterminal {
			n.variables = append(n.variables, d)
		}
	case old.Equal(d):
	case old.Role() == logic.Variable && d.Role() == logic.Variable:
		n.manySorted[d.Name()] = true
	default:
		return fmt.Errorf("%v has two meanings", d)
	}
	return nil
}

// Err returns the first mistake made in building the grammar.
func (g *Grammar) Err() error {
	if g == nil || g.err == nil && g.sig == nil {
		return errors.New("the grammar is nil or was not made by package grammar")
	}
	return g.err
}

var zeroGrammar Grammar

// orZero lets the methods treat nil as the zero value.
func (g *Grammar) orZero() *Grammar {
	if g == nil {
		return &zeroGrammar
	}
	return g
}

// Signature returns the signature, extended by the variables that the rules
// bind. A name that they bind at several sorts is left out.
func (g *Grammar) Signature() *logic.Signature { return g.orZero().sig }

// Rules lists the rules. The first one's left side is the start symbol.
func (g *Grammar) Rules() []Rule { return slices.Clone(g.orZero().rules) }

// Contains reports whether the grammar derives e.
func (g *Grammar) Contains(e *logic.Expr) bool {
	_, derived := g.Cost(e)
	return derived
}

// Cost returns the weight of the cheapest derivation of e, if there is one.
func (g *Grammar) Cost(e *logic.Expr) (cost int, derived bool) {
	if g.Err() != nil || e.Err() != nil {
		return 0, false
	}
	cost = g.normal().Cost(e)
	if cost == rtg.Infinite {
		return 0, false
	}
	return cost, true
}

// Weigh returns the grammar in which a symbol costs weight instead of 1. The
// symbol is a declared name or an operator as it is written: "E", "or", "=",
// "exists", "exists>=". A let costs its weight once per definition.
func (g *Grammar) Weigh(symbol string, weight int) *Grammar {
	if g.Err() != nil {
		return g
	}
	isOperator := false
	for kind := logic.KindEqual; kind <= logic.KindAtLeast; kind++ {
		isOperator = isOperator || kind.String() == symbol
	}
	switch declared := g.sig.Lookup(symbol) != nil; {
	case g.byRule:
		return &Grammar{err: fmt.Errorf("cannot weigh %q in a grammar that is weighed by rule; weigh its rules instead", symbol)}
	case weight < 1 || weight > MaxWeight:
		return &Grammar{err: fmt.Errorf("the weight of %q must be from 1 to %d", symbol, MaxWeight)}
	case isOperator && declared:
		return &Grammar{err: fmt.Errorf("%q is both an operator and a declared name; weigh their rules instead", symbol)}
	case !isOperator && !declared:
		return &Grammar{err: fmt.Errorf("cannot weigh the unknown symbol %q", symbol)}
	}
	weights := map[string]int{}
	maps.Copy(weights, g.weights)
	weights[symbol] = weight
	return (&Grammar{sig: g.sig, rules: g.rules, weights: weights}).finish()
}

// WeighRule returns the grammar in which each use of the rules, written as for
// [Parse], costs weight on top of its symbols.
func (g *Grammar) WeighRule(rules string, weight int) *Grammar {
	named, err := g.parseMore(rules)
	if err != nil {
		return &Grammar{err: err}
	}
	weighed, byText := g.Rules(), map[string][]int{}
	for i, old := range weighed {
		text := old.Right.String()
		byText[text] = append(byText[text], i)
	}
	for _, rule := range named {
		found := false
		for _, i := range byText[rule.Right.String()] {
			if old := weighed[i]; old.Left.Equal(rule.Left) && old.Right.Equal(rule.Right) {
				weighed[i].Weight, found = weight, true
			}
		}
		if !found {
			return &Grammar{err: fmt.Errorf("the grammar has no rule %v ::= %v", rule.Left, rule.Right)}
		}
	}
	return g.withRules(weighed)
}

// WeighByRule returns the grammar in which symbols cost nothing, and each use of
// a rule costs its weight, or 1 if it has none. A chain rule may be free. That is
// how other notations count: "r some C" has the length of C plus 2, however many
// nodes "exists y. r(x, y) and C" adds.
//
// Only the search for guarded queries takes such a grammar; see [Concepts].
func (g *Grammar) WeighByRule() *Grammar {
	if g.Err() != nil {
		return g
	}
	return (&Grammar{sig: g.sig, byRule: true}).withRules(g.Rules())
}

// withRules takes over the slice.
func (g *Grammar) withRules(rules []Rule) *Grammar {
	for i, rule := range rules {
		if g.byRule && rule.Weight == 0 && !rtg.IsHole(rule.Right) {
			rules[i].Weight = 1
		}
	}
	next := FromRules(g.sig, rules...)
	next.weights, next.byRule = g.weights, g.byRule
	return next
}

// Weight returns the weight of the symbol at the root of e.
func (g *Grammar) Weight(e *logic.Expr) int {
	if g.orZero().byRule {
		return 0
	}
	symbol := e.Kind().String()
	if e.Kind() == logic.KindApply {
		symbol = e.Decl().Name()
	}
	return max(1, g.orZero().weights[symbol]) * max(1, len(e.Definitions()))
}

// String writes the rules, a line for each nonterminal, without their weights.
func (g *Grammar) String() string {
	if err := g.Err(); err != nil {
		return "<" + err.Error() + ">"
	}
	var lefts []string
	rights := map[string][]string{}
	for _, rule := range g.rules {
		left := rule.Left.String()
		if rights[left] == nil {
			lefts = append(lefts, left)
		}
		rights[left] = append(rights[left], rule.Right.String())
	}
	for i, left := range lefts {
		lefts[i] += " ::= " + strings.Join(rights[left], " | ")
	}
	return strings.Join(lefts, "\n")
}
