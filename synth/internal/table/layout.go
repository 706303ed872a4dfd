package table

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/folk-synth/folk/internal/combin"
	"github.com/folk-synth/folk/internal/container"
	"github.com/folk-synth/folk/internal/syntax"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/scope"
)

// MaxPoints is the most points that 32-bit indices reach in two planes.
const MaxPoints = 1 << 29

// manyPoints is where counts of points stop: above MaxPoints, and safe to add.
const manyPoints = math.MaxInt / 2

// A Space holds the layouts of one sample. It builds them as they are needed, so
// it is not safe for concurrent use.
type Space struct {
	*Data
	Meter sched.Meter

	layouts    map[scope.Scope]*Layout
	partitions map[scope.Set]*partition // by the pinned variables
	indices    []int32                  // scratch
	results    []uint64
}

// NewSpace returns a space that charges its work and memory to the meter.
func NewSpace(d *Data, meter sched.Meter) *Space {
	return &Space{Data: d, Meter: meter, layouts: map[scope.Scope]*Layout{}, partitions: map[scope.Set]*partition{}}
}

// A Layout numbers the points of one scope. Inputs that agree on the example and
// on the pinned variables form a group, within which the assignments run in
// row-major order. At the root, point i is input i.
type Layout struct {
	Scope  scope.Scope
	Points int // saturates above MaxPoints
	Words  int // in one plane of a formula

	space  *Space
	bound  []int
	groups []group
	*partition
	slots  []int32 // for each point, the index of its structure
	values map[int][]int32
	edges  []*Edge
}

type group struct{ input, start, end int }

// Root returns the layout of whole solutions.
func (s *Space) Root() *Layout { return s.Layout(s.Scoped.Root) }

// Layout returns the layout of a scope, in time independent of its points.
func (s *Space) Layout(sc scope.Scope) *Layout {
	if l := s.layouts[sc]; l != nil {
		return l
	}
	l := &Layout{Scope: sc, space: s, bound: slices.Collect(sc.Bound.All()), partition: s.partition(sc.Pinned)}
	s.Meter.Reserve(int64(400 + 24*len(l.firsts)))
	s.Meter.Spend(500 + (10+5*len(l.bound))*len(l.firsts))
	l.groups = make([]group, len(l.firsts))
	for g, input := range l.firsts {
		points := 1
		for _, v := range l.bound {
			points = combin.Times(points, s.ranges[s.slot[input]][v], min(math.MaxInt32, manyPoints))
		}
		l.groups[g] = group{int(input), l.Points, l.Points + points}
		l.Points = min(l.Points+points, manyPoints)
	}
	l.Words, s.layouts[sc] = (l.Points+63)/64, l
	return l
}

// A partition groups the inputs that agree on the example and on some answer variables.
type partition struct {
	firsts       []int32 // for each group, an input
	groupOfInput []int32
}

func (s *Space) partition(pinned scope.Set) *partition {
	if p := s.partitions[pinned]; p != nil {
		return p
	}
	var columns, key []int
	for column, d := range s.Task.Free {
		if pinned.Has(s.Scoped.Index(d)) {
			columns = append(columns, column)
		}
	}
	s.Meter.Reserve(int64(100 + 8*len(s.Inputs)))
	p := &partition{groupOfInput: make([]int32, len(s.Inputs))}
	var groups container.Interner[int]
	for i, input := range s.Inputs {
		key = append(key[:0], input.Example)
		for _, column := range columns {
			key = append(key, input.Tuple[column])
		}
		p.groupOfInput[i] = groups.Number(key)
		if groups.Len() > len(p.firsts) {
			p.firsts = append(p.firsts, int32(i))
		}
		s.Meter.Spend(60)
	}
	s.partitions[pinned] = p
	return p
}

// Describe names the quantified variables of the scope for the user, as in
// "3 variables (2 of sort node, 1 of sort round)".
func (l *Layout) Describe() string {
	counts := map[string]int{}
	for _, v := range l.bound {
		kind := "of second order"
		if d := l.space.Scoped.Decls[v]; d.Role() == logic.Variable {
			kind = "of sort " + syntax.Quote(d.Sort())
		}
		counts[kind]++
	}
	var parts []string
	for _, kind := range slices.Sorted(maps.Keys(counts)) {
		parts = append(parts, fmt.Sprint(counts[kind], " ", kind))
	}
	switch len(l.bound) {
	case 0:
		return "no quantified variable"
	case 1:
		return "1 variable" + strings.TrimPrefix(parts[0], "1")
	}
	return fmt.Sprintf("%d variables (%s)", len(l.bound), strings.Join(parts, ", "))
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
	if l.Points > MaxPoints {
		l.space.Meter.Reserve(math.MaxInt64)
	}
	l.space.Meter.Reserve(int64(bytes) * int64(l.Points))
}

func (l *Layout) rangesOf(g group) []int { return l.space.ranges[l.space.slot[g.input]] }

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
	const pointsPerSpend, pointWork = 1 << 16, 2
	dst = dst[g.start:g.end]
	dst[0] = int32(origin)
	filled := 1
	for _, v := range slices.Backward(l.bound) {
		step, end := int32(factor(v)), filled*l.rangesOf(g)[v]
		for at := filled; at < end; at++ {
			dst[at] = dst[at-filled] + step
			if at&(pointsPerSpend-1) == 0 {
				l.space.Meter.Spend(pointWork * pointsPerSpend)
			}
		}
		filled = end
	}
	l.space.Meter.Spend(30 + pointWork*(filled%pointsPerSpend))
}

func (l *Layout) structureSlots() []int32 {
	if l.slots == nil {
		l.reserve(4)
		l.slots = make([]int32, l.Points)
		for _, g := range l.groups {
			l.linear(l.slots, g, int(l.space.slot[g.input]), func(int) int { return 0 })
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
			origin = l.space.Inputs[g.input].Tuple[slices.IndexFunc(l.space.Task.Free, l.space.Scoped.Decls[v].Equal)]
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

// scratch returns an index per point, valid until the next operation.
func (l *Layout) scratch() []int32 {
	if s := l.space; len(s.indices) < l.Points {
		const pointBytes = 6 // an index and a result
		l.reserve(pointBytes)
		s.Meter.Reserve(-pointBytes * int64(len(s.indices)))
		s.indices, s.results = make([]int32, l.Points), make([]uint64, 16*l.Words)
	}
	return l.space.indices[:l.Points]
}
