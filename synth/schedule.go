package synth

import (
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/exact"
	"github.com/folk-synth/folk/synth/internal/task"
)

// schedule chooses the engines for a task.
func schedule(t *task.Task, _ *settings) []task.Engine {
	var engines []task.Engine
	if !t.Grammar.Has(logic.KindLet) {
		engines = append(engines, task.Engine{Share: 80, Run: func(job *task.Job) {
			exact.Search(job, t, &exact.Checkpoint{}, exact.Options{})
		}})
	}
	return engines
}
