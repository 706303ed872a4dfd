package rules

import "slices"

// A choice is a positive literal whose arguments are being chosen.
type choice struct {
	*level
	relation int
	facts    *table
	anchor   int
	column   int // the first that holds the anchor; none if it is a new variable
}

// join tries the literals of a relation whose least variable is anchor, first
// at a column.
func (f *refiner) join(at *level, relation, anchor, column int) {
	if f.halted() {
		return
	}
	facts, start := f.source[relation], len(f.pairs)
	defer func() { f.pairs = f.pairs[:start] }()
	// Only then are targets rows of this table.
	ownHead := relation == f.head && facts == f.scene.full[relation] && f.intercept == nil
	for match := 0; match < len(at.rows); match += at.width {
		candidates := list{facts.size, facts.size}
		if column != none {
			candidates = facts.columns[column].with(at.rows[match+1+anchor])
		}
		if at.isLast && len(facts.columns) == 2 && column != none && int(candidates.length) > f.manyFacts*at.width {
			if !f.joinFew(at, match, relation, anchor, column, ownHead) {
				return
			}
			continue
		}
		if f.spend(6 + 5*int(candidates.length)); !room(f, &f.pairs, int(candidates.length), 8) {
			return
		}
		for fact := candidates.newest - 1; fact >= 0; {
			if !ownHead || fact != at.rows[match] {
				f.pairs = append(f.pairs, pair{int32(match), fact})
			}
			if column == none {
				fact--
			} else {
				fact = facts.columns[column].chain[fact] - 1
			}
		}
	}
	at.args, at.binders = at.args[:0], at.binders[:0]
	if f.spend(40); f.enough(at, f.pairs[start:]) {
		f.choose(&choice{at, relation, facts, anchor, column}, f.pairs[start:])
	}
}

// joinFew pairs a match with only some of the many facts of a binary relation
// that have the anchor's element: those whose other element is in the match, and
// one more. The last literal tells only which variables an element equals, so
// that one stands for the rest. It reports false on overflow.
func (f *refiner) joinFew(at *level, match, relation, anchor, column int, ownHead bool) bool {
	if f.spend(25 * at.width); !room(f, &f.pairs, at.width, 8) {
		return false
	}
	facts, target, values := f.source[relation], at.rows[match], at.rows[match+1:match+at.width]
	take := func(fact int32) bool {
		usable := fact >= 0 && (!ownHead || fact != target)
		if usable {
			f.pairs = append(f.pairs, pair{int32(match), fact})
		}
		return usable
	}
	var row [2]int32
	for v, sort := range f.sorts {
		if sort == f.Relations[relation].Sorts[1-column] {
			row[column], row[1-column] = values[anchor], values[v]
			take(facts.find(row[:]))
		}
	}
	index := &facts.columns[column]
	for fact := index.with(values[anchor]).newest - 1; fact >= 0; fact = index.chain[fact] - 1 {
		if !slices.Contains(values, facts.row(fact)[1-column]) && take(fact) {
			break
		}
	}
	return true
}

// enough reports whether the pairs match the targets that a rule must.
func (f *refiner) enough(at *level, pairs []pair) bool {
	if len(pairs) < at.least || f.needFirst && at.rows[pairs[0].match] != f.firstTarget {
		return false
	}
	count, previous := 0, int32(none)
	for _, p := range pairs {
		if target := at.rows[p.match]; target != previous {
			if count, previous = count+1, target; count == at.least {
				return true
			}
		}
	}
	return false
}

// choose gives the next column each variable in turn.
func (f *refiner) choose(l *choice, pairs []pair) {
	sorts, c := f.Relations[l.relation].Sorts, len(l.args)
	if f.halted() {
		return
	}
	// The last literal has only its remaining columns to pay the debts with.
	spare := len(sorts)
	if l.isLast {
		if spare -= c + l.debts.open; c <= l.column && !l.debts.pays(l.anchor) {
			spare--
		}
	}
	if spare < 0 {
		return
	}
	mustPay := l.isLast && spare == 0
	switch c {
	case len(sorts):
		f.add(l.level, Literal{Relation: l.relation, Args: l.args}, pairs)
		return
	case l.column:
		f.descend(l, l.anchor, pairs)
		return
	}
	start := len(f.pairs)
	for v, sort := range f.sorts {
		if sort != sorts[c] || mustPay && !l.debts.pays(v) {
			continue
		}
		// The stack may move here. The lists in use stay valid where they were.
		if f.spend(15 + 3*len(pairs)); !room(f, &f.pairs, len(pairs), 8) {
			return
		}
		f.pairs = l.appendAgreeing(f.pairs, pairs, c, v)
		same := f.pairs[start:]
		if (v > l.anchor || v == l.anchor && c > l.column) && f.enough(l.level, same) {
			f.descend(l, v, same)
		}
		if f.pairs = f.pairs[:start]; len(same) == len(pairs) {
			return // any other variable here would equal v in every match
		}
	}
	if v := len(f.sorts); !mustPay && f.allowsVariables(v+1) {
		f.sorts, l.binders = append(f.sorts, sorts[c]), append(l.binders, c)
		f.descend(l, v, pairs)
		f.sorts, l.binders = f.sorts[:v], l.binders[:len(l.binders)-1]
	}
}

