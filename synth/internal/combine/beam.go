package combine

import (
	"cmp"
	"math"
	"math/bits"
	"slices"
	"sort"

	"github.com/folk-synth/folk/internal/container"
	"github.com/folk-synth/folk/synth/internal/vector"
)

// A beam goes up the sizes, and keeps of each the few trees with the least error.
// It joins those with every part.
type beam struct {
	*contest
	parts pool
	width int
	// The error adds the shares of wrong labels on two sides, the positive and the
	// negative, so that a constant is no good where one side is small.
	sides   [2]container.Bits
	factors [2]float64

	uses    []*use
	buckets map[place]*bucket
	queue   container.Heap[place]
	seen    map[uint64]int // the least size at which a cell has had a set of right labels
	cells   []*vector.Cell
	// records holds for each cell the least errors of the sizes that are done. A larger
	// tree must beat one of them, which ends the search where it stalls.
	records map[*vector.Cell][]float64
}

type place struct {
	cell *vector.Cell
	size int
}

type scored struct {
	*part
	error float64
}

// A bucket holds the best trees of a place, best first.
type bucket struct{ trees []scored }

// A use is a join with the trees of the beam on one side.
type use struct {
	*join
	side int
	// partners lists what may stand on the other side by size, each list by the
	// error that no tree beside it can make good.
	partners []partners
}

type partners struct {
	size  int
	trees []scored
}

// beamSearch enters the trees that it meets, and returns that with the least error.
func (c *contest) beamSearch(cell *vector.Cell, parts pool, width int) *part {
	b := &beam{contest: c, parts: parts, width: width, buckets: map[place]*bucket{}, seen: map[uint64]int{}, records: map[*vector.Cell][]float64{}}
	both := c.joinsOf(cell)[0].both
	b.sides = [2]container.Bits{intersection(c.labels, both), difference(c.labels, both)}
	b.factors = [2]float64{1 / float64(1+b.sides[0].Len()), 1 / float64(1+b.sides[1].Len())}
	b.reach(cell)
	nearest := scored{error: math.Inf(1)}
	for b.queue.Len() > 0 && float64(b.queue.Least()) <= c.limit {
		at := b.queue.Take()
		trees := b.buckets[at].trees
		delete(b.buckets, at)
		if at.cell == cell {
			for _, x := range trees {
				c.enter(x.part)
			}
			if trees[0].error < nearest.error {
				nearest = trees[0]
			}
		}
		for _, x := range b.record(at.cell, trees) {
			b.extend(at.cell, x)
		}
	}
	return nearest.part
}

// reach fills the beam with the parts of a cell and of those below its joins.
func (b *beam) reach(cell *vector.Cell) {
	if slices.Contains(b.cells, cell) {
		return
	}
	b.cells = append(b.cells, cell)
	for _, p := range b.parts(cell) {
		b.meter.Spend(15 + 2*len(b.labels))
		at, e := place{cell, p.size}, b.errorOf(p.right, b.all)
		if e < b.threshold(at) {
			b.admit(at, scored{p, e})
		}
	}
	for _, j := range b.joinsOf(cell) {
		for side, operand := range j.Children {
			if side == 0 || operand != j.Children[0] {
				u := &use{join: j, side: side}
				b.uses = append(b.uses, u)
				b.setPartners(u)
				b.reach(operand)
			}
		}
	}
}

// errorOf counts the wrong labels among some.
func (b *beam) errorOf(right, among container.Bits) float64 {
	var wrong [2]int
	for i, word := range right {
		wrong[0] += bits.OnesCount64(b.sides[0][i] & among[i] &^ word)
		wrong[1] += bits.OnesCount64(b.sides[1][i] & among[i] &^ word)
	}
	return b.factors[0]*float64(wrong[0]) + b.factors[1]*float64(wrong[1])
}

func (b *beam) setPartners(u *use) {
	parts := b.parts(u.Children[1-u.side])
	for len(parts) > 0 {
		n, _ := slices.BinarySearchFunc(parts, parts[0].size+1, func(p *part, size int) int { return p.size - size })
		b.appendPartners(u, parts[:n])
		parts = parts[n:]
	}
}

