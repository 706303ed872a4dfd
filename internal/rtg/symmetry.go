package rtg

import (
	"fmt"
	"slices"
	"strings"

	"github.com/folk-synth/folk/logic"
)

// Commutes reports whether the order of the two operands leaves the meaning
// unchanged.
func Commutes(kind logic.Kind) bool {
	return kind == logic.KindAnd || kind == logic.KindOr || kind == logic.KindIff || kind == logic.KindEqual
}

// Interchangeable maps each index of Variables to the least index of a
// first-order variable that can be swapped with it. Swapping the two throughout
// a tree of a named nonterminal gives, up to the order of commuting operands, a
// tree of that nonterminal with the same cost.
//
// It calls pause every few milliseconds, since a generated grammar can take seconds.
func (g *Grammar) Interchangeable(pause func()) []int {
	steps := 0
	spell := func(p Production, a, b *logic.Decl) string {
		if steps++; steps%1024 == 0 {
			pause()
		}
		return g.spell(p, a, b)
	}
	type spelled struct {
		Production
		mentions []*logic.Decl
	}
	var productions []spelled
	present := map[string]bool{}
	for _, p := range g.productions {
		productions = append(productions, spelled{p, mentioned(p.Right, nil)})
		present[spell(p, nil, nil)] = true
	}
	swappable := func(a, b *logic.Decl) bool {
		if a.Role() != logic.Variable || b.Role() != logic.Variable || a.Sort() != b.Sort() ||
			g.weight(logic.Apply(a)) != g.weight(logic.Apply(b)) {
			return false
		}
		for _, kind := range []func(*logic.Decl, *logic.Expr) *logic.Expr{logic.Forall, logic.Exists} {
			if g.weight(kind(a, logic.True())) != g.weight(kind(b, logic.True())) {
				return false
			}
		}
		return !slices.ContainsFunc(productions, func(p spelled) bool {
			changes := slices.ContainsFunc(p.mentions, func(d *logic.Decl) bool { return d.Equal(a) || d.Equal(b) })
			return changes && !present[spell(p.Production, a, b)]
		})
	}
	least := make([]int, len(g.Variables))
	for v, d := range g.Variables {
		least[v] = v
		for u := range v {
			if least[u] == u && swappable(g.Variables[u], d) {
				least[v] = u
				break
			}
		}
	}
	return least
}

func mentioned(e *logic.Expr, found []*logic.Decl) []*logic.Decl {
	found = append(found, variablesAt(e)...)
	for _, child := range e.Children() {
		found = mentioned(child, found)
	}
	return found
}

// spell writes a production with a and b swapped and commuting operands sorted.
func (g *Grammar) spell(p Production, a, b *logic.Decl) string {
	var spell func(*logic.Expr) string
	spell = func(e *logic.Expr) string {
		var operands []string
		for _, child := range e.Children() {
			operands = append(operands, spell(child))
		}
		if Commutes(e.Kind()) {
			slices.Sort(operands)
		}
		root := e.Kind().String()
		if e.Kind() == logic.KindLet {
			root += fmt.Sprint(g.weight(e))
		}
		names := variablesAt(e)
		if names == nil && e.Decl() != nil {
			names = append(names, e.Decl())
		}
		for _, d := range names {
			if d.Equal(a) {
				d = b
			} else if d.Equal(b) {
				d = a
			}
			root += " " + d.String() + ":" + d.Sort()
		}
		return root + "(" + strings.Join(operands, ",") + ")"
	}
	return fmt.Sprint(p.Left, p.Weight, spell(p.Right))
}
