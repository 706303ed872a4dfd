// Package enumerate searches a [vector.Problem] size by size. It is the source of
// lower bounds and refutations, and it is complete.
//
// A tree loses at least as much on all labels as on a sample of them. So a size
// at which no class of the sample's bank is of use is ruled out, and a search
// brings in only the labels that its candidates get wrong.
package enumerate

import (
	"slices"

	"github.com/folk-synth/folk/synth/internal/objective"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/vector"
)

// A Checkpoint is what a search has learned that stays true when labels are
// added. The zero value says nothing.
type Checkpoint struct {
	// Labels is the sample.
	Labels []int
	// Size is one that every solution reaches. It stays 0 under a priced objective,
	// where a size is ruled out only against the best cost, which new labels raise.
	Size int
}

// Options tune a search. The zero value is the default.
type Options struct {
	// At, if set, is where the search starts, and is kept up to date.
	At *Checkpoint
	// Heuristic is for a problem that has only a part of the grammar: the search
	// offers what it finds and proves nothing.
	Heuristic bool
	// Optional has the job end at its share of the memory, and let the run go on.
	Optional bool
}

// Search runs until the problem is settled. If no tree is a solution it returns
// some labels that admit none. The job must not be a forked child.
func Search[S any](job *sched.Job[S], p vector.Problem[S], goal objective.Objective, options Options) (conflict []int, refuted bool) {
	s := &search[S]{job: job, problem: p, goal: goal, Options: options}
	if s.At == nil {
		s.At = &Checkpoint{}
	}
	if len(s.At.Labels) == 0 {
		// Few labels tell few trees apart, so the bank may saturate soon.
		s.At.Labels = vector.Spread(vector.Every(p), 2)
	}
	s.size = s.At.Size
	for {
		switch outcome := s.onSample(); outcome {
		case sampleGrew:
		case saturated, noTree:
			return s.conclude(outcome == noTree)
		case ended:
			return nil, false
		}
	}
}

type search[S any] struct {
	Options
	job     *sched.Job[S]
	problem vector.Problem[S]
	goal    objective.Objective
	size    int // no smaller tree is of use
}

type outcome int

const (
	sampleGrew outcome = iota
	saturated          // no class is of use, and there are no more
	noTree
	ended
)

// onSample goes up the sizes until a candidate shows that the sample is too small.
func (s *search[S]) onSample() outcome {
	bank, release := vector.JobBank(s.job, s.Optional, false)
	defer release()
	bank.Parallel(vector.Forker(s.job))
	meaning := s.problem.Open(bank, s.At.Labels)
	root := meaning.Root()
	for s.size = max(s.size, root.MinSize); ; s.size++ {
		if !s.goal.Priced() {
			s.At.Size = s.size
		}
		s.prove()
		if !s.worthwhile() {
			return ended
		}
		sample := len(s.At.Labels)
		whole := root.Scan(s.size, func(class int) bool { return s.consider(meaning, class) })
		switch {
		case len(s.At.Labels) > sample:
			return sampleGrew
		case !whole || !s.worthwhile():
			s.prove()
			return ended
		case !root.Saturated():
		case root.Largest() == 0:
			return noTree
		default:
			return saturated
		}
	}
}

func (s *search[S]) prove() {
	if !s.Heuristic {
		s.job.Prove(s.goal.Bound(s.size, s.job.Ceiling(), s.job.State().Floor))
	}
}

func (s *search[S]) allowance() int { return s.goal.Allowance(s.size, s.job.Ceiling()) }

// worthwhile reports whether a tree of the present size can be of use. Once it
// cannot, that stays so: the ceiling only falls and the floor only rises.
func (s *search[S]) worthwhile() bool {
	if s.goal.Priced() {
		return s.allowance() >= s.job.State().Floor
	}
	return s.allowance() >= 0
}

// consider offers the tree of a class if it is of use, and reports whether the
// scan can go on. It can if no tree of the class is of use any more: all have the
// same loss on the sample, and none is smaller.
func (s *search[S]) consider(meaning vector.Meaning, class int) bool {
	root := meaning.Root()
	if !meaning.Within(root.Vector(class), s.allowance()) {
		return s.worthwhile()
	}
	tree := root.Tree(class)
	mistakes := s.problem.Mistakes(s.job, tree)
	cost, ok := s.goal.Cost(s.size, vector.Loss(s.problem, mistakes))
	if ok && cost <= s.job.Ceiling() {
		s.job.Offer(s.problem.Solution(tree), cost)
	}
	if !s.worthwhile() {
		return false
	}
	if !meaning.Within(root.Vector(class), s.allowance()) {
		return true
	}
	// The sample grows geometrically, since the bank starts over each time.
	more := vector.Counterexamples(mistakes, s.At.Labels, 1+len(s.At.Labels)/3)
	if len(more) == 0 {
		// The problem contradicts itself. The check of the offer will say how.
		s.job.Offer(s.problem.Solution(tree), s.size)
	}
	s.At.Labels = slices.Concat(more, s.At.Labels)
	return false
}

// conclude draws the conclusion from a saturated bank: no tree is of use. Without
// a price, every class was within the ceiling at its turn, and so lost too much.
// With one, there was an offer unless the grammar has no tree.
func (s *search[S]) conclude(empty bool) (conflict []int, refuted bool) {
	switch {
	case s.Heuristic:
		return nil, false
	case s.goal.Priced() && !empty:
		s.job.Prove(s.job.Ceiling() + 1)
		return nil, false
	}
	return slices.Sorted(slices.Values(s.At.Labels)), true
}
