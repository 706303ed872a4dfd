package guarded

import (
	"cmp"
	"slices"

	"github.com/folk-synth/folk/internal/container"
	"github.com/folk-synth/folk/synth/internal/vector"
)

// fillers are the trees that the local search tries at one place: one for each
// vector, smallest first, and transposed for [circuit.judge].
type fillers struct {
	list    []filler
	columns [][]uint64 // for each batch
}

// A filler is a tree, or else a class of a bank.
type filler struct {
	size  int
	tree  *tree
	cell  *vector.Cell
	class int
}

func (f *filler) vector() []uint64 {
	if f.cell != nil {
		return f.cell.Vector(f.class)
	}
	return f.tree.vector
}

// fragments are the parts of the language that fillers come from. The narrower one
// is, the larger the trees that the same number of classes reaches.
var fragments = []func(*rule) bool{
	func(r *rule) bool { return r.count <= 1 && r.form != connective },
	func(r *rule) bool { return r.count <= 1 },
	func(*rule) bool { return true },
}

func (s *stage) fillersAt(at place) *fillers {
	if s.fillers[at] != nil {
		return s.fillers[at]
	}
	var all []filler
	for _, r := range at.nonterminal.rules {
		if len(r.operands) == 0 && s.allows(at.layer, r) {
			all = append(all, filler{size: r.cost, tree: s.evaluate(newTree(r, nil), at.layer)})
		}
	}
	for _, fragment := range s.fragments {
		all = append(all, s.smallest(fragment.cell(at.nonterminal, at.layer))...)
	}
	for _, t := range s.parts[at] {
		all = append(all, filler{size: t.size, tree: t})
	}
	s.meter.Reserve(int64(len(all)+vector.Batch) * int64(32+8*at.layer.words()))
	s.fillers[at] = s.transposed(all, at.layer)
	return s.fillers[at]
}

// smallest lists the first classes of a cell, by whole levels as far as the stage's
// budget goes.
func (s *stage) smallest(cell *vector.Cell) []filler {
	const (
		workPerClass = 4000 // ten times what a class of the usual length takes
		excess       = 4    // forecasts are on the high side
	)
	var found []filler
	largest := cell.MinSize
	for size := cell.MinSize; size <= largest+s.longestGap && len(found) < s.classes; size++ {
		if !cell.Built(size) {
			f := cell.Forecast(size, s.classes)
			if f.Work > workPerClass*float64(s.classes) || f.Trees > excess*float64(s.classes) {
				break
			}
		}
		level := cell.Level(size)
		for class := level.From; class < min(level.To, excess*s.classes); class++ {
			found, largest = append(found, filler{size: size, cell: cell, class: class}), size
		}
	}
	return found
}

// transposed sorts fillers, and drops those whose vector an earlier one has.
func (s *stage) transposed(all []filler, l *layer) *fillers {
	words := l.words()
	s.meter.Spend(len(all) * (150 + 2*words))
	slices.SortStableFunc(all, func(a, b filler) int { return cmp.Compare(a.size, b.size) })
	seen := map[uint64]bool{} // by hash: a collision only costs a heuristic one filler
	f := &fillers{list: slices.DeleteFunc(all, func(f filler) bool {
		hash := container.Hash(f.vector())
		known := seen[hash]
		seen[hash] = true
		return known
	})}
	vectors := make([]uint64, min(vector.Batch, len(f.list))*words)
	for batch := range slices.Chunk(f.list, vector.Batch) {
		s.meter.Spend(vector.Batch * 5 * words)
		for i := range batch {
			copy(vectors[i*words:], batch[i].vector())
		}
		columns := make([]uint64, 64*words)
		transposeInto(columns, vectors, words, len(batch))
		f.columns = append(f.columns, columns)
	}
	return f
}
