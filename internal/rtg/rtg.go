// Package rtg holds regular tree grammars in the normal form of section 5.1.2
// of the paper: each rule is one symbol over nonterminals.
package rtg

import (
	"fmt"
	"math"
	"slices"

	"github.com/folk-synth/folk/internal/operator"
	"github.com/folk-synth/folk/logic"
)

// Infinite is the cost of what has no derivation. A few can be added without
// overflow.
const Infinite = math.MaxInt / 8

// plus adds costs. A finite sum stays finite, however large.
func plus(a, b int) int {
	if max(a, b) == Infinite {
		return Infinite
	}
	return min(a+b, Infinite-1)
}

// A Production is a rule as the user writes it.
type Production struct {
	Left   *logic.Decl
	Right  *logic.Expr
	Weight int // added to the weights of the symbols
}

// A Rule derives one symbol over nonterminals.
type Rule struct {
	Left     int
	Op       *logic.Expr // only its root counts; Op.With builds a tree
	Symbol   logic.Symbol
	Children []int
	Cost     int // at least 1, but see [Grammar.HasFreeRules]
}

// A Nonterminal derives formulas, or terms of one sort.
type Nonterminal struct {
	Name    string // empty if it stands for a part of a production
	Sort    string // empty for formulas
	Rules   []*Rule
	MinCost int // of any of its trees, whether well scoped or not
}

// A Grammar has no chain rules, and only nonterminals that are productive and
// reachable. The one exception is the start symbol, number 0, which has no
// rules if the language is empty. A grammar must not be modified.
type Grammar struct {
	Nonterminals []Nonterminal
	// Variables lists what the rules bind or read, of any order. One name may
	// occur at several sorts; a binder then hides all the others.
	Variables []*logic.Decl
	// Operators holds the kinds at the roots of the rules.
	Operators operator.Set

	productions []Production
	weight      func(*logic.Expr) int
	bySymbol    map[logic.Symbol][]*Rule
}

// New normalises productions, the first of which is for the start symbol.
// Weight returns the cost of the root of an expression. Each production but
// a chain rule must cost at least 1.
func New(productions []Production, weight func(*logic.Expr) int) *Grammar {
	f := flattener{weight: weight, numbers: map[string]int{}, chains: map[int][]chain{}}
	for _, p := range productions {
		f.named(p.Left)
	}
	for _, p := range productions {
		left := f.named(p.Left)
		if IsHole(p.Right) {
			f.chains[left] = append(f.chains[left], chain{f.named(p.Right.Decl()), p.Weight})
			continue
		}
		rule := f.rule(p.Right)
		rule.Cost += p.Weight
		f.all[left].Rules = append(f.all[left].Rules, rule)
	}
	g := &Grammar{productions: productions, weight: weight, bySymbol: map[logic.Symbol][]*Rule{}}
	f.findMinCosts()
	f.keepReachable(g)
	return g
}

// IsHole reports whether the expression is a nonterminal.
func IsHole(e *logic.Expr) bool {
	return e.Kind() == logic.KindApply && e.Decl().Role() == logic.Nonterminal
}

// Has reports whether some rule has a root of the kind.
func (g *Grammar) Has(kind logic.Kind) bool { return g.Operators.Has(kind) }

// HasFreeRules reports whether some rule costs nothing, as the inner parts of a
// production do when symbols have no weight. A search by the size of subtrees
// must then stay out.
func (g *Grammar) HasFreeRules() bool {
	for _, n := range g.Nonterminals {
		if slices.ContainsFunc(n.Rules, func(r *Rule) bool { return r.Cost == 0 }) {
			return true
		}
	}
	return false
}

// RulesFor lists the rules that derive a symbol.
func (g *Grammar) RulesFor(symbol logic.Symbol) []*Rule { return g.bySymbol[symbol] }

// Variable returns the index of a declaration in Variables, or -1.
func (g *Grammar) Variable(d *logic.Decl) int { return slices.IndexFunc(g.Variables, d.Equal) }

