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
//   - the pebble game on two structures, in which Spoiler has only the moves
//     that the grammar has (pebbles.go).
//
// None is complete, so a lost game proves nothing.
package game

import (
	"slices"

	"github.com/folk-synth/folk/internal/combin"
	"github.com/folk-synth/folk/internal/container"
	"github.com/folk-synth/folk/internal/operator"
	"github.com/folk-synth/folk/internal/rtg"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/task"
)

// A separator from the game is long, and pruning it takes some work for each of
// its nodes. The engine first waits for that long, up to longestWait, since others
// mostly find a short one meanwhile. One above printableSize is never offered.
const (
	unitsPerNode  = 10_000
	longestWait   = 50_000_000
	printableSize = 1_000_000
)

// Supports declares what the arguments hold for.
var Supports = task.Support{Operators: operator.FirstOrder.With(logic.KindLet, logic.KindAtLeast), FreeRules: true}

// Search refutes the task or offers a first solution.
func Search(job *task.Job, t *task.Task) {
	outcome := Play(job, job.Memory(), t)
	switch {
	case outcome.Refutation != nil:
		job.Refute(*outcome.Refutation)
	case outcome.Separator != nil && outcome.Separator.Size() <= printableSize:
		job.Spend(combin.Times(unitsPerNode, outcome.Separator.Size(), longestWait))
		job.Offer(outcome.Separator, t.Grammar.Cost(outcome.Separator))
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
func Play(meter sched.Meter, memory int64, t *task.Task) Outcome {
	b := newBudget(meter, memory)
	lang := newLanguage(t)
	// Each conflict costs a solution one fault among its own examples, so
	// disjoint conflicts add up.
	var conflicts []*sched.Refutation
	rest, kept := t, container.Indices[int](len(t.Examples))
	for {
		outcome := play(b, lang, rest)
		if outcome.Refutation == nil {
			if outcome.Separator != nil && !solves(b, t, outcome.Separator) {
				return Outcome{}
			}
			return outcome
		}
		if t.Strict() || len(outcome.Refutation.Examples) == 0 {
			return outcome
		}
		conflicts = append(conflicts, outcome.Refutation)
		if !t.Admits(len(conflicts) * t.Lightest()) {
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
	if t.Strict() {
		return true
	}
	score, err := t.Score(b.evaluation, e)
	return err == nil && score.Solves
}

// tiers bound the size of one example's tables. Every argument is tried within
// a tier before the next, so a large example does not hide a small conflict.
var tiers = []int{1 << 11, 1 << 15, 1 << 19, 1 << 25}

// A prover is the play on one task, which tolerates no fault.
type prover struct {
	*budget
	*sample
	lang     *language
	boards   []*board // by example, made on demand
	reaches  []*reach
	features []feature

	limit   int  // the current tier
	skipped bool // something was left for a later tier

	arena      *arena
	arenaTried bool
}

// newProver returns nil if the sample does not fit in memory.
func newProver(b *budget, lang *language, t *task.Task) *prover {
	s := newSample(b, t)
	if s == nil {
		return nil
	}
	return &prover{budget: b, sample: s, lang: lang, limit: huge, boards: make([]*board, len(t.Examples)), reaches: make([]*reach, len(t.Examples))}
}

func play(b *budget, lang *language, t *task.Task) Outcome {
	defer b.Rewind(b.Bytes)
	m := newProver(b, lang, t)
	if m == nil {
		return Outcome{}
	}
	stages := []func() Outcome{m.byIsomorphism}
	switch {
	case lang.secondOrder, lang.threshold > 0 && (lang.defines || t.Kind == task.Term):
	case lang.threshold > 0: // types count, but duels do not
		stages = append(stages, m.byTypes)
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
			outcome := stage()
			if outcome != (Outcome{}) {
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

// within reports whether a size belongs to the current tier or an earlier one. If
// not, it notes that something was skipped.
func (m *prover) within(size int) bool {
	m.skipped = m.skipped || size > m.limit
	return size <= m.limit
}

func (m *prover) board(example int) *board {
	if m.boards[example] == nil {
		m.Spend(300 + 50*len(m.lang.symbols))
		m.boards[example] = m.lang.board(m.Examples[example])
	}
	return m.boards[example]
}
