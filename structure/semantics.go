package structure

import "github.com/folk-synth/folk/logic"

// compute is the semantics.
func (ev *Evaluator) compute(n *node) int {
	operand := func(i int) int { return ev.value(n.children[i]) }
	switch n.kind {
	case logic.KindApply:
		return ev.apply(n)
	case logic.KindTrue:
		return int(True)
	case logic.KindFalse:
		return int(False)
	case logic.KindNot:
		return not(operand(0))
	case logic.KindAnd:
		return ev.junction(False, 2, operand)
	case logic.KindOr:
		return ev.junction(True, 2, operand)
	case logic.KindImplies:
		return ev.junction(True, 2, func(i int) int {
			if i == 0 {
				return not(operand(0))
			}
			return operand(1)
		})
	case logic.KindEqual, logic.KindIff:
		switch a, b := operand(0), operand(1); {
		case a == undefined || b == undefined:
			return undefined
		case a == b:
			return int(True)
		}
		return int(False)
	case logic.KindForall:
		return ev.quantify(n, False)
	case logic.KindExists:
		return ev.quantify(n, True)
	case logic.KindAtLeast:
		return ev.count(n)
	case logic.KindIte:
		if condition := operand(0); condition != undefined {
			return operand(2 - condition)
		}
		return undefined
	default:
		return ev.let(n)
	}
}

func not(value int) int {
	if value == undefined {
		return undefined
	}
	return 1 - value
}

// junction is a disjunction if one true operand decides it, and a conjunction
// if one false operand does.
func (ev *Evaluator) junction(decisive Truth, count int, operand func(int) int) int {
	result := not(int(decisive))
	for i := 0; i < count && !ev.cancelled(); i++ {
		switch operand(i) {
		case int(decisive):
			return int(decisive)
		case undefined:
			result = undefined
		}
	}
	return result
}

func (ev *Evaluator) apply(n *node) int {
	if n.name != nil && n.expr.Decl().Role() == logic.Variable {
		return n.name.element
	}
	args := n.args
	if len(n.calls) > 0 {
		args = make([]int, len(args)) // a call may come back to this node
	}
	for i, child := range n.children {
		args[i] = ev.value(child)
		if args[i] == undefined {
			return undefined
		}
	}
	if n.table != nil {
		return n.table.At(args...)
	}
	return n.name.apply(args)
}

func (ev *Evaluator) quantify(n *node, decisive Truth) int {
	if n.idle {
		return ev.value(n.children[0]) // no sort is empty
	}
	outer, d := *n.name, n.expr.Decl()
	values := n.values()
	result := ev.junction(decisive, values.count, func(i int) int {
		if d.Role() == logic.Variable {
			n.name.element = values.at(i)
		} else {
			n.name.apply = ev.interpretation(d, i)
			ev.epoch++
		}
		return ev.value(n.children[0])
	})
	*n.name = outer
	if d.Role() != logic.Variable {
		ev.epoch++
	}
	return result
}

// count stops once enough elements are true, or too few can be.
func (ev *Evaluator) count(n *node) int {
	outer, values, needed := *n.name, n.values(), n.expr.Threshold()
	truths, possible := 0, values.count
	for i := 0; i < values.count && truths < needed && possible >= needed && !ev.cancelled(); i++ {
		n.name.element = values.at(i)
		switch Truth(ev.value(n.children[0])) {
		case True:
			truths++
		case False:
			possible--
		default:
		}
	}
	*n.name = outer
	switch {
	case truths >= needed:
		return int(True)
	case possible < needed:
		return int(False)
	}
	return undefined
}

// interpretation returns the relation or function whose values, in the order of
// the argument tuples, are the digits of number.
func (ev *Evaluator) interpretation(d *logic.Decl, number int) func([]int) int {
	base, sorts := ev.s.results(d), d.Args()
	return func(args []int) int {
		place, digits := 0, number
		for i, a := range args {
			place = place*ev.s.Size(sorts[i]) + a
		}
		for ; place > 0 && digits > 0; place-- {
			digits /= base
		}
		return digits % base
	}
}
