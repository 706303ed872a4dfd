package recursion

import (
	"slices"

	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/task"
)

// A sampler compares trees one assignment at a time.
type sampler struct {
	*pointwise
	samples []sample
}

// A sample is an example, an assignment and an interpretation of the definitions.
type sample struct {
	example *example
	values  []int
	seed    uint64
}

func newSampler(job *task.Job, p *problem) *sampler {
	const count = 192
	s := &sampler{pointwise: newPointwise(job, p)}
	for i := 0; i < count && len(p.examples) > 0; i++ {
		hash := mix(mix(uint64(i), 0), 0)
		e := p.examples[i*max(count, len(p.examples))/count%len(p.examples)]
		one := sample{example: e, seed: hash}
		for v, variable := range p.variables {
			hash = mix(hash, 1)
			// Parameters often hold the inputs, which are constants.
			likely := s.constants(e, variable.sort)
			if variable.decl.Role() != logic.Variable || hash>>63 == 0 || len(likely) == 0 {
				likely = []int{early(hash, max(1, e.ranges[v]))}
			}
			one.values = append(one.values, likely[hash>>32%uint64(len(likely))])
		}
		s.samples = append(s.samples, one)
	}
	return s
}

func (s *sampler) constants(e *example, sort int) []int {
	var elements []int
	for i, symbol := range s.symbols {
		if len(symbol.args) == 0 && symbol.sort == sort && e.tables[i].cells[0] != undefined {
			elements = append(elements, int(e.tables[i].cells[0]))
		}
	}
	return elements
}

func (s *sampler) fingerprint(n *node) (hash uint64) {
	for _, one := range s.samples {
		s.example, s.seed = one.example, one.seed
		copy(s.values, one.values)
		hash = mix(hash, uint64(s.value(n)))
		s.steps++
	}
	s.bill()
	return hash
}

func (s *sampler) same(a, b *node) bool {
	const mostAssignments = 1 << 17
	variables := slices.DeleteFunc(a.slot.assigned(), func(v int) bool { return (a.free|b.free)&bit(v) == 0 })
	worlds, total := 0, 0
	for _, e := range s.examples {
		// Worlds are numbered in the order of their first examples.
		if a.slot.inBody && e.world < worlds {
			continue
		}
		worlds, total, s.example = max(worlds, e.world+1), total+product(variables, e.ranges), e
		if total > mostAssignments {
			return false
		}
		for assignment := range tuples(variables, e.ranges) {
			for i, v := range variables {
				s.values[v] = assignment[i]
			}
			differ := s.value(a) != s.value(b)
			if s.bill(); differ {
				return false
			}
		}
	}
	return true
}

// cells visits the lanes in which a formula is true, and false if that tells
// more, under each assignment to its scope.
func (s *sliced) cells(n *node, g *group, visit func(lanes uint64)) {
	shape := g.shape(setOf(n.slot.assigned()))
	for _, value := range []bool{true, false} {
		if !value && !s.partial {
			return
		}
		s.begin(g)
		where := s.where(n, value, lower)
		for cell, at := range shape.places(where.variables) {
			visit(where.cells[at] & shape.present[cell])
		}
		s.job.Spend(200 + 3*shape.size)
	}
}

// A planeTester compares formulas by their planes, and terms by sampling.
type planeTester struct {
	*sliced
	terms *sampler
}

func (t planeTester) fingerprint(n *node) (hash uint64) {
	if n.slot.sort != formulas {
		return t.terms.fingerprint(n)
	}
	rounds := 1
	if n.open {
		rounds = min(4, 1+31/len(t.examples))
	}
	for round := range rounds {
		t.seed = uint64(round)
		for _, g := range t.groups {
			t.cells(n, g, func(lanes uint64) { hash = mix(hash, lanes) })
		}
	}
	return hash
}

func (t planeTester) same(a, b *node) bool {
	if a.slot.sort != formulas {
		return t.terms.same(a, b)
	}
	var all [2][]uint64
	for i, n := range []*node{a, b} {
		for _, g := range t.groups {
			t.cells(n, g, func(lanes uint64) { all[i] = append(all[i], lanes) })
		}
	}
	return slices.Equal(all[0], all[1])
}
