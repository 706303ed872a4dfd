package exact

import (
	"fmt"
	"maps"
	"strings"
	"testing"

	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth/internal/sample"
	"github.com/folk-synth/folk/synth/internal/task"
	"github.com/folk-synth/folk/synth/internal/testkit"
	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"
)

// checkListing compares a lister with brute force, on the least size for each key.
func checkListing(t *rapid.T, c testkit.Case, listing Listing, key func(*logic.Expr) string) (decided bool) {
	note := func(sizes map[string]int, trees []*logic.Expr, size int) {
		for _, e := range trees {
			if text := key(e); sizes[text] == 0 {
				sizes[text] = size
			}
		}
	}
	levels, want := c.Trees(1500), map[string]int{}
	for size, level := range levels {
		for _, e := range level {
			if c.Solves(e) {
				note(want, []*logic.Expr{e}, size)
			}
		}
	}
	decided = len(want) > 0
	for _, options := range []Options{{}, {SmallBank: true}} {
		var listed [][]*logic.Expr
		done := false
		run(t, c, 0, func(job *task.Job) {
			lister := NewLister(job, sample.Whole(c.Task), listing, options)
			for size, more := 1, true; more && size < len(levels); size++ {
				var trees []*logic.Expr
				trees, more = lister.List(size)
				listed = append(listed, trees)
			}
			done = true
		})
		got := map[string]int{}
		for i, trees := range listed {
			note(got, trees, i+1)
		}
		if done && !maps.Equal(want, got) {
			t.Fatalf("%+v: %s\n%v", options, cmp.Diff(want, got), c.Grammar)
		}
		decided = decided && done
	}
	return decided
}

func TestListsEveryTree(t *testing.T) {
	testkit.Check(t, 40, func(t *rapid.T) bool {
		return checkListing(t, testkit.Draw(t, shape), EveryTree, (*logic.Expr).String)
	})
}

func TestListsUpToRenaming(t *testing.T) {
	testkit.Check(t, 40, func(t *rapid.T) bool {
		return checkListing(t, testkit.Draw(t, shape), UpToRenaming, testkit.Nameless)
	})
}

// A level of 1,100 atoms has three blocks, and under a tolerance each atom is wanted.
func TestScansEveryBlockOfALevel(t *testing.T) {
	const relations = 1100
	sig := logic.NewSignature()
	var names []string
	for i := range relations {
		names = append(names, fmt.Sprint("p", i))
		sig = sig.Relation(names[i], 0)
	}
	s, err := structure.New(sig).Elements("a").Build()
	if err != nil {
		t.Fatal(err)
	}
	for rule, size := range map[string]int{"S ::= not A": 2, "S ::= A or p0": 3} {
		c := testkit.NewCase(parse(t, sig, rule+"\nA ::= "+strings.Join(names, " | ")), task.Separate)
		c.Examples, c.Demands, c.Tolerance = []*structure.Structure{s}, []task.Demand{{Want: 1}}, 1
		var trees []*logic.Expr
		run(t, c, 0, func(job *task.Job) {
			trees, _ = NewLister(job, sample.Whole(c.Task), EveryTree, Options{SmallBank: true}).List(size)
		})
		if len(trees) != relations {
			t.Errorf("%s: got %d trees", rule, len(trees))
		}
	}
}

// With every error tolerated, the lister must come upon every meaning.
func TestListsEveryMeaning(t *testing.T) {
	testkit.Check(t, 50, func(t *rapid.T) bool {
		c := testkit.Draw(t, shape)
		c.Tolerance = c.Constraints()
		inputs := sample.Whole(c.Task).Inputs
		return checkListing(t, c, ByMeaning, func(e *logic.Expr) string { return meaning(t, c, e, inputs) })
	})
}

func meaning(t *rapid.T, c testkit.Case, e *logic.Expr, inputs []sample.Input) string {
	ev, err := structure.NewEvaluator(e, c.Free...)
	values := make([]int, len(inputs))
	for i := 0; i < len(inputs) && err == nil; i++ {
		values[i], err = ev.Eval(t.Context(), c.Examples[inputs[i].Example], inputs[i].Tuple...)
	}
	if err != nil {
		t.Fatal(err)
	}
	return fmt.Sprint(values)
}
