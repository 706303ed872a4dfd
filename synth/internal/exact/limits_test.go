package exact

import (
	"fmt"
	"strings"
	"testing"

	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth/internal/sample"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/task"
	"github.com/folk-synth/folk/synth/internal/testkit"
)

// crowded asks for a sentence that tells p, q, r and s together from any three of
// them, on examples of 40 elements and without an edge.
func crowded(t *testing.T, rules string) testkit.Case {
	t.Helper()
	names, sig := []string{"p", "q", "r", "s"}, logic.NewSignature("node").Relation("E", 2).Relation("W", 4)
	for _, name := range names {
		sig = sig.Relation(name, 0)
	}
	c := testkit.NewCase(parse(t, sig, rules+"\nB ::= B and B | p | q | r | s"), task.Separate)
	for missing := range len(names) + 1 {
		b := structure.New(sig)
		for i := range 40 {
			b.Elements(fmt.Sprint(i))
		}
		for i, name := range names {
			if i != missing {
				b.Fact(name)
			}
		}
		s, err := b.Build()
		if err != nil {
			t.Fatal(err)
		}
		c.Examples, c.Demands = append(c.Examples, s), append(c.Demands, task.Demand{Example: missing, Want: missing / len(names)})
	}
	return c
}

func solveWithin(t *testing.T, c testkit.Case, memory int64, at *Checkpoint) sched.State[*logic.Expr] {
	t.Helper()
	config := sched.Config[*logic.Expr]{Memory: memory, Verify: c.Verify}
	state, err := sched.Run(t.Context(), config, task.Engine{Share: 100, Run: func(job *task.Job) { Search(job, c.Task, at, Options{}) }})
	if err != nil {
		t.Fatal(err)
	}
	return state
}

func TestUnreadVariablesTakeNoRoom(t *testing.T) {
	c := crowded(t, "S ::= B | exists a. exists b. exists c. exists d. p")
	if state := solveWithin(t, c, 1<<20, &Checkpoint{}); state.Stop != sched.Settled || state.Cost != 7 {
		t.Errorf("got %+v", state)
	}
}

func TestLargeScopeCapsTheLowerBound(t *testing.T) {
	const large = "exists a. exists b. exists c. exists d. W(a, b, c, d)" // of size 9
	for _, test := range []struct {
		rules       string
		cost, bound int
	}{
		{"S ::= B | " + large, 7, 7},
		{"S ::= not not not not B | " + large, 11, 9},
		{"S ::= not B | " + large, 0, 9}, // and no refutation
	} {
		var at Checkpoint
		state := solveWithin(t, crowded(t, test.rules), 32<<20, &at)
		explained := state.Stop == sched.OutOfMemory && strings.Contains(state.Cause, "4 variables (4 of sort node) have too many")
		if state.Cost != test.cost || state.LowerBound != test.bound || at.Size != test.bound || explained != (test.cost != test.bound) {
			t.Errorf("%s: got %+v, and a checkpoint at %d", test.rules, state, at.Size)
		}
	}
}

// A quantifier that can be dropped must be used, so a large scope matters only
// from the size at which all its variables can be.
func TestLargeScopeMattersOnlyWhereItCanBeUsed(t *testing.T) {
	const rules = " | exists a. S | exists b. S | exists c. S | exists d. S | W(T, T, T, T)\nT ::= a | b | c | d"
	for start, bound := range map[string]int{"S ::= B": 7, "S ::= B and (true and true)": 9} {
		if state := solveWithin(t, crowded(t, start+rules), 64<<20, &Checkpoint{}); !state.Found || state.LowerBound != bound {
			t.Errorf("%s: got %+v", start, state)
		}
	}
}

func TestMemoryStopSaysWhatFilledIt(t *testing.T) {
	sig := logic.NewSignature("node").Relation("E", 2)
	c := testkit.NewCase(parse(t, sig, "S ::= (exists a. exists b. A) and false\nA ::= E(a, b) | E(b, a) | A and A | not A | exists a. A | exists b. A"), task.Separate)
	b := structure.New(sig)
	for i := range 40 {
		b.Elements(fmt.Sprint(i), fmt.Sprint(i*i%37)).Fact("E", fmt.Sprint(i), fmt.Sprint(i*i%37))
	}
	s, err := b.Build()
	if err != nil {
		t.Fatal(err)
	}
	c.Examples, c.Demands = []*structure.Structure{s}, []task.Demand{{Want: 1}}
	const limit = 256 << 10
	state := solveWithin(t, c, limit, &Checkpoint{})
	if state.Stop != sched.OutOfMemory || state.PeakMemory > limit || !strings.Contains(state.Cause, "subtrees over 2 variables (2 of sort node);") {
		t.Errorf("got %+v", state)
	}
}

// A checkpoint can be resumed with more memory, and then has the scope.
func TestNoOpeningIsRuledOutForWantOfAScope(t *testing.T) {
	// Both trees have the same opening, and only the one with the edge is true.
	const size, elements = 7, 4
	sig := logic.NewSignature("node").Relation("E", 2).Relation("p", 0)
	c := testkit.NewCase(parse(t, sig, "S ::= p and U\nU ::= exists a. exists b. E(a, b) | not not not not false"), task.Separate)
	s, err := structure.New(sig).Elements("0", "1", "2", "3").Fact("p").Fact("E", "0", "1").Build()
	if err != nil {
		t.Fatal(err)
	}
	c.Examples, c.Demands = []*structure.Structure{s}, []task.Demand{{Want: 1}}
	want := request{size: size, allowance: func(*task.Job) int { return 0 }, first: true, ruledOut: map[string]bool{}}
	solutions := func(mostPoints int) (found []*logic.Expr) {
		run(t, c, size, func(job *task.Job) {
			s := newSearch(job, sample.Whole(c.Task), newLaws(c.Task.Grammar, c.Scoped(), false, job), Options{SmallBank: true})
			s.bank.MostPoints = mostPoints
			found = s.solutions(want)
		})
		return found
	}
	if found := solutions(elements); len(found) > 0 {
		t.Fatalf("found %v without a table over pairs", found)
	}
	if found := solutions(elements * elements); len(found) == 0 {
		t.Error("the solution was skipped once its scope was there")
	}
}
