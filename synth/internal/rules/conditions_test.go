package rules

import (
	"slices"
	"testing"

	"github.com/folk-synth/folk/synth/internal/objective"
	"github.com/folk-synth/folk/synth/internal/sched"
)

// Each shortcut of a prover holds under side conditions, which random tasks seldom
// break in a way that matters. The tasks here do.

// over returns a readable relation, whose tuples are given end to end.
func over(role Role, sorts []int, elements ...int) Relation {
	return Relation{Sorts: sorts, Role: role, Readable: true, Tuples: slices.Collect(slices.Chunk(elements, len(sorts)))}
}

func set(role Role, elements ...int) Relation { return over(role, []int{0}, elements...) }

func pairs(role Role, elements ...int) Relation { return over(role, []int{0, 0}, elements...) }

func atom(relation int, args ...int) Literal { return Literal{Relation: relation, Args: args} }

func not(relation int, args ...int) Literal { return Literal{relation, true, args} }

func clause(head Literal, body ...Literal) Rule {
	r := Rule{Head: head, Body: body}
	for _, l := range r.literals() {
		r.Variables = max(r.Variables, 1+slices.Max(l.Args))
	}
	return r
}

// Each task comes with one of its smallest solutions.
var sideConditions = map[string]struct {
	task     Task
	solution Program
}{
	"an auxiliary relation saves a variable": {
		Task{Language: Language{MaxVariables: 2}, Sorts: []int{3}, Relations: []Relation{pairs(Input, 0, 1, 1, 2), set(Open), set(Closed, 0)}},
		Program{clause(atom(1, 0), atom(0, 0, 1)), clause(atom(2, 0), atom(0, 0, 1), atom(1, 1))},
	},
	"an auxiliary relation binds a variable": {
		Task{Language: Language{MaxBody: 2, FreeHeads: true, Negation: true, NoRecursion: true}, Sorts: []int{3, 2}, Relations: []Relation{
			over(Input, []int{0, 1}, 0, 0, 0, 1, 1, 0), pairs(Input, 0, 2, 1, 2), over(Open, []int{0, 1}), pairs(Closed, 1, 2),
		}},
		Program{clause(atom(2, 0, 1), not(0, 0, 1)), clause(atom(3, 0, 1), atom(1, 0, 1), atom(2, 0, 2))},
	},
	"a fixed rule derives the output from an auxiliary relation": {
		Task{
			Sorts: []int{3}, Relations: []Relation{set(Input, 0, 1), set(Input, 1, 2), set(Open), set(Closed, 1)},
			Fixed: Program{clause(atom(3, 0), atom(1, 0), atom(2, 0))},
		},
		Program{clause(atom(2, 0), atom(0, 0))},
	},
	"a fixed rule has a constant": {
		Task{
			Sorts: []int{2}, Relations: []Relation{set(Input, 0, 1), set(Derived), set(Closed, 1)},
			Fixed: Program{clause(atom(1, constant(1)))},
		},
		Program{clause(atom(2, 0), atom(1, 0))},
	},
	"a fixed rule has a free head": {
		Task{
			Sorts: []int{2}, Relations: []Relation{set(Input, 0), set(Derived), set(Closed, 0, 1)},
			Fixed: Program{clause(atom(1, 0))},
		},
		Program{clause(atom(2, 0), atom(1, 0))},
	},
	"a free head reaches an element of another example": {
		Task{Language: Language{Single: []int{0}, FreeHeads: true, Negation: true}, Sorts: []int{2, 2}, Relations: []Relation{
			over(Input, []int{0, 1}, 0, 0, 1, 0, 1, 1), over(Open, []int{0, 1}), set(Closed, 0),
		}},
		Program{clause(atom(1, 0, 1)), clause(atom(2, 0), atom(1, 0, 1), not(0, 0, 1))},
	},
	"the output lacks the single sort": {
		Task{Language: Language{Single: []int{0}}, Sorts: []int{3, 2}, Relations: []Relation{
			over(Input, []int{0, 1}, 0, 0, 1, 0, 2, 0, 0, 1), set(Input, 1), over(Closed, []int{1}, 0),
		}},
		Program{clause(atom(2, 0), atom(0, 1, 0), atom(1, 1))},
	},
	"no constant can replace the variable of a single sort": {
		Task{Language: Language{Single: []int{0}, Constants: true}, Sorts: []int{2}, Relations: []Relation{set(Input, 0), set(Closed, 0)}},
		Program{clause(atom(1, 0), atom(0, 0))},
	},
	"a tolerated error spares the fixed rules two": {
		Task{
			Objective: objective.Objective{Tolerance: 1}, Sorts: []int{3}, Relations: []Relation{pairs(Input, 0, 1, 0, 2), set(Closed, 0), set(Closed)},
			Fixed: Program{clause(atom(2, 0), atom(1, 1), atom(0, 1, 0))},
		},
		nil,
	},
	"the matches of a bounded body take memory": {
		Task{Language: Language{MaxBody: 1}, Sorts: []int{2}, Relations: []Relation{set(Input, 0), set(Closed, 0)}},
		Program{clause(atom(1, 0), atom(0, 0))},
	},
	"a tolerance in a bounded language": {
		Task{Language: Language{MaxBody: 2}, Objective: objective.Objective{Tolerance: 1}, Sorts: []int{4}, Relations: []Relation{
			pairs(Input, 0, 1, 1, 2, 2, 3), pairs(Closed, 0, 2, 1, 3),
		}},
		Program{clause(atom(1, 0, 1), atom(0, 0, 2), atom(0, 2, 1))},
	},
}

