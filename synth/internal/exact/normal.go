package exact

import (
	"slices"

	"github.com/folk-synth/folk/internal/operator"
	"github.com/folk-synth/folk/internal/rtg"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/bank"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/scope"
	"github.com/folk-synth/folk/synth/internal/table"
)

// This file says which spines need not be tried.
//
// Read a spine from the root as a word. Each quantifier is one and the same
// letter, and each binary connective is a lesser letter, ordered by the class of
// the operand beside the spine; classes are numbered by size. Of the smallest
// solutions that have the form of [laws.roots], take one with the least word. Put the
// bank's trees in place of those beside its spine and at its end: that changes neither
// its meaning, nor its size, nor its word so far. Now no rewrite applies to it that
// keeps its meaning and makes it smaller, or keeps its size and lowers a letter:
//
//  1. A plain quantifier whose variable is unused can go, and so can a double negation.
//  2. A junction is a nest of connectives that amounts to one conjunction, one
//     disjunction or one chain of <->; a -> b is a disjunction with a negated. Its
//     operands can be regrouped at will. So they hang off the spine one by one,
//     in rising order.
//  3. If an operand of a conjunction or disjunction lacks a variable of the run of
//     like quantifiers above it, that quantifier can move inwards past it. So each
//     operand has them all.
//  4. Like quantifiers can swap places, which changes no letter. So they stand in
//     the order of their variables.
//
// The counting quantifier is not plain, and takes part in none of these. They hold
// with three truth values, since no sort is empty. They stay within the grammar at the
// same cost if they involve only rules whose operands are of the rule's own
// nonterminal, and where they involve ->, only if it is Boolean.

// laws holds what a grammar allows to rewrite. It is not safe for concurrent use.
type laws struct {
	grammar *rtg.Grammar
	scoped  *scope.Grammar
	// exhaustive allows nothing, so that every tree is met.
	exhaustive bool
	// boolean has, for each nonterminal, whether it is closed under and, or and ->
	// at one cost, and under the dual of each plain quantifier at the cost of that.
	boolean []bool
	sizes   *leastSizes
}

func newLaws(g *rtg.Grammar, scoped *scope.Grammar, exhaustive bool, meter sched.Meter) *laws {
	l := &laws{grammar: g, scoped: scoped, exhaustive: exhaustive, sizes: newLeastSizes(g, scoped, meter)}
	for _, n := range g.Nonterminals {
		l.boolean = append(l.boolean, isBoolean(n, scoped))
	}
	return l
}

// recursive reports whether a rule is a connective or quantifier whose operands
// are all of its own nonterminal.
func recursive(rule *rtg.Rule) bool {
	other := func(child int) bool { return child != rule.Left }
	return !bank.Atoms.Has(rule.Op.Kind()) && !slices.ContainsFunc(rule.Children, other)
}

func isBoolean(n rtg.Nonterminal, scoped *scope.Grammar) bool {
	type symbol struct {
		kind     logic.Kind
		variable int
	}
	costs := map[symbol]int{}
	for _, rule := range n.Rules {
		switch kind := rule.Op.Kind(); {
		case !recursive(rule):
		case operator.Quantifies(kind):
			costs[symbol{kind, scoped.Index(rule.Op.Decl())}] = rule.Cost
		default:
			costs[symbol{kind: kind}] = rule.Cost
		}
	}
	for s, cost := range costs {
		if row := operator.Of(s.kind); row.Plain && costs[symbol{row.Dual, s.variable}] != cost {
			return false
		}
	}
	cost := costs[symbol{kind: logic.KindImplies}]
	return cost > 0 && costs[symbol{kind: logic.KindAnd}] == cost && costs[symbol{kind: logic.KindOr}] == cost
}

// roots returns cells that have a smallest tree for every meaning of the start symbol.
//
// If that is Boolean and has negation, a negation can move up through any other
// operator at no cost: not a and b is not (b -> a), and so on. Two that meet become
// one or none. A truth value likewise swallows the operator above it, or turns it
// into a negation. So the root alone needs either, and the bank is far smaller.
func (l *laws) roots(b *bank.Bank, layout *table.Layout) []root {
	negation := l.movableNegation()
	if negation == nil {
		return []root{{cell: b.Cell(0, layout, bank.All)}}
	}
	truths := operator.Set(0).With(logic.KindTrue, logic.KindFalse)
	constant, positive := b.Cell(0, layout, truths), b.Cell(0, layout, bank.All&^truths.With(logic.KindNot))
	return []root{{constant, nil}, {constant, negation}, {positive, nil}, {positive, negation}}
}

