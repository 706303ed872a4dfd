package synth_test

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/folk-synth/folk/internal/nopanic"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/nta"
	"github.com/folk-synth/folk/synth"
	"github.com/folk-synth/folk/synth/internal/language/languagetest"
	"github.com/folk-synth/folk/synth/internal/sched"
	"pgregory.net/rapid"
)

func optionsOf(a *languagetest.Algebra) []synth.Option {
	options := []synth.Option{synth.Tolerate(a.Objective.Tolerance)}
	if a.Objective.Priced() {
		options = append(options, synth.Penalties(a.Objective.Weight(false), a.Objective.Weight(true)))
	}
	if a.Objective.MaxSize > 0 {
		options = append(options, synth.MaxSize(a.Objective.MaxSize))
	}
	return options
}

// Each route must give the verdict of brute force, also when it resumes, and a
// conflict must have no example to spare.
func TestLanguageAgreesWithBruteForce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		a := languagetest.Draw(t)
		sizes := a.Sizes()
		solvable := func(examples []languagetest.Example) bool {
			_, loss := a.Cheapest(sizes, examples)
			return loss <= a.Objective.Tolerance || a.Objective.Priced() && loss < sched.Unbounded
		}
		for _, route := range []synth.Option{nil, synth.ByAutomata()} {
			p := synth.Language(a.Syntax, a).Commutative("f2")
			var r *synth.Result
			for _, n := range []int{0, 1} {
				examples := a.Examples[:len(a.Examples)*(n+1)/2]
				p = p.Example(examples[n*(len(a.Examples)/2):]...)
				var err error
				if r, err = p.Solve(t.Context(), append(optionsOf(a), route, synth.Resume(r))...); err != nil {
					t.Fatal(err)
				}
				switch cost, _ := a.Cheapest(sizes, examples); {
				case cost < sched.Unbounded && (!r.Minimal || r.Cost != cost):
					t.Fatalf("got %+v, want the cost %d", r, cost)
				case cost == sched.Unbounded && r.Stop != synth.StopSize && (r.Status != synth.Unrealizable || solvable(examples)):
					t.Fatalf("got %+v, want no solution", r)
				}
			}
			var conflict []languagetest.Example
			for _, e := range r.Conflict {
				conflict = append(conflict, a.Examples[e.Index])
			}
			for i := range conflict {
				if solvable(conflict) || !solvable(slices.Delete(slices.Clone(conflict), i, i+1)) {
					t.Fatalf("%v is no least conflict", r.Conflict)
				}
			}
		}
	})
}

// floats can tell the two zeros apart. It holds a float in a V.
type floats[V comparable] struct {
	wrap   func(float64) V
	unwrap func(V) float64
}

func (f floats[V]) Eval(_ int, symbol logic.Symbol, of []V) V {
	switch symbol.Name {
	case "neg":
		return f.wrap(-f.unwrap(of[0]))
	case "inv":
		return f.wrap(1 / f.unwrap(of[0]))
	}
	return f.wrap(0)
}

func (f floats[V]) Fits(_ int, v V) bool { return math.IsInf(f.unwrap(v), -1) }

func (f floats[V]) check(t *testing.T) {
	syntax, _ := nta.ParseGrammar("S ::= inv(Z)  Z ::= 0 | neg(Z)")
	for _, route := range []synth.Option{nil, synth.ByAutomata()} {
		if r, err := synth.Language(syntax, f).Example(0).Solve(t.Context(), route); err != nil || r.String() != "inv(neg(0))" {
			t.Errorf("%T: got %v, %v", *new(V), r, err)
		}
	}
}

func TestLanguageTellsZerosApart(t *testing.T) {
	type padded struct {
		ok bool
		x  [1]float32
	}
	floats[float64]{func(x float64) float64 { return x }, func(x float64) float64 { return x }}.check(t)
	floats[padded]{func(x float64) padded { return padded{true, [1]float32{float32(x)}} }, func(v padded) float64 { return float64(v.x[0]) }}.check(t)
	floats[any]{func(x float64) any { return complex(1, x) }, func(v any) float64 { return imag(v.(complex128)) }}.check(t)
}

// crooked has an EvalAll that is wrong where a sum reaches a value.
type crooked struct {
	fastArithmetic
	from int
}

func (c crooked) EvalAll(examples [][2]int, symbol logic.Symbol, of [][]int, values []int) {
	c.fastArithmetic.EvalAll(examples, symbol, of, values)
	for i, v := range values {
		if symbol.Name == "plus" && v >= c.from {
			values[i]++
		}
	}
}

// moody gives another result each time.
type moody struct {
	arithmetic
	calls *int
}

func (m moody) Eval([2]int, logic.Symbol, []int) int { *m.calls++; return *m.calls }

