package rules

import (
	"cmp"
	"slices"

	"github.com/folk-synth/folk/internal/container"
	"github.com/folk-synth/folk/synth/internal/sched"
)

// A pool holds rules of a subproblem with the labels that each covers, for
// cover.go to choose among. It numbers the wanted tuples, and from the next word
// on the unwanted ones as it meets them.
type pool struct {
	*worker
	problem     *subproblem
	offsets     []int32 // by relation, the number of its first wanted tuple
	total       int     // of wanted tuples
	wantedWords int32
	falseTuples container.Interner[int32] // the unwanted ones, each after its relation

	entries       []*entry
	given         []*entry
	byKey, byRule map[string]*entry // by their instances, and by the rules that have been added
	// direct lists, by wanted tuple, the entries that derive it and need no other
	// tuple. It is kept only for dominated, which needs labels without errors.
	direct [][]*entry
	memory *sched.Account

	// What the entries that have been fired derive.
	derived        container.Bits
	trail          []span // in order
	known          int    // how much of it the given rules derive
	covered, wrong int    // its wanted and its unwanted tuples

	best     []*entry
	bestCost int
	adopted  int // the cost of the last solution whose rules were taken in
}

// A span is one word of a set of labels. Most rules cover few, so their sets
// list only the words that are not empty.
type span struct {
	at   int32
	bits uint64
}

// An entry is a rule with its ground instances over the numbers of the labels.
// They may be too few, and take a premise without a label to hold.
type entry struct {
	rule    Rule
	facts   []span  // rising; derived outright
	clauses []int32 // end to end: a conclusion and its premises, padded with none
	width   int
	support int    // how many wanted tuples it concludes
	key     string // tells its instances
	banned  bool
}

func (w *worker) newPool(s *subproblem) *pool {
	p := &pool{
		worker: w, problem: s, offsets: make([]int32, len(w.Relations)),
		byKey: map[string]*entry{}, byRule: map[string]*entry{}, memory: w.account(),
	}
	for _, head := range s.heads {
		p.offsets[head] = int32(p.total)
		p.total += int(w.wanted[head].size)
	}
	p.derived = container.NewBits(p.total)
	p.wantedWords = int32(len(p.derived))
	if w.Objective.Strict() {
		p.direct = make([][]*entry, p.total)
	}
	for _, head := range s.heads {
		for row := range s.base[head].size {
			tuple := s.base[head].row(row)
			w.spend(30)
			if wanted := w.wanted[head].find(tuple); wanted != none {
				p.mark(p.offsets[head] + wanted)
			}
			if w.isUnwanted(head, tuple) {
				p.mark(p.numberUnwanted(head, tuple))
			}
		}
	}
	p.known = len(p.trail)
	for _, r := range s.given {
		if slices.Contains(s.heads, r.Head.Relation) && r.readsAny(s.heads) {
			p.given = append(p.given, p.ground(r, sched.Unbounded))
		}
	}
	p.bestCost = p.cost(nil)
	return p
}

func (p *pool) numberUnwanted(relation int, tuple []int32) int32 {
	const bytes = 64 // in the interner, with its slack
	before := p.falseTuples.Len()
	n := 64*p.wantedWords + p.falseTuples.Number(append([]int32{int32(relation)}, tuple...))
	if p.falseTuples.Len() > before {
		p.memory.Reserve(bytes)
	}
	if int(n/64) == len(p.derived) {
		p.derived = append(p.derived, 0)
	}
	p.spend(80)
	return n
}

// number returns the number of the wanted tuple that a literal matches, or none.
func (p *pool) number(l Literal) int32 {
	if row := p.wanted[l.Relation].find(p.tuple(l.Args)); row != none {
		return p.offsets[l.Relation] + row
	}
	return none
}

// ground returns the entry of a rule, or nil if it derives more than so many
// unwanted tuples. If no label may be wrong, the rule must be sound.
func (p *pool) ground(r Rule, mostUnwanted int) *entry {
	head := r.Head.Relation
	premises := slices.DeleteFunc(slices.Clone(r.Body), func(l Literal) bool { return !slices.Contains(p.problem.heads, l.Relation) })
	e, variables := &entry{rule: r, width: 1 + len(premises)}, slices.Clone(r.Head.Args)
	for _, l := range premises {
		variables = append(variables, l.Args...)
	}
	// A rule with many more matches than there are labels is cut short.
	var facts []int32
	limit := e.width * (2000 + 3*p.total + min(30*p.total, 100_000))
	record := func(conclusion int32) (outright bool) {
		p.spend(40 * e.width)
		start := len(e.clauses)
		e.clauses = append(e.clauses, conclusion)
		for _, l := range premises {
			e.clauses = append(e.clauses, p.number(l))
		}
		needs := e.clauses[start+1:]
		slices.Sort(needs)
		outright = len(needs) == 0 || needs[len(needs)-1] == none
		if outright {
			facts = append(facts, conclusion)
		}
		if outright || slices.Contains(needs, conclusion) {
			e.clauses = e.clauses[:start]
		}
		return outright
	}
	full := func() bool { return len(e.clauses)+len(facts) > limit }
	unwanted := map[int32]bool{}
	recordUnwanted := func() bool {
		n := p.numberUnwanted(head, p.tuple(r.Head.Args))
		unwanted[n] = true
		return record(n)
	}
	if listed := p.unwanted[head]; listed == nil {
		p.query(r, p.problem.full)
		p.each(variables, func() (stop bool) {
			if n := p.number(r.Head); n != none {
				record(n)
			} else {
				recordUnwanted()
			}
			return full() || len(unwanted) > mostUnwanted
		})
	} else {
		var row int32
		p.start(r, p.problem.full)
		p.prepare(r.Head, variables, func() (stop bool) { return record(p.offsets[head]+row) || full() })
		for row = range p.wanted[head].size {
			p.derives(r.Head, p.wanted[head].row(row))
		}
		p.report = func() (stop bool) { return recordUnwanted() || full() }
		for row = 0; row < listed.size && len(unwanted) <= mostUnwanted && !p.Objective.Strict(); row++ {
			p.derives(r.Head, listed.row(row))
		}
	}
	if len(unwanted) > mostUnwanted {
		return nil
	}
	p.spend(500 + 60*(len(facts)+len(e.clauses)))
	e.finish(facts, int32(p.total))
	return e
}

