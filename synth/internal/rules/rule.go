package rules

import (
	"cmp"
	"encoding/binary"
	"slices"
	"strconv"
)

// A Literal applies a relation to variables, which are numbered from 0, and to
// constants, which are negative.
type Literal struct {
	Relation int
	Negated  bool
	Args     []int
}

// IsConstant reports whether the argument of a literal names an element.
func IsConstant(arg int) bool { return arg < 0 }

func constant(element int32) int { return ^int(element) }

func elementOf(arg int) int32 { return int32(^arg) }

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
			key = binary.AppendVarint(key, int64(v))
		}
	}
	return string(key)
}

func (r Rule) reads(relation int) bool {
	return slices.ContainsFunc(r.Body, func(l Literal) bool { return l.Relation == relation })
}

func (r Rule) readsAny(relations []int) bool { return slices.ContainsFunc(relations, r.reads) }

// with returns the rule with one more literal, which may have new variables.
func (r Rule) with(l Literal) Rule {
	l.Args = slices.Clone(l.Args)
	r.Body = append(slices.Clip(r.Body), l)
	for _, arg := range l.Args {
		r.Variables = max(r.Variables, arg+1)
	}
	return r
}

// without returns the rule without the literal at an index of its body.
func (r Rule) without(i int) Rule {
	r.Body = slices.Concat(r.Body[:i], r.Body[i+1:])
	return r.clone()
}

// substitute returns the rule with another variable or a constant in place of v.
func (r Rule) substitute(v, arg int) Rule {
	return r.rename(func(u int) int {
		if u == v {
			return arg
		}
		return u
	}).clone()
}

// rename returns a copy with other arguments in place of the variables.
func (r Rule) rename(to func(v int) int) Rule {
	renamed := r.literals()
	for i, l := range renamed {
		renamed[i].Args = slices.Clone(l.Args)
		for c, arg := range l.Args {
			if !IsConstant(arg) {
				renamed[i].Args[c] = to(arg)
			}
		}
	}
	return Rule{renamed[0], renamed[1:], r.Variables}
}

// parts splits a body into the most pieces that share only head variables.
func (r Rule) parts() (parts [][]Literal) {
	for _, l := range r.Body {
		isLinked := func(other Literal) bool {
			return slices.ContainsFunc(l.Args, func(v int) bool {
				return !IsConstant(v) && !slices.Contains(r.Head.Args, v) && slices.Contains(other.Args, v)
			})
		}
		var merged []Literal
		parts = slices.DeleteFunc(parts, func(part []Literal) bool {
			linked := slices.ContainsFunc(part, isLinked)
			if linked {
				merged = append(merged, part...)
			}
			return linked
		})
		parts = append(parts, append(merged, l))
	}
	return parts
}

// positive marks the variables of the positive literals.
func (r Rule) positive() []bool {
	bound := make([]bool, r.Variables)
	for _, l := range r.Body {
		for _, v := range l.Args {
			if !IsConstant(v) && !l.Negated {
				bound[v] = true
			}
		}
	}
	return bound
}

func (l Literal) within(bound []bool) bool {
	return !slices.ContainsFunc(l.Args, func(v int) bool { return !IsConstant(v) && !bound[v] })
}

// clone returns a copy whose variables are numbered in the order of their first
// occurrence.
func (r Rule) clone() Rule {
	numbers, count := slices.Repeat([]int{none}, r.Variables), 0
	copied := r.rename(func(v int) int {
		if numbers[v] == none {
			numbers[v] = count
			count++
		}
		return numbers[v]
	})
	copied.Variables = count
	return copied
}

// anchor returns the least variable of a literal, or none.
func (l Literal) anchor() int {
	least := none
	for _, v := range l.Args {
		if !IsConstant(v) && (least == none || v < least) {
			least = v
		}
	}
	return least
}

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

// prefer reports whether a program wins a tie in cost: by fewer literals, then
// fewer rules, then fewer variables. Each leaves less room to fit by chance.
func prefer(p, other Program) bool {
	variables := func(p Program) (count int) {
		for _, r := range p {
			count += r.Variables
		}
		return count
	}
	return cmp.Or(p.Size()-other.Size(), len(p)-len(other), variables(p)-variables(other)) < 0
}

func (r Rule) simplerThan(other Rule) bool { return prefer(Program{r}, Program{other}) }
