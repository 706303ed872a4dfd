package game

import (
	"cmp"
	"slices"

	"github.com/folk-synth/folk/internal/container"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth/internal/sched"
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

func newShape(meter sched.Meter, sig *logic.Signature, s *structure.Structure) *shape {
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
		h.colours = append(h.colours, container.Mix(1, uint64(sort)))
	}
	h.colours = h.spread(meter.Spend, h.colours)
	return h
}

// spread mixes each element's colour with those in its rows, until that splits
// no class or a few rounds have passed.
func (h *shape) spread(spend func(int), colours []uint64) []uint64 {
	const rounds = 16 // a long path would take a round for each element
	classes := 0
	for range rounds {
		spend(h.cost)
		next := slices.Clone(colours)
		for symbol, cells := range h.rows {
			for row := range slices.Chunk(cells, max(1, h.widths[symbol])) {
				hash := uint64(symbol)
				for _, e := range row {
					hash = container.Mix(hash, colours[e])
				}
				for place, e := range row {
					next[e] += container.Mix(hash, uint64(place))
				}
			}
		}
		colours = next
		sorted := slices.Clone(colours)
		slices.Sort(sorted)
		before := classes
		classes = len(slices.Compact(sorted))
		if classes == before || classes == len(colours) {
			break
		}
	}
	return colours
}

// digest is equal for colourings that an isomorphism preserves.
func digest(colours []uint64) uint64 {
	var sum uint64
	for _, colour := range colours {
		sum += container.Mix(colour, 0)
	}
	return sum
}

// ordered lists the elements by sort and colour.
func (h *shape) ordered(colours []uint64) []int {
	order := container.Indices[int](len(colours))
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
			args = append(args, 1)
			if table.At(args[:d.Arity()]...) != args[d.Arity()] {
				return false
			}
		}
	}
	return true
}

// A matcher searches for isomorphisms until its work is used up.
type matcher struct {
	meter sched.Meter
	work  int
}

func (m *matcher) spend(units int) {
	m.meter.Spend(units)
	m.work -= units
}

// find looks for an isomorphism that maps each element of from to its partner in to.
func (m *matcher) find(h, g *shape, from, to []int, left, right []uint64) bool {
	m.spend(100)
	if m.work <= 0 || !slices.Equal(h.sorts, g.sorts) {
		return false
	}
	left, right = slices.Clone(left), slices.Clone(right)
	for i := range from {
		left[from[i]], right[to[i]] = container.Mix(left[from[i]], uint64(i)), container.Mix(right[to[i]], uint64(i))
	}
	left, right = h.spread(m.spend, left), g.spread(m.spend, right)
	if digest(left) != digest(right) {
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

// isomorphisms finds which points are isomorphic, as far as the tier allows.
type isomorphisms struct {
	*prover
	search  matcher
	shapes  []*shape // by example
	digests []uint64
}

func (m *prover) isomorphisms() *isomorphisms {
	const searchPerCell = 1024 // the work for each cell that the tier allows an example
	maps := &isomorphisms{m, matcher{m, times(m.limit, searchPerCell)}, make([]*shape, len(m.Examples)), make([]uint64, len(m.Examples))}
	for p, at := range m.points {
		if p > 0 && at.example == m.points[p-1].example {
			continue
		}
		m.Spend(500)
		size := extent(m.Signature, m.Examples[at.example])
		if !m.within(size) || !m.take(1000+24*size) {
			continue
		}
		maps.shapes[at.example] = newShape(m, m.Signature, m.Examples[at.example])
		maps.digests[at.example] = digest(maps.shapes[at.example].colours)
	}
	return maps
}

// class is equal for isomorphic points, and negative for those beyond the tier.
func (maps *isomorphisms) class(p int) int { return maps.hash(p, maps.points[p].tuple) }

// structureClass is class without regard to the tuple.
func (maps *isomorphisms) structureClass(p int) int { return maps.hash(p, nil) }

func (maps *isomorphisms) hash(p int, tuple []int) int {
	maps.Spend(60)
	h, hash := maps.shapes[maps.points[p].example], maps.digests[maps.points[p].example]
	if h == nil {
		return -1
	}
	for _, e := range h.across(maps.columns, tuple) {
		hash = container.Mix(hash, h.colours[e])
	}
	return int(uint(hash) >> 1)
}

// linked reports whether an isomorphism was found between two points.
func (maps *isomorphisms) linked(p, q int) bool {
	return maps.find(p, q, maps.points[p].tuple, maps.points[q].tuple)
}

// sameStructure is linked without regard to the tuples.
func (maps *isomorphisms) sameStructure(p, q int) bool { return maps.find(p, q, nil, nil) }

func (maps *isomorphisms) find(p, q int, from, to []int) bool {
	h, g := maps.shapes[maps.points[p].example], maps.shapes[maps.points[q].example]
	found := !maps.exhausted() && maps.search.find(h, g, h.across(maps.columns, from), g.across(maps.columns, to), h.colours, g.colours)
	maps.skipped = maps.skipped || maps.exhausted()
	return found
}

func (maps *isomorphisms) exhausted() bool { return maps.search.work <= 0 }

// byIsomorphism links isomorphic points. No logic tells them apart.
func (m *prover) byIsomorphism() Outcome {
	defer m.Rewind(m.Bytes)
	maps := m.isomorphisms()
	c := m.chase(maps.class, maps.linked)
	if c.chain == nil {
		return Outcome{}
	}
	return Outcome{Isomorphic: true, Refutation: m.refutation(c.chain, "correct or drop one of these examples", func(p, q *point) string {
		return m.isomorphic(p, q, maps.shapes[p.example].same(maps.shapes[q.example]))
	})}
}
