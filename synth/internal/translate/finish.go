package translate

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/folk-synth/folk/internal/combin"
	"github.com/folk-synth/folk/internal/container"
	"github.com/folk-synth/folk/synth/internal/rules"
)

// Finish completes the task, once all of the problem has been stated.
func (p *Problem) Finish(ctx context.Context) error {
	if len(p.Outputs()) == 0 {
		return errors.New("the problem has no output")
	}
	for _, f := range p.functions {
		if err := p.addRivals(ctx, f); err != nil {
			return err
		}
	}
	p.addComparisons()
	p.invented = len(p.Relations)
	if p.Invents {
		p.addInvented()
	}
	for _, r := range p.given {
		numbered, err := p.numbered(r, p.numbers)
		if err != nil {
			return fmt.Errorf("background rules: %v %w", r, err)
		}
		p.Fixed = append(p.Fixed, numbered)
	}
	return nil
}

// MaxRivals bounds the unwanted tuples that functional columns stand for. They
// take some 200 bytes each, in the task, its tables and its check.
const MaxRivals = 1 << 22

// addRivals makes unwanted each tuple that is not wanted, and differs from a
// wanted one only in the columns of a function.
func (p *Problem) addRivals(ctx context.Context, f function) error {
	relation := &p.Relations[f.relation]
	switch relation.Role {
	case rules.Closed:
		return nil // they are unwanted already
	case rules.Input, rules.Derived:
		return fmt.Errorf("the functional relation %v is not an output", p.decls[f.relation])
	}
	values, count := make([][]int, len(f.columns)), len(relation.Tuples)
	for i, c := range f.columns {
		size := p.Sorts[relation.Sorts[c]]
		count = combin.Times(count, size, MaxRivals+1)
		for element := range size {
			values[i] = append(values[i], element)
		}
	}
	if count > MaxRivals {
		return fmt.Errorf("the functional columns of %v stand for more than %d unwanted tuples: label fewer, or list some unwanted ones instead",
			p.decls[f.relation], MaxRivals)
	}
	var labelled container.Interner[int]
	for _, tuple := range slices.Concat(relation.Tuples, relation.Unwanted) {
		labelled.Number(tuple)
	}
	for _, wanted := range relation.Tuples {
		rival := slices.Clone(wanted)
		for elements := range combin.Tuples(values) {
			for i, c := range f.columns {
				rival[c] = elements[i]
			}
			before := labelled.Len()
			if before%pollEvery == 0 && ctx.Err() != nil {
				return ctx.Err()
			}
			if int(labelled.Number(rival)) == before {
				relation.Unwanted = append(relation.Unwanted, slices.Clone(rival))
			}
		}
	}
	return nil
}

// addComparisons adds them even if rules may not read them, since background rules can.
func (p *Problem) addComparisons() {
	for sort := range p.sorts {
		comparisons := []rules.Comparison{rules.Equal}
		if p.Ranks[sort] != nil {
			comparisons = append(comparisons, rules.Less, rules.AtMost)
		}
		for _, c := range comparisons {
			p.Relations = append(p.Relations, rules.Relation{Sorts: []int{sort, sort}, Compares: c, Readable: p.Comparisons})
		}
	}
}

// addInvented adds an auxiliary relation for the columns of each output and each
// readable relation, and a unary one for each sort in them.
func (p *Problem) addInvented() {
	var shapes [][]int
	for _, relation := range p.Relations[:len(p.decls)] {
		if len(relation.Sorts) > 0 && (relation.Readable || relation.IsOutput()) {
			shapes = append(append(shapes, relation.Sorts), slices.Collect(slices.Chunk(relation.Sorts, 1))...)
		}
	}
	slices.SortFunc(shapes, slices.Compare)
	for _, sorts := range slices.CompactFunc(shapes, slices.Equal) {
		p.Relations = append(p.Relations, rules.Relation{Sorts: sorts, Role: rules.Open, Readable: true})
	}
}

// Labelled lists the outputs that have a label.
func (p *Problem) Labelled() []int {
	return slices.DeleteFunc(p.Outputs(), func(r int) bool {
		relation := p.Relations[r]
		return relation.Role == rules.Open && len(relation.Tuples)+len(relation.Unwanted) == 0
	})
}

// Warnings names what is legal in the problem, but probably not meant.
func (p *Problem) Warnings() (warnings []string) {
	for _, r := range p.Outputs() {
		if relation := p.Relations[r]; relation.Role == rules.Open && len(relation.Tuples) > 0 && len(relation.Unwanted) == 0 {
			warnings = append(warnings, fmt.Sprintf("%v has only wanted tuples, so nothing restricts what a program derives for it: "+
				"label some unwanted tuples, or name the columns that the others determine with the option Functional (-functional)", p.decls[r]))
		}
	}
	return warnings
}
