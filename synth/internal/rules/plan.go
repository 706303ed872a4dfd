package rules

import (
	"math"
	"slices"
)

// estimate guesses how many rows a goal will try. Tests come as soon as they
// can, and the report last.
func (m *matcher) estimate(g *goal) float32 {
	const (
		unconnected = 1024 // a cross product is the last resort
		headFirst   = 4    // the head is tested or reported, so bind it early
	)
	if g.table == nil {
		return math.MaxFloat32
	}
	rows, known, bindsHead := float32(g.table.size-g.from), 0, false
	for c, v := range g.args {
		if m.isBound[v] {
			known++
			rows /= float32(max(1, g.table.columns[c].distinct))
		} else {
			bindsHead = bindsHead || m.inHead[v]
		}
	}
	switch {
	case g.from > 0:
		return -1
	case known == len(g.args):
		return 0
	case g.negated:
		return math.MaxFloat32 / 2
	case known == 0 && rows > 1:
		rows *= unconnected
	}
	if bindsHead {
		rows /= headFirst
	}
	return rows
}

// plan returns the first root of the forest of goals.
func (m *matcher) plan() int32 {
	m.uses, m.order = m.uses[:0], m.order[:0]
	for i := range m.goals {
		g := &m.goals[i]
		g.cost, g.parent, g.root, g.child = m.estimate(g), none, int32(i), none
		for _, v := range g.args {
			m.uses = append(m.uses, use{int32(i), m.lastUse[v]})
			m.lastUse[v] = int32(len(m.uses) - 1)
		}
	}
	for range m.goals {
		best := none
		for i := range m.goals {
			if g := &m.goals[i]; !g.placed && (best == none || g.cost < m.goals[best].cost) {
				best = i
			}
		}
		m.place(int32(best))
		m.spend(130 + 2*len(m.goals))
	}
	for _, i := range slices.Backward(m.order) {
		m.adopt(i)
	}
	return m.link()
}

func (m *matcher) place(i int32) {
	g := &m.goals[i]
	g.placed, m.order = true, append(m.order, i)
	if g.table == nil {
		return
	}
	for c, v := range g.args {
		if m.isBound[v] {
			g.known |= 1 << c
		}
	}
	for c, v := range g.args {
		if m.isBound[v] {
			continue
		}
		m.isBound[v] = true
		g.fresh |= 1 << c
		for u := m.lastUse[v]; u != none; u = m.uses[u].previous {
			if other := &m.goals[m.uses[u].goal]; !other.placed {
				other.cost = m.estimate(other)
			}
		}
	}
}

// adopt makes a goal the parent of the later subtrees that use what it binds.
func (m *matcher) adopt(i int32) {
	g := &m.goals[i]
	for c, v := range g.args {
		if g.table == nil || g.fresh>>c&1 == 0 {
			continue
		}
		for u := m.lastUse[v]; u != none; u = m.uses[u].previous {
			for at := m.uses[u].goal; at != i; {
				below := &m.goals[at]
				next := below.root
				below.root = i
				if next == at {
					below.parent = i
					break
				}
				at = next
			}
		}
	}
}

// link lists each goal's children in their order, except that the way to the
// report comes last, when all else has been found to hold.
func (m *matcher) link() int32 {
	first := int32(none)
	push := func(i int32) {
		g, head := &m.goals[i], &first
		if g.parent != none {
			head = &m.goals[g.parent].child
		}
		g.sibling, *head, g.placed = *head, i, false
	}
	if last := int32(len(m.goals) - 1); last >= 0 && m.goals[last].table == nil {
		for i := last; i != none; i = m.goals[i].parent {
			push(i)
		}
	}
	for _, i := range slices.Backward(m.order) {
		if m.goals[i].placed {
			push(i)
		}
	}
	return first
}
