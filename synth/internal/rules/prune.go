package rules

import (
	"context"
	"iter"
	"slices"

	"github.com/folk-synth/folk/synth/internal/sched"
)

// Prune drops rules and body literals from a solution, one at a time, for as long
// as one leaves a cheaper solution. At a limit it returns what it has so far.
func (s *Search) Prune(ctx context.Context, p Program, cost int, memory int64) (Program, int) {
	// The work is quadratic in the size, and the search waits. This is about a
	// second, which is enough for several hundred rules.
	const work = 1_000_000_000
	s.runAlone(ctx, sched.Config[Program]{Memory: memory, Work: work}, func(w *worker) {
		improve := func(rule int) bool {
			for less := range w.reductions(p, rule) {
				loss, within := w.lossOf(less, w.Objective.Allowance(less.Size(), cost-1))
				if within {
					p = less
					cost, _ = w.Objective.Cost(less.Size(), loss)
					return true
				}
			}
			return false
		}
		// A drop can make an earlier rule needless, so this goes round until all have stayed.
		for rule, stayed := 0, 0; stayed < len(p); {
			rule %= len(p)
			if improve(rule) {
				stayed = 0
			} else {
				rule, stayed = rule+1, stayed+1
			}
		}
	})
	return p, cost
}

// reductions yields a solution without one of its rules, and then without each
// literal of that rule's body. It leaves out some that are no solution, and all
// that are outside the language.
func (w *worker) reductions(p Program, rule int) iter.Seq[Program] {
	return func(yield func(Program) bool) {
		if !yield(slices.Concat(p[:rule], p[rule+1:])) {
			return
		}
		certain := w.assume(w.Outputs())
		for at := range p[rule].Body {
			less := slices.Clone(p)
			less[rule] = p[rule].without(at)
			// One query spares most evaluations of the whole.
			if !w.allowsRule(less[rule]) || w.Objective.Strict() && !w.sound(less[rule], certain) {
				continue
			}
			if !yield(less) {
				return
			}
		}
	}
}
