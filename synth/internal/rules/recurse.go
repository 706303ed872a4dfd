package rules

import (
	"math"
	"slices"

	"github.com/folk-synth/folk/internal/container"
	"github.com/folk-synth/folk/synth/internal/sched"
)

// A recurser searches whole recursive programs, best first, as Popper does. The
// tuples that a recursive call needs are not among a few labels, so its rules
// cannot be mined one at a time.
//
// It starts from the base cases, and changes a program by one step. A
// generalisation derives all that the program did, so it is evaluated only on the
// other labels, and dropped unless it gains a wanted one. A specialisation is
// evaluated only on the derived labels, and dropped if no wanted one is left.
type recurser struct {
	*library
	examples []example
	counts   [2]int // of the unwanted and the wanted ones
	queues   []*queue
	seen     map[uint64]int // by the labels that a program derives, its least size
	// workPerLabel bounds an evaluation. Most guesses that need more are nonsense.
	workPerLabel int64
	ranOut       bool // some evaluation needed more
	memory       *sched.Account
}

// An example is a label.
type example struct {
	relation int
	tuple    []int32
	wanted   bool
	// hardness counts the nearly right programs that got it wrong.
	hardness int
}

func (e example) kind() int {
	if e.wanted {
		return 1
	}
	return 0
}

// A hypothesis is a program with the number of labels of each kind that it derives.
type hypothesis struct {
	program Program
	derives [2]float64
	// covers has the examples that it derives. Until it is set, derives is an estimate.
	covers   container.Bits
	dropped  bool
	expanded [2]bool // by small steps and by large ones
}

// A queue orders hypotheses for one kind of step. All queues get the same work.
type queue struct {
	container.Heap[*hypothesis]
	large bool
	// weights has what it costs, in literals, to get all labels of each kind wrong.
	// Without weights, the queue has just the base cases, by size.
	weights [2]float64
	work    int64
}

// recurse runs searches with more and more patience for long evaluations.
func (w *worker) recurse() {
	const headStart = 2_000_000 // for the other engines, which settle what is easy
	w.spend(headStart)
	s := w.newSubproblem(nil, w.Outputs())
	if s == nil || slices.ContainsFunc(w.Fixed, func(r Rule) bool { return !w.groundsPremises(r) }) {
		return
	}
	r := &recurser{ranOut: true}
	r.drawExamples(w)
	r.library = w.newLibrary(s, w.labelled(), r.examples)
	// The first allows a recursion some twenty calls deep.
	for r.workPerLabel = 6000; r.ranOut && r.workPerLabel < 1<<24; r.workPerLabel *= 4 {
		r.search(w.spent + 150_000*r.workPerLabel)
	}
}

func (r *recurser) drawExamples(w *worker) {
	const mostWanted, mostUnwanted = 256, 8192 // each hypothesis that is expanded is evaluated on all
	for _, head := range w.labelled() {
		for _, row := range spread(w.wanted[head].rows(), mostWanted) {
			r.examples = append(r.examples, example{relation: head, tuple: w.wanted[head].row(row), wanted: true})
		}
		n := mostUnwanted
		if w.unwanted[head] == nil {
			n = 4 * mostWanted
		}
		w.drawUnwanted(w.mostGeneral(head), w.inputs, n, func(tuple []int32) {
			r.examples = append(r.examples, example{relation: head, tuple: slices.Clone(tuple)})
		})
	}
	w.random.Shuffle(len(r.examples), func(i, j int) { r.examples[i], r.examples[j] = r.examples[j], r.examples[i] })
	for _, e := range r.examples {
		r.counts[e.kind()]++
	}
}

