package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"
)

const header = "task\tsorts\tlibraries\titems\tnumber\tlist\ttree\n"

func runOn(t *testing.T, tasks, examples string) (string, error) {
	t.Helper()
	directory := t.TempDir()
	for name, text := range map[string]string{"tasks.tsv": tasks, "examples.json": examples} {
		err := os.WriteFile(filepath.Join(directory, name), []byte(text), 0o600)
		if err != nil {
			t.Fatal(err)
		}
	}
	var out strings.Builder
	err := run(t.Context(), directory, regexp.MustCompile(""), time.Hour, &out)
	return out.String(), err
}

func TestTellsRightAnswersFromWrongOnes(t *testing.T) {
	out, err := runOn(t, header+
		"list_length\tlist nat\tnat list\tnat\t3\t3\t0\r\n"+
		"nat_add\tnat nat nat\tnat\t\t3\t0\t0\n"+
		"tree_count_leaves\ttree nat\tnat bool tree\tbool\t3\t0\t1\n", `{
		"list_length": [[[], 0], [[3], 1], [[1, 3], 2], [[0, 1, 3], 3], [[2, 2], 2]],
		"nat_add": [[1, 0, 1], [3, 0, 3]],
		"tree_count_leaves": [[{}, 1], [{"l": {}, "v": 0, "r": {}}, 2]]}`)
	if err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{"list_length\twrong at 0 of 85", "nat_add\twrong at 6 of 10", "tree_count_leaves\twrong at 0 of 3", "2 of 3 are right"} {
		if !strings.Contains(out, want) {
			t.Errorf("%q is missing from\n%s", want, out)
		}
	}
}

func TestBadInputIsAnError(t *testing.T) {
	const add, examples = header + "nat_add\tnat nat nat\tnat\t\t3\t0\t0\n", `{"nat_add": [[1, 0, 1]]}`
	for _, test := range [][3]string{
		{header, examples, "no task"},
		{header + "nat_add\tnat\n", examples, "line 2: there are 2 columns"},
		{strings.Replace(add, "3", "three", 1), examples, "line 2"},
		{strings.Replace(add, "\tnat\t", "\tnat sqrt\t", 1), examples, `unknown sort or helper "sqrt"`},
		{strings.Replace(add, "nat nat nat", "nat nat real", 1), examples, `"real"`},
		{add, "[", "examples.json"},
		{add, "{}", "no examples"},
		{add, `{"nat_add": [[1, 0]]}`, "example 1: there are 2 values"},
		{add, `{"nat_add": [[1, 0, []]]}`, "example 1"},
		{add, `{"nat_add": [[1, null, 1]]}`, "a value is null"},
		{add, `{"nat_add": [[9, 0, 9]]}`, "example 1"},
		{strings.Replace(add, "nat_add", "sum", 1), `{"sum": [[1, 0, 1]]}`, "meaning"},
	} {
		_, err := runOn(t, test[0], test[1])
		if err == nil || !strings.Contains(err.Error(), test[2]) {
			t.Errorf("got the error %v, want one about %s", err, test[2])
		}
	}
}