// movableNegation returns the start symbol's rule for negation, if negations can
// move up through all its other rules.
func (l *laws) movableNegation() *rtg.Rule {
	rules := l.grammar.Nonterminals[0].Rules
	at := slices.IndexFunc(rules, func(rule *rtg.Rule) bool { return rule.Op.Kind() == logic.KindNot })
	if l.exhaustive || !l.boolean[0] || at < 0 {
		return nil
	}
	for _, rule := range rules {
		switch row := operator.Of(rule.Op.Kind()); {
		case row.Class == operator.Atom:
		case !recursive(rule), row.Class == operator.Quantifier && !row.Plain:
			return nil
		case row.Class == operator.Connective && rule.Cost < rules[at].Cost:
			return nil
		}
	}
	return rules[at]
}

// leastWith returns a size that a smallest solution reaches if a part of it has some
// scope. A variable whose every quantifier must be used takes a leaf, and a node
// without which the tree is still of the grammar.
func (l *laws) leastWith(s scope.Scope) int {
	if l.exhaustive {
		return s.Bound.Len()
	}
	used := s.Bound
	for _, n := range l.grammar.Nonterminals {
		for _, rule := range n.Rules {
			if operator.Quantifies(rule.Op.Kind()) && !scope.MustUse(rule) {
				used = used.Without(l.scoped.Index(rule.Op.Decl()))
			}
		}
	}
	return l.sizes.of(used)[0] + used.Len()
}

// junction returns the kind of junction that a rule makes, or 0.
func (l *laws) junction(rule *rtg.Rule) logic.Kind {
	switch kind := rule.Op.Kind(); {
	case l.exhaustive || !recursive(rule):
	case operator.Of(kind).Associates:
		return kind
	case kind == logic.KindImplies && l.boolean[rule.Left]:
		return logic.KindOr
	}
	return 0
}

// continuation returns the kind of junction with which an operand of a rule would
// be a part of the rule's own junction, or 0.
func (l *laws) continuation(rule *rtg.Rule, operand int) logic.Kind {
	junction := l.junction(rule)
	if junction != 0 && operator.Of(rule.Op.Kind()).Polarities[operand] == operator.Negative {
		return operator.Of(junction).Dual
	}
	return junction
}

// A form is what the rewrites ask of a subtree, given the spine above it.
type form struct {
	// uses holds variables that are free in it.
	uses scope.Set
	// run is the plain quantifier right above it, or the junction that it would continue.
	run logic.Kind
	// common holds variables that are free in each operand of that junction, or of
	// one right under that quantifier.
	common scope.Set
	// least is the least size of the junction's next operand, or the least variable
	// of the next like quantifier.
	least int
	// negated is one more than the nonterminal of a negation right above it, or 0.
	negated int
}

// underNegation returns the form of a negation's operand, if there can be one.
func (l *laws) underNegation(f form, step *bank.Step) (below form, ok bool) {
	cancels := !l.exhaustive && f.negated == step.Rule.Children[0]+1
	return form{uses: f.uses, negated: step.Rule.Left + 1}, !cancels
}

// underQuantifier returns the form of a quantifier's body, if there can be one.
func (l *laws) underQuantifier(f form, step *bank.Step) (below form, ok bool) {
	v, kind := step.Variable, step.Op.Kind
	if !step.Edge.To.Scope.Visible().Without(v).Contains(f.uses) {
		return form{}, false // it hides a variable that is still to be used
	}
	if !step.MustUse {
		return form{uses: f.uses}, true
	}
	below = form{uses: f.uses.With(v), run: kind, common: scope.Set{}.With(v)}
	if f.run == kind {
		below.common = f.common.With(v)
	}
	// Twins are in order already. A swap would change what a quantifier hides.
	if step.Edge.Shared {
		return below, true
	}
	below.least = l.scoped.Twins(v)[0]
	return below, f.run != kind || f.least <= below.least
}

// continues reports whether a binary connective continues the junction above it.
func (l *laws) continues(f form, rule *rtg.Rule) bool {
	return f.run != 0 && f.run == l.junction(rule)
}

// operands returns the variables that both operands of a binary connective have,
// and the least size of the one beside the spine.
func (l *laws) operands(f form, rule *rtg.Rule) (common scope.Set, least int) {
	junction := l.junction(rule)
	switch {
	case l.continues(f, rule):
		return f.common, f.least
	case operator.Quantifies(f.run) && (junction == logic.KindAnd || junction == logic.KindOr):
		return f.common, 1
	}
	return scope.Set{}, 1
}

// beside returns the form of the operand through which the spine goes on, if the
// other can have some size and traits.
func (l *laws) beside(f form, rule *rtg.Rule, side, size int, sibling traits) (below form, ok bool) {
	common, _ := l.operands(f, rule)
	below = form{uses: f.uses.Minus(sibling.free).Union(common), run: l.continuation(rule, side), common: common}
	if below.run != 0 {
		below.least = size
	}
	regroups := sibling.junction != 0 && sibling.junction == l.continuation(rule, 1-side)
	return below, sibling.free.Contains(common) && !regroups
}
