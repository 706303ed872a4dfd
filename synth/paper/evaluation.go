package paper

import (
	"fmt"
	"sync"

	"github.com/folk-synth/folk/grammar"
	"github.com/folk-synth/folk/internal/combin"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
)

// maxMoves bounds one transition, which is built in one piece and cannot be
// interrupted. At this size it takes some tens of milliseconds.
const maxMoves = 1 << 17

// An evaluation holds the structure of an evaluation automaton, and what it must
// establish at the root.
type evaluation struct {
	*language
	structure *structure.Structure
	goals     []state
	largest   int // the size of the largest sort
	// preimages lists, for a symbol of the signature, the ranks of the argument
	// tuples with each value.
	preimages map[string]func() map[int][]int32
}

func newEvaluation(g *grammar.Grammar, s *structure.Structure, free []string, goals int) (*evaluation, error) {
	l, err := newLanguage(g, free)
	if err != nil {
		return nil, err
	}
	if err := s.Interprets(g.Signature()); err != nil {
		return nil, err
	}
	e := &evaluation{language: l, structure: s, preimages: map[string]func() map[int][]int32{}}
	for _, sort := range l.sorts {
		e.largest = max(e.largest, s.Size(sort))
	}
	for _, symbol := range l.alphabet.Symbols() {
		letter := l.letters[symbol]
		if times(goals, e.moves(letter)) > maxMoves {
			return nil, fmt.Errorf("symbol %q: %w", symbol.Name, ErrTooLarge)
		}
		if d := letter.Decl(); d != nil && d.Interpreted() {
			e.preimages[d.Name()] = sync.OnceValue(func() map[int][]int32 {
				byValue, table := map[int][]int32{}, s.Table(d.Name())
				for rank := range e.tuples(d) {
					value := table.At(e.tuple(d, rank)...)
					byValue[value] = append(byValue[value], int32(rank))
				}
				return byValue
			})
		}
	}
	return e, nil
}

// times multiplies counts, and stops just above maxMoves.
func times(a, b int) int { return combin.Times(a, b, maxMoves+1) }

// moves bounds the size of a transition on a letter.
func (e *evaluation) moves(letter *logic.Expr) int {
	switch d := letter.Decl(); letter.Kind() {
	case logic.KindApply:
		return times(e.tuples(d), d.Arity()+1)
	case logic.KindEqual:
		return times(e.largest, e.largest)
	case logic.KindForall, logic.KindExists, logic.KindAtLeast:
		return e.meanings(d)
	default:
		return len(letter.Children())
	}
}

// tuples counts the tuples of a name's arguments.
func (e *evaluation) tuples(d *logic.Decl) int {
	count := 1
	for _, sort := range d.Args() {
		count = times(count, e.structure.Size(sort))
	}
	return count
}

// tuple returns the arguments that have a rank, from 0 up to e.tuples(d).
func (e *evaluation) tuple(d *logic.Decl, rank int) []int {
	elements := make([]int, d.Arity())
	for i, sort := range d.Args() {
		size := e.structure.Size(sort)
		elements[i], rank = rank%size, rank/size
	}
	return elements
}

// values counts the values that a name can have at one tuple.
func (e *evaluation) values(d *logic.Decl) int {
	if d.Sort() == "" {
		return 2
	}
	return e.structure.Size(d.Sort())
}

// meanings counts what a quantified variable ranges over. A meaning is a number
// with one digit for each tuple of arguments: the value there. For a first-order
// variable that is just its element.
func (e *evaluation) meanings(variable *logic.Decl) int {
	count, values := 1, e.values(variable)
	for range e.tuples(variable) {
		count = times(count, values)
	}
	return count
}

func (e *evaluation) element(sort, name string) (int, error) {
	element, known := e.structure.Index(sort, name)
	if !known {
		return 0, fmt.Errorf("%q is outside the domain of sort %q", name, sort)
	}
	return element, nil
}
