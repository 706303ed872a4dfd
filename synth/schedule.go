package synth

import (
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/exact"
	"github.com/folk-synth/folk/synth/internal/game"
	"github.com/folk-synth/folk/synth/internal/local"
	"github.com/folk-synth/folk/synth/internal/recursion"
	"github.com/folk-synth/folk/synth/internal/split"
	"github.com/folk-synth/folk/synth/internal/task"
)

// schedule chooses the engines for a task.
func schedule(t *task.Task, s *settings) []task.Engine {
	if s.byAutomata {
		return []task.Engine{automataEngine(t)}
	}
	engines := []task.Engine{game.Engine(t, 15)}
	from := s.carriedFor(t)
	if from.seed != nil || from.refutation != nil {
		engines = append(engines, recallEngine(t, from))
	}
	if t.Grammar.Has(logic.KindLet) {
		engines = append(engines, recursion.Engine(t, 90), twoWayEngine(t))
	} else {
		engines = append(engines, exactEngine(t, from))
		engines = append(engines, heuristicEngines(t, from)...)
	}
	return engines
}

// recallEngine reports an earlier verdict again if the new examples allow it.
func recallEngine(t *task.Task, from *carried) task.Engine {
	return task.Engine{Share: 1, Run: func(job *task.Job) {
		if from.refutation != nil {
			job.Refute(*from.refutation)
		} else if cost := t.Grammar.Cost(from.seed); t.Verify(job.Context(), from.seed, cost) == nil {
			job.Offer(from.seed, cost)
		}
	}}
}

func exactEngine(t *task.Task, from *carried) task.Engine {
	return task.Engine{Share: 12, Run: func(job *task.Job) {
		exact.Search(job, t, &from.checkpoint, exact.Options{Share: proofShare})
	}}
}

func heuristicEngines(t *task.Task, from *carried) []task.Engine {
	if t.Kind == task.Term {
		return []task.Engine{{Share: 50, Run: func(job *task.Job) { split.Search(job, t) }}}
	}
	return []task.Engine{
		{Share: 60, Run: func(job *task.Job) {
			local.Search(job, t, from.seed, func(job *task.Job) int { return 85 - proofShare(job) })
		}},
		{Share: 15, Run: func(job *task.Job) { exact.SearchFragments(job, t) }},
	}
}

// proofShare divides the work between raising the lower bound and shrinking the
// solution. Each size costs the proof a few times the last, so it gets the more,
// the nearer it is to its end.
func proofShare(job *task.Job) int {
	const headStart = 10_000_000 // the work in which the heuristics mostly find their answer
	switch gap := job.Ceiling() - job.State().LowerBound; {
	case job.State().Work < headStart:
		return 12
	case gap < 3:
		return 70
	case gap < 6:
		return 45
	case job.State().Found:
		return 15
	}
	return 30
}
