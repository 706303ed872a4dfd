package rules

import (
	"context"
	"slices"

	"github.com/folk-synth/folk/synth/internal/sched"
)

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

// refute reports that there is no solution. The refutation's reason is the key
// under which the search keeps the conflict.
func (w *worker) refute(c Conflict) {
	w.conflicts.Store(w.name, c)
	w.job.Refute(sched.Refutation{Reason: w.name})
}

// Conflict returns the explanation of a refutation by one of the engines.
func (s *Search) Conflict(r *sched.Refutation) Conflict {
	stored, _ := s.conflicts.Load(r.Reason)
	c, _ := stored.(Conflict)
	return c
}

// A conflictSet collects conflicts that share no label. Every program gets a
// label of each wrong, so their weights add up to a floor on the loss.
type conflictSet struct {
	*worker
	in     view
	twins  model // the unwanted tuples of the conflicts
	labels []Label
	floor  int
}

func (w *worker) newConflictSet() *conflictSet {
	c := &conflictSet{worker: w, in: w.preserved(w.Language, false), twins: make(model, len(w.Relations))}
	for _, r := range w.Outputs() {
		c.twins[r] = newTable(w.first, w.Relations[r].Sorts, 0)
	}
	return c
}

func (c *conflictSet) addAll() {
	for _, head := range c.Outputs() {
		for row := range c.wanted[head].size {
			c.add(head, c.wanted[head].row(row))
		}
	}
}

// add looks for a proof that no program derives a wanted tuple and nothing
// unwanted. It reports whether the conflicts now refute the task.
func (c *conflictSet) add(head int, tuple []int32) (refuted bool) {
	c.excused = c.twins
	d := c.explain(head, tuple, c.in, c.inputs, false)
	c.excused = nil
	if d.sound || d.abandoned {
		return false
	}
	found, weight := Conflict{Unmentioned, []Label{c.label(head, tuple, true)}}, c.Objective.Weight(true)
	if d.twin != nil {
		found, weight = Conflict{Alike, append(found.Labels, c.label(head, d.twin, false))}, c.Objective.Lightest()
		c.twins[head].add(d.twin)
	}
	c.floor += weight
	c.job.ProveFloor(c.floor)
	if c.Objective.Priced() {
		c.job.Prove(c.floor)
		return false
	}
	if len(c.labels) > 0 {
		found = Conflict{TooMany, append(c.labels, found.Labels...)}
	}
	c.labels = found.Labels
	refuted = !c.Objective.Admits(c.floor)
	if refuted {
		c.refute(found)
	}
	return refuted
}

// preserved returns what a homomorphism must preserve to refute the fixed rules
// together with any in a language, which may also have every comparison.
//
// Take a map from the elements to themselves that preserves the facts of the
// inputs that rules can read, the non-facts of those that they can negate, their
// comparisons and their constants. It maps each derivation to a derivation, so
// every least model is closed under it. A map on the facts around a tuple extends
// to one:
//
//   - Without negation and comparisons, by the identity away from the tuple's component.
//   - With them it is given on all facts. Unless heads are free, no derivation has
//     an element that is in no fact. If they are, the identity on such elements
//     preserves the non-facts, and if != is preserved too, the map permutes the
//     facts' elements and so extends to a permutation. An order need not extend;
//     then every element counts as a constant.
//
// If each relation that rules define has a column of each single sort, a
// derivation has one element of that sort, and only the facts with it matter. The
// other elements of those facts need not be permuted, so free heads must meet no test.
func (s *Search) preserved(language Language, comparisons bool) view {
	in := view{model: s.inputs, language: &language}
	in.reads = s.where(func(r int, relation Relation) bool {
		return relation.Role == Input && relation.Compares == 0 && (relation.Readable || s.Fixed.reads(r))
	})
	in.negates = s.where(func(r int, relation Relation) bool {
		if relation.Compares != 0 {
			return comparisons || relation.Readable || s.Fixed.reads(r)
		}
		negated := func(l Literal) bool { return l.Negated && l.Relation == r }
		return relation.Role == Input && relation.Readable && language.Negation ||
			slices.ContainsFunc(s.Fixed, func(rule Rule) bool { return slices.ContainsFunc(rule.Body, negated) })
	})
	for _, r := range s.Fixed {
		language.FreeHeads = language.FreeHeads || !r.Head.within(r.positive())
		for _, l := range r.literals() {
			language.Constants = language.Constants || slices.ContainsFunc(l.Args, IsConstant)
		}
	}
	isOrder := func(r int) bool { return s.Relations[r].Compares > Equal }
	language.Constants = language.Constants || language.FreeHeads && slices.ContainsFunc(in.negates, isOrder)
	lacksSingle := func(r int) bool { return len(except(language.Single, s.Relations[r].Sorts)) > 0 }
	if len(s.Fixed) > 0 || language.FreeHeads && len(in.negates) > 0 || slices.ContainsFunc(s.Outputs(), lacksSingle) {
		language.Single = nil
	}
	return in
}

// A Feature is a part of the language that a task may leave out.
type Feature int

// The features.
const (
	Comparisons Feature = iota
	Negation
	FreeHeads
	Constants
)

// Remedies lists the features each of which would let a rule derive the first
// wanted tuple of a conflict and nothing unwanted, bounds aside. It leaves out one
// for which that is not found quickly.
func (s *Search) Remedies(ctx context.Context, c Conflict, memory int64) []Feature {
	const work = 20_000_000 // some 20 ms for each: this is only advice
	if c.Cause == Forced || c.Cause == OutOfBounds {
		return nil
	}
	wanted := c.Labels[0]
	var tuple []int32
	for c, sort := range s.Relations[wanted.Relation].Sorts {
		tuple = append(tuple, s.first[sort]+int32(wanted.Tuple[c]))
	}
	var remedies []Feature
	for feature := range Constants + 1 {
		wider := s.Language
		wider.Negation = wider.Negation || feature == Negation
		wider.FreeHeads = wider.FreeHeads || feature == FreeHeads
		wider.Constants = wider.Constants || feature == Constants
		in := s.preserved(wider, feature == Comparisons)
		s.runAlone(ctx, sched.Config[Program]{Memory: memory, Work: work}, func(w *worker) {
			if w.explain(wanted.Relation, tuple, in, s.inputs, false).sound {
				remedies = append(remedies, feature)
			}
		})
	}
	return remedies
}
