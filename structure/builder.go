package structure

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/folk-synth/folk/logic"
)

// A Builder collects the content of a structure. Mentioning an element adds it
// to its sort. The first mistake in a chain is kept, and reported by
// [Builder.Err] and [Builder.Build].
//
// A builder is not safe for concurrent use. Using it further does not change
// what it has built.
type Builder struct {
	s Structure
	// What is not listed here is shared with built values and copied on write.
	ownDomains, ownTables map[string]bool
	args                  []int // reused from row to row
	err                   error
}

// New starts an empty structure.
func New(sig *logic.Signature) *Builder {
	if err := sig.Err(); err != nil {
		return &Builder{err: err}
	}
	empty := Structure{sig: sig, domains: map[string]*domain{}, tables: map[string]*Table{}}
	for _, sort := range sig.Sorts() {
		empty.domains[sort] = &domain{index: map[string]int{}}
	}
	for _, d := range sig.Decls(logic.Relation, logic.Function) {
		empty.tables[d.Name()] = newTable(d)
	}
	return &Builder{s: empty, ownDomains: map[string]bool{}, ownTables: map[string]bool{}}
}

// A Background is the content that several structures have in common, stored
// once. Unlike a structure it may leave sorts empty. It is immutable.
type Background struct {
	s Structure
}

// New starts a structure that extends the background.
func (b *Background) New() *Builder {
	if b == nil || b.s.sig == nil {
		return &Builder{}
	}
	return &Builder{s: b.s.share(), ownDomains: map[string]bool{}, ownTables: map[string]bool{}}
}

func (s *Structure) share() Structure {
	return Structure{s.sig, s.name, maps.Clone(s.domains), maps.Clone(s.tables)}
}

// Err returns the first mistake so far.
func (b *Builder) Err() error {
	if b == nil || b.err == nil && b.s.sig == nil {
		return errors.New("the builder was not made by New")
	}
	return b.err
}

func (b *Builder) failf(format string, args ...any) *Builder {
	if b.Err() == nil {
		b.err = fmt.Errorf(format, args...)
	}
	return b
}

// Named gives the structure a name, by which explanations refer to it.
func (b *Builder) Named(name string) *Builder {
	if b.Err() == nil {
		b.s.name = name
	}
	return b
}

// Elements adds elements to the only sort.
func (b *Builder) Elements(elements ...string) *Builder {
	if b.Err() != nil || len(b.s.domains) > 1 {
		return b.failf("elements need their sort, because the signature has several")
	}
	return b.ElementsOn(b.s.sig.Sorts()[0], elements...)
}

// ElementsOn adds elements to a sort.
func (b *Builder) ElementsOn(sort string, elements ...string) *Builder {
	if b.Err() != nil || b.s.domains[sort] == nil {
		return b.failf("unknown sort %q", sort)
	}
	if len(b.s.domains[sort].names) == 0 {
		// Growing a map step by step takes twice as long as making it at its size.
		b.s.domains[sort], b.ownDomains[sort] = &domain{index: make(map[string]int, len(elements))}, true
	}
	for _, element := range elements {
		b.number(sort, element)
	}
	return b
}

func (b *Builder) number(sort, element string) int {
	d := b.s.domains[sort]
	if i, ok := d.index[element]; ok {
		return i
	}
	if !b.ownDomains[sort] {
		d = &domain{slices.Clone(d.names), maps.Clone(d.index)}
		b.s.domains[sort], b.ownDomains[sort] = d, true
	}
	d.index[element] = len(d.names)
	d.names = append(d.names, element)
	return len(d.names) - 1
}

// Fact makes a relation hold of the elements.
func (b *Builder) Fact(relation string, elements ...string) *Builder {
	if d, args := b.arguments(logic.Relation, relation, elements); d != nil {
		b.table(relation).add(args)
	}
	return b
}

// FactByIndex is [Builder.Fact] for elements that were added before, given by
// their numbers. It looks up no names, which is most of the work of building a
// large structure.
func (b *Builder) FactByIndex(relation string, elements ...int) *Builder {
	d := b.symbol(logic.Relation, relation, len(elements))
	if d == nil {
		return b
	}
	t := b.table(relation)
	for i, sort := range t.sorts {
		if elements[i] < 0 || elements[i] >= b.s.Size(sort) {
			return b.failf("a row of %v: sort %q has no element number %d", d, sort, elements[i])
		}
	}
	t.add(elements)
	return b
}

// Maps sets one value of a function: the row holds the arguments and then the
// result. The function is undefined wherever no row is given.
func (b *Builder) Maps(function string, row ...string) *Builder {
	if len(row) == 0 {
		return b.failf("a row of %q has no result", function)
	}
	elements, result := row[:len(row)-1], row[len(row)-1]
	d, args := b.arguments(logic.Function, function, elements)
	if d == nil {
		return b
	}
	value := b.number(d.Sort(), result)
	if old := b.table(function).set(args, value); old != value {
		where := ""
		if len(elements) > 0 {
			where = fmt.Sprintf(" at %q", elements)
		}
		return b.failf("%v has two values%s: %q and %q", d, where, b.s.domains[d.Sort()].names[old], result)
	}
	return b
}

// Const sets the value of a constant, which is otherwise undefined.
func (b *Builder) Const(constant, element string) *Builder { return b.Maps(constant, element) }

// arguments returns a nil declaration after a mistake.
func (b *Builder) arguments(role logic.Role, name string, elements []string) (*logic.Decl, []int) {
	d := b.symbol(role, name, len(elements))
	if d == nil {
		return nil, nil
	}
	b.args = b.args[:0]
	for i, sort := range b.s.tables[name].sorts {
		b.args = append(b.args, b.number(sort, elements[i]))
	}
	return d, b.args
}

// symbol returns the declaration of a name, or nil after a mistake.
func (b *Builder) symbol(role logic.Role, name string, arity int) *logic.Decl {
	if b.Err() != nil {
		return nil
	}
	d := b.s.sig.Lookup(name)
	switch {
	case d == nil:
		b.failf("unknown symbol %q", name)
	case d.Role() != role && role == logic.Relation:
		b.failf("%v is no relation", d)
	case d.Role() != role:
		b.failf("%v is no function or constant", d)
	case d.Arity() != arity:
		b.failf("%v has arity %d, not %d", d, d.Arity(), arity)
	default:
		return d
	}
	return nil
}

// table returns a table that the builder may change.
func (b *Builder) table(name string) *Table {
	if !b.ownTables[name] {
		b.s.tables[name], b.ownTables[name] = b.s.tables[name].clone(), true
	}
	return b.s.tables[name]
}

// Background returns the content so far, for other structures to extend.
func (b *Builder) Background() (*Background, error) {
	if err := b.Err(); err != nil {
		return nil, err
	}
	for name := range b.ownTables {
		b.s.tables[name].finish()
	}
	clear(b.ownTables)
	clear(b.ownDomains)
	return &Background{b.s.share()}, nil
}

// Build returns the structure. Every sort must have an element.
func (b *Builder) Build() (*Structure, error) {
	content, err := b.Background()
	if err != nil {
		return nil, err
	}
	for _, sort := range b.s.sig.Sorts() {
		if b.s.Size(sort) == 0 {
			return nil, fmt.Errorf("sort %q is empty", sort)
		}
	}
	return &content.s, nil
}
