// Package objective says what a search minimises.
//
// A tree has a size, and a loss: the summed weight of the labels that it gets
// wrong. Either the loss is bounded and the cost is the size, or the loss is
// priced and the cost is their sum. Engines need not know which: they ask for the
// [Objective.Cost] of a tree, and for the [Objective.Allowance] at a size.
package objective

import (
	"fmt"
	"iter"
	"math"
)

// Unlimited is a tolerance or an allowance that no loss reaches. A few can be added.
const Unlimited = math.MaxInt / 16

// MaxPenalty bounds a penalty. With it a tree of a million nodes costs less than
// one error, so a higher one would change nothing.
const MaxPenalty = 1 << 20

// An Objective is comparable. The zero value asks for the smallest tree without
// a wrong label.
type Objective struct {
	// Tolerance is the greatest loss of a solution, unless that is priced.
	Tolerance int
	// MaxSize is the greatest size of a solution, or 0.
	MaxSize int
	// ByTuple makes each tuple of a query a label. Otherwise an example is one.
	ByTuple bool

	priced  bool
	weights [2]int // of a false positive and a false negative; 0 stands for 1
}

// WithPenalties returns the objective that adds so much to the size for each
// false positive and each false negative.
func (o Objective) WithPenalties(falsePositive, falseNegative int) Objective {
	o.ByTuple, o.priced, o.weights = true, true, [2]int{falsePositive, falseNegative}
	return o
}

// Tolerating returns the objective that weighs labels as o does, and asks for the
// smallest tree within a loss.
func (o Objective) Tolerating(loss int) Objective {
	o.priced, o.Tolerance = false, loss
	return o
}

// Priced reports whether the loss is part of the cost. Every tree is then a solution.
func (o Objective) Priced() bool { return o.priced }

// Strict reports whether a solution has no wrong label.
func (o Objective) Strict() bool { return !o.priced && o.Tolerance < o.Lightest() }

// Admits reports whether a solution can have a loss. A floor that it does not admit
// refutes the problem.
func (o Objective) Admits(loss int) bool { return o.priced || loss <= o.Tolerance }

// Weight returns what a wrong label adds to the loss. The output of a term is a
// wanted label.
func (o Objective) Weight(wanted bool) int {
	if wanted {
		return max(1, o.weights[1])
	}
	return max(1, o.weights[0])
}

// CheckOverflow returns an error if the loss on so many labels could overflow. That takes
// integers of 32 bits, or more labels than fit in memory.
func (o Objective) CheckOverflow(labels int) error {
	if heaviest := max(o.Weight(false), o.Weight(true)); labels > Unlimited/heaviest {
		return fmt.Errorf("a penalty of %d on %d labels overflows this machine's integers", heaviest, labels)
	}
	return nil
}

// Lightest returns the lesser weight. It is that of an implication, which either
// kind of error can explain.
func (o Objective) Lightest() int { return min(o.Weight(false), o.Weight(true)) }

// Cost returns what is minimised, and whether such a tree is a solution.
func (o Objective) Cost(size, loss int) (cost int, ok bool) {
	ok = o.Admits(loss) && (o.MaxSize == 0 || size <= o.MaxSize)
	if o.priced {
		return size + loss, ok
	}
	return size, ok
}

// Allowance returns the greatest loss with which a tree of a size is a solution
// that costs at most ceiling. It is negative if there is none, and does not rise
// with the size.
func (o Objective) Allowance(size, ceiling int) int {
	switch {
	case size > ceiling, o.MaxSize > 0 && size > o.MaxSize:
		return -1
	case o.priced:
		return min(ceiling-size, Unlimited)
	}
	return o.Tolerance
}

// Bound returns a cost that every solution reaches, given that none below a size
// costs ceiling or less, and that every tree has a loss of at least floor.
func (o Objective) Bound(size, ceiling, floor int) int {
	if !o.priced {
		return size
	}
	if o.Allowance(size, ceiling) < floor {
		return ceiling + 1
	}
	return size + floor
}

// Refines reports whether a lower bound that was proved for an earlier objective
// holds for this one: no tree costs less, and none has become a solution. A
// bound on the size holds past MaxSize too, but one on a priced cost does not.
func (o Objective) Refines(earlier Objective) bool {
	if !o.priced {
		o.MaxSize = earlier.MaxSize
		return o == earlier
	}
	return earlier.priced && o.MaxSize == earlier.MaxSize &&
		o.Weight(false) >= earlier.Weight(false) && o.Weight(true) >= earlier.Weight(true)
}

// LargestSize returns the greatest size of a solution that costs at most ceiling.
func (o Objective) LargestSize(ceiling int) int {
	if o.MaxSize > 0 {
		return min(ceiling, o.MaxSize)
	}
	return ceiling
}

// Losses yields, in rising order, a superset of the losses up to most that a tree can have.
func (o Objective) Losses(most int) iter.Seq[int] {
	step := o.Weight(false)
	for rest := o.Weight(true); rest > 0; {
		step, rest = rest, step%rest
	}
	return func(yield func(int) bool) {
		for loss := 0; loss <= most && yield(loss); {
			loss += step
		}
	}
}
