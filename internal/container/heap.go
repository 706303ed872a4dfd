package container

import "container/heap"

// A Heap yields the cheapest item first, and the oldest among equals. The zero
// value is empty.
type Heap[T any] struct {
	items entries[T]
	added int
}

// Len returns the number of items.
func (h *Heap[T]) Len() int { return len(h.items) }

// Least returns the cost of the next item.
func (h *Heap[T]) Least() int { return h.items[0].cost }

// Add puts an item in.
func (h *Heap[T]) Add(cost int, item T) {
	h.added++
	heap.Push(&h.items, entry[T]{cost, h.added, item})
}

// Take removes the next item.
func (h *Heap[T]) Take() T { return heap.Pop(&h.items).(entry[T]).item }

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

// Peek returns the next item and leaves it in.
func (h *Heap[T]) Peek() T { return h.items[0].item }
