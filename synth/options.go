package synth

import (
	"errors"
	"fmt"
	"runtime"
	"time"

	"github.com/folk-synth/folk/synth/internal/objective"
	"github.com/folk-synth/folk/synth/internal/sched"
)

// DefaultMemory is the memory limit without [MaxMemory], in bytes.
const DefaultMemory int64 = 2 << 30

// An Option changes how a problem is solved. The time limit is the deadline of
// the context.
type Option func(*settings)

type settings struct {
	start      time.Time
	objective  objective.Objective // but for the default penalty; see objectiveWith
	noise      bool
	memory     int64
	workers    int
	first      bool
	enough     bool
	distinct   bool
	unique     bool
	byAutomata bool
	progress   func(Result)
	resume     *Result
	callsUser  bool // the engines run the user's code, so none may outlast the call
	err        error
}

func newSettings(options []Option) (*settings, error) {
	s := &settings{start: time.Now(), memory: DefaultMemory, workers: runtime.GOMAXPROCS(0)}
	for _, option := range options {
		if option != nil {
			option(s)
		}
	}
	s.require(!s.priced() || s.objective.Tolerance == 0, "errors are either tolerated or have a penalty, not both")
	return s, s.err
}

func (s *settings) limits() sched.Limits {
	return sched.Limits{Workers: s.workers, Memory: s.memory, Detach: !s.callsUser}
}

func (s *settings) priced() bool { return s.noise || s.objective.Priced() }

// objectiveWith returns the objective, given the way to a problem's default penalty.
func (s *settings) objectiveWith(defaultPenalty func() int) objective.Objective {
	if !s.noise || s.objective.Priced() {
		return s.objective
	}
	penalty := defaultPenalty()
	return s.objective.WithPenalties(penalty, penalty)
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
		s.objective.MaxSize = size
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

// Enough stops when the solution has stopped improving, without waiting for the
// proof that it is minimal. That suits a loop, in which the next counterexample
// would void the proof. It goes by the work done, not by the clock, so runs repeat.
func Enough() Option { return func(s *settings) { s.enough = true } }

// Tolerate accepts solutions that are wrong on at most n examples. A broken
// implication counts as one wrong example. For [Datalog], n counts tuples.
func Tolerate(n int) Option {
	return func(s *settings) {
		s.objective.Tolerance = min(n, objective.Unlimited)
		s.require(n >= 0, "the number of tolerated errors must not be negative")
	}
}

// Noise is for labels of which an unknown few are wrong. It minimises the cost:
// the size, plus a penalty for each wrong label. A label is an example, an
// implication, or one tuple of a query or a program. Every tree is then a
// solution, and [Result.Failures] lists the labels that the best one gets wrong.
//
// The library chooses the penalty, as the bits that it takes to state a wrong
// label over those that a node takes, and reports it as [Result.Penalty].
func Noise() Option { return func(s *settings) { s.noise = true } }

// Penalty is [Noise] with a penalty of the caller's own, from 1 to 2^20.
func Penalty(n int) Option { return Penalties(n, n) }

// Penalties is [Penalty] with one price for each kind of error. A term's wrong
// output and an example that a [Language] does not fit count as false negatives,
// and a broken implication as the cheaper kind.
func Penalties(falsePositive, falseNegative int) Option {
	return func(s *settings) {
		s.objective = s.objective.WithPenalties(falsePositive, falseNegative)
		s.require(min(falsePositive, falseNegative) > 0 && max(falsePositive, falseNegative) <= objective.MaxPenalty,
			fmt.Sprint("a penalty must be a whole number from 1 to ", objective.MaxPenalty))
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
