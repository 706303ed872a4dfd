package logic_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/folk-synth/folk/internal/exprgen"
	"github.com/folk-synth/folk/internal/seeded"
	"github.com/folk-synth/folk/logic"
	"pgregory.net/rapid"
)

func TestMain(m *testing.M) { seeded.Main(m) }

var graph = logic.NewSignature().Relation("E", 2).Relation("a", 0).Relation("b", 0).Relation("c", 0).
	Function("f", 1).Constant("s").Variable("x").Variable("y").
	RelationVariable("P", 1).RelationVariable("Q", 1).FunctionVariable("g", 1)

func parse(t testing.TB, sig *logic.Signature, text string) *logic.Expr {
	t.Helper()
	e, err := logic.Parse(sig, text)
	if err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	return e
}

func TestGroupingAndSize(t *testing.T) {
	for _, c := range []struct {
		text, tree string
		size       int
	}{
		{"a or b and not c", "'or'(a, 'and'(b, 'not'(c)))", 6},
		{"a and b and c", "'and'('and'(a, b), c)", 5},
		{"a -> b -> c", "'->'(a, '->'(b, c))", 5},
		{"a <-> b <-> c", "'<->'('<->'(a, b), c)", 5},
		{"a <-> b -> c or a()", "'<->'(a, '->'(b, 'or'(c, a)))", 7},
		{"not x = y", "'not'('='(x, y))", 4},
		{"x != y", "'not'('='(x, y))", 4},
		{"a and forall x. b or c", "'and'(a, 'forall x'('or'(b, c)))", 6},
		{"∀x. ∃y. ¬a ∧ b ∨ c → x ≠ y ↔ a", "'forall x'('exists y'('<->'('->'('or'('and'('not'(a), b), c), 'not'('='(x, y))), a)))", 15},
		{"ite(true, s, f(s))", "'ite'('true', s, f(s))", 5},
		{"let P(x) = a; Q(y) = b in c", "'let P(x); Q(y)'(a, b, c)", 5},
		{"\uFEFF'a'\r\n\tand\u00a0false", "'and'(a, 'false')", 3},
	} {
		if e := parse(t, graph, c.text); e.Tree().String() != c.tree || e.Size() != c.size {
			t.Errorf("%s reads as %v of size %d, want %s of size %d", c.text, e.Tree(), e.Size(), c.tree, c.size)
		}
	}
}

func TestParseErrors(t *testing.T) {
	sorted := exprgen.Signature
	for _, c := range []struct {
		sig        *logic.Signature
		text, want string
	}{
		{graph, "", "1:1: expected a formula or a term, found the end"},
		{graph, "a and\n  (b or", "2:8: expected a formula or a term"},
		{graph, "a b", "1:3: expected the end, found the name b"},
		{graph, "¬a ∧ nope", "1:6: unknown symbol nope"},
		{graph, "a & b", "1:3: unexpected character '&'"},
		{graph, "a or 'b", "1:6: this quote is never closed"},
		{graph, "a or E(x)", "1:6: E has arity 2, not 1"},
		{graph, "E(x, a)", "1:1: E needs a term as operand 2, not a formula"},
		{graph, "a = b", `1:3: "=" needs a term`},
		{graph, "x = y = s", `1:7: expected the end, found "="`},
		{graph, "x = let g(x) = x in s", `1:5: expected a formula or a term, found "let"`},
		{graph, "forall x E(x, x)", `1:10: expected "."`},
		{graph, "forall x:node. a", "1:8: unknown sort node"},
		{graph, "ite(a, s)", `1:1: "ite" has arity 3, not 2`},
		{graph, "let E(x, y) = a in a", "1:5: E is not declared as a relation variable"},
		{graph, "let P = a in a", "1:5: P has arity 1, not 0"},
		{graph, "let P(x) = a; P(x) = b in a", "1:1: the block defines P twice"},
		{graph, "let P(x) = a; g(x) = x in a", "1:1: a block defines only relations or only functions"},
		{sorted, "exists w. true", "1:8: w needs a sort"},
		{sorted, "x = z", `1:3: "=" needs a term of sort 'v.1' as operand 1, not a term of sort u`},
		{sorted, "let P(z) = true in true", "1:1: parameter 1 of P must be a variable of sort u"},
		{sorted, "let Q(x, x) = true in true", "1:1: Q has the parameter x twice"},
	} {
		_, err := logic.Parse(c.sig, c.text)
		if fault, ok := errors.AsType[*logic.ParseError](err); !ok || !strings.HasPrefix(fault.Error(), c.want) {
			t.Errorf("%q: got %v, want %s", c.text, err, c.want)
		}
	}
}

