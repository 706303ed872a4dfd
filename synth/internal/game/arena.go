package game

import (
	"slices"

	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/scope"
)

// Limits on the arena. Beyond the first it is not built, and an atom rule with
// more instances than the second is played through the values of its terms. The first
// keeps it to 20 MB; the second bounds the bit sets that a rule takes on each example.
const (
	maxArena     = 100_000
	maxInstances = 4096
)

// An arena is the scoped grammar written out, with all its symmetric trees, and
// without the parts that derive none.
//
// It forgets which definitions are in scope: a call may reach any body that the
// grammar has for its name. That only adds trees.
type arena struct {
	*language
	states []*state // the first is the start
	scopes []*frame
	size   int

	stateOf   map[[2]int]*state
	scoped    *scope.Grammar
	scopeOf   map[scope.Scope]*frame
	instances map[*move][]*instance
	counts    []int // by nonterminal: the counts of its moves if they are low, else huge
	lets      []*move
}

// A frame is a scope, which binds some names, with the states that are in it.
type frame struct {
	scope.Scope
	number    int
	variables []int // by name; -1 if it is unbound
	formulas  []*state
	terms     []*transition
	termMoves []*move // those of terms
}

// A state stands for the trees of a nonterminal that are well formed in a scope.
type state struct {
	number, nonterminal int
	scope               *frame
	instances           []*instance
	steps               []*transition
	productive          bool
}

// A transition is a move in a state.
type transition struct {
	*move
	operands []*state
	bodies   []body // of a call
}

type body struct {
	*state
	params []int
}

// An instance is an atom or a term, written out.
type instance struct {
	*move
	operands []*instance
}

func (i *instance) expr() *logic.Expr {
	var operands []*logic.Expr
	for _, operand := range i.operands {
		operands = append(operands, operand.expr())
	}
	return i.Op.With(operands...)
}

// value uses the spare capacity of stack for the arguments.
func (i *instance) value(p position, stack []int) int {
	if i.variable >= 0 {
		return p.elements[i.variable]
	}
	args := stack[len(stack):]
	for _, operand := range i.operands {
		value := operand.value(p, args)
		if value < 0 {
			return -1
		}
		args = append(args, value)
	}
	return p.apply(i.move, args)
}

// newArena returns nil if the arena is too large.
func newArena(b *budget, l *language, scoped *scope.Grammar) *arena {
	a := &arena{language: l, scoped: scoped, stateOf: map[[2]int]*state{}, scopeOf: map[scope.Scope]*frame{}, instances: map[*move][]*instance{}}
	a.countTerms(b)
	for _, moves := range l.moves {
		for _, m := range moves {
			if m.kind == logic.KindLet {
				a.lets = append(a.lets, m)
			}
		}
	}
	a.state(0, a.frame(scope.Scope{Bound: scoped.Root.Pinned})) // the game moves the answer variables too
	for i := 0; i < len(a.states); i++ {
		s := a.states[i]
		for m := range scoped.Moves(s.nonterminal, s.scope.Scope) {
			before := a.size
			a.expand(s, l.moveOf[m.Rule], m.Below)
			b.Spend(300 * (a.size - before))
			if a.size > maxArena {
				return nil
			}
		}
	}
	if !b.take(200 * a.size) {
		return nil
	}
	a.trim(b)
	return a
}

func (a *arena) countTerms(meter sched.Meter) {
	a.counts = slices.Repeat([]int{huge}, len(a.moves))
	for changed := true; changed; {
		changed = false
		for n, moves := range slices.Backward(a.moves) {
			meter.Spend(20 * len(moves))
			count := 0
			for _, m := range moves {
				count = min(huge, count+a.count(m))
			}
			if a.Nonterminals[n].Sort != "" && count <= maxInstances && a.counts[n] == huge {
				a.counts[n], changed = count, true
			}
		}
	}
}

// count bounds both the number and the size of the instances of a move.
func (a *arena) count(m *move) int {
	if !m.atomic() && (m.kind != logic.KindApply || m.variable < 0) {
		return huge
	}
	count := 1
	for _, child := range m.Children {
		count = times(count, 1+a.counts[child])
	}
	return count
}

func (a *arena) instancesOf(m *move) []*instance {
	if known, ok := a.instances[m]; ok {
		return known
	}
	all := []*instance{{move: m}}
	for _, child := range m.Children {
		var longer []*instance
		for _, term := range a.moves[child] {
			for _, operand := range a.instancesOf(term) {
				for _, prefix := range all {
					longer = append(longer, &instance{m, append(slices.Clip(prefix.operands), operand)})
				}
			}
		}
		all = longer
	}
	a.instances[m] = all
	return all
}

func (a *arena) inScope(i *instance, s *frame) bool {
	if i.variable >= 0 {
		return s.variables[a.nameOf[i.variable]] == i.variable
	}
	return !slices.ContainsFunc(i.operands, func(operand *instance) bool { return !a.inScope(operand, s) })
}

