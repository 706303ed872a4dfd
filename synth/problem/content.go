package problem

import (
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
)

// Limits on a file that keep the cost of reading it in proportion to its size.
const (
	// maxTables bounds examples times declarations, as each example holds a
	// table for each symbol and a domain for each sort, mentioned or not.
	maxTables = 1 << 23
	// maxCopies bounds the rows and elements that examples copy from a background.
	maxCopies = 1 << 24
)

// declarations collects a signature, and reports each mistake at its place.
type declarations struct {
	sorts    []string
	isSort   map[string]bool
	decls    []*logic.Decl
	declared map[string]bool
}

func newDeclarations() *declarations {
	return &declarations{isSort: map[string]bool{}, declared: map[string]bool{}}
}

func (d *declarations) addSort(at place) {
	switch sort := at.name(); {
	case sort == "":
		at.failf("a sort has an empty name")
	case d.isSort[sort]:
		at.failf("sort %q is declared twice", sort)
	default:
		d.sorts, d.isSort[sort] = append(d.sorts, sort), true
	}
}

// add declares a name. The sorts end in the result's, where the role has one.
func (d *declarations) add(role logic.Role, at place, sortsAt []place) {
	name := at.name()
	sorts := make([]string, len(sortsAt))
	for i, sortAt := range sortsAt {
		sorts[i] = sortAt.name()
		if !d.isSort[sorts[i]] {
			sortAt.failf("unknown sort %q", sorts[i])
			return
		}
	}
	result := ""
	if role != logic.Relation && role != logic.RelationVariable {
		if len(sorts) == 0 {
			at.failf("%q needs the sort of its result", name)
			return
		}
		sorts, result = sorts[:len(sorts)-1], sorts[len(sorts)-1]
	}
	switch {
	case d.declared[name]:
		at.failf("%q is declared twice", name)
		return
	case len(sorts) > logic.MaxArity:
		at.failf("%q has %d arguments; the limit is %d", name, len(sorts), logic.MaxArity)
		return
	}
	decl := logic.NewDecl(role, name, sorts, result)
	if role == logic.Variable { // declared through a signature, its binders print without the sort
		decl = logic.NewSignature(result).Variable(name).Lookup(name)
	}
	d.decls, d.declared[name] = append(d.decls, decl), true
}

func (d *declarations) signature() *logic.Signature {
	return logic.NewSignature(d.sorts...).Declare(d.decls...)
}

// checkExamples refuses, at an example, one too many for the signature.
func (d *declarations) checkExamples(at place, count int) {
	if names := len(d.sorts) + len(d.decls); count > maxTables/max(1, names) {
		at.failf("too many examples for %d sorts and symbols: the limit for their product is %d", names, maxTables)
	}
}

// An element is a name within a sort.
type element struct{ sort, name string }

// A content fills a structure builder from places of type P. Unlike the
// builder, it insists that each element is listed in its domain before use.
type content[P place] struct {
	sig     *logic.Signature
	builder *structure.Builder
	// inherited holds the background's elements.
	listed, inherited map[element]bool
	// Rows of one symbol come together, and these spare each an allocation.
	last             *logic.Decl
	lastColumns, row []string
}

func newContent[P place](sig *logic.Signature, builder *structure.Builder, inherited map[element]bool) *content[P] {
	return &content[P]{sig: sig, builder: builder, listed: map[element]bool{}, inherited: inherited}
}

func sortAt(sig *logic.Signature, at place) string {
	sort := at.name()
	if !sig.HasSort(sort) {
		at.failf("unknown sort %q", sort)
	}
	return sort
}

func (c *content[P]) addElement(sort string, at P) {
	switch e := (element{sort, at.name()}); {
	case c.listed[e]:
		at.warnf("the element %q is listed twice in one domain, and counts once", e.name)
	case !c.inherited[e]:
		c.listed[e] = true
		c.builder.ElementsOn(sort, e.name)
	}
}

func (c *content[P]) element(sort string, at P) string {
	e := element{sort, at.name()}
	if c.listed[e] || c.inherited[e] {
		return e.name
	}
	for _, other := range c.sig.Sorts() {
		if found := (element{other, e.name}); c.listed[found] || c.inherited[found] {
			at.failf("%q is of sort %q, but sort %q is needed here", e.name, other, sort)
		}
	}
	at.failf("%q is outside the domain of sort %q", e.name, sort)
	return e.name
}

// symbol returns nil after a fault.
func (c *content[P]) symbol(role logic.Role, at P) *logic.Decl {
	switch d := c.sig.Lookup(at.name()); {
	case d == nil:
		at.failf("unknown symbol %q", at.name())
	case d.Role() == role:
		return d
	case role == logic.Relation:
		at.failf("%q is no relation of the signature", d.Name())
	default:
		at.failf("%q is no function or constant of the signature", d.Name())
	}
	return nil
}

// columns returns the sorts of a row: the arguments' and then any result's.
func columns(d *logic.Decl) []string {
	if d.Sort() == "" {
		return d.Args()
	}
	return append(d.Args(), d.Sort())
}

// addRow adds a tuple of a relation, or the arguments and result of a function.
func (c *content[P]) addRow(d *logic.Decl, at P, cells []P) {
	if d == nil {
		return
	}
	if d != c.last {
		c.last, c.lastColumns = d, columns(d)
	}
	sorts := c.lastColumns
	switch {
	case len(cells) == len(sorts):
	case d.Role() == logic.Relation:
		at.failf("%q has arity %d, not %d", d.Name(), len(sorts), len(cells))
		return
	default:
		at.failf("%q has arity %d, so it needs %d elements with the result, not %d", d.Name(), d.Arity(), len(sorts), len(cells))
		return
	}
	c.row = c.row[:0]
	for i, cell := range cells {
		c.row = append(c.row, c.element(sorts[i], cell))
	}
	if d.Role() == logic.Relation {
		c.builder.Fact(d.Name(), c.row...)
	} else if err := c.builder.Maps(d.Name(), c.row...).Err(); err != nil {
		at.failf("%v", err)
	}
}

func (c *content[P]) build(at P) *structure.Structure {
	s, err := c.builder.Build()
	if err != nil {
		at.failf("%v", err)
	}
	return s
}

func places[P place](list []P) []place {
	all := make([]place, len(list))
	for i, p := range list {
		all[i] = p
	}
	return all
}
