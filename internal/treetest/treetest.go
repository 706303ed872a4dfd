// Package treetest draws trees and transition tables for the tests of the
// automata packages.
package treetest

import (
	"slices"

	"github.com/folk-synth/folk/ata"
	"github.com/folk-synth/folk/internal/seeded"
	"github.com/folk-synth/folk/logic"
	"pgregory.net/rapid"
)

// Alphabet has two leaves and a symbol of each arity up to 2.
var Alphabet = logic.NewAlphabet(
	logic.Symbol{Name: "a"}, logic.Symbol{Name: "b"}, logic.Symbol{Name: "g", Arity: 1}, logic.Symbol{Name: "f", Arity: 2})

// Trees lists all trees of [Alphabet] up to a size, smallest first.
func Trees(size int) []*logic.Tree {
	bySize := [][]*logic.Tree{nil, {logic.NewTree("a"), logic.NewTree("b")}}
	for n := 2; n <= size; n++ {
		var level []*logic.Tree
		for _, child := range bySize[n-1] {
			level = append(level, logic.NewTree("g", child))
		}
		for leftSize := 1; leftSize < n-1; leftSize++ {
			for _, left := range bySize[leftSize] {
				for _, right := range bySize[n-1-leftSize] {
					level = append(level, logic.NewTree("f", left, right))
				}
			}
		}
		bySize = append(bySize, level)
	}
	return slices.Concat(bySize...)
}

// Below draws a number below n.
func Below(t *rapid.T, n int) int { return seeded.Below(t, n, "number") }

// A Move is an atom of a transition.
type Move struct{ State, Direction int }

// A Table gives the transitions of an alternating automaton in disjunctive
// normal form, by symbol and state. State 0 is initial.
type Table map[logic.Symbol][][][]Move

// DrawTable draws transitions whose directions start at lowest.
func DrawTable(t *rapid.T, states, lowest int) Table {
	table := Table{}
	for _, symbol := range Alphabet.Symbols() {
		directions := symbol.Arity - lowest + 1
		for range states {
			choices := make([][]Move, min(2, Below(t, 5)))
			for i := range choices {
				for range min(2*directions, (Below(t, 7)+2)/3) {
					choices[i] = append(choices[i], Move{Below(t, states), lowest + Below(t, directions)})
				}
			}
			if directions == 0 {
				choices = choices[:min(len(choices), Below(t, 2))]
			}
			table[symbol] = append(table[symbol], choices)
		}
	}
	return table
}

// Delta returns a transition as a formula.
func (table Table) Delta(state int, symbol logic.Symbol) ata.Formula[int] {
	var choices []ata.Formula[int]
	for _, moves := range table[symbol][state] {
		var all []ata.Formula[int]
		for _, move := range moves {
			all = append(all, ata.Move(move.State, move.Direction))
		}
		choices = append(choices, ata.And(all...))
	}
	return ata.Or(choices...)
}

// Accepts follows the definition: it marks pairs of a node and a state that have
// a finite run, until there are no more.
func (table Table) Accepts(tree *logic.Tree) bool {
	type node struct {
		symbol     logic.Symbol
		neighbours []*node // by direction, from -1
		won        map[int]bool
	}
	var nodes []*node
	var unfold func(t *logic.Tree, parent *node) *node
	unfold = func(t *logic.Tree, parent *node) *node {
		n := &node{symbol: t.Symbol(), won: map[int]bool{}}
		n.neighbours, nodes = []*node{parent, n}, append(nodes, n)
		for _, child := range t.Children() {
			n.neighbours = append(n.neighbours, unfold(child, n))
		}
		return n
	}
	root := unfold(tree, &node{})
	for changed := true; changed; {
		changed = false
		for _, n := range nodes {
			lost := func(m Move) bool { return !n.neighbours[m.Direction+1].won[m.State] }
			for state, choices := range table[n.symbol] {
				if !n.won[state] && slices.ContainsFunc(choices, func(moves []Move) bool { return !slices.ContainsFunc(moves, lost) }) {
					n.won[state], changed = true, true
				}
			}
		}
	}
	return root.won[0]
}
