package rules

import (
	"cmp"
	"math"
	"slices"

	"github.com/folk-synth/folk/internal/container"
)

// A part is a piece of a body that shares only head variables with the rest. A
// rule therefore covers the labels that all its parts cover.
type part struct {
	// rule has the most general head. Without a body the part costs nothing, and
	// says that a column of the head equals an earlier one or a constant.
	rule           Rule
	column, equals int
	covers         container.Bits
	score          float64 // less the cost of its literals
	variables      int     // that it adds to a rule
	binds          uint64  // the columns of the head
	singles        uint64  // the single sorts, by their place in Single, that it adds a variable of
}

// A partMiner collects the parts that cover enough wanted tuples of a sample, one
// for each set of labels. It grows them by a beam search, which follows those that
// best tell the wanted tuples from the unwanted ones.
type partMiner struct {
	extender
	attempt
	problem *subproblem
	sample  *sample
	parts   []*part
	byKey   map[uint64]*part
	// bestLength is that of the part with the best score.
	bestLength int
	bestScore  float64

	rule Rule // the part that is being extended
	// uncertain has the unwanted tuples of which that has too many matches to list.
	// Its extensions count as covering them.
	uncertain container.Bits
	covers    container.Bits
	having    [][]pair // see addProperties
	// Literals with new variables seldom gain at once, so they compete apart.
	narrowing, widening []step
}

// A step is a part that may be extended.
type step struct {
	rule    Rule
	score   float64
	matches int
	// profile is the same for two orders of one body.
	profile uint64
}

// The limits of an attempt on the smallest scale.
const (
	longestPart = 10
	// The matches of a part are listed up to so many in all, or so many for each label.
	matchesPerPart, matchesPerLabel = 1 << 14, 16
	// The parts of one length are extended, best first, up to this number and this work.
	stepsPerLength, workPerLength = 128, 6_000_000
	// partsPerAttempt are kept for being short, and as many for their scores.
	partsPerAttempt = 256
)

// mineParts returns the best parts of at most some length that it finds, or
// that are in some known rules.
func (w *worker) mineParts(s *subproblem, labels *sample, a attempt, longest int, known []Rule) []*part {
	m := &partMiner{
		extender: extender{worker: w, source: s.full, anchorsLast: true, mostConstants: 32 * a.scale, memory: w.account()},
		attempt:  a, problem: s, sample: labels, byKey: map[uint64]*part{},
		uncertain: labels.newSet(), covers: labels.newSet(), having: make([][]pair, len(w.Relations)),
	}
	defer m.memory.Close()
	m.emit = m.consider
	root := w.mostGeneral(labels.head)
	m.addEqualities(root)
	for _, r := range known {
		m.addPartsOf(r, root)
	}
	beam, at := []step{{rule: root}}, &level{least: m.least(m.sample.wanted), first: none, end: int32(labels.wanted)}
	// A new variable takes a literal or two to pay, so the search outlasts its last gain.
	const patience = 3
	for length := 1; length <= min(longest, longestPart, m.bestLength+patience) && len(beam) > 0; length++ {
		m.narrowing, m.widening = m.narrowing[:0], m.widening[:0]
		m.expandAll(beam, at, int64(a.scale)*workPerLength*int64(max(1, 16>>length)))
		beam = interleave(m.bestSteps(m.narrowing), m.bestSteps(m.widening))
	}
	return m.bestParts()
}

// expandAll passes over a step that seems to need more than half of the work that is left.
func (m *partMiner) expandAll(beam []step, at *level, work int64) {
	start, matches := m.spent, 1
	m.stopped, m.deadline = false, start+4*work
	for _, s := range beam {
		spent := m.spent - start
		if estimate := spent / int64(matches) * int64(s.matches); spent+2*estimate <= work {
			m.expand(s.rule, at)
			matches += s.matches
		}
	}
}

func interleave(a, b []step) (both []step) {
	for i := range max(len(a), len(b)) {
		both = append(append(both, a[min(i, len(a)):min(i+1, len(a))]...), b[min(i, len(b)):min(i+1, len(b))]...)
	}
	return both
}

