package game

import (
	"slices"

	"github.com/folk-synth/folk/logic"
)

// A strategy writes Spoiler's wins in a duel as formulas. It joins the answers
// to several replies by and or or, so a formula is in the grammar if the
// nonterminals under quantifiers are closed under those, and otherwise may not be.
type strategy struct {
	*duel
	known map[win]*logic.Expr
}

type win struct {
	*winSet
	p, q int
}

// formula returns one with opposite values at the pair, or nil if the win rests
// on a definition, an ite, or an operand that no atom can fill.
func (s strategy) formula(w win) *logic.Expr {
	e, seen := s.known[w]
	if !seen {
		s.Spend(500 + 10*len(w.instances) + 100*len(w.steps))
		for _, try := range []func(win) *logic.Expr{s.atom, s.quantified, s.connected} {
			e = try(w)
			if e != nil {
				break
			}
		}
		s.known[w] = e
	}
	return e
}

func (s strategy) atom(w win) *logic.Expr {
	var atoms []*move
	for _, step := range w.steps {
		if step.atomic() {
			atoms = append(atoms, step.move)
		}
	}
	e := s.instance(w.state, w.p, w.q, [2]int{w.want, 1 - w.want})
	if e == nil && atoms != nil {
		left, right := s.place(w.scope, w.p, w.q)
		s.closure.run(w.scope.termMoves, left, right, nil)
		e = s.closure.atom(atoms, left, right, w.want)
	}
	return e
}

// instance returns the smallest atom of a state with the needed values, or nil.
func (s strategy) instance(st *state, p, q int, needs [2]int) *logic.Expr {
	var best *logic.Expr
	for i, instance := range st.instances {
		has := func(side, index int) bool {
			return needs[side] < 0 || s.sides[side].truths[st.number][i][needs[side]].Has(index)
		}
		if has(0, p) && has(1, q) {
			s.Spend(800)
			best = smaller(best, instance.expr())
		}
	}
	return best
}

func (s strategy) connected(w win) *logic.Expr {
	var best *logic.Expr
	for _, step := range w.steps {
		for _, way := range step.ways(w.want) {
			inner := win{s.table(step.operands[way.operand], way.want), w.p, w.q}
			if step.kind == logic.KindLet || inner.wonIn(w.p, w.q) >= w.wonIn(w.p, w.q) {
				continue
			}
			operands := make([]*logic.Expr, len(step.operands))
			if other := 1 - way.operand; len(operands) == 2 {
				operands[other] = s.instance(step.operands[other], w.p, w.q, way.needs)
				if operands[other] == nil {
					continue
				}
			}
			operands[way.operand] = s.formula(inner)
			best = smaller(best, orNil(step.Op.With(operands...)))
		}
	}
	return best
}

func (s strategy) quantified(w win) *logic.Expr {
	best := opening{weight: huge}
	var chosen *transition
	for _, step := range slices.DeleteFunc(slices.Clone(w.steps), func(step *transition) bool { return !step.quantifies() }) {
		side, after := step.chooser(w.want), s.after(w, step)
		choices, replies := s.sides[side].sizes[step.variable], s.sides[1-side].sizes[step.variable]
		o := bestOpening(s, choices, replies, w.wonIn(w.p, w.q), func(choice, reply int) int {
			next := after(choice, reply)
			return next.wonIn(next.p, next.q)
		})
		if o.weight < best.weight {
			best, chosen = o, step
		}
	}
	if chosen == nil {
		return nil
	}
	other, after := 1-chosen.chooser(w.want), s.after(w, chosen)
	first := after(best.element, 0)
	at := s.sides[other].layouts[first.scope.number].place([2]int{first.p, first.q}[other], s.sides[other].empty())
	body := best.joinReplies(s.budget, s.arena.language, at, chosen.variable, w.want^other, func(reply int) *logic.Expr {
		return s.formula(after(best.element, reply))
	})
	return orNil(chosen.Op.With(body))
}

// after returns where the choice and the reply at a quantifier lead.
func (s strategy) after(w win, step *transition) func(choice, reply int) win {
	name, body := s.arena.nameOf[step.variable], s.table(step.operands[0], w.want)
	left, right := s.layouts(w.scope)
	innerLeft, innerRight := s.layouts(body.scope)
	p, q := innerLeft.first(name, left.line(name, w.p)), innerRight.first(name, right.line(name, w.q))
	return func(a, b int) win {
		if step.chooser(w.want) == 1 {
			a, b = b, a
		}
		return win{body, p + a*innerLeft.stride[name], q + b*innerRight.stride[name]}
	}
}
