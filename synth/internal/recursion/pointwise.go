package recursion

import (
	"github.com/folk-synth/folk/internal/container"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/sched"
)

// The values of a term besides the elements.
const (
	undefined = -1
	unknown   = -2 // it depends on a hole
)

// A truth is the set of values that a formula may take once its holes are filled.
type truth uint8

const (
	isFalse truth = 1 << iota
	isTrue
	isUndefined
	isAnything = isFalse | isTrue | isUndefined
)

// truthOf converts 0, 1, undefined or unknown.
func truthOf(value int) truth {
	return [...]truth{isAnything, isUndefined, isFalse, isTrue}[value-unknown]
}

func (a truth) not() truth { return a&isUndefined | a&isFalse<<1 | a&isTrue>>1 }

func (a truth) and(b truth) truth {
	c := (a|b)&isFalse | a&b&isTrue
	if a != isFalse && b != isFalse {
		c |= (a | b) & isUndefined
	}
	return c
}

func (a truth) iff(b truth) truth {
	c := (a | b) & isUndefined
	if a&b&^isUndefined != 0 {
		c |= isTrue
	}
	if a&b.not()&^isUndefined != 0 {
		c |= isFalse
	}
	return c
}

// stepWork is the work of visiting one node.
const stepWork = 9

// A pointwise evaluator finds the value of a tree with holes under one
// assignment. It visits only what that value depends on, as the two-way
// automaton does, and notes the first hole that it meets.
type pointwise struct {
	*problem
	meter     *sched.Account
	example   *example
	values    []int // by variable: an element, or the number of an interpretation
	stack     []int // arguments
	innermost *node // the innermost let
	steps     int
	calls
	trace
}

// A trace tells what a value rests on.
type trace struct {
	blocked *node // the first hole met
	assumed bool  // a call was answered by its label
}

func newPointwise(meter *sched.Account, p *problem) *pointwise {
	reserve := func(bytes int) bool {
		meter.Reserve(2 * int64(bytes)) // a call takes no more than its key
		return true
	}
	return &pointwise{problem: p, meter: meter, values: make([]int, len(p.variables)), calls: calls{keys: container.Interner[int]{Reserve: reserve}}}
}

func (p *pointwise) bill() {
	p.meter.Spend(stepWork * p.steps)
	p.steps = 0
}

// billIfDue bills about every 40 µs, which is rare enough to cost nothing.
func (p *pointwise) billIfDue() {
	if p.steps > 1<<12 {
		p.bill()
	}
}

// work returns all that was spent, billed or not.
func (p *pointwise) work() int64 { return p.meter.Work + stepWork*int64(p.steps) }

func (p *pointwise) meet(hole *node) {
	if p.blocked == nil {
		p.blocked = hole
	}
}

// value returns the value of a term, or the [truth] of a formula.
func (p *pointwise) value(n *node) int {
	if n.slot.sort == formulas {
		return int(p.formula(n))
	}
	return p.term(n)
}

func (p *pointwise) term(n *node) int {
	p.steps++
	if n.rule == nil {
		p.meet(n)
		return unknown
	}
	switch n.rule.op {
	case opVariable:
		return p.values[n.rule.name]
	case logic.KindIte:
		switch p.formula(n.kids[0]) {
		case isTrue:
			return p.term(n.kids[1])
		case isFalse:
			return p.term(n.kids[2])
		case isUndefined:
			return undefined
		}
		return unknown
	case logic.KindLet:
		return p.let(n)
	}
	return p.apply(n)
}

func (p *pointwise) let(n *node) int {
	p.innermost = n
	value := p.value(n.kids[len(n.kids)-1])
	p.innermost = n.block.outer
	return value
}

func (p *pointwise) formula(n *node) truth {
	p.steps++
	if n.rule == nil {
		p.meet(n)
		return isAnything
	}
	switch op := n.rule.op; op {
	case logic.KindTrue:
		return isTrue
	case logic.KindFalse:
		return isFalse
	case logic.KindNot:
		return p.formula(n.kids[0]).not()
	case logic.KindAnd:
		a := p.formula(n.kids[0])
		if a == isFalse {
			return a
		}
		return a.and(p.formula(n.kids[1]))
	case logic.KindOr, logic.KindImplies:
		fails := p.formula(n.kids[0])
		if op == logic.KindOr {
			fails = fails.not()
		}
		if fails == isFalse {
			return isTrue
		}
		return fails.and(p.formula(n.kids[1]).not()).not()
	case logic.KindIff:
		return p.formula(n.kids[0]).iff(p.formula(n.kids[1]))
	case logic.KindEqual:
		return p.equal(n)
	case logic.KindForall, logic.KindExists:
		return p.quantify(n, op == logic.KindExists)
	case logic.KindAtLeast:
		return p.count(n)
	case logic.KindLet:
		return truth(p.let(n))
	}
	return truthOf(p.apply(n))
}

