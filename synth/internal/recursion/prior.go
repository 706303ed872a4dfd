package recursion

import (
	"slices"

	"github.com/folk-synth/folk/internal/rtg"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/task"
)

// The penalties that a climb adds to a tree's cost when it orders its work. These
// shapes make up most trees of a grammar, and few of the definitions that people
// look for. A sweep ignores them.
const (
	nestedCallPenalty = 5 // a call in a call's argument
	testedCallPenalty = 4 // a call in a condition
	innerItePenalty   = 4 // an ite or a let in an argument
	constantPenalty   = 4 // an operand of a connective that is always true, or never
	restatedPenalty   = 4 // a body that joins its own head to something
	chainPenalty      = 4 // one more let, where the grammar does not ask for it
	peekPenalty       = 3 // a body that reads an input instead of a parameter
	flatPenalty       = 2 // a body that calls nothing
	stallPenalty      = 2 // a branch that meets no new demand
	negationPenalty   = 1 // an equivalence, or a negation in a body

	// A few more nodes after "in" are cheap to try once a fixed point is known.
	// So this many count as if they were there already, and the rest count double.
	freeNodes = 2
)

// oddity returns the penalty of a node itself, given whether an operand is open.
func (n *node) oddity(openOperand bool) int {
	switch r := n.rule; {
	case r.op == logic.KindLet && !r.fixed:
		return n.mainOddity() + n.bodiesOddity()
	case r.joins() && (n.kids[0].constant || n.kids[1].constant):
		return constantPenalty
	case r.peeks:
		return peekPenalty
	case r.op == logic.KindIff, r.op == logic.KindNot && n.slot.inBody:
		return negationPenalty
	case r.isAtom() && n.branches:
		return innerItePenalty
	case r.branches && !n.branches && n.holes > 0 && n.floor > n.cost:
		return min(innerItePenalty, n.floor-n.cost) // only with an ite inside can it stay this small
	case r.op == opCall && openOperand:
		return nestedCallPenalty
	case r.op == logic.KindIte && n.kids[0].open:
		return testedCallPenalty
	}
	return 0
}

// joins reports whether the rule is a binary connective.
func (r *rule) joins() bool { return r.op >= logic.KindAnd && r.op <= logic.KindIff }

func (n *node) mainOddity() int {
	main := n.kids[len(n.rule.heads)]
	if main.block != nil {
		return min(chainPenalty, chainPenalty*(len(main.slot.rules)-1))
	}
	usual := main.slot.minCall
	if usual >= rtg.Infinite {
		usual = main.slot.min
	}
	if main.slot.sort == formulas && main.slot.max > usual {
		usual += freeNodes
	}
	return max(usual-main.cost, main.cost-usual)
}

func (n *node) bodiesOddity() (odd int) {
	for i, h := range n.rule.heads {
		if body := n.kids[i]; body.holes == 0 && !body.open {
			odd += flatPenalty
		} else if body.restates(h) {
			odd += restatedPenalty
		}
	}
	return odd
}

func (n *node) restates(h *head) bool {
	switch {
	case n.rule == nil:
		return false
	case n.rule.joins():
		return n.kids[0].restates(h) || n.kids[1].restates(h)
	}
	return n.rule.op == opCall && n.rule.name == h.name && slices.EqualFunc(n.kids, h.params, func(arg *node, param int) bool {
		return arg.rule != nil && arg.rule.op == opVariable && arg.rule.name == param
	})
}

// markPeeks takes the constants that differ between the examples of a term for its inputs.
func (p *problem) markPeeks() {
	for _, s := range p.slots {
		for _, r := range s.rules {
			r.peeks = p.Kind == task.Term && s.inBody && r.op == opTable && len(r.kids) == 0 &&
				slices.ContainsFunc(p.examples, func(e *example) bool { return e.tables[r.name] != p.examples[0].tables[r.name] })
		}
	}
}
