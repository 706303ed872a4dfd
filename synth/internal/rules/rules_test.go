package rules

import (
	"context"
	"flag"
	"fmt"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/folk-synth/folk/internal/seeded"
	"github.com/folk-synth/folk/synth/internal/sched"
)

func TestMain(m *testing.M) { seeded.Main(m) }

var effort = flag.Int("effort", 1, "multiplies the work spent on each random task")

// runFor checks every solution with the oracle. Without engines it runs them all.
func runFor(t rapid.TB, task *Task, config sched.Config[Program], engines ...func(*worker)) (sched.State[Program], *Search) {
	o, s := newOracle(task), NewSearch(task)
	s.manyFacts = len(task.Relations[0].Tuples) % 2 // tiny tasks would never reach joinFew
	config.Verify = func(_ context.Context, p Program, cost int) error {
		for _, r := range p {
			if r.Variables > 16 {
				return nil // too wide for the oracle
			}
		}
		if _, solves := o.judge(p); !solves || !o.legal(p) || !task.Allows(p) || p.Size() != cost {
			return fmt.Errorf("%v is no solution of size %d", p, cost)
		}
		return nil
	}
	if config.Work *= int64(*effort); config.Memory == 0 {
		config.Memory = 1 << 30
	}
	var chosen []sched.Engine[Program]
	for slot, run := range engines {
		chosen = append(chosen, sched.Engine[Program]{Share: 100, Run: func(job *sched.Job[Program]) { run(newWorker(s, job, slot)) }})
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

// agree fails unless what a run claims fits a known solution size, if there is
// one, and a known lower bound.
func agree(t *rapid.T, state sched.State[Program], lower, upper int) {
	switch {
	case state.Refutation != nil && upper < sched.Unbounded:
		t.Fatalf("refuted, but there is a solution of size %d", upper)
	case state.LowerBound > max(1, upper):
		t.Fatalf("lower bound %d, but there is a solution of size %d", state.LowerBound, upper)
	case state.Found && state.Cost < lower:
		t.Fatalf("%v is below the smallest size, %d", state.Best, lower)
	}
}

func (c testCase) knownSize() int {
	if c.solved {
		return c.planted.Size()
	}
	return sched.Unbounded
}

func TestAgainstBruteForce(t *testing.T) {
	settled := map[string]int{}
	rapid.Check(t, func(t *rapid.T) {
		c := rapid.Custom(drawCase).Draw(t, "case")
		lower, found := newOracle(c.Task).smallest(30_000 * *effort)
		upper := c.knownSize()
		if found {
			upper = lower
		}
		// The other engines would hide a gap in the exact one by filling it first.
		alone, _ := runFor(t, c.Task, sched.Config[Program]{Work: 200e6, MaxCost: max(1, lower)}, (*worker).exact)
		agree(t, alone, lower, upper)
		all, _ := runFor(t, c.Task, sched.Config[Program]{Work: 10e6})
		agree(t, all, lower, upper)
		if found && (!alone.Found || alone.Cost != lower || alone.Stop != sched.Settled) {
			t.Fatalf("the smallest size is %d, but the exact search ends with %+v", lower, alone)
		}
		settled[fmt.Sprint("found: ", found, ", refuted: ", all.Refutation != nil)]++
	})
	if settled["found: true, refuted: false"] == 0 || settled["found: false, refuted: true"] == 0 {
		t.Errorf("the tasks lack a verdict: %v", settled)
	}
}

// Beyond the reach of brute force, each engine that makes claims is held against
// the planted program and against what the heuristics find.
func TestEnginesAgree(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		c := rapid.Custom(drawCase).Draw(t, "case")
		engines := [][]func(*worker){{(*worker).exact}, {(*worker).grow}, {(*worker).mine, (*worker).invent}}
		bounded := c.MaxBody > 0 || c.MaxVariables > 0
		if bounded {
			engines = append(engines, []func(*worker){(*worker).decide})
		}
		var states []sched.State[Program]
		upper := c.knownSize()
		for _, group := range engines {
			state, _ := runFor(t, c.Task, sched.Config[Program]{Work: 5e6}, group...)
			if states = append(states, state); state.Found {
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
		if len(c.Fixed) == 0 && c.Tolerance == 0 && (!bounded || len(NewSearch(c.Task).free()) == 0) && !deciding.Found && deciding.Refutation == nil {
			t.Fatalf("no verdict: %+v", deciding)
		}
	})
}

func TestConflictsNameLabelledTuples(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		c := rapid.Custom(drawCase).Filter(func(c testCase) bool { return !c.solved }).Draw(t, "case")
		state, search := runFor(t, c.Task, sched.Config[Program]{Work: 2e6, First: true})
		if state.Refutation == nil {
			return
		}
		o := newOracle(c.Task)
		for _, l := range search.Conflict(state.Refutation).Labels {
			if labels := map[bool]bitModel{true: o.wanted, false: o.unwanted}[l.Wanted]; labels[l.Relation]&bit(l.Tuple) == 0 {
				t.Fatalf("%v is not labelled so", l)
			}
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
		agree(t, state, 0, c.knownSize())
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
