package synth_test

import (
	"testing"

	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth"
	"github.com/folk-synth/folk/synth/datalog"
)

// A proof is about the task that the engines are given. If that has fewer programs or
// more labels than the problem as it was stated, the proof is of something else.

func wantSmallestProgram(t *testing.T, p synth.DatalogProblem, size int) {
	t.Helper()
	if res, err := p.Solve(t.Context()); err != nil || !res.Minimal || res.Size != size {
		t.Errorf("got %+v and %v, want a minimal program of size %d", res, err, size)
	}
}

func TestDatalogFunctionalColumnsSpareEveryWantedTuple(t *testing.T) {
	wantSmallestProgram(t, onLine(t, "ab ac").Partial("path", letterTuples("ab ac"), nil).Functional("path", 1), 2)
}

func TestDatalogOrdersTieOnEqualNumbers(t *testing.T) {
	all := []synth.Tuple{{"1", "2"}, {"1", "1.0"}, {"1.0", "1"}, {"2", "1"}}
	b := structure.New(lineSig)
	for _, edge := range all {
		b.Fact("edge", edge...)
	}
	p := synth.Datalog(must(b.Build())).Using("edge").Comparisons().Numbers(lineSig.Sorts()...).MaxBody(2).MaxRules(1)
	wantSmallestProgram(t, p.Output("path", all[:1]...), 3) // x < y
	wantSmallestProgram(t, p.Output("path", all[:3]...), 3) // x <= y
}

func TestDatalogInventsEveryShape(t *testing.T) {
	sig := logic.NewSignature().Relation("edge", 2).RelationVariable("walk", 3)
	p := synth.Datalog(must(structure.New(sig).Fact("edge", "a", "b").Build())).Output("walk").Using("edge").Invent()
	for arity, text := range map[int]string{
		1: "own(x) :- edge(x, _).",
		2: "own(x, y) :- edge(x, y).",
		3: "own(x, y, z) :- edge(x, y), edge(y, z).",
	} {
		program := must(datalog.Parse(sig.RelationVariable("own", arity), text))
		if report, err := p.Check(t.Context(), program); err != nil || !report.InGrammar {
			t.Errorf("%s: got %+v and %v", text, report, err)
		}
	}
}
