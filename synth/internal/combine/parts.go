package combine

import (
	"cmp"
	"slices"

	"github.com/folk-synth/folk/internal/container"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/vector"
)

// A part is a tree with the labels that it gets right.
type part struct {
	size  int
	right container.Bits

	// The tree is a class of the bank, a rule over parts, or given.
	cell     *vector.Cell
	class    int
	rule     *vector.Rule
	operands []*part
	given    *vector.Tree
}

// partBytes is the memory of a part and of what indexes it, without its bits.
const partBytes = 160

func (p *part) tree() *vector.Tree {
	switch {
	case p.given != nil:
		return p.given
	case p.rule == nil:
		return p.cell.Tree(p.class)
	}
	t := &vector.Tree{Rule: p.rule}
	for _, operand := range p.operands {
		t.Children = append(t.Children, operand.tree())
	}
	return t
}

// levels holds the levels of a cell that the rounds so far have afforded.
type levels struct {
	list  []vector.Level
	all   bool
	round int
}

func (s *sample) levelsOf(cell *vector.Cell) []vector.Level {
	if s.levels[cell] == nil {
		s.levels[cell] = &levels{}
	}
	l := s.levels[cell]
	if l.round != s.round && !l.all {
		// The bank may take two thirds of the memory. Parts and joins need the rest.
		bytes := s.meter.Limit/3*2 - s.meter.Bytes
		l.round = s.round
		l.list, l.all = cell.Smallest(s.budget, float64(bytes))
	}
	s.complete = s.complete && l.all
	return l.list
}

// leaves holds the parts that the bank has for a cell.
type leaves struct {
	sieve
	levels int // that have been through the sieve
	// good is a vector that is right wherever some class is, and bad is wrong
	// wherever one is. They are kept for a [vector.Brancher].
	good, bad            []uint64
	everRight, everWrong container.Bits
}

func (s *sample) leavesOf(cell *vector.Cell) *leaves {
	l := s.leaves[cell]
	if l == nil {
		l = &leaves{sieve: sieve{labels: s.all}, everRight: s.newBits(), everWrong: s.newBits()}
		s.leaves[cell] = l
	}
	right, levels := s.newBits(), s.levelsOf(cell)
	for ; l.levels < len(levels); l.levels++ {
		level := levels[l.levels]
		var fresh []*part
		for class := level.From; class < level.To; class++ {
			s.meaning.Right(right, cell.Vector(class))
			s.meter.Spend(l.effort() + cell.Width())
			s.witness(l, cell.Vector(class), right)
			if l.passes(right) && s.reserve(partBytes+8*len(right)) {
				fresh = append(fresh, &part{size: level.Size, right: slices.Clone(right), cell: cell, class: class})
			}
		}
		l.keep(s.meter, fresh)
	}
	return l
}

func (s *sample) newBits() container.Bits { return make(container.Bits, len(s.all)) }

func (s *sample) reserve(bytes int) bool { return s.meter.TryReserve(int64(bytes)) }

// witness updates the good and the bad vector.
func (s *sample) witness(l *leaves, v []uint64, right container.Bits) {
	brancher, ok := s.meaning.(vector.Brancher)
	if !ok {
		return
	}
	if l.good == nil {
		l.good, l.bad = slices.Clone(v), slices.Clone(v)
	}
	for i, word := range right {
		for bit := range (container.Bits{word &^ l.everRight[i]}).All() {
			brancher.Copy(l.good, v, 64*i+bit)
		}
		for bit := range (container.Bits{s.all[i] &^ word &^ l.everWrong[i]}).All() {
			brancher.Copy(l.bad, v, 64*i+bit)
		}
		l.everRight[i] |= word
		l.everWrong[i] |= s.all[i] &^ word
	}
}

// A sieve takes parts by rising size, and drops those that an earlier one
// dominates: it is right on all labels that they are. Joins are monotone in what
// their operands get right, so it would do as well in their place.
type sieve struct {
	labels container.Bits // those that matter
	parts  []*part
	seen   map[uint64]struct{}
	// Comparing all pairs would take longer than it saves, so only the parts that
	// are right most often get to dominate.
	dominators []dominator
	masked     container.Bits
}

const mostDominators = 48

type dominator struct {
	right container.Bits
	count int
}

func (v *sieve) effort() int { return 40 + len(v.dominators) + 2*len(v.labels) }

// passes reports whether a set is new and not dominated. It is then no longer new.
func (v *sieve) passes(right container.Bits) bool {
	v.masked = append(v.masked[:0], right...)
	v.masked.And(v.labels)
	if v.dominated(v.masked) {
		return false
	}
	if v.seen == nil {
		v.seen = map[uint64]struct{}{}
	}
	before := len(v.seen)
	v.seen[container.Hash(v.masked)] = struct{}{}
	return len(v.seen) > before
}

func (v *sieve) dominated(masked container.Bits) bool {
	for _, d := range v.dominators {
		if d.right.Contains(masked) {
			return true
		}
	}
	return false
}

// keep adds parts of one size that have passed, unless they dominate each other.
func (v *sieve) keep(meter sched.Meter, parts []*part) {
	type counted struct {
		*part
		count int
	}
	order := make([]counted, len(parts))
	for i, p := range parts {
		order[i] = counted{p, p.right.Common(v.labels)}
	}
	slices.SortStableFunc(order, func(a, b counted) int {
		meter.Spend(10)
		return cmp.Compare(b.count, a.count)
	})
	for _, p := range order {
		meter.Spend(v.effort())
		v.masked = append(v.masked[:0], p.right...)
		v.masked.And(v.labels)
		if v.dominated(v.masked) {
			continue
		}
		v.parts = append(v.parts, p.part)
		at := slices.IndexFunc(v.dominators, func(d dominator) bool { return d.count < p.count })
		if at < 0 {
			at = len(v.dominators)
		}
		v.dominators = slices.Insert(v.dominators, at, dominator{p.right, p.count})
		v.dominators = v.dominators[:min(len(v.dominators), mostDominators)]
	}
}

// A pool gives the parts of a cell that are of use for some labels, smallest first.
type pool func(*vector.Cell) []*part

// narrow returns the pool for fewer labels, on which more parts are dominated.
func (s *sample) narrow(wide pool, labels container.Bits) pool {
	return cached(func(cell *vector.Cell) []*part {
		v := sieve{labels: labels}
		var fresh []*part
		for _, p := range wide(cell) {
			if len(fresh) > 0 && fresh[0].size < p.size {
				v.keep(s.meter, fresh)
				fresh = fresh[:0]
			}
			s.meter.Spend(v.effort())
			if v.passes(p.right) {
				fresh = append(fresh, p)
			}
		}
		v.keep(s.meter, fresh)
		return v.parts
	})
}

func cached(list pool) pool {
	known := map[*vector.Cell][]*part{}
	return func(cell *vector.Cell) []*part {
		if _, ok := known[cell]; !ok {
			known[cell] = list(cell)
		}
		return known[cell]
	}
}
