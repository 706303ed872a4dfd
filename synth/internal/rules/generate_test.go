package rules

import (
	"fmt"
	"math/bits"
	"math/rand/v2"
	"slices"

	"pgregory.net/rapid"
)

// A testCase is a task, with a solution if it was made from one.
type testCase struct {
	*Task
	planted Program
	solved  bool
}

func (c testCase) GoString() string {
	return fmt.Sprintf("%+v, planted: %v", *c.Task, c.planted)
}

func drawCase(t *rapid.T) testCase { return drawGenerator(t).testCase() }

func (g generator) testCase() testCase {
	task := &Task{Sorts: []int{3 + g.IntN(2)}}
	if g.oneIn(3) {
		task.Sorts = append(task.Sorts, 1+g.IntN(3))
	}
	task.Language = g.language(len(task.Sorts))
	switch g.IntN(8) {
	case 0:
		task.Objective.Tolerance = 1 + g.IntN(2)
	case 1, 2:
		task.Objective = task.Objective.WithPenalties(1+g.IntN(3), 1+g.IntN(4))
	}
	roles := []Role{Input, Input, Closed}[g.IntN(2):]
	if g.oneIn(4) {
		roles[len(roles)-1] = Open
	}
	if g.oneIn(2) {
		roles = append(roles, []Role{Closed, Open, Open, Derived}[g.IntN(4)])
	}
	for r, role := range roles {
		relation := Relation{Role: role, Readable: !g.oneIn(12)}
		for range []int{0, 1, 1, 1, 1, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 3}[g.IntN(16)] {
			relation.Sorts = append(relation.Sorts, g.IntN(5)/3*(len(task.Sorts)-1))
		}
		task.Relations = append(task.Relations, relation)
		if role == Input {
			task.Relations[r].Tuples = g.some(allTuples(task, r), 2+len(relation.Sorts)/2+len(relation.Sorts)/3*3)
		}
	}
	declared := len(task.Relations)
	g.addComparisons(task)
	if roles[len(roles)-1] == Derived || g.oneIn(6) {
		anything := &Task{Sorts: task.Sorts, Ranks: task.Ranks, Relations: slices.Clone(task.Relations)}
		anything.Language = Language{Negation: g.oneIn(3), Constants: g.oneIn(5), FreeHeads: g.oneIn(5)}
		for r := range anything.Relations {
			anything.Relations[r].Readable = true
			if anything.Relations[r].Role == Derived {
				anything.Relations[r].Role = Open
			}
		}
		task.Fixed = g.program(anything, 1+g.IntN(2))
	}
	c := testCase{Task: task, planted: g.program(task, 1+g.IntN(4)), solved: !g.oneIn(4)}
	g.label(c, declared-1)
	return c
}

// A generator takes its choices from a seed, since rapid favours small values and
// those give trivial tasks.
type generator struct{ *rand.Rand }

func drawGenerator(t *rapid.T) generator {
	return generator{rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), rapid.Uint64().Draw(t, "stream")))}
}

func (g generator) language(sorts int) Language {
	l := Language{Negation: g.oneIn(5), NoRecursion: g.oneIn(5), Constants: g.oneIn(6), FreeHeads: g.oneIn(5)}
	if g.oneIn(3) {
		l.MaxBody = 1 + g.IntN(3)
	}
	if g.oneIn(4) {
		l.MaxVariables = 1 + g.IntN(4)
	}
	if g.oneIn(5) {
		l.MaxRules = 1 + g.IntN(2)
	}
	if sorts > 1 && g.oneIn(2) {
		l.Single = [][]int{{1}, {1}, {0}, {0, 1}}[g.IntN(4)]
	}
	return l
}

// addComparisons sometimes adds some on one sort, in whose order two elements may tie.
func (g generator) addComparisons(t *Task) {
	if !g.oneIn(4) {
		return
	}
	sort, comparisons, readable := g.IntN(len(t.Sorts)), []Comparison{Equal}, !g.oneIn(6)
	if g.oneIn(2) {
		comparisons, t.Ranks = append(comparisons, Less, AtMost), make([][]int, len(t.Sorts))
		for range t.Sorts[sort] {
			t.Ranks[sort] = append(t.Ranks[sort], g.IntN(6))
		}
	}
	for _, c := range comparisons {
		t.Relations = append(t.Relations, Relation{Sorts: []int{sort, sort}, Compares: c, Readable: readable})
	}
}

func (g generator) oneIn(n int) bool { return g.IntN(n) == 0 }

func (g generator) some(tuples [][]int, oneIn int) [][]int {
	return slices.DeleteFunc(slices.Clone(tuples), func([]int) bool { return !g.oneIn(oneIn) })
}

// rule returns a rule of some size, which need not be legal.
func (g generator) rule(t *Task, size int) Rule {
	var literals []Literal
	for range size {
		l := Literal{Relation: g.IntN(len(t.Relations)), Negated: len(literals) > 0 && t.Negation && g.oneIn(3)}
		l.Negated = l.Negated || t.Relations[l.Relation].Compares != 0
		for _, sort := range t.Relations[l.Relation].Sorts {
			arg := 4*sort + g.IntN(4-2*sort)
			if t.Constants && g.oneIn(4) {
				arg = t.Constant(sort, g.IntN(t.Sorts[sort]))
			}
			l.Args = append(l.Args, arg)
		}
		literals = append(literals, l)
	}
	return Rule{literals[0], literals[1:], 8}.clone()
}

// program returns up to n legal rules, each of which derives something more, but little.
func (g generator) program(t *Task, n int) (p Program) {
	o := newOracle(t)
	before := o.leastModel(nil)
	for tries := 0; tries < 600 && len(p) < n; tries++ {
		longer := p.with(g.rule(t, 2+g.IntN(5)/2+g.IntN(2)-g.IntN(8)/7))
		if !o.legal(longer) {
			continue
		}
		head := longer[len(p)].Head.Relation
		if after := o.leastModel(longer); after[head] != before[head] && (bits.OnesCount64(after[head]^before[head]) < 5 || g.oneIn(5)) {
			p, before = longer, after
		}
	}
	return p
}

// label labels the outputs as the planted program has them, or nearly so.
func (g generator) label(c testCase, last int) {
	flips := c.Objective.Tolerance
	for r, set := range newOracle(c.Task).leastModel(c.planted) {
		relation, tuples := &c.Relations[r], allTuples(c.Task, r)
		if relation.Role < Closed || relation.Role == Open && r == last && c.Relations[r-1].Role != Input && !g.oneIn(3) {
			continue
		}
		if !c.solved {
			flips = 1 + 2*c.Objective.Tolerance
		}
		for ; flips > 0; flips-- {
			set ^= bit(tuples[g.IntN(len(tuples))])
		}
		for _, tuple := range tuples {
			switch {
			case relation.Role == Open && g.oneIn(4):
			case set&bit(tuple) != 0:
				relation.Tuples = append(relation.Tuples, tuple)
			case relation.Role == Open:
				relation.Unwanted = append(relation.Unwanted, tuple)
			}
		}
	}
}
