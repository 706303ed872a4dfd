package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth"
)

const figure1 = "problems/figure1.json"

func command(args ...string) (status int, stdout, stderr string) {
	var out, diagnostics strings.Builder
	status = exitBadInput
	if c, err := parseFlags(args, &diagnostics); err == nil {
		status = run(c, time.Now(), &out, &diagnostics)
	}
	return status, out.String(), diagnostics.String()
}

func write(t *testing.T, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// counting needs two variables.
const counting = "(sort s) (model + ((a s) (b s))) (model - ((a s))) (model ? ((a s)))"

func TestCommand(t *testing.T) {
	fol := write(t, "counting.fol", counting)
	folder := filepath.Dir(write(t, "rules.dl", ".decl In(a: T)\n.input In\n.decl Out(a: T)\n.output Out\n"))
	for _, name := range []string{"In.facts", "Out.expected"} {
		if err := os.WriteFile(filepath.Join(folder, name), []byte("a\n"), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	for _, c := range []struct {
		args           []string
		status         int
		stdout, stderr string
	}{
		{[]string{figure1}, exitSettled, `^.* E\(., .\)\nsize 6, minimal\n$`, `^$`},
		{[]string{figure1, "-first", "-workers", "1", "-memory", "1g", "-timeout", "0"}, exitSettled, `\nsize \d+, `, `^$`},
		{[]string{"-all", "2", figure1}, exitSettled, `^1\. size 6: .+\n2\. size 6: .+\n.+\nsize 6, minimal\n$`, `^$`},
		{[]string{"-all", "2", "-vars", "2", "-json", fol}, exitSettled, `"rank":2,"formula":"[^"]+","size":6}\n{"final":true`, ``},
		{[]string{"-all", "1", folder}, exitSettled, `^1\. size 2: Out`, ``},
		{[]string{"-all", "2", "-first", figure1}, exitBadInput, `^$`, `takes neither`},
		{[]string{"-check", "not forall x. exists y. E(x, y)", figure1}, exitSettled, `^size 6; it solves the problem\n$`, `^$`},
		{[]string{"-check", "exists x. exists y. E(x, y)", figure1}, exitUnknown, `^size 5; it has 2 wrong\nwrong: true instead of false`, `^$`},
		{[]string{"-json", "-check", "Out(x) :- In(x).", folder}, exitSettled, `^{"final":true,"solves":true,"in_grammar":true,"size":2,`, ``},
		{[]string{"-check", "E(x", figure1}, exitBadInput, `^$`, `-check: 1:4: `},
		{[]string{"-penalty", "1", figure1}, exitSettled, `\nsize 3, 2 wrong at a penalty of 1, cost 5, minimal\nwrong: `, `^$`},
		{[]string{"-noise", "-json", figure1}, exitSettled, `"final":true,.*"errors":2,"cost":5,"penalty":1,"wrong":\[`, `^$`},
		{[]string{"-tolerate", "2", figure1}, exitSettled, `\nsize 3, minimal\nwrong: `, `^$`},
		{[]string{"-max-size", "5", figure1}, exitUnknown, `^unknown: the size limit`, `^$`},
		{[]string{"-penalty", "-1", figure1}, exitBadInput, `^$`, `penalty must be a whole number from 1`},
		{[]string{"-penalty", "99999999999999999999", figure1}, exitBadInput, `^$`, `-penalty: value out of range`},
		{[]string{"-vars", "2", fol}, exitSettled, `x1:s\. .*\nsize 6, minimal\n$`, `warning: .* label "\?"`},
		{[]string{"-vars", "1", fol}, exitSettled, `^unrealizable: .+\nconflict: #0, #1\n$`, ``},
		{[]string{"-vars", "1", "-json", fol}, exitSettled, `^{"final":true,"status":"unrealizable",.*"conflict":\["#0","#1"\]`, ``},
		{[]string{"-timeout", "1ns", figure1}, exitUnknown, `^unknown: the time limit`, `^$`},
		{[]string{"-vars", "1", figure1}, exitSettled, `size 6`, `warning: the bound on variables is ignored`},
		{[]string{"-json", "-dot", write(t, "out.dot", ""), folder}, exitSettled, `"final":true,"status":"found","program":"Out\(.*","size":2,`, `^$`},
		{[]string{"-vars", "99", fol}, exitBadInput, `^$`, `from 0 to 16`},
		{[]string{write(t, "bad.fol", "(sort s)\n(oops)")}, exitBadInput, `^$`, `^solve: .*bad\.fol:2:1: unknown command`},
		{[]string{"absent.json"}, exitBadInput, `^$`, `absent\.json`},
		{[]string{"-dot", filepath.Join(fol, "x"), figure1}, exitBadInput, `minimal`, `^solve: `},
		{nil, exitBadInput, `^$`, `^expected one path, found 0\nusage:`},
		{[]string{"-memory", "lots", figure1}, exitBadInput, `^$`, `such as 512MiB`},
		{[]string{"-workers", "-1", figure1}, exitBadInput, `^$`, `must not be negative`},
	} {
		status, stdout, stderr := command(c.args...)
		if status != c.status || !regexp.MustCompile(c.stdout).MatchString(stdout) || !regexp.MustCompile(c.stderr).MatchString(stderr) {
			t.Errorf("%q: status %d\n%s%s", c.args, status, stdout, stderr)
		}
	}
}

func decode(t *testing.T, text string) []line {
	t.Helper()
	var lines []line
	for object := range strings.Lines(text) {
		var l line
		if err := json.Unmarshal([]byte(object), &l); err != nil {
			t.Fatal(object, err)
		}
		lines = append(lines, l)
	}
	return lines
}

func TestJSONEndsInOneFinalLine(t *testing.T) {
	_, stdout, _ := command("-json", figure1)
	lines := decode(t, stdout)
	last := lines[len(lines)-1]
	if strings.Count(stdout, `"final":true`) != 1 || !last.Final || !last.Minimal || *last.Size != 6 || last.LowerBound != 6 || last.Formula == "" {
		t.Error(stdout)
	}
}

func TestDotAndProfileAreWritten(t *testing.T) {
	dot, profile := write(t, "out.dot", ""), write(t, "cpu", "")
	status, _, stderr := command("-dot", dot, "-cpuprofile", profile, figure1)
	picture, err1 := os.ReadFile(dot)
	samples, err2 := os.ReadFile(profile)
	if err := errors.Join(err1, err2); status != exitSettled || err != nil || !bytes.Contains(picture, []byte("size 6, minimal")) || len(samples) == 0 {
		t.Errorf("status %d, %v: %s%s", status, err, stderr, picture)
	}
}

func found(doublings int) synth.Result {
	e := logic.True()
	for range doublings {
		e = logic.Implies(e, e)
	}
	return synth.Result{Status: synth.Found, Formula: e, Size: e.Size(), Cost: e.Size(), LowerBound: 1, Stop: synth.StopTime}
}

func TestOnlyBetterSolutionsOfPrintableSizeGetALine(t *testing.T) {
	var stdout strings.Builder
	out := &output{stdout: &stdout, json: true}
	for _, r := range []synth.Result{{}, found(50), found(2), found(2), found(1)} {
		out.progress(r)
	}
	if lines := decode(t, stdout.String()); len(lines) != 2 || *lines[0].Size != 7 || !strings.Contains(stdout.String(), `"true -> true"`) {
		t.Error(stdout.String())
	}
	if got := new(output).plain(printable(found(50))); !strings.HasPrefix(got, "unknown: a solution exists") {
		t.Error(got)
	}
	if got := new(output).plain(printable(found(1))); got != "true -> true\nsize 3, not proved minimal (time limit); no solution is smaller than 1\n" {
		t.Error(got)
	}
}

func TestLiveLineIsPacedAndErased(t *testing.T) {
	var terminal strings.Builder
	live := &liveLine{terminal: &terminal}
	for _, elapsed := range []time.Duration{1, 100, 101, 200} {
		r := found(1)
		r.Stats = synth.Stats{Elapsed: elapsed * time.Millisecond, Memory: 3 << 19}
		live.show(r)
	}
	live.clear()
	if got := terminal.String(); strings.Count(got, "best: size 3") != 2 || !strings.Contains(got, "1.5MiB") || !strings.HasSuffix(got, eraseLine) {
		t.Errorf("%q", got)
	}
	file, err := os.Open(figure1)
	if err != nil {
		t.Fatal(err)
	}
	if live := newLiveLine(file); live != nil || file.Close() != nil {
		t.Error("a plain file was taken for a terminal")
	}
}
