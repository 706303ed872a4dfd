package rules

import (
	"math"
	"slices"
)

// This file has the parts that a partMiner starts with.

// addEqualities adds the parts that repeat a variable in the head or put a constant there.
func (m *partMiner) addEqualities(root Rule) {
	sorts := m.Relations[m.sample.head].Sorts
	for c, sort := range sorts {
		var others []int
		for earlier := range c {
			if sorts[earlier] == sort {
				others = append(others, earlier)
			}
		}
		for i := 0; i < m.sample.wanted && m.allowsConstants(sort); i++ {
			others = append(others, constant(m.sample.tuple(i)[c]))
		}
		slices.Sort(others)
		for _, other := range slices.Compact(others) {
			clear(m.covers)
			for i := range m.sample.len() {
				if tuple := m.sample.tuple(i); tuple[c] == valueIn(tuple, other) {
					m.covers.Add(m.sample.bit(i))
				}
			}
			m.spend(5 * m.sample.len())
			if wanted, _ := m.sample.halves(m.covers); wanted.Len() >= m.least(m.sample.wanted) {
				m.parts = append(m.parts, &part{rule: root, column: c, equals: other, covers: slices.Clone(m.covers), variables: -1, binds: 1 << c})
			}
		}
	}
}

// addPartsOf adds the parts of a rule, if its head is the most general one.
func (m *partMiner) addPartsOf(r, root Rule) {
	if compareLiterals(r.Head, root.Head) != 0 {
		return
	}
	for _, body := range r.parts() {
		known := Rule{r.Head, body, r.Variables}.clone()
		if len(body) == 1 || known.reads(m.sample.head) {
			continue
		}
		clear(m.covers)
		m.start(known, m.source)
		m.prepare(known.Head, nil, nil)
		for i := range m.sample.len() {
			if m.derives(known.Head, m.sample.tuple(i)) {
				m.covers.Add(m.sample.bit(i))
			}
		}
		m.sorts = m.VariableSorts(known)
		m.keep(known, math.Inf(1))
	}
}
