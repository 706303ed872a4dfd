package rules

import (
	"context"
	"flag"
	"fmt"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/folk-synth/folk/internal/seeded"
	"github.com/folk-synth/folk/synth/internal/objective"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/testkit"
)

func TestMain(m *testing.M) { seeded.Main(m) }

var effort = flag.Int("effort", 1, "multiplies the work spent on each random task")

func newSearch(t rapid.TB, task *Task) *Search {
	s, err := NewSearch(context.Background(), task)
	if err != nil {
		t.Fatalf("%v", err)
	}
	return s
}

// runFor checks every solution with the oracle. Without engines it runs them all.
func runFor(t rapid.TB, task *Task, config sched.Config[Program], engines ...func(*worker)) (sched.State[Program], *Search) {
	o, s := newOracle(task), newSearch(t, task)
	s.manyFacts = len(task.Relations[0].Tuples) % 2 // tiny tasks would never reach joinFew
	config.Verify = func(_ context.Context, p Program, cost int) error {
		for _, r := range p {
			if r.Variables > 16 {
				return nil // too wide for the oracle
			}
		}
		if actual, solves := o.cost(p); !solves || !task.Allows(p) || actual != cost {
			return fmt.Errorf("%v is no solution of cost %d", p, cost)
		}
		return nil
	}
	config.Work *= int64(*effort)
	if config.Memory == 0 {
		config.Memory = 1 << 30
	}
	var chosen []sched.Engine[Program]
	for slot, run := range engines {
		chosen = append(chosen, s.engine(fmt.Sprint(slot), 100, run))
	}
	if chosen == nil {
		chosen = s.Engines()
	}
	state, err := sched.Run(context.Background(), config, chosen...)
	if err != nil {
		t.Fatalf("%v", err)
	}
	return state, s
}

// agree fails unless what a run claims fits a known solution cost, if there is
// one, and a known lower bound.
func agree(t *rapid.T, state sched.State[Program], lower, upper int) {
	switch {
	case state.Refutation != nil && upper < sched.Unbounded:
		t.Fatalf("refuted, but there is a solution of cost %d", upper)
	case state.LowerBound > upper:
		t.Fatalf("lower bound %d, but there is a solution of cost %d", state.LowerBound, upper)
	case state.Found && state.Cost < lower:
		t.Fatalf("%v is below the least cost, %d", state.Best, lower)
	}
}

func (c testCase) knownCost() int {
	if cost, solves := newOracle(c.Task).cost(c.planted); solves {
		return cost
	}
	return sched.Unbounded
}

// The other engines would hide a gap in the exact one by filling it first.
func TestExactAloneAgainstBruteForce(t *testing.T) {
	testkit.Check(t, 50, func(t *rapid.T) (decided bool) {
		c := rapid.Custom(drawCase).Draw(t, "case")
		lower, found := newOracle(c.Task).cheapest(30_000 * *effort)
		upper, config := c.knownCost(), sched.Config[Program]{Work: 10e6}
		if found {
			upper, config.Work = lower, 200e6
		}
		alone, _ := runFor(t, c.Task, config, (*worker).exact)
		agree(t, alone, lower, upper)
		all, _ := runFor(t, c.Task, sched.Config[Program]{Work: 10e6})
		agree(t, all, lower, upper)
		// The search may end at a program that lacks the variable of a single sort.
		gaveUp := len(c.Single) > 0 && alone.Stop == sched.Exhausted
		if found && !gaveUp && (!alone.Found || alone.Cost != lower || alone.Stop != sched.Settled) {
			t.Fatalf("the least cost is %d, but the exact search ends with %+v", lower, alone)
		}
		return found && !gaveUp
	})
}

