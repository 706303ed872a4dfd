package main

import (
	"context"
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
