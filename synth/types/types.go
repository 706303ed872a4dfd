// Package types compares structures by the first-order sentences with k
// variables, without a grammar. It is the procedure of section 8.2 of the paper,
// and takes time polynomial in the number of structures.
//
// The sentences are those of [grammar.Sentences]: at most k variables, of any
// sorts, are in scope at once. A structure with n elements has about n to the
// power k types to keep, so k is small in practice. All structures in a call
// must have the same sorts, relations and functions.
package types

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/folk-synth/folk/grammar"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth/internal/game"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/task"
)

// memory is the limit that [ErrTooLarge] states, as there are no options to set one.
const memory int64 = 2 << 30

// ErrTooLarge reports that the types would take more than 2 GiB.
var ErrTooLarge = errors.New("the structures are too large for that many variables")

var errNilContext = errors.New("the context is nil")

// An InseparableError names a positive and a negative structure, by their
// indices, such that no sentence is true on the one and false on the other.
type InseparableError struct {
	Positive, Negative int
	// Variables is the number that does not suffice, or -1 if none does.
	Variables int
}

// Error names the two structures.
func (e *InseparableError) Error() string {
	what := "sentence"
	if e.Variables >= 0 {
		what = fmt.Sprint(e.Variables, "-variable sentence")
	}
	return fmt.Sprintf("no %s is true on positive structure %d and false on negative structure %d", what, e.Positive, e.Negative)
}

// Classes gives each structure the number of its k-variable type. Types are
// numbered from 0 in the order of their first structures.
//
// Structures of one type give every sentence the same truth value. If functions
// are total, some sentence tells any two types apart. Otherwise types can also
// differ merely in which terms are undefined, which no sentence can assert.
func Classes(ctx context.Context, k int, structures ...*structure.Structure) ([]int, error) {
	t, err := newTask(k, structures, nil)
	if err != nil {
		return nil, err
	}
	return classify(ctx, t)
}

// Equivalent reports whether two structures have the same k-variable type; see [Classes].
func Equivalent(ctx context.Context, k int, a, b *structure.Structure) (bool, error) {
	classes, err := Classes(ctx, k, a, b)
	return err == nil && classes[0] == classes[1], err
}

// Separator returns a k-variable sentence that is true on the positive
// structures and false on the negative ones, or an [*InseparableError].
//
// The sentence is not the smallest. It shares subformulas, so it stays small in
// memory and quick to evaluate; check [logic.Expr.Size] before printing it.
func Separator(ctx context.Context, k int, positive, negative []*structure.Structure) (*logic.Expr, error) {
	t, err := newTask(k, positive, negative)
	if err != nil {
		return nil, err
	}
	outcome, err := play(ctx, t)
	if outcome.Refutation != nil {
		return nil, inseparable(outcome, len(positive), k)
	}
	return outcome.Separator, err
}

// FewestVariables returns the least k for which there is a [Separator], or an
// [*InseparableError].
func FewestVariables(ctx context.Context, positive, negative []*structure.Structure) (int, error) {
	for k := 0; k <= grammar.MaxSentenceVariables; k++ {
		t, err := newTask(k, positive, negative)
		if err != nil {
			return 0, err
		}
		classes, err := classify(ctx, t)
		if err != nil {
			return 0, err
		}
		part := t
		if pair := mixedPair(classes, len(positive)); pair != nil {
			part = t.Restrict(pair)
		} else if !slices.ContainsFunc(t.Examples, partial) {
			return k, nil
		}
		outcome, err := play(ctx, part)
		switch {
		case err != nil:
			return 0, err
		case outcome.Refutation == nil:
			return k, nil
		case outcome.Isomorphic || k >= enough(t.Examples):
			return 0, inseparable(outcome, len(positive), -1)
		}
	}
	return 0, ErrTooLarge
}

// mixedPair returns a positive and a negative example of one class, or nil.
func mixedPair(classes []int, positives int) []int {
	member := map[int]int{}
	for example, class := range classes {
		if example < positives {
			member[class] = example
		} else if positive, ok := member[class]; ok {
			return []int{positive, example}
		}
	}
	return nil
}

func partial(s *structure.Structure) bool {
	return slices.ContainsFunc(s.Signature().Decls(logic.Function), func(d *logic.Decl) bool {
		rows := 1.0
		for _, sort := range d.Args() {
			rows *= float64(s.Size(sort))
		}
		return float64(s.Table(d.Name()).Len()) < rows
	})
}

// enough returns a number of variables beyond which more tell nothing new: one
// for each element, and one to say that there is no other.
func enough(structures []*structure.Structure) int {
	most := 0
	for _, s := range structures {
		elements := 0
		for _, sort := range s.Signature().Sorts() {
			elements += s.Size(sort)
		}
		most = max(most, elements)
	}
	return most + 1
}

func inseparable(outcome game.Outcome, positives, k int) error {
	if outcome.Isomorphic {
		k = -1
	}
	pair := outcome.Refutation.Examples
	return &InseparableError{pair[0], pair[1] - positives, k}
}

func newTask(k int, positive, negative []*structure.Structure) (*task.Task, error) {
	t := &task.Task{Signature: logic.NewSignature(), Examples: slices.Concat(positive, negative)}
	for i, s := range t.Examples {
		if i == 0 && s != nil && s.Signature() != nil {
			t.Signature = s.Signature()
		}
		err := s.Interprets(t.Signature)
		if err == nil {
			err = t.Examples[0].Interprets(s.Signature())
		}
		if err != nil {
			return nil, fmt.Errorf("structure %d is unbuilt or differs in signature from the first: %w", i, err)
		}
		t.Demands = append(t.Demands, task.Demand{Example: i})
		if i < len(positive) {
			t.Demands[i].Want = int(structure.True)
		}
	}
	g := grammar.Sentences(t.Signature, min(k, enough(t.Examples)))
	if err := g.Err(); err != nil {
		return nil, err
	}
	t.Grammar = task.Normalize(g)
	return t, nil
}

func classify(ctx context.Context, t *task.Task) ([]int, error) {
	var classes []int
	err := run(ctx, func(meter sched.Meter) bool {
		classes = game.Classes(meter, memory, t)
		return classes != nil
	})
	return classes, err
}

func play(ctx context.Context, t *task.Task) (game.Outcome, error) {
	var outcome game.Outcome
	err := run(ctx, func(meter sched.Meter) bool {
		outcome = game.Play(meter, memory, t)
		return outcome.Refutation != nil || outcome.Separator != nil
	})
	return outcome, err
}

// run lets the scheduler stop the work when the context ends.
func run(ctx context.Context, work func(sched.Meter) (done bool)) error {
	if ctx == nil {
		return errNilContext
	}
	done := false
	_, err := sched.Run(ctx, sched.Config[*logic.Expr]{Memory: memory}, task.Engine{Share: 100, Run: func(job *task.Job) { done = work(job) }})
	switch {
	case err != nil || done:
		return err
	case ctx.Err() != nil:
		return ctx.Err()
	}
	return ErrTooLarge
}
