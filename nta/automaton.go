package nta

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/folk-synth/folk/internal/treeauto"
	"github.com/folk-synth/folk/logic"
)

// An Automaton accepts a set of trees.
type Automaton treeauto.Automaton

func (a *Automaton) core() *treeauto.Automaton { return (*treeauto.Automaton)(a) }

func failed(err error) *Automaton { return (*Automaton)(treeauto.Failed(err)) }

// Err returns the first mistake made in building the automaton. Whatever uses
// the automaton reports it too.
func (a *Automaton) Err() error { return a.core().Err() }

// Alphabet returns the symbols that the automaton reads. It rejects every tree
// that has another symbol.
func (a *Automaton) Alphabet() logic.Alphabet { return a.core().Alphabet() }

// Limits bound an operation. The zero value bounds only the memory.
type Limits struct {
	// Cost, if positive, is the highest cost of a tree to look at.
	Cost int
	// States, if positive, is the most states to build.
	States int
	// Memory is the most bytes to use, by an estimate that does not include what
	// the states of a lazy automaton point to. The default is 2 GiB.
	Memory int64

	_ struct{} // literals name their fields, so that more can be added
}

// The errors that an operation returns when it reaches one of its [Limits].
var (
	ErrCostLimit   = treeauto.ErrCostLimit
	ErrStateLimit  = treeauto.ErrStateLimit
	ErrMemoryLimit = treeauto.ErrMemoryLimit
)

// A Witness is the outcome of a search for an accepted tree.
type Witness struct {
	// Tree is a cheapest accepted tree, or nil if none was found. It shares
	// equal subtrees, so its size may far exceed the memory that it takes.
	Tree *logic.Tree
	// Cost is the cost of Tree. If the search ended with an error, it is a lower
	// bound: no tree of a lower cost is accepted.
	Cost int
	// States is the number of states that the search built.
	States int

	_ struct{} // literals name their fields, so that more can be added
}

// Smallest returns a cheapest accepted tree. If there is no tree and no error,
// the automaton is empty. If a limit or the context ends the search, that is
// the error, and the witness holds the lower bound proved so far.
func (a *Automaton) Smallest(ctx context.Context, limits Limits) (Witness, error) {
	search := treeauto.Search{MaxCost: limits.Cost, MaxStates: limits.States}
	tree, err := search.Smallest(a.core(), treeauto.NewMeter(ctx, limits.Memory))
	if tree == nil && err == nil {
		return Witness{States: search.States()}, nil
	}
	return Witness{Tree: tree, Cost: search.LowerBound(), States: search.States()}, err
}

// Accepts reports whether the automaton accepts the tree.
func (a *Automaton) Accepts(ctx context.Context, tree *logic.Tree) (bool, error) {
	if tree == nil {
		return false, errors.New("the tree is nil")
	}
	witness, err := Product(only(tree), a).Smallest(ctx, Limits{})
	return witness.Tree != nil, err
}

// only returns the automaton that accepts one tree.
func only(tree *logic.Tree) *Automaton {
	s := &treeauto.Skeleton{}
	controls := map[*logic.Tree]int32{}
	var visit func(*logic.Tree) int32
	visit = func(t *logic.Tree) int32 {
		if _, seen := controls[t]; !seen {
			rule := treeauto.Rule{Name: t.Symbol().Name, Cost: 1}
			for _, child := range t.Children() {
				rule.Children = append(rule.Children, visit(child))
			}
			rule.Target = int32(len(s.Final))
			controls[t], s.Rules, s.Final = rule.Target, append(s.Rules, rule), append(s.Final, t == tree)
		}
		return controls[t]
	}
	visit(tree)
	return explicit(logic.Alphabet{}, s)
}

func explicit(alphabet logic.Alphabet, s *treeauto.Skeleton) *Automaton {
	return (*Automaton)(treeauto.Explicit(alphabet, s))
}

// Trim returns an explicit automaton for the same trees at the same costs, with
// only the states and transitions that occur in accepting runs. It builds all
// reachable states of a lazy automaton, and ignores the limit on cost.
func (a *Automaton) Trim(ctx context.Context, limits Limits) (*Automaton, error) {
	s, err := a.list(limits, treeauto.NewMeter(ctx, limits.Memory))
	if err != nil {
		return nil, err
	}
	return explicit(a.Alphabet(), s), nil
}

func (a *Automaton) list(limits Limits, m *treeauto.Meter) (*treeauto.Skeleton, error) {
	search := treeauto.Search{MaxStates: limits.States}
	return search.List(a.core(), m)
}

// Product accepts the trees that all the automata accept. It needs at least one.
// Its transitions cost the sum over those automata whose costs were given, and
// 1 if there are none. Its alphabet is the union of theirs.
func Product(automata ...*Automaton) *Automaton {
	if len(automata) == 0 {
		return failed(errors.New("a product needs at least one automaton"))
	}
	return fold(automata, treeauto.Intersect)
}

// Union accepts the trees that some of the automata accept, at the least of
// their costs.
func Union(automata ...*Automaton) *Automaton {
	return fold(automata, func(ps, qs []treeauto.Part, _ *treeauto.Meter) []treeauto.Part { return append(ps, qs...) })
}

func fold(automata []*Automaton, join func(ps, qs []treeauto.Part, m *treeauto.Meter) []treeauto.Part) *Automaton {
	var symbols []logic.Symbol
	for _, a := range automata {
		if err := a.Err(); err != nil {
			return failed(err)
		}
		symbols = append(symbols, a.Alphabet().Symbols()...)
	}
	automata = slices.Clone(automata)
	return (*Automaton)(treeauto.New(logic.NewAlphabet(symbols...), func(m *treeauto.Meter) (parts []treeauto.Part) {
		for i, a := range automata {
			if i == 0 {
				parts = a.core().Parts(m)
			} else {
				parts = join(parts, a.core().Parts(m), m)
			}
		}
		return parts
	}))
}

// Weigh returns the automaton in which each transition has the cost of its
// symbol, which must not be negative.
func (a *Automaton) Weigh(cost func(logic.Symbol) int) *Automaton {
	if cost == nil {
		return failed(errors.New("the cost function is nil"))
	}
	costs := map[logic.Symbol]int{}
	for _, symbol := range a.Alphabet().Symbols() {
		costs[symbol] = cost(symbol)
		if costs[symbol] < 0 {
			return failed(fmt.Errorf("symbol %q has the negative cost %d", symbol.Name, costs[symbol]))
		}
	}
	weigh := func(s treeauto.Skeleton) *treeauto.Skeleton {
		s.Rules, s.Weighted = slices.Clone(s.Rules), true
		for i, r := range s.Rules {
			s.Rules[i].Cost = costs[r.Symbol()]
		}
		return &s
	}
	if s := a.core().Skeleton(); s != nil {
		return explicit(a.Alphabet(), weigh(*s))
	}
	return (*Automaton)(a.core().Map(func(p treeauto.Part, _ *treeauto.Meter) treeauto.Part {
		p.Skeleton = weigh(*p.Skeleton)
		return p
	}))
}
