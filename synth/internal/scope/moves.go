package scope

import (
	"iter"

	"github.com/folk-synth/folk/internal/operator"
	"github.com/folk-synth/folk/internal/rtg"
	"github.com/folk-synth/folk/logic"
)

// A Move is a rule applied in a scope.
type Move struct {
	Rule *rtg.Rule
	// Variable is the one that the rule reads or binds, or -1.
	Variable int
	// Below is the scope of the operands, but for the bodies of a let; see [Grammar.Body].
	Below Scope
	// Symmetric is set if swapping the operands gives an equivalent tree of the
	// same move, so that one order is enough.
	Symmetric bool
	// MustUse is set as by [MustUse], unless the grammar keeps idle quantifiers.
	MustUse bool
}

// MustUse reports whether a rule is a quantifier whose body is of no use without its
// variable. That is so if the quantifier is plain and the body is of the same
// nonterminal: it would then do in the quantifier's place, and be smaller.
func MustUse(rule *rtg.Rule) bool {
	return operator.Of(rule.Op.Kind()).Plain && rule.Left == rule.Children[0] && rule.Op.Decl().Role() == logic.Variable
}

// Moves yields the ways to build a tree of a nonterminal in a scope. Rules that
// read a variable outside the scope are left out, so every tree is well scoped. A
// name that some let defines counts as in scope everywhere.
func (g *Grammar) Moves(nonterminal int, s Scope) iter.Seq[Move] {
	return func(yield func(Move) bool) {
		readable := s.Visible().Union(g.defined)
		for i, rule := range g.rules.Nonterminals[nonterminal].Rules {
			row := operator.Of(rule.Op.Kind())
			m := Move{Rule: rule, Variable: g.variableOf[nonterminal][i], Below: s}
			if row.Class != operator.Quantifier {
				m.Symmetric = !g.exhaustive && row.Commutes && rule.Children[0] == rule.Children[1]
				if (m.Variable < 0 || readable.Has(m.Variable)) && !yield(m) {
					return
				}
				continue
			}
			m.MustUse = !g.keepsIdle && MustUse(rule)
			for _, m.Below = range g.Below(s, rule) {
				if !yield(m) {
					return
				}
			}
		}
	}
}

// WithIdleQuantifiers returns the grammar in which no move is MustUse. It has every
// tree up to renaming and the order of commuting operands.
func (g *Grammar) WithIdleQuantifiers() *Grammar {
	other := *g
	other.keepsIdle = true
	return &other
}

// Narrow drops from a scope the variables that no tree of a nonterminal has free.
// The grammar must have no let.
func (g *Grammar) Narrow(s Scope, nonterminal int) Scope {
	unread := s.Visible().Minus(g.readable[nonterminal])
	return Scope{s.Bound.Minus(unread), s.Pinned.Minus(unread)}
}

// findReadable passes the variables of each nonterminal up to those that use it.
func (g *Grammar) findReadable() {
	type use struct{ nonterminal, binds int }
	uses := make([][]use, len(g.rules.Nonterminals))
	g.readable = make([]Set, len(uses))
	var queue []int
	for n, nonterminal := range g.rules.Nonterminals {
		for i, rule := range nonterminal.Rules {
			u := use{n, -1}
			if v := g.variableOf[n][i]; operator.Quantifies(rule.Op.Kind()) {
				u.binds = v
			} else if v >= 0 {
				g.readable[n] = g.readable[n].With(v)
			}
			for _, child := range rule.Children {
				uses[child] = append(uses[child], u)
			}
		}
		queue = append(queue, n)
	}
	for ; len(queue) > 0; queue = queue[1:] {
		for _, u := range uses[queue[0]] {
			free := g.readable[queue[0]]
			if u.binds >= 0 {
				free = free.Without(u.binds)
			}
			if !g.readable[u.nonterminal].Contains(free) {
				g.readable[u.nonterminal], queue = g.readable[u.nonterminal].Union(free), append(queue, u.nonterminal)
			}
		}
	}
}

// Body returns the scope of a definition's body, which sees only its parameters.
func (g *Grammar) Body(d logic.Definition) Scope {
	var s Scope
	for _, p := range d.Params {
		s.Bound = s.Bound.With(g.Index(p))
	}
	return s
}

// numberRules looks up the variable of each rule, once for all scopes.
func (g *Grammar) numberRules() {
	for _, n := range g.rules.Nonterminals {
		variables := make([]int, len(n.Rules))
		for i, rule := range n.Rules {
			variables[i] = -1
			if d := rule.Op.Decl(); d != nil && !d.Interpreted() {
				variables[i] = g.Index(d)
			}
			for _, d := range rule.Op.Definitions() {
				g.defined = g.defined.With(g.Index(d.Name))
			}
		}
		g.variableOf = append(g.variableOf, variables)
	}
}
