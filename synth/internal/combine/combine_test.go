package combine_test

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/nta"
	"github.com/folk-synth/folk/synth/internal/combine"
	"github.com/folk-synth/folk/synth/internal/language"
	"github.com/folk-synth/folk/synth/internal/objective"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/vector"
)

// An example gives each of some atoms a set of four items. A value is such a set, or
// a number, and its lowest bit is its truth.
type example struct {
	atoms [12]uint8
	want  uint8
	truth bool // whether only the lowest bit counts
}

type sets struct{}

func (sets) Eval(e *example, symbol logic.Symbol, of []uint8) uint8 {
	switch symbol.Name {
	case "and", "meet":
		return of[0] & of[1]
	case "or":
		return of[0] | of[1]
	case "not":
		return 15 &^ of[0]
	case "every":
		return (of[0] + 1) >> 4
	case "some":
		return min(of[0], 1)
	case "ite":
		return of[2-of[0]&1]
	}
	atom, _ := strconv.Atoi(symbol.Name[1:])
	return e.atoms[atom]
}

func (sets) Fits(e *example, value uint8) bool {
	return value == e.want || e.truth && value&1 == e.want
}

func run(tree *logic.Tree, e *example) uint8 {
	var children []uint8
	for _, child := range tree.Children() {
		children = append(children, run(child, e))
	}
	return sets{}.Eval(e, tree.Symbol(), children)
}

const atoms = " A ::= p0 | p1 | p2 | p3 | p4 | p5 | p6 | p7 | p8 | p9 | p10 | p11"

type task struct {
	name, grammar, planted string
	labels, flipped        int
	density                float64 // of the atoms
	goal                   objective.Objective
}

func parse(t *testing.T, text string) *nta.Automaton {
	t.Helper()
	syntax, err := nta.ParseGrammar(text)
	if err != nil {
		t.Fatal(err)
	}
	return syntax
}

// problem returns a planted problem, and the cost of what was planted.
func (c task) problem(t *testing.T) (*language.Problem[*example, uint8], int) {
	t.Helper()
	planted, err := parse(t, "S ::= "+c.planted).Smallest(t.Context(), nta.Limits{})
	if err != nil {
		t.Fatal(err)
	}
	d := language.Definition[*example, uint8]{Syntax: parse(t, c.grammar+atoms), Semantics: sets{}}
	for connective, symbol := range []logic.Symbol{vector.And: {Name: "and", Arity: 2}, {Name: "or", Arity: 2}, {Name: "ite", Arity: 3}} {
		if d.Syntax.Alphabet().Contains(symbol) {
			d.Laws = append(d.Laws, language.Law{Symbol: symbol, Connective: vector.Connective(connective)})
		}
	}
	random := rand.New(rand.NewPCG(1, 1))
	for i := range c.labels {
		e := &example{truth: !strings.Contains(c.grammar, "ite")}
		for bit := range 4 * len(e.atoms) {
			if random.Float64() < c.density {
				e.atoms[bit/4] |= 1 << (bit % 4)
			}
		}
		if e.want = run(planted.Tree, e); e.truth {
			e.want &= 1
		}
		if i < c.flipped {
			e.want ^= 1
		}
		d.Examples = append(d.Examples, e)
	}
	p, _, err := language.New(t.Context(), d, 1<<30)
	if err != nil {
		t.Fatal(err)
	}
	p.Objective = c.goal
	cost, _ := c.goal.Cost(planted.Cost, c.flipped*c.goal.Weight(true))
	return p, cost
}

// The combiner alone must reach the cost of what was planted. An exact search would
// take billions of trees for each.
func TestFindsWhatWasPlanted(t *testing.T) {
	const (
		boolean   = "S ::= A | not A | S and S | S or S"
		dnf       = "p0 and p1 and not p2 or p3 and p4 or not p5 and p6 and p7 or p8 and p9 and p10"
		decisions = "S ::= A | meet(S, S) | ite(A, S, S)"
		tree      = "ite(p0, ite(p1, meet(p2, p3), p4), ite(p5, ite(p6, p7, meet(p8, p9)), p10))"
		nested    = "S ::= every(T) | some(T) | S and S | S or S  T ::= A | T and T | T or T"
	)
	priced := objective.Objective{}.WithPenalties(2, 2)
	for _, c := range []task{
		{"disjunction", boolean, dnf, 400, 0, 0.5, objective.Objective{}},
		{"many labels", boolean, dnf, 20_000, 0, 0.5, objective.Objective{}},
		{"clauses", "S ::= C | C and S  C ::= A | A or C", "(p0 or p1 or p2) and (p3 or p4) and (p5 or p6 or p7) and (p8 or p9 or p10)", 400, 0, 0.5, objective.Objective{}},
		{"noisy disjunction", boolean, dnf, 600, 30, 0.5, priced},
		{"tolerant disjunction", boolean, dnf, 600, 10, 0.5, objective.Objective{Tolerance: 10}},
		{"factored", nested, "some(p0 and (p1 or p2 or p3 or p4 or p5 or p6))", 500, 0, 0.2, objective.Objective{}},
		{"below the root", nested, "every(p0 or p1 or p2 or p3 or p4 or p5 or p6 or p7)", 500, 0, 0.2, objective.Objective{}},
		{"decisions", decisions, tree, 300, 0, 0.5, objective.Objective{}},
		{"noisy decisions", decisions, tree, 300, 20, 0.5, priced},
		{"tolerant decisions", decisions, tree, 300, 20, 0.5, objective.Objective{Tolerance: 20}},
	} {
		t.Run(c.name, func(t *testing.T) {
			p, want := c.problem(t)
			config := sched.Config[language.Solution]{Memory: 1 << 28, Work: 2e9, LowerBound: want}
			config.Verify = func(ctx context.Context, s language.Solution, cost int) error {
				score, err := p.Confirm(ctx, s, cost)
				if err == nil && score.Cost != cost {
					err = fmt.Errorf("%v costs %d, not %d", s.Tree, score.Cost, cost)
				}
				return err
			}
			state, err := sched.Run(t.Context(), config, language.Engine{Share: 100, Run: func(job *language.Job) { combine.Search(job, p, c.goal) }})
			if err = errors.Join(err, p.Close()); err != nil || !state.Found || state.Cost > want {
				t.Errorf("got %v at cost %d, want %d (%v)", state.Best.Tree, state.Cost, want, err)
			}
			t.Logf("work %d", state.Work)
		})
	}
}

func TestEndsWithinItsMemoryAndReturnsIt(t *testing.T) {
	const memory = 1 << 20
	p, _ := task{"", "S ::= A | meet(S, S) | ite(A, S, S)", "ite(p0, meet(p1, p2), p3)", 20, 0, 0.5, objective.Objective{}}.problem(t)
	meter, ceiling := &sched.Account{}, sched.Unbounded
	var costs []int
	for _, cost := range combine.Trees(meter, p, p.Objective, memory, func() int { return ceiling }) {
		if costs, ceiling = append(costs, cost), cost-1; meter.Bytes > memory {
			t.Errorf("it holds %d bytes", meter.Bytes)
		}
	}
	if meter.Bytes != 0 || len(costs) == 0 || slices.Min(costs) != 6 {
		t.Errorf("%d bytes are left after the costs %v", meter.Bytes, costs)
	}
}
