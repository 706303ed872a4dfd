package guarded

import (
	"slices"

	"github.com/folk-synth/folk/internal/rtg"
	"github.com/folk-synth/folk/logic"
)

// spellCounts returns the counting versions of an existential rule that the grammar
// can spell with equality and spare variables. At least three neighbours satisfy φ if
//
//	forall u. forall v. exists y. (r(x, y) and φ) and not (y = u or y = v)
//
// since no two elements then cover them all. The searches take that as one step,
// where those on dense tables must find all its parts at once.
func (t *translator) spellCounts(left *nonterminal, r *rule) []*rule {
	if r.form != quantifier || left.subject == nil || !t.grammar.Has(logic.KindEqual) {
		return nil
	}
	hole := logic.Apply(logic.NewDecl(logic.Nonterminal, "operand", nil, ""))
	existential := r.spell(hole)
	if existential.Kind() != logic.KindExists {
		return nil
	}
	bound := existential.Decl()
	var rules []*rule
	var spare []*logic.Decl
	for _, v := range t.grammar.Variables {
		if v.Role() != logic.Variable || v.Sort() != bound.Sort() || v.Name() == bound.Name() || v.Name() == left.subject.Name() {
			continue
		}
		spare = append(spare, v)
		counting, others := *r, slices.Clone(spare)
		counting.count = len(others) + 1
		counting.spell = func(operands ...*logic.Expr) *logic.Expr { return avoiding(others, r.spell(operands...)) }
		counting.cost = t.cost(left.source, counting.spell(hole), r.operands)
		if counting.cost == rtg.Infinite {
			break
		}
		rules = append(rules, &counting)
	}
	return rules
}

// avoiding turns an existential formula into one that says that it has a witness
// apart from any values of some variables.
func avoiding(others []*logic.Decl, existential *logic.Expr) *logic.Expr {
	witness := logic.Apply(existential.Decl())
	among := logic.Equal(witness, logic.Apply(others[0]))
	for _, v := range others[1:] {
		among = logic.Or(among, logic.Equal(witness, logic.Apply(v)))
	}
	e := existential.With(logic.And(existential.Children()[0], logic.Not(among)))
	for _, v := range slices.Backward(others) {
		e = logic.Forall(v, e)
	}
	return e
}

// cost returns what it takes a nonterminal to derive a pattern, with the only operand
// at its hole, or [rtg.Infinite].
func (t *translator) cost(source int, pattern *logic.Expr, operands []*nonterminal) int {
	if rtg.IsHole(pattern) && source == operands[0].source {
		return 0
	}
	least := rtg.Infinite
	for _, r := range t.grammar.RulesFor(pattern.Symbol()) {
		if r.Left != source || !r.Op.Decl().Equal(pattern.Decl()) {
			continue
		}
		cost := r.Cost
		for i, child := range pattern.Children() {
			cost = min(cost+t.cost(r.Children[i], child, operands), rtg.Infinite)
		}
		least = min(least, cost)
	}
	return least
}
