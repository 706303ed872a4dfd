package mine

import "slices"

// A scan tries every small atom as the next conjunct of a pattern, and keeps the
// best children. It chooses the arguments from left to right. Each narrows the
// set of pairs, so a choice that leaves too few ends a whole branch.
type scan struct {
	*Miner
	search   *search
	parent   *pattern
	relation *relation
	signs    [2]bool      // of the relation, within the search
	matches  [][][]uint64 // by place and choice, once computed
	sets     [][]uint64   // by the number of arguments chosen
	scratch  []uint64
	args     []*term
	fresh    []*term
	// best has the children by their number of new variables, which would otherwise
	// lose to those that have none and so no more witnesses. The best come first.
	best [3][]*pattern
}

const (
	// mostChildren is how many of each kind a pattern keeps.
	mostChildren = 12
	// A negated atom must rule out one in so many unwanted witnesses. There are
	// thousands that rule out a few by chance.
	leastEffect = 24
)

// children returns the most promising patterns that have one more atom.
func (m *Miner) children(search *search, parent *pattern) []*pattern {
	s, w := &scan{Miner: m, search: search, parent: parent}, parent.witnesses
	m.findTerms(w)
	segments := search.segments(w)
	for _, r := range m.relations {
		m.meter.Spend(3 * len(segments))
		if parent.pending && !slices.ContainsFunc(r.sorts, s.hasPending) || !m.pairs.pairUp(w, segments, r) {
			continue
		}
		m.meter.Spend(200 + 20*len(segments) + 64*m.pairs.words*(2+len(r.sorts)))
		s.relation, s.signs, s.scratch = r, r.signs, m.pairs.newSet()
		if search.outer != nil {
			slices.Reverse(s.signs[:])
		}
		s.sets, s.matches = append(s.sets[:0], m.pairs.all), s.matches[:0]
		for place, sort := range r.sorts {
			s.sets = append(s.sets, m.pairs.newSet())
			s.matches = append(s.matches, make([][]uint64, len(m.terms[sort])+place))
		}
		s.choose(parent.size+min(1, parent.size)+1, largestTerm-1, 0)
	}
	return slices.Concat(s.best[:]...)
}

// usesPending reports whether a term has a variable that the parent brought in.
func (s *scan) usesPending(t *term) bool {
	same := func(v *term) bool { return v.decl.Equal(t.decl) }
	return slices.ContainsFunc(s.parent.fresh, same) || slices.ContainsFunc(t.args, s.usesPending)
}

func (s *scan) hasPending(sort int) bool {
	return slices.ContainsFunc(s.terms[sort], func(c column) bool { return s.usesPending(c.term) })
}

// choose completes the atom. Size counts the child's nodes so far, spare is what
// the arguments may have beyond one node each, and first is the first term to try.
func (s *scan) choose(size, spare, first int) {
	r, place := s.relation, len(s.args)
	if !s.promising(size + len(r.sorts) - place) {
		return
	}
	if place == len(r.sorts) {
		if !s.parent.pending || slices.ContainsFunc(s.args, s.usesPending) {
			s.addAtom(size)
		}
		return
	}
	terms := s.terms[r.sorts[place]]
	for i := first; i < len(terms) && terms[i].size-1 <= spare; i++ {
		if r.complement && place == len(r.sorts)-1 && len(s.fresh) == 0 {
			break // the relation itself gives this atom
		}
		if s.matches[place][i] == nil {
			s.matches[place][i] = s.pairs.matching(place, terms[i].values)
			s.meter.Spend(70 * s.pairs.words)
		}
		next := 0
		if r.decl == nil {
			next = i + 1 // equality is symmetric
		}
		s.descend(terms[i].term, s.matches[place][i], size+terms[i].size, spare-terms[i].size+1, next)
	}
	if r.decl != nil || r.complement {
		s.chooseFresh(size, spare)
	}
}

