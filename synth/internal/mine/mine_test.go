package mine

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/folk-synth/folk/grammar"
	"github.com/folk-synth/folk/internal/rtg"
	"github.com/folk-synth/folk/internal/seeded"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/task"
	"github.com/folk-synth/folk/synth/internal/testkit"
	"pgregory.net/rapid"
)

func TestMain(m *testing.M) { seeded.Main(m) }

func anyLoss(int) float64 { return math.MaxInt32 }

// loss is that of the plain evaluator.
func loss(p Problem, e *logic.Expr) (float64, error) {
	ev, err := structure.NewEvaluator(e, p.Free...)
	sum := 0.0
	for i := 0; i < len(p.Labels) && err == nil; i++ {
		var got int
		label := p.Labels[i]
		got, err = ev.Eval(context.Background(), label.Structure, label.Tuple...)
		if label.Want && got != 1 {
			sum += p.Weights[1]
		} else if !label.Want && got != 0 {
			sum += p.Weights[0]
		}
	}
	return sum, err
}

func sizeWithoutNegations(e *logic.Expr) int {
	size := 0
	if e.Kind() != logic.KindNot {
		size++
	}
	for _, child := range e.Children() {
		size += sizeWithoutNegations(child)
	}
	return size
}

func drawLabels(t *rapid.T, p Problem, sig *logic.Signature) Problem {
	p.Labels = nil
	for range 12 {
		s := testkit.Structure(t, sig, 4, false)
		for range 1 + len(p.Free) {
			label := Label{Structure: s, Want: seeded.Below(t, 2, "want") == 1}
			for _, v := range p.Free {
				label.Tuple = append(label.Tuple, seeded.Below(t, s.Size(v.Sort()), "element"))
			}
			p.Labels = append(p.Labels, label)
		}
	}
	return p
}

// The second miner starts from the pool of the first, on other labels.
func TestCandidatesAgreeWithTheEvaluator(t *testing.T) {
	steps := map[step]int{}
	restored := 0
	rapid.Check(t, func(t *rapid.T) {
		sig := testkit.Signature(t)
		p := Problem{Grammar: task.Normalize(grammar.FirstOrder(sig, "x", "y", "z")), Weights: [2]float64{2, 3}}
		if seeded.Below(t, 2, "query") == 1 {
			p.Free = []*logic.Decl{sig.Lookup("x")}
		}
		negated := seeded.Below(t, 2, "negated") == 1
		var pool Pool
		for range 2 {
			p = drawLabels(t, p, sig)
			m := New(p, negated, pool, &sched.Account{})
			for i := range 16 {
				found, _ := m.Step(anyLoss)
				if i == 0 {
					restored += len(found)
				} else {
					found = found[:min(len(found), 3)]
				}
				for _, c := range found {
					e := c.Formula()
					want, err := loss(p, e)
					if err != nil || c.Loss != want || c.Size != sizeWithoutNegations(e) {
						t.Fatalf("%v: size %d and loss %v, but the evaluator gives %v, %v", e, c.Size, c.Loss, want, err)
					}
					steps[c.pattern.step]++
					steps[c.pattern.parent.step]++
				}
			}
			pool = m.Pool()
		}
	})
	for how := range closure + 1 {
		if steps[how] < 10 || restored < 100 {
			t.Errorf("checked %d patterns with step %d, and %d from pools", steps[how], how, restored)
		}
	}
}

var signature = logic.NewSignature().Relation("E", 2).Relation("F", 2).Relation("P", 1).Relation("W", 5).Function("f", 1)

