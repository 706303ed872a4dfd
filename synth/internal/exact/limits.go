package exact

import (
	"fmt"

	"github.com/folk-synth/folk/synth/internal/table"
	"github.com/folk-synth/folk/synth/internal/task"
)

// bytesPerPoint is about what a scope takes before it has a single class: the
// values of its variables, the fans of its quantifiers, and scratch. A scope that
// would not fit in the search's memory at that rate is left out.
const bytesPerPoint = 64

// A bankMeter reports the bank's classes whenever it takes memory, which is often
// enough for a progress line and costs the inner loop nothing.
type bankMeter struct {
	*task.Job
	s *search
}

// Reserve implements [sched.Meter].
func (m bankMeter) Reserve(bytes int64) {
	s := m.s
	if s.bank != nil {
		m.Count(s.bank.Classes - s.counted)
		s.counted = s.bank.Classes
	}
	limit := s.options.fragmentMemory
	allowed := limit == 0 || bytes <= limit-s.account.Bytes
	if allowed && m.TryReserve(bytes) {
		return
	}
	if limit > 0 {
		m.Quit()
	}
	m.ExceedMemory(s.fullest())
}

// fullest tells the user what takes the most memory, if that is known.
func (s *search) fullest() string {
	if s.bank == nil {
		return ""
	}
	layout := s.bank.Fullest()
	switch {
	case layout == nil:
		return ""
	case layout.Scope.Bound.Len() == 0:
		return "the meanings of small trees filled it; a narrower grammar or fewer examples would help"
	}
	return fmt.Sprintf("the most went to the meanings of subtrees over %s; fewer variables or a narrower grammar would help", layout.Describe())
}

// omission returns a scope that was left out although a tree of the size might
// need it, or nil. The search of that size must be over.
func (s *search) omission(size int) *table.Layout {
	for _, cell := range s.bank.Omitted {
		if cell.Built(cell.MinSize) && s.laws.leastWith(cell.Layout.Scope) <= size {
			return cell.Layout
		}
	}
	return nil
}

// tooLarge tells the user why a scope was left out.
func tooLarge(layout *table.Layout) string {
	return fmt.Sprintf("subtrees over %s have too many assignments and were left out; fewer variables or smaller examples would help", layout.Describe())
}

// giveUp ends a run that cannot be settled, since a scope was left out. Engines
// without tables may still do better, so it waits until they have stalled.
func giveUp(job *task.Job, cause string) {
	const (
		patience  = 4   // times the work up to the last progress
		leastWait = 2e9 // a second or two
	)
	job.SetShare(1)
	for progress := *job.State(); job.State().Work < patience*progress.Work+leastWait; job.Spend(1e5) {
		if now := job.State(); now.Cost != progress.Cost || now.LowerBound != progress.LowerBound {
			progress = *now
		}
	}
	job.ExceedMemory(cause)
}
