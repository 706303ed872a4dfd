package logic

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/folk-synth/folk/internal/syntax"
)

// A Symbol is a letter of a ranked alphabet. Two symbols with one name and
// different arities are different letters.
type Symbol struct {
	Name  string
	Arity int
}

func compareSymbols(a, b Symbol) int {
	return cmp.Or(strings.Compare(a.Name, b.Name), cmp.Compare(a.Arity, b.Arity))
}

// An Alphabet is a finite set of symbols. The zero value is the empty set.
type Alphabet struct {
	sorted []Symbol
}

// NewAlphabet returns the set of the given symbols.
func NewAlphabet(symbols ...Symbol) Alphabet {
	return Alphabet{slices.Compact(slices.SortedFunc(slices.Values(symbols), compareSymbols))}
}

// Symbols lists the alphabet by name, then by arity.
func (a Alphabet) Symbols() []Symbol { return slices.Clone(a.sorted) }

// Contains reports whether s is in the alphabet.
func (a Alphabet) Contains(s Symbol) bool {
	_, found := slices.BinarySearchFunc(a.sorted, s, compareSymbols)
	return found
}

// Union returns the symbols that are in a or in b.
func (a Alphabet) Union(b Alphabet) Alphabet {
	return NewAlphabet(slices.Concat(a.sorted, b.sorted)...)
}

// A Tree is a finite, ordered, ranked tree. Trees are immutable, so they may
// share subtrees.
type Tree struct {
	name     string
	children []*Tree
	size     int
}

// NewTree returns the tree with the given root and children. The arity of the
// root's symbol is the number of children; nil children are left out.
func NewTree(name string, children ...*Tree) *Tree {
	t := &Tree{name: name, size: 1}
	for _, child := range children {
		if child != nil {
			t.children = append(t.children, child)
			t.size = addSizes(t.size, child.size)
		}
	}
	return t
}

// addSizes saturates, because shared subtrees can make a size exponential in
// the memory that the tree takes.
func addSizes(a, b int) int {
	if a > math.MaxInt-b {
		return math.MaxInt
	}
	return a + b
}

var zeroTree Tree

// orZero lets the methods treat nil as the zero value.
func (t *Tree) orZero() *Tree {
	if t == nil {
		return &zeroTree
	}
	return t
}

// Symbol returns the letter at the root.
func (t *Tree) Symbol() Symbol { return Symbol{t.orZero().name, len(t.orZero().children)} }

// Children returns the subtrees of the root, from left to right.
func (t *Tree) Children() []*Tree { return slices.Clone(t.orZero().children) }

// Size returns the number of nodes, or [math.MaxInt] if there are more.
func (t *Tree) Size() int { return t.orZero().size }

// Equal reports whether two trees have the same symbols in the same places.
func (t *Tree) Equal(u *Tree) bool {
	const small = 64 // below it, comparing again is cheaper than remembering
	same := map[[2]*Tree]bool{}
	var equal func(t, u *Tree) bool
	equal = func(t, u *Tree) bool {
		if t == u || t == nil || u == nil {
			return t == u
		}
		if pair := [2]*Tree{t, u}; t.size > small {
			if same[pair] {
				return true
			}
			same[pair] = true // a difference ends the whole comparison
		}
		return t.name == u.name && t.size == u.size && slices.EqualFunc(t.children, u.children, equal)
	}
	return equal(t, u)
}

// String writes the tree as f(a, g(b)), in the form that [ParseTree] reads.
func (t *Tree) String() string {
	if t == nil {
		return "<nil>"
	}
	var b strings.Builder
	t.write(&b)
	return b.String()
}

func (t *Tree) write(b *strings.Builder) {
	b.WriteString(syntax.Quote(t.name))
	writeArguments(b, t.children, func(child *Tree) { child.write(b) })
}

// writeArguments writes (a, b, c), or nothing if there are no items.
func writeArguments[T *Tree | *Expr | *Decl](b *strings.Builder, items []T, write func(T)) {
	separator := "("
	for _, item := range items {
		b.WriteString(separator)
		write(item)
		separator = ", "
	}
	if len(items) > 0 {
		b.WriteByte(')')
	}
}
