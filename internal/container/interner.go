package container

import (
	"slices"
	"unsafe"

	"golang.org/x/exp/constraints"
)

// An Interner numbers sequences from 0, in the order of their first appearance.
// Unlike a map with string keys it holds no pointers and knows its own size. The
// zero value is empty.
type Interner[T constraints.Integer] struct {
	// Reserve, if set, is asked before the interner takes more bytes. Once it has
	// refused, the interner is full.
	Reserve func(bytes int) bool

	slots []slot // open addressing, at most half full
	items []T
	ends  []int
	bytes int
	full  bool
}

type slot struct {
	hash   uint32
	number int32 // from 1; 0 marks a free slot
}

// Len returns the number of sequences.
func (t *Interner[T]) Len() int { return len(t.ends) }

// Full reports whether memory was refused. The numbers given since mean nothing.
func (t *Interner[T]) Full() bool { return t.full }

// Key returns the sequence that has a number. It must not be modified.
func (t *Interner[T]) Key(number int32) []T {
	from, to := 0, t.ends[number]
	if number > 0 {
		from = t.ends[number-1]
	}
	return t.items[from:to:to]
}

// Reset forgets the sequences. A table that was mostly empty is dropped, since
// clearing it again and again would cost more than its use.
func (t *Interner[T]) Reset() {
	if len(t.slots) > 16*max(fewestSlots, len(t.ends)) {
		t.slots = nil
	}
	clear(t.slots)
	t.items, t.ends = t.items[:0], t.ends[:0]
}

// Find returns the number of a sequence, if it has one.
func (t *Interner[T]) Find(key []T) (number int32, ok bool) {
	if len(t.slots) == 0 {
		return 0, false
	}
	s := t.probe(key, uint32(Hash(key)))
	return s.number - 1, s.number != 0
}

// Number returns the number of a sequence, and stores a copy if it is new.
func (t *Interner[T]) Number(key []T) int32 {
	if 2*len(t.ends) >= len(t.slots) || len(t.items)+len(key) > cap(t.items) {
		if !t.grow(len(key)) {
			return 0
		}
	}
	hash := uint32(Hash(key))
	s := t.probe(key, hash)
	if s.number == 0 {
		t.items = append(t.items, key...)
		t.ends = append(t.ends, len(t.items))
		*s = slot{hash, int32(len(t.ends))}
	}
	return s.number - 1
}

// probe returns the slot that has the key, or the free one where it belongs.
func (t *Interner[T]) probe(key []T, hash uint32) *slot {
	mask := len(t.slots) - 1
	for at := int(hash) & mask; ; at = (at + 1) & mask {
		if s := &t.slots[at]; s.number == 0 || s.hash == hash && slices.Equal(key, t.Key(s.number-1)) {
			return s
		}
	}
}

// fewestSlots spares small tables the first few doublings.
const fewestSlots = 16

// grow makes room for one more key of a length.
func (t *Interner[T]) grow(length int) bool {
	slots, items := len(t.slots), cap(t.items)
	if 2*len(t.ends) >= slots {
		slots = max(fewestSlots, 2*slots)
	}
	if len(t.items)+length > items {
		items = max(fewestSlots, 2*(len(t.items)+length))
	}
	const slotBytes = 12 // with half an entry of ends
	bytes := slotBytes*slots + int(unsafe.Sizeof(T(0)))*items
	t.full = t.full || t.Reserve != nil && !t.Reserve(bytes-t.bytes)
	if t.full {
		return false
	}
	t.bytes = bytes
	if items > cap(t.items) {
		t.items = append(make([]T, 0, items), t.items...)
	}
	if slots > len(t.slots) {
		t.rehash(slots)
	}
	return true
}

func (t *Interner[T]) rehash(slots int) {
	old := t.slots
	t.slots = make([]slot, slots)
	for _, s := range old {
		if s.number == 0 {
			continue
		}
		at := int(s.hash) & (slots - 1)
		for t.slots[at].number != 0 {
			at = (at + 1) & (slots - 1)
		}
		t.slots[at] = s
	}
}
