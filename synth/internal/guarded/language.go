// Package guarded learns formulas that look at the graph around one element, on
// structures far too large for a table over pairs.
//
// Such a formula has one free variable in each part, and a binary guard at each
// quantifier, as in "exists y. child(x, y) and Y". Its meaning is a bit per
// element, and a quantifier is a pass over adjacency lists. Only the elements
// that the labelled ones reach are ever read.
//
// The package gives that meaning to the exact search of package enumerate. It adds
// bisimulation, which shrinks the graph and refutes, and a local search for what
// is too large to enumerate.
package guarded

import (
	"github.com/folk-synth/folk/logic"
)

// A language is the guarded trees of a grammar. A guard is part of its
// quantifier's rule, so every nonterminal speaks of one element.
type language struct {
	nonterminals []*nonterminal // the start symbol is first
	rules        []*rule
	atoms        []property
	roles        []role
	count        int // the highest number that a quantifier counts to, or 1
	// whole is set if the grammar has no other well-scoped tree. Only then is a
	// proof about the language one about the grammar.
	whole bool
}

// A nonterminal is one of the grammar, with the variable that it speaks of.
type nonterminal struct {
	source      int
	subject     *logic.Decl // nil for sentences, which speak of a whole structure
	minSize     int
	rules       []*rule
	byOperation map[operation][]*rule
}

// A role leads from an element to its neighbours.
type role struct {
	relation string // empty for the role that leads from a structure to its elements
	converse bool
	from, to string // sorts
}

// A property is a relation with an element of a sort as every argument.
type property struct {
	relation, sort string
	arity          int
}

// A rule applies an operation to operands.
type rule struct {
	operation
	number   int // in language.rules
	left     *nonterminal
	cost     int
	operands []*nonterminal
	spell    func(operands ...*logic.Expr) *logic.Expr
}

// A form is the shape of an operation.
type form uint8

const (
	constant form = iota
	atom
	negation
	connective
	quantifier
)

// An operation is the meaning of a rule.
//
// Every quantifier is "at least count neighbours satisfy the operand", perhaps
// with the operand or the result negated: forall has both. A quantifier without an
// operand counts all neighbours.
type operation struct {
	form form
	// truthTable has bit 2a+b set if a connective holds of a and b. A constant is bit 0.
	truthTable     uint8
	atom, role     int
	count          int
	negatedOperand bool
	negatedOutcome bool
}

// The truth tables.
const (
	and     uint8 = 0b1000
	or      uint8 = 0b1110
	implies uint8 = 0b1011
	iff     uint8 = 0b1001
)

// connect applies a truth table to each bit of two words.
func connect(truthTable uint8, a, b uint64) uint64 {
	row := func(i int) uint64 { return -uint64(truthTable >> i & 1) }
	return a&(b&row(3)|^b&row(2)) | ^a&(b&row(1)|^b&row(0))
}

func (o *operation) commutes() bool { return o.form == connective && o.truthTable != implies }

func bit(b bool) uint8 {
	if b {
		return 1
	}
	return 0
}

// spread returns a word whose every bit is b.
func spread(b bool) uint64 { return -uint64(bit(b)) }
