package sched

import (
	"cmp"
	"context"
	"runtime"
	"time"
)

// pollEvery is the work between two looks at the context within a turn.
const pollEvery = 250_000

// A Job is an engine's view of the run.
type Job[S any] struct {
	run    *run[S]
	engine Engine[S] // for a child, its parent's with another Run
	turn   chan struct{}

	share    float64
	credit   int64
	unbilled int
	began    time.Time
	pace     float64 // nanoseconds per unit in recent turns
	poll     int     // unbilled work that ends the fast path of Spend
	reserved int64
	// familyMemory is what the job and its children held at the start of the round.
	familyMemory int64

	started, killed, finished bool

	parent                      *Job[S]
	spawned                     []*Job[S]
	children                    int
	stopsSiblings, stopChildren bool

	work, classes     int64
	offer             S
	offerCost         int
	lowerBound, floor int
	refutation        *Refutation
	cause             string
}

func (r *run[S]) newJob(parent *Job[S], engine Engine[S]) *Job[S] {
	return &Job[S]{run: r, parent: parent, engine: engine, share: float64(engine.Share) / 100, turn: make(chan struct{}), offerCost: Unbounded, pace: 1}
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
		j.engine.Run(j)
	}()
}

func (j *Job[S]) bill() {
	j.credit -= int64(j.unbilled)
	j.work += int64(j.unbilled)
	j.unbilled = 0
}

// Spend implements [Meter].
func (j *Job[S]) Spend(units int) {
	j.unbilled += units
	if j.unbilled >= j.poll {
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
	if j.killed { // a deferred call has spent, and nobody would give it another turn
		runtime.Goexit()
	}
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
		j.ExceedMemory("")
	}
}

// ExceedMemory ends the run at its memory limit. The cause, if known, is a clause
// that tells the user what needs the memory and what would help.
func (j *Job[S]) ExceedMemory(cause string) {
	j.Explain(cause)
	j.run.outOfMemory.Store(true)
	for {
		j.Yield()
	}
}

// Explain leaves a clause for the user, in case the run ends for want of memory
// or of engines. An empty one changes nothing.
func (j *Job[S]) Explain(cause string) { j.cause = cmp.Or(cause, j.cause) }

// TryReserve implements [Meter].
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

// Memory returns the engine's share of the memory limit, in bytes. It plans for
// that much, children included, and takes more only for what it cannot do without.
func (j *Job[S]) Memory() int64 {
	return max(1, j.run.Memory/int64(j.run.memoryWeights)*int64(j.engine.memoryWeight()))
}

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
	mayTie := j.engine.Prefer != nil && j.run.state.Found && cost == j.run.state.Cost
	if (cost <= j.run.ceiling() || mayTie) && j.beats(solution, cost, j.offer, j.offerCost) {
		j.offer, j.offerCost = solution, cost
	}
}

// beats reports whether a solution is cheaper than another, or wins the tie.
func (j *Job[S]) beats(solution S, cost int, other S, otherCost int) bool {
	return cost < otherCost || cost == otherCost && j.engine.Prefer != nil && j.engine.Prefer(solution, other)
}

// improves reports whether the job's offer beats the best solution of the run.
func (j *Job[S]) improves() bool {
	state := &j.run.state
	return j.offerCost <= j.run.ceiling() || state.Found && j.beats(j.offer, j.offerCost, state.Best, state.Cost)
}

// Prove reports that every solution costs at least bound.
func (j *Job[S]) Prove(bound int) { j.lowerBound = max(j.lowerBound, bound) }

// ProveFloor reports that every tree has at least this loss.
func (j *Job[S]) ProveFloor(loss int) { j.floor = max(j.floor, loss) }

// Refute reports that there is no solution.
func (j *Job[S]) Refute(r Refutation) { j.refutation = &r }

// Fork splits the job's share among n children, as long as they live, and
// waits for them. A child that returns true ends the others at the end of that round.
// Children cannot fork.
func (j *Job[S]) Fork(n int, child func(i int, job *Job[S]) (stopOthers bool)) {
	j.children, j.stopChildren = n, false
	for i := range n {
		engine := j.engine
		engine.Run = func(c *Job[S]) { c.stopsSiblings = child(i, c) }
		j.spawned = append(j.spawned, j.run.newJob(j, engine))
	}
	j.Yield()
}
