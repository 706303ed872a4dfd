package synth

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"pgregory.net/rapid"

	"github.com/folk-synth/folk/grammar"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth/datalog"
	"github.com/folk-synth/folk/synth/internal/testkit"
)

// A countdown is a context that ends when it has been looked at so many times.
type countdown struct {
	context.Context //nolint:containedctx // it is one
	cancel          func()
	looks           atomic.Int64
}

func (c *countdown) Err() error {
	if c.looks.Add(-1) < 0 {
		c.cancel()
	}
	return c.Context.Err()
}

// someLooks draws a point at which to cancel a search, mostly an early one.
func someLooks(random *rand.Rand) int64 { return random.Int64N(8 << random.IntN(8)) }

// solveCut solves a problem until the search has looked at its context so many times.
func solveCut(ctx context.Context, looks int64, p Problem, options ...Option) (*Result, error) {
	c := &countdown{}
	c.Context, c.cancel = context.WithCancel(ctx)
	defer c.cancel()
	c.looks.Store(looks)
	return p.Solve(c, append(options, Workers(1))...)
}

// refutes tells which claim of a result a solution disproves, if any. Past the size
// limit it counts only where the cost is the size.
func refutes(r *Result, size, cost, maxSize int) string {
	within := maxSize == 0 || size <= maxSize
	switch {
	case r.Status == Unrealizable:
		return "unrealizable"
	case r.Stop == StopSize && within:
		return "none within the size"
	case cost < r.LowerBound && (within || r.Penalty == 0):
		return "lower bound"
	case r.Minimal && cost < r.Cost && within:
		return "minimal"
	}
	return ""
}

// A schedule draws the options for a chain of runs, each of which can resume the last.
type schedule struct {
	random             *rand.Rand
	tolerance, maxSize int
	penalties          [2]int // 0 for none
}

func newSchedule(random *rand.Rand) *schedule {
	s := &schedule{random: random, maxSize: random.IntN(2) * random.IntN(7)}
	switch random.IntN(3) {
	case 0:
		s.tolerance = 1 + random.IntN(2)
	case 1:
		s.penalties = [2]int{1 + random.IntN(4), 1 + random.IntN(4)}
	}
	return s
}

func (s *schedule) objective() Option {
	if s.penalties[0] > 0 {
		return Penalties(s.penalties[0], s.penalties[1])
	}
	return Tolerate(s.tolerance)
}

func (s *schedule) next() []Option {
	if s.penalties[0] > 0 {
		s.penalties[s.random.IntN(2)] += s.random.IntN(2)
	} else {
		s.maxSize = s.random.IntN(2) * s.random.IntN(7)
	}
	options := []Option{s.objective(), []Option{First(), Enough(), nil, nil}[s.random.IntN(4)]}
	if s.maxSize > 0 {
		options = append(options, MaxSize(s.maxSize))
	}
	return options
}

func TestClaimsHoldAcrossCutAndResumedRuns(t *testing.T) {
	testkit.Check(t, 10, func(t *rapid.T) (decided bool) {
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		draw := testkit.Draw
		if random.IntN(2) == 0 {
			draw = testkit.DrawWithDefinitions
		}
		c := draw(t, testkit.Shape{Elements: 2, Examples: 6, Weights: true})
		trees := slices.Concat(c.Trees(300)...)
		var stages []problem
		for p := restate(c); p.last != nil; p.last = p.last.previous {
			for range random.IntN(2) + max(0, 3-len(stages)) {
				stages = append(stages, p)
			}
		}
		plan := newSchedule(random)
		var last *Result
		for _, p := range slices.Backward(stages) {
			options := append(plan.next(), Resume(last))
			if random.IntN(8) == 0 {
				options = append(options, ByAutomata())
			}
			r, err := solveCut(t.Context(), someLooks(random), p, options...)
			if err != nil {
				t.Fatalf("%v\n%v", err, c.Grammar)
			}
			s, _ := newSettings([]Option{plan.objective()})
			whole, err := p.task(t.Context(), s)
			if err != nil {
				t.Fatal(err)
			}
			trees = slices.DeleteFunc(append(trees, r.Formula), func(e *logic.Expr) bool { return e == nil })
			for _, e := range trees {
				score, err := whole.Score(t.Context(), e)
				if err != nil || !score.Solves {
					continue
				}
				if claim := refutes(r, score.Size, score.Cost, plan.maxSize); claim != "" {
					t.Fatalf("%v at cost %d disproves %q of %#v under %+v\n%v", e, score.Cost, claim, r, plan, c.Grammar)
				}
			}
			last, decided = r, decided || r.Stop == StopCancelled && r.LowerBound > 1
		}
		return decided
	})
}

var tinySig = logic.NewSignature().Relation("edge", 2).Relation("mark", 1).Variable("x").RelationVariable("out", 1)

