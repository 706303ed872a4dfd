// Package listen lets one package of this module hear from another what the
// public interface between them does not tell.
package listen

import "context"

// Steps is work of the plain evaluator. It tells of every thousand or so.
type Steps int

type key[T any] struct{}

// With returns a context under which [Tell] calls a listener for the type T.
func With[T any](ctx context.Context, listener func(T)) context.Context {
	return context.WithValue(ctx, key[T]{}, listener)
}

// Tell calls the context's listener, if it has one, on the caller's goroutine.
func Tell[T any](ctx context.Context, event T) {
	if listener, ok := ctx.Value(key[T]{}).(func(T)); ok {
		listener(event)
	}
}
