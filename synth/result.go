package synth

import (
	"fmt"
	"time"

	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth/datalog"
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
)

// String returns a word or two, such as "time limit".
func (s Stop) String() string {
	return nameIn(int(s), "running", "settled", "first solution", "time limit", "cancelled", "memory limit", "size limit", "exhausted")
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
	Size int
	// Minimal is set if it is proved that no solution is smaller.
	Minimal bool
	// LowerBound is a size that every solution is proved to reach.
	LowerBound int
	// Failures lists where the solution is wrong, as [Tolerate] permits.
	Failures []Failure
	// Reason says in a sentence why the status is Unrealizable or Unknown.
	Reason string
	// Conflict lists examples that alone admit no solution. It is shrunk until
	// none can be spared or a limit comes.
	Conflict []Example
	// ConflictTuples lists the tuples that Reason names for a [Datalog] problem.
	ConflictTuples []LabelledTuple

	Stop  Stop
	Stats Stats

	origin        *origin
	datalogOrigin *datalogOrigin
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
	// Assignment is the first tuple that a query gets wrong.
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
	return fmt.Sprintf("%s instead of %s on %v%s", got, f.Want, f.Example, where)
}
