package game

import (
	"context"
	"math"

	"github.com/folk-synth/folk/internal/combin"
)

// A Meter paces the game and accounts for its memory, as a job of the scheduler does.
type Meter interface {
	Spend(units int)
	TryReserve(bytes int64) bool
}

// A budget is a meter with a memory limit of the game's own.
type budget struct {
	Meter
	free int64
}

// take reserves bytes, or returns them if negative.
func (b *budget) take(bytes int) bool {
	if bytes >= huge || int64(bytes) > b.free || !b.TryReserve(int64(bytes)) {
		return false
	}
	b.free -= int64(bytes)
	return true
}

// restore returns all that was taken since free bytes were left.
func (b *budget) restore(free int64) {
	b.TryReserve(b.free - free)
	b.free = free
}

// context returns a context for the plain evaluator, which looks at it once
// every thousand steps. Each look is billed, so evaluation is paced like the rest.
func (b *budget) context() context.Context { return billing{context.Background(), b} }

type billing struct {
	context.Context
	meter Meter
}

func (c billing) Err() error {
	c.meter.Spend(40_000)
	return nil
}

// huge stands for any size that is too large to allocate. A few can be added.
// With 32 bits it is below the memory limit, so a budget refuses it by itself.
const huge = math.MaxInt / 64

// times multiplies sizes, up to huge.
func times(a, b int) int { return combin.Times(a, b, huge) }
