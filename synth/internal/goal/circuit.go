package goal

import "math"

// An outcome is a constant, or says that operands were pushed.
type outcome uint8

const (
	lost outcome = iota
	won
	open
)

// A gate is a conjunction or disjunction of literals and earlier gates. Its
// inputs are stretches of circuit.inputs.
type gate struct {
	conjunction          bool
	literals, gates, end int32
}

// A verdict is what a constraint has become.
type verdict struct {
	outcome outcome
	end     int // its gates end here; the last is its root
}

// A circuit is compiled one constraint at a time, since most contexts are
// refuted by the first few.
//
// A literal is twice the number of a column, plus one if it is negated.
type circuit struct {
	compiled       int // the number of constraints; -1 after the context has changed
	runs           []*frame
	falsehood      int32 // from the literal for "true here" to that for "false here"
	verdicts       []verdict
	loss, lastLost int // the groups with a lost constraint: their weight, and the latest
	gates          []gate
	inputs         []int32
	pending        []int32 // a stack of literals, and of gates as their complements
	shared         [][]memo
	stamp          int64
	visits         int
	wordsPaid      int      // of 4 bytes
	values         []Vector // of the gates
}

// A memo remembers the operand for one fan of a shared edge.
type memo struct {
	stamp   int64
	operand int32
	outcome outcome
}

func (c *Context) restart() {
	c.runs = c.runs[:0]
	for at := c.depth; at >= 0; at = c.frames[at].above {
		c.runs = append(c.runs, &c.frames[at])
	}
	c.falsehood = 1
	if c.runs[0].layout.Partial() {
		c.falsehood = int32(2 * 64 * c.runs[0].layout.Words)
	}
	c.compiled, c.stamp, c.loss, c.lastLost = 0, c.stamp+1, 0, -1
	c.verdicts, c.gates, c.inputs = c.verdicts[:0], c.gates[:0], c.inputs[:0]
}

// verdict compiles constraint i, if all before it have been.
func (c *Context) verdict(i int) verdict {
	if c.compiled < 0 {
		c.restart()
	}
	if i < c.compiled {
		return c.verdicts[i]
	}
	demands, root := c.sample.Constraints[i].Any, len(c.runs)-1
	conjunction, result := len(demands) == 1, lost
	c.pending = c.pending[:0]
	for _, demand := range demands {
		o := c.descend(root, int32(demand.Input), demand.Want, conjunction)
		if o == won || o == open && result == lost {
			result = o
		}
	}
	if result == open {
		c.close(0, conjunction)
	}
	if constraint := &c.sample.Constraints[i]; result == lost && constraint.Group != c.lastLost {
		c.loss, c.lastLost = c.loss+constraint.Weight, constraint.Group
	}
	c.verdicts, c.compiled = append(c.verdicts, verdict{result, len(c.gates)}), i+1
	c.charge(30)
	return c.verdicts[i]
}

// visit counts points, and pays for them every few hundred microseconds.
func (c *Context) visit(points int) {
	const often = 1 << 16
	c.visits += points
	if c.visits > often {
		c.charge(0)
	}
}

// charge pays for some work and the visits, and for a large circuit as it grows.
// [Context.meets] pays for a small one, but only once it has been compiled.
func (c *Context) charge(work int) {
	const (
		negligible = 1 << 16 // words; a quarter of a megabyte
		gateWords  = 4
	)
	words := cap(c.inputs) + cap(c.pending) + gateWords*cap(c.gates)
	if words > max(c.wordsPaid, negligible) {
		if words >= math.MaxInt32 {
			c.meter.Reserve(math.MaxInt64) // indices have 32 bits, and the kernel does not check them
		}
		c.meter.Reserve(4 * int64(words-c.wordsPaid))
		c.wordsPaid = words
	}
	c.meter.Spend(work + 6*c.visits)
	c.visits = 0
}

