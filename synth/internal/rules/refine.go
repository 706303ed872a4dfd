package rules

import (
	"slices"
)

// A refiner lists sound rules for one head, by adding literals to a body while
// it keeps the table of the body's matches with the target tuples.
//
// Among the smallest solutions take one with the fewest variables, and fix the
// first derivation of each tuple. Its rules for settled outputs have these
// properties, and the refiner lists every rule that has them:
//
//   - No proper prefix of the body is safe and sound, or it would do instead.
//   - No literal can be dropped because another implies it; see [debts].
//   - No match that is used has the derived tuple in its body.
//   - Any two variables differ in some match that is used, or merging them would
//     keep the derivations and derive no more. So they differ in some match of
//     every prefix, and a rule that serves one tuple matches it one to one.
//   - The body is connected to the head, if only by negated literals: a part
//     that is not holds in the final model, which stays a model without it.
type refiner struct {
	*worker
	scene   *scene
	source  model // where the body is matched; it is judged in scene.full
	head    int
	maxBody int

	// needFirst keeps only rules that match the first target.
	needFirst bool
	// mustRead, if set, keeps only those rules of the greatest length that read one of these.
	mustRead []int
	// plain leaves out rules with a prefix that has a needless literal. They are
	// rare, and most of the work.
	plain bool
	// maxColumns, if positive, bounds the arguments of the positive literals together.
	maxColumns int
	// least, if set, returns how many targets a rule of some size must match.
	least func(size int) int
	// keep, if set, reports whether a prefix is worth pursuing, when it matches
	// these targets and its rule will have at least this size.
	keep func(prefix Rule, size int, matched []int32) bool
	// visit must clone the rule to keep it.
	visit func(r Rule, matched []int32) (stop bool)
	// isKnown, if set, spares the check of a rule that is known to be sound.
	isKnown func(Rule) bool
	// intercept, if set, is given each next literal, whatever its order, instead.
	intercept func(at *level, l Literal, matches []pair)
	// deadline, if positive, is the work at which the search stops.
	deadline int64

	rule        Rule
	sorts       []int // by variable
	firstTarget int32
	stopped     bool
	pairs       []pair // a stack of lists
	levels      []*level
	memory      purse
}

// A level holds what is known of one prefix of the body.
type level struct {
	// rows has the matches end to end, by rising target: the target, then the
	// value of each variable.
	rows    []int32
	width   int
	matched []int32
	// harms are a few matches of the prefix whose heads are unwanted. A literal
	// that holds in one of them cannot complete a sound rule.
	harms [][]int32
	// The next literal.
	args    []int
	binders []int // by new variable, its column
	least   int
	isLast  bool
	debts   debts
}

// A pair extends a match, given by its offset in rows, with a fact.
type pair struct{ match, fact int32 }

// run lists the rules that match some of the targets, which are rising rows of
// the head's wanted tuples. It reports whether it was stopped.
func (f *refiner) run(targets []int32) bool {
	if len(targets) == 0 || f.maxBody < 0 {
		return false
	}
	f.memory.w, f.firstTarget = f.worker, targets[0]
	defer f.memory.release()
	f.spend(1500)
	f.rule = Rule{Head: Literal{Relation: f.head}}
	f.chooseHead(targets)
	return f.stopped
}

func (f *refiner) fewest(size int) int {
	if f.least == nil {
		return 1
	}
	return max(1, f.least(size))
}

func (f *refiner) level(depth int) *level {
	for len(f.levels) <= depth {
		f.levels = append(f.levels, &level{})
	}
	return f.levels[depth]
}

// chooseHead gives the next column of the head an earlier variable or a new one.
func (f *refiner) chooseHead(targets []int32) {
	sorts, args, wanted := f.Relations[f.head].Sorts, f.rule.Head.Args, f.wanted[f.head]
	if len(targets) < f.fewest(f.smallestRule(f.head)) || f.needFirst && targets[0] != f.firstTarget || f.stopped {
		return
	}
	f.spend(50 + 10*len(targets)*len(args))
	c := len(args)
	if c == len(sorts) {
		root := f.level(0)
		root.rows, root.width = root.rows[:0], 1+len(f.sorts)
		for _, target := range targets {
			root.rows = append(root.rows, target)
			for v := range f.sorts {
				root.rows = append(root.rows, wanted.row(target)[slices.Index(args, v)])
			}
		}
		f.rule.Variables = len(f.sorts)
		f.enter(root, len(sorts) == 0 && f.sound(f.rule, f.scene.full))
		return
	}
	f.rule.Head.Args = append(f.rule.Head.Args, 0)
	defer func() { f.rule.Head.Args = args }()
	for v, sort := range f.sorts {
		if sort == sorts[c] {
			other := slices.Index(args, v)
			same := slices.DeleteFunc(slices.Clone(targets), func(t int32) bool { return wanted.row(t)[c] != wanted.row(t)[other] })
			f.rule.Head.Args[c] = v
			if f.chooseHead(same); len(same) == len(targets) {
				return
			}
		}
	}
	if f.allowsVariables(len(f.sorts) + 1) {
		f.rule.Head.Args[c], f.sorts = len(f.sorts), append(f.sorts, sorts[c])
		f.chooseHead(targets)
		f.sorts = f.sorts[:len(f.sorts)-1]
	}
}

