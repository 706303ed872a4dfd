package rules

import (
	"cmp"
	"slices"

	"github.com/folk-synth/folk/synth/internal/sched"
)

// This file chooses among the entries of a pool: a weighted set cover, by greedy
// construction and local search. Each set is evaluated before it is offered.

// missPenalty is the cost of a unit of loss beyond the tolerance, about that of
// a rule of its own.
const missPenalty = 5

// loss weighs what the fired entries get wrong.
func (p *pool) loss() int {
	return p.Objective.Weight(true)*(p.total-p.covered) + p.Objective.Weight(false)*p.wrong
}

// penalty returns what the fired entries cost beyond their size.
func (p *pool) penalty() int {
	if p.Objective.Priced() {
		return p.loss()
	}
	return missPenalty * max(0, p.loss()-p.Objective.Tolerance)
}

// cost fires just the chosen entries.
func (p *pool) cost(chosen []*entry) int {
	p.undo(p.known)
	for _, e := range chosen {
		p.fire(e)
	}
	p.saturate(chosen)
	return sizeOf(chosen) + p.penalty()
}

func sizeOf(entries []*entry) (size int) {
	for _, e := range entries {
		size += e.rule.size()
	}
	return size
}

func (p *pool) program(chosen []*entry) Program {
	program := slices.Clone(p.problem.chosen)
	for _, e := range chosen {
		program = append(program, e.rule)
	}
	return program
}

// A scoring says how fill compares entries.
type scoring struct {
	avoid   *entry
	blur    float64 // the greatest random part of a score
	caution float64 // an unwanted tuple counts so many times more: no later entry takes it back
	// byTotal compares what entries gain in all, not per literal. That suits a bound on their number.
	byTotal bool
}

// fill adds the entries that gain the most, as long as any helps.
func (p *pool) fill(chosen []*entry, how scoring) []*entry {
	p.cost(chosen)
	for p.penalty() > 0 && p.allowsRules(len(p.problem.chosen)+len(chosen)+1) {
		best := p.bestNext(chosen, how)
		if best == nil {
			break
		}
		chosen = append(chosen, best)
		p.fire(best)
		p.saturate(chosen)
	}
	return chosen
}

func (p *pool) bestNext(chosen []*entry, how scoring) (best *entry) {
	bestScore, before, loss, wrong := 0.0, len(p.trail), p.loss(), p.wrong
	room := p.largestEntry(chosen)
	longer := append(slices.Clip(chosen), nil)
	for _, e := range p.entries {
		if e.banned || e.rule.size() > room || !p.fire(e) {
			continue
		}
		longer[len(chosen)] = e
		p.saturate(longer)
		gain, harm := loss-p.loss(), p.Objective.Weight(false)*(p.wrong-wrong)
		helps := gain > 0 && p.Objective.Admits(p.Objective.Weight(false)*p.wrong)
		if p.Objective.Priced() {
			helps = gain > e.rule.size()
		}
		p.undo(before)
		if !helps {
			continue
		}
		score := float64(gain) / (1 + how.caution*float64(harm)/float64(gain)) * (1 + how.blur*p.random.Float64())
		if !how.byTotal {
			score /= float64(e.rule.size())
		}
		if e == how.avoid {
			score /= 100
		}
		if score > bestScore && (!p.NoRecursion || p.allowsCycles(p.program(longer))) {
			best, bestScore = e, score
		}
	}
	return best
}

// largestEntry returns the size of the largest rule that MaxSize leaves room for.
// Without a price on errors it matters only once a set is complete.
func (p *pool) largestEntry(chosen []*entry) int {
	if !p.Objective.Priced() {
		return sched.Unbounded
	}
	return p.Objective.LargestSize(sched.Unbounded) - p.problem.chosen.Size() - sizeOf(chosen)
}

// trim drops the entries that the others make needless, the largest first.
func (p *pool) trim(chosen []*entry) []*entry {
	slices.SortStableFunc(chosen, func(a, b *entry) int { return cmp.Compare(a.rule.size(), b.rule.size()) })
	cost := p.cost(chosen)
	penalty := p.penalty()
	for i := len(chosen) - 1; i >= 0; i-- {
		fewer := slices.Delete(slices.Clone(chosen), i, i+1)
		less := p.cost(fewer)
		if p.penalty() <= penalty || p.Objective.Priced() && less <= cost {
			chosen, cost, penalty = fewer, less, p.penalty()
		}
	}
	return chosen
}

