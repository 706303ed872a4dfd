package game

import (
	"iter"
	"math"
	"slices"

	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/sched"
)

// A closure finds, for each nonterminal, the pairs of values that one of its
// terms can take at two positions. Terms that are undefined at either are left
// out, since they make an atom neither true nor false. With one position given
// twice it finds the values at that position.
//
// The order of the search depends only on which results coincide, never on the
// numbers of the elements.
type closure struct {
	meter sched.Meter
	items [][]item       // by nonterminal
	index map[[3]int]int // of the items beyond the first few of a nonterminal
	count int
	picks []int // the operands of all items, end to end
	seen  []int // by move: it has been applied to the items made before this count
	// trace lists the item that each step of the search arrived at. A run of
	// n undefined results is -n, which keeps it short for sparse functions.
	trace   []int32
	tracing bool
	tuple   tuple
}

// An item is a pair of values with the root of a term that takes them.
type item struct {
	values        [2]int
	move          *move
	picks, serial int
}

// A tuple is a choice of one item for each operand of a move.
type tuple struct {
	picks  []int
	values [2][]int
	bounds []int
}

// fewItems is how many items are quicker to scan than to look up.
const fewItems = 16

func newClosure(meter sched.Meter, l *language) *closure {
	return &closure{meter: meter, items: make([][]item, len(l.Nonterminals)), index: map[[3]int]int{}}
}

// run applies the moves until they yield nothing new. It leaves ite, let and
// calls to indirect, which gets the index of the move.
func (c *closure) run(moves []*move, left, right position, indirect func(int)) {
	for n := range c.items {
		c.items[n] = c.items[n][:0]
	}
	if len(c.index) > 0 {
		clear(c.index)
	}
	c.count, c.picks, c.trace, c.seen = 0, c.picks[:0], c.trace[:0], c.seen[:0]
	for range moves {
		c.seen = append(c.seen, -1)
	}
	for before := -1; before < c.count; {
		before = c.count
		c.meter.Spend(10 + len(c.items) + 12*len(moves))
		for i, m := range moves {
			seen := c.seen[i]
			c.seen[i] = c.count
			switch {
			case seen == c.count, seen >= 0 && len(m.Children) == 0:
			case m.variable >= 0:
				c.add(m, left.elements[m.variable], right.elements[m.variable], nil)
			case m.symbol >= 0:
				for t := range c.tuples(m, seen) {
					c.add(m, left.apply(m, t.values[0]), right.apply(m, t.values[1]), t.picks)
				}
			case indirect != nil:
				indirect(i)
			}
		}
	}
}

func (c *closure) add(m *move, a, b int, picks []int) {
	at := -1
	if a >= 0 && b >= 0 {
		at = c.find(m.Left, a, b)
		if at < 0 {
			at = len(c.items[m.Left])
			if at >= fewItems {
				c.index[[3]int{m.Left, a, b}] = at
			}
			c.items[m.Left] = append(c.items[m.Left], item{[2]int{a, b}, m, len(c.picks), c.count})
			c.picks, c.count = append(c.picks, picks...), c.count+1
		}
	}
	if last := len(c.trace) - 1; at < 0 && last >= 0 && c.trace[last] < 0 && c.trace[last] > math.MinInt32 {
		c.trace[last]--
	} else if c.tracing {
		c.trace = append(c.trace, int32(at))
	}
}

// pass gives a move the items of one of its operands.
func (c *closure) pass(m *move, operand int) {
	for _, it := range c.items[m.Children[operand]] {
		c.meter.Spend(20)
		c.add(m, it.values[0], it.values[1], nil)
	}
}

func (c *closure) find(nonterminal, a, b int) int {
	items := c.items[nonterminal]
	for i := range min(len(items), fewItems) {
		if items[i].values == [2]int{a, b} {
			return i
		}
	}
	if len(items) > fewItems {
		c.meter.Spend(30)
		if at, ok := c.index[[3]int{nonterminal, a, b}]; ok {
			return at
		}
	}
	return -1
}

// tuples yields the operands for a move that hold an item made since a count,
// or all of them if that is -1. The loops cannot nest.
func (c *closure) tuples(m *move, since int) iter.Seq[*tuple] {
	return func(yield func(*tuple) bool) {
		for more := c.firstTuple(m); more; more = c.nextTuple() {
			if c.load(m) >= since && !yield(&c.tuple) {
				return
			}
		}
	}
}

func (c *closure) firstTuple(m *move) bool {
	t := &c.tuple
	t.picks, t.bounds, t.values[0], t.values[1] = t.picks[:0], t.bounds[:0], t.values[0][:0], t.values[1][:0]
	for _, child := range m.Children {
		t.picks, t.bounds = append(t.picks, 0), append(t.bounds, len(c.items[child]))
		t.values[0], t.values[1] = append(t.values[0], 0), append(t.values[1], 0)
	}
	return !slices.Contains(t.bounds, 0)
}

func (c *closure) nextTuple() bool {
	t := &c.tuple
	for i := range t.picks {
		t.picks[i]++
		if t.picks[i] < t.bounds[i] {
			return true
		}
		t.picks[i] = 0
	}
	return false
}

// load fills in the values of the current tuple and returns its newest serial.
func (c *closure) load(m *move) int {
	c.meter.Spend(35)
	t, newest := &c.tuple, -1
	for i, child := range m.Children {
		it := &c.items[child][t.picks[i]]
		t.values[0][i], t.values[1][i], newest = it.values[0], it.values[1], max(newest, it.serial)
	}
	return newest
}

// tree returns a move over the terms behind some items. The closure must have
// been run without indirect moves.
func (c *closure) tree(m *move, picks []int) *logic.Expr {
	known := map[int]*logic.Expr{}
	var tree func(*move, []int) *logic.Expr
	tree = func(m *move, picks []int) *logic.Expr {
		c.meter.Spend(400)
		operands := make([]*logic.Expr, len(m.Children))
		for i, child := range m.Children {
			it := c.items[child][picks[i]]
			if known[it.serial] == nil {
				known[it.serial] = tree(it.move, c.picks[it.picks:])
			}
			operands[i] = known[it.serial]
		}
		return m.Op.With(operands...)
	}
	return tree(m, picks)
}

// atom returns the smallest atom that the closure has terms for, and that has
// the value want at the left position and the other value at the right; or nil.
func (c *closure) atom(atoms []*move, left, right position, want int) *logic.Expr {
	var best *logic.Expr
	for _, m := range atoms {
		for t := range c.tuples(m, -1) {
			if left.apply(m, t.values[0]) == want && right.apply(m, t.values[1]) != want {
				best = smaller(best, c.tree(m, t.picks))
			}
		}
	}
	return best
}

// smaller returns the smaller expression. Nil stands for none.
func smaller(a, b *logic.Expr) *logic.Expr {
	if a == nil || b != nil && b.Size() < a.Size() {
		return b
	}
	return a
}
