package rules

import "slices"

// A lane mines the rules for one head that match at least so many of a sample of
// its wanted tuples, by rising length. The more they must match, the longer the
// rules that it reaches in the same time.
type lane struct {
	head    int
	sample  []int32
	support int
	body    int // shorter bodies are done
}

// mine fills a pool from its lanes, in rounds of growing effort.
func (w *worker) mine() {
	s := w.newScene(nil, w.outputs())
	if s == nil {
		return
	}
	p := w.newPool(s)
	lanes, sampled := p.lanes(), map[string]bool{}
	for effort := int64(100_000); len(lanes) > 0; effort = min(2*effort, 1<<50) {
		start := w.spent
		p.adopt()
		lanes = slices.DeleteFunc(lanes, func(l *lane) bool {
			before, entries := w.spent, len(p.entries)
			done := p.advance(l, w.longestBody(w.job.Ceiling()), effort)
			if len(p.entries) > entries {
				p.improve((w.spent - before) / 8)
			}
			return done
		})
		p.improve((w.spent - start) / 8)
		lanes = append(lanes, p.stragglers(sampled)...)
	}
}

const sampleSize = 48

func (p *pool) lanes() []*lane {
	var lanes []*lane
	for _, head := range p.scene.heads {
		lanes = append(lanes, lanesFor(head, p.missing(head, p.scene.base))...)
	}
	return lanes
}

func lanesFor(head int, tuples []int32) []*lane {
	var lanes []*lane
	sample := spread(tuples, sampleSize)
	for support := len(sample); support > 0; support = max(support/3, min(support-1, 2)) {
		lanes = append(lanes, &lane{head: head, sample: sample, support: support})
	}
	return lanes
}

// stragglers returns lanes for tuples that the best cover lacks, or derives by
// its rarer rules, and that a sample of many is likely to have missed.
func (p *pool) stragglers(sampled map[string]bool) []*lane {
	if len(p.derived) <= sampleSize {
		return nil
	}
	chosen := slices.Clone(p.best)
	if p.cost(chosen); p.lacking() == 0 && len(chosen) > 1 {
		slices.SortStableFunc(chosen, func(a, b *entry) int { return len(b.facts) + len(b.clauses) - len(a.facts) - len(a.clauses) })
		p.cost(chosen[:(len(chosen)+1)/2])
	}
	var more []*lane
	for _, head := range p.scene.heads {
		rows := slices.DeleteFunc(p.wanted[head].rows(), func(row int32) bool { return p.derived[p.offsets[head]+row] })
		key := string(appendKey(appendKey(nil, []int32{int32(head)}), spread(rows, sampleSize)))
		if p.wanted[head].size > sampleSize && !sampled[key] {
			sampled[key] = true
			more = append(more, lanesFor(head, rows)...)
		}
	}
	return more
}

// advance mines longer and longer bodies until the work is spent, and reports
// whether the lane has passed the longest.
func (p *pool) advance(l *lane, longest int, work int64) bool {
	f := refiner{
		worker: p.worker, scene: p.scene, source: p.scene.full, head: l.head, deadline: p.spent + work,
		least: func(int) int { return l.support },
		keep: func(_ Rule, size int, matched []int32) bool {
			return !p.dominated(l.head, matched, size-l.slack(p))
		},
	}
	f.visit = func(r Rule, _ []int32) bool {
		if len(r.Body) == f.maxBody {
			before := p.spent
			p.add(r)
			if len(p.derived) > 100*sampleSize {
				f.deadline += p.spent - before // or large tables would be grounded again and again
			}
		}
		return false
	}
	for ; l.body <= longest; l.body++ {
		if f.maxBody = l.body; f.run(l.sample) || f.halted() {
			return false
		}
	}
	return true
}

// slack is 1 if the lane sees only some of the tuples. Rules of one size that
// agree on those can still differ on the others.
func (l *lane) slack(p *pool) int {
	if len(l.sample) < int(p.wanted[l.head].size) {
		return 1
	}
	return 0
}
