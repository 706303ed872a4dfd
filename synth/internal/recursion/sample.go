package recursion

import (
	"slices"

	"github.com/folk-synth/folk/internal/combin"
	"github.com/folk-synth/folk/logic"
)

// A sampler compares trees one assignment at a time.
type sampler struct {
	*pointwise
	samples []sample
	last    []int             // the values behind the last fingerprint
	kept    map[*slot][][]int // those of the first useful trees
}

// A sample is an example, an assignment and an interpretation of the definitions.
type sample struct {
	example *example
	values  []int
	seed    uint64
}

func newSampler(job *worker, p *problem) *sampler {
	const count = 192
	s := &sampler{pointwise: newPointwise(job, p), kept: map[*slot][][]int{}}
	for i := 0; i < count && len(p.examples) > 0; i++ {
		hash := combin.Mix(combin.Mix(uint64(i), 0), 0)
		e := p.examples[i*max(count, len(p.examples))/count%len(p.examples)]
		one := sample{example: e, seed: hash}
		for v, variable := range p.variables {
			hash = combin.Mix(hash, 1)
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

func (s *sampler) valueAt(n *node, one sample) int {
	s.example, s.seed = one.example, one.seed
	copy(s.values, one.values)
	s.steps += 2
	return s.value(n)
}

func (s *sampler) fingerprint(n *node) (hash uint64) {
	s.last = s.last[:0]
	for _, one := range s.samples {
		value := s.valueAt(n, one)
		hash, s.last = combin.Mix(hash, uint64(value)), append(s.last, value)
	}
	s.bill()
	return hash
}

// behaviour is a fingerprint for a body with holes. It tells which samples meet
// the same hole, and so ignores the order of tests and those that change nothing.
func (s *sampler) behaviour(body *node) (hash uint64) {
	var met []*node
	for _, one := range s.samples {
		s.blocked = nil
		hash = combin.Mix(hash, uint64(s.valueAt(body, one)))
		if s.blocked == nil {
			continue
		}
		at := slices.Index(met, s.blocked)
		if at < 0 {
			at, met = len(met), append(met, s.blocked)
		}
		hash = combin.Mix(hash, uint64(at)<<32|uint64(s.blocked.slot.id))
	}
	s.bill()
	return hash
}

// useless reports whether the tree, wherever it is defined, agrees with an early
// tree of its slot or with a part of itself, or is a constant condition.
func (s *sampler) useless(n *node) bool {
	const mostKept = 200
	gap, kept := undefined, s.kept[n.slot]
	if n.slot.sort == formulas {
		gap = int(isUndefined)
	}
	agrees := func(other func(sample int) int) bool {
		for i, value := range s.last {
			if s.steps++; value != gap && value != other(i) {
				return false
			}
		}
		return true
	}
	var inside func(*node) bool
	inside = func(part *node) bool {
		return part.slot == n.slot && agrees(func(i int) int { return s.valueAt(part, s.samples[i]) }) ||
			slices.ContainsFunc(part.kids, inside)
	}
	defer s.bill()
	constant := gap != undefined && (!slices.Contains(s.last, int(isTrue)) || !slices.Contains(s.last, int(isFalse)))
	if len(kept) > 0 && constant || slices.ContainsFunc(n.kids, inside) ||
		slices.ContainsFunc(kept, func(values []int) bool { return agrees(func(i int) int { return values[i] }) }) {
		return true
	}
	if len(kept) < mostKept && s.job.TryReserve(8*int64(len(s.last))) {
		s.kept[n.slot] = append(kept, slices.Clone(s.last))
	}
	return false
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
func (s *sliced) cells(n *node, g *group, visit func(lanes, present uint64)) {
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
		rounds = min(8, 1+47/len(t.examples))
	}
	var some, notAll uint64
	for round := range rounds {
		t.seed = uint64(round)
		for _, g := range t.groups {
			t.cells(n, g, func(lanes, present uint64) {
				hash, some, notAll = combin.Mix(hash, lanes), some|lanes, notAll|present&^lanes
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
			t.cells(n, g, func(lanes, _ uint64) { all[i] = append(all[i], lanes) })
		}
	}
	return slices.Equal(all[0], all[1])
}

func (t planeTester) useless(n *node) bool { return n.slot.sort != formulas && t.terms.useless(n) }
