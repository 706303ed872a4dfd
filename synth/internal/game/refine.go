package game

import (
	"slices"

	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/task"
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
			if p.elements[v] = digit - g.offset[v]; digit < g.offset[v] || p.elements[v] >= g.sizes[v] {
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
// colours that moving its pebble can lead to. Once a round splits no class,
// positions of one colour give every well-scoped tree without let the same
// truth value, or the same item of their closures, or leave it undefined at
// both. That is an induction on the tree: atoms and applications by the first
// colour, quantifiers by the sets, and an ite because it takes the same branch.
type refinement struct {
	*budget
	lang           *language
	grids          []*grid
	remember       bool // keep every round
	colours, lines interner
	key            []int32
}

func newRefinement(b *budget, l *language, grids []*grid, remember bool) *refinement {
	return &refinement{budget: b, lang: l, grids: grids, remember: remember, colours: interner{budget: b}, lines: interner{budget: b}}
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
			if colours[index] = r.colours.number(r.atomicType(c, g.place(index, p))); r.colours.full {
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
		if word, used = word<<1|int32(bit), used+1; used == 31 {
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
	used := newBitset(r.colours.len())
	r.colours.reset()
	r.lines.reset()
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
			used.set(int(colour))
			r.key = append(r.key[:0], colour)
			for at := index; at < len(sets); at += g.size {
				r.key = append(r.key, sets[at])
			}
			r.Spend(40)
			next[index] = r.colours.number(r.key)
		}
	}
	return r.colours.len() > used.count(), !r.colours.full && !r.lines.full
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
			slices.Sort(r.key)
			set := r.lines.number(slices.Compact(r.key))
			for at := first; at < block+span; at += stride {
				sets[at] = set
			}
		}
	}
}

// classify splits classes of points by their types over width names. It works
// only on classes that hold a source and another point that is a target; the
// points of the rest, and those beyond the tier, get the class -1.
func (m *match) classify(classes []int, width int) (ok bool) {
	defer m.restore(m.free)
	grids := make([]*grid, len(m.Examples))
	for p, at := range m.points {
		if classes[p] >= 0 && grids[at.example] == nil {
			m.Spend(500)
			grids[at.example] = m.lang.grid(m.board(at.example), width)
		}
		if classes[p] >= 0 && !m.within(grids[at.example].size) {
			classes[p] = -1
		}
	}
	r := newRefinement(m.budget, m.lang, m.contested(classes, grids), false)
	if !r.start() {
		return false
	}
	for split := true; split && len(r.grids) > 0; {
		if split, ok = r.step(); !ok {
			return false
		}
		for p, at := range m.points {
			if g := grids[at.example]; classes[p] >= 0 {
				classes[p] = int(g.colours()[g.at(at.tuple)])
			}
		}
		r.grids = m.contested(classes, grids)
	}
	return true
}

// contested drops the classes that can link no source to a target, and lists the
// grids of the others.
func (m *match) contested(classes []int, grids []*grid) []*grid {
	type tally struct {
		points         int
		source, target bool
	}
	tallies := map[int]tally{}
	for p, class := range classes {
		if m.Spend(5); class >= 0 {
			m.Spend(100)
			t := tallies[class]
			tallies[class] = tally{t.points + 1, t.source || m.points[p].source(), t.target || m.points[p].target()}
		}
	}
	var live []*grid
	for p, class := range classes {
		if t := tallies[class]; t.points < 2 || !t.source || !t.target {
			classes[p] = -1
		} else if g := grids[m.points[p].example]; len(live) == 0 || live[len(live)-1] != g {
			live = append(live, g)
		}
	}
	return live
}

// types returns the classes of [match.classify] over all names, or nil. Most
// points part over fewer names, where tables are far smaller.
func (m *match) types() []int {
	classes, names := make([]int, len(m.points)), len(m.lang.names)
	for width := min(names, max(1, m.lang.answers)); width <= names; width++ {
		if !m.classify(classes, width) {
			return nil
		}
	}
	return classes
}

// byTypes links points of one type.
func (m *match) byTypes() Outcome {
	classes := m.types()
	if classes == nil {
		return Outcome{}
	}
	c := m.chase(func(p int) int { return classes[p] }, func(int, int) bool { return true })
	if c.chain == nil {
		return Outcome{}
	}
	return Outcome{Refutation: m.refutation(c.chain, "allow more variables or atoms, or drop one of these examples", func(p, q *point) string {
		return m.equivalent(p, q, len(m.lang.names))
	})}
}

// Classes numbers the task's examples, from 0, by the types of its grammar,
// which must be first-order. It returns nil if they do not fit in the memory.
func Classes(meter Meter, memory int64, t *task.Task) []int {
	m := newMatch(&budget{meter, memory}, newLanguage(t), t.Restrict(nil))
	for example := range t.Examples {
		m.points = append(m.points, point{example: example, positive: true, negative: true})
	}
	classes, numbers, count := m.types(), map[int]int{}, 0
	for p, class := range classes {
		if _, seen := numbers[class]; !seen || class < 0 {
			numbers[class], count = count, count+1
		}
		classes[p] = numbers[class]
	}
	return classes
}
