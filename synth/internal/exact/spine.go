package exact

import (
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
		s.job.Fork(len(walks), run)
	}
	var found []*logic.Expr
	for _, w := range walks {
		found, s.spineWork = append(found, w.found...), s.spineWork+w.meter.Work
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
		w.meter.Spend(10)
		switch {
		case d.step.Edge != nil:
			// A variable that is hidden before its use can be used no more.
			if owed.Minus(d.step.Edge.To.Scope.Visible().Without(d.step.Op.Variable)) != (scope.Set{}) {
				continue
			}
			below := owed
			if w.owes(d.step) {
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
			if w.beside(d, owed, mine) {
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

// cancelsNegation reports whether a negation stands right under another, over a
// formula that could take their place. The tree then has a smaller equivalent.
func (w *walk) cancelsNegation(d *descent) bool {
	if w.exhaustive || len(w.spine) == 0 {
		return false
	}
	above := w.spine[len(w.spine)-1].step
	return above.Op.Kind == logic.KindNot && above.Rule.Left == d.step.Rule.Children[0]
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
			w.meter.Spend(10 * d.siblings.Size)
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
	w.meter.Reserve(int64(e.Size()) * nodeBytes)
	w.meter.Spend(200 * e.Size())
	w.found = append(w.found, e)
}
