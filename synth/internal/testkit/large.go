package testkit

import (
	"strconv"
	"testing"

	"github.com/folk-synth/folk/grammar"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/task"
)

// OneLargeExample returns a problem over the relation P and the variable x, without
// labels. The elements of its example are numbers, and P holds of the marked ones.
func OneLargeExample(t *testing.T, rules string, elements int, marked ...int) Case {
	t.Helper()
	sig := logic.NewSignature().Relation("P", 1).Variable("x")
	g, err := grammar.Parse(sig, rules)
	if err != nil {
		t.Fatal(err)
	}
	b := structure.New(sig)
	for i := range elements {
		b.Elements(strconv.Itoa(i))
	}
	for _, element := range marked {
		b.FactByIndex("P", element)
	}
	s, err := b.Build()
	if err != nil {
		t.Fatal(err)
	}
	c := NewCase(g, task.Separate)
	c.Examples = []*structure.Structure{s}
	return c
}

// A PeakMeter remembers the most work that was spent at once.
type PeakMeter struct {
	sched.Account
	Peak int
}

// Spend implements [sched.Meter].
func (m *PeakMeter) Spend(units int) { m.Peak = max(m.Peak, units) }
