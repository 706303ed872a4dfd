package rules

import (
	"slices"

	"github.com/folk-synth/folk/internal/combin"
	"github.com/folk-synth/folk/synth/internal/sched"
)

// decide settles whether a bounded language has a solution of any size. It has
// finitely many rules, so there are finitely many ways to define the free
// outputs, and for each of them it is enough to try all the sound rules at once.
func (w *worker) decide() {
	free := w.free()
	s := w.newScene(nil, w.settled())
	if s == nil {
		return // grow refutes this
	}
	var stuck []Label
	viable := func(s *scene) bool {
		if w.job.State().Found {
			return true
		}
		if !w.fits(s.full, free) {
			return false
		}
		var learned Program
		if learned, stuck = w.deriveAll(s); stuck == nil {
			w.offer(learned)
		}
		return stuck == nil
	}
	if viable(s) {
		return
	}
	if len(free) > 0 {
		// Short programs first, since one that is viable is a solution.
		for size, cut := 2, true; cut; size *= 2 {
			cut = false
			longest := func(s *scene) int {
				left := min(size, sched.Unbounded) - s.chosen.Size()
				cut = cut || left <= w.longestUseful(s)
				return left
			}
			if w.eachFreeProgram(s, longest, viable) {
				return
			}
		}
		stuck = nil // each way to define them may be stuck at another tuple
	}
	if !w.overflow {
		w.refute(OutOfBounds, stuck...)
	}
}

// longestUseful bounds the length of a body without repeated literals.
func (w *worker) longestUseful(s *scene) int {
	const huge = 1 << 30
	literals := 0
	for _, r := range slices.Concat(s.reads, s.negates) {
		count := 1
		for range w.Relations[r].Sorts {
			count = combin.Times(count, w.MaxVariables, huge)
		}
		literals += min(count, huge-literals)
	}
	if w.MaxVariables == 0 {
		literals = huge
	}
	return w.longestBody(1 + literals)
}

// deriveAll adds sound rules to a scene until every wanted tuple is derived. If
// it is stuck, it returns a tuple that no set of sound rules derives: whichever
// missing tuple such a set derived first, it would derive from what is there now.
//
// Without recursion, some output that is not complete must read only complete
// ones. Cycles through the given rules are overlooked, which can only spare a
// task its refutation.
func (w *worker) deriveAll(s *scene) (learned Program, stuck []Label) {
	learned, derived := s.chosen, s.base
	for grew := true; grew; {
		grew, stuck = false, nil
		part := s
		if w.NoRecursion {
			part = s.without(slices.DeleteFunc(slices.Clone(s.heads), func(r int) bool { return len(w.missing(r, derived)) == 0 }))
		}
		for _, head := range s.heads {
			for _, row := range w.missing(head, derived) {
				tuple := w.wanted[head].row(row)
				if derived[head].find(tuple) >= 0 {
					continue
				}
				r, found := w.ruleFor(part, derived, head, row)
				if !found {
					stuck = append(stuck, w.label(head, tuple, true))[:1]
					continue
				}
				learned, grew = learned.with(r), true
				if derived, _, _ = w.evaluate(slices.Concat(w.Fixed, learned), derived); derived == nil {
					return nil, nil // it overflowed, so nothing is proved
				}
			}
		}
	}
	return learned, stuck
}

// ruleFor finds a sound rule within the bounds that derives a wanted tuple from a model.
func (w *worker) ruleFor(s *scene, from model, head int, row int32) (rule Rule, found bool) {
	if w.MaxVariables > 0 {
		rule, found = w.ruleOnFewElements(head, w.wanted[head].row(row), view{from, s.reads, s.negates}, s.full)
		if !found || w.withinBounds(rule) {
			return rule, found
		}
	}
	f := refiner{worker: w, scene: s, source: from, head: head, visit: func(r Rule, _ []int32) bool {
		rule = r.clone()
		return true
	}}
	for f.maxBody = 0; f.maxBody <= min(w.MaxBody, w.longestUseful(s)); f.maxBody++ {
		if f.run([]int32{row}) {
			return rule, true
		}
	}
	return rule, false
}

// ruleOnFewElements ignores the bound on the body. A match of a rule with k
// variables touches at most k elements, and the rule that describes all that holds
// of those derives no more than it does. So only such descriptions are tried.
func (w *worker) ruleOnFewElements(head int, tuple []int32, in view, judge model) (rule Rule, found bool) {
	var try func(elements, excluded []int32) bool
	try = func(elements, excluded []int32) bool {
		var inside []fact
		var next []int32
		for _, element := range elements {
			for _, f := range slices.Concat(w.mentions(element, in, sched.Unbounded)...) {
				row, outside := in.model[f.relation].row(f.row), len(next)
				next = append(next, without(slices.Sorted(slices.Values(row)), elements)...)
				if w.spend(200); len(next) == outside && slices.Min(row) == element && !slices.Contains(inside, f) {
					inside = append(inside, f)
				}
			}
		}
		if v := w.describe(head, tuple, inside, in, judge); v.sound {
			rule = w.generalize(w.shorten(v.rule, judge, false), judge)
			return true
		}
		if len(elements) == w.MaxVariables {
			return false
		}
		for element := int32(0); len(in.negates) > 0 && element < w.first[len(w.Sorts)]; element++ {
			next = append(next, element)
		}
		slices.Sort(next)
		for _, element := range without(without(slices.Compact(next), elements), excluded) {
			if try(inserted(elements, element), excluded) {
				return true
			}
			excluded = inserted(excluded, element)
		}
		return false
	}
	elements := slices.Compact(slices.Sorted(slices.Values(tuple)))
	found = len(elements) <= w.MaxVariables && try(elements, nil)
	return rule, found
}

// inserted returns a copy of a rising list with one more number.
func inserted(numbers []int32, n int32) []int32 {
	at, _ := slices.BinarySearch(numbers, n)
	return slices.Insert(slices.Clone(numbers), at, n)
}
