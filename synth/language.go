package synth

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/folk-synth/folk/internal/treeauto"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/nta"
	"github.com/folk-synth/folk/synth/internal/sched"
)

// A Semantics gives a language of your own its meaning, one example at a time. E
// is an example, with whatever label it has. V is the value of a subtree there,
// and must hold all that the rest of a tree can observe of that subtree.
//
// If finitely many values arise on each example, the search is a decision
// procedure. Otherwise it still finds a smallest solution if there is one. Equal
// arguments must give equal results.
type Semantics[E any, V comparable] interface {
	// Eval returns the value of a node, given those of its children. It must not
	// keep their slice.
	Eval(example E, symbol logic.Symbol, children []V) V
	// Fits reports whether a whole tree with the value is right on the example.
	Fits(example E, value V) bool
}

// A LanguageProblem asks for a tree that fits every example.
type LanguageProblem[E any, V comparable] struct {
	syntax    *nta.Automaton
	semantics Semantics[E, V]
	examples  []E
}

// Language starts a search among the trees that syntax accepts. Their size is
// their cost in that automaton, which must be at least 1.
func Language[E any, V comparable](syntax *nta.Automaton, semantics Semantics[E, V]) LanguageProblem[E, V] {
	return LanguageProblem[E, V]{syntax: syntax, semantics: semantics}
}

// Example adds examples.
func (p LanguageProblem[E, V]) Example(examples ...E) LanguageProblem[E, V] {
	p.examples = slices.Concat(p.examples, examples)
	return p
}

func (p LanguageProblem[E, V]) check(options []Option) (*settings, error) {
	if p.semantics == nil {
		return nil, errors.New("the semantics is nil")
	}
	if err := p.syntax.Err(); err != nil {
		return nil, err
	}
	return newSettings(options)
}

// Automaton returns a lazy automaton that accepts exactly the solutions. Of the
// options, only [Tolerate] has an effect.
func (p LanguageProblem[E, V]) Automaton(options ...Option) (*nta.Automaton, error) {
	s, err := p.check(options)
	if err != nil {
		return nil, err
	}
	return p.fitting(p.everyExample(), s.tolerance), nil
}

func (p LanguageProblem[E, V]) everyExample() []int {
	indices := make([]int, len(p.examples))
	for i := range indices {
		indices[i] = i
	}
	return indices
}

// fitting runs the semantics on some examples in step with the syntax.
func (p LanguageProblem[E, V]) fitting(examples []int, tolerance int) *nta.Automaton {
	enough := func(fits []bool) bool {
		faults := 0
		for _, ok := range fits {
			if !ok {
				faults++
			}
		}
		return faults <= tolerance
	}
	values := treeauto.Lazy(p.syntax.Alphabet(), func(s *treeauto.Skeleton, m *treeauto.Meter) treeauto.Machine {
		var machines []treeauto.Machine
		for _, i := range examples {
			step := func(symbol logic.Symbol, children []V) []V {
				return []V{p.semantics.Eval(p.examples[i], symbol, children)}
			}
			fits := func(value V) bool { return p.semantics.Fits(p.examples[i], value) }
			machines = append(machines, treeauto.Stepper(step, fits)(s, m))
		}
		return treeauto.Combine(machines, enough, m)
	})
	return nta.Product(p.syntax, (*nta.Automaton)(values))
}

// Solve searches for the smallest solution, and returns it as [Result.Tree].
// Examples in the result have only their index. The search runs on one
// goroutine, always starts afresh, and finds the minimal solution first, so
// [Workers], [Resume], [First] and [ByAutomata] change nothing.
func (p LanguageProblem[E, V]) Solve(ctx context.Context, options ...Option) (*Result, error) {
	start := time.Now()
	s, err := p.check(options)
	if err != nil {
		return nil, err
	}
	if ctx == nil {
		return nil, errors.New("the context is nil")
	}
	config := newConfig(ctx, s, start, func(r *Result, best *logic.Tree) { r.Tree, r.Failures = best, p.failures(best) })
	config.Verify = func(_ context.Context, tree *logic.Tree, _ int) error {
		if len(p.failures(tree)) > s.tolerance {
			return errors.New("the semantics gave different results for equal arguments")
		}
		return nil
	}
	state, err := p.run(ctx, config.Config, p.everyExample(), s.tolerance)
	if err != nil {
		return nil, err
	}
	var conflict []Example
	if state.Refutation != nil {
		for _, i := range p.conflict(ctx, s) {
			conflict = append(conflict, Example{Index: i})
		}
	}
	result := config.result(state)
	result.Conflict = conflict
	return &result, nil
}

func (p LanguageProblem[E, V]) run(ctx context.Context, config sched.Config[*logic.Tree], examples []int, tolerance int) (sched.State[*logic.Tree], error) {
	var mistake error
	state, err := sched.Run(ctx, config, sched.Engine[*logic.Tree]{Share: 100, Run: func(job *sched.Job[*logic.Tree]) {
		switch tree, cost, err := smallestTree(job, p.fitting(examples, tolerance), allowance{memory: job.MemoryLimit()}); {
		case tree != nil && cost == 0:
			mistake = errors.New("the syntax accepts a tree of cost 0")
		case tree != nil:
			job.Offer(tree, cost)
		case err == nil:
			job.Refute(sched.Refutation{Reason: emptyAutomaton})
		case errors.Is(err, nta.ErrMemoryLimit):
			exceedMemory(job)
		case ctx.Err() == nil && !errors.Is(err, nta.ErrCostLimit):
			mistake = err
		}
	}})
	return state, errors.Join(err, mistake)
}

// conflict drops each example without which there is still no solution. Fewer
// examples tell fewer trees apart, so no try costs more than the refutation did.
func (p LanguageProblem[E, V]) conflict(ctx context.Context, s *settings) []int {
	needed := p.everyExample()
	for i := len(needed) - 1; i >= 0 && ctx.Err() == nil; i-- {
		fewer := slices.Delete(slices.Clone(needed), i, i+1)
		if w, err := p.fitting(fewer, s.tolerance).Smallest(ctx, nta.Limits{Memory: s.memory}); err == nil && w.Tree == nil {
			needed = fewer
		}
	}
	return needed
}

func (p LanguageProblem[E, V]) failures(tree *logic.Tree) []Failure {
	var failures []Failure
	for i, example := range p.examples {
		if !p.semantics.Fits(example, p.eval(example, tree, map[*logic.Tree]V{})) {
			failures = append(failures, Failure{Example: Example{Index: i}, Want: "a fit", Got: "a misfit"})
		}
	}
	return failures
}

func (p LanguageProblem[E, V]) eval(example E, tree *logic.Tree, known map[*logic.Tree]V) V {
	if _, ok := known[tree]; !ok {
		var children []V
		for _, child := range tree.Children() {
			children = append(children, p.eval(example, child, known))
		}
		known[tree] = p.semantics.Eval(example, tree.Symbol(), children)
	}
	return known[tree]
}
