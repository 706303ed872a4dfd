// Package rules learns the Datalog program of least cost: its literals, and a
// penalty for each wrong label if errors are priced.
//
// Relations are sparse, indexed tables over one numbering of all elements. Three
// engines prove:
//
//   - exact.go searches the whole language by size, and gives the lower bounds.
//   - grow.go builds a rule from the facts around each wanted tuple, or finds the
//     homomorphism that refutes every program or forces an error.
//   - decide.go settles whether a bounded language has a solution at all.
//
// The others only offer programs, each evaluated first:
//
//   - mine.go lists the short sound rules that derive many wanted tuples.
//   - join.go builds long rules, and rules with errors, from the parts that
//     parts.go mines. Both leave the choice among their rules to pool.go.
//   - recurse.go refines whole recursive programs, which demand.go evaluates from
//     the labelled tuples.
//   - invent.go guesses rules for auxiliary relations, and mines the rest.
//
// A rule is sound if, applied to the inputs and the wanted tuples, it derives no
// unwanted tuple. Rules are monotone, so every rule of a solution without errors
// is sound.
package rules

import (
	"slices"

	"github.com/folk-synth/folk/synth/internal/objective"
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

// A Comparison is a built-in input on two elements of one sort. It occurs only
// negated, so that like any negated input it tests variables and binds none:
// x != y is the negation of Equal, x >= y of Less, and x > y of AtMost.
type Comparison int

// The comparisons. The zero value stands for a relation with tuples of its own.
const (
	Equal Comparison = iota + 1
	Less
	AtMost
)

// A Relation is an input or an output. Elements are numbered within their sort.
type Relation struct {
	Sorts    []int
	Role     Role
	Compares Comparison
	Readable bool    // learned rules may have it in their bodies
	Tuples   [][]int // the facts of an input, or the wanted tuples of an output
	Unwanted [][]int
}

// IsOutput reports whether learned rules may define the relation.
func (r Relation) IsOutput() bool { return r.Role == Closed || r.Role == Open }

func (r Relation) isProperty() bool { return r.Role == Input && len(r.Sorts) == 1 }

// A Language says which rules may be learned, beyond what they may read.
type Language struct {
	// The bounds on each rule, and on their number; 0 means no limit.
	MaxVariables, MaxBody, MaxRules int
	// NoRecursion forbids a cycle of dependencies through a learned rule.
	NoRecursion bool
	Negation    bool // of readable inputs
	Constants   bool
	FreeHeads   bool // a head variable in no positive literal ranges over its sort
	// Single lists the sorts of which each rule has exactly one variable, and no constant.
	Single []int
}

// A Task is a problem to solve. It must not be modified while engines run.
type Task struct {
	Language
	Objective objective.Objective
	Sorts     []int   // the number of elements of each
	Ranks     [][]int // by sort, if it has Less or AtMost: the place of each element in the order
	Relations []Relation
	Fixed     Program // part of every solution, at no cost
	Start     Program // tried before anything else
}

// DefaultPenalty is the price of a wrong label in literals, as in MaxSynth. By
// description length, a wrong label is stated as one ground literal: a fact to
// add, or an exception to take away.
const DefaultPenalty = 1

// A Label is a wanted or unwanted tuple.
type Label struct {
	Relation int
	Tuple    []int
	Wanted   bool
}

// Constant returns the argument of a literal that names an element.
func (t *Task) Constant(sort, element int) int {
	for _, size := range t.Sorts[:sort] {
		element += size
	}
	return constant(int32(element))
}

// Element is the inverse of Constant, for an argument of a known sort.
func (t *Task) Element(sort, arg int) int { return t.Constant(sort, 0) - arg }

// Allows reports whether learned rules are in the task's language.
func (t *Task) Allows(learned Program) bool {
	forbidden := func(r Rule) bool { return !t.allowsRule(r) }
	return t.allowsRules(len(learned)) && t.allowsCycles(learned) && !slices.ContainsFunc(learned, forbidden)
}

func (t *Task) allowsRule(r Rule) bool {
	if !t.Relations[r.Head.Relation].IsOutput() || !t.withinBounds(r) || !t.safe(r) {
		return false
	}
	for i, l := range r.literals() {
		relation := t.Relations[l.Relation]
		if i > 0 && !relation.Readable || l.Negated && !t.Negation && relation.Compares == 0 {
			return false
		}
		for c, arg := range l.Args {
			if IsConstant(arg) && !t.allowsConstants(relation.Sorts[c]) {
				return false
			}
		}
	}
	sorts := t.VariableSorts(r)
	return !slices.ContainsFunc(t.Single, func(sort int) bool {
		first := slices.Index(sorts, sort)
		return first < 0 || slices.Contains(sorts[first+1:], sort)
	})
}

// VariableSorts returns the sort of each variable of a rule.
func (t *Task) VariableSorts(r Rule) []int {
	sorts := make([]int, r.Variables)
	for _, l := range r.literals() {
		for c, arg := range l.Args {
			if !IsConstant(arg) {
				sorts[arg] = t.Relations[l.Relation].Sorts[c]
			}
		}
	}
	return sorts
}

// allowsCycles reports whether the dependencies of the learned rules are legal.
func (t *Task) allowsCycles(learned Program) bool {
	if !t.NoRecursion {
		return true
	}
	all := slices.Concat(t.Fixed, learned)
	return !slices.ContainsFunc(learned, func(r Rule) bool { return all.needs(r, r.Head.Relation, make([]bool, len(t.Relations))) })
}

func (l *Language) allowsConstants(sort int) bool {
	return l.Constants && !slices.Contains(l.Single, sort)
}

func (l *Language) allowsRules(n int) bool { return l.MaxRules == 0 || n <= l.MaxRules }

func (l *Language) allowsVariables(n int) bool { return l.MaxVariables == 0 || n <= l.MaxVariables }

// allowsAnother reports whether a rule with variables of some sorts may get one more.
func (l *Language) allowsAnother(sorts []int, sort int) bool {
	return l.allowsVariables(len(sorts)+1) && (!slices.Contains(l.Single, sort) || !slices.Contains(sorts, sort))
}

func (l *Language) withinBounds(r Rule) bool {
	return l.allowsVariables(r.Variables) && (l.MaxBody == 0 || len(r.Body) <= l.MaxBody)
}

// longestBody returns the longest body of a rule with at most size literals.
func (l *Language) longestBody(size int) int {
	if l.MaxBody > 0 {
		return min(l.MaxBody, size-1)
	}
	return size - 1
}

// bound marks the variables that have a value when the negated literals are tested.
func (l *Language) bound(r Rule) []bool {
	bound := r.positive()
	for _, arg := range r.Head.Args {
		if l.FreeHeads && !IsConstant(arg) {
			bound[arg] = true
		}
	}
	return bound
}

// safe reports whether every variable is bound.
func (l *Language) safe(r Rule) bool {
	bound := l.bound(r)
	return r.Head.within(bound) && !slices.ContainsFunc(r.Body, func(l Literal) bool { return !l.within(bound) })
}

// smallestRule returns a size that every rule for a relation reaches.
func (t *Task) smallestRule(relation int) int {
	needsBody := func(sort int) bool { return !t.FreeHeads && !t.allowsConstants(sort) }
	if slices.ContainsFunc(t.Relations[relation].Sorts, needsBody) {
		return 2
	}
	return 1
}

// where lists the relations that pass a test.
func (t *Task) where(test func(r int, relation Relation) bool) []int {
	var relations []int
	for r, relation := range t.Relations {
		if test(r, relation) {
			relations = append(relations, r)
		}
	}
	return relations
}

// Outputs lists the relations that learned rules may define.
func (t *Task) Outputs() []int {
	return t.where(func(_ int, relation Relation) bool { return relation.IsOutput() })
}

// mayRead reports whether some rule of a solution can read an output. Without
// recursion, the rules for the only output cannot.
func (t *Task) mayRead(output int) bool {
	alone := t.NoRecursion && len(t.Outputs()) == 1
	return t.Relations[output].Readable && !alone || t.Fixed.reads(output)
}

// free lists the outputs whose tuples matter to other rules and are not known
// beforehand. If labels may be wrong, nothing is known of any.
func (t *Task) free() []int {
	return t.where(func(r int, relation Relation) bool {
		return relation.IsOutput() && !t.Objective.Strict() || relation.Role == Open && t.mayRead(r)
	})
}

// settled lists the other outputs. Whether a rule for one of them is sound does
// not depend on the other rules for them.
func (t *Task) settled() []int { return except(t.Outputs(), t.free()) }

// auxiliary lists the outputs without labels that rules can read.
func (t *Task) auxiliary() []int {
	return t.where(func(r int, relation Relation) bool {
		return relation.Role == Open && len(relation.Tuples) == 0 && t.mayRead(r)
	})
}

func except(relations, others []int) []int {
	return slices.DeleteFunc(slices.Clone(relations), func(r int) bool { return slices.Contains(others, r) })
}
