package rules

import (
	"math/bits"
	"slices"
)

// A lane mines the rules for one head that match at least so many of a sample of
// its wanted tuples, by rising length. The more they must match, the longer the
// rules that it reaches in the same time.
type lane struct {
	scene    *scene
	head     int
	sample   []int32
	support  int
	mustRead []int // if there are any, a rule must read one of them
	plain    bool  // see [refiner]
	// Shorter bodies are done, and so are those of this length with fewer than
	// two columns a literal and these more.
	body, columns int
}

// sampled is the most tuples in the sample of a lane.
const sampled = 32

// mine fills a pool in rounds of growing effort, with equal parts for the lanes
// over all the wanted tuples, for probes and for climbs.
func (w *worker) mine() {
	s := w.newScene(nil, w.outputs())
	if s == nil {
		return
	}
	p := w.newPool(s)
	for _, head := range s.heads {
		// The base case of a recursion can be too rare to be in a sample.
		if rows := w.missing(head, s.base); len(rows) > sampled {
			p.advance(&lane{scene: s.without(s.heads), head: head, sample: rows, support: 1}, w.longestBody(2), 1000*int64(len(rows)))
		}
	}
	lanes := p.lanes()
	// They start in debt, so that the lanes settle what is easy.
	size := int64(len(p.derived))
	probes, climbs := pastime{allowed: -2e6 - 2000*size}, pastime{allowed: -20e6 - 4000*size}
	for effort := int64(100_000); len(lanes) > 0; effort = min(2*effort, 1<<50) {
		start := w.spent
		lanes = slices.DeleteFunc(lanes, func(l *lane) (done bool) {
			// Rules that match few tuples are many, and seldom of use.
			share := min(4, max(1, 16*l.support/len(l.sample)))
			p.try(func() { done = p.advance(l, w.longestBody(w.job.Ceiling()), effort*int64(share)/4) })
			return done
		})
		p.improve((w.spent - start) / 8)
		probes.allowed, climbs.allowed = probes.allowed+w.spent-start, climbs.allowed+w.spent-start
		for probes.allowed > 0 || climbs.allowed > 0 {
			probes.run(p, func(scale int) { p.probe(min(effort, 4_000_000*int64(scale))) })
			climbs.run(p, func(scale int) {
				if s, head, rows := p.residue(48); len(rows) > 1 {
					p.climb(s, head, rows, 12*min(scale, 32))
				}
			})
		}
	}
}

// A pastime is a series of random attempts. Every second one is on twice the
// scale, every fourth on four times, and so on, as the right scale is not known.
type pastime struct {
	attempts uint
	allowed  int64 // work
}

func (t *pastime) run(p *pool, attempt func(scale int)) {
	if start := p.spent; t.allowed > 0 {
		t.attempts++
		p.try(func() { attempt(1 << bits.TrailingZeros(t.attempts)) })
		t.allowed -= p.spent - start
	}
}

// try looks for a better cover if a search adds to the pool.
func (p *pool) try(search func()) {
	p.adopt()
	start, entries := p.spent, len(p.entries)
	if search(); len(p.entries) > entries {
		p.improve((p.spent - start) / 8)
	}
}

func (p *pool) lanes() []*lane {
	var lanes []*lane
	for _, head := range p.scene.heads {
		sample := spread(p.missing(head, p.scene.base), sampled)
		for support := len(sample); support > 0; support = max(support/3, min(support-1, 2)) {
			lanes = append(lanes, &lane{scene: p.scene, head: head, sample: sample, support: support, plain: support == len(sample)})
		}
	}
	return lanes
}

// residue draws a smaller problem, so that one rule may be found in place of
// several of the best cover. It has up to n of the tuples that the best of those
// rules leave, in random order, and often only some of the relations.
func (p *pool) residue(n int) (s *scene, head int, rows []int32) {
	p.spend(2000 + 10*len(p.derived) + 10*len(p.entries))
	kept := slices.SortedStableFunc(slices.Values(p.best), byYield)
	kept = kept[:p.random.IntN(min(len(kept), 8)+1)]
	if len(kept) > 0 && p.random.IntN(2) == 0 {
		i := p.random.IntN(len(kept))
		kept = slices.Delete(kept, i, i+1)
	}
	if len(p.entries) > 0 && p.random.IntN(4) == 0 {
		kept = append(kept, slices.MinFunc(p.entries, byYield)) // it may lack its base case
	}
	if p.cost(kept); p.random.IntN(3) > 0 {
		for _, e := range kept {
			p.markSupported(e)
		}
	}
	heads := 0
	for _, h := range p.scene.heads {
		left := slices.DeleteFunc(p.wanted[h].rows(), func(row int32) bool { return p.derived[p.offsets[h]+row] })
		if len(left) > 1 {
			if heads++; p.random.IntN(heads) == 0 {
				head, rows = h, left
			}
		}
	}
	for i := range min(n, len(rows)) {
		j := i + p.random.IntN(len(rows)-i)
		rows[i], rows[j] = rows[j], rows[i]
	}
	switch s = p.scene; p.random.IntN(5) {
	case 0, 1:
		s = s.without(s.heads)
	case 2:
		s = s.without(p.where(func(int, Relation) bool { return p.random.IntN(4) == 0 }))
	}
	return s, head, rows[:min(n, len(rows))]
}

// probe mines a lane of a very few tuples, whose tables stay small.
func (p *pool) probe(effort int64) {
	s, head, rows := p.residue(2 + p.random.IntN(7))
	slices.Sort(rows)
	support := max(2, len(rows)-p.random.IntN(len(rows)/2+2))
	if len(rows) > 1 {
		p.advance(&lane{scene: s, head: head, sample: rows, support: support, plain: p.random.IntN(4) > 0}, p.longestBody(p.job.Ceiling()), effort)
	}
}

// advance mines longer and longer bodies until the work is spent, and reports
// whether the lane has passed the longest.
func (p *pool) advance(l *lane, longest int, work int64) bool {
	// Rules of one size that agree on a sample can differ on the other tuples.
	slack := min(1, int(p.wanted[l.head].size)-len(l.sample))
	f := refiner{
		worker: p.worker, scene: l.scene, source: l.scene.full, head: l.head, deadline: p.spent + work, mustRead: l.mustRead, plain: l.plain,
		least: func(int) int { return l.support },
		keep:  func(_ Rule, size int, matched []int32) bool { return !p.dominated(l.head, matched, size-slack) },
	}
	if len(p.derived) > 1000 {
		f.isKnown = func(r Rule) bool { return p.byRule[r.key()] != nil }
	}
	f.visit = func(r Rule, _ []int32) bool {
		if start := p.spent; len(r.Body) == f.maxBody {
			p.add(r)
			f.deadline += (p.spent - start) / 2 // next time it is known
		}
		return false
	}
	widest := 0
	for _, r := range l.scene.reads {
		widest = max(widest, len(p.Relations[r].Sorts))
	}
	// The number of rules grows with their columns, so the narrow ones come first.
	for ; l.body <= longest; l.body, l.columns = l.body+1, 0 {
		for f.maxBody = l.body; ; l.columns += 2 {
			if f.maxColumns = 2*l.body + l.columns; l.body < 3 || f.maxColumns+1 >= widest*l.body {
				f.maxColumns = 0
			}
			if f.run(l.sample) || f.halted() {
				return false
			}
			if f.maxColumns == 0 {
				break
			}
		}
	}
	return true
}
