package logic

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/folk-synth/folk/internal/syntax"
)

// DefaultSort is the one sort of a signature that declares none.
const DefaultSort = "element"

// A Signature declares sorts, the symbols that structures interpret, and the
// variables that formulas may use.
//
// It is immutable: each method returns an extended copy. The first mistake in
// a chain is kept, and reported by [Signature.Err] and by whatever uses the
// signature. Methods that take an arity need a signature with one sort; their
// twins that end in On take sorts.
type Signature struct {
	sorts  []string
	isSort map[string]bool
	decls  []*Decl
	byName map[string]*Decl
	err    error
}

// NewSignature returns a signature with the given sorts, or with [DefaultSort]
// if there are none.
func NewSignature(sorts ...string) *Signature {
	if len(sorts) == 0 {
		sorts = []string{DefaultSort}
	}
	s := &Signature{sorts: slices.Clone(sorts), isSort: map[string]bool{}}
	for _, sort := range sorts {
		if sort == "" {
			return s.fail(errors.New("a sort has an empty name"))
		}
		if s.isSort[sort] {
			return s.fail(fmt.Errorf("sort %s is declared twice", syntax.Quote(sort)))
		}
		s.isSort[sort] = true
	}
	return s
}

var zeroSignature Signature

// orZero lets the methods treat nil as the zero value.
func (s *Signature) orZero() *Signature {
	if s == nil {
		return &zeroSignature
	}
	return s
}

func (s *Signature) fail(err error) *Signature {
	if s.Err() != nil {
		return s
	}
	failed := *s
	failed.err = err
	return &failed
}

// Err returns the first mistake made in building the signature.
func (s *Signature) Err() error {
	if s == nil || len(s.sorts) == 0 {
		return errors.New("the signature was not made by NewSignature")
	}
	return s.err
}

// Declare adds any number of declarations, in time linear in the result.
func (s *Signature) Declare(decls ...*Decl) *Signature {
	if s.Err() != nil {
		return s
	}
	next := *s
	next.decls = slices.Concat(s.decls, decls)
	next.byName = make(map[string]*Decl, len(next.decls))
	maps.Copy(next.byName, s.byName)
	for _, d := range decls {
		if err := d.check(); err != nil {
			return s.fail(err)
		}
		if next.byName[d.name] != nil {
			return s.fail(fmt.Errorf("%v is declared twice", d))
		}
		for _, sort := range append(d.Args(), d.sort) {
			if sort != "" && !s.isSort[sort] {
				return s.fail(fmt.Errorf("%v: unknown sort %s", d, syntax.Quote(sort)))
			}
		}
		next.byName[d.name] = d
	}
	return &next
}

// declareOn takes the result sort, where the role has one, from the end of sorts.
func (s *Signature) declareOn(role Role, name string, sorts []string) *Signature {
	d := &Decl{role: role, name: name, args: slices.Clone(sorts)}
	if last := len(sorts) - 1; last >= 0 && role != Relation && role != RelationVariable {
		d.args, d.sort = d.args[:last], d.args[last]
	}
	return s.Declare(d)
}

func (s *Signature) declareByArity(role Role, name string, arity int) *Signature {
	switch {
	case s.Err() != nil:
		return s
	case len(s.sorts) > 1:
		return s.fail(fmt.Errorf("%s needs its sorts, because the signature has several", syntax.Quote(name)))
	case arity < 0 || arity > MaxArity:
		return s.fail(fmt.Errorf("%s has arity %d; it must be from 0 to %d", syntax.Quote(name), arity, MaxArity))
	}
	if role != Relation && role != RelationVariable {
		arity++
	}
	return s.declareOn(role, name, slices.Repeat(s.sorts, arity))
}

// Relation declares a relation.
func (s *Signature) Relation(name string, arity int) *Signature {
	return s.declareByArity(Relation, name, arity)
}

// RelationOn declares a relation with the given argument sorts.
func (s *Signature) RelationOn(name string, sorts ...string) *Signature {
	return s.declareOn(Relation, name, sorts)
}

// Function declares a function, which structures may leave partial.
func (s *Signature) Function(name string, arity int) *Signature {
	return s.declareByArity(Function, name, arity)
}

// FunctionOn declares a function by its argument sorts and then its result sort.
func (s *Signature) FunctionOn(name string, sorts ...string) *Signature {
	return s.declareOn(Function, name, sorts)
}

// Constant declares a constant.
func (s *Signature) Constant(name string) *Signature { return s.Function(name, 0) }

// ConstantOn declares a constant of the given sort.
func (s *Signature) ConstantOn(name, sort string) *Signature { return s.FunctionOn(name, sort) }

// Variable declares a first-order variable. Only free variables need it;
// quantifiers declare their own.
func (s *Signature) Variable(name string) *Signature { return s.declareByArity(Variable, name, 0) }

// VariableOn declares a first-order variable of the given sort.
func (s *Signature) VariableOn(name, sort string) *Signature {
	return s.declareOn(Variable, name, []string{sort})
}

// RelationVariable declares a relation that let may define or a quantifier bind.
func (s *Signature) RelationVariable(name string, arity int) *Signature {
	return s.declareByArity(RelationVariable, name, arity)
}

// RelationVariableOn is [Signature.RelationVariable] with argument sorts.
func (s *Signature) RelationVariableOn(name string, sorts ...string) *Signature {
	return s.declareOn(RelationVariable, name, sorts)
}

// FunctionVariable declares a function that let may define or a quantifier bind.
func (s *Signature) FunctionVariable(name string, arity int) *Signature {
	return s.declareByArity(FunctionVariable, name, arity)
}

// FunctionVariableOn is [Signature.FunctionVariable] with argument sorts and
// then the result sort.
func (s *Signature) FunctionVariableOn(name string, sorts ...string) *Signature {
	return s.declareOn(FunctionVariable, name, sorts)
}

// Sorts lists the sorts in the order of their declaration.
func (s *Signature) Sorts() []string { return slices.Clone(s.orZero().sorts) }

// HasSort reports whether the sort is declared.
func (s *Signature) HasSort(sort string) bool { return s.orZero().isSort[sort] }

// Decls lists the declarations that have one of the roles, in their order.
// Without roles it lists them all.
func (s *Signature) Decls(roles ...Role) []*Decl {
	return slices.DeleteFunc(slices.Clone(s.orZero().decls), func(d *Decl) bool {
		return len(roles) > 0 && !slices.Contains(roles, d.role)
	})
}

// Lookup returns the declaration of a name, or nil.
func (s *Signature) Lookup(name string) *Decl { return s.orZero().byName[name] }

// FreshName returns name, with as many underscores appended as it takes to
// differ from every declared name.
func (s *Signature) FreshName(name string) string {
	for s.Lookup(name) != nil {
		name += "_"
	}
	return name
}
