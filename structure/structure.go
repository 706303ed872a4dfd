// Package structure holds finite, many-sorted structures and the plain
// evaluator that defines truth in them.
//
// Build a structure with [New], or with [Background.New] where many share most
// of their content. Functions and constants may be partial, so a formula is
// [True], [False] or [Undefined]; see [Structure.Truth] and [Structure.Value].
package structure

import (
	"encoding/binary"
	"errors"
	"fmt"
	"iter"
	"math"
	"slices"

	"github.com/folk-synth/folk/internal/combin"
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

// A Table interprets one relation, function or constant, over element numbers.
type Table struct {
	arity    int
	sorts    []string // of the arguments
	function bool
	cells    []int32          // the rows, end to end
	values   map[string]int32 // by encoded arguments
	bounds   []int            // no row has an argument this large
	dense    []int32          // values in row-major order within bounds, where that is small
}

func newTable(d *logic.Decl) *Table {
	return &Table{
		arity: d.Arity(), sorts: d.Args(), function: d.Role() == logic.Function,
		values: map[string]int32{}, bounds: make([]int, d.Arity()),
	}
}

var zeroTable Table

// orZero lets the methods treat nil as the zero value.
func (t *Table) orZero() *Table {
	if t == nil {
		return &zeroTable
	}
	return t
}

// Len returns the number of rows.
func (t *Table) Len() int { return len(t.orZero().values) }

// Rows yields the tuples of a relation, or the arguments and then the result of
// a function, in the order in which they were added. It reuses the slice.
func (t *Table) Rows() iter.Seq[[]int] {
	t = t.orZero()
	return func(yield func([]int) bool) {
		row := make([]int, t.arity, t.arity+1)
		if t.function {
			row = row[:t.arity+1]
		}
		for r := range t.Len() {
			for i := range row {
				row[i] = int(t.cells[r*len(row)+i])
			}
			if !yield(row) {
				return
			}
		}
	}
}

// At returns 1 or 0 for a relation, as it holds of args or not. For a function
// it returns the number of the result, or -1 where that is undefined.
func (t *Table) At(args ...int) int {
	if t = t.orZero(); len(args) != t.arity {
		return t.absent()
	}
	at := 0
	for i, a := range args {
		if a < 0 || a >= t.bounds[i] {
			return t.absent()
		}
		at = at*t.bounds[i] + a
	}
	if t.dense != nil {
		return int(t.dense[at])
	}
	var buffer [32]byte
	if value, ok := t.values[string(encode(buffer[:0], args))]; ok {
		return int(value)
	}
	return t.absent()
}

func (t *Table) absent() int {
	if t.function {
		return -1
	}
	return 0
}

func encode(key []byte, numbers []int) []byte {
	for _, n := range numbers {
		key = binary.AppendVarint(key, int64(n))
	}
	return key
}

// set adds a row, unless the arguments have a value already. It returns the
// value that they have afterwards.
func (t *Table) set(args []int, value int) int {
	var buffer [32]byte
	key := encode(buffer[:0], args)
	if old, ok := t.values[string(key)]; ok {
		return int(old)
	}
	t.values[string(key)] = int32(value)
	for i, a := range args {
		t.cells = append(t.cells, int32(a))
		t.bounds[i] = max(t.bounds[i], a+1)
	}
	if t.function {
		t.cells = append(t.cells, int32(value))
	}
	return value
}

// densify adds the dense index if it costs no more than a constant per row.
func (t *Table) densify() {
	size := 1
	for _, bound := range t.bounds {
		if size = combin.Times(size, bound, math.MaxInt); size > 256+32*t.Len() {
			return
		}
	}
	t.dense = slices.Repeat([]int32{int32(t.absent())}, size)
	for row := range t.Rows() {
		at := 0
		for i, bound := range t.bounds {
			at = at*bound + row[i]
		}
		t.dense[at] = 1
		if t.function {
			t.dense[at] = int32(row[t.arity])
		}
	}
}
