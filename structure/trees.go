package structure

// A Tree is a binary tree with an item at each node. It is immutable, and the
// zero value is the empty tree.
//
// Its selectors have the form that [Unary] takes, as in
//
//	Unary("left", trees, trees, Tree[int].Left)
type Tree[T any] struct{ root *treeNode[T] }

type treeNode[T any] struct {
	left, right Tree[T]
	item        T
	size        int
}

// NewTree returns the tree that has an item between two subtrees.
func NewTree[T any](left Tree[T], item T, right Tree[T]) Tree[T] {
	return Tree[T]{&treeNode[T]{left, right, item, left.Size() + 1 + right.Size()}}
}

func (t Tree[T]) orZero() treeNode[T] {
	if t.root == nil {
		return treeNode[T]{}
	}
	return *t.root
}

// Size returns the number of nodes.
func (t Tree[T]) Size() int { return t.orZero().size }

// Left returns the left subtree, and false for the empty tree.
func (t Tree[T]) Left() (Tree[T], bool) { return t.orZero().left, t.root != nil }

// Right returns the right subtree, and false for the empty tree.
func (t Tree[T]) Right() (Tree[T], bool) { return t.orZero().right, t.root != nil }

// Item returns the item at the root, and false for the empty tree.
func (t Tree[T]) Item() (T, bool) { return t.orZero().item, t.root != nil }

// Trees returns the domain of the trees of at most maxNodes nodes, smallest first.
// The empty tree is named (), and the others like ((() 1 ()) 2 ()).
func Trees[T any](sort string, items *Domain[T], maxNodes int) *Domain[Tree[T]] {
	if err := items.check(); err != nil {
		return &Domain[Tree[T]]{err: err}
	}
	all := func(yield func(Tree[T]) bool) {
		var bySize [][]Tree[T]
		for len(bySize) <= maxNodes {
			bySize = append(bySize, nextTrees(bySize, items.values))
			for _, t := range bySize[len(bySize)-1] {
				if !yield(t) {
					return
				}
			}
		}
	}
	var name func(Tree[T]) string
	name = func(t Tree[T]) string {
		if t.root == nil {
			return "()"
		}
		return "(" + name(t.root.left) + " " + quoteIfAny(items.name(t.root.item), " ()") + " " + name(t.root.right) + ")"
	}
	var clone func(Tree[T]) Tree[T]
	if items.clone != nil {
		clone = func(t Tree[T]) Tree[T] {
			if t.root == nil {
				return t
			}
			return NewTree(clone(t.root.left), items.clone(t.root.item), clone(t.root.right))
		}
	}
	d := newDomain(sort, all, name, clone)
	d.tooLarge = func(t Tree[T]) bool { return t.Size() > maxNodes }
	return d
}

// nextTrees lists the trees of the next size, and stops once no domain could hold them.
func nextTrees[T any](bySize [][]Tree[T], items []T) []Tree[T] {
	if len(bySize) == 0 {
		return []Tree[T]{{}}
	}
	var trees []Tree[T]
	for leftSize, lefts := range bySize {
		for _, left := range lefts {
			for _, right := range bySize[len(bySize)-1-leftSize] {
				for _, item := range items {
					if len(trees) > maxDomainSize {
						return trees
					}
					trees = append(trees, NewTree(left, item, right))
				}
			}
		}
	}
	return trees
}
