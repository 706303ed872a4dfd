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

func newOracle(t *Task) *oracle {
	n := len(t.Relations)
	o := &oracle{Task: t, inputs: make(bitModel, n), wanted: make(bitModel, n), unwanted: make(bitModel, n)}
	for r, relation := range t.Relations {
		switch relation.Role {
		case Input:
			o.inputs[r] = bitsOf(relation.Tuples)
		case Closed:
			o.wanted[r], o.unwanted[r] = bitsOf(relation.Tuples), ^bitsOf(relation.Tuples)
		default:
			o.wanted[r], o.unwanted[r] = bitsOf(relation.Tuples), bitsOf(relation.Unwanted)
		}
	}
	return o
}

// consequences tries every assignment that satisfies the positive literals.
func consequences(r Rule, m bitModel, body []Literal, values [16]int) (set uint64) {
	holds := func(l Literal) uint64 {
		at := 0
		for _, v := range l.Args {
			at = 4*at + values[v] - 1
		}
		return 1 << at
	}
	if len(body) == 0 {
		for _, l := range r.Body {
			if l.Negated && m[l.Relation]&holds(l) != 0 {
				return 0
			}
		}
		return holds(r.Head)
	}
	if body[0].Negated {
		return consequences(r, m, body[1:], values)
	}
	for at, rest := 0, m[body[0].Relation]; rest != 0; at, rest = at+1, rest>>1 {
		wider, digits, fits := values, at, rest&1 != 0
		for c := len(body[0].Args) - 1; c >= 0 && fits; c-- {
			v := body[0].Args[c]
			fits = wider[v] == 0 || wider[v] == 1+digits%4
			wider[v], digits = 1+digits%4, digits/4
		}
		if fits {
			set |= consequences(r, m, body[1:], wider)
		}
	}
	return set
}

func (o *oracle) leastModel(learned Program) bitModel {
	o.evaluations++
	m := slices.Clone(o.inputs)
	for grew := true; grew; {
		grew = false
		for _, p := range [2]Program{o.Fixed, learned} {
			for _, r := range p {
				before := m[r.Head.Relation]
				m[r.Head.Relation] |= consequences(r, m, r.Body, [16]int{})
				grew = grew || before != m[r.Head.Relation]
			}
		}
	}
	return m
}

func (o *oracle) judge(learned Program) (harmless, solves bool) {
	harms, lacks := 0, 0
	for r, set := range o.leastModel(learned) {
		harms, lacks = harms+bits.OnesCount64(set&o.unwanted[r]), lacks+bits.OnesCount64(o.wanted[r]&^set)
	}
	return harms <= o.Tolerance, harms+lacks <= o.Tolerance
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
		positive, all := uint64(0), uint64(0)
		for i, l := range append([]Literal{r.Head}, r.Body...) {
			relation := o.Relations[l.Relation]
			if i > 0 && (!relation.Readable || l.Negated && (!o.Negation || relation.Role != Input)) ||
				i > 0 && o.NoRecursion && (1<<l.Relation|needs[l.Relation])>>r.Head.Relation&1 != 0 {
				return false
			}
			for _, v := range l.Args {
				if all |= 1 << v; i > 0 && !l.Negated {
					positive |= 1 << v
				}
			}
		}
		if all != positive || o.Relations[r.Head.Relation].Role < Closed ||
			o.MaxBody > 0 && len(r.Body) > o.MaxBody || o.MaxVariables > 0 && all>>o.MaxVariables != 0 {
			return false
		}
	}
	return true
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
		case n < size:
			for r, relation := range o.Relations {
				if relation.Readable && (n == 1 || r >= last.Relation) {
					spell(append(slices.Clip(literals), Literal{Relation: r}), sorts)
					if o.Negation && relation.Role == Input {
						spell(append(slices.Clip(literals), Literal{Relation: r, Negated: true}), sorts)
					}
				}
			}
		default:
			r := Rule{literals[0], literals[1:], len(sorts)}
			if o.evaluations++; o.legal(Program{r}) {
				if harmless, _ := o.judge(Program{r}); harmless {
					all = append(all, r)
				}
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

// smallest tries all programs by size until one solves the task or the effort is
// spent. No solution is smaller than the size that it returns.
func (o *oracle) smallest(effort int) (size int, found bool) {
	var all []Rule
	var try func(p Program, from, left int) bool
	try = func(p Program, from, left int) bool {
		harmless, solves := o.judge(p)
		if left == 0 || !harmless {
			return solves && o.legal(p)
		}
		for i := from; i < len(all) && all[i].size() <= left && o.evaluations <= effort; i++ {
			if rest := left - all[i].size(); (rest == 0 || rest >= all[i].size()) && try(p.with(all[i]), i+1, rest) {
				return true
			}
		}
		return false
	}
	for ; size < 12; size++ {
		if size > 0 {
			all = append(all, o.rulesOfSize(size, effort)...)
		}
		if found = try(nil, 0, size); found || o.evaluations > effort {
			break
		}
	}
	return size, found
}
