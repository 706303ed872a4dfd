package rules

import (
	"slices"

	"github.com/folk-synth/folk/synth/internal/sched"
)

// A completer adds the fewest literals to a subproblem whose final model is known.
// The added rules are a solution if each is sound and together they derive the
// wanted tuples.
//
// A rule supports a tuple if it derives it from the rest of the final model.
// Every wanted tuple needs support, so the cheapest cover by supporting rules is
// a lower bound. Recursive rules can support each other without deriving
// anything, so the search proper adds rules in an order in which they fire.
type completer struct {
	*worker
	problem *subproblem
	// unsupported has, per head, the wanted tuples that no given rule supports.
	unsupported [][]int32
	covers      map[string]*coverCost
	memory      *sched.Account
	key         []byte
}

// A coverCost bounds the size of the cheapest cover of some tuples.
type coverCost struct{ atLeast, atMost int }

func (w *worker) newCompleter(s *subproblem) *completer {
	c := &completer{worker: w, problem: s, covers: map[string]*coverCost{}, memory: w.account()}
	for _, head := range s.heads {
		supported := slices.Clone(s.base)
		for _, r := range s.given {
			if r.Head.Relation == head {
				if supported[head] == s.base[head] {
					supported[head] = s.base[head].clone()
				}
				w.query(r, s.full)
				w.each(r.Head.Args, func() bool {
					supported[head].add(w.tuple(r.Head.Args))
					return false
				})
			}
		}
		c.unsupported = append(c.unsupported, w.missing(head, supported))
	}
	return c
}

// within offers a completion of at most budget literals, and reports whether
// there is one.
func (c *completer) within(budget int) bool {
	return c.mayCover(c.unsupported, budget) && c.search(c.problem.chosen, c.problem.base, c.unsupported, budget)
}

// search extends learned, whose least model is derived. Unless that is complete,
// some rule of any completion adds a tuple to it, and may as well come next.
func (c *completer) search(learned Program, derived model, unsupported [][]int32, budget int) bool {
	if c.fits(derived, c.problem.heads) {
		_, solves := c.offer(learned)
		return solves
	}
	if !c.allowsRules(len(learned) + 1) {
		return false
	}
	for h, head := range c.problem.heads {
		rest := slices.Clone(unsupported)
		rest[h] = nil
		own := budget - c.cheapest(rest, budget)
		f := c.newRefiner(c.problem, c.problem.full, head)
		f.maxBody, f.least = c.longestBody(own), c.leastFor(head, unsupported[h], own)
		f.keep = func(prefix Rule, size int, matched []int32) bool {
			return c.mayFire(prefix, derived) && c.allowsCycles(learned.with(prefix)) &&
				c.coverable(head, without(unsupported[h], matched), own-size)
		}
		f.visit = func(r Rule, matched []int32) bool {
			longer := learned.with(r.clone())
			next, _ := c.evaluate(slices.Concat(c.Fixed, longer), derived, 0)
			rest[h] = without(unsupported[h], matched)
			return next != nil && c.search(longer, next, rest, budget-r.size())
		}
		if f.run(c.missing(head, derived)) {
			return true
		}
	}
	return false
}

// mayFire reports whether a prefix matches, in derived, a wanted tuple that is
// not yet there.
func (c *completer) mayFire(prefix Rule, derived model) bool {
	head := prefix.Head
	c.start(prefix, derived)
	c.require(c.wanted[head.Relation], head.Args, false)
	c.require(derived[head.Relation], head.Args, true)
	return c.exists()
}

// leastFor demands all the tuples of a rule that leaves no room for another.
func (c *completer) leastFor(head int, tuples []int32, budget int) func(int) int {
	return func(size int) int {
		if budget-size < c.smallestRule(head) {
			return len(tuples)
		}
		return 1
	}
}

func (c *completer) mayCover(tuples [][]int32, budget int) bool {
	last := len(tuples) - 1
	if last < 0 {
		return budget >= 0
	}
	return c.coverable(c.problem.heads[last], tuples[last], budget-c.cheapest(tuples[:last], budget))
}

// cheapest returns the size of the cheapest cover of the tuples of each head,
// or something above budget.
func (c *completer) cheapest(tuples [][]int32, budget int) int {
	// All heads rise together, so that a hard one is not searched deeper than the
	// others leave room for.
	sizes, total := make([]int, len(tuples)), 0
	for rose := true; rose; {
		rose = false
		for h := range tuples {
			if total <= budget && !c.coverable(c.problem.heads[h], tuples[h], sizes[h]) {
				sizes[h], total, rose = sizes[h]+1, total+1, true
			}
		}
	}
	return total
}

// coverable reports whether sound rules of at most budget literals support the tuples.
func (c *completer) coverable(head int, tuples []int32, budget int) bool {
	if len(tuples) == 0 || budget < c.smallestRule(head) {
		return len(tuples) == 0 && budget >= 0
	}
	c.key = appendKey(appendKey(c.key[:0], []int32{int32(head)}), tuples)
	c.spend(150 + 10*len(tuples))
	cost := c.covers[string(c.key)]
	if cost == nil {
		cost = &coverCost{atLeast: c.smallestRule(head)}
		if c.memory.TryReserve(int64(len(c.key)) + 80) {
			c.covers[string(c.key)] = cost
		}
	}
	for cost.atMost == 0 && cost.atLeast <= budget {
		if c.cover(head, tuples, cost.atLeast) {
			cost.atMost = cost.atLeast
		} else {
			cost.atLeast++
		}
	}
	return cost.atLeast <= budget
}

// cover branches on the rule that supports the first tuple.
func (c *completer) cover(head int, tuples []int32, budget int) bool {
	// A cover of all is a cover of some, which are quicker to match.
	// The sample is at most half of them, so the recursion ends soon.
	const few = 6
	if len(tuples) > 2*few && !c.coverable(head, spread(tuples, max(few, len(tuples)/16)), budget) {
		return false
	}
	f := c.newRefiner(c.problem, c.problem.full, head)
	f.maxBody, f.needFirst, f.least = c.longestBody(budget), true, c.leastFor(head, tuples, budget)
	f.keep = func(_ Rule, size int, matched []int32) bool {
		return c.coverable(head, without(tuples, matched), budget-size)
	}
	f.visit = func(Rule, []int32) bool { return true }
	return f.run(tuples)
}