// finish sorts the instances of an entry, and gives it its facts, support and key.
func (e *entry) finish(facts []int32, wanted int32) {
	slices.Sort(facts)
	facts = slices.Compact(facts)
	for _, n := range facts {
		if len(e.facts) == 0 || e.facts[len(e.facts)-1].at != n/64 {
			e.facts = append(e.facts, span{at: n / 64})
		}
		e.facts[len(e.facts)-1].bits |= 1 << (n % 64)
	}
	clauses := slices.SortedFunc(slices.Chunk(e.clauses, e.width), slices.Compare)
	e.clauses = slices.Concat(slices.CompactFunc(clauses, slices.Equal)...)
	e.key = string(appendKey(appendKey([]byte{byte(e.width)}, facts), e.clauses))
	for clause := range slices.Chunk(e.clauses, e.width) {
		facts = append(facts, clause[0])
	}
	slices.Sort(facts)
	e.support, _ = slices.BinarySearch(slices.Compact(facts), wanted)
}

// add takes in a rule, unless a simpler one has the same instances, and returns
// its entry. It returns nil for a rule that no solution can have.
func (p *pool) add(r Rule) *entry {
	r = r.clone()
	key := r.key()
	p.spend(500)
	if e, known := p.byRule[key]; known || !p.allowsRule(r) {
		return e
	}
	// No rule pays for more unwanted tuples than all the wanted ones weigh.
	e := p.ground(r, min(p.allowance(0), p.total*p.Objective.Weight(true))/p.Objective.Weight(false))
	if e != nil {
		e = p.merge(e)
	}
	if (e == nil || p.byKey[e.key] == e) && p.memory.TryReserve(keyBytes(key)) {
		p.byRule[key] = e
	}
	return e
}

func (p *pool) merge(e *entry) *entry {
	if same := p.byKey[e.key]; same != nil && !same.banned {
		if e.rule.simplerThan(same.rule) {
			same.rule = e.rule
		}
		return same
	}
	bytes := len(e.key) + 16*len(e.facts) + 4*len(e.clauses) + 100*e.rule.size() + 150
	if p.direct != nil {
		bytes += 16 * e.support
	}
	if p.memory.TryReserve(int64(bytes)) {
		p.byKey[e.key] = e
		p.list(e)
	}
	return e
}

func (p *pool) list(e *entry) {
	p.entries = append(p.entries, e)
	if p.direct == nil {
		return
	}
	p.spend(20 + 30*e.support)
	for _, s := range e.facts {
		for i := range (container.Bits{s.bits}).All() {
			if n := 64*int(s.at) + i; n < p.total {
				p.direct[n] = append(p.direct[n], e)
			}
		}
	}
}

// include takes in the most useful entries of a pool with the same heads.
func (p *pool) include(other *pool) {
	const most = 64 // each is tried at every step of every cover
	slices.SortStableFunc(other.entries, byYield)
	for _, e := range other.entries[:min(most, len(other.entries))] {
		if p.Objective.Strict() {
			p.list(new(*e))
		} else {
			p.add(e.rule) // unwanted tuples have other numbers here
		}
	}
}

// byYield puts first the entries that conclude the most tuples per literal.
func byYield(a, b *entry) int { return b.support*a.rule.size() - a.support*b.rule.size() }

// dominated reports whether a rule of at most some size derives outright all
// these wanted tuples of a head.
func (p *pool) dominated(head int, rows []int32, size int) bool {
	if p.direct == nil {
		return false
	}
	offset := p.offsets[head]
	return slices.ContainsFunc(p.direct[offset+rows[0]], func(e *entry) bool {
		p.spend(10)
		return e.rule.size() <= size && e.support >= len(rows) && !slices.ContainsFunc(rows, func(row int32) bool { return !e.has(offset + row) })
	})
}

func (e *entry) has(n int32) bool {
	i, found := slices.BinarySearchFunc(e.facts, n/64, func(s span, at int32) int { return cmp.Compare(s.at, at) })
	return found && e.facts[i].bits>>(n%64)&1 != 0
}
