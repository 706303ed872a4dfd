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
		"mark":     "\uFEFF" + parity,
		"CRLF":     strings.ReplaceAll(parity, "\n", "\r\n\r\n"),
		"UTF-16":   must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(parity)),
		"spaces":   strings.NewReplacer(",", " , ", " -> ", "->", "zero ", "zero() ").Replace(parity),
		"ranks":    strings.Replace(parity, "even odd", "even:0\n\todd:0", 1),
		"inferred": strings.NewReplacer("zero:0 succ:1 sum:2", "", "even odd", "").Replace(parity),
	} {
		if a, err := read(text); err != nil {
			t.Errorf("%s: %v", name, err)
		} else if diff := cmp.Diff(want, must(a.Table())); diff != "" {
			t.Errorf("%s: %s", name, diff)
		}
	}
}

type spaces struct{}

func (spaces) Read(p []byte) (int, error) { return copy(p, strings.Repeat(" ", len(p))), nil }

func TestTimbukErrors(t *testing.T) {
	for _, c := range [][3]string{
		{parity, "", `line 1: expected "Ops", found the end`},
		{"succ:1", "succ:one", `line 1: symbol "succ" has arity "one"`},
		{"succ:1", "succ:256", "from 0 to 255"},
		{"even odd", "even:1", `line 3: state "even" may be followed only by :0`},
		{"Final States even", "Final States evn", `line 4: state "evn" is not listed`},
		{"zero -> even", "zero even", `line 6: expected "->", found "even"`},
		{"zero -> even", "zero", `line 6: the transition has no "->"`},
		{"zero -> even", "zero ->", "line 6: the transition has no target"},
		{"zero -> even", "'zero -> even", "line 6: a quote is not closed"},
		{"succ(even)", "succ(even,even)", `line 7: symbol "succ" with arity 2 is not listed`},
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
