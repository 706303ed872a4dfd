package portfolio

import (
	"context"
	"slices"

	"github.com/folk-synth/folk/internal/rtg"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth/internal/prune"
	"github.com/folk-synth/folk/synth/internal/task"
)

// A pruning tests the parts of one solution.
//
// Large solutions are conjunctions and disjunctions of small parts. Given one operand,
// a demand on such a formula is met, or is lost, or is the same demand on the other
// operand, with three truth values too. So a part is tested alone, on the few demands
// that the rest leaves to it.
type pruning struct {
	*Pruner
	ctx   context.Context
	cost  int                   // of the solution as it stands
	parts map[*logic.Expr]*part // the formulas that are taken apart, and their operands
}

// A duty is a constraint with those of its demands that can still be met.
type duty struct {
	constraint int32
	open       [2]bool
}

func newDuty(t *task.Task, constraint int) duty {
	return duty{int32(constraint), [2]bool{true, constraint >= len(t.Demands)}} //nolint:gosec // each is stored, so there are fewer
}

// A place is the root of the solution, or an operand of a formula that is taken apart.
type place struct {
	*pruning
	duties []duty // the constraints that the rest of the solution does not meet alone
	// size returns that of the solution, from the costs of the part at this place.
	size func(costs map[int]int) int
}

func (p *pruning) root() prune.Place[*logic.Expr] {
	return (&place{p, p.duties, rtg.StartCost}).forPruner()
}

func (p *place) forPruner() prune.Place[*logic.Expr] {
	return prune.Place[*logic.Expr]{Improves: p.improves, Narrow: p.narrow}
}

// splits reports whether a formula is taken apart.
func (p *pruning) splits(e *logic.Expr) bool {
	const mostAnswers = 1 << 26 // nodes times constraints; what is kept for them takes some tens of megabytes
	junction := e.Kind() == logic.KindAnd || e.Kind() == logic.KindOr
	return junction && e.Size() > p.splitAbove && e.Size() <= mostAnswers/max(1, p.task.Constraints())
}

func (p *place) narrow(parent *logic.Expr, child int) (prune.Place[*logic.Expr], bool) {
	if !p.splits(parent) {
		return prune.Place[*logic.Expr]{}, false
	}
	sibling := p.part(parent).operands[1-child]
	inner := &place{pruning: p.pruning, size: func(costs map[int]int) int {
		var operands [2]map[int]int
		operands[child], operands[1-child] = costs, p.costs(sibling)
		return p.size(p.task.Grammar.CostsOver(parent, operands[:]...))
	}}
	for _, d := range p.duties {
		met := false
		for i, open := range d.open {
			switch c := int(d.constraint); {
			case !open:
			case oneSuffices(parent, p.task.Demand(c, i)):
				met = met || p.meets(sibling, c, i)
			default:
				d.open[i] = p.meets(sibling, c, i)
			}
		}
		if !met {
			inner.duties = append(inner.duties, d)
		}
	}
	return inner.forPruner(), true
}

// oneSuffices reports whether a conjunction or disjunction meets a demand if either
// operand does. Otherwise both must.
func oneSuffices(junction *logic.Expr, d task.Demand) bool {
	return (junction.Kind() == logic.KindOr) == (d.Want == int(structure.True))
}

func (p *place) improves(e *logic.Expr) (better, blocked bool) {
	t, candidate := p.task, p.part(e)
	if candidate == nil {
		return false, false
	}
	// Most trees fail on a label, which is quicker to find than their size, so the
	// size comes first only where it decides how many labels may fail.
	size := 1
	if t.Priced() {
		size = p.size(p.costs(candidate))
	}
	if size == rtg.Infinite {
		return false, true
	}
	allowance := t.Allowance(size, p.cost-1)
	loss := p.loss(candidate, allowance)
	if loss > allowance || p.ctx.Err() != nil {
		return false, false
	}
	size = p.size(p.costs(candidate))
	cost, ok := t.Cost(size, loss)
	if better = ok && size < rtg.Infinite && cost < p.cost; better {
		p.cost = cost
	}
	return better, size == rtg.Infinite
}

// loss is that of the solution with a part at this place. It is exact up to the allowance.
func (p *place) loss(candidate *part, allowance int) int {
	loss, wrong := 0, map[int]bool{}
	for at := 0; at < len(p.duties) && loss <= allowance; at++ {
		d := p.duties[at]
		c := int(d.constraint)
		label, weight := p.task.Label(c)
		if wrong[label] || d.open[0] && p.meets(candidate, c, 0) || d.open[1] && p.meets(candidate, c, 1) {
			continue
		}
		loss, wrong[label] = loss+weight, true
		if loss > allowance {
			copy(p.duties[1:], p.duties[:at])
			p.duties[0] = d
		}
	}
	return loss
}

// A part is a formula or term that is ready to be tested.
type part struct {
	expr  *logic.Expr
	costs map[int]int // by nonterminal, once they are asked for
	ev    *structure.Evaluator
	// One that is taken apart has these instead of an evaluator.
	operands []*part
	known    [][2]answer // by constraint and demand
}

type answer struct{ known, met bool }

// part returns nil if e is ill formed, or is not of the sort of a solution.
func (p *pruning) part(e *logic.Expr) *part {
	switch {
	case p.parts[e] != nil:
		return p.parts[e]
	case e.Err() != nil || e.Sort() != p.task.Grammar.Nonterminals[0].Sort:
		return nil
	case !p.splits(e):
		ev, err := structure.NewEvaluator(e, p.task.Free...)
		if err != nil {
			return nil
		}
		return &part{expr: e, ev: ev}
	}
	whole := &part{expr: e, known: make([][2]answer, p.task.Constraints())}
	for _, child := range e.Children() {
		p.parts[child] = p.part(child)
		whole.operands = append(whole.operands, p.parts[child])
	}
	if slices.Contains(whole.operands, nil) {
		return nil
	}
	p.parts[e] = whole
	return whole
}

func (p *pruning) costs(e *part) map[int]int {
	switch {
	case e.costs != nil:
	case e.ev != nil:
		e.costs = p.task.Grammar.Costs(e.expr)
	default:
		e.costs = p.task.Grammar.CostsOver(e.expr, p.costs(e.operands[0]), p.costs(e.operands[1]))
	}
	return e.costs
}

// meets reports whether a part meets one demand of a constraint. It does not once
// the context has ended.
func (p *pruning) meets(e *part, constraint, i int) bool {
	d := p.task.Demand(constraint, i)
	if e.ev != nil {
		got, err := e.ev.Eval(p.ctx, p.task.Examples[d.Example], d.Tuple...)
		return err == nil && got == d.Want
	}
	a := &e.known[constraint][i]
	if !a.known {
		met := p.meets(e.operands[0], constraint, i)
		if met != oneSuffices(e.expr, d) {
			met = p.meets(e.operands[1], constraint, i)
		}
		*a = answer{true, met}
	}
	return a.met
}
