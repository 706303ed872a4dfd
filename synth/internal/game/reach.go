package game

import (
	"slices"

	"github.com/folk-synth/folk/internal/container"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/task"
)

// A layout numbers the positions of one scope on one board.
type layout struct {
	*frame
	radix, stride []int // by name; an unbound name has radix 1
	size          int
}

func (a *arena) layouts(b *board) []layout {
	layouts := make([]layout, len(a.scopes))
	for i, s := range a.scopes {
		l := layout{s, make([]int, len(s.variables)), make([]int, len(s.variables)), 1}
		for name, v := range s.variables {
			l.radix[name] = 1
			if v >= 0 {
				l.radix[name] = b.sizes[v]
			}
			l.stride[name], l.size = l.size, times(l.size, l.radix[name])
		}
		layouts[i] = l
	}
	return layouts
}

func (l *layout) place(index int, p position) position {
	for v := range p.elements {
		p.elements[v] = -1
	}
	for name, v := range l.variables {
		if v >= 0 {
			p.elements[v], index = index%l.radix[name], index/l.radix[name]
		}
	}
	return p
}

// A line is the positions that differ only in one name. Scopes that agree on the
// other names number their lines alike.
func (l *layout) line(name, index int) int {
	return index/(l.stride[name]*l.radix[name])*l.stride[name] + index%l.stride[name]
}

// first returns the first position of a line. The others follow at the name's stride.
func (l *layout) first(name, line int) int {
	return line/l.stride[name]*l.stride[name]*l.radix[name] + line%l.stride[name]
}

// A reach is the game on one board. It finds, for each state and position, a
// superset of the values that the state's trees take there.
//
// It is the least solution of the semantic equations, read over sets. It errs
// only on the large side, by letting one operand be a different tree for each
// element under a quantifier. Definitions are covered because on a finite
// structure each equals a finite unfolding, which ends in false for a relation
// and in undefined for a function.
type reach struct {
	*board
	arena   *arena
	layouts []layout
	can     [][2]container.Bits   // by state and truth value
	truths  [][][2]container.Bits // by state, instance and truth value
	values  [][][]int             // by state of terms and position
}

// reach returns nil if the example is beyond the tier or the memory.
func (m *prover) reach(example int) *reach {
	if m.playable() == nil || m.reaches[example] != nil {
		return m.reaches[example]
	}
	m.Spend(200*len(m.arena.scopes) + 20*len(m.arena.states))
	s := &reach{board: m.board(example), arena: m.arena, layouts: m.arena.layouts(m.board(example))}
	largest, bytes := 0, 0
	for _, st := range s.arena.states {
		size := s.layouts[st.scope.number].size
		need := times(64+size/4, 1+len(st.instances))
		if sort := s.arena.Nonterminals[st.nonterminal].Sort; sort != "" {
			need = times(size, 24+8*s.Size(sort))
		}
		largest, bytes = max(largest, size), min(huge, bytes+need)
	}
	if !m.within(largest) || largest == huge || !m.take(bytes) {
		return nil
	}
	s.solve(m)
	m.reaches[example] = s
	return s
}

func (s *reach) solve(meter sched.Meter) {
	states := s.arena.states
	s.can, s.truths, s.values = make([][2]container.Bits, len(states)), make([][][2]container.Bits, len(states)), make([][][]int, len(states))
	for _, st := range states {
		s.start(meter, st)
	}
	c, p := newClosure(meter, s.arena.language), s.empty()
	for changed := true; changed; {
		changed = false
		for _, l := range slices.Backward(s.layouts) {
			for index := range l.size {
				changed = s.improve(c, &l, index, p) || changed
			}
		}
	}
}

// start evaluates the instances of a state.
func (s *reach) start(meter sched.Meter, st *state) {
	l := &s.layouts[st.scope.number]
	if s.arena.Nonterminals[st.nonterminal].Sort != "" {
		s.values[st.number] = make([][]int, l.size)
		return
	}
	can, truths := [2]container.Bits{container.NewBits(l.size), container.NewBits(l.size)}, make([][2]container.Bits, len(st.instances))
	for i := range truths {
		truths[i] = [2]container.Bits{container.NewBits(l.size), container.NewBits(l.size)}
	}
	meter.Spend(200 + 100*len(truths))
	p, stack := s.empty(), make([]int, 0, 32)
	for index := 0; index < l.size && len(truths) > 0; index++ {
		meter.Spend(20 + 35*len(truths))
		l.place(index, p)
		for i, instance := range st.instances {
			if value := instance.value(p, stack); value >= 0 {
				truths[i][value].Add(index)
				can[value].Add(index)
			}
		}
	}
	s.can[st.number], s.truths[st.number] = can, truths
}