func TestLanguageCatchesFalseDeclarations(t *testing.T) {
	sums, _ := nta.ParseGrammar("T ::= x | 1 | plus(T, T)")
	all, _ := nta.ParseGrammar("T ::= x | 1 | plus(T, T) | minus(T, T) | ite(less(T, T), T, T) | triple(T, T, T)")
	p := synth.Language(all, arithmetic{}).Example([2]int{1, 1}, [2]int{2, 40})
	for want, p := range map[string]synth.Problem{
		`"minus" is declared to be commutative, but is not`:       p.Commutative("minus"),
		`"plus" is declared to be a conjunction, but is not`:      p.And("plus"),
		`"minus" is declared to be a disjunction, but is not`:     p.Or("minus"),
		`"triple" is declared to be a conditional, but is not`:    synth.Language(all, arithmetic{}).Example([2]int{2, 2}, [2]int{3, 40}).Ite("triple"),
		`"times" is declared to be commutative, but the syntax`:   p.Commutative("times"),
		`"plus" is declared to be a conditional, but the syntax`:  p.Ite("plus"),
		`"plus" is declared to be both a conjunction and`:         p.And("plus").Or("plus"),
		`EvalAll and Eval disagree about "plus" on example #0`:    synth.Language(sums, crooked{from: 3}).Example([2]int{1, 9}),
		`EvalAll and Eval disagree about "plus"`:                  synth.Language(sums, crooked{from: 150}).Example([2]int{1, 151}),
		"the semantics gave different results for equal argument": synth.Language(sums, moody{calls: new(int)}).Example([2]int{1, 50}),
	} {
		if r, err := p.Solve(t.Context()); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, %v; want %s", r, err, want)
		}
	}
}

// lonely notes whether two calls ever overlap.
type lonely struct {
	filter
	inside, overlaps *atomic.Int32
}

func (l lonely) Eval(m mail, symbol logic.Symbol, of []bool) bool {
	if l.inside.Add(1) > 1 {
		l.overlaps.Add(1)
	}
	defer l.inside.Add(-1)
	if m.text == "a" {
		runtime.Gosched()
	}
	return l.filter.Eval(m, symbol, of)
}

func TestLanguageWorkers(t *testing.T) {
	syntax, examples := mails()
	semantics := lonely{inside: new(atomic.Int32), overlaps: new(atomic.Int32)}
	p := synth.Language(syntax, semantics).Example(examples[:256]...).And("and").Or("or")
	alone, err := p.Solve(t.Context(), synth.Workers(4), synth.First())
	if err != nil || semantics.overlaps.Load() > 0 {
		t.Fatalf("%d calls overlapped (%v)", semantics.overlaps.Load(), err)
	}
	shared, err := p.Concurrent().Solve(t.Context(), synth.Workers(4), synth.First())
	if err != nil || shared.Stop != synth.StopFirst || !shared.Tree.Equal(alone.Tree) || shared.LowerBound != alone.LowerBound {
		t.Errorf("got %v and %v (%v)", alone, shared, err)
	}
}

func TestLanguageResume(t *testing.T) {
	p := synth.Language(polynomials(), modular(0)).Example([2]int{2, 7}, [2]int{3, 13})
	first, err := p.Solve(t.Context())
	if err != nil || first.Size != 7 {
		t.Fatal(first, err)
	}
	// One more example that fits needs no new proof.
	again, err := p.Example([2]int{4, 21}).Solve(t.Context(), synth.Resume(first))
	if err != nil || !again.Minimal || again.Size != 7 {
		t.Error(again, err)
	}
	bound := 0
	observe := synth.Progress(func(r synth.Result) { bound = cmp.Or(bound, r.LowerBound) })
	if r, err := p.Example([2]int{4, 23}).Solve(t.Context(), synth.Resume(first), synth.MaxSize(17), observe); err != nil || bound < 7 {
		t.Errorf("the first bound is %d (%v, %v)", bound, r, err)
	}
	// The bound of another problem must not carry over, and neither must that of another objective.
	other := synth.Language(polynomials(), modular(0)).Example([2]int{2, 4})
	if r, err := other.Solve(t.Context(), synth.Resume(first)); err != nil || r.Size != 3 || !r.Minimal {
		t.Error(r, err)
	}
	if r, err := p.Solve(t.Context(), synth.Resume(first), synth.Tolerate(2)); err != nil || r.Size != 1 {
		t.Error(r, err)
	}
}

func TestLanguageNoise(t *testing.T) {
	syntax, examples := mails()
	examples = examples[:64]
	examples[9].spam, examples[40].spam = true, true
	r, err := synth.Language(syntax, filter{}).Example(examples...).And("and").Or("or").Solve(t.Context(), synth.Noise(), synth.Enough())
	if err != nil || r.Size != 11 || r.Cost != 11+2*r.Penalty || fmt.Sprint(r.Failures[0].Example, r.Failures[1].Example) != "#9 #40" {
		t.Errorf("%+v, %v", r, err)
	}
}

func TestLanguageSolutionsPassOverLossesThatNoTreeHas(t *testing.T) {
	const penalty = 1000 // no listing gets as far as the trees of this size
	syntax, examples := mails()
	p := synth.Language(syntax, filter{}).Example(examples[:16]...).Example(mail{"ab", false})
	for tree, err := range p.Solutions(t.Context(), synth.Penalty(penalty), synth.MaxMemory(1<<24)) {
		if err != nil || tree.Size() > 7 {
			t.Errorf("got %v, %v", tree, err)
		}
		return
	}
	t.Error("got no solution")
}

