package synth

import (
	"fmt"
	"time"

	"github.com/folk-synth/folk/internal/textfile"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth/datalog"
	"github.com/folk-synth/folk/synth/internal/objective"
)

// A Status is the verdict on a problem.
type Status int

// The verdicts.
const (
	Unknown      Status = iota // a limit came before a solution or a refutation
	Found                      // a solution is in hand, minimal or not
	Unrealizable               // it is proved that the grammar has no solution
)

// String returns "unknown", "found" or "unrealizable".
func (s Status) String() string { return nameIn(int(s), "unknown", "found", "unrealizable") }

// A Stop tells why a search ended.
type Stop int

// The reasons to stop. Later releases may add reasons.
const (
	StopNone      Stop = iota // the search goes on; only [Progress] sees this
	StopSettled               // the solution is minimal, or there is none
	StopFirst                 // [First] was asked for
	StopTime                  // the context's deadline passed
	StopCancelled             // the context was cancelled
	StopMemory                // [MaxMemory] was reached
	StopSize                  // no solution is within [MaxSize]
	StopExhausted             // the problem is too large for every method that could settle it
	StopEnough                // [Enough] was asked for, and the solution has stopped improving
)

// String returns a word or two, such as "time limit".
func (s Stop) String() string {
	return nameIn(int(s), "running", "settled", "first solution", "time limit", "cancelled", "memory limit", "size limit", "exhausted", "enough")
}

func nameIn(i int, names ...string) string {
	if i < 0 || i >= len(names) {
		return fmt.Sprint(i)
	}
	return names[i]
}

// A Result is what a search has established.
type Result struct {
	Status Status
	// Formula is the best solution: a sentence, a query or a term.
	Formula *logic.Expr
	// Tree is the solution of a [Language] problem, which has no Formula.
	Tree *logic.Tree
	// Program is the solution of a [Datalog] problem, whose size is its number of
	// literals.
	Program *datalog.Program
	// Size is the solution's number of nodes, or its weight if the grammar has
	// weights. Every size in this package is measured in the same way.
	// For a Program it is Program.Size(), unless the problem has a grammar: then it
	// is the size of the Formula that the program was made from.
	Size int
	// Cost is what is minimised: the size, plus the penalties for Failures if
	// errors have a price.
	Cost int
	// Penalty is that price, or the lesser of the two. It is 0 without one.
	Penalty int
	// Minimal is set if it is proved that no solution costs less.
	Minimal bool
	// LowerBound is a cost that every solution is proved to reach.
	LowerBound int
	// Failures lists where the solution is wrong, as [Tolerate] or [Noise] permits.
	Failures []Failure
	// Rules lists each rule of Program with the labels that it covers.
	Rules []RuleCoverage
	// Reason says in a sentence why the status is Unrealizable or Unknown.
	Reason string
	// Conflict lists examples that alone admit no solution. It is shrunk until
	// none can be spared or a limit comes.
	Conflict []Example
	// ConflictTuples lists the tuples that Reason names for a [Datalog] problem.
	ConflictTuples []LabelledTuple

	Stop  Stop
	Stats Stats

	origin origin
}

// An origin is what [Resume] needs to know about an earlier run. It is kept apart
// from the fields of the result, which the caller can change.
type origin interface{ attach(r *Result, floor int) }

// A checkpoint is the origin for problems of type P, whose engines carry a C from run to run.
type checkpoint[P, C any] struct {
	problem    P
	objective  objective.Objective
	lowerBound int
	floor      int // a loss that every tree has
	carried    C
}

// attach makes the checkpoint the origin of a result, with what its run has proved.
func (c *checkpoint[P, C]) attach(r *Result, floor int) {
	c.lowerBound, c.floor, r.origin = r.LowerBound, max(c.floor, floor), c
}

// unstarted reports whether there is nothing to resume: no result, or one whose
// context ended before the search began.
func (r *Result) unstarted() bool {
	return r == nil || r.origin == nil && r.Status == Unknown && (r.Stop == StopTime || r.Stop == StopCancelled)
}

// String returns the solution, or else the status and its reason.
func (r Result) String() string {
	switch {
	case r.Program != nil:
		return r.Program.String()
	case r.Tree != nil:
		return r.Tree.String()
	case r.Formula != nil:
		return r.Formula.String()
	case r.Reason != "":
		return fmt.Sprintf("%v: %s", r.Status, r.Reason)
	}
	return r.Status.String()
}

// Stats describes the effort of a search.
type Stats struct {
	Elapsed time.Duration
	// Classes counts the classes of equivalent subtrees that were built.
	Classes int64
	// Memory and PeakMemory are the bytes that the search holds, now and at most.
	Memory, PeakMemory int64

	_ struct{} // literals name their fields, so that more can be added
}

// An Example is a structure in its place in a problem.
type Example struct {
	Index     int // counts from 0, in the order in which examples were added
	Structure *structure.Structure
}

// String returns the structure's name, or "#" and the index if it has none.
func (e Example) String() string {
	if e.Structure != nil && e.Structure.Name() != "" {
		return e.Structure.Name()
	}
	return fmt.Sprint("#", e.Index)
}

// A Failure is an example on which a candidate is wrong.
type Failure struct {
	Example Example
	// Assignment is a tuple that a query gets wrong: the first in the example,
	// unless each tuple is a label.
	Assignment structure.Assignment
	// Tuple is a tuple that a Datalog program gets wrong.
	Tuple *LabelledTuple
	// Premise is set for a broken implication: the candidate is not false on
	// Premise, and not true on Example.
	Premise *Example
	// Want and Got are "true", "false", or elements.
	Want, Got string
	// Undefined is set if the candidate has no value there. Got is then empty.
	Undefined bool

	_ struct{} // literals name their fields, so that more can be added
}

// String tells the value, the wanted one, and where they differ.
func (f Failure) String() string {
	got, where := f.Got, ""
	if f.Undefined {
		got = "undefined"
	}
	switch {
	case f.Premise != nil:
		where = fmt.Sprintf(", which %v implies", *f.Premise)
	case f.Tuple != nil:
		where = fmt.Sprint(" at ", f.Tuple)
	case len(f.Assignment) > 0:
		where = " with " + fmt.Sprint(map[string]string(f.Assignment))[len("map"):]
	}
	return textfile.Visible(fmt.Sprintf("%s instead of %s on %v%s", got, f.Want, f.Example, where))
}
