package twoway

import (
	"context"

	"github.com/folk-synth/folk/internal/alternation"
	"github.com/folk-synth/folk/internal/treeauto"
	"github.com/folk-synth/folk/logic"
)

// Accepts reports whether the automaton accepts the tree.
//
// It solves a reachability game whose positions pair a node with a state. The
// protagonist picks moves that satisfy the transition, the antagonist picks one
// of them, and an endless play is lost. The time is linear in the transitions
// of the positions that can be reached.
func (a *Automaton) Accepts(ctx context.Context, tree *logic.Tree) (bool, error) {
	return a.core().Accepts(ctx, tree, func(c *alternation.Component, m *treeauto.Meter) bool {
		g := game{meter: m, gates: map[position]*gate{}}
		goal := &gate{need: 1}
		g.connect(&c.Start, &node{tree: tree}, goal)
		for len(g.unexplored) > 0 && goal.need > 0 && m.Work(4) {
			at := g.unexplored[0]
			g.unexplored = g.unexplored[1:]
			g.connect(c.Delta(at.state, at.node.tree.Symbol()), at.node, g.gates[at])
		}
		return goal.need <= 0
	})
}

// A node is a place in the tree. One subtree may stand in several places, and
// what lies above matters, so places are unfolded as the game reaches them.
type node struct {
	tree     *logic.Tree
	parent   *node
	children []*node
}

func (n *node) neighbour(direction int32, m *treeauto.Meter) *node {
	switch {
	case direction == Up:
		return n.parent
	case direction == Stay:
		return n
	case n.children == nil:
		for _, child := range n.tree.Children() {
			n.children = append(n.children, &node{tree: child, parent: n})
			m.Grow(gateBytes)
		}
	}
	return n.children[direction-1]
}

type position struct {
	node  *node
	state int32
}

// A gate is a position or a part of its formula. The protagonist has won it
// when it needs no more of its inputs.
type gate struct {
	need    int32
	outputs []*gate
}

const gateBytes = 96

type game struct {
	meter      *treeauto.Meter
	gates      map[position]*gate
	unexplored []position
}

// connect makes a formula, read at a node, an input of a gate.
func (g *game) connect(formula *alternation.Node, at *node, output *gate) {
	g.meter.Grow(gateBytes)
	g.meter.Work(1)
	var input *gate
	if formula.IsMove() {
		next := position{at.neighbour(formula.Direction, g.meter), formula.State}
		if next.node == nil {
			return
		}
		if input = g.gates[next]; input == nil {
			input = &gate{need: 1}
			g.gates[next], g.unexplored = input, append(g.unexplored, next)
		}
	} else {
		input = &gate{need: formula.Need}
		for i := range formula.Parts {
			g.connect(&formula.Parts[i], at, input)
		}
	}
	if input.need > 0 {
		input.outputs = append(input.outputs, output)
	} else {
		signal(output)
	}
}

// signal tells a gate that one of its inputs is won, and passes on what follows.
func signal(first *gate) {
	for pending := []*gate{first}; len(pending) > 0; {
		g := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		if g.need--; g.need == 0 {
			pending = append(pending, g.outputs...)
		}
	}
}