// chooseFresh puts a variable at the next place that the pattern does not have.
func (s *scan) chooseFresh(size, spare int) {
	r, place := s.relation, len(s.args)
	sort := r.sorts[place]
	terms := len(s.terms[sort])
	for _, v := range s.fresh {
		if other := slices.Index(s.args, v); r.sorts[other] == sort && r.decl != nil {
			if s.matches[place][terms+other] == nil {
				s.matches[place][terms+other] = s.pairs.agreeing(place, other)
				s.meter.Spend(100 * s.pairs.words)
			}
			s.descend(v, s.matches[place][terms+other], size+1, spare, 0)
		}
	}
	if s.parent.bound+len(s.fresh) >= s.search.width {
		return
	}
	v := s.unusedVariable(sort, s.parent.witnesses, s.fresh)
	if v == nil {
		return
	}
	first := 0
	if r.decl == nil {
		first = terms
	}
	s.fresh = append(s.fresh, v)
	s.descend(v, s.pairs.all, size+2, spare, first)
	s.fresh = s.fresh[:len(s.fresh)-1]
}

// unusedVariable returns one that is neither in scope nor fresh, or nil.
func (m *Miner) unusedVariable(sort int, w *witnesses, fresh []*term) *term {
	for _, v := range m.variableTerms[sort] {
		inScope := slices.ContainsFunc(w.variables, func(c column) bool { return c.decl.Equal(v.decl) })
		if !inScope && !slices.Contains(fresh, v) {
			return v
		}
	}
	return nil
}

func (s *scan) descend(arg *term, matches []uint64, size, spare, first int) {
	place := len(s.args)
	for i, word := range s.sets[place] {
		s.sets[place+1][i] = word & matches[i]
	}
	s.args = append(s.args, arg)
	s.choose(size, spare, first)
	s.args = s.args[:place]
}

// promising reports whether a subset of the pairs chosen so far may give a child.
func (s *scan) promising(size int) bool {
	s.meter.Spend(25 + 4*s.pairs.words)
	allowed, set := s.search.mostMissed(s.parent, size), s.sets[len(s.args)]
	if allowed < s.parent.missed {
		return false
	}
	if s.signs[1] && leastEffect*countCommon(set, s.pairs.within[0]) >= s.parent.support[0] {
		return true
	}
	_, held := s.pairs.holding(set)
	return s.signs[0] && s.search.wanted-held <= allowed
}

// addAtom tries the ways to add an atom whose arguments are chosen.
func (s *scan) addAtom(size int) {
	set, signs, quantified := s.sets[len(s.args)], s.signs, len(s.fresh) > 0
	if signs[0] && (!quantified || s.operators.Has(s.search.quantifier)) {
		s.add(join, set, size)
	}
	if signs[1] && (!quantified || s.operators.Has(s.search.dualQuantifier())) {
		s.pairs.unmatched(s.scratch, set)
		s.add(antijoin, s.scratch, size)
	}
}

// add keeps a child if it is among the best.
func (s *scan) add(how step, kept []uint64, size int) {
	s.meter.Spend(20 + 5*len(kept))
	wrong, held := s.pairs.holding(kept)
	score := score{counts: counts{missed: s.search.wanted - held, wrong: wrong}}
	if score.missed > s.search.mostMissed(s.parent, size) {
		return
	}
	s.meter.Spend(50 + 2*len(kept))
	score.support = [2]int{countCommon(kept, s.pairs.within[0]), countCommon(kept, s.pairs.within[1])}
	added := 0
	if how == join {
		added = len(s.fresh)
	}
	if added == 0 && score.support[0] == s.parent.support[0] || score.support[0]+score.support[1] > mostWitnesses {
		return
	}
	s.search.estimate(&score, size)
	best := &s.best[min(added, len(s.best)-1)]
	at := len(*best)
	for at > 0 && (*best)[at-1].estimate > score.estimate {
		at--
	}
	// Atoms with the same counts are mostly equivalent, and the smallest comes first.
	if at == mostChildren || slices.ContainsFunc((*best)[:at], func(p *pattern) bool { return p.counts == score.counts }) {
		return
	}
	*best = slices.DeleteFunc(*best, func(p *pattern) bool { return p.counts == score.counts })
	*best = slices.Insert((*best)[:min(len(*best), mostChildren-1)], at, &pattern{
		parent: s.parent, step: how, relation: s.relation, args: slices.Clone(s.args), fresh: slices.Clone(s.fresh),
		kept: slices.Clone(kept), size: size, conjuncts: s.parent.conjuncts + 1, bound: s.parent.bound + added, score: score,
	})
	(*best)[at].inherit()
	s.meter.Spend(400 + 2*len(kept))
}
