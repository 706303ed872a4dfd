// Package seeded makes property tests repeatable, and their choices even.
package seeded

import (
	"flag"
	"os"
	"testing"

	"pgregory.net/rapid"
)

// Main runs a package's tests with a fixed seed. The flags -rapid.seed and
// -rapid.checks still override it, for longer and wider runs.
func Main(m *testing.M) {
	if err := flag.Set("rapid.seed", "2022"); err != nil {
		panic(err)
	}
	os.Exit(m.Run())
}

// Full reports whether property tests draw all their cases. Under -short they draw a
// fifth, which is too few to demand that some number or share is of a given kind.
func Full() bool { return !testing.Short() }

// Below draws a number below n, without the bias of rapid towards small ones.
func Below(t *rapid.T, n int, label string) int {
	return int(rapid.Uint64().Draw(t, label) * 0x9e3779b97f4a7c15 >> 33 % uint64(n))
}
