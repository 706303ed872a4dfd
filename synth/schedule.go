package synth

import (
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/exact"
	"github.com/folk-synth/folk/synth/internal/game"
	"github.com/folk-synth/folk/synth/internal/recursion"
	"github.com/folk-synth/folk/synth/internal/task"
)

// schedule chooses the engines for a task.
func schedule(t *task.Task, s *settings) []task.Engine {
	if s.byAutomata {
		return []task.Engine{automataEngine(t)}
	}
	engines := []task.Engine{game.Engine(t, 15)}
	if t.Grammar.Has(logic.KindLet) {
		engines = append(engines, recursion.Engine(t, 90), twoWayEngine(t))
	} else {
		engines = append(engines, task.Engine{Share: 80, Run: func(job *task.Job) {
			exact.Search(job, t, &exact.Checkpoint{}, exact.Options{})
		}})
	}
	return engines
}
