package recursion

import (
	"slices"
	"sort"

	"github.com/folk-synth/folk/internal/container"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/sched"
)

// maxLevel bounds the trees of one cost that a slot tries. Costlier ones are
// built from the root down, where the examples can prune them.
const maxLevel = 20_000

// A bank holds, for each slot, the small trees without ite or let: one of each
// class of equivalent trees, and a cheapest one.
//
// A tree that applies a definition has no single table, so such trees are
// equivalent only if they agree whatever the definitions are. An exact bank
// merges them by laws of logic alone, and merges the others after comparing
// them on every assignment. An inexact bank merges all trees that agree on a
// sample of interpretations, so it may lose solutions.
type bank struct {
	meter       *sched.Account
	count       func(classes int)
	slots       []*slot
	classes     []classList // by slot
	tester      tester
	sampler     *sampler
	exact       bool
	level       int // the highest cost that has been tried
	bytes       int64
	growing     bool
	work        int64
	memory      int64 // that it may take
	forms       []*form
	formNumbers container.Interner[int]
	formOf      map[*node]*form
}

type classList struct {
	entries       []*node // by rising cost
	depth         int     // they cover all trees up to this cost
	frozen        bool    // it is complete, or a level was out of reach
	forms         map[*form]bool
	byFingerprint map[uint64][]*node
}

// A tester compares trees of one slot.
type tester interface {
	// fingerprint is equal for equivalent trees.
	fingerprint(n *node) uint64
	// same reports whether two trees that are not open agree everywhere. It may
	// answer false when that is too hard to tell.
	same(a, b *node) bool
}

// A form is shared by trees that are equal up to associativity, commutativity,
// idempotence, double negation and unused quantifiers, all of which hold in
// strong Kleene logic.
type form struct {
	id       int
	op       op
	operands []*form
}

func newBank(c *checker, exact bool) *bank {
	b := &bank{
		meter: c.meter, count: c.job.Count, memory: c.job.Memory() / bankParts, exact: exact, growing: true,
		slots: c.slots, classes: make([]classList, len(c.slots)), formOf: map[*node]*form{},
	}
	b.sampler = newSampler(c.meter, c.problem)
	b.tester = b.sampler
	if c.slices != nil {
		b.tester = planeTester{c.slices, b.sampler}
	}
	return b
}

// covers reports whether the bank has an equivalent of every tree of the slot.
func (b *bank) covers(s *slot) bool { return !s.branches && b.classes[s.id].depth >= s.max }

// at returns the entries of one cost.
func (list *classList) at(cost int) []*node { return list.entries[list.below(cost):list.below(cost+1)] }

// below counts the entries that are cheaper than cost.
func (list *classList) below(cost int) int {
	return sort.Search(len(list.entries), func(i int) bool { return list.entries[i].cost >= cost })
}

// keepUp grows the bank towards a cost, for as long as that is a small part of
// the job's work.
func (b *bank) keepUp(cost int) {
	const headStart, parts = 1_000_000, 8 // a millisecond, and then an eighth of the work
	for b.growing && b.level < cost && b.work*parts <= b.meter.Work+headStart {
		before := b.meter.Work
		b.grow()
		b.work += b.meter.Work - before
	}
}

// grow adds the trees of the next cost.
func (b *bank) grow() {
	b.level++
	b.growing = false
	for _, s := range b.slots {
		list := &b.classes[s.id]
		b.meter.Spend(20 * len(s.rules))
		if !list.frozen && list.depth < s.max && b.addLevel(s) {
			list.depth, b.growing = b.level, true
		} else {
			list.frozen = true
		}
	}
}

// addLevel reports false, and adds nothing, if the level is out of reach.
func (b *bank) addLevel(s *slot) bool {
	var candidates []*node
	for _, r := range s.rules {
		if r.splits() || r.min > b.level {
			continue
		}
		for _, kid := range r.kids {
			if b.classes[kid.id].depth < min(kid.max, b.level-r.min+kid.min) {
				return false
			}
		}
		if !b.combine(r, nil, b.level-r.cost, func(kids []*node) bool {
			candidates = append(candidates, &node{rule: r, slot: s, kids: slices.Clone(kids)})
			return len(candidates) <= maxLevel
		}) {
			return false
		}
	}
	const bytesPerTree = 400
	bytes := bytesPerTree * int64(len(candidates))
	if b.bytes+bytes > b.memory || !b.meter.TryReserve(bytes) {
		return false
	}
	b.bytes += bytes
	for _, n := range candidates {
		n.collect()
		if b.admit(n) {
			list := &b.classes[s.id]
			list.entries = append(list.entries, n)
			n.rank = len(list.entries)
			b.count(1)
		}
	}
	return true
}

// combine yields the ways to extend kids to all of a rule's operands at a given cost.
func (b *bank) combine(r *rule, kids []*node, cost int, yield func([]*node) bool) bool {
	b.meter.Spend(60)
	if len(kids) == len(r.kids) {
		return cost != 0 || r.symmetric && kids[0].rank > kids[1].rank || yield(kids)
	}
	list := &b.classes[r.kids[len(kids)].id]
	entries := list.at(cost)
	if len(kids)+1 < len(r.kids) {
		entries = list.entries[:list.below(cost)]
	}
	for _, entry := range entries {
		if !b.combine(r, append(kids, entry), cost-entry.cost, yield) {
			return false
		}
	}
	return true
}

// admit reports whether a tree starts a new class.
func (b *bank) admit(n *node) bool {
	b.meter.Spend(600)
	// Very unlikely trees would crowd out everything else.
	if !b.exact && n.surprisal > nestedCallSurprisal {
		return false
	}
	list, f := &b.classes[n.slot.id], b.normalise(n)
	if list.forms == nil {
		list.forms, list.byFingerprint = map[*form]bool{}, map[uint64][]*node{}
	}
	if list.forms[f] {
		return false
	}
	list.forms[f] = true
	if !b.exact || !n.open {
		hash := b.tester.fingerprint(n)
		alike := list.byFingerprint[hash]
		if slices.ContainsFunc(alike, func(old *node) bool { return !b.exact || b.tester.same(old, n) }) {
			return false
		}
		const mostAlike = 4 // each costs later trees with its fingerprint a full comparison
		if len(alike) < mostAlike {
			list.byFingerprint[hash] = append(alike, n)
		}
	}
	b.formOf[n] = f
	return true
}

func (b *bank) normalise(n *node) *form {
	r := n.rule
	var operands []*form
	flat := r.isLattice()
	for _, kid := range n.kids {
		if f := b.formOf[kid]; flat && f.op == r.op {
			operands = append(operands, f.operands...)
		} else {
			operands = append(operands, f)
		}
	}
	if r.row().Commutes {
		slices.SortFunc(operands, func(a, b *form) int { return a.id - b.id })
	}
	if flat {
		operands = slices.Compact(operands)
	}
	switch {
	case flat && len(operands) == 1, r.row().Plain && n.kids[0].free&r.mask == 0:
		return operands[0]
	case r.op == logic.KindNot && operands[0].op == logic.KindNot:
		return operands[0].operands[0]
	}
	key := []int{int(r.op), r.name, r.source.Op.Threshold()}
	for _, f := range operands {
		key = append(key, f.id)
	}
	id := int(b.formNumbers.Number(key))
	if id == len(b.forms) {
		b.forms = append(b.forms, &form{id, r.op, operands})
	}
	return b.forms[id]
}
