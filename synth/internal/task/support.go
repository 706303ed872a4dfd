package task

import (
	"slices"

	"github.com/folk-synth/folk/internal/operator"
)

// A Support is what an engine declares that it can do. It is never run on any
// other task, since a prover that skips what it does not know proves falsehoods.
type Support struct {
	// Operators must hold every operator of the grammar.
	Operators operator.Set
	// Kinds lists the kinds of task, or is nil for all.
	Kinds []Kind
	// Priced is set if the engine takes an objective with penalties.
	Priced bool
	// FreeRules is set if it takes a grammar in which some rules cost nothing.
	FreeRules bool
	// Oversized is set if it takes examples beyond the limits of dense tables.
	Oversized bool
}

// Covers reports whether an engine with this support may run on the task.
func (s Support) Covers(t *Task) bool {
	return s.Operators.Contains(t.Grammar.Operators) &&
		(s.Kinds == nil || slices.Contains(s.Kinds, t.Kind)) &&
		(s.Priced || !t.Priced()) &&
		(s.Oversized || !t.Oversized) &&
		(s.FreeRules || !t.Grammar.HasFreeRules())
}
