package rules

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/folk-synth/folk/synth/internal/sched"
)

// A rule that the search wrongly skips seldom changes the smallest solution of
// a random task. So these tests ask the searches about every rule of the oracle.

// inJob runs f as an engine, and fails with the complaint that it returns.
func inJob(t *rapid.T, task *Task, f func(w *worker) (complaint []any)) {
	complaint := []any{"the work did not suffice"}
	runFor(t, task, sched.Config[Program]{Work: 5e9}, func(w *worker) { complaint = f(w) })
	if complaint != nil {
		t.Fatal(complaint...)
	}
}

// someRules returns all short rules that are harmless, and some long ones.
func someRules(t *rapid.T, o *oracle) []Rule {
	var rules []Rule
	for size := 1; size <= 3; size++ {
		rules = append(rules, o.rulesOfSize(size, o.evaluations+3000)...)
	}
	g := drawGenerator(t)
	for range 3000 {
		if p := (Program{g.rule(o.Task, 4+g.IntN(2))}); o.legal(p) {
			rules = append(rules, p[0])
		}
	}
	return rules
}

func TestEverySoundRuleIsMatched(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		c := rapid.Custom(drawCase).Draw(t, "case")
		c.Fixed, c.Tolerance = nil, 0
		o := newOracle(c.Task)
		rules := someRules(t, o)
		targets := slices.DeleteFunc(slices.Clone(rules), func(r Rule) bool { return consequences(r, o.inputs, r.Body, [16]int{}) == 0 })
		// Each of a few rules defines the closed world in turn.
		for i, target := range targets[max(0, len(targets)-8):] {
			task, head := *c.Task, target.Head.Relation
			task.Relations = slices.Clone(task.Relations)
			derived := consequences(target, o.inputs, target.Body, [16]int{})
			if i%2 == 0 {
				derived |= o.wanted[head]
			}
			task.Relations[head].Role, task.Relations[head].Unwanted = Closed, nil
			task.Relations[head].Tuples = slices.DeleteFunc(allTuples(&task, head), func(tuple []int) bool { return derived&bit(tuple) == 0 })
			inJob(t, &task, func(w *worker) []any { return checkSupport(w, rules) })
		}
	})
}

// checkSupport demands that what a sound rule supports has a cover of its size,
// and that a bounded search finds some rule for each tuple that it derives.
func checkSupport(w *worker, rules []Rule) []any {
	o, s := newOracle(w.Task), w.newScene(nil, w.outputs())
	if s == nil {
		return nil
	}
	full, covers := slices.Clone(o.inputs), w.newCompleter(s)
	for r := range full {
		full[r] |= o.wanted[r]
	}
	asked := make(bitModel, len(full))
	for _, r := range rules {
		head := r.Head.Relation
		if consequences(r, full, r.Body, [16]int{})&o.unwanted[head] != 0 {
			continue
		}
		var rows []int32
		for row, tuple := range w.Relations[head].Tuples {
			rest := slices.Clone(full)
			if rest[head] &^= bit(tuple); consequences(r, rest, r.Body, [16]int{})&bit(tuple) != 0 {
				rows = append(rows, int32(row))
			}
			if w.MaxBody+w.MaxVariables > 0 && consequences(r, o.inputs, r.Body, [16]int{})&bit(tuple)&^asked[head] != 0 {
				asked[head] |= bit(tuple)
				if _, found := w.ruleFor(s, s.base, head, int32(row)); !found {
					return []any{"no rule is found for ", tuple, ", but there is ", r}
				}
			}
		}
		if !covers.coverable(head, rows, r.size()) {
			return []any{"no cover is found for ", rows, ", but there is ", r, " in ", *w.Task}
		}
	}
	return nil
}

