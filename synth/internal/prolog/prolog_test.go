package prolog

import (
	"slices"
	"strings"
	"testing"

	"github.com/folk-synth/folk/internal/textfile"
)

var spellings = map[string]string{
	`a :- b, c ; \+ d`:            `':-'(a,';'((b,c),'\\+'(d)))`,
	"1 - 2 - 3 * 4 ^ 5 ^ 6":       "'-'(1-2,'*'(3,'^'(4,5^6)))",
	"X is -1 - - 1 + -(a)":        "is(X,'+'('-'(-1,'-'(1)),'-'(a)))",
	"a : b - 1":                   "':'(a,b-1)",
	"dynamic a/1, b/2":            "dynamic((a/1,b/2))",
	"f(-, table, [+], - = -)":     "f('-',table,['+'],'='('-','-'))",
	"[a, b | [c | T]]":            "[a,b,c|T]",
	"[a | []] = {x, y}":           "'='([a],'{}'((x,y)))",
	`f('a''b\n', "\x41\\101\\\")`: `f('a\'b\xA\',"AA\\")`,
	"f(0x1F, 0'', 1.0e2, 1_000)":  "f(31,39,100.0,1000)",
	"f(00, -0, 1e-2, 0''', 0' )":  "f(0,0,0.01,39,32)",
	"été(Été, % comment\n _x)":    "été(Été,_x)",
}

func TestSpellings(t *testing.T) {
	for text, want := range spellings {
		if got := slices.Collect(Clauses(text + " .")); len(got) != 1 || got[0].Fault != "" || got[0].Term.String() != want {
			t.Errorf("%s reads as %v, want %s", text, got, want)
		}
	}
}

func TestQuoteElement(t *testing.T) {
	for name, want := range map[string]string{
		"a": "a", "-1.5": "-1.5", "[a,f(b)]": "[a,f(b)]", "'A'": "'A'", "A": "'A'", "007": "'007'", "a b": "'a b'", "": "''", "a. b": "'a. b'", "f(X)": "'f(X)'",
	} {
		if got := QuoteElement(name); got != want {
			t.Errorf("%s is written %s, want %s", name, got, want)
		}
	}
}

func FuzzWrittenTermsReadBack(f *testing.F) {
	for text := range spellings {
		f.Add(text + " .")
	}
	f.Fuzz(func(t *testing.T, text string) {
		for c := range Clauses(text) {
			if c.Fault != "" {
				continue
			}
			written := c.Term.String()
			back := slices.Collect(Clauses(written + " ."))
			if len(back) != 1 || back[0].Fault != "" || back[0].Term.String() != written || strings.ContainsFunc(written, textfile.IsControl) {
				t.Errorf("%q reads back as %v", written, back)
			}
		}
	})
}
