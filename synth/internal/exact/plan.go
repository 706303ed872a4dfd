package exact

import (
	"github.com/folk-synth/folk/synth/internal/bank"
	"github.com/folk-synth/folk/synth/internal/goal"
)

// A place is a position on a spine: the trees of one cell and size are wanted
// there. The places of a size form a graph without cycles, which is planned
// first and then only read, so that several jobs can walk it.
type place struct {
	level
	// owed is how many variables, at least, are bound above and still unused.
	owed int
	// visits is about how many spines lead here.
	visits float64

	// The trees here are those of ends, and those that the descents build.
	ends     *bank.Cell
	classes  bank.Level
	columns  *goal.Columns
	descents []descent
}

// A descent is a symbol on the spine, with all that may hang beside it.
type descent struct {
	step     *bank.Step
	number   int // of the step in its cell
	side     int // the operand through which the spine goes on
	siblings bank.Level
	below    *place
}

type planner struct {
	*search
	bySize   [][]*place
	known    map[placeKey]*place
	maxArity int
	effort   float64
}

type placeKey struct {
	level
	owed int
}

// The work of compiling one context, and of trying it on one block.
const (
	contextEffort = 2000
	blockEffort   = 200
)

func (s *search) plan(size int) (*planner, *place) {
	p := &planner{search: s, bySize: make([][]*place, size+1), known: map[placeKey]*place{}, maxArity: 2}
	for _, n := range s.sample.Task.Grammar.Nonterminals {
		for _, rule := range n.Rules {
			p.maxArity = max(p.maxArity, len(rule.Children))
		}
	}
	root := p.reach(level{s.root, size}, 0, 1)
	for ; size > 0; size-- {
		for _, at := range p.bySize[size] {
			p.settle(at)
		}
	}
	return p, root
}

// canUse reports whether a formula of some size can hold so many distinct
// variables: each is a leaf, and a symbol joins at most maxArity subtrees.
func (p *planner) canUse(size, variables int) bool {
	return variables == 0 || size >= variables+max(1, (variables+p.maxArity-3)/(p.maxArity-1))
}

func (p *planner) reach(l level, owed int, visits float64) *place {
	if l.size < l.cell.MinSize || !p.canUse(l.size, owed) {
		return nil
	}
	at := p.known[placeKey{l, owed}]
	if at == nil {
		at = &place{level: l, owed: owed}
		p.known[placeKey{l, owed}], p.bySize[l.size] = at, append(p.bySize[l.size], at)
	}
	at.visits += visits
	p.account.Spend(100)
	return at
}

// settle decides whether spines end at a place or go on.
func (p *planner) settle(at *place) {
	at.ends = at.cell
	if !at.cell.Built(at.size) && !p.worthBuilding(at) {
		at.ends = at.cell.Atoms()
		for number, step := range at.cell.Steps() {
			p.descend(at, number, step)
		}
	}
	if at.classes = at.ends.Level(at.size); at.classes.Len() == 0 {
		return
	}
	key := level{at.ends, at.size}
	if p.columns[key] == nil {
		tableOf := func(i int) []uint64 { return at.ends.Table(at.classes.From + i) }
		p.columns[key] = goal.NewColumns(at.cell.Layout, at.classes.Len(), tableOf, &p.account)
	}
	at.columns = p.columns[key]
	p.effort += at.visits * float64(contextEffort+blockEffort*len(at.columns.Blocks))
}

// worthBuilding weighs building a level once against finding its trees again on
// each visit, duplicates and all.
func (p *planner) worthBuilding(at *place) bool {
	if p.options.SmallBank {
		return false
	}
	f := at.cell.Forecast(at.size, 32+int(min(at.visits/10, 1e6)))
	return p.fits(f) && f.Work <= at.visits*(0.4*f.Trees+10*contextEffort)
}

func (p *planner) descend(at *place, number int, step *bank.Step) {
	rest := at.size - step.Rule.Cost
	add := func(d descent, size, owed int) {
		visits := at.visits * float64(max(1, d.siblings.Len()))
		if d.below = p.reach(level{step.Children[d.side], size}, owed, visits); d.below != nil {
			d.number = number
			at.descents = append(at.descents, d)
			if step.Edge != nil {
				step.Edge.Prepare()
			}
		}
	}
	switch {
	case bank.Atoms.Has(step.Op.Kind):
	case step.MustUse:
		// Had the quantifier hidden a variable that is owed, the walk would stop here.
		add(descent{step: step}, rest, at.owed+1)
	case len(step.Children) == 1:
		add(descent{step: step}, rest, at.owed)
	default:
		for side, hole := range step.Children {
			// The spine takes the larger operand, and the left one of two equals.
			for size := 1; 2*size+side <= rest && size+hole.MinSize <= rest && (side == 0 || !step.Symmetric); size++ {
				if siblings := step.Children[1-side].Level(size); siblings.Len() > 0 {
					add(descent{step: step, side: side, siblings: siblings}, rest-size, max(0, at.owed-size+1))
				}
			}
		}
	}
}
