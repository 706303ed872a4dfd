package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func call(t *testing.T, args ...string) (output string, status int) {
	t.Helper()
	var out strings.Builder
	status = run(t.Context(), args, &out, &out)
	return strings.TrimSpace(out.String()), status
}

func TestWords(t *testing.T) {
	a63, a200 := strings.Repeat("a", 63), strings.Repeat("a", 200)
	for args, want := range map[string]string{
		"+ab +aab +abab +b -a -aba -bba":      "F G b",
		"+c +ac +aac +acb -abc -aab -bc -aaa": "(a U c)",
		"+aab +bab -aba -bba -aa":             "X X b",
		"+" + a63 + "b -" + a63 + "a":         "F b",
		"+" + a200 + "b -" + a200 + "a":       "F b",
		"+ab +b -ab":                          "no formula fits the words [#0 #2]",
		"-json +son":                          "s",
	} {
		if got, status := call(t, strings.Fields(args)...); status != settled || got != want {
			t.Errorf("%s: got %q, status %d; want %q", args, got, status, want)
		}
	}
	for _, args := range []string{"", "ab", "+", "+aX", "-json -timeout=-1s file", "-jsn file", "one two"} {
		if got, status := call(t, strings.Fields(args)...); status != badInput {
			t.Errorf("%s: got %q", args, got)
		}
	}
}

func write(t *testing.T, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "t.trace")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestFiles(t *testing.T) {
	for text, want := range map[string]string{
		"1,0;1,0\n0,0\n---\n1,0;0,1\n0,1\n":                                "G !p1\nsize 2, minimal",
		"\uFEFF0, 0; 0, 1\r\n\r\n---\r\n0,0\r\n---\r\nF, &\r\n---\r\nx, y": "F y\nsize 2, minimal",
		"0\n---\n1\n---\nF,G":                                              "unrealizable: every meaning that the syntax can have on the examples was tried\nconflict: #0",
	} {
		if got, status := call(t, write(t, text)); status != settled || got != want {
			t.Errorf("%q: got %q, status %d; want %q", text, got, status, want)
		}
	}
}

func TestJSON(t *testing.T) {
	got, _ := call(t, "-json", "-timeout", "0", write(t, "1,1\n---\n1,0\n0,1\n---\n&\n---\na,b"))
	var last line
	if err := json.Unmarshal([]byte(got[strings.LastIndex(got, "{"):]), &last); err != nil {
		t.Fatal(err)
	}
	if !last.Final || last.Status != "found" || last.Formula != "(a & b)" || last.Size != 3 || !last.Minimal {
		t.Error(got)
	}
	if got, status := call(t, "-timeout", "1ns", write(t, "1\n---\n0")); status != unknown {
		t.Error(got)
	}
}

var malformed = map[string]string{
	"":                           "1: expected a line ---",
	"\xff\xfe1\x00":              "1: the file seems to be UTF-16",
	"1\r---\r2":                  "3: value 1",
	"---":                        "1: there is no trace",
	"1,0\n---\n1,0;1":            "3: step 2 has 1 values",
	"1,0\n---\n1,0,1":            "3: step 1 has more values",
	"1,0;1,2\n---":               "1: value 2 of step 2 is not 0 or 1",
	"1,0;\n---":                  "1: value 1 of step 2",
	"10\n---":                    "1: expected , or ;",
	"1;0::1\n---":                "1: \"::\" marks a loop",
	"1\n---\n---\nF,R":           "4: unknown operator \"R\"",
	"1\n---\n---\nF\nG":          "5: expected ---",
	"1\n---\n---\n---\na,b":      "5: there are 2 names for 1",
	"1,1\n---\n---\n---\na,a":    "5: two propositions",
	"1\n---\n---\n---\nX":        "5: a proposition cannot be called X",
	"1\n---\n---\n---\na\x1b":    `5: "a\x1b" is no name`,
	"1\n---\n---\n---\n---\nF a": "6: a trace file has at most four parts",
}

func TestMalformedFiles(t *testing.T) {
	for text, want := range malformed {
		if got, status := call(t, write(t, text)); status != badInput || !strings.Contains(got, "t.trace:"+want) {
			t.Errorf("%q: got %q, want %q", text, got, want)
		}
	}
}

func FuzzReadFile(f *testing.F) {
	f.Add("1,0;0,1\n---\n0,0\n---\nAll Operators\n---\na,b\n")
	for text := range malformed {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		task, err := readFile(text)
		if err != nil {
			return
		}
		for _, trace := range task.traces {
			if len(trace.bits) != len(task.propositions)*len(trace.holds(0)) {
				t.Errorf("a trace has %d words for %d propositions", len(trace.bits), len(task.propositions))
			}
		}
	})
}