// Each task has one kind of smallest solution, which a careless shortcut loses.
func TestSmallestSolutionsOfRareKinds(t *testing.T) {
	unary := func(role Role, elements ...int) Relation {
		return Relation{Sorts: []int{0}, Role: role, Readable: true, Tuples: slices.Collect(slices.Chunk(elements, 1))}
	}
	binary := func(role Role, elements ...int) Relation {
		return Relation{Sorts: []int{0, 0}, Role: role, Readable: true, Tuples: slices.Collect(slices.Chunk(elements, 2))}
	}
	triple := Relation{Sorts: []int{0, 0, 0}, Readable: true, Tuples: [][]int{{0, 1, 2}}}
	rotations := Relation{Sorts: triple.Sorts, Role: Open, Readable: true, Tuples: [][]int{{0, 1, 2}, {1, 2, 0}, {2, 0, 1}}}
	rotations.Unwanted = [][]int{{0, 2, 1}, {1, 0, 2}, {2, 1, 0}}
	for name, c := range map[string]struct {
		task Task
		size int
	}{
		"connected by negation alone": {Task{Negation: true, MaxVariables: 2, Relations: []Relation{
			unary(Input, 0, 1), unary(Input, 2, 3), binary(Input, 0, 2, 0, 3, 1, 2), unary(Closed, 1),
		}}, 4},
		"an open output that reads itself": {Task{MaxBody: 1, Relations: []Relation{triple, rotations}}, 4},
		"an auxiliary relation with one rule": {Task{MaxBody: 2, NoRecursion: true, Relations: []Relation{
			binary(Input, 0, 1, 1, 2, 2, 3), binary(Open), binary(Closed, 0, 3),
		}}, 6},
	} {
		c.task.Sorts = []int{4}
		state, _ := runFor(t, &c.task, sched.Config[Program]{MaxCost: c.size}, (*worker).exact)
		if size, found := newOracle(&c.task).smallest(1e6); !found || size != c.size || state.Cost != c.size {
			t.Errorf("%s: the oracle says %d and the search %+v, want %d", name, size, state, c.size)
		}
		if c.task.MaxBody+c.task.MaxVariables > 0 {
			if state, _ = runFor(t, &c.task, sched.Config[Program]{First: true}, (*worker).decide); !state.Found {
				t.Errorf("%s: the decision procedure ends with %+v", name, state)
			}
		}
	}
}

// The order of free rules rests on an argument about when they fire, so it is
// tested by what the rules derive as the settled outputs grow.
func TestEveryFreeProgramIsMatched(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		c := rapid.Custom(drawCase).Filter(func(c testCase) bool {
			s := NewSearch(c.Task)
			return c.Tolerance == 0 && len(s.free()) == 1 && len(s.settled()) > 0 && !slices.ContainsFunc(c.Relations, func(r Relation) bool { return len(r.Sorts) > 2 })
		}).Draw(t, "case")
		o := newOracle(c.Task)
		inJob(t, c.Task, func(w *worker) []any {
			const size = 4
			assumed := *o
			assumed.inputs = slices.Clone(o.inputs)
			for _, r := range w.settled() {
				assumed.inputs[r] = o.wanted[r]
			}
			free := w.free()[0]
			// A program is as good as another with the same end and no later start.
			var reached [][2]uint64
			note := func(s *scene) bool {
				reached = append(reached, [2]uint64{assumed.leastModel(s.chosen)[free], o.leastModel(s.chosen)[free]})
				return false
			}
			s := w.newScene(nil, w.settled())
			if s == nil {
				return nil
			}
			note(s)
			w.eachFreeProgram(s, func(s *scene) int { return size - s.chosen.Size() }, note)
			short := slices.DeleteFunc(o.rulesOfSize(2, 1e6), func(r Rule) bool { return r.Head.Relation != free })
			for _, a := range short {
				for _, b := range short {
					p := Program{a, b}
					end, start := assumed.leastModel(p)[free], o.leastModel(p)[free]
					harmless, _ := assumed.judge(p)
					if harmless && o.legal(p) && !slices.ContainsFunc(reached, func(r [2]uint64) bool { return r[0] == end && start&^r[1] == 0 }) {
						return []any{"nothing is as good as ", p}
					}
				}
			}
			return nil
		})
	})
}
