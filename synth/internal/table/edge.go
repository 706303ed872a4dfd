package table

import "github.com/folk-synth/folk/synth/internal/scope"

// An Edge leads from the points of a quantifier to the points of its body.
type Edge struct {
	From, To *Layout
	Variable int
	// Shared is set if several points lead to the same ones, as when a variable
	// is bound again.
	Shared bool
	// Fans has an entry for each point of From, once Prepare has been called.
	Fans []Fan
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
	const fanBytes = 12
	from.reserve(fanBytes)
	to.reserve(0) // its points must fit the indices too
	e.Fans = make([]Fan, from.Points)
	firsts := from.scratch()
	for _, g := range from.groups {
		below := to.groups[to.groupOfInput[g.input]]
		from.linear(firsts, g, below.start, func(u int) int {
			if u == e.Variable {
				return 0
			}
			return to.stride(below, u)
		})
		stride, count := to.stride(below, e.Variable), to.rangesOf(below)[e.Variable]
		for p := g.start; p < g.end; p++ {
			e.Fans[p] = Fan{firsts[p], int32(stride), int32(count)}
			if (p+1)%stretch == 0 {
				from.space.Meter.Spend(4 * stretch)
			}
		}
	}
}
