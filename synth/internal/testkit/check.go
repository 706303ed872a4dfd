package testkit

import (
	"testing"

	"github.com/folk-synth/folk/internal/seeded"
	"pgregory.net/rapid"
)

// Check runs a property that can leave a case undecided, as when a search meets
// its limit on work, and fails unless it decides a share of its cases.
func Check(t *testing.T, percent int, property func(*rapid.T) (decided bool)) {
	t.Helper()
	cases, decided := 0, 0
	rapid.Check(t, func(t *rapid.T) {
		if property(t) {
			decided++
		}
		cases++
	})
	t.Logf("decided %d of %d cases", decided, cases)
	if seeded.Full() && 100*decided < percent*cases {
		t.Errorf("want at least %d%% decided", percent)
	}
}

// WithOneHoisted lists the trees in which one node is replaced by a child. Some may
// be ill formed. With gives a root other children.
func WithOneHoisted[T interface{ Children() []T }](tree T, with func(T, ...T) T) (trees []T) {
	for i, child := range tree.Children() {
		trees = append(trees, child)
		for _, smaller := range WithOneHoisted(child, with) {
			children := tree.Children()
			children[i] = smaller
			trees = append(trees, with(tree, children...))
		}
	}
	return trees
}
