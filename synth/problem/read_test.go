package problem_test

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/text/encoding/unicode"

	"github.com/folk-synth/folk/internal/nopanic"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth"
	"github.com/folk-synth/folk/synth/problem"
)

// samples are in version 1 of the formats. They must never change, since they
// show that old files still read.
var samples = map[string]string{
	"separate.json": "exists x. not holds(x)",
	"query.json":    "not lives(x, capital)",
	"term.json":     "ite(less(a, b), b, a)",
	"locks.fol":     "not idle",
}

func sample(t testing.TB, name string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join("testdata", name))
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func parse(t testing.TB, text string, options ...problem.Option) *problem.File {
	t.Helper()
	f, err := problem.Parse([]byte(text), options...)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

// describe spells out everything that decides a problem's solutions.
func describe(f *problem.File) []string {
	lines := []string{fmt.Sprint(f.Task, f.Free, f.Implications)}
	lines = slices.AppendSeq(lines, strings.Lines(f.Grammar.String()))
	sig := f.Grammar.Signature()
	symbols := sig.Decls(logic.Relation, logic.Function)
	slices.SortFunc(symbols, func(a, b *logic.Decl) int { return strings.Compare(a.Name(), b.Name()) })
	for _, e := range f.Examples {
		line := fmt.Sprintf("%q %d %q %q %t %q", e.Structure.Name(), e.Label, e.Answers, e.Rejected, e.Rejected == nil, e.Output)
		for _, sort := range sig.Sorts() {
			line += fmt.Sprintf(" %s%q", sort, e.Structure.Elements(sort))
		}
		for _, d := range symbols {
			for row := range e.Structure.Table(d.Name()).Rows() {
				line += fmt.Sprintf(" %v%v", d, row)
			}
		}
		lines = append(lines, line)
	}
	return lines
}

func TestVersionOneFilesKeepTheirMeaning(t *testing.T) {
	for name, solution := range samples {
		f, err := problem.Read(filepath.Join("testdata", name))
		if err != nil {
			t.Fatal(err)
		}
		known, err := logic.Parse(f.Grammar.Signature(), solution)
		if err != nil {
			t.Fatal(err)
		}
		if r, err := f.Solve(t.Context()); err != nil || r.Status != synth.Found || !r.Minimal || r.Size != known.Size() {
			t.Errorf("%s: got %+v, %v; want the size of %v", name, r, err, known)
		}
	}
}

func TestFilesAsPeopleSaveThemReadAlike(t *testing.T) {
	utf16, number := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder(), regexp.MustCompile(`"(\d)"`)
	for name := range samples {
		text := sample(t, name)
		wide, _ := utf16.String(strings.ReplaceAll(text, "\n", "\r\n"))
		mixed := strings.NewReplacer(`[["Zoé"`, `[["Zoe\u0301"`, "(= café", "(= cafe\u0301").Replace(text)
		for what, variant := range map[string][2]string{
			"a byte-order mark":  {name, "\uFEFF" + text},
			"UTF-16 and CRLF":    {name, wide},
			"blank lines":        {name, "\n \n" + strings.ReplaceAll(text, "\n", " \t\n\n")},
			"no last newline":    {name, strings.TrimSpace(text)},
			"numbers as names":   {name, number.ReplaceAllString(text, "$1")},
			"mixed normal forms": {name, mixed},
			"capitals":           {strings.ToUpper(name), text},
			"another extension":  {name + ".txt", text},
		} {
			path := filepath.Join(t.TempDir(), variant[0])
			if err := os.WriteFile(path, []byte(variant[1]), 0o600); err != nil {
				t.Fatal(err)
			}
			if f, err := problem.Read(path + "/"); err != nil {
				t.Errorf("%s with %s: %v", name, what, err)
			} else if diff := cmp.Diff(describe(parse(t, text)), describe(f)); diff != "" {
				t.Errorf("%s with %s: %s", name, what, diff)
			}
		}
	}
}

func TestErrorsNameTheFile(t *testing.T) {
	for text, want := range map[string]string{
		"\n":             ":1:1: the file is empty",
		"a,b\n":          ":1:1: unknown format",
		"(sort caf\xe9)": ":1:10: byte 0xE9 is not UTF-8",
		"{\n}":           `:1:1: the key "version" is missing`,
	} {
		path := filepath.Join(t.TempDir(), "input")
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		_, err := problem.Read(path)
		if fault, ok := errors.AsType[*problem.Error](err); !ok || !strings.HasPrefix(fault.Error(), path+want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
	if _, err := problem.Read("testdata/absent.json"); !errors.Is(err, os.ErrNotExist) {
		t.Errorf("got %v", err)
	}
}

// A mistake replaces the first occurrence of a piece of a sample. A § in the
// replacement marks where the error must point.
type mistake struct{ old, new, want string }

func checkMistakes(t *testing.T, name string, mistakes []mistake) {
	t.Helper()
	for _, m := range mistakes {
		checkMistake(t, strings.Replace(sample(t, name), m.old, m.new, 1), m.want)
	}
}

func checkMistake(t *testing.T, text, want string) {
	t.Helper()
	before, after, marked := strings.Cut(text, "§")
	_, err := problem.Parse([]byte(before + after))
	lines := strings.Split(before, "\n")
	place := fmt.Sprintf("%d:%d: ", len(lines), len([]rune(lines[len(lines)-1]))+1)
	if err == nil || !strings.Contains(err.Error(), want) || marked && !strings.HasPrefix(err.Error(), place) {
		t.Errorf("got %.200v, want %s%s", err, place, want)
	}
}

func TestNilAndZeroValuesDoNotPanic(t *testing.T) {
	f := parse(t, sample(t, "separate.json"))
	dangling, hollow := *f, *f
	dangling.Implications, hollow.Examples = []problem.Implication{{Premise: 7}}, make([]problem.Example, 3)
	nopanic.Check(t, &dangling, &hollow, &problem.File{Task: problem.Term}, &problem.Error{}, problem.Read, problem.ReadContext, problem.Parse,
		problem.NewStream(strings.NewReader("(separate)")))
}

func FuzzParse(f *testing.F) {
	for name := range samples {
		f.Add([]byte(sample(f, name)))
	}
	f.Add([]byte(withKeys(asQuery + `"grammar": {"preset": "prenex", "variables": ["x"], "rules": ["S ::= exists>=2 z. S"], "sketch": "not S"},
"weights": {"E": 2, "S ::= M": 1}, "options": {"penalty": 2, "memory": "1G", "timeout": "1s"}`)))
	f.Fuzz(func(t *testing.T, data []byte) {
		file, err := problem.Parse(data, problem.Variables(1))
		if err != nil {
			if fault, ok := errors.AsType[*problem.Error](err); !ok || fault.Line < 1 || fault.Column < 1 {
				t.Fatalf("the error has no place: %v", err)
			}
			return
		}
		if _, err := file.Problem(); err != nil {
			t.Fatal(err)
		}
		if strings.HasPrefix(string(data), "{") && file.Grammar.Weight(logic.True()) > 0 { // not weighed by rule
			checkRoundTrip(t, file)
		}
	})
}

// BenchmarkParse shows that reading is linear: the bytes per second are the
// same for a large real file's 140 KB and for ten times that.
func BenchmarkParse(b *testing.B) {
	for _, size := range []int{140_000, 1_400_000} {
		var fol, json strings.Builder
		fol.WriteString("(sort node) (relation vote node node node) (function next node node)\n")
		for i := 0; fol.Len() < size; i++ {
			fol.WriteString("(model + ((node_0 node) (node_1 node) (node_2 node) (node_3 node))\n  (= (next node_0) node_1)\n")
			for j := range 40 {
				fmt.Fprintf(&fol, "  (vote node_%d node_%d node_%d)\n", j%4, j/4%4, (i+j/16)%4)
			}
			fol.WriteString(")\n")
		}
		if err := parse(b, fol.String()).WriteJSON(&json); err != nil {
			b.Fatal(err)
		}
		for _, format := range [][2]string{{"fol", fol.String()}, {"json", json.String()}} {
			b.Run(fmt.Sprint(format[0], "/", size), func(b *testing.B) {
				b.SetBytes(int64(len(format[1])))
				for b.Loop() {
					parse(b, format[1])
				}
			})
		}
	}
}
