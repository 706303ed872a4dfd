package recursion

import "slices"

// maxPins bounds the cells of all pins together.
const maxPins = 1 << 22

// pins are what the demands say about a definition, once a tree ends in a call
// to it with known arguments. If a completion is a solution, the definition has
// these values in it. So a demand that fails when recursive calls take them
// refutes the tree, even where those calls would meet a hole.
type pins struct {
	let        *node // nil if there are none
	definition int
	values     [][]int32 // by world and tuple
}

// A pinboard keeps the values of pins, by the call that a tree ends in.
type pinboard struct {
	byCall map[string][][]int32
	key    []byte
	cells  int
}

// main returns what follows the definitions at the root.
func (t *tree) main() *node {
	n := t.root
	for n.block != nil {
		n = n.kids[len(n.kids)-1]
	}
	return n
}

// pin gives the evaluator the pins of the tree.
func (j *judge) pin() {
	board, main := &j.pinboard, j.tree.main()
	j.points.pins = pins{}
	if j.Tolerance > 0 || main.holes > 0 || main.rule.op != opCall || main.branches ||
		slices.ContainsFunc(main.kids, func(arg *node) bool { return arg.open }) {
		return
	}
	j.job.Spend(50)
	board.key = main.spell(board.key[:0])
	values := board.byCall[string(board.key)]
	if values == nil {
		if j.tree.root.holes == 0 || board.cells > maxPins {
			return
		}
		if board.byCall == nil {
			board.byCall = map[string][][]int32{}
		}
		values = j.pinValues(main)
		board.byCall[string(board.key)] = values
	}
	let, definition := main.scope().definition(main.rule.name)
	j.points.pins = pins{let, definition, values}
}

func (j *judge) pinValues(call *node) [][]int32 {
	sorts, values := j.variables[call.rule.name].args, make([][]int32, len(j.examples))
	args := make([]int, len(sorts))
	j.pinboard.cells += 6*len(values) + 16
	for i := range j.Demands {
		j.enter(&j.Demands[i])
		for k, arg := range call.kids {
			args[k] = j.points.term(arg)
		}
		j.points.steps += 2
		j.points.bill()
		e := j.points.example
		if size := product(sorts, e.sizes); values[e.world] == nil && j.pinboard.cells+size <= maxPins && j.job.TryReserve(4*int64(size)) {
			j.job.Spend(size)
			values[e.world], j.pinboard.cells = slices.Repeat([]int32{unknown}, size), j.pinboard.cells+size
		}
		if values[e.world] != nil && !slices.Contains(args, undefined) {
			values[e.world][rank(args, sorts, e.sizes)] = int32(j.Demands[i].Want)
		}
	}
	return values
}
