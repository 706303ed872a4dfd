package guarded

import (
	"slices"

	"github.com/folk-synth/folk/internal/container"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/task"
)

// A partition divides the elements that the labelled ones reach by bisimilarity.
//
// Two elements are bisimilar if they agree on every atom and, along each role, have
// equally many neighbours in each class, counting no higher than the language does.
// By induction on formulas, every formula of the language then agrees on them.
type partition struct {
	graph    *graph
	meter    *sched.Account
	budget   int64
	elements []element // in the order in which they were reached
	position []int32   // in elements, from 1, for each element of the graph
	class    []int32   // by position, like all below
	sizes    []int32   // of the classes
	// Lists of successors hold pairs of a role and a position, ordered by role.
	successors, predecessors adjacency
}

// bisimilar maps each element that the demands reach to the first of its class. It
// returns nil if that takes more than the budget of work or the memory allows.
func bisimilar(meter *sched.Account, g *graph, demands []task.Demand, budget int64) []element {
	defer meter.Close()
	p := &partition{graph: g, meter: meter, budget: budget}
	if !p.reach(demands) || !p.splitByAtoms() || !p.refine() {
		return nil
	}
	first := slices.Repeat([]element{-1}, len(p.sizes))
	merged := p.position // which has served
	for at, e := range p.elements {
		if first[p.class[at]] < 0 {
			first[p.class[at]] = e
		}
		merged[e] = first[p.class[at]]
	}
	return merged
}

func (p *partition) spent() bool { return p.meter.Work > p.budget }

// What the partition holds at most, spare capacity and signatures included.
const (
	bytesPerElement = 120
	bytesPerEdge    = 48
)

// reach lists the elements breadth first, a batch of one sort at a time.
func (p *partition) reach(demands []task.Demand) bool {
	if !p.meter.TryReserve(4 * int64(p.graph.size())) {
		return false
	}
	p.position = make([]int32, p.graph.size())
	for _, d := range demands {
		p.meter.Spend(20)
		p.visit(p.graph.subject(d))
	}
	p.successors.starts = []int32{0}
	for done := 0; done < len(p.elements); {
		sortName, batch := p.batch(done)
		edges := len(p.successors.ends) / 2
		p.link(sortName, batch)
		edges = len(p.successors.ends)/2 - edges
		// Reaching is about a twentieth of the work, so a graph that is too large shows early.
		if p.meter.Work > p.budget/20 {
			return false
		}
		if !p.meter.TryReserve(bytesPerElement*int64(len(batch)) + bytesPerEdge*int64(edges)) {
			return false
		}
		done += len(batch)
	}
	p.invert()
	return true
}

func (p *partition) visit(e element) int32 {
	if p.position[e] == 0 {
		p.elements = append(p.elements, e)
		p.position[e] = int32(len(p.elements))
	}
	return p.position[e] - 1
}

// batch returns the elements from a position on, as far as they are of one sort and
// few enough to look at the budget between batches.
func (p *partition) batch(from int) (sortName string, batch []element) {
	const longest = 1024
	sortName, _, _ = p.graph.locate(p.elements[from])
	first, end := p.graph.span(sortName)
	to := from
	for to < min(len(p.elements), from+longest) && p.elements[to] >= first && p.elements[to] < end {
		to++
	}
	return sortName, p.elements[from:to]
}

// link adds the successors of a batch.
func (p *partition) link(sortName string, batch []element) {
	defer p.meter.Rewind(p.meter.Bytes)
	var roles []int32
	var lists []adjacency
	for number, r := range p.graph.roles {
		if r.from == sortName {
			roles, lists = append(roles, int32(number)), append(lists, p.graph.neighbours(p.meter, r, batch))
		}
	}
	for i := range batch {
		for j, role := range roles {
			p.meter.Spend(3)
			for part := range slices.Chunk(lists[j].list(i), longestPass) {
				for _, e := range part {
					p.successors.ends = append(p.successors.ends, role, p.visit(e))
				}
				p.meter.Spend((10 + p.graph.lookupWork()) * len(part))
			}
		}
		p.successors.starts = append(p.successors.starts, int32(len(p.successors.ends)))
	}
}

