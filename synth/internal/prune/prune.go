// Package prune removes from a solution the subtrees that it does not need.
package prune

import "slices"

// A Tree is a formula, or a tree of the user's language.
type Tree[T any] interface {
	comparable
	Children() []T
}

// A Test reports whether a part, put at some place of a solution, gives one that
// costs less than any before. It is then taken. Blocked tells that only the grammar
// stands in the way.
type Test[T any] func(part T) (better, blocked bool)

// A Place is where a part stands in a solution.
type Place[T any] struct {
	Improves Test[T]
	// Narrow, if set, may return the place of a child that can be tested without the
	// rest of the tree. That spares a large solution the time quadratic in its size.
	Narrow func(parent T, child int) (Place[T], bool)
}

// A Pruner knows the trees of one problem.
type Pruner[T Tree[T]] struct {
	// With returns a tree with the same root and other children.
	With func(tree T, children ...T) T
	// Suits is a quick test without which a descendant cannot stand for a part.
	Suits func(part, descendant T) bool
	// Leaves may stand for a part that the grammar does not let go altogether.
	Leaves []T
	// TooLarge, if set, tells of a part that is too slow to test for each of its nodes.
	TooLarge func(part T) bool
	// Stopped reports whether to return what there is.
	Stopped func() bool
}

// Prune replaces nodes by their descendants for as long as that improves the tree.
func (p *Pruner[T]) Prune(tree T, root Place[T]) T {
	for {
		pruned := p.below(tree, root)
		if pruned == tree {
			return tree
		}
		tree = pruned
	}
}

// below prunes a part from its root down, where the larger gains are.
func (p *Pruner[T]) below(part T, at Place[T]) T {
	part, blocked := p.hoist(part, at.Improves)
	for i, child := range part.Children() {
		inner, ok := p.placeOf(part, i, at)
		if !ok {
			break
		}
		pruned := child
		if blocked && len(child.Children()) > 0 {
			pruned, _ = p.first(child, p.Leaves, inner.Improves)
		}
		if pruned = p.below(pruned, inner); pruned != child {
			part = p.withChild(part, i, pruned)
		}
	}
	return part
}

// placeOf returns the place of a child, unless that is to stay as it is.
func (p *Pruner[T]) placeOf(parent T, child int, at Place[T]) (Place[T], bool) {
	if p.Stopped() {
		return Place[T]{}, false
	}
	if at.Narrow != nil {
		if inner, ok := at.Narrow(parent, child); ok {
			return inner, true
		}
	}
	improves := func(part T) (bool, bool) { return at.Improves(p.withChild(parent, child, part)) }
	return Place[T]{Improves: improves}, p.TooLarge == nil || !p.TooLarge(parent)
}

func (p *Pruner[T]) withChild(parent T, i int, child T) T {
	children := parent.Children()
	children[i] = child
	return p.With(parent, children...)
}

// hoist replaces a part by a descendant, again and again. It also reports
// whether the grammar has refused one.
func (p *Pruner[T]) hoist(part T, improves Test[T]) (_ T, blocked bool) {
	for {
		replacement, blocked := p.first(part, p.replacements(part), improves)
		if replacement == part {
			return part, blocked
		}
		part = replacement
	}
}

// replacements lists the children of a part, and its grandchildren where a unary
// node is on the way: that undoes a double negation, and a quantifier with its guard.
func (p *Pruner[T]) replacements(part T) []T {
	children := part.Children()
	all := slices.Clone(children)
	for _, child := range children {
		if below := child.Children(); len(children) == 1 || len(below) == 1 {
			all = append(all, below...)
		}
	}
	return slices.DeleteFunc(all, func(candidate T) bool { return !p.Suits(part, candidate) })
}

// first returns the first candidate that improves on a part, or else the part.
func (p *Pruner[T]) first(part T, candidates []T, improves Test[T]) (_ T, blocked bool) {
	for _, candidate := range candidates {
		if p.Stopped() {
			break
		}
		better, refused := improves(candidate)
		if better {
			return candidate, false
		}
		blocked = blocked || refused
	}
	return part, blocked
}
