package rules

import "slices"

// grow builds a rule for each wanted tuple from the facts around it, or refutes
// the task. Then it does so again in other ways, while that pays.
func (w *worker) grow() {
	w.slack = 0 // many rules would add up their faults
	certain := w.inputs
	if w.Tolerance == 0 {
		certain = w.assume(w.outputs())
	}
	if _, harm, _ := w.evaluate(w.Fixed, certain); harm != nil {
		w.refute(Forced, *harm)
		return
	}
	s := w.newScene(nil, w.outputs())
	if s == nil {
		return
	}
	p := w.newPool(s)
	var conflicts []Conflict
	refuted := p.growCover(false, func(head int, tuple []int32) bool {
		if c, found := w.conflictOf(head, tuple); found && !slices.ContainsFunc(conflicts, c.overlaps) {
			conflicts = append(conflicts, c)
		}
		return len(conflicts) > w.Tolerance
	})
	if refuted {
		// Every program gets a label of each conflict wrong.
		all := conflicts[0]
		for _, c := range conflicts[1:] {
			all = Conflict{TooMany, append(all.Labels, c.Labels...)}
		}
		w.refute(all.Cause, all.Labels...)
		return
	}
	const patience = 12
	for idle := 0; idle < patience; idle++ {
		p.adopt()
		best := p.bestCost
		if p.growCover(true, func(int, []int32) bool { return false }); p.bestCost < best {
			idle = 0
		}
	}
}

// growCover adds a rule for each tuple that the earlier ones do not derive. It
// passes those for which there is none to stuck, and stops if that returns true.
func (p *pool) growCover(shuffle bool, stuck func(head int, tuple []int32) bool) (stopped bool) {
	s, start := p.scene, p.spent
	// The heads are left out, so each rule fires on its own.
	in := view{s.base, s.without(s.heads).reads, s.negates}
	var chosen []*entry
	p.cost(nil)
	for _, head := range s.heads {
		rows := p.wanted[head].rows()
		if shuffle {
			p.random.Shuffle(len(rows), func(i, j int) { rows[i], rows[j] = rows[j], rows[i] })
		}
		for _, row := range rows {
			if p.spend(10); p.derived[p.offsets[head]+row] {
				continue
			}
			tuple := p.wanted[head].row(row)
			v := p.explain(head, tuple, in, s.full, shuffle)
			if !v.sound {
				if stuck(head, tuple) {
					return true
				}
				continue
			}
			if r := p.generalize(p.shorten(v.rule, s.full, shuffle), s.full); p.withinBounds(r) {
				chosen = append(chosen, p.add(r))
				p.fire(chosen[len(chosen)-1])
			}
		}
	}
	p.consider(chosen)
	p.improve((p.spent - start) / 4)
	return false
}

// overlaps reports whether two conflicts have the same unwanted tuple.
func (c Conflict) overlaps(d Conflict) bool {
	return c.Cause == Alike && d.Cause == Alike &&
		c.Labels[1].Relation == d.Labels[1].Relation && slices.Equal(c.Labels[1].Tuple, d.Labels[1].Tuple)
}

// conflictOf looks for a proof that no program derives a wanted tuple and
// nothing unwanted.
//
// Take a map from the elements to themselves that preserves the facts of the
// inputs that rules can read, and the non-facts of those that they can negate.
// It maps each derivation to a derivation, so every least model is closed under
// it. Without negation it may be the identity away from the tuple's component.
// And rules are safe, so they derive nothing about an element that is in no fact.
func (w *worker) conflictOf(head int, tuple []int32) (c Conflict, found bool) {
	in := view{model: w.inputs}
	in.reads = w.where(func(r int, relation Relation) bool {
		return relation.Role == Input && (relation.Readable || w.Fixed.reads(r))
	})
	in.negates = w.where(func(r int, relation Relation) bool {
		negated := func(l Literal) bool { return l.Negated && l.Relation == r }
		return relation.Role == Input && relation.Readable && w.Negation ||
			slices.ContainsFunc(w.Fixed, func(rule Rule) bool { return slices.ContainsFunc(rule.Body, negated) })
	})
	switch v := w.explain(head, tuple, in, w.inputs, false); {
	case v.sound:
		return Conflict{}, false
	case v.twin == nil:
		return Conflict{Unmentioned, []Label{w.label(head, tuple, true)}}, true
	default:
		return Conflict{Alike, []Label{w.label(head, tuple, true), w.label(head, v.twin, false)}}, true
	}
}

// shorten drops literals from a sound rule, many at a time and from the end,
// until none can go.
func (w *worker) shorten(r Rule, judge model, shuffle bool) Rule {
	if shuffle {
		// Partly, since the nearest facts make the shortest rules.
		for i := 1; i < len(r.Body); i++ {
			j := i - w.random.IntN(min(i+1, 4))
			r.Body[i], r.Body[j] = r.Body[j], r.Body[i]
		}
	}
	for chunk := (len(r.Body) + 1) / 2; chunk > 0; chunk /= 2 {
		for end := len(r.Body); end > 0; end = min(end-chunk, len(r.Body)) {
			shorter := r
			shorter.Body = slices.Concat(r.Body[:max(0, end-chunk)], r.Body[end:])
			bound := shorter.bound()
			shorter.Body = slices.DeleteFunc(shorter.Body, func(l Literal) bool { return !l.within(bound) })
			if w.spend(100 + 40*len(r.Body)); r.Head.within(bound) && w.sound(shorter, judge) {
				r = shorter
			}
		}
	}
	return r.clone()
}

// generalize splits variables in two for as long as the rule stays sound. Two
// places of a context often hold the same element by chance.
func (w *worker) generalize(r Rule, judge model) Rule {
	const tries = 24 // per variable
	for v := 0; v < r.Variables && w.allowsVariables(r.Variables+1); v++ {
		var places []*int
		for _, l := range r.literals() {
			for c := range l.Args {
				if l.Args[c] == v {
					places = append(places, &l.Args[c])
				}
			}
		}
		splits := uint64(1)<<min(len(places)-1, 62) - 1
		first := w.random.Uint64N(splits + 1)
		for i := range min(splits, tries) {
			split := 1 + (first+i)%splits
			if splits > tries {
				split = 0 // one or two places at random
				for range 2 {
					split |= 1 << w.random.IntN(min(len(places), 62))
				}
			}
			move := func(to int) {
				for i, place := range places {
					if split>>i&1 != 0 {
						*place = to
					}
				}
			}
			move(r.Variables)
			wider := Rule{r.Head, r.Body, r.Variables + 1}
			if w.spend(200); wider.safe() && w.sound(wider, judge) {
				r, v = wider, v-1
				break
			}
			move(v)
		}
	}
	return r
}