// tinyPrograms lists some programs of up to two rules with up to two literals in a body.
func tinyPrograms(t *testing.T) (programs []*datalog.Program) {
	literals := []string{"mark(x)", "mark(y)", "out(y)", "edge(x, x)", "edge(x, y)", "edge(y, x)", "edge(y, y)", "edge(z, x)"}
	rules := []string{""}
	for i, first := range literals {
		rules = append(rules, fmt.Sprintf("out(x) :- %s.", first))
		for _, second := range literals[:i] {
			rules = append(rules, fmt.Sprintf("out(x) :- %s, %s.", first, second))
		}
	}
	rules = slices.DeleteFunc(rules, func(rule string) bool { return strings.Count(rule, "x") == 1 }) // unsafe
	for i, first := range rules {
		for _, second := range rules[:max(1, i)] {
			p, err := datalog.Parse(tinySig, first+" "+second)
			if err != nil {
				t.Fatal(err)
			}
			programs = append(programs, p)
		}
	}
	return programs
}

func TestDatalogClaimsHoldAcrossCutAndResumedRuns(t *testing.T) {
	programs := tinyPrograms(t)
	testkit.Check(t, 10, func(t *rapid.T) (decided bool) {
		const nodes = 5
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		b := structure.New(tinySig).Elements("0", "1", "2", "3", "4")
		for range 2 + random.IntN(5) {
			b.FactByIndex("edge", random.IntN(nodes), random.IntN(nodes))
		}
		facts, err := b.FactByIndex("mark", random.IntN(nodes)).Build()
		if err != nil {
			t.Fatal(err)
		}
		derived := make([][]Tuple, len(programs))
		for i, program := range programs {
			model, err := program.Eval(t.Context(), facts)
			if err != nil {
				t.Fatal(err)
			}
			derived[i] = model["out"]
		}
		p := Datalog(facts)
		if random.IntN(2) == 0 {
			p = p.MaxRules(2).MaxBody(2)
		}
		plan, labels := newSchedule(random), map[string]int{}
		var last *Result
		for _, node := range random.Perm(nodes) {
			var tuples [2][]Tuple
			name, want := fmt.Sprint(node), random.IntN(2)
			tuples[want], labels[name] = []Tuple{{name}}, want
			p = p.Partial("out", tuples[1], tuples[0])
			if last != nil && plan.tolerance > 0 {
				plan.tolerance -= random.IntN(2)
			}
			r, err := solveCut(t.Context(), someLooks(random)/4, p, append(plan.next(), Resume(last))...)
			if err != nil {
				t.Fatal(err)
			}
			for i, program := range programs {
				wrong, cost := 0, program.Size()
				for name, want := range labels {
					if slices.ContainsFunc(derived[i], func(t Tuple) bool { return t[0] == name }) != (want == 1) {
						wrong, cost = wrong+1, cost+plan.penalties[want]
					}
				}
				if plan.penalties[0] == 0 && wrong > plan.tolerance {
					continue
				}
				if claim := refutes(r, program.Size(), cost, plan.maxSize); claim != "" {
					t.Fatalf("%v at cost %d disproves %q of %#v under %+v", program, cost, claim, r, plan)
				}
			}
			last, decided = r, decided || r.Stop == StopCancelled && r.LowerBound > 0
		}
		return decided
	})
}

func TestARepeatedLabelCountsOnceWithAGrammar(t *testing.T) {
	g, err := grammar.Parse(tinySig, "S ::= mark(x) | edge(x, x)")
	if err != nil {
		t.Fatal(err)
	}
	facts, err := structure.New(tinySig).Fact("mark", "a").Fact("mark", "b").Fact("edge", "c", "c").Build()
	if err != nil {
		t.Fatal(err)
	}
	p := Datalog(facts).Grammar(g, "x").Partial("out", []Tuple{{"a"}, {"b"}, {"c"}}, nil)
	r, err := p.Partial("out", []Tuple{{"c"}, {"c"}}, nil).Solve(t.Context(), Penalty(1))
	if err != nil || r.Formula.String() != "mark(x)" || len(r.Failures) != 1 || !r.Minimal {
		t.Errorf("got %v with the failures %v, and %v", r, r.Failures, err)
	}
}

func TestACancelledRunPassesOnWhatItResumed(t *testing.T) {
	facts, err := structure.New(tinySig).Fact("mark", "a").Fact("edge", "a", "b").Fact("edge", "b", "c").Build()
	if err != nil {
		t.Fatal(err)
	}
	p := Datalog(facts).Output("out", Tuple{"b"})
	proved := solved(t, p)
	for looks := range int64(30) {
		cut, err := solveCut(t.Context(), looks, p, Resume(proved))
		if err != nil {
			t.Fatal(err)
		}
		from, _ := cut.origin.(*datalogOrigin)
		if from == nil || from.lowerBound != proved.Cost || from.carried.best.Size() != proved.Size {
			t.Errorf("cancelled at look %d, it leaves %+v", looks, from)
		}
	}
}

// One negative example alone has a solution, with one error and above the size limit.
func TestAConflictIsShrunkWhateverTheSizeLimit(t *testing.T) {
	g, err := grammar.Parse(tinySig, "S ::= let out(x) = mark(x) in exists x. out(x)")
	if err != nil {
		t.Fatal(err)
	}
	s, err := structure.New(tinySig).Fact("mark", "a").Build()
	if err != nil {
		t.Fatal(err)
	}
	p := Separate(g).Positive(s, s).Negative(s, s, s)
	r := solved(t, p, Tolerate(1), MaxSize(1), Resume(solved(t, p, Tolerate(1))))
	if r.Status != Unrealizable || len(r.Conflict) != 2 {
		t.Errorf("got %v, with the conflict %v", r, r.Conflict)
	}
}
