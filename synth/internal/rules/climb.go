package rules

import (
	"cmp"
	"math"
	"slices"
)

// A climber runs a beam search for long rules. It follows the bodies that best
// tell a sample of wanted tuples from a sample of unwanted ones, which works where
// there are too many facts to try every body, since there the counts mean most.
type climber struct {
	refiner
	pool      *pool
	sample    *table // the wanted tuples first; the very first must be matched
	positives int32  // how many of them
	width     int    // of the beam
	next      []step
	// thrift is the weight of matching many wanted tuples, against few unwanted ones.
	thrift float64
}

// A step is a rule with one more literal.
type step struct {
	rule             Rule
	wanted, unwanted int
	score            float64
	// profile is the same for two orders of one body.
	profile uint64
}

const (
	workPerWidth   = 12_000_000
	longestClimb   = 10
	matchesPerHead = 64
)

// climb adds to the pool the rules that it finds for the first of some wanted tuples.
func (p *pool) climb(s *scene, head int, rows []int32, width int) {
	c := &climber{pool: p, sample: newTable(p.first, p.Relations[head].Sorts, 0), positives: int32(len(rows))}
	c.refiner = refiner{worker: p.worker, scene: s, source: s.full, head: head, needFirst: true, memory: purse{w: p.worker}}
	c.intercept = c.score
	defer c.memory.release()
	p.spend(int(c.sample.bytes()))
	for _, row := range rows {
		c.sample.add(p.wanted[head].row(row))
	}
	c.addUnwanted(2 * len(rows))
	// The head repeats a variable, by chance, where the first tuple repeats an element.
	root, repeats := Rule{Head: Literal{Relation: head}}, p.random.IntN(2) == 0
	for column, element := range c.sample.row(0) {
		if first := slices.Index(c.sample.row(0), element); repeats && first < column {
			root.Head.Args = append(root.Head.Args, root.Head.Args[first])
		} else {
			root.Head.Args, root.Variables = append(root.Head.Args, root.Variables), root.Variables+1
		}
	}
	if !p.allowsVariables(root.Variables) {
		return
	}
	beam, at := []step{{rule: root}}, &level{least: 2}
	c.thrift = []float64{0.5, 0.75, 1, 2}[p.random.IntN(4)]
	c.width, c.deadline = width, p.spent+int64(width)*workPerWidth
	for range min(longestClimb, p.longestBody(p.job.Ceiling())) {
		c.next = c.next[:0]
		for _, from := range beam {
			if !c.halted() {
				c.expand(from.rule, at)
			}
		}
		beam = c.bestSteps(at)
	}
}

// addUnwanted samples unwanted tuples. In a closed world, half of them are made
// of parts of wanted ones, so that it takes a join to tell them apart.
func (c *climber) addUnwanted(n int) {
	sorts, listed, wanted := c.Relations[c.head].Sorts, c.unwanted[c.head], c.wanted[c.head]
	tuple := make([]int32, len(sorts))
	for i := 0; i < 4*n && int(c.sample.size-c.positives) < n; i++ {
		if c.spend(200); listed != nil {
			if listed.size > 0 {
				c.sample.add(listed.row(c.random.Int32N(listed.size)))
			}
			continue
		}
		copy(tuple, wanted.row(c.random.Int32N(wanted.size)))
		for column, sort := range sorts {
			switch {
			case c.random.IntN(2) == 0:
			case i%2 == 0:
				tuple[column] = wanted.row(c.random.Int32N(wanted.size))[column]
			default:
				tuple[column] = c.first[sort] + c.random.Int32N(int32(c.Sorts[sort]))
			}
		}
		if wanted.find(tuple) < 0 {
			c.sample.add(tuple)
		}
	}
}

// expand scores every literal that can be added to a rule.
func (c *climber) expand(r Rule, at *level) {
	c.rule, c.sorts = r, resized(c.sorts, r.Variables, 0)
	for _, l := range r.literals() {
		for column, v := range l.Args {
			c.sorts[v] = c.Relations[l.Relation].Sorts[column]
		}
	}
	c.collect(r, at)
	if at.debts.compute(r); len(at.rows) == 0 {
		return
	}
	for anchor, sort := range c.sorts {
		for _, relation := range c.scene.reads {
			for column, s := range c.Relations[relation].Sorts {
				if s == sort && (!c.NoRecursion || relation != c.head) {
					c.join(at, relation, anchor, column)
				}
			}
		}
	}
	for i := 0; i < len(c.scene.negates) && at.debts.safe(); i++ {
		at.args = at.args[:0]
		c.negate(at, c.scene.negates[i])
	}
}

