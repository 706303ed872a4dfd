package combin

import (
	"math"
	"slices"
	"testing"
)

func TestTimesStopsAtMost(t *testing.T) {
	for _, c := range []struct{ a, b, most, want int }{
		{3, 3, 10, 9}, {2, 5, 10, 10}, {4, 3, 10, 10}, {math.MaxInt, 0, 10, 0},
		{1 << 16, 1 << 16, 1 << 30, 1 << 30}, {math.MaxInt, math.MaxInt, math.MaxInt, math.MaxInt},
	} {
		if got := Times(c.a, c.b, c.most); got != c.want {
			t.Errorf("Times(%d, %d, %d) = %d, want %d", c.a, c.b, c.most, got, c.want)
		}
	}
}

func TestTuples(t *testing.T) {
	for _, c := range []struct {
		lists [][]rune
		want  []string
	}{
		{nil, []string{""}},
		{[][]rune{{'a'}, {}}, nil},
		{[][]rune{{'a', 'b'}, {'c'}, {'d', 'e'}}, []string{"acd", "ace", "bcd", "bce"}},
	} {
		var got []string
		for tuple := range Tuples(c.lists) {
			got = append(got, string(tuple))
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("Tuples(%q) = %q, want %q", c.lists, got, c.want)
		}
	}
}
