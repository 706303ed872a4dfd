package datalog

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/folk-synth/folk/logic"
)

// Definitions returns the program as a block for [logic.Let]: a definition for
// each relation variable that the rules mention, whose body has a disjunct per rule.
//
// Formulas cannot name elements or order them. A constant therefore becomes a
// constant symbol with the element's name, and an order a relation named <, <=, >
// or >=. The block means what the program does where a structure interprets them so.
func (p *Program) Definitions() []logic.Definition {
	var block []logic.Definition
	define := func(name string) *logic.Definition {
		d := p.sig.Lookup(name)
		if at := slices.IndexFunc(block, func(def logic.Definition) bool { return def.Name == d }); at >= 0 {
			return &block[at]
		}
		def := logic.Definition{Name: d, Body: logic.False()}
		for c, sort := range d.Args() {
			def.Params = append(def.Params, p.variable("x", c, sort))
		}
		block = append(block, def)
		return &block[len(block)-1]
	}
	for _, r := range p.list() {
		def := define(r.Head.Relation)
		if disjunct := p.formula(r, def.Params); def.Body.Kind() == logic.KindFalse {
			def.Body = disjunct
		} else {
			def.Body = logic.Or(def.Body, disjunct)
		}
		for _, l := range r.Body {
			if !l.IsComparison() && !p.sig.Lookup(l.Relation).Interpreted() {
				define(l.Relation)
			}
		}
	}
	return block
}

func (p *Program) variable(prefix string, i int, sort string) *logic.Decl {
	return logic.NewDecl(logic.Variable, p.sig.FreshName(fmt.Sprint(prefix, i+1)), nil, sort)
}

// formula returns the condition under which a rule derives the parameters.
func (p *Program) formula(r Rule, params []*logic.Decl) *logic.Expr {
	t := &translation{Program: p, terms: map[string]*logic.Expr{}}
	var conjuncts []*logic.Expr
	for c, arg := range r.Head.Args {
		param := logic.Apply(params[c])
		if _, constant := Element(arg); constant || t.terms[arg] != nil {
			conjuncts = append(conjuncts, logic.Equal(t.term(arg, param.Sort()), param))
		} else if arg != Anonymous {
			t.terms[arg] = param
		}
	}
	body := make([]*logic.Expr, len(r.Body))
	for i, l := range r.Body {
		if l.binds() {
			body[i] = t.atom(l)
		}
	}
	for i, l := range r.Body {
		if l.IsComparison() {
			body[i] = t.comparison(l)
		} else if l.Negated {
			outer := len(t.quantified)
			body[i] = logic.Not(t.exists(outer, t.atom(l)))
		}
	}
	conjuncts = append(conjuncts, body...)
	if len(conjuncts) == 0 {
		return logic.True()
	}
	conjunction := conjuncts[0]
	for _, next := range conjuncts[1:] {
		conjunction = logic.And(conjunction, next)
	}
	return t.exists(0, conjunction)
}

// A translation turns the literals of one rule into formulas.
type translation struct {
	*Program
	terms      map[string]*logic.Expr // by variable
	quantified []*logic.Decl
}

func (t *translation) term(arg, sort string) *logic.Expr {
	if element, constant := Element(arg); constant {
		return logic.Apply(logic.NewDecl(logic.Function, element, nil, sort))
	}
	if t.terms[arg] == nil || arg == Anonymous {
		v := t.variable("y", len(t.quantified), sort)
		t.quantified, t.terms[arg] = append(t.quantified, v), logic.Apply(v)
	}
	return t.terms[arg]
}

func (t *translation) atom(l Literal) *logic.Expr {
	d := t.sig.Lookup(l.Relation)
	var args []*logic.Expr
	for c, sort := range d.Args() {
		args = append(args, t.term(l.Args[c], sort))
	}
	return logic.Apply(d, args...)
}

func (t *translation) comparison(l Literal) *logic.Expr {
	sort := cmp.Or(t.terms[l.Args[0]], t.terms[l.Args[1]]).Sort()
	left, right := t.term(l.Args[0], sort), t.term(l.Args[1], sort)
	if l.Relation == NotEqual {
		return logic.Not(logic.Equal(left, right))
	}
	order := logic.NewDecl(logic.Relation, l.Relation[len(mark):], []string{left.Sort(), right.Sort()}, "")
	return logic.Apply(order, left, right)
}

