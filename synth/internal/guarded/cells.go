package guarded

import (
	"slices"

	"github.com/folk-synth/folk/synth/internal/vector"
)

// cells gives a bank a cell for each nonterminal on each layer.
type cells struct {
	bank          *vector.Bank
	neighbourhood *neighbourhood
	// allows, unless nil, narrows the language for a heuristic.
	allows func(*layer, *rule) bool
	cells  map[place]*vector.Cell
}

// A place is where a part of a tree stands.
type place struct {
	nonterminal *nonterminal
	layer       *layer
}

func newCells(b *vector.Bank, n *neighbourhood, allows func(*layer, *rule) bool) *cells {
	return &cells{bank: b, neighbourhood: n, allows: allows, cells: map[place]*vector.Cell{}}
}

func (c *cells) cell(n *nonterminal, l *layer) *vector.Cell {
	at := place{n, l}
	if c.cells[at] == nil {
		c.cells[at] = c.bank.NewCell(l.words(), n.minSize, func() []*vector.Rule { return c.rules(at) })
	}
	return c.cells[at]
}

var connectives = map[uint8]vector.Connective{and: vector.And, or: vector.Or}

// ruleBytes is about the memory of a rule of the bank, with its operation.
const ruleBytes = 200

func (c *cells) rules(at place) []*vector.Rule {
	var rules []*vector.Rule
	for _, r := range at.nonterminal.rules {
		c.bank.Meter.Spend(150)
		if c.allows != nil && !c.allows(at.layer, r) || !c.bank.KeepsAll() && c.neighbourhood.idle(at, r) {
			continue
		}
		c.bank.Meter.Reserve(ruleBytes)
		next := &vector.Rule{Symbol: r.number, Cost: r.cost, Op: c.neighbourhood.op(at.layer, r), Concurrent: r.form != atom}
		for _, operand := range r.operands {
			next.Children = append(next.Children, c.cell(operand, c.neighbourhood.below(at.layer, r)))
		}
		if r.form == connective {
			next.Connective = connectives[r.truthTable]
			next.Symmetric = r.commutes() && r.operands[0] == r.operands[1]
		}
		rules = append(rules, next)
	}
	return rules
}

// idle reports whether a rule is of no use at a place. That is so of a quantifier
// that counts to more neighbours than any element has, if the nonterminal has its
// constant value at no more cost: that leaf can stand in for any tree of the rule.
func (n *neighbourhood) idle(at place, r *rule) bool {
	if r.form != quantifier || r.count <= n.step(at.layer, r.role).degree {
		return false
	}
	leaves := at.nonterminal.byOperation[operation{form: constant, truthTable: bit(r.negatedOutcome)}]
	return slices.ContainsFunc(leaves, func(leaf *rule) bool { return leaf.cost <= r.cost })
}
