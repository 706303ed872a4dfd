package vector

import "math"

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
			levels--
			if levels < 0 {
				f.Work = math.Inf(1)
				return 0
			}
			total := 0.0
			for _, rule := range c.Rules() {
				rule.splits(next, count, func(_ []int, combinations float64) {
					total += combinations
					f.Work += combinations * float64(rule.Op.Effort()+c.lookupEffort())
				})
			}
			if total > 0 && c.count == 0 {
				f.Bytes += float64(c.SetupBytes)
				f.Work += float64(c.SetupBytes) / 2
			}
			trees[key{c, next}], reached[c] = total, next
			f.Below += total
			f.Bytes += total / 2 * float64(8*c.width+32)
			c.bank.Meter.Spend(100 + 50*len(c.rules))
		}
		return trees[key{c, size}] / 2 // about half of all trees are new
	}
	f.Trees = 2 * count(c, size)
	f.Below -= f.Trees
	return f
}

// Smallest lists whole levels, as many as trying about so many trees gives, and
// whether those are all that the cell can have. For the sake of a few classes it
// goes well over the budget, but not over so many more bytes.
func (c *Cell) Smallest(budget int, bytes float64) (levels []Level, all bool) {
	const (
		few        = 8  // classes, too few for a heuristic to choose from
		excess     = 16 // times the budget, which is the most that they are worth
		longestGap = 64 // sizes without a class, after which none is expected
	)
	var trees, below float64
	classes := 0
	for size := c.MinSize; size < max(c.MinSize, c.Largest())+longestGap; size++ {
		if size > c.Largest() && c.Saturated() {
			return levels, true
		}
		if c.Built(size) {
			trees += float64(c.Level(size).Len())
		} else {
			f := c.Forecast(size, math.MaxInt)
			trees, below, bytes = trees+f.Trees, below+f.Below, bytes-f.Bytes
			if bytes < 0 {
				break
			}
		}
		// An operand can grow without end while the cell gains nothing, as when the
		// one beside it is out of scope.
		if trees > float64(budget) && classes > few || max(trees, below) > excess*float64(budget) {
			break
		}
		level := c.Level(size)
		if level.Len() > 0 {
			levels, classes = append(levels, level), level.To
		}
	}
	return levels, false
}
