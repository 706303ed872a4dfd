// Package split finds conditional terms that are too large for the exact search,
// as the decision trees of package combine over dense tables. It proves nothing.
package split

import (
	"slices"

	"github.com/folk-synth/folk/internal/container"
	"github.com/folk-synth/folk/internal/operator"
	"github.com/folk-synth/folk/internal/rtg"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth/internal/bank"
	"github.com/folk-synth/folk/synth/internal/combine"
	"github.com/folk-synth/folk/synth/internal/sample"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/table"
	"github.com/folk-synth/folk/synth/internal/task"
	"github.com/folk-synth/folk/synth/internal/vector"
)

// Supports declares what the search can build.
var Supports = task.Support{Operators: operator.FirstOrder.With(logic.KindAtLeast), Kinds: []task.Kind{task.Term}, Priced: true}

// Search offers ever cheaper terms, until it has nothing more to try within its
// share of the memory.
func Search(job *task.Job, t *task.Task) {
	if slices.ContainsFunc(t.Grammar.Nonterminals[0].Rules, isConditional) {
		combine.Search(job, problem{t, job}, t.Objective)
	}
}

func isConditional(rule *rtg.Rule) bool { return rule.Op.Kind() == logic.KindIte }

// A problem is a task for a term. It has one demand on an example, so its labels
// are its demands.
type problem struct {
	task *task.Task
	job  *task.Job
}

func (p problem) Labels() int { return len(p.task.Demands) }

func (p problem) Weight(int) int { return p.task.Weight(true) }

func (p problem) Solution(t *vector.Tree) *logic.Expr { return p.task.Scoped().Rename(bank.Expr(t)) }

func (p problem) Mistakes(meter sched.Meter, t *vector.Tree) []int {
	const perNode = 40 // of the plain evaluator, which takes one branch of each ite
	e := p.Solution(t)
	ev, err := structure.NewEvaluator(e, p.task.Free...)
	var mistakes []int
	for label := 0; label < p.Labels() && err == nil; label++ {
		var met bool
		_, met, err = p.task.Test(p.job.Context(), ev, label)
		meter.Spend(perNode * e.Size())
		if !met {
			mistakes = append(mistakes, label)
		}
	}
	if err != nil {
		p.job.Quit() // the context has ended, or the exact search will meet the same error
	}
	return mistakes
}

func (p problem) Open(b *vector.Bank, labels []int) vector.Meaning {
	inputs := sample.Build(b.Meter, p.task, labels)
	space := table.NewSpace(table.NewData(inputs, p.task.Scoped()), b.Meter)
	m := &meaning{root: bank.Over(b, space, bank.All).Cell(0, space.Root(), bank.All), weight: p.Weight(0)}
	byLabel := map[int]sample.Demand{}
	for _, c := range inputs.Constraints {
		byLabel[c.ID] = c.Any[0]
	}
	for _, label := range labels {
		m.demands = append(m.demands, byLabel[label])
	}
	return m
}

// A meaning is the problem on a sample.
type meaning struct {
	root    *bank.Cell
	demands []sample.Demand // by label
	weight  int
}

func (m *meaning) Root() *vector.Cell { return m.root.Cell }

func (m *meaning) Right(dst, v []uint64) {
	clear(dst)
	for label, d := range m.demands {
		if m.root.Layout.Value(v, true, d.Input) == d.Want {
			container.Bits(dst).Add(label)
		}
	}
}

func (m *meaning) Within(v []uint64, loss int) bool {
	for _, d := range m.demands {
		if m.root.Layout.Value(v, true, d.Input) != d.Want {
			loss -= m.weight
		}
		if loss < 0 {
			break
		}
	}
	return loss >= 0
}

func (m *meaning) Copy(dst, src []uint64, label int) {
	point := m.demands[label].Input
	vector.View[uint16](dst)[point] = vector.View[uint16](src)[point]
}
