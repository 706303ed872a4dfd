package objective

import (
	"math"
	"slices"
	"testing"
)

func some() []Objective {
	plain := []Objective{{}, {Tolerance: 2}, {MaxSize: 4}, {Tolerance: 1, MaxSize: 4}}
	return append(plain, plain[0].WithPenalties(3, 3), plain[2].WithPenalties(2, 5), plain[0].WithPenalties(2, 4).Tolerating(5))
}

func TestAllowanceIsTheGreatestLossOfUse(t *testing.T) {
	for _, o := range some() {
		for cell := range 8 * 12 * 12 {
			size, loss, ceiling := 1+cell%8, cell/8%12, cell/8/12
			cost, ok := o.Cost(size, loss)
			if useful := ok && cost <= ceiling; useful != (loss <= o.Allowance(size, ceiling)) {
				t.Fatalf("%+v: size %d and loss %d under %d", o, size, loss, ceiling)
			}
			// The tree is one that a bound at this size, and with this floor, speaks of.
			if ok && cost < o.Bound(size, ceiling, loss) {
				t.Fatalf("%+v: the bound passes a tree of size %d and loss %d under %d", o, size, loss, ceiling)
			}
		}
	}
}

func TestRefinesOnlyWhereNothingGetsCheaper(t *testing.T) {
	cheap := Objective{}.WithPenalties(2, 2)
	for _, c := range []struct {
		later, earlier Objective
		want           bool
	}{
		{Objective{MaxSize: 9}, Objective{MaxSize: 3}, true},
		{Objective{Tolerance: 1}, Objective{}, false},
		{cheap.WithPenalties(2, 3), cheap, true},
		{cheap.WithPenalties(1, 3), cheap, false},
		{cheap, Objective{}, false},
		{cheap, Objective{MaxSize: 3}.WithPenalties(2, 2), false},
	} {
		if c.later.Refines(c.earlier) != c.want {
			t.Errorf("%+v after %+v: want %v", c.later, c.earlier, c.want)
		}
	}
}

func TestLossesStepByTheCommonDivisor(t *testing.T) {
	if got := slices.Collect(Objective{}.WithPenalties(4, 6).Losses(7)); !slices.Equal(got, []int{0, 2, 4, 6}) {
		t.Error(got)
	}
}

func TestNodeBits(t *testing.T) {
	leaves := func(n int) []Rule { return slices.Repeat([]Rule{{Cost: 1}}, n) }
	for name, c := range map[string]struct {
		rules []Rule
		want  float64
	}{
		"eight leaves": {leaves(8), 3},
		// Words over three letters and an end mark.
		"words": {append(leaves(1), slices.Repeat([]Rule{{Cost: 1, Children: []int{0}}}, 3)...), 2},
		// The sum z + z·T² reaches 1 where it stops converging.
		"binary trees": {append(leaves(1), Rule{Cost: 1, Children: []int{0, 0}}), 1},
	} {
		if got := NodeBits(c.rules); math.Abs(got-c.want) > 0.02 {
			t.Errorf("%s: got %.3f, want %v", name, got, c.want)
		}
	}
	if got := DefaultPenalty(1024, 5, 4); got != 3 {
		t.Errorf("12 bits at 4 a node give %d", got)
	}
}

func TestALossThatCouldOverflowIsAnError(t *testing.T) {
	o := Objective{}.WithPenalties(1, MaxPenalty)
	if most := Unlimited / MaxPenalty; o.CheckOverflow(most) != nil || o.CheckOverflow(most+1) == nil {
		t.Errorf("got %v at the limit, and %v past it", o.CheckOverflow(most), o.CheckOverflow(most+1))
	}
}
