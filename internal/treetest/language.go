package treetest

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/nta"
	"pgregory.net/rapid"
)

// DrawNTA draws an explicit automaton over [Alphabet]. Costs, if it has any,
// include zero.
func DrawNTA(t *rapid.T, weighted bool) *nta.Automaton {
	states := 1 + Below(t, 4)
	state := func() string { return fmt.Sprint("s", Below(t, states)) }
	b := nta.NewBuilder(Alphabet.Symbols()...).Final(state())
	for _, symbol := range Alphabet.Symbols() {
		for range Below(t, 3+states*symbol.Arity) {
			children := []string{state(), state()}[:symbol.Arity]
			if weighted {
				b.WeightedTransition(Below(t, 4), state(), symbol.Name, children...)
			} else {
				b.Transition(state(), symbol.Name, children...)
			}
		}
	}
	a, err := b.Build()
	if err != nil {
		t.Fatal(err)
	}
	return a
}

// Rejected is the cost of a tree that has no accepting run.
const Rejected = 1 << 20

// Cost returns the function that gives the cost of a tree's cheapest accepting
// run in an explicit automaton, by trying every transition at every node.
func Cost(t *rapid.T, a *nta.Automaton) func(*logic.Tree) int {
	table, err := a.Table()
	if err != nil {
		t.Fatal(err)
	}
	known := map[*logic.Tree]map[string]int{}
	var costAt func(*logic.Tree, string) int
	costAt = func(tree *logic.Tree, state string) int {
		if known[tree] == nil {
			known[tree] = map[string]int{}
			children := tree.Children()
			for _, tr := range table.Transitions {
				if tree.Symbol() == (logic.Symbol{Name: tr.Symbol, Arity: len(tr.Children)}) {
					cost := tr.Cost
					for i, child := range children {
						cost += costAt(child, tr.Children[i])
					}
					known[tree][tr.Target] = min(cost, costAt(tree, tr.Target))
				}
			}
		}
		if cost, ok := known[tree][state]; ok {
			return cost
		}
		return Rejected
	}
	return func(tree *logic.Tree) int {
		least := Rejected
		for _, state := range table.Final {
			least = min(least, costAt(tree, state))
		}
		return least
	}
}

var smallTrees = Trees(6)

// CheckLanguage compares an automaton of unit costs with a predicate on all
// small trees. It also compares the search, which drops covered states, with
// the search in the full listing, which drops none.
func CheckLanguage(t *rapid.T, a *nta.Automaton, want func(*logic.Tree) bool) {
	ctx := context.Background()
	witness, err := a.Smallest(ctx, nta.Limits{States: 2000})
	if errors.Is(err, nta.ErrStateLimit) {
		t.Skip("too many states")
	}
	if err != nil || witness.Tree != nil && (!want(witness.Tree) || witness.Tree.Size() != witness.Cost) {
		t.Fatalf("Smallest = %v, %v", witness, err)
	}
	if first := slices.IndexFunc(smallTrees, want); first >= 0 && smallTrees[first].Size() != witness.Cost {
		t.Fatalf("Smallest = %v, but %v is accepted", witness, smallTrees[first])
	}
	for range 5 {
		tree := smallTrees[Below(t, len(smallTrees))]
		if got, err := a.Accepts(ctx, tree); err != nil || got != want(tree) {
			t.Fatalf("Accepts(%v) = %v, %v", tree, got, err)
		}
	}
	listed, err := a.Trim(ctx, nta.Limits{States: 60})
	if errors.Is(err, nta.ErrStateLimit) {
		return
	}
	cost := Cost(t, listed)
	for _, tree := range smallTrees {
		if got := cost(tree) < Rejected; got != want(tree) {
			t.Fatalf("the trimmed automaton says %v of %v", got, tree)
		}
	}
	if plain, err := listed.Smallest(ctx, nta.Limits{}); err != nil || plain.Cost != witness.Cost {
		t.Fatalf("Smallest = %v, but without covering %v, %v", witness, plain, err)
	}
}
