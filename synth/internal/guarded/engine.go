package guarded

import (
	"math"
	"slices"
	"sync/atomic"

	"github.com/folk-synth/folk/internal/operator"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth/internal/enumerate"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/task"
)

// Supports is what the engines can run on, once [Recognize] has agreed. They take
// any operator, because a rule that they do not know stops them from proving.
var Supports = task.Support{
	Operators: ^operator.Set(0), Kinds: []task.Kind{task.Separate, task.Query},
	Priced: true, FreeRules: true, Oversized: true,
}

// A Search is the guarded part of a task. Its engines serve one run.
type Search struct {
	task  *task.Task
	graph *graph
	large bool
	// exhausted is the run's work, plus 1, in the round in which the exact search ended.
	exhausted atomic.Int64
}

// largeSort is the size from which tables over pairs lose to adjacency lists: one
// takes 2 KiB there, where a guarded vector takes 16 bytes.
const largeSort = 128

// Recognize returns nil unless the grammar is guarded, or has a guarded part that is
// worth a search of its own: because the examples are large, or because it counts.
func Recognize(t *task.Task) *Search {
	if t.Kind == task.Term || len(t.Free) > 1 || len(t.Implications) > 0 {
		return nil
	}
	var subject *logic.Decl
	if len(t.Free) == 1 {
		subject = t.Free[0]
	}
	sorts := t.Signature.Sorts()
	large := t.Grammar.HasFreeRules() || slices.ContainsFunc(t.Examples, func(s *structure.Structure) bool {
		return slices.ContainsFunc(sorts, func(name string) bool { return s.Size(name) > largeSort })
	})
	l := translate(t.Grammar, subject, large || subject != nil)
	hasGuard := slices.ContainsFunc(l.roles, func(r role) bool { return r.relation != "" })
	worthwhile := l.whole && (large || hasGuard) || large && len(l.rules) > 0 || subject != nil && l.count > 1
	if !worthwhile {
		return nil
	}
	g := newGraph(t, l)
	if g.size() > math.MaxInt32 {
		return nil
	}
	return &Search{task: t, graph: g, large: large}
}

// Whole reports whether every well-scoped tree of the grammar is guarded. If not,
// the engines find solutions and prove nothing.
func (s *Search) Whole() bool { return s.graph.whole }

// Auxiliary reports whether engines on dense tables are the main ones.
func (s *Search) Auxiliary() bool { return !s.Whole() && !s.large }

// Suffices reports whether engines on dense tables would add nothing.
func (s *Search) Suffices() bool { return s.Whole() && s.large }

// quotientWork bounds the wait for a smaller graph, at a fifth of a second. That is
// enough for some 30,000 elements. Beyond it the searches read only their layers,
// which costs less than one pass over the graph.
const quotientWork = 200_000_000

// problem returns the task on its graph, with bisimilar elements merged if that is quick.
func (s *Search) problem(job *task.Job) *problem {
	g := *s.graph
	g.merged = bisimilar(&sched.Account{Meter: job, Limit: job.Memory()}, &g, s.task.Demands, quotientWork)
	job.Reserve(4 * int64(len(g.merged)))
	return newProblem(job, s.task, &g)
}

// Enumerate is the exact search, size by size.
func (s *Search) Enumerate(job *task.Job, at *enumerate.Checkpoint) {
	p := s.problem(job)
	options := enumerate.Options{At: at, Heuristic: !s.Whole(), Optional: true}
	conflict, refuted := enumerate.Search(job, p, s.task.Objective, options)
	if refuted {
		job.Refute(sched.Refutation{Examples: p.examples(conflict)})
	}
	if !s.Whole() && s.task.Oversized {
		job.Explain("the examples are beyond dense tables, so only the guarded formulas of the grammar were searched")
	}
	s.exhausted.Store(job.State().Work + 1)
}

// Refine is the local search. It ends when the exact one has nothing left to try.
func (s *Search) Refine(job *task.Job) {
	refine(job, s.problem(job), func() bool {
		// What happened in the present round must not show, or the run would depend on timing.
		at := s.exhausted.Load()
		return at > 0 && at <= job.State().Work
	})
}
