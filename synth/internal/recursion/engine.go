// Package recursion searches grammars with definitions.
//
// A subtree that applies a defined name has no table of its own, so trees cannot
// be built bottom-up by their values. They are guessed from the root instead,
// and evaluated with holes: a hole is filled only once evaluation has met it,
// and a tree is dropped once no way of filling its holes can meet the demands.
//
// A [language] is the grammar without its ill-formed trees. A [checker] evaluates
// a [tree], either [pointwise] or, for relations, [sliced] across the examples.
// Small subtrees come from a [bank]. Two searches use them: [deepening] by rising
// cost proves lower bounds, and [bestFirst] finds large solutions early.
//
// Where the examples are values of one function, they answer its recursive calls, and
// subtrees have values after all. [Induct] searches those bottom-up.
package recursion

import (
	"github.com/folk-synth/folk/internal/operator"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/task"
)

// Supports declares what the search can prove.
var Supports = task.Support{Operators: operator.FirstOrder.With(logic.KindLet, logic.KindAtLeast), Priced: true}

// The engine's memory is divided so that a twelfth is left for the tables and evaluators.
const (
	candidateParts = 2  // a half for the candidates of the best-first search
	bankParts      = 6  // a sixth for the bank of each search
	exploredParts  = 12 // a twelfth for the fixed points that the prover remembers
)

// Search runs until the task is settled.
func Search(job *task.Job, t *task.Task) {
	p := newProblem(job, t)
	if p == nil {
		return
	}
	searches := []func(*task.Job, *problem){prove, guess}
	job.Fork(len(searches), func(i int, job *task.Job) bool {
		searches[i](job, p)
		return false
	})
}

// Enumerate yields each solution whose cheapest derivation has the given size,
// once, however many of them are equivalent. Errors must have no price. If the task
// does not fit in memory it ends the run.
func Enumerate(job *task.Job, t *task.Task, size int, yield func(*logic.Expr)) {
	p := newProblem(job, t)
	if p == nil {
		job.ExceedMemory("")
	}
	d := &deepening{checker: newChecker(job, p, false), whole: true, bound: size}
	texts := sched.Account{Meter: job}
	defer texts.Close()
	seen := map[string]bool{}
	d.accept = func() bool {
		e := d.tree.root.expr()
		job.Spend(2000 * e.Size())
		// An ambiguous grammar derives a tree in several ways.
		text := e.String()
		if !seen[text] && t.Grammar.Cost(e) == size {
			texts.Reserve(int64(len(text) + mapEntryBytes))
			seen[text] = true
			yield(e)
		}
		return false
	}
	d.visit(nil)
}

// mapEntryBytes is what an entry of a map takes apart from the text of its key.
const mapEntryBytes = 64