// Cost returns the cost of the cheapest derivation of e from the start symbol,
// or [Infinite]. Without weights it is the size.
func (g *Grammar) Cost(e *logic.Expr) int { return StartCost(g.Costs(e)) }

// StartCost returns the start symbol's entry of [Grammar.Costs], or [Infinite].
func StartCost(costs map[int]int) int {
	if cost, derived := costs[0]; derived {
		return cost
	}
	return Infinite
}

// Costs maps each nonterminal that derives e to its cheapest derivation's cost.
func (g *Grammar) Costs(e *logic.Expr) map[int]int {
	known := map[*logic.Expr]map[int]int{}
	var costs func(*logic.Expr) map[int]int
	costs = func(e *logic.Expr) map[int]int {
		if known[e] == nil {
			var children []map[int]int
			for _, child := range e.Children() {
				children = append(children, costs(child))
			}
			known[e] = g.CostsOver(e, children...)
		}
		return known[e]
	}
	return costs(e)
}

// CostsOver is Costs for the root of e over children that have the given costs.
func (g *Grammar) CostsOver(e *logic.Expr, children ...map[int]int) map[int]int {
	own := map[int]int{}
rules:
	for _, rule := range g.bySymbol[e.Symbol()] {
		cost := rule.Cost
		for i, child := range children {
			part, derived := child[rule.Children[i]]
			if !derived {
				continue rules
			}
			cost = plus(cost, part)
		}
		if old, derived := own[rule.Left]; rule.Op.Decl().Equal(e.Decl()) && (!derived || cost < old) {
			own[rule.Left] = cost
		}
	}
	return own
}

type chain struct{ to, cost int }

type flattener struct {
	weight  func(*logic.Expr) int
	all     []Nonterminal
	numbers map[string]int
	chains  map[int][]chain
}

func (f *flattener) number(key string, n Nonterminal) int {
	if _, ok := f.numbers[key]; !ok {
		n.MinCost = Infinite
		f.numbers[key], f.all = len(f.all), append(f.all, n)
	}
	return f.numbers[key]
}

func (f *flattener) named(d *logic.Decl) int {
	return f.number("named "+d.Name(), Nonterminal{Name: d.Name(), Sort: d.Sort()})
}

// rule gives each proper part of a pattern a nonterminal. Equal parts share it.
func (f *flattener) rule(pattern *logic.Expr) *Rule {
	rule := &Rule{Op: pattern, Symbol: pattern.Symbol(), Cost: f.weight(pattern)}
	for _, child := range pattern.Children() {
		if IsHole(child) {
			rule.Children = append(rule.Children, f.named(child.Decl()))
			continue
		}
		part := f.rule(child)
		rule.Children = append(rule.Children, f.number(part.key(), Nonterminal{Sort: child.Sort(), Rules: []*Rule{part}}))
	}
	return rule
}

func (r *Rule) key() string { return fmt.Sprint(r.Children, r.Symbol.Name) }

// findMinCosts relaxes rules until no cost falls, revisiting only the
// nonterminals above one that fell.
func (f *flattener) findMinCosts() {
	above := make([][]int, len(f.all))
	queue, queued := []int{}, make([]bool, len(f.all))
	for n, nonterminal := range f.all {
		queue, queued[n] = append(queue, n), true
		for _, c := range f.chains[n] {
			above[c.to] = append(above[c.to], n)
		}
		for _, rule := range nonterminal.Rules {
			for _, child := range rule.Children {
				above[child] = append(above[child], n)
			}
		}
	}
	for ; len(queue) > 0; queue = queue[1:] {
		n, least := queue[0], Infinite
		queued[n] = false
		for _, c := range f.chains[n] {
			least = min(least, plus(c.cost, f.all[c.to].MinCost))
		}
		for _, rule := range f.all[n].Rules {
			least = min(least, f.minCost(rule))
		}
		if least == f.all[n].MinCost {
			continue
		}
		f.all[n].MinCost = least
		for _, parent := range above[n] {
			if !queued[parent] {
				queue, queued[parent] = append(queue, parent), true
			}
		}
	}
}

