package mine

import (
	"slices"

	"github.com/folk-synth/folk/logic"
)

// A Pool holds the most promising patterns of a miner, apart from its labels, for
// a miner on other labels to start from. The zero value is empty. It is immutable.
type Pool struct{ patterns []*recipe }

// A recipe is the steps that make a pattern.
type recipe struct {
	parent, inner   *recipe
	step            step
	relation        int
	args, fresh     []*term
	size, conjuncts int
}

// poolPerQueue keeps a pool to what can be evaluated again in a few milliseconds.
const poolPerQueue = 2

// remember keeps a pattern if it is among the best of its queue.
func (m *Miner) remember(p *pattern) {
	at := p.conjuncts*(m.width+1) + p.bound
	best := m.remembered[at]
	if slices.Contains(best, p) {
		return
	}
	place := len(best)
	for place > 0 && best[place-1].estimate > p.estimate {
		place--
	}
	m.remembered[at] = slices.Insert(best, place, p)[:min(len(best)+1, poolPerQueue)]
}

// Pool returns the best patterns so far. It may be called after a step was cut short.
func (m *Miner) Pool() Pool {
	if m.pool != nil {
		return *m.pool
	}
	recipes := map[*pattern]*recipe{}
	var recipeOf func(*pattern) *recipe
	recipeOf = func(p *pattern) *recipe {
		if p == nil || p.step == start {
			return nil
		}
		if recipes[p] == nil {
			recipes[p] = &recipe{recipeOf(p.parent), recipeOf(p.inner), p.step, slices.Index(m.relations, p.relation), p.args, p.fresh, p.size, p.conjuncts}
		}
		return recipes[p]
	}
	var pool Pool
	for _, p := range slices.Concat(m.remembered...) {
		if p.step != start {
			pool.patterns = append(pool.patterns, recipeOf(p))
		}
	}
	return pool
}

// restore evaluates the patterns of a pool, and returns those that are still of use.
func (m *Miner) restore(pool Pool) []*pattern {
	var restored []*pattern
	made := map[*recipe]*pattern{}
	var outer func(*recipe) *pattern
	outer = func(r *recipe) *pattern {
		if r == nil {
			return m.main.root
		}
		p, seen := made[r]
		if !seen {
			p = m.follow(m.main, outer(r.parent), r)
			made[r] = p
		}
		if p != nil && !seen && p.step != closure && !p.widens() {
			restored = append(restored, p)
		}
		return p
	}
	for _, r := range pool.patterns {
		outer(r)
	}
	return restored
}

// follow takes the last step of a recipe from a parent. It returns nil if that is
// nil, or the result is of no use.
func (m *Miner) follow(s *search, parent *pattern, r *recipe) *pattern {
	if parent == nil {
		return nil
	}
	p := &pattern{parent: parent, step: r.step, args: r.args, fresh: r.fresh, size: r.size, conjuncts: r.conjuncts, bound: parent.bound}
	switch r.step {
	case closure:
		p.bound = 0
	case except:
		p.inner = m.followInner(m.innerSearch(parent), r.inner)
	case join:
		p.bound += len(r.fresh)
		fallthrough
	default:
		p.relation = m.relations[r.relation]
		p.kept = m.keptBy(s, p)
	}
	if p.inner == nil && p.kept == nil && r.step != closure {
		return nil
	}
	s.measure(p)
	p.inherit()
	if p.missed > s.mostMissed(parent, p.size) || len(p.witnesses.rows) > mostWitnesses {
		return nil
	}
	return p
}

func (m *Miner) followInner(s *search, r *recipe) *pattern {
	if r == nil {
		return s.root
	}
	return m.follow(s, m.followInner(s, r.parent), r)
}

// keptBy returns the pairs that a pattern keeps, or nil if there are too many.
func (m *Miner) keptBy(s *search, p *pattern) []uint64 {
	w := p.parent.witnesses
	if !m.pairs.pairUp(w, s.segments(w), p.relation) {
		return nil
	}
	m.meter.Spend(500 + 200*m.pairs.words*(1+len(p.args)))
	m.arena = m.arena[:0]
	kept := slices.Clone(m.pairs.all)
	for place, arg := range p.args {
		var matches []uint64
		if slices.Contains(p.fresh, arg) {
			matches = m.pairs.agreeing(place, slices.Index(p.args, arg))
		} else {
			matches = m.pairs.matching(place, m.valuesOf(w, arg))
		}
		for i := range kept {
			kept[i] &= matches[i]
		}
	}
	if p.step == antijoin {
		m.pairs.unmatched(kept, kept)
	}
	return kept
}

func (m *Miner) valuesOf(w *witnesses, t *term) []element {
	if t.decl.Role() == logic.Variable {
		return w.variables[slices.IndexFunc(w.variables, func(c column) bool { return c.decl.Equal(t.decl) })].values
	}
	var args []column
	for _, arg := range t.args {
		args = append(args, column{arg, m.valuesOf(w, arg)})
	}
	f := m.functions[slices.IndexFunc(m.functions, func(f *function) bool { return f.decl.Equal(t.decl) })]
	return m.evaluate(w, f, args)
}
