package game

import (
	"fmt"
	"slices"

	"github.com/folk-synth/folk/internal/container"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/task"
)

// FloorSupports declares what [ProveFloor] holds for.
var FloorSupports = task.Support{Operators: Supports.Operators, Priced: true, FreeRules: true}

// ProveFloor proves a loss that every tree has, and refutes the task if that is
// more than it tolerates.
//
// Every tree has one value on points that are isomorphic, or of one type. So of
// each such class it gets all positive labels wrong, or all negative ones. That
// adds up only if each point is a label, so a query needs ByTuple.
func ProveFloor(job *task.Job, t *task.Task) {
	if t.Kind == task.Query && !t.ByTuple {
		return
	}
	m := newProver(newBudget(job, job.Memory()), newLanguage(t), t)
	for i := 0; m != nil && i < len(tiers); i++ {
		m.limit, m.skipped = tiers[i], false
		loss, examples := m.floor()
		job.ProveFloor(loss)
		if !t.Admits(loss) {
			reason := fmt.Sprintf("examples that nothing tells apart have different labels, so every %s is wrong on more than the %d tolerated", noun(t), t.Tolerance)
			job.Refute(sched.Refutation{Reason: reason, Examples: examples})
			return
		}
		if !m.skipped {
			return
		}
	}
}

// floor returns what the current tier proves, and from which examples.
func (m *prover) floor() (loss int, examples []int) {
	defer m.Rewind(m.Bytes)
	count := func(class []int, lost int) {
		loss += lost
		for i := 0; lost > 0 && i < len(class); i++ {
			examples = append(examples, m.points[class[i]].example)
		}
	}
	if m.Kind == task.Term {
		m.outputFloor(count)
	} else {
		for _, class := range m.alike() {
			count(class, min(m.weigh(class, true), m.weigh(class, false)))
		}
	}
	slices.Sort(examples)
	return loss, slices.Compact(examples)
}

// weigh sums the positive or the negative labels among some points.
func (m *prover) weigh(points []int, positive bool) int {
	count := 0
	for _, p := range points {
		if positive && m.points[p].positive || !positive && m.points[p].negative {
			count++
		}
	}
	return count * m.Weight(positive)
}

// alike returns classes of points on which every formula has one value.
func (m *prover) alike() [][]int {
	all := container.Indices[int](len(m.points))
	if !m.lang.secondOrder && !m.lang.defines {
		if types := m.types(); types != nil {
			return m.group(all, func(p int) int { return types[p] }, func(int, int) bool { return true })
		}
	}
	maps := m.isomorphisms()
	return m.group(all, maps.class, maps.linked)
}

// outputFloor counts, among isomorphic examples, all but the most outputs that
// correspond. The isomorphisms carry a term's value from one example to the
// others, so the outputs that it gets right all correspond.
func (m *prover) outputFloor(count func(class []int, lost int)) {
	maps := m.isomorphisms()
	outputs := slices.DeleteFunc(container.Indices[int](len(m.points)), func(p int) bool { return !m.points[p].positive })
	for _, class := range m.group(outputs, maps.structureClass, maps.sameStructure) {
		most := 0
		for _, agreeing := range m.group(class, maps.class, maps.linked) {
			most = max(most, m.weigh(agreeing, true))
		}
		if !maps.exhausted() { // or else some that correspond may have been kept apart
			count(class, m.weigh(class, true)-most)
		}
	}
}

// group splits points by an equivalence, which is asked only about those with one
// key. Points with a negative key are left out.
func (m *prover) group(points []int, key func(p int) int, equivalent func(p, q int) bool) [][]int {
	var classes [][]int
	byKey := map[int][]int{}
	for _, p := range points {
		m.Spend(100)
		k := key(p)
		if k < 0 {
			continue
		}
		at := slices.IndexFunc(byKey[k], func(class int) bool { return equivalent(classes[class][0], p) })
		if at < 0 {
			byKey[k], classes = append(byKey[k], len(classes)), append(classes, []int{p})
		} else {
			classes[byKey[k][at]] = append(classes[byKey[k][at]], p)
		}
	}
	return classes
}
