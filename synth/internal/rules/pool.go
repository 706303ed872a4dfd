package rules

import (
	"cmp"
	"slices"
)

// A pool holds sound rules of a scene, and looks for a cheap set of them that
// derives every wanted tuple. It works on the rules' ground instances, which may
// be too few or too hopeful, so each set is evaluated before it is offered.
type pool struct {
	*worker
	scene         *scene
	offsets       []int32 // by relation, the number of its first wanted tuple
	entries       []*entry
	given         []*entry
	byKey, byRule map[string]*entry // by their instances, and by the rules that have been added
	// direct lists, by tuple, the entries that derive it and need no other tuple.
	direct [][]*entry
	memory purse

	derived []bool
	trail   []int32 // the derived tuples, in order
	known   int     // how many of them the given rules derive

	best     []*entry
	bestCost int
	adopted  int // the size of the last solution whose rules were taken in
}

// An entry is a rule with its instances over the numbers of the wanted tuples.
type entry struct {
	rule    Rule
	facts   []int32 // rising; derived outright
	clauses []int32 // end to end: a conclusion and its premises, padded with none
	width   int
	support int    // how many tuples it concludes
	harm    int    // how many unwanted tuples it derives
	key     string // tells its instances
	banned  bool
}

// missPenalty is the cost of a fault beyond the tolerance, about that of
// a rule of its own.
const missPenalty = 5

func (w *worker) newPool(s *scene) *pool {
	p := &pool{worker: w, scene: s, offsets: make([]int32, len(w.Relations)), byKey: map[string]*entry{}, byRule: map[string]*entry{}, memory: purse{w: w}}
	count := int32(0)
	for _, head := range s.heads {
		p.offsets[head], count = count, count+w.wanted[head].size
	}
	p.derived, p.direct = make([]bool, count), make([][]*entry, count)
	for _, head := range s.heads {
		for _, row := range without(w.wanted[head].rows(), w.missing(head, s.base)) {
			p.mark(p.offsets[head] + row)
		}
	}
	p.known = len(p.trail)
	for _, r := range s.given {
		if slices.Contains(s.heads, r.Head.Relation) && (Program{r}).readsAny(s.heads) {
			p.given = append(p.given, p.ground(r))
		}
	}
	p.bestCost = p.cost(nil)
	return p
}

// number returns the number of the wanted tuple that a literal matches, or none.
func (p *pool) number(l Literal) int32 {
	if row := p.wanted[l.Relation].find(p.tuple(l.Args)); row >= 0 {
		return p.offsets[l.Relation] + row
	}
	return none
}

func (p *pool) ground(r Rule) *entry {
	premises := slices.DeleteFunc(slices.Clone(r.Body), func(l Literal) bool { return !slices.Contains(p.scene.heads, l.Relation) })
	e, variables := &entry{rule: r, width: 1 + len(premises)}, slices.Clone(r.Head.Args)
	for _, l := range premises {
		variables = append(variables, l.Args...)
	}
	limit := e.width * (2000 + 3*len(p.derived) + min(30*len(p.derived), 100_000))
	if p.slack > 0 {
		e.harm = p.harm(r, p.scene.full)
	}
	if p.start(r, p.scene.full); p.Relations[r.Head.Relation].Role == Open || p.Tolerance > 0 {
		p.goals = append(p.goals, goal{table: p.wanted[r.Head.Relation], args: r.Head.Args})
	}
	p.each(variables, func() bool {
		p.spend(40 * e.width)
		conclusion, start := p.number(r.Head), len(e.clauses)
		e.clauses = append(e.clauses, conclusion)
		for _, l := range premises {
			e.clauses = append(e.clauses, p.number(l))
		}
		needs := e.clauses[start+1:]
		if slices.Sort(needs); len(needs) == 0 || needs[len(needs)-1] == none {
			e.facts, e.clauses = append(e.facts, conclusion), e.clauses[:start]
		} else if slices.Contains(needs, conclusion) {
			e.clauses = e.clauses[:start]
		}
		return len(e.clauses)+len(e.facts) > limit
	})
	p.spend(500 + 60*(len(e.facts)+len(e.clauses)))
	slices.Sort(e.facts)
	e.facts = slices.Compact(e.facts)
	clauses := slices.SortedFunc(slices.Chunk(e.clauses, e.width), slices.Compare)
	e.clauses = slices.Concat(slices.CompactFunc(clauses, slices.Equal)...)
	conclusions := slices.Clone(e.facts)
	for clause := range slices.Chunk(e.clauses, e.width) {
		conclusions = append(conclusions, clause[0])
	}
	slices.Sort(conclusions)
	e.support = len(slices.Compact(conclusions))
	return e
}