// planted labels random structures by a sentence, half of them true, and then flips some labels.
func planted(t *testing.T, g *grammar.Grammar, sentence string, flipEvery int) Problem {
	t.Helper()
	secret, err := logic.Parse(g.Signature(), sentence)
	if err != nil {
		t.Fatal(err)
	}
	p := Problem{Grammar: task.Normalize(g), Weights: [2]float64{1, 1}}
	random := rand.New(rand.NewPCG(1, 2))
	element := func() string { return fmt.Sprint(random.IntN(4)) }
	for len(p.Labels) < 80 {
		b := structure.New(signature).Elements("0", "1", "2", "3")
		for i := range 4 {
			b.Maps("f", fmt.Sprint(i), element())
		}
		for range random.IntN(10) {
			b.Fact("E", element(), element()).Fact("F", element(), element())
		}
		for range random.IntN(4) {
			b.Fact("P", element()).Fact("W", element(), element(), element(), element(), element())
		}
		s, err := b.Build()
		if err != nil {
			t.Fatal(err)
		}
		truth, _ := s.Truth(t.Context(), secret, nil)
		if want := len(p.Labels)%2 == 0; want == (truth == structure.True) {
			p.Labels = append(p.Labels, Label{Structure: s, Want: want != (len(p.Labels)%flipEvery == flipEvery-1)})
		}
	}
	return p
}

// workToFit returns the work in which a miner finds a pattern within a size and a
// loss, or -1, and its pool.
func workToFit(p Problem, negated bool, pool Pool, size int, loss float64) (int64, Pool) {
	meter := &sched.Account{}
	m := New(p, negated, pool, meter)
	allowance := func(s int) float64 {
		if s > size {
			return -1
		}
		return loss
	}
	for more := true; more && meter.Work < 200e6; {
		var found []Candidate
		found, more = m.Step(allowance)
		if slices.ContainsFunc(found, func(c Candidate) bool { return c.Loss <= loss }) {
			m.Step(allowance)
			return meter.Work, m.Pool()
		}
	}
	return -1, Pool{}
}

func TestFindsPlantedPatterns(t *testing.T) {
	const never = 1000
	for _, c := range []struct {
		sentence        string
		negated         bool
		size, flipEvery int
	}{
		{"exists x. exists y. exists z. E(x, y) and E(y, z) and F(z, x) and P(x)", false, 17, never},
		{"forall x. forall y. forall z. E(x, y) and F(y, z) -> E(x, z) or x = z", true, 18, never},
		{"forall x. forall y. forall z. forall u. forall v. W(x, y, z, u, v) -> E(f(x), v)", true, 16, never},
		{"forall x. forall y. E(x, y) -> exists z. F(x, z) and E(z, y)", true, 14, never},
		{"forall x. forall y. E(x, y) and P(x) -> F(y, x)", true, 12, 9},
	} {
		p := planted(t, grammar.FirstOrder(signature, "x", "y", "z", "u", "v"), c.sentence, c.flipEvery)
		if work, _ := workToFit(p, c.negated, Pool{}, c.size, float64(len(p.Labels)/c.flipEvery)); work < 0 {
			t.Errorf("found nothing as good as %s", c.sentence)
		}
	}
}

func TestPoolSavesWork(t *testing.T) {
	all := planted(t, grammar.FirstOrder(signature, "x", "y", "z", "u"), "forall x. forall y. E(x, y) -> exists z. F(x, z) and E(z, y)", 1000)
	fewer := all
	fewer.Labels = all.Labels[:70]
	_, pool := workToFit(fewer, true, Pool{}, 14, 0)
	afresh, _ := workToFit(all, true, Pool{}, 14, 0)
	resumed, _ := workToFit(all, true, pool, 14, 0)
	again, _ := workToFit(all, true, pool, 14, 0)
	if resumed < 0 || 2*resumed > afresh || again != resumed {
		t.Errorf("took %d afresh, and %d and %d from the pool", afresh, resumed, again)
	}
}

func TestKeepsToTheOperatorsOfTheGrammar(t *testing.T) {
	g := grammar.Conjunctive(signature, "x", "y", "z")
	p := planted(t, g, "exists x. exists y. E(x, y) and not F(x, y)", 1000)
	m, checked := New(p, false, Pool{}, &sched.Account{}), 0
	for range 40 {
		found, _ := m.Step(anyLoss)
		for _, c := range found {
			checked++
			if p.Grammar.Cost(c.Formula()) == rtg.Infinite {
				t.Fatalf("%v is no conjunctive query", c.Formula())
			}
		}
	}
	if checked < 50 {
		t.Errorf("checked only %d", checked)
	}
}
