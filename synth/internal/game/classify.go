package game

import (
	"slices"

	"github.com/folk-synth/folk/internal/container"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/task"
)

// classify splits classes of points by their types over width names. It keeps only
// the contested ones, and leaves out the points that are beyond the tier.
func (m *prover) classify(classes [][]int, width int) (types [][]int, ok bool) {
	defer m.Rewind(m.Bytes)
	grids := make([]*grid, len(m.Examples))
	gridOf := func(p int) *grid {
		example := m.points[p].example
		if grids[example] == nil {
			m.Spend(500)
			grids[example] = m.lang.grid(m.board(example), width)
		}
		return grids[example]
	}
	colourOf := func(p int) uint64 { return uint64(gridOf(p).colours()[gridOf(p).at(m.points[p].tuple)]) }
	gridsOf := func(points []int) []*grid {
		var list []*grid
		for _, p := range points {
			list = append(list, gridOf(p))
		}
		return slices.Compact(list)
	}
	union := func(classes [][]int) []int { return slices.Sorted(slices.Values(slices.Concat(classes...))) }

	for i, class := range classes {
		classes[i] = slices.DeleteFunc(class, func(p int) bool { return !m.within(gridOf(p).size) })
	}
	all := union(slices.DeleteFunc(classes, m.uncontested))
	r := newRefinement(m.budget, m.lang, gridsOf(all), false)
	if !r.start() {
		return nil, false
	}
	// If every pebble can move, points of one type lie on boards with the same set
	// of colours. Refining each such group alone keeps the tables small, and the
	// time linear in the number of examples.
	movable := !slices.Contains(m.lang.quantified[:width], false)
	for groups := [][]int{all}; len(groups) > 0; {
		group := groups[len(groups)-1]
		groups, r.grids = groups[:len(groups)-1], gridsOf(group)
		split, ok := r.step()
		if !ok {
			return nil, false
		}
		classes := m.partition(group, colourOf)
		switch {
		case !split:
			types = append(types, classes...)
		case movable:
			colourSets := r.colourSets()
			groups = append(groups, m.partition(union(classes), func(p int) uint64 { return colourSets[gridOf(p)] })...)
		default:
			groups = append(groups, union(classes))
		}
	}
	return types, true
}

// partition returns the contested classes of points with equal keys.
func (m *prover) partition(points []int, key func(p int) uint64) [][]int {
	var classes [][]int
	numbers := map[uint64]int{}
	for _, p := range points {
		m.Spend(120)
		k := key(p)
		if _, seen := numbers[k]; !seen {
			numbers[k], classes = len(classes), append(classes, nil)
		}
		classes[numbers[k]] = append(classes[numbers[k]], p)
	}
	return slices.DeleteFunc(classes, m.uncontested)
}

// uncontested reports whether a class can link no source to another point that is a target.
func (m *prover) uncontested(class []int) bool {
	return len(class) < 2 ||
		!slices.ContainsFunc(class, func(p int) bool { return m.points[p].source() }) ||
		!slices.ContainsFunc(class, func(p int) bool { return m.points[p].target() })
}

// types numbers the points by their contested types over all names, and gives the
// others -1. Most points part over fewer names, where tables are far smaller. It
// returns nil if memory runs out.
func (m *prover) types() []int {
	classes, names := [][]int{container.Indices[int](len(m.points))}, len(m.lang.names)
	for width := m.lang.narrowest(); width <= names; width++ {
		finer, ok := m.classify(classes, width)
		if !ok {
			return nil
		}
		classes = finer
	}
	numbers := slices.Repeat([]int{-1}, len(m.points))
	for number, class := range classes {
		for _, p := range class {
			numbers[p] = number
		}
	}
	return numbers
}

// byTypes links points of one type.
func (m *prover) byTypes() Outcome {
	classes := m.types()
	if classes == nil {
		return Outcome{}
	}
	c := m.chase(func(p int) int { return classes[p] }, func(int, int) bool { return true })
	if c.chain == nil {
		return Outcome{}
	}
	return Outcome{Refutation: m.refutation(c.chain, "allow more variables or atoms, or drop one of these examples", func(p, q *point) string {
		return m.equivalent(p, q, len(m.lang.names))
	})}
}

// Classes numbers the task's examples, from 0, by the types of its grammar,
// which must be first-order. It returns nil if they do not fit in the memory.
func Classes(meter sched.Meter, memory int64, t *task.Task) []int {
	m := newProver(newBudget(meter, memory), newLanguage(t), t.Restrict(nil))
	for example := range t.Examples {
		m.points = append(m.points, point{example: example, positive: true, negative: true})
	}
	classes, numbers, count := m.types(), map[int]int{}, 0
	for p, class := range classes {
		if _, seen := numbers[class]; !seen || class < 0 {
			numbers[class], count = count, count+1
		}
		classes[p] = numbers[class]
	}
	return classes
}