// add takes in a sound rule, unless one that is no larger has the same instances.
func (p *pool) add(r Rule) *entry {
	r = r.clone()
	key := r.key()
	if p.spend(500); p.byRule[key] != nil {
		return p.byRule[key]
	}
	e := p.merge(p.ground(r))
	if p.byKey[e.key] == e && p.memory.take(int64(len(key))+64) {
		p.byRule[key] = e
	}
	return e
}

func (p *pool) merge(e *entry) *entry {
	e.key = string(appendKey(appendKey([]byte{byte(e.width), byte(e.harm)}, e.facts), e.clauses))
	if same := p.byKey[e.key]; same != nil && !same.banned {
		if e.rule.size() < same.rule.size() {
			same.rule = e.rule
		}
		return same
	}
	if p.memory.take(int64(len(e.key) + 12*len(e.facts) + 4*len(e.clauses) + 100*e.rule.size() + 150)) {
		p.byKey[e.key] = e
		p.list(e)
	}
	return e
}

func (p *pool) list(e *entry) {
	p.spend(20 + 30*len(e.facts))
	p.entries = append(p.entries, e)
	for _, tuple := range e.facts {
		p.direct[tuple] = append(p.direct[tuple], e)
	}
}

// include takes in the most useful entries of a pool with the same heads.
func (p *pool) include(other *pool) {
	const most = 64
	slices.SortStableFunc(other.entries, byYield)
	for _, e := range other.entries[:min(most, len(other.entries))] {
		p.list(new(*e))
	}
}

// byYield puts first the entries that conclude the most tuples per literal.
func byYield(a, b *entry) int { return b.support*a.rule.size() - a.support*b.rule.size() }

// adopt takes in the best solution of the run, if it is new.
func (p *pool) adopt() {
	state := p.job.State()
	if !state.Found || state.Cost == p.adopted {
		return
	}
	p.adopted = state.Cost
	var chosen []*entry
	for _, r := range state.Best {
		chosen = append(chosen, p.add(r))
	}
	if cost := p.cost(chosen); cost < p.bestCost {
		p.best, p.bestCost = chosen, cost
	}
}

// dominated reports whether a rule of at most some size derives outright all
// these wanted tuples of a head.
func (p *pool) dominated(head int, rows []int32, size int) bool {
	offset := p.offsets[head]
	return slices.ContainsFunc(p.direct[offset+rows[0]], func(e *entry) bool {
		p.spend(10)
		return e.rule.size() <= size && e.harm == 0 && len(e.facts) >= len(rows) && !slices.ContainsFunc(rows, func(row int32) bool {
			_, found := slices.BinarySearch(e.facts, offset+row)
			return !found
		})
	})
}

func (p *pool) mark(tuple int32) {
	if !p.derived[tuple] {
		p.derived[tuple], p.trail = true, append(p.trail, tuple)
	}
}

// markSupported marks the conclusions of the clauses of an entry, whatever their premises.
func (p *pool) markSupported(e *entry) {
	for clause := range slices.Chunk(e.clauses, e.width) {
		p.mark(clause[0])
	}
}

func (p *pool) undo(length int) {
	for _, tuple := range p.trail[length:] {
		p.derived[tuple] = false
	}
	p.trail = p.trail[:length]
}

// fire applies an entry once, and reports whether that derived anything new.
func (p *pool) fire(e *entry) bool {
	before := len(p.trail)
	p.spend(20 + 3*len(e.facts) + 2*len(e.clauses))
	for _, tuple := range e.facts {
		p.mark(tuple)
	}
next:
	for i := 0; i < len(e.clauses); i += e.width {
		if p.derived[e.clauses[i]] {
			continue
		}
		for _, premise := range e.clauses[i+1 : i+e.width] {
			if premise != none && !p.derived[premise] {
				continue next
			}
		}
		p.mark(e.clauses[i])
	}
	return len(p.trail) > before
}

