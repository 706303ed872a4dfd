package bank

import (
	"math/bits"
	"slices"

	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/scope"
	"github.com/folk-synth/folk/synth/internal/table"
)

// chunkWords is about the size to which a chunk of tables grows. Full chunks
// never move, so the bank grows without a second copy of itself.
const chunkWords = 1 << 15

// A Cell holds the classes of one nonterminal in one scope, smallest first.
//
// A class costs its table, 12 bytes for its origin and 10 to 20 in the index. A
// symbol with more than two operands adds 4 bytes for each.
type Cell struct {
	Nonterminal int
	Layout      *table.Layout
	Term        bool
	MinSize     int // no tree is smaller

	bank     *Bank
	kinds    Kinds
	steps    []*Step
	stepped  bool
	built    int     // every class up to this size is present
	levels   []Level // those that are not empty
	count    int
	width    int
	shift    int // a chunk has 1<<shift classes
	chunks   []chunk
	operands []int32  // of classes with more than two
	index    []uint64 // open addressing: 32 bits of hash, then the class plus one
}

type chunk struct {
	tables  []uint64
	origins []origin
}

// An origin is the root of a class's smallest tree and the classes below it.
type origin struct {
	step     int32
	operands [2]int32 // or the offset into Cell.operands
}

// A Level is the classes of one size, which have consecutive numbers.
type Level struct{ Size, From, To int }

// Len returns the number of classes.
func (l Level) Len() int { return l.To - l.From }

// Built reports whether all classes of a size are present.
func (c *Cell) Built(size int) bool { return size <= c.built }

// Level returns the classes of a size, building them if need be.
func (c *Cell) Level(size int) Level {
	for c.built < size {
		c.build(c.built + 1)
	}
	at, found := slices.BinarySearchFunc(c.levels, size, func(l Level, size int) int { return l.Size - size })
	if !found {
		return Level{Size: size}
	}
	return c.levels[at]
}

// Table returns the table of a class. It must not be modified.
func (c *Cell) Table(class int) []uint64 {
	at := (class & (1<<c.shift - 1)) * c.width
	return c.chunks[class>>c.shift].tables[at : at+c.width]
}

func (c *Cell) origin(class int) (*Step, []int32) {
	o := &c.chunks[class>>c.shift].origins[class&(1<<c.shift-1)]
	step := c.steps[o.step]
	if arity := len(step.Children); arity > len(o.operands) {
		return step, c.operands[o.operands[0]:][:arity]
	}
	return step, o.operands[:len(step.Children)]
}

// Expr returns the smallest tree of a class.
func (c *Cell) Expr(class int) *logic.Expr {
	step, operands := c.origin(class)
	children := make([]*logic.Expr, len(operands))
	for i, operand := range operands {
		children[i] = step.Children[i].Expr(int(operand))
	}
	return step.Rule.Op.With(children...)
}

// Free returns the variables that are free in the smallest tree of a class.
func (c *Cell) Free(class int) scope.Set {
	var free scope.Set
	step, operands := c.origin(class)
	for i, operand := range operands {
		free = free.Union(step.Children[i].Free(int(operand)))
	}
	switch {
	case step.Edge != nil:
		return free.Without(step.Op.Variable)
	case step.Op.Variable >= 0:
		return free.With(step.Op.Variable)
	}
	return free
}

func hash(words []uint64) uint64 {
	const k0, k1 = 0x9e3779b97f4a7c15, 0xd6e8feb86659fd93
	h := uint64(k1)
	for ; len(words) >= 2; words = words[2:] {
		hi, lo := bits.Mul64(words[0]^k0, words[1]^h)
		h = hi ^ lo + bits.RotateLeft64(h, 23)
	}
	if len(words) == 1 {
		h ^= words[0]
	}
	hi, lo := bits.Mul64(h^k0, k1)
	return (hi ^ lo) >> 32
}

// add stores a class unless the cell has one with the same table. Any tree with
// that table can then stand in for any other, at no more cost, since the table
// of a tree depends on its operands only through theirs.
func (c *Cell) add(t []uint64, step int, operands []int32) {
	if !c.bank.keepAll {
		if 5*(c.count+1) > 4*len(c.index) {
			c.growIndex()
		}
		h, mask := hash(t), uint64(len(c.index)-1)
		at := h & mask
		for ; c.index[at] != 0; at = (at + 1) & mask {
			if entry := c.index[at]; entry>>32 == h && slices.Equal(c.Table(int(uint32(entry))-1), t) {
				return
			}
		}
		c.index[at] = h<<32 | uint64(c.count+1)
	}
	o := origin{step: int32(step)}
	if len(operands) > len(o.operands) {
		o.operands[0] = int32(len(c.operands))
		c.operands = grow(c, c.operands, len(operands), 2*len(c.operands)+len(operands), 4)
		c.operands = append(c.operands, operands...)
	} else {
		copy(o.operands[:], operands)
	}
	if c.count>>c.shift == len(c.chunks) {
		c.chunks = append(c.chunks, chunk{})
	}
	last, room := &c.chunks[len(c.chunks)-1], min(1<<c.shift, max(1, 2*c.count))
	last.tables = append(grow(c, last.tables, c.width, room*c.width, 8), t...)
	last.origins = append(grow(c, last.origins, 1, room, 12), o)
	c.count++
	c.bank.Classes++
}

// grow makes room for more items, if need be by moving to the given capacity.
func grow[T uint64 | int32 | origin](c *Cell, items []T, more, capacity, itemBytes int) []T {
	if len(items)+more <= cap(items) {
		return items
	}
	c.bank.space.Meter.Reserve(int64((capacity - cap(items)) * itemBytes))
	c.bank.space.Meter.Spend(50 + capacity*itemBytes/4)
	return append(make([]T, 0, capacity), items...)
}

func (c *Cell) growIndex() {
	meter, old := c.bank.space.Meter, c.index
	size := max(4, 2*len(old))
	meter.Reserve(int64(8 * size))
	c.index = make([]uint64, size)
	for i, entry := range old {
		if entry != 0 {
			at := int(entry>>32) & (size - 1)
			for c.index[at] != 0 {
				at = (at + 1) & (size - 1)
			}
			c.index[at] = entry
		}
		if i&1023 == 0 {
			meter.Spend(min(len(old), 1024) * 8)
		}
	}
	meter.Reserve(int64(-8 * len(old)))
}