func (f *flattener) minCost(rule *Rule) int {
	cost := rule.Cost
	for _, child := range rule.Children {
		cost = plus(cost, f.all[child].MinCost)
	}
	return cost
}

// unchained lists copies of the productive rules that n reaches through chain
// rules, each once, at its cheapest.
func (f *flattener) unchained(n int) []*Rule {
	var rules []*Rule
	distance, byKey := map[int]int{n: 0}, map[string]*Rule{}
	for queue := []int{n}; len(queue) > 0; queue = queue[1:] {
		from := queue[0]
		for _, rule := range f.all[from].Rules {
			cost, key := rule.Cost+distance[from], rule.key()
			if old := byKey[key]; old != nil {
				old.Cost = min(old.Cost, cost)
			} else if f.minCost(rule) < Infinite {
				byKey[key] = &Rule{Op: rule.Op, Symbol: rule.Symbol, Children: slices.Clone(rule.Children), Cost: cost}
				rules = append(rules, byKey[key])
			}
		}
		for _, c := range f.chains[from] {
			if old, seen := distance[c.to]; !seen || distance[from]+c.cost < old {
				distance[c.to], queue = distance[from]+c.cost, append(queue, c.to)
			}
		}
	}
	return rules
}

func (f *flattener) keepReachable(g *Grammar) {
	order, renumbered := []int{0}, map[int]int{0: 0}
	listed := map[string]bool{}
	for left := 0; left < len(order); left++ {
		n := f.all[order[left]]
		n.Rules = f.unchained(order[left])
		for _, rule := range n.Rules {
			rule.Left = left
			for i, child := range rule.Children {
				if _, seen := renumbered[child]; !seen {
					renumbered[child], order = len(order), append(order, child)
				}
				rule.Children[i] = renumbered[child]
			}
			g.bySymbol[rule.Symbol] = append(g.bySymbol[rule.Symbol], rule)
			g.Operators = g.Operators.With(rule.Op.Kind())
			for _, d := range variablesAt(rule.Op) {
				if key := d.String() + ":" + d.Sort(); !listed[key] {
					listed[key], g.Variables = true, append(g.Variables, d)
				}
			}
		}
		g.Nonterminals = append(g.Nonterminals, n)
	}
}

// variablesAt lists the variables that the root binds or reads.
func variablesAt(e *logic.Expr) []*logic.Decl {
	if d := e.Decl(); d != nil && !d.Interpreted() {
		return []*logic.Decl{d}
	}
	var variables []*logic.Decl
	for _, d := range e.Definitions() {
		variables = append(append(variables, d.Name), d.Params...)
	}
	return variables
}

// Restrict returns the grammar of the productions whose every symbol is kept.
func (g *Grammar) Restrict(keep func(root *logic.Expr) bool) *Grammar {
	var bans func(*logic.Expr) bool
	bans = func(e *logic.Expr) bool { return !IsHole(e) && !keep(e) || slices.ContainsFunc(e.Children(), bans) }
	start := g.productions[0].Left
	kept := []Production{{Left: start, Right: logic.Apply(start)}} // stays first, and derives nothing
	for _, p := range g.productions {
		if !bans(p.Right) {
			kept = append(kept, p)
		}
	}
	return New(kept, g.weight)
}

// MaxCost returns the cost of the costliest derivation, or [Infinite] if the
// language is infinite.
func (g *Grammar) MaxCost() int {
	known := map[int]int{}
	var most func(int) int
	most = func(n int) int {
		if _, seen := known[n]; !seen {
			known[n] = Infinite // for a cycle to find
			largest := 0
			for _, rule := range g.Nonterminals[n].Rules {
				cost := rule.Cost
				for _, child := range rule.Children {
					cost = min(cost+most(child), Infinite)
				}
				largest = max(largest, cost)
			}
			known[n] = largest
		}
		return known[n]
	}
	return most(0)
}
