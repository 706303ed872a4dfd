package bank

import (
	"math"
	"slices"

	"github.com/folk-synth/folk/logic"
)

// splits visits the ways to share a size among the operands of a step so that
// each has classes, with the number of combinations. Count gives the classes of
// a level that is not built.
func (s *Step) splits(size int, count func(*Cell, int) float64, visit func(sizes []int, combinations float64)) {
	spare := size - s.Rule.Cost
	for _, child := range s.Children {
		spare -= child.MinSize
	}
	// A single symbol is a formula without first-order variables.
	if spare < 0 || s.MustUse && size-s.Rule.Cost == 1 {
		return
	}
	var share func(sizes []int, spare int, combinations float64)
	share = func(sizes []int, spare int, combinations float64) {
		if len(sizes) == len(s.Children) {
			if spare == 0 {
				visit(sizes, combinations)
			}
			return
		}
		child := s.Children[len(sizes)]
		least, most := child.MinSize, child.MinSize+spare
		if s.Symmetric && len(sizes) == 0 {
			most = least + spare/2
		}
		if len(sizes) == len(s.Children)-1 {
			least = most
		}
		built := child.built
		for _, level := range child.levels {
			if level.Size >= least && level.Size <= most {
				share(append(sizes, level.Size), spare-level.Size+child.MinSize, combinations*float64(level.Len()))
			}
		}
		for part := max(least, built+1); part <= most; part++ {
			if n := count(child, part); n > 0 {
				share(append(sizes, part), spare-part+child.MinSize, combinations*n)
			}
		}
	}
	share(make([]int, 0, len(s.Children)), spare, 1)
}

func (c *Cell) build(size int) {
	from, meter := c.count, c.bank.space.Meter
	for number, step := range c.Steps() {
		meter.Spend(40)
		var splits [][]int
		step.splits(size,
			func(child *Cell, part int) float64 { return float64(child.Level(part).Len()) },
			func(sizes []int, _ float64) { splits = append(splits, slices.Clone(sizes)) })
		for _, sizes := range splits {
			levels := make([]Level, len(sizes))
			for i, part := range sizes {
				levels[i] = step.Children[i].Level(part)
			}
			if meter.Spend(200); step.Edge != nil {
				c.quantify(number, levels[0])
			} else {
				c.combine(number, levels)
			}
		}
	}
	if c.built = size; c.count > from {
		c.levels = append(c.levels, Level{size, from, c.count})
	}
}

// scratchWords returns memory that is valid until the next call.
func (b *Bank) scratchWords(words int) []uint64 {
	if len(b.scratch) < words {
		b.space.Meter.Reserve(int64(8 * (words - len(b.scratch))))
		b.scratch = make([]uint64, words)
	}
	return b.scratch[:words]
}

// addEffort is the work of looking up a table: a cache miss, a hash and a
// comparison or a copy.
func (c *Cell) addEffort() int { return 25 + min(c.count>>12, 60) + c.width }

// combine tries a step on every combination of classes from the levels.
func (c *Cell) combine(number int, levels []Level) {
	step, b := c.steps[number], c.bank
	result, effort := b.scratchWords(c.width), c.Layout.Effort(&step.Op)+c.addEffort()
	classes, args := make([]int32, len(levels)), make([][]uint64, len(levels))
	triangle := step.Symmetric && levels[0] == levels[1]
	// The classes count up like the digits of a number, of which one has just moved.
	for moved, more := -1, true; more; more = moved >= 0 {
		for i := max(moved, 0); i < len(levels); i++ {
			if i > moved {
				if classes[i] = int32(levels[i].From); triangle && i == 1 {
					classes[i] = classes[0]
				}
			}
			args[i] = step.Children[i].Table(int(classes[i]))
		}
		c.Layout.Apply(&step.Op, result, args)
		c.add(result, number, classes)
		b.Trees++
		b.space.Meter.Spend(effort)
		for moved = len(levels) - 1; moved >= 0; moved-- {
			if classes[moved]++; int(classes[moved]) < levels[moved].To {
				break
			}
		}
	}
}

