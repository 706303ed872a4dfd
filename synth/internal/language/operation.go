package language

import (
	"fmt"
	"slices"

	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/vector"
)

// An operation applies a symbol to vectors, and now and then checks what the user
// has declared of it.
type operation[E any, V comparable] struct {
	*meaning[E, V]
	symbol     logic.Symbol
	symmetric  bool
	connective vector.Connective
	workers    [vector.MaxWorkers]*workspace[V]
}

// A workspace is what one worker needs for one operation.
type workspace[V comparable] struct {
	children, buffers [][]V
	result, operands  []V
	applied, nextDue  int64
	// decisive says for each example of the sample what a conjunction or a
	// disjunction did when just one operand fitted.
	decisive map[int]bool
}

// Effort implements [vector.Op].
func (o *operation[E, V]) Effort() int {
	const numbering = 40 // a look-up in a map
	effort := 15 + o.evalEffort(len(o.sample), o.evalAll != nil)
	if !o.flat {
		effort += numbering * len(o.sample)
	}
	return effort
}

// Apply implements [vector.Op].
func (o *operation[E, V]) Apply(w *vector.Worker, dst []uint64, args [][]uint64, n int) {
	ws := o.workers[w.ID]
	if ws == nil {
		ws = &workspace[V]{children: make([][]V, len(args)), buffers: make([][]V, len(args)), operands: make([]V, len(args)), decisive: map[int]bool{}}
		o.workers[w.ID] = ws
	}
	last := len(args) - 1
	for i := range last {
		ws.children[i] = o.read(args[i], &ws.buffers[i])
	}
	for i := range n {
		if last >= 0 {
			ws.children[last] = o.read(args[last][i*o.width:][:o.width], &ws.buffers[last])
		}
		v := dst[i*o.width:][:o.width]
		values := o.room(v, &ws.result)
		if o.evalAll != nil {
			o.evalAll.EvalAll(o.sample, o.symbol, ws.children, values)
		} else {
			o.evalEach(w.Meter, o.sample, o.symbol, ws.children, values, ws.operands)
		}
		o.write(v, values)
		ws.applied++
		if ws.applied > ws.nextDue {
			o.spotCheck(w, ws, values)
		}
	}
}

// The first applications are all checked, since most false laws fail on small
// trees. Then the gaps widen, until the checks take a few percent of the time.
const (
	alwaysChecked   = 64
	longestGap      = 512
	checkedExamples = 32
)

func (o *operation[E, V]) spotCheck(w *vector.Worker, ws *workspace[V], values []V) {
	ws.nextDue = ws.applied + min(ws.applied/alwaysChecked*4, longestGap)
	if o.evalAll == nil && !o.symmetric && o.connective == vector.Opaque {
		return
	}
	n := min(len(values), checkedExamples)
	for k := range n {
		i := (int(ws.applied%int64(len(values)))*checkedExamples + k) % len(values)
		if err := o.check(ws, i, values[i]); err != nil {
			o.fail(fmt.Errorf("%w on example #%d", err, o.labels[i]))
			break
		}
	}
	w.Meter.Spend(30 * n)
}

// check tests a value against the plain Eval and against the laws.
func (o *operation[E, V]) check(ws *workspace[V], i int, value V) error {
	example, arity := o.sample[i], len(ws.operands)
	eval := func(swapped bool) V {
		for k, child := range ws.children {
			ws.operands[k] = child[i]
		}
		if swapped {
			slices.Reverse(ws.operands[arity-2:])
		}
		return o.Semantics.Eval(example, o.symbol, ws.operands)
	}
	if o.evalAll != nil && !o.same(eval(false), value) {
		return disagreement(o.symbol)
	}
	if o.symmetric && !o.same(eval(true), value) {
		return o.broken(vector.Opaque)
	}
	if o.connective == vector.Opaque {
		return nil
	}
	fits := o.Semantics.Fits(example, value)
	first, second := o.Semantics.Fits(example, ws.children[arity-2][i]), o.Semantics.Fits(example, ws.children[arity-1][i])
	var holds bool
	switch {
	case o.connective == vector.Ite && first == second:
		holds = first || !fits // a condition without a value may spoil two that fit
	case o.connective == vector.Ite:
		holds = !fits || !o.Semantics.Fits(example, eval(true))
	case first == second:
		holds = fits == first
	default:
		earlier, seen := ws.decisive[i]
		holds, ws.decisive[i] = !seen || earlier == fits, fits
	}
	if !holds {
		return o.broken(o.connective)
	}
	return nil
}

func (o *operation[E, V]) broken(law vector.Connective) error {
	return fmt.Errorf("%q is declared to be %s, but is not", o.symbol.Name, lawNames[law])
}

func disagreement(symbol logic.Symbol) error {
	return fmt.Errorf("EvalAll and Eval disagree about %q", symbol.Name)
}
