package container

import "golang.org/x/exp/constraints"

// Indices returns the numbers from 0 to n-1, in order.
func Indices[T constraints.Integer](n int) []T {
	all := make([]T, n)
	for i := range all {
		all[i] = T(i)
	}
	return all
}
