package exact

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/goal"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/task"
)

// fromSpines shares the spines of a size among jobs.
func (s *search) fromSpines(roots []root, want request) []*logic.Expr {
	p := s.plan(roots, want.size)
	defer p.memory.Close()
	walks := make([]walk, p.shards())
	run := func(shard int, job *task.Job) bool {
		w := &walks[shard]
		*w = walk{plan: p, want: want, job: job, shard: shard, shards: len(walks), meter: sched.Account{Meter: job}}
		defer w.meter.Close()
		return w.run()
	}
	if len(walks) == 1 {
		run(0, s.job)
	} else {
		s.inParallel(func() { s.job.Fork(len(walks), run) })
	}
	var found []*logic.Expr
	finished := walks[0].finished
	for _, w := range walks {
		found, s.spineWork = append(found, w.found...), s.spineWork+w.meter.Work
		finished = finished[:min(len(finished), len(w.finished))]
	}
	// An opening may have failed only for want of a scope, and a checkpoint outlives the run.
	if len(s.bank.Omitted) == 0 {
		for _, opening := range finished {
			want.ruledOut[opening] = true
		}
	}
	return found
}

// shards returns the number of jobs for the walk. It depends on the plan alone, so
// the outcome does not depend on the workers.
func (p *plan) shards() int {
	const most = 16       // each walks the openings for itself
	effortPerShard := 4e6 // about a turn; a fork gives up the rest of two
	switch {
	case p.options.fragmentMemory > 0:
		effortPerShard = math.Inf(1)
	case p.options.SmallBank:
		effortPerShard = 1e5
	}
	return int(min(p.effort/effortPerShard+1, most))
}

// A walk enumerates its shard of the spines.
type walk struct {
	*plan
	want          request
	job           *task.Job
	shard, shards int
	dealt         int
	meter         sched.Account
	sieve         *goal.Sieve
	top           int // the index of the root
	spine         []link
	found         []*logic.Expr
	finished      []string // the same openings in the same order in every walk, as far as it has come
}

// A link is a descent with the sibling that was chosen for it.
type link struct {
	*descent
	sibling int32
}

// run and the methods that it calls report whether the walk is over.
func (w *walk) run() bool {
	w.sieve = goal.NewSieve(w.sample, w.roots[0].cell.Layout, &w.meter)
	for top, at := range w.tops {
		w.top = top
		w.sieve.Reset()
		if w.roots[top].negation != nil {
			w.sieve.Connect(logic.KindNot, 0, nil)
		}
		for depth := 0; at != nil && depth <= at.height; depth++ {
			if w.seek(at, depth) {
				return true
			}
		}
	}
	return false
}

// takes deals out the next piece of work. All walks meet the same pieces in the
// same order, until they have taken one.
func (w *walk) takes() bool {
	w.dealt++
	return w.dealt%w.shards == w.shard
}

// seek tries the spines that end, or have a binary connective, after so many more
// unary symbols.
func (w *walk) seek(at *place, depth int) bool {
	if depth == 0 {
		w.sieve.Allow(w.want.allowance(w.job))
		return w.scan(at, false) || w.open(at)
	}
	for i := range at.unary {
		d := &at.unary[i]
		if d.below.height < depth-1 {
			continue
		}
		w.enter(d)
		over := w.seek(d.below, depth-1)
		w.leave()
		if over {
			return true
		}
	}
	return false
}

// open tries the first binary connective of a spine, but skips what an earlier
// sample has ruled out.
//
// An opening is the unary symbols at the start of a spine, with the size of the
// first sibling. It does not depend on the sample. A solution with that opening
// is a smallest one on each smaller sample too. The rewrites of normal.go turn it
// into one that the walk there meets, and they keep the opening, or shorten its
// unary symbols, or shrink its sibling. Openings are tried in that order. So if a
// walk got past one without a find, no solution has it.
func (w *walk) open(at *place) bool {
	const longest = 3 // unary symbols to remember; longer openings are too many and too light
	remember := w.want.ruledOut != nil && len(w.spine) <= longest
	for rest := at.binary; len(rest) > 0; {
		size, n := rest[0].siblingSize, 1
		for n < len(rest) && rest[n].siblingSize == size {
			n++
		}
		descents := rest[:n]
		rest = rest[n:]
		var opening string
		if remember {
			opening = w.opening(size)
		}
		if w.want.ruledOut[opening] {
			continue
		}
		if w.branches(descents, false) {
			return true
		}
		if remember {
			w.meter.Reserve(int64(32 + len(opening)))
			w.finished = append(w.finished, opening)
		}
	}
	return false
}

