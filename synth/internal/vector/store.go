package vector

import (
	"math"
	"runtime"
	"slices"
	"unsafe"

	"github.com/folk-synth/folk/internal/container"
	"github.com/folk-synth/folk/synth/internal/sched"
)

type chunk struct {
	vectors []uint64
	origins []origin
}

// An origin is the root of a class's smallest tree and the classes below it.
type origin struct {
	rule     int32
	operands [2]int32 // or the offset into Cell.operands
}

// Vector returns the vector of a class. It must not be modified.
func (c *Cell) Vector(class int) []uint64 { return c.run(class, 1) }

// Batch returns the vectors of the first n classes of a range, as many as are
// adjacent and one call of [Op.Apply] takes.
func (c *Cell) Batch(from, to int) (vectors []uint64, n int) {
	most := min(Batch, 1<<c.shift)
	n = min(most-from&(most-1), to-from)
	return c.run(from, n), n
}

// run returns the vectors of n classes that lie in one chunk.
func (c *Cell) run(class, n int) []uint64 {
	at := (class & (1<<c.shift - 1)) * c.width
	return c.chunks[class>>c.shift].vectors[at : at+n*c.width]
}

// Origin returns the number of the rule at the root of a class's smallest tree,
// and the classes of its operands.
func (c *Cell) Origin(class int) (rule int, operands []int32) {
	o := &c.chunks[class>>c.shift].origins[class&(1<<c.shift-1)]
	arity := len(c.rules[o.rule].Children)
	if arity > len(o.operands) {
		return int(o.rule), c.operands[o.operands[0]:][:arity]
	}
	return int(o.rule), o.operands[:arity]
}

// Tree returns the smallest tree of a class.
func (c *Cell) Tree(class int) *Tree {
	rule, operands := c.Origin(class)
	t := &Tree{Rule: c.rules[rule], Children: make([]*Tree, len(operands))}
	for i, operand := range operands {
		t.Children[i] = t.Rule.Children[i].Tree(int(operand))
	}
	return t
}

func hash(words []uint64) uint32 { return uint32(container.Hash(words) >> 32) }

// lookupEffort is the work of looking up a vector: a cache miss, a hash and a
// comparison or a copy.
func (c *Cell) lookupEffort() int { return 25 + min(c.count>>12, 60) + c.width }

// find returns the slot of the index that has the vector, or where it belongs.
func (c *Cell) find(v []uint64, h uint32) (slot int, found bool) {
	mask := len(c.index) - 1
	for slot = int(h) & mask; c.index[slot] != 0; slot = (slot + 1) & mask {
		entry := c.index[slot]
		if uint32(entry>>32) == h && slices.Equal(c.Vector(int(uint32(entry))-1), v) {
			return slot, true
		}
	}
	return slot, false
}

// add stores a class unless the cell has one with the same vector. Any tree with
// that vector can then stand in for any other, at no more cost, since the vector
// of a tree depends on its operands only through theirs.
func (c *Cell) add(v []uint64, h uint32, rule int, operands []int32) {
	if c.count == math.MaxInt32 || len(operands) > math.MaxInt32-len(c.operands) {
		c.bank.Meter.Reserve(math.MaxInt64) // origins and the index hold 32 bits
	}
	if !c.bank.keepAll {
		if 5*(c.count+1) > 4*len(c.index) {
			c.growIndex()
		}
		slot, found := c.find(v, h)
		if found {
			return
		}
		c.index[slot] = uint64(h)<<32 | uint64(c.count+1)
	}
	meter, o := c.bank.Meter, origin{rule: int32(rule)}
	if len(operands) > len(o.operands) {
		o.operands[0] = int32(len(c.operands))
		c.operands = grow(meter, c.operands, len(operands), 2*len(c.operands)+len(operands))
		c.operands = append(c.operands, operands...)
	} else {
		copy(o.operands[:], operands)
	}
	if c.count>>c.shift == len(c.chunks) {
		c.chunks = append(c.chunks, chunk{})
		if last := len(c.spare) - 1; last >= 0 {
			c.chunks[len(c.chunks)-1], c.spare = c.spare[last], c.spare[:last]
		}
	}
	last := &c.chunks[len(c.chunks)-1]
	if len(last.origins) == cap(last.origins) {
		room := min(1<<c.shift, max(1, 2*c.count))
		last.vectors, last.origins = grow(meter, last.vectors, c.width, room*c.width), grow(meter, last.origins, 1, room)
	}
	last.vectors, last.origins = append(last.vectors, v...), append(last.origins, o)
	c.count++
	c.bank.Classes++
}

// grow makes room for more items, if need be by moving to the given capacity.
func grow[T uint64 | int32 | origin](meter sched.Meter, items []T, more, capacity int) []T {
	if len(items)+more <= cap(items) {
		return items
	}
	itemBytes := int64(unsafe.Sizeof(items[0]))
	meter.Reserve(int64(capacity-cap(items)) * itemBytes)
	meter.Spend(50 + capacity/4*int(itemBytes))
	return append(make([]T, 0, capacity), items...)
}

// growIndex doubles the index. The entries between two empty slots move to that
// stretch or to its twin in the new half, and need no more room there than they
// had. So stretches do not meet, and several jobs can move them at once.
func (c *Cell) growIndex() {
	const slotEffort = 16
	b, old := c.bank, c.index
	size := max(4, 2*len(old))
	b.Meter.Reserve(8 * int64(size))
	c.index = make([]uint64, size)
	start := func(part int) int {
		at := part * (len(old) / MaxWorkers)
		for old[at&(len(old)-1)] != 0 {
			at++
		}
		return at
	}
	move := func(meter sched.Meter, from, to int) {
		for i := from; i < to; i++ {
			if entry := old[i&(len(old)-1)]; entry != 0 {
				at := int(entry>>32) & (size - 1)
				for c.index[at] != 0 {
					at = (at + 1) & (size - 1)
				}
				c.index[at] = entry
			}
			if i&1023 == 0 {
				meter.Spend(min(len(old), 1024) * slotEffort)
			}
		}
	}
	if b.fork.Run != nil && len(old) >= MaxWorkers && float64(len(old))*slotEffort > b.fork.LeastWork {
		b.share(func(w *Worker) { move(w.Meter, start(w.ID), start(w.ID+1)) })
	} else {
		move(b.Meter, 0, len(old))
	}
	b.Meter.Reserve(-8 * int64(len(old)))
}

// touch reads the slots of some hashes. Nothing waits for these reads, so their
// cache misses overlap, where those of one lookup after another would not.
func (c *Cell) touch(hashes []uint32) {
	if len(c.index) == 0 {
		return
	}
	var sum uint64
	for _, h := range hashes {
		sum += c.index[int(h)&(len(c.index)-1)]
	}
	runtime.KeepAlive(sum)
}
