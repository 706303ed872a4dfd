package game

import (
	"context"
	"math"

	"github.com/folk-synth/folk/internal/combin"
	"github.com/folk-synth/folk/internal/container"
	"github.com/folk-synth/folk/synth/internal/sched"
)

// A budget is the game's account. The game can do without any of its tables, so
// it only ever tries to reserve.
type budget struct {
	sched.Account
	// evaluation is the context for the plain evaluator. The meter ends the game,
	// so it need not end itself.
	evaluation context.Context
}

func newBudget(meter sched.Meter, memory int64) *budget {
	b := &budget{Account: sched.Account{Meter: meter, Limit: max(1, memory)}}
	b.evaluation = sched.Metered(context.Background(), b)
	return b
}

// take tries to reserve bytes.
func (b *budget) take(bytes int) bool { return bytes < huge && b.TryReserve(int64(bytes)) }

func (b *budget) release(bytes int) { b.Reserve(-int64(bytes)) }

func (b *budget) interner() container.Interner[int32] {
	return container.Interner[int32]{Reserve: func(bytes int) bool {
		if !b.take(bytes) {
			return false
		}
		b.Spend(max(0, bytes))
		return true
	}}
}

// huge stands for any size that is too large to allocate. A few can be added.
// With 32 bits it is below the memory limit, so a budget refuses it by itself.
const huge = math.MaxInt / 64

// times multiplies sizes, up to huge.
func times(a, b int) int { return combin.Times(a, b, huge) }