// enter takes up the current rule, whose matches are in at.rows.
func (f *refiner) enter(at *level, sound bool) {
	size := f.rule.size()
	if !sound {
		size++
	}
	if len(at.rows) > 0 && at.rows[0] == at.rows[len(at.rows)-at.width] {
		at.keepInjective()
	}
	at.matched = at.matched[:0]
	for i := 0; i < len(at.rows); i += at.width {
		if i == 0 || at.rows[i] != at.rows[i-at.width] {
			at.matched = append(at.matched, at.rows[i])
		}
	}
	f.spend(100 + 2*len(at.rows) + 3*at.width*at.width)
	switch {
	case size > 1+f.maxBody, len(at.matched) < f.fewest(size), f.needFirst && at.matched[0] != f.firstTarget:
	case !f.variablesDiffer(at):
	case f.keep != nil && !f.keep(f.rule, size, at.matched):
	case sound:
		f.stopped = f.visit(f.rule, at.matched)
	default:
		f.job.Count(1)
		at.harms, at.least, at.isLast = at.harms[:0], f.fewest(size), len(f.rule.Body)+1 == f.maxBody
		if at.debts.compute(f.rule); !f.plain || at.debts.open == at.debts.unbound {
			f.extend(at)
		}
	}
}

func (at *level) keepInjective() {
	kept := at.rows[:0]
	for row := range slices.Chunk(at.rows, at.width) {
		injective := true
		for v := 2; v < len(row) && injective; v++ {
			injective = !slices.Contains(row[1:v], row[v])
		}
		if injective {
			kept = append(kept, row...)
		}
	}
	at.rows = kept
}

func (f *refiner) variablesDiffer(at *level) bool {
	for v := 2; v < at.width; v++ {
		for u := 1; u < v; u++ {
			i := 0
			for i < len(at.rows) && at.rows[i+u] == at.rows[i+v] {
				i += at.width
			}
			if i == len(at.rows) {
				return false
			}
		}
	}
	return true
}

// extend tries every literal that may follow the current body.
func (f *refiner) extend(at *level) {
	body, variables := f.rule.Body, len(f.sorts)
	if at.debts.safe() {
		for _, relation := range f.scene.negates {
			at.args = at.args[:0]
			f.negate(at, relation)
		}
	}
	last := Literal{Args: []int{0}}
	if len(body) > 0 {
		last = body[len(body)-1]
	}
	columns := 2 * (f.maxBody - len(body) - 1) // kept for the literals after the next
	for _, l := range body {
		columns += len(l.Args)
	}
	reads, lastAnchor := f.scene.reads, at.debts.lastAnchor
	if at.isLast && f.mustRead != nil && !(Program{f.rule}).readsAny(f.mustRead) {
		reads = slices.DeleteFunc(slices.Clone(reads), func(r int) bool { return !slices.Contains(f.mustRead, r) })
	}
	if len(f.scene.negates) > 0 && !at.isLast && at.debts.safe() {
		lastAnchor = variables // negated literals can pay, and connect, whatever the anchor
	}
	for anchor := last.anchor(); anchor <= lastAnchor && !last.Negated; anchor++ {
		for _, relation := range reads {
			sorts := f.Relations[relation].Sorts
			switch f.spend(20); {
			case anchor == last.anchor() && relation < last.Relation:
			case f.maxColumns > 0 && columns+len(sorts) > f.maxColumns:
			case f.NoRecursion && relation == f.head:
			case at.isLast && (!at.debts.payableBy(sorts, f.sorts) || at.debts.open == len(sorts) && !at.debts.pays(anchor)):
			case anchor < variables:
				for c, sort := range sorts {
					if sort == f.sorts[anchor] {
						f.join(at, relation, anchor, c)
					}
				}
			case len(f.scene.negates) > 0 && !at.isLast:
				f.join(at, relation, anchor, none)
			}
		}
	}
}

// halted also ends the search at its deadline.
func (f *refiner) halted() bool {
	f.stopped = f.stopped || f.deadline > 0 && f.spent > f.deadline
	return f.stopped
}

// room makes sure that a slice has capacity for more entries of some bytes each.
func room[T any](f *refiner, s *[]T, more, bytes int) bool {
	if len(*s)+more <= cap(*s) {
		return true
	}
	capacity := max(64, 2*(len(*s)+more))
	if !f.memory.take(int64(capacity-cap(*s)) * int64(bytes)) {
		f.overflow = true
		return false
	}
	f.spend(capacity * bytes / 2)
	*s = append(make([]T, 0, capacity), *s...)
	return true
}
