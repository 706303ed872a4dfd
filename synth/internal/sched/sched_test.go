package sched

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"
	"testing/synctest"
)

type job = Job[string]

func accept(context.Context, string, int) error { return nil }

func forever(j *job) {
	for {
		j.Spend(1000)
	}
}

func mustRun(ctx context.Context, t *testing.T, config Config[string], bodies ...func(*job)) State[string] {
	t.Helper()
	var engines []Engine[string]
	for _, body := range bodies {
		engines = append(engines, Engine[string]{Share: 50, Run: body})
	}
	config.Verify = accept
	state, err := Run(ctx, config, engines...)
	if err != nil {
		t.Fatal(err)
	}
	return state
}

func TestEachStopEndsEveryEngine(t *testing.T) {
	for name, c := range map[string]struct {
		config Config[string]
		body   func(j *job, cancel func())
		want   Stop
	}{
		"minimal":         {Config[string]{}, func(j *job, _ func()) { j.Offer("a", 3); j.Prove(3) }, Settled},
		"known bound":     {Config[string]{LowerBound: 3}, func(j *job, _ func()) { j.Offer("a", 3) }, Settled},
		"refuted":         {Config[string]{}, func(j *job, _ func()) { j.Refute(Refutation{}) }, Settled},
		"first":           {Config[string]{First: true}, func(j *job, _ func()) { j.Offer("a", 3) }, FirstFound},
		"too costly":      {Config[string]{First: true, MaxCost: 2}, func(j *job, _ func()) { j.Offer("a", 3); j.Prove(3) }, CostLimit},
		"cancelled":       {Config[string]{}, func(_ *job, cancel func()) { cancel() }, Cancelled},
		"work":            {Config[string]{Work: 1e6}, func(*job, func()) {}, Exhausted},
		"memory":          {Config[string]{Memory: 10}, func(j *job, _ func()) { j.Reserve(6); j.Reserve(6) }, OutOfMemory},
		"boundless table": {Config[string]{Memory: math.MaxInt64}, func(j *job, _ func()) { j.Reserve(1); j.Reserve(math.MaxInt64); j.Refute(Refutation{}) }, OutOfMemory},
	} {
		ctx, cancel := context.WithCancel(t.Context())
		ended := false
		bystander := func(j *job) {
			defer func() { ended = true }()
			forever(j)
		}
		state := mustRun(ctx, t, c.config, bystander, func(j *job) { c.body(j, cancel) })
		if cancel(); state.Stop != c.want || !ended {
			t.Errorf("%s: got %+v, want the stop %d; the other engine ended: %v", name, state, c.want, ended)
		}
	}
}

func TestReportsAreMergedAlikeForAnyWorkers(t *testing.T) {
	improver := func(name string, work int) func(*job) {
		return func(j *job) {
			for j.Offer(name, 20); j.Ceiling() > 0; j.Offer(name, j.Ceiling()) {
				j.Spend(work)
			}
		}
	}
	var want []string
	for _, workers := range []int{1, 2, 8} {
		var got []string
		observe := func(s State[string]) { got = append(got, fmt.Sprint(s.Best, s.Cost, s.Work)) }
		mustRun(t.Context(), t, Config[string]{Workers: workers, Observe: observe}, improver("a", 50_000), improver("b", 70_000), forever)
		if want == nil {
			want = got
		}
		if len(got) < 3 || !slices.Equal(got, want) {
			t.Errorf("%d workers went through %q, and one through %q", workers, got, want)
		}
	}
}

func TestChildEndsItsSiblingsAndMemoryComesBack(t *testing.T) {
	var ended [3]bool
	state := mustRun(t.Context(), t, Config[string]{Workers: 2, Memory: 30}, func(j *job) {
		j.Fork(len(ended), func(i int, child *job) bool {
			defer func() { ended[i] = true }()
			if child.Reserve(10); i != 1 {
				forever(child)
			}
			child.Yield()
			child.Offer("child", 5)
			return true
		})
		if ended != [3]bool{true, true, true} || j.Ceiling() != 4 || !j.TryReserve(30) || j.TryReserve(1) {
			t.Errorf("after the fork: ended %v, state %+v", ended, j.State())
		}
	})
	if state.Stop != Exhausted || state.Best != "child" || state.PeakMemory != 30 || state.Memory != 0 {
		t.Errorf("got %+v", state)
	}
}

func TestRejectedOfferIsAnError(t *testing.T) {
	wrong := errors.New("wrong")
	config := Config[string]{Verify: func(context.Context, string, int) error { return wrong }}
	state, err := Run(t.Context(), config, Engine[string]{Share: 100, Run: func(j *job) { j.Offer("a", 1) }})
	if !errors.Is(err, wrong) || state.Found {
		t.Errorf("got %+v, %v", state, err)
	}
}

func TestPreferBreaksTies(t *testing.T) {
	offering := func(prefer func(a, b string) bool, solutions ...string) Engine[string] {
		return Engine[string]{Share: 100, Prefer: prefer, Run: func(job *Job[string]) {
			for _, solution := range solutions {
				job.Offer(solution, len(solution))
				job.Yield()
			}
		}}
	}
	earlier := func(a, b string) bool { return a < b }
	config := Config[string]{Memory: 1, Verify: func(context.Context, string, int) error { return nil }}
	state, err := Run(t.Context(), config, offering(earlier, "dd", "cc", "ee", "aaa"), offering(nil, "ff", "bb"))
	if err != nil || state.Best != "cc" {
		t.Errorf("got %q and %v, want cc", state.Best, err)
	}
}

func TestADetachedRunLeavesAnEngineThatDoesNotSpend(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	release, ended := make(chan struct{}), make(chan struct{})
	stuck := func(j *job) {
		defer func() { ended <- struct{}{} }()
		j.Offer("kept", 5)
		j.Yield()
		cancel()
		<-release
		forever(j)
	}
	bystander := func(j *job) {
		defer func() { ended <- struct{}{} }()
		forever(j)
	}
	state := mustRun(ctx, t, Config[string]{Workers: 2, Detach: true}, stuck, bystander)
	if state.Stop != Cancelled || !state.Detached || state.Best != "kept" {
		t.Errorf("got %+v", state)
	}
	close(release)
	<-ended
	<-ended
}

// The bubble fails the test if a goroutine stays blocked.
func TestAnEngineThatSpendsInADeferredCallEnds(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		state := mustRun(t.Context(), t, Config[string]{Work: 1}, func(j *job) {
			defer forever(j)
			forever(j)
		})
		if state.Stop != Exhausted {
			t.Errorf("got %+v", state)
		}
	})
}

// Two proofs may count the same errors, so they do not add up.
func TestTheHighestBoundAndFloorAreKept(t *testing.T) {
	prover := func(bound, floor int) func(*job) {
		return func(j *job) {
			for less := range 3 {
				j.Prove(bound - less)
				j.ProveFloor(floor - less)
				j.Yield()
			}
		}
	}
	state := mustRun(t.Context(), t, Config[string]{}, prover(7, 3), prover(5, 4), prover(6, 2))
	if state.LowerBound != 7 || state.Floor != 4 {
		t.Errorf("got %+v", state)
	}
}

func TestTheCostLimitComesOnlyPastIt(t *testing.T) {
	state := mustRun(t.Context(), t, Config[string]{MaxCost: 3}, func(j *job) {
		j.Prove(3)
		j.Yield()
		j.Offer("a", 3)
	})
	if state.Stop != Settled || state.Best != "a" {
		t.Errorf("got %+v", state)
	}
}
