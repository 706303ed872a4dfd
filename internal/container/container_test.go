package container

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"testing"

	"github.com/folk-synth/folk/internal/seeded"
	"pgregory.net/rapid"
)

func TestMain(m *testing.M) { seeded.Main(m) }

func TestBitsAgreeWithMaps(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := rapid.IntRange(1, 200).Draw(t, "room")
		draw := func() (Bits, map[int]bool) {
			bits, members := NewBits(n), map[int]bool{}
			for _, i := range rapid.SliceOf(rapid.IntRange(0, n-1)).Draw(t, "members") {
				bits.Add(i)
				members[i] = true
			}
			return bits, members
		}
		a, inA := draw()
		b, inB := draw()
		check := func(name string, change func(Bits), member func(i int) bool) int {
			got := slices.Clone(a)
			change(got)
			want := slices.DeleteFunc(slices.Collect(FullBits(n).All()), func(i int) bool { return !member(i) })
			if !slices.Equal(slices.Collect(got.All()), want) || got.Len() != len(want) || got.Empty() != (len(want) == 0) {
				t.Fatalf("%s gives %v, want %v", name, slices.Collect(got.All()), want)
			}
			return len(want)
		}
		check("Or", func(s Bits) { s.Or(b) }, func(i int) bool { return inA[i] || inB[i] })
		check("AndNot", func(s Bits) { s.AndNot(b) }, func(i int) bool { return inA[i] && !inB[i] })
		common := check("And", func(s Bits) { s.And(b) }, func(i int) bool { return inA[i] && inB[i] })
		if a.Common(b) != common || a.Contains(b) != (common == len(inB)) || FullBits(n).Len() != n {
			t.Fatalf("%v and %v", maps.Keys(inA), maps.Keys(inB))
		}
	})
}

func TestHeapYieldsTheCheapestAndThenTheOldest(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		costs := rapid.SliceOf(rapid.IntRange(-3, 3)).Draw(t, "costs")
		var h Heap[int]
		var got, want []int
		for i, cost := range costs {
			h.Add(cost, i)
			want = append(want, i)
		}
		for h.Len() > 0 {
			got = append(got, h.Take())
		}
		slices.SortStableFunc(want, func(a, b int) int { return cmp.Compare(costs[a], costs[b]) })
		if !slices.Equal(got, want) {
			t.Fatalf("got %v, want %v", got, want)
		}
	})
}

func TestInternerNumbersAsAMapDoes(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var in Interner[int32]
		numbers := map[string]int32{}
		for _, key := range rapid.SliceOfN(rapid.SliceOfN(rapid.Int32Range(-1, 2), 0, 4), 50, 200).Draw(t, "keys") {
			want, seen := numbers[fmt.Sprint(key)]
			if _, found := in.Find(key); found != seen {
				t.Fatalf("%v is found: %v", key, found)
			}
			if !seen {
				want = int32(len(numbers))
				numbers[fmt.Sprint(key)] = want
			}
			if got := in.Number(key); got != want || !slices.Equal(in.Key(got), key) {
				t.Fatalf("%v has the number %d, want %d", key, got, want)
			}
		}
	})
}

func TestInternerStopsWhenMemoryIsRefused(t *testing.T) {
	const limit = 4000
	held := 0
	in := Interner[int]{Reserve: func(bytes int) bool {
		held += bytes
		return held <= limit
	}}
	for i := range limit {
		in.Number([]int{i})
	}
	if !in.Full() || in.Len() == 0 || 8*in.Len() > limit {
		t.Errorf("%d keys, full: %v", in.Len(), in.Full())
	}
}
