package recursion

import (
	"cmp"
	"slices"

	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/task"
)

// maxPlaneCells bounds the assignments of a scope. Past it, evaluating only the
// calls that are made is cheaper than computing whole relations.
const maxPlaneCells = 1 << 16

// A plane is a set of pairs of an assignment and an example of a [group]: a
// word per assignment to some variables, with a bit per example.
type plane struct {
	variables uint64
	cells     []uint64
	varies    bool // the iteration in progress rewrites the cells
}

var (
	nowhere    = plane{cells: []uint64{0}}
	everywhere = plane{cells: []uint64{^uint64(0)}}
)

func (p plane) is(constant plane) bool { return &p.cells[0] == &constant.cells[0] }

// A side says how holes count. A formula has a value on the upper side where
// some completion may give it that value, and on the lower side only where all do.
type side int

const (
	lower side = iota
	upper
)

// A sliced evaluator computes whole relations on up to 64 examples at once. It
// bounds a definition with holes by the fixed points of the two sides of its
// body, which is sound because bodies are monotone.
type sliced struct {
	*problem
	job        *worker
	points     *pointwise
	groups     []*group
	group      *group
	atoms      map[string]*atom
	held       int64 // the bytes in atoms
	key, code  []byte
	firstOrder uint64 // the set of those variables
	samples    map[[3]uint64][]uint64
	scope      *node
	seed       uint64 // as in [calls]
	arena      []uint64
	loop       []step // the steps that the iterations in progress repeat
}

// A step computes one plane from others.
type step struct {
	kind     stepKind
	to, a, b []uint64
	ai, bi   []int32
	links    []link
	domain   []uint64
	stride   int
}

type stepKind uint8

const (
	stepAnd stepKind = iota
	stepOr
	stepAny
	stepAll
	stepRead
	stepReadNot
)

// newSliced returns nil unless the grammar defines only relations, has plain
// terms and no second-order quantifier, and its planes are small.
func newSliced(job *worker, p *problem) *sliced {
	if p.Kind == task.Term || len(p.variables) > 63 || len(p.examples) == 0 || !p.relational(p.slots[0], map[*slot]bool{}) {
		return nil
	}
	var firstOrder []int
	for v, variable := range p.variables {
		if variable.decl.Role() == logic.Variable {
			firstOrder = append(firstOrder, v)
		}
	}
	order := make([]int, len(p.examples))
	for i := range order {
		order[i] = i
	}
	cells := func(example int) int { return product(firstOrder, p.examples[example].ranges) }
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(cells(a), cells(b)) })
	// The small examples come first and apart, as they refute most candidates cheaply.
	small := slices.IndexFunc(order, func(e int) bool { return 3*cells(e) > cells(order[len(order)-1]) })
	if small < 4 {
		small = 0
	}
	s := &sliced{
		problem: p, job: job, points: newPointwise(job, p), firstOrder: setOf(firstOrder),
		atoms: map[string]*atom{}, samples: map[[3]uint64][]uint64{},
	}
	for _, examples := range [][]int{order[:small], order[small:]} {
		for lanes := range slices.Chunk(examples, 64) {
			g := newGroup(job, p, len(s.groups), lanes)
			if s.groups = append(s.groups, g); !g.fits(p) {
				return nil
			}
		}
	}
	return s
}

func (l *language) relational(s *slot, seen map[*slot]bool) bool {
	seen[s] = true
	for _, r := range s.rules {
		kids := r.kids
		switch {
		case s.sort != formulas && r.op != opVariable && r.op != opTable,
			r.quantifies() && l.variables[r.name].decl.Role() != logic.Variable:
			return false
		case r.fixed:
			kids = kids[len(r.heads):]
		case r.op == logic.KindLet && r.heads[0].sort != formulas:
			return false
		}
		for _, kid := range kids {
			if !seen[kid] && !l.relational(kid, seen) {
				return false
			}
		}
	}
	return true
}

// begin starts an evaluation, and ends the life of earlier planes.
func (s *sliced) begin(g *group) { s.group, s.scope, s.arena = g, nil, s.arena[:0] }

func (s *sliced) allocate(variables uint64) plane {
	size := s.group.shape(variables).size
	if len(s.arena)+size > cap(s.arena) {
		s.job.Reserve(8 * int64(cap(s.arena)+size))
		s.arena = make([]uint64, 0, 2*cap(s.arena)+size)
	}
	s.arena = s.arena[:len(s.arena)+size]
	return plane{variables: variables, cells: s.arena[len(s.arena)-size:]}
}

