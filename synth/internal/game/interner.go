package game

import (
	"slices"

	"github.com/folk-synth/folk/internal/combin"
)

// An interner numbers sequences from 0, in the order of their first appearance.
// Unlike a map with string keys it holds no pointers and knows its own size.
type interner struct {
	budget *budget
	slots  []slot // open addressing, at most half full
	cells  []int32
	ends   []int
	held   int
	full   bool // the memory ran out, so the numbers mean nothing
}

type slot struct {
	hash   uint32
	number int32 // from 1; 0 marks a free slot
}

func (t *interner) len() int { return len(t.ends) }

// reset forgets the keys. A table that was mostly empty is dropped, since clearing
// it again and again would cost more than its use.
func (t *interner) reset() {
	if len(t.slots) > 16*max(64, len(t.ends)) {
		t.slots = nil
	}
	clear(t.slots)
	t.cells, t.ends = t.cells[:0], t.ends[:0]
}

func (t *interner) number(key []int32) int32 {
	if 2*len(t.ends) >= len(t.slots) || len(t.cells)+len(key) > cap(t.cells) {
		if t.grow(len(key)); t.full {
			return 0
		}
	}
	var wide uint64
	for _, cell := range key {
		wide = combin.Mix(wide, uint64(cell))
	}
	hash, mask := uint32(wide>>32), len(t.slots)-1
	for at := int(hash) & mask; ; at = (at + 1) & mask {
		switch s := t.slots[at]; {
		case s.number == 0:
			t.cells = append(t.cells, key...)
			t.ends = append(t.ends, len(t.cells))
			t.slots[at] = slot{hash, int32(len(t.ends))}
			return int32(len(t.ends) - 1)
		case s.hash == hash && slices.Equal(key, t.key(int(s.number-1))):
			return s.number - 1
		}
	}
}

func (t *interner) key(number int) []int32 {
	if number == 0 {
		return t.cells[:t.ends[0]]
	}
	return t.cells[t.ends[number-1]:t.ends[number]]
}

// grow makes room for one more key of a length.
func (t *interner) grow(length int) {
	slots, cells := len(t.slots), cap(t.cells)
	if 2*len(t.ends) >= slots {
		slots = max(64, 2*slots)
	}
	if len(t.cells)+length > cells {
		cells = max(256, 2*(len(t.cells)+length))
	}
	bytes := 12*slots + 4*cells
	if t.full = t.full || !t.budget.take(bytes-t.held); t.full {
		return
	}
	t.budget.Spend(max(0, bytes-t.held))
	if t.held = bytes; cells > cap(t.cells) {
		t.cells = append(make([]int32, 0, cells), t.cells...)
	}
	if old := t.slots; slots > len(old) {
		t.slots = make([]slot, slots)
		for _, s := range old {
			at := int(s.hash) & (slots - 1)
			for s.number != 0 && t.slots[at].number != 0 {
				at = (at + 1) & (slots - 1)
			}
			if s.number != 0 {
				t.slots[at] = s
			}
		}
	}
}
