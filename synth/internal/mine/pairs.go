package mine

import (
	"math/bits"
	"slices"
)

// mostPairs bounds the time of one scan to some milliseconds. A relation that
// would need more is left out of it.
const mostPairs = 1 << 17

// Pairs is the product of a pattern's witnesses with the facts of one relation
// in their structures. An atom is the set of the pairs that it matches, a bit for
// each. A witness whose structure has no fact has one pair that nothing matches.
//
// The pairs of a witness are adjacent, and so are those of an owner and a label.
// Such a segment is known by its last bit.
type pairs struct {
	words  int
	rowOf  []int32
	places [][]element // for each place of the relation, what each pair's fact has there

	all                           []uint64 // that have a fact
	rowEnds, ownerEnds, labelEnds []uint64
	// within has the pairs of the labels on which the pattern holds: first of those
	// that do not want that, then of those that do.
	within [2][]uint64

	free []uint64 // for the sets above, and those of [pairs.newSet]
	used int
}

// newSet returns a set that is valid until the next call of pairUp. It is not cleared.
func (p *pairs) newSet() []uint64 {
	if p.used+p.words > len(p.free) {
		p.free, p.used = make([]uint64, 2*len(p.free)+64*p.words), 0
	}
	p.used += p.words
	return p.free[p.used-p.words : p.used : p.used]
}

// pairUp reports false if there are too many pairs, or no fact.
func (p *pairs) pairUp(w *witnesses, segments []segment, r *relation) bool {
	if r.facts == nil {
		return false
	}
	count, some := 0, false
	for _, s := range segments {
		facts := r.facts[s.label].count
		count, some = count+(s.to-s.from)*max(1, facts), some || facts > 0
		if count > mostPairs {
			return false
		}
	}
	if !some {
		return false
	}
	p.words, p.used = (count+63)/64, 0
	for _, set := range []*[]uint64{&p.all, &p.rowEnds, &p.ownerEnds, &p.labelEnds, &p.within[0], &p.within[1]} {
		*set = p.newSet()
		clear(*set)
	}
	p.rowOf = slices.Grow(p.rowOf[:0], 64*p.words)[:64*p.words]
	clear(p.rowOf[count:])
	for len(p.places) < len(r.sorts) {
		p.places = append(p.places, nil)
	}
	for place := range r.sorts {
		p.places[place] = slices.Grow(p.places[place][:0], 64*p.words)[:64*p.words]
	}
	at := 0
	for _, s := range segments {
		at = p.addLabel(w, s, r, at)
	}
	return true
}

// addLabel writes the pairs of a label from an index on, and returns their end.
func (p *pairs) addLabel(w *witnesses, s segment, r *relation, from int) int {
	facts, arity := &r.facts[s.label], len(r.sorts)
	each, at := max(1, facts.count), from
	for i := s.from; i < s.to; i++ {
		for range each {
			p.rowOf[at] = int32(i)
			at++
		}
		word, last := (at-1)>>6, uint64(1)<<((at-1)&63)
		p.rowEnds[word] |= last
		if i+1 == s.to || w.rows[i+1].owner != w.rows[i].owner {
			p.ownerEnds[word] |= last
			if s.apart > 0 {
				p.labelEnds[word] |= last
			}
		}
	}
	p.labelEnds[(at-1)>>6] |= 1 << ((at - 1) & 63)
	if s.holds {
		setRange(p.within[s.wanted], from, at)
	}
	if facts.count == 0 {
		return at
	}
	setRange(p.all, from, at)
	for place := range arity {
		elements := p.places[place][from:at]
		for i := range each {
			elements[i] = facts.tuples[i*arity+place]
		}
		for i := each; i < len(elements); i++ {
			elements[i] = elements[i-each]
		}
	}
	return at
}

func setRange(set []uint64, from, to int) {
	for ; from < to; from = from | 63 + 1 {
		set[from>>6] |= ^uint64(0) >> max(0, 64-(to-from)) << (from & 63)
	}
}

// matching returns the pairs whose fact has, at a place, the witness's value.
func (p *pairs) matching(place int, values []element) []uint64 {
	set := p.newSet()
	for i := range set {
		rows, elements := (*[64]int32)(p.rowOf[i<<6:]), (*[64]element)(p.places[place][i<<6:])
		var word uint64
		for j := range rows {
			word = word>>1 | (uint64(values[rows[j]]^elements[j])-1)&(1<<63)
		}
		set[i] = word
	}
	return set
}

// agreeing returns the pairs whose fact has the same element at two places.
func (p *pairs) agreeing(place, other int) []uint64 {
	set := p.newSet()
	clear(set)
	for i, e := range p.places[place] {
		if e == p.places[other][i] {
			set[i>>6] |= 1 << (i & 63)
		}
	}
	return set
}

// unmatched sets dst to the last pairs of the witnesses that have none in a set. It
// adds ones to all bits of a segment but the last, so that any member carries into that one.
func (p *pairs) unmatched(dst, set []uint64) {
	var sum, carry uint64
	for i, ends := range p.rowEnds {
		sum, carry = bits.Add64(set[i]&^ends, ^ends, carry)
		dst[i] = ends &^ (sum | set[i])
	}
}

// holding counts, for each half of within, the labels all of whose owners meet a
// set. It carries twice as [pairs.unmatched] does, with a complement between.
func (p *pairs) holding(set []uint64) (unwanted, wanted int) {
	var sum, ownerCarry, labelCarry uint64
	for i, word := range set {
		owners, labels := p.ownerEnds[i], p.labelEnds[i]
		sum, ownerCarry = bits.Add64(word&^owners, ^owners, ownerCarry)
		bare := owners &^ (sum | word)
		sum, labelCarry = bits.Add64(bare&^labels, ^labels, labelCarry)
		holds := labels &^ (sum | bare)
		unwanted += bits.OnesCount64(holds & p.within[0][i])
		wanted += bits.OnesCount64(holds & p.within[1][i])
	}
	return unwanted, wanted
}

func countCommon(a, b []uint64) int {
	count := 0
	for i, word := range a {
		count += bits.OnesCount64(word & b[i])
	}
	return count
}

// A segment is the rows of one label.
type segment struct {
	label, from, to int
	holds           bool
	// apart is the number of its owners if each counts as a label, and else 0.
	apart  int
	wanted int // 1 if the pattern should hold
}
