package paper_test

import (
	"fmt"
	"testing"

	"github.com/folk-synth/folk/grammar"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/nta"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth/paper"
	"github.com/folk-synth/folk/twoway"
)

var conversions = []struct {
	name    string
	convert func(*twoway.Automaton) *nta.Automaton
}{{"summaries", (*twoway.Automaton).NTA}, {"strategies", (*twoway.Automaton).StrategyNTA}}

// reachability is the decision procedure of section 6.2.3 for "t is reachable from
// s", on a path of n nodes and on the same with a loop in place of its middle edge.
func reachability(n int, convert func(*twoway.Automaton) *nta.Automaton) (*grammar.Grammar, *nta.Automaton) {
	graphs := logic.NewSignature().Relation("E", 2).Constant("s").Constant("t").Variable("x").Variable("y").RelationVariable("P", 1)
	g := must(grammar.Parse(graphs, `
		S ::= let P(x) = B in P(s)
		B ::= B or B | B and B | exists y. B | E(x, y) | P(x) | P(y) | x = t`))
	var evaluations []*twoway.Automaton
	for _, connected := range []bool{true, false} {
		b := structure.New(graphs).Const("s", "1").Const("t", fmt.Sprint(n))
		for i := 1; i < n; i++ {
			if connected || i != n/2 {
				b.Fact("E", fmt.Sprint(i), fmt.Sprint(i+1))
			} else {
				b.Fact("E", fmt.Sprint(i), fmt.Sprint(i))
			}
		}
		evaluations = append(evaluations, must(paper.FixedPointSentence(g, must(b.Build()), connected)))
	}
	return g, nta.Product(must(g.Automaton()), must(paper.WellFormed(g)), convert(twoway.Product(evaluations...)))
}

func TestBothConversionsFindReachability(t *testing.T) {
	for _, c := range conversions {
		g, solutions := reachability(2, c.convert)
		witness := must(solutions.Smallest(ctx, nta.Limits{}))
		if witness.Cost != 14 {
			t.Errorf("by %s the smallest separator is %v", c.name, must(g.Decode(witness.Tree)))
		}
	}
}

func BenchmarkConversionsOnReachability(b *testing.B) {
	for _, c := range conversions {
		for _, n := range []int{2, 3, 8} {
			b.Run(fmt.Sprint(c.name, "/", n), func(b *testing.B) {
				_, solutions := reachability(n, c.convert)
				for b.Loop() {
					_, err := solutions.Smallest(ctx, nta.Limits{Memory: 1 << 28})
					if err != nil {
						b.Skip(err)
					}
				}
			})
		}
	}
}
