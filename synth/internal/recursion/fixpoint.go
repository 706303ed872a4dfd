package recursion

import (
	"encoding/binary"
	"slices"

	"github.com/folk-synth/folk/internal/container"
)

// maxAtomBytes bounds the atoms that are kept, as terms can give ever new ones.
const maxAtomBytes = 32 << 20

// An atom holds, by group, what a complete atomic formula needs for evaluation.
type atom []atomInGroup

type atomInGroup struct {
	ready bool
	holds [2][]uint64 // of an interpreted atom: where it is false, and true
	links []link      // of a call
}

// A link says which tuple a call reads under an assignment, in some examples.
type link struct {
	to, from int32
	mask     uint64
}

// fixpoints holds the relations of a block, by group and side.
type fixpoints struct {
	solved [][2]fixpoint
	// explored maps the relations that earlier bodies gave to their least cost.
	explored map[string]int
	bytes    int64
}

type fixpoint struct {
	relations [][]uint64
	version   int
	iterating bool
}

func (s *sliced) whereAtom(n *node, value bool, on side) plane {
	a, variables := s.atomOf(n), n.free&s.firstOrder
	if n.rule.op != opCall {
		if value {
			return plane{variables: variables, cells: a.holds[1]}
		}
		return plane{variables: variables, cells: a.holds[0]}
	}
	kind := readOp
	if !value {
		kind, on = readNotOp, 1-on
	}
	relation, varies := s.relation(n.rule.name, on)
	to := s.allocate(variables)
	to.varies = varies
	return s.emit(to, instruction{kind: kind, a: relation, links: a.links})
}

func (s *sliced) atomOf(n *node) *atomInGroup {
	if n.atom == nil {
		s.meter.Spend(50)
		s.key = n.spell(s.key[:0])
		n.atom = s.atoms[string(s.key)]
		if n.atom == nil {
			if s.held > maxAtomBytes {
				s.meter.Reserve(-s.held)
				s.held = 0
				clear(s.atoms)
			}
			n.atom = new(make(atom, len(s.groups)))
			s.atoms[string(s.key)] = n.atom
		}
	}
	a := &(*n.atom)[s.group.id]
	if !a.ready {
		s.prepare(n, a)
	}
	return a
}

// spell appends a code that tells an atom from all others.
func (n *node) spell(code []byte) []byte {
	code = binary.AppendUvarint(append(code, byte(n.rule.op)), uint64(n.rule.name))
	for _, kid := range n.kids {
		code = kid.spell(code)
	}
	return code
}

func (s *sliced) prepare(n *node, a *atomInGroup) {
	g, p := s.group, s.points
	shape := g.shape(n.free & s.firstOrder)
	a.ready = true
	if n.rule.op != opCall {
		a.holds = [2][]uint64{make([]uint64, shape.size), make([]uint64, shape.size)}
	}
	cell, args := 0, make([]int, len(n.kids))
	for assignment := range tuples(shape.variables, g.ranges) {
		for i, v := range shape.variables {
			p.values[v] = assignment[i]
		}
		first := len(a.links)
		for position := range container.Bits(shape.present[cell : cell+1]).All() {
			p.example = s.examples[g.examples[position]]
			if n.rule.op != opCall {
				value := p.formula(n)
				a.holds[0][cell] |= uint64(value&isFalse) << position
				a.holds[1][cell] |= uint64(value&isTrue>>1) << position
				continue
			}
			for i, kid := range n.kids {
				args[i] = p.term(kid)
			}
			if slices.Contains(args, undefined) {
				continue
			}
			from := int32(rank(args, s.variables[n.rule.name].args, g.sizes))
			at := slices.IndexFunc(a.links[first:], func(l link) bool { return l.from == from })
			if at < 0 {
				at, a.links = len(a.links)-first, append(a.links, link{to: int32(cell), from: from})
			}
			a.links[first+at].mask |= 1 << position
		}
		p.steps += 3 * len(g.examples)
		p.bill()
		cell++
	}
	bytes := int64(200 + 16*(len(a.holds[0])+len(a.links)))
	s.meter.Reserve(bytes)
	s.held += bytes
}

