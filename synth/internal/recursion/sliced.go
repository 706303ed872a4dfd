package recursion

import (
	"cmp"
	"slices"

	"github.com/folk-synth/folk/internal/container"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/sched"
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
	meter       *sched.Account
	points      *pointwise
	groups      []*group
	group       *group
	atoms       map[string]*atom
	held        int64 // the bytes in atoms
	key, code   []byte
	firstOrder  uint64 // the set of those variables
	samples     map[[3]uint64][]uint64
	innermost   *node
	seed        uint64 // as in [calls]
	restriction restriction
	arena       []uint64
	loop        []instruction // the instructions that the iterations in progress repeat
}

// newSliced returns nil unless the grammar defines only relations, has plain
// terms and no second-order quantifier, and its planes are small.
func newSliced(meter *sched.Account, p *problem) *sliced {
	if p.Kind == task.Term || len(p.variables) > 63 || len(p.examples) == 0 || !p.relational(p.slots[0], map[*slot]bool{}) {
		return nil
	}
	var firstOrder []int
	for v, variable := range p.variables {
		if variable.decl.Role() == logic.Variable {
			firstOrder = append(firstOrder, v)
		}
	}
	order := container.Indices[int](len(p.examples))
	cells := func(example int) int { return product(firstOrder, p.examples[example].ranges) }
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(cells(a), cells(b)) })
	// The small examples come first and apart, as they refute most candidates cheaply.
	// That pays for an extra group if they are several, and several times smaller.
	const fewestSmall, timesSmaller = 4, 3
	small := slices.IndexFunc(order, func(e int) bool { return timesSmaller*cells(e) > cells(order[len(order)-1]) })
	if small < fewestSmall {
		small = 0
	}
	s := &sliced{
		problem: p, meter: meter, points: newPointwise(meter, p), firstOrder: setOf(firstOrder),
		atoms: map[string]*atom{}, samples: map[[3]uint64][]uint64{},
	}
	for _, examples := range [][]int{order[:small], order[small:]} {
		for chunk := range slices.Chunk(examples, 64) {
			g := newGroup(meter, p, len(s.groups), chunk)
			s.groups = append(s.groups, g)
			if !g.fits(p) {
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
func (s *sliced) begin(g *group) { s.group, s.innermost, s.arena = g, nil, s.arena[:0] }

func (s *sliced) allocate(variables uint64) plane {
	size := s.group.shape(variables).size
	if len(s.arena)+size > cap(s.arena) {
		s.meter.Reserve(8 * int64(cap(s.arena)+size))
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
	case logic.KindAtLeast:
		return s.count(n.rule, value, s.where(n.kids[0], value, on))
	case logic.KindLet:
		s.innermost = n
		defer func() { s.innermost = n.block.outer }()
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
	kind, neutral, decisive := orOp, nowhere, everywhere
	if both {
		kind, neutral, decisive = andOp, everywhere, nowhere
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
	return s.emit(to, instruction{kind: kind, a: a.cells, b: b.cells, ai: shape.places(a.variables), bi: shape.places(b.variables)})
}

func (s *sliced) quantify(all bool, v int, a plane) plane {
	if a.variables&bit(v) == 0 {
		return a
	}
	if all {
		return s.reduce(instruction{kind: allOp}, v, a)
	}
	return s.reduce(instruction{kind: anyOp}, v, a)
}

// count returns where a counting quantifier has a value, given where its body has
// that value. It is false where too few elements fail to make the body false.
func (s *sliced) count(r *rule, value bool, body plane) plane {
	in := instruction{kind: fewerOp, least: min(r.source.Op.Threshold(), s.group.ranges[r.name]+1)}
	if value {
		in.kind = atLeastOp
	}
	in.b = make([]uint64, in.least+1)
	return s.reduce(in, r.name, body)
}

// reduce runs an instruction over the elements of a variable.
func (s *sliced) reduce(in instruction, v int, a plane) plane {
	to := s.allocate(a.variables &^ bit(v))
	to.varies = a.varies
	in.a, in.ai, in.domain = a.cells, s.group.shape(to.variables).places(a.variables), s.group.domains[s.variables[v].sort]
	if a.variables&bit(v) != 0 {
		in.stride = s.group.shape(a.variables &^ (bit(v+1) - 1)).size
	}
	return s.emit(to, in)
}

// emit runs an instruction, and keeps it if an iteration must run it again.
func (s *sliced) emit(to plane, in instruction) plane {
	in.to = to.cells
	s.meter.Spend(100 + in.run())
	if to.varies {
		s.loop = append(s.loop, in)
	}
	return to
}
