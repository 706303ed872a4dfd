package rules

import (
	"cmp"
	"slices"
)

// A guess is a few rules for the free outputs.
type guess struct {
	rules Program
	// score is their size plus the cost of the best cover that was found with them.
	score int
}

// An inventor runs beam searches over guesses.
type inventor struct {
	*worker
	scores map[string]int // by the tuples of the free outputs, the cost of a cover
	memory purse
	// The longest body in a guess and in a cover, and the work for one lane of a cover.
	guessBody, coverBody int
	effort               int64
}

// invent looks for solutions that define free outputs for other rules to read.
func (w *worker) invent() {
	v := &inventor{worker: w, memory: purse{w: w}}
	for _, round := range []struct {
		guessBody, coverBody int
		widths               []int
	}{
		{1, 2, []int{4}},
		{2, 2, []int{2, 8}},
		{2, 3, []int{2, 8}},
		{3, 2, []int{2, 8}},
		{2, 4, []int{4, 32}},
		{3, 3, []int{8, 128}},
	} {
		v.memory.release()
		v.scores, v.guessBody, v.coverBody = map[string]int{}, round.guessBody, round.coverBody
		v.effort = 30_000 << (3 * round.coverBody)
		for _, width := range round.widths {
			v.search(width)
		}
	}
}

// search adds a rule at a time to the most promising guesses.
func (v *inventor) search(width int) {
	const mostRules = 5
	free, beam, seen := v.free(), []guess{{}}, map[string]int{}
	memory := purse{w: v.worker}
	defer memory.release()
	for range mostRules {
		var next []guess
		for _, g := range beam {
			s := v.newScene(g.rules, v.settled())
			if s == nil {
				continue
			}
			for body := 1; body <= v.longestBody(1+v.guessBody); body++ {
				for _, head := range free {
					v.eachRule(s, head, body, func(r Rule) bool {
						size := g.rules.Size() + r.size()
						if size > v.job.Ceiling() {
							return true
						}
						if len(r.Body) < body || !v.promising(s, r) {
							return false
						}
						with := v.sceneWith(s, r)
						if with == nil {
							return false
						}
						key := with.full.key(free)
						v.spend(200 + 30*len(key))
						if smallest, known := seen[key]; known && smallest <= size {
							return false
						}
						if memory.take(int64(len(key)) + 200) {
							seen[key] = size
							next = append(next, guess{with.chosen, size + v.coverCost(with, key)})
						}
						return false
					})
				}
			}
		}
		// The smallest guesses stay too: a base case shows no gain before its recursion.
		slices.SortStableFunc(next, func(a, b guess) int { return cmp.Compare(a.score, b.score) })
		best := min(len(next), width/2)
		slices.SortStableFunc(next[best:], func(a, b guess) int { return cmp.Compare(a.rules.Size(), b.rules.Size()) })
		beam = next[:min(len(next), width)]
	}
}

// promising leaves out rules that add nothing, and first rules that read a settled
// output, with which a guess would seem to explain that output by itself.
func (v *inventor) promising(s *scene, r Rule) bool {
	alone := Program{r}
	return (!alone.readsAny(s.heads) || r.reads(r.Head.Relation)) && v.derivesNew(r, s.full)
}

// coverCost mines short rules for what a guess leaves to derive, and offers any solution.
func (v *inventor) coverCost(s *scene, key string) int {
	room := v.job.Ceiling() - s.chosen.Size()
	if cost, known := v.scores[key]; known && cost > room {
		return cost
	}
	heads := slices.DeleteFunc(v.outputs(), func(r int) bool { return v.wanted[r].size == 0 })
	if s = v.newScene(s.chosen, heads); s == nil {
		return 1 << 30
	}
	p := v.newPool(s)
	defer p.memory.release()
	start := v.spent
	for _, l := range p.lanes() {
		if l.support > 1 || len(l.sample) == 1 {
			p.advance(l, v.longestBody(min(room, 1+v.coverBody)), v.effort)
		}
	}
	p.improve((v.spent - start) / 8)
	if v.memory.take(int64(len(key)) + 64) {
		v.scores[key] = p.bestCost
	}
	return p.bestCost
}
