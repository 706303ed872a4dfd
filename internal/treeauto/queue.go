package treeauto

import "container/heap"

// A Queue yields the cheapest item first, and the oldest among equals. The zero
// value is empty.
type Queue[T any] struct {
	items entries[T]
	added int
}

// Len returns the number of items.
func (q *Queue[T]) Len() int { return len(q.items) }

// Least returns the cost of the next item.
func (q *Queue[T]) Least() int { return q.items[0].cost }

// Add puts an item in.
func (q *Queue[T]) Add(cost int, item T) {
	q.added++
	heap.Push(&q.items, entry[T]{cost, q.added, item})
}

// Take removes the next item.
func (q *Queue[T]) Take() T { return heap.Pop(&q.items).(entry[T]).item }

type entry[T any] struct {
	cost, age int
	item      T
}

type entries[T any] []entry[T]

func (h entries[T]) Len() int      { return len(h) }
func (h entries[T]) Swap(i, j int) { h[i], h[j] = h[j], h[i] }
func (h *entries[T]) Push(x any)   { *h = append(*h, x.(entry[T])) }

func (h entries[T]) Less(i, j int) bool {
	return h[i].cost < h[j].cost || h[i].cost == h[j].cost && h[i].age < h[j].age
}

func (h *entries[T]) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}
