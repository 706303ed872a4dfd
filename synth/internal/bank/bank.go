// Package bank is the dense meaning for the bank of package vector: a cell is a
// nonterminal in a scope, and a vector is a table of package table.
package bank

import (
	"math"

	"github.com/folk-synth/folk/internal/operator"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/scope"
	"github.com/folk-synth/folk/synth/internal/table"
	"github.com/folk-synth/folk/synth/internal/vector"
)

// Kinds is a set of the operators that a cell's trees may use.
type Kinds = operator.Set

// The fragments that searches ask for.
var (
	// Atoms are the trees whose root is neither a connective nor a quantifier.
	Atoms    = operator.In(operator.Atom)
	Literals = Atoms.With(logic.KindNot)
	// Flat trees have no quantifier.
	Flat = operator.In(operator.Atom, operator.Connective)
	// All leaves nothing out, so that no cell skips a rule in silence.
	All = ^Kinds(0)
)

// A Bank holds cells over one sample. Several goroutines may read levels that
// are built, as long as none builds more.
type Bank struct {
	*vector.Bank
	// MostPoints, unless 0, bounds the scopes. A cell of a larger one has no steps,
	// and is listed in Omitted once it has been asked for them.
	MostPoints int
	Omitted    []*Cell

	space       *table.Space
	insideAtoms Kinds
	cells       map[cellKey]*Cell
}

type cellKey struct {
	nonterminal int
	layout      *table.Layout
	kinds       Kinds
}

// New returns an empty bank. InsideAtoms is the fragment for terms and their
// conditions. With keepAll, every tree is a class of its own.
func New(space *table.Space, insideAtoms Kinds, keepAll bool) *Bank {
	return Over(vector.NewBank(space.Meter, keepAll), space, insideAtoms)
}

// Over is [New] for a generic bank that is there already.
func Over(b *vector.Bank, space *table.Space, insideAtoms Kinds) *Bank {
	return &Bank{Bank: b, space: space, insideAtoms: insideAtoms, cells: map[cellKey]*Cell{}}
}

// Cell returns the cell of a nonterminal's trees within a fragment.
func (b *Bank) Cell(nonterminal int, layout *table.Layout, kinds Kinds) *Cell {
	key := cellKey{nonterminal, layout, kinds}
	if b.cells[key] == nil {
		n := b.space.Task.Grammar.Nonterminals[nonterminal]
		c := &Cell{Nonterminal: nonterminal, Layout: layout, Term: n.Sort != "", bank: b, kinds: kinds}
		c.Cell = b.NewCell(layout.Width(c.Term), n.MinCost, c.rules)
		c.SetupBytes = 32 * min(layout.Points, math.MaxInt/32) // the arrays of a new layout
		b.cells[key] = c
	}
	return b.cells[key]
}

// Fullest returns the scope whose tables take the most memory, or nil.
func (b *Bank) Fullest() *table.Layout {
	words := map[*table.Layout]int{}
	var fullest *table.Layout
	for _, c := range b.cells {
		if c.Largest() > 0 {
			words[c.Layout] += (c.Width() + 4) * c.Level(c.Largest()).To // with the origin and the index
		}
		if words[c.Layout] > words[fullest] {
			fullest = c.Layout
		}
	}
	return fullest
}

// Atoms returns the cell of the same nonterminal and scope that has only atoms.
func (c *Cell) Atoms() *Cell { return c.bank.Cell(c.Nonterminal, c.Layout, Atoms) }

// A Step is a move of the scoped grammar, over cells.
type Step struct {
	scope.Move
	Op       table.Op
	Edge     *table.Edge // for a quantifier
	Children []*Cell
}

// Steps lists the ways to build a tree of the cell.
func (c *Cell) Steps() []*Step {
	if c.stepped {
		return c.steps
	}
	c.stepped = true
	b := c.bank
	if b.MostPoints > 0 && c.Layout.Points > b.MostPoints {
		b.Omitted = append(b.Omitted, c)
		return nil
	}
	for move := range b.space.Scoped.Moves(c.Nonterminal, c.Layout.Scope) {
		if !c.kinds.Has(move.Rule.Op.Kind()) {
			continue
		}
		step, kinds, layout := &Step{Move: move, Op: b.space.Op(move.Rule.Op)}, c.kinds, c.Layout
		switch operator.Of(step.Op.Kind).Class {
		case operator.Atom:
			kinds = b.insideAtoms
		case operator.Quantifier:
			step.Edge = c.Layout.Edge(move.Variable, b.space.Scoped.Narrow(move.Below, move.Rule.Children[0]))
			layout = step.Edge.To
		default:
		}
		for _, child := range move.Rule.Children {
			step.Children = append(step.Children, b.Cell(child, layout, kinds))
		}
		c.steps = append(c.steps, step)
	}
	b.space.Meter.Spend(80*len(b.space.Task.Grammar.Nonterminals[c.Nonterminal].Rules) + 800*len(c.steps))
	b.space.Meter.Reserve(int64(320 * len(c.steps))) // with their edges, and the gaps that small objects leave
	return c.steps
}
