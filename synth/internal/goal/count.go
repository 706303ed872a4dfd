package goal

// count is fan for a counting quantifier, and pushes at most one operand. Such a
// quantifier is true if enough points are true, and false if so many are false
// that too few remain.
func (c *Context) count(run int, point int32, want int) outcome {
	fan, from := c.runs[run].edge.Fans[point], len(c.pending)
	needed := c.runs[run].threshold
	if want == 0 {
		needed = int(fan.Count) - needed + 1
	}
	c.visit(int(fan.Count))
	for at, left := fan.First, fan.Count; left > 0 && needed > 0; at, left = at+fan.Stride, left-1 {
		before := len(c.pending)
		if c.descend(run, at, want, true) == won {
			needed--
		}
		if len(c.pending) > before+1 {
			c.close(before, true)
		}
	}
	switch operands := len(c.pending) - from; {
	case needed <= 0:
		c.pending = c.pending[:from]
		return won
	case operands < needed:
		c.pending = c.pending[:from]
		return lost
	case needed == 1, needed == operands:
		c.close(from, needed > 1)
	default:
		c.closeAtLeast(from, needed)
	}
	return open
}

// closeAtLeast replaces the pending operands from an index on by a circuit that
// holds if n of them do. It counts in unary, and leaves out the counts from which n
// is out of reach.
func (c *Context) closeAtLeast(from, n int) {
	operands := len(c.pending) - from
	// Above the operands, entry k-1 is for at least k of those that have been read.
	counts := len(c.pending)
	c.pending = append(c.pending, make([]int32, n)...)
	for read := 1; read <= operands; read++ {
		for k := min(read, n); k >= max(1, n-(operands-read)); k-- {
			reached := c.pending[from+read-1]
			if k > 1 {
				reached = c.join(c.pending[counts+k-2], reached, true)
			}
			if k < read {
				reached = c.join(c.pending[counts+k-1], reached, false)
			}
			c.pending[counts+k-1] = reached
		}
		c.visit(0)
	}
	c.pending = append(c.pending[:from], c.pending[counts+n-1])
}

// join returns a gate of two operands.
func (c *Context) join(a, b int32, conjunction bool) int32 {
	from := len(c.pending)
	c.pending = append(c.pending, a, b)
	c.close(from, conjunction)
	joined := c.pending[from]
	c.pending = c.pending[:from]
	return joined
}
