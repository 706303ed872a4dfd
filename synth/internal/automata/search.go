package automata

import (
	"cmp"
	"errors"
	"slices"

	"github.com/folk-synth/folk/internal/treeauto"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/nta"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/task"
)

// Empty is the reason of a refutation by this route.
const Empty = "the automaton of all solutions accepts no tree"

// Search is the decision procedure: the smallest tree of the task's automaton.
// Where errors have a price, it asks that for each number of errors in turn.
func Search(job *task.Job, t *task.Task) {
	var err error
	if t.Priced() {
		err = cheapest(job, t)
	} else {
		_, err = settle(job, t, Limits{MaxSize: job.Ceiling(), Prove: job.Prove})
	}
	if errors.Is(err, nta.ErrMemoryLimit) {
		job.ExceedMemory("")
	}
}

// SearchByStrategies is [Search] with the paper's conversion of two-way automata,
// for errors without a price. That is mostly far slower, but it is singly exponential.
// So with a fixed share of the work it gives the pair of them the paper's bound.
func SearchByStrategies(job *task.Job, t *task.Task) {
	if !t.Priced() {
		_, _ = settle(job, t, Limits{MaxSize: job.Ceiling(), Prove: job.Prove, guessing: true}) // an error leaves the task to Search
	}
}

// OfferSmallest offers the smallest well-formed tree, whatever it gets wrong.
func OfferSmallest(job *task.Job, t *task.Task) {
	_, _ = settle(job, t.Restrict(nil), Limits{MaxSize: t.LargestSize(job.Ceiling()), Prove: job.Prove, whole: t})
}

// cheapest tries each bound on the loss. The cheapest solution is the smallest
// tree within its own loss, so it is met unless a tree of no more cost was.
func cheapest(job *task.Job, t *task.Task) error {
	most := 0
	for c := range t.Constraints() {
		_, weight := t.Label(c)
		most += weight
	}
	for loss := range t.Losses(most) {
		if loss >= job.Ceiling() {
			break
		}
		within := *t
		within.Objective = t.Tolerating(loss)
		e, err := smallestSolution(job, &within, Limits{MaxSize: t.LargestSize(job.Ceiling() - loss)})
		if e != nil {
			_, err = offer(job, t, e)
		} else if err == nil && loss == most { // every tree is within that loss
			job.Refute(sched.Refutation{Reason: Empty})
			return nil
		}
		if err != nil && !errors.Is(err, nta.ErrCostLimit) {
			return err
		}
	}
	job.Prove(job.Ceiling() + 1)
	return nil
}

// Only small automata get decided, and soon if at all. So [Refine] has a larger
// share while its automaton is small and its work is little.
const (
	EagerShare, patientShare = 25, 4
	eagerBytes               = 8 << 20
	eagerUnits               = 500_000_000
)

// Refine makes the default route a decision procedure for grammars with
// definitions, on inputs that are small enough. It gives up quietly when its
// share of the memory is too little.
//
// It starts without examples and adds those that the smallest tree gets wrong.
// Fewer examples admit more solutions, so a lower bound or a refutation for them
// holds for all.
func Refine(job *task.Job, t *task.Task) {
	if t.Priced() {
		job.SetShare(patientShare)
		_ = cheapest(job, t) // an error leaves the task to the other engines
		return
	}
	spent := 0
	limits := Limits{Prove: job.Prove, whole: t, observe: func(units int, bytes int64) {
		spent = min(spent+units, eagerUnits)
		if spent == eagerUnits || bytes > eagerBytes {
			job.SetShare(patientShare)
		}
	}}
	var active []int
	for {
		limits.MaxSize = job.Ceiling()
		faults, _ := settle(job, t.Restrict(active), limits)
		if t.Admits(task.Loss(faults)) { // nothing is left to add
			return
		}
		// The active examples cannot have all of the first faults that are too many.
		for loss := 0; t.Admits(loss); faults = faults[1:] {
			loss += faults[0].Weight
			if f := faults[0]; f.Demand != nil {
				active = append(active, f.Demand.Example)
			} else {
				active = append(active, f.Implication.If, f.Implication.Then)
			}
		}
	}
}

// settle refutes a task or offers its smallest solution. If that does not solve
// the whole task, it returns its faults there.
func settle(job *task.Job, t *task.Task, limits Limits) ([]task.Fault, error) {
	e, err := smallestSolution(job, t, limits)
	if err != nil {
		return nil, err
	}
	if e != nil {
		return offer(job, cmp.Or(limits.whole, t), e)
	}
	var examples []int
	for _, d := range t.Demands {
		examples = append(examples, d.Example)
	}
	for _, i := range t.Implications {
		examples = append(examples, i.If, i.Then)
	}
	slices.Sort(examples)
	job.Refute(sched.Refutation{Reason: Empty, Examples: slices.Compact(examples)})
	return nil, nil
}

// offer returns the faults of a tree that is no solution.
func offer(job *task.Job, t *task.Task, e *logic.Expr) ([]task.Fault, error) {
	score, err := t.Score(sched.Metered(job.Context(), job), e)
	if err != nil || !score.Solves {
		return score.Faults, err
	}
	job.Offer(e, score.Cost)
	return nil, nil
}

// smallestSolution returns nil if there is none.
func smallestSolution(job *task.Job, t *task.Task, limits Limits) (*logic.Expr, error) {
	a, err := solutions(t, job, limits.guessing)
	if err != nil {
		return nil, err
	}
	tree, _, err := SmallestTree(job, a, limits)
	if tree == nil || err != nil {
		return nil, err
	}
	return t.Source.Decode(tree)
}

// Limits bound one search for a smallest tree.
type Limits struct {
	MaxSize int
	// Prove, if set, hears of each size that every accepted tree reaches.
	Prove func(size int)

	guessing bool                         // the strategies of two-way automata
	whole    *task.Task                   // of which the searched task is a part
	observe  func(units int, bytes int64) // hears of each portion of work, and of the bytes then held
}

// SmallestTree is [nta.Automaton.Smallest] at the pace of a job, and within its
// share of the memory.
func SmallestTree[S any](job *sched.Job[S], a *nta.Automaton, limits Limits) (tree *logic.Tree, size int, err error) {
	const unitsPerStep = 40
	if limits.MaxSize < 1 {
		return nil, 0, nta.ErrCostLimit
	}
	search, meter := treeauto.Search{MaxCost: limits.MaxSize}, treeauto.NewMeter(job.Context(), job.Memory())
	account, counted := sched.Account{Meter: job}, 0
	defer account.Close()
	report := func() {
		if limits.Prove != nil {
			limits.Prove(min(search.LowerBound(), sched.Unbounded))
		}
		job.Count(search.States() - counted)
		counted = search.States()
	}
	meter.Poll = func(steps int) error {
		report()
		if !account.TryReserve(meter.Bytes() - account.Bytes) {
			return nta.ErrMemoryLimit
		}
		if limits.observe != nil {
			limits.observe(unitsPerStep*steps, account.Bytes)
		}
		job.Spend(unitsPerStep * steps)
		return nil
	}
	tree, err = search.Smallest((*treeauto.Automaton)(a), meter)
	report()
	return tree, search.LowerBound(), err
}
