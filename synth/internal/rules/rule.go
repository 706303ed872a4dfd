package rules

import (
	"cmp"
	"encoding/binary"
	"slices"
	"strconv"
)

// A Literal applies a relation to variables, which are numbered from 0.
type Literal struct {
	Relation int
	Negated  bool
	Args     []int
}

// A Rule derives its head wherever its body holds.
type Rule struct {
	Head      Literal
	Body      []Literal
	Variables int
}

// A Program is a set of rules.
type Program []Rule

// Size returns the number of literals, heads included.
func (p Program) Size() int {
	size := 0
	for _, r := range p {
		size += r.size()
	}
	return size
}

func (p Program) with(r Rule) Program { return append(slices.Clip(p), r) }

func (p Program) reads(relation int) bool {
	return slices.ContainsFunc(p, func(r Rule) bool { return r.reads(relation) })
}

func (p Program) readsAny(relations []int) bool { return slices.ContainsFunc(relations, p.reads) }

func (p Program) defines(relation int) bool {
	return slices.ContainsFunc(p, func(r Rule) bool { return r.Head.Relation == relation })
}

// needs reports whether r reads a relation, directly or through the rules of p.
func (p Program) needs(r Rule, relation int, seen []bool) bool {
	for _, l := range r.Body {
		if l.Relation == relation {
			return true
		}
		if seen[l.Relation] {
			continue
		}
		seen[l.Relation] = true
		for _, next := range p {
			if next.Head.Relation == l.Relation && p.needs(next, relation, seen) {
				return true
			}
		}
	}
	return false
}

func (r Rule) size() int { return 1 + len(r.Body) }

func (r Rule) literals() []Literal { return append([]Literal{r.Head}, r.Body...) }

// key returns a string that is equal exactly for equal rules.
func (r Rule) key() string {
	var key []byte
	for _, l := range r.literals() {
		key = strconv.AppendBool(binary.AppendUvarint(key, uint64(l.Relation)), l.Negated)
		for _, v := range l.Args {
			key = binary.AppendUvarint(key, uint64(v))
		}
	}
	return string(key)
}

func (r Rule) reads(relation int) bool {
	return slices.ContainsFunc(r.Body, func(l Literal) bool { return l.Relation == relation })
}

// bound marks the variables of the positive literals.
func (r Rule) bound() []bool {
	bound := make([]bool, r.Variables)
	for _, l := range r.Body {
		for _, v := range l.Args {
			bound[v] = bound[v] || !l.Negated
		}
	}
	return bound
}

func (l Literal) within(bound []bool) bool {
	return !slices.ContainsFunc(l.Args, func(v int) bool { return !bound[v] })
}

// safe reports whether every variable is in a positive literal.
func (r Rule) safe() bool {
	bound := r.bound()
	return r.Head.within(bound) && !slices.ContainsFunc(r.Body, func(l Literal) bool { return !l.within(bound) })
}

// clone returns a copy whose variables are numbered in the order of their first
// occurrence.
func (r Rule) clone() Rule {
	numbers, copied := make([]int, r.Variables), Rule{Body: make([]Literal, len(r.Body))}
	rename := func(l Literal) Literal {
		l.Args = slices.Clone(l.Args)
		for c, v := range l.Args {
			if numbers[v] == 0 {
				copied.Variables++
				numbers[v] = copied.Variables
			}
			l.Args[c] = numbers[v] - 1
		}
		return l
	}
	copied.Head = rename(r.Head)
	for i, l := range r.Body {
		copied.Body[i] = rename(l)
	}
	return copied
}

// anchor returns the least variable of a literal that has one.
func (l Literal) anchor() int { return slices.Min(l.Args) }

// follows reports whether l may come next in a body.
//
// Bodies are only built with the positive literals first, and each kind rising
// by anchor, relation and arguments. No rule is lost: number the head's
// variables, then repeatedly take the remaining literal that is least when its
// new variables get the next numbers. Whatever numbers the variables of the
// others get later are no smaller, so the sequence rises.
func (l Literal) follows(body []Literal) bool {
	if len(body) == 0 {
		return true
	}
	last := body[len(body)-1]
	if last.Negated != l.Negated {
		return l.Negated
	}
	return cmp.Or(cmp.Compare(last.anchor(), l.anchor()), compareLiterals(last, l)) < 0
}

func compareLiterals(a, b Literal) int {
	if a.Negated != b.Negated {
		if a.Negated {
			return 1
		}
		return -1
	}
	return cmp.Or(cmp.Compare(a.Relation, b.Relation), slices.Compare(a.Args, b.Args))
}

func compareRules(a, b Rule) int {
	return cmp.Or(compareLiterals(a.Head, b.Head), slices.CompareFunc(a.Body, b.Body, compareLiterals))
}
