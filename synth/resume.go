package synth

import (
	"errors"

	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/exact"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/task"
)

// An origin is what [Resume] needs to know about an earlier run. It is kept
// apart from the fields of the result, which the caller can change.
type origin struct {
	problem    problem
	tolerance  int
	state      sched.State[*logic.Expr]
	checkpoint exact.Checkpoint
}

// carried is what a run on one task starts from, and leaves for the next.
type carried struct {
	task       *task.Task
	seed       *logic.Expr
	checkpoint exact.Checkpoint
	refutation *sched.Refutation
}

// carriedFor is empty for any other task, such as a part of the problem.
func (s *settings) carriedFor(t *task.Task) *carried {
	if s.carried.task != t {
		return &carried{}
	}
	return &s.carried
}

// resumeFrom takes over what stays true when examples are added, and returns the
// lower bound.
func (s *settings) resumeFrom(p problem, t *task.Task) (int, error) {
	if s.carried.task = t; s.resume == nil {
		return 0, nil
	}
	from := s.resume.origin
	if from == nil || !p.extends(from.problem) {
		return 0, errors.New("the result to resume from is not of this problem or of one that it extends")
	}
	if from.tolerance != s.tolerance {
		return 0, errors.New("the result to resume from has another error budget")
	}
	s.carried = carried{t, from.state.Best, from.checkpoint, from.state.Refutation}
	return from.state.LowerBound, nil
}