// invert lists the predecessors, by counting.
func (p *partition) invert() {
	starts := make([]int32, len(p.elements)+1)
	eachEdge := func(visit func(from, to int32)) {
		for from := range p.elements {
			list := p.successors.list(from)
			p.meter.Spend(3 + p.graph.lookupWork()/2*len(list))
			for i := 1; i < len(list); i += 2 {
				visit(int32(from), list[i])
			}
		}
	}
	eachEdge(func(_, to int32) { starts[to]++ })
	for at := range p.elements {
		starts[at+1] += starts[at]
	}
	ends := make([]int32, starts[len(p.elements)])
	eachEdge(func(from, to int32) {
		starts[to]--
		ends[starts[to]] = from
	})
	p.predecessors = adjacency{starts, ends}
}

// splitByAtoms makes a class for each sort and set of atoms.
func (p *partition) splitByAtoms() bool {
	var colours container.Interner[int32]
	for len(p.class) < len(p.elements) && !p.spent() {
		sortName, batch := p.batch(len(p.class))
		signatures := make([][]int32, len(batch))
		for number, a := range p.graph.atoms {
			if a.sort != sortName {
				continue
			}
			for at := range p.graph.holding(p.meter, number, batch).All() {
				signatures[at] = append(signatures[at], int32(number))
			}
		}
		first, _ := p.graph.span(sortName)
		for _, signature := range signatures {
			p.meter.Spend(100 + 5*len(signature))
			p.class = append(p.class, colours.Number(append(signature, first)))
		}
	}
	p.sizes = make([]int32, colours.Len())
	for _, class := range p.class {
		p.sizes[class]++
	}
	return !p.spent()
}

// refine splits classes until they are stable. After the first round it looks only
// at the predecessors of elements that moved, so a long path takes linear time.
func (p *partition) refine() bool {
	pending := container.Indices[int32](len(p.elements))
	listed := container.NewBits(len(p.elements))
	var signatures container.Interner[int32]
	for len(pending) > 0 && !p.spent() {
		signatures.Reset()
		moved := p.split(pending, &signatures)
		pending = pending[:0]
		for _, at := range moved {
			p.meter.Spend(10 + 5*len(p.predecessors.list(int(at))))
			for _, before := range p.predecessors.list(int(at)) {
				if !listed.Has(int(before)) {
					listed.Add(int(before))
					pending = append(pending, before)
				}
			}
		}
		for _, at := range pending {
			listed.Remove(int(at))
		}
	}
	return len(pending) == 0
}

// split divides the pending elements by their signatures, and returns those that
// moved to a new class.
//
// A pending element has a neighbour in a class that the last round made, and the
// others have none, so it differs from those of its class that are not pending.
// They keep the class. If there are none, the largest part keeps it.
func (p *partition) split(pending []int32, signatures *container.Interner[int32]) (moved []int32) {
	parts := make([]int32, len(pending))
	var partSizes, signature []int32
	for i, at := range pending {
		signature = p.signature(signature[:0], at)
		parts[i] = signatures.Number(signature)
		if int(parts[i]) == len(partSizes) {
			partSizes = append(partSizes, 0)
		}
		partSizes[parts[i]]++
		p.sizes[p.class[at]]--
	}
	keepers := map[int32]int{} // for each class, the part that keeps it
	for part, size := range partSizes {
		p.meter.Spend(40)
		class := signatures.Key(int32(part))[0]
		keeper, found := keepers[class]
		if p.sizes[class] == 0 && (!found || size > partSizes[keeper]) {
			keepers[class] = part
		}
	}
	classes := make([]int32, len(partSizes))
	for part, size := range partSizes {
		p.meter.Spend(40)
		classes[part] = signatures.Key(int32(part))[0]
		if keeper, found := keepers[classes[part]]; !found || keeper != part {
			classes[part], p.sizes = int32(len(p.sizes)), append(p.sizes, 0)
		}
		p.sizes[classes[part]] = size
	}
	for i, at := range pending {
		if p.class[at] != classes[parts[i]] {
			p.class[at], moved = classes[parts[i]], append(moved, at)
		}
	}
	return moved
}

// signature appends an element's class, and for each role its number, below zero,
// and the classes of the neighbours.
func (p *partition) signature(signature []int32, at int32) []int32 {
	list := p.successors.list(int(at))
	p.meter.Spend(100 + (10+p.graph.lookupWork()/2)*len(list))
	signature = append(signature, p.class[at])
	for len(list) > 0 {
		role := list[0]
		signature = append(signature, -1-role)
		start := len(signature)
		for ; len(list) > 0 && list[0] == role; list = list[2:] {
			signature = append(signature, p.class[list[1]])
		}
		signature = signature[:start+len(container.SortCapped(signature[start:], p.graph.count))]
	}
	return signature
}
