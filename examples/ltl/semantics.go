package main

import (
	"encoding/binary"
	"math/big"
	"math/bits"
	"slices"

	"github.com/folk-synth/folk/logic"
)

// The value of a formula on a trace is the set of steps at which it holds. Earlier
// steps are higher bits, so that a carry runs back in time.

// short is the semantics for traces that fit a machine word. The first step is its
// highest bit.
type short[Steps uint16 | uint64] struct{}

// last returns the last step of a trace, and -last all of them.
func last[Steps uint16 | uint64](t *trace) Steps {
	return 1 << (bits.Len64(uint64(^Steps(0))) - t.length)
}

// until spreads goal back in time through the steps of hold.
func until[Steps uint16 | uint64](hold, goal Steps) Steps {
	either := hold | goal
	return either&^(either+goal) | goal
}

func (short[Steps]) Eval(t *trace, symbol logic.Symbol, of []Steps) Steps {
	switch symbol.Name {
	case "not":
		return -last[Steps](t) &^ of[0]
	case "&":
		return of[0] & of[1]
	case "|":
		return of[0] | of[1]
	case "X":
		return of[0] << 1
	case "F":
		return of[0] | -of[0]
	case "G":
		return of[0] &^ (of[0] + last[Steps](t))
	case "U":
		return until(of[0], of[1])
	}
	proposition, negated := literalOf(symbol.Name)
	steps := Steps(t.holds(proposition)[0])
	if negated {
		steps = ^steps
	}
	return steps * last[Steps](t)
}

func (short[Steps]) Fits(t *trace, steps Steps) bool { return (steps > ^Steps(0)>>1) == t.positive }

// EvalAll is optional. It has the loops for the symbols that the search applies most.
func (s short[Steps]) EvalAll(traces []*trace, symbol logic.Symbol, of [][]Steps, values []Steps) {
	switch symbol.Name {
	case "&":
		for i, right := range of[1] {
			values[i] = of[0][i] & right
		}
	case "|":
		for i, right := range of[1] {
			values[i] = of[0][i] | right
		}
	case "U":
		for i, goal := range of[1] {
			values[i] = until(of[0][i], goal)
		}
	case "X":
		for i, steps := range of[0] {
			values[i] = steps << 1
		}
	case "F":
		for i, steps := range of[0] {
			values[i] = steps | -steps
		}
	case "G":
		for i, steps := range of[0] {
			values[i] = steps &^ (steps + last[Steps](traces[i]))
		}
	case "not":
		for i, steps := range of[0] {
			values[i] = -last[Steps](traces[i]) &^ steps
		}
	default:
		for i, t := range traces {
			values[i] = s.Eval(t, symbol, nil)
		}
	}
}

// long is the semantics for traces of any length. A value must be comparable, so it
// is the bytes of a number, whose lowest bit is the last step.
type long struct{}

func (long) Eval(t *trace, symbol logic.Symbol, children []string) string {
	var of [2]big.Int
	for i, child := range children {
		of[i].SetBytes([]byte(child))
	}
	a, b, one := &of[0], &of[1], big.NewInt(1)
	all := new(big.Int).Lsh(one, uint(t.length))
	all.Sub(all, one)
	switch symbol.Name {
	case "not":
		a.Not(a)
	case "&":
		a.And(a, b)
	case "|":
		a.Or(a, b)
	case "X":
		a.Lsh(a, 1)
	case "F":
		a.Or(a, b.Neg(a))
	case "G":
		a.AndNot(a, b.Add(a, one))
	case "U":
		a.Or(a, b)
		a.AndNot(a, new(big.Int).Add(a, b)).Or(a, b)
	default:
		proposition, negated := literalOf(symbol.Name)
		var bytes []byte
		for _, word := range slices.Backward(t.holds(proposition)) {
			bytes = binary.BigEndian.AppendUint64(bytes, word)
		}
		a.SetBytes(bytes)
		if negated {
			a.Not(a)
		}
	}
	return string(a.And(a, all).Bytes())
}

func (long) Fits(t *trace, steps string) bool {
	return (new(big.Int).SetBytes([]byte(steps)).BitLen() == t.length) == t.positive
}
