package twoway

import (
	"math"

	"github.com/folk-synth/folk/internal/treeauto"
)

// A function is a monotone Boolean function of states. Equal functions have
// equal numbers.
type function = int32

const (
	never function = iota
	always
)

// A decision stands for: without or (state and with). Monotonicity makes
// without imply with. States grow towards the leaves.
type decision struct {
	state         int32
	without, with function
}

// functions stores functions as reduced ordered binary decision diagrams. The
// alternative, an antichain of minimal sets, is exponential already for "every
// x has some y with P(x, y)".
type functions struct {
	decisions treeauto.Numbering[decision]
	results   treeauto.Cache
	meter     *treeauto.Meter
}

const (
	opAnd = iota
	opOr
	opImplies
)

func newFunctions(m *treeauto.Meter) *functions {
	fs := &functions{meter: m}
	for _, constant := range []function{never, always} {
		fs.decisions.Number(decision{math.MaxInt32, constant, constant}, m)
	}
	return fs
}

func (fs *functions) decide(state int32, without, with function) function {
	if without == with {
		return with
	}
	return fs.decisions.Number(decision{state, without, with}, fs.meter)
}

func (fs *functions) variable(state int32) function { return fs.decide(state, never, always) }

// split returns both functions as decisions on the first state of either.
func (fs *functions) split(f, g function) (decision, decision) {
	a, b := fs.decisions.Keys[f], fs.decisions.Keys[g]
	if a.state < b.state {
		b = decision{a.state, g, g}
	} else if b.state < a.state {
		a = decision{b.state, f, f}
	}
	return a, b
}

func (fs *functions) and(f, g function) function { return fs.apply(opAnd, f, g) }

func (fs *functions) or(f, g function) function { return fs.apply(opOr, f, g) }

func (fs *functions) apply(op int32, f, g function) function {
	f, g = min(f, g), max(f, g)
	switch {
	case f == g, f == never && op == opOr, f == always && op == opAnd:
		return g
	case f == always:
		return always
	case f == never || !fs.meter.Work(2):
		return never
	}
	key := [4]int32{op, f, g}
	result, ok := fs.results.Get(key)
	if !ok {
		a, b := fs.split(f, g)
		result = fs.decide(a.state, fs.apply(op, a.without, b.without), fs.apply(op, a.with, b.with))
		fs.results.Put(key, result, fs.meter)
	}
	return result
}

func (fs *functions) implies(f, g function) bool {
	if f == g || f == never || g == always {
		return true
	}
	if f == always || g == never || !fs.meter.Work(2) {
		return false
	}
	key := [4]int32{opImplies, f, g}
	result, ok := fs.results.Get(key)
	if !ok {
		if a, b := fs.split(f, g); fs.implies(a.without, b.without) && fs.implies(a.with, b.with) {
			result = always
		}
		fs.results.Put(key, result, fs.meter)
	}
	return result == always
}
