package language

import (
	"context"
	"slices"

	"github.com/folk-synth/folk/synth/internal/combine"
	"github.com/folk-synth/folk/synth/internal/enumerate"
	"github.com/folk-synth/folk/synth/internal/sched"
)

type (
	// Job is an engine's view of a run.
	Job = sched.Job[Solution]
	// Engine searches for trees of the user's language.
	Engine = sched.Engine[Solution]
)

// Carried is what a run starts from, and leaves for one on more examples. The
// zero value starts afresh.
type Carried struct {
	Best       Solution
	Refutation *sched.Refutation
	Exact      enumerate.Checkpoint
}

// Hints returns what is of use for any problem with so many examples, and is
// checked before it is believed.
func (c Carried) Hints(examples int) Carried {
	labels := slices.DeleteFunc(slices.Clone(c.Exact.Labels), func(label int) bool { return label >= examples })
	return Carried{Best: Solution{Tree: c.Best.Tree}, Exact: enumerate.Checkpoint{Labels: labels}}
}

// Engines returns the engines for the problem. They keep from up to date.
func (p *Problem[E, V]) Engines(from *Carried, byAutomata bool) []Engine {
	if from.Refutation != nil {
		return []Engine{{Share: 100, Run: func(job *Job) { job.Refute(*from.Refutation) }}}
	}
	if byAutomata || p.grammar == nil {
		return []Engine{{Share: 100, Run: p.byAutomata}}
	}
	combines := len(p.connectives) > 0
	exact := func(job *Job) {
		conflict, refuted := enumerate.Search(job, p, p.Objective, enumerate.Options{At: &from.Exact, Optional: combines})
		refute(job, conflict, refuted)
	}
	floor := func(job *Job) {
		conflict, refuted := enumerate.Floor(job, p, p.Objective)
		refute(job, conflict, refuted)
	}
	// Proving and finding have equal shares, so that two workers end their turns together.
	engines := []Engine{{Share: 48, Memory: 8, Run: exact}, {Share: 4, Memory: 1, Run: floor}}
	if combines {
		engines = append(engines, Engine{Share: 48, Memory: 8, Run: func(job *Job) { combine.Search(job, p, p.Objective) }})
	}
	if from.Best.Tree != nil {
		engines = append(engines, Engine{Share: 10, Run: func(job *Job) {
			if score, ok := p.score(job, from.Best); ok && p.ctx.Err() == nil {
				job.Offer(from.Best, score.Cost)
			}
		}})
	}
	return engines
}

func refute(job *Job, conflict []int, refuted bool) {
	if refuted {
		job.Refute(sched.Refutation{Reason: "every meaning that the syntax can have on the examples was tried", Examples: conflict})
	}
}

// Shrink drops each example of a conflict without which there is still no solution,
// as far as some work allows.
func (p *Problem[E, V]) Shrink(limits sched.Limits, byAutomata bool, refuted sched.State[Solution]) []int {
	const (
		leastWork = 300_000_000 // for one try; a fraction of a second
		tries     = 8           // that may take all their work; most take far less
	)
	conflict := refuted.Refutation.Examples
	// Fewer examples tell fewer trees apart, so no try should cost more than the refutation did.
	config := sched.Config[Solution]{Workers: limits.Workers, Memory: limits.Memory, First: true, Work: max(leastWork, 2*refuted.Work)}
	config.Verify = func(context.Context, Solution, int) error { return nil }
	left := tries * config.Work
	for i := len(conflict) - 1; i >= 0 && left > 0 && p.ctx.Err() == nil; i-- {
		part, fewer := *p, slices.Delete(slices.Clone(conflict), i, i+1)
		part.Examples, part.Objective.MaxSize = p.pick(fewer), 0
		state, err := sched.Run(p.ctx, config, part.Engines(&Carried{}, byAutomata)...)
		left -= state.Work
		if err == nil && state.Refutation != nil {
			conflict = fewer
		}
	}
	return conflict
}
