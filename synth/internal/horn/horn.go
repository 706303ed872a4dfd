// Package horn evaluates function-free Horn rules over named elements: bottom-up
// and semi-naively, or on demand from given tuples.
//
// It runs the programs of package datalog and the background rules of folders.
// It checks what the learner finds, so it shares no join or index with it.
package horn

import (
	"errors"
	"fmt"
)

// Anonymous is a variable that is a new one wherever it occurs.
const Anonymous = "_"

// A Term is a variable or an element.
type Term struct {
	Name     string
	Constant bool
}

// A Literal applies a relation, a test or a function to terms.
type Literal struct {
	Relation string
	Args     []Term
	// Negated asks that no row match, or that the test fail.
	Negated bool
	// Test, if it is set, decides the literal once all its arguments are known.
	Test func(args []string) bool
	// Function, if it is set, computes the first argument from the others, or fails.
	Function func(args []string) (string, bool)
}

// IsAtom reports whether the literal reads a relation.
func (l Literal) IsAtom() bool { return l.Test == nil && l.Function == nil }

// A Rule derives its head wherever all of its body holds. Its atoms that are not
// negated, and its functions, must bind each variable, except one that occurs
// just once and in a negated atom.
type Rule struct {
	Head Literal
	Body []Literal
}

// MaxTuples is the most tuples that one evaluation may derive.
const MaxTuples = 1 << 24

// ErrTooMany reports an evaluation that passed [MaxTuples].
var ErrTooMany = fmt.Errorf("the program derives more than %d tuples", MaxTuples)

var errUnsafe = errors.New("a rule has a variable that nothing binds")

// A Database holds relations by their names, over one numbering of all elements.
// It is not safe for concurrent use.
type Database struct {
	names     []string
	numbers   map[string]int32
	relations map[string]*Relation
}

// NewDatabase returns an empty database.
func NewDatabase() *Database {
	return &Database{numbers: map[string]int32{}, relations: map[string]*Relation{}}
}

// Number returns the number of an element, which it adds if it is new.
func (db *Database) Number(name string) int32 {
	n, known := db.numbers[name]
	if !known {
		n = int32(len(db.names))
		db.names, db.numbers[name] = append(db.names, name), n
	}
	return n
}

// Len returns the number of elements.
func (db *Database) Len() int { return len(db.names) }

// Name is the inverse of [Database.Number].
func (db *Database) Name(number int32) string { return db.names[number] }

// Has reports whether a relation has been asked for.
func (db *Database) Has(name string) bool { return db.relations[name] != nil }

// Relation returns a relation, which it adds if it is new. A name has one arity.
func (db *Database) Relation(name string, arity int) *Relation {
	if db.relations[name] == nil {
		db.relations[name] = &Relation{arity: arity}
	}
	return db.relations[name]
}
