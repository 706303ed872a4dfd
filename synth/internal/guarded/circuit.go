package guarded

import (
	"slices"

	"github.com/folk-synth/folk/internal/container"
	"github.com/folk-synth/folk/synth/internal/vector"
)

// A frame is one node on the path from the root of a tree to a hole.
type frame struct {
	rule    *rule
	layer   *layer
	side    int   // the operand that leads to the hole
	sibling *tree // the other one, if there are two
}

// frame returns an evaluated tree with a hole in place of one operand.
func (t *tree) frame(side int) frame {
	f := frame{rule: t.rule, layer: t.layer, side: side}
	if len(t.operands) == 2 {
		f.sibling = t.operands[1-side]
	}
	return f
}

// apply replaces the vector of the operand by that of a connective or negation,
// but for the bits past its end.
func (f *frame) apply(v container.Bits) {
	for w, word := range v {
		switch {
		case f.sibling == nil:
			v[w] = ^word
		case f.side == 0:
			v[w] = connect(f.rule.truthTable, word, f.sibling.vector[w])
		default:
			v[w] = connect(f.rule.truthTable, f.sibling.vector[w], word)
		}
	}
}

// plug returns the tree with something in the hole.
func plug(path []frame, t *tree) *tree {
	for i := len(path) - 1; i >= 0; i-- {
		f, operands := path[i], []*tree{t}
		if f.sibling != nil {
			operands = []*tree{f.sibling, f.sibling}
			operands[f.side] = t
		}
		t = newTree(f.rule, operands)
	}
	return t
}

// A wire is twice the number of a value, plus 1 if it is negated.
type wire = int32

const (
	falseWire wire = iota
	trueWire
)

// A circuit tells from what fills a hole which labels the whole tree gets wrong.
// All that does not depend on the hole is folded away, which mostly leaves a small
// part of the graph. It judges 64 fillers at once, each in one bit of every word.
type circuit struct {
	sample *sample
	links  []link
	known  [][]wire // for each link and then the hole, by position: the wire plus 1, or 0

	wires  int32
	inputs []input
	gates  []gate
	lists  []wire // of all gates
	stack  []wire
	// By the label, false or true: the errors that no filler changes, and the wires
	// that carry the others.
	fixed [2]int
	wrong [2][]wire

	values, counters []uint64
}

// A link is a run of frames on one layer, and the quantifier that ends it, if any.
// The run is summed up by what it makes of a false and of a true operand.
type link struct {
	ifFalse, ifTrue container.Bits
	quantifier      *rule
	step            *step
}

// An input is the filler's value at a position of the hole's layer.
type input struct{ output, position int32 }

// A gate is true if at least count of the wires in lists[from:to] are.
type gate struct{ output, count, from, to int32 }

func (c *circuit) compile(path []frame, hole *layer) {
	c.wires, c.fixed = trueWire+1, [2]int{}
	c.inputs, c.gates, c.lists = c.inputs[:0], c.gates[:0], c.lists[:0]
	c.wrong = [2][]wire{c.wrong[0][:0], c.wrong[1][:0]}
	c.links = c.links[:0]
	start := 0
	for i, f := range path {
		if f.rule.form == quantifier {
			c.link(path[start:i], f.layer, f.rule)
			start = i + 1
		}
	}
	c.link(path[start:], hole, nil)
	for at := range c.sample.root.elements {
		want := bit(c.sample.wanted.Has(at))
		switch w := c.wire(0, int32(at)) ^ wire(want); w {
		case falseWire:
		case trueWire:
			c.fixed[want]++
		default:
			c.wrong[want] = append(c.wrong[want], w)
		}
	}
	c.values, c.counters = zeroed(c.values, int(c.wires)), zeroed(c.counters, min(c.sample.count, len(c.lists)))
	c.sample.meter.Spend(100 + 8*len(c.sample.root.elements))
}

func (c *circuit) link(run []frame, l *layer, quantifier *rule) {
	depth := len(c.links)
	if depth == len(c.known) {
		c.known = append(c.known, nil)
	}
	c.known[depth] = zeroed(c.known[depth], len(l.elements))
	next := link{container.NewBits(len(l.elements)), container.FullBits(len(l.elements)), quantifier, nil}
	if quantifier != nil {
		next.step = l.steps[quantifier.role]
	}
	for _, f := range slices.Backward(run) {
		f.apply(next.ifFalse)
		f.apply(next.ifTrue)
	}
	c.links = append(c.links, next)
	c.sample.meter.Spend(100 + (12+4*len(run))*l.words())
}

