package goal

// inputEffort is the work of one input of a gate.
const inputEffort = 2

// evaluatePortable computes gates in order, into dst. Their literals index columns, and
// their other inputs index values, of which dst is a part.
func evaluatePortable(dst []Vector, gates []gate, inputs []int32, columns, values []Vector) {
	for i, g := range gates {
		// A conjunction is the complement of a disjunction of complements.
		var flip int32
		if g.conjunction {
			flip = 1
		}
		var sum Vector
		accumulate(&sum, columns, inputs[g.literals:g.gates], flip)
		accumulate(&sum, values, inputs[g.gates:g.end], flip)
		for w, word := range sum {
			dst[i][w] = word ^ -uint64(flip)
		}
	}
}

func accumulate(sum *Vector, vectors []Vector, literals []int32, flip int32) {
	for _, literal := range literals {
		v, mask := &vectors[literal>>1], -uint64(literal&1^flip)
		for w := range sum {
			sum[w] |= v[w] ^ mask
		}
	}
}

// addUnmetPortable adds one to the numbers of the fillers that are not in met.
func addUnmetPortable(digits []Vector, met *Vector) {
	for w, word := range met {
		carry := ^word
		for d := range digits {
			digits[d][w], carry = digits[d][w]^carry, digits[d][w]&carry
		}
	}
}
