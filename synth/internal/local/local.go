// Package local finds solutions that are too large for the exact search, and
// shrinks them, by simulated annealing. It proves nothing.
//
// Walkers edit a formula in negation normal form, which a [spelling] turns into
// the cheapest tree of whatever grammar the task has. Their main moves are
// directed by the goal: they open a hole, run the examples down to it, and take
// the best of all small fillers, scored in bulk.
package local

import (
	"slices"
	"sync/atomic"

	"github.com/folk-synth/folk/internal/rtg"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/sample"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/scope"
	"github.com/folk-synth/folk/synth/internal/table"
	"github.com/folk-synth/folk/synth/internal/task"
)

// A search holds what all walkers read.
type search struct {
	task       *task.Task
	variables  *scope.Variables
	spelling   *spelling
	companions [][]int      // variables that can be quantified, by the symbols whose arguments they can be
	extensions [][]int      // the sets of up to three companions, each once, from the empty one on
	junctions  []logic.Kind // that the grammar can spell, as often as they should be tried
	seed       *logic.Expr
}

// An epoch is a stretch of the search on one sample, with what its walkers share.
type epoch struct {
	data   *table.Data
	bytes  atomic.Int64
	pools  cache[poolKey, *pool]
	tables cache[tableKey, *[2][]uint64]
}

// A stage sets the limits of some walkers. Limits start low, so that easy
// problems are solved before much is built.
type stage struct {
	number, walkers       int
	mines                 bool
	work                  int64 // for each walker
	bytes                 int64 // for all
	poolBudget, maxPoints int
}

// newStage returns the limits after level stages have run out, and number have
// ended in all. Together the walkers take a third of the memory.
func newStage(number, level int, memory int64) stage {
	walkers := 2 << min(level/2, 2)
	return stage{
		number: number, walkers: walkers,
		mines:      level >= 1 && level <= 4, // after that it would only repeat itself
		work:       int64(20e6) << min(2*level, 8) / int64(walkers),
		bytes:      memory / 3,
		poolBudget: [...]int{150, 600, 600, 600, 2400, 2400, 2400, 2400, 9600}[min(level, 8)],
		maxPoints:  int(min(int64(4000)<<min(2*level+number/8, 12), memory>>13)),
	}
}

// The sizes of a sample: enough to steer by, and few enough to count in 16 bits.
const firstSample, largestSample = 96, 2000

// Search looks for ever smaller formulas until the run ends. Seed, if not nil,
// is a formula of the grammar that may be near a solution. Share is asked now
// and then for the job's share of the work.
func Search(job *task.Job, t *task.Task, seed *logic.Expr, share func(*task.Job) int) {
	if len(t.Grammar.Nonterminals[0].Rules) == 0 {
		return
	}
	s := newSearch(job, t, seed)
	constraints := sample.Spread(t, firstSample)
	var e *epoch
	held := sched.Account{Meter: job}
	for number, level := 0, 0; ; number++ {
		if job.SetShare(share(job)); e == nil {
			e = &epoch{data: table.NewData(sample.New(t, constraints), s.variables)}
			job.Spend(1000 * len(constraints))
		}
		// What earlier walkers have built for the epoch is held here.
		held.Close()
		held.Reserve(e.bytes.Load())
		st := newStage(number, level, job.MemoryLimit())
		walkers := make([]*walker, st.walkers)
		job.Fork(st.walkers, func(i int, child *task.Job) bool {
			walkers[i] = newWalker(s, e, st, i, child)
			walkers[i].run(i)
			return true
		})
		at := slices.IndexFunc(walkers, func(w *walker) bool { return w != nil && w.counterexamples != nil })
		switch {
		case at >= 0:
			s.seed, constraints, e = walkers[at].almost, append(constraints, walkers[at].counterexamples...), nil
			constraints = constraints[max(0, len(constraints)-largestSample):]
		case slices.ContainsFunc(walkers, func(w *walker) bool { return w != nil && w.full }):
			e = nil
		default:
			level++
		}
	}
}

func newSearch(job *task.Job, t *task.Task, seed *logic.Expr) *search {
	s := &search{task: t, variables: scope.New(t, false, job), seed: seed}
	s.spelling = newSpelling(t.Grammar, s.variables)
	s.findCompanions()
	s.findExtensions()
	for _, kind := range append(slices.Repeat([]logic.Kind{logic.KindAnd, logic.KindOr}, 4), logic.KindIff) {
		if len(s.spelling.ways[wayKey{kind: kind}]) > 0 {
			s.junctions = append(s.junctions, kind)
		}
	}
	return s
}

// findCompanions lists each class of twins once for itself, and again for each
// argument of a symbol that has its sort.
func (s *search) findCompanions() {
	bySort, listed := map[string][]int{}, map[int]bool{}
	var rules []*rtg.Rule
	for _, n := range s.task.Grammar.Nonterminals {
		rules = append(rules, n.Rules...)
	}
	for _, rule := range rules {
		if d := rule.Op.Decl(); scope.Quantifies(rule.Op.Kind()) {
			if v := s.variables.Twins(s.variables.Index(d))[0]; !listed[v] {
				if listed[v], s.companions = true, append(s.companions, []int{v}); d.Role() == logic.Variable {
					bySort[d.Sort()] = append(bySort[d.Sort()], v)
				}
			}
		}
	}
	var decls []*logic.Decl
	for _, rule := range rules {
		if d := rule.Op.Decl(); rule.Op.Kind() == logic.KindApply && d.Arity() > 1 && !slices.Contains(decls, d) {
			var variables []int
			for i, sort := range d.Args() {
				if classes := bySort[sort]; classes != nil {
					variables = append(variables, classes[i%len(classes)])
				}
			}
			if decls = append(decls, d); variables != nil {
				s.companions = append(s.companions, variables)
			}
		}
	}
}

func (s *search) findExtensions() {
	const most = 3
	var add func(chosen, rest []int)
	add = func(chosen, rest []int) {
		if !slices.ContainsFunc(s.extensions, func(e []int) bool { return slices.Equal(e, chosen) }) {
			s.extensions = append(s.extensions, chosen)
		}
		for i := 0; i < len(rest) && len(chosen) < most; i++ {
			if i == 0 || rest[i] != rest[i-1] {
				add(append(slices.Clip(chosen), rest[i]), rest[i+1:])
			}
		}
	}
	add(nil, nil)
	for _, variables := range s.companions {
		add(nil, slices.Sorted(slices.Values(variables)))
	}
}
