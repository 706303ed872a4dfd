// Package mine finds patterns that fit labelled structures: conjunctions of
// literals under existential quantifiers, and their negations, which are
// universal clauses. A conjunct may itself be a negated pattern, as in
//
//	exists x. exists y. E(x, y) and not exists z. E(x, z) and E(z, y)
//
// Most invariants and queries have this shape, and annealing is slow to reach
// it: a pattern that lacks a few literals may classify no better than chance. But
// it is among the few that hold on all examples of one class, or nearly all if
// labels may be wrong. So a miner adds one conjunct at a time, as FOIL does. It
// keeps only the assignments that satisfy a pattern and joins them with the facts,
// so wide relations and many variables cost little. It proves nothing.
package mine

import (
	"math"
	"slices"

	"github.com/folk-synth/folk/internal/rtg"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth/internal/sched"
)

// A Label asks for a truth value on a structure, with values for the answer variables.
type Label struct {
	Structure *structure.Structure
	Tuple     []int
	Want      bool
}

// A Problem is what a miner works on.
type Problem struct {
	Grammar *rtg.Grammar
	Free    []*logic.Decl
	Labels  []Label
	// Weights has what a wrong label adds to the loss, if it wants false and if it
	// wants true. The unit should be about what a few nodes are worth.
	Weights [2]float64
}

// A Candidate is a formula over the symbols of the grammar, which may not have it.
// Variables of different sorts may share a name without hiding each other.
type Candidate struct {
	// Size leaves out negations, most of which a grammar with -> can spare.
	Size int
	// Loss is exact unless a function is partial.
	Loss    float64
	pattern *pattern
	negated bool
}

// Formula builds the formula.
func (c Candidate) Formula() *logic.Expr {
	if c.negated {
		return logic.Not(c.pattern.formula())
	}
	return c.pattern.formula()
}

// A Miner searches for patterns, or for negated ones.
type Miner struct {
	*vocabulary
	labels        []Label
	free          []*logic.Decl
	negated       bool
	meter         *sched.Account
	variableTerms [][]*term
	allowance     func(size int) float64

	main       *search
	pool       *Pool        // to restore in the first step
	remembered [][]*pattern // for the next pool, by queue

	// exceptionable has the expanded patterns, by their variables, that wait for an
	// inner search. It is nil if the grammar has no exceptions.
	exceptionable *agenda
	widened       []*pattern // these go first
	innerRuns     int
	innerWork     int64

	// The scratch of a scan.
	terms        [][]column
	arena        []element
	pairs        pairs
	scratchBytes int64
}

const (
	// longestOuter is the most conjuncts: some 60 nodes, which few samples determine.
	longestOuter = 12
	// Inner searches wait for the first patterns, and then take a share of the work.
	firstExpansions = 10
	innerShare      = 0.5
)

// New returns a miner of patterns, or of their negations. A pool must come from a
// miner of the same kind, grammar and answer variables.
func New(p Problem, negated bool, pool Pool, meter *sched.Account) *Miner {
	m := &Miner{vocabulary: newVocabulary(p.Grammar, p.Free, negated), labels: p.Labels, free: p.Free, negated: negated, meter: meter, pool: &pool}
	m.interpret()
	m.terms, m.variableTerms = make([][]column, len(m.sorts)), make([][]*term, len(m.sorts))
	for sort, decls := range m.variables {
		for _, d := range decls {
			m.variableTerms[sort] = append(m.variableTerms[sort], &term{decl: d, size: 1})
		}
	}
	m.main = &search{Miner: m, quantifier: logic.KindExists, width: m.width, weights: p.Weights}
	if negated {
		m.main.weights = [2]float64{p.Weights[1], p.Weights[0]}
	}
	longest := 1
	if m.operators.Has(logic.KindAnd) {
		longest = longestOuter
	}
	m.main.begin(m.labelWitnesses(), longest)
	m.remembered = make([][]*pattern, (longest+1)*(m.width+1))
	if m.operators.Has(logic.KindOr) {
		m.exceptionable = newAgenda(exceptionRows, m.width+1)
	}
	return m
}

// labelWitnesses returns the witnesses of the empty conjunction.
func (m *Miner) labelWitnesses() *witnesses {
	w := &witnesses{owners: slices.Repeat([]int32{1}, len(m.labels))}
	for _, d := range m.free {
		w.variables = append(w.variables, column{term: &term{decl: d, size: 1}})
	}
	for i, label := range m.labels {
		w.rows = append(w.rows, row{int32(i), int32(i)})
		for j, e := range label.Tuple {
			w.variables[j].values = append(w.variables[j].values, element(e))
		}
	}
	return w
}

// Step expands one pattern and returns what came of it. It reports false when
// there is none left. Allowance gives the greatest loss with which a formula of a
// size is of use, or a negative number. What it rules out does not come back.
func (m *Miner) Step(allowance func(size int) float64) (found []Candidate, more bool) {
	m.allowance = allowance
	children, more := m.step()
	scratch := int64(2*cap(m.arena) + 8*cap(m.pairs.free) + 10*cap(m.pairs.rowOf))
	m.meter.Reserve(scratch - m.scratchBytes)
	m.scratchBytes = scratch
	for _, p := range children {
		m.main.add(p)
		if p.wrong == 0 || p.step == except {
			m.remember(p) // it may never be expanded, and is the hardest to find again
		}
		loss := m.main.weights[0]*float64(p.wrong) + m.main.weights[1]*float64(p.missed)
		found = append(found, Candidate{p.size, loss, p, m.negated})
	}
	return found, more
}

func (m *Miner) step() (children []*pattern, more bool) {
	if m.pool != nil {
		children, m.pool = m.restore(*m.pool), nil
		return children, true
	}
	if m.main.expansions > firstExpansions && float64(m.innerWork) < innerShare*float64(m.meter.Work) {
		if p := m.nextExceptionable(); p != nil {
			return m.exceptions(p), true
		}
	}
	if p, children := m.main.expand(); p != nil {
		m.expanded(p)
		return children, true
	}
	if p := m.nextExceptionable(); p != nil {
		return m.exceptions(p), true
	}
	return nil, false
}

// affordable returns how many labels an outer pattern of a size may miss.
func (m *Miner) affordable(size int) int {
	return int(math.Floor(min(m.allowance(size)/m.main.weights[1]+1e-9, float64(len(m.labels)))))
}

// expanded finds further uses for a pattern.
func (m *Miner) expanded(p *pattern) {
	m.remember(p)
	if m.exceptionable != nil {
		m.queueForExceptions(p)
	}
	// Only a pattern that has used up its variables needs new ones.
	if p.bound > 0 && p.bound >= m.width-1 && p.wrong < len(m.labels)-m.main.wanted {
		closed := &pattern{parent: p, step: closure, size: p.size, conjuncts: p.conjuncts, idle: p.idle + 1}
		closed.counts = counts{p.missed, p.wrong, [2]int{p.wrong, m.main.wanted - p.missed}}
		m.main.estimate(&closed.score, closed.size)
		m.main.add(closed)
	}
}
