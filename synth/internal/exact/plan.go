package exact

import (
	"math"
	"slices"

	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/bank"
	"github.com/folk-synth/folk/synth/internal/sched"
)

// A place is a position on a spine: the trees of one level and form are wanted
// there. The places of a size make a graph without cycles, which is planned first
// and then only read, so that several jobs can walk it.
type place struct {
	position
	// visits is about how many spines lead here.
	visits float64

	// The trees here are those in some blocks of ends, and those that the descents
	// build. Binary descents come by the size of their siblings.
	ends          *catalog
	blocks        []int32
	unary, binary []descent
	// height is the most unary descents that can follow each other from here.
	height int
}

type position struct {
	level
	form
}

// A descent is a symbol on the spine, with all that may hang beside it.
type descent struct {
	step   *bank.Step
	below  *place
	number int // of the step in its cell
	side   int // the operand through which the spine goes on

	siblings    []int32 // classes, in rising order
	siblingSize int
	// ordered is set if no class is needed below that of the sibling above.
	ordered bool
}

// A plan holds the places of one size.
type plan struct {
	*search
	roots  []root
	tops   []*place // for each root; nil if it has no tree
	bySize map[int][]*place
	known  map[position]*place
	effort float64       // of the walk, roughly
	memory sched.Account // of the places, which go when the size is done
}

// The work of compiling one context, and of trying it on one block.
const (
	contextEffort = 2000
	blockEffort   = 200
)

func (s *search) plan(roots []root, size int) *plan {
	p := &plan{search: s, roots: roots, bySize: map[int][]*place{}, known: map[position]*place{}}
	p.memory.Meter = &s.account
	for _, r := range roots {
		p.tops = append(p.tops, p.reach(level{r.cell, size - r.cost()}, form{}, 1))
	}
	var places []*place
	for ; size > 0; size-- {
		p.settle(p.bySize[size])
		places = append(places, p.bySize[size]...)
	}
	for _, at := range slices.Backward(places) {
		p.finish(at)
	}
	return p
}

// reach returns the place for a level and form, or nil if it can have no tree.
func (p *plan) reach(l level, f form, visits float64) *place {
	p.account.Spend(80)
	if l.size < p.laws.sizes.of(f.uses)[l.cell.Nonterminal] {
		return nil
	}
	p.account.Spend(300)
	if l.cell.Built(l.size) {
		f = form{uses: f.uses} // no more matters where spines end
	}
	key := position{l, f}
	at := p.known[key]
	if at == nil {
		p.memory.Reserve(placeBytes)
		p.account.Spend(1000)
		at = &place{position: key}
		p.known[key], p.bySize[l.size] = at, append(p.bySize[l.size], at)
	}
	at.visits += visits
	return at
}

// The memory of a plan, with the slack of its maps and slices.
const (
	placeBytes   = 500
	descentBytes = 120
)

// settle decides whether spines end at the places of one size, or go on.
func (p *plan) settle(places []*place) {
	visits := map[level]float64{}
	for _, at := range places {
		visits[at.level] += at.visits
	}
	for _, at := range places {
		if n, undecided := visits[at.level]; undecided && p.worthBuilding(at.level, n) {
			at.cell.Level(at.size)
		}
		delete(visits, at.level)
	}
	for _, at := range places {
		ends := at.level
		if !at.cell.Built(at.size) {
			ends.cell = at.cell.Atoms()
			p.descend(at)
		}
		at.ends = p.catalog(ends)
		at.blocks = at.ends.blocks(at.uses)
	}
}

