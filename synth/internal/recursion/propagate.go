package recursion

import "slices"

// maxPropagated bounds the tuples of a relation that is propagated to. Each takes
// two evaluations, and past this many the relation's first bodies are tried as soon.
const maxPropagated = 128

// A restriction holds bounds on one relation of a block, on the group in hand. If
// the relation keeps to them, the lower side may start from must, and the upper
// side, whose stages contain those of the relation, may stay within may.
type restriction struct {
	let        *node // nil if there is none
	definition int
	must, may  []uint64
}

// lastBody returns the tree's only hole, if that is the body of a relation in a mutual
// block and [checker.hopeless] can judge it, or else nil.
func (c *checker) lastBody() *node {
	if c.slices == nil || !c.strict() || c.tree.root.holes != 1 {
		return nil
	}
	hole := c.tree.root.firstHole()
	if !hole.slot.inBody || len(hole.parent.rule.heads) < 2 {
		return nil
	}
	h := hole.parent.rule.heads[slices.Index(hole.parent.kids, hole)]
	if slices.ContainsFunc(c.slices.groups, func(g *group) bool { return g.shapeOf(h).size > maxPropagated }) {
		return nil
	}
	return hole
}

// hopeless reports whether no relation at all would meet every demand in the place of
// the last body. That lets the other bodies be judged apart from this one.
//
// It probes each tuple, as a SAT solver does a literal. If assuming the tuple fails
// an example, every solution lacks it there, and if excluding it does, every solution
// has it. The examples of a group are probed at once, since they do not interact.
func (c *checker) hopeless(hole *node) bool {
	let := hole.parent
	r := &c.slices.restriction
	*r = restriction{let: let, definition: slices.Index(let.kids, hole)}
	defer func() {
		*r = restriction{}
		c.tree.touch(let)
	}()
	for _, g := range c.slices.groups {
		shape := g.shapeOf(let.rule.heads[r.definition])
		r.must, r.may = make([]uint64, shape.size), slices.Clone(shape.present)
		for tuple, present := range shape.present {
			r.must[tuple] = present
			r.may[tuple] &^= c.failingWithin(g)
			r.must[tuple] = 0
		}
		if c.failingWithin(g) != 0 {
			return true
		}
		for tuple, allowed := range r.may {
			r.may[tuple] = 0
			needed := c.failingWithin(g)
			r.must[tuple], r.may[tuple] = needed&allowed, allowed
		}
		if c.failingWithin(g) != 0 {
			return true
		}
	}
	return false
}

// failingWithin returns the examples of a group on which no completion that keeps to
// the restriction meets the demands.
func (c *checker) failingWithin(g *group) (failed uint64) {
	c.tree.touch(c.slices.restriction.let)
	c.slices.begin(g)
	shape := g.shape(setOf(c.free))
	for value, wanted := range c.wanted[g.id] {
		can := c.slices.where(c.tree.root, value == 1, upper)
		for cell, at := range shape.places(can.variables) {
			failed |= wanted[cell] &^ can.cells[at]
		}
		c.meter.Spend(100 + shape.size)
	}
	return failed
}
