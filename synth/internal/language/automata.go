package language

import (
	"errors"

	"github.com/folk-synth/folk/internal/treeauto"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/nta"
	"github.com/folk-synth/folk/synth/internal/automata"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/vector"
)

// Automaton runs the semantics on the examples in step with the syntax. It accepts
// the trees that misfit at most so many.
func (d Definition[E, V]) Automaton(tolerance int) *nta.Automaton {
	enough := func(fits []bool) bool {
		misfits := 0
		for _, ok := range fits {
			if !ok {
				misfits++
			}
		}
		return misfits <= tolerance
	}
	keyOf := newCodec[V](0, nil).keyOf
	values := treeauto.Lazy(d.Syntax.Alphabet(), func(s *treeauto.Skeleton, m *treeauto.Meter) treeauto.Machine {
		var machines []treeauto.Machine
		var operands []V
		for _, example := range d.Examples {
			step := func(symbol logic.Symbol, children []key[V]) []key[V] {
				operands = operands[:0]
				for _, child := range children {
					operands = append(operands, child.value)
				}
				return []key[V]{keyOf(d.Semantics.Eval(example, symbol, operands))}
			}
			fits := func(k key[V]) bool { return d.Semantics.Fits(example, k.value) }
			machines = append(machines, treeauto.Stepper(step, fits)(s, m))
		}
		return treeauto.Combine(machines, enough, m)
	})
	return nta.Product(d.Syntax, (*nta.Automaton)(values))
}

// byAutomata is the paper's decision procedure. Where errors have a price, it asks
// for the smallest tree with ever fewer. Each tree that it passes over is no
// smaller and no more right than one that it has offered.
func (p *Problem[E, V]) byAutomata(job *Job) {
	priced, tolerance := p.Objective.Priced(), p.Objective.Tolerance/p.Weight(0)
	if priced {
		tolerance = len(p.Examples)
	}
	prove := func(size int) { job.Prove(min(size, job.Ceiling()+1)) }
	for offered := false; tolerance >= 0; offered = true {
		limits := automata.Limits{MaxSize: p.Objective.LargestSize(job.Ceiling()), Prove: prove}
		tree, size, err := automata.SmallestTree(job, p.Automaton(tolerance), limits)
		switch {
		case tree != nil && size == 0:
			p.fail(errors.New("the syntax accepts a tree of cost 0"))
		case tree != nil:
			plain := evaluator[E, V]{Problem: p, meter: job}
			misfits := len(plain.misfits(tree))
			cost, _ := p.Objective.Cost(size, p.Weight(0)*misfits)
			job.Offer(Solution{tree, size}, cost)
			tolerance = min(tolerance, misfits) - 1
			if priced {
				continue
			}
		case err == nil && !offered:
			job.Refute(sched.Refutation{Reason: automata.Empty, Examples: vector.Every(p)})
		case err == nil, errors.Is(err, nta.ErrCostLimit):
			job.Prove(job.Ceiling() + 1)
		case errors.Is(err, nta.ErrMemoryLimit):
			job.ExceedMemory("")
		case p.ctx.Err() == nil:
			p.fail(err)
		}
		return
	}
	job.Prove(job.Ceiling() + 1)
}
