package vector

import (
	"math/bits"
	"slices"

	"github.com/folk-synth/folk/synth/internal/sched"
)

// A Bank holds cells over one sample. Levels are built when they are asked for,
// so a cell deep in a solution is built only as far as the size left for it.
// Several goroutines may read levels that are built, as long as none builds more.
type Bank struct {
	Meter sched.Meter
	// Classes counts the classes stored, and Trees the candidates tried.
	Classes, Trees int
	// ForkedWork is the work of other jobs, which Meter has not seen.
	ForkedWork int64

	keepAll bool
	worker  *Worker
	fork    Fork
	buffer  []uint64 // candidates on their way into a cell
}

// NewBank returns an empty bank. With keepAll, every tree is a class of its own.
func NewBank(meter sched.Meter, keepAll bool) *Bank {
	return &Bank{Meter: meter, keepAll: keepAll, worker: NewWorker(meter)}
}

// KeepsAll reports whether every tree is a class of its own.
func (b *Bank) KeepsAll() bool { return b.keepAll }

// A Cell holds the classes of one nonterminal, smallest first.
//
// A class costs its vector, 12 bytes for its origin and 10 to 20 in the index. A
// rule with more than two operands adds 4 bytes for each.
type Cell struct {
	MinSize int // no tree is smaller
	// SetupBytes is for forecasts: what the operations allocate when first used.
	SetupBytes int

	bank     *Bank
	expand   func() []*Rule // nil once rules is set
	rules    []*Rule
	built    int     // every class up to this size is present
	levels   []Level // those that are not empty
	count    int
	width    int
	shift    int // a chunk has 1<<shift classes
	chunks   []chunk
	spare    []chunk  // empty and of full size; see [Cell.tryWave]
	operands []int32  // of classes with more than two
	index    []uint64 // open addressing: 32 bits of hash, then the class plus one
}

// Full chunks never move, so the bank grows without a second copy of itself. A
// chunk grows to about chunkWords, or to hold a batch if that is within
// longestChunk, which takes a few milliseconds to copy.
const (
	chunkWords   = 1 << 15
	longestChunk = 1 << 20
)

// NewCell returns a cell whose vectors have so many words. It asks for its rules
// once, when it needs them.
func (b *Bank) NewCell(width, minSize int, rules func() []*Rule) *Cell {
	b.Meter.Reserve(300)
	b.Meter.Spend(200)
	classes := max(chunkWords/(width+2), min(Batch, longestChunk/(width+2)), 1)
	return &Cell{MinSize: minSize, bank: b, expand: rules, built: minSize - 1, width: width, shift: bits.Len(uint(classes)) - 1}
}

// Width returns the words in a vector.
func (c *Cell) Width() int { return c.width }

// Rules lists the ways to build a tree of the cell.
func (c *Cell) Rules() []*Rule {
	if c.expand != nil {
		c.rules, c.expand = c.expand(), nil
		for _, rule := range c.rules {
			rule.Symmetric = rule.Symmetric && !c.bank.keepAll
			rule.NoLeafOperand = rule.NoLeafOperand && !c.bank.keepAll
		}
	}
	return c.rules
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
		c.build(c.built+1, nil)
	}
	at, found := slices.BinarySearchFunc(c.levels, size, func(l Level, size int) int { return l.Size - size })
	if !found {
		return Level{Size: size}
	}
	return c.levels[at]
}

// Scan visits the classes of a size as they are built, until visit returns false.
// It then returns false too, and the bank is of no more use but for the classes
// that it has.
func (c *Cell) Scan(size int, visit func(class int) bool) bool {
	c.Level(size - 1)
	if !c.Built(size) {
		return c.build(size, visit)
	}
	level := c.Level(size)
	for class := level.From; class < level.To; class++ {
		if !visit(class) {
			return false
		}
	}
	return true
}

// Largest returns the size of the largest class so far, or 0.
func (c *Cell) Largest() int {
	if len(c.levels) == 0 {
		return 0
	}
	return c.levels[len(c.levels)-1].Size
}

// Saturated reports whether no level that is still to be built, in this cell or
// below it, can have a class.
//
// That holds if each rule has been tried on all classes that its operands have:
// by induction on size, a new class needs a new operand. A rule with an empty
// operand depends on nothing after that operand.
func (c *Cell) Saturated() bool {
	seen := map[*Cell]bool{c: true}
	for queue := []*Cell{c}; len(queue) > 0; queue = queue[1:] {
	rules:
		for _, rule := range queue[0].Rules() {
			c.bank.Meter.Spend(40)
			largest := rule.Cost
			for _, child := range rule.Children {
				if !seen[child] {
					seen[child], queue = true, append(queue, child)
				}
				if child.count == 0 {
					continue rules
				}
				largest += child.Largest()
			}
			if largest > queue[0].built {
				return false
			}
		}
	}
	return true
}
