// Package rules learns Datalog programs with the fewest literals.
//
// Relations are sparse, indexed tables over one numbering of all elements. Five
// engines share a run:
//
//   - grow.go builds a rule from the facts around each wanted tuple. It gives
//     the first solution, or the homomorphism that refutes every program.
//   - mine.go collects rules that derive many wanted tuples, with climb.go for the
//     long ones, and pool.go picks a cheap set that derives everything.
//   - invent.go does the same after guessing rules for auxiliary relations.
//   - exact.go searches the whole language by size. It alone proves lower bounds.
//   - decide.go settles whether a bounded language has a solution at all.
//
// A rule is sound if, applied to the inputs and the wanted tuples, it derives no
// unwanted tuple. Rules are monotone, so every rule of a solution is sound.
// With a tolerance that fails, and only the heuristics rely on the like of it.
package rules

import (
	"slices"

	"github.com/folk-synth/folk/synth/internal/sched"
)

// A Role says who gives a relation its tuples.
type Role int

// The roles.
const (
	Input   Role = iota
	Derived      // by the fixed rules alone
	Closed       // an output of which every tuple that is not wanted is unwanted
	Open         // an output with a list of unwanted tuples; without labels it is auxiliary
)

// A Relation is an input or an output. Elements are numbered within their sort.
type Relation struct {
	Sorts    []int
	Role     Role
	Readable bool    // learned rules may have it in their bodies
	Tuples   [][]int // the facts of an input, or the wanted tuples of an output
	Unwanted [][]int
}

// A Task is a problem to solve. It must not be modified while engines run.
type Task struct {
	Sorts     []int // the number of elements of each
	Relations []Relation
	Fixed     Program // part of every solution, at no cost
	Start     Program // tried before anything else

	MaxVariables, MaxBody int // per rule; 0 means no limit
	// NoRecursion forbids a cycle of dependencies through a learned rule.
	NoRecursion bool
	Negation    bool // learned rules may negate readable inputs
	// Tolerance is how many labelled tuples a solution may get wrong.
	Tolerance int
}

// A Label is a wanted or unwanted tuple.
type Label struct {
	Relation int
	Tuple    []int
	Wanted   bool
}

// A Cause is the kind of proof that there is no solution.
type Cause int

// The causes, with the labels that each names.
const (
	Alike       Cause = iota // a homomorphism maps a wanted tuple to an unwanted one
	Unmentioned              // a wanted tuple has an element that is in no fact
	Forced                   // the fixed rules derive an unwanted tuple
	TooMany                  // more conflicts of the first two kinds than are tolerated, which share no label
	OutOfBounds              // no rule within the bounds derives a wanted tuple; it may name none
)

// A Conflict explains why there is no solution.
type Conflict struct {
	Cause  Cause
	Labels []Label
}

// A Search holds what the engines of one run share.
type Search struct {
	*Task
	first    []int32 // per sort, the number of its first element
	inputs   model   // outputs are empty
	wanted   model   // nil for inputs
	unwanted model   // nil unless open
	// manyFacts is the number of facts per variable from which joinFew pays.
	manyFacts int
	// conflicts has a slot for each engine, whose index its refutation carries.
	conflicts [engineCount]Conflict
}

const engineCount = 5

// NewSearch indexes a task.
func NewSearch(t *Task) *Search {
	n := len(t.Relations)
	s := &Search{Task: t, manyFacts: 2, first: []int32{0}, inputs: make(model, n), wanted: make(model, n), unwanted: make(model, n)}
	for sort, size := range t.Sorts {
		s.first = append(s.first, s.first[sort]+int32(size))
	}
	for r, relation := range t.Relations {
		if relation.Role == Input {
			s.inputs[r] = s.load(r, relation.Tuples)
			continue
		}
		s.inputs[r], s.wanted[r] = s.load(r, nil), s.load(r, relation.Tuples)
		if relation.Role != Closed {
			s.unwanted[r] = s.load(r, relation.Unwanted)
		}
	}
	return s
}

