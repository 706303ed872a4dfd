package bank

import (
	"math"
	"slices"

	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/scope"
	"github.com/folk-synth/folk/synth/internal/table"
	"github.com/folk-synth/folk/synth/internal/vector"
)

// A Cell holds the classes of one nonterminal in one scope. Its rules are its
// steps, in their order.
type Cell struct {
	*vector.Cell
	Nonterminal int
	Layout      *table.Layout
	Term        bool

	bank    *Bank
	kinds   Kinds
	steps   []*Step
	stepped bool
}

type (
	// A Level is the classes of one size.
	Level = vector.Level
	// A Forecast guesses what building a level would take.
	Forecast = vector.Forecast
)

// Table returns the table of a class. It must not be modified.
func (c *Cell) Table(class int) []uint64 { return c.Vector(class) }

// Expr returns the smallest tree of a class.
func (c *Cell) Expr(class int) *logic.Expr { return Expr(c.Tree(class)) }

// Expr returns the expression of a derivation from the cells of a [Bank].
func Expr(t *vector.Tree) *logic.Expr {
	// A few rules can force a tree of a million nodes. With its repeats shared, it
	// takes no time to check; a small tree is not worth the map.
	const small = 1000
	if t.Size() <= small {
		return expr(t, nil)
	}
	return expr(t, map[*vector.Rule]*logic.Expr{})
}

// expr reuses a rule's latest expression if it has the same children.
func expr(t *vector.Tree, latest map[*vector.Rule]*logic.Expr) *logic.Expr {
	children := make([]*logic.Expr, len(t.Children))
	for i, child := range t.Children {
		children[i] = expr(child, latest)
	}
	e := latest[t.Rule]
	if e == nil || !slices.Equal(e.Children(), children) {
		e = t.Rule.Op.(*operation).step.Rule.Op.With(children...) //nolint:forcetypeassert // a Bank has no other operations
	}
	if latest != nil {
		latest[t.Rule] = e
	}
	return e
}

// Free returns the variables that are free in the smallest tree of a class.
func (c *Cell) Free(class int) scope.Set {
	var free scope.Set
	number, operands := c.Origin(class)
	step := c.steps[number]
	for i, operand := range operands {
		free = free.Union(step.Children[i].Free(int(operand)))
	}
	switch {
	case step.Edge != nil:
		return free.Without(step.Op.Variable)
	case step.Op.Variable >= 0:
		return free.With(step.Op.Variable)
	}
	return free
}

// A Class is a class of a cell, with the size of its smallest tree.
type Class struct {
	Cell         *Cell
	Number, Size int
}

// Table returns the class's table. It must not be modified.
func (c Class) Table() []uint64 { return c.Cell.Table(c.Number) }

// Expr returns the class's smallest tree.
func (c Class) Expr() *logic.Expr { return c.Cell.Expr(c.Number) }

// Smallest lists the classes of [vector.Cell.Smallest].
func (c *Cell) Smallest(budget int) (classes []Class, all bool) {
	levels, all := c.Cell.Smallest(budget, math.Inf(1))
	for _, level := range levels {
		for number := level.From; number < level.To; number++ {
			classes = append(classes, Class{c, number, level.Size})
		}
	}
	return classes, all
}