func (b *beam) appendPartners(u *use, parts []*part) {
	trees := make([]scored, len(parts))
	for i, p := range parts {
		trees[i] = scored{p, b.errorOf(p.right, u.both)}
	}
	slices.SortFunc(trees, func(x, y scored) int {
		b.meter.Spend(10)
		return cmp.Compare(x.error, y.error)
	})
	u.partners = append(u.partners, partners{parts[0].size, trees})
}

// extend joins a tree with all partners that lower its error.
func (b *beam) extend(cell *vector.Cell, x scored) {
	// Where the other operand decides, on each side.
	open := [2]container.Bits{b.newBits(), b.newBits()}
	for _, u := range b.uses {
		if u.Children[u.side] != cell {
			continue
		}
		lost := b.errorOf(x.right, u.both)
		if lost >= x.error {
			continue
		}
		for i, both := range u.both {
			decides := ^(x.right[i] ^ both)
			open[0][i], open[1][i] = decides&b.sides[0][i], decides&b.sides[1][i]
		}
		for _, p := range u.partners {
			if at := (place{u.cell, u.Cost + x.size + p.size}); float64(at.size) <= b.limit {
				b.pair(u, x, lost, open, at, p.trees)
			}
		}
	}
}

// pair is the inner loop.
func (b *beam) pair(u *use, x scored, lost float64, open [2]container.Bits, at place, partners []scored) {
	const rounding = 1 - 1e-9
	bar, tried := min(x.error*rounding, b.threshold(at)), 0
	first, second := open[0], open[1][:len(open[0])]
	for _, y := range partners {
		if max(lost, y.error) >= bar {
			break
		}
		tried++
		wrongFirst, wrongSecond := 0, 0
		for i, word := range y.right[:len(first)] {
			wrongFirst += bits.OnesCount64(first[i] &^ word)
			wrongSecond += bits.OnesCount64(second[i] &^ word)
		}
		e := lost + b.factors[0]*float64(wrongFirst) + b.factors[1]*float64(wrongSecond)
		if e >= bar {
			continue
		}
		operands := [2]*part{y.part, y.part}
		operands[u.side] = x.part
		b.admit(at, scored{u.apply(operands[0], operands[1]), e})
		bar = min(bar, b.threshold(at))
	}
	b.meter.Spend(30 + tried*(3+2*len(first)))
}

// threshold returns the error that a tree must be below to get into a place.
func (b *beam) threshold(at place) float64 {
	if k := b.buckets[at]; k != nil && len(k.trees) == b.width {
		return min(k.trees[b.width-1].error, b.bar(at.cell))
	}
	return b.bar(at.cell)
}

// recordsPerTree is how many sizes' worth of trees may be better than one that is kept.
const recordsPerTree = 3

func (b *beam) bar(cell *vector.Cell) float64 {
	if records := b.records[cell]; len(records) == recordsPerTree*b.width {
		return records[len(records)-1]
	}
	return math.Inf(1)
}

// record returns those of a place's trees that set a record.
func (b *beam) record(cell *vector.Cell, trees []scored) []scored {
	for i, x := range trees {
		if x.error >= b.bar(cell) {
			b.narrowed = true
			return trees[:i]
		}
		rank, _ := slices.BinarySearch(b.records[cell], x.error)
		records := slices.Insert(b.records[cell], rank, x.error)
		b.records[cell] = records[:min(len(records), recordsPerTree*b.width)]
	}
	return trees
}

func (b *beam) admit(at place, x scored) {
	b.meter.Spend(300)
	key := container.Mix(container.Hash(intersection(x.right, b.labels)), uint64(slices.Index(b.cells, at.cell)))
	if size, ok := b.seen[key]; ok && size <= at.size {
		return
	}
	b.seen[key] = at.size
	k := b.buckets[at]
	if k == nil {
		k = &bucket{}
		b.buckets[at] = k
		b.queue.Add(at.size, at)
	}
	rank := sort.Search(len(k.trees), func(i int) bool { return k.trees[i].error > x.error })
	k.trees = slices.Insert(k.trees, rank, x)
	b.narrowed = b.narrowed || len(k.trees) >= b.width
	k.trees = k.trees[:min(len(k.trees), b.width)]
}
