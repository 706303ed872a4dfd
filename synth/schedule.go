package synth

import "github.com/folk-synth/folk/synth/internal/task"

// schedule chooses the engines for a task.
func schedule(_ *task.Task, _ *settings) []task.Engine {
	var engines []task.Engine
	return engines
}
