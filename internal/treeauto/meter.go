package treeauto

import (
	"context"
	"errors"
)

// The errors of the limits.
var (
	ErrCostLimit   = errors.New("the cost limit was reached")
	ErrStateLimit  = errors.New("the limit on states was reached")
	ErrMemoryLimit = errors.New("the memory limit was reached")
)

// DefaultMemory is the limit in bytes where the caller gives none.
const DefaultMemory int64 = 2 << 30

// pollEvery is the work between two looks at the context: about 0.1 ms.
const pollEvery = 4096

// A Meter counts the work and the memory of one operation, and holds the first
// reason to stop it. Loops ask it whether to go on and otherwise return
// anything, so whoever uses a result checks [Meter.Err] first.
type Meter struct {
	// Poll, if set, is called now and then with the work since the last call.
	// An error stops the operation.
	Poll func(work int) error

	ctx          context.Context
	bytes, limit int64
	work         int
	err          error
}

// NewMeter returns a meter that stops when the context ends or the given number
// of bytes is exceeded. A limit that is not positive means [DefaultMemory].
func NewMeter(ctx context.Context, memory int64) *Meter {
	if memory <= 0 {
		memory = DefaultMemory
	}
	if ctx == nil {
		return &Meter{err: errors.New("the context is nil")}
	}
	return &Meter{ctx: ctx, limit: memory, err: ctx.Err()}
}

// Work counts steps of some tens of nanoseconds, and reports whether to go on.
func (m *Meter) Work(steps int) bool {
	if m.work += steps; m.work >= pollEvery && m.err == nil {
		if m.Poll != nil {
			m.Fail(m.Poll(m.work))
		}
		m.Fail(m.ctx.Err())
		m.work = 0
	}
	return m.err == nil
}

// Grow counts bytes that are taken, or given back if negative. Callers include
// the slack of growing slices and maps.
func (m *Meter) Grow(bytes int) {
	if m.bytes += int64(bytes); m.bytes > m.limit {
		m.Fail(ErrMemoryLimit)
	}
}

// Bytes returns the memory counted so far.
func (m *Meter) Bytes() int64 { return m.bytes }

// Fail stops the operation, unless err is nil or it has stopped already.
func (m *Meter) Fail(err error) {
	if m.err == nil {
		m.err = err
	}
}

// Err returns why the operation stopped, or nil.
func (m *Meter) Err() error { return m.err }
