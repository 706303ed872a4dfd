package alternation

import "slices"

// The directions that do not lead to a child. Children count from 1.
const (
	Up   = -1
	Stay = 0
)

// A Formula is a positive Boolean formula over moves. Its one connective says
// that more than so many of its parts hold, which covers conjunction,
// disjunction and both constants. The zero value is false.
type Formula[Q comparable] struct {
	parts     []Formula[Q]
	moreThan  int32
	direction int32
	isMove    bool
	state     Q
}

// Move returns the formula that goes on in a state and a direction.
func Move[Q comparable](state Q, direction int) Formula[Q] {
	const beyondAnyArity = 1 << 30
	return Formula[Q]{isMove: true, state: state, direction: int32(max(-beyondAnyArity, min(direction, beyondAnyArity)))}
}

// AtLeast returns the formula that holds if n of the parts do. Constant parts
// are folded away, so moves that cannot matter are never explored.
func AtLeast[Q comparable](n int, parts []Formula[Q]) Formula[Q] {
	open := make([]Formula[Q], 0, len(parts))
	for _, part := range parts {
		if part.isMove || len(part.parts) > 0 {
			open = append(open, part)
		} else if part.moreThan < 0 && n > 0 {
			n--
		}
	}
	switch {
	case n <= 0:
		return Formula[Q]{moreThan: -1}
	case n > len(open):
		return Formula[Q]{}
	case len(open) == 1:
		return open[0]
	}
	return Formula[Q]{parts: open, moreThan: int32(n - 1)}
}

// A Node is a formula over numbered states, open to inspection. It is a move if
// State is not negative, and otherwise holds if Need of its Parts do.
type Node struct {
	Parts            []Node
	Need             int32
	State, Direction int32
}

// nodeBytes includes a share of the garbage that building a formula leaves.
const nodeBytes = 72

func threshold(need int, parts []Node) Node { return Node{Parts: parts, Need: int32(need), State: -1} }

// compile numbers the states of a formula, and calls visit for every node.
func compile[Q comparable](f Formula[Q], number func(Q) int32, visit func() bool) Node {
	if !visit() {
		return threshold(1, nil)
	}
	if f.isMove {
		return Node{State: number(f.state), Direction: f.direction}
	}
	parts := make([]Node, len(f.parts))
	for i, part := range f.parts {
		parts[i] = compile(part, number, visit)
	}
	return threshold(int(f.moreThan)+1, parts)
}

// IsMove reports whether the node is a move.
func (n *Node) IsMove() bool { return n.State >= 0 }

// Holds evaluates the formula, and asks only about moves that still matter.
func (n *Node) Holds(move func(state, direction int32) bool) bool {
	if n.IsMove() {
		return move(n.State, n.Direction)
	}
	need := int(n.Need)
	for i := 0; need > 0 && need <= len(n.Parts)-i; i++ {
		if n.Parts[i].Holds(move) {
			need--
		}
	}
	return need <= 0
}

// Moves calls visit for every move in the formula.
func (n *Node) Moves(visit func(state, direction int32)) {
	if n.IsMove() {
		visit(n.State, n.Direction)
	}
	for i := range n.Parts {
		n.Parts[i].Moves(visit)
	}
}

// dual swaps conjunction with disjunction, and true with false.
func (n *Node) dual() Node {
	if n.IsMove() {
		return *n
	}
	parts := make([]Node, len(n.Parts))
	for i := range parts {
		parts[i] = n.Parts[i].dual()
	}
	return threshold(len(parts)-int(n.Need)+1, parts)
}

// shifted adds to the number of every state.
func (n *Node) shifted(by int) Node {
	moved := *n
	if n.IsMove() {
		moved.State += int32(by)
	}
	moved.Parts = slices.Clone(n.Parts)
	for i := range moved.Parts {
		moved.Parts[i] = n.Parts[i].shifted(by)
	}
	return moved
}
