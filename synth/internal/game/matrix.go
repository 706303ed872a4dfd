package game

import "github.com/folk-synth/folk/internal/container"

// A matrix is a set of pairs, with a bit set per row. The zero value is empty.
type matrix struct {
	bits  container.Bits
	words int // per row
}

func newMatrix(rows, columns int) matrix {
	return matrix{make(container.Bits, rows*container.Words(columns)), container.Words(columns)}
}

func matrixBytes(rows, columns int) int { return times(rows, 8*container.Words(columns)) }

func (m matrix) row(i int) container.Bits { return m.bits[i*m.words:][:m.words] }

func (m matrix) has(i, j int) bool { return m.bits != nil && m.bits.Has(i*m.words<<6+j) }
