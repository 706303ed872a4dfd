package horn

import (
	"iter"
	"slices"

	"github.com/folk-synth/folk/internal/container"
)

// A Relation is a set of rows that only grows. Rows are numbered in the order in
// which they were added.
type Relation struct {
	arity, size int
	cells       []int32 // the rows, end to end
	indexes     []*index
	whole       *index // on all columns
}

// Len returns the number of rows.
func (r *Relation) Len() int { return r.size }

func (r *Relation) row(i int) []int32 { return r.cells[i*r.arity:][:r.arity] }

// Rows yields the rows, which must not be changed.
func (r *Relation) Rows() iter.Seq[[]int32] {
	return func(yield func([]int32) bool) {
		for i := range r.size {
			if !yield(r.row(i)) {
				return
			}
		}
	}
}

// Append adds a row that the caller knows to be new, and so needs no index.
func (r *Relation) Append(row []int32) {
	r.cells = append(r.cells, row...)
	r.size++
}

// Add adds a row, and reports whether it is new.
func (r *Relation) Add(row []int32) bool {
	if r.Has(row) {
		return false
	}
	r.Append(row)
	return true
}

// Has reports whether the relation holds of a row.
func (r *Relation) Has(row []int32) bool {
	if r.whole == nil {
		r.whole = r.index(container.Indices[int](r.arity))
	}
	return r.whole.last(row) != none
}

func (r *Relation) index(columns []int) *index {
	for _, ix := range r.indexes {
		if slices.Equal(ix.columns, columns) {
			return ix
		}
	}
	ix := &index{of: r, columns: columns, slots: []int32{none, none}}
	r.indexes = append(r.indexes, ix)
	return ix
}

const none = -1

// An index finds rows by their key, the elements in some columns. It is a hash
// table with linear probing that holds the last row of each key. Each row links to
// the one before it, so a join can follow the links while rows are being added.
type index struct {
	of       *Relation
	columns  []int
	slots    []int32 // a power of two, at most half of them in use
	previous []int32 // by row
	keys     int
	key      []int32 // scratch
}

// last returns the last row that has a key, or none.
func (ix *index) last(key []int32) int32 {
	if len(ix.previous) < ix.of.size {
		ix.update()
	}
	return *ix.slot(key)
}

// rowsPerKey returns how many rows a look-up that succeeds finds on average.
func (ix *index) rowsPerKey() float64 {
	ix.update()
	return float64(ix.of.size) / float64(max(ix.keys, 1))
}

func (ix *index) update() {
	for row := len(ix.previous); row < ix.of.size; row++ {
		slot := ix.slot(ix.keyOf(row))
		if *slot == none {
			ix.keys++
		}
		ix.previous = append(ix.previous, *slot)
		*slot = int32(row)
		if 2*ix.keys > len(ix.slots) {
			ix.grow()
		}
	}
}

func (ix *index) grow() {
	old := ix.slots
	ix.slots = slices.Repeat([]int32{none}, 2*len(old))
	for _, row := range old {
		if row != none {
			*ix.slot(ix.keyOf(int(row))) = row
		}
	}
}

func (ix *index) keyOf(row int) []int32 {
	ix.key = gather(ix.key, ix.of.row(row), ix.columns)
	return ix.key
}

// slot returns the place that a key has, or would have.
func (ix *index) slot(key []int32) *int32 {
	for hash := container.Hash(key); ; hash++ {
		slot := &ix.slots[hash&uint64(len(ix.slots)-1)]
		if *slot == none || ix.matches(*slot, key) {
			return slot
		}
	}
}

func (ix *index) matches(row int32, key []int32) bool {
	elements := ix.of.row(int(row))
	for i, c := range ix.columns {
		if elements[c] != key[i] {
			return false
		}
	}
	return true
}

// gather copies the values at some places over a buffer.
func gather(buffer, values []int32, places []int) []int32 {
	buffer = buffer[:0]
	for _, place := range places {
		buffer = append(buffer, values[place])
	}
	return buffer
}
