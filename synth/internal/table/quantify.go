package table

import (
	"github.com/folk-synth/folk/internal/container"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/sched"
)

// Effort returns the work of quantifying one table among many.
func (e *Edge) Effort() int { return 10 + 5*(e.From.Width(false)+e.To.Width(false)) }

// planes calls fold for each plane. The plane of truths of an existential
// quantifier is a disjunction, and so is the plane of falsehoods of a universal
// one. The others are conjunctions: disjunctions with every bit flipped. A
// counting quantifier is an existential one whose disjunction needs more operands.
func (e *Edge) planes(kind logic.Kind, fold func(plane int, flip uint64)) {
	e.Prepare()
	var flip uint64
	if kind == logic.KindForall {
		flip = ^flip
	}
	fold(0, flip)
	if e.From.Partial() {
		fold(1, ^flip)
	}
}

// Quantify writes to dst the table of a quantifier, given that of its body. Of the
// operator, only the kind and the threshold are read.
func (e *Edge) Quantify(op *Op, dst, body []uint64) {
	e.quantify(e.From.space.Meter, op, dst, body)
}

// mostUnspent is the work that a quantifier does before it calls the meter. It counts
// fan by fan, since a single word of a table can take millions of steps.
const mostUnspent = 1 << 17

func (e *Edge) quantify(meter sched.Meter, op *Op, dst, body []uint64) {
	needed := uint64(max(1, op.Threshold))
	e.planes(op.Kind, func(plane int, flip uint64) {
		dst, body := dst[plane*e.From.Words:], body[plane*e.To.Words:]
		unspent := 20
		for w := range e.From.Words {
			var word uint64
			for i, fan := range e.Fans[w<<6 : min(w<<6+64, len(e.Fans))] {
				var count uint64
				for at, left := fan.First, fan.Count; left > 0; at, left = at+fan.Stride, left-1 {
					count += (body[at>>6] ^ flip) >> (at & 63) & 1
				}
				enough := (needed - 1 - count) >> 63 // 1 if count >= needed, without a branch
				word |= (enough ^ flip) & 1 << (i & 63)
				unspent += 2 + int(fan.Count)
				if unspent > mostUnspent {
					meter.Spend(unspent)
					unspent = 0
				}
			}
			dst[w] = word
		}
		meter.Spend(unspent)
	})
}

// worthTransposing is a number of tables; transposing costs about as much as four alone.
const worthTransposing = 5

// QuantifyAll is Quantify for up to 64 tables. With them transposed, one word
// holds a point of each, so one operation serves them all. Once the edge is
// prepared, several goroutines may call it, each with its own meter and scratch.
func (e *Edge) QuantifyAll(meter sched.Meter, op *Op, dsts, bodies [][]uint64, scratch func(words int) []uint64) {
	if len(dsts) < worthTransposing || op.Threshold > mostCountedAtOnce {
		for i, dst := range dsts {
			e.quantify(meter, op, dst, bodies[i])
		}
		return
	}
	columns := scratch(64 * e.To.Words)
	e.planes(op.Kind, func(plane int, flip uint64) {
		for w := range e.To.Words {
			Gather((*[64]uint64)(columns[w<<6:]), bodies, plane*e.To.Words+w)
			meter.Spend(250)
		}
		for w := range e.From.Words {
			var square [64]uint64
			unspent := 0
			for i, fan := range e.Fans[w<<6 : min(w<<6+64, len(e.Fans))] {
				unspent += int(fan.Count)
				if unspent > mostUnspent {
					meter.Spend(unspent)
					unspent = 0
				}
				if op.Threshold > 1 {
					square[i] = atLeast(op.Threshold, columns, fan, flip) ^ flip
					continue
				}
				var some uint64
				for at, left := fan.First, fan.Count; left > 0; at, left = at+fan.Stride, left-1 {
					some |= columns[at] ^ flip
				}
				square[i] = some ^ flip
			}
			container.Transpose(&square)
			for i, dst := range dsts {
				dst[plane*e.From.Words+w] = square[i]
			}
			meter.Spend(300 + unspent)
		}
	})
}

// mostCountedAtOnce bounds the unary counters of atLeast. Past it they gain little
// on counting each table alone.
const mostCountedAtOnce = 16

// atLeast returns the bits that are set in n of a fan's columns, once flipped.
func atLeast(n int, columns []uint64, fan Fan, flip uint64) uint64 {
	reached := [mostCountedAtOnce + 1]uint64{^uint64(0)} // reached[k] has the bits that were set k times
	for at, left := fan.First, fan.Count; left > 0; at, left = at+fan.Stride, left-1 {
		for k := n; k > 0; k-- {
			reached[k] |= reached[k-1] & (columns[at] ^ flip)
		}
	}
	return reached[n]
}

// Gather transposes one word of up to 64 tables: bit i of square[p] is bit p of
// that word of tables[i].
func Gather(square *[64]uint64, tables [][]uint64, word int) {
	for i, t := range tables {
		square[i] = t[word]
	}
	clear(square[len(tables):])
	container.Transpose(square)
}
