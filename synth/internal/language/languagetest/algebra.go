// Package languagetest draws random languages for tests, and solves them by brute
// force.
package languagetest

import (
	"context"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"

	"github.com/folk-synth/folk/internal/combin"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/nta"
	"github.com/folk-synth/folk/synth/internal/language"
	"github.com/folk-synth/folk/synth/internal/objective"
	"github.com/folk-synth/folk/synth/internal/sched"
	"pgregory.net/rapid"
)

// An Example is an input, and the set of values that fit it.
type Example struct{ Input, Fitting uint8 }

// An Algebra is a syntax with a random table for each symbol and input.
type Algebra struct {
	language.Definition[Example, uint8]
	Objective objective.Objective

	rules  []nta.Transition
	final  []string
	tables map[string][]uint8
}

// Few values and inputs keep the brute force quick.
const values, inputs = 3, 3

// Draw returns a language with up to three states, arities up to 4, costs up to 3,
// and a commutative symbol, with examples and an objective of any kind.
func Draw(t *rapid.T) *Algebra {
	random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0)) //nolint:gosec // tests must repeat
	a := &Algebra{tables: map[string][]uint8{}}
	states := []string{"A", "B", "C"}[:1+random.IntN(3)]
	state := func() string { return states[random.IntN(len(states))] }
	a.final = []string{state(), state()}
	b := nta.NewBuilder().Final(a.final...)
	last, used := []int{0, 0, 1, 1, 3, 4}[random.IntN(6)], values
	if last > 2 {
		used = 2 // or brute force would try 27^4 tuples
	}
	for i, arity := range []int{0, 0, 2, 1, 2, last} {
		name := fmt.Sprint("f", i)
		a.drawTable(random, name, used, i == 2)
		for range 1 + random.IntN(len(states)) {
			rule := nta.Transition{Symbol: name, Target: state(), Cost: 1 + random.IntN(3)*random.IntN(2)}
			for range arity {
				rule.Children = append(rule.Children, state())
			}
			a.rules = append(a.rules, rule)
			b.WeightedTransition(rule.Cost, rule.Target, name, rule.Children...)
		}
	}
	var err error
	if a.Syntax, err = b.Build(); err != nil {
		t.Fatal(err)
	}
	a.Semantics, a.Concurrent, a.Laws = a, true, []language.Law{{Symbol: logic.Symbol{Name: "f2", Arity: 2}}}
	for i := range random.IntN(7) {
		a.Examples = append(a.Examples, Example{uint8(i % inputs), uint8(1 + random.IntN(6))}) //nolint:gosec // small
	}
	switch random.IntN(4) {
	case 0:
		a.Objective.Tolerance = 1 + random.IntN(2)
	case 1:
		a.Objective = a.Objective.WithPenalties(1+random.IntN(6), 1+random.IntN(9))
	}
	if random.IntN(5) == 0 {
		a.Objective.MaxSize = 1 + random.IntN(6)
	}
	return a
}

func (a *Algebra) drawTable(random *rand.Rand, name string, used int, commutative bool) {
	table := make([]uint8, inputs*values*values*values*values)
	for i := range table {
		table[i] = uint8(random.IntN(used)) //nolint:gosec // small
		if left, right := i/values%values, i%values; commutative && left > right {
			table[i] = table[i-left*values-right+right*values+left]
		}
	}
	a.tables[name] = table
}

// Eval implements [language.Semantics].
func (a *Algebra) Eval(e Example, symbol logic.Symbol, children []uint8) uint8 {
	at := int(e.Input)
	for _, child := range children {
		at = at*values + int(child)
	}
	return a.tables[symbol.Name][at]
}

// Fits implements [language.Semantics].
func (a *Algebra) Fits(e Example, value uint8) bool { return e.Fitting>>value&1 == 1 }

// A Meaning is the values of a tree on all inputs.
type Meaning [inputs]uint8

func (a *Algebra) apply(symbol string, children []Meaning) (m Meaning) {
	operands := make([]uint8, len(children))
	for input := range uint8(inputs) {
		for i, child := range children {
			operands[i] = child[input]
		}
		m[input] = a.Eval(Example{Input: input}, logic.Symbol{Name: symbol}, operands)
	}
	return m
}

// MeaningOf evaluates a tree.
func (a *Algebra) MeaningOf(tree *logic.Tree) Meaning {
	var children []Meaning
	for _, child := range tree.Children() {
		children = append(children, a.MeaningOf(child))
	}
	return a.apply(tree.Symbol().Name, children)
}

