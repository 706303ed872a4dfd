package treeauto

import (
	"slices"

	"github.com/folk-synth/folk/internal/combin"
)

// Combine runs machines in step. A value accepts if accept says so, given which
// machines accept; nil asks that all do. Accept must be monotone, and may be
// given only if every machine yields a value at every step.
func Combine(machines []Machine, accept func(accepted []bool) bool, m *Meter) Machine {
	if len(machines) == 1 && accept == nil {
		return machines[0]
	}
	if accept == nil {
		accept = func(accepted []bool) bool { return !slices.Contains(accepted, false) }
	}
	n := len(machines)
	return &combined{
		machines: machines, accept: accept, meter: m,
		steps: make([]Cache, n), yields: make([][]int32, n), tuple: make([]int32, n), accepted: make([]bool, n),
	}
}

// The values of a combined machine are tuples. Each component has far fewer
// values than there are tuples, so its steps recur and are worth remembering.
type combined struct {
	machines []Machine
	accept   func([]bool) bool
	meter    *Meter
	tuples   Vectors
	steps    []Cache

	yields          [][]int32
	tuple, operands []int32
	accepted        []bool
}

func (c *combined) Step(rule int, children, out []int32) []int32 {
	single := true
	for i := range c.machines {
		c.yields[i] = c.step(i, rule, children)
		if len(c.yields[i]) == 0 || !c.meter.Work(1) {
			return out
		}
		c.tuple[i], single = c.yields[i][0], single && len(c.yields[i]) == 1
	}
	if single {
		return append(out, c.tuples.Number(c.tuple, c.meter))
	}
	return append(out, c.choices()...)
}

// choices numbers the tuples of the values just yielded.
func (c *combined) choices() []int32 {
	var values []int32
	for tuple := range combin.Tuples(c.yields) {
		if values = append(values, c.tuples.Number(tuple, c.meter)); !c.meter.Work(len(tuple)) {
			break
		}
	}
	return values
}

func (c *combined) step(i, rule int, children []int32) []int32 {
	c.operands = c.operands[:0]
	for _, child := range children {
		c.operands = append(c.operands, c.tuples.All[child][i])
	}
	key := [4]int32{int32(rule)}
	fits := copy(key[1:], c.operands) == len(children)
	if value, ok := c.steps[i].Get(key); ok {
		return append(c.yields[i][:0], value)
	}
	values := c.machines[i].Step(rule, c.operands, c.yields[i][:0])
	if fits && len(values) == 1 {
		c.steps[i].Put(key, values[0], c.meter)
	}
	return values
}

func (c *combined) Final(control, value int32) bool {
	for i, machine := range c.machines {
		c.accepted[i] = machine.Final(control, c.tuples.All[value][i])
	}
	return c.accept(c.accepted)
}

// Covers holds componentwise, because acceptance is monotone.
func (c *combined) Covers(control, a, b int32) bool {
	as, bs := c.tuples.All[a], c.tuples.All[b]
	for i, machine := range c.machines {
		if as[i] != bs[i] && !machine.Covers(control, as[i], bs[i]) {
			return false
		}
	}
	return true
}