// relation returns a bound on a definition, and whether it is still being iterated.
func (s *sliced) relation(name int, on side) (cells []uint64, varies bool) {
	if s.innermost == nil {
		return s.arbitrary(name), false
	}
	let, definition := s.innermost.definition(name)
	f := s.solve(let, on)
	return f.relations[definition], f.iterating
}

// solve returns one side of a block's least fixed point, computing it only if a
// body that it may read has changed.
func (s *sliced) solve(let *node, on side) *fixpoint {
	version := 0
	for n := let; n != nil; n = n.block.outer {
		version = max(version, n.block.changed)
	}
	if let.settled() {
		on = lower
	}
	if let.block.solved == nil {
		let.block.solved = make([][2]fixpoint, len(s.groups))
	}
	f := &let.block.solved[s.group.id][on]
	if f.version != version {
		f.version = version
		s.iterate(let, f, on)
	}
	return f
}

func (s *sliced) iterate(let *node, f *fixpoint, on side) {
	heads := let.rule.heads
	for i, h := range heads {
		if i == len(f.relations) {
			f.relations = append(f.relations, make([]uint64, s.group.shapeOf(h).size))
		}
		clear(f.relations[i])
	}
	if r := &s.restriction; r.let == let && on == lower {
		copy(f.relations[r.definition], r.must)
	}
	scope, first := s.innermost, len(s.loop)
	s.innermost, f.iterating = let, true
	bodies := make([]plane, 0, 4)
	for i := range heads {
		bodies = append(bodies, s.where(let.kids[i], true, on))
	}
	for s.absorb(let, bodies, f, on) && len(s.loop) > first {
		for i := first; i < len(s.loop); i++ {
			s.meter.Spend(10 + s.loop[i].run())
		}
	}
	s.innermost, f.iterating, s.loop = scope, false, s.loop[:first]
}

// absorb adds to each relation what its body holds of, and reports whether that was new.
func (s *sliced) absorb(let *node, bodies []plane, f *fixpoint, on side) bool {
	var added uint64
	for i, h := range let.rule.heads {
		shape, relation, body := s.group.shapeOf(h), f.relations[i], bodies[i].cells
		within := shape.present
		if r := &s.restriction; r.let == let && r.definition == i && on == upper {
			within = r.may
		}
		for tuple, at := range shape.places(bodies[i].variables) {
			mask := body[at] & within[tuple] &^ relation[tuple]
			relation[tuple] |= mask
			added |= mask
		}
		s.meter.Spend(40 + 2*shape.size)
	}
	return added != 0
}

// meaning returns a code for the relations of a finished block on all examples.
// The next evaluation overwrites it.
func (s *sliced) meaning(let *node) []byte {
	s.code = s.code[:0]
	for _, g := range s.groups {
		s.begin(g)
		for _, relation := range s.solve(let, lower).relations {
			for _, mask := range relation {
				s.code = binary.LittleEndian.AppendUint64(s.code, mask)
			}
		}
	}
	s.meter.Spend(len(s.code) / 2)
	return s.code
}

// arbitrary interprets a relation by the seed. It ranges from empty to full over the examples,
// or every quantifier over it would seem constant.
func (s *sliced) arbitrary(name int) []uint64 {
	key := [3]uint64{uint64(name), uint64(s.group.id), s.seed}
	if s.samples[key] == nil {
		cells := make([]uint64, product(s.variables[name].args, s.group.sizes))
		s.meter.Reserve(8 * int64(len(cells)))
		hash := container.Mix(container.Mix(key[0], key[1]), key[2])
		draw := func() uint64 { hash = container.Mix(hash, 1); return container.Mix(hash, 2) }
		dense, a, b := draw(), draw(), draw()
		for i := range cells {
			half := draw()
			eighth := half & draw() & draw()
			rare := eighth & draw() & draw() & draw()
			cells[i] = dense ^ (half&a&b | eighth&a&^b | rare&b&^a)
		}
		s.samples[key] = cells
	}
	return s.samples[key]
}
