// Package table evaluates symbols on packed tables.
//
// A table is the set of states of the paper's evaluation automaton that accept
// a subtree, for a whole sample at once. Its columns are points: an input of the
// sample with an assignment to the quantified variables in scope.
//
// A formula has one bit per point, set where it is true. If some function of the
// sample is partial, a second plane follows, set where it is false. A term has
// 16 bits per point: its element's number plus one, or zero where undefined.
// Unused bits are zero, so equal meanings have equal words.
package table

import (
	"slices"
	"sync"

	"github.com/folk-synth/folk/internal/combin"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth/internal/sample"
	"github.com/folk-synth/folk/synth/internal/scope"
)

// denseLimit bounds the entries that are laid out for one symbol, to a megabyte,
// which stays in the cache. Past it the structures' own sparse tables are asked.
const denseLimit = 1 << 19

// Data is a sample prepared for evaluation. It is safe for concurrent use.
type Data struct {
	*sample.Sample
	Scoped *scope.Grammar
	// Partial is set if formulas need their second plane.
	Partial bool

	structures []*structure.Structure
	slot       []int32 // for each input, the index of its structure
	ranges     [][]int // for each structure, the number of values of each variable
	symbols    map[string]func() *symbol
}

// A symbol is a relation or function over all structures of the sample. It takes
// and gives values in the encoding of terms, a relation giving 1 for false and 2
// for true.
type symbol struct {
	tables  []*structure.Table
	dense   []uint16 // nil if too large
	offsets []int32  // into dense, for each structure
	strides []int32
}

// NewData prepares a sample.
func NewData(s *sample.Sample, variables *scope.Grammar) *Data {
	d := &Data{Sample: s, Scoped: variables, symbols: map[string]func() *symbol{}}
	examples := s.Examples()
	for _, example := range examples {
		st := s.Task.Examples[example]
		ranges := make([]int, len(variables.Decls))
		for v, decl := range variables.Decls {
			// Only a variable that nothing binds can be past the limit.
			ranges[v], _ = st.Range(decl)
		}
		d.structures, d.ranges = append(d.structures, st), append(d.ranges, ranges)
	}
	for _, input := range s.Inputs {
		slot, _ := slices.BinarySearch(examples, input.Example)
		d.slot = append(d.slot, int32(slot))
	}
	for _, n := range s.Task.Grammar.Nonterminals {
		for _, rule := range n.Rules {
			if decl := rule.Op.Decl(); decl != nil && decl.Interpreted() && d.symbols[decl.Name()] == nil {
				d.symbols[decl.Name()] = sync.OnceValue(func() *symbol { return d.layOut(decl) })
				d.Partial = d.Partial || decl.Role() == logic.Function && d.hasGap(decl)
			}
		}
	}
	return d
}

func (d *Data) hasGap(function *logic.Decl) bool {
	return slices.ContainsFunc(d.structures, func(st *structure.Structure) bool {
		tuples := 1.0
		for _, sort := range function.Args() {
			tuples *= float64(st.Size(sort))
		}
		return float64(st.Table(function.Name()).Len()) < tuples
	})
}

func (d *Data) layOut(decl *logic.Decl) *symbol {
	sym := &symbol{strides: make([]int32, decl.Arity())}
	offsets, size := map[*structure.Table]int{}, 1
	bounds := make([]int, decl.Arity())
	for i, sort := range slices.Backward(decl.Args()) {
		for _, st := range d.structures {
			bounds[i] = max(bounds[i], st.Size(sort)+1)
		}
		sym.strides[i], size = int32(size), combin.Times(size, bounds[i], denseLimit+1)
	}
	for _, st := range d.structures {
		t := st.Table(decl.Name())
		if _, shared := offsets[t]; !shared {
			offsets[t] = len(offsets) * size
		}
		sym.tables, sym.offsets = append(sym.tables, t), append(sym.offsets, int32(offsets[t]))
	}
	if combin.Times(len(offsets), size, denseLimit+1) > denseLimit {
		return sym
	}
	empty := make([]uint16, size)
	if decl.Role() == logic.Relation {
		for at := range empty {
			empty[at] = 1
			for i, stride := range sym.strides {
				if at/int(stride)%bounds[i] == 0 {
					empty[at] = 0
				}
			}
		}
	}
	sym.dense = slices.Repeat(empty, max(1, len(offsets)))
	for t, offset := range offsets {
		for row := range t.Rows() {
			at, value := offset, 2
			for i, stride := range sym.strides {
				at += (row[i] + 1) * int(stride)
			}
			if decl.Role() == logic.Function {
				value = row[decl.Arity()] + 1
			}
			sym.dense[at] = uint16(value)
		}
	}
	return sym
}

// An Op is the root of an expression, ready to be applied to tables.
type Op struct {
	Kind      logic.Kind
	Threshold int // of a counting quantifier
	// Variable is the variable that the root reads or binds, or -1.
	Variable int
	Term     bool
	decl     *logic.Decl
	sorts    []string // of the arguments of a second-order variable
	symbol   func() *symbol
}

// Op prepares the root of an expression of the grammar.
func (d *Data) Op(e *logic.Expr) Op {
	op := Op{Kind: e.Kind(), Threshold: e.Threshold(), Variable: -1, Term: e.Sort() != "", decl: e.Decl()}
	switch {
	case op.decl == nil:
	case op.decl.Interpreted():
		op.symbol = d.symbols[op.decl.Name()]
	default:
		op.Variable, op.sorts = d.Scoped.Index(op.decl), op.decl.Args()
	}
	return op
}
