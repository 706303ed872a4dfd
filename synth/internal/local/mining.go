package local

import (
	"math"

	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth/internal/mine"
	"github.com/folk-synth/folk/synth/internal/sched"
)

// The first walker mines negated patterns, and the second one patterns.
const miners = 2

// These were chosen by trial on samples of protocol invariants.
const (
	// The parts of a walker's work that go to the better miner, and to the other.
	leaderShare = 0.6
	rivalShare  = 0.1
	// clearLead is the ratio of their energies from which one counts as better.
	clearLead = 0.8
	// A miner hands over its best pattern so many times in a stage. That is annealed if
	// its energy is within a margin of the lowest, with little patience.
	slicesPerStage = 2
	margin         = 1.0
	polishing      = 600
	// shrinkage is the nodes that annealing can be expected to take off a pattern.
	shrinkage = 3
)

// mining is the state of a walker's miner.
type mining struct {
	miner     *mine.Miner
	account   sched.Account
	exhausted bool
	// lowestMined is the least energy of a pattern that the grammar has.
	lowestMined float64
	// The miner takes a share of the work that the walker has done since some point.
	share                 float64
	workSince, minedSince int64
}

// shareMining gives most work to the miner with the better patterns. A property
// is mostly universal or existential, so the other one is wasting its time.
func (e *epoch) shareMining() {
	for i, w := range e.walkers[:miners] {
		w.share, w.workSince, w.minedSince = leaderShare, w.meter.Work, w.account.Work
		rival := e.walkers[1-i]
		if w.miner != nil && rival.miner != nil && rival.lowestMined < clearLead*w.lowestMined {
			w.share = rivalShare
		}
	}
}

func (w *walker) shouldMine() bool {
	mined, all := w.account.Work-w.minedSince, w.meter.Work-w.workSince
	// The second walker repairs the seed first.
	repairs := w.index == 1 && w.runs == 0 && w.seed != nil
	return w.index < miners && !w.exhausted && !repairs && float64(mined) <= w.share*float64(all)
}

func (w *walker) startMiner() {
	p := mine.Problem{Grammar: w.task.Grammar, Free: w.task.Free}
	for i, wanted := range []bool{false, true} {
		p.Weights[i] = float64(w.weightOf(w.task.Weight(wanted)))
	}
	for _, c := range w.goals {
		if len(c.Any) == 1 { // annealing sees to the other implications
			input := w.data.Inputs[c.Any[0].Input]
			p.Labels = append(p.Labels, mine.Label{Structure: w.task.Examples[input.Example], Tuple: input.Tuple, Want: c.Any[0].Want == int(structure.True)})
		}
	}
	// The miners take half of the memory at most.
	w.account, w.lowestMined = sched.Account{Meter: &w.meter, Limit: max(1, w.stage.bytes/(2*miners))}, math.Inf(1)
	w.miner = mine.New(p, w.index == 0, w.from.pools[w.index], &w.account)
}

// allowance returns the greatest loss, in the miner's units, with which a pattern
// of a size is a better solution.
func (w *walker) allowance(size int) float64 {
	allowance := float64(w.task.Allowance(size, w.job.Ceiling()))
	if !w.task.ByTuple && len(w.task.Free) > 0 {
		allowance *= float64(len(w.task.Demands)) / float64(max(1, len(w.task.Examples))) // a label has many tuples
	}
	return allowance / (float64(w.task.Lightest()) * w.scale)
}

// A find is a pattern as the grammar spells it.
type find struct {
	formula *node
	energy  float64
	solves  bool // it seems to be a better solution
}

func (f find) beats(other find) bool {
	return f.solves && !other.solves || f.solves == other.solves && f.energy < other.energy
}

// mine runs the miner for a slice of the stage or until it has a better solution,
// and anneals the best pattern of that time.
func (w *walker) mine() {
	if w.miner == nil {
		w.startMiner()
	}
	hopeful := func(size int) float64 { return w.allowance(max(1, size-shrinkage)) }
	best := find{energy: math.Inf(1)}
	until := w.meter.Work + int64(w.share*float64(w.stage.work)/slicesPerStage)
	for !best.solves && !w.exhausted && w.meter.Work <= until && !w.over() {
		candidates, more := w.miner.Step(hopeful)
		w.exhausted = !more || w.account.Bytes > w.account.Limit
		for _, c := range candidates {
			best = w.better(best, c)
		}
	}
	if best.formula == nil {
		return
	}
	w.lowestMined = min(w.lowestMined, best.energy)
	fits := best.formula.points() <= w.startPoints()
	switch {
	case !fits && best.solves:
		w.check(best.formula)
	case fits && (best.solves || best.energy <= w.lowestMined+margin):
		w.anneal(best.formula, polishing)
	}
}

// better returns a candidate if it beats the best so far, and else that one.
func (w *walker) better(best find, c mine.Candidate) find {
	f := find{energy: c.Loss + w.price()*float64(c.Size)}
	// On a part of a noisy task many patterns seem to be solutions, by chance.
	credible := w.whole() || w.task.Strict() || f.energy < w.lowestMined
	f.solves = credible && c.Loss <= w.allowance(c.Size)
	if !f.beats(best) {
		return best
	}
	f.formula = w.spell(c)
	if f.formula == nil {
		return best
	}
	f.solves = f.solves && c.Loss <= w.allowance(int(f.formula.costs[0]))
	if !f.beats(best) {
		return best
	}
	return f
}

// spell places a pattern, however large its tables, or returns nil if the grammar
// does not have it.
func (w *walker) spell(c mine.Candidate) *node {
	w.mostPoints = math.MaxInt
	w.meter.Spend(500 * c.Size)
	n := w.admit(w.read(c.Formula()))
	w.arena.keep()
	return n
}