// descend pushes what must hold for a run to have the wanted value at a point,
// as operands of a conjunction or of a disjunction. Runs count from the hole.
func (c *Context) descend(run int, point int32, want int, conjunction bool) outcome {
	r, bit := &c.runs[run].residues[point>>6][want], uint64(1)<<(point&63)
	if (r.needs[0]|r.needs[1])&bit == 0 {
		return outcome(r.already >> (point & 63) & 1)
	}
	needed := int(r.needs[1] >> (point & 63) & 1)
	if run == 0 {
		c.pending = append(c.pending, c.literal(point, int32(1-needed)))
		return open
	}
	below := c.runs[run-1]
	all := below.universal == (needed == 1)
	if below.edge.Shared {
		return c.sharedFan(run-1, point, needed, all)
	}
	from := len(c.pending)
	result := c.fan(run-1, point, needed, all)
	if result == open && all != conjunction && len(c.pending) > from+1 {
		c.close(from, all)
	}
	return result
}

func (c *Context) literal(point, wantsFalse int32) int32 { return 2*point + wantsFalse*c.falsehood }

// fan pushes the operands of the quantifier above a run.
func (c *Context) fan(run int, point int32, want int, all bool) outcome {
	if c.runs[run].threshold > 1 {
		return c.count(run, point, want)
	}
	fan, from := c.runs[run].edge.Fans[point], len(c.pending)
	decisive := won
	if all {
		decisive = lost
	}
	c.visit(int(fan.Count))
	residues := c.runs[run].residues
	for at, left := fan.First, fan.Count; left > 0; at, left = at+fan.Stride, left-1 {
		// This is descend, with the commonest cases spared the call.
		r, result := &residues[at>>6][want&1], open
		switch {
		case (r.needs[0]|r.needs[1])>>(at&63)&1 == 0:
			result = outcome(r.already >> (at & 63) & 1)
		case run == 0:
			c.pending = append(c.pending, c.literal(at, int32(r.needs[0]>>(at&63)&1)))
		default:
			result = c.descend(run, at, want, all)
		}
		if result == decisive {
			c.pending = c.pending[:from]
			return decisive
		}
	}
	if len(c.pending) == from {
		return 1 - decisive
	}
	return open
}

// sharedFan is fan with one gate for all points that lead to the same ones,
// which keeps the circuit linear however often variables are bound again.
func (c *Context) sharedFan(run int, point int32, want int, all bool) outcome {
	for len(c.shared) <= run {
		c.shared = append(c.shared, nil)
	}
	edge := c.runs[run].edge
	if size := 2 * edge.To.Points; len(c.shared[run]) < size {
		c.meter.Reserve(int64(16 * (size - len(c.shared[run]))))
		c.shared[run] = make([]memo, size)
	}
	m := &c.shared[run][2*int(edge.Fans[point].First)+want]
	if m.stamp != c.stamp {
		from := len(c.pending)
		m.stamp, m.outcome = c.stamp, c.fan(run, point, want, all)
		if m.outcome == open {
			if len(c.pending) > from+1 {
				c.close(from, all)
			}
			m.operand, c.pending = c.pending[from], c.pending[:from]
		}
	}
	if m.outcome == open {
		c.pending = append(c.pending, m.operand)
	}
	return m.outcome
}

// close replaces the pending operands from an index on by a gate.
func (c *Context) close(from int, conjunction bool) {
	g := gate{conjunction: conjunction, literals: int32(len(c.inputs))}
	for _, operand := range c.pending[from:] {
		if operand >= 0 {
			c.inputs = append(c.inputs, operand)
		}
	}
	g.gates = int32(len(c.inputs))
	for _, operand := range c.pending[from:] {
		if operand < 0 {
			c.inputs = append(c.inputs, 2*^operand)
		}
	}
	g.end = int32(len(c.inputs))
	c.pending = append(c.pending[:from], ^int32(len(c.gates)))
	c.gates = append(c.gates, g)
	c.visits += 3
}
