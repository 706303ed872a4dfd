package mine

import (
	"math"

	"github.com/folk-synth/folk/internal/operator"
	"github.com/folk-synth/folk/logic"
)

// A search is a cyclic best-first search for outer patterns, or for the inner ones
// of one outer pattern. There each outer witness to be ruled out counts as a label.
type search struct {
	*Miner
	outer      *pattern // nil in the search for outer patterns
	quantifier logic.Kind
	width      int // the most variables in scope
	longest    int // the most conjuncts
	root       *pattern

	wanted  int        // the number of labels on which a pattern should hold
	owners  [2]float64 // for each unwanted and each wanted label, on average
	weights [2]float64 // of a wrong label, and of a missed one
	// caution is how much more a missed label counts in an estimate. A further
	// conjunct can mend a wrong label, but not a missed one.
	caution float64

	agenda     *agenda        // by conjuncts and bound variables
	sizes      map[uint64]int // the least with which each fingerprint was expanded
	expansions int
	work       int64
}

const (
	// The caution of the outer search, and of an inner one with as many labels of each kind.
	outerCaution = 2.0
	innerCaution = 1.5
	// rarity tells how the caution of an inner search grows as its wanted labels get
	// rare. Else it would give up the last few, which are what it is for.
	rarity = 0.8
	// nodePrice is what a node adds to an estimate, in wrong labels.
	nodePrice = 0.2
	// slackWorth is what it counts that wanted labels have witnesses to spare.
	slackWorth = 0.5
)

// mostWitnesses keeps a pattern within what a scan can pair with a few facts each.
const mostWitnesses = mostPairs / 8

func (s *search) dualQuantifier() logic.Kind { return operator.Of(s.quantifier).Dual }

// begin queues the empty conjunction.
func (s *search) begin(w *witnesses, longest int) {
	root := &pattern{witnesses: w}
	s.root = root
	if s.outer != nil {
		root.bound = s.outer.bound
	}
	var labels [2]int
	for _, segment := range s.segments(w) {
		labels[segment.wanted]++
		root.support[segment.wanted] += segment.to - segment.from
	}
	root.wrong, s.wanted = labels[0], root.support[1]
	s.caution = outerCaution
	if s.outer != nil {
		s.caution = innerCaution * math.Pow(max(1, float64(root.wrong)/float64(max(1, labels[1]))), rarity)
	}
	s.owners = [2]float64{float64(root.support[0]) / float64(max(1, root.wrong)), 1}
	s.weights[1] *= float64(max(1, labels[1])) / float64(max(1, s.wanted))
	s.agenda, s.longest, s.sizes = newAgenda(longest, s.width+1), longest, map[uint64]int{}
	s.estimate(&root.score, 1)
	s.add(root)
}

func (s *search) segments(w *witnesses) []segment {
	var segments []segment
	for from, to := 0, 0; from < len(w.rows); from = to {
		label, owners := w.rows[from].label, int32(0)
		for ; to < len(w.rows) && w.rows[to].label == label; to++ {
			if to == from || w.rows[to].owner != w.rows[to-1].owner {
				owners++
			}
		}
		wanted := 0
		// An inner pattern is to hold where the outer one is not.
		if (s.labels[label].Want != s.negated) == (s.outer == nil) {
			wanted = 1
		}
		next := segment{label: int(label), from: from, to: to, holds: owners == w.owners[label], wanted: wanted}
		// An exception gets credit for each witness that it rules out, since another may
		// take the rest.
		if s.outer != nil && wanted == 1 {
			next.holds, next.apart = true, int(owners)
		}
		segments = append(segments, next)
	}
	s.meter.Spend(3*len(w.rows) + 10*len(segments))
	return segments
}

// mostMissed returns how many labels a child of a size may miss, or a negative
// number if it is too large.
func (s *search) mostMissed(parent *pattern, size int) int {
	worthwhile := parent.missed + int(float64(parent.wrong)*s.weights[0]/s.weights[1])
	if s.outer == nil {
		return min(worthwhile, s.affordable(size))
	}
	if s.affordable(s.outer.size+size) < s.outer.missed {
		return -1
	}
	// A few exceptions should do for all the wrong labels of the outer pattern.
	return min(worthwhile, 2*s.wanted/3)
}

// estimate counts a wrong label the less, the fewer of its witnesses remain to be
// ruled out, and the more witnesses the wanted labels can spare for that.
func (s *search) estimate(score *score, size int) {
	// This rises from a half, at one witness for each owner, towards one.
	firmness := func(labels, wanted int) float64 {
		each := float64(score.support[wanted]) / max(1, s.owners[wanted]*float64(labels))
		return 1 - 0.5/math.Sqrt(max(1, each))
	}
	wrong := float64(score.wrong) * (firmness(score.wrong, 0) + slackWorth*(1-firmness(s.wanted-score.missed, 1)))
	score.estimate = s.weights[0]*wrong + s.weights[1]*s.caution*float64(score.missed) + nodePrice*float64(size)
}

// measure scores a pattern by its witnesses.
func (s *search) measure(p *pattern) {
	p.counts = counts{missed: s.wanted}
	for _, segment := range s.segments(s.witnessesOf(p)) {
		if segment.holds {
			p.support[segment.wanted] += segment.to - segment.from
			p.missed, p.wrong = p.missed-segment.wanted*max(1, segment.apart), p.wrong+1-segment.wanted
		}
	}
	s.estimate(&p.score, p.size)
}

// add queues a pattern unless it cannot be improved.
func (s *search) add(p *pattern) {
	if p.wrong > 0 && p.conjuncts < s.longest {
		s.agenda.add(p.conjuncts, p.bound, p)
		s.meter.Reserve(int64(patternBytes + 8*len(p.kept)))
	}
}

// patternBytes is about the memory of a pattern, its atom and its place in a queue.
const patternBytes = 400

// expand returns the next pattern of the agenda and its children, or nil.
func (s *search) expand() (parent *pattern, children []*pattern) {
	for {
		before := s.meter.Work
		s.meter.Spend(20 * len(s.agenda.queues))
		parent = s.agenda.take(float64(s.work+1) / float64(s.expansions+1))
		if parent == nil {
			return nil, nil
		}
		if !s.worthExpanding(parent) {
			continue
		}
		children = s.children(s, parent)
		work := s.meter.Work - before
		s.agenda.charge(work)
		s.expansions, s.work = s.expansions+1, s.work+work
		return parent, children
	}
}

func (s *search) worthExpanding(p *pattern) bool {
	const leastConjunct = 2
	s.meter.Spend(100)
	if s.mostMissed(p, p.size+min(p.size+1, leastConjunct)) < p.missed {
		return false
	}
	key := s.fingerprint(s.witnessesOf(p))
	if size, seen := s.sizes[key]; seen && size <= p.size {
		return false
	}
	s.sizes[key] = p.size
	return true
}
