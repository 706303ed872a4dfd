// Package game proves problems unrealizable by pebble games, in time polynomial
// in the examples for a fixed number of variables. Where the proof fails it
// turns the reason into a first solution.
//
// Each argument shows that no tree of the grammar is true at one point of the
// sample and false at another. From the cheapest to the strongest they are
//
//   - an isomorphism, which holds for any logic (isomorphism.go);
//   - equal k-variable types, found for all points at once by partition
//     refinement (refine.go);
//   - a duel, the game on two structures in which Spoiler has only the moves
//     that the grammar has (duel.go).
//
// None is complete, so a lost game proves nothing.
package game

import (
	"runtime"
	"slices"

	"github.com/folk-synth/folk/internal/rtg"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/task"
)

// A separator from the game can be too long to read. One above readableSize is
// offered only if nothing else is found while the engine sits out patience units
// of work, and one above printableSize never is.
const (
	readableSize  = 5_000
	printableSize = 1_000_000
	patience      = 1_000_000_000
)

// Engine refutes the task or offers a first solution. It ends as soon as any
// engine has a solution, and leaves three quarters of the memory to the others.
func Engine(t *task.Task, share int) task.Engine {
	return task.Engine{Share: share, Run: func(job *task.Job) {
		meter := untilFound{job}
		switch outcome := Play(meter, job.MemoryLimit()/4, t); {
		case outcome.Refutation != nil:
			job.Refute(*outcome.Refutation)
		case outcome.Separator != nil && outcome.Separator.Size() <= printableSize:
			for idle := 0; outcome.Separator.Size() > readableSize && idle < patience; idle += patience / 1000 {
				meter.Spend(patience / 1000)
			}
			job.Offer(outcome.Separator, t.Grammar.Cost(outcome.Separator))
		}
	}}
}

type untilFound struct{ *task.Job }

func (j untilFound) Spend(units int) {
	if j.Job.Spend(units); j.State().Found {
		runtime.Goexit()
	}
}

// An Outcome holds a refutation, a solution, or neither.
type Outcome struct {
	Refutation *sched.Refutation
	// Isomorphic is set if the refutation holds for every grammar.
	Isomorphic bool
	Separator  *logic.Expr
}

// Play tries every argument that fits in the memory.
func Play(meter Meter, memory int64, t *task.Task) Outcome {
	b := &budget{meter, memory}
	lang := newLanguage(t)
	// Each conflict costs a solution one fault among its own examples, so
	// disjoint conflicts add up.
	var conflicts []*sched.Refutation
	rest, kept := t, indices(len(t.Examples))
	for {
		outcome := play(b, lang, rest)
		if outcome.Refutation == nil {
			if outcome.Separator != nil && !solves(b, t, outcome.Separator) {
				return Outcome{}
			}
			return outcome
		}
		if t.Tolerance == 0 || len(outcome.Refutation.Examples) == 0 {
			return outcome
		}
		if conflicts = append(conflicts, outcome.Refutation); len(conflicts) > t.Tolerance {
			return Outcome{Refutation: tooManyConflicts(t, conflicts)}
		}
		kept = slices.DeleteFunc(kept, func(e int) bool { return slices.Contains(outcome.Refutation.Examples, e) })
		rest = t.Restrict(kept)
	}
}

// solves checks a separator of the examples that are outside the conflicts.
func solves(b *budget, t *task.Task, e *logic.Expr) bool {
	if t.Grammar.Cost(e) == rtg.Infinite {
		return false
	}
	if t.Tolerance == 0 {
		return true
	}
	faults, err := t.Faults(b.context(), e)
	return err == nil && len(faults) <= t.Tolerance
}

// tiers bound the size of one example's tables. Every argument is tried within
// a tier before the next, so a large example does not hide a small conflict.
var tiers = []int{1 << 11, 1 << 15, 1 << 19, 1 << 25}

// A match is the play on one task, which tolerates no fault.
type match struct {
	*budget
	*sample
	lang   *language
	boards []*board // by example, made on demand
	solos  []*solo
	pool   pool

	limit   int  // the current tier
	skipped bool // something was left for a later tier

	arena      *arena
	arenaTried bool
}

// newMatch returns nil if the sample does not fit in memory.
func newMatch(b *budget, lang *language, t *task.Task) *match {
	s := newSample(b, t)
	if s == nil {
		return nil
	}
	return &match{budget: b, sample: s, lang: lang, limit: huge, boards: make([]*board, len(t.Examples)), solos: make([]*solo, len(t.Examples))}
}

func play(b *budget, lang *language, t *task.Task) Outcome {
	defer b.restore(b.free)
	m := newMatch(b, lang, t)
	if m == nil {
		return Outcome{}
	}
	stages := []func() Outcome{m.byIsomorphism}
	switch {
	case lang.secondOrder:
	case t.Kind == task.Term:
		stages = append(stages, m.byReach, m.byTermDuels)
	case lang.defines:
		stages = append(stages, m.byReach, m.byDuels)
	default:
		stages = append(stages, m.byTypes, m.byDuels, m.byReach)
	}
	for _, m.limit = range tiers {
		var unfinished []func() Outcome
		for _, stage := range stages {
			m.skipped = false
			if outcome := stage(); outcome != (Outcome{}) {
				return outcome
			}
			if m.skipped {
				unfinished = append(unfinished, stage)
			}
		}
		stages = unfinished
	}
	return Outcome{}
}

// within reports whether a size belongs to the current tier or an earlier one.
func (m *match) within(size int) bool {
	m.skipped = m.skipped || size > m.limit
	return size <= m.limit
}

func (m *match) board(example int) *board {
	if m.boards[example] == nil {
		m.Spend(300 + 50*len(m.lang.symbols))
		m.boards[example] = m.lang.board(m.Examples[example])
	}
	return m.boards[example]
}

func indices(n int) []int {
	all := make([]int, n)
	for i := range all {
		all[i] = i
	}
	return all
}
