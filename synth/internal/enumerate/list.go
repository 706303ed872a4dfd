package enumerate

import (
	"github.com/folk-synth/folk/synth/internal/objective"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/vector"
)

// A Lister lists solutions cost by cost.
type Lister[S any] struct {
	// Floor is a loss that every tree is known to have.
	Floor int

	job     *sched.Job[S]
	problem vector.Problem[S]
	goal    objective.Objective
	meaning vector.Meaning
}

// NewLister returns a lister of all solutions. If distinct, it lists only a
// smallest one for each vector on all labels.
func NewLister[S any](job *sched.Job[S], p vector.Problem[S], goal objective.Objective, distinct bool) *Lister[S] {
	const enough = 32 // labels to weed out most trees, which are all stored
	labels := vector.Every(p)
	if !distinct {
		labels = vector.Spread(labels, enough)
	}
	bank, _ := vector.JobBank(job, false, !distinct)
	bank.Parallel(vector.Forker(job))
	return &Lister[S]{job: job, problem: p, goal: goal, meaning: p.Open(bank, labels)}
}

// List returns the solutions with a derivation of the given cost, once for each
// derivation, and whether higher costs may bring more.
func (l *Lister[S]) List(cost int) (solutions []S, more bool) {
	const nodeBytes = 128 // of a solution, at a guess
	root, size, mostLoss := l.meaning.Root(), cost, 0
	if l.goal.Priced() {
		size, mostLoss = root.MinSize, vector.Loss(l.problem, vector.Every(l.problem))
	}
	for ; l.goal.Allowance(size, cost) >= l.Floor; size++ {
		level := root.Level(size)
		for class := level.From; class < level.To; class++ {
			l.job.Spend(20)
			if !l.meaning.Within(root.Vector(class), l.goal.Allowance(size, cost)) {
				continue
			}
			tree := root.Tree(class)
			actual, ok := l.goal.Cost(size, vector.Loss(l.problem, l.problem.Mistakes(l.job, tree)))
			if ok && actual == cost {
				l.job.Reserve(int64(size) * nodeBytes)
				solutions = append(solutions, l.problem.Solution(tree))
			}
		}
	}
	noneLarger := l.goal.Allowance(size, sched.Unbounded) < 0 || root.Saturated()
	return solutions, !noneLarger || cost < root.Largest()+mostLoss
}
