// Package treeauto is the representation behind packages nta, ata and twoway,
// and the search that they share.
//
// A state of an automaton is a pair. Its control is a state of a [Skeleton],
// which lists its rules; its value is computed on demand by a [Machine]. An
// explicit automaton has only a skeleton, and a lazy one has a skeleton with a
// single control. A product multiplies the skeletons before any machine starts,
// so a machine learns where it will run and can leave out the rest. That is how
// a grammar keeps the conversion of an alternating automaton small.
//
// An Automaton only describes all this. Every operation opens it afresh, so
// nothing mutable is shared and the memory is free when the operation ends.
package treeauto

import (
	"errors"
	"slices"

	"github.com/folk-synth/folk/logic"
)

// A Machine computes the values of states. After its [Meter] has stopped, its
// answers mean nothing.
type Machine interface {
	// Step appends to out the values that a rule yields from its children's.
	Step(rule int, children, out []int32) []int32
	// Final reports whether a value accepts, at a final control.
	Final(control, value int32) bool
	// Covers may report true only if, at this control, every context that
	// accepts with value b in its hole also accepts with value a.
	Covers(control, a, b int32) bool
}

// A Factor starts a machine for the rules of a skeleton.
type Factor func(*Skeleton, *Meter) Machine

// A Part accepts the trees that its skeleton, its refiners and its factors all
// accept.
type Part struct {
	Skeleton *Skeleton
	Refiners []func(*Skeleton, *Meter) *Skeleton
	Factors  []Factor
}

// An Automaton is a union of parts.
type Automaton struct {
	alphabet logic.Alphabet
	explicit *Skeleton
	parts    func(*Meter) []Part
	err      error
}

// New returns the union of the parts.
func New(alphabet logic.Alphabet, parts func(*Meter) []Part) *Automaton {
	for _, symbol := range alphabet.Symbols() {
		if err := CheckSymbol(symbol); err != nil {
			return Failed(err)
		}
	}
	return &Automaton{alphabet: alphabet, parts: parts}
}

// Explicit returns the automaton that has only a skeleton.
func Explicit(alphabet logic.Alphabet, s *Skeleton) *Automaton {
	a := New(alphabet, func(*Meter) []Part { return []Part{{Skeleton: s}} })
	a.explicit = s
	return a
}

// Lazy returns the automaton that runs a machine on all trees of the alphabet.
func Lazy(alphabet logic.Alphabet, f Factor) *Automaton {
	return New(alphabet, func(*Meter) []Part {
		return []Part{{Skeleton: Universal(alphabet), Factors: []Factor{f}}}
	})
}

// Failed returns an automaton that reports err wherever it is used.
func Failed(err error) *Automaton { return &Automaton{err: err} }

// Err returns the first mistake made in building the automaton.
func (a *Automaton) Err() error {
	if a == nil || a.parts == nil && a.err == nil {
		return ErrUnbuilt
	}
	return a.err
}

// ErrUnbuilt is the error of a nil or zero automaton.
var ErrUnbuilt = errors.New("an automaton is nil or was not made by a constructor")

// Alphabet returns the symbols that the automaton reads.
func (a *Automaton) Alphabet() logic.Alphabet {
	if a == nil {
		return logic.Alphabet{}
	}
	return a.alphabet
}

// Skeleton returns the rules of an explicit automaton, and nil for a lazy one.
func (a *Automaton) Skeleton() *Skeleton {
	if a.Err() != nil {
		return nil
	}
	return a.explicit
}

// Parts opens the automaton as far as its parts.
func (a *Automaton) Parts(m *Meter) []Part {
	if err := a.Err(); err != nil {
		m.Fail(err)
		return nil
	}
	return a.parts(m)
}

// Map returns the automaton whose parts are those of a, changed.
func (a *Automaton) Map(change func(Part, *Meter) Part) *Automaton {
	if err := a.Err(); err != nil {
		return Failed(err)
	}
	return New(a.alphabet, func(m *Meter) []Part {
		parts := a.parts(m)
		for i := range parts {
			parts[i] = change(parts[i], m)
		}
		return parts
	})
}

// Intersect returns the parts that accept what one of ps and one of qs accept.
func Intersect(ps, qs []Part, m *Meter) []Part {
	var parts []Part
	for _, p := range ps {
		for _, q := range qs {
			if m.Grow(partBytes); !m.Work(1) {
				return nil
			}
			parts = append(parts, Part{
				p.Skeleton.times(q.Skeleton, m),
				slices.Concat(p.Refiners, q.Refiners),
				slices.Concat(p.Factors, q.Factors),
			})
		}
	}
	return parts
}

const partBytes = 512

// Open starts the automaton's machines. The results are of use only if the
// meter has not stopped.
func (a *Automaton) Open(m *Meter) (*Skeleton, Machine) {
	all, union := &Skeleton{}, &sum{}
	for _, part := range a.Parts(m) {
		s := part.Skeleton.trim(m)
		for _, refine := range part.Refiners {
			s = refine(s, m).trim(m)
		}
		machines := make([]Machine, len(part.Factors))
		for i, start := range part.Factors {
			machines[i] = start(s, m)
		}
		if m.Err() != nil {
			break
		}
		one := &summand{Combine(machines, nil, m), len(all.Rules), int32(len(all.Final))}
		union.byRule = append(union.byRule, slices.Repeat([]*summand{one}, len(s.Rules))...)
		union.byControl = append(union.byControl, slices.Repeat([]*summand{one}, len(s.Final))...)
		all.append(s, m)
	}
	return all, union
}

// A sum runs the machines of several parts side by side.
type sum struct{ byRule, byControl []*summand }

type summand struct {
	Machine
	firstRule    int
	firstControl int32
}

func (s *sum) Step(rule int, children, out []int32) []int32 {
	part := s.byRule[rule]
	return part.Step(rule-part.firstRule, children, out)
}

func (s *sum) Final(control, value int32) bool {
	part := s.byControl[control]
	return part.Final(control-part.firstControl, value)
}

func (s *sum) Covers(control, a, b int32) bool {
	part := s.byControl[control]
	return part.Covers(control-part.firstControl, a, b)
}
