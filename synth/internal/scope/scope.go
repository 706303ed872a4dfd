// Package scope tracks which variables a subtree may use, and removes the
// symmetry between variables that the grammar treats alike.
package scope

import (
	"slices"

	"github.com/folk-synth/folk/internal/rtg"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/task"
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

// Variables numbers the variables of a task. It is immutable.
//
// Where every name is available at every sort, what matters is only how many
// variables are in scope. Then a name at two sorts counts as two variables that
// can be in scope together, up to a width, which makes scopes multisets of sorts
// instead of sequences. [Variables.Rename] restores the names afterwards.
type Variables struct {
	Decls []*logic.Decl
	Root  Scope

	grammar  *rtg.Grammar
	index    map[key]int
	twins    [][]int // for each variable, those interchangeable with it, itself included
	namesake []Set   // for each variable, those that a binder of it hides
	width    int     // 0 unless names are free of sorts
}

type key struct{ name, sort string }

// New numbers the variables. If exhaustive, no symmetry is removed, so that
// every tree of the grammar is met under its own names.
func New(t *task.Task, exhaustive bool, meter sched.Meter) *Variables {
	vs := &Variables{grammar: t.Grammar, index: map[key]int{}}
	byName := map[string]Set{}
	for _, d := range slices.Concat(t.Grammar.Variables, t.Free) {
		if _, seen := vs.index[key{d.Name(), d.Sort()}]; !seen {
			vs.index[key{d.Name(), d.Sort()}] = len(vs.Decls)
			byName[d.Name()] = byName[d.Name()].With(len(vs.Decls))
			vs.Decls = append(vs.Decls, d)
		}
	}
	for _, d := range t.Free {
		vs.Root.Pinned = vs.Root.Pinned.With(vs.Index(d))
	}
	for v, d := range vs.Decls {
		vs.twins, vs.namesake = append(vs.twins, []int{v}), append(vs.namesake, byName[d.Name()])
	}
	if exhaustive {
		return vs
	}
	classes := map[int][]int{}
	least := t.Grammar.Interchangeable(func() { meter.Spend(2_000_000) })
	for v, class := range least {
		classes[class] = append(classes[class], v)
	}
	if len(byName) < len(vs.Decls) {
		if len(t.Free) > 0 || !vs.namesAreFree(classes, len(byName)) {
			return vs // swapping two names at one sort would change what they hide
		}
		vs.width = len(byName)
		clear(vs.namesake)
	}
	for v, class := range least {
		vs.twins[v] = classes[class]
	}
	return vs
}

// namesAreFree reports whether any binder can take any name, without a change
// to the rest of the tree.
func (vs *Variables) namesAreFree(classes map[int][]int, names int) bool {
	for _, class := range classes {
		if len(class) != names {
			return false
		}
	}
	for _, n := range vs.grammar.Nonterminals {
		for _, rule := range n.Rules {
			if kind := rule.Op.Kind(); Quantifies(kind) && n.Name == "" ||
				rtg.Commutes(kind) && rule.Children[0] != rule.Children[1] {
				return false
			}
		}
	}
	return true
}

// Quantifies reports whether the kind is a quantifier.
func Quantifies(kind logic.Kind) bool { return kind == logic.KindForall || kind == logic.KindExists }

// Index returns the number of a variable.
func (vs *Variables) Index(d *logic.Decl) int { return vs.index[key{d.Name(), d.Sort()}] }

// Twins lists the variables that are interchangeable with v, v included.
func (vs *Variables) Twins(v int) []int { return vs.twins[v] }

// Fresh returns the first twin of v outside a set, or -1.
func (vs *Variables) Fresh(v int, taken Set) int {
	for _, twin := range vs.twins[v] {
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
func (vs *Variables) Below(s Scope, rule *rtg.Rule) []Scope {
	v, visible := vs.Index(rule.Op.Decl()), s.Visible()
	if vs.width == 0 || visible.Len() < vs.width {
		if w := vs.Fresh(v, visible); w >= 0 && w != v && vs.grammar.Nonterminals[rule.Left].Name != "" {
			return nil
		}
		return []Scope{s.Bind(v, vs.namesake[v])}
	}
	var scopes []Scope
	for hidden := range visible.All() {
		if vs.Fresh(v, visible.Without(hidden)) == v {
			scopes = append(scopes, s.Bind(v, Set{}.With(hidden)))
		}
	}
	return scopes
}

// Choose returns the twin of v that a quantifier should bind, and the scope of
// its body, which must keep the needed variables. It hides as little as it can,
// and fails if it would have to hide a needed one.
func (vs *Variables) Choose(s Scope, v int, needed Set) (chosen int, body Scope, ok bool) {
	visible, hidden := s.Visible(), Set{}
	if vs.width > 0 && visible.Len() == vs.width {
		for spare := range visible.Minus(needed).All() {
			hidden = Set{}.With(spare)
		}
		if hidden == (Set{}) {
			return 0, s, false
		}
	}
	if chosen = vs.Fresh(v, visible.Minus(hidden)); chosen < 0 {
		if chosen = v; needed.Has(v) {
			chosen = vs.Fresh(v, needed)
		}
	}
	if chosen < 0 {
		return 0, s, false
	}
	body = s.Bind(chosen, hidden.Union(vs.namesake[chosen]))
	return chosen, body, needed.Minus(body.Visible().Without(chosen)) == Set{}
}

// Free returns the variables that occur free in an expression without let.
func (vs *Variables) Free(e *logic.Expr) Set {
	var free Set
	for _, child := range e.Children() {
		free = free.Union(vs.Free(child))
	}
	switch d := e.Decl(); {
	case d == nil || d.Interpreted():
		return free
	case Quantifies(e.Kind()):
		return free.Without(vs.Index(d))
	default:
		return free.With(vs.Index(d))
	}
}

// Substitute returns e with each variable v, free or bound, replaced by to(v).
func (vs *Variables) Substitute(e *logic.Expr, to func(int) int) *logic.Expr {
	children := e.Children()
	for i, child := range children {
		children[i] = vs.Substitute(child, to)
	}
	if d := e.Decl(); d != nil && !d.Interpreted() {
		return Rebuild(e.Kind(), vs.Decls[to(vs.Index(d))], children...)
	}
	return e.With(children...)
}

// Rebuild returns a quantifier over a variable, or the variable applied.
func Rebuild(kind logic.Kind, variable *logic.Decl, children ...*logic.Expr) *logic.Expr {
	switch kind {
	case logic.KindForall:
		return logic.Forall(variable, children[0])
	case logic.KindExists:
		return logic.Exists(variable, children[0])
	default:
		return logic.Apply(variable, children...)
	}
}

// Rename turns a tree found under these scopes into a tree of the grammar.
func (vs *Variables) Rename(e *logic.Expr) *logic.Expr {
	if vs.width == 0 {
		return e
	}
	return vs.rename(e, map[int]*logic.Decl{}, nil)
}

// rename gives each binder a name that is new on its path if there is one, and
// else one that its body does not need.
func (vs *Variables) rename(e *logic.Expr, names map[int]*logic.Decl, path []string) *logic.Expr {
	d, children := e.Decl(), e.Children()
	if Quantifies(e.Kind()) {
		v := vs.Index(d)
		avoided := path
		if len(path) >= vs.width {
			avoided = nil
			for u := range vs.Free(e).All() {
				avoided = append(avoided, names[u].Name())
			}
		}
		at := slices.IndexFunc(vs.twins[v], func(twin int) bool { return !slices.Contains(avoided, vs.Decls[twin].Name()) })
		outer, name := names[v], vs.Decls[vs.twins[v][at]]
		names[v] = name
		body := vs.rename(children[0], names, append(slices.Clip(path), name.Name()))
		names[v] = outer
		return Rebuild(e.Kind(), name, body)
	}
	if d != nil && !d.Interpreted() {
		return logic.Apply(names[vs.Index(d)])
	}
	for i, child := range children {
		children[i] = vs.rename(child, names, path)
	}
	return e.With(children...)
}
