package popper

import (
	"iter"
	"slices"
	"strconv"
	"strings"

	"github.com/folk-synth/folk/synth/internal/background"
)

// defaultSort is the one sort of a task without types.
const defaultSort = "element"

// rows yields the rows of a predicate: its examples, or what is known of it so far.
// It reuses the slice.
func (r *reader) rows(p predicate) iter.Seq[[]string] {
	if o := r.examples[p]; o != nil {
		return slices.Values(slices.Concat(o.Wanted, o.Unwanted))
	}
	return func(yield func([]string) bool) {
		for row := range r.theory.Rows(p.String(), p.arity) {
			if !r.tick() || !yield(row) {
				return
			}
		}
	}
}

// inputs returns the body predicates that have a meaning.
func (r *reader) inputs() (inputs []declaration) {
	wanted, universal := map[string]bool{}, r.theory.Dependents(domain(anyType))
	for _, d := range r.bodies {
		wanted[d.String()] = true
	}
	r.theory.Report(&r.warnings, func(relation string) bool { return wanted[relation] })
	for _, d := range r.bodies {
		switch {
		case r.isHead[d.predicate] || !r.theory.Usable(d.String(), d.arity):
		case r.defined[d.predicate] == "" && !r.dynamic[d.String()]:
			r.warnings.Addf("%v: bk.pl has no clause for %v, so no rule uses it", d.at, d.predicate)
		case len(r.typed) > 0 && r.types[d.predicate] == nil && universal[d.String()]:
			r.warnings.Addf("%v: %v has no type and holds of elements of any, so no rule uses it", d.at, d.predicate)
		default:
			inputs = append(inputs, d)
		}
	}
	return inputs
}

// completeTypes gives each column without a type the one that has most of its
// elements. Popper would let it join any other, which sorts cannot say.
func (r *reader) completeTypes(declared []declaration) {
	isUntyped := func(d declaration) bool { return d.arity > 0 && r.types[d.predicate] == nil }
	if !slices.ContainsFunc(declared, isUntyped) {
		return
	}
	sortsOf := map[string][]string{} // by element
	for _, p := range r.typed {
		for row := range r.rows(p) {
			for c, element := range row {
				if !slices.Contains(sortsOf[element], r.types[p][c]) {
					sortsOf[element] = append(sortsOf[element], r.types[p][c])
				}
			}
		}
	}
	for _, d := range declared {
		if !isUntyped(d) {
			continue
		}
		sorts := make([]string, d.arity)
		for c := range sorts {
			sorts[c] = r.commonestSort(d.predicate, c, sortsOf)
		}
		r.types[d.predicate] = sorts
		if len(r.typed) > 0 {
			r.warnings.Addf("%v: %v has no type; by its elements it is taken to have (%s)", d.at, d.predicate, strings.Join(sorts, ","))
		}
	}
}

func (r *reader) commonestSort(p predicate, column int, sortsOf map[string][]string) string {
	best, votes := defaultSort, map[string]int{}
	for row := range r.rows(p) {
		for _, sort := range sortsOf[row[column]] {
			votes[sort]++
			if votes[sort] > votes[best] {
				best = sort
			}
		}
	}
	return best
}

// build completes the task. Of two predicates with one name, the second has its arity
// in its name, as in p/2.
func (r *reader) build(taskName string) {
	declared := slices.Concat(r.heads, r.inputs())
	r.completeTypes(declared)
	var tables []background.Table
	taken := map[string]bool{}
	for _, d := range declared {
		name, sorts := d.name, r.types[d.predicate]
		for taken[name] {
			name += "/" + strconv.Itoa(d.arity)
		}
		taken[name] = true
		table := background.Table{Name: name, Sorts: sorts, Source: d.String()}
		if o := r.examples[d.predicate]; o != nil {
			table.Source, table.Labels = "", slices.Concat(o.Wanted, o.Unwanted)
			r.task.Outputs = append(r.task.Outputs, Output{name, o.Wanted, o.Unwanted})
		}
		tables = append(tables, table)
		if r.isBody[d.predicate] || r.task.Recursion {
			r.task.Readable = append(r.task.Readable, name)
		}
	}
	if r.err == nil {
		r.task.Facts, r.err = r.theory.Structure(r.ctx, taskName, tables)
	}
	for _, c := range r.oneVariable {
		if r.task.Facts.Signature().HasSort(c.sort) {
			r.task.OneVariableOf = append(r.task.OneVariableOf, c.sort)
		} else {
			r.warnings.Addf("%v: no predicate has the type %s, so this constraint is not applied", c.at, c.sort)
		}
	}
}
