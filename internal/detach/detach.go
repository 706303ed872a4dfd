// Package detach lets a call return on time when its context ends in a step that
// cannot look at it, such as reading a file, sorting, or rehashing millions of rows.
//
// The step is left to end on its own goroutine, so it must call none of the user's
// code and share nothing mutable with the caller. Its loops should still watch the
// context, or it would hold a core and its memory to the end.
package detach

import (
	"context"
	"time"
)

// Grace is how long work may go on past its context before it is left behind. Most
// ends well within that, and a mistake in a small problem is reported whatever the context.
const Grace = 20 * time.Millisecond

// Receive returns a value from the channel, unless the context and the grace end first.
func Receive[T any](ctx context.Context, values <-chan T) (value T, ok bool) {
	select {
	case value = <-values:
		return value, true
	case <-ctx.Done():
	}
	select {
	case value = <-values:
		return value, true
	case <-time.After(Grace):
		return value, false
	}
}

// Run returns what the work does, or else the context's error.
func Run[T any](ctx context.Context, work func() (T, error)) (T, error) {
	if ctx == nil || ctx.Done() == nil { // the work reports a nil context
		return work()
	}
	type outcome struct {
		value T
		err   error
	}
	done := make(chan outcome, 1)
	go func() {
		value, err := work()
		done <- outcome{value, err}
	}()
	got, ok := Receive(ctx, done)
	if !ok {
		got.err = ctx.Err()
	}
	return got.value, got.err
}
