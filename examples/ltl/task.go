package main

import (
	"cmp"
	"context"
	"slices"
	"strconv"
	"strings"

	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/nta"
	"github.com/folk-synth/folk/synth"
)

// A trace is an example.
type trace struct {
	positive bool
	length   int
	bits     []uint64 // for each proposition in turn, where it holds; see holds
}

func newTrace(positive bool, length, propositions int) *trace {
	return &trace{positive, length, make([]uint64, propositions*((length+63)/64))}
}

// holds returns the steps at which a proposition holds. Bit 0 is the last step.
func (t *trace) holds(proposition int) []uint64 {
	words := (t.length + 63) / 64
	return t.bits[proposition*words:][:words]
}

func (t *trace) set(proposition, step int) {
	bit := t.length - 1 - step
	t.holds(proposition)[bit/64] |= 1 << (bit % 64)
}

// A task is traces, and what a formula may be made of.
type task struct {
	traces       []*trace
	propositions []string
	// operators lists symbols of the semantics, and "!" for negated propositions.
	operators []string
}

var arities = map[string]int{"not": 1, "X": 1, "F": 1, "G": 1, "&": 2, "|": 2, "U": 2}

// literalOf reads the symbol of a leaf: the number of a proposition, perhaps after "!".
func literalOf(symbol string) (proposition int, negated bool) {
	number, negated := strings.CutPrefix(symbol, "!")
	proposition, _ = strconv.Atoi(number)
	return proposition, negated
}

// syntax returns the grammar, which has one nonterminal.
func (t *task) syntax() (*nta.Automaton, error) {
	b := nta.NewBuilder(logic.Symbol{Name: "&", Arity: 2}, logic.Symbol{Name: "|", Arity: 2}).Final("S")
	for i := range t.propositions {
		b.Transition("S", strconv.Itoa(i))
		if slices.Contains(t.operators, "!") {
			b.Transition("S", "!"+strconv.Itoa(i))
		}
	}
	for _, operator := range t.operators {
		if arities[operator] > 0 {
			b.Transition("S", operator, slices.Repeat([]string{"S"}, arities[operator])...)
		}
	}
	return b.Build()
}

// learn uses the narrowest values that hold the traces.
func (t *task) learn(ctx context.Context, options ...synth.Option) (*synth.Result, error) {
	syntax, err := t.syntax()
	if err != nil {
		return nil, err
	}
	longest := 0
	for _, trace := range t.traces {
		longest = max(longest, trace.length)
	}
	switch {
	case longest <= 16:
		return problem(syntax, short[uint16]{}, t.traces).Solve(ctx, options...)
	case longest <= 64:
		return problem(syntax, short[uint64]{}, t.traces).Solve(ctx, options...)
	}
	return problem(syntax, long{}, t.traces).Solve(ctx, options...)
}

func problem[V comparable](syntax *nta.Automaton, semantics synth.Semantics[*trace, V], traces []*trace) synth.LanguageProblem[*trace, V] {
	return synth.Language(syntax, semantics).Example(traces...).Concurrent().Commutative("&", "|").And("&").Or("|")
}

// show writes a formula, with the given names for & and |.
func (t *task) show(formula *logic.Tree, names map[string]string) string {
	symbol, of := formula.Symbol().Name, formula.Children()
	switch len(of) {
	case 0:
		proposition, negated := literalOf(symbol)
		if negated {
			return "!" + t.propositions[proposition]
		}
		return t.propositions[proposition]
	case 1:
		return symbol + " " + t.show(of[0], names)
	}
	return "(" + t.show(of[0], names) + " " + cmp.Or(names[symbol], symbol) + " " + t.show(of[1], names) + ")"
}
