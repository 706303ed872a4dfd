package bank

import (
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/vector"
)

// rules states the steps for the generic bank.
func (c *Cell) rules() []*vector.Rule {
	rules := make([]*vector.Rule, len(c.Steps()))
	for i, step := range c.Steps() {
		rule := &vector.Rule{
			Cost: step.Rule.Cost, Op: &operation{step: step, cell: c}, Symmetric: step.Symmetric,
			NoLeafOperand: step.MustUse,             // a single symbol has no first-order variable
			Concurrent:    !Atoms.Has(step.Op.Kind), // atoms share the scratch of their space
		}
		if step.Op.Kind == logic.KindIte {
			rule.Connective = vector.Ite
		}
		for _, child := range step.Children {
			rule.Children = append(rule.Children, child.Cell)
		}
		rules[i] = rule
	}
	c.bank.Meter.Reserve(int64(150 * len(rules)))
	return rules
}

// An operation applies a step to tables.
type operation struct {
	step *Step
	cell *Cell
}

// Effort implements [vector.Op].
func (o *operation) Effort() int {
	if o.step.Edge != nil {
		return o.step.Edge.Effort()
	}
	return o.cell.Layout.Effort(&o.step.Op)
}

// Apply implements [vector.Op].
func (o *operation) Apply(w *vector.Worker, dst []uint64, args [][]uint64, n int) {
	if o.step.Edge != nil {
		o.quantify(w, dst, args[0], n)
		return
	}
	if len(args) == 0 {
		o.cell.Layout.Apply(&o.step.Op, dst, nil)
		return
	}
	last := len(args) - 1
	run, width, operandWidth := args[last], o.cell.Width(), o.step.Children[last].Width()
	for i := range n {
		args[last] = run[i*operandWidth:][:operandWidth]
		o.cell.Layout.Apply(&o.step.Op, dst[i*width:][:width], args)
	}
	args[last] = run
}

func (o *operation) quantify(w *vector.Worker, dst, run []uint64, n int) {
	body, width := o.step.Children[0], o.cell.Width()
	var results, bodies [vector.Batch][]uint64
	for i := range n {
		results[i], bodies[i] = dst[i*width:][:width], run[i*body.Width():][:body.Width()]
	}
	o.step.Edge.QuantifyAll(w.Meter, &o.step.Op, results[:n], bodies[:n], w.Scratch)
}
