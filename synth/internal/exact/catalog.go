package exact

import (
	"slices"

	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/bank"
	"github.com/folk-synth/folk/synth/internal/goal"
	"github.com/folk-synth/folk/synth/internal/scope"
)

// A level is the trees of a cell that have one size.
type level struct {
	cell *bank.Cell
	size int
}

// traits are what a [form] asks about the bank's tree for a class.
type traits struct {
	free     scope.Set
	junction logic.Kind
}

// A catalog holds the classes of a level, grouped by their traits, so that a spine
// passes over whole groups.
type catalog struct {
	level
	classes []int32
	groups  []group
	columns *goal.Columns // in the order of classes; nil until a spine ends here
}

// A group is a stretch of a catalog's classes, in rising order.
type group struct {
	traits
	from, to int
}

// catalog builds a level and its catalog, unless they are there.
func (s *search) catalog(l level) *catalog {
	if c := s.catalogs[l]; c != nil {
		return c
	}
	classes := l.cell.Level(l.size)
	s.account.Reserve(int64(200 + 4*classes.Len()))
	members := map[traits][]int32{}
	var order []traits
	for class := classes.From; class < classes.To; class++ {
		step, _ := l.cell.Origin(class)
		t := traits{l.cell.Free(class), s.laws.junction(l.cell.Steps()[step].Rule)}
		if members[t] == nil {
			order = append(order, t)
		}
		members[t] = append(members[t], int32(class))
		s.account.Spend(60 + 20*l.size)
	}
	// Most spines ask for most variables, and then need only the first blocks.
	slices.SortStableFunc(order, func(a, b traits) int {
		if more := b.free.Len() - a.free.Len(); more != 0 {
			return more
		}
		return slices.Compare(b.free[:], a.free[:])
	})
	c := &catalog{level: l, classes: make([]int32, 0, classes.Len())}
	for _, t := range order {
		c.groups = append(c.groups, group{t, len(c.classes), len(c.classes) + len(members[t])})
		c.classes = append(c.classes, members[t]...)
	}
	s.catalogs[l] = c
	return c
}

// blocks lists the blocks of the columns that have a tree with some free variables.
func (c *catalog) blocks(uses scope.Set) []int32 {
	var blocks []int32
	next := 0
	for _, g := range c.groups {
		if !g.free.Contains(uses) {
			continue
		}
		for next = max(next, g.from/goal.BlockSize); next*goal.BlockSize < g.to; next++ {
			blocks = append(blocks, int32(next))
		}
	}
	return blocks
}

// transpose makes the columns, unless they are there.
func (s *search) transpose(c *catalog) {
	if c.columns == nil {
		tableOf := func(i int) []uint64 { return c.cell.Table(int(c.classes[i])) }
		c.columns = goal.NewColumns(c.cell.Layout, len(c.classes), tableOf, &s.account)
	}
}
