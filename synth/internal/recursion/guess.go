package recursion

import (
	"encoding/binary"
	"slices"

	"github.com/folk-synth/folk/internal/rtg"
	"github.com/folk-synth/folk/synth/internal/task"
)

// grades is the number of steps in which progress is measured.
const grades = 64

// A climb is a best-first search that follows progress: the share of the
// demands that a tree meets whatever fills its holes. A base case, or one clause
// of a definition, is progress long before the whole is within reach of a sweep.
//
// No rate of exchange between progress and cost suits every problem. So each
// grade of progress has its own queue, by cost, and the work is shared among
// the grades that no higher grade beats on cost too.
type climb struct {
	*judge
	bank   *bank
	totals [2]int // of the demands, as in verdict.met
	drafts []draft
	seen   map[uint64]struct{}
	queues [grades + 1]queue
	path   []int32 // the drafts whose moves the tree holds
	marks  []int   // tree.used before each
	visits int
	room   int // for drafts
}

// A draft is a tree with holes, stored as a move from another.
type draft struct {
	parent, hole int32
	choice       int32 // an entry of the bank, or a rule if floor is positive
	floor        int32
}

// An attempt is to fill one hole of a draft with the trees of one cost.
type attempt struct {
	draft, hole, level int32
	first              bool
}

type queue struct {
	tiers []tier // by rising cost
	spent float64
	least int // the cost of its cheapest draft
}

type tier struct {
	cost     int
	attempts []attempt
}

func (q *queue) push(cost int, a attempt) {
	at, found := slices.BinarySearchFunc(q.tiers, cost, func(t tier, cost int) int { return t.cost - cost })
	if !found {
		q.tiers = slices.Insert(q.tiers, at, tier{cost: cost})
	}
	if q.tiers[at].attempts = append(q.tiers[at].attempts, a); q.least == 0 || cost < q.least {
		q.least = cost
	}
}

func (q *queue) pop() attempt {
	t := &q.tiers[0]
	a := t.attempts[0]
	if t.attempts = t.attempts[1:]; len(t.attempts) == 0 {
		q.tiers = q.tiers[1:]
	}
	return a
}

// guess offers ever cheaper solutions, and proves nothing.
func guess(job *task.Job, p *problem) {
	j := newJudge(job, p, newTree(job, p.slots[0], true))
	if j.tree.root.cost >= rtg.Infinite {
		return
	}
	c := &climb{judge: j, bank: newBank(j, false), seen: map[uint64]struct{}{}}
	for i := range p.Demands {
		c.totals[p.class(&p.Demands[i])]++
	}
	c.consider(draft{parent: -1}, nil, 0)
	for grade := c.choose(); grade >= 0; grade = c.choose() {
		q, before := &c.queues[grade], c.visits
		c.bank.keepUp(q.tiers[0].cost, c.visits)
		c.try(q.pop(), grade)
		q.spent += float64(c.visits - before + 1)
	}
}

// choose returns the grade to work on, or -1.
func (c *climb) choose() int {
	c.job.Spend(300)
	best, cheapest, least := -1, c.job.Ceiling()+1, 0.0
	for grade := grades; grade >= 0; grade-- {
		q := &c.queues[grade]
		if len(q.tiers) == 0 || q.tiers[0].cost >= cheapest {
			continue
		}
		cheapest = q.tiers[0].cost
		if debt := (q.spent + 100) * float64(q.least*q.least); best < 0 || debt < least {
			best, least = grade, debt
		}
	}
	return best
}

// restore makes the tree a draft, keeping the moves that it shares with the last.
func (c *climb) restore(d int32) {
	if len(c.path) > 0 && c.path[len(c.path)-1] == d {
		return
	}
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

func (c *climb) try(a attempt, grade int) {
	c.restore(a.draft)
	t, level := c.tree, int(a.level)
	hole, used := t.nodes[a.hole], t.used
	slot, shelf := hole.slot, &c.bank.shelves[hole.slot.id]
	move := func(choice, floor int) {
		d := draft{a.draft, a.hole, int32(choice), int32(floor)}
		if c.play(d) {
			c.consider(d, hole, grade)
		}
		t.used = used
	}
	for i, r := range slot.rules {
		if r.branches && a.first {
			move(i, shelf.depth+1)
		} else if !r.branches && level > shelf.depth && (len(r.kids) > 0 || r.cost >= level) {
			move(i, level)
		}
	}
	if level <= shelf.depth {
		end := shelf.below(level + 1)
		for i := shelf.below(level); i < end; i++ {
			move(i, 0)
		}
		next := shelf.depth + 1
		if end < len(shelf.entries) {
			next = shelf.entries[end].cost
		}
		if next <= slot.max && t.reopen(hole, next) {
			c.queues[grade].push(t.root.cost, attempt{a.draft, a.hole, int32(next), false})
		}
	}
	t.reopen(hole, slot.min)
}

// consider evaluates the tree that a move has made, and queues its holes.
func (c *climb) consider(move draft, filled *node, grade int) {
	root := c.tree.root
	if root.cost > c.job.Ceiling() {
		return
	}
	var holes []*node
	if filled != nil && filled.holes > 0 {
		holes = append(holes, filled.firstHole())
	} else {
		c.visits++
		v := c.assess()
		if v.solved {
			c.offer()
		}
		if v.solved || v.refuted {
			return
		}
		c.visits += 4
		if holes, grade = v.holes, c.grade(v); filled != nil && c.slices == nil && filled.part().holes > 0 {
			holes = append(holes[:0], filled.part().firstHole())
		}
	}
	if !c.isNew() || !c.makeRoom() {
		return
	}
	c.drafts = append(c.drafts, move)
	for _, hole := range holes {
		c.queues[grade].push(root.cost, attempt{int32(len(c.drafts) - 1), int32(hole.place), int32(hole.slot.min), true})
	}
}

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

func (c *climb) isNew() bool {
	hash := c.hash(c.tree.root)
	_, seen := c.seen[hash]
	c.job.Spend(150)
	if !seen && len(c.drafts) < c.room {
		c.seen[hash] = struct{}{}
	}
	return !seen
}

// hash takes a finished block for its relations, where those are at hand.
func (c *climb) hash(n *node) uint64 {
	if c.job.Spend(5); n.rule == nil {
		return 0
	}
	if n.rank > 0 {
		return mix(uint64(n.rank), 1)
	}
	hash, kids := mix(uint64(slices.Index(n.slot.rules, n.rule)), 2), n.kids
	if n.block != nil && c.slices != nil && !n.rule.fixed && n.finished() && c.settled(n) {
		for word := range slices.Chunk(c.slices.meaning(n), 8) {
			hash = mix(hash, binary.LittleEndian.Uint64(word))
		}
		kids = kids[len(kids)-1:]
	}
	for _, kid := range kids {
		hash = mix(hash, c.hash(kid))
	}
	return hash
}

func (c *climb) settled(let *node) bool {
	return let == nil || let.finished() && c.settled(let.block.outer)
}

// makeRoom reports whether one more draft may be kept.
func (c *climb) makeRoom() bool {
	const batch, bytesPerDraft = 1 << 10, 120
	if len(c.drafts)+1 >= c.room && int64(c.room)*bytesPerDraft < c.job.MemoryLimit()/3 && c.job.TryReserve(batch*bytesPerDraft) {
		c.room += batch
	}
	return len(c.drafts) < c.room
}
