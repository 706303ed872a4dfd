package main

import (
	"context"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestRun(t *testing.T) {
	const even, fours = "testdata/even.timbuk", "testdata/fours.timbuk"
	for _, c := range []struct {
		args           []string
		status         int
		stdout, stderr string
	}{
		{[]string{fours, even}, 0, "included\n", ""},
		{[]string{even, fours}, 0, "not included\nsucc(succ(zero))\n", ""},
		{[]string{even}, 2, "", "give two Timbuk files"},
		{[]string{even, "testdata/missing"}, 2, "", "testdata/missing"},
		{[]string{"main.go", even}, 2, "", `main.go: line 1: expected Ops, Automaton`},
	} {
		var stdout, stderr strings.Builder
		status := run(t.Context(), c.args, &stdout, &stderr)
		if status != c.status || stdout.String() != c.stdout || !strings.Contains(stderr.String(), c.stderr) {
			t.Errorf("%v: status %d, output %q, messages %q", c.args, status, &stdout, &stderr)
		}
	}

	interrupted, cancel := context.WithCancel(t.Context())
	cancel()
	var stdout, stderr strings.Builder
	if status := run(interrupted, []string{fours, even}, &stdout, &stderr); status != 1 || stdout.Len() > 0 {
		t.Errorf("interrupted: status %d, output %q", status, &stdout)
	}
}

func TestUnicodeSpellings(t *testing.T) {
	const composed, decomposed = "\u00e9", "e\u0301"
	leaf := func(symbol string) string { return "Final States q\nTransitions\n" + symbol + " -> q\n" }
	twoStates := "Ops a:0\nStates " + composed + " " + decomposed + "\nFinal States " + composed + "\nTransitions\na -> " + decomposed
	for name, texts := range map[string][]string{
		"one symbol across the files":  {leaf(composed), leaf(decomposed)},
		"two states that a file lists": {twoStates, leaf("b")},
	} {
		var paths []string
		for _, text := range texts {
			path := filepath.Join(t.TempDir(), "automaton")
			if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
				t.Fatal(err)
			}
			paths = append(paths, path)
		}
		var stdout, stderr strings.Builder
		if status := run(t.Context(), paths, &stdout, &stderr); status != 0 || stdout.String() != "included\n" {
			t.Errorf("%s: status %d, output %q, messages %q", name, status, &stdout, &stderr)
		}
	}
}
