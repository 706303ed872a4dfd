package scope

import (
	"iter"
	"math/bits"
)

// A Set holds variables by their index. Unlike a [container.Bits] it is
// a value, so it can be a key.
type Set [MaxVariables / 64]uint64

// MaxVariables is how many variables a set has room for.
const MaxVariables = 256

// Has reports whether v is in the set.
func (s Set) Has(v int) bool { return s[v>>6]>>(v&63)&1 == 1 }

// With returns the set with v.
func (s Set) With(v int) Set {
	s[v>>6] |= 1 << (v & 63)
	return s
}

// Without returns the set without v.
func (s Set) Without(v int) Set {
	s[v>>6] &^= 1 << (v & 63)
	return s
}

// Union returns the variables in s or in t.
func (s Set) Union(t Set) Set { return Set{s[0] | t[0], s[1] | t[1], s[2] | t[2], s[3] | t[3]} }

// Minus returns the variables in s that are not in t.
func (s Set) Minus(t Set) Set { return Set{s[0] &^ t[0], s[1] &^ t[1], s[2] &^ t[2], s[3] &^ t[3]} }

// Contains reports whether every variable of t is in s.
func (s Set) Contains(t Set) bool { return t.Minus(s) == Set{} }

// Len returns the number of variables.
func (s Set) Len() int {
	return bits.OnesCount64(s[0]) + bits.OnesCount64(s[1]) + bits.OnesCount64(s[2]) + bits.OnesCount64(s[3])
}

// All yields the variables in rising order.
func (s Set) All() iter.Seq[int] {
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
