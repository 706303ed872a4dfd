package portfolio

import (
	"slices"

	"github.com/folk-synth/folk/synth/internal/guarded"
	"github.com/folk-synth/folk/synth/internal/task"
)

// entriesFor adds the engines on guarded meanings where the grammar has room for
// them, and leaves out the others where they would add nothing.
func entriesFor(t *task.Task) []entry {
	search := guarded.Recognize(t)
	if search == nil {
		return slices.Clone(entries)
	}
	bisimulation := entry{name: "bisimulation", supports: guarded.Supports, share: 15, memory: 4, untilFound: !t.Priced()}
	bisimulation.run = func(job *task.Job, _ *task.Task, _ *Carried) { search.Bisimulate(job) }
	exact := entry{name: "guarded exact", supports: guarded.Supports, share: 40, memory: 8}
	exact.run = func(job *task.Job, _ *task.Task, from *Carried) { search.Enumerate(job, &from.Guarded) }
	local := entry{name: "guarded local", supports: guarded.Supports, share: 60, memory: 4}
	local.run = func(job *task.Job, _ *task.Task, _ *Carried) { search.Refine(job) }
	switch {
	case search.Suffices():
		return []entry{bisimulation, exact, local}
	case search.Auxiliary():
		exact.share, exact.memory = 5, 1
		return slices.Concat(entries, []entry{exact})
	}
	return slices.Concat(entries, []entry{bisimulation, exact, local})
}

// reasoners returns the engine that says best why a task has no solution.
func reasoners(t *task.Task) []task.Engine {
	if search := guarded.Recognize(t); search != nil && search.Suffices() {
		return Named(t, "bisimulation")
	}
	return Named(t, "game")
}
