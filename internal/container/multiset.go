package container

import "slices"

// SortCapped sorts a list in place, and keeps each item at most so many times. That
// is the normal form of a multiset for a logic that counts no higher.
func SortCapped(items []int32, most int) []int32 {
	slices.Sort(items)
	kept := items[:0]
	for _, item := range items {
		if len(kept) < most || kept[len(kept)-most] != item {
			kept = append(kept, item)
		}
	}
	return kept
}
