// Package structure holds finite, many-sorted structures and the plain
// evaluator that defines truth in them.
//
// Build a structure with [New], or with [Background.New] where many share most
// of their content. Functions and constants may be partial, so a formula is
// [True], [False] or [Undefined]; see [Structure.Truth] and [Structure.Value].
package structure

import (
	"errors"
	"fmt"
	"slices"

	"github.com/folk-synth/folk/logic"
)

// A Structure interprets a signature over a finite, non-empty domain for each
// sort. It is immutable.
//
// Elements have names, and within their sort they are numbered from 0 in the
// order of their first mention.
type Structure struct {
	sig     *logic.Signature
	name    string
	domains map[string]*domain
	tables  map[string]*Table
}

type domain struct {
	names []string
	index map[string]int
}

var zeroStructure Structure

// orZero lets the methods treat nil as the zero value.
func (s *Structure) orZero() *Structure {
	if s == nil {
		return &zeroStructure
	}
	return s
}

// Signature returns what the structure interprets.
func (s *Structure) Signature() *logic.Signature { return s.orZero().sig }

// Name returns the name given by [Builder.Named], if any.
func (s *Structure) Name() string { return s.orZero().name }

// Size returns the number of elements of a sort.
func (s *Structure) Size(sort string) int {
	if d := s.orZero().domains[sort]; d != nil {
		return len(d.names)
	}
	return 0
}

// Elements lists the elements of a sort by their numbers.
func (s *Structure) Elements(sort string) []string {
	if d := s.orZero().domains[sort]; d != nil {
		return slices.Clone(d.names)
	}
	return nil
}

// Element returns the name of the element with a number, and whether the sort has it.
func (s *Structure) Element(sort string, number int) (string, bool) {
	if number < 0 || number >= s.Size(sort) {
		return "", false
	}
	return s.domains[sort].names[number], true
}

// Index returns the number of an element, and whether the sort has it.
func (s *Structure) Index(sort, element string) (int, bool) {
	if d := s.orZero().domains[sort]; d != nil {
		i, ok := d.index[element]
		return i, ok
	}
	return 0, false
}

// Table returns the interpretation of a relation, function or constant, or nil
// if the signature has none of that name.
func (s *Structure) Table(name string) *Table { return s.orZero().tables[name] }

// Interprets returns an error unless the structure has the sorts, relations,
// functions and constants of sig. It may have more.
func (s *Structure) Interprets(sig *logic.Signature) error {
	if s == nil || s.sig == nil {
		return errUnbuilt
	}
	if err := sig.Err(); err != nil || sig == s.sig {
		return err
	}
	for _, sort := range sig.Sorts() {
		if !s.sig.HasSort(sort) {
			return fmt.Errorf("the structure has no sort %q", sort)
		}
	}
	for _, d := range sig.Decls(logic.Relation, logic.Function) {
		if !d.Equal(s.sig.Lookup(d.Name())) {
			return fmt.Errorf("the structure does not interpret %v with these sorts", d)
		}
	}
	return nil
}

var errUnbuilt = errors.New("a structure is nil or was not made by a builder")