// quantify tries a quantifier on every class of a level, 64 at a time where
// there are enough to pay for transposing them.
func (c *Cell) quantify(number int, level Level) {
	step, b := c.steps[number], c.bank
	body, batch, columns := step.Children[0], 1, 0
	if level.Len() > 4 {
		batch, columns = min(64, level.Len()), 64*body.Layout.Words
	}
	scratch := b.scratchWords(batch*c.width + columns)
	var results, bodies [64][]uint64
	for from := level.From; from < level.To; from += batch {
		n := min(batch, level.To-from)
		for i := range n {
			results[i], bodies[i] = scratch[i*c.width:][:c.width], body.Table(from+i)
		}
		if batch == 1 {
			step.Edge.Quantify(step.Op.Kind, results[0], bodies[0])
		} else {
			step.Edge.QuantifyAll(step.Op.Kind, results[:n], bodies[:n], scratch[batch*c.width:])
		}
		for i := range n {
			c.add(results[i], number, []int32{int32(from + i)})
			b.space.Meter.Spend(c.addEffort())
		}
		b.Trees += n
	}
}

// A Forecast guesses what building a level would take, on the high side.
type Forecast struct {
	Trees       float64 // tried for that level
	Below       float64 // tried for the levels that it needs
	Work, Bytes float64 // for it and for all that it needs
}

// Forecast builds nothing. If more than so many levels would have to be built, it
// looks no further and calls the work infinite.
func (c *Cell) Forecast(size, levels int) Forecast {
	type key struct {
		cell *Cell
		size int
	}
	var f Forecast
	trees, reached := map[key]float64{}, map[*Cell]int{}
	var count func(*Cell, int) float64
	count = func(c *Cell, size int) float64 {
		for next := max(c.built, reached[c]) + 1; next <= size; next++ {
			if levels--; levels < 0 {
				f.Work = math.Inf(1)
				return 0
			}
			total := 0.0
			for _, step := range c.Steps() {
				step.splits(next, count, func(_ []int, combinations float64) {
					effort := c.Layout.Effort(&step.Op)
					if step.Edge != nil {
						effort = step.Edge.Effort()
					}
					total += combinations
					f.Work += combinations * float64(effort+c.addEffort())
				})
			}
			if total > 0 && c.count == 0 {
				f.Bytes += 32 * float64(c.Layout.Points) // the arrays of a new layout
				f.Work += 16 * float64(c.Layout.Points)
			}
			trees[key{c, next}], reached[c] = total, next
			f.Below += total
			f.Bytes += total / 2 * float64(8*c.width+32)
			c.bank.space.Meter.Spend(100 + 50*len(c.steps))
		}
		return trees[key{c, size}] / 2 // about half of all trees are new
	}
	f.Trees = 2 * count(c, size)
	f.Below -= f.Trees
	return f
}

// A Class is a class of a cell, with the size of its smallest tree.
type Class struct {
	Cell         *Cell
	Number, Size int
}

// Table returns the class's table. It must not be modified.
func (c Class) Table() []uint64 { return c.Cell.Table(c.Number) }

// Expr returns the class's smallest tree.
func (c Class) Expr() *logic.Expr { return c.Cell.Expr(c.Number) }

// Smallest lists whole levels of classes, as many as trying about so many trees
// gives, and whether those are all that the cell can have. For the sake of a few
// classes it goes well over the budget.
func (c *Cell) Smallest(budget int) (classes []Class, all bool) {
	const few, overdraft, longestGap = 8, 16, 64
	var trees, below float64
	for size := c.MinSize; size < max(c.MinSize, c.Largest())+longestGap; size++ {
		if size > c.Largest() && c.Saturated() {
			return classes, true
		}
		if c.Built(size) {
			trees += float64(c.Level(size).Len())
		} else {
			f := c.Forecast(size, math.MaxInt)
			trees, below = trees+f.Trees, below+f.Below
		}
		// An operand can grow without end while the cell gains nothing, as when the
		// one beside it is out of scope.
		if trees > float64(budget) && len(classes) > few || max(trees, below) > overdraft*float64(budget) {
			break
		}
		level := c.Level(size)
		for number := level.From; number < level.To; number++ {
			classes = append(classes, Class{c, number, size})
		}
	}
	return classes, false
}
