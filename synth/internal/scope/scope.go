// Package scope splits a grammar by the variables that a subtree may use, and
// removes the symmetry between variables that the grammar treats alike.
package scope

import (
	"context"
	"slices"

	"github.com/folk-synth/folk/internal/operator"
	"github.com/folk-synth/folk/internal/rtg"
	"github.com/folk-synth/folk/logic"
)

// A Scope holds the variables that a subtree may use.
type Scope struct {
	Bound  Set // by a quantifier above
	Pinned Set // answer variables that still have the value of the example's tuple
}

// Visible returns all variables of the scope.
func (s Scope) Visible() Set { return s.Bound.Union(s.Pinned) }

// Bind returns the scope under a quantifier over v that hides some others.
func (s Scope) Bind(v int, hidden Set) Scope {
	return Scope{s.Bound.Minus(hidden).With(v), s.Pinned.Minus(hidden).Without(v)}
}

// A Grammar is a grammar with its variables numbered, read in scopes. It is
// immutable: the pairs of a nonterminal and a scope are worked out as engines
// come to them; see [Grammar.Moves].
//
// Where every name is available at every sort, what matters is only how many
// variables are in scope. Then a name at two sorts counts as two variables that
// can be in scope together, up to a width, which makes scopes multisets of sorts
// instead of sequences. [Grammar.Rename] restores the names afterwards.
type Grammar struct {
	Decls []*logic.Decl
	Root  Scope

	rules      *rtg.Grammar
	exhaustive bool
	keepsIdle  bool    // quantifiers over unused variables
	readable   []Set   // by nonterminal: the variables that its trees can have free
	variableOf [][]int // by nonterminal and rule
	defined    Set     // by some let
	index      map[key]int
	twins      [][]int // for each variable, those interchangeable with it, itself included
	namesake   []Set   // for each variable, those that a binder of it hides
	width      int     // 0 unless names are free of sorts
}

type key struct{ name, sort string }

// New numbers the variables. If exhaustive, no symmetry is removed, so that
// every tree of the grammar is met under its own names. Nor is any if the context
// ends first.
func New(ctx context.Context, rules *rtg.Grammar, free []*logic.Decl, exhaustive bool) *Grammar {
	g := &Grammar{rules: rules, exhaustive: exhaustive, keepsIdle: exhaustive, index: map[key]int{}}
	byName := map[string]Set{}
	for _, d := range slices.Concat(rules.Variables, free) {
		if _, seen := g.index[key{d.Name(), d.Sort()}]; !seen {
			g.index[key{d.Name(), d.Sort()}] = len(g.Decls)
			byName[d.Name()] = byName[d.Name()].With(len(g.Decls))
			g.Decls = append(g.Decls, d)
		}
	}
	for _, d := range free {
		g.Root.Pinned = g.Root.Pinned.With(g.Index(d))
	}
	for v, d := range g.Decls {
		g.twins, g.namesake = append(g.twins, []int{v}), append(g.namesake, byName[d.Name()])
	}
	g.numberRules()
	g.findReadable()
	if exhaustive {
		return g
	}
	classes := map[int][]int{}
	least := rules.Interchangeable(ctx)
	for v, class := range least {
		classes[class] = append(classes[class], v)
	}
	if len(byName) < len(g.Decls) {
		if len(free) > 0 || !g.namesAreFree(classes, len(byName)) {
			return g // swapping two names at one sort would change what they hide
		}
		g.width = len(byName)
		clear(g.namesake)
	}
	for v, class := range least {
		g.twins[v] = classes[class]
	}
	return g
}

// namesAreFree reports whether any binder can take any name, without a change
// to the rest of the tree.
func (g *Grammar) namesAreFree(classes map[int][]int, names int) bool {
	for _, class := range classes {
		if len(class) != names {
			return false
		}
	}
	for _, n := range g.rules.Nonterminals {
		for _, rule := range n.Rules {
			if kind := rule.Op.Kind(); operator.Quantifies(kind) && n.Name == "" ||
				operator.Of(kind).Commutes && rule.Children[0] != rule.Children[1] {
				return false
			}
		}
	}
	return true
}

// Index returns the number of a variable.
func (g *Grammar) Index(d *logic.Decl) int { return g.index[key{d.Name(), d.Sort()}] }

// Twins lists the variables that are interchangeable with v, v included.
func (g *Grammar) Twins(v int) []int { return g.twins[v] }

// Fresh returns the first twin of v outside a set, or -1.
func (g *Grammar) Fresh(v int, taken Set) int {
	for _, twin := range g.twins[v] {
		if !taken.Has(twin) {
			return twin
		}
	}
	return -1
}

