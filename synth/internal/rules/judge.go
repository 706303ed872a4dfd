package rules

import "slices"

// judge reports whether the current rule, which ends in l, is sound.
func (f *refiner) judge(at *level, l Literal) bool {
	const remembered = 12 // checking more takes as long as the query that they spare
	known := at.counterexamples
	for i, match := range known {
		if f.holds(at, l, match) {
			known[i/2], known[i] = match, known[i/2]
			return false
		}
	}
	if f.isKnown != nil && f.isKnown(f.rule) || f.sound(f.rule, f.problem.full) {
		return true
	}
	n := min(len(known), remembered-1)
	known = slices.Grow(known[:n], 1)[:n+1]
	known[n] = append(known[n][:0], f.values[:at.width-1]...)
	at.counterexamples = known
	return false
}

// holds reports whether a match of the prefix is seen to extend to l.
func (f *refiner) holds(at *level, l Literal, match []int32) bool {
	facts := f.problem.full[l.Relation]
	f.spend(25)
	if len(at.binders) == 0 {
		return facts.has(f.tupleIn(match, l.Args)) != l.Negated
	}
	by := slices.IndexFunc(l.Args, func(arg int) bool { return arg < len(match) })
	if by < 0 {
		return false
	}
next:
	for i := facts.columns[by].with(valueIn(match, l.Args[by])).newest - 1; i >= 0; i = facts.before(by, i) {
		f.spend(8)
		row := facts.row(i)
		for c, v := range l.Args {
			if v < len(match) && row[c] != valueIn(match, v) || v >= len(match) && row[c] != row[at.binders[v-len(match)]] {
				continue next
			}
		}
		return true
	}
	return false
}
