package main

import (
	"strings"
	"testing"
)

func TestLearn(t *testing.T) {
	long := strings.Repeat("a", 63)
	for args, want := range map[string]string{
		"+ab +aab +abab +b -a -aba -bba":      "F G b",
		"+c +ac +aac +acb -abc -aab -bc -aaa": "(a U c)",
		"+aab +bab -aba -bba -aa":             "X X b",
		"+" + long + "b -" + long + "a":       "F b",
		"+ab +b -ab":                          "no formula fits the words [#0 #2]",
	} {
		if got, err := learn(t.Context(), strings.Fields(args)); err != nil || got != want {
			t.Errorf("%s: got %q, %v; want %q", args, got, err, want)
		}
	}
	for _, arg := range []string{"ab", "+", "+aX", "+aa" + long} {
		if got, err := learn(t.Context(), []string{arg}); err == nil {
			t.Errorf("%s: got %q", arg, got)
		}
	}
}
