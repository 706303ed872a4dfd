package background

import (
	"fmt"
	"slices"

	"github.com/folk-synth/folk/synth/internal/horn"
)

// A Body collects the literals of a rule from nested arithmetic and equations. The
// zero value is empty.
type Body struct {
	Literals []horn.Literal
	equal    map[horn.Term]horn.Term // from a variable towards the term that replaces it
	made     int
}

// Fresh returns a variable that no file can name.
func (b *Body) Fresh() horn.Term {
	b.made++
	return horn.Term{Name: fmt.Sprint("\x00", b.made)}
}

// Compute returns a variable that holds the result of a function.
func (b *Body) Compute(function func(args []string) (string, bool), args ...horn.Term) horn.Term {
	result := b.Fresh()
	b.Literals = append(b.Literals, horn.Literal{Function: function, Args: append([]horn.Term{result}, args...)})
	return result
}

// Test adds a test, or its negation.
func (b *Body) Test(test func(args []string) bool, negated bool, args ...horn.Term) {
	b.Literals = append(b.Literals, horn.Literal{Test: test, Negated: negated, Args: args})
}

// Equate makes two terms the same.
func (b *Body) Equate(x, y horn.Term) {
	x, y = b.Resolve(x), b.Resolve(y)
	if x.Constant {
		x, y = y, x
	}
	anonymous := horn.Term{Name: horn.Anonymous}
	switch {
	case x == y || x == anonymous || y == anonymous:
	case x.Constant:
		b.Test(horn.Comparison("="), false, x, y)
	case b.equal == nil:
		b.equal = map[horn.Term]horn.Term{x: y}
	default:
		b.equal[x] = y
	}
}

// Resolve returns the term that stands for all that are equated with t.
func (b *Body) Resolve(t horn.Term) horn.Term {
	for {
		next, replaced := b.equal[t]
		if !replaced {
			return t
		}
		if further, again := b.equal[next]; again {
			b.equal[t] = further // halves the path
		}
		t = next
	}
}

// Rule returns the rule with this body, without its equations.
func (b *Body) Rule(head horn.Literal) horn.Rule {
	literals := append([]horn.Literal{head}, b.Literals...)
	for i := range literals {
		args := slices.Clone(literals[i].Args)
		for c, t := range args {
			args[c] = b.Resolve(t)
		}
		literals[i].Args = args
	}
	return horn.Rule{Head: literals[0], Body: literals[1:]}
}

// Bound returns the variables to which a body gives values. A function's arguments
// may come from later literals, so each pass can bind more.
func Bound(body []horn.Literal) map[horn.Term]bool {
	bound := map[horn.Term]bool{}
	isOpen := func(t horn.Term) bool { return !t.Constant && !bound[t] }
	for size := -1; size < len(bound) && len(body) <= MaxLiterals; {
		size = len(bound)
		for _, l := range body {
			if l.IsAtom() && !l.Negated || l.Function != nil && !slices.ContainsFunc(l.Args[1:], isOpen) {
				for _, t := range l.Args {
					bound[t] = true
				}
				delete(bound, horn.Term{Name: horn.Anonymous})
			}
		}
	}
	return bound
}

// unbound returns a variable that keeps a rule from being evaluated.
func unbound(r horn.Rule) (horn.Term, bool) {
	bound, uses := Bound(r.Body), r.Uses()
	for i, l := range append([]horn.Literal{r.Head}, r.Body...) {
		args := l.Args
		if l.Function != nil {
			args = args[1:] // its result is unbound only if one of these is
		}
		for _, t := range args {
			ignored := i > 0 && l.IsAtom() && t.IsSingleton(uses)
			if !t.Constant && !bound[t] && !ignored {
				return t, true
			}
		}
	}
	return horn.Term{}, false
}
