package logic

import (
	"errors"
	"fmt"
	"slices"

	"github.com/folk-synth/folk/internal/syntax"
)

// A Kind is the form of an expression's root.
type Kind uint8

// The kinds, with the children that each has. Later releases may add kinds.
const (
	KindApply   Kind = iota + 1 // a declared name; its arguments
	KindEqual                   // two terms of one sort
	KindTrue                    // none
	KindFalse                   // none
	KindNot                     // a formula
	KindAnd                     // two formulas
	KindOr                      // two formulas
	KindImplies                 // two formulas
	KindIff                     // two formulas
	KindForall                  // a formula
	KindExists                  // a formula
	KindIte                     // a formula and two terms of one sort
	KindLet                     // a body per definition, then the expression that uses them
	KindAtLeast                 // a formula
)

var spellings = [...]string{
	KindApply: syntax.Name, KindEqual: "=", KindTrue: "true", KindFalse: "false", KindNot: "not",
	KindAnd: "and", KindOr: "or", KindImplies: "->", KindIff: "<->",
	KindForall: "forall", KindExists: "exists", KindIte: "ite", KindLet: "let", KindAtLeast: "exists>=",
}

// String returns the operator as it is written.
func (k Kind) String() string {
	if k == 0 || int(k) >= len(spellings) {
		return fmt.Sprintf("Kind(%d)", k)
	}
	return spellings[k]
}

// An Expr is a formula or a term. It is immutable, so expressions may share
// parts.
//
// The constructors check arities and sorts. A mistake travels up to the root,
// where [Expr.Err] and whatever uses the expression report it.
type Expr struct {
	kind      Kind
	threshold int32
	decl      *Decl
	heads     []head
	children  []*Expr
	sort      string
	size      int
	err       error
}

type head struct {
	name   *Decl
	params []*Decl
}

// A Definition is one equation of a let: Name(Params…) = Body.
type Definition struct {
	Name   *Decl
	Params []*Decl
	Body   *Expr
}

// Apply returns a relation, function, constant or variable with its arguments.
func Apply(name *Decl, args ...*Expr) *Expr { return build(Expr{kind: KindApply, decl: name}, args...) }

// Equal returns a = b.
func Equal(a, b *Expr) *Expr { return build(Expr{kind: KindEqual}, a, b) }

// True returns the formula that always holds.
func True() *Expr { return build(Expr{kind: KindTrue}) }

// False returns the formula that never holds.
func False() *Expr { return build(Expr{kind: KindFalse}) }

// Not returns the negation of a.
func Not(a *Expr) *Expr { return build(Expr{kind: KindNot}, a) }

// And returns a and b.
func And(a, b *Expr) *Expr { return build(Expr{kind: KindAnd}, a, b) }

// Or returns a or b.
func Or(a, b *Expr) *Expr { return build(Expr{kind: KindOr}, a, b) }

// Implies returns a -> b.
func Implies(a, b *Expr) *Expr { return build(Expr{kind: KindImplies}, a, b) }

// Iff returns a <-> b.
func Iff(a, b *Expr) *Expr { return build(Expr{kind: KindIff}, a, b) }

// Forall quantifies a first-order, relation or function variable universally.
func Forall(variable *Decl, body *Expr) *Expr {
	return build(Expr{kind: KindForall, decl: variable}, body)
}

// Exists quantifies a first-order, relation or function variable existentially.
func Exists(variable *Decl, body *Expr) *Expr {
	return build(Expr{kind: KindExists, decl: variable}, body)
}

// MaxThreshold is the most that a counting quantifier counts to.
const MaxThreshold = 1 << 30

// AtLeast returns exists>=n variable. body, over a first-order variable. It is true
// if the body is true of n elements, false if the body is false of all but fewer
// than n, and undefined otherwise.
func AtLeast(n int, variable *Decl, body *Expr) *Expr {
	if n < 1 || n > MaxThreshold {
		return &Expr{err: errThreshold}
	}
	return build(Expr{kind: KindAtLeast, threshold: int32(n), decl: variable}, body)
}