// where returns where a formula is true, or where it is false. Undefined is neither.
func (s *sliced) where(n *node, value bool, on side) plane {
	if n.rule == nil || n.holes > 0 && n.rule.isAtom() {
		return [...]plane{lower: nowhere, upper: everywhere}[on]
	}
	switch op := n.rule.op; op {
	case logic.KindTrue, logic.KindFalse:
		if value == (op == logic.KindTrue) {
			return everywhere
		}
		return nowhere
	case logic.KindNot:
		return s.where(n.kids[0], !value, on)
	case logic.KindAnd, logic.KindOr, logic.KindImplies:
		return s.junction(n, value == (op == logic.KindAnd), value != (op == logic.KindImplies), value, on)
	case logic.KindIff:
		return s.combine(false, s.junction(n, true, true, value, on), s.junction(n, true, false, !value, on))
	case logic.KindForall, logic.KindExists:
		return s.quantify(value == (op == logic.KindForall), n.rule.name, s.where(n.kids[0], value, on))
	case logic.KindLet:
		s.scope = n
		defer func() { s.scope = n.block.outer }()
		return s.where(n.kids[len(n.kids)-1], value, on)
	}
	return s.whereAtom(n, value, on)
}

func (r *rule) isAtom() bool { return r.op >= opVariable || r.op == logic.KindEqual }

// junction returns where both operands have their values, or where either has.
// It starts on the right, where a hole is likelier to decide it.
func (s *sliced) junction(n *node, both, left, right bool, on side) plane {
	b := s.where(n.kids[1], right, on)
	if both && b.is(nowhere) || !both && b.is(everywhere) {
		return b
	}
	return s.combine(both, s.where(n.kids[0], left, on), b)
}

func (s *sliced) combine(both bool, a, b plane) plane {
	kind, neutral, decisive := stepOr, nowhere, everywhere
	if both {
		kind, neutral, decisive = stepAnd, everywhere, nowhere
	}
	switch {
	case a.is(decisive), b.is(neutral):
		return a
	case b.is(decisive), a.is(neutral):
		return b
	}
	to := s.allocate(a.variables | b.variables)
	shape := s.group.shape(to.variables)
	to.varies = a.varies || b.varies
	return s.emit(to, step{kind: kind, a: a.cells, b: b.cells, ai: shape.places(a.variables), bi: shape.places(b.variables)})
}

func (s *sliced) quantify(all bool, v int, a plane) plane {
	if a.variables&bit(v) == 0 {
		return a
	}
	to, kind := s.allocate(a.variables&^bit(v)), stepAny
	if to.varies = a.varies; all {
		kind = stepAll
	}
	return s.emit(to, step{
		kind: kind, a: a.cells, ai: s.group.shape(to.variables).places(a.variables),
		domain: s.group.domains[s.variables[v].sort], stride: s.group.shape(a.variables &^ (bit(v+1) - 1)).size,
	})
}

// emit runs a step, and keeps it if an iteration must run it again.
func (s *sliced) emit(to plane, st step) plane {
	st.to = to.cells
	if s.job.Spend(100 + st.run()); to.varies {
		s.loop = append(s.loop, st)
	}
	return to
}

// run returns its work.
func (st *step) run() int {
	to, a, b := st.to, st.a, st.b
	switch st.kind {
	case stepAnd:
		ai, bi := st.ai[:len(to)], st.bi[:len(to)]
		for i := range to {
			to[i] = a[ai[i]] & b[bi[i]]
		}
	case stepOr:
		ai, bi := st.ai[:len(to)], st.bi[:len(to)]
		for i := range to {
			to[i] = a[ai[i]] | b[bi[i]]
		}
	case stepAny, stepAll:
		flip := flipFor(st.kind == stepAll)
		for i := range to {
			at, some := int(st.ai[i]), uint64(0)
			for _, present := range st.domain {
				some |= (a[at] ^ flip) & present
				at += st.stride
			}
			to[i] = some ^ flip
		}
		return len(a)
	default:
		flip := flipFor(st.kind == stepReadNot)
		clear(to)
		for _, l := range st.links {
			to[l.to] |= (a[l.from] ^ flip) & l.lanes
		}
		return len(st.links)
	}
	return len(to)
}

func flipFor(negated bool) uint64 {
	if negated {
		return ^uint64(0)
	}
	return 0
}
