package guarded_test

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/folk-synth/folk/grammar"
	"github.com/folk-synth/folk/internal/rtg"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth/internal/task"
)

// An oracle finds a cheapest formula for each meaning of each nonterminal. It works
// on the rules as they were written and with the plain evaluator, on all elements.
type oracle struct {
	task     *task.Task
	cheapest map[string]map[string]priced // by nonterminal and meaning
	tried    map[attempt]bool
}

type priced struct {
	formula *logic.Expr
	cost    int
}

type attempt struct {
	rule     int
	operands [2]*logic.Expr
}

// bruteForce returns a cheapest formula of the grammar for each meaning.
func bruteForce(t *task.Task) []priced {
	o := oracle{t, map[string]map[string]priced{"Closed": {}, "X": {}, "Y": {}}, map[attempt]bool{}}
	rules := t.Source.Rules()
	for before := -1; before < len(o.tried); {
		before = len(o.tried)
		for number, rule := range rules {
			o.fill(number, rule, holes(rule.Right), nil)
		}
	}
	return o.formulas(rules[0].Left.Name())
}

func (o *oracle) formulas(nonterminal string) []priced {
	var list []priced
	for _, meaning := range slices.Sorted(maps.Keys(o.cheapest[nonterminal])) {
		list = append(list, o.cheapest[nonterminal][meaning])
	}
	return list
}

func holes(e *logic.Expr) (names []string) {
	if rtg.IsHole(e) {
		return []string{e.Decl().Name()}
	}
	for _, child := range e.Children() {
		names = append(names, holes(child)...)
	}
	return names
}

func (o *oracle) fill(number int, rule grammar.Rule, open []string, operands []priced) {
	if len(open) > 0 {
		for _, operand := range o.formulas(open[0]) {
			o.fill(number, rule, open[1:], append(slices.Clip(operands), operand))
		}
		return
	}
	key := attempt{rule: number}
	for i, operand := range operands {
		key.operands[i] = operand.formula
	}
	if o.tried[key] {
		return
	}
	o.tried[key] = true
	p := o.substitute(rule.Right, &operands)
	p.cost += rule.Weight
	left := rule.Left.Name()
	meaning := o.meaning(p.formula, left)
	if old, known := o.cheapest[left][meaning]; !known || p.cost < old.cost {
		o.cheapest[left][meaning] = p
	}
}

func (o *oracle) substitute(pattern *logic.Expr, operands *[]priced) priced {
	if rtg.IsHole(pattern) {
		next := (*operands)[0]
		*operands = (*operands)[1:]
		return next
	}
	children, cost := pattern.Children(), o.task.Source.Weight(pattern)
	for i, child := range children {
		part := o.substitute(child, operands)
		children[i], cost = part.formula, cost+part.cost
	}
	return priced{pattern.With(children...), cost}
}

func (o *oracle) meaning(e *logic.Expr, nonterminal string) string {
	variable := signature.Lookup("x")
	if nonterminal == "Y" {
		variable = signature.Lookup("y")
	}
	ev, err := structure.NewEvaluator(e, variable)
	if err != nil {
		panic(err)
	}
	var values []int
	for _, s := range o.task.Examples {
		for element := range s.Size(logic.DefaultSort) {
			value, _ := ev.Eval(context.Background(), s, element)
			values = append(values, value)
		}
	}
	return fmt.Sprint(values)
}

// optimum returns the least cost of a solution, or -1, and the least loss of any formula.
func optimum(t *task.Task) (cost, loss int) {
	cost, loss = -1, rtg.Infinite
	for _, p := range bruteForce(t) {
		faults, err := t.Faults(context.Background(), p.formula)
		if err != nil {
			panic(err)
		}
		loss = min(loss, task.Loss(faults))
		if total, ok := t.Cost(p.cost, task.Loss(faults)); ok && (cost < 0 || total < cost) {
			cost = total
		}
	}
	return cost, loss
}
