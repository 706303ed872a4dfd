package nta_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/folk-synth/folk/internal/seeded"
	"github.com/folk-synth/folk/internal/treetest"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/nta"
	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"
)

func TestMain(m *testing.M) { seeded.Main(m) }

var ctx = context.Background()

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

type language func(*logic.Tree) bool

// drawLeaf draws an automaton, explicit or as one of its two lazy forms.
func drawLeaf(t *rapid.T) (*nta.Automaton, language) {
	a := treetest.DrawNTA(t, false)
	cost, table := treetest.Cost(t, a), must(a.Table())
	switch treetest.Below(t, 3) {
	case 0:
		a = nta.BottomUp(a.Alphabet(), func(symbol logic.Symbol, children []string) (targets []string) {
			for _, tr := range table.Transitions {
				if tr.Symbol == symbol.Name && fmt.Sprint(tr.Children) == fmt.Sprint(children) {
					targets = append(targets, tr.Target)
				}
			}
			return targets
		}, func(state string) bool { return state == table.Final[0] })
	case 1:
		a = nta.TopDown(a.Alphabet(), func(state string, symbol logic.Symbol) (ways [][]string) {
			for _, tr := range table.Transitions {
				if tr.Symbol == symbol.Name && tr.Target == state {
					ways = append(ways, tr.Children)
				}
			}
			return ways
		}, table.Final...)
	}
	return a, func(tree *logic.Tree) bool { return cost(tree) < treetest.Rejected }
}

func drawCombination(t *rapid.T, depth int) (*nta.Automaton, language) {
	if depth == 0 {
		return drawLeaf(t)
	}
	a, inA := drawCombination(t, depth-1)
	b, inB := drawLeaf(t)
	switch treetest.Below(t, 6) {
	case 0:
		return nta.Product(a, b), func(tree *logic.Tree) bool { return inA(tree) && inB(tree) }
	case 1:
		return nta.Union(a, b), func(tree *logic.Tree) bool { return inA(tree) || inB(tree) }
	case 2:
		return nta.Difference(a, b), func(tree *logic.Tree) bool { return inA(tree) && !inB(tree) }
	case 3:
		return nta.Difference(b, a), func(tree *logic.Tree) bool { return inB(tree) && !inA(tree) }
	case 4:
		return a.Determinize(), inA
	}
	return a.Complement(), func(tree *logic.Tree) bool { return !inA(tree) }
}

func TestOperationsGiveTheirLanguages(t *testing.T) {
	for depth := range 4 {
		rapid.Check(t, func(t *rapid.T) {
			a, want := drawCombination(t, depth)
			treetest.CheckLanguage(t, a, want)
		})
	}
}

func TestAntichainsAgreeWithComplementAndProduct(t *testing.T) {
	verdicts := map[bool]int{}
	rapid.Check(t, func(t *rapid.T) {
		a, b := treetest.DrawNTA(t, false), nta.Union(treetest.DrawNTA(t, false), treetest.DrawNTA(t, false))
		complement := must(b.Complement().Trim(ctx, nta.Limits{}))
		naive := must(nta.Product(a, complement).Smallest(ctx, nta.Limits{}))
		got := must(nta.Difference(a, b).Smallest(ctx, nta.Limits{}))
		if got.Cost != naive.Cost || got.Tree != nil && (!must(a.Accepts(ctx, got.Tree)) || must(b.Accepts(ctx, got.Tree))) {
			t.Fatalf("antichains give %v, the product %v", got, naive)
		}
		verdicts[got.Tree == nil]++
	})
	if len(verdicts) < 2 {
		t.Errorf("only one verdict came up: %v", verdicts)
	}
}

func TestMinimize(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		a, want := drawLeaf(t)
		minimal := must(a.Minimize(ctx, nta.Limits{}))
		treetest.CheckLanguage(t, minimal, want)
		table := must(minimal.Table())
		sources := map[string]bool{}
		for _, tr := range table.Transitions {
			sources[fmt.Sprint(tr.Symbol, tr.Children)] = true
		}
		if len(sources) != len(table.Transitions) {
			t.Fatalf("not deterministic: %v", table)
		}
		// The same language, through states that b splits.
		b, _ := drawLeaf(t)
		again := must(must(nta.Union(nta.Product(a, b), nta.Difference(a, b)).Minimize(ctx, nta.Limits{})).Table())
		if len(again.States) != len(table.States) || len(again.Transitions) != len(table.Transitions) {
			t.Fatalf("one language has two minimal automata:\n%v\n%v", table, again)
		}
	})
}

