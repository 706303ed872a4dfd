package exact

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/goal"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/scope"
	"github.com/folk-synth/folk/synth/internal/task"
)

// fromSpines shares the spines of a size among jobs. How many depends on the
// plan alone, so the outcome does not depend on the workers.
func (s *search) fromSpines(size int, first bool) []*logic.Expr {
	const mostShards = 32
	effortPerShard := 4e6
	if s.options.SmallBank {
		effortPerShard = 1e5
	}
	if s.options.fragmentMemory > 0 {
		effortPerShard = math.Inf(1)
	}
	p, root := s.plan(size)
	if root == nil {
		return nil
	}
	walks := make([]walk, int(min(p.effort/effortPerShard+1, mostShards)))
	run := func(shard int, job *task.Job) bool {
		w := &walks[shard]
		*w = walk{planner: p, first: first, shard: shard, shards: len(walks), meter: sched.Account{Meter: job}}
		w.context = goal.NewContext(s.sample, s.root.Layout, &w.meter)
		defer w.meter.Close()
		return w.visit(root, scope.Set{}, len(walks) == 1)
	}
	if len(walks) == 1 {
		run(0, s.job)
	} else {
		if s.options.Share != nil {
			s.job.SetShare(s.options.Share(s.job))
		}
		s.job.Fork(len(walks), run)
	}
	var found []*logic.Expr
	cleared := walks[0].finished
	for _, w := range walks {
		found, s.spineWork = append(found, w.found...), s.spineWork+w.meter.Work
		cleared = cleared[:min(len(cleared), len(w.finished))]
	}
	for _, shape := range cleared {
		s.cleared[shape] = true
	}
	return found
}

// A walk enumerates its shard of the spines.
type walk struct {
	*planner
	first         bool
	shard, shards int
	dealt         int
	meter         sched.Account
	context       *goal.Context
	spine         []link
	found         []*logic.Expr
	finished      []string // the same shapes in the same order in every walk, as far as it has come
}

// A link is a descent with the sibling that was chosen for it.
type link struct {
	*descent
	sibling int
}

// takes deals out the next piece of work. All walks meet the same pieces in the
// same order, until they have taken one.
func (w *walk) takes() bool {
	w.dealt++
	return w.dealt%w.shards == w.shard
}

// visit reports whether the walk is over. Owed holds the variables that the
// trees here must use, and mine whether a piece has been taken above.
func (w *walk) visit(at *place, owed scope.Set, mine bool) bool {
	if !w.canUse(at.size, owed.Len()) {
		return false
	}
	if at.columns != nil && w.scan(at, mine) {
		return true
	}
	for i := range at.descents {
		d := &at.descents[i]
		w.meter.Spend(20)
		switch {
		case d.step.Edge != nil:
			// A variable that is hidden before its use can be used no more.
			if owed.Minus(d.step.Edge.To.Scope.Visible().Without(d.step.Op.Variable)) != (scope.Set{}) || w.outOfOrder(d) {
				continue
			}
			below := owed
			if d.step.MustUse {
				below = owed.With(d.step.Op.Variable)
			}
			w.context.Quantify(d.step.Op.Kind, d.step.Edge)
			if w.follow(link{descent: d}, below, mine) {
				return true
			}
		case d.step.Op.Kind == logic.KindNot:
			if w.cancelsNegation(d) {
				continue
			}
			w.context.Connect(logic.KindNot, 0, nil)
			if w.follow(link{descent: d}, owed, mine) {
				return true
			}
		default:
			if w.clear(d, owed, mine) {
				return true
			}
		}
	}
	return false
}

// follow goes on below a symbol that has been put on the context, and removes it.
func (w *walk) follow(l link, owed scope.Set, mine bool) bool {
	w.spine = append(w.spine, l)
	over := w.visit(l.below, owed, mine)
	w.spine = w.spine[:len(w.spine)-1]
	w.context.Pop()
	return over
}

// outOfOrder reports whether a quantifier stands right under a like one that
// should come after it. If both stay within one nonterminal and hide nothing,
// swapping them gives an equivalent tree of the same size, so one order will do.
// Twins are in order already.
func (w *walk) outOfOrder(d *descent) bool {
	if len(w.spine) == 0 {
		return false
	}
	outer, inner := w.spine[len(w.spine)-1].step, d.step
	return outer.MustUse && inner.MustUse && outer.Op.Kind == inner.Op.Kind && !outer.Edge.Shared && !inner.Edge.Shared &&
		w.variables.Twins(outer.Op.Variable)[0] > w.variables.Twins(inner.Op.Variable)[0]
}

