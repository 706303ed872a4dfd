package testkit

import (
	"fmt"
	"slices"

	"github.com/folk-synth/folk/logic"
)

// Nameless spells a tree up to the names of bound variables and the order of
// commuting operands.
func Nameless(e *logic.Expr) string { return nameless(e, nil) }

func nameless(e *logic.Expr, binders []*logic.Decl) string {
	root := e.Kind().String()
	switch d := e.Decl(); {
	case d == nil:
	case e.Kind() != logic.KindApply:
		root, binders = fmt.Sprint(root, e.Threshold(), d.Args(), d.Sort()), append([]*logic.Decl{d}, binders...)
	case slices.ContainsFunc(binders, d.Equal):
		root = fmt.Sprint(slices.IndexFunc(binders, d.Equal))
	default:
		root = d.Name()
	}
	var operands []string
	for _, child := range e.Children() {
		operands = append(operands, nameless(child, binders))
	}
	if slices.Contains([]logic.Kind{logic.KindAnd, logic.KindOr, logic.KindIff, logic.KindEqual}, e.Kind()) {
		slices.Sort(operands)
	}
	return fmt.Sprint(root, operands)
}
