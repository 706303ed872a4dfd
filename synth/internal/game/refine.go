package game

import (
	"slices"

	"github.com/folk-synth/folk/internal/container"
	"github.com/folk-synth/folk/logic"
)

// A grid numbers the positions of a board that use only the first few names.
// Each name is a digit: 0 if it is unbound, and otherwise one of its variables
// with an element.
type grid struct {
	*board
	lang          *language
	radix, stride []int // by name
	offset        []int // by variable: the digit of its first element
	size          int
	// rounds holds each position's colour after every round, or after the last.
	rounds [][]int32
}

func (l *language) grid(b *board, width int) *grid {
	g := &grid{board: b, lang: l, offset: make([]int, len(l.variables)), size: 1}
	for _, variables := range l.names[:width] {
		radix := 1
		for _, v := range variables {
			g.offset[v], radix = radix, radix+b.sizes[v]
		}
		g.radix, g.stride, g.size = append(g.radix, radix), append(g.stride, g.size), times(g.size, radix)
	}
	return g
}

// with moves the pebble of a variable's name to an element.
func (g *grid) with(index, variable, element int) int {
	name := g.lang.nameOf[variable]
	return index + (g.offset[variable]+element-index/g.stride[name]%g.radix[name])*g.stride[name]
}

// at returns the position that binds the answer variables to a tuple.
func (g *grid) at(tuple []int) int {
	index := 0
	for v, element := range tuple {
		index = g.with(index, v, element)
	}
	return index
}

func (g *grid) place(index int, p position) position {
	for name, radix := range g.radix {
		digit := index % radix
		index /= radix
		for _, v := range g.lang.names[name] {
			p.elements[v] = digit - g.offset[v]
			if digit < g.offset[v] || p.elements[v] >= g.sizes[v] {
				p.elements[v] = -1
			}
		}
	}
	return p
}

func (g *grid) colours() []int32 { return g.rounds[len(g.rounds)-1] }

// A refinement colours the positions of some grids by their types.
//
// The first colour tells which variables are bound and how the grammar's terms
// and atoms come out. Each round adds, for each quantified name, the set of
// colours that moving its pebble can lead to, each as often as it occurs, up to
// the highest threshold of a counting quantifier. Once a round splits no class,
// positions of one colour give every well-scoped tree without let the same
// truth value, or the same item of their closures, or leave it undefined at
// both. That is an induction on the tree: atoms and applications by the first
// colour, quantifiers by the sets, and an ite because it takes the same branch.
type refinement struct {
	*budget
	lang           *language
	grids          []*grid
	remember       bool // keep every round
	colours, lines container.Interner[int32]
	key            []int32
}

func newRefinement(b *budget, l *language, grids []*grid, remember bool) *refinement {
	return &refinement{budget: b, lang: l, grids: grids, remember: remember, colours: b.interner(), lines: b.interner()}
}

// start gives the first colours. It and step report false if memory runs out.
func (r *refinement) start() bool {
	total, scratch := 0, 0
	for _, g := range r.grids {
		total, scratch = min(huge, total+g.size), max(scratch, times(g.size, len(g.radix)))
	}
	if !r.take(4 * (total + scratch)) {
		return false
	}
	c := newClosure(r, r.lang)
	c.tracing = true
	for _, g := range r.grids {
		colours, p := make([]int32, g.size), g.empty()
		for index := range colours {
			colours[index] = r.colours.Number(r.atomicType(c, g.place(index, p)))
			if r.colours.Full() {
				return false
			}
		}
		g.rounds = [][]int32{colours}
	}
	return true
}

func (r *refinement) atomicType(c *closure, p position) []int32 {
	terms := r.lang.terms
	c.run(terms, p, p, func(i int) {
		if terms[i].kind == logic.KindIte {
			c.pass(terms[i], 1)
			c.pass(terms[i], 2)
		}
	})
	word, used := int32(0), 0
	push := func(bit int) {
		word, used = word<<1|int32(bit), used+1
		if used == 31 {
			c.trace, word, used = append(c.trace, word), 0, 0
		}
	}
	for _, element := range p.elements {
		push(min(1, element+1))
	}
	for _, m := range r.lang.atoms {
		for t := range c.tuples(m, -1) {
			push(p.apply(m, t.values[0]))
		}
	}
	c.trace = append(c.trace, word)
	r.Spend(40 + 8*len(p.elements) + 10*len(r.lang.atoms))
	return c.trace
}

// step plays one round, and reports whether it split a class.
func (r *refinement) step() (split, ok bool) {
	most := int32(0)
	for _, g := range r.grids {
		most = max(most, slices.Max(g.colours()))
	}
	used := container.NewBits(int(most) + 1)
	r.colours.Reset()
	r.lines.Reset()
	var sets []int32
	for _, g := range r.grids {
		old, next := g.colours(), g.colours()
		if r.remember {
			if !r.take(4 * g.size) {
				return false, false
			}
			next = make([]int32, g.size)
			g.rounds = append(g.rounds, next)
		}
		sets = sets[:0]
		for name := range g.radix {
			if r.lang.quantified[name] {
				sets = slices.Grow(sets, g.size)[:len(sets)+g.size]
				r.collect(g, name, old, sets[len(sets)-g.size:])
			}
		}
		for index, colour := range old {
			used.Add(int(colour))
			r.key = append(r.key[:0], colour)
			for at := index; at < len(sets); at += g.size {
				r.key = append(r.key, sets[at])
			}
			r.Spend(40)
			next[index] = r.colours.Number(r.key)
		}
	}
	return r.colours.Len() > used.Len(), !r.colours.Full() && !r.lines.Full()
}

// collect gives each position the number of the set of colours along one name.
func (r *refinement) collect(g *grid, name int, colours, sets []int32) {
	stride, span := g.stride[name], g.stride[name]*g.radix[name]
	for block := 0; block < g.size; block += span {
		for first := block; first < block+stride; first++ {
			r.Spend(30 + 15*g.radix[name])
			r.key = r.key[:0]
			for at := first + stride; at < block+span; at += stride {
				r.key = append(r.key, colours[at])
			}
			set := r.lines.Number(container.SortCapped(r.key, max(1, r.lang.threshold)))
			for at := first; at < block+span; at += stride {
				sets[at] = set
			}
		}
	}
}

// colourSets returns a hash of each grid's set of colours.
func (r *refinement) colourSets() map[*grid]uint64 {
	hashes, lastSeen := map[*grid]uint64{}, make([]int32, r.colours.Len())
	for i, g := range r.grids {
		r.Spend(50 + 3*g.size)
		var hash uint64
		for _, colour := range g.colours() {
			if lastSeen[colour] != int32(i+1) {
				lastSeen[colour], hash = int32(i+1), hash+container.Mix(uint64(colour), 0)
			}
		}
		hashes[g] = hash
	}
	return hashes
}
