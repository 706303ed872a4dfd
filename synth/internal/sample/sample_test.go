package sample

import (
	"slices"
	"testing"

	"github.com/folk-synth/folk/synth/internal/task"
)

func TestSpreadKeepsRareKinds(t *testing.T) {
	problem := &task.Task{Demands: make([]task.Demand, 100), Implications: make([]task.Implication, 1)}
	problem.Demands[41].Want = 1
	if got, want := Spread(problem, 5), []int{0, 41, 66, 98, 100}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	if got := Spread(problem, 500); len(got) != Total(problem) {
		t.Errorf("with room for all constraints, got %d", len(got))
	}
}
