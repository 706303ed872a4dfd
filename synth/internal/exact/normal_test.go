package exact

import (
	"testing"

	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/task"
	"github.com/folk-synth/folk/synth/internal/testkit"
	"pgregory.net/rapid"
)

var smallSignature = logic.NewSignature().Relation("E", 2).Relation("P", 1).Relation("Q", 1).
	Relation("p", 0).Relation("q", 0).Relation("r", 0).Relation("s", 0).Variable("x").Variable("y")

const (
	atoms       = "\nA ::= E(T, T) | P(T) | Q(T) | p | q | r | s\nT ::= x | y"
	junctions   = "S ::= A | S and S | S or S | S -> S"
	existential = " | exists x. S | exists y. S"
	universal   = " | forall x. S | forall y. S"
	everything  = junctions + " | S <-> S | not S" + existential + universal
)

// Each sentence would be lost if a rewrite were taken to hold a little more widely
// than it does.
func TestRewritesKeepTheirSideConditions(t *testing.T) {
	for _, test := range []struct {
		name, rules, sentence string
		heavy                 string // a symbol that weighs 4
	}{
		{"negation at the root", everything, "not (p or q)", ""},
		{"negation without the dual quantifier", junctions + " | not S" + existential, "exists x. not P(x)", ""},
		{"negation with a heavy dual", everything, "exists x. not P(x)", "forall"},
		{"negation without ->", "S ::= A | S and S | S or S | not S", "p and not q", ""},
		{"negation with a heavy ->", everything, "p and not q", "->"},
		{"negation with a heavy or", everything, "not p -> q", "or"},
		{"negation with a heavy and", junctions + " | not S", "not (p -> not q)", "and"},
		{"negation in another nonterminal", junctions + " | not S | exists x. U\nU ::= not P(x)", "exists x. not P(x)", ""},
		{"negation under a count", everything + " | exists>=2 x. S", "exists>=2 x. not P(x)", ""},
		{"a heavy negation", everything + " | false", "p -> false", "not"},
		{"two negations that must stay", "S ::= not U\nU ::= not V\nV ::= p and q", "not not (p and q)", ""},

		{"unlike junctions", everything, "p and q or r and s", ""},
		{"a disjunction as a premise", everything, "(p or q) -> r and s", ""},
		{"a disjunction as a premise, on the spine", everything, "(p or q) -> r", ""},
		{"operands of one size", everything, "p or q or r or s", ""},
		{"operands that rise", everything, "p <-> (exists x. P(x)) <-> exists x. Q(x)", ""},
		{"a small operand under an unlike junction", everything, "(exists x. P(x)) and (p or exists x. Q(x))", ""},
		{"-> without and", "S ::= A | S or S | S -> S", "q -> p -> r", ""},
		{"-> with a heavy or", junctions, "p and q -> r", "or"},
		{"a junction of other nonterminals", "S ::= U and U\nU ::= A and A", "(p and q) and (r and s)", ""},

		{"a quantifier over <->", everything, "forall x. p <-> P(x)", ""},
		{"a quantifier over an unlike junction", everything, "forall x. P(x) or p and Q(x)", ""},
		{"a quantifier over an unlike quantifier", everything, "forall x. exists y. P(y) and E(x, y)", ""},
		{"a premise without the dual quantifier", junctions + universal, "forall x. P(x) -> p", ""},
		{"a quantifier over another nonterminal", "S ::= exists x. U\nU ::= A | U and U", "exists x. p and P(x)", ""},
		{"a count over a junction", everything + " | exists>=3 x. S", "exists>=3 x. p or P(x)", ""},

		{"unlike quantifiers out of order", "S ::= E(x, y) | exists x. S | forall y. S", "forall y. exists x. E(x, y)", ""},
		{"like quantifiers", "S ::= E(x, y) | exists x. S | exists y. S | not S", "exists y. exists x. not E(x, y)", ""},
		{"counts out of order", "S ::= E(x, y) | exists>=2 x. S | exists>=3 y. S", "exists>=3 y. exists>=2 x. E(x, y)", ""},
		{"a count of an unused variable", "S ::= p | exists>=3 x. S", "exists>=3 x. p", ""},
		{"binders inside a rule", "S ::= (exists x. P(x)) and (forall y. Q(y)) | (exists y. P(y)) and (forall x. Q(x))",
			"(exists x. P(x)) and forall y. Q(y)", ""},
	} {
		t.Run(test.name, func(t *testing.T) {
			g := parse(t, smallSignature, test.rules+atoms)
			if test.heavy != "" {
				g = g.Weigh(test.heavy, 4)
			}
			checkSentence(t, g, test.sentence)
		})
	}
}

func TestTruthValuesStandAtTheRoot(t *testing.T) {
	g := parse(t, smallSignature, everything+" | true"+atoms)
	rapid.Check(t, func(t *rapid.T) {
		c, want := testkit.NewCase(g, task.Separate), rapid.IntRange(0, 1).Draw(t, "label")
		for i := range 4 {
			c.Examples, c.Demands = append(c.Examples, testkit.Structure(t, smallSignature, 1, false)), append(c.Demands, task.Demand{Example: i, Want: want})
		}
		if state := solve(t, c, 2-want, Options{}); !state.Found {
			t.Fatalf("got %+v", state)
		}
	})
}

// Without atoms the bank saturates at once, a size short of the only false sentence.
func TestNegationOfTheLastClassIsTried(t *testing.T) {
	c := testkit.OneLargeExample(t, "S ::= true | not S | S and S | S or S | S -> S", 1)
	c.Demands = []task.Demand{{Want: 0}}
	if state := solve(t, c, 5, Options{}); state.Refutation != nil || state.Cost != 2 {
		t.Errorf("got %+v", state)
	}
}