func TestCostsAndEnumeration(t *testing.T) {
	trees := treetest.Trees(5)
	rapid.Check(t, func(t *rapid.T) {
		weighted, plain := treetest.DrawNTA(t, true), treetest.DrawNTA(t, false).Complement()
		a, cost := nta.Product(plain, weighted), treetest.Cost(t, weighted)
		witness := must(a.Smallest(ctx, nta.Limits{}))
		seen, last := map[string]bool{}, witness.Cost
		for tree, err := range a.Trees(ctx, nta.Limits{Memory: 1 << 20}) {
			if errors.Is(err, nta.ErrMemoryLimit) { // a tree can have very many runs
				return
			}
			if err != nil || seen[tree.String()] || cost(tree) < last || !must(a.Accepts(ctx, tree)) ||
				len(seen) == 0 && (cost(tree) != witness.Cost || cost(witness.Tree) != witness.Cost) {
				t.Fatalf("got %v, %v after %v; the witness is %v", tree, err, seen, witness)
			}
			if seen[tree.String()], last = true, cost(tree); len(seen) == 30 {
				break
			}
		}
		if len(seen) < 30 {
			last = treetest.Rejected
		}
		for _, tree := range trees {
			if cost(tree) < last && !seen[tree.String()] && must(plain.Accepts(ctx, tree)) {
				t.Fatalf("%v is missing from %v", tree, seen)
			}
		}
	})
}

// sized accepts the trees of one size, and has infinitely many states.
func sized(size int) *nta.Automaton {
	return nta.BottomUp(treetest.Alphabet, func(_ logic.Symbol, children []int) []int {
		sum := 1
		for _, child := range children {
			sum += child
		}
		return []int{sum}
	}, func(n int) bool { return n == size })
}

func TestLimitsReportTheLowerBound(t *testing.T) {
	for _, c := range []struct {
		limits      nta.Limits
		err         error
		least, most int
	}{
		{nta.Limits{Cost: 9}, nta.ErrCostLimit, 10, 10},
		{nta.Limits{States: 20}, nta.ErrStateLimit, 21, 21},
		{nta.Limits{Memory: 10_000}, nta.ErrMemoryLimit, 2, 200},
		{nta.Limits{Cost: 200}, nil, 200, 200},
	} {
		got, err := sized(200).Smallest(ctx, c.limits)
		if !errors.Is(err, c.err) || got.Cost < c.least || got.Cost > c.most || (got.Tree != nil) != (err == nil) {
			t.Errorf("%+v: cost %d, error %v", c.limits, got.Cost, err)
		}
	}

	running, cancel := context.WithCancel(ctx)
	defer cancel()
	endless := nta.Product(sized(-1), nta.BottomUp(treetest.Alphabet, func(logic.Symbol, []int) []int {
		cancel()
		return []int{0}
	}, func(int) bool { return true }))
	if got, err := endless.Smallest(running, nta.Limits{}); !errors.Is(err, context.Canceled) || got.Cost < 1 {
		t.Errorf("cancelled: %v, %v", got, err)
	}
}

func TestExponentialWitness(t *testing.T) {
	b := nta.NewBuilder().Transition("0", "a").Final("100")
	for i := range 100 {
		b.Transition(fmt.Sprint(i+1), "f", fmt.Sprint(i), fmt.Sprint(i))
	}
	a := must(b.Build())
	if w := must(a.Smallest(ctx, nta.Limits{})); w.Cost != math.MaxInt || !must(a.Accepts(ctx, w.Tree)) {
		t.Errorf("cost %d", w.Cost)
	}
}

func TestBadInputIsAnError(t *testing.T) {
	good := sized(1)
	for want, a := range map[string]*nta.Automaton{
		"nil or was not made": nta.Union(good, nil).Complement(),
		"by a constructor":    nta.Difference(&nta.Automaton{}, good),
		"at least one":        nta.Product(),
		"is nil":              nta.BottomUp[int](treetest.Alphabet, nil, nil),
		"negative cost":       good.Weigh(func(logic.Symbol) int { return -1 }),
		"arity -1":            nta.TopDown(logic.NewAlphabet(logic.Symbol{Arity: -1}), func(int, logic.Symbol) [][]int { return nil }),
		"gives 3 states":      nta.TopDown(treetest.Alphabet, func(int, logic.Symbol) [][]int { return [][]int{{0, 0, 0}} }, 0),
	} {
		_, searchErr := a.Smallest(ctx, nta.Limits{})
		_, minimizeErr := a.Minimize(ctx, nta.Limits{})
		for _, err := range []error{searchErr, minimizeErr} {
			if err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("got %v, want %q", err, want)
			}
		}
	}
	if _, err := nta.NewBuilder().WeightedTransition(-1, "q", "a").Build(); err == nil {
		t.Error("a negative cost was accepted")
	}
	if _, err := good.Accepts(ctx, nil); err == nil {
		t.Error("a nil tree was accepted")
	}
	if err := good.WriteDOT(&strings.Builder{}); err == nil {
		t.Error("a lazy automaton was drawn")
	}
}

func TestDOTEscapesNames(t *testing.T) {
	var b strings.Builder
	a := must(nta.NewBuilder().Transition(`q"]`, `\N`).Build())
	if err := a.WriteDOT(&b); err != nil {
		t.Fatal(err)
	}
	got := []bool{strings.Contains(b.String(), `label="q\"]"`), strings.Contains(b.String(), `label="\\N"`)}
	if !cmp.Equal(got, []bool{true, true}) {
		t.Error(b.String())
	}
}
