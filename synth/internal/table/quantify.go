package table

import "github.com/folk-synth/folk/logic"

// Effort returns the work of quantifying one table among many.
func (e *Edge) Effort() int { return 10 + 5*(e.From.Width(false)+e.To.Width(false)) }

// planes calls fold for each plane. The plane of truths of an existential
// quantifier is a disjunction, and so is the plane of falsehoods of a universal
// one. The others are conjunctions: disjunctions with every bit flipped.
func (e *Edge) planes(kind logic.Kind, fold func(plane int, flip uint64)) {
	e.Prepare()
	var flip uint64
	if kind == logic.KindForall {
		flip = ^flip
	}
	if fold(0, flip); e.From.Partial() {
		fold(1, ^flip)
	}
}

// Quantify writes to dst the table of a quantifier, given that of its body.
func (e *Edge) Quantify(kind logic.Kind, dst, body []uint64) {
	e.planes(kind, func(plane int, flip uint64) {
		dst, body := dst[plane*e.From.Words:], body[plane*e.To.Words:]
		for w := range e.From.Words {
			var word uint64
			for i, fan := range e.Fans[w<<6 : min(w<<6+64, len(e.Fans))] {
				var some uint64
				for at, left := fan.First, fan.Count; left > 0; at, left = at+fan.Stride, left-1 {
					some |= (body[at>>6] ^ flip) >> (at & 63)
				}
				word |= (some ^ flip) & 1 << (i & 63)
			}
			if dst[w] = word; w&63 == 63 {
				e.From.space.Meter.Spend(64 * e.reach / e.From.Words)
			}
		}
		e.From.space.Meter.Spend(20 + (e.From.Words&63)*(e.reach+2*e.From.Points)/max(1, e.From.Words))
	})
}

// QuantifyAll is Quantify for up to 64 tables. With them transposed, one word
// holds a point of each, so one operation serves them all. Columns is scratch
// with 64 words for each word of a plane of the body.
func (e *Edge) QuantifyAll(kind logic.Kind, dsts, bodies [][]uint64, columns []uint64) {
	e.planes(kind, func(plane int, flip uint64) {
		for w := range e.To.Words {
			Gather((*[64]uint64)(columns[w<<6:]), bodies, plane*e.To.Words+w)
			e.From.space.Meter.Spend(250)
		}
		for w := range e.From.Words {
			var square [64]uint64
			for i, fan := range e.Fans[w<<6 : min(w<<6+64, len(e.Fans))] {
				var some uint64
				for at, left := fan.First, fan.Count; left > 0; at, left = at+fan.Stride, left-1 {
					some |= columns[at] ^ flip
				}
				square[i] = some ^ flip
			}
			transpose(&square)
			for i, dst := range dsts {
				dst[plane*e.From.Words+w] = square[i]
			}
			e.From.space.Meter.Spend(300 + e.reach/e.From.Words)
		}
	})
}

// Gather transposes one word of up to 64 tables: bit i of square[p] is bit p of
// that word of tables[i].
func Gather(square *[64]uint64, tables [][]uint64, word int) {
	for i, t := range tables {
		square[i] = t[word]
	}
	clear(square[len(tables):])
	transpose(square)
}

// transpose swaps ever smaller off-diagonal blocks.
func transpose(m *[64]uint64) {
	mask := uint64(1)<<32 - 1
	for side := 32; side > 0; side, mask = side>>1, mask^mask<<(side>>1) {
		for row := 0; row < 64; row = (row + side + 1) &^ side {
			swap := (m[row&63]>>(side&63) ^ m[(row+side)&63]) & mask
			m[row&63] ^= swap << (side & 63)
			m[(row+side)&63] ^= swap
		}
	}
}