// exists binds the variables that came after the first few.
func (t *translation) exists(first int, body *logic.Expr) *logic.Expr {
	for _, v := range slices.Backward(t.quantified[first:]) {
		body = logic.Exists(v, body)
	}
	t.quantified = t.quantified[:first]
	return body
}

// MaxLiterals bounds the program that [FromDefinitions] returns. Each "or" under
// an "and" doubles the rules.
const MaxLiterals = 100_000

// FromDefinitions returns the program that means the same as a block of
// definitions. Their bodies may have relations applied to variables, negated
// inputs, = and != of variables, true, false, and, or and exists. A quantified
// variable that is negated or compared must also be in a positive literal.
func FromDefinitions(sig *logic.Signature, block []logic.Definition) (*Program, error) {
	var rules []Rule
	if len(block) > 0 {
		if _, err := logic.Let(block, logic.True()).Free(); err != nil {
			return nil, err
		}
	}
	x := &expander{}
	for _, def := range block {
		scope, head := map[string]string{}, Literal{Relation: def.Name.Name()}
		x.variables = 0
		for _, param := range def.Params {
			scope[param.Name()] = x.fresh()
			head.Args = append(head.Args, scope[param.Name()])
		}
		bodies := x.expand(def.Body, scope)
		if x.err != nil {
			return nil, fmt.Errorf("the definition of %v: %w", def.Name, x.err)
		}
		for _, body := range bodies {
			rules = append(rules, withoutEqualities(Rule{head, body}))
		}
	}
	return New(sig, rules...)
}

// An expander brings formulas into disjunctive normal form. It writes an
// equality as a literal without a relation.
type expander struct {
	variables, literals int
	err                 error
}

func (x *expander) fresh() string {
	x.variables++
	return fmt.Sprint("x", x.variables)
}

func (x *expander) expand(e *logic.Expr, scope map[string]string) (bodies [][]Literal) {
	if !x.count(1) {
		return nil
	}
	children := e.Children()
	switch e.Kind() {
	case logic.KindTrue:
		return [][]Literal{nil}
	case logic.KindFalse:
		return nil
	case logic.KindOr:
		return append(x.expand(children[0], scope), x.expand(children[1], scope)...)
	case logic.KindAnd:
		lefts, rights := x.expand(children[0], scope), x.expand(children[1], scope)
		for _, left := range lefts {
			for _, right := range rights {
				if !x.count(1 + len(left) + len(right)) {
					return nil
				}
				bodies = append(bodies, slices.Concat(left, right))
			}
		}
		return bodies
	case logic.KindExists:
		if e.Decl().Role() == logic.Variable {
			inner := maps.Clone(scope)
			inner[e.Decl().Name()] = x.fresh()
			return x.expand(children[0], inner)
		}
	case logic.KindNot:
		if kind := children[0].Kind(); kind == logic.KindApply || kind == logic.KindEqual {
			return x.literal(children[0], scope, true)
		}
	case logic.KindApply, logic.KindEqual:
		return x.literal(e, scope, false)
	default:
	}
	x.err = fmt.Errorf("this use of %q is outside Datalog", e.Kind())
	return nil
}

func (x *expander) count(literals int) bool {
	x.literals += literals
	if x.literals > MaxLiterals && x.err == nil {
		x.err = fmt.Errorf("it comes to more than %d literals", MaxLiterals)
	}
	return x.err == nil
}

func (x *expander) literal(e *logic.Expr, scope map[string]string, negated bool) [][]Literal {
	l := Literal{Negated: negated}
	if e.Kind() == logic.KindApply {
		l.Relation = e.Decl().Name()
	} else if negated {
		l = Literal{Relation: NotEqual}
	}
	for _, arg := range e.Children() {
		if arg.Kind() != logic.KindApply || arg.Decl().Role() != logic.Variable {
			x.err = fmt.Errorf("the argument %v is no variable", arg)
			return nil
		}
		l.Args = append(l.Args, scope[arg.Decl().Name()])
	}
	return [][]Literal{{l}}
}

func withoutEqualities(r Rule) Rule {
	r = r.clone()
	isEquality := func(l Literal) bool { return l.Relation == "" }
	for _, equality := range r.Body {
		if !isEquality(equality) {
			continue
		}
		kept, dropped := equality.Args[0], equality.Args[1]
		for _, l := range r.literals() {
			for c, v := range l.Args {
				if v == dropped {
					l.Args[c] = kept
				}
			}
		}
	}
	r.Body = slices.DeleteFunc(r.Body, isEquality)
	return r
}