// bestParts returns the shortest parts, which may be of use only together, and the best of the rest.
func (m *partMiner) bestParts() []*part {
	n := partsPerAttempt * m.scale
	if len(m.parts) > 2*n {
		m.spend(400 * len(m.parts))
		slices.SortStableFunc(m.parts, func(a, b *part) int { return cmp.Or(a.rule.size()-b.rule.size(), cmp.Compare(b.score, a.score)) })
		slices.SortStableFunc(m.parts[n:], func(a, b *part) int { return cmp.Compare(b.score, a.score) })
	}
	return m.parts[:min(2*n, len(m.parts))]
}

// expand scores every literal that can be added to a part.
func (m *partMiner) expand(r Rule, at *level) {
	m.rule, m.sorts = r, m.VariableSorts(r)
	m.collect(at)
	at.obligations.compute(r, m.FreeHeads)
	if len(at.rows) == 0 {
		return
	}
	// A literal with head variables alone starts a part of its own, unless a test may link the two.
	hasTests, anchor := len(m.problem.negates) > 0, m.sample.arity
	if len(r.Body) == 0 || hasTests {
		anchor = 0
	}
	for ; anchor < r.Variables; anchor++ {
		m.addProperties(at, anchor)
		for _, relation := range m.problem.reads {
			for column, sort := range m.Relations[relation].Sorts {
				if sort == m.sorts[anchor] && !m.Relations[relation].isProperty() && (!m.NoRecursion || relation != m.sample.head) {
					m.join(at, relation, anchor, column)
				}
			}
		}
	}
	const fewFacts = 16 // as for a constant that is given as a relation
	for _, relation := range m.problem.reads {
		if hasTests && m.source[relation].size <= fewFacts && m.Relations[relation].Role == Input {
			m.join(at, relation, r.Variables, none)
		}
	}
	for _, relation := range m.problem.negates {
		m.negate(at, relation)
	}
}

// addProperties tries the unary inputs on a variable. There are often very many,
// of which an element has few, so one pass sorts the matches among them.
func (m *partMiner) addProperties(at *level, v int) {
	for match := 0; match < len(at.rows); match += at.width {
		properties := m.properties[at.rows[match+1+v]]
		m.spend(6 + 5*len(properties))
		for _, relation := range properties {
			m.having[relation] = append(m.having[relation], pair{match: int32(match)})
		}
	}
	m.spend(10 * len(m.having))
	at.binders = at.binders[:0]
	at.obligations.mention(v, 1)
	for relation, pairs := range m.having {
		if len(pairs) > 0 && at.enough(pairs) && slices.Contains(m.problem.reads, relation) {
			m.consider(at, Literal{Relation: relation, Args: []int{v}}, pairs)
		}
		m.having[relation] = pairs[:0]
	}
	at.obligations.mention(v, -1)
}

// collect fills a level with some matches of the current part for each label.
func (m *partMiner) collect(at *level) {
	r := m.rule
	at.rows, at.width = at.rows[:0], 1+r.Variables
	all := container.Indices[int](r.Variables)
	var label, matches int
	most := max(matchesPerLabel, m.scale*matchesPerPart/m.sample.len())
	m.start(r, m.source)
	m.prepare(r.Head, all, func() (stop bool) {
		m.spend(10 + 3*at.width)
		if !slices.ContainsFunc(r.Body, func(l Literal) bool { return m.isCircular(l, m.values, label) }) && room(&m.extender, &at.rows, at.width, 4) {
			at.rows = append(append(at.rows, int32(label)), m.values[:r.Variables]...)
		}
		matches++
		return matches == most
	})
	clear(m.uncertain)
	for label = range m.sample.len() {
		matches = 0
		if m.derives(r.Head, m.sample.tuple(label)) && label >= m.sample.wanted {
			m.uncertain.Add(m.sample.bit(label))
		}
	}
}

// isCircular reports whether a match of a literal is the label that it is to derive.
func (m *partMiner) isCircular(l Literal, values []int32, label int) bool {
	return l.Relation == m.sample.head && slices.Equal(m.tupleIn(values, l.Args), m.sample.tuple(label))
}

