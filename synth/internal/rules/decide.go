package rules

import (
	"cmp"
	"slices"

	"github.com/folk-synth/folk/internal/combin"
	"github.com/folk-synth/folk/synth/internal/sched"
)

// isDecidable reports whether decide applies. Where errors are priced there is
// always a solution, and with constants there nearly always is: the wanted facts.
func (t *Task) isDecidable() bool {
	return (t.MaxVariables > 0 || t.MaxBody > 0) && !t.Constants && !t.Objective.Priced()
}

// decide settles whether a bounded language has a solution of any size. It has
// finitely many rules, so there are finitely many ways to define the free
// outputs, and for each of them it is enough to try all the sound rules at once.
// That ignores the bound on their number, which can only spare a task its refutation.
func (w *worker) decide() {
	free := w.free()
	s := w.newSubproblem(nil, w.settled())
	if s == nil {
		return // grow refutes this
	}
	unnamed := Conflict{Cause: OutOfBounds}
	conflict := unnamed
	viable := func(s *subproblem) bool {
		if w.job.State().Found {
			return true
		}
		if !w.fits(s.full, free) {
			return false
		}
		learned, stuck := w.deriveAll(s)
		if stuck != nil {
			conflict = *stuck
			return false
		}
		w.offer(learned)
		return true
	}
	if viable(s) {
		return
	}
	if len(free) > 0 {
		// Short programs first, since one that is viable is a solution.
		for size, cut := 2, true; cut; size *= 2 {
			cut = false
			longest := func(s *subproblem) int {
				left := min(size, sched.Unbounded) - s.chosen.Size()
				cut = cut || left <= w.longestUseful(s)
				return left
			}
			if w.eachProgram(s, free, longest, viable) {
				return
			}
		}
		conflict = unnamed // each way to define them may be stuck at another tuple
	}
	if !w.incomplete {
		w.refute(conflict)
	}
}

// longestUseful bounds the length of a body without repeated literals.
func (w *worker) longestUseful(s *subproblem) int {
	const huge = 1 << 30 // beyond any search, and fits an int32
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

// deriveAll adds sound rules to a subproblem until every wanted tuple is derived. If
// it is stuck, no set of sound rules derives them all: whichever missing tuple
// such a set derived first, it would derive from what is there now.
//
// Without recursion, some output that is not complete must read only complete
// ones. Cycles through the given rules are overlooked, which can only spare a
// task its refutation.
func (w *worker) deriveAll(s *subproblem) (learned Program, stuck *Conflict) {
	learned, derived := s.chosen, s.base
	for grew := true; grew; {
		grew, stuck = false, nil
		hidden := w.where(func(r int, relation Relation) bool {
			return w.NoRecursion && relation.Readable && slices.Contains(s.heads, r) && len(w.missing(r, derived)) > 0
		})
		part := s.without(hidden)
		for _, head := range s.heads {
			for _, row := range w.missing(head, derived) {
				tuple := w.wanted[head].row(row)
				if derived[head].find(tuple) >= 0 {
					continue
				}
				r, found := w.ruleFor(part, derived, head, row)
				if !found {
					stuck = cmp.Or(stuck, w.stuckAt(head, tuple, hidden))
					continue
				}
				learned, grew = learned.with(r), true
				derived, _ = w.evaluate(slices.Concat(w.Fixed, learned), derived, 0)
				if derived == nil {
					return nil, nil // the memory ran out, so nothing is proved
				}
			}
		}
	}
	return learned, stuck
}

// stuckAt names a tuple that has no rule, unless another output was hidden from
// its rules, and so may be to blame instead.
func (w *worker) stuckAt(head int, tuple []int32, hidden []int) *Conflict {
	if len(except(hidden, []int{head})) > 0 {
		return &Conflict{Cause: OutOfBounds}
	}
	return &Conflict{OutOfBounds, []Label{w.label(head, tuple, true)}}
}

// ruleFor finds a sound rule within the bounds that derives a wanted tuple from a model.
func (w *worker) ruleFor(s *subproblem, from model, head int, row int32) (rule Rule, found bool) {
	if w.MaxVariables > 0 {
		rule, found = w.ruleOnFewElements(head, w.wanted[head].row(row), view{from, s.reads, s.negates, &w.Language}, s.full)
		if !found || w.withinBounds(rule) {
			return rule, found
		}
	}
	f := w.newRefiner(s, from, head)
	f.visit = func(r Rule, _ []int32) bool {
		rule = r.clone()
		return true
	}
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
				w.spend(200)
				if len(next) == outside && slices.Min(row) == element && !slices.Contains(inside, f) {
					inside = append(inside, f)
				}
			}
		}
		d := w.describe(head, tuple, inside, in, judge)
		if d.sound {
			rule = w.generalize(w.shorten(d.rule, judge, false), judge)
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
			if w.allowsAnother(w.sortsOf(elements), w.sortOf(element)) && try(inserted(elements, element), excluded) {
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

func (s *Search) sortsOf(elements []int32) []int {
	sorts := make([]int, len(elements))
	for i, element := range elements {
		sorts[i] = s.sortOf(element)
	}
	return sorts
}

// inserted returns a copy of a rising list with one more number.
func inserted(numbers []int32, n int32) []int32 {
	at, _ := slices.BinarySearch(numbers, n)
	return slices.Insert(slices.Clone(numbers), at, n)
}
