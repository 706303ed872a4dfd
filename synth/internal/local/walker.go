package local

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth/internal/goal"
	"github.com/folk-synth/folk/synth/internal/sample"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/table"
	"github.com/folk-synth/folk/synth/internal/task"
)

const (
	// largestToEdit is the size past which a solution is slower to shrink than to replace.
	largestToEdit = 300
	// patience is the steps without a new low that end the shortest runs. It is about
	// what it takes to try each move at each node of a formula of 40 nodes.
	patience = 1500
	// fromBest is the chance that a run starts at the best solution. The others find
	// the small formulas that are nowhere near it.
	fromBest = 0.5
)

// A walker anneals one formula after another. It lasts for an epoch, and has a job
// of its own in each stage.
type walker struct {
	*epoch
	stage  stage
	index  int
	job    *task.Job
	meter  sched.Account
	until  int64 // the work at which the stage ends
	random *rand.Rand
	runs   int

	root      *table.Layout
	unmetered *table.Space           // for what the walkers share
	evaluated map[*table.Layout]bool // the scopes that unmetered has arrays for
	context   *goal.Context
	atoms     map[string]*atom
	pools     map[poolKey]*poolView

	mining
	annealing

	// unchecked is the best formula on a sample of a task that allows errors, until it
	// has been evaluated on the whole. Lowest is its cost, as far as the sample tells.
	unchecked *node
	lowest    int
	refuted   *refuted
	full      bool // the walkers have used up their memory

	identity, renaming []int
	path               path
	roles              []int
	arena              arena
	tally              goal.Tally
}

func (w *walker) setUp() {
	w.random = rand.New(rand.NewPCG(uint64(w.stage.number)<<32+uint64(w.task.Constraints()), uint64(w.index)))
	w.atoms, w.pools, w.evaluated = map[string]*atom{}, map[poolKey]*poolView{}, map[*table.Layout]bool{}
	w.constraints, w.weights = slices.Clone(w.goals), make([]int, len(w.goals))
	w.root, w.unmetered = table.NewSpace(w.data, &w.meter).Root(), table.NewSpace(w.data, &sched.Account{})
	w.context = goal.NewContext(&sample.Sample{Task: w.task, Constraints: w.constraints}, w.root, &w.meter)
	w.lowest = math.MaxInt
	for v := range w.variables.Decls {
		w.identity, w.renaming = append(w.identity, v), append(w.renaming, -1)
		if w.variables.Root.Pinned.Has(v) {
			w.renaming[v] = v
		}
	}
}

// chargeShared pays a walker's part of the work for something that all may use.
// It does so whoever built it, so that timing has no say in the course of the
// search. The memory is held by the one that did, since only the sum is read.
func (w *walker) chargeShared(work, bytes int, built bool) {
	if built {
		w.bytes.Add(int64(bytes))
		w.job.Reserve(int64(bytes))
	}
	w.meter.Reserve(100)
	w.meter.Spend(100 + 2*work/(w.stage.walkers+1))
}

// interrupts reports whether the walker needs a new epoch at once.
func (w *walker) interrupts() bool { return w.full || w.refuted != nil && w.task.Strict() }

// over reports whether the stage has ended.
func (w *walker) over() bool {
	w.full = w.job.FamilyMemory() > w.stage.bytes
	return w.interrupts() || w.meter.Work > w.until
}

// run goes through a stage.
func (w *walker) run(job *task.Job, st stage) {
	w.job, w.meter.Meter, w.stage, w.until = job, job, st, w.meter.Work+st.work
	if w.random == nil {
		w.setUp()
	}
	for !w.over() {
		if w.shouldMine() {
			w.mine()
		} else {
			w.restart()
		}
		w.checkLowest()
	}
}

// restart anneals from the best formula so far, or from a random one.
func (w *walker) restart() {
	w.runs++
	start := w.seed
	// A seed is new, and so deserves the first run.
	if state := w.job.State(); state.Found && (w.runs > 1 || start == nil) {
		start = state.Best
	}
	steps := patience * luby(w.runs)
	if start != nil && start.Size() <= largestToEdit && (w.runs == 1 || w.chance(fromBest)) {
		w.anneal(w.read(start), steps)
	} else {
		w.anneal(nil, steps)
	}
}

// luby returns term i of 1, 1, 2, 1, 1, 2, 4, …, which divides the work evenly
// among runs of all lengths.
func luby(i int) int {
	for length := 1; ; length = 2*length + 1 {
		if i == length {
			return (length + 1) / 2
		}
		if i < length {
			return luby(i - length/2)
		}
	}
}

// report offers a formula with a loss on the sample if it is a better solution,
// and tells whether it seems to be one.
func (w *walker) report(n *node, loss int) bool {
	size := int(n.costs[0])
	cost := w.cost(size, loss)
	switch {
	case !w.whole() && !w.task.Strict():
		// Formulas improve in bursts, and only the last is worth a pass over the task.
		if cost >= w.lowest || size > w.job.Ceiling() {
			return false
		}
		w.unchecked, w.lowest = n, cost
		w.arena.keep()
		if w.job.Ceiling() >= sched.Unbounded-1 {
			w.checkLowest() // any answer is better than none
		}
		return true
	case cost > w.job.Ceiling():
		return false
	}
	e := w.write(n)
	counterexamples := w.data.Counterexamples(w.job, e, loss, 4+len(w.constraints)/8)
	if counterexamples != nil {
		w.refuted = &refuted{formula: e, counterexamples: counterexamples}
		return true
	}
	cost, _ = w.task.Cost(w.task.Grammar.Cost(e), loss)
	w.job.Offer(e, cost)
	return true
}

func (w *walker) checkLowest() {
	if n := w.unchecked; n != nil {
		w.unchecked = nil
		w.check(n)
	}
}

// check offers a formula if the plain evaluator finds it a better solution, and
// keeps its counterexamples for the next sample.
func (w *walker) check(n *node) {
	e := w.write(n)
	unmet, loss, ok := w.unmet(e)
	if !ok {
		return
	}
	size := w.task.Grammar.Cost(e)
	if cost, solves := w.task.Cost(size, loss); solves {
		w.job.Offer(e, cost)
	}
	inside := w.inside()
	outside := slices.DeleteFunc(slices.Clone(unmet), func(id int) bool { return inside[id] })
	if len(outside) > 0 || !w.task.Strict() {
		w.refuted = &refuted{e, evenly(outside, 4+len(inside)/8), unmet, size + len(unmet)}
	}
}

// unmet evaluates a formula on the whole task. It returns the constraints that the
// formula does not meet, in order, and its loss. It fails if the run is over.
func (w *walker) unmet(e *logic.Expr) (unmet []int, loss int, ok bool) {
	t, last := w.task, -1
	ev, err := structure.NewEvaluator(e, t.Free...)
	for id := 0; id < t.Constraints() && err == nil; id++ {
		var met bool
		_, met, err = t.Test(w.job.Context(), ev, id)
		w.meter.Spend(50 * e.Size())
		if met {
			continue
		}
		unmet = append(unmet, id)
		label, weight := t.Label(id)
		if label != last {
			loss, last = loss+weight, label
		}
	}
	return unmet, loss, err == nil
}
