package game

import (
	"slices"

	"github.com/folk-synth/folk/internal/operator"
	"github.com/folk-synth/folk/internal/rtg"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth/internal/task"
)

// A language is a grammar with its variables and symbols numbered.
//
// A name is one pebble. It may be bound at several sorts, and each of those is
// a variable. The answer variables of a query, and their names, come first.
type language struct {
	*rtg.Grammar
	variables  []*logic.Decl
	nameOf     []int   // by variable
	names      [][]int // the variables of each name
	quantified []bool  // by name
	answers    int
	threshold  int           // the highest of any counting quantifier, or 0
	symbols    []*logic.Decl // that structures interpret
	moves      [][]*move     // by nonterminal
	moveOf     map[*rtg.Rule]*move
	terms      []*move
	atoms      []*move

	secondOrder, defines, definesFunctions bool
}

// A move is a rule of the grammar.
type move struct {
	*rtg.Rule
	kind     logic.Kind
	variable int // the first-order variable that it reads or binds, or -1
	symbol   int // the interpreted symbol that it applies, or -1
}

// calls reports whether the move applies a relation or function variable.
func (m *move) calls() bool { return m.kind == logic.KindApply && m.variable < 0 && m.symbol < 0 }

func (m *move) quantifies() bool { return operator.Quantifies(m.kind) }

// atomic reports whether the move's value follows from the values of terms.
func (m *move) atomic() bool {
	return m.symbol >= 0 || m.kind == logic.KindEqual || m.kind == logic.KindTrue || m.kind == logic.KindFalse
}

func newLanguage(t *task.Task) *language {
	l := &language{Grammar: t.Grammar, answers: len(t.Free), moveOf: map[*rtg.Rule]*move{}, moves: make([][]*move, len(t.Grammar.Nonterminals))}
	for _, d := range slices.Concat(t.Free, t.Grammar.Variables) {
		if d.Role() == logic.Variable && l.number(d) < 0 {
			l.declare(d)
		}
	}
	symbols := map[string]int{}
	for n, nonterminal := range l.Nonterminals {
		for _, rule := range nonterminal.Rules {
			d := rule.Op.Decl()
			m := &move{rule, rule.Op.Kind(), l.number(d), -1}
			l.threshold = max(l.threshold, rule.Op.Threshold())
			switch {
			case m.kind == logic.KindLet:
				l.defines = true
				l.definesFunctions = l.definesFunctions || rule.Op.Definitions()[0].Name.Sort() != ""
			case m.quantifies() && m.variable < 0:
				l.secondOrder = true
			case m.quantifies():
				l.quantified[l.nameOf[m.variable]] = true
			case d != nil && d.Interpreted():
				if _, seen := symbols[d.Name()]; !seen {
					symbols[d.Name()], l.symbols = len(l.symbols), append(l.symbols, d)
				}
				m.symbol = symbols[d.Name()]
			}
			l.moves[n], l.moveOf[rule] = append(l.moves[n], m), m
			if nonterminal.Sort != "" {
				l.terms = append(l.terms, m)
			} else if m.atomic() {
				l.atoms = append(l.atoms, m)
			}
		}
	}
	return l
}

// narrowest returns the fewest names that are worth a game.
func (l *language) narrowest() int { return min(len(l.names), max(1, l.answers)) }

func (l *language) number(d *logic.Decl) int { return slices.IndexFunc(l.variables, d.Equal) }

func (l *language) declare(d *logic.Decl) {
	name := slices.IndexFunc(l.names, func(vs []int) bool { return l.variables[vs[0]].Name() == d.Name() })
	if name < 0 {
		name, l.names, l.quantified = len(l.names), append(l.names, nil), append(l.quantified, false)
	}
	l.names[name] = append(l.names[name], len(l.variables))
	l.variables, l.nameOf = append(l.variables, d), append(l.nameOf, name)
}

// A board is a structure as a language sees it.
type board struct {
	*structure.Structure
	tables  []*structure.Table // by symbol
	sizes   []int              // by variable
	partial bool               // some function of the language has a gap
}

func (l *language) board(s *structure.Structure) *board {
	b := &board{Structure: s}
	for _, d := range l.symbols {
		table, rows := s.Table(d.Name()), 1
		for _, sort := range d.Args() {
			rows = times(rows, s.Size(sort))
		}
		b.tables, b.partial = append(b.tables, table), b.partial || d.Sort() != "" && table.Len() < rows
	}
	for _, v := range l.variables {
		b.sizes = append(b.sizes, s.Size(v.Sort()))
	}
	return b
}

// apply returns the value of an atomic move on defined arguments.
func (b *board) apply(m *move, args []int) int {
	switch {
	case m.symbol >= 0:
		return b.tables[m.symbol].At(args...)
	case m.kind == logic.KindTrue, m.kind == logic.KindEqual && args[0] == args[1]:
		return 1
	}
	return 0
}

// A position is a board with pebbles on it.
type position struct {
	*board
	elements []int // by variable; -1 if it is not in scope
}

func (b *board) empty() position { return position{b, slices.Repeat([]int{-1}, len(b.sizes))} }
