package rules

import "slices"

// eachProgram visits the subproblems that add rules for free outputs to s, until
// visit returns true. longest returns the greatest size of the next rule.
//
// The rules of a smallest solution can be ordered thus. First come rules that
// read no settled output, each the least that adds a tuple. The rest can wait for
// a settled output, and so be needed though another rule has the same tuples in
// the end; they come in the order in which they fire, so their bodies hold.
func (w *worker) eachProgram(s *subproblem, free []int, longest func(*subproblem) int, visit func(*subproblem) bool) bool {
	if !w.allowsRules(len(s.chosen) + 1) {
		return false
	}
	waits := s.given.readsAny(s.heads)
	for _, head := range free {
		stopped := w.eachRule(s, head, w.longestBody(longest(s)), func(r Rule) bool {
			switch n := len(s.chosen); {
			case waits || r.readsAny(s.heads):
				if slices.ContainsFunc(s.chosen, func(o Rule) bool { return compareRules(o, r) == 0 }) {
					return false
				}
			case n > 0 && w.readsInputsOnly(r) && compareRules(r, s.chosen[n-1]) < 0:
				return false // it added a tuple before the last rule too
			case !w.derivesNew(r, s.full):
				return false
			}
			next := w.subproblemWith(s, r)
			return next != nil && (visit(next) || w.eachProgram(next, free, longest, visit))
		})
		if stopped {
			return true
		}
	}
	return false
}

func (w *worker) readsInputsOnly(r Rule) bool {
	return !slices.ContainsFunc(r.Body, func(l Literal) bool { return w.Relations[l.Relation].Role != Input })
}

// subproblemWith returns nil if no solution has both r and the chosen rules of s.
func (w *worker) subproblemWith(s *subproblem, r Rule) *subproblem {
	if w.Objective.Strict() && !w.sound(r, s.full) || !w.allowsCycles(s.chosen.with(r)) {
		return nil
	}
	return w.newSubproblem(s.chosen.with(r.clone()), s.heads)
}
