package rules

import (
	"math/bits"
)

// This file keeps track of what some entries of a pool derive together.

// isCovered reports whether the fired entries derive a wanted tuple.
func (p *pool) isCovered(head int, row int32) bool { return p.derived.Has(int(p.offsets[head] + row)) }

// isWrong reports whether the fired entries derive an unwanted tuple.
func (p *pool) isWrong(head int, tuple []int32) bool {
	if p.wrong == 0 {
		return false
	}
	n, known := p.falseTuples.Find(append([]int32{int32(head)}, tuple...))
	return known && p.derived.Has(int(64*p.wantedWords+n))
}

// wrongIn counts the unwanted tuples that an entry derives outright.
func (p *pool) wrongIn(e *entry) (count int) {
	for _, s := range e.facts {
		if s.at >= p.wantedWords {
			count += bits.OnesCount64(s.bits)
		}
	}
	return count
}

func (p *pool) mark(n int32) { p.markSpan(span{n / 64, 1 << (n % 64)}) }

func (p *pool) markSpan(s span) {
	s.bits &^= p.derived[s.at]
	if s.bits != 0 {
		p.derived[s.at] |= s.bits
		p.trail = append(p.trail, s)
		p.count(s, 1)
	}
}

func (p *pool) count(s span, sign int) {
	if s.at < p.wantedWords {
		p.covered += sign * bits.OnesCount64(s.bits)
	} else {
		p.wrong += sign * bits.OnesCount64(s.bits)
	}
}

func (p *pool) undo(length int) {
	for _, s := range p.trail[length:] {
		p.derived[s.at] &^= s.bits
		p.count(s, -1)
	}
	p.trail = p.trail[:length]
}

// fire applies an entry once, and reports whether that derived anything new.
func (p *pool) fire(e *entry) bool {
	before := len(p.trail)
	p.spend(20 + 5*len(e.facts) + 2*len(e.clauses))
	for _, s := range e.facts {
		p.markSpan(s)
	}
next:
	for i := 0; i < len(e.clauses); i += e.width {
		if p.derived.Has(int(e.clauses[i])) {
			continue
		}
		for _, premise := range e.clauses[i+1 : i+e.width] {
			if premise != none && !p.derived.Has(int(premise)) {
				continue next
			}
		}
		p.mark(e.clauses[i])
	}
	return len(p.trail) > before
}

// saturate fires the recursive entries among the given and the chosen ones.
func (p *pool) saturate(chosen []*entry) {
	for grew := true; grew; {
		grew = false
		for _, entries := range [2][]*entry{p.given, chosen} {
			for _, e := range entries {
				grew = len(e.clauses) > 0 && p.fire(e) || grew
			}
		}
	}
}