var errThreshold = fmt.Errorf("a counting quantifier needs a number from 1 to %d", MaxThreshold)

// Ite returns the term that is then where the condition is true, and otherwise
// where it is false.
func Ite(condition, then, otherwise *Expr) *Expr {
	return build(Expr{kind: KindIte}, condition, then, otherwise)
}

// Let defines a block of relations, or of functions, as their simultaneous
// least fixed point, for use in an expression.
func Let(block []Definition, in *Expr) *Expr {
	root := Expr{kind: KindLet}
	var bodies []*Expr
	for _, d := range block {
		root.heads = append(root.heads, head{d.Name, slices.Clone(d.Params)})
		bodies = append(bodies, d.Body)
	}
	return build(root, append(bodies, in)...)
}

// With returns an expression with the same root and other children.
func (e *Expr) With(children ...*Expr) *Expr {
	if err := e.orZero().err; err != nil || e == nil {
		return &Expr{err: err}
	}
	return build(Expr{kind: e.kind, threshold: e.threshold, decl: e.decl, heads: e.heads}, children...)
}

func build(e Expr, children ...*Expr) *Expr {
	e.size = max(1, len(e.heads))
	for _, child := range children {
		if err := child.Err(); err != nil {
			return &Expr{err: err}
		}
		e.size = addSizes(e.size, child.size)
	}
	e.children = slices.Clone(children)
	if err := e.inferSort(); err != nil {
		return &Expr{err: err}
	}
	return &e
}

// inferSort checks the children against the root and sets the root's sort.
func (e *Expr) inferSort() error {
	last := ""
	if len(e.children) > 0 {
		last = e.children[len(e.children)-1].sort
	}
	if last == "" && (e.kind == KindEqual && len(e.children) == 2 || e.kind == KindIte && len(e.children) == 3) {
		return fmt.Errorf("%s needs a term as operand %d, not a formula", e.rootName(), len(e.children))
	}
	var wanted []string
	switch e.kind {
	case KindApply:
		if err := e.decl.check(); err != nil {
			return err
		}
		wanted, e.sort = e.decl.args, e.decl.sort
	case KindEqual:
		wanted = []string{last, last}
	case KindTrue, KindFalse:
	case KindNot:
		wanted = []string{""}
	case KindAnd, KindOr, KindImplies, KindIff:
		wanted = []string{"", ""}
	case KindForall, KindExists, KindAtLeast:
		if err := e.decl.check(); err != nil {
			return err
		}
		if e.decl.Interpreted() || e.decl.role == Nonterminal {
			return fmt.Errorf("%v is no variable, so %s cannot bind it", e.decl, e.rootName())
		}
		if e.kind == KindAtLeast && e.decl.role != Variable {
			return fmt.Errorf("%s counts elements, so it cannot bind %v", e.rootName(), e.decl)
		}
		wanted = []string{""}
	case KindIte:
		wanted, e.sort = []string{"", last, last}, last
	case KindLet:
		if err := checkBlock(e.heads); err != nil {
			return err
		}
		for _, h := range e.heads {
			wanted = append(wanted, h.name.sort)
		}
		wanted, e.sort = append(wanted, last), last
	default:
		return errUnbuilt
	}
	if len(wanted) != len(e.children) {
		return fmt.Errorf("%s has arity %d, not %d", e.rootName(), len(wanted), len(e.children))
	}
	for i, child := range e.children {
		if child.sort != wanted[i] {
			return fmt.Errorf("%s needs %s as operand %d, not %s", e.rootName(), describe(wanted[i]), i+1, describe(child.sort))
		}
	}
	return nil
}

