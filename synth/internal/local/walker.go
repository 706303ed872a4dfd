package local

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/goal"
	"github.com/folk-synth/folk/synth/internal/sample"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/table"
	"github.com/folk-synth/folk/synth/internal/task"
)

// The settings of annealing, in units of one unmet constraint. They were chosen
// by trial on problems with 48 examples, and checked on fresh ones.
const (
	nodePrice     = 0.3
	temperature   = 0.2
	patience      = 1500 // steps without a new low, in the shortest runs
	reweighEvery  = 70   // steps
	forgetting    = 0.1  // the chance that a met constraint loses weight
	heaviest      = 30   // times largestSample, this stays below 1<<16
	fromBest      = 0.25 // the chance that a run starts at the best solution
	largestToEdit = 2000 // a solution larger than this is slower to shrink than to replace
)

// A walker anneals one formula after another.
type walker struct {
	*search
	stage
	epoch  *epoch
	job    *task.Job
	meter  sched.Account
	random *rand.Rand

	root      *table.Layout
	unmetered *table.Space           // for what the walkers share
	evaluated map[*table.Layout]bool // the scopes that unmetered has arrays for
	context   *goal.Context
	atoms     map[string]*atom
	pools     map[poolKey]*poolView

	// The energy of a formula is the weight of the constraints that it does not
	// meet, and a price for its size.
	constraints []sample.Constraint // in the order in which the context tries them
	weights     []int
	nodePrice   float64
	temperature float64
	current     *node
	energy      float64
	threshold   float64 // the next formula is accepted up to this energy

	// almost fits the sample but not the counterexamples.
	almost          *logic.Expr
	counterexamples []int
	full            bool // the walkers have used up their memory

	identity, renaming []int
	path               path
	roles              []int
	stock              stock
	tally              goal.Tally
}

func newWalker(s *search, e *epoch, st stage, number int, job *task.Job) *walker {
	w := &walker{
		search: s, epoch: e, stage: st, job: job,
		random: rand.New(rand.NewPCG(uint64(st.number), uint64(number))),
		atoms:  map[string]*atom{}, pools: map[poolKey]*poolView{}, evaluated: map[*table.Layout]bool{},
		constraints: slices.Clone(e.data.Constraints), weights: slices.Repeat([]int{1}, len(e.data.Constraints)),
	}
	w.meter.Meter = job
	w.root, w.unmetered = table.NewSpace(e.data, &w.meter).Root(), table.NewSpace(e.data, &sched.Account{})
	w.context = goal.NewContext(&sample.Sample{Task: s.task, Constraints: w.constraints}, w.root, &w.meter)
	for v := range s.variables.Decls {
		w.identity, w.renaming = append(w.identity, v), append(w.renaming, -1)
		if s.variables.Root.Pinned.Has(v) {
			w.renaming[v] = v
		}
	}
	return w
}

// chargeShared pays a walker's part of the work for something that all may use.
// It does so whoever built it, so that timing has no say in the course of the
// search. The memory is held by the one that did, since only the sum is read.
func (w *walker) chargeShared(work, bytes int, built bool) {
	if built {
		w.epoch.bytes.Add(int64(bytes))
		w.job.Reserve(int64(bytes))
	}
	w.meter.Reserve(100)
	w.meter.Spend(100 + 2*work/(w.walkers+1))
}

// over reports whether the stage has ended.
func (w *walker) over() bool {
	w.full = w.job.FamilyMemory() > w.bytes
	return w.full || w.counterexamples != nil || w.meter.Work > w.work
}

