// Package container holds the bit set, the priority queue, the interner and the
// hash functions that the engines share.
package container

import (
	"iter"
	"math/bits"
)

// Bits is a set of small numbers. An operation on two sets needs the second to
// be no longer than the first.
type Bits []uint64

// Words returns the length of a set with room for the numbers below n.
func Words(n int) int { return (n + 63) / 64 }

// NewBits returns an empty set with room for the numbers below n.
func NewBits(n int) Bits { return make(Bits, Words(n)) }

// FullBits returns the set of the numbers below n.
func FullBits(n int) Bits {
	s := NewBits(n)
	for i := range s {
		s[i] = ^uint64(0) >> max(0, 64*(i+1)-n)
	}
	return s
}

// Has reports whether i is a member.
func (s Bits) Has(i int) bool { return s[i>>6]>>(i&63)&1 == 1 }

// Add makes i a member.
func (s Bits) Add(i int) { s[i>>6] |= 1 << (i & 63) }

// Remove makes i no member.
func (s Bits) Remove(i int) { s[i>>6] &^= 1 << (i & 63) }

// Or adds the members of t.
func (s Bits) Or(t Bits) {
	for i, word := range t {
		s[i] |= word
	}
}

// OrCommon adds the members that t and u have in common.
func (s Bits) OrCommon(t, u Bits) {
	for i, word := range t {
		s[i] |= word & u[i]
	}
}

// And keeps only the members of t, which must be as long as s.
func (s Bits) And(t Bits) {
	for i := range s {
		s[i] &= t[i]
	}
}

// AndNot removes the members of t.
func (s Bits) AndNot(t Bits) {
	for i, word := range t {
		s[i] &^= word
	}
}

// Len counts the members.
func (s Bits) Len() int { return s.Common(s) }

// Common counts the members of both sets.
func (s Bits) Common(t Bits) int {
	count := 0
	for i, word := range t {
		count += bits.OnesCount64(s[i] & word)
	}
	return count
}

// Contains reports whether every member of t is one of s.
func (s Bits) Contains(t Bits) bool {
	for i, word := range t {
		if word&^s[i] != 0 {
			return false
		}
	}
	return true
}

// Empty reports whether there is no member.
func (s Bits) Empty() bool {
	for _, word := range s {
		if word != 0 {
			return false
		}
	}
	return true
}

// All yields the members in rising order.
func (s Bits) All() iter.Seq[int] {
	return func(yield func(int) bool) {
		for i, word := range s {
			for ; word != 0; word &= word - 1 {
				if !yield(i<<6 + bits.TrailingZeros64(word)) {
					return
				}
			}
		}
	}
}

// Transpose swaps bit j of word i with bit i of word j, by swapping ever smaller
// off-diagonal blocks.
func Transpose(m *[64]uint64) {
	mask := uint64(1)<<32 - 1
	for side := 32; side > 0; side, mask = side>>1, mask^mask<<(side>>1) {
		for row := 0; row < 64; row = (row + side + 1) &^ side {
			swap := (m[row&63]>>(side&63) ^ m[(row+side)&63]) & mask
			m[row&63] ^= swap << (side & 63)
			m[(row+side)&63] ^= swap
		}
	}
}
