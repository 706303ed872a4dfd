package objective

import "math"

// DefaultPenalty returns the price of a wrong label, in nodes, by description length.
//
// To send the labels, send a tree and then its errors. An error takes
// log2(labels) bits to point at, and log2(values-1) to correct where a label has
// more than two values. A node takes nodeBits. The shortest message thus has the
// least size plus their quotient for each error. That is rounded up, since the
// code for trees wastes bits on the many that mean the same.
func DefaultPenalty(labels, values int, nodeBits float64) int {
	errorBits := math.Log2(float64(max(labels, 1))) + math.Log2(float64(max(values-1, 1)))
	return max(1, int(math.Ceil(errorBits/max(1, nodeBits))))
}

// A Rule is a rule of a tree grammar, as far as counting trees needs it.
// Nonterminals are numbered from 0, the start symbol.
type Rule struct {
	Left, Cost int
	Children   []int
}

// NodeBits returns the least b such that some prefix code spends b bits on each
// unit of a tree's size. By Kraft's inequality that is the least b at which the
// sum of 2^(-b·size) over all trees is at most 1.
func NodeBits(rules []Rule) float64 {
	const halvings = 12 // to a hundredth of a bit
	low, high := 0.0, 32.0
	for range halvings {
		if middle := (low + high) / 2; kraftHolds(rules, middle) {
			high = middle
		} else {
			low = middle
		}
	}
	return high
}

// kraftHolds sums over trees of ever greater height.
func kraftHolds(rules []Rule, bits float64) bool {
	// A sum that still looks finite at this height is within 2% of the radius of
	// convergence; a sum of a part is astronomic only if it diverges.
	const heights, astronomic = 50, 1e100
	nonterminals := 1
	leaves := make([]float64, len(rules))
	for i, r := range rules {
		nonterminals, leaves[i] = max(nonterminals, r.Left+1), math.Exp2(-bits*float64(r.Cost))
		for _, child := range r.Children {
			nonterminals = max(nonterminals, child+1)
		}
	}
	sums, next := make([]float64, nonterminals), make([]float64, nonterminals)
	for range heights {
		clear(next)
		for i, r := range rules {
			product := leaves[i]
			for _, child := range r.Children {
				product = min(product*sums[child], astronomic)
			}
			next[r.Left] += product
		}
		sums, next = next, sums
		if sums[0] > 1 {
			return false
		}
	}
	return true
}