func (w *walker) run(number int) {
	if w.mines && number < 2 {
		w.anneal(w.mine(number, w.work*int64(w.walkers)/10), 1, patience)
	}
	for runs := 1; !w.over(); runs++ {
		start := w.seed
		if state := w.job.State(); state.Found {
			start = state.Best
		}
		// A seed is new, and so deserves the first run.
		if first := runs == 1 && number == 0; start != nil && start.Size() <= largestToEdit && (first || w.chance(fromBest)) {
			// Heavy constraints keep a large solution from collapsing at once.
			w.anneal(w.read(start), min(1<<w.random.IntN(6), heaviest), patience*luby(runs))
		} else {
			w.anneal(nil, 1, patience*luby(runs))
		}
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

// about varies a setting from run to run. With few constraints, each must count
// for more nodes.
func (w *walker) about(setting float64) float64 {
	const ample = 48
	return setting * math.Exp(w.random.Float64()-0.5) * math.Sqrt(float64(min(len(w.weights)+1, ample))/ample)
}

// anneal walks from a formula, or from a random one if that is nil, until it has
// made some steps without reaching a new low.
func (w *walker) anneal(from *node, weight, steps int) {
	for i := range w.weights {
		w.weights[i] = weight
	}
	w.nodePrice, w.temperature = w.about(nodePrice), w.about(temperature)
	w.current, w.threshold = nil, math.Inf(1)
	for w.consider(from); w.current == nil && !w.over(); {
		w.consider(w.grow(0, w.root, w.random.IntN(3)))
		w.stock.recall()
	}
	var measured *node
	lowest := math.Inf(1)
	for step := 1; step < steps && !w.over(); step++ {
		if w.step(); w.current != measured {
			measured = w.current
			// Progress is judged without the weights, which drift.
			faults := w.epoch.data.Faults(w.values(measured))
			if plain := float64(weight*faults) + w.sizeEnergy(int(measured.costs[0])); plain < lowest {
				lowest, step = plain, 0
			}
		}
		if step%reweighEvery == reweighEvery-1 {
			w.reweigh()
		}
	}
}

func (w *walker) step() {
	w.meter.Spend(300)
	w.threshold = w.energy + w.temperature*w.random.ExpFloat64()
	n := w.path.follow(w.current, w.random.IntN(w.current.count))
	w.consider(moves[w.random.IntN(len(moves))](w, n))
	w.stock.recall()
}

// reweigh makes the unmet constraints count for more, until the formula that
// neglects them is no longer a local minimum.
func (w *walker) reweigh() {
	value := w.values(w.current)
	for i, c := range w.constraints {
		if met := c.Met(value); !met && w.weights[i] < heaviest && w.chance(0.5) {
			w.weights[i]++
		} else if met && w.weights[i] > 1 && w.chance(forgetting) {
			w.weights[i]--
		}
	}
	w.energy = float64(w.penalty(w.current)) + w.sizeEnergy(int(w.current.costs[0]))
}

// promote moves some constraints to the front.
func (w *walker) promote(chosen func(sample.Constraint) bool) {
	front := 0
	for i, c := range w.constraints {
		if chosen(c) {
			w.constraints[front], w.constraints[i] = c, w.constraints[front]
			w.weights[front], w.weights[i] = w.weights[i], w.weights[front]
			front++
		}
	}
	w.meter.Spend(15 * len(w.constraints))
}

// sizeEnergy doubles the price of the nodes that make a solution of no use.
func (w *walker) sizeEnergy(cost int) float64 {
	return w.nodePrice * float64(cost+max(0, cost-w.job.Ceiling()))
}

func (w *walker) values(n *node) func(lane int) int {
	t := w.tableOf(n)
	return func(lane int) int { return w.root.Value(t, false, lane) }
}

func (w *walker) penalty(n *node) int {
	value, penalty := w.values(n), 0
	for i, c := range w.constraints {
		if !c.Met(value) {
			penalty += w.weights[i]
		}
	}
	w.meter.Spend(8 * len(w.weights))
	return penalty
}

// admit places a raw formula, or returns nil if the grammar cannot spell it.
func (w *walker) admit(raw *node) *node {
	if raw == nil {
		return nil
	}
	for _, form := range slices.Compact([]*node{dropIdle(raw), raw}) {
		if n := w.place(form, w.root); n != nil && n.costs[0] < unspellable {
			return n
		}
	}
	return nil
}

// consider makes a raw formula the current one if its energy is within the
// threshold. It offers any solution that it meets.
func (w *walker) consider(raw *node) {
	n := w.admit(raw)
	if n == nil || w.sizeEnergy(int(n.costs[0])) > w.threshold {
		return
	}
	cost, value, penalty := int(n.costs[0]), w.values(n), w.penalty(n)
	solves := penalty == 0 || w.task.Tolerance > 0 && w.epoch.data.Faults(value) <= w.task.Tolerance
	if solves && cost <= w.job.Ceiling() {
		w.offer(n)
		w.threshold = math.Inf(1)
	}
	if energy := float64(penalty) + w.sizeEnergy(cost); energy <= w.threshold {
		w.current, w.energy = n, energy
		w.stock.keep()
		// A scan can give up once the fillers have failed to mend what is unmet.
		w.promote(func(c sample.Constraint) bool { return !c.Met(value) })
	}
}

func (w *walker) offer(n *node) {
	e, smp := w.variables.Rename(w.spelling.write(n, 0)), w.epoch.data.Sample
	w.meter.Spend(1500 * e.Size())
	if w.counterexamples = smp.Counterexamples(w.job, e, 4+len(smp.Constraints)/8); w.counterexamples != nil {
		w.almost = e
	} else {
		w.job.Offer(e, w.task.Grammar.Cost(e))
	}
}
