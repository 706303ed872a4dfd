package recursion

import (
	"slices"

	"github.com/folk-synth/folk/logic"
)

// maxPreimage bounds the rows that are searched for a wanted value. A value with
// more seldom says anything about the arguments.
const maxPreimage = 40

// invert lists, for each value of a function, the arguments that give it, end
// to end. A list is cut short just past maxPreimage rows.
func invert(cells []int32, function typing, sizes []int) [][]int {
	preimages, cell := make([][]int, sizes[function.sort]), 0
	for args := range tuples(function.args, sizes) {
		if value := cells[cell]; value != undefined && len(preimages[value]) <= maxPreimage*len(args) {
			preimages[value] = append(preimages[value], args...)
		}
		cell++
	}
	return preimages
}

// mayYield is admits for a whole term. It leaves the trace of its evaluation.
func (p *pointwise) mayYield(root *node, want int) bool {
	const calls = 8 // to follow, since they may not end
	met := p.trace
	admitted := p.admits(root, want, calls)
	p.trace = met
	return admitted
}

// admits reports whether some completion of a term may have the wanted value.
// It runs functions backwards: cons(a, hole) is no list that starts with b. Its
// answer is false only if no row of some table fits the arguments that are known.
func (p *pointwise) admits(n *node, want, fuel int) bool {
	p.steps += 2
	if n.rule == nil || fuel == 0 {
		return true
	}
	switch n.rule.op {
	case opTable, opCall:
		return p.admitsApplied(n, want, fuel)
	case logic.KindIte:
		switch p.formula(n.kids[0]) {
		case isTrue:
			return p.admits(n.kids[1], want, fuel)
		case isFalse:
			return p.admits(n.kids[2], want, fuel)
		}
	case logic.KindLet:
		p.innermost = n
		defer func() { p.innermost = n.block.outer }()
		return p.admits(n.kids[len(n.kids)-1], want, fuel)
	case opVariable:
		return p.values[n.rule.name] == want
	}
	return true
}

func (p *pointwise) admitsApplied(n *node, want, fuel int) bool {
	base := len(p.stack)
	defer func() { p.stack = p.stack[:base] }()
	for _, kid := range n.kids {
		arg := p.term(kid)
		if arg == undefined {
			return false
		}
		p.stack = append(p.stack, arg)
	}
	args := p.stack[base:]
	switch known := !slices.Contains(args, unknown); {
	case n.rule.op == opTable && known:
		return p.lookUp(n.rule.name, args) == want
	case n.rule.op == opTable:
		return p.admitsRow(n, args, want, fuel)
	case !known:
		return true
	}
	let, definition := p.innermost.definition(n.rule.name)
	h, scope := let.rule.heads[definition], p.innermost
	p.innermost = let
	p.enterBody(h, args)
	admitted := p.admits(let.kids[definition], want, fuel-1)
	p.leaveBody(h, args)
	p.innermost = scope
	return admitted
}

// admitsRow looks for rows that fit, and passes on what they all agree on.
func (p *pointwise) admitsRow(n *node, args []int, want, fuel int) bool {
	preimages := p.example.tables[n.rule.name].preimages
	if preimages == nil || len(preimages[want]) > maxPreimage*len(args) {
		return true
	}
	var first []int
	var ambiguous uint64
	for row := range slices.Chunk(preimages[want], len(args)) {
		p.steps++
		if !slices.EqualFunc(args, row, func(arg, element int) bool { return arg == unknown || arg == element }) {
			continue
		}
		if first == nil {
			first = row
		}
		for i := range row {
			if row[i] != first[i] {
				ambiguous |= 1 << i
			}
		}
	}
	for i, element := range first {
		if args[i] == unknown && ambiguous>>i&1 == 0 && !p.admits(n.kids[i], element, fuel) {
			return false
		}
	}
	return first != nil
}
