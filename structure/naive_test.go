package structure_test

import (
	"fmt"
	"maps"
	"slices"

	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
)

// The meaning of expressions with no thought for speed. A truth value is 0, 1
// or 2 for false, undefined and true, so that "and" is min and "or" is max. An
// undefined term is -1.
const (
	no = iota
	neither
	yes
)

// A table maps printed argument tuples to values. A variable has the one key [].
type table map[string]int

type environment map[string]table

func (env environment) with(d *logic.Decl, meaning table) environment {
	next := maps.Clone(env)
	next[d.Name()] = meaning
	return next
}

func single(value int) table { return table{"[]": value} }

func tuples(s *structure.Structure, sorts []string) [][]int {
	if len(sorts) == 0 {
		return [][]int{nil}
	}
	var all [][]int
	for _, rest := range tuples(s, sorts[1:]) {
		for first := range s.Size(sorts[0]) {
			all = append(all, append([]int{first}, rest...))
		}
	}
	return all
}

func bottom(sort string) int {
	if sort == "" {
		return no
	}
	return -1
}

func undefinedAt(sort string) int {
	if sort == "" {
		return neither
	}
	return -1
}

// interpretations lists every meaning that a quantifier may give to d.
func interpretations(s *structure.Structure, d *logic.Decl) []table {
	values := []int{no, yes}
	if d.Sort() != "" {
		values = slices.Concat(tuples(s, []string{d.Sort()})...)
	}
	all := []table{{}}
	for _, args := range tuples(s, d.Args()) {
		var longer []table
		for _, partial := range all {
			for _, value := range values {
				next := maps.Clone(partial)
				next[fmt.Sprint(args)] = value
				longer = append(longer, next)
			}
		}
		all = longer
	}
	return all
}

// symbols reads a structure through its rows alone.
func symbols(s *structure.Structure) environment {
	env := environment{}
	for _, d := range s.Signature().Decls(logic.Relation, logic.Function) {
		env[d.Name()] = table{}
		for row := range s.Table(d.Name()).Rows() {
			env[d.Name()][fmt.Sprint(row[:d.Arity()])] = append(slices.Clone(row), yes)[d.Arity()]
		}
	}
	return env
}

func naive(s *structure.Structure, e *logic.Expr, env environment) int {
	children := e.Children()
	switch e.Kind() {
	case logic.KindLet:
		return naive(s, children[len(children)-1], leastFixedPoint(s, e.Definitions(), env))
	case logic.KindForall, logic.KindExists, logic.KindAtLeast:
		var values []int
		for _, meaning := range interpretations(s, e.Decl()) {
			values = append(values, naive(s, children[0], env.with(e.Decl(), meaning)))
		}
		if e.Kind() == logic.KindAtLeast { // the value at that rank, from the top
			values = append(values, slices.Repeat([]int{no}, e.Threshold())...)
			return slices.Sorted(slices.Values(values))[len(values)-e.Threshold()]
		}
		if e.Kind() == logic.KindForall {
			return slices.Min(values)
		}
		return slices.Max(values)
	default:
	}
	v := []int{}
	for _, child := range children {
		v = append(v, naive(s, child, env))
	}
	switch e.Kind() {
	case logic.KindTrue:
		return yes
	case logic.KindFalse:
		return no
	case logic.KindNot:
		return yes - v[0]
	case logic.KindAnd:
		return min(v[0], v[1])
	case logic.KindOr:
		return max(v[0], v[1])
	case logic.KindImplies:
		return max(yes-v[0], v[1])
	case logic.KindIff:
		return min(max(yes-v[0], v[1]), max(yes-v[1], v[0]))
	case logic.KindIte:
		return []int{no: v[2], neither: -1, yes: v[1]}[v[0]]
	default:
	}
	switch {
	case slices.Contains(v, -1):
		return undefinedAt(e.Sort())
	case e.Kind() == logic.KindEqual && v[0] == v[1]:
		return yes
	case e.Kind() == logic.KindEqual:
		return no
	}
	if value, ok := env[e.Decl().Name()][fmt.Sprint(v)]; ok {
		return value
	}
	return bottom(e.Sort())
}

// leastFixedPoint recomputes every table from the last round's until none changes.
func leastFixedPoint(s *structure.Structure, block []logic.Definition, env environment) environment {
	for _, d := range block {
		env = env.with(d.Name, table{})
	}
	for {
		next := env
		for _, d := range block {
			meaning := table{}
			for _, args := range tuples(s, d.Name.Args()) {
				inner := env
				for i, p := range d.Params {
					inner = inner.with(p, single(args[i]))
				}
				if value := naive(s, d.Body, inner); value != bottom(d.Name.Sort()) && value != undefinedAt(d.Name.Sort()) {
					meaning[fmt.Sprint(args)] = value
				}
			}
			next = next.with(d.Name, meaning)
		}
		if maps.EqualFunc(env, next, maps.Equal) {
			return env
		}
		env = next
	}
}