// worthBuilding weighs building a level once against finding its trees again on
// each visit, duplicates and all.
func (p *plan) worthBuilding(l level, visits float64) bool {
	if p.options.SmallBank || l.cell.Built(l.size) {
		return false
	}
	// These were tuned on protocol invariants, where a factor of three in any of
	// them changes the time by less than a tenth.
	const (
		treeEffort       = 0.1 // of finding one tree again, in a block of others
		contextsPerVisit = 3
		// A forecast opens cells, so it looks only as far as the visits pay for.
		leastLevels, visitsPerLevel = 8, 30
	)
	f := l.cell.Forecast(l.size, leastLevels+int(min(visits/visitsPerLevel, math.MaxInt32/2)))
	return p.fits(f) && f.Work <= visits*(treeEffort*f.Trees+contextsPerVisit*contextEffort)
}

func (p *plan) descend(at *place) {
	var connectives []descent
	for number, step := range at.cell.Steps() {
		d, below, ok := descent{step: step, number: number}, form{}, false
		switch {
		case bank.Atoms.Has(step.Op.Kind):
		case step.Edge != nil:
			below, ok = p.laws.underQuantifier(at.form, step)
		case step.Op.Kind == logic.KindNot:
			below, ok = p.laws.underNegation(at.form, step)
		case step.Symmetric:
			connectives = append(connectives, d)
		default:
			connectives = append(connectives, d, descent{step: step, number: number, side: 1})
		}
		if ok {
			d.below = p.reach(level{step.Children[0], at.size - step.Rule.Cost}, below, at.visits)
			at.unary = p.keep(at.unary, d)
		}
	}
	for _, d := range connectives {
		p.connect(at, d)
	}
	slices.SortStableFunc(at.binary, func(a, b descent) int { return a.siblingSize - b.siblingSize })
}

// connect adds the descents through one side of a binary connective.
func (p *plan) connect(at *place, d descent) {
	rule := d.step.Rule
	common, least := p.laws.operands(at.form, rule)
	sizes, rest := p.laws.sizes.of(common), at.size-rule.Cost
	// The spine takes the larger operand, and the left one of two equals.
	most := min((rest-d.side)/2, rest-sizes[rule.Children[d.side]])
	d.ordered = p.laws.continues(at.form, rule)
	p.account.Spend(150)
	for d.siblingSize = max(least, sizes[rule.Children[1-d.side]]); d.siblingSize <= most; d.siblingSize++ {
		p.branch(at, d)
	}
}

func (p *plan) keep(descents []descent, d descent) []descent {
	if d.below == nil {
		return descents
	}
	p.memory.Reserve(descentBytes)
	p.account.Spend(200)
	return append(descents, d)
}

// branch adds the descents for siblings of one size.
func (p *plan) branch(at *place, d descent) {
	rule := d.step.Rule
	siblings := p.catalog(level{d.step.Children[1-d.side], d.siblingSize})
	hole := level{d.step.Children[d.side], at.size - rule.Cost - d.siblingSize}
	p.account.Spend(100 + 60*len(siblings.groups))
	for _, g := range siblings.groups {
		if below, ok := p.laws.beside(at.form, rule, d.side, d.siblingSize, g.traits); ok {
			d.siblings = siblings.classes[g.from:g.to]
			d.below = p.reach(hole, below, at.visits*float64(len(d.siblings)))
			at.binary = p.keep(at.binary, d)
		}
	}
}

// finish drops the descents that lead to no tree, and prepares what a walk reads.
// The places below must be finished.
func (p *plan) finish(at *place) {
	leadsNowhere := func(d descent) bool { return len(d.below.blocks) == 0 && !d.below.goesOn() }
	at.unary, at.binary = slices.DeleteFunc(at.unary, leadsNowhere), slices.DeleteFunc(at.binary, leadsNowhere)
	for _, d := range at.unary {
		at.height = max(at.height, 1+d.below.height)
		if d.step.Edge != nil {
			d.step.Edge.Prepare()
		}
	}
	if len(at.blocks) > 0 {
		p.transpose(at.ends)
		p.effort += at.visits * float64(contextEffort+blockEffort*len(at.blocks))
	}
}

func (at *place) goesOn() bool { return len(at.unary)+len(at.binary) > 0 }