func (w *walk) opening(siblingSize int) string {
	w.meter.Spend(100)
	root := w.roots[w.top]
	var buffer [32]byte
	text := binary.AppendUvarint(buffer[:0], uint64(slices.Index(w.search.roots, root)))
	text = binary.AppendUvarint(text, uint64(siblingSize))
	for _, l := range w.spine {
		text = binary.AppendUvarint(text, uint64(l.number))
	}
	return string(text)
}

// visit tries all that can stand at a place, below a piece that the walk has taken.
func (w *walk) visit(at *place) bool {
	if w.scan(at, true) || w.branches(at.binary, true) {
		return true
	}
	for i := range at.unary {
		w.enter(&at.unary[i])
		over := w.visit(at.unary[i].below)
		w.leave()
		if over {
			return true
		}
	}
	return false
}

// enter puts a unary symbol on the spine.
func (w *walk) enter(d *descent) {
	w.spine = append(w.spine, link{descent: d})
	switch op := &d.step.Op; op.Kind {
	case logic.KindNot:
		w.sieve.Connect(op.Kind, 0, nil)
	case logic.KindAtLeast:
		w.sieve.AtLeast(op.Threshold, d.step.Edge)
	default:
		w.sieve.Quantify(op.Kind, d.step.Edge)
	}
}

// leave removes the last symbol of the spine.
func (w *walk) leave() {
	w.spine = w.spine[:len(w.spine)-1]
	w.sieve.Pop()
}

// branches tries each sibling of some binary descents. Taken tells whether a piece
// has been taken above.
func (w *walk) branches(descents []descent, taken bool) bool {
	for i := range descents {
		d := &descents[i]
		siblings := d.siblings
		if d.ordered {
			from, _ := slices.BinarySearch(siblings, w.spine[len(w.spine)-1].sibling)
			siblings = siblings[from:]
		}
		w.meter.Spend(20 + 3*len(siblings))
		for _, sibling := range siblings {
			if (taken || w.takes()) && w.branch(d, sibling) {
				return true
			}
		}
	}
	return false
}

func (w *walk) branch(d *descent, sibling int32) bool {
	w.spine = append(w.spine, link{d, sibling})
	matters := w.sieve.Connect(d.step.Op.Kind, d.side, d.step.Children[1-d.side].Table(int(sibling)))
	// If the connective changes nothing, the operand on the spine can take its
	// place, and the tree has a smaller equivalent.
	removable := !matters && !w.laws.exhaustive && d.step.Rule.Left == d.step.Rule.Children[d.side]
	// Where spines end, the scan notices a lost example as early as Lost would.
	hopeless := removable || d.below.goesOn() && w.sieve.Lost()
	over := !hopeless && w.visit(d.below)
	w.leave()
	return over
}

// scan tries the trees at which spines end.
func (w *walk) scan(at *place, taken bool) bool {
	for _, block := range at.blocks {
		if !taken && !w.takes() {
			continue
		}
		solutions := w.sieve.Solutions(&at.ends.columns.Blocks[block])
		for filler := range solutions.All() {
			w.record(at.ends.cell.Expr(int(at.ends.classes[int(block)*goal.BlockSize+filler])))
			if w.want.first {
				return true
			}
		}
		if taken && w.sieve.KnownLost() { // until then, every block must be dealt
			break
		}
	}
	return false
}

func (w *walk) record(e *logic.Expr) {
	for _, l := range slices.Backward(w.spine) {
		children := []*logic.Expr{e}
		if len(l.step.Children) == 2 {
			children = slices.Insert(children, 1-l.side, l.step.Children[1-l.side].Expr(int(l.sibling)))
		}
		e = l.step.Rule.Op.With(children...)
	}
	w.meter.Reserve(int64(e.Size()) * task.NodeBytes)
	w.meter.Spend(200 * e.Size())
	w.found = append(w.found, w.roots[w.top].wrap(e))
}
