package language

import (
	"context"
	"slices"

	"github.com/folk-synth/folk/internal/container"
	"github.com/folk-synth/folk/internal/treeauto"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/nta"
	"github.com/folk-synth/folk/synth/internal/objective"
	"github.com/folk-synth/folk/synth/internal/sched"
)

// A grammar is a syntax as the bank reads it. Nonterminal 0 is the start symbol.
type grammar struct {
	rules    []rule
	byLeft   [][]int // the rules that derive some tree
	bySymbol map[logic.Symbol][]int
	minSizes []int
}

type rule struct {
	objective.Rule
	symbol logic.Symbol
}

const (
	// mostStates bounds the listing of a lazy syntax, which may have no end. A binary
	// symbol can have a transition for each pair of states.
	mostStates = 256
	// MaxCost bounds the cost of a rule, and of the smallest tree of a state, since
	// the bank goes through the sizes one by one.
	MaxCost = 1 << 12
)

// newGrammar returns nil if the syntax is not fit for the bank.
func newGrammar(ctx context.Context, syntax *nta.Automaton, memory int64) *grammar {
	if (*treeauto.Automaton)(syntax).Skeleton() == nil {
		listed, err := syntax.Trim(ctx, nta.Limits{States: mostStates, Memory: memory})
		if err != nil {
			return nil
		}
		syntax = listed
	}
	skeleton := (*treeauto.Automaton)(syntax).Skeleton()
	number := numbering(skeleton.Final)
	g := &grammar{byLeft: make([][]int, len(skeleton.Final)+1), bySymbol: map[logic.Symbol][]int{}}
	for _, r := range skeleton.Rules {
		if r.Cost < 1 || r.Cost > MaxCost {
			return nil
		}
		own := rule{objective.Rule{Left: number[r.Target], Cost: r.Cost}, r.Symbol()}
		for _, child := range r.Children {
			own.Children = append(own.Children, number[child])
		}
		g.rules = append(g.rules, own)
		if skeleton.Final[r.Target] && own.Left != 0 {
			own.Left = 0
			g.rules = append(g.rules, own)
		}
	}
	if !g.index() {
		return nil
	}
	return g
}

// numbering gives the states their nonterminals. A sole final state is the start
// symbol; otherwise that is a new one, which gets the rules of all.
func numbering(final []bool) []int {
	number := make([]int, len(final))
	for state := range number {
		number[state] = state + 1
	}
	if first := slices.Index(final, true); first >= 0 && !slices.Contains(final[first+1:], true) {
		number[first] = 0
	}
	return number
}

// index finds the least sizes by Knuth's generalisation of Dijkstra's algorithm,
// and with them the rules that derive a tree. It fails past [MaxCost].
func (g *grammar) index() bool {
	g.minSizes = make([]int, len(g.byLeft))
	uses, missing, sizes := make([][]int, len(g.byLeft)), make([]int, len(g.rules)), make([]int, len(g.rules))
	var ready container.Heap[int]
	for i, r := range g.rules {
		missing[i], sizes[i] = len(r.Children), r.Cost
		for _, child := range r.Children {
			uses[child] = append(uses[child], i)
		}
		if missing[i] == 0 {
			ready.Add(r.Cost, i)
		}
	}
	for ready.Len() > 0 {
		i := ready.Take()
		left := g.rules[i].Left
		if g.minSizes[left] > 0 {
			continue
		}
		if sizes[i] > MaxCost {
			return false
		}
		g.minSizes[left] = sizes[i]
		for _, use := range uses[left] {
			missing[use], sizes[use] = missing[use]-1, sizes[use]+sizes[i]
			if missing[use] == 0 {
				ready.Add(sizes[use], use)
			}
		}
	}
	for i, r := range g.rules {
		if missing[i] == 0 {
			g.byLeft[r.Left], g.bySymbol[r.symbol] = append(g.byLeft[r.Left], i), append(g.bySymbol[r.symbol], i)
		}
	}
	return true
}

// size returns the cost of the cheapest derivation of a tree, and whether there is one.
func (g *grammar) size(tree *logic.Tree) (int, bool) {
	size, ok := g.sizes(tree, map[*logic.Tree]map[int]int{})[0]
	return size, ok
}

// sizes maps each nonterminal that derives a tree to its cheapest derivation's cost.
func (g *grammar) sizes(tree *logic.Tree, known map[*logic.Tree]map[int]int) map[int]int {
	if known[tree] != nil {
		return known[tree]
	}
	own, children := map[int]int{}, tree.Children()
rules:
	for _, i := range g.bySymbol[tree.Symbol()] {
		r := g.rules[i]
		size := r.Cost
		for at, child := range children {
			part, ok := g.sizes(child, known)[r.Children[at]]
			if !ok {
				continue rules
			}
			size = min(size+part, sched.Unbounded)
		}
		if old, ok := own[r.Left]; !ok || size < old {
			own[r.Left] = size
		}
	}
	known[tree] = own
	return own
}
