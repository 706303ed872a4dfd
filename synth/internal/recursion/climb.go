package recursion

import (
	"encoding/binary"
	"slices"

	"github.com/folk-synth/folk/internal/combin"
	"github.com/folk-synth/folk/internal/rtg"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/task"
)

// A climb is a best-first search that follows progress: the share of the
// demands that a tree meets whatever fills its holes. A base case, or one clause
// of a definition, is progress long before the whole is within reach of a sweep.
// It proves nothing, so it may merge trees on a guess.
type climb struct {
	*judge
	bank   *bank
	totals [2]int // of the demands, as in verdict.met
	drafts []draft
	room   int              // for drafts
	seen   map[uint64]int32 // the least cost of the drafts that have a hash
	// Trees without a let at the root have an agenda of their own. Cheaper, and
	// good at fitting a part of the examples, they would starve the others.
	plain, defining agenda
	path            []int32 // the drafts whose moves the tree holds
	marks           []int   // tree.used before each
}

// A draft is a tree with holes, stored as a move from another.
type draft struct {
	parent, hole int32
	choice       int32 // an entry of the bank, or a rule if floor is positive
	floor        int32
	stalls       int32 // the penalty for branches that were finished without progress
}

// guess offers ever cheaper solutions.
func guess(job *worker, p *problem) {
	j := newJudge(job, p, newTree(job, p.slots[0], true))
	if j.tree.root.cost >= rtg.Infinite {
		return
	}
	c := &climb{judge: j, bank: newBank(j, false), seen: map[uint64]int32{}}
	for i := range p.Demands {
		c.totals[p.class(&p.Demands[i])]++
	}
	c.consider(draft{parent: -1}, nil, 0)
	for {
		const definingPerPlain = 3
		first, second := &c.defining, &c.plain
		if first.spent > definingPerPlain*second.spent {
			first, second = second, first
		}
		if !c.step(first) && !c.step(second) {
			return
		}
	}
}

// step makes an agenda's next attempt, and reports whether it had one.
func (c *climb) step(g *agenda) bool {
	c.job.Spend(200)
	grade := g.choose()
	if grade < 0 {
		return false
	}
	a, effort := g.queues[grade].pop()
	c.bank.keepUp(effort)
	before := c.job.work
	if c.restore(a.draft); c.tree.root.cost <= c.job.Ceiling() {
		c.try(a, grade)
	}
	g.queues[grade].spent += c.job.work - before
	g.spent += c.job.work - before
	return true
}

// restore makes the tree a draft, keeping the moves that it shares with the last.
func (c *climb) restore(d int32) {
	var moves []int32
	shared := 0
	for ; d > 0; d = c.drafts[d].parent {
		if shared = slices.Index(c.path, d) + 1; shared > 0 {
			break
		}
		moves = append(moves, d)
	}
	t := c.tree
	for i := len(c.path) - 1; i >= shared; i-- {
		hole := t.nodes[c.drafts[c.path[i]].hole]
		t.used = c.marks[i]
		t.reopen(hole, hole.slot.min)
	}
	c.path, c.marks = c.path[:shared], c.marks[:shared]
	for _, d := range slices.Backward(moves) {
		c.path, c.marks = append(c.path, d), append(c.marks, t.used)
		c.play(c.drafts[d])
	}
	c.job.Spend(200 + 50*len(moves))
}

func (c *climb) play(move draft) bool {
	hole := c.tree.nodes[move.hole]
	if move.floor > 0 {
		return c.tree.expand(hole, hole.slot.rules[move.choice], int(move.floor))
	}
	return c.tree.graft(hole, c.bank.shelves[hole.slot.id].entries[move.choice])
}

// try makes an attempt on the current draft, and queues those that follow it.
func (c *climb) try(a attempt, grade int) {
	t, hole := c.tree, c.tree.nodes[a.hole]
	slot, shelf, level := hole.slot, &c.bank.shelves[hole.slot.id], int(a.level)
	defer t.reopen(hole, slot.min)
	// A hole that is filled ahead of its turn takes only a small use of a definition.
	ahead := c.slices != nil && hole != t.root.firstHole()
	for ahead && level > shelf.depth && !shelf.frozen {
		c.bank.grow()
	}
	if a.penalty == 0 && !ahead {
		c.tryRules(a, grade)
	}
	if level > shelf.depth {
		return
	}
	c.tryEntries(a, grade, ahead)
	next := shelf.depth + 1
	if at := shelf.below(level + 1); at < len(shelf.entries) {
		next = shelf.entries[at].cost
	}
	if a.penalty == 0 && next <= slot.max && (!ahead || next <= slot.minCall+freeNodes) {
		a.level = int32(next)
		c.postpone(a, grade)
	}
}

// tryRules starts the trees that the bank lacks: those with an ite or a let at
// the first level, and the others at the first level past the bank.
func (c *climb) tryRules(a attempt, grade int) {
	t, hole := c.tree, c.tree.nodes[a.hole]
	slot, level, used := hole.slot, int(a.level), t.used
	depth := c.bank.shelves[slot.id].depth
	for i, r := range slot.rules {
		floor := level
		if r.branches {
			floor = depth + 1
		}
		due := r.branches && level == slot.min || !r.branches && level > depth && (len(r.kids) > 0 || r.cost >= level)
		move := draft{a.draft, a.hole, int32(i), int32(floor), c.drafts[a.draft].stalls}
		if due && !c.bank.cancels(hole, r) && c.play(move) {
			c.consider(move, hole, grade)
		}
		t.used = used
	}
}

