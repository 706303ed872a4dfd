package sched

import (
	"context"

	"github.com/folk-synth/folk/internal/listen"
)

// A Meter paces an engine and accounts for its memory.
//
// Spend and Reserve wait for the engine's next turn, and when the run is over
// they end its goroutine, running deferred calls. So an engine is straight-line
// code without a path for cancellation. It must call them from the goroutine
// that it was started on.
type Meter interface {
	// Spend counts work, in units of about 1 ns. Call it at least every few
	// hundred thousand units.
	//
	// The amounts that engines pass are their loops' times in a profile, rounded.
	// They decide how the work is shared, and never what is true.
	Spend(units int)
	// Reserve counts bytes before they are allocated, or returns them if
	// negative. Past the memory limit it ends the whole run.
	Reserve(bytes int64)
	// TryReserve is Reserve for data that the run can do without: past the limit
	// it reports false.
	TryReserve(bytes int64) bool
}

// An Account is a meter that remembers what passes through it, for data that is
// dropped before its job ends. Without a Meter it only counts.
type Account struct {
	Meter Meter
	// Limit, unless 0, is the most bytes that TryReserve lets the account hold.
	Limit       int64
	Work, Bytes int64
}

// Spend implements [Meter].
func (a *Account) Spend(units int) {
	a.Work += int64(units)
	if a.Meter != nil {
		a.Meter.Spend(units)
	}
}

// Reserve implements [Meter].
func (a *Account) Reserve(bytes int64) {
	if a.Meter != nil {
		a.Meter.Reserve(bytes)
	}
	a.Bytes += bytes
}

// TryReserve implements [Meter].
func (a *Account) TryReserve(bytes int64) bool {
	if a.Limit > 0 && bytes > max(0, a.Limit-a.Bytes) || a.Meter != nil && !a.Meter.TryReserve(bytes) {
		return false
	}
	a.Bytes += bytes
	return true
}

// Rewind returns all that was reserved since the account held so many bytes.
func (a *Account) Rewind(bytes int64) { a.Reserve(bytes - a.Bytes) }

// Close returns all that was reserved.
func (a *Account) Close() { a.Rewind(0) }

// Metered returns a context under which the plain evaluator spends on a meter.
func Metered(ctx context.Context, meter Meter) context.Context {
	const unitsPerStep = 40
	return listen.With(ctx, func(n listen.Steps) { meter.Spend(unitsPerStep * int(n)) })
}