// improve builds a cover greedily, and then for a while replaces a few of its
// rules at a time.
func (p *pool) improve(work int64) {
	const mostDropped = 4
	deadline := p.spent + work
	p.consider(p.trim(p.fill(nil, scoring{})))
	current := p.best
	for tries := 2 * len(p.entries); tries > 0 && p.spent < deadline && len(current) > 0; tries-- {
		kept := slices.DeleteFunc(slices.Clone(current), func(e *entry) bool { return e.banned })
		how := scoring{blur: 2 * p.random.Float64()}
		if !p.Objective.Strict() || p.MaxRules > 0 {
			how.blur, how.caution, how.byTotal = how.blur/4, float64(p.random.IntN(4)), p.random.IntN(2) == 0
		}
		for n := 1 + p.random.IntN(mostDropped); n > 0 && len(kept) > 0; n-- {
			i := p.random.IntN(len(kept))
			how.avoid = kept[i]
			kept = slices.Delete(kept, i, i+1)
		}
		next := p.trim(p.fill(kept, how))
		if p.consider(next) <= p.bestCost+1 {
			current = next
		}
	}
}

// consider returns the cost of a set, and offers it if it is the best so far.
func (p *pool) consider(chosen []*entry) int {
	cost, program := p.cost(chosen), p.program(chosen)
	if p.wouldWin(program, p.loss()) {
		estimate, _ := p.Objective.Cost(program.Size(), p.loss())
		actual, solves := p.offer(program)
		if !solves {
			p.banOne(chosen)
			return cost + p.bestCost + 2
		}
		cost += actual - estimate
	}
	if cost < p.bestCost {
		p.best, p.bestCost = chosen, cost
	}
	return cost
}

// banOne bans an entry of a set that did worse than its instances promised. Most
// often one with premises is to blame, as it also fires on tuples without a label.
func (p *pool) banOne(chosen []*entry) {
	suspects := slices.DeleteFunc(slices.Clone(chosen), func(e *entry) bool { return e.width == 1 })
	if len(suspects) > 0 {
		suspects[p.random.IntN(len(suspects))].banned = true
	}
}

// try looks for a better cover if a search adds to the pool.
func (p *pool) try(search func()) {
	p.adopt()
	start, entries := p.spent, len(p.entries)
	search()
	if len(p.entries) > entries {
		p.improve((p.spent - start) / 8)
	}
}

// adopt takes in the best solution of the run, if it is new.
func (p *pool) adopt() {
	state := p.job.State()
	if !state.Found || state.Cost == p.adopted {
		return
	}
	p.adopted = state.Cost
	var chosen []*entry
	for _, r := range state.Best {
		e := p.add(r)
		if e != nil {
			chosen = append(chosen, e)
		}
	}
	cost := max(state.Cost, p.cost(chosen))
	if cost < p.bestCost {
		p.best, p.bestCost = chosen, cost
	}
}

// A residue is a smaller problem: to cover what some entries of the best set
// leave. So one rule may be found in place of several.
type residue struct {
	*subproblem
	head    int
	rows    []int32  // wanted, in random order
	dropped []*entry // the other entries of the best set
}

// drawResidue leaves the entries that it keeps fired; afresh it keeps none. Often it
// hides some relations.
func (p *pool) drawResidue(afresh bool) residue {
	const mostKept = 8 // of a long first solution, only the best rules are worth keeping
	p.spend(2000 + 10*p.total + 10*len(p.entries))
	kept := slices.SortedStableFunc(slices.Values(p.best), byYield)
	switch {
	case afresh:
		kept = nil
	case p.random.IntN(3) > 0:
		kept = kept[:p.random.IntN(min(len(kept), mostKept)+1)]
	}
	for len(kept) > 0 && p.random.IntN(2) == 0 {
		i := p.random.IntN(len(kept))
		kept = slices.Delete(kept, i, i+1)
	}
	if len(p.entries) > 0 && p.Objective.Strict() && !afresh && p.random.IntN(4) == 0 {
		kept = append(kept, slices.MinFunc(p.entries, byYield)) // it may lack its base case
	}
	p.cost(kept)
	if p.random.IntN(3) > 0 {
		for _, e := range kept {
			for clause := range slices.Chunk(e.clauses, e.width) {
				p.mark(clause[0]) // whatever its premises
			}
		}
	}
	r := residue{subproblem: p.problem, dropped: slices.DeleteFunc(slices.Clone(p.best), func(e *entry) bool { return slices.Contains(kept, e) })}
	heads := 0
	for _, head := range p.problem.heads {
		left := slices.DeleteFunc(p.wanted[head].rows(), func(row int32) bool { return p.isCovered(head, row) })
		if len(left) == 0 {
			continue
		}
		heads++
		if p.random.IntN(heads) == 0 {
			r.head, r.rows = head, left
		}
	}
	p.random.Shuffle(len(r.rows), func(i, j int) { r.rows[i], r.rows[j] = r.rows[j], r.rows[i] })
	switch p.random.IntN(5) {
	case 0, 1:
		r.subproblem = r.without(r.heads)
	case 2:
		if slices.ContainsFunc(r.heads, p.mayRead) {
			r.subproblem = r.without(p.where(func(int, Relation) bool { return p.random.IntN(4) == 0 }))
		}
	}
	return r
}
