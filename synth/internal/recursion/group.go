package recursion

import (
	"slices"

	"github.com/folk-synth/folk/internal/container"
	"github.com/folk-synth/folk/synth/internal/sched"
)

// A group is up to 64 examples that are evaluated together, one in each bit of
// a word. Its sorts are as large as the largest example's. What a plane holds
// outside an example's own elements means nothing and is never read.
type group struct {
	meter    *sched.Account
	id       int
	examples []int      // by position
	sizes    []int      // by sort
	ranges   []int      // by first-order variable
	domains  [][]uint64 // by sort and element, the examples that have it
	sortOf   []int      // by variable
	bySet    map[uint64]*shape
	byHead   map[*head]*shape
}

// A shape is the assignments to a list of variables, in the order of [tuples].
type shape struct {
	group     *group
	variables []int
	size      int
	present   []uint64 // by assignment, the examples that have its elements
	within    map[uint64][]int32
}

func newGroup(meter *sched.Account, p *problem, id int, examples []int) *group {
	g := &group{meter: meter, id: id, examples: examples, bySet: map[uint64]*shape{}, byHead: map[*head]*shape{}}
	for sort := range p.sorts {
		var domain []uint64
		for position, e := range examples {
			for element := range p.examples[e].sizes[sort] {
				if element == len(domain) {
					domain = append(domain, 0)
				}
				domain[element] |= 1 << position
			}
		}
		g.sizes, g.domains = append(g.sizes, len(domain)), append(g.domains, domain)
	}
	for _, v := range p.variables {
		g.sortOf, g.ranges = append(g.sortOf, v.sort), append(g.ranges, g.sizes[max(0, v.sort)])
	}
	return g
}

// fits reports whether every plane and relation is small enough.
func (g *group) fits(p *problem) bool {
	for _, v := range p.variables {
		if product(v.args, g.sizes) > maxPlaneCells {
			return false
		}
	}
	for _, s := range p.slots {
		if product(s.assigned(), g.ranges) > maxPlaneCells {
			return false
		}
	}
	return product(p.free, g.ranges) <= maxPlaneCells
}

func members(set uint64) []int { return slices.Collect(container.Bits{set}.All()) }

func setOf(variables []int) (set uint64) {
	for _, v := range variables {
		set |= bit(v)
	}
	return set
}

// shape returns the layout of the planes over a set of variables.
func (g *group) shape(set uint64) *shape {
	s := g.bySet[set]
	if s == nil {
		s = g.newShape(members(set))
		g.bySet[set] = s
	}
	return s
}

// shapeOf returns the layout of a defined relation.
func (g *group) shapeOf(h *head) *shape {
	s := g.byHead[h]
	if s == nil {
		s = g.newShape(h.params)
		g.byHead[h] = s
	}
	return s
}

func (g *group) newShape(variables []int) *shape {
	s := &shape{group: g, variables: variables, size: product(variables, g.ranges), within: map[uint64][]int32{}}
	g.meter.Reserve(200 + 8*int64(s.size))
	g.meter.Spend(10 * s.size)
	for assignment := range tuples(variables, g.ranges) {
		mask := ^uint64(0) >> (64 - len(g.examples))
		for i, v := range variables {
			mask &= g.domains[g.sortOf[v]][assignment[i]]
		}
		s.present = append(s.present, mask)
	}
	return s
}

// places maps each assignment to its cell in a plane over other variables. Those
// that the shape lacks take their first element.
func (s *shape) places(set uint64) []int32 {
	places := s.within[set]
	if places != nil {
		return places
	}
	g := s.group
	g.meter.Reserve(50 + 4*int64(s.size))
	g.meter.Spend(10 * s.size)
	strides := make([]int, len(g.ranges))
	for _, v := range members(set) {
		strides[v] = product(members(set&^(bit(v+1)-1)), g.ranges)
	}
	for assignment := range tuples(s.variables, g.ranges) {
		at := 0
		for i, v := range s.variables {
			at += assignment[i] * strides[v]
		}
		places = append(places, int32(at))
	}
	s.within[set] = places
	return places
}
