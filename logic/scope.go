package logic

import (
	"errors"
	"fmt"
	"slices"
)

// bound lists the names that the root binds in all its children.
func (e *Expr) bound() []*Decl {
	if e.quantifies() {
		return []*Decl{e.decl}
	}
	var bound []*Decl
	for _, h := range e.heads {
		bound = append(bound, h.name)
	}
	return bound
}

// paramsOf lists the names that the root binds in its child i alone.
func (e *Expr) paramsOf(i int) []*Decl {
	if i < len(e.heads) {
		return e.heads[i].params
	}
	return nil
}

// Free lists the variables of any role that occur outside the reach of a
// binder, in the order of their first occurrence. The error tells how the
// expression breaks one of these rules:
//
//   - A name means what its innermost binder declares.
//   - A definition's body sees its parameters and the definitions in scope, and
//     no other variable. It holds no let.
//   - A relation occurs in its own block only positively.
func (e *Expr) Free() ([]*Decl, error) {
	if err := e.Err(); err != nil {
		return nil, err
	}
	known := usages{map[*Expr]usage{}, map[string]bool{}}
	known.findBinders(e, map[*Expr]bool{})
	summary, err := known.of(e)
	if err != nil {
		return nil, err
	}
	var free []*Decl
	for _, u := range summary.uses {
		if !u.decl.Interpreted() {
			free = append(free, u.decl)
		}
	}
	return free, nil
}

// A use sums up the free occurrences of one name.
type use struct {
	decl               *Decl
	positive, negative bool
	inBody             bool // some occurrence is in a definition's body
}

type usage struct {
	uses   []use
	hasLet bool
}

type usages struct {
	parts map[*Expr]usage // so that shared parts are visited once
	// binders holds every name bound anywhere. A symbol that none can capture is
	// not tracked, so a wide signature costs nothing.
	binders map[string]bool
}

func (known usages) findBinders(e *Expr, seen map[*Expr]bool) {
	if len(e.children) == 0 || seen[e] {
		return
	}
	seen[e] = true
	for _, d := range e.bound() {
		known.binders[d.name] = true
	}
	for i, child := range e.children {
		for _, d := range e.paramsOf(i) {
			known.binders[d.name] = true
		}
		known.findBinders(child, seen)
	}
}

func (known usages) of(e *Expr) (usage, error) {
	if u, ok := known.parts[e]; ok {
		return u, nil
	}
	all := usage{hasLet: e.kind == KindLet}
	if e.kind == KindApply && (!e.decl.Interpreted() || known.binders[e.decl.name]) {
		all.uses = []use{{decl: e.decl, positive: true}}
	}
	for i, child := range e.children {
		part, err := known.of(child)
		if err != nil {
			return all, err
		}
		if part.hasLet && i < len(e.heads) {
			return all, errors.New("a definition's body holds a let")
		}
		all.hasLet = all.hasLet || part.hasLet
		bound, earlier := append(e.bound(), e.paramsOf(i)...), len(all.uses)
		for _, u := range part.uses {
			if at := lastNamed(bound, u.decl.name); at >= 0 {
				err = e.checkBinding(i, bound[at], u)
			} else {
				err = all.add(e, i, u, earlier)
			}
			if err != nil {
				return all, err
			}
		}
	}
	known.parts[e] = all
	return all, nil
}

func lastNamed(decls []*Decl, name string) int {
	at := len(decls) - 1
	for at >= 0 && decls[at].name != name {
		at--
	}
	return at
}

func (e *Expr) checkBinding(child int, binder *Decl, u use) error {
	switch {
	case !binder.Equal(u.decl):
		return fmt.Errorf("%v is used with another role or sort than its binder gives it", binder)
	case u.inBody && e.kind != KindLet:
		return fmt.Errorf("a definition's body uses the quantified %v", binder)
	case child < len(e.heads) && binder.role == RelationVariable && u.negative:
		return fmt.Errorf("%v occurs negatively in its own block", binder)
	}
	return nil
}

// add lifts a use from child i of e to e. The uses of one child differ, so only
// the earlier ones, which came before that child, can be of the same name.
func (all *usage) add(e *Expr, i int, u use, earlier int) error {
	switch {
	case i < len(e.heads):
		if u.decl.role == Variable {
			return fmt.Errorf("the body of %v uses %v, which is none of its parameters", e.heads[i].name, u.decl)
		}
		u.inBody = true
	case e.kind == KindNot, e.kind == KindImplies && i == 0:
		u.positive, u.negative = u.negative, u.positive
	case e.kind == KindIff, e.kind == KindIte, e.kind == KindApply, e.kind == KindEqual:
		u.positive, u.negative = true, true
	}
	at := slices.IndexFunc(all.uses[:earlier], func(v use) bool { return v.decl.Equal(u.decl) })
	if at < 0 {
		all.uses = append(all.uses, u)
		return nil
	}
	v := &all.uses[at]
	v.positive, v.negative, v.inBody = v.positive || u.positive, v.negative || u.negative, v.inBody || u.inBody
	return nil
}
