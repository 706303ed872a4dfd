// Package portfolio decides which engines run on a task, and with what shares of
// the work and the memory. It also does what takes several runs: shrinking a
// conflict, and listing solutions.
package portfolio

import (
	"slices"

	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/automata"
	"github.com/folk-synth/folk/synth/internal/enumerate"
	"github.com/folk-synth/folk/synth/internal/exact"
	"github.com/folk-synth/folk/synth/internal/game"
	"github.com/folk-synth/folk/synth/internal/local"
	"github.com/folk-synth/folk/synth/internal/recursion"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/split"
	"github.com/folk-synth/folk/synth/internal/task"
)

// Carried is what a run starts from, and leaves for one on more examples. The
// zero value starts afresh. Several runs may start from copies of one value.
type Carried struct {
	Best       *logic.Expr
	Refutation *sched.Refutation
	Exact      exact.Checkpoint
	Local      local.Checkpoint
	Guarded    enumerate.Checkpoint
}

// ForgetCeiling drops what was proved only of trees that cost less than the best
// solution. Where errors have a price, more examples can raise that cost.
func (c *Carried) ForgetCeiling() { c.Exact, c.Guarded = exact.Checkpoint{}, enumerate.Checkpoint{} }

// An entry is an engine with the tasks that it runs on.
type entry struct {
	name string
	// supports is what the engine can do soundly, and worthwhile, if set, narrows
	// that to where it is of use.
	supports   task.Support
	worthwhile func(*task.Task) bool
	// share and memory are as in [sched.Engine]. The shares of work were tuned on
	// the suites of docs/performance.md; the weights for memory follow what each
	// engine held there at most.
	share, memory int
	untilFound    bool
	run           func(*task.Job, *task.Task, *Carried)
}

var entries = []entry{
	{name: "game", supports: game.Supports, share: 15, memory: 4, untilFound: true, run: plain(game.Search)},
	{name: "floor", supports: game.FloorSupports, worthwhile: allowsErrors, share: 5, memory: 2, run: plain(game.ProveFloor)},
	{name: "smallest tree", supports: automata.Supports, worthwhile: (*task.Task).Priced, share: 25, memory: 1, untilFound: true, run: plain(automata.OfferSmallest)},
	{name: "exact", supports: exact.Supports, share: 12, memory: 10, run: func(job *task.Job, t *task.Task, from *Carried) {
		exact.Search(job, t, &from.Exact, exact.Options{Share: proofShare})
	}},
	{name: "local", supports: local.Supports, share: 60, memory: 6, run: func(job *task.Job, t *task.Task, from *Carried) {
		local.Search(job, t, from.Best, &from.Local, func(job *task.Job) int { return 85 - proofShare(job) })
	}},
	{name: "fragments", supports: exact.Supports, worthwhile: yieldsFormulas, share: 15, memory: 3, run: func(job *task.Job, t *task.Task, from *Carried) {
		if from.Best != nil {
			job.SetShare(5) // it starts over in each round of a loop, and seldom gets far
		}
		exact.SearchFragments(job, t)
	}},
	{name: "split", supports: split.Supports, share: 50, memory: 4, run: plain(split.Search)},
	{name: "recursion", supports: recursion.Supports, worthwhile: defines, share: 90, memory: 16, run: plain(recursion.Search)},
	{name: "induction", supports: recursion.SupportsInduction, worthwhile: defines, share: 45, memory: 6, run: plain(recursion.Induct)},
	{name: "automata", supports: automata.Supports, worthwhile: defines, share: automata.EagerShare, memory: 3, run: plain(automata.Refine)},
}

// plain adapts an engine that carries nothing from run to run.
func plain(search func(*task.Job, *task.Task)) func(*task.Job, *task.Task, *Carried) {
	return func(job *task.Job, t *task.Task, _ *Carried) { search(job, t) }
}

func yieldsFormulas(t *task.Task) bool { return t.Kind != task.Term }
func allowsErrors(t *task.Task) bool   { return !t.Strict() }
func defines(t *task.Task) bool        { return t.Grammar.Has(logic.KindLet) }

// Engines returns the engines for a task. They keep from up to date.
func Engines(t *task.Task, from *Carried) []task.Engine { return choose(entriesFor(t), t, from) }

// Named returns some of the engines for a task, so that a test can run them alone.
func Named(t *task.Task, names ...string) []task.Engine {
	others := func(e entry) bool { return !slices.Contains(names, e.name) }
	return choose(slices.DeleteFunc(entriesFor(t), others), t, &Carried{})
}

// ByAutomata returns the paper's decision procedure alone.
func ByAutomata(t *task.Task) []task.Engine {
	return choose([]entry{
		{name: "automata", supports: automata.Supports, share: 100, memory: 8, run: plain(automata.Search)},
		{name: "strategies", supports: automata.Supports, worthwhile: defines, share: 5, memory: 1, run: plain(automata.SearchByStrategies)},
	}, t, &Carried{})
}

func choose(entries []entry, t *task.Task, from *Carried) []task.Engine {
	var engines []task.Engine
	if from.Best != nil || from.Refutation != nil {
		engines = append(engines, task.Engine{Share: 1, Run: func(job *task.Job) { recall(job, t, from) }})
	}
	for _, e := range entries {
		if e.supports.Covers(t) && (e.worthwhile == nil || e.worthwhile(t)) {
			engines = append(engines, task.Engine{
				Share: e.share, Memory: e.memory, UntilFound: e.untilFound,
				Run: func(job *task.Job) { e.run(job, t, from) },
			})
		}
	}
	return engines
}

// recall reports an earlier verdict again if the new examples allow it.
func recall(job *task.Job, t *task.Task, from *Carried) {
	if from.Refutation != nil {
		job.Refute(*from.Refutation)
		return
	}
	score, err := t.Score(job.Context(), from.Best)
	if err == nil && score.Solves {
		job.Offer(from.Best, score.Cost)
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