// provesNothingFalse runs each prover alone on a task that has a solution of some cost and loss.
func provesNothingFalse(t *testing.T, task *Task, config sched.Config[Program], cost, loss int) {
	t.Helper()
	config.Work = 2e6
	for name, engine := range map[string]func(*worker){"exact": (*worker).exact, "grow": (*worker).grow, "decide": (*worker).decideIfPossible} {
		if state, _ := runFor(t, task, config, engine); state.Refutation != nil || state.LowerBound > cost || state.Floor > loss {
			t.Errorf("under %+v in %d bytes a solution has the cost %d and the loss %d, but %s ends with %+v",
				task.Objective, config.Memory, cost, loss, name, state)
		}
	}
}

func TestSideConditions(t *testing.T) {
	for name, c := range sideConditions {
		t.Run(name, func(t *testing.T) {
			task, o := c.task, newOracle(&c.task)
			size, solves := o.cost(c.solution)
			if !solves {
				t.Fatalf("%v is no solution", c.solution)
			}
			if state, _ := runFor(t, &task, sched.Config[Program]{MaxCost: max(1, size)}, (*worker).exact); !state.Found || state.Cost != size {
				t.Errorf("got %+v, want the size %d", state, size)
			}
			loss := o.lossOf(c.solution)
			for _, memory := range []int64{1 << 10, 1 << 12, 1 << 30} {
				provesNothingFalse(t, &task, sched.Config[Program]{Memory: memory}, size, loss)
			}
			// A refutation speaks of the programs past MaxSize too.
			task.Objective.MaxSize = max(0, size-1)
			provesNothingFalse(t, &task, sched.Config[Program]{}, size, loss)
			// With a price, conflicts are sought even for the tuples that have a rule.
			const penalty = 10
			task.Objective = objective.Objective{}.WithPenalties(penalty, penalty)
			provesNothingFalse(t, &task, sched.Config[Program]{}, size+penalty*loss, penalty*loss)
		})
	}
}

