package enumerate_test

import (
	"slices"
	"testing"

	"github.com/folk-synth/folk/synth/internal/enumerate"
	"github.com/folk-synth/folk/synth/internal/objective"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/vector"
)

// A menu is a problem whose trees are all leaves, each with a vector of its own.
type menu struct {
	weights  []int   // by label
	mistakes [][]int // by leaf
}

func (m menu) Labels() int                                  { return len(m.weights) }
func (m menu) Weight(label int) int                         { return m.weights[label] }
func (m menu) Mistakes(_ sched.Meter, t *vector.Tree) []int { return m.mistakes[t.Rule.Symbol] }
func (m menu) Solution(t *vector.Tree) int                  { return t.Rule.Symbol }

func (m menu) Open(b *vector.Bank, labels []int) vector.Meaning {
	var rules []*vector.Rule
	for i := range m.mistakes {
		rules = append(rules, &vector.Rule{Symbol: i, Cost: 1, Op: leaf(i)})
	}
	return openMenu{m, labels, b.NewCell(1, 1, func() []*vector.Rule { return rules })}
}

type leaf int

func (l leaf) Effort() int { return 1 }

func (l leaf) Apply(_ *vector.Worker, dst []uint64, _ [][]uint64, _ int) { dst[0] = uint64(l) }

type openMenu struct {
	menu
	labels []int
	root   *vector.Cell
}

func (m openMenu) Root() *vector.Cell { return m.root }

func (m openMenu) Right(_, _ []uint64) { panic("a floor asks only for losses") }

func (m openMenu) Within(v []uint64, loss int) bool {
	for _, label := range m.labels {
		if slices.Contains(m.mistakes[v[0]], label) {
			loss -= m.weights[label]
		}
	}
	return loss >= 0
}

func TestFloorIsTheLeastLoss(t *testing.T) {
	wrong := slices.Repeat([][]int{{0}}, 1500) // more than the first bank may try
	for _, test := range []struct {
		name string
		menu menu
		loss int
	}{
		{"the first of a pair is lighter", menu{[]int{2, 5}, [][]int{{0}, {1}}}, 2},
		{"the second of a pair is lighter", menu{[]int{5, 2}, [][]int{{0}, {1}}}, 2},
		{"a large level has no right tree", menu{[]int{3}, wrong}, 3},
		{"a large level ends with a right tree", menu{[]int{3}, slices.Concat(wrong, [][]int{nil})}, 0},
	} {
		priced := objective.Objective{}.WithPenalties(1, 1) // so that no floor ends the search
		floor := sched.Engine[int]{Share: 100, Run: func(job *sched.Job[int]) { enumerate.Floor(job, test.menu, priced) }}
		state, err := sched.Run(t.Context(), sched.Config[int]{Memory: 1 << 30}, floor)
		if err != nil || state.Floor != test.loss {
			t.Errorf("%s: got the floor %d (%v), want %d", test.name, state.Floor, err, test.loss)
		}
	}
}
