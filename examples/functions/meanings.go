package main

import (
	"slices"

	"github.com/folk-synth/folk/structure"
)

// meanings has the function that each task is after, to judge the answers by.
var meanings = map[string]any{
	"bool_xor":                func(a, b int) int { return a ^ b },
	"nat_add":                 add,
	"nat_max":                 func(a, b int) int { return max(a, b) },
	"nat_iseven":              func(n int) int { return 1 - n%2 },
	"list_append":             concat,
	"list_snoc":               snoc,
	"list_length":             func(l list) int { return len(l) },
	"list_drop":               drop,
	"list_take":               func(n int, l list) list { return l[:min(n, len(l))] },
	"list_nth":                nth,
	"list_stutter":            func(l list) list { return fold(l, nil, func(a int, rest list) list { return cons(a, cons(a, rest)) }) },
	"list_compress":           slices.Compact[list],
	"list_sum":                func(l list) int { return fold(l, 0, add) },
	"list_rev_snoc":           reverse,
	"list_rev_append":         reverse,
	"list_rev_tailcall":       func(l, rest list) list { return concat(reverse(l), rest) },
	"list_sorted_insert":      insert,
	"list_sort_sorted_insert": func(l list) list { return slices.Compact(slices.Sorted(slices.Values(l))) },
	"list_pairwise_swap":      swapPairs,
	"tree_count_nodes":        tree.Size,
	"tree_count_leaves":       func(t tree) int { return t.Size() + 1 },
	"tree_inorder":            traversal(func(left, item, right list) list { return slices.Concat(left, item, right) }),
	"tree_preorder":           traversal(func(left, item, right list) list { return slices.Concat(item, left, right) }),
	"tree_postorder":          traversal(func(left, item, right list) list { return slices.Concat(left, right, item) }),
	"tree_binsert":            insertInTree,
	"tree_nodes_at_level":     nodesAtLevel,
}

func add(a, b int) int        { return a + b }
func concat(a, b list) list   { return slices.Concat(a, b) }
func cons(a int, l list) list { return concat(list{a}, l) }
func snoc(l list, a int) list { return concat(l, list{a}) }
func drop(l list, n int) list { return l[min(n, len(l)):] }
func nth(l list, n int) int   { return snoc(drop(l, n), 0)[0] }
func reverse(l list) list     { return fold(l, nil, func(a int, rest list) list { return snoc(rest, a) }) }

func fold[R any](l list, empty R, join func(int, R) R) R {
	if len(l) == 0 {
		return empty
	}
	return join(l[0], fold(l[1:], empty, join))
}

func insert(l list, a int) list {
	switch {
	case len(l) == 0 || a < l[0]:
		return cons(a, l)
	case a == l[0]:
		return l
	}
	return cons(l[0], insert(l[1:], a))
}

func swapPairs(l list) list {
	if len(l) == 0 || len(l)%2 == 1 {
		return nil
	}
	return concat(list{l[1], l[0]}, swapPairs(l[2:]))
}

func parts(t tree) (left tree, item int, right tree) {
	left, _ = t.Left()
	item, _ = t.Item()
	right, _ = t.Right()
	return left, item, right
}

func traversal(join func(left, item, right list) list) func(tree) list {
	return func(t tree) list {
		if t.Size() == 0 {
			return nil
		}
		left, item, right := parts(t)
		return join(traversal(join)(left), list{item}, traversal(join)(right))
	}
}

func insertInTree(t tree, a int) tree {
	left, item, right := parts(t)
	switch {
	case t.Size() == 0:
		item = a
	case a < item:
		left = insertInTree(left, a)
	case a > item:
		right = insertInTree(right, a)
	}
	return structure.NewTree(left, item, right)
}

func nodesAtLevel(t tree, depth int) int {
	if t.Size() == 0 || depth == 0 {
		return min(t.Size(), 1)
	}
	left, _, right := parts(t)
	return nodesAtLevel(left, depth-1) + nodesAtLevel(right, depth-1)
}
