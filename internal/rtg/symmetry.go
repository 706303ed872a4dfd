package rtg

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/folk-synth/folk/internal/operator"
	"github.com/folk-synth/folk/logic"
)

// Interchangeable maps each index of Variables to the least index of a
// first-order variable that can be swapped with it. Swapping the two throughout
// a tree of a named nonterminal gives, up to the order of commuting operands, a
// tree of that nonterminal with the same cost.
//
// A generated grammar can take seconds. Once the context ends, no more are found.
func (g *Grammar) Interchangeable(ctx context.Context) []int {
	type spelled struct {
		Production
		mentions []*logic.Decl
	}
	var productions []spelled
	present := map[string]bool{}
	for _, p := range g.productions {
		if ctx.Err() != nil {
			break
		}
		productions = append(productions, spelled{p, mentioned(p.Right, nil)})
		present[g.spell(p, nil, nil)] = true
	}
	swappable := func(a, b *logic.Decl) bool {
		if ctx.Err() != nil || a.Role() != logic.Variable || b.Role() != logic.Variable || a.Sort() != b.Sort() ||
			g.weight(logic.Apply(a)) != g.weight(logic.Apply(b)) {
			return false
		}
		return !slices.ContainsFunc(productions, func(p spelled) bool {
			changes := slices.ContainsFunc(p.mentions, func(d *logic.Decl) bool { return d.Equal(a) || d.Equal(b) })
			return changes && (ctx.Err() != nil || !present[g.spell(p.Production, a, b)])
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
		if operator.Of(e.Kind()).Commutes {
			slices.Sort(operands)
		}
		root := e.Kind().String()
		if e.Kind() != logic.KindApply {
			root += fmt.Sprint(e.Threshold(), g.weight(e))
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
