package guarded

import (
	"math"
	"slices"

	"github.com/folk-synth/folk/internal/container"
)

// A beam keeps the trees that few others beat in both size and loss.
//
// It ranks by three losses: the objective's own, and two that forgive most false
// positives or most false negatives. Those keep the trees that are too general or
// too special, from which one more conjunct or disjunct leads to a good one.
type beam struct {
	width   int // a tree stays while fewer are at least as good
	ties    int // and while fewer that are no larger have the same counts of errors
	weights [rankings][2]int
	ranks   []rank // by size
	sizes   map[[2]int][]int
	seen    map[uint64]bool
	members []*member
	waiting container.Heap[*member]
}

const (
	rankings = 3
	// bias is how much more one kind of error weighs in a one-sided ranking.
	bias = 5
	// Members wait in the order of their size, and then of so many bits of their loss.
	lossBits = 12
)

// A rank lists the least losses of the members up to a size.
type rank struct {
	size   int
	losses [rankings][]int
}

type member struct {
	tree     *tree
	errors   [2]int // false positives and false negatives
	expanded bool
}

func newBeam(width, ties, falsePositive, falseNegative int) *beam {
	b := &beam{width: width, ties: ties, ranks: []rank{{}}, sizes: map[[2]int][]int{}, seen: map[uint64]bool{}}
	b.weights = [rankings][2]int{{falsePositive, falseNegative}, {bias, 1}, {1, bias}}
	return b
}

func (b *beam) loss(ranking int, errors [2]int) int {
	return b.weights[ranking][0]*errors[0] + b.weights[ranking][1]*errors[1]
}

// rankAt returns the index of the last rank up to a size.
func (b *beam) rankAt(size int) int {
	at, _ := slices.BinarySearchFunc(b.ranks, size+1, func(r rank, size int) int { return r.size - size })
	return at - 1
}

// limits returns the losses that a new tree of a size must stay below, in one
// ranking at least.
func (b *beam) limits(size int) (limits [rankings]int) {
	for ranking, losses := range b.ranks[b.rankAt(size)].losses {
		limits[ranking] = math.MaxInt - 1
		if len(losses) == b.width {
			limits[ranking] = losses[b.width-1]
		}
	}
	return limits
}

func (b *beam) below(limits *[rankings]int, errors [2]int) bool {
	return b.loss(0, errors) < limits[0] || b.loss(1, errors) < limits[1] || b.loss(2, errors) < limits[2]
}

// wants reports whether a new tree would stay.
func (b *beam) wants(size int, errors [2]int) bool {
	limits, ties := b.limits(size), b.sizes[errors]
	return b.below(&limits, errors) && (len(ties) < b.ties || size < ties[b.ties-1])
}

// holds reports whether a member has not been pushed out.
func (b *beam) holds(m *member) bool {
	limits, ties := b.limits(m.tree.size), b.sizes[m.errors]
	for ranking := range limits {
		limits[ranking]++
	}
	return b.below(&limits, m.errors) && m.tree.size <= ties[len(ties)-1]
}

// add returns nil if the tree has been added before.
func (b *beam) add(t *tree, errors [2]int) *member {
	if b.seen[t.fingerprint()] {
		return nil
	}
	b.seen[t.fingerprint()] = true
	at := b.rankAt(t.size)
	if b.ranks[at].size < t.size {
		next := rank{size: t.size}
		for ranking, losses := range b.ranks[at].losses {
			next.losses[ranking] = slices.Clone(losses)
		}
		at++
		b.ranks = slices.Insert(b.ranks, at, next)
	}
	for ; at < len(b.ranks); at++ {
		for ranking, losses := range b.ranks[at].losses {
			b.ranks[at].losses[ranking] = keepLeast(losses, b.loss(ranking, errors), b.width)
		}
	}
	b.sizes[errors] = keepLeast(b.sizes[errors], t.size, b.ties)
	m := &member{tree: t, errors: errors}
	b.members = append(b.members, m)
	b.waiting.Add(t.size<<lossBits+min(b.loss(0, errors), 1<<lossBits-1), m)
	return m
}

// keepLeast adds a number to a sorted list of at most n.
func keepLeast(list []int, number, n int) []int {
	at, _ := slices.BinarySearch(list, number+1)
	if at >= n {
		return list
	}
	return slices.Insert(list[:min(len(list), n-1)], at, number)
}

// next returns the smallest member that has not been expanded, or nil.
func (b *beam) next() *member {
	for b.waiting.Len() > 0 {
		m := b.waiting.Take()
		if !m.expanded && b.holds(m) {
			return m
		}
	}
	return nil
}
