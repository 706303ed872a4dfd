package structure

import (
	"iter"
	"math"
	"math/bits"
	"runtime"
	"slices"

	"github.com/folk-synth/folk/internal/combin"
	"github.com/folk-synth/folk/internal/container"
	"github.com/folk-synth/folk/logic"
)

// A Table interprets one relation, function or constant, over element numbers.
// Its memory is linear in its rows.
type Table struct {
	arity    int
	sorts    []string // of the arguments
	function bool
	rows     int
	cells    []int32 // the rows, end to end
	// slots is a hash table with linear probing, at most half full. A slot holds
	// the number of a row plus 1, or 0.
	slots  []int32
	bounds []int   // no row has an argument this large
	dense  []int32 // values in row-major order within bounds, where that is small
	// adjacency lists the rows of a binary relation by either column.
	adjacency *[2]adjacency
}

func newTable(d *logic.Decl) *Table {
	t := Table{arity: d.Arity(), sorts: d.Args(), function: d.Role() == logic.Function, bounds: make([]int, d.Arity())}
	return t.clone()
}

// clone returns a copy that rows can be added to.
func (t *Table) clone() *Table {
	c := *t
	c.cells, c.slots, c.bounds, c.dense = slices.Clone(t.cells), slices.Clone(t.slots), slices.Clone(t.bounds), nil
	if t.arity == 2 && !t.function {
		c.adjacency = new([2]adjacency)
	}
	return &c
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
func (t *Table) Len() int { return t.orZero().rows }

func (t *Table) width() int {
	if t.function {
		return t.arity + 1
	}
	return t.arity
}

// Rows yields the tuples of a relation, or the arguments and then the result of
// a function, in the order in which they were added. It reuses the slice.
func (t *Table) Rows() iter.Seq[[]int] {
	t = t.orZero()
	return func(yield func([]int) bool) {
		row := make([]int, t.width())
		for r := range t.rows {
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
	t = t.orZero()
	if len(args) != t.arity || t.rows == 0 {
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
	return t.valueIn(t.slot(args))
}

func (t *Table) absent() int {
	if t.function {
		return -1
	}
	return 0
}

// slot returns the slot of the row with these arguments, or the empty slot where
// it belongs.
func (t *Table) slot(args []int) int { return probe(t, home(t, args), args) }

func probe[N int | int32](t *Table, at int, args []N) int {
	for ; ; at = (at + 1) & (len(t.slots) - 1) {
		if t.slots[at] == 0 {
			return at
		}
		stored := t.cells[int(t.slots[at]-1)*t.width():][:t.arity]
		if slices.EqualFunc(stored, args, func(a int32, b N) bool { return N(a) == b }) {
			return at
		}
	}
}

// home returns the slot at which the search for a row starts.
func home[N int | int32](t *Table, args []N) int {
	var hash uint64
	for _, a := range args {
		hash = container.Mix(hash, uint64(a))
	}
	return int(hash >> (64 - bits.TrailingZeros(uint(len(t.slots)))))
}

func (t *Table) valueIn(slot int) int {
	switch {
	case t.slots[slot] == 0:
		return t.absent()
	case t.function:
		return int(t.cells[int(t.slots[slot])*t.width()-1])
	}
	return 1
}

// add adds a row to a relation. Repeated rows stay until [Table.finish], since one
// pass at the end takes half the time of a look-up for each row as it comes.
func (t *Table) add(args []int) {
	if len(t.cells)+t.width() > cap(t.cells) {
		t.cells = slices.Grow(t.cells, len(t.cells)+t.width()) // append would copy five times as much
	}
	for i, a := range args {
		t.cells = append(t.cells, int32(a))
		t.bounds[i] = max(t.bounds[i], a+1)
	}
	t.rows++
}

// set adds a row to a function, unless the arguments have a value already. It
// returns the value that they have afterwards.
func (t *Table) set(args []int, value int) int {
	if 2*t.rows >= len(t.slots) {
		t.rehash()
	}
	slot := t.slot(args)
	if t.slots[slot] != 0 {
		return t.valueIn(slot)
	}
	t.add(args)
	t.cells, t.slots[slot] = append(t.cells, int32(value)), int32(t.rows)
	return value
}

// rehash makes slots with room for at least one more row, and drops repeated rows.
func (t *Table) rehash() {
	t.slots = make([]int32, 2<<bits.Len(uint(t.rows)))
	// The slots of a large table are not in the cache. Reading a batch of them first,
	// with no branch on what they hold, lets the processor wait for all at once.
	const batch = 64
	var homes [batch]int
	var taken int32
	kept, width := 0, t.width()
	for first := 0; first < t.rows; first += batch {
		homes := homes[:min(batch, t.rows-first)]
		for i := range homes {
			homes[i] = home(t, t.cells[(first+i)*width:][:t.arity])
		}
		for _, at := range homes {
			taken |= t.slots[at]
		}
		for i, at := range homes {
			row := t.cells[(first+i)*width:][:width]
			if slot := probe(t, at, row[:t.arity]); t.slots[slot] == 0 {
				copy(t.cells[kept*width:], row)
				kept++
				t.slots[slot] = int32(kept)
			}
		}
	}
	runtime.KeepAlive(taken)
	t.rows, t.cells = kept, t.cells[:kept*width]
}

// finish makes the table ready to be read.
func (t *Table) finish() {
	if !t.function {
		t.rehash()
	}
	t.densify()
}

// densify adds the dense index if it costs no more than a constant per row.
func (t *Table) densify() {
	// Small structures, whose tables are read most often, always get it. Large ones
	// get it where it is within ten times the memory of the rows and their slots.
	const always, perRow = 256, 32
	size := 1
	for _, bound := range t.bounds {
		size = combin.Times(size, bound, math.MaxInt)
	}
	if size > always+perRow*t.rows {
		return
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
