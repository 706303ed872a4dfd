package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"testing"
)

const ancestors = "problems/ancestors"

// folderOf writes files, given as names and texts.
func folderOf(t *testing.T, files ...string) string {
	dir := t.TempDir()
	for file := range slices.Chunk(files, 2) {
		if err := os.WriteFile(filepath.Join(dir, file[0]), []byte(file[1]), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

func TestRuleFlags(t *testing.T) {
	facts := func(files ...string) string {
		const program = ".decl e, o(x: number, y: number) .input e .output o"
		return folderOf(t, append(files, "rules.dl", program, "e.facts", "1\t2\n2\t3\n3\t3\n")...)
	}
	unequal, twoSteps := facts("o.expected", "1\t2\n2\t3"), facts("o.expected", "1\t3\n2\t3\n3\t3")
	onlyWanted, both := facts("o.expected", "1\t3", "o.undesired", ""), facts("o.expected", "1\t2\n2\t3\n3\t3\n2\t1\n3\t2")
	anything := facts("o.expected", "7\t7", "o.undesired", "7\t8")
	bounded := folderOf(t, "bias.pl", "head_pred(f,1). body_pred(e,2). max_body(1).", "bk.pl", "e(a,b). e(b,c).", "exs.pl", "pos(f(a)). neg(f(b)).")
	for _, c := range []struct {
		args           []string
		stdout, stderr string
	}{
		{[]string{unequal}, `^unrealizable`, `^$`},
		{[]string{"-compare", unequal}, `(!=|<|>).*\n  // covers 2 wanted: o\(.*\), o\(.*\)\nsize 3, minimal\n$`, `^$`},
		{[]string{"-compare", "-compare=false", unequal}, `^unrealizable`, `^$`},
		{[]string{"-negation", unequal}, `!e\(.*size 3, minimal`, `^$`},
		{[]string{"-constants", unequal}, `o\(1, 2\)\.`, `^$`},
		{[]string{"-free-heads", anything}, `^o\(x, x\)\.\n`, `^$`},
		{[]string{"-max-body", "1", "-no-recursion", twoSteps}, `^unrealizable`, `^$`},
		{[]string{"-max-rules", "1", "-max-body", "1", both}, `^unrealizable`, `^$`},
		{[]string{"-one-variable-of", "number", twoSteps}, `^unrealizable`, `^$`},
		{[]string{"-invent", twoSteps}, `size 3, minimal`, `^$`},
		{[]string{onlyWanted}, `size 3, minimal`, `warning: o has only wanted tuples`},
		{[]string{"-functional", "o", onlyWanted}, `size 3, minimal`, `^$`},
		{[]string{"-functional", "o:1,2", onlyWanted}, `^unrealizable`, `^$`},
		{[]string{"-json", twoSteps}, `"final":true.*"rules":\[{"rule":"o\(.*","wanted":\["o\(.*"\],"unwanted":\[\]}\]`, `^$`},
		{[]string{bounded}, `^% unrealizable.*\n% conflict`, `^$`},
		{[]string{"-unbounded", bounded}, `^f\(X\) :- e\(X, Y\), e\(Y, _\)\.\n  % covers 1 wanted: f\("a"\)\n% size 3, minimal\n$`, `^$`},
		{[]string{"-check", "f(A) :- e(A, b).", "-constants", bounded}, `^% size 2; it solves`, `^$`},
		{[]string{"-check", "f(a) :- e(a, b).", bounded}, `^% size 2; it has 1 wrong`, `^$`},
		{[]string{"-functional", "o:0", onlyWanted}, `^$`, `columns from 1`},
		{[]string{"-functional", "absent", onlyWanted}, `^$`, `absent`},
		{[]string{"-max-body", "0", unequal}, `^$`, `must be positive`},
		{[]string{"-constants", figure1}, `^$`, `-constants is for rules`},
	} {
		_, stdout, stderr := command(c.args...)
		if !regexp.MustCompile("(?s)"+c.stdout).MatchString(stdout) || !regexp.MustCompile(c.stderr).MatchString(stderr) {
			t.Errorf("%q:\n%s%s", c.args, stdout, stderr)
		}
	}
}

func TestPlainOutputLoadsInProlog(t *testing.T) {
	if _, err := exec.LookPath("swipl"); err != nil {
		t.Skip("SWI-Prolog is not installed")
	}
	_, stdout, _ := command(ancestors)
	const goal = "forall(pos(Example), Example), forall(neg(Example), \\+ Example)"
	files := []string{filepath.Join(ancestors, "bk.pl"), filepath.Join(ancestors, "exs.pl"), write(t, "program.pl", stdout)}
	messages, err := exec.CommandContext(t.Context(), "swipl", append([]string{"-q", "-g", goal, "-t", "halt"}, files...)...).CombinedOutput()
	if err != nil || len(messages) > 0 {
		t.Errorf("%s\ngives %v\n%s", stdout, err, messages)
	}
}
