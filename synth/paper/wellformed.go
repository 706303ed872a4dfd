package paper

import (
	"slices"

	"github.com/folk-synth/folk/grammar"
	"github.com/folk-synth/folk/internal/operator"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/nta"
)

// WellFormed accepts the trees over the grammar's alphabet that can be solutions:
// those of expressions that have the grammar's sort, keep the rules of
// [logic.Expr.Free], and have no free variables but the given ones. The paper
// leaves this to the grammar.
func WellFormed(g *grammar.Grammar, free ...string) (*nta.Automaton, error) {
	l, err := newLanguage(g, free)
	if err != nil {
		return nil, err
	}
	root := place{sort: l.sort}
	for _, v := range l.free {
		root.scope = root.scope.with(l.slot(v), l.quantified(v))
	}
	return nta.TopDown(l.alphabet, l.places, root), nil
}

// A place is a state of [WellFormed]: what the nodes above ask of a subtree.
type place struct {
	sort     string
	scope    assignment // tells how each name is bound
	inBody   bool
	polarity polarity // relative to the body of a relation, and else none
}

// How a name is bound.
const (
	defined   = iota
	recursive // a relation, within its own block
	bound     // by a quantifier or as a parameter; the number of the sort is added
)

func (l *language) quantified(variable *logic.Decl) int {
	return bound + 1 + slices.Index(l.sorts, variable.Sort())
}

type polarity int8

const (
	none polarity = iota
	positive
	negative
	mixed
)

func (p place) negated() place {
	if p.polarity == positive || p.polarity == negative {
		p.polarity = positive + negative - p.polarity
	}
	return p
}

// operand is the place of a child that is used in both polarities.
func (p place) operand(sort string) place {
	if p.sort = sort; p.polarity != none {
		p.polarity = mixed
	}
	return p
}

// places lists the ways to place the children of a symbol.
func (l *language) places(p place, symbol logic.Symbol) [][]place {
	letter := l.letters[symbol]
	name, kind := letter.Decl(), letter.Kind()
	var children []place
	switch {
	case kind == logic.KindApply:
		if name.Sort() != p.sort || !l.visible(p, name) {
			return nil
		}
		for _, sort := range name.Args() {
			children = append(children, p.operand(sort))
		}
	case kind == logic.KindLet && !p.inBody:
		children = l.blockPlaces(p, letter.Definitions())
	case kind == logic.KindIte && p.sort != "":
		children = []place{p.operand(""), p, p}
	case kind == logic.KindLet, kind == logic.KindIte, p.sort != "":
		return nil
	case kind == logic.KindEqual:
		var ways [][]place
		for _, sort := range l.sorts {
			ways = append(ways, []place{p.operand(sort), p.operand(sort)})
		}
		return ways
	case operator.Quantifies(kind):
		p.scope = p.scope.with(l.slot(name), l.quantified(name))
		children = []place{p}
	case kind == logic.KindNot:
		children = []place{p.negated()}
	case kind == logic.KindImplies:
		children = []place{p.negated(), p}
	case kind == logic.KindIff:
		children = []place{p.operand(""), p.operand("")}
	default:
		children = slices.Repeat([]place{p}, symbol.Arity)
	}
	return [][]place{children}
}

func (l *language) visible(p place, name *logic.Decl) bool {
	if name.Interpreted() {
		return true
	}
	binding := p.scope.at(l.slot(name))
	return binding == defined || binding == l.quantified(name) || binding == recursive && p.polarity == positive
}

// blockPlaces shows a body its parameters and the definitions, and nothing else.
func (l *language) blockPlaces(p place, block []logic.Definition) []place {
	for _, d := range block {
		p.scope = p.scope.with(l.slot(d.Name), defined)
	}
	shared := place{inBody: true}
	for slot := range len(l.slots) {
		if p.scope.at(slot) == defined {
			shared.scope = shared.scope.with(slot, defined)
		}
	}
	for _, d := range block {
		if d.Name.Role() == logic.RelationVariable {
			shared.scope, shared.polarity = shared.scope.with(l.slot(d.Name), recursive), positive
		}
	}
	var children []place
	for _, d := range block {
		body := shared
		body.sort = d.Name.Sort()
		for _, param := range d.Params {
			body.scope = body.scope.with(l.slot(param), l.quantified(param))
		}
		children = append(children, body)
	}
	return append(children, p)
}