// A wrong refutation shows only on a task that has a solution. So the labels come
// from a program, and each refuter runs on many tasks.
func TestRefutersAloneSpareEverySolution(t *testing.T) {
	testkit.Check(t, 50, func(t *rapid.T) (decided bool) {
		g := drawGenerator(t)
		for range 12 {
			c := g.testCase()
			loss := newOracle(c.Task).lossOf(c.planted)
			for _, engine := range []func(*worker){(*worker).grow, (*worker).decideIfPossible} {
				state, search := runFor(t, c.Task, sched.Config[Program]{Work: 1e6, First: true}, engine)
				if state.Floor > loss || state.LowerBound > c.knownCost() || state.Refutation != nil && c.knownCost() < sched.Unbounded {
					t.Fatalf("%+v, but the planted program has the loss %d in %#v", state, loss, c)
				}
				if state.Refutation != nil {
					checkLabels(t, c.Task, search.Conflict(state.Refutation))
					decided = true
				}
			}
		}
		return decided
	})
}

func (w *worker) decideIfPossible() {
	if w.isDecidable() {
		w.decide()
	}
}

func checkLabels(t *rapid.T, task *Task, c Conflict) {
	o := newOracle(task)
	for _, l := range c.Labels {
		if labels := map[bool]bitModel{true: o.wanted, false: o.unwanted}[l.Wanted]; labels[l.Relation]&bit(l.Tuple) == 0 {
			t.Fatalf("%v is not labelled so", l)
		}
	}
}

func TestBothEvaluatorsAgreeWithTheOracle(t *testing.T) {
	testkit.Check(t, 25, func(t *rapid.T) (decided bool) {
		g := drawGenerator(t)
		for i := range 6 {
			c := g.testCase()
			for _, r := range c.Outputs() {
				if i > 0 && c.Relations[r].Role == Closed {
					c.Relations[r].Role, c.Relations[r].Unwanted = Open, g.some(allTuples(c.Task, r), 2)
				}
			}
			c.Objective = objective.Objective{}.WithPenalties(2, 3)
			p := g.program(c.Task, 4)
			want := newOracle(c.Task).lossOf(p)
			inJob(t, c.Task, func(w *worker) []any {
				whole := slices.Concat(c.Fixed, p)
				least, _ := w.evaluate(whole, w.inputs, sched.Unbounded)
				got, _ := w.lossOf(p, sched.Unbounded)
				decided = decided || w.suitsDemand(whole) && p.readsAny(w.Outputs())
				if upwards := w.lossIn(least, w.Outputs()); got != want || upwards != want {
					return []any{"the losses are ", got, upwards, want, " for ", p, c.GoString()}
				}
				return nil
			})
		}
		return decided
	})
}

// Brute force lists the programs of one or two short rules that need all they have.
func TestListsEveryReducedProgram(t *testing.T) {
	const largest = 4
	testkit.Check(t, 15, func(t *rapid.T) (decided bool) {
		c := rapid.Custom(drawCase).Draw(t, "case")
		c.Objective, c.Single = objective.Objective{Tolerance: 1, MaxSize: largest}, nil
		o := newOracle(c.Task)
		short := slices.Concat(o.rulesOfSize(1, 2000), o.rulesOfSize(2, 2000), o.rulesOfSize(3, 2000))
		if _, solves := o.cost(nil); solves || o.evaluations > 2000 || c.Ranks != nil {
			return false
		}
		models := map[string]bool{}
		complete, err := newSearch(t, c.Task).List(context.Background(), Listing{Cost: 1, Memory: 1 << 30}, func(p Program, cost int) error {
			if actual, solves := o.cost(p); !solves || actual != cost {
				return fmt.Errorf("%v is no solution of cost %d", p, cost)
			}
			models[fmt.Sprint(o.leastModel(p), cost)] = true
			return nil
		})
		if !complete || err != nil {
			t.Fatalf("the list is cut short: %v", err)
		}
		for i, a := range short {
			programs := []Program{{a}}
			for _, b := range short[:i] {
				if a.size()+b.size() <= largest {
					programs = append(programs, Program{a, b})
				}
			}
			for _, p := range programs {
				if cost, solves := o.cost(p); solves && o.needsAll(p) && !models[fmt.Sprint(o.leastModel(p), cost)] {
					t.Fatalf("%v is not listed", p)
				}
			}
		}
		return len(models) > 0
	})
}