// zeroed returns n zeros, in the old slice if they fit.
func zeroed[T wire | uint64](old []T, n int) []T { return append(old[:0], make([]T, n)...) }

// wire returns the value at the top of a link, at a position of its layer.
func (c *circuit) wire(depth int, at int32) wire {
	l := &c.links[depth]
	negated := wire(l.ifFalse[at>>6] >> (at & 63) & 1)
	if negated == wire(l.ifTrue[at>>6]>>(at&63)&1) {
		return negated
	}
	known := &c.known[depth][at]
	switch {
	case *known != 0:
	case l.quantifier == nil:
		c.inputs = append(c.inputs, input{c.wires, at})
		*known = c.newWire() + 1
	default:
		*known = c.quantify(depth, at) + 1
	}
	return (*known - 1) ^ negated
}

func (c *circuit) newWire() wire {
	c.wires += 2
	return c.wires - 2
}

func (c *circuit) quantify(depth int, at int32) wire {
	l, base := &c.links[depth], len(c.stack)
	list, missing := l.step.list(int(at)), l.quantifier.count
	c.sample.meter.Spend(15 + 10*len(list))
	for i := 0; i < len(list) && missing > 0; i++ {
		switch w := c.wire(depth+1, list[i]) ^ wire(bit(l.quantifier.negatedOperand)); w {
		case falseWire:
		case trueWire:
			missing--
		default:
			c.stack = append(c.stack, w)
		}
	}
	open, negated := c.stack[base:], wire(bit(l.quantifier.negatedOutcome))
	c.stack = c.stack[:base]
	switch {
	case missing <= 0:
		return trueWire ^ negated
	case missing > len(open):
		return falseWire ^ negated
	case len(open) == 1:
		return open[0] ^ negated
	}
	c.gates = append(c.gates, gate{c.wires, int32(missing), int32(len(c.lists)), int32(len(c.lists) + len(open))})
	c.lists = append(c.lists, open...)
	return c.newWire() ^ negated
}

// judge counts the false positives and the false negatives of each filler, given a
// word for each element of the hole's layer.
func (c *circuit) judge(columns []uint64, errors *[2][vector.Batch]int) {
	values, work := c.values, 0
	for _, in := range c.inputs {
		values[in.output], values[in.output+1] = columns[in.position], ^columns[in.position]
	}
	for _, g := range c.gates {
		value := atLeast(c.counters[:g.count], values, c.lists[g.from:g.to], 0)
		values[g.output], values[g.output+1] = value, ^value
		work += 3 + int(g.count*(g.to-g.from))
	}
	for want, wires := range c.wrong {
		tally(&errors[want], c.fixed[want], values, wires)
	}
	c.sample.meter.Spend(250 + len(c.inputs) + work + len(c.wrong[0]) + len(c.wrong[1]))
}

// tally counts, from a start, in how many of the listed words each bit is set. It
// adds four words at a time with carry-save adders, and then counts in bytes.
func tally(counts *[vector.Batch]int, start int, words []uint64, list []wire) {
	const longest = 240 // a byte holds the sum
	for i := range counts {
		counts[i] = start
	}
	for len(list) > 0 {
		part := list[:min(longest, len(list))]
		list = list[len(part):]
		var ones, twos, first, second, fours uint64
		var sums [8]uint64
		for ; len(part) >= 4; part = part[4:] {
			ones, first = addBits(ones, words[part[0]], words[part[1]])
			ones, second = addBits(ones, words[part[2]], words[part[3]])
			twos, fours = addBits(twos, first, second)
			addToBytes(&sums, fours, 2)
		}
		for _, w := range part {
			addToBytes(&sums, words[w], 0)
		}
		addToBytes(&sums, twos, 1)
		addToBytes(&sums, ones, 0)
		for i := range counts {
			counts[i] += int(uint8(sums[i&7] >> (i &^ 7)))
		}
	}
}

func addBits(a, b, c uint64) (sum, carry uint64) { return a ^ b ^ c, a&b | (a^b)&c }

// addToBytes adds bit 8j+i of a word, shifted, to byte j of sums[i].
func addToBytes(sums *[8]uint64, word uint64, shift uint) {
	const lowest = 0x0101010101010101
	for i := range sums {
		sums[i] += word & lowest << (shift & 63)
		word >>= 1
	}
}
