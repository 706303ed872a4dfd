package paper

import (
	"github.com/folk-synth/folk/ata"
	"github.com/folk-synth/folk/internal/alternation"
	"github.com/folk-synth/folk/logic"
)

// A state claims that a subtree has a value under the assignment gamma. The
// paper's γ is the value yes, its marked γ̃ is the value no, and its states for
// terms have an element as their value. Whatever is undefined has no value, so
// three-valued logic needs no further state.
type state struct {
	phase phase
	gamma assignment
	value int

	// The rest serves definitions; see definitions.go.
	denied bool
	stage  int
	callee string
	tuple  int
}

const no, yes = 0, 1

type phase uint8

const (
	down     phase = iota // evaluating the subtree
	up                    // looking for a definition
	starting              // the initial state, which makes all claims about the root
)

type formula = ata.Formula[state]

// all, some and given are ∧, ∨ and the constants; a denied claim has their duals.

func (q state) all(parts ...formula) formula {
	if q.denied {
		return ata.Or(parts...)
	}
	return ata.And(parts...)
}

func (q state) some(parts ...formula) formula {
	q.denied = !q.denied
	return q.all(parts...)
}

func (q state) given(condition bool) formula { return ata.Bool[state](condition != q.denied) }

// child is the atom (q, i) with another value.
func (q state) child(i, value int) formula {
	q.value = value
	return ata.Move(q, i)
}

// allIf is the shape of ∧ and ∀ when verified, and of ∨ and ∃ when falsified.
func (q state) allIf(conjunctive bool, parts ...formula) formula {
	if conjunctive {
		return q.all(parts...)
	}
	return q.some(parts...)
}

// delta is the transition function δ.
func (e *evaluation) delta(q state, symbol logic.Symbol) formula {
	switch q.phase {
	case starting: // section 5.2: one claim for each labelled tuple
		var claims []formula
		for _, goal := range e.goals {
			claims = append(claims, e.delta(goal, symbol))
		}
		return ata.And(claims...)
	case up:
		return e.findDefinition(q, e.letters[symbol])
	default:
		return e.evaluate(q, e.letters[symbol])
	}
}

// evaluate is the table of section 5.1.1, and that of the appendix for terms.
func (e *evaluation) evaluate(q state, letter *logic.Expr) formula {
	v := q.value
	switch letter.Kind() {
	case logic.KindApply:
		return e.apply(q, letter.Decl())
	case logic.KindIte:
		return q.some(q.all(q.child(1, yes), q.child(2, v)), q.all(q.child(1, no), q.child(3, v)))
	case logic.KindLet:
		return e.enterScope(q, letter.Definitions())
	case logic.KindTrue:
		return q.given(v == yes)
	case logic.KindFalse:
		return q.given(v == no)
	default:
	}
	if v != yes && v != no { // only in a tree that puts a formula for a term
		return q.given(false)
	}
	opposite := yes - v
	switch letter.Kind() {
	case logic.KindNot:
		return q.child(1, opposite)
	case logic.KindAnd:
		return q.allIf(v == yes, q.child(1, v), q.child(2, v))
	case logic.KindOr:
		return q.allIf(v == no, q.child(1, v), q.child(2, v))
	case logic.KindImplies:
		return q.allIf(v == no, q.child(1, opposite), q.child(2, v))
	case logic.KindIff:
		return q.some(q.all(q.child(1, yes), q.child(2, v)), q.all(q.child(1, no), q.child(2, opposite)))
	case logic.KindForall:
		return q.allIf(v == yes, e.instances(q, letter.Decl())...)
	case logic.KindExists:
		return q.allIf(v == no, e.instances(q, letter.Decl())...)
	case logic.KindAtLeast:
		instances, needed := e.instances(q, letter.Decl()), letter.Threshold()
		if (v == no) != q.denied { // all but fewer than that many
			needed = len(instances) - needed + 1
		}
		return alternation.AtLeast(needed, instances)
	default:
		return e.equality(q)
	}
}

// instances lists (γ[x ↦ a], 1) for each a. For a relation or function variable,
// a ranges over its interpretations, as in section 9.2.
func (e *evaluation) instances(q state, variable *logic.Decl) []formula {
	moves := make([]formula, e.meanings(variable))
	for a := range moves {
		instance := q
		instance.gamma = q.gamma.with(e.slot(variable), a)
		moves[a] = ata.Move(instance, 1)
	}
	return moves
}

// equality guesses the elements on both sides. They are of one sort, so their
// numbers tell whether they are equal.
func (e *evaluation) equality(q state) formula {
	var guesses []formula
	for a := range e.largest {
		right := []formula{q.child(2, a)}
		if q.value == no {
			right = nil
			for b := range e.largest {
				if b != a {
					right = append(right, q.child(2, b))
				}
			}
		}
		guesses = append(guesses, q.all(q.child(1, a), q.some(right...)))
	}
	return q.some(guesses...)
}

// apply guesses arguments at which a name has the claimed value, and checks
// them. Constants and first-order variables have one tuple, the empty one.
func (e *evaluation) apply(q state, name *logic.Decl) formula {
	var guesses []formula
	if name.Interpreted() {
		for _, rank := range e.preimages[name.Name()]()[q.value] {
			guesses = append(guesses, e.arguments(q, name, int(rank)))
		}
		return q.some(guesses...)
	}
	meaning, values := q.gamma.at(e.slot(name)), e.values(name)
	if meaning == unassigned {
		return e.call(q, name)
	}
	for rank := range e.tuples(name) {
		if meaning%values == q.value {
			guesses = append(guesses, e.arguments(q, name, rank))
		}
		meaning /= values
	}
	return q.some(guesses...)
}

// arguments claims that the children denote the tuple of a rank.
func (e *evaluation) arguments(q state, name *logic.Decl, rank int) formula {
	var claims []formula
	for i, element := range e.tuple(name, rank) {
		claims = append(claims, q.child(i+1, element))
	}
	return q.all(claims...)
}
