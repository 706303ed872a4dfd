package sched

import (
	"context"
	"runtime"
	"time"
)

// pollEvery is the work between two looks at the context within a turn.
const pollEvery = 250_000

// A Meter paces an engine and accounts for its memory.
//
// Spend and Reserve wait for the engine's next turn, and when the run is over
// they end its goroutine, running deferred calls. So an engine is straight-line
// code without a path for cancellation. It must call them from the goroutine
// that it was started on.
type Meter interface {
	// Spend counts work, in units of about 1 ns. Call it at least every few
	// hundred thousand units.
	Spend(units int)
	// Reserve counts bytes before they are allocated, or returns them if
	// negative. Past the memory limit it ends the whole run.
	Reserve(bytes int64)
}

// A Job is an engine's view of the run.
type Job[S any] struct {
	run  *run[S]
	body func(*Job[S])
	turn chan struct{}

	share    float64
	credit   int64
	unbilled int
	began    time.Time
	pace     float64 // nanoseconds per unit in recent turns
	poll     int     // unbilled work that ends the fast path of Spend
	reserved int64
	// familyMemory is what the job and its children held at the start of the round.
	familyMemory int64

	started, finished bool

	parent                      *Job[S]
	spawned                     []*Job[S]
	children                    int
	stopsSiblings, stopChildren bool

	work, classes int64
	offer         S
	offerCost     int
	lowerBound    int
	refutation    *Refutation
}

func (r *run[S]) newJob(parent *Job[S], share float64, body func(*Job[S])) *Job[S] {
	return &Job[S]{run: r, parent: parent, share: share, body: body, turn: make(chan struct{}), offerCost: Unbounded, pace: 1}
}

func (j *Job[S]) resume() {
	j.poll, j.began = int(min(j.credit, pollEvery)), time.Now()
	if j.started {
		j.turn <- struct{}{}
		return
	}
	j.started = true
	go func() {
		defer func() {
			j.bill()
			j.run.memory.Add(-j.reserved)
			j.finished = true
			j.run.paused <- j
		}()
		j.body(j)
	}()
}

func (j *Job[S]) bill() {
	j.credit -= int64(j.unbilled)
	j.work += int64(j.unbilled)
	j.unbilled = 0
}

// Spend implements [Meter].
func (j *Job[S]) Spend(units int) {
	if j.unbilled += units; j.unbilled >= j.poll {
		j.checkpoint()
	}
}

func (j *Job[S]) checkpoint() {
	j.bill()
	if j.credit <= 0 || j.run.ctx.Err() != nil || j.run.outOfMemory.Load() {
		j.Yield()
	}
	j.poll = int(min(j.credit, pollEvery))
}

// Yield gives up the rest of the turn.
func (j *Job[S]) Yield() {
	j.bill()
	j.pace = (j.pace + float64(time.Since(j.began))/float64(j.work+1000)) / 2
	j.run.paused <- j
	if _, goOn := <-j.turn; !goOn {
		runtime.Goexit()
	}
}

// Quit ends the job from anywhere within it, as if it had returned.
func (j *Job[S]) Quit() { runtime.Goexit() }

// Reserve implements [Meter]. What a job holds is returned when it ends.
func (j *Job[S]) Reserve(bytes int64) {
	if !j.TryReserve(bytes) {
		j.run.outOfMemory.Store(true)
		for {
			j.Yield()
		}
	}
}

// TryReserve is Reserve for an engine that the run can do without: past the
// limit it reports false.
func (j *Job[S]) TryReserve(bytes int64) bool {
	if bytes > j.run.Memory {
		return false
	}
	if j.run.memory.Add(bytes) > j.run.Memory && bytes > 0 {
		j.run.memory.Add(-bytes)
		return false
	}
	j.reserved += bytes
	return true
}

// MemoryLimit returns the bytes that all jobs together may reserve.
func (j *Job[S]) MemoryLimit() int64 { return j.run.Memory }

// FamilyMemory returns what a forked job, its siblings and their parent held at
// the start of the round.
func (j *Job[S]) FamilyMemory() int64 { return j.parent.familyMemory }

// Context returns the context of the run.
func (j *Job[S]) Context() context.Context { return j.run.ctx }

// SetShare changes the job's work per round, in percent of a quantum.
func (j *Job[S]) SetShare(percent int) { j.share = float64(percent) / 100 }

// Count adds to the number of classes of trees that have been built.
func (j *Job[S]) Count(classes int) { j.classes += int64(classes) }

// State returns what was known at the start of the round.
func (j *Job[S]) State() *State[S] { return &j.run.state }

// Ceiling returns the highest cost at which a solution is still of use.
func (j *Job[S]) Ceiling() int { return min(j.run.ceiling(), j.offerCost-1) }

// Offer reports a solution.
func (j *Job[S]) Offer(solution S, cost int) {
	if cost <= j.Ceiling() {
		j.offer, j.offerCost = solution, cost
	}
}

// Prove reports that every solution costs at least bound.
func (j *Job[S]) Prove(bound int) { j.lowerBound = max(j.lowerBound, bound) }

// Refute reports that there is no solution.
func (j *Job[S]) Refute(r Refutation) { j.refutation = &r }

// Fork splits the job's share among n children, as long as they live, and
// waits for them. A child that returns true ends the others at the end of that round.
// Children cannot fork.
func (j *Job[S]) Fork(n int, child func(i int, job *Job[S]) (stopOthers bool)) {
	j.children, j.stopChildren = n, false
	for i := range n {
		j.spawned = append(j.spawned, j.run.newJob(j, 0, func(c *Job[S]) {
			c.stopsSiblings = child(i, c)
		}))
	}
	j.Yield()
}

// An Account is a meter that remembers what passes through it, for data that is
// dropped before its job ends. Without a Meter it only counts.
type Account struct {
	Meter       Meter
	Work, Bytes int64
}

// Spend implements [Meter].
func (a *Account) Spend(units int) {
	if a.Work += int64(units); a.Meter != nil {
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

// Close returns all that was reserved.
func (a *Account) Close() { a.Reserve(-a.Bytes) }
