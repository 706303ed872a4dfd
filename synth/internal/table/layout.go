package table

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/folk-synth/folk/internal/combin"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/scope"
)

// maxPoints is the most points that 32-bit indices reach in two planes.
const maxPoints = 1 << 29

// manyPoints is where counts of points stop: above maxPoints, and safe to add.
const manyPoints = math.MaxInt / 2

// A Space holds the layouts of one sample. It builds them as they are needed, so
// it is not safe for concurrent use.
type Space struct {
	*Data
	Meter sched.Meter

	layouts map[scope.Scope]*Layout
	indices []int32 // scratch
	results []uint64
}

// NewSpace returns a space that charges its work and memory to the meter.
func NewSpace(d *Data, meter sched.Meter) *Space {
	return &Space{Data: d, Meter: meter, layouts: map[scope.Scope]*Layout{}}
}

// A Layout numbers the points of one scope. Lanes that agree on the example and
// on the pinned variables form a group, within which the assignments run in
// row-major order. At the root, point i is lane i.
type Layout struct {
	Scope  scope.Scope
	Points int // saturates above maxPoints
	Words  int // in one plane of a formula

	space       *Space
	bound       []int
	groups      []group
	groupOfLane []int32
	slots       []int32 // for each point, the index of its structure
	values      map[int][]int32
	edges       []*Edge
}

type group struct{ lane, start, end int }

// Root returns the layout of whole solutions.
func (s *Space) Root() *Layout { return s.Layout(s.Variables.Root) }

// Layout returns the layout of a scope, in time independent of its points.
func (s *Space) Layout(sc scope.Scope) *Layout {
	if l := s.layouts[sc]; l != nil {
		return l
	}
	l := &Layout{Scope: sc, space: s, bound: slices.Collect(sc.Bound.All())}
	groups := map[string]int32{}
	var key []byte
	for i, lane := range s.Lanes {
		key = binary.AppendUvarint(key[:0], uint64(lane.Example))
		for column, d := range s.Task.Free {
			if sc.Pinned.Has(s.Variables.Index(d)) {
				key = binary.AppendUvarint(key, uint64(lane.Tuple[column]))
			}
		}
		g, seen := groups[string(key)]
		if !seen {
			points := 1
			for _, v := range l.bound {
				points = combin.Times(points, s.ranges[s.slot[i]][v], min(math.MaxInt32, manyPoints))
			}
			g, groups[string(key)] = int32(len(l.groups)), int32(len(l.groups))
			l.groups = append(l.groups, group{i, l.Points, l.Points + points})
			l.Points = min(l.Points+points, manyPoints)
		}
		l.groupOfLane = append(l.groupOfLane, g)
	}
	l.Words, s.layouts[sc] = (l.Points+63)/64, l
	s.Meter.Spend(500 + 60*len(s.Lanes))
	s.Meter.Reserve(int64(400 + 50*len(s.Lanes)))
	return l
}

// Width returns the words in a table of a term or a formula.
func (l *Layout) Width(term bool) int {
	switch {
	case term:
		return (l.Points + 3) / 4
	case l.space.Partial:
		return 2 * l.Words
	}
	return l.Words
}

// Partial reports whether formulas have two planes.
func (l *Layout) Partial() bool { return l.space.Partial }

// reserve pays for an array with some bytes per point.
func (l *Layout) reserve(bytes int) {
	if l.Points > maxPoints {
		l.space.Meter.Reserve(math.MaxInt64)
	}
	l.space.Meter.Reserve(int64(bytes) * int64(l.Points))
}

func (l *Layout) rangesOf(g group) []int { return l.space.ranges[l.space.slot[g.lane]] }

// stride returns the distance between points that differ by one in v alone, or
// 0 if v is not bound.
func (l *Layout) stride(g group, v int) int {
	stride := 1
	for _, u := range slices.Backward(l.bound) {
		if u == v {
			return stride
		}
		stride *= l.rangesOf(g)[u]
	}
	return 0
}

