package synth

import (
	"errors"
	"runtime"
)

// DefaultMemory is the memory limit without [MaxMemory], in bytes.
const DefaultMemory int64 = 2 << 30

// An Option changes how a problem is solved. The time limit is the deadline of
// the context.
type Option func(*settings)

type settings struct {
	maxSize   int
	memory    int64
	workers   int
	first     bool
	distinct  bool
	tolerance int
	progress  func(Result)
	resume    *Result
	err       error

	byAutomata bool
	carried    carried
}

func newSettings(options []Option) (*settings, error) {
	s := &settings{memory: DefaultMemory, workers: runtime.GOMAXPROCS(0)}
	for _, option := range options {
		if option != nil {
			option(s)
		}
	}
	return s, s.err
}

func (s *settings) require(ok bool, otherwise string) {
	if !ok && s.err == nil {
		s.err = errors.New(otherwise)
	}
}

// MaxSize ignores solutions above a size. If there is none within it, the
// result is Unknown unless a refutation comes first.
func MaxSize(size int) Option {
	return func(s *settings) {
		s.maxSize = size
		s.require(size > 0, "the size limit must be positive")
	}
}

// MaxMemory limits the bytes that the search holds.
func MaxMemory(bytes int64) Option {
	return func(s *settings) {
		s.memory = bytes
		s.require(bytes > 0, "the memory limit must be positive")
	}
}

// Workers limits how many goroutines search at once. The default is
// [runtime.GOMAXPROCS].
func Workers(n int) Option {
	return func(s *settings) {
		s.workers = n
		s.require(n > 0, "the number of workers must be positive")
	}
}

// First stops at the first solution, minimal or not.
func First() Option { return func(s *settings) { s.first = true } }

// Tolerate accepts solutions that are wrong on at most n examples. A broken
// implication counts as one wrong example. For [Datalog], n counts tuples.
func Tolerate(n int) Option {
	return func(s *settings) {
		s.tolerance = n
		s.require(n >= 0, "the number of tolerated errors must not be negative")
	}
}

// Progress has report called with the result so far: at each better solution,
// at each higher lower bound, and about ten times a second in between. The
// calls come from the goroutine that called Solve, and the search waits for them.
func Progress(report func(Result)) Option { return func(s *settings) { s.progress = report } }

// Resume continues from an earlier result instead of starting over. The problem
// must be the one that gave the result, or that one with examples added. A nil
// result starts afresh, so a loop can pass its last result from the first round on.
func Resume(earlier *Result) Option { return func(s *settings) { s.resume = earlier } }
