package guarded

import (
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/folk-synth/folk/grammar"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/task"
	"github.com/folk-synth/folk/synth/internal/testkit"
	"github.com/folk-synth/folk/synth/internal/vector"
)

// library returns a task on two graphs with two sorts, many of whose elements are
// bisimilar, and its problem on the quotient.
func library(t *testing.T) *problem {
	sig := logic.NewSignature("author", "paper").VariableOn("x", "author").RelationOn("wrote", "author", "paper").
		RelationOn("cites", "paper", "paper").RelationOn("long", "paper").RelationOn("young", "author")
	g, r := grammar.Concepts(sig, "x", 2).Extend("X_author ::= X_author -> X_author"), rand.New(rand.NewPCG(1, 0))
	if g.Err() != nil {
		t.Fatal(g.Err())
	}
	query := &task.Task{Kind: task.Query, Signature: sig, Grammar: task.Normalize(g), Free: []*logic.Decl{sig.Lookup("x")}}
	for example, size := range []int{400, 130} {
		b := structure.New(sig)
		for i := range size {
			b.ElementsOn("author", strconv.Itoa(i)).ElementsOn("paper", strconv.Itoa(i))
			query.Demands = append(query.Demands, task.Demand{Example: example, Tuple: []int{i}, Want: r.IntN(2)})
		}
		for range size {
			b.FactByIndex("long", r.IntN(size)).FactByIndex("young", r.IntN(size)).FactByIndex("cites", r.IntN(size), r.IntN(size))
			b.FactByIndex("wrote", r.IntN(size), r.IntN(size)).FactByIndex("wrote", r.IntN(size/3), r.IntN(size))
		}
		s, err := b.Build()
		if err != nil {
			t.Fatal(err)
		}
		query.Examples = append(query.Examples, s)
	}
	graph := Recognize(query).graph
	graph.merged = bisimilar(&sched.Account{}, graph, query.Demands, quotientWork)
	return newProblem(&sched.Account{}, query, graph)
}

func TestVectorsAgreeWithThePlainEvaluator(t *testing.T) {
	p := library(t)
	root := p.Open(vector.NewBank(p.meter, false), vector.Every(p)).Root()
	level := root.Level(8)
	if level.Len() < 2*vector.Batch {
		t.Fatalf("only %d classes", level.Len())
	}
	for class := 0; class < level.To; class += 1 + class/100 {
		formula := p.Solution(root.Tree(class))
		ev, _ := structure.NewEvaluator(formula, p.task.Free...)
		for i, d := range p.task.Demands {
			want, err := ev.Eval(t.Context(), p.task.Examples[d.Example], d.Tuple...)
			if got := int(root.Vector(class)[i/64] >> (i % 64) & 1); got != want || err != nil {
				t.Fatalf("%v at %+v: got %d, want %d, %v", formula, d, got, want, err)
			}
		}
	}
}

func TestCircuitsCountWhatWholeTreesGetWrong(t *testing.T) {
	p := library(t)
	s := (&refiner{problem: p}).newStage(vector.NewBank(p.meter, false), budgetOf(0))
	root := p.Open(vector.NewBank(p.meter, false), vector.Every(p)).Root()
	var check func(path []frame, part *tree)
	check = func(path []frame, part *tree) {
		fillers := s.fillersAt(place{part.rule.left, part.layer})
		var errors [2][vector.Batch]int
		s.circuit.compile(path, part.layer)
		s.circuit.judge(fillers.columns[0], &errors)
		for i := 0; i < min(len(fillers.list), vector.Batch); i += 3 {
			whole := plug(path, s.treeOf(&fillers.list[i]))
			if want := s.errors(s.evaluate(whole, s.root).vector); want != [2]int{errors[0][i], errors[1][i]} {
				t.Fatalf("%v: got %d and %d errors, want %v", whole.expr(), errors[0][i], errors[1][i], want)
			}
		}
		for side, operand := range part.operands {
			check(append(path, part.frame(side)), operand)
		}
	}
	for level, i := root.Level(8), 0; i < 40; i++ {
		check(nil, s.evaluate(p.derivation(root.Tree(level.From+i*level.Len()/40)), s.root))
	}
}

// Refining all classes in each round would take a million units for each element.
func TestALongPathIsRefinedInLinearTime(t *testing.T) {
	const length = 20_000
	sig := logic.NewSignature().Relation("next", 2).Variable("x")
	b := structure.New(sig)
	for i := range length {
		b.Fact("next", strconv.Itoa(i), strconv.Itoa(i+1))
	}
	s, _ := b.Build()
	query := &task.Task{
		Kind: task.Query, Signature: sig, Grammar: task.Normalize(grammar.Concepts(sig, "x", 0)), Free: []*logic.Decl{sig.Lookup("x")},
		Examples: []*structure.Structure{s}, Demands: []task.Demand{{Tuple: []int{0}}},
	}
	g := Recognize(query).graph
	merged := bisimilar(&sched.Account{}, g, query.Demands, 5000*length)
	if merged == nil {
		t.Fatal("the budget did not suffice")
	}
	for e, end := g.span(logic.DefaultSort); e < end; e++ {
		if merged[e] != e {
			t.Fatalf("element %d was merged with %d", e, merged[e])
		}
	}
}

func TestAHubSpendsAsItsNeighboursAreListed(t *testing.T) {
	const degree = 10 * longestPass
	sig := logic.NewSignature().Relation("r", 2).Variable("x")
	b := structure.New(sig)
	for i := range degree {
		b.Fact("r", "hub", strconv.Itoa(i))
	}
	s, err := b.Build()
	if err != nil {
		t.Fatal(err)
	}
	g := Recognize(&task.Task{
		Kind: task.Query, Signature: sig, Grammar: task.Normalize(grammar.Concepts(sig, "x", 0)), Free: []*logic.Decl{sig.Lookup("x")},
		Examples: []*structure.Structure{s},
	}).graph
	var meter testkit.PeakMeter
	a := g.neighbours(&meter, g.roles[0], []element{g.first(logic.DefaultSort, 0)})
	if len(a.list(0)) != degree || meter.Peak >= degree || meter.Bytes < 4*int64(cap(a.ends)) {
		t.Errorf("got %d neighbours in %d bytes, and %d units at once", len(a.list(0)), meter.Bytes, meter.Peak)
	}
}

// The hub is looked at again for each element that leaves the path's class, so most
// of the work is in refining.
func TestAnUnfinishedPartitionIsNotUsed(t *testing.T) {
	const length = 400
	sig := logic.NewSignature().Relation("next", 2).Variable("x")
	b := structure.New(sig).Elements("hub")
	for i := range length {
		b.Fact("next", strconv.Itoa(i), strconv.Itoa(i+1)).Fact("next", "hub", strconv.Itoa(i))
	}
	s, _ := b.Build()
	query := &task.Task{
		Kind: task.Query, Signature: sig, Grammar: task.Normalize(grammar.Concepts(sig, "x", 0)), Free: []*logic.Decl{sig.Lookup("x")},
		Examples: []*structure.Structure{s}, Demands: []task.Demand{{Tuple: []int{0}}},
	}
	g, whole := Recognize(query).graph, &sched.Account{}
	want := bisimilar(whole, g, query.Demands, quotientWork)
	if want == nil {
		t.Fatal("the budget did not suffice")
	}
	for budget := whole.Work; budget > 0; budget /= 2 {
		if got := bisimilar(&sched.Account{}, g, query.Demands, budget); got != nil && !slices.Equal(got, want) {
			t.Errorf("with %d of %d units, it merges elements that differ", budget, whole.Work)
		}
	}
}
