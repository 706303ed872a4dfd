package nta_test

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/nta"
)

func ExampleParseGrammar() {
	sums, err := nta.ParseGrammar(`
		S ::= N | '+'(N, twice(S))
		N ::= 0 | 1`)
	if err != nil {
		fmt.Println(err)
		return
	}
	for tree, err := range sums.Trees(context.Background(), nta.Limits{Cost: 4}) {
		if err == nil {
			fmt.Println(tree)
		}
	}
	// Unordered output:
	// 0
	// 1
	// '+'(0, twice(0))
	// '+'(0, twice(1))
	// '+'(1, twice(0))
	// '+'(1, twice(1))
}

func TestParseGrammar(t *testing.T) {
	a, err := nta.ParseGrammar("S ::= A | not S | S and q0 | ite(A != b, S, true)  A ::= S | a  q0 ::= c  A ::= d")
	if err != nil {
		t.Fatal(err)
	}
	for text, want := range map[string]bool{
		"d": true, "'not'('and'(a, c))": true, "'ite'('not'('='('not'(a), b)), d, 'true')": true,
		"c": false, "b": false, "'and'(a, a)": false, "S": false, "'ite'('not'(c), d, 'true')": false,
	} {
		tree, err := logic.ParseTree(text)
		if err != nil {
			t.Fatal(err)
		}
		if got, err := a.Accepts(t.Context(), tree); err != nil || got != want {
			t.Errorf("%s: %v, %v", text, got, err)
		}
	}
}

var faultyGrammars = map[string]string{
	" ":                    "1:1: the grammar has no rule",
	"S ::= a |":            "1:10: expected",
	"S ::= a\n | f(S(a))":  "2:6: the nonterminal S takes no arguments",
	"S ::= exists x. S":    `1:7: "exists" binds a variable`,
	"S ::= let f = a in S": `1:7: "let" binds a variable`,

	"S ::= a\n | f(a" + strings.Repeat(", a", 255) + ")": `2:4: symbol "f" has arity 256`,
}

func TestParseGrammarFaults(t *testing.T) {
	for text, want := range faultyGrammars {
		_, err := nta.ParseGrammar(text)
		if fault, ok := errors.AsType[*logic.ParseError](err); !ok || !strings.HasPrefix(fault.Error(), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}

func FuzzParseGrammar(f *testing.F) {
	f.Add("S ::= A | f(S, g(A)) | not S  A ::= S | 'a b'")
	for text := range faultyGrammars {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if a, err := nta.ParseGrammar(text); (a == nil) == (err == nil) || err == nil && a.Err() != nil {
			t.Errorf("got %v and %v", a, err)
		}
	})
}
