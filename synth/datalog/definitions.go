package datalog

import (
	"fmt"
	"maps"
	"slices"

	"github.com/folk-synth/folk/logic"
)

// Definitions returns the program as a block for [logic.Let]: a definition for
// each relation variable that the rules mention, whose body has a disjunct per rule.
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
			if !p.sig.Lookup(l.Relation).Interpreted() {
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
	var conjuncts []*logic.Expr
	var quantified []*logic.Decl
	terms := map[string]*logic.Expr{}
	for c, v := range r.Head.Args {
		if param := logic.Apply(params[c]); terms[v] == nil {
			terms[v] = param
		} else {
			conjuncts = append(conjuncts, logic.Equal(terms[v], param))
		}
	}
	for _, l := range r.Body {
		d := p.sig.Lookup(l.Relation)
		var args []*logic.Expr
		for c, sort := range d.Args() {
			if v := l.Args[c]; terms[v] == nil || v == Anonymous {
				quantified = append(quantified, p.variable("y", len(quantified), sort))
				terms[v] = logic.Apply(quantified[len(quantified)-1])
			}
			args = append(args, terms[l.Args[c]])
		}
		atom := logic.Apply(d, args...)
		if l.Negated {
			atom = logic.Not(atom)
		}
		conjuncts = append(conjuncts, atom)
	}
	if len(conjuncts) == 0 {
		return logic.True()
	}
	body := conjuncts[0]
	for _, next := range conjuncts[1:] {
		body = logic.And(body, next)
	}
	for _, v := range slices.Backward(quantified) {
		body = logic.Exists(v, body)
	}
	return body
}

// MaxLiterals bounds the program that [FromDefinitions] returns. Each "or" under
// an "and" doubles the rules.
const MaxLiterals = 100_000

// FromDefinitions returns the program that means the same as a block of
// definitions. Their bodies may have relations applied to variables, negated
// inputs, equalities of variables, true, false, and, or and exists. The rules
// that they come to must be safe.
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
		if children[0].Kind() == logic.KindApply {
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
	if x.literals += literals; x.literals > MaxLiterals && x.err == nil {
		x.err = fmt.Errorf("it comes to more than %d literals", MaxLiterals)
	}
	return x.err == nil
}

func (x *expander) literal(e *logic.Expr, scope map[string]string, negated bool) [][]Literal {
	l := Literal{Negated: negated}
	if e.Kind() == logic.KindApply {
		l.Relation = e.Decl().Name()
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
	r = cloneRules([]Rule{r})[0]
	isEquality := func(l Literal) bool { return l.Relation == "" }
	for _, equality := range r.Body {
		if !isEquality(equality) {
			continue
		}
		kept, dropped := equality.Args[0], equality.Args[1]
		for _, l := range append([]Literal{r.Head}, r.Body...) {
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
