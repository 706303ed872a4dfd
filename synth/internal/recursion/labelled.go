package recursion

import (
	"slices"

	"github.com/folk-synth/folk/internal/container"
)

// maxLabelledCells bounds the cached values, at 16 MiB.
const maxLabelledCells = 1 << 22

// labelled is what the demands say about a definition, once a tree ends in a call
// to it with known arguments. If a completion has no wrong label, the definition has
// these values in it. So a demand that fails when recursive calls take them refutes
// the tree, even where those calls would meet a hole.
type labelled struct {
	let        *node // nil if nothing is known
	definition int
	values     [][]int32 // by world and tuple
}

// A labelledCache keeps those values, by the call that a tree ends in.
type labelledCache struct {
	byCall map[string][][]int32
	key    []byte
	cells  int
}

// main returns what follows the definitions at the root.
func (t *tree) main() *node {
	n := t.root
	for n.block != nil {
		n = n.kids[len(n.kids)-1]
	}
	return n
}

// isDirectCall reports whether the node is a call whose arguments are the same
// whatever is defined.
func (n *node) isDirectCall() bool {
	return n.holes == 0 && n.rule.op == opCall && !n.branches && !slices.ContainsFunc(n.kids, func(arg *node) bool { return arg.open })
}

// assumeLabels tells the evaluator the labelled values of the tree's definition.
func (c *checker) assumeLabels() {
	cache, main := &c.labelledCache, c.tree.main()
	c.points.labelled = labelled{}
	if !c.strict() || !main.isDirectCall() {
		return
	}
	c.meter.Spend(50)
	cache.key = main.spell(cache.key[:0])
	values := cache.byCall[string(cache.key)]
	if values == nil {
		if c.tree.root.holes == 0 || cache.cells > maxLabelledCells {
			return
		}
		if cache.byCall == nil {
			cache.byCall = map[string][][]int32{}
		}
		values = c.labelledValues(main)
		cache.byCall[string(cache.key)] = values
	}
	let, definition := main.enclosingLet().definition(main.rule.name)
	c.points.labelled = labelled{let, definition, values}
}

// arguments returns those of a direct call at a demand.
func (c *checker) arguments(call *node, demand int) []int {
	c.enter(&c.Demands[demand])
	args := make([]int, len(call.kids))
	for i, arg := range call.kids {
		args[i] = c.points.term(arg)
	}
	c.points.steps += 4
	c.points.billIfDue()
	return args
}

func (c *checker) labelledValues(call *node) [][]int32 {
	cache, sorts, values := &c.labelledCache, c.variables[call.rule.name].args, make([][]int32, len(c.examples))
	cache.cells += 6*len(values) + 16
	for i, d := range c.Demands {
		args, e := c.arguments(call, i), c.examples[d.Example]
		size := product(sorts, e.sizes)
		if values[e.world] == nil {
			if cache.cells+size > maxLabelledCells || !c.meter.TryReserve(4*int64(size)) {
				continue
			}
			c.meter.Spend(size)
			values[e.world], cache.cells = slices.Repeat([]int32{unknown}, size), cache.cells+size
		}
		if !slices.Contains(args, undefined) {
			values[e.world][rank(args, sorts, e.sizes)] = int32(d.Want)
		}
	}
	return values
}

// probeCosts compares what probes have cost with what they have saved.
type probeCosts struct {
	sliced, slicedWork int64
	refuted, probeWork int64
}

// worthProbing keeps the work of probes near that of the fixed points they spare.
func (c *checker) worthProbing() bool {
	const trialShare = 16 // so that probes that have stopped paying can start again
	costs := &c.probeCosts
	if !c.strict() || c.points.labelled.let == nil && c.tree.root.holes > 0 {
		return false
	}
	return costs.probeWork <= costs.slicedWork/trialShare+costs.refuted*(costs.slicedWork/(costs.sliced+1))
}

// probe tries to refute the tree on a few demands, pointwise and with calls
// answered by their labels. That often takes a fraction of the time of a fixed point.
func (c *checker) probe() bool {
	before := c.meter.Work
	refuted := c.failsSomeDemand()
	c.points.bill()
	c.probeCosts.probeWork += c.meter.Work - before
	c.probeCosts.refuted += int64(oneIf(refuted))
	return refuted
}

// failsSomeDemand tries the demands that have lately refuted a tree, and a few others.
func (c *checker) failsSomeDemand() bool {
	const others = 4 // drawn from the rest, so that the recent ones can change
	p, recent := c.points, 4
	if p.labelled.let != nil {
		recent = 16 // each takes one step of the recursion, and not all
	}
	p.forget()
	p.trusting = true
	for k := range min(len(c.order), recent+others) {
		place := k
		if k >= recent {
			c.rotation++
			place = recent + int(container.Mix(uint64(c.rotation), 0)>>8%uint64(len(c.order)-recent))
		}
		if c.check(&c.Demands[c.order[place]]) == broken {
			c.promote(place)
			return true
		}
	}
	return false
}
