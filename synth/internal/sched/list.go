package sched

import (
	"context"
	"slices"
	"strings"
)

// Limits are those of a run.
type Limits struct {
	Workers int
	Memory  int64
	Detach  bool
}

// List runs one job that lists items, and emits them between rounds, on the
// caller's goroutine. It reports whether the job has listed all.
func List[S, T any](ctx context.Context, limits Limits, list func(job *Job[S], add func(T)) (complete bool), emit func(T)) bool {
	var ready []T
	var complete bool
	deliver := func(State[S]) {
		for _, item := range ready {
			emit(item)
		}
		ready = nil
	}
	engine := Engine[S]{Share: 100, Run: func(job *Job[S]) {
		complete = list(job, func(item T) { ready = append(ready, item) })
	}}
	config := Config[S]{Workers: limits.Workers, Memory: limits.Memory, Detach: limits.Detach, Observe: deliver}
	state, _ := Run(ctx, config, engine) // only an offer can fail
	if state.Detached {
		return false
	}
	deliver(state)
	return complete
}

// A printable is a formula or a tree of a user's language.
type printable interface {
	String() string
	Size() int
}

// ByText sorts items by the text of their trees, and drops those that a grammar
// derives twice.
func ByText[T comparable, P printable](meter Meter, items []T, tree func(T) P) []T {
	texts := map[T]string{}
	for _, item := range items {
		texts[item] = tree(item).String()
		meter.Spend(100 * tree(item).Size())
	}
	slices.SortFunc(items, func(a, b T) int {
		meter.Spend(60)
		return strings.Compare(texts[a], texts[b])
	})
	return slices.CompactFunc(items, func(a, b T) bool { return texts[a] == texts[b] })
}
