package local

import (
	"math"
	"slices"

	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/goal"
	"github.com/folk-synth/folk/synth/internal/table"
)

// An opening is a hole whose context is loaded, with the fillers that it may take.
type opening struct {
	*poolView
	*node
	role, contextCost int
}

// open places a raw formula and loads the context of its hole. W.path then leads
// there. It fails if the formula could not be accepted with any filler.
func (w *walker) open(raw *node) (_ opening, ok bool) {
	root := w.place(raw, w.root)
	if root == nil || root.costs[0] >= unspellable {
		return opening{}, false
	}
	p := &w.path
	hole := p.follow(root, -1)
	w.roles = w.spelling.rolesAt(p, w.roles, &w.meter)
	if len(w.roles) == 0 || w.sizeEnergy(int(root.costs[0])+1) > w.threshold {
		return opening{}, false
	}
	role := pick(w, w.roles)
	w.context.Reset()
	for depth, side := range p.sides {
		w.enter(p.nodes[depth], side)
	}
	if role&1 == 1 {
		w.context.Connect(logic.KindNot, 0, nil)
	}
	return opening{w.poolOf(role, hole.layout), hole, role, int(root.costs[0])}, true
}

// enter puts a node above the hole of the context.
func (w *walker) enter(n *node, side int) {
	if n.isJunction() {
		w.context.Connect(n.kind, side, w.tableOf(n.operands[1-side]))
		return
	}
	if n.negated {
		w.context.Connect(logic.KindNot, 0, nil)
	}
	n.edge.Prepare()
	if n.threshold > 0 {
		w.context.AtLeast(n.threshold, n.edge)
	} else {
		w.context.Quantify(n.kind, n.edge)
	}
}

// allowed returns the fillers of a block that use the variables that they must.
func (g opening) allowed(b int) goal.Vector {
	allowed := g.columns.Blocks[b].Present
	for v := range g.free.All() {
		using := g.blocks[b].using[v]
		if using == nil {
			return goal.Vector{}
		}
		allowed.Keep(using)
	}
	return allowed
}

// complete fills the hole of a raw formula with the filler that suits the
// examples best for its size, other than one with the table avoided. It returns
// nil if even that could not be accepted.
func (w *walker) complete(raw *node, avoided []uint64) *node {
	g, ok := w.open(raw)
	if !ok {
		return nil
	}
	if g.role&1 == 1 {
		avoided = w.negatedTable(avoided, g.layout)
	}
	best, least := -1, math.Inf(1)
	for b := range g.blocks {
		if i, energy := w.bestOfBlock(g, b, avoided); energy < least {
			best, least = i, energy
		}
	}
	// The spelling may save a negation.
	if best < 0 || least-w.nodePrice > w.threshold {
		return nil
	}
	return w.path.replace(w.filler(g.poolView, best, g.role))
}

func (w *walker) negatedTable(t []uint64, layout *table.Layout) []uint64 {
	if len(t) != layout.Width(false) {
		return nil
	}
	negation := make([]uint64, len(t))
	layout.Connect(logic.KindNot, negation, t, t)
	return negation
}

func (w *walker) bestOfBlock(g opening, b int, avoided []uint64) (best int, least float64) {
	view, contextCost := g.poolView, g.contextCost
	index, block, allowed := &g.blocks[b], &g.columns.Blocks[b], g.allowed(b)
	best, least = -1, math.Inf(1)
	smallest := slices.IndexFunc(index.bySize, func(level sizeMask) bool {
		level.fillers.Keep(&allowed)
		return !level.fillers.Empty()
	})
	if smallest < 0 {
		return best, least
	}
	limit := min(w.threshold-w.sizeEnergy(contextCost+index.bySize[smallest].size-1), 1<<16)
	if limit < 0 || !w.context.Penalties(block, w.weights, allowed, int(limit), &w.tally) {
		return best, least
	}
	for i := range index.bySize {
		size, candidates := index.bySize[i].size, index.bySize[i].fillers
		for candidates.Keep(&allowed); !candidates.Empty(); {
			tied := candidates
			penalty := w.tally.Least(&tied)
			choice := w.pickBit(&tied)
			w.meter.Spend(100)
			if slices.Equal(view.table(b*goal.BlockSize+choice), avoided) {
				candidates[choice/64] &^= 1 << (choice % 64)
				continue
			}
			if energy := float64(penalty) + w.sizeEnergy(contextCost+size); energy < least {
				best, least = b*goal.BlockSize+choice, energy
			}
			break
		}
	}
	return best, least
}

func (w *walker) pickBit(v *goal.Vector) int {
	skip := w.random.IntN(v.Len())
	for bit := range v.All() {
		skip--
		if skip < 0 {
			return bit
		}
	}
	return -1
}
