package rules

import (
	"cmp"
	"slices"

	"github.com/folk-synth/folk/synth/internal/sched"
)

// A guess is a few rules for the auxiliary relations.
type guess struct {
	rules  Program
	tuples int // that they derive
	// score is their size plus the cost of the best cover that was found with them.
	score int
}

// An inventor runs beam searches over guesses.
type inventor struct {
	*worker
	aux, labelled []int
	scores        map[string]int // by the tuples of the auxiliary relations, the cost of a cover
	// common has the rules that read no auxiliary relation, which serve with any guess.
	common *pool
	// The longest body in a guess, and in a cover.
	guessBody, coverBody int
}

// invent looks for solutions that define auxiliary relations for other rules to read.
func (w *worker) invent() {
	v := &inventor{worker: w, aux: w.auxiliary(), labelled: w.labelled()}
	s := w.newSubproblem(nil, v.labelled)
	if s == nil {
		return
	}
	s = s.without(v.aux)
	for _, round := range []struct{ guessBody, coverBody, width int }{
		{1, 2, 4}, {2, 2, 2}, {1, 3, 6}, {2, 2, 8}, {2, 3, 4}, {3, 2, 4}, {2, 3, 16}, {2, 4, 8}, {3, 3, 8}, {3, 4, 64},
	} {
		v.guessBody = round.guessBody
		if v.coverBody != round.coverBody {
			if v.common != nil {
				v.common.memory.Close()
			}
			v.coverBody, v.scores, v.common = round.coverBody, map[string]int{}, w.newPool(s)
			for _, l := range v.common.miners() {
				v.common.advance(l, v.longestBody(1+v.coverBody), 4*v.effort())
			}
		}
		v.search(round.width)
	}
}

// effort returns the work for one miner of one guess.
func (v *inventor) effort() int64 { return 10_000 << (3 * v.coverBody) }

// search adds a rule at a time to the most promising guesses.
func (v *inventor) search(width int) {
	const (
		mostRules  = 5   // in a guess
		guessBytes = 400 // its rules, and its place in the map and the beam
	)
	beam, seen := []guess{{}}, map[string]int{}
	memory := v.account()
	defer memory.Close()
	best := sched.Unbounded
	for depth := 1; depth <= mostRules; depth++ {
		var next []guess
		for _, g := range beam {
			v.eachExtension(g.rules, func(s *subproblem) {
				key, longer := s.full.key(v.aux), guess{rules: s.chosen, score: s.chosen.Size()}
				v.spend(200 + 30*len(key))
				if size, known := seen[key]; known && size <= longer.score {
					return
				}
				if !memory.TryReserve(int64(len(key)) + guessBytes) {
					return
				}
				seen[key] = longer.score
				if v.wouldWin(s.chosen, v.lossIn(s.base, v.labelled)) {
					v.offer(s.chosen)
				}
				for _, r := range v.aux {
					longer.tuples += int(s.full[r].size)
				}
				longer.score += v.coverCost(s.chosen, key)
				next = append(next, longer)
			})
		}
		slices.SortStableFunc(next, func(a, b guess) int { return cmp.Or(a.score-b.score, b.tuples-a.tuples) })
		if len(next) == 0 || next[0].score >= best && 1<<(2*depth) > width {
			return // only a wide search has the patience for more rules without gain
		}
		best = min(best, next[0].score)
		// The smallest guesses stay too: a base case shows no gain before its recursion.
		slices.SortStableFunc(next[min(len(next), width/2):], func(a, b guess) int { return a.rules.Size() - b.rules.Size() })
		beam = next[:min(len(next), width)]
	}
}

// eachExtension visits the subproblems with one more rule that adds tuples, short
// rules first. It leaves out a rule that reads another output and not its own
// head, with which a guess would seem to explain that output by itself.
func (v *inventor) eachExtension(rules Program, visit func(*subproblem)) {
	s := v.newSubproblem(rules, except(v.Outputs(), v.aux))
	for body := 1; s != nil && body <= v.longestBody(1+v.guessBody); body++ {
		for _, head := range v.aux {
			v.eachRule(s, head, body, func(r Rule) (stop bool) {
				if len(r.Body) == body && (r.reads(head) || !r.readsAny(s.heads)) && v.derivesNew(r, s.full) {
					if longer := v.subproblemWith(s, r); longer != nil {
						visit(longer)
					}
				}
				return rules.Size()+1+body > v.largest()
			})
		}
	}
}

// coverCost mines short rules for what a guess leaves to derive, and offers any solution.
func (v *inventor) coverCost(rules Program, key string) int {
	const few = 12
	room := v.largest() - rules.Size()
	if cost, known := v.scores[key]; known && cost > room {
		return cost
	}
	s := v.newSubproblem(rules, v.labelled)
	if s == nil {
		return sched.Unbounded
	}
	p := v.newPool(s)
	defer p.memory.Close()
	p.include(v.common)
	start := v.spent
	for _, head := range s.heads {
		sample := spread(v.missing(head, s.base), few)
		for _, l := range []miner{{support: len(sample)}, {support: min(len(sample), max(2, len(sample)/3)), plain: true}} {
			l.problem, l.head, l.sample, l.mustRead = s, head, sample, v.aux
			if v.coverBody > 2 && !l.plain {
				l.problem = s.without(except(v.Outputs(), v.aux))
			}
			p.advance(&l, v.longestBody(min(room, 1+v.coverBody)), v.effort())
		}
	}
	p.improve((v.spent - start) / 8)
	if v.common.memory.TryReserve(keyBytes(key)) {
		v.scores[key] = p.bestCost
	}
	return p.bestCost
}
