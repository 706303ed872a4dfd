package goal

import (
	"iter"
	"math/bits"

	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/table"
)

// BlockSize is the number of fillers that are tried at once.
const BlockSize = 512

// A Vector has a bit for each filler of a block, and fills one cache line.
type Vector [BlockSize / 64]uint64

// Empty reports whether no bit is set.
func (v *Vector) Empty() bool { return v[0]|v[1]|v[2]|v[3]|v[4]|v[5]|v[6]|v[7] == 0 }

// All yields the bits that are set.
func (v *Vector) All() iter.Seq[int] {
	return func(yield func(int) bool) {
		for i, word := range v {
			for ; word != 0; word &= word - 1 {
				if !yield(i<<6 + bits.TrailingZeros64(word)) {
					return
				}
			}
		}
	}
}

// Columns holds the tables of many fillers transposed, in blocks.
type Columns struct {
	Blocks []Block
}

// A Block has a vector for each bit of a table.
type Block struct {
	Present Vector
	columns []Vector
}

// NewColumns transposes the tables of some fillers.
func NewColumns(layout *table.Layout, fillers int, tableOf func(int) []uint64, meter sched.Meter) *Columns {
	const vectorBytes, blockBytes = BlockSize / 8, 100 // a block without its columns
	c, width := &Columns{}, layout.Width(false)
	blocks := (fillers + BlockSize - 1) / BlockSize
	meter.Reserve(int64(blocks) * (blockBytes + 64*vectorBytes*int64(width)))
	var square [64]uint64
	var tables [64][]uint64
	for from := 0; from < fillers; from += 64 {
		if from%BlockSize == 0 {
			c.Blocks = append(c.Blocks, Block{columns: make([]Vector, 64*width)})
		}
		block, part, n := &c.Blocks[from/BlockSize], from%BlockSize/64, min(64, fillers-from)
		block.Present[part] = ^uint64(0) >> (64 - n)
		for i := range n {
			tables[i] = tableOf(from + i)
		}
		for w := range width {
			table.Gather(&square, tables[:n], w)
			for p, word := range square {
				block.columns[w<<6+p][part] = word
			}
			meter.Spend(450)
		}
	}
	return c
}

// meets returns the fillers of a block that meet constraint i, whose verdict is
// open or whose gates may be shared. All constraints before i must have been
// evaluated on this block.
func (c *Context) meets(b *Block, i int, v verdict) *Vector {
	from := 0
	if i > 0 {
		from = c.verdicts[i-1].end
	}
	if len(c.values) < v.end {
		c.meter.Reserve(int64(100 * (2*v.end - len(c.values)))) // with the gates and their inputs
		c.values = append(make([]Vector, 0, 2*v.end), c.values...)[:2*v.end]
	}
	if from < v.end {
		evaluate(c.values[from:v.end], c.gates[from:v.end], c.inputs, b.columns, c.values)
		c.meter.Spend(10 + 4*(v.end-from) + inputEffort*int(c.gates[v.end-1].end-c.gates[from].literals))
	}
	switch v.outcome {
	case won:
		return &everything
	case lost:
		return &nothing
	default:
		return &c.values[v.end-1]
	}
}

var nothing, everything = Vector{}, Vector{^uint64(0), ^uint64(0), ^uint64(0), ^uint64(0), ^uint64(0), ^uint64(0), ^uint64(0), ^uint64(0)}

// A Tally holds a number for each filler of a block, one vector per binary digit.
type Tally struct {
	Base       int // what all fillers have in common
	digits     [16]Vector
	used, most int
}

// Penalties sums, for each filler of a block, the weights of the constraints
// that it does not meet; together they must stay below 1<<16. It gives up, and
// reports false, if it sees that all the given fillers pass a limit.
func (c *Context) Penalties(b *Block, weights []int, among Vector, limit int, t *Tally) bool {
	clear(t.digits[:t.used])
	t.Base, t.used, t.most = 0, 0, 0
	// The least penalty cannot pass the limit before this much more weight is added.
	slack := limit
	for i, weight := range weights {
		v := c.verdict(i)
		met := c.meets(b, i, v)
		if v.outcome == lost {
			t.Base, slack = t.Base+weight, slack-weight
		} else if v.outcome == open && weight > 0 {
			t.add(weight, met)
			slack -= weight
			c.meter.Spend(15)
		}
		if slack < 0 {
			leaders := among
			slack = limit - t.Least(&leaders)
			if slack < 0 {
				return false
			}
			c.meter.Spend(25)
		}
	}
	return true
}

// add gives a weight to the fillers that are not in met.
func (t *Tally) add(weight int, met *Vector) {
	t.most += weight
	t.used = bits.Len(uint(t.most))
	add(t.digits[:t.used], weight, met)
}

// add gives a weight to the fillers that are not in met, in a bit-sliced counter.
func add(digits []Vector, weight int, met *Vector) {
	for rest := uint(weight); rest != 0; rest &= rest - 1 {
		addUnmet(digits[bits.TrailingZeros(rest):], met)
	}
}

// At returns the number of one filler.
func (t *Tally) At(filler int) int {
	n := 0
	for d := range t.used {
		n |= int(t.digits[d][filler>>6]>>(filler&63)&1) << d
	}
	return t.Base + n
}

// Least narrows a set of fillers, which must not be empty, to those with the
// least number, and returns that.
func (t *Tally) Least(among *Vector) int {
	least := 0
	for d := t.used - 1; d >= 0; d-- {
		var zero Vector
		for w := range zero {
			zero[w] = among[w] &^ t.digits[d][w]
		}
		if zero.Empty() {
			least |= 1 << d
		} else {
			*among = zero
		}
	}
	return t.Base + least
}

// Keep clears the bits that u lacks.
func (v *Vector) Keep(u *Vector) {
	for w := range v {
		v[w] &= u[w]
	}
}

// Drop clears the bits that u has.
func (v *Vector) Drop(u *Vector) {
	for w := range v {
		v[w] &^= u[w]
	}
}

// Len returns the number of bits that are set.
func (v *Vector) Len() int {
	n := 0
	for _, word := range v {
		n += bits.OnesCount64(word)
	}
	return n
}