// The exact search would never saturate on these examples, but it does on the two
// that contradict each other.
func TestLanguageFindsAContradictionAmongManyExamples(t *testing.T) {
	syntax, examples := mails()
	p := synth.Language(syntax, filter{}).Example(examples...).Example(mail{"ab", false})
	if r, err := p.Solve(t.Context()); err != nil || fmt.Sprint(r.Conflict) != "[#3 #1024]" {
		t.Error(r, err)
	}
}

func TestLanguageMemoryLimitKeepsTheBest(t *testing.T) {
	syntax, examples := mails()
	p := synth.Language(syntax, filter{}).Example(examples[:256]...).And("and").Or("or")
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	const limit = 1 << 20
	r, err := p.Solve(ctx, synth.MaxMemory(limit), synth.Progress(func(r synth.Result) {
		if r.Size == 15 {
			cancel()
		}
	}))
	if err != nil || r.Size != 15 || r.Stats.PeakMemory > limit {
		t.Errorf("%+v, %v", r, err)
	}
}

// The values never repeat, and none is negative, so only a limit ends the search.
func TestLanguageByAutomataProvesNothingFromWantOfMemory(t *testing.T) {
	p := synth.Language(polynomials(), modular(0)).Example([2]int{2, -1}, [2]int{3, 9})
	for _, objective := range []synth.Option{nil, synth.Penalty(1000)} {
		r, err := p.Solve(t.Context(), synth.ByAutomata(), objective, synth.MaxMemory(1<<16))
		if err != nil || r.Stop != synth.StopMemory || r.Minimal || r.LowerBound > 100 {
			t.Errorf("got %#v, %v", r, err)
		}
	}
}

func TestLanguageSyntaxes(t *testing.T) {
	alphabet := polynomials().Alphabet()
	counting := func(most int) *nta.Automaton { // at least two x, by a lazy automaton
		return nta.BottomUp(alphabet, func(s logic.Symbol, below []int) []int {
			n := strings.Count(s.Name, "x")
			for _, b := range below {
				n += b
			}
			return []int{min(n, most)}
		}, func(n int) bool { return n >= 2 })
	}
	free := polynomials().Weigh(func(s logic.Symbol) int { return 1 - s.Arity/2 })
	dear := polynomials().Weigh(func(logic.Symbol) int { return 1 << 20 })
	for _, c := range []struct {
		syntax *nta.Automaton
		size   int
		lists  bool
	}{{counting(2), 3, true}, {counting(math.MaxInt), 3, false}, {free, 2, false}, {dear, 3 << 20, false}} {
		p := synth.Language(c.syntax, modular(0)).Example([2]int{1, 2})
		for _, option := range []synth.Option{nil, synth.Penalty(1 << 20)} {
			want := c.size
			if option != nil && c.syntax == dear {
				want = 2 << 20
			}
			if r, err := p.Solve(t.Context(), option); err != nil || r.Cost != want || !r.Minimal {
				t.Errorf("got %+v, %v; want %d", r, err, want)
			}
		}
		for _, err := range p.Solutions(t.Context(), synth.MaxSize(c.size)) {
			if (err == nil) != c.lists || errors.Is(err, synth.ErrLimit) {
				t.Errorf("listing size %d: %v", c.size, err)
			}
		}
	}
}

func TestLanguageDoesNotPanic(t *testing.T) {
	nopanic.Check(t, synth.LanguageProblem[int, int]{}, synth.Language(polynomials(), modular(2)), "plus", nta.ParseGrammar)
}

// lopsided has a pair that commutes on all values but one, which alone fits.
type lopsided struct{}

func (lopsided) Eval(_ int, symbol logic.Symbol, of []int) int {
	switch {
	case symbol.Name == "succ":
		return min(of[0]+1, 40)
	case symbol.Name == "pair" && of[0] == 35 && of[1] == 3:
		return 1
	}
	return 0
}

func (lopsided) Fits(_, value int) bool { return value == 1 }

func TestLanguageResumeDropsProofsThatRestOnAWithdrawnLaw(t *testing.T) {
	syntax, _ := nta.ParseGrammar("S ::= pair(N, N)  N ::= 0 | succ(N)")
	p := synth.Language(syntax, lopsided{}).Example(0)
	misled, err := p.Commutative("pair").Solve(t.Context())
	if err != nil || misled.Status != synth.Unrealizable {
		t.Fatalf("the false law should go unnoticed, but got %v, %v", misled, err)
	}
	if r, err := p.Solve(t.Context(), synth.Resume(misled)); err != nil || !r.Minimal || r.Size != 41 {
		t.Errorf("without the law: got %v, %v", r, err)
	}
	if r, err := p.Example(1).Commutative("pair").Solve(t.Context(), synth.Resume(misled)); err != nil || r.Stats.Classes > 0 {
		t.Errorf("with the law the proof should carry over, but got %+v, %v", r, err)
	}
}