func (a *arena) frame(s scope.Scope) *frame {
	if a.scopeOf[s] == nil {
		f := &frame{Scope: s, number: len(a.scopes), variables: slices.Repeat([]int{-1}, len(a.names))}
		for v := range s.Bound.All() {
			number := a.number(a.scoped.Decls[v])
			f.variables[a.nameOf[number]] = number
		}
		a.scopeOf[s], a.scopes, a.size = f, append(a.scopes, f), a.size+len(a.names)
	}
	return a.scopeOf[s]
}

func (a *arena) state(nonterminal int, s *frame) *state {
	key := [2]int{nonterminal, s.number}
	if a.stateOf[key] == nil {
		a.stateOf[key] = &state{number: len(a.states), nonterminal: nonterminal, scope: s}
		a.states = append(a.states, a.stateOf[key])
	}
	return a.stateOf[key]
}

func (a *arena) body(let *move, i int) body {
	var params []int
	for _, p := range let.Op.Definitions()[i].Params {
		params = append(params, a.number(p))
	}
	return body{a.state(let.Children[i], a.frame(a.scoped.Body(let.Op.Definitions()[i]))), params}
}

func (a *arena) expand(s *state, m *move, below scope.Scope) {
	a.size++
	next := &transition{move: m}
	switch {
	case m.Op.Sort() == "" && a.count(m) <= maxInstances:
		for _, i := range a.instancesOf(m) {
			a.size++
			if a.inScope(i, s.scope) {
				s.instances = append(s.instances, i)
			}
		}
		return
	case m.calls():
		for _, let := range a.lets {
			for i, d := range let.Op.Definitions() {
				a.size++
				if d.Name.Equal(m.Op.Decl()) {
					next.bodies = append(next.bodies, a.body(let, i))
				}
			}
		}
		if next.bodies == nil {
			return
		}
	}
	for i, child := range m.Children {
		if m.kind == logic.KindLet && i < len(m.Children)-1 {
			next.operands = append(next.operands, a.body(m, i).state)
		} else {
			next.operands = append(next.operands, a.state(child, a.frame(below)))
		}
	}
	s.steps = append(s.steps, next)
}

// trim removes the steps that derive nothing, and files the rest by scope.
func (a *arena) trim(meter sched.Meter) {
	unproductive := func(s *transition) bool {
		return slices.ContainsFunc(s.operands, func(operand *state) bool { return !operand.productive })
	}
	for changed := true; changed; {
		changed = false
		for _, s := range slices.Backward(a.states) {
			meter.Spend(10 + 10*len(s.steps))
			if !s.productive && (s.instances != nil || slices.ContainsFunc(s.steps, func(s *transition) bool { return !unproductive(s) })) {
				s.productive, changed = true, true
			}
		}
	}
	for _, s := range slices.Backward(a.states) {
		s.steps = slices.DeleteFunc(s.steps, unproductive)
		if a.Nonterminals[s.nonterminal].Sort == "" {
			s.scope.formulas = append(s.scope.formulas, s)
			continue
		}
		for _, step := range s.steps {
			s.scope.terms, s.scope.termMoves = append(s.scope.terms, step), append(s.scope.termMoves, step.move)
		}
	}
}

// A way is how a connective or a let can have opposite values at two positions:
// one operand has opposite values too, and the other does not get in the way.
type way struct {
	operand int
	want    int    // the operand's value at the left position
	needs   [2]int // the other operand's value at each position; -1 for any
}

// ways lists all for the value want at the left position. Under the strong
// Kleene tables, operands that are undefined add none.
func (s *transition) ways(want int) []way {
	either := [2]int{-1, -1}
	switch s.kind {
	case logic.KindNot:
		return []way{{0, 1 - want, either}}
	case logic.KindLet:
		return []way{{len(s.operands) - 1, want, either}}
	case logic.KindIff:
		same, other := [2]int{want, want}, [2]int{1 - want, 1 - want}
		return []way{{0, 1, same}, {1, 1, same}, {0, 0, other}, {1, 0, other}}
	case logic.KindAnd, logic.KindOr, logic.KindImplies:
		neutral, flip := s.junction()
		ways := []way{{0, want ^ flip, either}, {1, want, either}}
		// On the side where the whole has the neutral value, both operands have it.
		ways[0].needs[want^neutral], ways[1].needs[want^neutral] = neutral, neutral^flip
		return ways
	}
	return nil
}

// junction returns the value of an and, or, ->, forall or exists that needs all
// its operands, and 1 if the first operand is negated.
func (m *move) junction() (neutral, flip int) {
	switch m.kind {
	case logic.KindAnd, logic.KindForall:
		return 1, 0
	case logic.KindImplies:
		return 0, 1
	}
	return 0, 0
}
