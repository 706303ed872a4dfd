package mine

import (
	"slices"

	"github.com/folk-synth/folk/internal/operator"
	"github.com/folk-synth/folk/internal/rtg"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
)

// An element is the number of an element within its sort. A term without a value has
// the highest number, which no element has.
type element = uint16

// A vocabulary is what patterns may be made of. It looks at the symbols of a
// grammar and their polarities only, so the grammar may still lack a pattern.
type vocabulary struct {
	sorts     []string
	relations []*relation
	functions []*function
	variables [][]*logic.Decl // by sort, those that can be quantified
	width     int             // the most that can be in scope
	// operators has the kinds that a pattern may have in negation normal form.
	operators operator.Set
}

// A relation is a relation symbol or the equality of a sort, or the complement of
// one, with its tuples.
type relation struct {
	decl       *logic.Decl // nil for equality
	sorts      []int
	complement bool
	signs      [2]bool // whether a pattern may have the atom, and its negation
	facts      []facts // for each label; nil if there are too many
}

type facts struct {
	count  int
	tuples []element // one after another
}

// A function is a function symbol or a constant.
type function struct {
	decl   *logic.Decl
	sorts  []int
	result int
	tables []*structure.Table // for each label
}

// newVocabulary reads a grammar whose trees are patterns, or negated ones.
func newVocabulary(g *rtg.Grammar, free []*logic.Decl, negated bool) *vocabulary {
	v := &vocabulary{}
	for _, d := range free {
		v.sort(d.Sort())
	}
	type occurrence struct {
		nonterminal int
		negated     bool
	}
	seen := map[occurrence]bool{}
	var visit func(occurrence)
	visit = func(o occurrence) {
		if seen[o] {
			return
		}
		seen[o] = true
		for _, rule := range g.Nonterminals[o.nonterminal].Rules {
			v.add(g, rule, o.negated, free)
			polarities := operator.Of(rule.Op.Kind()).Polarities
			for i, child := range rule.Children {
				polarity := operator.Positive
				if i < len(polarities) {
					polarity = polarities[i]
				}
				if polarity != operator.Negative {
					visit(occurrence{child, o.negated})
				}
				if polarity != operator.Positive {
					visit(occurrence{child, !o.negated})
				}
			}
		}
	}
	visit(occurrence{0, negated})
	v.addComplements()
	names := map[string]bool{}
	for _, d := range slices.Concat(v.variables...) {
		names[d.Name()] = true
	}
	v.width = len(names)
	return v
}

func (v *vocabulary) sort(name string) int {
	if !slices.Contains(v.sorts, name) {
		v.sorts, v.variables = append(v.sorts, name), append(v.variables, nil)
	}
	return slices.Index(v.sorts, name)
}

func (v *vocabulary) sortsOf(names ...string) []int {
	var sorts []int
	for _, name := range names {
		sorts = append(sorts, v.sort(name))
	}
	return sorts
}

func (v *vocabulary) add(g *rtg.Grammar, rule *rtg.Rule, negated bool, free []*logic.Decl) {
	kind, d := rule.Op.Kind(), rule.Op.Decl()
	switch {
	case kind == logic.KindEqual:
		sort := g.Nonterminals[rule.Children[0]].Sort
		v.addRelation(nil, v.sortsOf(sort, sort), negated)
	case kind == logic.KindApply && d.Role() == logic.Relation:
		v.addRelation(d, v.sortsOf(d.Args()...), negated)
	case kind == logic.KindApply && d.Role() == logic.Function:
		if !slices.ContainsFunc(v.functions, func(f *function) bool { return f.decl.Equal(d) }) {
			v.functions = append(v.functions, &function{decl: d, sorts: v.sortsOf(d.Args()...), result: v.sort(d.Sort())})
		}
	case operator.Of(kind).Plain && d.Role() == logic.Variable:
		sort := v.sort(d.Sort())
		hides := func(other *logic.Decl) bool { return other.Name() == d.Name() }
		if !slices.ContainsFunc(free, hides) && !slices.ContainsFunc(v.variables[sort], hides) {
			v.variables[sort] = append(v.variables[sort], d)
		}
	case kind == logic.KindImplies:
		kind = logic.KindOr
	}
	if negated {
		kind = operator.Of(kind).Dual
	}
	v.operators = v.operators.With(kind)
}

