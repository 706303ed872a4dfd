package recursion

import (
	"slices"

	"github.com/folk-synth/folk/internal/operator"
	"github.com/folk-synth/folk/internal/rtg"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/task"
)

// A surprisal is what the best-first search adds to a tree's cost when it orders its
// work. These shapes make up most trees of a grammar, and few of the definitions that
// people look for. The amounts are in nodes; BenchmarkClassicDefinitions and
// BenchmarkPlantedDefinitions show their effect. The prover ignores them.
const (
	nestedCallSurprisal = 5 // a call in a call's argument
	innerIteSurprisal   = 4 // an ite or a let in an argument
	constantSurprisal   = 4 // an operand of a connective that is always true, or never
	restatedSurprisal   = 4 // a body that joins its own head, or another of its block, to something
	chainSurprisal      = 4 // one more let, where the grammar does not ask for it
	inputSurprisal      = 3 // a body that reads an input instead of a parameter
	flatSurprisal       = 2 // a body that calls nothing
	negationSurprisal   = 1 // an equivalence, or a negation in a body

	// A few more nodes after "in" are cheap to try once a fixed point is known.
	// So this many count as if they were there already, and the rest count double.
	freeNodes = 2
)

// ownSurprisal returns the surprisal of a node itself, given whether an operand is open.
func (n *node) ownSurprisal(openOperand bool) int {
	switch r := n.rule; {
	case r.op == logic.KindLet && !r.fixed:
		return n.mainSurprisal() + n.bodiesSurprisal()
	case r.joins() && (n.kids[0].constant || n.kids[1].constant):
		return constantSurprisal
	case r.readsInput:
		return inputSurprisal
	case r.op == logic.KindIff, r.op == logic.KindNot && n.slot.inBody:
		return negationSurprisal
	case r.isAtom() && n.branches:
		return innerIteSurprisal
	case r.branches && !n.branches && n.holes > 0 && n.floor > n.cost:
		return min(innerIteSurprisal, n.floor-n.cost) // only with an ite inside can it stay this small
	case r.op == opCall && openOperand:
		return nestedCallSurprisal
	}
	return 0
}

// joins reports whether the rule is a binary connective.
func (r *rule) joins() bool { return r.row().Class == operator.Connective && len(r.kids) == 2 }

func (n *node) mainSurprisal() int {
	main := n.kids[len(n.rule.heads)]
	if main.block != nil {
		return min(chainSurprisal, chainSurprisal*(len(main.slot.rules)-1))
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

func (n *node) bodiesSurprisal() (sum int) {
	for i, h := range n.rule.heads {
		if body := n.kids[i]; body.holes == 0 && !body.open {
			sum += flatSurprisal
		} else if body.restates(n.rule, h) {
			sum += restatedSurprisal
		}
	}
	return sum
}

func (n *node) restates(let *rule, h *head) bool {
	switch {
	case n.rule == nil:
		return false
	case n.rule.joins():
		return n.kids[0].restates(let, h) || n.kids[1].restates(let, h)
	}
	return n.rule.op == opCall && n.rule.mask&let.mask != 0 && slices.EqualFunc(n.kids, h.params, func(arg *node, param int) bool {
		return arg.rule != nil && arg.rule.op == opVariable && arg.rule.name == param
	})
}

// markInputs takes the constants that differ between the examples of a term for its inputs.
func (p *problem) markInputs() {
	for _, s := range p.slots {
		for _, r := range s.rules {
			r.readsInput = p.Kind == task.Term && s.inBody && r.isConstant() && p.symbols[r.name].varies
		}
	}
}
