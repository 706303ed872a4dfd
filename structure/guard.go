package structure

import "github.com/folk-synth/folk/logic"

// A guard is an atom that relates a quantified variable to an outer one, and
// without which the body cannot change the quantifier's value: where the guard
// is false, the body is true under forall and false under any other quantifier.
// That holds in three values too, since a false conjunct or a true disjunct
// decides whatever the other operand is.
type guard struct {
	atom   *node
	column int // of the outer variable
}

// guardDepth is how many connectives a guard may lie below. The bound keeps the
// search for one cheap in a formula that shares its parts.
const guardDepth = 8

// findGuard returns a guard of a quantifier, or nil.
func findGuard(quantifier *node) *guard {
	var find func(n *node, value bool, depth int) *guard
	// find returns a guard that gives n the value if it is false.
	find = func(n *node, value bool, depth int) *guard {
		var operands []bool // the value by which each operand decides n
		switch {
		case depth > guardDepth:
		case n.kind == logic.KindApply && !value:
			return asGuard(n, quantifier.name)
		case n.kind == logic.KindNot:
			operands = []bool{!value}
		case n.kind == logic.KindAnd && !value, n.kind == logic.KindOr && value:
			operands = []bool{value, value}
		case n.kind == logic.KindImplies && value:
			operands = []bool{false, true}
		}
		for i, decisive := range operands {
			if g := find(n.children[i], decisive, depth+1); g != nil {
				return g
			}
		}
		return nil
	}
	return find(quantifier.children[0], quantifier.kind == logic.KindForall, 0)
}

// asGuard returns nil unless the atom relates the bound variable to another.
func asGuard(atom *node, bound *name) *guard {
	if atom.expr.Decl().Role() != logic.Relation || len(atom.children) != 2 {
		return nil
	}
	for column, outer := range atom.children {
		inner := atom.children[1-column]
		if outer.isVariable() && inner.isVariable() && inner.name == bound && outer.name != bound {
			return &guard{atom, column}
		}
	}
	return nil
}

func (n *node) isVariable() bool {
	return n.kind == logic.KindApply && n.expr.Decl().Role() == logic.Variable
}

// A span is the values that a quantifier must try.
type span struct {
	count  int
	listed []int32 // nil for all numbers below count
}

func (s span) at(i int) int {
	if s.listed == nil {
		return i
	}
	return int(s.listed[i])
}

// values returns the span of a quantifier under the present assignment.
func (n *node) values() span {
	if n.guard == nil {
		return span{count: n.size}
	}
	atom, column := n.guard.atom, n.guard.column
	neighbours := atom.table.neighbours(column, atom.children[column].name.element)
	return span{len(neighbours), neighbours}
}
