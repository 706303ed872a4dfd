package guarded

import (
	"slices"

	"github.com/folk-synth/folk/internal/operator"
	"github.com/folk-synth/folk/internal/rtg"
	"github.com/folk-synth/folk/logic"
)

var truthTables = map[logic.Kind]uint8{logic.KindAnd: and, logic.KindOr: or, logic.KindImplies: implies, logic.KindIff: iff}

// A translator finds the guarded trees of a grammar. It leaves out each rule that
// it does not know, and then says that the language is not the whole grammar.
type translator struct {
	*language
	grammar      *rtg.Grammar
	nonterminals map[nonterminalKey]*nonterminal
	atoms        map[property]int
	roles        map[role]int
	rules        map[ruleKey]*rule
	guardLists   map[guardKey]guardList
}

type nonterminalKey struct {
	source     int
	name, sort string
}

type ruleKey struct {
	left *nonterminal
	operation
	operands [2]*nonterminal
}

// translate returns the guarded formulas of a grammar that speak of a variable,
// or its guarded sentences if that is nil. Unless a part will do, it stops at the
// first rule that it has to leave out.
func translate(g *rtg.Grammar, subject *logic.Decl, partWillDo bool) *language {
	t := translator{
		language: &language{count: 1, whole: true}, grammar: g, guardLists: map[guardKey]guardList{},
		nonterminals: map[nonterminalKey]*nonterminal{}, atoms: map[property]int{}, roles: map[role]int{}, rules: map[ruleKey]*rule{},
	}
	t.nonterminal(0, subject)
	for i := 0; i < len(t.language.nonterminals); i++ {
		n := t.language.nonterminals[i]
		for _, source := range g.Nonterminals[n.source].Rules {
			for _, r := range t.translate(source, n.subject) {
				t.add(n, r)
			}
			if !t.whole && !partWillDo {
				return t.language
			}
		}
		for _, r := range n.rules {
			for _, counting := range t.spellCounts(n, r) {
				t.add(n, counting)
			}
		}
	}
	return t.language
}

func (t *translator) nonterminal(source int, subject *logic.Decl) *nonterminal {
	key := nonterminalKey{source, subject.Name(), subject.Sort()}
	if t.nonterminals[key] == nil {
		t.nonterminals[key] = &nonterminal{
			source: source, subject: subject, minSize: t.grammar.Nonterminals[source].MinCost, byOperation: map[operation][]*rule{},
		}
		t.language.nonterminals = append(t.language.nonterminals, t.nonterminals[key])
	}
	return t.nonterminals[key]
}

// add keeps the cheapest of the rules that mean the same, of which a general grammar
// has many. A whole language keeps them all, since its trees may be listed.
func (t *translator) add(left *nonterminal, r *rule) {
	key := ruleKey{left: left, operation: r.operation}
	copy(key.operands[:], r.operands)
	switch old := t.rules[key]; {
	case old == nil, t.whole:
		r.number, r.left, t.rules[key] = len(t.language.rules), left, r
		t.language.rules, left.rules = append(t.language.rules, r), append(left.rules, r)
		t.count = max(t.count, r.count)
		left.byOperation[r.operation] = append(left.byOperation[r.operation], r)
	case r.cost < old.cost:
		old.cost, old.spell = r.cost, r.spell
	}
}

func (t *translator) translate(source *rtg.Rule, subject *logic.Decl) []*rule {
	r := &rule{cost: source.Cost, spell: source.Op.With}
	switch kind := source.Op.Kind(); {
	case kind == logic.KindTrue, kind == logic.KindFalse:
		r.truthTable = bit(kind == logic.KindTrue)
	case kind == logic.KindApply:
		return t.atom(source, subject)
	case kind == logic.KindNot && t.isInnerQuantifier(source.Children[0]):
		return t.negatedQuantifier(source, subject)
	case kind == logic.KindNot:
		r.form = negation
	case truthTables[kind] != 0:
		r.form, r.truthTable = connective, truthTables[kind]
	case kind == logic.KindExists, kind == logic.KindForall, kind == logic.KindAtLeast:
		return t.quantifier(source, subject)
	default:
		t.whole = false
		return nil
	}
	for _, child := range source.Children {
		r.operands = append(r.operands, t.nonterminal(child, subject))
	}
	return []*rule{r}
}

// number returns the index of an item in a list, to which it adds a new one.
func number[T comparable](indices map[T]int, list *[]T, item T) int {
	if _, known := indices[item]; !known {
		indices[item], *list = len(*list), append(*list, item)
	}
	return indices[item]
}

// A literal is an atom or its negation, with the cost of its derivation.
type literal struct {
	expr *logic.Expr
	cost int
	role role // of a guard
}

// applied returns the relation at the root of a rule applied to variables, if the
// rule derives that, and whether it derives nothing else.
func (t *translator) applied(source *rtg.Rule, variables ...*logic.Decl) (l literal, derived, only bool) {
	if source.Op.Decl().Role() != logic.Relation || len(source.Children) != len(variables) {
		return literal{}, false, false
	}
	l.cost, only = source.Cost, true
	args := make([]*logic.Expr, len(variables))
	for i, v := range variables {
		terms := t.grammar.Nonterminals[source.Children[i]].Rules
		at := slices.IndexFunc(terms, func(term *rtg.Rule) bool { return v != nil && v.Equal(term.Op.Decl()) })
		if at < 0 {
			return literal{}, false, false
		}
		args[i], l.cost, only = terms[at].Op, l.cost+terms[at].Cost, only && len(terms) == 1
	}
	l.expr = source.Op.With(args...)
	return l, true, only
}

func (t *translator) atom(source *rtg.Rule, subject *logic.Decl) []*rule {
	l, derived, only := t.applied(source, slices.Repeat([]*logic.Decl{subject}, len(source.Children))...)
	t.whole = t.whole && only
	if !derived {
		return nil
	}
	op := operation{form: atom, atom: number(t.atoms, &t.language.atoms, property{source.Op.Decl().Name(), subject.Sort(), len(source.Children)})}
	return []*rule{{operation: op, cost: l.cost, spell: func(...*logic.Expr) *logic.Expr { return l.expr }}}
}

// isInnerQuantifier reports whether a nonterminal stands for a quantifier inside a
// production. Its one rule is merged into a negation above it, so that "at most n"
// is a single step for the searches.
func (t *translator) isInnerQuantifier(source int) bool {
	n := t.grammar.Nonterminals[source]
	return n.Name == "" && operator.Quantifies(n.Rules[0].Op.Kind())
}

func (t *translator) negatedQuantifier(source *rtg.Rule, subject *logic.Decl) []*rule {
	rules := t.translate(t.grammar.Nonterminals[source.Children[0]].Rules[0], subject)
	for _, r := range rules {
		inner := r.spell
		r.spell = func(operands ...*logic.Expr) *logic.Expr { return source.Op.With(inner(operands...)) }
		r.cost, r.negatedOutcome = r.cost+source.Cost, !r.negatedOutcome
	}
	return rules
}
