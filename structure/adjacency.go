package structure

import (
	"iter"
	"sync"
)

// An adjacency holds a binary relation as a list of neighbours for each element
// of one column. It is built when it is first read.
type adjacency struct {
	once   sync.Once
	starts []int32 // the list of e is ends[starts[e]:starts[e+1]]
	ends   []int32
}

// Successors yields each b such that a binary relation holds of (a, b), in the
// order in which the rows were added. For any other table it yields nothing.
func (t *Table) Successors(a int) iter.Seq[int] { return each(t.neighbours(0, a)) }

// Predecessors is [Table.Successors] for the converse relation.
func (t *Table) Predecessors(b int) iter.Seq[int] { return each(t.neighbours(1, b)) }

func each(elements []int32) iter.Seq[int] {
	return func(yield func(int) bool) {
		for _, e := range elements {
			if !yield(int(e)) {
				return
			}
		}
	}
}

// neighbours lists the other ends of the rows that have an element in a column.
func (t *Table) neighbours(column, element int) []int32 {
	t = t.orZero()
	if t.adjacency == nil || element < 0 || element >= t.bounds[column] {
		return nil
	}
	a := &t.adjacency[column]
	a.once.Do(func() { a.build(t, column) })
	return a.ends[a.starts[element]:a.starts[element+1]]
}

// build sorts the rows by counting.
func (a *adjacency) build(t *Table, column int) {
	a.starts, a.ends = make([]int32, t.bounds[column]+1), make([]int32, t.rows)
	for row := range t.rows {
		a.starts[t.cells[2*row+column]]++
	}
	for e := range t.bounds[column] {
		a.starts[e+1] += a.starts[e]
	}
	for row := t.rows - 1; row >= 0; row-- {
		e := t.cells[2*row+column]
		a.starts[e]--
		a.ends[a.starts[e]] = t.cells[2*row+1-column]
	}
}
