package syntax

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/folk-synth/folk/internal/textfile"
)

func FuzzQuotedNamesReadBack(f *testing.F) {
	for _, name := range []string{"", "x", "and", "it's", "''", "a.b", "名前", "e\u0301", "two\nlines", "\xff", "\uFEFF", `"`, "\x1b[31m'\"", "\u009b\u202e", "12"} {
		f.Add(name)
	}
	f.Fuzz(func(t *testing.T, name string) {
		for _, text := range []string{Quote(name), SingleQuoted(Quote(name))} {
			if n, err := Parse(text); err != nil || n.Kind != Name || n.Name != name {
				t.Errorf("%q is written %q, which reads as %+v, %v", name, text, n, err)
			}
		}
		if strings.ContainsFunc(Quote(name), textfile.IsControl) || SingleQuoted(Quote(name))[0] == '"' {
			t.Errorf("%q is written %q, or else %q", name, Quote(name), SingleQuoted(Quote(name)))
		}
	})
}

func TestRulesKeepTheirTextAndPlace(t *testing.T) {
	rules, err := ParseRules("S ::= ¬ S | 'a|b'\n  | A\nA ::= f(x) B ::= y")
	if err != nil {
		t.Fatal(err)
	}
	type summary struct {
		Left, Right  string
		Line, Column int
	}
	var got []summary
	for _, r := range rules {
		got = append(got, summary{r.Left, strings.TrimSpace(r.RightText), r.RightAt.Line, r.RightAt.Column})
	}
	want := []summary{{"S", "¬ S", 1, 7}, {"S", "'a|b'", 1, 13}, {"S", "A", 2, 5}, {"A", "f(x)", 3, 7}, {"B", "y", 3, 18}}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestEveryWayOfNestingIsBounded(t *testing.T) {
	for _, form := range [][2]string{
		{"(", ")"}, {"not ", ""}, {"f(", ")"}, {"a and ", ""}, {"a or ", ""}, {"a -> ", ""}, {"a <-> ", ""},
		{"forall x. ", ""}, {"let P = a in ", ""}, {"let P = ", " in a"}, {"ite(a, b, ", ")"}, {"a = (", ")"},
	} {
		nest := func(n int) string { return strings.Repeat(form[0], n) + "a" + strings.Repeat(form[1], n) }
		if _, err := Parse(nest(MaxDepth - 1)); err != nil {
			t.Errorf("%q within the limit: %v", form, err)
		}
		if _, err := Parse(nest(MaxDepth + 1)); err == nil || !strings.Contains(err.Error(), "nested more than 10000") {
			t.Errorf("%q past the limit: %v", form, err)
		}
	}
}
