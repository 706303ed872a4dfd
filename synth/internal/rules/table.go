package rules

import (
	"encoding/binary"
	"math/bits"
	"slices"

	"github.com/folk-synth/folk/internal/container"
)

// A table is a set of rows that only grows. Rows are numbered as they are added.
// Its chains link rows, newest first, by number plus one, so rows may be added
// while a chain is followed.
type table struct {
	size    int32
	cells   []int32 // the rows, end to end
	columns []column
	buckets []int32 // by hash of the row
	chain   []int32
	// compare is set for a comparison, which has no rows and answers only has.
	compare func(a, b int32) bool
}

// A column indexes the rows by one of their elements.
type column struct {
	offset   int32 // the first element of its sort
	distinct int32
	lists    []list
	chain    []int32
}

type list struct{ newest, length int32 }

// A model has a table per relation. Models share tables, which therefore do not
// change once the model is built.
type model []*table

func newTable(first []int32, sorts []int, rows int) *table {
	t := &table{
		cells: make([]int32, 0, rows*len(sorts)), columns: make([]column, len(sorts)),
		buckets: make([]int32, 8<<bits.Len(uint(rows/4))),
	}
	for c, sort := range sorts {
		t.columns[c] = column{offset: first[sort], lists: make([]list, first[sort+1]-first[sort])}
	}
	return t
}

// domainTable returns the table that has each element of a sort as a row.
func domainTable(first []int32, sort int) *table {
	t := newTable(first, []int{sort}, int(first[sort+1]-first[sort]))
	for element := first[sort]; element < first[sort+1]; element++ {
		t.add([]int32{element})
	}
	return t
}

func (t *table) clone() *table {
	c := &table{
		size: t.size, cells: slices.Clone(t.cells), columns: slices.Clone(t.columns),
		buckets: slices.Clone(t.buckets), chain: slices.Clone(t.chain),
	}
	for i, col := range c.columns {
		c.columns[i].lists, c.columns[i].chain = slices.Clone(col.lists), slices.Clone(col.chain)
	}
	return c
}

// rowBytes allows for the slack of growing slices.
func (t *table) rowBytes() int64 { return int64(12*len(t.columns) + 16) }

func (t *table) bytes() int64 {
	bytes := int64(t.size) * t.rowBytes()
	for _, col := range t.columns {
		bytes += 8 * int64(len(col.lists))
	}
	return bytes
}

func (t *table) row(i int32) []int32 {
	arity := len(t.columns)
	return t.cells[int(i)*arity:][:arity]
}

func (c *column) with(element int32) list { return c.lists[element-c.offset] }

// before returns the row before one in a column's list, or in the table if the
// column is none. Before the first it returns none.
func (t *table) before(column int, row int32) int32 {
	if column == none {
		return row - 1
	}
	return t.columns[column].chain[row] - 1
}

func (t *table) bucket(row []int32) *int32 {
	return &t.buckets[container.Hash(row)&uint64(len(t.buckets)-1)]
}

// find returns the number of a row, or -1.
func (t *table) find(row []int32) int32 {
	i := *t.bucket(row) - 1
	for i >= 0 && !slices.Equal(t.row(i), row) {
		i = t.chain[i] - 1
	}
	return i
}

func (t *table) has(row []int32) bool {
	switch {
	case t.compare != nil:
		return t.compare(row[0], row[1])
	case len(row) == 1:
		return t.columns[0].with(row[0]).length > 0
	}
	return t.find(row) >= 0
}

// add reports whether the row is new.
func (t *table) add(row []int32) bool {
	if t.find(row) >= 0 {
		return false
	}
	if int(t.size) == len(t.buckets) {
		t.buckets = make([]int32, 4*len(t.buckets))
		for i := range t.size {
			bucket := t.bucket(t.row(i))
			t.chain[i], *bucket = *bucket, i+1
		}
	}
	t.size++
	bucket := t.bucket(row)
	t.cells, t.chain, *bucket = append(t.cells, row...), append(t.chain, *bucket), t.size
	for c, element := range row {
		col := &t.columns[c]
		l := &col.lists[element-col.offset]
		if l.length == 0 {
			col.distinct++
		}
		col.chain, *l = append(col.chain, l.newest), list{t.size, l.length + 1}
	}
	return true
}

// rows lists the numbers of the rows.
func (t *table) rows() []int32 {
	return container.Indices[int32](int(t.size))
}

// appendKey appends bytes that are equal exactly for equal lists.
func appendKey(key []byte, numbers []int32) []byte {
	key = binary.AppendUvarint(key, uint64(len(numbers)))
	for _, n := range numbers {
		key = binary.AppendVarint(key, int64(n))
	}
	return key
}

// keyBytes is the memory of a map's entry: its key, a small value and the map's slack.
func keyBytes(key string) int64 { return int64(len(key)) + 64 }

// key returns a string that is equal exactly for models that agree on the relations.
func (m model) key(relations []int) string {
	var key []byte
	for _, r := range relations {
		rows := m[r].rows()
		slices.SortFunc(rows, func(a, b int32) int { return slices.Compare(m[r].row(a), m[r].row(b)) })
		key = binary.AppendUvarint(key, uint64(len(rows)))
		for _, i := range rows {
			key = appendKey(key, m[r].row(i))
		}
	}
	return string(key)
}

// without returns the numbers of a that are not in b. Both rise.
func without(a, b []int32) []int32 {
	var rest []int32
	for _, n := range a {
		for len(b) > 0 && b[0] < n {
			b = b[1:]
		}
		if len(b) == 0 || b[0] != n {
			rest = append(rest, n)
		}
	}
	return rest
}

// spread returns at most n of the numbers, evenly spaced and with the first.
func spread(numbers []int32, n int) []int32 {
	if len(numbers) <= n {
		return numbers
	}
	sample := make([]int32, n)
	for i := range sample {
		sample[i] = numbers[i*len(numbers)/n]
	}
	return sample
}
