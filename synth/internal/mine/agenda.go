package mine

import (
	"math"

	"github.com/folk-synth/folk/internal/container"
)

// An agenda holds patterns in a grid of queues, which take turns. A pattern thus
// competes only with those of its own row and column, its conjuncts and its
// variables, say: the first conjuncts of a good pattern often gain nothing.
//
// The queues share the work, not the turns, so patterns with many witnesses do not
// hold up the others. A queue gets less, the worse its best pattern is for its row.
type agenda struct {
	queues  []queue
	columns int
	lowest  []float64 // by row, the best estimate that it has had
	last    *queue
	// now is the virtual time of fair queueing: no queue saves up turns while it is empty.
	now float64
}

// The settings of this package were chosen by trial on samples of protocol
// invariants. Halving or doubling one changes the work there by a few percent.
const (
	// greed gives a pattern that is 15% behind half the work.
	greed = 5.0
	// idleHandicap is the factor for each conjunct that has gained nothing yet.
	idleHandicap = 2.0
)

type queue struct {
	container.Heap[*pattern]
	due float64
	// handicap is the factor at which the pattern last taken pays for its work.
	handicap float64
}

func newAgenda(rows, columns int) *agenda {
	a := &agenda{queues: make([]queue, rows*columns), columns: columns}
	for range rows {
		a.lowest = append(a.lowest, math.Inf(1))
	}
	return a
}

func (a *agenda) add(row, column int, p *pattern) {
	const precision = 256
	q := &a.queues[row*a.columns+column]
	if q.Len() == 0 {
		q.due = max(q.due, a.now)
	}
	q.Add(int(precision*p.rank()), p)
	a.lowest[row] = min(a.lowest[row], p.estimate)
}

// take returns nil if all queues are empty. Usual is the work that a turn is
// expected to take.
func (a *agenda) take(usual float64) *pattern {
	a.last = nil
	earliest := math.Inf(1)
	for i := range a.queues {
		q := &a.queues[i]
		if q.Len() == 0 {
			continue
		}
		p := q.Peek()
		q.handicap = math.Pow(p.rank()/a.lowest[i/a.columns], greed) * math.Pow(idleHandicap, float64(p.idle))
		end := q.due + usual*q.handicap
		if end < earliest {
			a.last, earliest = q, end
		}
	}
	if a.last == nil {
		return nil
	}
	a.now = max(a.now, a.last.due)
	return a.last.Take()
}

// charge books the work that the last pattern has taken.
func (a *agenda) charge(work int64) { a.last.due += float64(work) * a.last.handicap }
