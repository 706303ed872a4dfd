package guarded

import (
	"math/bits"

	"github.com/folk-synth/folk/internal/container"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/vector"
)

// A layer is the elements that a path of roles reaches from some labelled ones. A
// part of a formula below that path matters nowhere else, so its vector has a bit
// for each of them alone. The small parts are thus the ones with long vectors, and
// the many large ones, near the root, have short vectors.
type layer struct {
	elements []element
	atoms    map[int]container.Bits
	steps    map[int]*step // by role
}

// words returns the length of a vector, which is never empty.
func (l *layer) words() int { return max(1, container.Words(len(l.elements))) }

// A step leads from a layer to the next. Its lists hold positions in that one.
type step struct {
	adjacency
	to     *layer
	degree int // the length of the longest list
}

// A neighbourhood makes the layers around some elements, when they are asked for.
// Paths that reach the same elements share a layer, so there are finitely many.
type neighbourhood struct {
	*graph
	meter  sched.Meter
	worker *vector.Worker
	root   *layer
	sets   container.Interner[element]
	layers []*layer // by the number of their set
}

// layerBytes is about the memory of a layer or a step, beyond its arrays.
const layerBytes = 200

func newNeighbourhood(meter sched.Meter, g *graph, roots []element) *neighbourhood {
	n := &neighbourhood{graph: g, meter: meter, worker: vector.NewWorker(meter)}
	n.sets.Reserve = func(bytes int) bool {
		meter.Reserve(int64(bytes))
		return true
	}
	n.root = n.layer(roots)
	return n
}

func (n *neighbourhood) layer(elements []element) *layer {
	number := int(n.sets.Number(elements))
	if number == len(n.layers) {
		n.meter.Reserve(layerBytes + 4*int64(len(elements)))
		n.layers = append(n.layers, &layer{elements: elements, atoms: map[int]container.Bits{}, steps: map[int]*step{}})
	}
	return n.layers[number]
}

// atom returns the vector of an atom. It must not be modified.
func (n *neighbourhood) atom(l *layer, atom int) container.Bits {
	if l.atoms[atom] == nil {
		n.meter.Reserve(int64(64 + 8*l.words()))
		l.atoms[atom] = n.holding(n.meter, atom, l.elements)
	}
	return l.atoms[atom]
}

func (n *neighbourhood) step(from *layer, role int) *step {
	if from.steps[role] != nil {
		return from.steps[role]
	}
	n.meter.Reserve(layerBytes)
	s := &step{adjacency: n.neighbours(n.meter, n.roles[role], from.elements)}
	for i := range from.elements {
		s.degree = max(s.degree, len(s.list(i)))
	}
	s.to = n.layer(n.renumber(s.ends))
	from.steps[role] = s
	return s
}

// renumber returns the elements of a list in rising order, each once, and replaces
// them in the list by their positions there. It ranks them in a bit set, which takes
// time linear in the list and a word for each 64 elements of the graph.
func (n *neighbourhood) renumber(list []element) []element {
	if len(list) == 0 {
		return nil
	}
	set := container.NewBits(n.size())
	for _, e := range list {
		set.Add(int(e))
	}
	before := make([]int32, len(set)+1)
	for i, word := range set {
		before[i+1] = before[i] + int32(bits.OnesCount64(word))
	}
	n.meter.Spend(3*len(set) + 2*len(list))
	for i, e := range list {
		list[i] = before[e>>6] + int32(bits.OnesCount64(set[e>>6]&(1<<(e&63)-1)))
	}
	elements := make([]element, 0, before[len(set)])
	for e := range set.All() {
		elements = append(elements, element(e))
	}
	n.meter.Spend(3*len(list) + 2*len(elements))
	return elements
}

// below returns the layer of a rule's operands.
func (n *neighbourhood) below(l *layer, r *rule) *layer {
	if r.form == quantifier {
		return n.step(l, r.role).to
	}
	return l
}
