package problem_test

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/folk-synth/folk/synth"
	"github.com/folk-synth/folk/synth/problem"
)

type folderFiles = map[string]string

const livesIn = ".decl lives(who: Person, at: Town)\n.input lives\n.decl home(at: Town)\n.output home\n"

// writeFolder writes a small folder with some files replaced, or removed if "-".
func writeFolder(t testing.TB, changes folderFiles) string {
	files := folderFiles{"rules.dl": livesIn, "lives.facts": "Zoé\tNew York\nParis\tParis\n", "home.expected": "New York\nParis\n"}
	maps.Copy(files, changes)
	dir := t.TempDir()
	for name, text := range files {
		if text == "-" {
			continue
		}
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

func TestFolderVariantsChangeNothing(t *testing.T) {
	for name, changes := range map[string]folderFiles{
		"plain":        nil,
		"CRLF and BOM": {"lives.facts": "\uFEFFZoé\tNew York\r\nParis\tParis\r\n", "rules.dl": "\uFEFF" + strings.ReplaceAll(livesIn, "\n", "\r\n")},
		"untidy":       {"lives.facts": "\n Zoé \t New York \t\t\n \t\nParis\tParis", "home.expected": "New York\t\n\nParis  "},
		"repeats":      {"lives.facts": "Zoé\tNew York\nParis\tParis\nZoe\u0301\tNew York\n"},
		"UTF-16":       {"home.expected": "\xff\xfe" + strings.Join(strings.Split("New York\nParis\n", ""), "\x00") + "\x00"},
		"upper case":   {"lives.facts": "-", "lives.FACTS": "Zoé\tNew York\nParis\tParis\n"},
		"several .dl":  {"rules.dl": "junk", "rules.small.dl": livesIn, "._rules.small.dl": "\x00"},
		"full Soufflé": {"rules.dl": `.type Person <: symbol // .output lives
			/* .decl home(x: number) */ .decl lives(
				who : Person, at:Town) btree
			.decl home, unused(at: Town)
			.input lives(IO=file) .output home(IO=stdout, delimiter=",")
			unused(t) :- lives(".input home", t).home(t) :- unused(t).`},
	} {
		f, err := problem.Read(writeFolder(t, changes))
		if err != nil {
			t.Errorf("%s: %v", name, err)
			continue
		}
		res, err := f.Solve(t.Context())
		facts := f.Folder.Facts
		got := fmt.Sprint(facts.Elements("Person"), facts.Elements("Town"), facts.Table("lives").Len(), f.Folder.Outputs, f.Warnings, res.Program, err)
		if want := "[Zoé Paris] [New York Paris] 2 [{home [[New York] [Paris]] [] {}}] [] home(at) :- lives(_, at). <nil>"; got != want {
			t.Errorf("%s: got %s", name, got)
		}
	}
}

func TestFolderWorlds(t *testing.T) {
	york, paris := []synth.Tuple{{"New York"}}, []synth.Tuple{{"Paris"}}
	for _, c := range []struct {
		files folderFiles
		want  problem.Output
		size  int // -1 if there is no program
	}{
		{folderFiles{"home.expected": "New York"}, problem.Output{Wanted: york}, -1},
		{folderFiles{"home.expected": "New York", "home.undesired": ""}, problem.Output{Wanted: york, Unwanted: []synth.Tuple{}}, 2},
		{folderFiles{"home.expected": "New York", "home.undesired": "Paris"}, problem.Output{Wanted: york, Unwanted: paris}, -1},
		{folderFiles{"home.expected": "-"}, problem.Output{Unwanted: []synth.Tuple{}}, 0},
		// A person called Zoé is no town.
		{folderFiles{"home.expected": "Zoé", "home.undesired": ""}, problem.Output{Wanted: []synth.Tuple{{"Zoé"}}, Unwanted: []synth.Tuple{}}, -1},
	} {
		f, err := problem.Read(writeFolder(t, c.files))
		if err != nil {
			t.Fatal(err)
		}
		c.want.Relation = "home"
		if diff := cmp.Diff(c.want, f.Folder.Outputs[0]); diff != "" {
			t.Errorf("%v: %s", c.files, diff)
		}
		if res, err := f.Solve(t.Context()); err != nil || (res.Status == synth.Unrealizable) != (c.size < 0) || res.Size != max(0, c.size) {
			t.Errorf("%v: got %+v and %v", c.files, res, err)
		}
	}
}

func TestFolderWarningsAndVariables(t *testing.T) {
	f, err := problem.Read(writeFolder(t, folderFiles{"lives.facts": "-", "live.facts": "a\tb"}), problem.Variables(3))
	if err != nil {
		t.Fatal(err)
	}
	if len(f.Warnings) != 2 || !strings.Contains(f.Warnings[0], "lives has no file") || !strings.Contains(f.Warnings[1], "live.facts is not read") {
		t.Errorf("got the warnings %q", f.Warnings)
	}
	if f.Folder.MaxVariables != 3 {
		t.Errorf("got the bound %d", f.Folder.MaxVariables)
	}
	f, err = problem.Read(writeFolder(t, folderFiles{"home.expected": "New\u00a0York\n\"Paris\""}))
	if err != nil || len(f.Warnings) != 2 || !strings.Contains(f.Warnings[1], "are two elements of type Town") {
		t.Errorf("got %+v and %v", f, err)
	}
}

func TestFolderErrors(t *testing.T) {
	for want, changes := range map[string]folderFiles{
		"lives.facts:3:1: lives has arity 2, not 1; columns are separated by tabs, not by ' '": {"lives.facts": "a\tb\n\nc d\n"},
		"home.expected:1:1: home has arity 1, not 2":                                           {"home.expected": "a\tb"},
		"lives.facts:1:3: byte 0xE9 is not UTF-8":                                              {"lives.facts": "Zo\xe9\tb"},
		"it has no .dl file":                        {"rules.dl": "-"},
		"several .dl files":                         {"more.dl": ""},
		"no relation is declared as .output":        {"rules.dl": ".decl a(x: T)"},
		`rules.dl:1:10: expected ":", found ")"`:    {"rules.dl": ".decl a(x)"},
		"rules.dl:5:8: road has no .decl":           {"rules.dl": livesIn + ".input road"},
		"rules.dl:5:7: home is declared twice":      {"rules.dl": livesIn + ".decl home()"},
		"home is both an input and an output":       {"rules.dl": livesIn + ".input home"},
		`columns are separated by ",", not by '\t'`: {"rules.dl": livesIn + `.input lives(delimiter=",")`},
		"rules.dl:5:1: this comment is never close": {"rules.dl": livesIn + "/* .input road"},
	} {
		if _, err := problem.Read(writeFolder(t, changes)); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func FuzzFolder(f *testing.F) {
	f.Add(livesIn+`/* c */ .decl a, b() // d
		.output a, b(IO="x") a() :- b().`, "a\tb\n")
	f.Add("#define N 2\n#if N > 1\n.type Person = A | B .type Town <: number\n#endif\n"+livesIn+
		`.decl e(x: Town, y: Town) eqrel e(x, y + N) :- lives(_, x), y = x * 2; !lives("a", 0x1). .comp C {} .input lives(rfc4180=true)`, "a,1\n")
	f.Fuzz(func(t *testing.T, declarations, facts string) {
		file, err := problem.Read(writeFolder(t, folderFiles{"rules.dl": declarations + " ", "lives.facts": facts + " "}))
		if _, placed := errors.AsType[*problem.Error](err); placed {
			return
		}
		if err == nil {
			_, err = file.Solve(t.Context(), synth.MaxSize(2))
		}
		if err != nil {
			t.Errorf("an error without a place: %v", err)
		}
	})
}
