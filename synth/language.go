package synth

import (
	"errors"
	"slices"

	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/nta"
	"github.com/folk-synth/folk/synth/internal/language"
	"github.com/folk-synth/folk/synth/internal/vector"
)

// A Semantics gives a language of your own its meaning, one example at a time. E
// is an example, with whatever label it has. V is the value of a subtree there,
// and must hold all that the rest of a tree can observe of that subtree.
//
// If finitely many values arise on each example, the search is a decision
// procedure. Otherwise it still finds a smallest solution if there is one.
//
// Equal arguments must give equal results, since the search keeps one tree for
// each combination of values. Values are equal as by ==, so pointers are equal if
// they point to the same place, except that the two zeros of a float differ. The
// search is fastest if V is made of numbers and booleans, without padding.
type Semantics[E any, V comparable] interface {
	// Eval returns the value of a node, given those of its children. It must not
	// keep their slice.
	Eval(example E, symbol logic.Symbol, children []V) V
	// Fits reports whether a whole tree with the value is right on the example.
	Fits(example E, value V) bool
}

// A VectorSemantics also evaluates a symbol on many examples at once, which spares
// a call and a choice of symbol for each. [Language] uses that where it can. It
// compares with Eval now and then, and on every answer, and a difference is an error.
type VectorSemantics[E any, V comparable] interface {
	Semantics[E, V]
	// EvalAll sets each values[i] to what Eval gives for examples[i] and the values
	// children[0][i], children[1][i] and so on. It must not keep the slices, and may
	// change only values.
	EvalAll(examples []E, symbol logic.Symbol, children [][]V, values []V)
}

// A LanguageProblem asks for a tree that fits every example.
//
// Its methods [LanguageProblem.Commutative], [LanguageProblem.And],
// [LanguageProblem.Or] and [LanguageProblem.Ite] declare laws that speed the search
// up. It checks them on some of the values that it meets, and returns an error that
// names the symbol if one fails.
type LanguageProblem[E any, V comparable] struct {
	definition language.Definition[E, V]
	lineage    *lineage
}

// A lineage identifies a problem, and those that it was made from by adding
// examples. Examples themselves cannot be compared.
type lineage struct{ parent *lineage }

func (l *lineage) extends(earlier *lineage) bool {
	for l != nil && l != earlier {
		l = l.parent
	}
	return l != nil
}

// Language starts a search among the trees that syntax accepts. Their size is
// their cost in that automaton, which must be at least 1. [nta.ParseGrammar] reads
// a syntax from text.
func Language[E any, V comparable](syntax *nta.Automaton, semantics Semantics[E, V]) LanguageProblem[E, V] {
	return LanguageProblem[E, V]{language.Definition[E, V]{Syntax: syntax, Semantics: semantics}, &lineage{}}
}

// Example adds examples.
func (p LanguageProblem[E, V]) Example(examples ...E) LanguageProblem[E, V] {
	p.definition.Examples, p.lineage = slices.Concat(p.definition.Examples, examples), &lineage{p.lineage}
	return p
}

// Concurrent declares that several goroutines may call the semantics at once, so
// that the search can use its [Workers]. Without it, calls never overlap.
func (p LanguageProblem[E, V]) Concurrent() LanguageProblem[E, V] {
	p.definition.Concurrent = true
	return p
}

// Commutative declares that some binary symbols give equal values for either order
// of their children, so that one order is enough. Proofs rely on it.
func (p LanguageProblem[E, V]) Commutative(symbols ...string) LanguageProblem[E, V] {
	return p.declare(vector.Opaque, 2, symbols)
}

// And declares that some binary symbols are conjunctions as far as Fits can tell.
// On a positive example such a node fits if both children do, and on a negative one
// if either does. The search finds out which examples are which. It then builds
// large solutions as covers by small parts. No proof relies on it.
func (p LanguageProblem[E, V]) And(symbols ...string) LanguageProblem[E, V] {
	return p.declare(vector.And, 2, symbols)
}

// Or is [LanguageProblem.And] for disjunctions: on a positive example such a node
// fits if either child does, and on a negative one if both do.
func (p LanguageProblem[E, V]) Or(symbols ...string) LanguageProblem[E, V] {
	return p.declare(vector.Or, 2, symbols)
}

// Ite declares that some ternary symbols are conditionals. On each example the
// first child chooses one of the other two, or neither, and the node fits if the
// chosen one does. The search then builds large solutions as decision trees. No
// proof relies on it.
func (p LanguageProblem[E, V]) Ite(symbols ...string) LanguageProblem[E, V] {
	return p.declare(vector.Ite, 3, symbols)
}

func (p LanguageProblem[E, V]) declare(connective vector.Connective, arity int, symbols []string) LanguageProblem[E, V] {
	laws := slices.Clone(p.definition.Laws)
	for _, name := range symbols {
		laws = append(laws, language.Law{Symbol: logic.Symbol{Name: name, Arity: arity}, Connective: connective})
	}
	p.definition.Laws = laws
	return p
}

func (p LanguageProblem[E, V]) check(options []Option) (*settings, error) {
	if p.definition.Semantics == nil {
		return nil, errors.New("the semantics is nil")
	}
	if err := p.definition.Syntax.Err(); err != nil {
		return nil, err
	}
	return newSettings(options)
}

// Automaton returns a lazy automaton that accepts exactly the solutions. Of the
// options, only [Tolerate] has an effect, and a penalty is an error.
func (p LanguageProblem[E, V]) Automaton(options ...Option) (*nta.Automaton, error) {
	s, err := p.check(options)
	if err != nil {
		return nil, err
	}
	if s.priced() {
		return nil, errors.New("where errors have a price every tree is a solution, so an automaton takes no penalty")
	}
	return p.definition.Automaton(s.objective.Tolerance), nil
}
