package recursion

import (
	"slices"

	"github.com/folk-synth/folk/internal/rtg"
)

// grades is the number of steps in which progress is measured.
const grades = 64

// An attempt is to fill one hole of a draft with the trees of one cost.
type attempt struct {
	draft, hole, level int32
	// penalty selects the trees that add as much to the draft's.
	penalty int32
}

// An agenda orders attempts. No rate of exchange between progress and cost suits
// every problem, so each grade of progress has its own queue, by rising effort:
// cost plus penalties. The work is shared among the grades that no higher grade
// beats on effort too.
type agenda struct {
	queues [grades + 1]queue
	least  int // the lowest effort that was ever queued
	spent  int
}

type queue struct {
	tiers []tier // by rising effort
	spent int
}

type tier struct {
	effort   int
	attempts []attempt
}

func (g *agenda) push(grade, effort int, a attempt) {
	q := &g.queues[grade]
	at, found := slices.BinarySearchFunc(q.tiers, effort, func(t tier, effort int) int { return t.effort - effort })
	if !found {
		q.tiers = slices.Insert(q.tiers, at, tier{effort: effort})
	}
	if q.tiers[at].attempts = append(q.tiers[at].attempts, a); g.least == 0 || effort < g.least {
		g.least = effort
	}
}

func (q *queue) pop() (a attempt, effort int) {
	t := &q.tiers[0]
	a, effort = t.attempts[0], t.effort
	if t.attempts = t.attempts[1:]; len(t.attempts) == 0 {
		q.tiers = q.tiers[1:]
	}
	return a, effort
}

// choose returns the grade to work on, or -1. A grade's share grows with its
// lead over the next, so that a run of trees that each fit one more example
// shares what one good step gets. It falls as the grade's effort rises.
func (g *agenda) choose() int {
	const firstLead, smoothing = 8, 20_000
	front, lowest := make([]int, 0, len(g.queues)), rtg.Infinite
	for grade := grades; grade >= 0; grade-- {
		if q := &g.queues[grade]; len(q.tiers) > 0 && q.tiers[0].effort < lowest {
			front, lowest = append(front, grade), q.tiers[0].effort
		}
	}
	best, least, below := -1, 0.0, -firstLead
	for _, grade := range slices.Backward(front) {
		q := &g.queues[grade]
		rise := float64(q.tiers[0].effort - g.least + 1)
		if debt := float64(q.spent+smoothing) * rise * rise / float64(grade-below); best < 0 || debt < least {
			best, least = grade, debt
		}
		below = grade
	}
	return best
}
