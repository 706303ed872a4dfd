package recursion

import (
	"slices"

	"github.com/folk-synth/folk/internal/rtg"
)

// grades is the number of steps in which progress is measured.
const grades = 64

// An attempt is to fill one hole of a candidate with the trees of one cost.
type attempt struct {
	candidate, hole, level int32
	// surprisal selects the trees that add as much to the candidate's.
	surprisal int32
}

// An agenda orders attempts. No rate of exchange between progress and cost suits
// every problem, so each grade of progress has its own queue, by rising effort:
// cost plus surprisals. The work is shared among the grades that no higher grade
// beats on effort too.
type agenda struct {
	queues [grades + 1]queue
	least  int // the lowest effort that was ever queued
	spent  int64
}

// A queue has a bucket for each effort. There are few efforts and many attempts, which
// take half the memory here that they would in a heap.
type queue struct {
	buckets []bucket // by rising effort
	spent   int64
}

type bucket struct {
	effort   int
	attempts []attempt
}

func (g *agenda) push(grade, effort int, a attempt) {
	q := &g.queues[grade]
	at, found := slices.BinarySearchFunc(q.buckets, effort, func(b bucket, effort int) int { return b.effort - effort })
	if !found {
		q.buckets = slices.Insert(q.buckets, at, bucket{effort: effort})
	}
	q.buckets[at].attempts = append(q.buckets[at].attempts, a)
	if g.least == 0 || effort < g.least {
		g.least = effort
	}
}

func (q *queue) pop() (a attempt, effort int) {
	b := &q.buckets[0]
	a, effort = b.attempts[0], b.effort
	b.attempts = b.attempts[1:]
	if len(b.attempts) == 0 {
		q.buckets = q.buckets[1:]
	}
	return a, effort
}

// choose returns the grade to work on, or -1. A grade's share grows with its
// lead over the next, so that a run of trees that each fit one more example
// shares what one good step gets. It falls as the grade's effort rises.
func (g *agenda) choose() int {
	const firstLead = 8      // of the lowest grade, so that it keeps an eighth of a full lead
	const smoothing = 20_000 // about the work of an attempt, so that a new queue has a load too
	front, lowest := make([]int, 0, len(g.queues)), rtg.Infinite
	for grade := grades; grade >= 0; grade-- {
		if q := &g.queues[grade]; len(q.buckets) > 0 && q.buckets[0].effort < lowest {
			front, lowest = append(front, grade), q.buckets[0].effort
		}
	}
	best, least, below := -1, 0.0, -firstLead
	for _, grade := range slices.Backward(front) {
		q := &g.queues[grade]
		rise := float64(q.buckets[0].effort - g.least + 1)
		load := float64(q.spent+smoothing) * rise * rise / float64(grade-below)
		if best < 0 || load < least {
			best, least = grade, load
		}
		below = grade
	}
	return best
}