// linear fills a group's stretch of dst with origin plus, for each bound
// variable, its value times its factor.
func (l *Layout) linear(dst []int32, g group, origin int, factor func(v int) int) {
	dst = dst[g.start:g.end]
	dst[0] = int32(origin)
	filled := 1
	for _, v := range slices.Backward(l.bound) {
		step, end := int32(factor(v)), filled*l.rangesOf(g)[v]
		for at := filled; at < end; at++ {
			dst[at] = dst[at-filled] + step
			if at&0xffff == 0 {
				l.space.Meter.Spend(0x20000)
			}
		}
		filled = end
	}
	l.space.Meter.Spend(30 + 2*(filled&0xffff))
}

func (l *Layout) structureSlots() []int32 {
	if l.slots == nil {
		l.reserve(4)
		l.slots = make([]int32, l.Points)
		for _, g := range l.groups {
			l.linear(l.slots, g, int(l.space.slot[g.lane]), func(int) int { return 0 })
		}
	}
	return l.slots
}

// valuesOf returns the value of a visible variable at each point.
func (l *Layout) valuesOf(v int) []int32 {
	if values := l.values[v]; values != nil {
		return values
	}
	l.reserve(4)
	values := make([]int32, l.Points)
	for _, g := range l.groups {
		origin := 0
		if l.Scope.Pinned.Has(v) {
			origin = l.space.Lanes[g.lane].Tuple[slices.IndexFunc(l.space.Task.Free, l.space.Variables.Decls[v].Equal)]
		}
		l.linear(values, g, origin, func(u int) int {
			if u == v {
				return 1
			}
			return 0
		})
	}
	if l.values == nil {
		l.values = map[int][]int32{}
	}
	l.values[v] = values
	return values
}

// An Edge leads from the points of a quantifier to the points of its body.
type Edge struct {
	From, To *Layout
	Variable int
	// Shared is set if several points lead to the same ones, as when a variable
	// is bound again.
	Shared bool
	// Fans has an entry for each point of From, once Prepare has been called.
	Fans  []Fan
	reach int // the sum of the counts
}

// A Fan is the points that one point quantifies over.
type Fan struct{ First, Stride, Count int32 }

// Edge returns the edge of a quantifier over v whose body has the given scope.
func (l *Layout) Edge(v int, body scope.Scope) *Edge {
	for _, e := range l.edges {
		if e.Variable == v && e.To.Scope == body {
			return e
		}
	}
	e := &Edge{From: l, To: l.space.Layout(body), Variable: v, Shared: body.Visible().Len() <= l.Scope.Visible().Len()}
	l.edges = append(l.edges, e)
	return e
}

// Prepare computes the fans.
func (e *Edge) Prepare() {
	if e.Fans != nil {
		return
	}
	from, to := e.From, e.To
	from.reserve(12)
	to.reserve(0)
	e.Fans = make([]Fan, from.Points)
	firsts := from.scratch()
	for _, g := range from.groups {
		below := to.groups[to.groupOfLane[g.lane]]
		from.linear(firsts, g, below.start, func(u int) int {
			if u == e.Variable {
				return 0
			}
			return to.stride(below, u)
		})
		stride, count := to.stride(below, e.Variable), to.rangesOf(below)[e.Variable]
		for p := g.start; p < g.end; p++ {
			e.Fans[p] = Fan{firsts[p], int32(stride), int32(count)}
		}
		e.reach += count * (g.end - g.start)
	}
}

// scratch returns an index per point, valid until the next operation.
func (l *Layout) scratch() []int32 {
	if s := l.space; len(s.indices) < l.Points {
		l.reserve(6)
		s.Meter.Reserve(int64(-6 * len(s.indices)))
		s.indices, s.results = make([]int32, l.Points), make([]uint64, 16*l.Words)
	}
	return l.space.indices[:l.Points]
}
