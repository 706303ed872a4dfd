package guarded

import (
	"slices"

	"github.com/folk-synth/folk/internal/rtg"
	"github.com/folk-synth/folk/logic"
)

// A shape is a way to guard the body of a quantifier: a connective with the guard
// as one operand.
type shape struct {
	connective logic.Kind
	side       int
	negated    bool
}

// With a false guard, these bodies are false and these are true.
var (
	existentialShapes = []shape{{logic.KindAnd, 0, false}, {logic.KindAnd, 1, false}}
	universalShapes   = []shape{{logic.KindImplies, 0, false}, {logic.KindOr, 0, true}, {logic.KindOr, 1, true}}
)

// quantifier translates a quantifier with each guarded body that it can have.
func (t *translator) quantifier(source *rtg.Rule, subject *logic.Decl) []*rule {
	bound, universal := source.Op.Decl(), source.Op.Kind() == logic.KindForall
	if bound.Role() != logic.Variable || subject != nil && bound.Name() == subject.Name() {
		t.whole = false
		return nil
	}
	var rules []*rule
	// add makes a rule whose operand, if it has one, goes into a body.
	add := func(along role, cost int, operands []*nonterminal, body func(operands ...*logic.Expr) *logic.Expr) {
		op := operation{
			form: quantifier, role: number(t.roles, &t.language.roles, along), count: max(1, source.Op.Threshold()),
			negatedOperand: universal && len(operands) > 0, negatedOutcome: universal,
		}
		spell := func(operands ...*logic.Expr) *logic.Expr { return source.Op.With(body(operands...)) }
		rules = append(rules, &rule{operation: op, cost: source.Cost + cost, operands: operands, spell: spell})
	}
	if subject == nil {
		operand := t.nonterminal(source.Children[0], bound)
		add(role{to: bound.Sort()}, 0, []*nonterminal{operand}, func(operands ...*logic.Expr) *logic.Expr { return operands[0] })
		return rules
	}
	shapes := existentialShapes
	if universal {
		shapes = universalShapes
	}
	for _, body := range t.grammar.Nonterminals[source.Children[0]].Rules {
		bare, covered := t.guards([]*rtg.Rule{body}, universal, subject, bound)
		for _, guard := range bare {
			add(guard.role, guard.cost, nil, func(...*logic.Expr) *logic.Expr { return guard.expr })
		}
		for _, s := range shapes {
			if s.connective != body.Op.Kind() {
				continue
			}
			guards, only := t.guardsOf(body.Children[s.side], s.negated, subject, bound)
			covered = covered || only
			for _, guard := range guards {
				operand := t.nonterminal(body.Children[1-s.side], bound)
				add(guard.role, body.Cost+guard.cost, []*nonterminal{operand}, func(operands ...*logic.Expr) *logic.Expr {
					return body.Op.With(slices.Insert([]*logic.Expr{operands[0]}, s.side, guard.expr)...)
				})
			}
		}
		t.whole = t.whole && covered
	}
	return rules
}

type guardKey struct {
	source   int
	negated  bool
	from, to *logic.Decl
}

type guardList struct {
	guards []literal
	only   bool
}

// guardsOf is guards for the rules of a nonterminal. Each quantifier asks about its
// operand too, which may have thousands of rules, so the answers are kept.
func (t *translator) guardsOf(source int, negated bool, from, to *logic.Decl) (guards []literal, only bool) {
	key := guardKey{source, negated, from, to}
	list, known := t.guardLists[key]
	if !known {
		list.guards, list.only = t.guards(t.grammar.Nonterminals[source].Rules, negated, from, to)
		t.guardLists[key] = list
	}
	return list.guards, list.only
}

// guards lists the atoms between two variables that some rules derive, or their
// negations, and reports whether the rules derive nothing else.
func (t *translator) guards(sources []*rtg.Rule, negated bool, from, to *logic.Decl) (guards []literal, only bool) {
	only = true
	for _, source := range sources {
		var found []literal
		var pure bool
		switch {
		case !negated:
			found, pure = t.guardAtoms(source, from, to)
		case source.Op.Kind() == logic.KindNot:
			var atoms []literal
			atoms, pure = t.guardsOf(source.Children[0], false, from, to)
			for _, l := range atoms {
				found = append(found, literal{source.Op.With(l.expr), source.Cost + l.cost, l.role})
			}
		}
		guards, only = append(guards, found...), only && pure
	}
	return guards, only
}

func (t *translator) guardAtoms(source *rtg.Rule, from, to *logic.Decl) (guards []literal, only bool) {
	for i, args := range [][]*logic.Decl{{from, to}, {to, from}} {
		l, derived, pure := t.applied(source, args...)
		if derived {
			l.role = role{relation: source.Op.Decl().Name(), converse: i == 1, from: from.Sort(), to: to.Sort()}
			guards, only = append(guards, l), pure
		}
	}
	return guards, only
}
