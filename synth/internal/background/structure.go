package background

import (
	"context"
	"maps"
	"slices"

	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
)

// A Table is an input or an output of a folder.
type Table struct {
	Name  string
	Sorts []string
	// Source names the relation of the theory that has an input's rows. It is empty for
	// an output, which has Labels instead.
	Source string
	Labels [][]string
}

// Structure returns the inputs' facts, over a signature that has the outputs as
// relation variables. A structure needs an element in each sort, so an empty one gets
// an element that is in no fact and no label.
func (t *Theory) Structure(ctx context.Context, name string, tables []Table) (*structure.Structure, error) {
	var decls []*logic.Decl
	domains := map[string]*domain{}
	for _, table := range tables {
		role := logic.Relation
		if table.Source == "" {
			role = logic.RelationVariable
		}
		decls = append(decls, logic.NewDecl(role, table.Name, table.Sorts, ""))
		for _, sort := range table.Sorts {
			domains[sort] = &domain{sort, map[int32]int{}}
		}
	}
	sig := logic.NewSignature(slices.Sorted(maps.Keys(domains))...).Declare(decls...)
	b := builder{t, structure.New(sig).Named(name), domains}
	for _, table := range tables {
		if err := b.add(ctx, table); err != nil {
			return nil, err
		}
	}
	for _, sort := range sig.Sorts() {
		if d := domains[sort]; d == nil || len(d.indexes) == 0 {
			b.facts.ElementsOn(sort, "")
		}
	}
	return b.facts.Build()
}

// A domain renumbers the theory's elements within a sort.
type domain struct {
	sort    string
	indexes map[int32]int
}

type builder struct {
	*Theory
	facts   *structure.Builder
	domains map[string]*domain
}

func (b builder) add(ctx context.Context, table Table) error {
	columns, indexes := make([]*domain, len(table.Sorts)), make([]int, len(table.Sorts))
	for c, sort := range table.Sorts {
		columns[c] = b.domains[sort]
	}
	for _, label := range table.Labels {
		if err := ctx.Err(); err != nil {
			return err
		}
		for c, element := range label {
			b.index(columns[c], b.db.Number(element))
		}
	}
	if table.Source == "" {
		return nil
	}
	for row := range b.db.Relation(table.Source, len(columns)).Rows() {
		if err := ctx.Err(); err != nil {
			return err
		}
		for c, element := range row {
			indexes[c] = b.index(columns[c], element)
		}
		b.facts.FactByIndex(table.Name, indexes...)
	}
	return nil
}

func (b builder) index(d *domain, element int32) int {
	index, known := d.indexes[element]
	if !known {
		index = len(d.indexes)
		d.indexes[element] = index
		b.facts.ElementsOn(d.sort, b.db.Name(element))
	}
	return index
}
