package rules

import (
	"slices"
	"strconv"

	"github.com/folk-synth/folk/synth/internal/sched"
)

// exact searches all programs by rising size.
func (w *worker) exact() {
	for _, t := range slices.Concat(w.inputs, w.wanted, w.unwanted, w.domains) {
		if t != nil {
			w.job.Reserve(t.bytes())
		}
	}
	w.offer(nil)
	if len(w.Start) > 0 {
		w.offer(w.Start)
	}
	e, size := newExhaustive(w), w.job.State().LowerBound
	if w.Objective.Priced() {
		size = 0 // a bound on the cost is none on the size
	}
	for ; ; size++ {
		if w.incomplete {
			return
		}
		w.job.Prove(w.Objective.Bound(size, w.job.Ceiling(), w.job.State().Floor))
		if w.MaxRules > 0 && w.MaxBody > 0 && size > w.MaxRules*(1+w.MaxBody) {
			w.concludeAllTried()
			return
		}
		w.spend(1000)
		if size > w.largest() || e.within(size) {
			return
		}
	}
}

// concludeAllTried reports that no program of any size beats the best so far.
func (w *worker) concludeAllTried() {
	if w.Objective.Priced() {
		w.job.Prove(w.job.Ceiling() + 1)
	} else if !w.job.State().Found {
		w.refute(Conflict{Cause: OutOfBounds})
	}
}

// An exhaustive search finds a solution within a size if there is one.
//
// It first chooses the rules for the free outputs, without a goal. With the
// closed outputs taken as they must come out, these rules fix the final model,
// and a completer adds the other rules, guided by the wanted tuples.
type exhaustive struct {
	*worker
	free, settled []int
	// direct, if there is one, completes the programs that read no free output.
	// In those, every output is as good as settled.
	direct *completer
	// plain completes the programs that have no rule for a free output.
	plain *completer
	// failed holds, by the tuples of the free outputs, a size within which no
	// rules for the settled ones are enough.
	failed map[string]int
	memory *sched.Account
}

func newExhaustive(w *worker) *exhaustive {
	e := &exhaustive{worker: w, free: w.free(), settled: w.settled(), failed: map[string]int{}, memory: w.account()}
	if len(e.free) > 0 && w.Objective.Strict() && !w.Fixed.readsAny(e.free) {
		if s := w.newSubproblem(nil, w.Outputs()); s != nil {
			e.direct = w.newCompleter(s.without(e.free))
		}
	}
	if s := w.newSubproblem(nil, e.settled); s != nil {
		e.plain = w.newCompleter(s)
	}
	return e
}

// within offers a solution of at most the size, and reports whether there is one.
func (e *exhaustive) within(size int) bool {
	if e.plain == nil {
		return false
	}
	if !e.Objective.Strict() {
		return e.withErrors(size)
	}
	if e.direct != nil && e.direct.within(size) {
		return true
	}
	// With the free outputs empty and unread, direct has covered this.
	unreadTried := e.direct != nil && !slices.ContainsFunc(e.free, e.Fixed.defines)
	if !unreadTried && e.fits(e.plain.problem.full, e.free) && e.plain.within(size) {
		return true
	}
	reserve := 0 // the literals that the rules for the settled outputs need
	for _, head := range e.settled {
		if e.wanted[head].size > 0 && !e.Fixed.defines(head) {
			reserve += e.smallestRule(head)
		}
	}
	longest := func(s *subproblem) int {
		if unreadTried && len(s.chosen) == 0 {
			return size - max(reserve, 2) // another rule must read this one's head
		}
		return size - reserve - s.chosen.Size()
	}
	return e.eachProgram(e.plain.problem, e.free, longest, func(s *subproblem) bool { return e.finish(s, size-s.chosen.Size()) })
}

// withErrors is within for labels that may be wrong. They then guide nothing, and
// prune only a program whose unwanted tuples weigh too much: more rules would
// derive those too. Priced programs are offered as they come, and never end the search.
func (e *exhaustive) withErrors(size int) bool {
	longest := func(s *subproblem) int { return min(size, e.largest()) - s.chosen.Size() }
	return e.eachProgram(e.plain.problem, e.free, longest, func(s *subproblem) bool {
		if e.lossIn(s.full, e.free) > e.allowance(s.chosen.Size()) {
			return false
		}
		_, solves := e.offer(s.chosen)
		return solves && !e.Objective.Priced()
	})
}

// finish completes the rules for the free outputs with at most budget literals.
func (e *exhaustive) finish(s *subproblem, budget int) bool {
	if e.renames(s.chosen) || !e.fits(s.full, e.free) {
		return false
	}
	key := s.full.key(e.free)
	if e.MaxRules > 0 {
		key += strconv.Itoa(len(s.chosen)) // fewer rules leave room for more
	}
	e.spend(200 + 30*len(key))
	if failed, known := e.failed[key]; known && budget <= failed {
		return false
	}
	c := e.newCompleter(s)
	defer c.memory.Close()
	if c.within(budget) {
		return true
	}
	// If the free outputs wait for no settled one, they are there from the start,
	// and other rules with the same tuples can do no better.
	// Nor can they if there is no cover, which depends on the tuples alone.
	failsForAll := !s.given.readsAny(e.settled) || !c.mayCover(c.unsupported, budget)
	if failsForAll && e.memory.TryReserve(keyBytes(key)) {
		e.failed[key] = budget
	}
	return false
}

// renames reports whether an auxiliary relation has just one rule, with one
// literal in its body. Unfolding that rule wherever it is used gives a smaller
// solution, though perhaps with more variables in a rule, or with one unbound.
func (e *exhaustive) renames(p Program) bool {
	return e.MaxVariables == 0 && !e.FreeHeads && len(e.Single) == 0 && slices.ContainsFunc(p, func(r Rule) bool {
		head := r.Head.Relation
		others := slices.ContainsFunc(p, func(o Rule) bool { return o.Head.Relation == head && compareRules(o, r) != 0 })
		return len(r.Body) == 1 && !others && e.wanted[head].size == 0 && !e.Fixed.defines(head) && !e.Fixed.reads(head)
	})
}
