package exact

import (
	"testing"

	"github.com/folk-synth/folk/grammar"
	"github.com/folk-synth/folk/internal/seeded"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/task"
	"github.com/folk-synth/folk/synth/internal/testkit"
	"pgregory.net/rapid"
)

// findsPlanted fails if the search proves that nothing is as small as a planted
// solution. It reports whether the planted one was found to be a smallest, since
// only then could overlooking it have shown.
func findsPlanted(t *rapid.T, c testkit.Case, planted *logic.Expr) (decided bool) {
	if planted == nil {
		return false
	}
	score, err := c.Score(t.Context(), planted)
	if err != nil || !score.Solves {
		t.Fatalf("%v is no solution (%v)", planted, err)
	}
	cost := score.Cost
	for _, options := range []Options{{}, {SmallBank: true}} {
		state := solve(t, c, cost, options)
		if state.LowerBound > cost || state.Refutation != nil {
			t.Fatalf("%+v: got %+v, but %v costs %d\n%v", options, state, planted, cost, c.Grammar)
		}
		decided = decided || state.Stop == sched.Settled && state.Cost == cost
	}
	return decided
}

func TestFindsPlantedSentences(t *testing.T) {
	testkit.Check(t, 30, func(t *rapid.T) bool {
		g := testkit.WideGrammar(t, testkit.WideSignature(t))
		c, planted := testkit.Plant(t, g, 7+seeded.Below(t, 5, "cost"))
		return findsPlanted(t, c, planted)
	})
}

func TestFindsPlantedSentencesThatCount(t *testing.T) {
	testkit.Check(t, 30, func(t *rapid.T) bool {
		g := testkit.WideGrammar(t, testkit.WideSignature(t))
		counting := testkit.NewCase(g, task.Separate).WithCounting(t)
		c, planted := testkit.Plant(t, counting.Grammar, 6+seeded.Below(t, 3, "cost"))
		return findsPlanted(t, c, planted)
	})
}

func TestFindsPlantedSentencesAmongWrongLabels(t *testing.T) {
	testkit.Check(t, 30, func(t *rapid.T) bool {
		g := testkit.WideGrammar(t, testkit.WideSignature(t))
		c, planted := testkit.Plant(t, g, 6+seeded.Below(t, 3, "cost"))
		if planted == nil {
			return false
		}
		c.Tolerance = seeded.Below(t, 4, "wrong labels")
		for range c.Tolerance {
			c.Demands[seeded.Below(t, len(c.Demands), "label")].Want ^= 1
		}
		if seeded.Below(t, 3, "priced") > 0 {
			c = c.WithPrices(t)
		}
		return findsPlanted(t, c, planted)
	})
}

func TestFindsSentencesWithSharedNames(t *testing.T) {
	sig := logic.NewSignature("u", "v").RelationOn("E", "u", "v").RelationOn("R", "v").RelationOn("W", "u", "u", "v", "v")
	for sentence, width := range map[string]int{
		"forall x1:u. exists x2:u. forall x3:v. exists x4:v. W(x1, x2, x3, x4)":   4,
		"forall x1:v. forall x2:u. E(x2, x1)":                                     2,
		"forall x1:v. exists x2:u. E(x2, x1)":                                     2,
		"forall x1:v. exists x2:u. E(x2, x1) and forall x1:v. R(x1) -> E(x2, x1)": 2,
	} {
		checkSentence(t, grammar.Sentences(sig, width), sentence)
	}
}

func parse(t *testing.T, sig *logic.Signature, rules string) *grammar.Grammar {
	t.Helper()
	g, err := grammar.Parse(sig, rules)
	if err != nil {
		t.Fatal(err)
	}
	return g
}

// checkSentence plants a sentence, on other examples until it is a smallest solution.
func checkSentence(t *testing.T, g *grammar.Grammar, sentence string) {
	t.Helper()
	const attempts = 5
	tried, decided := 0, false
	rapid.Check(t, func(t *rapid.T) {
		if !decided && tried < attempts {
			c, planted := testkit.PlantText(t, g, sentence)
			decided = findsPlanted(t, c, planted)
			tried++
		}
	})
	if !decided {
		t.Errorf("%s was not a smallest solution in %d attempts", sentence, attempts)
	}
}