func (s *Search) load(relation int, tuples [][]int) *table {
	sorts := s.Relations[relation].Sorts
	t, row := newTable(s.first, sorts, len(tuples)), make([]int32, len(sorts))
	for _, tuple := range tuples {
		for c, sort := range sorts {
			row[c] = s.first[sort] + int32(tuple[c])
		}
		t.add(row)
	}
	return t
}

func (s *Search) label(relation int, row []int32, wanted bool) Label {
	tuple := make([]int, len(row))
	for c, sort := range s.Relations[relation].Sorts {
		tuple[c] = int(row[c] - s.first[sort])
	}
	return Label{relation, tuple, wanted}
}

// Engines returns the engines for the task.
func (s *Search) Engines() []sched.Engine[Program] {
	var engines []sched.Engine[Program]
	add := func(share int, run func(*worker)) {
		slot := len(engines)
		engines = append(engines, sched.Engine[Program]{Share: share, Run: func(job *sched.Job[Program]) {
			run(newWorker(s, job, slot))
		}})
	}
	add(100, (*worker).exact)
	add(60, (*worker).grow)
	add(100, (*worker).mine)
	if len(s.free()) > 0 {
		add(100, (*worker).invent)
	}
	if s.MaxVariables > 0 || s.MaxBody > 0 {
		add(60, (*worker).decide)
	}
	return engines
}

// Conflict returns the explanation of a refutation by one of the engines.
func (s *Search) Conflict(r *sched.Refutation) Conflict { return s.conflicts[r.Examples[0]] }

// where lists the relations that pass a test.
func (s *Search) where(test func(r int, relation Relation) bool) []int {
	var relations []int
	for r, relation := range s.Relations {
		if test(r, relation) {
			relations = append(relations, r)
		}
	}
	return relations
}

// outputs lists the relations that learned rules may define.
func (s *Search) outputs() []int {
	return s.where(func(_ int, relation Relation) bool { return relation.Role >= Closed })
}

// free lists the outputs whose tuples matter to other rules and are not known
// beforehand. With a tolerance, nothing is known of any.
func (s *Search) free() []int {
	return s.where(func(r int, relation Relation) bool {
		return relation.Role >= Closed && s.Tolerance > 0 || relation.Role == Open && (relation.Readable || s.Fixed.reads(r))
	})
}

// settled lists the other outputs. Whether a rule for one of them does harm
// does not depend on the other rules for them.
func (s *Search) settled() []int {
	free := s.free()
	return slices.DeleteFunc(s.outputs(), func(r int) bool { return slices.Contains(free, r) })
}

func (s *Search) isUnwanted(relation int, row []int32) bool {
	if s.Relations[relation].Role == Closed {
		return s.wanted[relation].find(row) < 0
	}
	return s.unwanted[relation].find(row) >= 0
}

// longestBody returns the longest body of a rule with at most size literals.
func (s *Search) longestBody(size int) int {
	if s.MaxBody > 0 {
		return min(s.MaxBody, size-1)
	}
	return size - 1
}

// smallestRule returns a size that every rule for a relation reaches.
func (s *Search) smallestRule(relation int) int { return min(2, 1+len(s.Relations[relation].Sorts)) }

func (s *Task) allowsVariables(n int) bool { return s.MaxVariables == 0 || n <= s.MaxVariables }

func (s *Task) withinBounds(r Rule) bool {
	return s.allowsVariables(r.Variables) && (s.MaxBody == 0 || len(r.Body) <= s.MaxBody)
}

// Allows reports whether learned rules are in the task's language.
func (s *Task) Allows(learned Program) bool {
	forbidden := func(l Literal) bool { return !s.Relations[l.Relation].Readable || l.Negated && !s.Negation }
	return s.allowsCycles(learned) && !slices.ContainsFunc(learned, func(r Rule) bool {
		return s.Relations[r.Head.Relation].Role < Closed || !s.withinBounds(r) || slices.ContainsFunc(r.Body, forbidden)
	})
}

// allowsCycles reports whether the dependencies of the learned rules are legal.
func (s *Task) allowsCycles(learned Program) bool {
	if !s.NoRecursion {
		return true
	}
	all := slices.Concat(s.Fixed, learned)
	return !slices.ContainsFunc(learned, func(r Rule) bool { return all.needs(r, r.Head.Relation, make([]bool, len(s.Relations))) })
}
