// Package recursion searches grammars with definitions.
//
// A subtree that applies a defined name has no table of its own, so trees cannot
// be built bottom-up by their values. They are guessed from the root instead,
// and evaluated with holes: a hole is filled only once evaluation has met it,
// and a tree is dropped once no way of filling its holes can meet the demands.
//
// A [language] is the grammar without its ill-formed trees. A [judge] evaluates
// a [tree], either [pointwise] or, for relations, [sliced] across the examples.
// Small subtrees come from a [bank]. Two searches use them: a [sweep] by rising
// cost proves lower bounds, and a [climb] finds large solutions early.
package recursion

import (
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/task"
)

// A worker is a job that counts its work, so that a search can divide it.
type worker struct {
	*task.Job
	work int
}

func (w *worker) Spend(units int) {
	w.work += units
	w.Job.Spend(units)
}

// Engine returns the search for a task, with the given share of the work.
func Engine(t *task.Task, share int) task.Engine {
	return task.Engine{Share: share, Run: func(job *task.Job) {
		p := newProblem(&worker{Job: job}, t)
		if p == nil {
			return
		}
		job.Fork(2, func(i int, job *task.Job) bool {
			if i == 0 {
				prove(&worker{Job: job}, p)
			} else {
				guess(&worker{Job: job}, p)
			}
			return false
		})
	}}
}

// Enumerate yields each solution whose cheapest derivation has the given cost,
// once, however many of them are equivalent. If the task does not fit in memory
// it ends the run.
func Enumerate(job *task.Job, t *task.Task, cost int, yield func(*logic.Expr)) {
	w := &worker{Job: job}
	p := newProblem(w, t)
	if p == nil {
		job.Reserve(job.MemoryLimit() + 1)
	}
	s := &sweep{judge: newJudge(w, p, newTree(w, p.slots[0], false)), whole: true, bound: cost}
	seen, held := map[string]bool{}, int64(0)
	s.accept = func() bool {
		e := s.tree.root.expr()
		job.Spend(2000 * e.Size())
		// An ambiguous grammar derives a tree in several ways.
		if text := e.String(); !seen[text] && t.Grammar.Cost(e) == cost {
			job.Reserve(int64(len(text) + 48))
			seen[text], held = true, held+int64(len(text)+48)
			yield(e)
		}
		return false
	}
	s.visit(nil)
	job.Reserve(-held)
}
