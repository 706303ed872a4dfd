// Package local finds solutions that are too large for the exact search, and
// shrinks them, by simulated annealing. It proves nothing.
//
// Walkers edit a formula in negation normal form, which a [spelling] turns into
// the cheapest tree of whatever grammar the task has. Their main moves are
// directed by the goal: they open a hole, run the examples down to it, and take
// the best of all small fillers, scored in bulk. They start from the best
// solution, from random formulas, and from the patterns of package mine.
package local

import (
	"slices"

	"github.com/folk-synth/folk/internal/operator"
	"github.com/folk-synth/folk/internal/rtg"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/scope"
	"github.com/folk-synth/folk/synth/internal/task"
)

// Supports declares what the search can edit.
var Supports = task.Support{Operators: operator.FirstOrder.With(logic.KindAtLeast), Kinds: []task.Kind{task.Separate, task.Query}, Priced: true}

// A search holds what all walkers read.
type search struct {
	task       *task.Task
	variables  *scope.Grammar
	spelling   *spelling
	companions [][]int      // variables that can be quantified, by the symbols whose arguments they can be
	counters   []head       // the counting quantifiers of the grammar, without their variables
	junctions  []logic.Kind // that the grammar can spell, as often as they should be tried
}

// A stage is a stretch of the search between two meetings of the walkers. Its
// limits start low, so that easy problems are solved before much is built.
type stage struct {
	number                int
	walkers               int
	work                  int64 // for each walker
	bytes                 int64 // for all
	poolBudget, maxPoints int
}

const (
	// The work doubles from stage to stage, from some milliseconds to some seconds.
	firstStageWork = 5_000_000
	lastDoubling   = 10
	// firstPoints lets a table have some 60 words, so that a move takes microseconds.
	firstPoints = 4000
	// bytesPerPoint is what a scope takes with its pools.
	bytesPerPoint = 2048
)

// newStage returns the limits after level stages have used up their work, and
// number have ended in all.
func newStage(number, level int, memory int64) stage {
	// Two walkers share the most. More come later, for the sake of more cores.
	walkers := 2 << min(max(0, level-4)/2, 2)
	return stage{
		number: number, walkers: walkers,
		work:       int64(firstStageWork) << min(level, lastDoubling) / int64(walkers),
		bytes:      memory,
		poolBudget: poolBudget(level),
		maxPoints:  int(min(int64(firstPoints)<<min(max(0, level-1)+number/8, 12), memory/bytesPerPoint)),
	}
}

// poolBudget is how many trees a pool may try. Each rise builds all pools anew.
func poolBudget(level int) int {
	switch {
	case level < 2:
		return 150
	case level < 8:
		return 600
	case level < 13:
		return 2400
	}
	return 9600
}

// Search looks for ever cheaper formulas until the run ends. Seed, if not nil, is
// a formula of the grammar that may be near a solution. The search starts from a
// checkpoint and keeps it up to date. Share is asked now and then for the job's
// share of the work.
func Search(job *task.Job, t *task.Task, seed *logic.Expr, from *Checkpoint, share func(*task.Job) int) {
	// A walker's own formulas are not metered, and take about a kilobyte for each node.
	// Where the smallest has a usual size, the search runs whatever its share of the memory.
	const bytesPerNode, usualSize = 1024, 1000
	if start := t.Grammar.Nonterminals[0]; len(start.Rules) == 0 || int64(start.MinCost) > max(usualSize, job.Memory()/bytesPerNode) {
		return
	}
	s := newSearch(t)
	e := s.newEpoch(job, from.sample(t), seed, from)
	defer func() { *from = e.checkpoint() }()
	held := sched.Account{Meter: job}
	for number, level := 0, 0; ; number++ {
		job.SetShare(share(job))
		// A job's memory is returned when it ends, but the walkers outlive theirs.
		held.Close()
		held.Reserve(e.memory())
		e.run(job, newStage(number, level, job.Memory()))
		if !e.interrupted() {
			level++
		}
		e = e.next(job)
	}
}

func newSearch(t *task.Task) *search {
	s := &search{task: t, variables: t.Scoped()}
	s.spelling = newSpelling(t.Grammar, s.variables)
	s.findCompanions()
	// An equivalence seldom helps, and it makes every example depend on the hole.
	for _, kind := range append(slices.Repeat([]logic.Kind{logic.KindAnd, logic.KindOr}, 4), logic.KindIff) {
		if len(s.spelling.ways[head{kind: kind}]) > 0 {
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
		if !operator.Quantifies(rule.Op.Kind()) {
			continue
		}
		counter := head{kind: logic.KindAtLeast, threshold: rule.Op.Threshold()}
		if counter.threshold > 0 && !slices.Contains(s.counters, counter) {
			s.counters = append(s.counters, counter)
		}
		d := rule.Op.Decl()
		v := s.variables.Twins(s.variables.Index(d))[0]
		if listed[v] {
			continue
		}
		listed[v], s.companions = true, append(s.companions, []int{v})
		if d.Role() == logic.Variable {
			bySort[d.Sort()] = append(bySort[d.Sort()], v)
		}
	}
	seen := map[*logic.Decl]bool{}
	for _, rule := range rules {
		d := rule.Op.Decl()
		if rule.Op.Kind() != logic.KindApply || d.Arity() < 2 || seen[d] {
			continue
		}
		seen[d] = true
		var variables []int
		for i, sort := range d.Args() {
			if classes := bySort[sort]; classes != nil {
				variables = append(variables, classes[i%len(classes)])
			}
		}
		if variables != nil {
			s.companions = append(s.companions, variables)
		}
	}
}
