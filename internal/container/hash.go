package container

import (
	"math/bits"

	"golang.org/x/exp/constraints"
)

// The hashes have no random seed, so that runs repeat. Their multipliers are odd
// and have no pattern in their bits; the first is the golden ratio.
const k0, k1, k2 = 0x9e3779b97f4a7c15, 0xd6e8feb86659fd93, 0xbf58476d1ce4e5b9

// Mix adds a number to a hash.
func Mix(hash, n uint64) uint64 {
	hash = ((hash+1)*k0 ^ n) * k2
	return hash ^ hash>>29
}

// Hash hashes a sequence, two items a step.
func Hash[T constraints.Integer](items []T) uint64 {
	h := uint64(k1) + uint64(len(items))
	for ; len(items) >= 2; items = items[2:] {
		hi, lo := bits.Mul64(uint64(items[0])^k0, uint64(items[1])^h)
		h = hi ^ lo + bits.RotateLeft64(h, 23)
	}
	if len(items) == 1 {
		h ^= uint64(items[0])
	}
	hi, lo := bits.Mul64(h^k0, k1)
	return hi ^ lo
}
