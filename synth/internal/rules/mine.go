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
	body     int   // shorter bodies are done
}

// mine fills a pool in rounds of growing effort. Half goes to lanes over all the
// wanted tuples, and half to probes of a few.
func (w *worker) mine() {
	s := w.newScene(nil, w.outputs())
	if s == nil {
		return
	}
	p := w.newPool(s)
	lanes, probes := p.lanes(), 0
	for effort := int64(100_000); len(lanes) > 0; effort = min(2*effort, 1<<50) {
		start := w.spent
		p.adopt()
		lanes = slices.DeleteFunc(lanes, func(l *lane) bool { return p.work(l, w.longestBody(w.job.Ceiling()), effort) })
		p.improve((w.spent - start) / 8)
		for end := 2*w.spent - start; w.spent < end; {
			probes++
			p.adopt()
			p.probe(min(effort, probeEffort<<bits.TrailingZeros(uint(probes))))
		}
	}
}

const (
	sampleSize  = 32
	probeEffort = 4_000_000 // every second probe gets twice this, every fourth four times, and so on
)

func (p *pool) lanes() []*lane {
	var lanes []*lane
	for _, head := range p.scene.heads {
		sample := spread(p.missing(head, p.scene.base), sampleSize)
		for support := len(sample); support > 0; support = max(support/3, min(support-1, 2)) {
			for _, plain := range []bool{true, false} {
				lanes = append(lanes, &lane{scene: p.scene, head: head, sample: sample, support: support, plain: plain})
			}
		}
	}
	return lanes
}

// work advances a lane and tries what it finds.
func (p *pool) work(l *lane, longest int, effort int64) (done bool) {
	before, entries := p.spent, len(p.entries)
	if done = p.advance(l, longest, effort); len(p.entries) > entries {
		p.improve((p.spent - before) / 8)
	}
	return done
}

// probe looks for one rule in place of several of the best cover. It takes a few
// of the tuples that the others leave, and often only some of the relations.
func (p *pool) probe(effort int64) {
	p.spend(1000)
	kept := slices.Clone(p.best)
	slices.SortStableFunc(kept, byYield)
	kept = kept[:p.random.IntN(min(len(kept), 8)+1)]
	if len(kept) > 0 && p.random.IntN(2) == 0 {
		i := p.random.IntN(len(kept))
		kept = slices.Delete(kept, i, i+1)
	}
	p.undo(p.known)
	for _, e := range kept {
		p.markSupported(e)
	}
	var lanes []*lane
	for _, head := range p.scene.heads {
		rows := slices.DeleteFunc(p.wanted[head].rows(), func(row int32) bool { return p.derived[p.offsets[head]+row] })
		if p.spend(5 * int(p.wanted[head].size)); len(rows) > 1 {
			lanes = append(lanes, &lane{head: head, sample: rows})
		}
	}
	if len(lanes) == 0 {
		return
	}
	l := lanes[p.random.IntN(len(lanes))]
	size := min(len(l.sample), 2+p.random.IntN(7))
	for i := range size {
		j := i + p.random.IntN(len(l.sample)-i)
		l.sample[i], l.sample[j] = l.sample[j], l.sample[i]
	}
	l.scene, l.sample, l.support = p.scene, l.sample[:size], max(2, size-p.random.IntN(size/2+2))
	l.plain = p.random.IntN(4) > 0
	slices.Sort(l.sample)
	switch p.random.IntN(3) {
	case 0:
		l.scene = p.scene.without(p.scene.heads)
	case 1:
		l.scene = p.scene.without(p.where(func(int, Relation) bool { return p.random.IntN(3) == 0 }))
	}
	p.work(l, p.longestBody(p.job.Ceiling()), effort)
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
	f.visit = func(r Rule, _ []int32) bool {
		if len(r.Body) == f.maxBody {
			p.add(r)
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
