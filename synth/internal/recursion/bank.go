package recursion

import (
	"encoding/binary"
	"slices"
	"sort"

	"github.com/folk-synth/folk/internal/rtg"
	"github.com/folk-synth/folk/logic"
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
	job      *worker
	slots    []*slot
	shelves  []shelf // by slot
	tester   tester
	points   *sampler
	exact    bool
	level    int // the highest cost that has been tried
	bytes    int64
	growing  bool
	work     int
	forms    map[string]*form
	formOf   map[*node]*form
	failures map[nesting]int // -1 after a success
}

type shelf struct {
	entries []*node // by rising cost
	depth   int     // they cover all trees up to this cost
	frozen  bool
	forms   map[*form]bool
	prints  map[uint64][]*node
}

// A tester compares trees of one slot.
type tester interface {
	// fingerprint is equal for equivalent trees.
	fingerprint(n *node) uint64
	// same reports whether two trees that are not open agree everywhere. It may
	// answer false when that is too hard to tell.
	same(a, b *node) bool
	// useless guesses, right after fingerprint, that a cheaper tree does as well.
	useless(n *node) bool
}

// A form is shared by trees that are equal up to associativity, commutativity,
// idempotence, double negation and unused quantifiers, all of which hold in
// strong Kleene logic.
type form struct {
	id       int
	op       op
	operands []*form
}

func newBank(j *judge, exact bool) *bank {
	b := &bank{
		job: j.job, slots: j.slots, shelves: make([]shelf, len(j.slots)), exact: exact, growing: true,
		forms: map[string]*form{}, formOf: map[*node]*form{}, failures: map[nesting]int{},
	}
	b.points = newSampler(j.job, j.problem)
	if b.tester = b.points; j.slices != nil {
		b.tester = planeTester{j.slices, b.points}
	}
	return b
}

// covers reports whether the bank has an equivalent of every tree of the slot.
func (b *bank) covers(s *slot) bool { return !s.branches && b.shelves[s.id].depth >= s.max }

// at returns the entries of one cost.
func (sh *shelf) at(cost int) []*node { return sh.entries[sh.below(cost):sh.below(cost+1)] }

// below counts the entries that are cheaper than cost.
func (sh *shelf) below(cost int) int {
	return sort.Search(len(sh.entries), func(i int) bool { return sh.entries[i].cost >= cost })
}

// keepUp grows the bank towards a cost, for as long as that is a small part of
// the job's work.
func (b *bank) keepUp(cost int) {
	const headStart, parts = 1_000_000, 8
	for b.growing && b.level < cost && b.work*parts <= b.job.work+headStart {
		before := b.job.work
		b.grow()
		b.work += b.job.work - before
	}
}

// grow adds the trees of the next cost.
func (b *bank) grow() {
	b.level++
	b.growing = false
	for _, s := range b.slots {
		sh := &b.shelves[s.id]
		b.job.Spend(20 * len(s.rules))
		if sh.frozen = sh.frozen || sh.depth >= s.max || !b.addLevel(s); !sh.frozen {
			sh.depth, b.growing = b.level, true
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
			if b.shelves[kid.id].depth < min(kid.max, b.level-r.min+kid.min) {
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
	if b.bytes+bytes > b.job.MemoryLimit()/8 || !b.job.TryReserve(bytes) {
		return false
	}
	b.bytes += bytes
	for _, n := range candidates {
		n.collect()
		admitted := b.admit(n)
		if b.tally(n, admitted); admitted {
			sh := &b.shelves[s.id]
			sh.entries = append(sh.entries, n)
			n.rank = len(sh.entries)
			b.job.Count(1)
		}
	}
	return true
}

// A nesting is a unary function applied to a rule's trees.
type nesting struct{ outer, inner *rule }

func (b *bank) tally(n *node, admitted bool) {
	if n.rule.op != opTable || len(n.kids) != 1 {
		return
	}
	if key := (nesting{n.rule, n.kids[0].rule}); admitted {
		b.failures[key] = -1
	} else if b.failures[key] >= 0 {
		b.failures[key]++
	}
}

// cancels guesses that a rule in the hole would give nothing new, since no such
// nesting has in the bank, as with tail(cons(…)).
func (b *bank) cancels(hole *node, r *rule) bool {
	const evidence = 6
	return !r.branches && hole.parent != nil && hole.parent.rule.op == opTable && len(hole.parent.kids) == 1 &&
		b.failures[nesting{hole.parent.rule, r}] >= evidence
}

// combine yields the ways to extend kids to all of a rule's operands at a given cost.
func (b *bank) combine(r *rule, kids []*node, cost int, yield func([]*node) bool) bool {
	if b.job.Spend(60); len(kids) == len(r.kids) {
		return cost != 0 || r.symmetric && kids[0].rank > kids[1].rank || yield(kids)
	}
	sh := &b.shelves[r.kids[len(kids)].id]
	entries := sh.at(cost)
	if len(kids)+1 < len(r.kids) {
		entries = sh.entries[:sh.below(cost)]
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
	b.job.Spend(600)
	// Very odd trees would crowd out everything else.
	if !b.exact && n.penalty > nestedCallPenalty {
		return false
	}
	sh, f := &b.shelves[n.slot.id], b.normalise(n)
	if sh.forms == nil {
		sh.forms, sh.prints = map[*form]bool{}, map[uint64][]*node{}
	}
	if sh.forms[f] {
		return false
	}
	if sh.forms[f] = true; !b.exact || !n.open {
		hash := b.tester.fingerprint(n)
		alike := sh.prints[hash]
		if slices.ContainsFunc(alike, func(old *node) bool { return !b.exact || b.tester.same(old, n) }) ||
			!b.exact && b.tester.useless(n) {
			return false
		}
		if len(alike) < 4 {
			sh.prints[hash] = append(alike, n)
		}
	}
	b.formOf[n] = f
	return true
}

func (b *bank) normalise(n *node) *form {
	r := n.rule
	var operands []*form
	flat := r.op == logic.KindAnd || r.op == logic.KindOr
	for _, kid := range n.kids {
		if f := b.formOf[kid]; flat && f.op == r.op {
			operands = append(operands, f.operands...)
		} else {
			operands = append(operands, f)
		}
	}
	if rtg.Commutes(r.op) {
		slices.SortFunc(operands, func(a, b *form) int { return a.id - b.id })
	}
	if flat {
		operands = slices.Compact(operands)
	}
	switch {
	case flat && len(operands) == 1, r.quantifies() && n.kids[0].free&r.mask == 0:
		return operands[0]
	case r.op == logic.KindNot && operands[0].op == logic.KindNot:
		return operands[0].operands[0]
	}
	key := binary.AppendUvarint([]byte{byte(r.op)}, uint64(r.name))
	for _, f := range operands {
		key = binary.AppendUvarint(key, uint64(f.id))
	}
	if b.forms[string(key)] == nil {
		b.forms[string(key)] = &form{len(b.forms), r.op, operands}
	}
	return b.forms[string(key)]
}