// cancelsNegation reports whether a negation stands right under another, over a
// formula that could take their place. The tree then has a smaller equivalent.
func (w *walk) cancelsNegation(d *descent) bool {
	if w.exhaustive || len(w.spine) == 0 {
		return false
	}
	above := w.spine[len(w.spine)-1].step
	return above.Op.Kind == logic.KindNot && above.Rule.Left == d.step.Rule.Children[0]
}

// clear is beside, but skips what an earlier sample has ruled out.
//
// A shape is the start of a spine down to its first binary connective, with the
// size of the operand beside it. It does not depend on the sample. A solution
// with that shape also solves each smaller sample, where it is minimal too, so
// putting the bank's trees in it keeps its shape. So if the smaller sample's walk
// found nothing under a shape, there is nothing.
func (w *walk) clear(d *descent, owed scope.Set, mine bool) bool {
	const longest = 4 // spines to remember; longer ones are too many and too light
	if w.cleared == nil || len(w.spine) > longest || slices.ContainsFunc(w.spine, func(l link) bool { return len(l.step.Children) == 2 }) {
		return w.beside(d, owed, mine)
	}
	var buffer [32]byte
	shape := binary.AppendUvarint(append(buffer[:0], byte(d.side)), uint64(d.siblings.Size))
	for _, l := range w.spine {
		shape = binary.AppendUvarint(shape, uint64(l.number))
	}
	shape = binary.AppendUvarint(shape, uint64(d.number))
	if w.meter.Spend(100); w.cleared[string(shape)] {
		return false
	}
	if w.beside(d, owed, mine) {
		return true
	}
	w.meter.Reserve(int64(32 + len(shape)))
	w.finished = append(w.finished, string(shape))
	return false
}

// beside tries each sibling under a binary connective.
func (w *walk) beside(d *descent, owed scope.Set, mine bool) bool {
	cell := d.step.Children[1-d.side]
	// If the connective changes nothing, the operand on the spine can take its
	// place, and the tree has a smaller equivalent.
	removable := !w.exhaustive && d.step.Rule.Left == d.step.Rule.Children[d.side]
	for sibling := d.siblings.From; sibling < d.siblings.To; sibling++ {
		if w.meter.Spend(3); !mine && !w.takes() {
			continue
		}
		rest := owed
		if owed != (scope.Set{}) {
			w.meter.Spend(20 * d.siblings.Size)
			if rest = owed.Minus(cell.Free(sibling)); !w.canUse(d.below.size, rest.Len()) {
				continue
			}
		}
		matters := w.context.Connect(d.step.Op.Kind, d.side, cell.Table(sibling))
		// Where spines end, the scan notices a lost example as early as Lost would.
		if removable && !matters || len(d.below.descents) > 0 && w.context.Lost() {
			w.context.Pop()
		} else if w.follow(link{d, sibling}, rest, true) {
			return true
		}
	}
	return false
}

func (w *walk) scan(at *place, mine bool) bool {
	for b := range at.columns.Blocks {
		if !mine && !w.takes() {
			continue
		}
		solutions := w.context.Solutions(&at.columns.Blocks[b])
		for filler := range solutions.All() {
			if w.record(at.ends.Expr(at.classes.From + b*goal.BlockSize + filler)); w.first {
				return true
			}
		}
		if mine && w.context.KnownLost() { // until then, every block must be dealt
			break
		}
	}
	return false
}

func (w *walk) record(e *logic.Expr) {
	for _, l := range slices.Backward(w.spine) {
		children := []*logic.Expr{e}
		if len(l.step.Children) == 2 {
			children = slices.Insert(children, 1-l.side, l.step.Children[1-l.side].Expr(l.sibling))
		}
		e = l.step.Rule.Op.With(children...)
	}
	w.meter.Reserve(int64(e.Size()) * task.NodeBytes)
	w.meter.Spend(200 * e.Size())
	w.found = append(w.found, e)
}