func checkBlock(heads []head) error {
	if len(heads) == 0 {
		return errors.New("let needs a definition")
	}
	defined := map[string]bool{}
	for _, h := range heads {
		if err := h.name.check(); err != nil {
			return err
		}
		switch {
		case h.name.role != RelationVariable && h.name.role != FunctionVariable:
			return fmt.Errorf("let cannot define %v, which is no relation variable or function variable", h.name)
		case h.name.role != heads[0].name.role:
			return errors.New("a block defines only relations or only functions")
		case defined[h.name.name]:
			return fmt.Errorf("the block defines %v twice", h.name)
		case len(h.params) != len(h.name.args):
			return fmt.Errorf("%v has arity %d, not %d", h.name, len(h.name.args), len(h.params))
		}
		defined[h.name.name] = true
		for i, p := range h.params {
			if p.check() != nil || p.role != Variable || p.sort != h.name.args[i] {
				return fmt.Errorf("parameter %d of %v must be a variable of sort %s", i+1, h.name, syntax.Quote(h.name.args[i]))
			}
			if slices.ContainsFunc(h.params[:i], func(q *Decl) bool { return q.name == p.name }) {
				return fmt.Errorf("%v has the parameter %v twice", h.name, p)
			}
		}
	}
	return nil
}

func (e *Expr) rootName() string {
	if e.kind == KindApply {
		return e.decl.String()
	}
	return `"` + e.kind.String() + `"`
}

func describe(sort string) string {
	switch sort {
	case "":
		return "a formula"
	case DefaultSort:
		return "a term"
	}
	return "a term of sort " + syntax.Quote(sort)
}

var errUnbuilt = errors.New("an expression is nil or was not made by a constructor")

// Err returns the first mistake made in building the expression.
func (e *Expr) Err() error {
	if e == nil || e.kind == 0 && e.err == nil {
		return errUnbuilt
	}
	return e.err
}

var zeroExpr Expr

// orZero lets the methods treat nil as the zero value.
func (e *Expr) orZero() *Expr {
	if e == nil {
		return &zeroExpr
	}
	return e
}

// Kind returns the form of the root.
func (e *Expr) Kind() Kind { return e.orZero().kind }

// Decl returns the name that the root applies or quantifies, or nil.
func (e *Expr) Decl() *Decl { return e.orZero().decl }

// Threshold returns the number of a counting quantifier, and 0 for any other root.
func (e *Expr) Threshold() int { return int(e.orZero().threshold) }

func (e *Expr) quantifies() bool {
	return e.kind == KindForall || e.kind == KindExists || e.kind == KindAtLeast
}

// Children returns the operands of the root, in the order given at [Kind].
func (e *Expr) Children() []*Expr { return slices.Clone(e.orZero().children) }

// Definitions returns the block of a let, and nil for any other root.
func (e *Expr) Definitions() []Definition {
	var block []Definition
	for i, h := range e.orZero().heads {
		block = append(block, Definition{h.name, slices.Clone(h.params), e.children[i]})
	}
	return block
}

// Sort returns the sort of a term, and the empty string for a formula.
func (e *Expr) Sort() string { return e.orZero().sort }

// Size returns the number of nodes, where a let counts once per definition.
// A shared part counts each time it occurs.
func (e *Expr) Size() int { return e.orZero().size }

// Equal reports whether two expressions are the same tree.
func (e *Expr) Equal(f *Expr) bool {
	same := map[[2]*Expr]bool{}
	var equal func(e, f *Expr) bool
	equal = func(e, f *Expr) bool {
		if e == f || same[[2]*Expr{e, f}] {
			return true
		}
		same[[2]*Expr{e, f}] = true // a difference ends the whole comparison
		return e.Err() == nil && f.Err() == nil && e.kind == f.kind && e.threshold == f.threshold && e.decl.Equal(f.decl) &&
			slices.EqualFunc(e.heads, f.heads, head.equal) && slices.EqualFunc(e.children, f.children, equal)
	}
	return equal(e, f)
}

func (h head) equal(g head) bool {
	return h.name.Equal(g.name) && slices.EqualFunc(h.params, g.params, (*Decl).Equal)
}
