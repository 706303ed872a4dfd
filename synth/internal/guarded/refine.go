package guarded

import (
	"slices"

	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/task"
	"github.com/folk-synth/folk/synth/internal/vector"
)

// A refiner is the local search: a beam search over whole trees, whose moves put
// small, exactly enumerated parts anywhere into them. So a long disjunction grows
// below a quantifier as it does at the root. It proves nothing.
//
// It runs in stages, each with a wider beam and more parts than the last, and each
// starting from what the last one kept.
type refiner struct {
	job      *task.Job
	problem  *problem
	needless func() bool // reports whether the search can end
	kept     []*tree     // by the last stage
	// The best tree is the cheapest solution, or else one with the least loss.
	best  *tree
	merit merit
}

// A merit orders trees: solutions by cost, and after them the others by loss and size.
type merit [3]int

func (r *refiner) meritOf(size, loss int) merit {
	if cost, solves := r.problem.task.Cost(size, loss); solves {
		return merit{0, cost, loss}
	}
	return merit{1, loss, size}
}

func (m merit) solves() bool { return m[0] == 0 }

func (m merit) beats(other merit) bool { return slices.Compare(m[:], other[:]) < 0 }

// A budget is what one stage may use.
type budget struct {
	width, ties int // of the beam
	classes     int // from each fragment at each place
	labels      int // in the sample
	nodes       int // of the trees that the beam expands
	widestLayer int // that a quantifier starts from
}

// budgetOf returns the budget of a stage. The first takes about a millisecond on a
// small graph, and each takes some three times as long as the last. It starts from
// one batch of classes, enough labels to choose among trees of ten nodes, and layers
// that take those labels three steps in a graph of degree five.
func budgetOf(stage int) budget {
	return budget{
		width: 1 << ((stage + 1) / 2), ties: 1 + stage/3,
		classes: 64 << stage, labels: 256 << (stage / 2), nodes: 10 + 2*stage, widestLayer: 8192 << stage,
	}
}

// lastStage keeps budgets far from overflow. No run with work to do gets there.
const lastStage = 24

func refine(job *task.Job, p *problem, needless func() bool) {
	r := &refiner{job: job, problem: p, needless: needless}
	for number := range lastStage {
		bank, release := vector.JobBank(job, true, false)
		r.newStage(bank, budgetOf(number)).run()
		release()
	}
}

// A stage is one beam search on one sample.
type stage struct {
	*refiner
	*sample
	budget
	problem    *problem
	beam       *beam
	circuit    circuit
	fragments  []*cells
	fillers    map[place]*fillers
	parts      map[place][]*tree // of the trees that the last stage kept
	derived    map[derivation]*tree
	longestGap int // between two sizes at which a cell has classes, in most grammars
	expanding  *member
	leader     *member        // the best on the sample
	account    *sched.Account // of the work outside the banks
}

func (r *refiner) newStage(bank *vector.Bank, b budget) *stage {
	p, o := r.problem, r.problem.task.Objective
	account := &sched.Account{Meter: bank.Meter}
	s := &stage{
		account: account,
		refiner: r, sample: p.sample(account, r.chooseLabels(b.labels)), budget: b, problem: p,
		beam:    newBeam(b.width, b.ties, o.Weight(false), o.Weight(true)),
		fillers: map[place]*fillers{}, parts: map[place][]*tree{}, derived: map[derivation]*tree{},
	}
	s.circuit.sample = s.sample
	for _, has := range fragments {
		allows := func(l *layer, r *rule) bool { return has(r) && s.allows(l, r) }
		s.fragments = append(s.fragments, newCells(bank, s.neighbourhood, allows))
	}
	for _, rule := range s.rules {
		least := rule.cost
		for _, operand := range rule.operands {
			least += operand.minSize
		}
		s.longestGap = max(s.longestGap, least)
	}
	return s
}

// chooseLabels returns all labels if they are few. Otherwise it spreads the sample
// evenly over them and over the mistakes of the best tree.
func (r *refiner) chooseLabels(most int) []int {
	labels := vector.Spread(vector.Every(r.problem), most)
	if len(labels) == r.problem.Labels() || r.best == nil {
		return labels
	}
	return append(labels, vector.Counterexamples(r.problem.mistakes(r.best), labels, most/4)...)
}

