package nta_test

import (
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/folk-synth/folk/nta"
	"github.com/google/go-cmp/cmp"
	"golang.org/x/text/encoding/unicode"
)

const parity = `Ops zero:0 succ:1 sum:2
Automaton Parität
States even odd
Final States even
Transitions
zero -> even
succ(even) -> odd
sum(odd,odd) -> even
`

func read(text string) (*nta.Automaton, error) { return nta.ReadTimbuk(strings.NewReader(text)) }

func TestTimbukAsPeopleSaveIt(t *testing.T) {
	want := must(must(read(parity)).Table())
	for name, text := range map[string]string{
		"mark":                    "\uFEFF" + parity,
		"CRLF":                    strings.ReplaceAll(parity, "\n", "\r\n\r\n"),
		"UTF-16":                  must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(parity)),
		"spaces":                  strings.NewReplacer(",", " , ", " -> ", "->", "zero ", "zero() ").Replace(parity),
		"ranks":                   strings.Replace(parity, "even odd", "even:0\n\todd:0", 1),
		"inferred":                strings.NewReplacer("zero:0 succ:1 sum:2", "", "even odd", "").Replace(parity),
		"unlisted":                strings.NewReplacer(" succ:1 sum:2", "", "even odd", "even").Replace(parity),
		"no arities":              strings.NewReplacer(":0", "", ":1", "", ":2", "").Replace(parity),
		"no lists":                strings.SplitAfter(parity, "even odd\n")[1],
		"reordered":               "Final States even\n" + strings.Replace(parity, "Final States even\n", "", 1),
		"lower case":              strings.ToLower(parity),
		"one heading in capitals": strings.Replace(parity, "Final States", "FINAL STATES", 1),
		"headings within names":   strings.Replace(strings.ToLower(parity), "parität", "FinalStatesOfTransitions", 1),
		"headings in quotes":      strings.Replace(strings.ToLower(parity), "parität", "'Final'", 1),
		"half a heading":          strings.Replace(strings.ToLower(parity), "final states", "final  States", 1),
	} {
		if a, err := read(text); err != nil {
			t.Errorf("%s: %v", name, err)
		} else if diff := cmp.Diff(want, must(a.Table())); diff != "" {
			t.Errorf("%s: %s", name, diff)
		}
	}
}

func TestTimbukNames(t *testing.T) {
	for name, text := range map[string]string{
		"two spellings of a leaf":   "Final States q\nTransitions\na() -> p\nf(p) -> q\na -> r",
		"two spellings of a letter": "Final States \u00e9\nTransitions\na -> p\nf(p) -> e\u0301",
		"one of them listed":        "Final States \u00e9\nStates e\u0301\nTransitions\na -> p\nf(p) -> \u00e9",
		"a heading within a state":  "States p\nfinal states qFinal\nTransitions\na -> p\nf(p) -> qFinal",
		"keywords as states":        "States\nfinal\nFinal States final\nTransitions\na -> States\nf(States) -> final",
	} {
		a := must(read(text))
		smallest := must(a.Smallest(t.Context(), nta.Limits{}))
		if smallest.Tree.String() != "f(a)" || len(a.Alphabet().Symbols()) != 2 {
			t.Errorf("%s: got %v over %v", name, smallest.Tree, a.Alphabet().Symbols())
		}
	}
}

func TestTimbukKeepsListedSpellingsApart(t *testing.T) {
	const composed, decomposed, kelvin = "\u00e9", "e\u0301", "\u212a"
	a := must(nta.NewBuilder().Transition(composed, decomposed).Transition(decomposed, composed, kelvin).Final(decomposed).Build())
	var text strings.Builder
	if err := a.WriteTimbuk(&text, "A"); err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(must(a.Table()), must(must(read(text.String())).Table())); diff != "" {
		t.Error(diff)
	}
}

type spaces struct{}

func (spaces) Read(p []byte) (int, error) { return copy(p, strings.Repeat(" ", len(p))), nil }

func TestTimbukErrors(t *testing.T) {
	for _, c := range [][3]string{
		{parity, "", `line 1: expected Ops, Automaton, States, Final States or Transitions, found the end`},
		{"succ:1", "succ:one", `line 1: symbol "succ" has arity "one"`},
		{"succ:1", "succ:256", "from 0 to 255"},
		{"even odd", "even:1", `line 3: state "even" may be followed only by :0`},
		{"Final States even", "Final even", `line 4: expected "States", found "even"`},
		{"Final States even", "States even", `line 4: "States" starts a second section`},
		{"Transitions", "", `line 6: expected Ops, Automaton, States, Final States or Transitions, found "->"`},
		{"zero -> even", "zero even", `line 6: expected "->", found "even"`},
		{"zero -> even", "zero", `line 6: the transition has no "->"`},
		{"zero -> even", "zero ->", "line 6: the transition has no target"},
		{"zero -> even", "'zero -> even", "line 6: a quote is not closed"},
		{"succ(even)", "succ(even", `line 7: expected ")"`},
		{"succ(even)", "succ(" + strings.Repeat("odd,", 300), "line 7: symbol \"succ\" has more than the limit"},
	} {
		if _, err := read(strings.Replace(parity, c[0], c[1], 1)); err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("with %.20q: got %v, want %s", c[1], err, c[2])
		}
	}
	if _, err := nta.ReadTimbuk(spaces{}); err == nil || !strings.Contains(err.Error(), "64 MiB") {
		t.Errorf("endless input: %v", err)
	}
	if err := must(nta.NewBuilder().Transition("a\nb", "c").Build()).WriteTimbuk(io.Discard, "A"); err == nil {
		t.Error("a line break in a name was written")
	}
}

func FuzzTimbuk(f *testing.F) {
	f.Add(parity)
	f.Add("Ops 'exists x':1 '':0 Automaton States q' 'States' 'a''->' Final States Transitions\n'exists x'(q') -> 'States'")
	f.Add("Ops Automaton States Final States - Transitions a-->-")
	f.Fuzz(func(t *testing.T, text string) {
		a, err := read(text)
		if err != nil {
			return
		}
		var written strings.Builder
		if err := a.WriteTimbuk(&written, "A"); err != nil {
			t.Fatal(err)
		}
		again, err := read(written.String())
		if err != nil {
			t.Fatalf("%v in\n%s", err, &written)
		}
		if diff := cmp.Diff(must(a.Table()), must(again.Table())); diff != "" {
			t.Fatal(diff)
		}
	})
}

func BenchmarkReadTimbuk(b *testing.B) {
	for _, transitions := range []int{1_000, 10_000, 100_000} {
		var text strings.Builder
		text.WriteString("Ops Automaton A States Final States Transitions\n")
		for i := range transitions {
			fmt.Fprintf(&text, "f%d(q%d,q%d) -> q%d\n", i%100, i/10, i/20, i/5)
		}
		b.Run(fmt.Sprint(transitions), func(b *testing.B) {
			b.SetBytes(int64(text.Len()))
			for b.Loop() {
				must(read(text.String()))
			}
		})
	}
}
