package alternation

import (
	"context"
	"slices"
	"strings"
	"testing"

	"github.com/folk-synth/folk/internal/seeded"
	"github.com/folk-synth/folk/internal/treeauto"
	"github.com/folk-synth/folk/logic"
	"pgregory.net/rapid"
)

func TestMain(m *testing.M) { seeded.Main(m) }

const variables = 4

// drawFormula returns a formula with its meaning, on the set of states that hold.
func drawFormula(t *rapid.T, depth int) (Formula[int32], func(set int) bool) {
	if depth == 0 || seeded.Below(t, 4, "leaf") == 0 {
		state := int32(seeded.Below(t, variables, "state"))
		return Move(state, Stay), func(set int) bool { return set>>state&1 == 1 }
	}
	count := seeded.Below(t, 5, "parts")
	parts, meanings := make([]Formula[int32], count), make([]func(int) bool, count)
	for i := range parts {
		parts[i], meanings[i] = drawFormula(t, depth-1)
	}
	need := seeded.Below(t, count+2, "need")
	return AtLeast(need, parts), func(set int) bool {
		holding := 0
		for _, holds := range meanings {
			if holds(set) {
				holding++
			}
		}
		return holding >= need
	}
}

func TestFormulasAndTheirDuals(t *testing.T) {
	contingent := 0
	rapid.Check(t, func(t *rapid.T) {
		formula, want := drawFormula(t, 3)
		node := compile(formula, func(state int32) int32 { return state }, func() bool { return true })
		dual := node.dual()
		for set := range 1 << variables {
			holds := node.Holds(func(state, _ int32) bool { return set>>state&1 == 1 })
			fails := dual.Holds(func(state, _ int32) bool { return set>>state&1 == 0 })
			if holds != want(set) || fails == holds {
				t.Fatalf("on %04b, %+v gives %t and its dual %t", set, node, holds, fails)
			}
		}
		if want(0) != want(1<<variables-1) {
			contingent++
		}
	})
	if seeded.Full() && contingent < 25 {
		t.Errorf("only %d formulas were not constant", contingent)
	}
}

// The run goes down in state 0, comes up in 1, stays in 2 and goes down in 3. The
// skeleton has only the tree f(a, b).
func TestPlanFollowsMovesInAllDirections(t *testing.T) {
	skeleton := &treeauto.Skeleton{Final: []bool{true, false, false}, Rules: []treeauto.Rule{
		{Name: "f", Children: []int32{1, 2}}, {Name: "a", Target: 1}, {Name: "b", Target: 2},
	}}
	moves := map[string][]Formula[int]{
		"f": {Move(0, 1), Move(2, Stay), Move(3, 2), {}},
		"a": {Move(1, Up), {}, {}, {}},
		"b": {Move(0, Up), {}, {}, AtLeast[int](0, nil)},
	}
	a := New(logic.NewAlphabet(), func(q int, s logic.Symbol) Formula[int] { return moves[s.Name][q] }, []int{0}, Up)
	m := treeauto.NewMeter(t.Context(), 0)
	p := newPlan(a.components[0](m), skeleton, m)
	var got [][]int32
	for _, set := range slices.Concat(p.Entries, p.Visits) {
		got = append(got, set.States)
	}
	if want := [][]int32{{0}, {0}, {3}, {0, 1, 2}, {0}, {3}}; !slices.EqualFunc(got, want, slices.Equal) || m.Err() != nil {
		t.Errorf("the entries and visits are %v, %v; want %v", got, m.Err(), want)
	}
}

func TestThresholdsCountComponents(t *testing.T) {
	leaf := logic.NewTree("a")
	constant := func(value int) *Automaton {
		return New(logic.NewAlphabet(leaf.Symbol()), func(int, logic.Symbol) Formula[int] { return AtLeast[int](1-value, nil) }, []int{0}, 1)
	}
	atLeast := func(n int, parts ...*Automaton) *Automaton {
		return Threshold(n, parts, func(a *Automaton) *Automaton { return a })
	}
	accepts := func(a *Automaton) bool {
		accepted, err := a.Accepts(context.Background(), leaf, func(c *Component, _ *treeauto.Meter) bool {
			return c.Start.Holds(func(state, _ int32) bool { return c.Delta(state, leaf.Symbol()).Holds(nil) })
		})
		if err != nil {
			t.Fatal(err)
		}
		return accepted
	}
	for set := range 16 {
		p, q, r, s := set&1, set>>1&1, set>>2&1, set>>3
		a := atLeast(2, constant(p), atLeast(1, constant(q), constant(r)), constant(s))
		if want := p+max(q, r)+s >= 2; accepts(a) != want || accepts(a.Dual()) == want {
			t.Errorf("on %04b the automaton says %t and its dual %t", set, accepts(a), accepts(a.Dual()))
		}
	}
}

func TestMovesOutOfRangeStopTheMeter(t *testing.T) {
	for _, direction := range []int{Stay, 2} {
		a := New(logic.NewAlphabet(), func(int, logic.Symbol) Formula[int] { return Move(0, direction) }, []int{0}, 1)
		m := treeauto.NewMeter(t.Context(), 0)
		a.components[0](m).Delta(0, logic.Symbol{Name: "g", Arity: 1})
		if m.Err() == nil || !strings.Contains(m.Err().Error(), "moves in direction") {
			t.Errorf("direction %d: got %v", direction, m.Err())
		}
	}
}