// collect fills a level with some matches of a rule for each tuple of the sample.
func (c *climber) collect(r Rule, at *level) {
	at.rows, at.width = at.rows[:0], 1+r.Variables
	all := make([]int, r.Variables)
	for v := range all {
		all[v] = v
	}
	c.start(r, c.source)
	for _, v := range r.Head.Args {
		c.isBound[v] = true
	}
	var target int32
	var matches int
	c.goals, c.report = append(c.goals, goal{args: all}), func() (stop bool) {
		c.spend(10 + 3*at.width)
		head := c.sample.row(target)
		circular := slices.ContainsFunc(r.Body, func(l Literal) bool { return l.Relation == c.head && slices.Equal(c.tuple(l.Args), head) })
		if !circular && room(&c.refiner, &at.rows, at.width, 4) {
			at.rows = append(append(at.rows, target), c.values...)
		}
		matches++
		return matches == matchesPerHead
	}
	plan := c.plan()
	for target = range c.sample.size {
		for column, v := range r.Head.Args {
			c.values[v] = c.sample.row(target)[column]
		}
		if matches = 0; slices.Equal(c.tuple(r.Head.Args), c.sample.row(target)) {
			c.solveAll(plan)
		}
	}
}

// score records a literal with the information that its rule gains on the sample.
func (c *climber) score(at *level, l Literal, pairs []pair) {
	s, previous := step{profile: uint64(len(pairs))}, int32(none)
	for _, p := range pairs {
		if target := at.rows[p.match]; target != previous {
			if previous, s.profile = target, s.profile*31+uint64(target); target < c.positives {
				s.wanted++
			} else {
				s.unwanted++
			}
		}
	}
	c.spend(200 + 2*len(pairs))
	idle := len(at.binders) == 0 && len(pairs)*at.width == len(at.rows) && at.debts.open == len(at.debts.paid)
	if s.wanted < at.least || idle || compareLiterals(l, c.rule.Head) == 0 {
		return
	}
	l.Args = slices.Clone(l.Args)
	s.rule = Rule{c.rule.Head, append(slices.Clip(c.rule.Body), l), len(c.sorts)}
	recall := float64(s.wanted) / float64(c.positives)
	fallout := float64(s.unwanted+1) / float64(c.sample.size-c.positives+1)
	// Many matches per tuple are a sign of literals that constrain nothing.
	slack := math.Log(float64(len(pairs)) / float64(s.wanted+s.unwanted))
	s.score = math.Pow(recall, c.thrift)*(0.2+math.Log(recall/fallout)) - 0.1*slack
	if c.next = append(c.next, s); len(c.next) > 64*c.width {
		c.rank()
		c.next = c.next[:16*c.width] // many will turn out to be repeats
	}
}

func (c *climber) rank() {
	slices.SortStableFunc(c.next, func(a, b step) int { return cmp.Compare(b.score, a.score) })
	c.spend(400 * len(c.next))
}

// bestSteps returns the best steps that are not yet sound. Sound ones go to the
// pool, and later steps must match more wanted tuples than they do.
func (c *climber) bestSteps(at *level) (beam []step) {
	c.rank()
	var owed debts
	for _, s := range c.next {
		if len(beam) == c.width {
			break
		}
		if owed.compute(s.rule); s.wanted < at.least || owed.open > owed.unbound ||
			slices.ContainsFunc(beam, func(other step) bool { return other.profile == s.profile }) {
			continue
		}
		if owed.unbound == 0 && s.unwanted < 4 {
			if c.sound(s.rule, c.scene.full) {
				c.pool.add(c.shorten(s.rule, c.scene.full, false))
				at.least = s.wanted + 1
				continue
			}
			c.sample.add(c.tuple(s.rule.Head.Args))
		}
		beam = append(beam, s)
	}
	return beam
}
