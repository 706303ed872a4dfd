package rules

import (
	"math"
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
//   - No literal can be dropped because another implies it; see [obligations].
//   - No match that is used has the derived tuple in its body.
//   - Any two variables differ in some match that is used, or merging them would
//     keep the derivations and derive no more. So they differ in some match of
//     every prefix, and a rule that serves one tuple matches it one to one.
//   - With constants, each variable likewise takes two values in some matches, or
//     a constant would do in its place.
//   - The body is connected to the head, if only by negated literals: a part
//     that is not holds in the final model, which stays a model without it.
//
// None of these changes adds a rule or a variable, so they keep to the bounds.
type refiner struct {
	extender // its source is where the body is matched; it is judged in problem.full
	problem  *subproblem
	head     int
	maxBody  int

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

	rule        Rule
	firstTarget int32 // none unless needFirst
	levels      []*level
}

func (w *worker) newRefiner(s *subproblem, source model, head int) *refiner {
	f := &refiner{extender: extender{worker: w, source: source, memory: w.account()}, problem: s, head: head}
	f.emit = f.add
	if source[head] == s.full[head] {
		f.own = source[head]
	}
	return f
}

// run lists the rules that match some of the targets, which are rising rows of
// the head's wanted tuples. It reports whether it was stopped.
func (f *refiner) run(targets []int32) bool {
	if len(targets) == 0 || f.maxBody < 0 {
		return false
	}
	defer f.memory.Close()
	f.firstTarget = none
	if f.needFirst {
		f.firstTarget = targets[0]
	}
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
		f.levels = append(f.levels, &level{end: math.MaxInt32})
	}
	return f.levels[depth]
}

// chooseHead gives the next column of the head an earlier variable, a constant or
// a new variable.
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
		f.enter(root, f.safe(f.rule) && f.sound(f.rule, f.problem.full))
		return
	}
	f.rule.Head.Args = append(f.rule.Head.Args, 0)
	defer func() { f.rule.Head.Args = args }()
	for v, sort := range f.sorts {
		if sort == sorts[c] {
			other := slices.Index(args, v)
			same := slices.DeleteFunc(slices.Clone(targets), func(t int32) bool { return wanted.row(t)[c] != wanted.row(t)[other] })
			f.rule.Head.Args[c] = v
			f.chooseHead(same)
			if len(same) == len(targets) {
				return
			}
		}
	}
	if f.allowsConstants(sorts[c]) {
		groups := f.groupBy(wanted, c, targets)
		for _, same := range groups {
			f.rule.Head.Args[c] = constant(wanted.row(same[0])[c])
			f.chooseHead(same)
		}
		if len(groups) == 1 {
			return
		}
	}
	if f.allowsAnother(f.sorts, sorts[c]) {
		f.rule.Head.Args[c], f.sorts = len(f.sorts), append(f.sorts, sorts[c])
		f.chooseHead(targets)
		f.sorts = f.sorts[:len(f.sorts)-1]
	}
}

// groupBy splits rising rows of a table by their element in a column.
func (w *worker) groupBy(t *table, column int, rows []int32) [][]int32 {
	w.spend(80 * len(rows))
	var groups [][]int32
	numbers := map[int32]int{}
	for _, row := range rows {
		element := t.row(row)[column]
		if _, known := numbers[element]; !known {
			numbers[element], groups = len(groups), append(groups, nil)
		}
		groups[numbers[element]] = append(groups[numbers[element]], row)
	}
	return groups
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
	case !at.variablesDiffer(), f.Constants && !f.variablesVary(at):
	case f.keep != nil && !f.keep(f.rule, size, at.matched):
	case sound:
		f.stopped = f.visit(f.rule, at.matched)
	default:
		f.job.Count(1)
		at.counterexamples, at.isLast = at.counterexamples[:0], len(f.rule.Body)+1 == f.maxBody
		at.least, at.first = f.fewest(size), f.firstTarget
		at.obligations.compute(f.rule, f.FreeHeads)
		if !f.plain || !at.obligations.redundant() {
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

func (f *refiner) variablesVary(at *level) bool {
	for v, sort := range f.sorts {
		i := at.width
		for i < len(at.rows) && at.rows[i+1+v] == at.rows[1+v] {
			i += at.width
		}
		if i == len(at.rows) && f.allowsConstants(sort) {
			return false
		}
	}
	return true
}

func (at *level) variablesDiffer() bool {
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
	if at.obligations.safe() {
		for _, relation := range f.problem.negates {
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
	reads, lastAnchor := f.problem.reads, at.obligations.lastAnchor
	if at.isLast && f.mustRead != nil && !f.rule.readsAny(f.mustRead) {
		reads = slices.DeleteFunc(slices.Clone(reads), func(r int) bool { return !slices.Contains(f.mustRead, r) })
	}
	if len(f.problem.negates) > 0 && !at.isLast && at.obligations.safe() {
		lastAnchor = variables // negated literals can meet them, and connect, whatever the anchor
	}
	for anchor := last.anchor(); anchor <= lastAnchor && !last.Negated; anchor++ {
		for _, relation := range reads {
			sorts := f.Relations[relation].Sorts
			f.spend(20)
			switch {
			case anchor == last.anchor() && relation < last.Relation:
			case f.maxColumns > 0 && columns+len(sorts) > f.maxColumns:
			case f.NoRecursion && relation == f.head:
			case at.isLast && (!at.obligations.meetableBy(sorts, f.sorts) || at.obligations.open == len(sorts) && !at.obligations.meets(anchor)):
			case anchor < variables:
				for c, sort := range sorts {
					if sort == f.sorts[anchor] {
						f.join(at, relation, anchor, c)
					}
				}
			case len(f.problem.negates) > 0 && !at.isLast:
				f.join(at, relation, anchor, none)
			}
		}
	}
}

// add appends a literal to the body, which then has the pairs as its matches.
func (f *refiner) add(at *level, l Literal, pairs []pair) {
	f.spend(40)
	if !l.follows(f.rule.Body) {
		return
	}
	before := f.rule
	f.rule.Body, f.rule.Variables = append(f.rule.Body, l), len(f.sorts)
	sound := at.obligations.safe() && f.judge(at, l)
	if sound || !at.isLast {
		next := f.level(len(f.rule.Body))
		next.rows, next.width = next.rows[:0], 1+len(f.sorts)
		if room(&f.extender, &next.rows, len(pairs)*next.width, 4) {
			for _, p := range pairs {
				next.rows = append(next.rows, at.rows[p.match:][:at.width]...)
				for _, c := range at.binders {
					next.rows = append(next.rows, f.source[l.Relation].row(p.fact)[c])
				}
			}
			f.enter(next, sound)
		}
	}
	f.rule.Body, f.rule.Variables = f.rule.Body[:len(before.Body)], before.Variables
}
