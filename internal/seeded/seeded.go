// Package seeded makes property tests repeatable.
package seeded

import (
	"flag"
	"os"
	"testing"

	_ "pgregory.net/rapid" // registers the flag that Main sets
)

// Main runs a package's tests with a fixed seed. The flags -rapid.seed and
// -rapid.checks still override it, for longer and wider runs.
func Main(m *testing.M) {
	if err := flag.Set("rapid.seed", "2022"); err != nil {
		panic(err)
	}
	os.Exit(m.Run())
}