func TestPrintingKeepsTheTree(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		e := exprgen.Any(t)
		if back, err := logic.Parse(exprgen.Signature, e.String()); err != nil || !back.Equal(e) {
			t.Fatalf("%v reads back as %v, %v", e, back, err)
		}
		if back, err := logic.ParseTree(e.Tree().String()); err != nil || !back.Equal(e.Tree()) {
			t.Fatalf("%v reads back as %v, %v", e.Tree(), back, err)
		}
	})
}

func TestNoPairOfParenthesesCanBeSpared(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		e := exprgen.Any(t)
		text := e.String()
		var open []int
		for i, r := range text {
			switch r {
			case '(':
				open = append(open, i)
			case ')':
				from := open[len(open)-1]
				open = open[:len(open)-1]
				shorter := text[:from] + " " + text[from+1:i] + text[i+1:]
				if back, err := logic.Parse(exprgen.Signature, shorter); err == nil && back.Equal(e) {
					t.Fatalf("%s could be written %s", text, shorter)
				}
			}
		}
	})
}

func FuzzParse(f *testing.F) {
	for _, text := range []string{
		"forall x. exists w:'v.1'. E(x, f(c)) -> 'it''s'(w) <-> not 'not'",
		"let P(x) = Q(x, x); Q(x, y) = P(y) or x != y in exists g. P(g(c))",
		"(let g(x:u) = ite(true, x, g(x)) in g(c)) = c", "∀c:u. c = c ∧ é = é",
	} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		e, err := logic.Parse(exprgen.Signature, text)
		if err != nil {
			if fault, ok := errors.AsType[*logic.ParseError](err); !ok || fault.Line < 1 || fault.Column < 1 {
				t.Fatalf("the error has no place: %v", err)
			}
			return
		}
		if back, err := logic.Parse(exprgen.Signature, e.String()); err != nil || !back.Equal(e) {
			t.Fatalf("%v reads back as %v, %v", e, back, err)
		}
	})
}

func FuzzParseTree(f *testing.F) {
	f.Add("f(a, 'g h'(b()), 'and')")
	f.Add("a and b")
	f.Fuzz(func(t *testing.T, text string) {
		if tree, err := logic.ParseTree(text); err == nil {
			if back, err := logic.ParseTree(tree.String()); err != nil || !back.Equal(tree) {
				t.Fatalf("%v reads back as %v, %v", tree, back, err)
			}
		}
	})
}

// BenchmarkParse shows that reading and checking are linear: the bytes per
// second are the same at both lengths.
func BenchmarkParse(b *testing.B) {
	for _, shape := range []struct{ name, each string }{{"chain", "R%d(x) and "}, {"binders", "forall v%d. "}} {
		for _, n := range []int{900, 9000} {
			var text strings.Builder
			var decls []*logic.Decl
			for i := range n {
				fmt.Fprintf(&text, shape.each, i)
				decls = append(decls, logic.NewDecl(logic.Relation, fmt.Sprint("R", i), []string{logic.DefaultSort}, ""))
			}
			sig := graph.Declare(decls...)
			b.Run(fmt.Sprint(shape.name, "/", n), func(b *testing.B) {
				b.SetBytes(int64(text.Len()))
				for b.Loop() {
					if _, err := parse(b, sig, text.String()+"a").Free(); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}
