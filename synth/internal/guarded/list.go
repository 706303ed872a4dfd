package guarded

import (
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/enumerate"
	"github.com/folk-synth/folk/synth/internal/task"
	"github.com/folk-synth/folk/synth/internal/vector"
)

// Lister returns a function that lists the solutions of one size, and tells whether
// larger sizes may bring more. Given some inputs, whose wanted values are of no
// account, it lists only a smallest solution for each meaning on them, and so comes to
// an end. The grammar must be whole, and errors have no price.
func (s *Search) Lister(job *task.Job, inputs []task.Demand) func(size int) (solutions []*logic.Expr, more bool) {
	if len(inputs) == 0 {
		return enumerate.NewLister(job, s.problem(job), s.task.Objective, false).List
	}
	everywhere := *s.task
	everywhere.Demands = inputs
	p := byMeaning{s.problem(job), (&Search{task: &everywhere, graph: s.graph}).problem(job)}
	return enumerate.NewLister(job, p, s.task.Objective, true).List
}

// byMeaning is a problem whose vectors are those of another, with more inputs.
type byMeaning struct {
	*problem
	inputs *problem
}

func (p byMeaning) Open(b *vector.Bank, _ []int) vector.Meaning {
	return unjudged{p.inputs.Open(b, vector.Every(p.inputs))}
}

// An unjudged meaning rules out no vector, and leaves that to the problem's Mistakes.
type unjudged struct{ vector.Meaning }

func (unjudged) Within([]uint64, int) bool { return true }
