package rules

import "slices"

// negate tries the negated literals of a relation, which may be a comparison.
func (e *extender) negate(at *level, relation int) {
	at.args, at.binders = at.args[:0], at.binders[:0]
	sorts := e.Relations[relation].Sorts
	if !slices.ContainsFunc(sorts, func(sort int) bool { return slices.Contains(e.sorts, sort) }) {
		return
	}
	candidates := make([][]int, len(sorts))
	for c, sort := range sorts {
		for v := range e.sorts {
			if e.sorts[v] == sort {
				candidates[c] = append(candidates[c], v)
			}
		}
		if e.allowsConstants(sort) {
			for _, element := range e.testConstants(at, relation, c) {
				candidates[c] = append(candidates[c], constant(element))
			}
		}
	}
	e.spend(200)
	e.chooseNegated(at, relation, candidates)
}

func (e *extender) chooseNegated(at *level, relation int, candidates [][]int) {
	c := len(at.args)
	e.spend(10)
	if c == len(candidates) {
		if l := (Literal{relation, true, at.args}); e.isCanonical(l) {
			e.filter(at, l)
		}
		return
	}
	for i := 0; i < len(candidates[c]) && !e.halted(); i++ {
		at.args = append(at.args[:c], candidates[c][i])
		e.chooseNegated(at, relation, candidates)
	}
}

// testConstants lists the elements worth trying in a column of a negated literal.
//
// A threshold may as well be tight, so that it is a value in some match: that
// keeps the matches and derives no more. And a negated input says nothing about
// an element that is not in its column.
func (e *extender) testConstants(at *level, relation, column int) []int32 {
	var elements []int32
	sort, facts := e.Relations[relation].Sorts[column], e.source[relation]
	switch compares := e.Relations[relation].Compares; {
	case compares == AtMost: // see isCanonical
	case compares == Less || compares == Equal && e.mostConstants > 0:
		for row := range slices.Chunk(at.rows, at.width) {
			for v, element := range row[1:] {
				if e.sorts[v] == sort && (row[0] < at.end) == (compares == Less) {
					elements = append(elements, element)
				}
			}
		}
		e.spend(30*len(elements) + 2*len(at.rows))
		slices.Sort(elements)
		elements = slices.Compact(elements)
	default:
		e.spend(2 * e.Sorts[sort])
		for element := e.first[sort]; element < e.first[sort+1]; element++ {
			if compares == Equal || facts.columns[column].with(element).length > 0 {
				elements = append(elements, element)
			}
		}
	}
	if e.mostConstants > 0 && len(elements) > e.mostConstants {
		e.random.Shuffle(len(elements), func(i, j int) { elements[i], elements[j] = elements[j], elements[i] })
		return elements[:e.mostConstants]
	}
	return elements
}

// isCanonical reports whether a literal has a variable, and is the chosen one
// among the ways to write a comparison. Against a constant that is never AtMost:
// x > c is x >= d for the next element d, or holds of nothing.
func (t *Task) isCanonical(l Literal) bool {
	switch t.Relations[l.Relation].Compares {
	case Equal:
		return l.Args[0] > l.Args[1] && !IsConstant(l.Args[0])
	case Less:
		return l.Args[0] != l.Args[1] && l.anchor() != none
	case AtMost:
		return l.Args[0] != l.Args[1] && !slices.ContainsFunc(l.Args, IsConstant)
	}
	return l.anchor() != none
}

// filter emits a negated literal with the matches in which it holds.
func (e *extender) filter(at *level, l Literal) {
	start, matches := len(e.pairs), len(at.rows)/at.width
	e.spend(30 + 25*matches)
	if !room(e, &e.pairs, matches, 8) {
		return
	}
	for match := 0; match < len(at.rows); match += at.width {
		if !e.source[l.Relation].has(e.tupleIn(at.rows[match+1:], l.Args)) {
			e.pairs = append(e.pairs, pair{match: int32(match)})
		}
	}
	if at.enough(e.pairs[start:]) {
		e.emit(at, l, e.pairs[start:])
	}
	e.pairs = e.pairs[:start]
}