// allows keeps trees from reaching so deep that one of them takes the stage's time.
func (s *stage) allows(l *layer, r *rule) bool {
	return r.form != quantifier || len(l.elements) <= s.widestLayer || l == s.root
}

func (s *stage) run() {
	start := s.nonterminals[0]
	for _, t := range s.kept {
		t = s.evaluate(t, s.root)
		s.collect(t)
		errors := s.errors(t.vector)
		if s.wants(t.size, errors) {
			s.admit(t, errors)
		}
	}
	s.replace(nil, place{start, s.root}, nil)
	for m := s.beam.next(); m != nil; m = s.beam.next() {
		// Where errors have a price, a large leader has earned its size.
		if m.tree.nodes <= s.nodes || s.problem.task.Priced() && m.tree.nodes <= s.leader.tree.nodes {
			s.expandMember(m)
		}
	}
	// Large trees take long to expand, and most of them only memorise labels. So only
	// the best one climbs on, for about as long as the beam has taken.
	for limit := 2 * s.account.Work; s.leader != nil && !s.leader.expanded && s.account.Work < limit; {
		s.expandMember(s.leader)
	}
	if s.leader != nil {
		s.offer(s.leader)
	}
	s.kept = nil
	for _, m := range s.beam.members {
		if s.beam.holds(m) && m.tree.size <= s.largest() {
			s.kept = append(s.kept, m.tree.bare())
		}
	}
}

func (s *stage) expandMember(m *member) {
	if s.needless() {
		s.job.Quit()
	}
	s.expanding, m.expanded = m, true
	if m.tree.size <= s.largest() {
		clear(s.derived)
		s.expand(nil, s.nonterminals[0], s.evaluate(m.tree, s.root))
	}
}

// collect makes the parts of a tree fillers at their places.
func (s *stage) collect(t *tree) {
	at := place{t.rule.left, t.layer}
	s.meter.Reserve(int64(treeBytes + 8*t.layer.words()))
	s.parts[at] = append(s.parts[at], t)
	for _, operand := range t.operands {
		s.collect(operand)
	}
}

// treeBytes is about the memory of a node, beyond its vector.
const treeBytes = 120

// largest returns the greatest size worth trying. It is above that of the best
// solution, since the way to a better one can lead through larger trees.
func (s *stage) largest() int {
	size := s.job.Ceiling()
	if s.problem.task.Priced() && s.leader != nil {
		size = s.leader.tree.size
	}
	size += size/4 + s.longestGap
	if most := s.problem.task.MaxSize; most > 0 {
		return min(size, most+s.longestGap)
	}
	return size
}

// wants reports whether the beam would keep a tree that is more than a padded copy of
// the one being expanded.
func (s *stage) wants(size int, errors [2]int) bool {
	s.meter.Spend(40)
	padded := s.expanding != nil && errors == s.expanding.errors && size > s.expanding.tree.size
	return !padded && size <= s.largest() && s.beam.wants(size, errors)
}

func (s *stage) admit(t *tree, errors [2]int) {
	s.meter.Spend(1000 + 20*len(s.beam.ranks))
	m := s.beam.add(t, errors)
	if m == nil {
		return
	}
	s.meter.Reserve(4 * treeBytes)
	if s.leader != nil && !s.estimate(m).beats(s.estimate(s.leader)) {
		return
	}
	s.leader = m
	if s.estimate(m).solves() {
		s.offer(m)
	}
}

// estimate returns the merit of a member, if all labels are like those of the sample.
func (s *stage) estimate(m *member) merit {
	scale := float64(s.problem.Labels()) / float64(max(1, len(s.sample.labels)))
	return s.meritOf(m.tree.size, int(scale*float64(s.beam.loss(0, m.errors))))
}

// offer judges a member on all labels.
func (s *stage) offer(m *member) {
	t, loss := m.tree, s.beam.loss(0, m.errors)
	if len(s.sample.labels) < s.problem.Labels() || s.owners != nil {
		loss = vector.Loss(s.problem, s.problem.mistakes(t))
	}
	if merit := s.meritOf(t.size, loss); s.best == nil || merit.beats(s.merit) {
		s.best, s.merit = t.bare(), merit
	}
	cost, solves := s.problem.task.Cost(t.size, loss)
	if solves && cost <= s.job.Ceiling() {
		s.job.Offer(t.expr(), cost)
	}
}
