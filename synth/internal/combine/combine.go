// Package combine finds trees that are too large for the exact search. It proves
// nothing.
//
// Large answers are mostly Boolean combinations of small parts. So the parts are
// enumerated exactly, those that a smaller one dominates on the labels are
// dropped, and the rest are joined: by covers for and and or, and by decision
// trees for ite. Local changes then shrink the result, and rebuild it with covers
// below the root. Each round has more parts, and tries more ways to join them.
package combine

import (
	"cmp"
	"iter"
	"slices"

	"github.com/folk-synth/folk/synth/internal/objective"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/vector"
)

// Search offers ever cheaper trees, until it has nothing more to try within the
// job's share of the memory.
func Search[S any](job *sched.Job[S], p vector.Problem[S], goal objective.Objective) {
	for tree, cost := range Trees(job, p, goal, job.Memory(), job.Ceiling) {
		job.Offer(p.Solution(tree), cost)
	}
}

// Trees yields solutions that are within the ceiling of the moment, with their
// costs. It holds at most about so many bytes.
func Trees[S any](meter sched.Meter, p vector.Problem[S], goal objective.Objective, memory int64, ceiling func() int) iter.Seq2[*vector.Tree, int] {
	return func(yield func(*vector.Tree, int) bool) {
		c := &combiner[S]{problem: p, goal: goal, ceiling: ceiling, yield: yield}
		tracks := c.tracks(meter, memory)
		for _, t := range tracks {
			defer t.account.Close()
		}
		for len(tracks) > 0 && !c.stopped {
			t := slices.MinFunc(tracks, func(a, b *track) int { return cmp.Compare(a.charge(), b.charge()) })
			if !c.advance(t) {
				t.close()
				tracks = slices.DeleteFunc(tracks, func(other *track) bool { return other == t })
			}
		}
	}
}

type combiner[S any] struct {
	problem vector.Problem[S]
	goal    objective.Objective
	ceiling func() int
	yield   func(*vector.Tree, int) bool
	stopped bool
}

// A track is a sequence of rounds. One cannot know whether a tree fails on the
// labels outside the sample for want of labels or of parts, so there are two
// tracks that take turns: a thorough one takes more labels, and the other more parts.
type track struct {
	thorough bool
	labels   []int
	round    int
	account  sched.Account
	sample   *sample // nil after the labels have changed
}

// charge is the work that counts for taking turns. More parts are needed more often
// than many more labels.
func (t *track) charge() int64 {
	if t.thorough {
		return 2 * t.account.Work
	}
	return t.account.Work
}

func (t *track) close() {
	t.account.Close()
	t.sample = nil
}

func (c *combiner[S]) tracks(meter sched.Meter, memory int64) []*track {
	first := 64 // labels: one word, and enough to choose among a few thousand parts
	if !c.goal.Strict() {
		first = 512 // to tell a rate of errors within a few percent
	}
	all := vector.Every(c.problem)
	if len(all) <= 2*first {
		return []*track{{labels: all, account: sched.Account{Meter: meter, Limit: memory}}}
	}
	account := sched.Account{Meter: meter, Limit: memory / 2}
	labels := vector.Spread(all, first)
	return []*track{{labels: labels, account: account}, {thorough: true, labels: labels, account: account}}
}

// The budget of trees for the parts grows fourfold in each round, which is about
// one size, and so does the work for joining them.
const (
	firstBudget = 64
	lastRound   = 12 // minutes, and past any memory
)

// advance runs a round, and reports whether another may bring more.
func (c *combiner[S]) advance(t *track) bool {
	if t.sample == nil {
		meaning := c.problem.Open(vector.NewBank(&t.account, false), t.labels)
		t.sample = newSample(&t.account, meaning, t.labels, c.problem.Weight)
	}
	s := t.sample
	s.startRound(firstBudget << (2 * t.round))
	var mistakes []int // of the trees that the sample has misled
	s.candidates(c.goal, float64(c.problem.Labels())/float64(max(1, len(t.labels))), c.ceiling, func(tree *vector.Tree) {
		wrong, ok := c.offer(&t.account, tree)
		if !ok {
			mistakes = slices.Compact(slices.Sorted(slices.Values(append(mistakes, wrong...))))
		}
	})
	labels := c.grown(t, mistakes)
	if len(labels) == len(t.labels) {
		t.round++
		return t.round <= lastRound && !s.complete
	}
	t.close()
	t.labels = labels
	if !t.thorough || !c.goal.Strict() {
		t.round++
	}
	return t.round <= lastRound
}

// offer yields a tree if it is of use, and reports whether it is a solution.
func (c *combiner[S]) offer(meter sched.Meter, tree *vector.Tree) (mistakes []int, ok bool) {
	mistakes = c.problem.Mistakes(meter, tree)
	cost, ok := c.goal.Cost(tree.Size(), vector.Loss(c.problem, mistakes))
	if ok && cost <= c.ceiling() && !c.stopped {
		c.stopped = !c.yield(tree, cost)
	}
	return mistakes, ok
}

// grown returns the sample for a track's next round. Where labels may be wrong,
// mistakes would crowd it with those, so it stays an even one.
func (c *combiner[S]) grown(t *track, mistakes []int) []int {
	switch {
	case c.goal.Strict() && len(mistakes) == 0:
	case c.goal.Strict() && t.thorough:
		labels := slices.Concat(t.labels, vector.Counterexamples(mistakes, t.labels, len(t.labels)))
		return slices.Concat(labels, vector.Counterexamples(vector.Every(c.problem), labels, len(t.labels)))
	case c.goal.Strict():
		return slices.Concat(t.labels, vector.Counterexamples(mistakes, t.labels, len(t.labels)/4))
	case t.thorough:
		return vector.Spread(vector.Every(c.problem), 4*len(t.labels))
	}
	return t.labels
}
