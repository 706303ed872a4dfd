package vector

import (
	"slices"

	"github.com/folk-synth/folk/internal/container"
	"github.com/folk-synth/folk/synth/internal/sched"
)

// A Problem asks for a tree that gets some labels right, and turns it into a
// solution of type S. Several engines may use it at once.
type Problem[S any] interface {
	// Labels returns their number.
	Labels() int
	// Weight returns what a label adds to the loss of a tree that gets it wrong.
	Weight(label int) int
	// Open makes the cells of the grammar in an empty bank, with vectors that
	// suffice to judge some labels. Bit i of the meaning's sets is labels[i].
	Open(b *Bank, labels []int) Meaning
	// Mistakes lists all labels that a tree gets wrong, in rising order. The tree
	// may be of any bank that the problem has opened.
	Mistakes(meter sched.Meter, t *Tree) []int
	// Solution returns the tree in the form that the caller wants.
	Solution(t *Tree) S
}

// A Meaning is a problem on a sample of its labels.
type Meaning interface {
	// Root returns the cell of whole trees.
	Root() *Cell
	// Right sets in dst the labels that a vector would get right at the root, and
	// clears the others. The vector is of the root, or of a cell that operands of And
	// and Or and branches of Ite lead to from there.
	Right(dst, vector []uint64)
	// Within reports whether the loss of a vector of the root is at most so much.
	Within(vector []uint64, loss int) bool
}

// A Brancher is a meaning that has rules for [Ite].
type Brancher interface {
	// Copy gives dst the value that src has at a label. Both are vectors of branches.
	Copy(dst, src []uint64, label int)
}

// Loss returns the summed weight of some labels.
func Loss[S any](p Problem[S], labels []int) int {
	loss := 0
	for _, label := range labels {
		loss += p.Weight(label)
	}
	return loss
}

// Spread picks up to n of some labels, evenly.
func Spread(labels []int, n int) []int {
	if len(labels) <= n {
		return labels
	}
	picks := make([]int, n)
	for i := range picks {
		// The offset within each stretch varies, lest it follow a period in the labels.
		from, to := i*len(labels)/n, (i+1)*len(labels)/n
		picks[i] = labels[from+int(container.Mix(0, uint64(i))%uint64(to-from))]
	}
	return picks
}

// Every lists all labels of a problem.
func Every[S any](p Problem[S]) []int {
	return container.Indices[int](p.Labels())
}

// Counterexamples picks up to n of some mistakes that are outside a sample.
func Counterexamples(mistakes, sample []int, n int) []int {
	inside := slices.Sorted(slices.Values(sample))
	outside := slices.DeleteFunc(slices.Clone(mistakes), func(label int) bool {
		_, found := slices.BinarySearch(inside, label)
		return found
	})
	return Spread(outside, n)
}
