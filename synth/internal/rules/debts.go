package rules

import "slices"

// Debts are disjoint sets of variables. A prefix becomes a useful rule only if
// later literals mention a variable of each set. There are two kinds:
//
//   - A head variable that no positive literal has.
//   - The variables that only one literal has, if renaming them turns it into
//     another literal of the body. Left so, it could be dropped.
type debts struct {
	of      []int // by variable, its debt or none
	paid    []int // by debt, how often the next literal mentions it
	open    int   // how many it does not mention
	unbound int   // how many are of the first kind; those come first
	// lastAnchor is the greatest anchor after which all can still be paid, since
	// anchors rise. Without debts it is the number of variables.
	lastAnchor int
	uses       []int // by variable
}

func (d *debts) compute(r Rule) {
	d.of, d.uses = resized(d.of, r.Variables, none), resized(d.uses, r.Variables, 0)
	d.open, d.lastAnchor = 0, r.Variables
	for _, l := range r.Body {
		for _, v := range l.Args {
			d.uses[v]++
		}
	}
	for _, v := range r.Head.Args {
		if d.uses[v]++; d.uses[v] == 1 {
			d.of[v], d.open, d.lastAnchor = d.open, d.open+1, min(d.lastAnchor, v)
		}
	}
	d.unbound = d.open
	isPrivate := func(v int) bool { return d.uses[v] == 1 }
	for i, l := range r.Body {
		for j, other := range r.Body {
			if i == j || l.Relation != other.Relation || other.Negated ||
				!slices.EqualFunc(l.Args, other.Args, func(v, u int) bool { return v == u || isPrivate(v) }) {
				continue
			}
			last := 0
			for _, v := range l.Args {
				if isPrivate(v) {
					d.of[v], last = d.open, max(last, v)
				}
			}
			d.open, d.lastAnchor = d.open+1, min(d.lastAnchor, last)
			break
		}
	}
	d.paid = resized(d.paid, d.open, 0)
}

// pays reports whether a variable would settle an open debt.
func (d *debts) pays(v int) bool { return v < len(d.of) && d.of[v] != none && d.paid[d.of[v]] == 0 }

// mention counts an occurrence in the next literal, or takes one back if by is -1.
func (d *debts) mention(v, by int) {
	if v < len(d.of) && d.of[v] != none {
		paid := &d.paid[d.of[v]]
		d.open += min(*paid, 1) - min(*paid+by, 1)
		*paid += by
	}
}

// safe reports whether the prefix and the next literal bind every head variable.
func (d *debts) safe() bool { return !slices.Contains(d.paid[:d.unbound], 0) }

// payableBy reports whether one literal with columns of some sorts might pay all.
func (d *debts) payableBy(columns, sorts []int) bool {
	if d.open > len(columns) {
		return false
	}
	for debt := range d.open {
		payable := false
		for v, of := range d.of {
			payable = payable || of == debt && slices.Contains(columns, sorts[v])
		}
		if !payable {
			return false
		}
	}
	return true
}
