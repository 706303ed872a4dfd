package rules

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/folk-synth/folk/synth/internal/objective"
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
	for range 1500 {
		if p := (Program{g.rule(o.Task, 4+g.IntN(2))}); o.legal(p) {
			rules = append(rules, p[0])
		}
	}
	return rules
}

func TestEverySoundRuleIsMatched(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		c := rapid.Custom(drawCase).Draw(t, "case")
		c.Fixed, c.Objective = nil, objective.Objective{}
		o := newOracle(c.Task)
		rules := someRules(t, o)
		targets := slices.DeleteFunc(slices.Clone(rules), func(r Rule) bool { return o.consequences(r, o.inputs) == 0 })
		// Each of a few rules defines the closed world in turn.
		for i, target := range targets[max(0, len(targets)-5):] {
			task, head := *c.Task, target.Head.Relation
			task.Relations = slices.Clone(task.Relations)
			derived := o.consequences(target, o.inputs)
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
	o, s := newOracle(w.Task), w.newSubproblem(nil, w.Outputs())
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
		if o.consequences(r, full)&o.unwanted[head] != 0 {
			continue
		}
		var rows []int32
		for row, tuple := range w.Relations[head].Tuples {
			rest := slices.Clone(full)
			rest[head] &^= bit(tuple)
			if o.consequences(r, rest)&bit(tuple) != 0 {
				rows = append(rows, int32(row))
			}
			if w.isDecidable() && o.consequences(r, o.inputs)&bit(tuple)&^asked[head] != 0 {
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
		"connected by negation alone": {Task{Language: Language{Negation: true, MaxVariables: 2}, Relations: []Relation{
			unary(Input, 0, 1), unary(Input, 2, 3), binary(Input, 0, 2, 0, 3, 1, 2), unary(Closed, 1),
		}}, 4},
		"an unequal pair": {Task{Relations: []Relation{
			binary(Input, 0, 1, 0, 2, 3, 1), unary(Closed, 0), {Sorts: []int{0, 0}, Compares: Equal, Readable: true},
		}}, 4},
		"an upper threshold": {Task{Language: Language{Constants: true, FreeHeads: true}, Ranks: [][]int{{0, 1, 2, 3}}, Relations: []Relation{
			unary(Input), unary(Closed, 0, 1, 2), {Sorts: []int{0, 0}, Compares: Less, Readable: true},
		}}, 2},
		"a constant that is not the first": {Task{Language: Language{Constants: true}, Relations: []Relation{
			binary(Input, 0, 2, 0, 1, 1, 2, 1, 3, 2, 2, 3, 0, 3, 3, 3, 1), unary(Closed, 0, 1, 2),
		}}, 2},
		"cheap false positives": {Task{Objective: objective.Objective{}.WithPenalties(1, 6), Relations: []Relation{
			unary(Input, 0, 1, 2, 3), unary(Closed, 0),
		}}, 5},
		"an order on elements without facts": {Task{Language: Language{FreeHeads: true}, Ranks: [][]int{{0, 1, 2, 3}}, Relations: []Relation{
			unary(Input), unary(Open), unary(Closed, 1, 2, 3), {Sorts: []int{0, 0}, Compares: AtMost, Readable: true},
		}}, 4},
		"an open output that reads itself": {Task{Language: Language{MaxBody: 1}, Relations: []Relation{triple, rotations}}, 4},
		"an auxiliary relation with one rule": {Task{Language: Language{MaxBody: 2, NoRecursion: true}, Relations: []Relation{
			binary(Input, 0, 1, 1, 2, 2, 3), binary(Open), binary(Closed, 0, 3),
		}}, 6},
	} {
		c.task.Sorts = []int{4}
		state, _ := runFor(t, &c.task, sched.Config[Program]{MaxCost: c.size}, (*worker).exact)
		if size, found := newOracle(&c.task).cheapest(1e6); !found || size != c.size || state.Cost != c.size {
			t.Errorf("%s: the oracle says %d and the search %+v, want %d", name, size, state, c.size)
		}
		state, _ = runFor(t, &c.task, sched.Config[Program]{}, (*worker).grow)
		if state.Refutation != nil {
			t.Errorf("%s is refuted", name)
		}
		if c.task.isDecidable() {
			state, _ = runFor(t, &c.task, sched.Config[Program]{First: true}, (*worker).decide)
			if !state.Found {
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
			return c.Objective.Strict() && !c.Constants && c.MaxRules == 0 && len(c.free()) == 1 && len(c.settled()) > 0 && !slices.ContainsFunc(c.Relations, func(r Relation) bool { return len(r.Sorts) > 2 })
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
			note := func(s *subproblem) bool {
				reached = append(reached, [2]uint64{assumed.leastModel(s.chosen)[free], o.leastModel(s.chosen)[free]})
				return false
			}
			s := w.newSubproblem(nil, w.settled())
			if s == nil {
				return nil
			}
			note(s)
			w.eachProgram(s, w.free(), func(s *subproblem) int { return size - s.chosen.Size() }, note)
			short := slices.DeleteFunc(o.rulesOfSize(2, 1e6), func(r Rule) bool { return r.Head.Relation != free })
			for _, a := range short {
				for _, b := range short {
					p := Program{a, b}
					end, start := assumed.leastModel(p)[free], o.leastModel(p)[free]
					if assumed.harmless(p) && o.legal(p) && !slices.ContainsFunc(reached, func(r [2]uint64) bool { return r[0] == end && start&^r[1] == 0 }) {
						return []any{"nothing is as good as ", p}
					}
				}
			}
			return nil
		})
	})
}

// Without recursion, decide lets rules read only complete outputs. Here the first
// output has a rule, which reads the second, and only the second lacks one.
func TestDecideBlamesNoTupleThatHasARule(t *testing.T) {
	edges := Relation{Sorts: []int{0, 0}, Readable: true, Tuples: [][]int{{0, 1}, {1, 2}, {2, 0}}}
	start := Relation{Sorts: []int{0}, Readable: true, Tuples: [][]int{{0}}}
	first := Relation{Sorts: []int{0, 0}, Role: Closed, Readable: true, Tuples: [][]int{{1, 2}}}
	second := Relation{Sorts: []int{0}, Role: Closed, Readable: true, Tuples: [][]int{{1}, {3}}}
	task := &Task{Language: Language{MaxBody: 2, NoRecursion: true}, Sorts: []int{4}, Relations: []Relation{edges, start, first, second}}
	state, search := runFor(t, task, sched.Config[Program]{}, (*worker).decide)
	if state.Refutation == nil {
		t.Fatalf("got %+v", state)
	}
	for _, l := range search.Conflict(state.Refutation).Labels {
		if l.Tuple[0] != 3 {
			t.Errorf("%v is blamed", l)
		}
	}
}
