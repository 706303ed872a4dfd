package mine

import (
	"slices"

	"github.com/folk-synth/folk/logic"
)

// A term is a variable, or a function applied to terms.
type term struct {
	decl *logic.Decl
	args []*term
	size int
}

func (t *term) expr() *logic.Expr { return logic.Apply(t.decl, exprs(t.args)...) }

func exprs(terms []*term) []*logic.Expr {
	var all []*logic.Expr
	for _, t := range terms {
		all = append(all, t.expr())
	}
	return all
}

// A column is a term with its value at each witness of a pattern.
type column struct {
	*term
	values []element
}

// The atoms to try are the product of the terms at each place, so terms are
// limited: f(g(x), y) is the largest, and it takes all that one atom may have
// beyond a node for each argument.
const (
	largestTerm = 4
	mostTerms   = 24 // applications of one sort
)

// findTerms lists by sort the small terms over a pattern's variables, smallest
// first and one for each column of values. They are valid until the next call.
func (m *Miner) findTerms(w *witnesses) {
	m.arena = m.arena[:0]
	for sort := range m.terms {
		m.terms[sort] = m.terms[sort][:0]
	}
	for _, c := range w.variables {
		sort := slices.Index(m.sorts, c.decl.Sort())
		m.terms[sort] = append(m.terms[sort], c)
	}
	for size := 1; size <= largestTerm; size++ {
		for _, f := range m.functions {
			m.applyToAll(w, f, make([]column, 0, len(f.sorts)), size-1)
		}
	}
}

// applyToAll completes the arguments in each way that takes so many nodes.
func (m *Miner) applyToAll(w *witnesses, f *function, args []column, nodes int) {
	if len(args) == len(f.sorts) {
		if nodes == 0 && len(m.terms[f.result]) < mostTerms+len(w.variables) {
			m.apply(w, f, args)
		}
		return
	}
	for _, arg := range m.terms[f.sorts[len(args)]] {
		if arg.size <= nodes {
			m.applyToAll(w, f, append(args, arg), nodes-arg.size)
		}
	}
}

// evaluate returns the values of a function, which take the end of the arena.
func (m *Miner) evaluate(w *witnesses, f *function, args []column) []element {
	from := len(m.arena)
	m.arena = slices.Grow(m.arena, len(w.rows))[:from+len(w.rows)]
	values := m.arena[from:]
	var buffer [logic.MaxArity]int
	tuple, lookUps := buffer[:len(args)], 0
	for i, row := range w.rows {
		same := i > 0 && w.rows[i-1].label == row.label
		for j := range args {
			value := int(args[j].values[i])
			same, tuple[j] = same && tuple[j] == value, value
		}
		if same {
			values[i] = values[i-1]
		} else {
			values[i] = element(f.tables[row.label].At(tuple...))
			lookUps++
		}
	}
	m.meter.Spend(100 + 3*len(values) + 6*lookUps)
	return values
}

// apply lists a term unless a smaller one has its values.
func (m *Miner) apply(w *witnesses, f *function, args []column) {
	values := m.evaluate(w, f, args)
	if slices.ContainsFunc(m.terms[f.result], func(c column) bool { return slices.Equal(c.values, values) }) {
		m.arena = m.arena[:len(m.arena)-len(values)]
		return
	}
	t := &term{decl: f.decl, size: 1}
	for _, arg := range args {
		t.args, t.size = append(t.args, arg.term), t.size+arg.size
	}
	m.terms[f.result] = append(m.terms[f.result], column{t, values})
}
