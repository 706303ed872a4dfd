package game

import (
	"cmp"
	"slices"

	"github.com/folk-synth/folk/internal/combin"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
)

// A shape is a structure with its elements numbered across sorts. Hashes of
// their surroundings guide the search for an isomorphism, and [shape.carries]
// alone decides that a map is one.
type shape struct {
	*structure.Structure
	sig     *logic.Signature
	first   map[string]int // the number of each sort's first element
	sorts   []int          // by element
	rows    [][]int32      // by symbol, end to end
	widths  []int          // of a row, by symbol
	cost    int            // of one pass over the rows
	colours []uint64
}

func symbolsOf(sig *logic.Signature) []*logic.Decl { return sig.Decls(logic.Relation, logic.Function) }

// rowSorts lists the sorts of a symbol's arguments and of its result, if any.
func rowSorts(d *logic.Decl) []string {
	if d.Sort() == "" {
		return d.Args()
	}
	return append(d.Args(), d.Sort())
}

// extent counts the elements and the cells of the rows.
func extent(sig *logic.Signature, s *structure.Structure) int {
	size := 0
	for _, sort := range sig.Sorts() {
		size += s.Size(sort)
	}
	for _, d := range symbolsOf(sig) {
		size += s.Table(d.Name()).Len() * (d.Arity() + 1)
	}
	return size
}

func newShape(meter Meter, sig *logic.Signature, s *structure.Structure) *shape {
	h := &shape{Structure: s, sig: sig, first: map[string]int{}}
	for i, sort := range sig.Sorts() {
		h.first[sort] = len(h.sorts)
		h.sorts = append(h.sorts, slices.Repeat([]int{i}, s.Size(sort))...)
	}
	h.cost = 200 + 60*len(h.sorts)
	for _, d := range symbolsOf(sig) {
		var offsets []int
		for _, sort := range rowSorts(d) {
			offsets = append(offsets, h.first[sort])
		}
		table := s.Table(d.Name())
		cells := make([]int32, 0, table.Len()*len(offsets))
		for row := range table.Rows() {
			for i, e := range row {
				cells = append(cells, int32(offsets[i]+e))
			}
		}
		h.rows, h.widths, h.cost = append(h.rows, cells), append(h.widths, len(offsets)), h.cost+5*len(cells)
		meter.Spend(400 + 5*len(cells))
	}
	for _, sort := range h.sorts {
		h.colours = append(h.colours, combin.Mix(1, uint64(sort)))
	}
	h.colours = h.spread(meter.Spend, h.colours)
	return h
}

// spread mixes each element's colour with those in its rows, until that splits
// no class or a few rounds have passed.
func (h *shape) spread(spend func(int), colours []uint64) []uint64 {
	const rounds = 16
	classes := 0
	for range rounds {
		spend(h.cost)
		next := slices.Clone(colours)
		for symbol, cells := range h.rows {
			for row := range slices.Chunk(cells, max(1, h.widths[symbol])) {
				hash := uint64(symbol)
				for _, e := range row {
					hash = combin.Mix(hash, colours[e])
				}
				for place, e := range row {
					next[e] += combin.Mix(hash, uint64(place))
				}
			}
		}
		colours = next
		sorted := slices.Clone(colours)
		slices.Sort(sorted)
		before := classes
		if classes = len(slices.Compact(sorted)); classes == before || classes == len(colours) {
			break
		}
	}
	return colours
}

// digest is equal for colourings that an isomorphism preserves.
func digest(colours []uint64) uint64 {
	var sum uint64
	for _, colour := range colours {
		sum += combin.Mix(colour, 0)
	}
	return sum
}

// ordered lists the elements by sort and colour.
func (h *shape) ordered(colours []uint64) []int {
	order := indices(len(colours))
	slices.SortStableFunc(order, func(a, b int) int {
		return cmp.Or(cmp.Compare(h.sorts[a], h.sorts[b]), cmp.Compare(colours[a], colours[b]))
	})
	return order
}

