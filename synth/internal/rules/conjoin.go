package rules

import (
	"cmp"
	"math"
	"slices"

	"github.com/folk-synth/folk/internal/container"
)

// A conjunction is a joiner's base with some parts.
type conjunction struct {
	parts            []*part
	covers           container.Bits // only for those in the beam, and the candidates
	wanted, unwanted int
	size, variables  int
	binds, singles   uint64
	score            float64
}

// cautions are the weights of an unwanted tuple under which rules are compared. A
// rule that is to share the wanted tuples with others should err less than one
// alone. The last allows no error.
var cautions = [...]float64{2, 1, 4, math.MaxFloat32}

const errorFree = len(cautions) - 1

// A beam is a search that adds one part at a time to the best conjunctions.
type beam struct {
	*joiner
	root conjunction
	// bestBySize has, by caution and size, the complete conjunction that gains most.
	bestBySize [len(cautions)][]conjunction
	next       []conjunction
	threshold  float64 // the least score that can still get into the next beam
}

func (j *joiner) newBeam(root conjunction) *beam { return &beam{joiner: j, root: root} }

// run returns the best complete conjunctions, the best of all first, and the best
// in the last beam, complete or not.
func (b *beam) run() (candidates []conjunction, closest conjunction) {
	const perCaution = 4 // each is evaluated on all the labels
	b.contend(b.root, nil)
	for current := []conjunction{b.root}; len(current) > 0; current = b.best() {
		closest, b.next, b.threshold = current[0], b.next[:0], math.Inf(-1)
		for _, c := range current {
			b.extend(c)
		}
	}
	for caution, bySize := range b.bestBySize {
		var front []conjunction
		for _, c := range bySize {
			if c.size > 0 && (len(front) == 0 || b.gain(c, caution) > b.gain(front[len(front)-1], caution)) {
				front = append(front, c)
			}
		}
		slices.SortStableFunc(front, func(c, d conjunction) int { return cmp.Compare(b.merit(d, caution), b.merit(c, caution)) })
		for _, c := range front[:min(perCaution, len(front))] {
			candidates = append(candidates, b.withCovers(c))
		}
	}
	return candidates, closest
}

// gain returns the loss that a conjunction saves.
func (b *beam) gain(c conjunction, caution int) float64 {
	return b.sample.weights[1]*float64(c.wanted) - cautions[caution]*b.sample.weights[0]*float64(c.unwanted)
}

func (b *beam) merit(c conjunction, caution int) float64 {
	if b.Objective.Priced() {
		return b.gain(c, caution) - float64(c.size)
	}
	return math.Pow(b.gain(c, caution), max(1, b.power)) / float64(c.size)
}

func (b *beam) isComplete(c conjunction) bool {
	return b.needs&^c.binds == 0 && c.singles == b.singles && b.allowsVariables(c.variables)
}

// contend lets a conjunction compete with the others of its size. Its last part, if
// it is given, is not yet in its list.
func (b *beam) contend(c conjunction, last *part) {
	if !b.isComplete(c) {
		return
	}
	for caution, bySize := range b.bestBySize {
		gain := b.gain(c, caution)
		if b.Objective.Strict() && caution != errorFree || gain <= 0 || b.Objective.Priced() && gain <= float64(c.size) {
			continue
		}
		for len(bySize) <= c.size {
			bySize = append(bySize, conjunction{})
		}
		if old := b.gain(bySize[c.size], caution); gain > old || gain == old && c.variables < bySize[c.size].variables {
			bySize[c.size] = c.with(last)
		}
		b.bestBySize[caution] = bySize
	}
}

func (c conjunction) with(p *part) conjunction {
	if p != nil {
		c.parts = append(slices.Clip(c.parts), p)
	}
	return c
}

// extend tries each part that excludes an unwanted tuple or helps to complete a conjunction.
func (b *beam) extend(c conjunction) {
	wanted, unwanted := b.sample.halves(c.covers)
	for _, p := range b.parts {
		b.spend(12)
		longer := conjunction{
			parts: c.parts, size: c.size + len(p.rule.Body), variables: c.variables + p.variables,
			binds: c.binds | p.binds, singles: c.singles | p.singles,
		}
		if longer.size > 1+b.longest || p.variables > 0 && !b.allowsVariables(longer.variables) || p.singles&(c.singles|^b.singles) != 0 {
			continue
		}
		b.spend(10 + len(c.covers))
		partWanted, partUnwanted := b.sample.halves(p.covers)
		longer.wanted = wanted.Common(partWanted)
		if longer.wanted < b.least(b.root.wanted) {
			continue
		}
		longer.unwanted = unwanted.Common(partUnwanted)
		completes := p.binds&b.needs&^c.binds != 0 || p.singles != 0
		if longer.unwanted == c.unwanted && !completes {
			continue
		}
		b.spend(70)
		b.contend(longer, p)
		longer.score = b.score(longer.wanted, longer.unwanted, b.root.wanted, b.root.unwanted) - b.literal*float64(longer.size)
		if longer.score > b.threshold && (longer.unwanted > 0 || !b.isComplete(longer)) && !b.isBeaten(longer) {
			b.next = append(b.next, longer.with(p))
		}
		if len(b.next) > 8*b.width {
			b.rank()
			b.next = b.next[:3*b.width] // many will turn out to be repeats
			b.threshold = b.next[len(b.next)-1].score
		}
	}
}

// isBeaten reports whether a conjunction without errors is as good as any extension of c can be.
func (b *beam) isBeaten(c conjunction) bool {
	bySize := b.bestBySize[errorFree]
	return slices.ContainsFunc(bySize[:min(len(bySize), c.size+1)], func(d conjunction) bool { return d.wanted >= c.wanted })
}

func (b *beam) rank() {
	b.spend(500 * len(b.next))
	slices.SortStableFunc(b.next, func(c, d conjunction) int { return cmp.Compare(d.score, c.score) })
}

// best returns the best of the next conjunctions that differ in what they cover or bind.
func (b *beam) best() (chosen []conjunction) {
	b.rank()
	seen := map[uint64]bool{}
	for i := 0; i < len(b.next) && len(chosen) < b.width; i++ {
		c := b.withCovers(b.next[i])
		if key := container.Mix(container.Hash(c.covers), c.binds); !seen[key] && !b.isBeaten(c) {
			seen[key], chosen = true, append(chosen, c)
		}
	}
	return chosen
}

func (b *beam) withCovers(c conjunction) conjunction {
	c.covers = slices.Clone(b.root.covers)
	for _, p := range c.parts {
		c.covers.And(p.covers)
	}
	b.spend(100 + len(c.covers)*len(c.parts))
	return c
}

// assemble returns the rule of a conjunction.
func (j *joiner) assemble(c conjunction) Rule {
	r, arity := j.base.clone(), j.sample.arity
	j.spend(300 * c.size)
	for _, p := range c.parts {
		if len(p.rule.Body) > 0 {
			continue
		}
		column, other := r.Head.Args[p.column], p.equals
		if !IsConstant(other) {
			other = r.Head.Args[other]
		}
		if later := max(column, other); !IsConstant(later) {
			r = r.substitute(later, min(column, other))
		}
	}
	for _, p := range c.parts {
		renamed := p.rule.rename(func(v int) int {
			if v < arity {
				return r.Head.Args[v]
			}
			return r.Variables + v - arity
		})
		r.Body, r.Variables = append(r.Body, renamed.Body...), r.Variables+max(0, p.variables)
	}
	return r.clone()
}