func (c *climb) tryEntries(a attempt, grade int, ahead bool) {
	t, hole := c.tree, c.tree.nodes[a.hole]
	shelf, later := &c.bank.shelves[hole.slot.id], a
	t.reopen(hole, int(a.level))
	before := t.root.penalty
	for _, entry := range shelf.at(int(a.level)) {
		if ahead && !entry.open || c.bank.cancels(hole, entry.rule) || !t.graft(hole, entry) {
			continue
		}
		switch penalty := int32(max(0, t.root.penalty-before)); {
		case penalty == a.penalty:
			c.consider(draft{a.draft, a.hole, int32(entry.rank - 1), 0, c.drafts[a.draft].stalls}, hole, grade)
		case penalty > a.penalty && (later == a || penalty < later.penalty):
			later.penalty = penalty
		}
	}
	if later != a {
		c.postpone(later, grade)
	}
}

// postpone queues another attempt on the current draft.
func (c *climb) postpone(a attempt, grade int) {
	if t := c.tree; t.reopen(t.nodes[a.hole], int(a.level)) && t.root.cost <= c.job.Ceiling() {
		c.push(a, grade)
	}
}

func (c *climb) push(a attempt, grade int) {
	root, g := c.tree.root, &c.plain
	if root.block != nil {
		g = &c.defining
	}
	g.push(grade, root.cost+root.penalty+int(a.penalty+c.drafts[a.draft].stalls), a)
}

// consider evaluates the tree that a move has made, and queues its holes.
func (c *climb) consider(move draft, filled *node, grade int) {
	if c.tree.root.cost > c.job.Ceiling() {
		return
	}
	var holes []*node
	if filled != nil && filled.holes > 0 {
		holes = append(holes, filled.firstHole())
	} else {
		v := c.assess()
		if v.solved {
			c.offer()
		}
		if v.solved || v.refuted {
			return
		}
		old := grade
		if holes, grade = v.holes, c.grade(v); filled != nil && c.slices == nil {
			if part := filled.part(); part.holes > 0 {
				holes = append(holes[:0], part.firstHole())
			} else if part.slot.sort != formulas && grade <= old {
				move.stalls += stallPenalty
			}
		}
	}
	if !c.makeRoom() || !c.isNew(grade) {
		return
	}
	// A body shows progress only once it is known how the definition is used.
	if main := c.tree.main(); (filled == nil || filled.block != nil) && main.rule == nil && !slices.Contains(holes, main) {
		if c.slices == nil {
			holes = append(holes[:0], main)
		} else if c.Kind == task.Query && main.slot.minCall < rtg.Infinite {
			holes = append(holes, main)
		}
	}
	c.drafts = append(c.drafts, move)
	for _, hole := range holes {
		c.push(attempt{int32(len(c.drafts) - 1), int32(hole.place), int32(hole.slot.min), 0}, grade)
	}
}

// grade weighs the demands for true and those for false equally.
func (c *climb) grade(v verdict) int {
	share, classes := 0.0, 0.0
	for class, total := range c.totals {
		if total > 0 {
			share, classes = share+float64(v.met[class])/float64(total), classes+1
		}
	}
	if share == 0 {
		return 0
	}
	return 1 + int(share/classes*(grades-1))
}

// makeRoom reports whether one more draft may be kept.
func (c *climb) makeRoom() bool {
	const batch, bytesPerDraft = 1 << 10, 120
	if len(c.drafts) == c.room && int64(c.room)*bytesPerDraft < c.job.MemoryLimit()/3 && c.job.TryReserve(batch*bytesPerDraft) {
		c.room += batch
	}
	return len(c.drafts) < c.room
}

// isNew reports whether no draft as cheap as the tree seems to mean the same.
func (c *climb) isNew(grade int) bool {
	hash := c.hash(c.tree.root)
	if c.slices == nil {
		hash = combin.Mix(hash, uint64(grade)) // the examples may tell apart what the samples do not
	}
	c.job.Spend(150)
	if cost, seen := c.seen[hash]; seen && int(cost) <= c.tree.root.cost {
		return false
	}
	c.seen[hash] = int32(c.tree.root.cost)
	return true
}

// hash takes a body for its meaning where that is at hand, and otherwise for its form.
func (c *climb) hash(n *node) uint64 {
	switch c.job.Spend(5); {
	case c.slices == nil && n.slot.inBody && n.parent.block != nil && n.onlyBranchesOpen():
		return c.bank.points.behaviour(n)
	case n.rule == nil:
		return 0
	case n.rank > 0:
		return combin.Mix(uint64(n.rank), 1)
	}
	hash, kids := combin.Mix(uint64(slices.Index(n.slot.rules, n.rule)), 2), n.kids
	if n.block != nil && c.slices != nil && !n.rule.fixed && n.settled() {
		for word := range slices.Chunk(c.slices.meaning(n), 8) {
			hash = combin.Mix(hash, binary.LittleEndian.Uint64(word))
		}
		kids = kids[len(kids)-1:]
	}
	for _, kid := range kids {
		hash = combin.Mix(hash, c.hash(kid))
	}
	return hash
}

// onlyBranchesOpen reports whether every hole is a whole branch of a conditional.
func (n *node) onlyBranchesOpen() bool {
	return n.holes == 0 || n.rule == nil ||
		n.rule.op == logic.KindIte && n.kids[0].holes == 0 && n.kids[1].onlyBranchesOpen() && n.kids[2].onlyBranchesOpen()
}
