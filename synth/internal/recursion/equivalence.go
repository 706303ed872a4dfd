package recursion

import (
	"slices"

	"github.com/folk-synth/folk/internal/container"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/sched"
)

// A sampler compares trees one assignment at a time.
type sampler struct {
	*pointwise
	trials []trial
}

// A trial is an example, an assignment and an interpretation of the definitions.
type trial struct {
	example *example
	values  []int
	seed    uint64
}

func newSampler(meter *sched.Account, p *problem) *sampler {
	const count = 192 // few trees that differ agree on so many, and trying them takes some microseconds
	s := &sampler{pointwise: newPointwise(meter, p)}
	for i := 0; i < count && len(p.examples) > 0; i++ {
		hash := container.Mix(container.Mix(uint64(i), 0), 0)
		e := p.examples[i*max(count, len(p.examples))/count%len(p.examples)]
		one := trial{example: e, seed: hash}
		for v, variable := range p.variables {
			hash = container.Mix(hash, 1)
			// Parameters often hold the inputs, which are constants.
			likely := s.constants(e, variable.sort)
			if variable.decl.Role() != logic.Variable || hash>>63 == 0 || len(likely) == 0 {
				likely = []int{early(hash, max(1, e.ranges[v]))}
			}
			one.values = append(one.values, likely[hash>>32%uint64(len(likely))])
		}
		s.trials = append(s.trials, one)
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

func (s *sampler) valueAt(n *node, one trial) int {
	s.example, s.seed = one.example, one.seed
	copy(s.values, one.values)
	s.steps += 2
	return s.value(n)
}

func (s *sampler) fingerprint(n *node) (hash uint64) {
	for _, one := range s.trials {
		hash = container.Mix(hash, uint64(s.valueAt(n, one)))
	}
	s.bill()
	return hash
}

// behaviour is a fingerprint for a body with holes. It tells which trials meet
// the same hole, and so ignores the order of tests and those that change nothing.
func (s *sampler) behaviour(body *node) (hash uint64) {
	var met []*node
	for _, one := range s.trials {
		s.blocked = nil
		hash = container.Mix(hash, uint64(s.valueAt(body, one)))
		if s.blocked == nil {
			continue
		}
		at := slices.Index(met, s.blocked)
		if at < 0 {
			at, met = len(met), append(met, s.blocked)
		}
		hash = container.Mix(hash, uint64(at)<<32|uint64(s.blocked.slot.id))
	}
	s.bill()
	return hash
}

func (s *sampler) same(a, b *node) bool {
	const mostAssignments = 1 << 17 // some milliseconds; keeping both trees is cheaper than more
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
			s.bill()
			if differ {
				return false
			}
		}
	}
	return true
}

// cells visits the examples in which a formula is true, and false if that tells
// more, under each assignment to its scope.
func (s *sliced) cells(n *node, g *group, visit func(mask, present uint64)) {
	shape := g.shape(setOf(n.slot.assigned()) & s.firstOrder)
	for _, value := range []bool{true, false} {
		if !value && !s.partial {
			return
		}
		s.begin(g)
		where := s.where(n, value, lower)
		for cell, at := range shape.places(where.variables) {
			visit(where.cells[at]&shape.present[cell], shape.present[cell])
		}
		s.meter.Spend(200 + 3*shape.size)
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
		// Each example has its own interpretation, so few examples need more rounds.
		const interpretations, mostRounds = 48, 8
		rounds = min(mostRounds, 1+(interpretations-1)/len(t.examples))
	}
	var some, notAll uint64
	for round := range rounds {
		t.seed = uint64(round)
		for _, g := range t.groups {
			t.cells(n, g, func(mask, present uint64) {
				hash, some, notAll = container.Mix(hash, mask), some|mask, notAll|present&^mask
			})
		}
	}
	n.constant = some == 0 || notAll == 0
	return hash
}

func (t planeTester) same(a, b *node) bool {
	if a.slot.sort != formulas {
		return t.terms.same(a, b)
	}
	var all [2][]uint64
	for i, n := range []*node{a, b} {
		for _, g := range t.groups {
			t.cells(n, g, func(mask, _ uint64) { all[i] = append(all[i], mask) })
		}
	}
	return slices.Equal(all[0], all[1])
}
