package twoway

import (
	"github.com/folk-synth/folk/internal/alternation"
	"github.com/folk-synth/folk/internal/treeauto"
	"github.com/folk-synth/folk/nta"
)

// NTA returns a lazy, deterministic, one-way automaton for the same trees.
//
// Its state at a subtree is a summary of the game inside it. A play comes in at
// the subtree's root and either ends inside or leaves it upwards, in some exit
// state. For each state in which a play can come in, the summary tells which
// sets of won exits let the protagonist win. That is all that the rest of the
// tree can observe. Unlike [Automaton.StrategyNTA] it guesses nothing, so all
// trees that behave alike share one state; the worst case is doubly exponential.
//
// In an [nta.Product] with a grammar, a summary covers only the states that can
// arrive at its nonterminal, which makes many more trees alike.
func (a *Automaton) NTA() *nta.Automaton {
	return (*nta.Automaton)(a.core().Convert(func(p *alternation.Plan, m *treeauto.Meter) treeauto.Machine {
		return newSummarizer(p, m)
	}))
}

// The values of a summarizer are summaries: a function of the exits for each
// entry of their control.
type summarizer struct {
	plan      *alternation.Plan
	meter     *treeauto.Meter
	functions *functions
	summaries treeauto.Vectors

	// The step being taken.
	rule     int
	children []int32
	unknowns []unknown // by place among the rule's visits
	summary  []function

	// The round being run. Rounds are counted over all steps.
	round, depth    int
	looped, changed bool
	returns         []memo // by function
}

func newSummarizer(p *alternation.Plan, m *treeauto.Meter) *summarizer {
	return &summarizer{plan: p, meter: m, functions: newFunctions(m)}
}

// maxDepth keeps a long chain of states at one node from exhausting the stack.
const maxDepth = 1 << 17

// An unknown approximates from below when the protagonist wins from a state at
// the node being summarized.
type unknown struct {
	memo
	open bool // it is being computed
}

type memo struct {
	round int
	value function
}

func (s *summarizer) Step(rule int, children, out []int32) []int32 {
	return append(out, s.summaries.Number(s.solve(rule, children), s.meter))
}

// solve returns the summary of a node, which lasts until the next call. Each
// state wins as its transition says, where a move up is an exit and a move down
// is the child's summary, whose exits lead back to this node. Endless plays are
// lost, so the solution is the least one: rounds raise the unknowns from never
// until none changes. A round that meets no loop is exact at once.
func (s *summarizer) solve(rule int, children []int32) []function {
	s.rule, s.children = rule, children
	s.unknowns = append(s.unknowns[:0], make([]unknown, len(s.plan.Formulas[rule]))...)
	for again := true; again; again = s.looped && s.changed && s.meter.Err() == nil {
		s.round++
		s.looped, s.changed, s.summary = false, false, s.summary[:0]
		for _, state := range s.plan.Entries[s.plan.Rules[rule].Target].States {
			s.summary = append(s.summary, s.wins(state))
		}
	}
	return s.summary
}

func (s *summarizer) wins(state int32) function {
	place := s.plan.Visits[s.rule].Place(state)
	u := &s.unknowns[place]
	if u.open {
		s.looped = true
	} else if u.round != s.round && s.meter.Work(1) {
		if s.depth++; s.depth > maxDepth {
			s.meter.Fail(treeauto.ErrMemoryLimit)
		}
		u.round, u.open = s.round, true
		raised := s.functions.or(u.value, s.formula(s.plan.Formulas[s.rule][place]))
		s.changed = s.changed || raised != u.value
		u.value, u.open = raised, false
		s.depth--
	}
	return u.value
}

func (s *summarizer) formula(n *alternation.Node) function {
	switch {
	case !n.IsMove():
		return s.atLeast(int(n.Need), n.Parts)
	case n.Direction == Up:
		return s.functions.variable(n.State)
	case n.Direction == Stay:
		return s.wins(n.State)
	}
	child := n.Direction - 1
	return s.returning(s.entry(s.plan.Rules[s.rule].Children[child], s.children[child], n.State))
}

func (s *summarizer) atLeast(need int, parts []alternation.Node) function {
	if 1 < need && need < len(parts) {
		return s.count(need, parts)
	}
	op, result, decided := int32(opOr), never, always
	if need == len(parts) {
		op, result, decided = opAnd, always, never
	}
	for i := 0; i < len(parts) && result != decided && s.meter.Work(1); i++ {
		result = s.functions.apply(op, result, s.formula(&parts[i]))
	}
	return result
}

// count is atLeast for the thresholds of counting quantifiers, which are neither
// conjunctions nor disjunctions.
func (s *summarizer) count(need int, parts []alternation.Node) function {
	reached := make([]function, need+1) // by n: when n of the parts so far hold
	reached[0] = always
	for i := 0; i < len(parts) && reached[need] != always && s.meter.Work(need); i++ {
		part := s.formula(&parts[i])
		for n := need; n > 0; n-- {
			reached[n] = s.functions.or(reached[n], s.functions.and(reached[n-1], part))
		}
	}
	return reached[need]
}

// returning replaces each exit in a child's function by what wins from there.
func (s *summarizer) returning(f function) function {
	if f == never || f == always {
		return f
	}
	if short := int(f) + 1 - len(s.returns); short > 0 {
		s.returns = append(s.returns, make([]memo, short)...)
		s.meter.Grow(24 * short)
	}
	if s.returns[f].round != s.round {
		d := s.functions.decisions.Keys[f]
		value := s.returning(d.without)
		if exit := s.wins(d.state); exit != never {
			value = s.functions.or(value, s.functions.and(exit, s.returning(d.with)))
		}
		s.returns[f] = memo{s.round, value}
	}
	return s.returns[f].value
}

func (s *summarizer) entry(control, summary, state int32) function {
	return s.summaries.All[summary][s.plan.Entries[control].Place(state)]
}

// Final counts every exit from the root as lost. A monotone function that holds
// even then is always.
func (s *summarizer) Final(control, summary int32) bool {
	return s.plan.Start.Holds(func(state, _ int32) bool { return s.entry(control, summary, state) == always })
}

// Covers compares entry by entry. That is enough because the equations of the
// nodes above, and so their least solutions, are monotone in a child's summary.
func (s *summarizer) Covers(_, a, b int32) bool {
	for i, f := range s.summaries.All[b] {
		if !s.functions.implies(f, s.summaries.All[a][i]) {
			return false
		}
	}
	return true
}