// The cheapest program has two literals and one error, so it is smaller than the bound.
func TestAResumedBoundOnTheCostIsNoneOnTheSize(t *testing.T) {
	const cost = 2 + 5
	task := &Task{Sorts: []int{4}, Relations: []Relation{set(Input, 0, 1), set(Closed, 0, 1, 2)}}
	task.MaxRules, task.MaxBody, task.Objective = 1, 1, task.Objective.WithPenalties(5, 5)
	state, _ := runFor(t, task, sched.Config[Program]{LowerBound: cost}, (*worker).exact)
	if state.Cost != cost || state.LowerBound != cost {
		t.Errorf("got %+v, want the least cost %d", state, cost)
	}
}

// The two programs give the auxiliary relation the same tuples, but only the second
// has a completion.
func TestAFailedCompletionRulesOutNoBetterProgram(t *testing.T) {
	const first, second, both, auxiliary, output = 0, 1, 2, 3, 4
	relations := []Relation{set(Input, 0), set(Input, 1), pairs(Input, 0, 2, 1, 2, 2, 3), set(Open), set(Closed, 0, 1)}
	succeeds := Program{clause(atom(auxiliary, 0), atom(both, 0, 1), atom(both, 1, 2))}
	for name, c := range map[string]struct {
		maxRules int
		fails    Program
	}{
		"no room for a rule":   {2, Program{clause(atom(auxiliary, 0), atom(first, 0)), clause(atom(auxiliary, 0), atom(second, 0))}},
		"waits for the output": {0, Program{clause(atom(auxiliary, 0), atom(both, 0, 1), atom(output, 0))}},
	} {
		task := &Task{Language: Language{MaxRules: c.maxRules}, Sorts: []int{4}, Relations: relations}
		runFor(t, task, sched.Config[Program]{}, func(w *worker) {
			e := newExhaustive(w)
			completes := func(p Program) bool { return e.finish(w.newSubproblem(p, e.settled), 2) }
			if before, after := completes(c.fails), completes(succeeds); before || !after {
				t.Errorf("%s: got %v and then %v", name, before, after)
			}
		})
	}
}

// runLarge runs an engine on a task that is too large for the oracle.
func runLarge(t *testing.T, task *Task, config sched.Config[Program], engine func(*worker)) sched.State[Program] {
	t.Helper()
	state, err := sched.Run(t.Context(), config, newSearch(t, task).engine("alone", 100, engine))
	if err != nil {
		t.Fatal(err)
	}
	return state
}

// out(x) :- edge(x, y), marked(y) makes no error, but the mark lies behind more edges than explain takes in.
func TestAnAbandonedTupleRaisesNoFloor(t *testing.T) {
	const elements = 1100
	edges := []int{1, 2}
	for to := 2; to < elements; to++ {
		edges = append(edges, 0, to)
	}
	task := &Task{
		Objective: objective.Objective{}.WithPenalties(5, 5), Sorts: []int{elements},
		Relations: []Relation{pairs(Input, edges...), set(Input, 3), set(Closed, 0)},
	}
	if state := runLarge(t, task, sched.Config[Program]{Memory: 1 << 30}, (*worker).grow); state.Floor > 0 {
		t.Errorf("got %+v, want no floor", state)
	}
}

// out(x) :- small(x) is a solution, but the square that the fixed rule derives does not fit.
func TestAModelThatDoesNotFitProvesNothing(t *testing.T) {
	const elements = 100
	var all []int
	for element := range elements {
		all = append(all, element)
	}
	task := &Task{
		Sorts: []int{elements}, Relations: []Relation{set(Input, all...), set(Input, 0), pairs(Derived), set(Closed, 0)},
		Fixed: Program{clause(atom(2, 0, 1), atom(0, 0), atom(0, 1))},
	}
	state := runLarge(t, task, sched.Config[Program]{Memory: 1 << 16, MaxCost: 5}, (*worker).exact)
	if state.Found || state.LowerBound > 2 {
		t.Errorf("got %+v, want neither a solution nor a bound above 2", state)
	}
}
