package language

import (
	"context"
	"errors"
	"maps"
	"slices"

	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/sched"
)

// evalEffort guesses the work of a symbol on some examples. It suits a semantics
// of a few machine operations, and only the balance of the engines depends on it.
func (p *Problem[E, V]) evalEffort(examples int, atOnce bool) int {
	if atOnce {
		return examples
	}
	return 6 * examples
}

// ended reports whether the context has, which Eval may make far later than the work
// suggests. A job does not come back from it then.
func (p *Problem[E, V]) ended(meter sched.Meter) bool {
	const overdue = 1 << 20 // work that makes any job look at its context
	if p.ctx.Err() == nil {
		return false
	}
	meter.Spend(overdue)
	return true
}

// evalEach is EvalAll by way of Eval. Operands is scratch.
func (p *Problem[E, V]) evalEach(meter sched.Meter, examples []E, symbol logic.Symbol, children [][]V, values, operands []V) {
	p.ended(meter)
	semantics := p.Semantics
	for i := range values {
		for k, child := range children {
			operands[k] = child[i]
		}
		values[i] = semantics.Eval(examples[i], symbol, operands)
	}
}

// An evaluator runs whole trees on all examples.
type evaluator[E any, V comparable] struct {
	*Problem[E, V]
	meter sched.Meter
	// fast has it use EvalAll if there is one, and compare has it use both.
	fast, compare bool
	// keep is how many stretches of values it may hold on to, for later trees that share parts.
	keep int

	from  int // the first example of the stretch
	known map[part][]V
	free  [][]V
}

// A part is a subtree on the stretch that starts at an example.
type part struct {
	tree *logic.Tree
	from int
}

// stretch is how many examples are evaluated at once, so that values stay in the cache.
const stretch = 512

// misfits lists the examples that a tree does not fit. Its result is void if the
// context has ended.
func (e *evaluator[E, V]) misfits(tree *logic.Tree) []int {
	return e.firstMisfits(tree, len(e.Examples))
}

// firstMisfits is misfits, but may stop once it has more than so many.
func (e *evaluator[E, V]) firstMisfits(tree *logic.Tree, most int) []int {
	var misfits []int
	if e.known == nil {
		e.known = map[part][]V{}
	}
	for e.from = 0; e.from < len(e.Examples) && len(misfits) <= most; e.from += stretch {
		values := e.values(tree)
		for i, value := range values {
			if !e.Semantics.Fits(e.Examples[e.from+i], value) {
				misfits = append(misfits, e.from+i)
			}
		}
		e.meter.Spend(fitsEffort * len(values))
		if len(e.known) > e.keep {
			e.free = slices.AppendSeq(e.free, maps.Values(e.known))
			clear(e.known)
		}
		if e.ended(e.meter) {
			break
		}
	}
	return misfits
}

func (e *evaluator[E, V]) values(tree *logic.Tree) []V {
	if values, ok := e.known[part{tree, e.from}]; ok {
		return values
	}
	var children [][]V
	for _, child := range tree.Children() {
		children = append(children, e.values(child))
	}
	examples := e.Examples[e.from:min(e.from+stretch, len(e.Examples))]
	var values []V
	if last := len(e.free) - 1; last >= 0 {
		values, e.free = e.free[last][:len(examples)], e.free[:last]
	} else {
		values = make([]V, len(examples), min(stretch, len(e.Examples)))
	}
	atOnce := e.fast && e.evalAll != nil
	if atOnce {
		e.evalAll.EvalAll(examples, tree.Symbol(), children, values)
	} else {
		e.evalEach(e.meter, examples, tree.Symbol(), children, values, make([]V, len(children)))
	}
	if e.compare {
		others := make([]V, len(values))
		e.evalAll.EvalAll(examples, tree.Symbol(), children, others)
		if !slices.EqualFunc(values, others, newCodec[V](0, nil).same) {
			e.fail(disagreement(tree.Symbol()))
		}
	}
	e.meter.Spend(200 + e.evalEffort(len(values), atOnce))
	e.known[part{tree, e.from}] = values
	return values
}

// A Score is how a tree fares.
type Score struct {
	Size, Cost int
	Misfits    []int
}

// score evaluates a tree with the plain Eval, and reports whether it is a solution.
// Without a grammar, the caller must know its size.
func (p *Problem[E, V]) score(meter sched.Meter, found Solution) (Score, bool) {
	s, derived := Score{Size: found.size}, true
	if p.grammar != nil {
		s.Size, derived = p.grammar.size(found.Tree)
	}
	if !derived {
		return s, false
	}
	plain := evaluator[E, V]{Problem: p, meter: meter}
	s.Misfits = plain.misfits(found.Tree)
	cost, ok := p.Objective.Cost(s.Size, p.Weight(0)*len(s.Misfits))
	s.Cost = cost
	return s, ok
}

// Confirm scores what an engine has offered. It is an error unless that is a
// solution that costs at most cost.
func (p *Problem[E, V]) Confirm(ctx context.Context, found Solution, cost int) (Score, error) {
	s, ok := p.score(&sched.Account{}, found)
	if ctx.Err() != nil || ok && s.Cost <= cost {
		return s, ctx.Err()
	}
	both := evaluator[E, V]{Problem: p, meter: &sched.Account{}, compare: p.evalAll != nil}
	both.misfits(found.Tree)
	err := errors.New("the semantics gave different results for equal arguments")
	p.fail(err)
	return s, err
}
