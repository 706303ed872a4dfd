package combine

import (
	"github.com/folk-synth/folk/internal/container"
	"github.com/folk-synth/folk/synth/internal/vector"
)

// A subproblem asks for a tree of a cell that answers for some labels only.
type subproblem struct {
	cell   *vector.Cell
	labels uint64 // their hash; a collision costs only a poor tree
}

// An answer is the best part found for a subproblem. If there is none, none was
// found up to the price.
type answer struct {
	part  *part
	price float64
}

// A contest keeps the cheapest part for some labels, within a limit.
type contest struct {
	*sample
	labels container.Bits
	best   *part
	limit  float64 // the highest price that is still of use
}

// margin keeps a tie from winning, whatever the rounding.
const margin = 1.0 / 1024

func (c *contest) enter(p *part) {
	if price := c.price(p, c.labels); price <= c.limit {
		c.best, c.limit = p, price-margin
	}
}

// solve returns the cheapest part that it finds within a price, or nil.
func (s *sample) solve(cell *vector.Cell, labels container.Bits, parts pool, limit float64) *part {
	if limit < float64(cell.MinSize) {
		return nil
	}
	s.meter.Spend(200)
	key := subproblem{cell, container.Hash(labels)}
	known, ok := s.known[key]
	if !ok || known.part == nil && known.price < limit {
		bytes := 2*partBytes + 8*len(labels)
		if !s.reserve(bytes) {
			return nil
		}
		s.memoBytes += int64(bytes)
		known = s.solveAfresh(cell, labels, parts, limit)
		s.known[key] = known
	}
	if known.price > limit {
		return nil
	}
	return known.part
}

func (s *sample) solveAfresh(cell *vector.Cell, labels container.Bits, parts pool, limit float64) answer {
	c := &contest{sample: s, labels: labels, limit: limit}
	for _, p := range parts(cell) {
		if float64(p.size) > c.limit {
			break
		}
		s.meter.Spend(5 + len(labels))
		c.enter(p)
	}
	if len(s.joinsOf(cell)) > 0 {
		c.cover(cell, parts)
	}
	for _, rule := range cell.Rules() {
		if rule.Connective == vector.Ite {
			c.branch(rule, parts)
		}
	}
	if c.best == nil {
		return answer{price: limit}
	}
	return answer{c.best, s.price(c.best, labels)}
}

func intersection(a, b container.Bits) container.Bits {
	both := append(container.Bits(nil), a...)
	both.And(b)
	return both
}

func difference(a, b container.Bits) container.Bits {
	rest := append(container.Bits(nil), a...)
	rest.AndNot(b)
	return rest
}