// improve applies every step of a scope at one position.
func (s *reach) improve(c *closure, l *layout, index int, p position) (changed bool) {
	if len(l.terms) > 0 {
		l.place(index, p)
		c.run(l.termMoves, p, p, func(i int) { s.indirect(c, l.terms[i], index) })
		for _, step := range l.terms {
			known := &s.values[s.arena.stateOf[[2]int{step.Left, l.number}].number][index]
			c.meter.Spend(30)
			if len(c.items[step.Left]) > len(*known) {
				*known, changed = make([]int, len(c.items[step.Left])), true
				for i, it := range c.items[step.Left] {
					(*known)[i] = it.values[0]
				}
			}
		}
	}
	c.meter.Spend(10 + 8*len(l.formulas))
	for _, st := range l.formulas {
		for want, can := range s.can[st.number] {
			if !can.Has(index) && slices.ContainsFunc(st.steps, func(step *transition) bool { return s.attains(c, l, step, index, want) }) {
				can.Add(index)
				changed = true
			}
		}
	}
	return changed
}

func (s *reach) may(st *state, index, want int) bool { return s.can[st.number][want].Has(index) }

// entry returns the position at which a body is evaluated for some arguments.
func (s *reach) entry(b body, args []int) int {
	index := 0
	for i, v := range b.params {
		index += args[i] * s.layouts[b.scope.number].stride[s.arena.nameOf[v]]
	}
	return index
}

func (s *reach) indirect(c *closure, step *transition, index int) {
	switch step.kind {
	case logic.KindLet:
		c.pass(step.move, len(step.operands)-1)
	case logic.KindIte:
		for condition := range 2 {
			if s.may(step.operands[0], index, condition) {
				c.pass(step.move, 2-condition)
			}
		}
	default:
		for _, value := range s.results(c, step, 0) {
			c.add(step.move, value, value, nil)
		}
	}
}

// results lists what a call of a function can return on one side of a closure.
func (s *reach) results(c *closure, call *transition, side int) []int {
	var results []int
	seen := container.NewBits(s.Size(call.Op.Sort()))
	for t := range c.tuples(call.move, -1) {
		for _, b := range call.bodies {
			values := s.values[b.number][s.entry(b, t.values[side])]
			c.meter.Spend(10 + 2*len(values))
			for _, value := range values {
				if !seen.Has(value) {
					seen.Add(value)
					results = append(results, value)
				}
			}
		}
	}
	return results
}

// attains reports whether a step can have a truth value at a position.
func (s *reach) attains(c *closure, l *layout, step *transition, index, want int) bool {
	c.meter.Spend(15)
	neutral, flip := step.junction()
	operand := func(i, want int) bool { return s.may(step.operands[i], index, want) }
	switch step.kind {
	case logic.KindNot:
		return operand(0, 1-want)
	case logic.KindLet:
		return operand(len(step.operands)-1, want)
	case logic.KindIff:
		return operand(0, 1) && operand(1, want) || operand(0, 0) && operand(1, 1-want)
	case logic.KindAnd, logic.KindOr, logic.KindImplies:
		if want == neutral {
			return operand(0, want^flip) && operand(1, want)
		}
		return operand(0, want^flip) || operand(1, want)
	case logic.KindForall, logic.KindExists:
		name, inner := s.arena.nameOf[step.variable], &s.layouts[step.operands[0].scope.number]
		first, all := inner.first(name, l.line(name, index)), want == neutral
		c.meter.Spend(20 + 2*inner.radix[name])
		for element := range inner.radix[name] {
			if s.may(step.operands[0], first+element*inner.stride[name], want) != all {
				return !all
			}
		}
		return all
	}
	for t := range c.tuples(step.move, -1) {
		if step.calls() && want == 0 || !step.calls() && s.apply(step.move, t.values[0]) == want ||
			slices.ContainsFunc(step.bodies, func(b body) bool { return s.may(b.state, s.entry(b, t.values[0]), 1) }) {
			return true
		}
	}
	return false
}

// root returns the position of the start state for a tuple of answers.
func (s *reach) root(tuple []int) int {
	index := 0
	for name, element := range tuple {
		index += element * s.layouts[0].stride[name]
	}
	return index
}

// byReach looks for a demand that no tree meets, and for a grammar without trees.
func (m *prover) byReach() Outcome {
	a := m.playable()
	if a == nil {
		return Outcome{}
	}
	if !a.states[0].productive {
		return Outcome{Refutation: m.noTrees()}
	}
	var s *reach
	for i := range m.points {
		p := &m.points[i]
		if i == 0 || p.example != m.points[i-1].example {
			s = m.reach(p.example)
		}
		m.Spend(20)
		switch {
		case s == nil:
		case m.Kind == task.Term:
			if p.positive && !slices.Contains(s.values[0][0], p.tuple[0]) {
				return Outcome{Refutation: m.outOfReach(p)}
			}
		case p.positive && !s.can[0][1].Has(s.root(p.tuple)), p.negative && !s.can[0][0].Has(s.root(p.tuple)):
			return Outcome{Refutation: m.outOfReach(p)}
		}
	}
	return Outcome{}
}

// playable returns the arena, or nil if it is too large.
func (m *prover) playable() *arena {
	if !m.arenaTried {
		m.arena, m.arenaTried = newArena(m.budget, m.lang, m.Exhaustive()), true
	}
	return m.arena
}
