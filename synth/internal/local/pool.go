package local

import (
	"slices"
	"sync"

	"github.com/folk-synth/folk/synth/internal/bank"
	"github.com/folk-synth/folk/synth/internal/goal"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/scope"
	"github.com/folk-synth/folk/synth/internal/table"
	"github.com/folk-synth/folk/synth/internal/task"
)

// shared is a pool, or the tables of an atom and its negation.
type shared interface{ *pool | *[2][]uint64 }

// A cache computes each value once, for all walkers.
type cache[K comparable, V shared] struct {
	mutex  sync.Mutex
	values map[K]*entry[V]
}

type entry[V shared] struct {
	mutex sync.Mutex
	value V
}

func (c *cache[K, V]) get(key K, compute func() V) V {
	c.mutex.Lock()
	if c.values == nil {
		c.values = map[K]*entry[V]{}
	}
	e := c.values[key]
	if e == nil {
		e = &entry[V]{}
		c.values[key] = e
	}
	c.mutex.Unlock()
	// Unlike a sync.Once, this lets compute end its goroutine.
	e.mutex.Lock()
	defer e.mutex.Unlock()
	if e.value == nil {
		e.value = compute()
	}
	return e.value
}

// untilCancelled is the meter for shared work, which is charged afterwards. It
// never waits for a turn, since other walkers may be waiting for the result.
type untilCancelled struct{ job *task.Job }

func (untilCancelled) Reserve(int64)         {}
func (untilCancelled) TryReserve(int64) bool { return true }

func (u untilCancelled) Spend(int) {
	if u.job.Context().Err() != nil {
		u.job.Quit()
	}
}

type tableKey struct {
	atom  string
	scope scope.Scope
}

type poolKey struct {
	nonterminal int
	scope       scope.Scope
	budget      int
}

// A pool holds the small formulas without quantifiers that may fill a hole: all
// literals that its budget allows, and compound ones if there is room.
type pool struct {
	fillers     []bank.Class
	columns     *goal.Columns
	blocks      []blockIndex
	work, bytes int
}

func isConstant(c bank.Class) bool {
	t, layout := c.Table(), c.Cell.Layout
	for p := 1; p < layout.Points; p++ {
		if layout.Value(t, false, p) != layout.Value(t, false, 0) {
			return false
		}
	}
	return true
}

type blockIndex struct {
	bySize []sizeMask
	using  map[int]*goal.Vector // the fillers in which each variable occurs
}

type sizeMask struct {
	size    int
	fillers goal.Vector
}

// fewLiterals leave room for compound fillers in a block, which is scanned at the
// same cost whether full or not.
const fewLiterals = goal.BlockSize / 8

// largestFiller guards against a grammar whose smallest trees are huge. It is far
// above the size of any literal, with room for weights.
const largestFiller = 1000

// newPool depends on nothing but its arguments' values, and so does the work that
// it records, whichever walker comes to build it.
func newPool(data *table.Data, key poolKey, job *task.Job) *pool {
	account := sched.Account{Meter: untilCancelled{job}}
	space := table.NewSpace(data, &account)
	b, layout := bank.New(space, bank.Flat, false), space.Layout(key.scope)
	p := &pool{}
	p.fillers, _ = b.Cell(key.nonterminal, layout, bank.Literals).Smallest(key.budget)
	if len(p.fillers) < fewLiterals {
		if compound, _ := b.Cell(key.nonterminal, layout, bank.Flat).Smallest(goal.BlockSize - len(p.fillers)); len(compound) > 0 {
			reached := compound[len(compound)-1].Size
			p.fillers = slices.Concat(compound, slices.DeleteFunc(p.fillers, func(f bank.Class) bool { return f.Size <= reached }))
		}
	}
	p.fillers = slices.DeleteFunc(p.fillers, func(f bank.Class) bool { return f.Size > largestFiller })
	// A constant would often score best, by leaving the formula as it is.
	if varying := slices.DeleteFunc(slices.Clone(p.fillers), isConstant); len(varying) > 0 {
		p.fillers = varying
	}
	p.columns = goal.NewColumns(layout, len(p.fillers), p.table, &account)
	p.blocks = make([]blockIndex, len(p.columns.Blocks))
	for i, f := range p.fillers {
		index, word, bit := &p.blocks[i/goal.BlockSize], i%goal.BlockSize/64, uint64(1)<<(i%64)
		if index.using == nil {
			index.using = map[int]*goal.Vector{}
		}
		if len(index.bySize) == 0 || index.bySize[len(index.bySize)-1].size != f.Size {
			index.bySize = append(index.bySize, sizeMask{size: f.Size})
		}
		index.bySize[len(index.bySize)-1].fillers[word] |= bit
		for v := range f.Cell.Free(f.Number).All() {
			if index.using[v] == nil {
				index.using[v] = &goal.Vector{}
			}
			index.using[v][word] |= bit
		}
	}
	p.work, p.bytes = int(account.Work)+100*len(p.fillers), int(account.Bytes)+40*len(p.fillers)
	return p
}

func (p *pool) table(i int) []uint64 { return p.fillers[i].Table() }

// A poolView is a pool with the fillers that one walker has read.
type poolView struct {
	*pool
	read map[int]*node
}

func (w *walker) poolOf(role int, layout *table.Layout) *poolView {
	key := poolKey{w.spelling.nonterminals[role/2], layout.Scope, w.stage.poolBudget}
	view := w.pools[key]
	if view == nil {
		built := false
		p := w.epoch.pools.get(key, func() *pool {
			built = true
			return newPool(w.data, key, w.job)
		})
		view = &poolView{p, map[int]*node{}}
		w.pools[key] = view
		w.chargeShared(p.work, p.bytes, built)
	}
	return view
}

// filler returns a raw formula for a role.
func (w *walker) filler(view *poolView, i, role int) *node {
	if view.read[i] == nil {
		f := view.fillers[i]
		w.meter.Reserve(int64(100 * f.Size))
		view.read[i] = w.read(f.Expr())
		w.arena.keep()
		w.meter.Spend(200 * f.Size)
	}
	if role&1 == 1 {
		return negate(view.read[i])
	}
	return view.read[i]
}
