package recursion

import (
	"math"
	"slices"
	"unsafe"

	"github.com/folk-synth/folk/internal/container"
	"github.com/folk-synth/folk/internal/operator"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/vector"
)

// A valuation is the meaning of an [induction] on some demands. A vector has 16
// bits for each: an element, 0 or 1 for a formula, or noValue.
type valuation struct {
	*induction
	demands []int
	root    *vector.Cell
}

const noValue = math.MaxUint16

func (v *valuation) width() int { return (len(v.demands) + 3) / 4 }

func entries(words []uint64) []uint16 {
	return unsafe.Slice((*uint16)(unsafe.Pointer(unsafe.SliceData(words))), 4*len(words))
}

func element(entry uint16) int {
	if entry == noValue {
		return undefined
	}
	return int(entry)
}

func (in *induction) Open(b *vector.Bank, labels []int) vector.Meaning { return in.open(b, labels) }

func (in *induction) open(b *vector.Bank, labels []int) *valuation {
	v, cells := &valuation{induction: in, demands: labels}, map[*slot]*vector.Cell{}
	var cellOf func(*slot) *vector.Cell
	cellOf = func(s *slot) *vector.Cell {
		if cells[s] == nil {
			cells[s] = b.NewCell(v.width(), (quarters-1)*s.min, func() []*vector.Rule { return v.rulesOf(s, cellOf) })
		}
		return cells[s]
	}
	v.root = cellOf(in.let().kids[0])
	return v
}

func (v *valuation) rulesOf(s *slot, cellOf func(*slot) *vector.Cell) []*vector.Rule {
	var rules []*vector.Rule
	// Calls come first, so that f(tail(x)) wins a tie with tail(f(x)), which may be
	// undefined on results that no example shows.
	callsFirst := func(a, b *rule) int { return oneIf(b.op == opCall) - oneIf(a.op == opCall) }
	for _, r := range slices.SortedStableFunc(slices.Values(s.rules), callsFirst) {
		if !v.evaluates(r) {
			continue
		}
		if !slices.Contains(v.rules, r) {
			v.rules = append(v.rules, r)
		}
		rule := &vector.Rule{Symbol: slices.Index(v.rules, r), Cost: quarterCost(r), Op: operation{v, r}, Symmetric: r.symmetric}
		if r.op == logic.KindIte {
			rule.Connective = vector.Ite
		}
		for _, kid := range r.kids {
			rule.Children = append(rule.Children, cellOf(kid))
		}
		rules = append(rules, rule)
	}
	return rules
}

// evaluates reports whether a rule's value at a point follows from its operands' there.
func (v *valuation) evaluates(r *rule) bool {
	if r.op == opTable {
		return !v.isInput(r.name)
	}
	return r.row().Class == operator.Connective || r.row().Class == operator.Atom
}

func (v *valuation) Root() *vector.Cell { return v.root }

func (v *valuation) Right(dst, words []uint64) {
	clear(dst)
	values := entries(words)
	for i, demand := range v.demands {
		if int(values[i]) == v.Demands[demand].Want {
			container.Bits(dst).Add(i)
		}
	}
}

func (v *valuation) Within(words []uint64, loss int) bool {
	values, weight := entries(words), v.Weight(0)
	for i := 0; i < len(v.demands) && loss >= 0; i++ {
		if int(values[i]) != v.Demands[v.demands[i]].Want {
			loss -= weight
		}
	}
	return loss >= 0
}

func (v *valuation) Copy(dst, src []uint64, label int) { entries(dst)[label] = entries(src)[label] }

// An operation applies a rule at each point.
type operation struct {
	*valuation
	rule *rule
}

func (o operation) Effort() int { return 20 + len(o.demands)*(4+3*len(o.rule.kids)) }

func (o operation) Apply(_ *vector.Worker, dst []uint64, operands [][]uint64, n int) {
	width := o.width()
	clear(dst[:n*width])
	args, columns := make([]int, len(operands)), make([][]uint16, len(operands))
	for i, operand := range operands {
		columns[i] = entries(operand)
	}
	for k := range n {
		if last := len(operands) - 1; last >= 0 {
			columns[last] = entries(operands[last][k*width:])
		}
		results, memorises := entries(dst[k*width:]), o.memorises(columns)
		for i, demand := range o.demands {
			defined := !memorises
			for j, column := range columns {
				args[j], defined = element(column[i]), defined && column[i] != noValue
			}
			results[i] = uint16(o.value(demand, args, defined)) // undefined wraps to noValue
		}
	}
}

// memorises reports whether the rule compares with one fixed element that no
// constant names, as in x = succ(succ(zero)). Such a test picks out an example
// instead of explaining it, so it is left to the general search.
func (o operation) memorises(columns [][]uint16) bool {
	if o.rule.op != logic.KindEqual {
		return false
	}
	first := o.examples[o.Demands[o.demands[0]].Example]
	for i, column := range columns {
		differs := func(entry uint16) bool { return entry != column[0] }
		names := func(r *rule) bool { return r.isConstant() && first.lookUp(r.name, nil, nil) == int(column[0]) }
		if !slices.ContainsFunc(column[:len(o.demands)], differs) && !slices.ContainsFunc(o.rule.kids[i].rules, names) {
			return true
		}
	}
	return false
}

// value applies the rule at one point, to operands that may all be defined.
func (o operation) value(demand int, args []int, defined bool) int {
	r, at := o.rule, &o.points[demand]
	switch {
	case at.args == nil:
		return undefined
	case r.op == logic.KindIte && args[0] != undefined:
		return args[2-args[0]]
	case r.op < opVariable && r.row().Class == operator.Connective:
		return connect(r.op, truthOf(args[0]), truthOf(args[len(args)-1])).value()
	case !defined:
		return undefined
	}
	switch r.op {
	case opTable:
		return o.examples[o.Demands[demand].Example].lookUp(r.name, o.symbols[r.name].args, args)
	case opCall:
		return o.assumed(demand, args)
	case opVariable:
		return at.args[slices.Index(o.let().heads[0].params, r.name)]
	case logic.KindEqual:
		return oneIf(args[0] == args[1])
	}
	return oneIf(r.op == logic.KindTrue)
}

// connect applies a connective. A negation reads only a.
func connect(connective op, a, b truth) truth {
	switch connective {
	case logic.KindNot:
		return a.not()
	case logic.KindAnd:
		return a.and(b)
	case logic.KindOr:
		return a.not().and(b.not()).not()
	case logic.KindImplies:
		return a.and(b.not()).not()
	}
	return a.iff(b)
}

// value is the inverse of [truthOf], for a single truth value.
func (a truth) value() int {
	if a == isUndefined {
		return undefined
	}
	return oneIf(a == isTrue)
}
