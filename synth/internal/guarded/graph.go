package guarded

import (
	"math"
	"slices"
	"sort"

	"github.com/folk-synth/folk/internal/container"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/task"
)

// An element is a number among the elements of all examples. Each example also has
// one that stands for itself, of the empty sort, which is what a sentence speaks of.
type element = int32

// A graph is the examples side by side, as far as a language can see them. It
// reads the structures' own adjacency lists, and so costs nothing to make. It is
// immutable.
type graph struct {
	*language
	examples []*structure.Structure
	sorts    []string
	// The elements of sort s in example e start at starts[s*len(examples)+e].
	starts []int
	// merged, unless nil, maps each element that matters to the one that stands for
	// all that are bisimilar to it.
	merged []element
}

func newGraph(t *task.Task, l *language) *graph {
	g := &graph{language: l, examples: t.Examples, sorts: []string{""}, starts: []int{0}}
	for _, n := range l.nonterminals {
		g.addSort(n.subject.Sort())
	}
	for _, r := range l.roles {
		g.addSort(r.to)
	}
	for _, name := range g.sorts {
		for _, s := range t.Examples {
			g.starts = append(g.starts, g.size()+max(1, s.Size(name)))
		}
	}
	return g
}

func (g *graph) addSort(name string) {
	if !slices.Contains(g.sorts, name) {
		g.sorts = append(g.sorts, name)
	}
}

// size returns the number of elements.
func (g *graph) size() int { return g.starts[len(g.starts)-1] }

// lookupWork is the work of reading what a structure holds of one element. In a
// large graph that is a cache miss.
func (g *graph) lookupWork() int { return 8 + min(g.size()>>13, 80) }

// first returns the first element of a sort in an example.
func (g *graph) first(sortName string, example int) element {
	return element(g.starts[slices.Index(g.sorts, sortName)*len(g.examples)+example])
}

// span returns the first element of a sort, and the one after its last.
func (g *graph) span(sortName string) (first, end element) {
	return g.first(sortName, 0), g.first(sortName, len(g.examples))
}

// locate returns where an element comes from.
func (g *graph) locate(e element) (sortName string, example, index int) {
	block := sort.SearchInts(g.starts, int(e)+1) - 1
	return g.sorts[block/len(g.examples)], block % len(g.examples), int(e) - g.starts[block]
}

// subject returns the element that a demand speaks of.
func (g *graph) subject(d task.Demand) element {
	e := g.first(g.nonterminals[0].subject.Sort(), d.Example)
	if len(d.Tuple) > 0 {
		e += element(d.Tuple[0])
	}
	if g.merged != nil {
		return g.merged[e]
	}
	return e
}

// runs cuts a list of elements of one sort into runs from one example, so that a
// table is looked up once for each. A run is short enough for one call of Spend.
func (g *graph) runs(elements []element, visit func(example int, first element, from, to int)) {
	const longest = 1024
	for from := 0; from < len(elements); {
		sortName, example, index := g.locate(elements[from])
		first := elements[from] - element(index)
		end := first + element(g.examples[example].Size(sortName))
		to := from + 1
		for to < min(len(elements), from+longest) && elements[to] >= first && elements[to] < end {
			to++
		}
		visit(example, first, from, to)
		from = to
	}
}

// holding returns the positions of the elements of which an atom holds.
func (g *graph) holding(meter sched.Meter, atom int, elements []element) container.Bits {
	set := container.NewBits(len(elements))
	args := make([]int, g.atoms[atom].arity)
	g.runs(elements, func(example int, first element, from, to int) {
		table := g.examples[example].Table(g.atoms[atom].relation)
		for at := from; at < to; at++ {
			for i := range args {
				args[i] = int(elements[at] - first)
			}
			if table.At(args...) == 1 {
				set.Add(at)
			}
		}
		meter.Spend(80 + 8*(to-from))
	})
	return set
}

// An adjacency has a list of neighbours for each of some elements.
type adjacency struct {
	starts []int32 // list i is ends[starts[i]:starts[i+1]]
	ends   []int32
}

func (a *adjacency) list(i int) []int32 { return a.ends[a.starts[i]:a.starts[i+1]] }

// longestPass is the most neighbours that are handled without a call to the meter.
const longestPass = 1 << 13

// grow makes room for half as many neighbours again. It reserves the memory first and
// copies in passes, since one element can have millions.
func (a *adjacency) grow(meter sched.Meter) {
	const fewest = 16 // spares short lists the first few moves
	capacity := max(fewest, len(a.ends)+len(a.ends)/2)
	if capacity >= math.MaxInt32 {
		meter.Reserve(math.MaxInt64) // the starts would overflow
	}
	meter.Reserve(4 * int64(capacity-cap(a.ends)))
	ends := make([]int32, 0, capacity)
	for part := range slices.Chunk(a.ends, longestPass) {
		ends = append(ends, part...)
		meter.Spend(len(part))
	}
	a.ends = ends
}

// neighbours lists the neighbours of each element along a role, and reserves the
// memory. Where elements are merged, a list can hold one several times.
func (g *graph) neighbours(meter sched.Meter, along role, elements []element) adjacency {
	meter.Reserve(4 * int64(len(elements)+1))
	a := adjacency{starts: make([]int32, 1, len(elements)+1)}
	const neighbourWork = 5
	unspent := 0 // neighbours
	add := func(neighbour element) {
		if len(a.ends) == cap(a.ends) {
			a.grow(meter)
		}
		a.ends = append(a.ends, neighbour)
		unspent++
		if unspent == longestPass {
			meter.Spend(neighbourWork * unspent)
			unspent = 0
		}
	}
	g.runs(elements, func(example int, first element, from, to int) {
		s, firstNeighbour := g.examples[example], g.first(along.to, example)
		table := s.Table(along.relation)
		for _, e := range elements[from:to] {
			start := len(a.ends)
			switch {
			case along.relation == "":
				for i := range s.Size(along.to) {
					add(firstNeighbour + element(i))
				}
			case along.converse:
				for i := range table.Predecessors(int(e - first)) {
					add(firstNeighbour + element(i))
				}
			default:
				for i := range table.Successors(int(e - first)) {
					add(firstNeighbour + element(i))
				}
			}
			meter.Spend(10 + 2*g.lookupWork() + neighbourWork*unspent)
			unspent = 0
			a.ends = a.ends[:start+len(g.merge(a.ends[start:]))]
			a.starts = append(a.starts, int32(len(a.ends)))
		}
	})
	return a
}

// merge replaces neighbours by those that stand for them, in place. No quantifier
// can tell whether one occurs more often than the language counts.
func (g *graph) merge(neighbours []element) []element {
	if g.merged == nil {
		return neighbours
	}
	for i, e := range neighbours {
		neighbours[i] = g.merged[e]
	}
	return container.SortCapped(neighbours, g.count)
}
