package main

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
)

type (
	list = []int
	tree = structure.Tree[int]
)

// A world is the bounded structure of a task. Truth values are 0 and 1.
type world struct {
	sig               *logic.Signature
	background        *structure.Background
	structure         *structure.Structure // the background, without inputs
	inputs, selectors []string

	numbers map[string]*structure.Domain[int] // "bool" and "nat"
	lists   *structure.Domain[list]
	trees   *structure.Domain[tree]
	tables  []structure.Interpretation
}

func newWorld(t task) (*world, error) {
	w := &world{numbers: map[string]*structure.Domain[int]{
		"bool": structure.Numbers("bool", 0, 1),
		"nat":  structure.Numbers("nat", 0, t.largestNumber),
	}}
	w.lists = structure.Lists("list", w.numbers[t.items], t.longestList)
	w.trees = structure.Trees("tree", w.numbers[t.items], t.mostNodes)
	w.sig = logic.NewSignature(slices.DeleteFunc(slices.Clone(t.libraries), func(name string) bool { return w.domain(name) == nil })...)
	for _, name := range t.libraries {
		if !w.addLibrary(name, t.items) {
			return nil, fmt.Errorf("unknown sort or helper %q", name)
		}
	}
	for i, sort := range t.sorts[:len(t.sorts)-1] {
		w.inputs = append(w.inputs, fmt.Sprint("in", i+1))
		w.sig = w.sig.ConstantOn(w.inputs[i], sort)
	}
	var err error
	w.background, err = structure.New(w.sig).With(w.tables...).Background()
	if err != nil {
		return nil, err
	}
	w.structure, err = w.background.New().Build()
	return w, err
}

// addLibrary reports whether the name is that of a sort or a helper.
func (w *world) addLibrary(name, item string) bool {
	switch name {
	case "bool":
		w.function("no", func() int { return 0 }, "bool")
		w.function("yes", func() int { return 1 }, "bool")
	case "nat":
		w.function("zero", func() int { return 0 }, "nat")
		w.function("succ", func(n int) int { return n + 1 }, "nat", "nat")
		w.function("pred", func(n int) int { return n - 1 }, "nat", "nat")
		w.selectors = append(w.selectors, "pred")
	case "list":
		w.function("nil", func() list { return nil }, "list")
		w.function("cons", cons, item, "list", "list")
		w.function("head", func(l list) (int, bool) { return nth(l, 0), len(l) > 0 }, "list", item)
		w.function("tail", func(l list) (list, bool) { return drop(l, 1), len(l) > 0 }, "list", "list")
		w.selectors = append(w.selectors, "tail")
	case "tree":
		w.function("leaf", func() tree { return tree{} }, "tree")
		w.function("node", structure.NewTree[int], "tree", item, "tree", "tree")
		w.function("item", tree.Item, "tree", item)
		w.function("left", tree.Left, "tree", "tree")
		w.function("right", tree.Right, "tree", "tree")
		w.selectors = append(w.selectors, "left", "right")
	case "add":
		w.function(name, add, "nat", "nat", "nat")
	case "append":
		w.function(name, concat, "list", "list", "list")
	case "snoc":
		w.function(name, snoc, "list", item, "list")
	case "insert":
		w.function(name, insert, "list", item, "list")
	case "less":
		w.sig = w.sig.RelationOn(name, "nat", "nat")
		w.tables = append(w.tables, structure.Predicate(name, cmp.Less[int], w.domains("nat", "nat")...))
	default:
		return false
	}
	return true
}

func (w *world) function(name string, f any, sorts ...string) {
	w.sig = w.sig.FunctionOn(name, sorts...)
	w.tables = append(w.tables, structure.Function(name, f, w.domains(sorts...)...))
}

// domain returns nil unless the name is that of a sort.
func (w *world) domain(sort string) structure.AnyDomain {
	return map[string]structure.AnyDomain{"bool": w.numbers["bool"], "nat": w.numbers["nat"], "list": w.lists, "tree": w.trees}[sort]
}

func (w *world) domains(sorts ...string) []structure.AnyDomain {
	var domains []structure.AnyDomain
	for _, sort := range sorts {
		domains = append(domains, w.domain(sort))
	}
	return domains
}

// tabulate returns the meaning of a task, over the same element numbers as the
// background. The search never sees it.
func (w *world) tabulate(t task) (*structure.Table, error) {
	sig := logic.NewSignature(slices.Compact(slices.Sorted(slices.Values(t.sorts)))...).FunctionOn(t.name, t.sorts...)
	s, err := structure.New(sig).With(structure.Function(t.name, meanings[t.name], w.domains(t.sorts...)...)).Build()
	return s.Table(t.name), err
}

// elements names the values in a row of examples.json.
func (w *world) elements(sorts []string, row []json.RawMessage) ([]string, error) {
	if len(row) != len(sorts) {
		return nil, fmt.Errorf("there are %d values, and not %d", len(row), len(sorts))
	}
	names := make([]string, len(row))
	for i, sort := range sorts {
		var err error
		switch sort {
		case "list":
			names[i], err = decode(row[i], w.lists.Name)
		case "tree":
			names[i], err = decode(row[i], func(t *jsonTree) string { return w.trees.Name(t.tree()) })
		default:
			names[i], err = decode(row[i], w.numbers[sort].Name)
		}
		if err != nil {
			return nil, err
		}
		if _, known := w.structure.Index(sort, names[i]); !known {
			return nil, fmt.Errorf("%s is outside the bounds of sort %q", names[i], sort)
		}
	}
	return names, nil
}

func decode[T any](text json.RawMessage, name func(T) string) (string, error) {
	// Package json would read null as zero.
	if bytes.Contains(text, []byte("null")) {
		return "", errors.New("a value is null")
	}
	var value T
	err := json.Unmarshal(text, &value)
	return name(value), err
}

// A jsonTree is empty if it has no item.
type jsonTree struct {
	Left  *jsonTree `json:"l"`
	Item  *int      `json:"v"`
	Right *jsonTree `json:"r"`
}

func (t *jsonTree) tree() tree {
	if t == nil || t.Item == nil {
		return tree{}
	}
	return structure.NewTree(t.Left.tree(), *t.Item, t.Right.tree())
}
