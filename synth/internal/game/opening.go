package game

import (
	"cmp"
	"slices"

	"github.com/folk-synth/folk/internal/container"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth/internal/sched"
)

// never is the round of a win that does not come.
const never = huge

// An opening is Spoiler's choice of an element, after which every reply loses.
type opening struct {
	element int
	rounds  []int // by reply: the round in which it loses
	weight  int   // a guess at the size of the formula; huge if there is no opening
}

// bestOpening finds the lightest choice whose replies all lose before a round.
func bestOpening(meter sched.Meter, choices, replies, before int, round func(choice, reply int) int) opening {
	best, rounds := opening{weight: huge}, make([]int, 0, replies)
	for choice := range choices {
		weight := 0
		for rounds = rounds[:0]; len(rounds) < replies && weight < best.weight; {
			meter.Spend(40)
			r := round(choice, len(rounds))
			rounds, weight = append(rounds, r), weight+1+r*r
			if r >= before {
				weight = huge
			}
		}
		if weight < best.weight {
			best = opening{choice, slices.Clone(rounds), weight}
		}
	}
	return best
}

// joinReplies joins formulas, each of which has the value want after one reply and
// the other value after the opening, into one that has it after every reply: a
// conjunction if want is false, and a disjunction if it is true. The replies move
// a variable of a position. It returns nil if beat does.
func (o opening) joinReplies(b *budget, l *language, at position, variable, want int, beat func(reply int) *logic.Expr) *logic.Expr {
	var free []*logic.Decl
	var elements []int
	moved := 0
	for v, element := range at.elements {
		if v == variable {
			moved = len(free)
		}
		if element >= 0 {
			free, elements = append(free, l.variables[v]), append(elements, element)
		}
	}
	replies := container.Indices[int](len(o.rounds))
	slices.SortStableFunc(replies, func(a, b int) int { return cmp.Compare(o.rounds[a], o.rounds[b]) })
	var parts []part
	beaten := container.NewBits(len(replies))
	for _, reply := range replies {
		if beaten.Has(reply) {
			continue
		}
		e := beat(reply)
		ev := b.evaluator(e, free)
		if ev == nil {
			return nil
		}
		settles := container.NewBits(len(replies))
		for elements[moved] = range len(replies) {
			if b.value(ev, at.Structure, elements) == want {
				settles.Add(elements[moved])
			}
		}
		beaten.Or(settles)
		parts = append(parts, part{e, settles})
	}
	return join(b, parts, want)
}

// evaluator returns nil if e is nil or ill formed.
func (b *budget) evaluator(e *logic.Expr, free []*logic.Decl) *structure.Evaluator {
	ev, err := structure.NewEvaluator(e, free...)
	if err != nil {
		return nil
	}
	b.Spend(1000 * min(e.Size(), 2000)) // larger formulas are mostly shared parts
	return ev
}

// value returns -1 if the formula is undefined.
func (b *budget) value(ev *structure.Evaluator, s *structure.Structure, elements []int) int {
	b.Spend(150)
	value, err := ev.Eval(b.evaluation, s, elements...)
	if err != nil {
		return -1
	}
	return value
}

// A part is an operand of a conjunction or disjunction, with the cases in which
// it decides the whole.
type part struct {
	expr    *logic.Expr
	settles container.Bits
}

// join returns the conjunction of the parts if they settle cases by being false,
// and their disjunction if by being true. It leaves out those that the others
// make redundant, trying the largest first.
func join(meter sched.Meter, parts []part, decisive int) *logic.Expr {
	slices.SortStableFunc(parts, func(a, b part) int { return cmp.Compare(a.expr.Size(), b.expr.Size()) })
	for i := len(parts) - 1; i >= 0 && len(parts) > 1; i-- {
		own := slices.Clone(parts[i].settles)
		meter.Spend(len(parts) * (5 + len(own)))
		for j, other := range parts {
			if j != i {
				own.AndNot(other.settles)
			}
		}
		if own.Empty() {
			parts = slices.Delete(parts, i, i+1)
		}
	}
	connect := [2]func(a, b *logic.Expr) *logic.Expr{logic.And, logic.Or}[decisive]
	if len(parts) == 0 {
		return [2]*logic.Expr{logic.True(), logic.False()}[decisive]
	}
	whole := parts[0].expr
	for _, p := range parts[1:] {
		whole = connect(whole, p.expr)
	}
	return whole
}
