package twoway_test

import (
	"testing"

	"github.com/folk-synth/folk/ata"
	"github.com/folk-synth/folk/internal/alternation"
	"github.com/folk-synth/folk/internal/treetest"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/twoway"
	"pgregory.net/rapid"
)

// Counting quantifiers make transitions that need more than one part and fewer than all.
func TestConversionOfThresholds(t *testing.T) {
	const states = 3
	trees := treetest.Trees(6)
	checkConversions(t, func(t *rapid.T, convert conversion) {
		tables := make([]treetest.Table, 3+treetest.Below(t, 2))
		for i := range tables {
			tables[i] = treetest.DrawTable(t, states, twoway.Up)
		}
		need := 2 + treetest.Below(t, len(tables)-2)
		a := twoway.New(treetest.Alphabet, func(state int, symbol logic.Symbol) ata.Formula[int] {
			var parts []ata.Formula[int]
			for _, table := range tables {
				parts = append(parts, table.Delta(state, symbol))
			}
			return alternation.AtLeast(need, parts)
		}, 0)
		converted := convert(a)
		for range 20 {
			tree := trees[treetest.Below(t, len(trees))]
			if got, err := converted.Accepts(t.Context(), tree); err != nil || got != byGame(t, a)(tree) {
				t.Fatalf("the conversion says %v, %v of %v", got, err, tree)
			}
		}
	})
}