// saturate fires the recursive entries among the given and the chosen ones.
func (p *pool) saturate(chosen []*entry) {
	for grew := true; grew; {
		grew = false
		for _, entries := range [2][]*entry{p.given, chosen} {
			for _, e := range entries {
				grew = len(e.clauses) > 0 && p.fire(e) || grew
			}
		}
	}
}

// cost leaves in p.derived what the chosen entries derive.
func (p *pool) cost(chosen []*entry) int {
	p.undo(p.known)
	size := 0
	for _, e := range chosen {
		p.fire(e)
		size += e.rule.size()
	}
	p.saturate(chosen)
	return size + missPenalty*p.excess(chosen)
}

// excess returns the faults beyond the tolerance, once the chosen entries are applied.
func (p *pool) excess(chosen []*entry) int {
	return max(0, len(p.derived)-len(p.trail)+totalHarm(chosen)-p.Tolerance)
}

func totalHarm(entries []*entry) (harm int) {
	for _, e := range entries {
		harm += e.harm
	}
	return harm
}

func (p *pool) program(chosen []*entry) Program {
	program := slices.Clone(p.scene.chosen)
	for _, e := range chosen {
		program = append(program, e.rule)
	}
	return program
}

// fill adds the entries that derive the most per literal, as long as any helps.
// Noise blurs the comparison.
func (p *pool) fill(chosen []*entry, avoid *entry, noise float64) []*entry {
	for p.cost(chosen); p.excess(chosen) > 0; {
		var best *entry
		bestGain, before, allowed := 0.0, len(p.trail), max(0, p.Tolerance-totalHarm(chosen))
		chosen = append(chosen, nil)
		for _, e := range p.entries {
			if e.banned || e.harm > allowed || !p.fire(e) {
				continue
			}
			chosen[len(chosen)-1] = e
			p.saturate(chosen)
			gain := float64(len(p.trail)-before-e.harm) / float64(e.rule.size()) * (1 + noise*p.random.Float64())
			if e == avoid {
				gain /= 100
			}
			if p.undo(before); gain > bestGain && (!p.NoRecursion || p.allowsCycles(p.program(chosen))) {
				best, bestGain = e, gain
			}
		}
		if best == nil {
			return chosen[:len(chosen)-1]
		}
		chosen[len(chosen)-1] = best
		p.fire(best)
		p.saturate(chosen)
	}
	return chosen
}

// trim drops the entries that the others make needless, the largest first.
func (p *pool) trim(chosen []*entry) []*entry {
	slices.SortStableFunc(chosen, func(a, b *entry) int { return cmp.Compare(a.rule.size(), b.rule.size()) })
	p.cost(chosen)
	excess := p.excess(chosen)
	for i := len(chosen) - 1; i >= 0; i-- {
		fewer := slices.Delete(slices.Clone(chosen), i, i+1)
		if p.cost(fewer); p.excess(fewer) <= excess {
			chosen = fewer
		}
	}
	return chosen
}

// improve builds a cover greedily, and then for a while replaces a few of its
// rules at a time.
func (p *pool) improve(work int64) {
	deadline := p.spent + work
	p.consider(p.trim(p.fill(nil, nil, 0)))
	current := p.best
	for tries := 2 * len(p.entries); tries > 0 && p.spent < deadline && len(current) > 0; tries-- {
		kept := slices.DeleteFunc(slices.Clone(current), func(e *entry) bool { return e.banned })
		var dropped *entry
		for n := 1 + p.random.IntN(4); n > 0 && len(kept) > 0; n-- {
			i := p.random.IntN(len(kept))
			dropped = kept[i]
			kept = slices.Delete(kept, i, i+1)
		}
		next := p.trim(p.fill(kept, dropped, 2*p.random.Float64()))
		if p.consider(next) <= p.bestCost+1 {
			current = next
		}
	}
}

// consider returns the cost of a set, and offers it if it is the best so far.
func (p *pool) consider(chosen []*entry) int {
	cost := p.cost(chosen)
	if program := p.program(chosen); p.excess(chosen) == 0 && program.Size() <= p.job.Ceiling() {
		if solves, culprit := p.offer(program); !solves {
			if i := culprit - len(p.scene.chosen); i >= 0 {
				chosen[i].banned = true
			}
			return cost + p.bestCost + 2
		}
	}
	if cost < p.bestCost {
		p.best, p.bestCost = chosen, cost
	}
	return cost
}
