package rules

import (
	"math/bits"
	"slices"
)

// The oracle shares nothing with the engines. Sorts have at most four elements
// and relations at most three columns, so a relation is a set of 64 bits.

type bitModel []uint64

func bit(tuple []int) uint64 {
	at := 0
	for _, element := range tuple {
		at = 4*at + element
	}
	return 1 << at
}

func bitsOf(tuples [][]int) (set uint64) {
	for _, tuple := range tuples {
		set |= bit(tuple)
	}
	return set
}

func allTuples(t *Task, relation int) [][]int {
	tuples := [][]int{{}}
	for _, sort := range t.Relations[relation].Sorts {
		var longer [][]int
		for _, tuple := range tuples {
			for element := range t.Sorts[sort] {
				longer = append(longer, append(slices.Clip(tuple), element))
			}
		}
		tuples = longer
	}
	return tuples
}

type oracle struct {
	*Task
	inputs, wanted, unwanted bitModel
	evaluations              int
}

func compares(t *Task, relation Relation, a, b int) bool {
	if relation.Compares == Equal {
		return a == b
	}
	ranks := t.Ranks[relation.Sorts[0]]
	return ranks[a] < ranks[b] || relation.Compares == AtMost && ranks[a] == ranks[b]
}

func newOracle(t *Task) *oracle {
	n := len(t.Relations)
	o := &oracle{Task: t, inputs: make(bitModel, n), wanted: make(bitModel, n), unwanted: make(bitModel, n)}
	for r, relation := range t.Relations {
		switch relation.Role {
		case Input:
			o.inputs[r] = bitsOf(relation.Tuples)
			if relation.Compares != 0 {
				o.inputs[r] = bitsOf(slices.DeleteFunc(allTuples(t, r), func(pair []int) bool { return !compares(t, relation, pair[0], pair[1]) }))
			}
		case Closed:
			o.wanted[r], o.unwanted[r] = bitsOf(relation.Tuples), ^bitsOf(relation.Tuples)
		default:
			o.wanted[r], o.unwanted[r] = bitsOf(relation.Tuples), bitsOf(relation.Unwanted)
		}
	}
	return o
}

// consequences tries every assignment that satisfies the positive literals.
func (o *oracle) consequences(r Rule, m bitModel) uint64 { return o.match(r, m, r.Body, [16]int{}) }

// element returns the element that an argument has, or -1. Values count from 1.
func (o *oracle) element(l Literal, c int, values *[16]int) int {
	if arg := l.Args[c]; arg >= 0 {
		return values[arg] - 1
	}
	return o.Element(o.Relations[l.Relation].Sorts[c], l.Args[c])
}

func (o *oracle) match(r Rule, m bitModel, body []Literal, values [16]int) (set uint64) {
	if len(body) == 0 {
		return o.conclude(r, m, values)
	}
	l := body[0]
	if l.Negated {
		return o.match(r, m, body[1:], values)
	}
	for at, rest := 0, m[l.Relation]; rest != 0; at, rest = at+1, rest>>1 {
		wider, digits, fits := values, at, rest&1 != 0
		for c := len(l.Args) - 1; c >= 0 && fits; c-- {
			if element := o.element(l, c, &wider); element >= 0 {
				fits = element == digits%4
			} else {
				wider[l.Args[c]] = 1 + digits%4
			}
			digits /= 4
		}
		if fits {
			set |= o.match(r, m, body[1:], wider)
		}
	}
	return set
}

// conclude gives the free head variables every value, and tests the negated literals.
func (o *oracle) conclude(r Rule, m bitModel, values [16]int) (set uint64) {
	for c, sort := range o.Relations[r.Head.Relation].Sorts {
		if o.element(r.Head, c, &values) < 0 {
			for element := range o.Sorts[sort] {
				values[r.Head.Args[c]] = 1 + element
				set |= o.conclude(r, m, values)
			}
			return set
		}
	}
	tuple := func(l Literal) uint64 {
		at := 0
		for c := range l.Args {
			at = 4*at + o.element(l, c, &values)
		}
		return 1 << at
	}
	for _, l := range r.Body {
		if l.Negated && m[l.Relation]&tuple(l) != 0 {
			return 0
		}
	}
	return tuple(r.Head)
}

func (o *oracle) leastModel(learned Program) bitModel {
	o.evaluations++
	m := slices.Clone(o.inputs)
	for grew := true; grew; {
		grew = false
		for _, p := range [2]Program{o.Fixed, learned} {
			for _, r := range p {
				before := m[r.Head.Relation]
				m[r.Head.Relation] |= o.consequences(r, m)
				grew = grew || before != m[r.Head.Relation]
			}
		}
	}
	return m
}

// judge weighs the unwanted tuples that a program derives, and all its wrong labels.
func (o *oracle) judge(learned Program) (unwanted, loss int) {
	for r, set := range o.leastModel(learned) {
		unwanted += o.Objective.Weight(false) * bits.OnesCount64(set&o.unwanted[r])
		loss += o.Objective.Weight(true) * bits.OnesCount64(o.wanted[r]&^set)
	}
	return unwanted, unwanted + loss
}

func (o *oracle) lossOf(learned Program) int {
	_, loss := o.judge(learned)
	return loss
}

// needsAll reports whether a solution is none without any one of its rules or literals.
func (o *oracle) needsAll(p Program) bool {
	for i, r := range p {
		others := slices.Concat(p[:i], p[i+1:])
		smaller := []Program{others}
		for at := range r.Body {
			smaller = append(smaller, others.with(r.without(at)))
		}
		for _, less := range smaller {
			if _, solves := o.cost(less); solves {
				return false
			}
		}
	}
	return true
}

