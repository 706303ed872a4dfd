package paper

import (
	"encoding/binary"
	"fmt"
	"slices"
	"strings"

	"github.com/folk-synth/folk/grammar"
	"github.com/folk-synth/folk/logic"
)

// A language is what the automata need to know of a grammar.
type language struct {
	alphabet logic.Alphabet
	letters  map[logic.Symbol]*logic.Expr
	sorts    []string
	sort     string // of whole trees; empty for formulas
	free     []*logic.Decl
	slots    map[string]int // numbers the names of variables, of any order
	hasLet   bool
}

func newLanguage(g *grammar.Grammar, free []string) (*language, error) {
	automaton, err := g.Automaton()
	if err != nil {
		return nil, err
	}
	l := &language{
		alphabet: automaton.Alphabet(), letters: map[logic.Symbol]*logic.Expr{},
		sorts: g.Signature().Sorts(), sort: g.Rules()[0].Left.Sort(), slots: map[string]int{},
	}
	for _, name := range free {
		v := g.Signature().Lookup(name)
		if v == nil || v.Role() != logic.Variable || slices.Contains(l.free, v) {
			return nil, fmt.Errorf("%q is no declared first-order variable, or is listed twice", name)
		}
		l.free = append(l.free, v)
	}
	names := slices.Clone(l.free)
	for _, symbol := range l.alphabet.Symbols() {
		letter := g.Letter(symbol)
		l.letters[symbol], names = letter, append(names, letter.Decl())
		for _, d := range letter.Definitions() {
			l.hasLet, names = true, append(append(names, d.Name), d.Params...)
		}
	}
	for _, d := range names {
		if d != nil && !d.Interpreted() {
			if _, known := l.slots[d.Name()]; !known {
				l.slots[d.Name()] = len(l.slots)
			}
		}
	}
	return l, nil
}

// slot goes by the name alone, so a binder hides that name at every sort.
func (l *language) slot(variable *logic.Decl) int { return l.slots[variable.Name()] }

// An assignment is a partial map from slots to numbers. It is a string so that
// states are comparable: four bytes for each slot, without zeros at the end.
type assignment string

const unassigned = -1

func (a assignment) at(slot int) int {
	var bytes [4]byte
	copy(bytes[:], a[min(4*slot, len(a)):])
	return int(binary.LittleEndian.Uint32(bytes[:])) - 1
}

func (a assignment) with(slot, value int) assignment {
	bytes := make([]byte, max(len(a), 4*slot+4))
	copy(bytes, a)
	binary.LittleEndian.PutUint32(bytes[4*slot:], uint32(value+1))
	return assignment(strings.TrimRight(string(bytes), "\x00"))
}
