package guarded

import (
	"github.com/folk-synth/folk/internal/container"
	"github.com/folk-synth/folk/synth/internal/vector"
)

// op returns a rule's operation on the vectors of a layer. Bits past the last
// element are 0.
func (n *neighbourhood) op(l *layer, r *rule) vector.Op {
	switch r.form {
	case atom:
		return atomOp{n, l, r.atom}
	case quantifier:
		o := &quantifierOp{r.operation, l, n.step(l, r.role)}
		o.count = min(o.count, o.step.degree+1) // no element reaches either
		return o
	case negation:
		return pointwise(l, 0b0001)
	case constant:
		return pointwise(l, r.truthTable*0b1111)
	}
	return pointwise(l, r.truthTable)
}

// An atomOp reads the structures, so only the bank's own job may apply it.
type atomOp struct {
	neighbourhood *neighbourhood
	layer         *layer
	atom          int
}

func (o atomOp) Apply(_ *vector.Worker, dst []uint64, _ [][]uint64, _ int) {
	clear(dst[:o.layer.words()])
	copy(dst, o.neighbourhood.atom(o.layer, o.atom))
}

func (o atomOp) Effort() int { return 30 + o.layer.words() }

// A pointwiseOp applies a truth table to its first and its last operand.
type pointwiseOp struct {
	truthTable uint8
	words      int
	last       uint64 // the bits of the last word that stand for elements
}

func pointwise(l *layer, truthTable uint8) *pointwiseOp {
	return &pointwiseOp{truthTable, l.words(), ^uint64(0) >> (64*l.words() - len(l.elements))}
}

func (o *pointwiseOp) Apply(_ *vector.Worker, dst []uint64, args [][]uint64, n int) {
	truthTable := o.truthTable
	for i := range n {
		result := dst[i*o.words:][:o.words]
		left, right := result, result // a constant ignores them
		if len(args) > 0 {
			right = args[len(args)-1][i*o.words:][:o.words]
			left = right
		}
		if len(args) == 2 {
			left = args[0][:o.words]
		}
		for w, a := range left {
			result[w] = connect(truthTable, a, right[w])
		}
		result[o.words-1] &= o.last
	}
}

func (o *pointwiseOp) Effort() int { return 4 + o.words }

// A quantifierOp is a pass over the adjacency lists of a step.
type quantifierOp struct {
	operation
	from *layer
	step *step
}

// fewestTransposed is the number of vectors from which it pays to transpose them.
const fewestTransposed = 4

func (o *quantifierOp) Apply(w *vector.Worker, dst []uint64, args [][]uint64, n int) {
	words, operandWords := o.from.words(), o.step.to.words()
	if n >= fewestTransposed {
		o.applyTransposed(w, dst, args[0], n)
		return
	}
	for i := range n {
		var operand container.Bits
		if len(args) > 0 {
			operand = args[0][i*operandWords:][:operandWords]
		}
		w.Meter.Spend(2 * (len(o.from.elements) + len(o.step.ends)))
		o.applyOne(dst[i*words:][:words], operand)
	}
}

// applyOne takes a nil operand to hold everywhere.
func (o *quantifierOp) applyOne(dst, operand container.Bits) {
	clear(dst)
	flip := spread(o.negatedOperand)
	for i := range o.from.elements {
		list := o.step.list(i)
		witnesses := uint64(len(list))
		if operand != nil {
			witnesses = 0
			for _, e := range list {
				witnesses += (operand[e>>6] ^ flip) >> (e & 63) & 1
			}
		}
		dst[i>>6] |= uint64(bit(witnesses >= uint64(o.count) != o.negatedOutcome)) << (i & 63)
	}
}

// applyTransposed gives each element a word, with a bit for each operand, so that
// one pass serves them all.
func (o *quantifierOp) applyTransposed(w *vector.Worker, dst, operands []uint64, n int) {
	words, operandWords := o.from.words(), o.step.to.words()
	w.Meter.Spend(vector.Batch * o.Effort())
	scratch := w.Scratch(64*operandWords + o.count)
	columns, counters := scratch[:64*operandWords], scratch[64*operandWords:]
	transposeInto(columns, operands, operandWords, n)
	flipOperand, flipOutcome := spread(o.negatedOperand), spread(o.negatedOutcome)
	for word := range words {
		var block [64]uint64
		for i := range min(64, len(o.from.elements)-64*word) {
			block[i] = atLeast(counters, columns, o.step.list(64*word+i), flipOperand) ^ flipOutcome
		}
		container.Transpose(&block)
		for i := range n {
			dst[i*words+word] = block[i]
		}
	}
}

func (o *quantifierOp) Effort() int {
	const transposition = 4 // for one word
	return 2 + transposition*(o.from.words()+o.step.to.words()) + (2*len(o.from.elements)+o.count*len(o.step.ends))/vector.Batch
}

// transposeInto turns n vectors of so many words into a word for each element.
func transposeInto(columns, vectors []uint64, words, n int) {
	for word := range words {
		block := (*[64]uint64)(columns[64*word:])
		for i := range n {
			block[i] = vectors[i*words+word]
		}
		clear(block[n:])
		container.Transpose(block)
	}
}

// atLeast returns the bits that are set in at least len(counters) of the listed
// words, after a flip. It counts in unary: counters[i] has the bits seen more than
// i times.
func atLeast(counters, words []uint64, list []int32, flip uint64) uint64 {
	if len(counters) == 1 {
		var some uint64
		for _, at := range list {
			some |= words[at] ^ flip
		}
		return some
	}
	if len(list) < len(counters) {
		return 0
	}
	clear(counters)
	for _, at := range list {
		carry := words[at] ^ flip
		for i, counter := range counters {
			counters[i], carry = counter|carry, counter&carry
		}
	}
	return counters[len(counters)-1]
}
