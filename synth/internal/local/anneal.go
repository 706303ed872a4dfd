package local

import (
	"math"
	"slices"

	"github.com/folk-synth/folk/synth/internal/sample"
)

// The settings of annealing, in units of one unmet constraint. They were chosen
// by trial on problems with 48 examples, and checked on fresh ones.
const (
	nodePrice    = 0.3
	temperature  = 0.2
	reweighEvery = 70  // steps
	forgetting   = 0.1 // the chance that a met constraint loses weight
	heaviest     = 30  // times largestSample, this stays below 1<<16
	// A run from a given formula starts with all weights at one of so many powers of two.
	startWeights = 6
	// noisyFactor bounds the growth of a weight where its label may be wrong.
	noisyFactor = 2
	// discount lowers the price of nodes where errors have one. A better formula is
	// often reached through a larger one.
	discount = 0.8
)

// annealing is the state of a run. The energy of a formula is the weight of the
// constraints that it does not meet, and a price for its size.
type annealing struct {
	constraints []sample.Constraint // in the order in which the context tries them
	weights     []int
	nodePrice   float64
	temperature float64
	current     *node
	loss        int // of current
	energy      float64
	threshold   float64 // the next formula is accepted up to this energy
	// mostPoints bounds the tables. It is the stage's limit, or what the start needs.
	mostPoints int
}

// about varies a setting from run to run. With few constraints, each must count
// for more nodes.
func (w *walker) about(setting float64) float64 {
	const ample = 48
	return setting * math.Exp(w.random.Float64()-0.5) * math.Sqrt(float64(min(len(w.weights)+1, ample))/ample)
}

// price returns what a node is worth in errors of the lighter kind.
func (e *epoch) price() float64 {
	if !e.task.Priced() {
		return nodePrice
	}
	// Below this a walker would learn the noise by heart before it finds the rest.
	least := nodePrice / 3
	return max(least, 1/(float64(e.task.Lightest())*e.scale))
}

// weightOf returns how many errors of the lighter kind one of a weight counts for.
func (e *epoch) weightOf(weight int) int {
	return min((weight+e.task.Lightest()/2)/e.task.Lightest(), heaviest/2)
}

// anneal walks from a raw formula, or from a random one if that is nil, until it
// has made some steps without reaching a new low.
func (w *walker) anneal(from *node, steps int) {
	factor := 1
	if from != nil && w.task.Strict() {
		// Heavy constraints keep a large solution from collapsing at once.
		factor = min(1<<w.random.IntN(startWeights), heaviest)
	}
	for i, c := range w.constraints {
		w.weights[i] = factor * w.weightOf(c.Weight)
	}
	w.nodePrice, w.temperature = w.about(w.price()), w.about(temperature)
	if w.task.Priced() {
		w.nodePrice *= discount
	}
	w.begin(from)
	lowest, price := math.Inf(1), w.nodePrice
	for step := 1; step < steps && w.current != nil && !w.over(); step++ {
		// Progress is judged without the weights and the price, which drift.
		plain := float64(factor*w.loss)/float64(w.task.Lightest()) + price*float64(w.chargedSize(int(w.current.costs[0])))
		if plain < lowest {
			lowest, step = plain, 0
		}
		w.step()
		if step%reweighEvery == reweighEvery-1 {
			w.reweigh(price)
		}
	}
}

// startPoints bounds the tables of a formula to start from. It is likely to repay
// far larger ones than a random move is.
func (w *walker) startPoints() int {
	const slack = 16
	return int(min(slack*int64(w.stage.maxPoints), w.stage.bytes/bytesPerPoint))
}

// begin makes a raw formula the current one, or a random one if it cannot.
func (w *walker) begin(from *node) {
	w.current, w.threshold = nil, math.Inf(1)
	w.mostPoints = w.startPoints()
	w.consider(from)
	w.mostPoints = max(w.stage.maxPoints, w.current.points())
	for w.current == nil && !w.over() {
		w.consider(w.grow(0, w.root, w.random.IntN(3)))
		w.arena.reset()
	}
}

func (w *walker) step() {
	w.meter.Spend(300)
	w.threshold = w.energy + w.temperature*w.random.ExpFloat64()
	n := w.path.follow(w.current, w.random.IntN(w.current.count))
	w.consider(moves[w.random.IntN(len(moves))](w, n))
	w.arena.reset()
}

// reweigh makes the unmet constraints count for more, until the formula that
// neglects them is no longer a local minimum. Where errors are tolerated, it
// makes nodes dearer than their usual price while the formula has errors to spare.
func (w *walker) reweigh(price float64) {
	value := w.values(w.current)
	for i, c := range w.constraints {
		least, most := w.weightOf(c.Weight), heaviest
		if !w.task.Strict() {
			most = noisyFactor * least
		}
		met := c.Met(value)
		if !met && w.weights[i] < most && w.chance(0.5) {
			w.weights[i]++
		} else if met && w.weights[i] > least && w.chance(forgetting) {
			w.weights[i]--
		}
	}
	if !w.task.Strict() && !w.task.Priced() {
		const growth = 1.5
		if w.cost(0, w.loss) == 0 {
			w.nodePrice = min(w.nodePrice*growth, float64(len(w.weights)))
		} else {
			w.nodePrice = max(w.nodePrice/growth, price)
		}
	}
	w.energy = float64(w.penalty(w.current)) + w.sizeEnergy(int(w.current.costs[0]))
}

// promote moves the constraints that a formula does not meet to the front. A scan
// can give up once the fillers have failed to mend those.
func (w *walker) promote(n *node) {
	value, front := w.values(n), 0
	for i, c := range w.constraints {
		if !c.Met(value) {
			w.constraints[front], w.constraints[i] = c, w.constraints[front]
			w.weights[front], w.weights[i] = w.weights[i], w.weights[front]
			front++
		}
	}
	w.meter.Spend(15 * len(w.constraints))
}

// chargedSize counts twice the nodes that make a solution of no use.
func (w *walker) chargedSize(size int) int {
	largest := w.job.Ceiling()
	if w.task.MaxSize > 0 {
		largest = min(largest, w.task.MaxSize)
	}
	return size + max(0, size-largest)
}

func (w *walker) sizeEnergy(size int) float64 { return w.nodePrice * float64(w.chargedSize(size)) }

func (w *walker) values(n *node) func(input int) int {
	t := w.tableOf(n)
	return func(input int) int { return w.root.Value(t, false, input) }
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
		n := w.place(form, w.root)
		if n != nil && n.costs[0] < unspellable {
			return n
		}
	}
	return nil
}

// consider makes a raw formula the current one if its energy is within the
// threshold, or if it is a better solution.
func (w *walker) consider(raw *node) {
	n := w.admit(raw)
	if n == nil || w.sizeEnergy(int(n.costs[0])) > w.threshold {
		return
	}
	penalty := w.penalty(n)
	energy := float64(penalty) + w.sizeEnergy(int(n.costs[0]))
	if energy > w.threshold && penalty > 0 && w.task.Strict() {
		return
	}
	w.meter.Spend(8 * len(w.weights))
	loss := w.data.Loss(w.values(n))
	if w.report(n, loss) || energy <= w.threshold {
		w.current, w.loss, w.energy = n, loss, energy
		w.arena.keep()
		w.promote(n)
	}
}
