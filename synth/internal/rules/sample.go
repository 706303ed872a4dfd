package rules

import (
	"github.com/folk-synth/folk/internal/combin"
	"github.com/folk-synth/folk/internal/container"
)

// A sample is some labels of one head, the wanted ones first. In a set of them the
// unwanted ones start at a new word, so that each kind is counted by itself.
type sample struct {
	head             int
	arity            int
	cells            []int32
	wanted, unwanted int
	// weights has what one label stands for in the loss: an unwanted and a wanted one.
	weights [2]float64
}

func (s *sample) len() int { return s.wanted + s.unwanted }

func (s *sample) tuple(i int) []int32 { return s.cells[i*s.arity:][:s.arity] }

// add appends a label. No wanted one may follow an unwanted one.
func (s *sample) add(tuple []int32, wanted bool) {
	s.cells = append(s.cells, tuple...)
	if wanted {
		s.wanted++
	} else {
		s.unwanted++
	}
}

func (s *sample) newSet() container.Bits {
	return make(container.Bits, container.Words(s.wanted)+container.Words(s.unwanted))
}

// bit returns the member of a set that stands for a label.
func (s *sample) bit(i int) int {
	if i < s.wanted {
		return i
	}
	return i - s.wanted + 64*container.Words(s.wanted)
}

func (s *sample) fullSet() container.Bits {
	return append(container.FullBits(s.wanted), container.FullBits(s.unwanted)...)
}

// halves splits a set into its wanted and its unwanted labels.
func (s *sample) halves(set container.Bits) (wanted, unwanted container.Bits) {
	words := container.Words(s.wanted)
	return set[:words], set[words:]
}

// drawUnwanted visits up to n unwanted tuples of a head that a rule derives, and
// returns an estimate of how many there are.
//
// In a closed world those of a safe rule with a body are searched for. The others
// are drawn, half of them from parts of wanted tuples, so that it takes a join to
// tell them apart.
func (w *worker) drawUnwanted(r Rule, in model, n int, visit func(tuple []int32)) (estimate float64) {
	head := r.Head.Relation
	sorts, listed, wanted := w.Relations[head].Sorts, w.unwanted[head], w.wanted[head]
	var seen container.Interner[int32]
	take := func(tuple []int32) {
		w.spend(60)
		before := seen.Len()
		n := seen.Number(tuple)
		if seen.Len() > before {
			visit(seen.Key(n))
		}
	}
	if listed == nil && len(r.Body) > 0 && r.Head.within(r.positive()) {
		matches := 0
		w.queryUnwanted(r, in)
		w.each(r.Head.Args, func() (stop bool) {
			// The first matches are alike, so ever more are passed over.
			matches++
			if w.random.IntN(1+4*seen.Len()/n*matches/n) == 0 {
				take(w.tuple(r.Head.Args))
			}
			return seen.Len() == n || matches > 64*n
		})
		return float64(max(seen.Len(), matches/2))
	}
	w.start(r, in)
	w.prepare(r.Head, nil, nil)
	if listed != nil {
		rows, tried := listed.rows(), 0
		w.spend(2 * len(rows))
		for ; tried < len(rows) && seen.Len() < n; tried++ {
			other := tried + w.random.IntN(len(rows)-tried)
			rows[tried], rows[other] = rows[other], rows[tried]
			if w.derives(r.Head, listed.row(rows[tried])) {
				take(listed.row(rows[tried]))
			}
		}
		return float64(seen.Len()) * float64(len(rows)) / float64(max(1, tried))
	}
	tuple := make([]int32, len(sorts))
	for i := 0; i < 4*n && seen.Len() < n; i++ {
		w.spend(200)
		copy(tuple, wanted.row(w.random.Int32N(wanted.size)))
		for c, sort := range sorts {
			switch {
			case w.random.IntN(2) == 0:
			case i%2 == 0:
				tuple[c] = wanted.row(w.random.Int32N(wanted.size))[c]
			default:
				tuple[c] = w.first[sort] + w.random.Int32N(int32(w.Sorts[sort]))
			}
		}
		if !wanted.has(tuple) && w.derives(r.Head, tuple) {
			take(tuple)
		}
	}
	// Drawn tuples are near the wanted ones, and stand for a few times as many.
	return float64(max(seen.Len(), w.tuplesUpTo(head, 5*int(wanted.size))-int(wanted.size)))
}

// tuplesUpTo returns the number of tuples that a relation could have, or a limit.
func (t *Task) tuplesUpTo(relation, limit int) int {
	count := 1
	for _, sort := range t.Relations[relation].Sorts {
		count = combin.Times(count, t.Sorts[sort], limit)
	}
	return count
}

// mostGeneral returns the rule for a head that has a variable in each column and no body.
func (t *Task) mostGeneral(head int) Rule {
	r := Rule{Head: Literal{Relation: head}, Variables: len(t.Relations[head].Sorts)}
	for v := range r.Variables {
		r.Head.Args = append(r.Head.Args, v)
	}
	return r
}
