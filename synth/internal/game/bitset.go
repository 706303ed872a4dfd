package game

import "math/bits"

type bitset []uint64

func wordsFor(n int) int { return (n + 63) / 64 }

func newBitset(n int) bitset { return make(bitset, wordsFor(n)) }

func (s bitset) has(i int) bool { return s[i>>6]>>(i&63)&1 == 1 }

func (s bitset) set(i int) { s[i>>6] |= 1 << (i & 63) }

func (s bitset) add(t bitset) {
	for i, word := range t {
		s[i] |= word
	}
}

func (s bitset) addCommon(t, u bitset) {
	for i, word := range t {
		s[i] |= word & u[i]
	}
}

func (s bitset) remove(t bitset) {
	for i, word := range t {
		s[i] &^= word
	}
}

func (s bitset) keep(t bitset) {
	for i, word := range t {
		s[i] &= word
	}
}

// common counts the members of both sets.
func (s bitset) common(t bitset) int {
	count := 0
	for i, word := range t {
		count += bits.OnesCount64(s[i] & word)
	}
	return count
}

func (s bitset) count() int { return s.common(s) }

// A matrix is a set of pairs, with a bitset per row. The zero value is empty.
type matrix struct {
	bits  bitset
	words int // per row
}

func newMatrix(rows, columns int) matrix {
	return matrix{make(bitset, rows*wordsFor(columns)), wordsFor(columns)}
}

func matrixBytes(rows, columns int) int { return times(rows, 8*wordsFor(columns)) }

func (m matrix) row(i int) bitset { return m.bits[i*m.words:][:m.words] }

func (m matrix) has(i, j int) bool { return m.bits != nil && m.bits.has(i*m.words<<6+j) }
