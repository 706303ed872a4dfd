package paper

// The transitions of sections 6.2.2, 7.2 and 9.1. A call sends a state up the
// tree with the callee, a tuple and a value. At the callee's let it turns down
// into the body. This differs from the paper in three ways.
//
// Denial. A defined relation is false wherever its body fails to become true,
// and the body may be undefined there. So falsifying the body is too much to
// ask. The automaton instead denies that the body is true, by the dual
// transitions, and goes on denying claims about terms and calls inside it.
//
// Only denials count stages. A run that verifies a call is finite by the
// acceptance condition, and so it follows the least fixed point unaided. A denial
// shows that the claim fails at the last stage, whose number is that of the
// tuples in the block. One counter serves a whole block.
//
// States do not name the current definition. A body holds no let, so the first
// let above a call in a body is its own block. The counter is dropped on passing
// that let, which also tells a name from its redefinitions.

import (
	"slices"

	"github.com/folk-synth/folk/ata"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/twoway"
)

// A state's stage is fixedPoint if its calls mean the least fixed point, and
// otherwise counts the approximations from the empty one.
const (
	fixedPoint = iota
	emptyStage
)

// enterScope passes a let on the way down. Its names hide quantified ones.
func (e *evaluation) enterScope(q state, block []logic.Definition) formula {
	for _, d := range block {
		q.gamma = q.gamma.with(e.slot(d.Name), unassigned)
	}
	return ata.Move(q, len(block)+1)
}

// call reads a defined symbol: it guesses the arguments, checks them, and sends
// the claim up to the definition.
func (e *evaluation) call(q state, name *logic.Decl) formula {
	if !e.hasLet || name.Role() == logic.Variable || q.value >= e.values(name) {
		return q.given(false)
	}
	claim := state{phase: up, callee: name.Name(), value: q.value, denied: q.denied, stage: q.stage}
	if name.Role() == logic.RelationVariable && q.value == no {
		// By positivity the callee is of another block than the caller.
		claim.value, claim.denied, claim.stage = yes, !q.denied, fixedPoint
	}
	guesses := make([]formula, e.tuples(name))
	for rank := range guesses {
		claim.tuple = rank
		guesses[rank] = q.all(e.arguments(q, name, rank), ata.Move(claim, twoway.Up))
	}
	return q.some(guesses...)
}

// findDefinition climbs to the nearest let that defines the callee, and reads
// its body with the parameters set to the tuple.
func (e *evaluation) findDefinition(q state, letter *logic.Expr) formula {
	block := letter.Definitions()
	i := slices.IndexFunc(block, func(d logic.Definition) bool { return d.Name.Name() == q.callee })
	if i < 0 {
		if letter.Kind() == logic.KindLet {
			q.stage = fixedPoint
		}
		return ata.Move(q, twoway.Up)
	}
	body := state{value: q.value, denied: q.denied}
	if q.denied {
		if q.stage == fixedPoint {
			q.stage = e.lastStage(block)
		}
		if q.stage == emptyStage {
			return ata.Bool[state](true)
		}
		body.stage = q.stage - 1
	}
	for j, element := range e.tuple(block[i].Name, q.tuple) {
		body.gamma = body.gamma.with(e.slot(block[i].Params[j]), element)
	}
	return ata.Move(body, i+1)
}

// lastStage is a stage that equals the fixed point, since each stage before that
// adds a tuple to some relation, or defines some function at one more tuple.
func (e *evaluation) lastStage(block []logic.Definition) int {
	stage := emptyStage
	for _, d := range block {
		stage += e.tuples(d.Name)
	}
	return stage
}