// Beyond the reach of brute force, each engine that makes claims is held against
// the planted program and against what the heuristics find.
func TestEnginesAgree(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		c := rapid.Custom(drawCase).Draw(t, "case")
		engines := [][]func(*worker){{(*worker).exact}, {(*worker).grow}, {(*worker).join, (*worker).invent, (*worker).recurse}}
		bounded := c.isDecidable()
		if bounded {
			engines = append(engines, []func(*worker){(*worker).decide})
		}
		var states []sched.State[Program]
		upper := c.knownCost()
		for _, group := range engines {
			state, _ := runFor(t, c.Task, sched.Config[Program]{Work: 5e6}, group...)
			states = append(states, state)
			if state.Found {
				upper = min(upper, state.Cost)
			}
		}
		for _, state := range states {
			agree(t, state, 0, upper)
		}
		// Without background rules, a tolerance or free outputs, one engine alone gives a verdict.
		deciding := states[1]
		if bounded {
			deciding = states[3]
		}
		plain := len(c.Fixed) == 0 && c.Objective.Strict() && c.MaxRules == 0 && len(c.Single) == 0 && (!c.FreeHeads || c.Ranks == nil)
		if plain && (!bounded || len(c.free()) == 0) && !deciding.Found && deciding.Refutation == nil {
			t.Fatalf("no verdict: %+v", deciding)
		}
	})
}

// With little memory parts of the search are skipped, and then nothing may be
// concluded from them.
func TestLittleMemoryProvesNothingFalse(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		c := rapid.Custom(drawCase).Draw(t, "case")
		memory := int64(rapid.IntRange(2_000, 40_000).Draw(t, "memory"))
		state, _ := runFor(t, c.Task, sched.Config[Program]{Work: 2e6, Memory: memory})
		agree(t, state, 0, c.knownCost())
	})
}

func TestWorkersChangeNothing(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		c := rapid.Custom(drawCase).Draw(t, "case")
		one, _ := runFor(t, c.Task, sched.Config[Program]{Work: 2e6, Workers: 1})
		four, _ := runFor(t, c.Task, sched.Config[Program]{Work: 2e6, Workers: 4})
		if diff := cmp.Diff(one, four); diff != "" {
			t.Fatal(diff)
		}
	})
}

// A refusingMeter refuses one reservation, as a run does whose memory is full for a moment.
type refusingMeter struct {
	sched.Account
	grants int // before the refusal
}

func (m *refusingMeter) TryReserve(int64) bool {
	m.grants--
	return m.grants != -1
}

// A loss that is too high would let the exact search pass over a solution.
func TestDemandIsRightOrIncompleteWhenMemoryIsRefused(t *testing.T) {
	edges := Relation{Sorts: []int{0, 0}, Tuples: [][]int{{0, 1}, {0, 2}, {0, 3}}}
	reaches := Relation{Sorts: []int{0}, Role: Open, Tuples: [][]int{{0}}}
	task := &Task{Sorts: []int{4}, Relations: []Relation{edges, reaches}}
	for goal := 1; goal < 4; goal++ {
		p := Program{
			{Head: Literal{Relation: 1, Args: []int{task.Constant(0, goal)}}},
			{Head: Literal{Relation: 1, Args: []int{0}}, Body: []Literal{{Args: []int{0, 1}}, {Relation: 1, Args: []int{1}}}, Variables: 2},
		}
		for grants := range 4 {
			runFor(t, task, sched.Config[Program]{}, func(w *worker) {
				d := w.onDemand()
				d.memory.Meter = &refusingMeter{grants: grants}
				if loss, complete := d.loss(p, sched.Unbounded); complete && loss != 0 {
					t.Errorf("after %d grants, %v has the loss %d", grants, p, loss)
				}
			})
		}
	}
}