// consider records the part with one more literal.
func (m *partMiner) consider(at *level, l Literal, pairs []pair) {
	isLocal := func(arg int) bool { return arg >= m.sample.arity }
	if len(m.rule.Body) > 0 && !slices.ContainsFunc(l.Args, isLocal) || at.obligations.staysRedundant() {
		return
	}
	m.spend(150 + 4*len(pairs) + 4*len(m.covers))
	copy(m.covers, m.uncertain)
	var profile uint64
	for _, p := range pairs {
		label := int(at.rows[p.match])
		if l.Relation != m.sample.head || !slices.Equal(m.source[l.Relation].row(p.fact), m.sample.tuple(label)) {
			m.covers.Add(m.sample.bit(label))
			profile = 31*profile + uint64(label) + 1
		}
	}
	wantedSet, unwantedSet := m.sample.halves(m.covers)
	wanted, unwanted := wantedSet.Len(), unwantedSet.Len()
	meetsNothing := at.obligations.open == len(at.obligations.met)
	if wanted < m.least(m.sample.wanted) || len(at.binders) == 0 && len(pairs)*at.width == len(at.rows) && meetsNothing {
		return
	}
	r, score := m.rule.with(l), m.score(wanted, unwanted, m.sample.wanted, m.sample.unwanted)
	net := score - m.literal*float64(len(r.Body))
	if net > m.bestScore || len(r.Body) == 1 {
		m.bestLength, m.bestScore = len(r.Body), max(m.bestScore, net)
	}
	m.keep(r, net)
	// A part without local variables is complete, and one that covers nothing
	// unwanted has nothing to gain, unless it has yet to bind the head.
	if r.Variables == m.sample.arity || unwanted == 0 && at.obligations.safe() {
		return
	}
	// Many matches for each label are a sign of literals that constrain nothing.
	slack := math.Log(float64(len(pairs)) / float64(wanted+unwanted))
	s := step{r, score - 0.005*slack*float64(m.sample.wanted), len(pairs), profile}
	if len(at.binders) == 0 {
		m.narrowing = m.offerStep(m.narrowing, s)
	} else {
		s.profile = container.Mix(profile, m.shape(r))
		m.widening = m.offerStep(m.widening, s)
	}
}

// shape hashes the relations of a body and where their columns are first bound, in any order.
func (m *partMiner) shape(r Rule) (hash uint64) {
	for _, l := range r.Body {
		h := uint64(l.Relation)
		for _, arg := range l.Args {
			h = container.Mix(h, uint64(min(arg, m.sample.arity)))
		}
		hash += h
	}
	return hash
}

// keep records a part that covers m.covers, unless a simpler one does.
func (m *partMiner) keep(r Rule, score float64) {
	m.spend(600)
	p := part{rule: r, score: score, variables: r.Variables - m.sample.arity}
	for c, bound := range r.positive()[:m.sample.arity] {
		if bound && !m.FreeHeads {
			p.binds |= 1 << c
		}
	}
	for i, sort := range m.Single {
		if slices.Index(m.sorts, sort) >= m.sample.arity {
			p.singles |= 1 << i
		}
	}
	key := container.Mix(container.Mix(container.Hash(m.covers), p.binds), p.singles)
	switch same := m.byKey[key]; {
	case same != nil && r.simplerThan(same.rule):
		same.rule, same.variables = r, p.variables
	case same == nil && m.memory.TryReserve(int64(8*len(m.covers)+100*r.size()+150)):
		p.covers = slices.Clone(m.covers)
		m.byKey[key], m.parts = &p, append(m.parts, &p)
	}
}

func byScore(a, b step) int { return cmp.Compare(b.score, a.score) }

func (m *partMiner) offerStep(steps []step, s step) []step {
	steps = append(steps, s)
	if len(steps) > 8*stepsPerLength*m.scale {
		m.spend(400 * len(steps))
		slices.SortStableFunc(steps, byScore)
		steps = steps[:2*stepsPerLength*m.scale] // many will turn out to be repeats
	}
	return steps
}

// bestSteps returns the best steps that differ.
func (m *partMiner) bestSteps(steps []step) (beam []step) {
	m.spend(400 * len(steps))
	slices.SortStableFunc(steps, byScore)
	seen := map[uint64]bool{}
	for _, s := range steps {
		if 2*len(beam) == stepsPerLength*m.scale {
			break
		}
		if !seen[s.profile] {
			seen[s.profile], beam = true, append(beam, s)
		}
	}
	return beam
}
