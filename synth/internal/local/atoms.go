package local

import (
	"encoding/binary"
	"slices"

	"github.com/folk-synth/folk/internal/operator"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/scope"
	"github.com/folk-synth/folk/synth/internal/table"
	"github.com/folk-synth/folk/synth/internal/task"
)

// An atom is an atomic formula, which the search takes as a whole. Each walker
// has its own.
type atom struct {
	key     string
	expr    *logic.Expr
	free    scope.Set
	costs   [2][]int32    // of the atom and of its negation
	spelled []*logic.Expr // for each nonterminal, with the sides of = in an order that it has
	renamed map[string]*atom
	tables  map[*table.Layout]*[2][]uint64
}

// atomOf returns nil if a quantifier occurs inside.
func (w *walker) atomOf(e *logic.Expr) *atom {
	key, flat := w.atomKey(nil, e)
	if a := w.atoms[string(key)]; a != nil || !flat {
		return a
	}
	a := &atom{
		key: string(key), expr: e, free: w.variables.Free(e),
		spelled: make([]*logic.Expr, len(w.spelling.nonterminals)),
		renamed: map[string]*atom{}, tables: map[*table.Layout]*[2][]uint64{},
	}
	forms := []*logic.Expr{e}
	if sides := e.Children(); e.Kind() == logic.KindEqual {
		forms = append(forms, logic.Equal(sides[1], sides[0]))
	}
	a.costs = [2][]int32{w.spelling.noCosts(), w.spelling.noCosts()}
	for _, form := range forms {
		for nonterminal, cost := range w.task.Grammar.Costs(form) {
			if role := w.spelling.roleOf[nonterminal]; int32(cost) < a.costs[0][role] {
				a.costs[0][role], a.costs[1][role+1], a.spelled[role/2] = int32(cost), int32(cost), form
			}
		}
	}
	w.spelling.withNegations(a.costs[0])
	w.spelling.withNegations(a.costs[1])
	w.atoms[a.key] = a
	w.meter.Spend(1000*e.Size() + 10*w.spelling.effort)
	w.meter.Reserve(int64(400 + task.NodeBytes*e.Size()))
	return a
}

func (w *walker) atomKey(key []byte, e *logic.Expr) (_ []byte, flat bool) {
	key, flat = append(key, byte(e.Kind())), !operator.Quantifies(e.Kind())
	if d := e.Decl(); d != nil {
		key = append(binary.AppendUvarint(key, uint64(len(d.Name()))), d.Name()...)
		key = append(binary.AppendUvarint(key, uint64(len(d.Sort()))), d.Sort()...)
	}
	w.meter.Spend(60)
	for _, child := range e.Children() {
		if flat {
			key, flat = w.atomKey(key, child)
		}
	}
	return key, flat
}

// rename returns the atom with each variable v replaced by to[v].
func (w *walker) rename(a *atom, to []int) *atom {
	var buffer [16]byte
	images := buffer[:0]
	for v := range a.free.All() {
		images = append(images, byte(to[v]))
	}
	b := a.renamed[string(images)]
	if b == nil {
		b = w.atomOf(w.variables.Substitute(a.expr, func(v int) int { return to[v] }))
		a.renamed[string(images)] = b
		w.meter.Spend(300 * a.expr.Size())
		w.meter.Reserve(50)
	}
	return b
}

// substitute returns a raw formula with u for the free occurrences of v.
func (w *walker) substitute(n *node, v, u int) *node {
	switch {
	case !n.free.Has(v):
		return n
	case n.atom != nil:
		to := slices.Clone(w.identity)
		to[v] = u
		return w.arena.literal(w.rename(n.atom, to), n.negated)
	case n.isQuantifier():
		return n.with(0, w.substitute(n.operands[0], v, u))
	}
	return junction(n.kind, w.substitute(n.operands[0], v, u), w.substitute(n.operands[1], v, u))
}

func (w *walker) literalTable(a *atom, negated bool, layout *table.Layout) []uint64 {
	tables := a.tables[layout]
	if tables == nil {
		if !w.evaluated[layout] {
			w.evaluated[layout] = true
			w.meter.Reserve(int64(4 * (1 + layout.Scope.Visible().Len()) * layout.Points))
		}
		built := false
		tables = w.tables.get(tableKey{a.key, layout.Scope}, func() *[2][]uint64 {
			built = true
			l := w.unmetered.Layout(layout.Scope)
			both := [2][]uint64{l.Eval(a.expr), make([]uint64, l.Width(false))}
			l.Connect(logic.KindNot, both[1], both[0], both[0])
			return &both
		})
		a.tables[layout] = tables
		w.chargeShared(600+a.expr.Size()*(100+2*layout.Points), 300+16*layout.Width(false), built)
	}
	w.meter.Spend(20)
	return tables[sign(negated)]
}
