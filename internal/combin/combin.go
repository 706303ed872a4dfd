// Package combin counts and lists tuples.
package combin

import "iter"

// Times multiplies two counts, and stops at most. It does not overflow, so a
// product may be compared with a limit whatever the size of an int.
func Times(a, b, most int) int {
	if b > 0 && a > most/b {
		return most
	}
	return a * b
}

// Tuples yields each way to pick one item from every list, the last list
// varying fastest. It reuses the slice that it yields.
func Tuples[T any](lists [][]T) iter.Seq[[]T] {
	return func(yield func([]T) bool) {
		tuple, at := make([]T, len(lists)), make([]int, len(lists))
		for i, list := range lists {
			if len(list) == 0 {
				return
			}
			tuple[i] = list[0]
		}
		for yield(tuple) {
			i := len(lists) - 1
			for ; i >= 0 && at[i] == len(lists[i])-1; i-- {
				at[i], tuple[i] = 0, lists[i][0]
			}
			if i < 0 {
				return
			}
			at[i]++
			tuple[i] = lists[i][at[i]]
		}
	}
}
