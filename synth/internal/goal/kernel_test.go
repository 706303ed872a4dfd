package goal

import (
	"slices"
	"testing"

	"github.com/folk-synth/folk/internal/seeded"
	"pgregory.net/rapid"
)

func TestMain(m *testing.M) { seeded.Main(m) }

var vectors = rapid.Custom(func(t *rapid.T) (v Vector) {
	for w := range v {
		v[w] = rapid.Uint64().Draw(t, "word") * 0x9e3779b97f4a7c15
	}
	return v
})

func TestEvaluateAgreesWithPortable(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		columns := rapid.SliceOfN(vectors, 1, 6).Draw(t, "columns")
		var c Context
		for range rapid.IntRange(0, 6).Draw(t, "gates") {
			c.pending = rapid.SliceOfN(rapid.Int32Range(int32(-len(c.gates)), int32(2*len(columns)-1)), 0, 5).Draw(t, "inputs")
			c.close(0, rapid.Bool().Draw(t, "conjunction"))
		}
		got, want := make([]Vector, len(c.gates)), make([]Vector, len(c.gates))
		evaluate(got, c.gates, c.inputs, columns, got)
		evaluatePortable(want, c.gates, c.inputs, columns, want)
		if !slices.Equal(got, want) {
			t.Fatalf("got %x, want %x", got, want)
		}
	})
}

func TestTallyCounts(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var tally Tally
		var want [BlockSize]int
		for _, met := range rapid.SliceOfN(vectors, 0, 8).Draw(t, "met") {
			digits := slices.Clone(tally.digits[:])
			portable := slices.Clone(digits)
			addUnmet(digits, &met)
			addUnmetPortable(portable, &met)
			if !slices.Equal(digits, portable) {
				t.Fatalf("got %x, want %x", digits, portable)
			}
			weight := rapid.IntRange(1, 40).Draw(t, "weight")
			tally.add(weight, &met)
			for i := range want {
				want[i] += weight * int(^met[i/64]>>(i%64)&1)
			}
		}
		for i := range want {
			if tally.At(i) != want[i] {
				t.Fatalf("filler %d has %d, want %d", i, tally.At(i), want[i])
			}
		}
		among := everything
		if least := tally.Least(&among); least != slices.Min(want[:]) || want[slices.Collect(among.All())[0]] != least {
			t.Fatalf("least is %d, want %d", least, slices.Min(want[:]))
		}
	})
}

func BenchmarkEvaluate(b *testing.B) {
	var c Context
	columns, values := make([]Vector, 512), make([]Vector, 64)
	for g := range len(values) {
		for i := range 8 {
			c.pending = append(c.pending, int32((g*8+i)*37%1024))
		}
		c.close(g, g%2 == 0)
	}
	for name, kernel := range map[string]func(dst []Vector, gates []gate, inputs []int32, columns, values []Vector){
		"chosen": evaluate, "portable": evaluatePortable,
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				kernel(values, c.gates, c.inputs, columns, values)
			}
		})
	}
}