// Loss returns that of a meaning on some examples.
func (a *Algebra) Loss(m Meaning, examples []Example) int {
	loss := 0
	for _, e := range examples {
		if !a.Fits(e, m[e.Input]) {
			loss += a.Objective.Weight(true)
		}
	}
	return loss
}

// Sizes maps each meaning that a tree has to the least size of one. It applies all
// rules to all meanings until nothing changes.
func (a *Algebra) Sizes() map[Meaning]int {
	sizes := map[string]map[Meaning]int{"A": {}, "B": {}, "C": {}, "": {}}
	lower := func(state string, m Meaning, size int) bool {
		old, ok := sizes[state][m]
		if !ok || size < old {
			sizes[state][m] = size
		}
		return !ok || size < old
	}
	for changed := true; changed; {
		changed = false
		for _, rule := range a.rules {
			var lists [][]Meaning
			for _, child := range rule.Children {
				lists = append(lists, slices.Collect(maps.Keys(sizes[child])))
			}
			for children := range combin.Tuples(lists) {
				size := rule.Cost
				for i, child := range children {
					size += sizes[rule.Children[i]][child]
				}
				changed = lower(rule.Target, a.apply(rule.Symbol, children), size) || changed
			}
		}
	}
	for _, state := range a.final {
		for m, size := range sizes[state] {
			lower("", m, size)
		}
	}
	return sizes[""]
}

// Cheapest returns the least cost of a solution, and the least loss of any tree, on
// some examples. Either is [sched.Unbounded] if there is none.
func (a *Algebra) Cheapest(sizes map[Meaning]int, examples []Example) (cost, loss int) {
	cost, loss = sched.Unbounded, sched.Unbounded
	for m, size := range sizes {
		loss = min(loss, a.Loss(m, examples))
		if own, ok := a.Objective.Cost(size, a.Loss(m, examples)); ok {
			cost = min(cost, own)
		}
	}
	return cost, loss
}

// Trees maps the text of each tree up to a size to its cost, if it is a solution.
func (a *Algebra) Trees(largest int) map[string]int {
	costs := map[string]int{}
	for size := largest; size > 0; size-- {
		for tree, err := range a.Syntax.Trees(context.Background(), nta.Limits{Cost: size}) {
			if err != nil {
				break // at the limit
			}
			if cost, ok := a.Objective.Cost(size, a.Loss(a.MeaningOf(tree), a.Examples)); ok {
				costs[tree.String()] = cost
			}
		}
	}
	return costs
}

// Problem prepares the language for the engines.
func (a *Algebra) Problem(t *rapid.T) *language.Problem[Example, uint8] {
	p, _, err := language.New(context.Background(), a.Definition, 1<<30)
	if err != nil {
		t.Fatal(err)
	}
	p.Objective = a.Objective
	t.Cleanup(func() {
		if err := p.Close(); err != nil {
			t.Error(err)
		}
	})
	return p
}

// Run runs engines, and checks each offer with the plain Eval.
func (a *Algebra) Run(t *rapid.T, engines ...language.Engine) sched.State[language.Solution] {
	const work = 2_000_000_000
	config := sched.Config[language.Solution]{Workers: 2, Memory: 1 << 30, Work: work}
	if !a.Objective.Priced() {
		config.MaxCost = a.Objective.MaxSize
	}
	p := a.Problem(t)
	config.Verify = func(ctx context.Context, s language.Solution, cost int) error {
		_, err := p.Confirm(ctx, s, cost)
		return err
	}
	state, err := sched.Run(context.Background(), config, engines...)
	if err != nil {
		t.Fatal(err)
	}
	return state
}

// Judge compares the verdict of a prover with brute force, and reports whether
// there was one.
func (a *Algebra) Judge(t *rapid.T, state sched.State[language.Solution]) (decided bool) {
	sizes := a.Sizes()
	cost, loss := a.Cheapest(sizes, a.Examples)
	if state.LowerBound > cost && cost < sched.Unbounded || state.Floor > loss {
		t.Fatalf("proved the cost %d and the loss %d, but they are %d and %d", state.LowerBound, state.Floor, cost, loss)
	}
	if state.Refutation != nil {
		var conflict []Example
		for _, i := range state.Refutation.Examples {
			conflict = append(conflict, a.Examples[i])
		}
		_, loss := a.Cheapest(sizes, conflict)
		if loss < sched.Unbounded && a.Objective.Admits(loss) {
			t.Fatalf("the conflict %v has a solution", state.Refutation.Examples)
		}
	}
	return state.Stop == sched.Settled || state.Stop == sched.CostLimit
}