// Below lists the scopes in which a quantifier rule's body must be searched.
//
// There is none if the rule binds v while the first twin of v that is out of
// scope is another variable w. Soundness: the subtree has neither v nor w free,
// so swapping them in it changes neither its meaning nor its cost, and keeps it
// in its nonterminal if that is a named one. It then binds w.
func (g *Grammar) Below(s Scope, rule *rtg.Rule) []Scope {
	v, visible := g.Index(rule.Op.Decl()), s.Visible()
	if g.width == 0 || visible.Len() < g.width {
		if w := g.Fresh(v, visible); w >= 0 && w != v && g.rules.Nonterminals[rule.Left].Name != "" {
			return nil
		}
		return []Scope{s.Bind(v, g.namesake[v])}
	}
	var scopes []Scope
	for hidden := range visible.All() {
		if g.Fresh(v, visible.Without(hidden)) == v {
			scopes = append(scopes, s.Bind(v, Set{}.With(hidden)))
		}
	}
	return scopes
}

// Choose returns the twin of v that a quantifier should bind, and the scope of
// its body, which must keep the needed variables. It hides as little as it can,
// and fails if it would have to hide a needed one.
func (g *Grammar) Choose(s Scope, v int, needed Set) (chosen int, body Scope, ok bool) {
	visible, hidden := s.Visible(), Set{}
	if g.width > 0 && visible.Len() == g.width {
		for spare := range visible.Minus(needed).All() {
			hidden = Set{}.With(spare)
		}
		if hidden == (Set{}) {
			return 0, s, false
		}
	}
	chosen = g.Fresh(v, visible.Minus(hidden))
	if chosen < 0 {
		chosen = v
		if needed.Has(v) {
			chosen = g.Fresh(v, needed)
		}
	}
	if chosen < 0 {
		return 0, s, false
	}
	body = s.Bind(chosen, hidden.Union(g.namesake[chosen]))
	return chosen, body, needed.Minus(body.Visible().Without(chosen)) == Set{}
}

// Free returns the variables that occur free in an expression without let.
func (g *Grammar) Free(e *logic.Expr) Set {
	var free Set
	for _, child := range e.Children() {
		free = free.Union(g.Free(child))
	}
	switch d := e.Decl(); {
	case d == nil || d.Interpreted():
		return free
	case operator.Quantifies(e.Kind()):
		return free.Without(g.Index(d))
	default:
		return free.With(g.Index(d))
	}
}

// Substitute returns e with each variable v, free or bound, replaced by to(v).
func (g *Grammar) Substitute(e *logic.Expr, to func(int) int) *logic.Expr {
	children := e.Children()
	for i, child := range children {
		children[i] = g.Substitute(child, to)
	}
	if d := e.Decl(); d != nil && !d.Interpreted() {
		return Rebind(e, g.Decls[to(g.Index(d))], children...)
	}
	return e.With(children...)
}

// Rebind returns the root of e, a quantifier or a variable, with another variable.
func Rebind(e *logic.Expr, variable *logic.Decl, children ...*logic.Expr) *logic.Expr {
	switch e.Kind() {
	case logic.KindApply:
		return logic.Apply(variable, children...)
	case logic.KindForall:
		return logic.Forall(variable, children[0])
	case logic.KindExists:
		return logic.Exists(variable, children[0])
	default:
		return logic.AtLeast(e.Threshold(), variable, children[0])
	}
}

// Rename turns a tree found under these scopes into a tree of the grammar.
func (g *Grammar) Rename(e *logic.Expr) *logic.Expr {
	if g.width == 0 {
		return e
	}
	return g.rename(e, map[int]*logic.Decl{}, nil)
}

// rename gives each binder a name that is new on its path if there is one, and
// else one that its body does not need.
func (g *Grammar) rename(e *logic.Expr, names map[int]*logic.Decl, path []string) *logic.Expr {
	d, children := e.Decl(), e.Children()
	if operator.Quantifies(e.Kind()) {
		v := g.Index(d)
		avoided := path
		if len(path) >= g.width {
			avoided = nil
			for u := range g.Free(e).All() {
				avoided = append(avoided, names[u].Name())
			}
		}
		at := slices.IndexFunc(g.twins[v], func(twin int) bool { return !slices.Contains(avoided, g.Decls[twin].Name()) })
		outer, name := names[v], g.Decls[g.twins[v][at]]
		names[v] = name
		body := g.rename(children[0], names, append(slices.Clip(path), name.Name()))
		names[v] = outer
		return Rebind(e, name, body)
	}
	if d != nil && !d.Interpreted() {
		return logic.Apply(names[g.Index(d)])
	}
	for i, child := range children {
		children[i] = g.rename(child, names, path)
	}
	return e.With(children...)
}
