package logic

import (
	"errors"
	"fmt"
	"slices"

	"github.com/folk-synth/folk/internal/syntax"
)

// MaxArity is the most arguments that a relation or function may take.
const MaxArity = 64

// A Role says what kind of thing a name stands for.
type Role uint8

// The roles. Structures interpret the first two.
const (
	Relation         Role = iota + 1
	Function              // a constant is a function of no arguments
	Variable              // a first-order variable
	RelationVariable      // a relation that let defines or a quantifier binds
	FunctionVariable      // a function that let defines or a quantifier binds
	Nonterminal           // a hole in a rule of a grammar
)

// A Decl declares a name: its role, the sorts of its arguments and the sort of
// its value. It is immutable.
type Decl struct {
	role      Role
	name      string
	args      []string
	sort      string
	annotated bool // its binders are printed with the sort
}

// NewDecl returns a declaration for [Signature.Declare] or for building
// expressions. The sort is empty for whatever yields a formula. The binders of
// a variable made here are printed with its sort.
func NewDecl(role Role, name string, args []string, sort string) *Decl {
	return &Decl{role, name, slices.Clone(args), sort, role == Variable}
}

var zeroDecl Decl

// orZero lets the methods treat nil as the zero value.
func (d *Decl) orZero() *Decl {
	if d == nil {
		return &zeroDecl
	}
	return d
}

// Role returns what the name stands for.
func (d *Decl) Role() Role { return d.orZero().role }

// Name returns the name, unquoted.
func (d *Decl) Name() string { return d.orZero().name }

// Arity returns the number of arguments.
func (d *Decl) Arity() int { return len(d.orZero().args) }

// Args returns the sorts of the arguments.
func (d *Decl) Args() []string { return slices.Clone(d.orZero().args) }

// Sort returns the sort of the value, which is empty for a truth value.
func (d *Decl) Sort() string { return d.orZero().sort }

// Interpreted reports whether structures give the name its meaning.
func (d *Decl) Interpreted() bool { return d.Role() == Relation || d.Role() == Function }

// Equal reports whether two declarations agree in role, name and sorts.
func (d *Decl) Equal(e *Decl) bool {
	if d == e || d == nil || e == nil {
		return d == e
	}
	return d.role == e.role && d.name == e.name && d.sort == e.sort && slices.Equal(d.args, e.args)
}

// String returns the name as it is written in a formula.
func (d *Decl) String() string { return syntax.Quote(d.Name()) }

func (d *Decl) check() error {
	switch {
	case d == nil:
		return errors.New("a declaration is nil")
	case d.role < Relation || d.role > Nonterminal:
		return fmt.Errorf("%v has no role", d)
	case len(d.args) > MaxArity:
		return fmt.Errorf("%v has %d arguments; the limit is %d", d, len(d.args), MaxArity)
	case slices.Contains(d.args, ""):
		return fmt.Errorf("an argument of %v has no sort", d)
	case len(d.args) > 0 && (d.role == Variable || d.role == Nonterminal):
		return fmt.Errorf("%v cannot take arguments", d)
	case d.role != Nonterminal && (d.sort == "") != (d.role == Relation || d.role == RelationVariable):
		return fmt.Errorf("%v: functions and variables have a sort, and relations have none", d)
	}
	return nil
}
