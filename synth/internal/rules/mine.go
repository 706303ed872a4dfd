package rules

import "slices"

// A miner lists the rules for one head that match at least so many of a sample of
// its wanted tuples, by rising length. The more they must match, the longer the
// rules that it reaches in the same time.
type miner struct {
	problem  *subproblem
	head     int
	sample   []int32
	support  int
	mustRead []int // if there are any, a rule must read one of them
	plain    bool  // see [refiner]
	// Shorter bodies are done, and so are those of this length with fewer than
	// two columns a literal and these more.
	body, columns int
}

// sampled is the most tuples in the sample of a miner.
const sampled = 32

// mine fills a pool in rounds of growing effort, with equal parts for the miners
// over all the wanted tuples and for probes.
func (w *worker) mine() {
	s := w.newSubproblem(nil, w.Outputs())
	if s == nil {
		return
	}
	p := w.newPool(s)
	for _, head := range s.heads {
		// The base case of a recursion can be too rare to be in a sample.
		if rows := w.missing(head, s.base); len(rows) > sampled {
			p.advance(&miner{problem: s.without(s.heads), head: head, sample: rows, support: 1}, w.longestBody(2), 1000*int64(len(rows)))
		}
	}
	miners := p.miners()
	// Probes start late, so that the miners settle what is easy.
	probes, probeWork := uint(0), -2e6-2000*int64(p.total)
	for effort := int64(100_000); len(miners) > 0; effort = min(2*effort, 1<<50) {
		start := w.spent
		miners = slices.DeleteFunc(miners, func(m *miner) (done bool) {
			// Rules that match few tuples are many, and seldom of use.
			share := min(4, max(1, 16*m.support/len(m.sample)))
			p.try(func() { done = p.advance(m, w.longestBody(w.largest()), effort*int64(share)/4) })
			return done
		})
		p.improve((w.spent - start) / 8)
		for probeWork += w.spent - start; probeWork > 0; probeWork -= w.spent - start {
			start, probes = w.spent, probes+1
			p.try(func() { p.probe(min(effort, 4_000_000*int64(restartScale(probes)))) })
		}
	}
}

func (p *pool) miners() []*miner {
	var miners []*miner
	for _, head := range p.problem.heads {
		sample := spread(p.missing(head, p.problem.base), sampled)
		for support := len(sample); support > 0; support = max(support/3, min(support-1, 2)) {
			miners = append(miners, &miner{problem: p.problem, head: head, sample: sample, support: support, plain: support == len(sample)})
		}
	}
	return miners
}

// probe runs a miner on a very few tuples, whose tables stay small.
func (p *pool) probe(effort int64) {
	r := p.drawResidue(false)
	rows := r.rows[:min(len(r.rows), 2+p.random.IntN(7))]
	slices.Sort(rows)
	support := max(2, len(rows)-p.random.IntN(len(rows)/2+2))
	if len(rows) > 1 {
		p.advance(&miner{problem: r.subproblem, head: r.head, sample: rows, support: support, plain: p.random.IntN(4) > 0}, p.longestBody(p.largest()), effort)
	}
}

// advance mines longer and longer bodies until the work is spent, and reports
// whether the miner has passed the longest.
func (p *pool) advance(m *miner, longest int, work int64) bool {
	// Rules of one size that agree on a sample can differ on the other tuples.
	slack := min(1, int(p.wanted[m.head].size)-len(m.sample))
	f := p.newRefiner(m.problem, m.problem.full, m.head)
	f.deadline, f.mustRead, f.plain = p.spent+work, m.mustRead, m.plain
	f.least = func(int) int { return m.support }
	f.keep = func(_ Rule, size int, matched []int32) bool { return !p.dominated(m.head, matched, size-slack) }
	if p.total > 1000 {
		f.isKnown = func(r Rule) bool { return p.byRule[r.key()] != nil }
	}
	f.visit = func(r Rule, _ []int32) bool {
		if len(r.Body) == f.maxBody {
			start := p.spent
			p.add(r)
			f.deadline += (p.spent - start) / 2 // next time it is known
		}
		return false
	}
	widest := 0
	for _, r := range m.problem.reads {
		widest = max(widest, len(p.Relations[r].Sorts))
	}
	// The number of rules grows with their columns, so the narrow ones come first.
	for ; m.body <= longest; m.body, m.columns = m.body+1, 0 {
		for f.maxBody = m.body; ; m.columns += 2 {
			f.maxColumns = 2*m.body + m.columns
			if m.body < 3 || f.maxColumns+1 >= widest*m.body {
				f.maxColumns = 0
			}
			if f.run(m.sample) || f.halted() {
				return false
			}
			if f.maxColumns == 0 {
				break
			}
		}
	}
	return true
}
