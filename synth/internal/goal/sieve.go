package goal

import (
	"math/bits"
	"slices"

	"github.com/folk-synth/folk/synth/internal/sample"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/table"
)

// A Sieve is a context that finds the fillers whose loss on the sample is within
// an allowance, and stops as soon as none is left.
//
// Contexts that follow each other are alike, so it tries first the constraints
// that have lately refuted the most.
type Sieve struct {
	*Context
	constraints []sample.Constraint // the context's, in the order in which they are tried
	// unit divides every weight; the allowance and the digits count in it.
	unit, allowance int
	total           int // of all weights
	// digits is a bit-sliced counter of the loss, which starts so high that its last
	// digit is set when the allowance is passed.
	digits []Vector
	// best is the constraint that refuted the most in the last context.
	best int
}

// NewSieve returns the sieve that is only a hole, and allows no loss.
func NewSieve(s *sample.Sample, root *table.Layout, meter sched.Meter) *Sieve {
	own := *s
	own.Constraints = slices.Clone(s.Constraints)
	meter.Reserve(int64(64 * len(own.Constraints)))
	sieve := &Sieve{Context: NewContext(&own, root, meter), constraints: own.Constraints}
	for _, c := range own.Constraints {
		sieve.unit, sieve.total = gcd(sieve.unit, c.Weight), sieve.total+c.Weight
	}
	sieve.unit = max(1, sieve.unit)
	return sieve
}

func gcd(a, b int) int {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}

// Allow sets the greatest loss of a solution. If it is negative there is none.
func (s *Sieve) Allow(loss int) {
	s.allowance = -1
	if loss >= 0 {
		s.allowance = min(loss, s.total) / s.unit
	}
}

// Lost reports whether the constraints that fail whatever fills the hole pass the
// allowance.
func (s *Sieve) Lost() bool {
	s.reorder()
	for i := 0; i < len(s.constraints) && !s.KnownLost(); i++ {
		if s.verdict(i).outcome == lost {
			s.best = i
		}
	}
	return s.KnownLost()
}

// KnownLost is Lost for the constraints that have been compiled.
func (s *Sieve) KnownLost() bool { return s.compiled >= 0 && s.loss > s.allowance*s.unit }

// reorder moves the best constraint to the front, between two contexts. Where a
// loss is allowed no single constraint refutes, and groups must stay together.
func (s *Sieve) reorder() {
	if s.compiled < 0 && s.best > 0 && s.allowance == 0 {
		best := s.constraints[s.best]
		copy(s.constraints[1:], s.constraints[:s.best])
		s.constraints[0], s.best = best, 0
	}
}

// Solutions returns the fillers of a block that complete the context to a
// solution on the sample.
func (s *Sieve) Solutions(b *Block) Vector {
	s.reorder()
	switch {
	case s.allowance < 0:
		return Vector{}
	case s.allowance > 0:
		return s.within(b)
	}
	alive := b.Present
	// The best constraint leaves the least part of the fillers. Any beats the start, 2 of 1.
	before, bestBefore, bestAfter := alive.Len(), 1, 2
	for i := 0; i < len(s.constraints) && before > 0; i++ {
		v := s.verdict(i)
		alive.Keep(s.meets(b, i, v))
		after := alive.Len()
		if v.outcome == lost {
			s.best = i
		} else if (after+1)*bestBefore < bestAfter*(before+1) {
			s.best, bestBefore, bestAfter = i, before+1, after+1
		}
		before = after
	}
	return alive
}

// within is Solutions where a loss is allowed. A label costs a step for each
// binary digit of the allowance.
func (s *Sieve) within(b *Block) Vector {
	last := bits.Len(uint(s.allowance))
	s.digits = s.digits[:0]
	for d, start := 0, 1<<last-1-s.allowance; d <= last; d++ {
		s.digits = append(s.digits, [2]Vector{nothing, everything}[start>>d&1])
	}
	alive, met := b.Present, everything
	for i, c := range s.constraints {
		met.Keep(s.meets(b, i, s.verdict(i)))
		if i+1 < len(s.constraints) && s.constraints[i+1].Group == c.Group || met == everything {
			continue
		}
		if weight := c.Weight / s.unit; weight > s.allowance {
			alive.Keep(&met)
		} else {
			// Fillers that are alive are below the last digit, and so cannot wrap around.
			add(s.digits, weight, &met)
			alive.Drop(&s.digits[last])
		}
		s.meter.Spend(10 + 2*last)
		if alive.Empty() {
			break
		}
		met = everything
	}
	return alive
}
