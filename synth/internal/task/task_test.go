package task_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/folk-synth/folk/grammar"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth/internal/task"
	"github.com/folk-synth/folk/synth/internal/testkit"
)

var sig = logic.NewSignature().Relation("P", 1).Constant("c")

// newTask has three examples over a and b, with P true of a alone. The constant c
// is a in the first, b in the second, and undefined in the third.
func newTask(t *testing.T, kind task.Kind) *task.Task {
	t.Helper()
	c := testkit.NewCase(grammar.Positive(sig, "x"), kind)
	for _, value := range []string{"a", "b", ""} {
		b := structure.New(sig).Elements("a", "b").Fact("P", "a")
		if value != "" {
			b.Const("c", value)
		}
		s, err := b.Build()
		if err != nil {
			t.Fatal(err)
		}
		c.Examples = append(c.Examples, s)
	}
	return c.Task
}

func parse(t *testing.T, problem *task.Task, text string) *logic.Expr {
	t.Helper()
	e, err := logic.Parse(problem.Signature, text)
	if err != nil {
		t.Fatal(err)
	}
	return e
}

func faults(t *testing.T, problem *task.Task, text string) []string {
	t.Helper()
	found, err := problem.Faults(t.Context(), parse(t, problem, text))
	if err != nil {
		t.Fatal(err)
	}
	var texts []string
	for _, fault := range found {
		if fault.Demand != nil {
			texts = append(texts, fmt.Sprint(fault.Demand.Example, fault.Demand.Tuple, fault.Got))
		} else {
			texts = append(texts, fmt.Sprint(fault.Implication.If, "->", fault.Implication.Then))
		}
	}
	return texts
}

func TestAnExampleIsOneFault(t *testing.T) {
	query := newTask(t, task.Query)
	query.Free = []*logic.Decl{query.Signature.Lookup("x")}
	for example := range query.Examples {
		query.Demands = append(query.Demands, task.Demand{Example: example, Tuple: []int{0}, Want: 1}, task.Demand{Example: example, Tuple: []int{1}})
	}
	if got, want := faults(t, query, "x = c"), []string{"1 [0] 0", "2 [0] -1"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

// An implication needs its premise false or its conclusion true; undefined is neither.
func TestImplicationsOverThreeValues(t *testing.T) {
	separate := newTask(t, task.Separate)
	for i := range 9 {
		separate.Implications = append(separate.Implications, task.Implication{If: i / 3, Then: i % 3})
	}
	if got, want := faults(t, separate, "P(c)"), []string{"0->1", "0->2", "2->1", "2->2"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
	if got, want := faults(t, separate.Restrict([]int{0, 1}), "P(c)"), []string{"0->1"}; !slices.Equal(got, want) {
		t.Errorf("within two examples: got %q, want %q", got, want)
	}
}

func TestVerifyRefusesFalseClaims(t *testing.T) {
	separate := newTask(t, task.Separate)
	separate.Demands = []task.Demand{{Example: 0, Want: 1}, {Example: 1}}
	for _, c := range []struct {
		text string
		cost int
		ok   bool
	}{
		{"P(c)", 2, true},
		{"P(c)", 1, false},
		{"true", 1, false},
		{"not not P(c)", 4, false}, // outside the grammar
		{"P(c) and P(x)", 5, false},
	} {
		if err := separate.Verify(t.Context(), parse(t, separate, c.text), c.cost); (err == nil) != c.ok {
			t.Errorf("%s at cost %d: got %v", c.text, c.cost, err)
		}
	}
}
