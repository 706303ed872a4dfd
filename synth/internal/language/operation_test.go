package language

import (
	"math"
	"testing"

	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/nta"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/vector"
)

// leftmost is the value of the first leaf, which is its name.
type leftmost struct{}

func (leftmost) Eval(_ int, symbol logic.Symbol, children []byte) byte {
	if len(children) > 0 {
		return children[0]
	}
	return symbol.Name[0]
}

func (leftmost) Fits(int, byte) bool { return false }

// With integers of 32 bits, a minute's search gets as far as such a count.
func TestLawsAreCheckedAfterManyApplications(t *testing.T) {
	syntax, _ := nta.ParseGrammar("T ::= a | b | f(T, T)")
	f := logic.Symbol{Name: "f", Arity: 2}
	p, _, err := New(t.Context(), Definition[int, byte]{Syntax: syntax, Semantics: leftmost{}, Examples: []int{0, 1, 2}}, 1<<20)
	if err != nil {
		t.Fatal(err)
	}
	meter := &sched.Account{}
	m, _ := p.Open(vector.NewBank(meter, false), vector.Every(p)).(*meaning[int, byte])
	op, worker := &operation[int, byte]{meaning: m, symbol: f, symmetric: true}, vector.NewWorker(meter)
	op.Apply(worker, []uint64{0}, [][]uint64{{0}, {0}}, 1)
	op.workers[0].applied = math.MaxInt / checkedExamples
	op.Apply(worker, []uint64{0}, [][]uint64{{0}, {math.MaxUint64}}, 1)
	if p.Close() == nil {
		t.Error("the false law went unnoticed")
	}
}
