package rules

import "slices"

// Obligations are disjoint sets of variables. A prefix becomes a useful rule only
// if later literals meet each of them, by mentioning one of its variables. There
// are two kinds:
//
//   - A head variable that no positive literal has, unless heads may be free.
//   - The variables that only one literal has, if replacing them turns it into
//     another literal of the body. Left so, it could be dropped.
type obligations struct {
	of      []int // by variable, its obligation or none
	met     []int // by obligation, how often the next literal mentions it
	open    int   // how many it does not mention
	unbound int   // how many are of the first kind; those come first
	// lastAnchor is the greatest anchor after which all can still be met, since
	// anchors rise. Without obligations it is the number of variables.
	lastAnchor int
	uses       []int // by variable
}

func (o *obligations) compute(r Rule, freeHeads bool) {
	o.of, o.uses = resized(o.of, r.Variables, none), resized(o.uses, r.Variables, 0)
	o.open, o.lastAnchor = 0, r.Variables
	for _, l := range r.Body {
		for _, v := range l.Args {
			if !IsConstant(v) {
				o.uses[v]++
			}
		}
	}
	for _, v := range r.Head.Args {
		if IsConstant(v) {
			continue
		}
		o.uses[v]++
		if o.uses[v] == 1 && !freeHeads {
			o.of[v], o.open, o.lastAnchor = o.open, o.open+1, min(o.lastAnchor, v)
		}
	}
	o.unbound = o.open
	isPrivate := func(v int) bool { return !IsConstant(v) && o.uses[v] == 1 }
	matches := func(v, u int) bool { return v == u || isPrivate(v) }
	for i, l := range r.Body {
		for j, other := range r.Body {
			if i == j || l.Relation != other.Relation || other.Negated || !slices.EqualFunc(l.Args, other.Args, matches) {
				continue
			}
			last := 0
			for _, v := range l.Args {
				if isPrivate(v) {
					o.of[v], last = o.open, max(last, v)
				}
			}
			o.open, o.lastAnchor = o.open+1, min(o.lastAnchor, last)
			break
		}
	}
	o.met = resized(o.met, o.open, 0)
}

// redundant reports whether the prefix has a literal that another implies.
func (o *obligations) redundant() bool { return len(o.met) > o.unbound }

// staysRedundant reports whether it still has one with the next literal.
func (o *obligations) staysRedundant() bool { return slices.Contains(o.met[o.unbound:], 0) }

// meets reports whether a variable would meet an open obligation.
func (o *obligations) meets(v int) bool {
	return v < len(o.of) && o.of[v] != none && o.met[o.of[v]] == 0
}

// mention counts an occurrence in the next literal, or takes one back if by is -1.
func (o *obligations) mention(v, by int) {
	if !IsConstant(v) && v < len(o.of) && o.of[v] != none {
		met := &o.met[o.of[v]]
		o.open += min(*met, 1) - min(*met+by, 1)
		*met += by
	}
}

// safe reports whether the prefix and the next literal bind every head variable.
func (o *obligations) safe() bool { return !slices.Contains(o.met[:o.unbound], 0) }

// meetableBy reports whether one literal with columns of some sorts might meet all.
func (o *obligations) meetableBy(columns, sorts []int) bool {
	if o.open > len(columns) {
		return false
	}
	for obligation := range o.open {
		meetable := false
		for v, of := range o.of {
			meetable = meetable || of == obligation && slices.Contains(columns, sorts[v])
		}
		if !meetable {
			return false
		}
	}
	return true
}
