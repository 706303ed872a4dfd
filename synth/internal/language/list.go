package language

import (
	"fmt"

	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/enumerate"
	"github.com/folk-synth/folk/synth/internal/sched"
)

// List emits the solutions by cost, from that of a cheapest one on, and those of
// one cost by their text. If distinct, it emits one for each vector of values. No
// tree has a loss below floor. It reports whether there are no more.
func (p *Problem[E, V]) List(limits sched.Limits, cost, floor int, distinct bool, emit func(*logic.Tree)) (complete bool, err error) {
	if p.grammar == nil {
		return false, fmt.Errorf("listing needs a syntax that is explicit or has at most %d states, with costs from 1 to %d; the problem's Automaton can list any", mostStates, MaxCost)
	}
	list := func(job *Job, add func(*logic.Tree)) bool {
		lister := enumerate.NewLister(job, p, p.Objective, distinct)
		lister.Floor = floor
		for more := true; more; cost++ {
			var candidates []Solution
			candidates, more = lister.List(cost)
			for _, candidate := range sched.ByText(job, candidates, func(s Solution) *logic.Tree { return s.Tree }) {
				// A tree with a cheaper derivation has been listed already.
				score, err := p.Confirm(p.ctx, candidate, cost)
				if err != nil {
					return false
				}
				if score.Cost == cost {
					add(candidate.Tree)
				}
				job.Spend(candidate.Tree.Size() * (500 + p.evalEffort(len(p.Examples), false)))
			}
			job.Yield()
		}
		return true
	}
	return sched.List(p.ctx, limits, list, emit), nil
}