func (v *vocabulary) addRelation(d *logic.Decl, sorts []int, negated bool) {
	at := slices.IndexFunc(v.relations, func(r *relation) bool {
		return slices.Equal(r.sorts, sorts) && (r.decl == nil) == (d == nil) && (d == nil || r.decl.Equal(d))
	})
	if at < 0 {
		at, v.relations = len(v.relations), append(v.relations, &relation{decl: d, sorts: sorts})
	}
	if negated {
		v.relations[at].signs[1] = true
	} else {
		v.relations[at].signs[0] = true
	}
}

// addComplements lets a negated atom bring in a variable. Wider relations are
// mostly sparse, so their complements are large and say little.
func (v *vocabulary) addComplements() {
	for _, r := range v.relations {
		if arity := len(r.sorts); arity == 1 || arity == 2 {
			v.relations = append(v.relations, &relation{decl: r.decl, sorts: r.sorts, complement: true, signs: [2]bool{r.signs[1], r.signs[0]}})
		}
	}
}

// neighbours lists the other sorts that a binary relation links with one.
func (v *vocabulary) neighbours(sort int) []int {
	var sorts []int
	for _, r := range v.relations {
		at := slices.Index(r.sorts, sort)
		if len(r.sorts) == 2 && at >= 0 && r.sorts[1-at] != sort {
			sorts = append(sorts, r.sorts[1-at])
		}
	}
	return sorts
}

// interpret looks the symbols up in the structures of the labels.
func (m *Miner) interpret() {
	for _, f := range m.functions {
		m.meter.Spend(20 * len(m.labels))
		for _, label := range m.labels {
			f.tables = append(f.tables, label.Structure.Table(f.decl.Name()))
		}
	}
	for _, r := range m.relations {
		m.meter.Spend(50 * len(m.labels))
		var pairs int64
		for _, label := range m.labels {
			pairs += m.countFacts(r, label.Structure)
		}
		if pairs > mostPairs || !m.meter.TryReserve(2*pairs*int64(len(r.sorts))+32*int64(len(m.labels))) {
			continue
		}
		for i, label := range m.labels {
			if i > 0 && m.labels[i-1].Structure == label.Structure {
				r.facts = append(r.facts, r.facts[i-1])
			} else {
				r.facts = append(r.facts, m.factsOf(r, label.Structure))
			}
		}
	}
}

// bounds returns the sizes of the first two sorts of a relation, or 1 for a missing one.
func (m *Miner) bounds(r *relation, s *structure.Structure) [2]int {
	sizes := [2]int{1, 1}
	for i := range min(len(sizes), len(r.sorts)) {
		sizes[i] = s.Size(m.sorts[r.sorts[i]])
	}
	return sizes
}

func (m *Miner) countFacts(r *relation, s *structure.Structure) int64 {
	sizes := m.bounds(r, s)
	count := int64(sizes[0])
	if r.decl != nil {
		count = int64(s.Table(r.decl.Name()).Len())
	}
	if r.complement {
		return int64(sizes[0])*int64(sizes[1]) - count
	}
	return count
}

func (m *Miner) factsOf(r *relation, s *structure.Structure) facts {
	f, sizes := facts{count: int(m.countFacts(r, s))}, m.bounds(r, s)
	var table *structure.Table
	if r.decl != nil {
		table = s.Table(r.decl.Name())
	}
	m.meter.Spend(100 + 10*f.count)
	f.tuples = make([]element, 0, f.count*len(r.sorts))
	add := func(tuple ...int) {
		for _, e := range tuple {
			f.tuples = append(f.tuples, element(e))
		}
	}
	switch {
	case r.complement:
		for i := range sizes[0] * sizes[1] {
			tuple := []int{i / sizes[1], i % sizes[1]}[:len(r.sorts)]
			if table == nil && tuple[0] != tuple[1] || table != nil && table.At(tuple...) == 0 {
				add(tuple...)
			}
		}
	case table == nil:
		for e := range f.count {
			add(e, e)
		}
	default:
		for row := range table.Rows() {
			add(row...)
		}
	}
	return f
}