// carries reports whether a bijection that keeps sorts is an isomorphism to g.
func (h *shape) carries(g *shape, image []int) bool {
	var args []int
	for symbol, d := range symbolsOf(h.sig) {
		table, sorts := g.Table(d.Name()), rowSorts(d)
		if table.Len() != h.Table(d.Name()).Len() {
			return false
		}
		for row := range slices.Chunk(h.rows[symbol], max(1, len(sorts))) {
			args = args[:0]
			for i, e := range row {
				args = append(args, image[e]-g.first[sorts[i]])
			}
			// A relation's row has the value 1 where a function's has its result.
			if args = append(args, 1); table.At(args[:d.Arity()]...) != args[d.Arity()] {
				return false
			}
		}
	}
	return true
}

// A matcher searches for isomorphisms until its work is used up.
type matcher struct {
	meter Meter
	work  int
}

func (m *matcher) spend(units int) {
	m.meter.Spend(units)
	m.work -= units
}

// find looks for an isomorphism that maps each element of from to its partner in to.
func (m *matcher) find(h, g *shape, from, to []int, left, right []uint64) bool {
	if m.spend(100); m.work <= 0 || !slices.Equal(h.sorts, g.sorts) {
		return false
	}
	left, right = slices.Clone(left), slices.Clone(right)
	for i := range from {
		left[from[i]], right[to[i]] = combin.Mix(left[from[i]], uint64(i)), combin.Mix(right[to[i]], uint64(i))
	}
	if left, right = h.spread(m.spend, left), g.spread(m.spend, right); digest(left) != digest(right) {
		return false
	}
	m.spend(6 * h.cost)
	a, b, image := h.ordered(left), g.ordered(right), make([]int, len(left))
	for i := range a {
		image[a[i]] = b[i]
	}
	if slices.EqualFunc(from, to, func(e, f int) bool { return image[e] == f }) && h.carries(g, image) {
		return true
	}
	for i := range len(a) - 1 {
		if left[a[i]] == left[a[i+1]] {
			return slices.ContainsFunc(b, func(f int) bool {
				return right[f] == left[a[i]] && m.find(h, g, append(slices.Clip(from), a[i]), append(slices.Clip(to), f), left, right)
			})
		}
	}
	return false
}

// across numbers a tuple's elements across sorts.
func (h *shape) across(columns []string, tuple []int) []int {
	elements := make([]int, len(tuple))
	for i, e := range tuple {
		elements[i] = h.first[columns[i]] + e
	}
	return elements
}

// same reports whether two shapes have the same elements, by name, and the same facts.
func (h *shape) same(g *shape) bool {
	var image []int
	for _, sort := range h.sig.Sorts() {
		for _, name := range h.Elements(sort) {
			e, known := g.Index(sort, name)
			if !known {
				return false
			}
			image = append(image, g.first[sort]+e)
		}
	}
	return len(image) == len(g.sorts) && h.carries(g, image)
}

// byIsomorphism links isomorphic points. No logic tells them apart.
func (m *match) byIsomorphism() Outcome {
	defer m.restore(m.free)
	shapes, classes := make([]*shape, len(m.Examples)), make([]int, len(m.points))
	var whole uint64
	for p, at := range m.points {
		if p == 0 || at.example != m.points[p-1].example {
			m.Spend(500)
			if size := extent(m.Signature, m.Examples[at.example]); m.within(size) && m.take(1000+24*size) {
				shapes[at.example] = newShape(m, m.Signature, m.Examples[at.example])
				whole = digest(shapes[at.example].colours)
			}
		}
		m.Spend(60)
		classes[p] = -1
		if h := shapes[at.example]; h != nil {
			hash := whole
			for _, e := range h.across(m.columns, at.tuple) {
				hash = combin.Mix(hash, h.colours[e])
			}
			classes[p] = int(uint(hash) >> 1)
		}
	}
	search := matcher{m, times(m.limit, 1024)}
	c := m.chase(func(p int) int { return classes[p] }, func(p, q int) bool {
		if search.work <= 0 {
			return false
		}
		h, g := shapes[m.points[p].example], shapes[m.points[q].example]
		return search.find(h, g, h.across(m.columns, m.points[p].tuple), g.across(m.columns, m.points[q].tuple), h.colours, g.colours)
	})
	if m.skipped = m.skipped || search.work <= 0; c.chain == nil {
		return Outcome{}
	}
	return Outcome{Isomorphic: true, Refutation: m.refutation(c.chain, "correct or drop one of these examples", func(p, q *point) string {
		return m.isomorphic(p, q, shapes[p.example].same(shapes[q.example]))
	})}
}
