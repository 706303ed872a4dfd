package problem

import (
	"slices"
	"strings"
	"unicode"

	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth/internal/background"
	"github.com/folk-synth/folk/synth/internal/souffle"
)

// warnOfUnrelatedTypes finds where sorts say less than types: two types that only
// overlap a third are in its sort, and a rule can join them where they share a name.
func (r *factReader) warnOfUnrelatedTypes(relations []*souffle.Relation, tables []background.Table, sortOf map[string]string) {
	members := map[string]int{} // the types of each sort that is still to be checked
	for _, sort := range sortOf {
		members[sort]++
	}
	typesOf := map[[2]string][]*souffle.Type{} // by sort and element
	for i, table := range tables {
		rows := slices.Values(table.Labels)
		if table.Source != "" {
			rows = r.theory.Rows(table.Source, len(table.Sorts))
		}
		for c, sort := range table.Sorts {
			t := r.types[relations[i].Types[c]]
			for row := range rows {
				if members[sort] < 3 || r.ctx.Err() != nil { // two in one sort overlap
					break
				}
				key := [2]string{sort, row[c]}
				if slices.Contains(typesOf[key], t) {
					continue
				}
				if at := slices.IndexFunc(typesOf[key], func(u *souffle.Type) bool { return !t.Overlaps(u) }); at >= 0 {
					delete(members, sort)
					r.warnings.Addf("%v: the unrelated types %s and %s are both part of %s here, so a rule may join them at %q",
						relations[i].At, typesOf[key][at].Name, t.Name, sort, row[c])
				}
				typesOf[key] = append(typesOf[key], t)
			}
		}
	}
}

// warnOfLookalikes finds what a spreadsheet does to some files of a folder and
// not to others: quotes around fields, and unusual spaces within them.
func (r *factReader) warnOfLookalikes(facts *structure.Structure) {
	plainSpace := func(c rune) rune {
		if unicode.IsSpace(c) {
			return ' '
		}
		return c
	}
	for _, sort := range facts.Signature().Sorts() {
		for _, element := range facts.Elements(sort) {
			plain := strings.Map(plainSpace, strings.Trim(element, `"`))
			if plain == element {
				continue
			}
			if _, also := facts.Index(sort, plain); also {
				r.warnings.Addf("%q and %q are two elements of type %s", element, plain, sort)
			}
		}
	}
}
