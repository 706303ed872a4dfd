// Package exprgen draws expressions of every form, for tests of the syntax and
// its meaning.
package exprgen

import (
	"maps"
	"slices"

	"github.com/folk-synth/folk/internal/seeded"
	"github.com/folk-synth/folk/logic"
	"pgregory.net/rapid"
)

// Signature is that of all drawn expressions. Some of its names need quotes.
var Signature = logic.NewSignature("u", "v.1").
	RelationOn("E", "u", "u").RelationOn("it's", "v.1").RelationOn("not").
	FunctionOn("f", "u", "u").FunctionOn("h", "u", "v.1").ConstantOn("c", "u").ConstantOn("é", "v.1").
	VariableOn("x", "u").VariableOn("y", "u").VariableOn("z", "v.1").
	RelationVariableOn("P", "u").RelationVariableOn("Q", "u", "u").
	FunctionVariableOn("g", "u", "u").FunctionVariableOn("k", "u", "u")

// WellFormed draws a formula or term that keeps the rules of [logic.Expr.Free].
// Only x, y and z may be free.
func WellFormed(t *rapid.T) *logic.Expr { return start(t, false) }

// Any draws a formula or term that has the right sorts but may break the rules.
func Any(t *rapid.T) *logic.Expr { return start(t, true) }

func start(t *rapid.T, lawless bool) *logic.Expr {
	c := context{t: t, lawless: lawless, polarity: 1, visible: map[string]meaning{}}
	for _, d := range Signature.Decls() {
		if lawless || d.Interpreted() || d.Role() == logic.Variable {
			c.visible[d.Name()] = meaning{decl: d}
		}
	}
	return c.expr(pick(t, "", "", "", "u"), pick(t, 2, 3, 4, 5))
}

func pick[T any](t *rapid.T, items ...T) T {
	return items[seeded.Below(t, len(items), "choice")]
}

type meaning struct {
	decl         *logic.Decl
	defined, own bool // by some let; by the block whose body this is
}

// A context is what may be written at one place.
type context struct {
	t               *rapid.T
	lawless, inBody bool
	polarity        int // 0 where both count
	visible         map[string]meaning
}

func (c context) times(polarity int) context {
	c.polarity *= polarity
	return c
}

func (c context) with(meanings ...meaning) context {
	c.visible = maps.Clone(c.visible)
	for _, m := range meanings {
		c.visible[m.decl.Name()] = m
	}
	return c
}

func (c context) expr(sort string, depth int) *logic.Expr {
	if depth <= 0 {
		return c.application(sort, depth)
	}
	kinds := []logic.Kind{logic.KindApply, logic.KindApply, logic.KindIte}
	if sort == "" {
		kinds = []logic.Kind{
			logic.KindApply, logic.KindEqual, logic.KindNot, logic.KindAnd, logic.KindOr,
			logic.KindImplies, logic.KindIff, logic.KindForall, logic.KindExists, logic.KindAtLeast,
		}
	}
	if c.lawless || !c.inBody {
		kinds = append(kinds, slices.Repeat([]logic.Kind{logic.KindLet}, (depth+1)/2)...)
	}
	formula := func(polarity int) *logic.Expr { return c.times(polarity).expr("", depth-1) }
	term := func(sort string) *logic.Expr { return c.times(0).expr(sort, depth-1) }
	switch pick(c.t, kinds...) {
	case logic.KindEqual:
		sort := pick(c.t, "u", "u", "v.1")
		return logic.Equal(term(sort), term(sort))
	case logic.KindNot:
		return logic.Not(formula(-1))
	case logic.KindAnd:
		return logic.And(formula(1), formula(1))
	case logic.KindOr:
		return logic.Or(formula(1), formula(1))
	case logic.KindImplies:
		return logic.Implies(formula(-1), formula(1))
	case logic.KindIff:
		return logic.Iff(formula(0), formula(0))
	case logic.KindForall:
		return c.quantified(logic.Forall, depth)
	case logic.KindExists:
		return c.quantified(logic.Exists, depth)
	case logic.KindAtLeast:
		n := pick(c.t, 1, 2, 2, 3)
		return c.quantified(func(v *logic.Decl, body *logic.Expr) *logic.Expr {
			if v.Role() != logic.Variable {
				return logic.Exists(v, body)
			}
			return logic.AtLeast(n, v, body)
		}, depth)
	case logic.KindIte:
		return logic.Ite(formula(0), term(sort), term(sort))
	case logic.KindLet:
		return c.let(sort, depth)
	default:
		return c.application(sort, depth)
	}
}

func (c context) application(sort string, depth int) *logic.Expr {
	var names []*logic.Decl
	for _, name := range slices.Sorted(maps.Keys(c.visible)) {
		m := c.visible[name]
		negative := m.own && m.decl.Role() == logic.RelationVariable && c.polarity != 1
		if m.decl.Sort() != sort || negative && !c.lawless || depth < 0 && m.decl.Arity() > 0 {
			continue
		}
		names = append(names, m.decl)
		if m.defined || m.decl.Role() == logic.Variable {
			names = append(names, m.decl, m.decl)
		}
	}
	if sort == "" && pick(c.t, 0, 1, 2, 3, 4, 5, 6, 7) == 7 {
		return pick(c.t, logic.True(), logic.False())
	}
	d := pick(c.t, names...)
	var args []*logic.Expr
	for _, sort := range d.Args() {
		args = append(args, c.times(0).expr(sort, min(depth-1, 1)))
	}
	return logic.Apply(d, args...)
}

func (c context) quantified(quantifier func(*logic.Decl, *logic.Expr) *logic.Expr, depth int) *logic.Expr {
	v := Signature.Lookup(pick(c.t, "x", "x", "y", "y", "z", "P", "g", "x at another sort"))
	if v == nil {
		v = logic.NewDecl(logic.Variable, "x", nil, "v.1")
	}
	return quantifier(v, c.with(meaning{decl: v}).expr("", depth-1))
}

func (c context) let(sort string, depth int) *logic.Expr {
	var defined, own []meaning
	for _, name := range pick(c.t, []string{"P"}, []string{"Q"}, []string{"P", "Q"}, []string{"g"}, []string{"k"}, []string{"k", "g"}) {
		d := Signature.Lookup(name)
		defined, own = append(defined, meaning{d, true, false}), append(own, meaning{d, true, true})
	}
	body := c.with(own...)
	body.inBody, body.polarity = true, 1
	maps.DeleteFunc(body.visible, func(_ string, m meaning) bool { return !c.lawless && !m.defined && !m.decl.Interpreted() })
	var block []logic.Definition
	for _, m := range own {
		definition, inside := logic.Definition{Name: m.decl}, body
		for _, name := range pick(c.t, []string{"x", "y"}, []string{"y", "x"})[:m.decl.Arity()] {
			definition.Params = append(definition.Params, Signature.Lookup(name))
			inside = inside.with(meaning{decl: Signature.Lookup(name)})
		}
		definition.Body = inside.expr(m.decl.Sort(), min(depth-1, 3))
		block = append(block, definition)
	}
	return logic.Let(block, c.with(defined...).expr(sort, depth-1))
}
