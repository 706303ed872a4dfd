package synth

import (
	"errors"
	"math"
	"slices"

	"github.com/folk-synth/folk/internal/treeauto"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/nta"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/task"
)

// automataEngine is the route of [ByAutomata].
func automataEngine(t *task.Task) task.Engine {
	return task.Engine{Share: 100, Run: func(job *task.Job) {
		if e, cost, err := smallestSolution(job, t, allowance{memory: job.MemoryLimit()}); e != nil {
			job.Offer(e, cost)
		} else if errors.Is(err, nta.ErrMemoryLimit) {
			exceedMemory(job)
		}
	}}
}

// Only small automata get decided, and soon if at all. So twoWayEngine has a
// larger share while its automaton is small and its work is little.
const (
	eagerShare, patientShare = 25, 4
	eagerBytes               = 8 << 20
	eagerUnits               = 500_000_000
)

// twoWayEngine makes the default route a decision procedure for grammars with
// definitions, on inputs that are small enough. It takes an eighth of the memory
// at most, and gives up quietly when that is too little.
//
// It starts without examples and adds those that the smallest tree gets wrong.
// Fewer examples admit more solutions, so a lower bound or a refutation for them
// holds for all.
func twoWayEngine(t *task.Task) task.Engine {
	return task.Engine{Share: eagerShare, Run: func(job *task.Job) {
		var active []int
		spent := 0
		slowDown := func(units int, bytes int64) {
			if spent = min(spent+units, eagerUnits); spent == eagerUnits || bytes > eagerBytes {
				job.SetShare(patientShare)
			}
		}
		for {
			e, cost, _ := smallestSolution(job, t.Restrict(active), allowance{job.MemoryLimit() / 8, slowDown})
			if e == nil {
				return
			}
			const unitsPerCheck = 5000
			job.Spend(unitsPerCheck * (len(t.Demands) + len(t.Implications)))
			faults, err := t.Faults(job.Context(), e)
			if err != nil {
				return
			}
			if len(faults) <= t.Tolerance {
				job.Offer(e, cost)
				return
			}
			// The active examples cannot have all these faults.
			for _, fault := range faults[:t.Tolerance+1] {
				if fault.Demand != nil {
					active = append(active, fault.Demand.Example)
				} else {
					active = append(active, fault.Implication.If, fault.Implication.Then)
				}
			}
		}
	}}
}

// An allowance bounds the memory of a search. If observe is set, it hears of
// each portion of work, and of the bytes then held.
type allowance struct {
	memory  int64
	observe func(units int, bytes int64)
}

// smallestSolution reports to the job the lower bounds that it proves, or that
// there is no solution.
func smallestSolution(job *task.Job, t *task.Task, allowed allowance) (*logic.Expr, int, error) {
	a, err := solutionAutomaton(t, job.Spend)
	if err != nil {
		return nil, 0, err
	}
	tree, cost, err := smallestTree(job, a, allowed)
	if err != nil {
		return nil, 0, err
	}
	if tree == nil {
		var examples []int
		for _, d := range t.Demands {
			examples = append(examples, d.Example)
		}
		for _, i := range t.Implications {
			examples = append(examples, i.If, i.Then)
		}
		slices.Sort(examples)
		job.Refute(sched.Refutation{Reason: emptyAutomaton, Examples: slices.Compact(examples)})
		return nil, 0, nil
	}
	e, err := t.Source.Decode(tree)
	return e, cost, err
}

const emptyAutomaton = "the automaton of all solutions accepts no tree"

// smallestTree is [nta.Automaton.Smallest] at the pace of a job, which it tells
// of each lower bound.
func smallestTree[S any](job *sched.Job[S], a *nta.Automaton, allowed allowance) (*logic.Tree, int, error) {
	const unitsPerStep = 40
	search, meter := treeauto.Search{MaxCost: job.Ceiling()}, treeauto.NewMeter(job.Context(), max(1, allowed.memory))
	var reserved int64
	counted := 0
	meter.Poll = func(steps int) error {
		job.Prove(min(search.LowerBound(), sched.Unbounded))
		job.Count(search.States() - counted)
		counted = search.States()
		if !job.TryReserve(meter.Bytes() - reserved) {
			return nta.ErrMemoryLimit
		}
		reserved = meter.Bytes()
		if allowed.observe != nil {
			allowed.observe(unitsPerStep*steps, reserved)
		}
		job.Spend(unitsPerStep * steps)
		return nil
	}
	tree, err := search.Smallest((*treeauto.Automaton)(a), meter)
	job.Prove(min(search.LowerBound(), sched.Unbounded))
	job.Count(search.States() - counted)
	job.Reserve(-reserved)
	return tree, search.LowerBound(), err
}

// exceedMemory ends the run at its memory limit.
func exceedMemory[S any](job *sched.Job[S]) { job.Reserve(math.MaxInt64) }