func (p *pointwise) equal(n *node) truth {
	a := p.term(n.kids[0])
	if a == undefined {
		return isUndefined
	}
	switch b := p.term(n.kids[1]); {
	case b < 0:
		return truthOf(b)
	case a == unknown:
		return isAnything
	case a == b:
		return isTrue
	}
	return isFalse
}

func (p *pointwise) quantify(n *node, exists bool) truth {
	v, all := n.rule.name, isTrue
	if n.kids[0].free&n.rule.mask == 0 {
		return p.formula(n.kids[0])
	}
	// Trying every interpretation seldom settles a formula that has holes.
	givesUp := n.holes > 0 && p.variables[v].decl.Role() != logic.Variable
	outer := p.values[v]
	for i := 0; i < p.example.ranges[v] && all != isFalse; i++ {
		p.billIfDue()
		p.values[v] = i
		value := p.formula(n.kids[0])
		if exists {
			value = value.not()
		}
		all = all.and(value)
		if givesUp && all == isAnything {
			break
		}
	}
	p.values[v] = outer
	if exists {
		return all.not()
	}
	return all
}

// count evaluates a counting quantifier. It is true if enough elements are, and
// false if so many are false that too few are left.
func (p *pointwise) count(n *node) truth {
	v, needed := n.rule.name, n.rule.source.Op.Threshold()
	var surelyTrue, maybeTrue, surelyNotFalse, maybeNotFalse int
	var met truth
	outer := p.values[v]
	for i := 0; i < p.example.ranges[v] && surelyTrue < needed; i++ {
		p.billIfDue()
		p.values[v] = i
		value := p.formula(n.kids[0])
		met |= value
		surelyTrue += oneIf(value == isTrue)
		maybeTrue += oneIf(value&isTrue != 0)
		surelyNotFalse += oneIf(value&isFalse == 0)
		maybeNotFalse += oneIf(value != isFalse)
	}
	p.values[v] = outer
	var possible truth
	if maybeTrue >= needed {
		possible |= isTrue
	}
	if surelyNotFalse < needed {
		possible |= isFalse
	}
	if surelyTrue < needed && maybeNotFalse >= needed {
		possible |= met & isUndefined
	}
	return possible
}

func oneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

// apply returns an element, 0 or 1, undefined or unknown.
func (p *pointwise) apply(n *node) int {
	r, base, known := n.rule, len(p.stack), true
	for _, kid := range n.kids {
		var arg int
		if kid.rule != nil && kid.rule.op == opVariable {
			arg = p.values[kid.rule.name]
		} else {
			arg = p.term(kid)
		}
		if arg == undefined {
			p.stack = p.stack[:base]
			return undefined
		}
		p.stack, known = append(p.stack, arg), known && arg != unknown
	}
	args, value := p.stack[base:], unknown
	switch {
	case !known:
	case r.op == opTable:
		value = p.lookUp(r.name, args)
	case r.op == opCall:
		value = p.call(r.name, args)
	default:
		value = p.digit(r.name, args)
	}
	p.stack = p.stack[:base]
	return value
}

func (p *pointwise) lookUp(symbol int, args []int) int {
	if p.example.tables[symbol].sparse != nil {
		p.steps += 4
	}
	return p.example.lookUp(symbol, p.symbols[symbol].args, args)
}

// digit applies a second-order variable, whose number has its values as digits.
func (p *pointwise) digit(v int, args []int) int {
	number, base := p.values[v], p.example.results(p.variables[v].sort)
	for place := rank(args, p.variables[v].args, p.example.sizes); place > 0 && number > 0; place-- {
		number /= base
	}
	p.steps += 3
	return number % base
}

// results counts the values of a sort, or of a relation at one tuple.
func (e *example) results(sort int) int {
	if sort == formulas {
		return 2
	}
	return e.sizes[sort]
}
