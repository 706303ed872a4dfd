// Package operator has one row for each kind of expression, with all that an
// engine may assume of it. Engines ask the table instead of listing kinds, and
// declare the [Set] that they can evaluate.
package operator

import "github.com/folk-synth/folk/logic"

// A Class tells what an operator's operands are.
type Class uint8

// The classes. The zero class is that of a kind without a row.
const (
	Atom       Class = iota + 1 // an atomic formula or a term, computed point by point
	Connective                  // formulas in the same scope
	Quantifier                  // a formula under one more variable
	Definition                  // the bodies of a block, and what uses them
)

// A Polarity tells how the truth of an operand bears on that of the whole.
type Polarity int8

// The polarities.
const (
	Negative Polarity = iota - 1
	Mixed
	Positive
)

// A Row describes one kind.
type Row struct {
	Class Class
	// Polarities has an entry for each operand of a connective or quantifier.
	Polarities []Polarity
	// Dual is the kind that turns into the negation of this one when its operands
	// are negated, or 0. These laws hold with three truth values too.
	Dual logic.Kind
	// Commutes and Associates speak of two operands.
	Commutes, Associates bool
	// Plain marks a quantifier that equals its body where the variable is unused,
	// since no sort is empty, and that can swap places with one of its own kind.
	Plain bool
}

var (
	monotone = []Polarity{Positive, Positive}
	body     = []Polarity{Positive}
)

var rows = [setSize]Row{
	logic.KindApply:   {Class: Atom},
	logic.KindEqual:   {Class: Atom, Commutes: true},
	logic.KindTrue:    {Class: Atom, Dual: logic.KindFalse},
	logic.KindFalse:   {Class: Atom, Dual: logic.KindTrue},
	logic.KindIte:     {Class: Atom},
	logic.KindNot:     {Class: Connective, Polarities: []Polarity{Negative}, Dual: logic.KindNot},
	logic.KindAnd:     {Class: Connective, Polarities: monotone, Dual: logic.KindOr, Commutes: true, Associates: true},
	logic.KindOr:      {Class: Connective, Polarities: monotone, Dual: logic.KindAnd, Commutes: true, Associates: true},
	logic.KindImplies: {Class: Connective, Polarities: []Polarity{Negative, Positive}},
	logic.KindIff:     {Class: Connective, Polarities: []Polarity{Mixed, Mixed}, Commutes: true, Associates: true},
	logic.KindForall:  {Class: Quantifier, Polarities: body, Dual: logic.KindExists, Plain: true},
	logic.KindExists:  {Class: Quantifier, Polarities: body, Dual: logic.KindForall, Plain: true},
	logic.KindAtLeast: {Class: Quantifier, Polarities: body},
	logic.KindLet:     {Class: Definition},
}

// Of returns the row of a kind. A kind without one allows no assumption.
func Of(kind logic.Kind) *Row { return &rows[kind%setSize] }

// Quantifies reports whether the kind is a quantifier.
func Quantifies(kind logic.Kind) bool { return Of(kind).Class == Quantifier }

// A Set holds kinds.
type Set uint32

const setSize = 32

// FirstOrder is the operators of first-order logic with conditional terms. It is
// spelled out, so that an engine that declares it does not come to claim a kind
// that is added later.
const FirstOrder Set = 1<<logic.KindApply | 1<<logic.KindEqual | 1<<logic.KindTrue | 1<<logic.KindFalse | 1<<logic.KindIte |
	1<<logic.KindNot | 1<<logic.KindAnd | 1<<logic.KindOr | 1<<logic.KindImplies | 1<<logic.KindIff |
	1<<logic.KindForall | 1<<logic.KindExists

// In returns the kinds of some classes.
func In(classes ...Class) Set {
	var s Set
	for kind, row := range rows {
		for _, class := range classes {
			if row.Class == class {
				s = s.With(logic.Kind(kind))
			}
		}
	}
	return s
}

// With returns the set with more kinds.
func (s Set) With(kinds ...logic.Kind) Set {
	for _, kind := range kinds {
		s |= 1 << kind
	}
	return s
}

// Has reports whether the kind is in the set.
func (s Set) Has(kind logic.Kind) bool { return s>>kind&1 == 1 }

// Contains reports whether every kind of t is in s.
func (s Set) Contains(t Set) bool { return t&^s == 0 }
