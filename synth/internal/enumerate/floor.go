package enumerate

import (
	"slices"

	"github.com/folk-synth/folk/internal/container"
	"github.com/folk-synth/folk/synth/internal/objective"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/vector"
)

// Floor looks for labels that no tree gets right, and for pairs of which every
// tree gets one wrong, such as an example that is listed with both signs. Each
// adds its least weight to a floor on the loss, since no two share a label. If
// that leaves no solution, Floor returns their labels.
//
// Suspects are labels on which the trees seen so far have always erred, or have
// never agreed. A bank on the suspects alone either saturates, which proves a
// loss, or has a tree that gets them right, and so dismisses many others too.
func Floor[S any](job *sched.Job[S], p vector.Problem[S], goal objective.Objective) (conflict []int, refuted bool) {
	const (
		firstTrees = 1 << 10 // for one bank; a few hundred microseconds
		lastTrees  = 1 << 26 // a few seconds
		labelBytes = 80      // a history, and an entry among the suspects
	)
	f := &floor[S]{job: job, problem: p, histories: make([]history, p.Labels())}
	job.Reserve(labelBytes * int64(p.Labels()))
	for budget := firstTrees; budget <= lastTrees; budget *= 4 {
		for i := range f.histories {
			f.histories[i].postponed = false
		}
		undecided := f.sweep(budget, func() bool { return !goal.Admits(f.loss) })
		if !goal.Admits(f.loss) {
			return slices.Sorted(slices.Values(f.conflict)), true
		}
		if !undecided {
			break
		}
	}
	return nil, false
}

type floor[S any] struct {
	job       *sched.Job[S]
	problem   vector.Problem[S]
	histories []history // by label
	witnesses uint64
	conflict  []int // the labels behind the loss
	loss      int
}

// A history is what the trees so far did on a label. Two labels on which they
// never agreed have each other's hashes, swapped.
type history struct {
	hashes                [2]uint64 // of the trees that were right, and of the others
	inConflict, postponed bool
}

// sweep tries suspects until there are none or it has enough, and reports whether
// the budget left some undecided.
func (f *floor[S]) sweep(budget int, enough func() bool) (undecided bool) {
	const patience = 4 // undecided suspects; where values are many, most banks never saturate
	for failures := 0; failures < patience && !enough(); {
		suspects := f.suspects()
		if len(suspects) == 0 {
			break
		}
		for _, labels := range suspects {
			witness, decided := f.try(labels, budget)
			if witness != nil {
				f.record(witness)
				break
			}
			for _, label := range labels {
				f.histories[label].inConflict, f.histories[label].postponed = decided, !decided
			}
			if decided {
				f.conflict = append(f.conflict, labels...)
				f.loss += min(f.problem.Weight(labels[0]), f.problem.Weight(labels[len(labels)-1]))
				f.job.ProveFloor(f.loss)
			} else {
				failures, undecided = failures+1, true
			}
			if failures == patience || enough() {
				break
			}
		}
	}
	return undecided
}

// suspects lists disjoint sets of one or two labels.
func (f *floor[S]) suspects() [][]int {
	var suspects [][]int
	waiting := map[[2]uint64][]int{}
	for label, h := range f.histories {
		f.job.Spend(80)
		opposite := [2]uint64{h.hashes[1], h.hashes[0]}
		switch others := waiting[opposite]; {
		case h.inConflict || h.postponed:
		case h.hashes[0] == 0:
			suspects = append(suspects, []int{label})
		case len(others) > 0:
			suspects, waiting[opposite] = append(suspects, []int{others[0], label}), others[1:]
		default:
			waiting[h.hashes] = append(waiting[h.hashes], label)
		}
	}
	return suspects
}

func (f *floor[S]) record(t *vector.Tree) {
	mistakes := f.problem.Mistakes(f.job, t)
	f.witnesses++
	mark := container.Mix(0, f.witnesses)
	for label := range f.histories {
		if len(mistakes) > 0 && mistakes[0] == label {
			f.histories[label].hashes[1] += mark
			mistakes = mistakes[1:]
		} else {
			f.histories[label].hashes[0] += mark
		}
	}
	f.job.Spend(2 * len(f.histories))
}

// try looks for a tree that is right on some labels, among about so many. If it
// has decided and found none, there is none.
func (f *floor[S]) try(labels []int, budget int) (witness *vector.Tree, decided bool) {
	bank, release := vector.JobBank(f.job, true, false)
	defer release()
	meaning := f.problem.Open(bank, labels)
	root := meaning.Root()
	for size := root.MinSize; bank.Trees+size-root.MinSize < budget; size++ {
		root.Scan(size, func(class int) bool {
			if meaning.Within(root.Vector(class), 0) {
				witness = root.Tree(class)
			}
			return witness == nil && bank.Trees < budget
		})
		if witness != nil || root.Built(size) && root.Saturated() {
			return witness, true
		}
	}
	return nil, false
}
