// Package bank saturates a grammar bottom-up: it keeps one smallest tree for
// each table that a nonterminal can have in a scope.
//
// This is the product of the grammar with the determinised evaluation automaton,
// explored in order of size. Levels are built when they are asked for, so a cell
// deep in a solution is built only as far as the size left for it.
package bank

import (
	"math/bits"

	"github.com/folk-synth/folk/internal/rtg"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/table"
)

// Kinds is a set of the kinds of symbol that a cell's trees may use.
type Kinds uint16

// The fragments that searches ask for.
const (
	// Atoms are the trees whose root is neither a connective nor a quantifier.
	Atoms    Kinds = 1<<logic.KindApply | 1<<logic.KindEqual | 1<<logic.KindTrue | 1<<logic.KindFalse | 1<<logic.KindIte
	Literals       = Atoms | 1<<logic.KindNot
	// Flat trees have no quantifier.
	Flat = Literals | 1<<logic.KindAnd | 1<<logic.KindOr | 1<<logic.KindImplies | 1<<logic.KindIff
	All  = Flat | 1<<logic.KindForall | 1<<logic.KindExists
)

// Has reports whether the kind is in the set.
func (k Kinds) Has(kind logic.Kind) bool { return k>>kind&1 == 1 }

// A Bank holds cells over one sample. Several goroutines may read levels that
// are built, as long as none builds more.
type Bank struct {
	// Classes counts the classes stored, and Trees the candidates tried.
	Classes, Trees int

	space       *table.Space
	insideAtoms Kinds
	keepAll     bool
	cells       map[cellKey]*Cell
	scratch     []uint64
}

type cellKey struct {
	nonterminal int
	layout      *table.Layout
	kinds       Kinds
}

// New returns an empty bank. InsideAtoms is the fragment for terms and their
// conditions. With keepAll, every tree is a class of its own.
func New(space *table.Space, insideAtoms Kinds, keepAll bool) *Bank {
	return &Bank{space: space, insideAtoms: insideAtoms, keepAll: keepAll, cells: map[cellKey]*Cell{}}
}

// Cell returns the cell of a nonterminal's trees within a fragment.
func (b *Bank) Cell(nonterminal int, layout *table.Layout, kinds Kinds) *Cell {
	key := cellKey{nonterminal, layout, kinds}
	if b.cells[key] == nil {
		n := b.space.Task.Grammar.Nonterminals[nonterminal]
		c := &Cell{Nonterminal: nonterminal, Layout: layout, Term: n.Sort != "", bank: b, kinds: kinds, MinSize: n.MinCost, built: n.MinCost - 1}
		c.width = layout.Width(c.Term)
		c.shift = max(0, bits.Len(uint(chunkWords/(c.width+2)))-1)
		b.cells[key] = c
		b.space.Meter.Reserve(300)
		b.space.Meter.Spend(200)
	}
	return b.cells[key]
}

// Atoms returns the cell of the same nonterminal and scope that has only atoms.
func (c *Cell) Atoms() *Cell { return c.bank.Cell(c.Nonterminal, c.Layout, Atoms) }

// A Step is a rule applied in a scope.
type Step struct {
	Rule     *rtg.Rule
	Op       table.Op
	Edge     *table.Edge // for a quantifier
	Children []*Cell
	// Symmetric is set if swapping the operands gives an equivalent tree of the
	// same step, so that one order is enough.
	Symmetric bool
	// MustUse is set for a quantifier whose body is of no use without its variable.
	// That is so if the body is of the same nonterminal: since no sort is empty, it
	// would then do in the quantifier's place, and be smaller.
	MustUse bool
}

// Steps lists the ways to build a tree of the cell. Rules that read a variable
// outside the scope are left out, so every tree is well scoped.
func (c *Cell) Steps() []*Step {
	if c.stepped {
		return c.steps
	}
	c.stepped = true
	b := c.bank
	rules := b.space.Task.Grammar.Nonterminals[c.Nonterminal].Rules
	for _, rule := range rules {
		if !c.kinds.Has(rule.Op.Kind()) {
			continue
		}
		step, kinds := Step{Rule: rule, Op: b.space.Op(rule.Op)}, c.kinds
		if Atoms.Has(step.Op.Kind) {
			kinds = b.insideAtoms
		}
		add := func(step Step, layout *table.Layout) {
			step.Children = make([]*Cell, len(rule.Children))
			for i, child := range rule.Children {
				step.Children[i] = b.Cell(child, layout, kinds)
			}
			step.Symmetric = !b.keepAll && rtg.Commutes(step.Op.Kind) && step.Children[0] == step.Children[1]
			step.MustUse = !b.keepAll && step.Edge != nil && rule.Left == rule.Children[0] && rule.Op.Decl().Role() == logic.Variable
			c.steps = append(c.steps, &step)
		}
		switch v := step.Op.Variable; {
		case !Flat.Has(step.Op.Kind):
			for _, body := range b.space.Variables.Below(c.Layout.Scope, rule) {
				step.Edge = c.Layout.Edge(v, body)
				add(step, step.Edge.To)
			}
		case v < 0 || c.Layout.Scope.Visible().Has(v):
			add(step, c.Layout)
		}
	}
	b.space.Meter.Spend(80*len(rules) + 500*len(c.steps))
	b.space.Meter.Reserve(int64(170 * len(c.steps)))
	return c.steps
}

// Saturated reports whether no level that is still to be built, in this cell or
// below it, can have a class.
//
// That holds if each step has been tried on all classes that its operands have:
// by induction on size, a new class needs a new operand. A step with an empty
// operand depends on nothing after that operand.
func (c *Cell) Saturated() bool {
	seen := map[*Cell]bool{c: true}
	for queue := []*Cell{c}; len(queue) > 0; queue = queue[1:] {
	steps:
		for _, step := range queue[0].Steps() {
			c.bank.space.Meter.Spend(40)
			largest := step.Rule.Cost
			for _, child := range step.Children {
				if !seen[child] {
					seen[child], queue = true, append(queue, child)
				}
				if child.count == 0 {
					continue steps
				}
				largest += child.Largest()
			}
			if largest > queue[0].built {
				return false
			}
		}
	}
	return true
}

// Largest returns the size of the largest class so far, or 0.
func (c *Cell) Largest() int {
	if len(c.levels) == 0 {
		return 0
	}
	return c.levels[len(c.levels)-1].Size
}
