package main

import (
	"math/bits"
	"strings"

	"github.com/folk-synth/folk/logic"
)

// An example is the inputs of a program and the output that it should give.
type example struct {
	inputs []uint64
	output uint64
}

// The operators, as rules. A condition is 0 or 1.
const operators = `
	T ::= 0 | 1 | ite(B, T, T)
	    | not T | shl1(T) | shr1(T) | shr4(T) | shr16(T)
	    | T and T | T or T | xor(T, T) | add(T, T) | sub(T, T)
	B ::= odd(T) | less(T, T)`

// inputNames has a letter for each input.
const inputNames = "xyzuvw"

type semantics struct{}

func (semantics) Eval(e *example, symbol logic.Symbol, of []uint64) uint64 {
	switch symbol.Name {
	case "0":
		return 0
	case "1":
		return 1
	case "not":
		return ^of[0]
	case "shl1":
		return of[0] << 1
	case "shr1":
		return of[0] >> 1
	case "shr4":
		return of[0] >> 4
	case "shr16":
		return of[0] >> 16
	case "and":
		return of[0] & of[1]
	case "or":
		return of[0] | of[1]
	case "xor":
		return of[0] ^ of[1]
	case "add":
		return of[0] + of[1]
	case "sub":
		return of[0] - of[1]
	case "odd":
		return of[0] & 1
	case "less":
		return less(of[0], of[1])
	case "ite":
		return choose(of[0], of[1], of[2])
	}
	return e.inputs[strings.Index(inputNames, symbol.Name)]
}

func (semantics) Fits(e *example, value uint64) bool { return value == e.output }

func less(a, b uint64) uint64 {
	_, borrow := bits.Sub64(a, b, 0)
	return borrow
}

func choose(condition, a, b uint64) uint64 { return b ^ (a^b)&-condition }

// EvalAll is optional.
func (s semantics) EvalAll(examples []*example, symbol logic.Symbol, of [][]uint64, values []uint64) {
	switch symbol.Name {
	case "not":
		unary(of, values, func(a uint64) uint64 { return ^a })
	case "shl1":
		unary(of, values, func(a uint64) uint64 { return a << 1 })
	case "shr1":
		unary(of, values, func(a uint64) uint64 { return a >> 1 })
	case "shr4":
		unary(of, values, func(a uint64) uint64 { return a >> 4 })
	case "shr16":
		unary(of, values, func(a uint64) uint64 { return a >> 16 })
	case "odd":
		unary(of, values, func(a uint64) uint64 { return a & 1 })
	case "and":
		binary(of, values, func(a, b uint64) uint64 { return a & b })
	case "or":
		binary(of, values, func(a, b uint64) uint64 { return a | b })
	case "xor":
		binary(of, values, func(a, b uint64) uint64 { return a ^ b })
	case "add":
		binary(of, values, func(a, b uint64) uint64 { return a + b })
	case "sub":
		binary(of, values, func(a, b uint64) uint64 { return a - b })
	case "less":
		binary(of, values, less)
	case "ite":
		for i, condition := range of[0] {
			values[i] = choose(condition, of[1][i], of[2][i])
		}
	default:
		for i, e := range examples {
			values[i] = s.Eval(e, symbol, nil)
		}
	}
}

// The compiler inlines these two with their operation, so each case is a tight loop.

func unary(of [][]uint64, values []uint64, operation func(a uint64) uint64) {
	for i, a := range of[0][:len(values)] {
		values[i] = operation(a)
	}
}

func binary(of [][]uint64, values []uint64, operation func(a, b uint64) uint64) {
	b := of[1][:len(values)]
	for i, a := range of[0][:len(values)] {
		values[i] = operation(a, b[i])
	}
}