func (r *recurser) search(deadline int64) {
	r.queues, r.seen, r.ranOut, r.memory = nil, map[uint64]int{}, false, r.account()
	defer r.memory.Close()
	// Sound programs, those that keep every wanted tuple, and those in between.
	for _, weights := range [][2]float64{{}, {96, 16}, {24, 48}, {40, 24}} {
		r.queues = append(r.queues, &queue{weights: weights}, &queue{weights: weights, large: true})
	}
	// The others would commit to the first base cases before the rest have been tried.
	r.queues[0].work = -50_000_000
	for _, base := range r.bases {
		r.enqueue(&hypothesis{program: Program{base}})
	}
	for adopted := 0; r.spent < deadline; {
		if state := r.job.State(); state.Found && state.Cost != adopted {
			adopted = state.Cost
			r.adopt(state.Best)
		}
		var next *queue
		for _, q := range r.queues {
			if q.Len() > 0 && (next == nil || q.work < next.work) {
				next = q
			}
		}
		if next == nil {
			return
		}
		start := r.spent
		r.advance(next)
		next.work += r.spent - start
	}
}

// adopt takes up another engine's solution, if it is recursive and not too long to change.
func (r *recurser) adopt(p Program) {
	const longest = 32
	if p.readsAny(r.heads) && p.Size() <= longest && !slices.ContainsFunc(p, func(rule Rule) bool { return !r.groundsPremises(rule) }) {
		r.enqueue(&hypothesis{program: p, derives: [2]float64{0, float64(r.counts[1])}})
	}
}

func (r *recurser) enqueue(h *hypothesis) {
	r.spend(1000)
	if !r.memory.TryReserve(int64(400 + 100*len(h.program))) {
		return
	}
	for _, q := range r.queues {
		if isBase := !h.program.readsAny(r.heads); isBase == (q.weights == [2]float64{}) {
			q.Add(r.priority(q, h), h)
		}
	}
}

// priority counts unwanted tuples half on a logarithmic scale. They are often far more
// than the wanted ones, and each literal tends to exclude a share of them.
func (r *recurser) priority(q *queue, h *hypothesis) int {
	all := float64(max(1, r.counts[0]))
	unwanted := (math.Log1p(h.derives[0])/math.Log1p(all) + h.derives[0]/all) / 2
	missed := 1 - h.derives[1]/float64(r.counts[1])
	return int(100 * (float64(h.program.Size()) + q.weights[0]*unwanted + q.weights[1]*missed + unwanted/2))
}

// advance expands the first hypothesis of a queue, or corrects its place.
func (r *recurser) advance(q *queue) {
	priority, h := q.Least(), q.Take()
	expanded := &h.expanded[0]
	if q.large {
		expanded = &h.expanded[1]
	}
	r.spend(300)
	if h.covers == nil && !h.dropped {
		h.dropped = !r.measure(h)
	}
	switch {
	case h.dropped || *expanded:
	case r.priority(q, h) > priority:
		q.Add(r.priority(q, h), h)
	default:
		*expanded = true
		r.newExpansion(h).run(q.large)
	}
}

// measure evaluates a hypothesis on all examples and offers it. It reports whether
// the hypothesis is the smallest so far to derive those examples.
func (r *recurser) measure(h *hypothesis) bool {
	h.covers, h.derives = container.NewBits(len(r.examples)), [2]float64{}
	d := r.begin(h.program)
	var wrong []int
	loss := 0
	for i, e := range r.examples {
		derived, complete := d.holds(e.relation, e.tuple, 4*r.workPerLabel)
		if !complete {
			r.ranOut = true
			return false
		}
		if derived {
			h.covers.Add(i)
			h.derives[e.kind()]++
		}
		if derived != e.wanted {
			wrong, loss = append(wrong, i), loss+r.Objective.Weight(e.wanted)
		}
	}
	for i := 0; i < len(wrong) && 8*len(wrong) < len(r.examples); i++ {
		r.examples[wrong[i]].hardness++
	}
	size := h.program.Size()
	if r.wouldWin(h.program, loss) {
		r.offer(h.program)
	}
	// The labels seldom tell base cases apart.
	key := container.Mix(container.Hash(h.covers), uint64(len(h.program)))
	if least, known := r.seen[key]; known && least <= size && len(h.program) > 1 {
		return false
	}
	r.seen[key] = size
	return r.memory.TryReserve(int64(8 * len(h.covers)))
}

func (r *recurser) begin(learned Program) *demand {
	d := r.onDemand()
	d.begin(slices.Concat(r.Fixed, learned))
	return d
}
