// Package concept learns class expressions of description logic, such as
//
//	Train and hasCar some (Closed and weight some xsd:decimal[>= 20])
//
// from a knowledge graph and some labelled individuals.
//
// Take a [Graph] from an RDF file with [ReadGraph], from a concept folder with
// [Read], or from [New]. [Learn] states the problem. Its solution is a formula
// about x, whose size is the length of the concept, and [Graph.Manchester]
// writes it in Manchester syntax. The world is closed: what the graph does not
// hold is false. See docs/concepts.md of the repository.
package concept

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/folk-synth/folk/internal/detach"
	"github.com/folk-synth/folk/internal/listen"
	"github.com/folk-synth/folk/internal/unstarted"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth"
)

// A Fragment is a description logic in which to look for a concept.
type Fragment string

// The fragments. Each has the classes, Thing and Nothing.
const (
	EL    Fragment = "el"    // and, some
	ELU   Fragment = "elu"   // also or
	ALC   Fragment = "alc"   // also not, only
	ALCD  Fragment = "alcd"  // ALC with thresholds and values of data properties
	ALCQ  Fragment = "alcq"  // ALC with min and max, up to 8
	ALCQD Fragment = "alcqd" // everything; the default
)

// A Problem asks for the shortest concept that holds of the positive
// individuals and of no negative one. It is immutable.
type Problem struct {
	graph              *Graph
	positive, negative []string
	fragment           Fragment
}

// Learn starts a search for a concept over the classes, roles and data of g.
func Learn(g *Graph) Problem { return Problem{graph: g, fragment: ALCQD} }

// Positive adds individuals that the concept must hold of.
func (p Problem) Positive(individuals ...string) Problem {
	p.positive = slices.Concat(p.positive, individuals)
	return p
}

// Negative adds individuals that the concept must not hold of.
func (p Problem) Negative(individuals ...string) Problem {
	p.negative = slices.Concat(p.negative, individuals)
	return p
}

// Fragment narrows the concepts to those of a smaller logic.
func (p Problem) Fragment(f Fragment) Problem {
	p.fragment = f
	return p
}

// Query states the problem as a query of package synth, to list solutions or
// to trade size against errors. Of a property with very many values its grammar
// has only a selection of tests, and what it proves speaks of that grammar.
func (p Problem) Query(ctx context.Context) (synth.QueryProblem, error) {
	s, err := p.state(ctx, selectedTests, nil)
	return s.query, err
}

// A statement is a problem as a query. It is complete if its grammar has all tests.
type statement struct {
	query    synth.QueryProblem
	complete bool
}

// state takes at most so many tests for each property, and those of a candidate if there is one.
func (p Problem) state(ctx context.Context, most int, candidate *logic.Expr) (statement, error) {
	return detach.Run(ctx, func() (statement, error) {
		t, err := p.translate(ctx, most)
		if err == nil && candidate != nil {
			err = t.include(candidate)
		}
		if err != nil {
			return statement{}, err
		}
		query, err := t.query(ctx)
		return statement{query, t.complete}, err
	})
}

// Check evaluates a concept of the caller's own, written in Manchester syntax
// with short names or IRIs, on the labelled individuals.
func (p Problem) Check(ctx context.Context, candidate string) (*synth.Report, error) {
	formula, err := p.graph.Parse(candidate)
	if err != nil {
		return nil, err
	}
	s, err := p.state(ctx, selectedTests, formula)
	if err != nil {
		return nil, err
	}
	return s.query.Check(ctx, formula)
}

// Solve searches for the shortest concept. The error reports a mistake in the
// problem or the options; a limit or a cancelled context gives a result.
//
// If a property has very many values, the search starts with a selection of its
// thresholds and values, and takes up the others once that is settled. The
// result claims only what is proved of all concepts of the fragment. The search
// always starts afresh, so it takes no [synth.Resume].
func (p Problem) Solve(ctx context.Context, options ...synth.Option) (*synth.Result, error) {
	first, complete, err := p.search(ctx, selectedTests, nil, options)
	if err != nil || complete || first.Minimal || first.Stop != synth.StopExhausted {
		return first, err
	}
	second, _, err := p.search(ctx, allTests, first, options)
	if errors.Is(err, errTooManyTests) {
		return first, nil
	}
	return second, err
}

// search solves with at most so many tests for each property, and reports
// whether that left none out. Its results are no worse than an earlier one.
func (p Problem) search(ctx context.Context, most int, earlier *synth.Result, options []synth.Option) (*synth.Result, bool, error) {
	s, err := p.state(ctx, most, nil)
	if result := unstarted.Result(ctx, err); result != nil {
		keepBetter(result, earlier)
		return result, false, nil
	}
	if err != nil {
		return nil, false, err
	}
	revising := listen.With(ctx, func(r *synth.Result) {
		if !s.complete {
			limitClaims(r)
		}
		keepBetter(r, earlier)
	})
	result, err := s.query.Solve(revising, options...)
	if err != nil {
		return nil, false, err
	}
	result.Conflict = nil // it would be the one graph; the reason names the individuals
	return result, s.complete, nil
}

// limitClaims keeps what holds although tests were left out of the grammar. A
// concept with one of them costs at least testLength, and no more is known.
func limitClaims(r *synth.Result) {
	if r.Status == synth.Found && r.Cost <= testLength || r.Status == synth.Unknown && r.LowerBound <= testLength {
		return
	}
	r.Minimal, r.LowerBound = false, min(r.LowerBound, testLength)
	if r.Stop == synth.StopSettled || r.Stop == synth.StopSize {
		r.Stop = synth.StopExhausted
	}
	if r.Status != synth.Found {
		r.Status = synth.Unknown
		r.Reason = fmt.Sprintf("no concept was found with a selection of the data's thresholds and values (%v)", r.Stop)
	}
}

// keepBetter gives r the earlier solution, unless its own is as good.
func keepBetter(r, earlier *synth.Result) {
	if earlier == nil || earlier.Status != synth.Found || r.Status == synth.Found && (r.Minimal || r.Cost <= earlier.Cost) {
		return
	}
	later := *r
	*r = *earlier
	r.Stop, r.Stats = later.Stop, later.Stats
	// A default penalty depends on the grammar, and a bound speaks of one penalty.
	if later.Penalty == earlier.Penalty {
		r.LowerBound = min(max(earlier.LowerBound, later.LowerBound), earlier.Cost)
		r.Minimal = r.LowerBound == r.Cost
	}
}
