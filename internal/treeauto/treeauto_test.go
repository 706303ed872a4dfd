package treeauto_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/folk-synth/folk/internal/seeded"
	"github.com/folk-synth/folk/internal/treeauto"
	"github.com/folk-synth/folk/internal/treetest"
	"github.com/folk-synth/folk/logic"
	"pgregory.net/rapid"
)

func TestMain(m *testing.M) { seeded.Main(m) }

const none = math.MaxInt / 4

// drawSkeleton has rules of up to four children, and costs that include zero.
func drawSkeleton(t *rapid.T) *treeauto.Skeleton {
	controls := 2 + treetest.Below(t, 5)
	s := &treeauto.Skeleton{Final: make([]bool, controls), Weighted: true}
	s.Final[controls-1] = true
	for i := range 3 * controls {
		children := make([]int32, treetest.Below(t, min(i+1, 5)))
		for j := range children {
			children[j] = int32(treetest.Below(t, controls))
		}
		target := treetest.Below(t, controls-max(0, 1-len(children))) // no leaf is accepted
		s.Rules = append(s.Rules, treeauto.Rule{Name: "f", Children: children, Target: int32(target), Cost: treetest.Below(t, 4)})
	}
	return s
}

func alphabet() logic.Alphabet {
	var symbols []logic.Symbol
	for arity := range 5 {
		symbols = append(symbols, logic.Symbol{Name: "f", Arity: arity})
	}
	return logic.NewAlphabet(symbols...)
}

// leaves counts the leaves of a tree up to a goal, so that more is better.
type leaves struct{ goal int32 }

func (l leaves) Step(_ int, children, out []int32) []int32 {
	var sum int32
	for _, child := range children {
		sum += child
	}
	return append(out, min(max(sum, 1), l.goal))
}

func (l leaves) Final(_, value int32) bool { return value == l.goal }
func (l leaves) Covers(_, a, b int32) bool { return a >= b }

func withLeaves(s *treeauto.Skeleton, goals ...int32) *treeauto.Automaton {
	part := treeauto.Part{Skeleton: s}
	for _, goal := range goals {
		part.Factors = append(part.Factors, func(*treeauto.Skeleton, *treeauto.Meter) treeauto.Machine { return leaves{goal} })
	}
	return treeauto.New(alphabet(), func(*treeauto.Meter) []treeauto.Part { return []treeauto.Part{part} })
}

// leastCost relaxes the cost of each control and number of leaves until none falls.
func leastCost(s *treeauto.Skeleton, goal int) int {
	costs := make([][]int, len(s.Final))
	for control := range costs {
		costs[control] = slices.Repeat([]int{none}, goal+1)
	}
	for changed := true; changed; {
		changed = false
		for _, r := range s.Rules {
			sums := append([]int{r.Cost}, slices.Repeat([]int{none}, goal)...)
			for _, child := range r.Children {
				next := slices.Repeat([]int{none}, goal+1)
				for a, before := range sums {
					for b, cost := range costs[child] {
						next[min(a+b, goal)] = min(next[min(a+b, goal)], before+cost)
					}
				}
				sums = next
			}
			for count, cost := range sums {
				if cost < costs[r.Target][max(count, 1)] {
					costs[r.Target][max(count, 1)], changed = cost, true
				}
			}
		}
	}
	return costs[len(costs)-1][goal]
}

func TestSmallestAgreesWithRelaxation(t *testing.T) {
	outcomes := map[bool]int{}
	rapid.Check(t, func(t *rapid.T) {
		s, goal := drawSkeleton(t), 1+treetest.Below(t, 9)
		want := leastCost(s, goal)
		outcomes[want < none]++
		for _, a := range []*treeauto.Automaton{withLeaves(s, int32(goal)), withLeaves(s, 1, int32(goal))} {
			var search treeauto.Search
			tree, err := search.Smallest(a, treeauto.NewMeter(context.Background(), 0))
			if err != nil || (tree != nil) != (want < none) || tree != nil && search.LowerBound() != want {
				t.Fatalf("got %v at cost %d, %v; want the cost %d", tree, search.LowerBound(), err, want)
			}
		}
	})
	if seeded.Full() && (outcomes[true] < 20 || outcomes[false] < 5) {
		t.Errorf("too few automata were inhabited, or empty: %v", outcomes)
	}
}

// The product of a skeleton with itself has the same trees, at twice the cost.
func TestIntersectionAddsCosts(t *testing.T) {
	inhabited := 0
	rapid.Check(t, func(t *rapid.T) {
		s, goal := drawSkeleton(t), 1+treetest.Below(t, 4)
		a := withLeaves(s, int32(goal))
		square := treeauto.New(alphabet(), func(m *treeauto.Meter) []treeauto.Part {
			return treeauto.Intersect(a.Parts(m), treeauto.Explicit(alphabet(), s).Parts(m), m)
		})
		var search treeauto.Search
		tree, err := search.Smallest(square, treeauto.NewMeter(context.Background(), 0))
		want := leastCost(s, goal)
		if err != nil || (tree != nil) != (want < none) || tree != nil && search.LowerBound() != 2*want {
			t.Fatalf("got %v at cost %d, %v; want twice the cost %d", tree, search.LowerBound(), err, want)
		}
		if tree != nil {
			inhabited++
		}
	})
	if seeded.Full() && inhabited < 20 {
		t.Errorf("only %d automata were inhabited", inhabited)
	}
}

func TestLimitsLeaveALowerBound(t *testing.T) {
	const goal = 500
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for _, test := range []struct {
		search treeauto.Search
		meter  *treeauto.Meter
		want   error
	}{
		{treeauto.Search{MaxCost: 30}, treeauto.NewMeter(t.Context(), 0), treeauto.ErrCostLimit},
		{treeauto.Search{MaxStates: 10}, treeauto.NewMeter(t.Context(), 0), treeauto.ErrStateLimit},
		{treeauto.Search{}, treeauto.NewMeter(t.Context(), 1<<14), treeauto.ErrMemoryLimit},
		{treeauto.Search{}, treeauto.NewMeter(cancelled, 0), context.Canceled},
	} {
		tree, err := test.search.Smallest(withLeaves(treeauto.Universal(alphabet()), goal), test.meter)
		if tree != nil || !errors.Is(err, test.want) || test.search.LowerBound() > goal {
			t.Errorf("got %v, %v and the bound %d; want %v", tree, err, test.search.LowerBound(), test.want)
		}
	}
}

func TestCostsSaturate(t *testing.T) {
	if got := treeauto.AddCosts(math.MaxInt-1, 5); got != math.MaxInt {
		t.Errorf("got %d", got)
	}
}
