package rules

import (
	"slices"
)

// exact searches all programs by rising size.
func (w *worker) exact() {
	for _, t := range slices.Concat(w.inputs, w.wanted, w.unwanted) {
		if t != nil {
			w.job.Reserve(t.bytes())
		}
	}
	if solves, _ := w.offer(nil); solves {
		return
	}
	if len(w.Start) > 0 {
		w.offer(w.Start)
	}
	e := newExhaustive(w)
	for size := w.job.State().LowerBound; size <= w.job.Ceiling(); size++ {
		if w.spend(1000); e.within(size) {
			return
		}
		if w.overflow {
			return
		}
		w.job.Prove(size + 1)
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
	memory purse
}

func newExhaustive(w *worker) *exhaustive {
	e := &exhaustive{worker: w, free: w.free(), settled: w.settled(), failed: map[string]int{}, memory: purse{w: w}}
	if len(e.free) > 0 && w.Tolerance == 0 && !w.Fixed.readsAny(e.free) {
		if s := w.newScene(nil, w.outputs()); s != nil {
			e.direct = w.newCompleter(s.without(e.free))
		}
	}
	if s := w.newScene(nil, e.settled); s != nil {
		e.plain = w.newCompleter(s)
	}
	return e
}

// within offers a solution of at most the size, and reports whether there is one.
func (e *exhaustive) within(size int) bool {
	if e.plain == nil {
		return false
	}
	if e.direct != nil && e.direct.within(size) {
		return true
	}
	// With the free outputs empty and unread, direct has covered this.
	empty := e.direct != nil && !slices.ContainsFunc(e.free, e.Fixed.defines)
	if !empty && e.fits(e.plain.scene.full, e.free) && e.plain.within(size) {
		return true
	}
	reserve := 0
	for _, head := range e.settled {
		if e.wanted[head].size > 0 && !e.Fixed.defines(head) {
			reserve += e.smallestRule(head)
		}
	}
	longest := func(s *scene) int {
		if empty && len(s.chosen) == 0 {
			return size - max(reserve, 2) // another rule must read this one's head
		}
		return size - reserve - s.chosen.Size()
	}
	return e.eachFreeProgram(e.plain.scene, longest, func(s *scene) bool { return e.finish(s, size-s.chosen.Size()) })
}

// finish completes the rules for the free outputs with at most budget literals.
func (e *exhaustive) finish(s *scene, budget int) bool {
	if e.renames(s.chosen) || !e.fits(s.full, e.free) {
		return false
	}
	key := s.full.key(e.free)
	e.spend(200 + 30*len(key))
	if failed, known := e.failed[key]; known && budget <= failed {
		return false
	}
	c := e.newCompleter(s)
	defer c.memory.release()
	if c.within(budget) {
		return true
	}
	// If the free outputs wait for no settled one, they are there from the start,
	// and other rules with the same tuples can do no better.
	if (!s.given.readsAny(e.settled) || !c.mayCover(c.unsupported, budget)) && e.memory.take(int64(len(key))+64) {
		e.failed[key] = budget
	}
	return false
}

// renames reports whether an auxiliary relation has just one rule, with one
// literal in its body. Unfolding that rule wherever it is used gives a smaller
// solution, though perhaps with more variables in a rule.
func (e *exhaustive) renames(p Program) bool {
	return e.MaxVariables == 0 && slices.ContainsFunc(p, func(r Rule) bool {
		head := r.Head.Relation
		others := slices.ContainsFunc(p, func(o Rule) bool { return o.Head.Relation == head && compareRules(o, r) != 0 })
		return len(r.Body) == 1 && !others && e.wanted[head].size == 0 && !e.Fixed.defines(head) && !e.Fixed.reads(head)
	})
}
