package vector

import (
	"iter"
	"slices"
)

// splits visits the ways to share a size among the operands of a rule so that
// each has classes, with the number of combinations. Count gives the classes of
// a level that is not built.
func (r *Rule) splits(size int, count func(*Cell, int) float64, visit func(sizes []int, combinations float64)) {
	spare := size - r.Cost
	for _, child := range r.Children {
		spare -= child.MinSize
	}
	if spare < 0 || r.NoLeafOperand && size-r.Cost == 1 {
		return
	}
	var share func(sizes []int, spare int, combinations float64)
	share = func(sizes []int, spare int, combinations float64) {
		if len(sizes) == len(r.Children) {
			if spare == 0 {
				visit(sizes, combinations)
			}
			return
		}
		child := r.Children[len(sizes)]
		least, most := child.MinSize, child.MinSize+spare
		if r.Symmetric && len(sizes) == 0 {
			most = least + spare/2
		}
		if len(sizes) == len(r.Children)-1 {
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
	share(make([]int, 0, len(r.Children)), spare, 1)
}

// A product is a rule with a range of classes for each operand.
type product struct {
	rule   int
	ranges []Level
}

// products lists all that gives trees of a size, and builds the operands.
func (c *Cell) products(size int) []product {
	var products []product
	count := func(child *Cell, part int) float64 { return float64(child.Level(part).Len()) }
	for number, rule := range c.Rules() {
		c.bank.Meter.Spend(40)
		rule.splits(size, count, func(sizes []int, _ float64) {
			c.bank.Meter.Spend(200)
			ranges := make([]Level, len(sizes))
			for i, part := range sizes {
				ranges[i] = rule.Children[i].Level(part)
			}
			products = append(products, product{number, ranges})
		})
	}
	return products
}

// trees returns the number of combinations, those that symmetry spares included.
func (p product) trees() float64 {
	trees := 1.0
	for _, r := range p.ranges {
		trees *= float64(r.Len())
	}
	return trees
}

// cut yields the product in order, in pieces of at most so many trees.
func (p product) cut(trees float64, yield func(product) bool) bool {
	if p.trees() <= trees {
		return yield(p)
	}
	at := slices.IndexFunc(p.ranges, func(r Level) bool { return r.Len() > 1 })
	left, right := product{p.rule, slices.Clone(p.ranges)}, product{p.rule, slices.Clone(p.ranges)}
	half := p.ranges[at].Len() / 2
	if half > Batch {
		half -= (p.ranges[at].From + half) % Batch // batches stay whole
	}
	left.ranges[at].To = p.ranges[at].From + half
	right.ranges[at].From = left.ranges[at].To
	return left.cut(trees, yield) && right.cut(trees, yield)
}

// batches yields the combinations of a product in lexical order, as the classes
// of the operands and how many of the last one follow in one chunk.
func (c *Cell) batches(p product) iter.Seq2[[]int32, int] {
	return func(yield func([]int32, int) bool) {
		rule, last := c.rules[p.rule], len(p.ranges)-1
		if last < 0 {
			yield(nil, 1)
			return
		}
		classes := make([]int32, len(p.ranges))
		for i, r := range p.ranges {
			classes[i] = int32(r.From)
		}
		most := min(Batch, 1<<c.shift, 1<<rule.Children[last].shift)
		// The classes count up like the digits of a number.
		for moved := 0; moved >= 0; {
			from, to := p.ranges[last].From, p.ranges[last].To
			if rule.Symmetric { // classes are numbered by size, and the left one is no larger
				from = max(from, int(classes[0]))
			}
			for from < to {
				n := min(most-from&(most-1), to-from)
				classes[last] = int32(from)
				if !yield(classes, n) {
					return
				}
				from += n
			}
			for moved = last - 1; moved >= 0; moved-- {
				classes[moved]++
				if int(classes[moved]) < p.ranges[moved].To {
					break
				}
				classes[moved] = int32(p.ranges[moved].From)
			}
		}
	}
}

// apply computes the vectors and hashes of a batch. Args is scratch.
func (c *Cell) apply(w *Worker, rule *Rule, classes []int32, args [][]uint64, vectors []uint64, hashes []uint32) {
	for i, class := range classes {
		n := 1
		if i == len(classes)-1 {
			n = len(hashes)
		}
		args[i] = rule.Children[i].run(int(class), n)
	}
	w.Apply(rule.Op, vectors, args, len(hashes))
	for i := range hashes {
		hashes[i] = hash(vectors[i*c.width:][:c.width])
	}
	c.touch(hashes)
	w.Meter.Spend(len(hashes) * c.lookupEffort())
}

// build builds the next level, unless visit ends that by returning false.
func (c *Cell) build(size int, visit func(class int) bool) bool {
	products := c.products(size)
	from, visited := c.count, c.count
	goOn := func() bool {
		for ; visit != nil && visited < c.count; visited++ {
			if !visit(visited) {
				return false
			}
		}
		return true
	}
	if !c.tryAll(products, visit != nil, goOn) {
		return false
	}
	c.built = size
	if c.count > from {
		c.levels = append(c.levels, Level{size, from, c.count})
	}
	return true
}

// try adds the trees of a product on the bank's own job, as long as goOn allows.
func (c *Cell) try(p product, goOn func() bool) bool {
	b, rule := c.bank, c.rules[p.rule]
	rule.used = true
	var hashes [Batch]uint32
	args, operands := make([][]uint64, len(p.ranges)), make([]int32, len(p.ranges))
	for classes, n := range c.batches(p) {
		vectors := b.room(n * c.width)
		c.apply(b.worker, rule, classes, args, vectors, hashes[:n])
		copy(operands, classes)
		for i, h := range hashes[:n] {
			c.add(vectors[i*c.width:][:c.width], h, p.rule, operands)
			if len(operands) > 0 {
				operands[len(operands)-1]++
			}
		}
		b.Trees += n
		if !goOn() {
			return false
		}
	}
	return true
}

// room returns the bank's buffer, with a length.
func (b *Bank) room(words int) []uint64 {
	b.buffer = grow(b.Meter, b.buffer[:0], words, words)
	return b.buffer[:words]
}
