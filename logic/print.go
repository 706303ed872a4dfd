package logic

import (
	"strconv"
	"strings"

	"github.com/folk-synth/folk/internal/syntax"
)

// Binding strengths, loosest first.
const (
	bindsIff = iota
	bindsImplies
	bindsOr
	bindsAnd
	bindsUnary
	bindsPrimary
)

// String writes the expression with the fewest parentheses that let [Parse]
// read back the same tree.
func (e *Expr) String() string {
	if e == nil {
		return "<nil>"
	}
	if err := e.Err(); err != nil {
		return "<" + err.Error() + ">"
	}
	var p printer
	p.operand(e, bindsIff, true)
	return p.String()
}

// Symbol returns the root as a letter of a ranked alphabet, such as "and", "E"
// or "exists x". A variable carries its sort, as in "x:node", unless that is
// [DefaultSort].
func (e *Expr) Symbol() Symbol {
	if e.Err() != nil {
		return Symbol{}
	}
	p := printer{forSymbol: true}
	switch e.kind {
	case KindApply:
		p.binder(e.decl)
	case KindForall, KindExists, KindAtLeast:
		p.quantifier(e)
	case KindLet:
		p.block(e, func(*Expr) {})
	default:
		p.WriteString(e.kind.String())
	}
	return Symbol{p.String(), len(e.children)}
}

// Tree returns the parse tree, which is what tree automata read. It is nil if
// the expression has an error.
func (e *Expr) Tree() *Tree {
	if e.Err() != nil {
		return nil
	}
	shared := map[*Expr]*Tree{}
	var convert func(*Expr) *Tree
	convert = func(e *Expr) *Tree {
		if shared[e] == nil {
			children := make([]*Tree, len(e.children))
			for i, child := range e.children {
				children[i] = convert(child)
			}
			shared[e] = NewTree(e.Symbol().Name, children...)
		}
		return shared[e]
	}
	return convert(e)
}

type printer struct {
	strings.Builder
	forSymbol bool
}

func strength(k Kind) int {
	switch k {
	case KindIff:
		return bindsIff
	case KindImplies:
		return bindsImplies
	case KindOr:
		return bindsOr
	case KindAnd:
		return bindsAnd
	case KindNot, KindEqual, KindForall, KindExists, KindAtLeast, KindLet:
		return bindsUnary
	default:
		return bindsPrimary
	}
}

// operand writes e where the context needs at least the given strength. A
// quantifier or let would swallow what follows, so it stands bare only last.
func (p *printer) operand(e *Expr, needed int, last bool) {
	swallows := e.quantifies() || e.kind == KindLet
	if strength(e.kind) < needed || swallows && !last {
		p.WriteByte('(')
		p.bare(e, true)
		p.WriteByte(')')
		return
	}
	p.bare(e, last)
}

func (p *printer) whole(e *Expr) { p.bare(e, true) }

func (p *printer) bare(e *Expr, last bool) {
	own := strength(e.kind)
	infix := func(left, right int) {
		p.operand(e.children[0], left, false)
		p.WriteString(" " + e.kind.String() + " ")
		p.operand(e.children[1], right, last)
	}
	switch e.kind {
	case KindApply:
		p.WriteString(e.decl.String())
		writeArguments(&p.Builder, e.children, p.whole)
	case KindTrue, KindFalse, KindIte:
		p.WriteString(e.kind.String())
		writeArguments(&p.Builder, e.children, p.whole)
	case KindEqual:
		infix(bindsPrimary, bindsPrimary)
	case KindNot:
		p.WriteString("not ")
		p.operand(e.children[0], own, last)
	case KindAnd, KindOr, KindIff:
		infix(own, own+1)
	case KindImplies:
		infix(own+1, own)
	case KindForall, KindExists, KindAtLeast:
		p.quantifier(e)
		p.WriteString(". ")
		p.whole(e.children[0])
	case KindLet:
		p.block(e, func(body *Expr) {
			p.WriteString(" = ")
			p.whole(body)
		})
		p.WriteString(" in ")
		p.whole(e.children[len(e.heads)])
	}
}

func (p *printer) quantifier(e *Expr) {
	p.WriteString(e.kind.String())
	if e.kind == KindAtLeast {
		p.WriteString(strconv.Itoa(e.Threshold()))
	}
	p.WriteByte(' ')
	p.binder(e.decl)
}

func (p *printer) block(e *Expr, body func(*Expr)) {
	separator := "let "
	for i, h := range e.heads {
		p.WriteString(separator + h.name.String())
		writeArguments(&p.Builder, h.params, p.binder)
		body(e.children[i])
		separator = "; "
	}
}

func (p *printer) binder(d *Decl) {
	p.WriteString(d.String())
	withSort := d.annotated
	if p.forSymbol {
		withSort = d.role == Variable && d.sort != DefaultSort
	}
	if withSort {
		p.WriteString(":" + syntax.Quote(d.sort))
	}
}