func (o *oracle) cost(learned Program) (cost int, solves bool) {
	if !o.legal(learned) {
		return 0, false
	}
	return o.Objective.Cost(learned.Size(), o.lossOf(learned))
}

func (o *oracle) harmless(learned Program) bool {
	unwanted, _ := o.judge(learned)
	return o.Objective.Priced() || unwanted <= o.Objective.Tolerance
}

// legal restates the language.
func (o *oracle) legal(learned Program) bool {
	needs := make([]uint64, len(o.Relations))
	for range o.Relations {
		for _, r := range slices.Concat(o.Fixed, learned) {
			for _, l := range r.Body {
				needs[r.Head.Relation] |= 1<<l.Relation | needs[l.Relation]
			}
		}
	}
	for _, r := range learned {
		var positive, all uint64
		var ofSort [2]uint64
		for i, l := range append([]Literal{r.Head}, r.Body...) {
			relation := o.Relations[l.Relation]
			mayNegate := relation.Compares != 0 || o.Negation && relation.Role == Input
			if i > 0 && (!relation.Readable || l.Negated && !mayNegate || !l.Negated && relation.Compares != 0) ||
				i > 0 && o.NoRecursion && (1<<l.Relation|needs[l.Relation])>>r.Head.Relation&1 != 0 {
				return false
			}
			for c, v := range l.Args {
				if v < 0 {
					if !o.Constants || slices.Contains(o.Single, relation.Sorts[c]) {
						return false
					}
					continue
				}
				all, ofSort[relation.Sorts[c]] = all|1<<v, ofSort[relation.Sorts[c]]|1<<v
				if i > 0 && !l.Negated || i == 0 && o.FreeHeads {
					positive |= 1 << v
				}
			}
		}
		if all != positive || o.Relations[r.Head.Relation].Role < Closed ||
			o.MaxBody > 0 && len(r.Body) > o.MaxBody || o.MaxVariables > 0 && all>>o.MaxVariables != 0 ||
			slices.ContainsFunc(o.Single, func(sort int) bool { return bits.OnesCount64(ofSort[sort]) != 1 }) {
			return false
		}
	}
	return o.MaxRules == 0 || len(learned) <= o.MaxRules
}

// rulesOfSize lists the legal rules that are harmless alone: every sequence of
// literals, sorted by relation only, with every way to share variables.
func (o *oracle) rulesOfSize(size, effort int) (all []Rule) {
	var spell func(literals []Literal, sorts []int)
	spell = func(literals []Literal, sorts []int) {
		n := len(literals)
		last := literals[n-1]
		columns := o.Relations[last.Relation].Sorts
		switch c := len(last.Args); {
		case o.evaluations > effort:
		case c < len(columns):
			for v, sort := range append(slices.Clip(sorts), columns[c]) {
				if sort == columns[c] && (o.MaxVariables == 0 || v < o.MaxVariables) {
					longer := Literal{last.Relation, last.Negated, append(slices.Clip(last.Args), v)}
					spell(append(literals[:n-1:n-1], longer), append(slices.Clip(sorts), sort)[:max(len(sorts), v+1)])
				}
			}
			for element := 0; element < o.Sorts[columns[c]] && o.Constants; element++ {
				longer := Literal{last.Relation, last.Negated, append(slices.Clip(last.Args), o.Constant(columns[c], element))}
				spell(append(literals[:n-1:n-1], longer), sorts)
			}
		case n < size:
			for r, relation := range o.Relations {
				if relation.Readable && (n == 1 || r >= last.Relation) {
					if relation.Compares == 0 {
						spell(append(slices.Clip(literals), Literal{Relation: r}), sorts)
					}
					if o.Negation && relation.Role == Input || relation.Compares != 0 {
						spell(append(slices.Clip(literals), Literal{Relation: r, Negated: true}), sorts)
					}
				}
			}
		default:
			r := Rule{literals[0], literals[1:], len(sorts)}
			o.evaluations++
			if o.legal(Program{r}) && o.harmless(Program{r}) {
				all = append(all, r)
			}
		}
	}
	for r, relation := range o.Relations {
		if relation.Role >= Closed && (o.MaxBody == 0 || size <= 1+o.MaxBody) {
			spell([]Literal{{Relation: r}}, nil)
		}
	}
	return all
}

// cheapest tries all programs by size, until none can cost less than the best or
// the effort is spent. No solution costs less than what it returns.
func (o *oracle) cheapest(effort int) (cost int, found bool) {
	const largest = 12
	best := largest
	var all []Rule
	var try func(p Program, from, left int)
	try = func(p Program, from, left int) {
		if left == 0 {
			if cost, solves := o.cost(p); solves {
				best = min(best, cost)
			}
			return
		}
		if !o.harmless(p) {
			return
		}
		for i := from; i < len(all) && all[i].size() <= left && o.evaluations <= effort && best > p.Size()+left; i++ {
			if rest := left - all[i].size(); rest == 0 || rest >= all[i].size() {
				try(p.with(all[i]), i+1, rest)
			}
		}
	}
	for size := 0; size < best; size++ {
		if size > 0 {
			all = append(all, o.rulesOfSize(size, effort)...)
		}
		try(nil, 0, size)
		if o.evaluations > effort && best > size {
			return size, false
		}
	}
	return best, best < largest
}
