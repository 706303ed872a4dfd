package rules

import "slices"

// grow builds a rule for each wanted tuple from the facts around it, or refutes
// the task. Then it does so again in other ways, while that pays. Where errors are
// priced, such rules cost more than they save, and it only looks for conflicts.
func (w *worker) grow() {
	conflicts := w.newConflictSet()
	if w.Objective.Priced() {
		conflicts.addAll()
		return
	}
	certain := w.inputs
	if w.Objective.Strict() {
		certain = w.assume(w.Outputs())
	}
	_, unwanted := w.evaluate(w.Fixed, certain, w.allowance(0))
	if unwanted != nil {
		w.refute(Conflict{Forced, []Label{*unwanted}})
		return
	}
	s := w.newSubproblem(nil, w.Outputs())
	if s == nil {
		return
	}
	p := w.newPool(s)
	if p.growCover(false, conflicts.add) {
		return
	}
	const patience = 12 // rounds without gain; each costs as much as the first solution
	for idle := 0; idle < patience; idle++ {
		p.adopt()
		best := p.bestCost
		p.growCover(true, func(int, []int32) bool { return false })
		if p.bestCost < best {
			idle = 0
		}
	}
}

// growCover adds a rule for each tuple that the earlier ones do not derive. It
// passes those for which there is none to stuck, and stops if that returns true.
func (p *pool) growCover(shuffle bool, stuck func(head int, tuple []int32) bool) (stopped bool) {
	s, start := p.problem, p.spent
	// The heads are left out, so each rule fires on its own.
	in := view{s.base, s.without(s.heads).reads, s.negates, &p.Language}
	var chosen []*entry
	p.cost(nil)
	for _, head := range s.heads {
		rows := p.wanted[head].rows()
		if shuffle {
			p.random.Shuffle(len(rows), func(i, j int) { rows[i], rows[j] = rows[j], rows[i] })
		}
		for _, row := range rows {
			p.spend(10)
			if p.isCovered(head, row) {
				continue
			}
			tuple := p.wanted[head].row(row)
			d := p.explain(head, tuple, in, s.full, shuffle)
			if !d.sound {
				if stuck(head, tuple) {
					return true
				}
				continue
			}
			r := p.generalize(p.shorten(d.rule, s.full, shuffle), s.full)
			e := p.add(r)
			if e != nil {
				chosen = append(chosen, e)
				p.fire(e)
			}
		}
	}
	p.consider(chosen)
	p.improve((p.spent - start) / 4)
	return false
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
			bound := w.bound(shorter)
			shorter.Body = slices.DeleteFunc(shorter.Body, func(l Literal) bool { return !l.within(bound) })
			w.spend(100 + 40*len(r.Body))
			if r.Head.within(bound) && w.keepsSingles(shorter) && w.sound(shorter, judge) {
				r = shorter
			}
		}
	}
	return r.clone()
}

// keepsSingles reports whether a rule mentions each single sort.
func (t *Task) keepsSingles(r Rule) bool {
	return !slices.ContainsFunc(t.Single, func(sort int) bool {
		return !slices.ContainsFunc(r.literals(), func(l Literal) bool { return slices.Contains(t.Relations[l.Relation].Sorts, sort) })
	})
}

// generalize splits variables in two for as long as the rule stays sound. Two
// places of a context often hold the same element by chance.
func (w *worker) generalize(r Rule, judge model) Rule {
	const tries = 24 // per variable: every split of one that occurs up to five times
	for v := 0; v < r.Variables && w.allowsVariables(r.Variables+1); v++ {
		if len(w.Single) > 0 && slices.Contains(w.Single, w.VariableSorts(r)[v]) {
			continue
		}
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
			w.spend(200)
			if w.safe(wider) && w.sound(wider, judge) {
				r, v = wider, v-1
				break
			}
			move(v)
		}
	}
	return r
}
