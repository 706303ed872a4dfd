package structure_test

import (
	"strings"
	"testing"

	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
)

// Trying every interpretation at every level would take 4^60 steps.
func TestSecondOrderVariablesCanBeBoundAgain(t *testing.T) {
	sig := logic.NewSignature().RelationVariable("P", 1).RelationVariable("Q", 1)
	s, err := structure.New(sig).Elements("a", "b").Build()
	if err != nil {
		t.Fatal(err)
	}
	for _, text := range []string{
		"forall Q. " + strings.Repeat("forall P. ", 60) + "forall x. Q(x) -> P(x) -> Q(x)",
		strings.Repeat("forall P. (forall x. P(x) -> P(x)) and ", 60) + "true",
	} {
		e, err := logic.Parse(sig, text)
		if err != nil {
			t.Fatal(err)
		}
		if truth, err := s.Truth(t.Context(), e, nil); truth != structure.True {
			t.Errorf("got %v, %v", truth, err)
		}
	}
}