// appendAgreeing appends the pairs whose fact has the value of v in a column.
func (l *choice) appendAgreeing(to, pairs []pair, column, v int) []pair {
	cells, arity := l.facts.cells, len(l.facts.columns)
	if old := l.width - 1; v >= old {
		other := l.binders[v-old]
		for _, p := range pairs {
			if cells[int(p.fact)*arity+column] == cells[int(p.fact)*arity+other] {
				to = append(to, p)
			}
		}
		return to
	}
	for _, p := range pairs {
		if cells[int(p.fact)*arity+column] == l.rows[int(p.match)+1+v] {
			to = append(to, p)
		}
	}
	return to
}

func (f *refiner) descend(l *choice, v int, pairs []pair) {
	l.args = append(l.args, v)
	l.debts.mention(v, 1)
	f.spend(25)
	f.choose(l, pairs)
	l.debts.mention(v, -1)
	l.args = l.args[:len(l.args)-1]
}

// negate tries the negated literals of a relation that start with at.args.
func (f *refiner) negate(at *level, relation int) {
	sorts := f.Relations[relation].Sorts
	if f.halted() {
		return
	}
	if c := len(at.args); c < len(sorts) {
		for v, sort := range f.sorts {
			if sort == sorts[c] {
				at.args = append(at.args[:c], v)
				f.negate(at, relation)
			}
		}
		return
	}
	start, matches := len(f.pairs), len(at.rows)/at.width
	if f.spend(30 + 25*matches); !room(f, &f.pairs, matches, 8) {
		return
	}
	for match := 0; match < len(at.rows); match += at.width {
		f.values = append(f.values[:0], at.rows[match+1:match+at.width]...)
		if f.source[relation].find(f.tuple(at.args)) < 0 {
			f.pairs = append(f.pairs, pair{match: int32(match)})
		}
	}
	if at.binders = at.binders[:0]; f.enough(at, f.pairs[start:]) {
		f.add(at, Literal{relation, true, at.args}, f.pairs[start:])
	}
	f.pairs = f.pairs[:start]
}

// add appends a literal to the body, which then has the pairs as its matches.
func (f *refiner) add(at *level, l Literal, pairs []pair) {
	if f.intercept != nil {
		f.intercept(at, l, pairs)
		return
	}
	if f.spend(40); !l.follows(f.rule.Body) {
		return
	}
	before := f.rule
	f.rule.Body, f.rule.Variables = append(f.rule.Body, l), len(f.sorts)
	if sound := at.debts.safe() && f.judge(at, l); sound || !at.isLast {
		next := f.level(len(f.rule.Body))
		next.rows, next.width = next.rows[:0], 1+len(f.sorts)
		if room(f, &next.rows, len(pairs)*next.width, 4) {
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

// judge reports whether the current rule, which ends in l, is sound.
func (f *refiner) judge(at *level, l Literal) bool {
	const remembered = 12
	for i, harm := range at.harms {
		if f.holds(at, l, harm) {
			at.harms[i/2], at.harms[i] = harm, at.harms[i/2]
			return false
		}
	}
	if f.isKnown != nil && f.isKnown(f.rule) || f.sound(f.rule, f.scene.full) {
		return true
	}
	if f.slack > 0 {
		return false // one harm proves nothing
	}
	n := min(len(at.harms), remembered-1)
	at.harms = slices.Grow(at.harms[:n], 1)[:n+1]
	at.harms[n] = append(at.harms[n][:0], f.values[:at.width-1]...)
	return false
}

// holds reports whether a match of the prefix is seen to extend to l.
func (f *refiner) holds(at *level, l Literal, match []int32) bool {
	facts := f.scene.full[l.Relation]
	if f.spend(25); len(at.binders) == 0 {
		f.values = append(f.values[:0], match...)
		return (facts.find(f.tuple(l.Args)) >= 0) != l.Negated
	}
	c := slices.IndexFunc(l.Args, func(v int) bool { return v < len(match) })
	if c < 0 {
		return false
	}
	index := &facts.columns[c]
next:
	for i := index.with(match[l.Args[c]]).newest - 1; i >= 0; i = index.chain[i] - 1 {
		f.spend(8)
		row := facts.row(i)
		for c, v := range l.Args {
			if v < len(match) && row[c] != match[v] || v >= len(match) && row[c] != row[at.binders[v-len(match)]] {
				continue next
			}
		}
		return true
	}
	return false
}
