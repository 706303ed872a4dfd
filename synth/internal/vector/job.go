package vector

import "github.com/folk-synth/folk/synth/internal/sched"

// JobBank returns an empty bank that reports its classes to a job, and a function
// that returns its memory. An optional bank ends the job, and not the run, where
// it would exceed the job's share of the memory.
func JobBank[S any](job *sched.Job[S], optional, keepAll bool) (b *Bank, release func()) {
	meter := &jobMeter[S]{Account: sched.Account{Meter: job, Limit: job.Memory()}, job: job, optional: optional}
	meter.bank = NewBank(meter, keepAll)
	return meter.bank, func() { meter.Reserve(-meter.Bytes) }
}

type jobMeter[S any] struct {
	sched.Account
	job      *sched.Job[S]
	optional bool
	bank     *Bank
	counted  int
}

// Reserve also reports the classes, which is often enough for a progress line and
// costs the inner loop nothing.
func (m *jobMeter[S]) Reserve(bytes int64) {
	m.job.Count(m.bank.Classes - m.counted)
	m.counted = m.bank.Classes
	if !m.optional || bytes <= 0 {
		m.Account.Reserve(bytes)
	} else if !m.TryReserve(bytes) {
		m.job.Quit()
	}
}
