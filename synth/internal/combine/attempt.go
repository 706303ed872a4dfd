package combine

import (
	"math"

	"github.com/folk-synth/folk/synth/internal/objective"
	"github.com/folk-synth/folk/synth/internal/vector"
)

// forbidding is a rate at which no size makes up for a wrong label.
const forbidding = 1 << 40

// An attempt is the search of one round at one rate.
type attempt struct {
	*sample
	tolerance int // on the sample
	ceiling   func() int
	offer     func(*vector.Tree)

	covers   bool    // whether the root has joins
	cheapest float64 // the price of the best tree so far, before it was shrunk
	found    bool    // a tree within the tolerance
}

// candidates offers trees that may be solutions. A label of the sample stands for
// so many of the problem.
func (s *sample) candidates(goal objective.Objective, scale float64, ceiling func() int, offer func(*vector.Tree)) {
	try := func(rate float64, tolerance int) bool {
		s.rate = rate
		a := &attempt{sample: s, tolerance: tolerance, ceiling: ceiling, offer: offer, cheapest: math.Inf(1)}
		a.run()
		return a.found
	}
	switch {
	case goal.Strict():
		try(forbidding, 0)
	case goal.Priced():
		try(scale, objective.Unlimited)
	default:
		// Ever higher rates give ever larger trees, until one loses little enough.
		const lowest, highest = 1.0 / 16, 64
		tolerance := int(float64(min(goal.Tolerance, 1<<24)) / scale)
		for rate := lowest; rate <= highest && !try(rate, tolerance); {
			rate *= 4
		}
	}
}

// allowance is the work for a step of a round that could go on without end. It is
// about that of enumerating the parts.
func (s *sample) allowance() int64 {
	const perTree, least = 200, 200_000
	return least + perTree*int64(s.budget)
}

func (a *attempt) run() {
	a.covers = len(a.joinsOf(a.meaning.Root())) > 0
	a.widen()
	if a.covers {
		a.complete = false
		a.improve()
	}
}

// widen joins parts in ever more ways while its allowance lasts.
func (a *attempt) widen() {
	const mostWidth = 1 << 10 // keeps a beam within a few megabytes
	parts := cached(func(cell *vector.Cell) []*part { return a.leavesOf(cell).parts })
	parts(a.meaning.Root())
	for _, rule := range a.meaning.Root().Rules() {
		if rule.Connective == vector.Ite {
			a.conditionsOf(rule) // they are parts too, and must not use up the allowance
		}
	}
	end := a.meter.Work + a.allowance()/2 // the next width would take about as much again
	a.deadline, a.narrowed = end+a.allowance(), true
	for a.width = 1; a.narrowed && (a.width == 1 || a.meter.Work < end) && a.width <= mostWidth; a.width *= 2 {
		a.known, a.narrowed = map[subproblem]answer{}, false
		best := a.solve(a.meaning.Root(), a.all, parts, a.limit())
		a.meter.Reserve(-a.memoBytes)
		a.known, a.memoBytes = nil, 0
		a.consider(best)
	}
	a.complete = a.complete && !a.narrowed
}

// limit returns the highest price that is of use.
func (a *attempt) limit() float64 {
	price := float64(min(a.ceiling(), math.MaxInt32))
	if a.tolerance < objective.Unlimited {
		price += a.rate * float64(a.tolerance)
	}
	if a.covers {
		price *= 1.5 // what covers repeat, factoring may save
	}
	return min(price, a.cheapest-margin)
}

// consider shrinks and offers a tree, unless it is too dear.
func (a *attempt) consider(p *part) {
	if p == nil || a.price(p, a.all) > a.limit() {
		return
	}
	a.cheapest = a.price(p, a.all)
	if a.loss(p.right, a.all) <= a.tolerance {
		a.finish(a.nodeOf(a.meaning.Root(), p.tree()), a.allowance()/4)
	}
}

func (a *attempt) finish(root *node, work int64) {
	p := a.partOf(a.shrink(root, a.tolerance, work))
	a.found = true
	if a.incumbent != nil && a.price(p, a.all) > a.price(a.incumbent, a.all) {
		return
	}
	a.incumbent = p
	a.offer(p.tree())
}

// improve rebuilds the best tree at random, and moves to any that is no worse.
func (a *attempt) improve() {
	const fewest = 2 // rebuilds that the allowance pays for; most take far less
	for end := a.meter.Work + a.allowance(); a.incumbent != nil && a.meter.Work < end; {
		work := a.allowance() / fewest >> a.random.IntN(5)
		root := a.rebuild(a.nodeOf(a.meaning.Root(), a.incumbent.tree()), work)
		if root == nil {
			return
		}
		if a.loss(a.partOf(root).right, a.all) <= a.tolerance {
			a.finish(root, work/2)
		}
	}
}
