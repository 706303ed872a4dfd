// Package vector saturates a grammar bottom-up, for any language in which the
// meaning of a tree is a flat vector that follows from those of its operands.
//
// A [Bank] keeps one smallest tree for each vector that a nonterminal can have.
// This is the product of the grammar with the determinised evaluation automaton,
// explored in order of size. All that it knows of a language is [Op]. A
// [Problem] adds the labels, for the engines of packages enumerate and combine.
package vector

import (
	"unsafe"

	"github.com/folk-synth/folk/synth/internal/sched"
)

// An Op applies one rule to flat vectors. Equal meanings should have equal words,
// and equal words must mean the same in every context.
type Op interface {
	// Apply writes n vectors to dst, one after the other, and every word of each.
	// The last of args holds n vectors in the same way, and the others one each,
	// which all n share. N is from 1 to [Batch], and 1 for a rule without operands.
	Apply(w *Worker, dst []uint64, args [][]uint64, n int)
	// Effort is the work for one vector. The bank spends what Apply has not.
	Effort() int
}

// View returns the memory of some words as values of a type, which must hold no
// pointer and must not be empty.
func View[T any](words []uint64) []T {
	var value T
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(words))), 8*uintptr(len(words))/unsafe.Sizeof(value))
}

// Batch is the most vectors in one call of [Op.Apply]: as many as a word has
// bits, so that an operation can transpose them.
const Batch = 64

// A Rule is a way to build a tree of a [Cell].
type Rule struct {
	// Symbol is for the [Problem], which must know the rule by it on any sample.
	Symbol   int
	Cost     int // may be 0, but not all the way round a cycle of cells
	Children []*Cell
	Op       Op
	// Symmetric is set if the two operands are of one cell and swapping them keeps
	// the vector, so that one order is enough.
	Symmetric bool
	// NoLeafOperand is set for a unary rule that is of no use over a tree of size 1.
	NoLeafOperand bool
	// Concurrent is set if several workers may be in Op.Apply at once, after a
	// first call in which it is alone.
	Concurrent bool
	Connective Connective

	used bool
}

// A Connective says how the labels that a tree gets right follow from those of
// its operands. Only heuristics rely on it.
type Connective int

// The connectives. And and Or have two operands; Ite has a condition and two
// branches.
const (
	Opaque Connective = iota
	And
	Or
	Ite
)

// A Tree is a derivation.
type Tree struct {
	Rule     *Rule
	Children []*Tree
}

// Size returns the summed cost of the rules.
func (t *Tree) Size() int {
	size := t.Rule.Cost
	for _, child := range t.Children {
		size += child.Size()
	}
	return size
}

// MaxWorkers is the number of jobs among which a large level is shared. It is
// fixed, so that the course of a run does not depend on the machine.
const MaxWorkers = 8

// A Worker is what an [Op] may use without a lock.
type Worker struct {
	ID int // below MaxWorkers
	// Meter is where a long call can stop.
	Meter *sched.Account

	scratch, results []uint64
}

// Scratch returns memory that is valid until the next call.
func (w *Worker) Scratch(words int) []uint64 {
	w.scratch = grow(w.Meter, w.scratch[:0], words, words)
	return w.scratch[:words]
}

// NewWorker returns the first worker, for operations outside a bank.
func NewWorker(meter sched.Meter) *Worker { return &Worker{Meter: &sched.Account{Meter: meter}} }

// Apply calls an operation and spends its work.
func (w *Worker) Apply(op Op, dst []uint64, args [][]uint64, n int) {
	due := w.Meter.Work + int64(n)*int64(op.Effort())
	op.Apply(w, dst, args, n)
	w.Meter.Spend(int(max(0, due-w.Meter.Work)))
}
