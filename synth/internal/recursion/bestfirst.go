package recursion

import (
	"encoding/binary"
	"slices"

	"github.com/folk-synth/folk/internal/container"
	"github.com/folk-synth/folk/internal/rtg"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/task"
)

// A bestFirst search follows progress: the share of the demands that a tree meets
// whatever fills its holes. A base case, or one clause of a definition, is progress
// long before the whole is within reach of the prover.
// It proves nothing, so it may merge trees on a guess.
type bestFirst struct {
	*checker
	bank       *bank
	totals     [2]int // of the demands, as in verdict.met
	candidates []candidate
	room       int              // for candidates
	seen       map[uint64]int32 // the least cost of the candidates that have a hash
	// Trees without a let at the root have an agenda of their own. Cheaper, and
	// good at fitting a part of the examples, they would starve the others.
	plain, defining agenda
	path            []int32 // the candidates whose moves the tree holds
	marks           []int   // tree.used before each
}

// A candidate is a tree with holes, stored as a move from another.
type candidate struct {
	parent, hole int32
	choice       int32 // an entry of the bank, or a rule if floor is positive
	floor        int32
}

// guess offers ever cheaper solutions.
func guess(job *task.Job, p *problem) {
	check := newChecker(job, p, true)
	if check.tree.root.cost >= rtg.Infinite {
		return
	}
	c := &bestFirst{checker: check, bank: newBank(check, false), seen: map[uint64]int32{}}
	for i := range p.Demands {
		c.totals[p.class(&p.Demands[i])]++
	}
	c.consider(candidate{parent: -1}, nil, 0)
	for {
		const definingPerPlain = 3 // whoever offers a let mostly expects one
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
func (c *bestFirst) step(g *agenda) bool {
	c.meter.Spend(200)
	grade := g.choose()
	if grade < 0 {
		return false
	}
	a, effort := g.queues[grade].pop()
	c.bank.keepUp(effort)
	before := c.meter.Work
	c.restore(a.candidate)
	if c.allowedLoss() >= 0 {
		c.try(a, grade)
		hole := c.tree.nodes[a.hole]
		c.tree.reopen(hole, hole.slot.min)
	}
	g.queues[grade].spent += c.meter.Work - before
	g.spent += c.meter.Work - before
	return true
}

// allowedLoss returns the most with which a completion of the tree can be of use.
func (c *bestFirst) allowedLoss() int { return c.Allowance(c.tree.root.cost, c.job.Ceiling()) }

// restore makes the tree a candidate, keeping the moves that it shares with the last.
func (c *bestFirst) restore(id int32) {
	var moves []int32
	shared := 0
	for ; id > 0; id = c.candidates[id].parent {
		shared = slices.Index(c.path, id) + 1
		if shared > 0 {
			break
		}
		moves = append(moves, id)
	}
	t := c.tree
	for i := len(c.path) - 1; i >= shared; i-- {
		hole := t.nodes[c.candidates[c.path[i]].hole]
		t.used = c.marks[i]
		t.reopen(hole, hole.slot.min)
	}
	c.path, c.marks = c.path[:shared], c.marks[:shared]
	for _, id := range slices.Backward(moves) {
		c.path, c.marks = append(c.path, id), append(c.marks, t.used)
		c.play(c.candidates[id])
	}
	c.meter.Spend(200 + 50*len(moves))
}

func (c *bestFirst) play(move candidate) bool {
	hole := c.tree.nodes[move.hole]
	if move.floor > 0 {
		return c.tree.expand(hole, hole.slot.rules[move.choice], int(move.floor))
	}
	return c.tree.graft(hole, c.bank.classes[hole.slot.id].entries[move.choice])
}

// try makes an attempt on the current candidate, and queues those that follow it. It
// may leave the hole filled.
func (c *bestFirst) try(a attempt, grade int) {
	t, hole := c.tree, c.tree.nodes[a.hole]
	slot, list, level := hole.slot, &c.bank.classes[hole.slot.id], int(a.level)
	// A hole that is filled ahead of its turn takes only a small use of a definition.
	ahead := c.slices != nil && hole != t.root.firstHole()
	for ahead && level > list.depth && !list.frozen {
		c.bank.grow()
	}
	if a.surprisal == 0 && !ahead {
		c.tryRules(a, grade)
	}
	if level > list.depth {
		return
	}
	c.tryEntries(a, grade, ahead)
	next := list.depth + 1
	if at := list.below(level + 1); at < len(list.entries) {
		next = list.entries[at].cost
	}
	if a.surprisal == 0 && next <= slot.max && (!ahead || next <= slot.minCall+freeNodes) {
		a.level = int32(next)
		c.postpone(a, grade)
	}
}

// tryRules starts the trees that the bank lacks: those with an ite or a let at
// the first level, and the others at the first level past the bank.
func (c *bestFirst) tryRules(a attempt, grade int) {
	t, hole := c.tree, c.tree.nodes[a.hole]
	slot, level, used := hole.slot, int(a.level), t.used
	depth := c.bank.classes[slot.id].depth
	for i, r := range slot.rules {
		floor := level
		if r.branches {
			floor = depth + 1
		}
		due := r.branches && level == slot.min || !r.branches && level > depth && (len(r.kids) > 0 || r.cost >= level)
		move := candidate{a.candidate, a.hole, int32(i), int32(floor)}
		if due && c.play(move) {
			c.consider(move, hole, grade)
		}
		t.used = used
	}
}

func (c *bestFirst) tryEntries(a attempt, grade int, ahead bool) {
	t, hole := c.tree, c.tree.nodes[a.hole]
	list, later := &c.bank.classes[hole.slot.id], a
	t.reopen(hole, int(a.level))
	before := t.root.surprisal
	for _, entry := range list.at(int(a.level)) {
		if ahead && !entry.open || !t.graft(hole, entry) {
			continue
		}
		switch surprisal := int32(max(0, t.root.surprisal-before)); {
		case surprisal == a.surprisal:
			c.consider(candidate{a.candidate, a.hole, int32(entry.rank - 1), 0}, hole, grade)
		case surprisal > a.surprisal && (later == a || surprisal < later.surprisal):
			later.surprisal = surprisal
		}
	}
	if later != a {
		c.postpone(later, grade)
	}
}

// postpone queues another attempt on the current candidate.
func (c *bestFirst) postpone(a attempt, grade int) {
	kept := c.tree.reopen(c.tree.nodes[a.hole], int(a.level))
	if kept && c.allowedLoss() >= 0 {
		c.push(a, grade)
	}
}

func (c *bestFirst) push(a attempt, grade int) {
	root, g := c.tree.root, &c.plain
	if root.block != nil {
		g = &c.defining
	}
	g.push(grade, root.cost+root.surprisal+int(a.surprisal), a)
}

// consider evaluates the tree that a move has made, and queues its holes.
func (c *bestFirst) consider(move candidate, filled *node, grade int) {
	if c.allowedLoss() < 0 {
		return
	}
	var holes []*node
	if filled != nil && filled.holes > 0 {
		holes = append(holes, filled.firstHole())
	} else {
		v := c.assess(c.allowedLoss())
		if v.solved {
			c.offer(c.job, c.tree.root.expr())
		}
		// Where errors have a price, another completion may cost less still.
		if v.solved && c.Priced() && c.tree.root.holes > 0 && c.allowedLoss() >= 0 {
			v = c.assess(c.allowedLoss())
		}
		if v.solved || v.refuted {
			return
		}
		last := c.lastBody()
		if last != nil && c.hopeless(last) {
			return
		}
		holes, grade = v.holes, c.grade(v)
		if filled != nil && c.slices == nil && filled.part().holes > 0 {
			holes = append(holes[:0], filled.part().firstHole())
		}
	}
	if !c.makeRoom() || !c.isNew(grade) {
		return
	}
	// A body shows progress only once it is known how the definition is used.
	main := c.tree.main()
	if (filled == nil || filled.block != nil) && main.rule == nil && !slices.Contains(holes, main) {
		if c.slices == nil {
			holes = append(holes[:0], main)
		} else if c.Kind == task.Query && main.slot.minCall < rtg.Infinite {
			holes = append(holes, main)
		}
	}
	c.candidates = append(c.candidates, move)
	for _, hole := range holes {
		c.push(attempt{int32(len(c.candidates) - 1), int32(hole.place), int32(hole.slot.min), 0}, grade)
	}
}

// grade weighs the demands for true and those for false equally.
func (c *bestFirst) grade(v verdict) int {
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

// makeRoom reports whether one more candidate may be kept.
func (c *bestFirst) makeRoom() bool {
	const batch, bytesPerCandidate = 1 << 10, 120
	if len(c.candidates) < c.room {
		return true
	}
	if int64(c.room)*bytesPerCandidate >= c.job.Memory()/candidateParts || !c.meter.TryReserve(batch*bytesPerCandidate) {
		return false
	}
	c.room += batch
	return true
}

// isNew reports whether no candidate as cheap as the tree seems to mean the same.
func (c *bestFirst) isNew(grade int) bool {
	hash := c.hash(c.tree.root)
	if c.slices == nil {
		hash = container.Mix(hash, uint64(grade)) // the examples may tell apart what the samples do not
	}
	c.meter.Spend(150)
	if cost, seen := c.seen[hash]; seen && int(cost) <= c.tree.root.cost {
		return false
	}
	c.seen[hash] = int32(c.tree.root.cost)
	return true
}

// hash takes a body for its meaning where that is at hand, and otherwise for its form.
func (c *bestFirst) hash(n *node) uint64 {
	c.meter.Spend(5)
	switch {
	case c.slices == nil && n.slot.inBody && n.parent.block != nil && n.onlyBranchesOpen():
		return c.bank.sampler.behaviour(n)
	case n.rule == nil:
		return 0
	case n.rank > 0:
		return container.Mix(uint64(n.rank), 1)
	}
	hash, kids := container.Mix(uint64(slices.Index(n.slot.rules, n.rule)), 2), n.kids
	if n.block != nil && c.slices != nil && !n.rule.fixed && n.settled() {
		for word := range slices.Chunk(c.slices.meaning(n), 8) {
			hash = container.Mix(hash, binary.LittleEndian.Uint64(word))
		}
		kids = kids[len(kids)-1:]
	}
	for _, kid := range kids {
		hash = container.Mix(hash, c.hash(kid))
	}
	return hash
}

// onlyBranchesOpen reports whether every hole is a whole branch of a conditional.
func (n *node) onlyBranchesOpen() bool {
	return n.holes == 0 || n.rule == nil ||
		n.rule.op == logic.KindIte && n.kids[0].holes == 0 && n.kids[1].onlyBranchesOpen() && n.kids[2].onlyBranchesOpen()
}
