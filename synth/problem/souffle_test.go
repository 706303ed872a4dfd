package problem_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/folk-synth/folk/internal/textfile"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/datalog"
	"github.com/folk-synth/folk/synth/problem"
)

// rowsOf lists the rows of an input, sorted, with commas in a row and spaces between rows.
func rowsOf(f *problem.Folder, d *logic.Decl) string {
	var rows []string
	for row := range f.Facts.Table(d.Name()).Rows() {
		fields := make([]string, len(row))
		for c, sort := range d.Args() {
			fields[c] = f.Facts.Elements(sort)[row[c]]
		}
		rows = append(rows, "("+strings.Join(fields, ",")+")")
	}
	slices.Sort(rows)
	return strings.Join(rows, "")
}

// content has each input with its rows, and each output with its wanted ones.
func content(f *problem.Folder) string {
	var parts []string
	for _, d := range f.Facts.Signature().Decls(logic.Relation) {
		parts = append(parts, d.Name()+rowsOf(f, d))
	}
	for _, o := range f.Outputs {
		if len(o.Wanted) > 0 {
			parts = append(parts, fmt.Sprint(o.Relation, o.Wanted))
		}
	}
	return strings.Join(parts, " ")
}

// checkFolder compares a folder's content, and expects one warning for each text.
func checkFolder(t *testing.T, path, want string, warnings ...string) *problem.Folder {
	t.Helper()
	f, err := problem.Read(path)
	if err != nil {
		t.Fatal(err)
	}
	if got := content(f.Folder); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
	matches := func(got, want string) bool {
		return strings.Contains(got, want) && !strings.ContainsFunc(got, textfile.IsControl)
	}
	if !slices.EqualFunc(f.Warnings, warnings, matches) {
		t.Errorf("got the warnings\n%s\nwant %q", strings.Join(f.Warnings, "\n"), warnings)
	}
	return f.Folder
}

// souffleFolder has the output o, with the row a unless the files say otherwise.
// The program starts at line 2.
func souffleFolder(t testing.TB, program string, files ...string) string {
	all := folderFiles{"rules.dl": ".decl o(x: symbol) .output o\n" + program, "o.expected": "a", "lives.facts": "-", "home.expected": "-"}
	for pair := range slices.Chunk(files, 2) {
		all[pair[0]] = pair[1]
	}
	return writeFolder(t, all)
}

func TestSouffleMeanings(t *testing.T) {
	const (
		pairs   = ".decl e(x: symbol, y: symbol) "
		path    = pairs + `e("a", "b"). e("b", "c"). .decl p(x: symbol, y: symbol) `
		numbers = ".decl n(x: number) n(1). n(-7). n(0x10). .decl m(x: number) "
		unary   = ".decl u(x: symbol)\n"
	)
	type list = []string
	for name, c := range map[string]struct {
		program  string
		files    list
		want     string
		warnings list
	}{
		"csv output":        {"", list{"o.expected", "-", "o.csv", "b"}, "o[[b]]", nil},
		"csv beside labels": {"", list{"o.csv", "b"}, "o[[a]]", nil},
		"no labels":         {"", list{"o.expected", "-", "o.expected.txt", "b"}, "", list{"o.expected"}},
		"output parameters": {`.decl q(x: symbol, y: symbol) .output q(filename="r.txt", delimiter=";", headers=true)`,
			list{"o.expected", "-", "r.txt", "x;y\na;b"}, "q[[a b]]", nil},
		"input parameters": {pairs + `.input e(IO=file, filename="t.csv", delimiter="::", headers=true) .input e`,
			list{"t.csv", "\nfrom::to\na:b::c", "e.facts", "d\te"}, "e(a:b,c)(d,e) o[[a]]", nil},
		"rfc4180":           {pairs + `.input e(rfc4180=true)`, list{"e.facts", "\"a,\"\"b\"\"\",\" c\"\n\nd,\n\n"}, `e(a,"b", c)(d,) o[[a]]`, nil},
		"columns":           {pairs + `.input e(columns="2:0")`, list{"e.facts", "a\tb\tc"}, "e(c,a) o[[a]]", nil},
		"unknown parameter": {pairs + `.input e(compress=true)`, list{"e.facts", ""}, "e o[[a]]", list{"rules.dl:2: the parameter compress"}},
		"qualifiers":        {pairs + "brie input\n.decl q(x: symbol) output", list{"e.facts", "a\tb", "q.expected", "c"}, "e(a,b) o[[a]] q[[c]]", nil},
		"empty fields":      {pairs + ".input e", list{"e.facts", "a\t\n\tb\n"}, "e(,b)(a,) o[[a]]", nil},
		"stray tabs":        {pairs + ".input e", list{"e.facts", "\t\n\ta\tb\n"}, "e(a,b) o[[a]]", list{"e.facts:1: every", "e.facts:2: the row"}},
		"nullary":           {".decl s, t, w() .input s, t w().", list{"s.facts", "()", "t.facts", "\n"}, "s() t w() o[[a]]", list{"t.facts:1: a blank"}},
		"numbers": {".type N <: float .decl n(x: number, y: N, z: symbol) .input n", list{"n.facts", "007\t2.50\t007\n+7\t25e-1\t007"},
			"n(7,2.5,007) o[[a]]", nil},
		"no numbers": {".decl n(x: unsigned) .input n", list{"n.facts", "\x1b[2J\n-1\n1"}, "n(\x1b[2J)(-1)(1) o[[a]]", list{"n.facts:1: "}},

		"recursion":    {path + "p(x, y) :- e(x, y). p(x, z) :- p(x, y), p(y, z).", nil, "e(a,b)(b,c) p(a,b)(a,c)(b,c) o[[a]]", nil},
		"alternatives": {path + `p(x, y), p(y, y) :- e(x, y), x != "a"; e(y, x), y < "b".`, nil, "e(a,b)(b,c) p(a,a)(b,a)(b,c)(c,c) o[[a]]", nil},
		"strata": {path + unary + `u(x) :- e(x, _), !p(x, "c"). p(x, z) :- e(x, y), e(y, z).`, nil,
			"e(a,b)(b,c) p(a,c) u(b) o[[a]]", nil},
		"arithmetic":                     {numbers + "m(y) :- n(x), y = 1 + x / 2 * 3, x < 9. m(2 ^ 3 % 5 - -1). m(1 / 0).", nil, "n(-7)(1)(16) m(-8)(1)(4) o[[a]]", nil},
		"order of an undeclared type":    {`.decl w, v(x: T) w("a"). w("b"). v(x) :- w(x), w(y), x < y.`, nil, "w(a)(b) v(a) o[[a]]", nil},
		"order through equations":        {path + "p(u, v) :- e(x, y), u < v, u = x, v = y.", nil, "e(a,b)(b,c) p(a,b)(b,c) o[[a]]", nil},
		"a number spelled like a symbol": {numbers + unary + `u("9"). m(x) :- n(x), u("9"), x < 9.`, nil, "n(-7)(1)(16) m(-7)(1) u(9) o[[a]]", nil},
		"unsigned arithmetic": {".decl n, m(x: unsigned) n(0). n(4000000000). m(x - 1) :- n(x).", nil,
			"n(0)(4000000000) m(3999999999)(4294967295) o[[a]]", nil},
		"mixed arithmetic": {numbers + ".decl k(x: unsigned) k(1). m(x - 2) :- n(x), k(y), y - 2 > 0.", nil,
			"n(-7)(1)(16) k(1) o[[a]]", list{"both signed and unsigned"}},
		"wide numbers": {".decl n, m(x: number) n(1). n(4000000000). m(x + 1) :- n(x).", nil,
			"n(1)(4000000000) m(2) o[[a]]", list{"rules.dl:2: this rule computes with 4000000000, which"}},
		"overflow":            {".decl n, m(x: number) n(65536). m(x * x) :- n(x).", nil, "n(65536) m(0) o[[a]]", nil},
		"printsize in a line": {unary + `.printsize u u("b").`, nil, "u(b) o[[a]]", nil},
		"plan over two lines": {unary + "u(\"b\").\n.plan 0:(1),\n 1:(1) u(\"c\").", nil, "u(b)(c) o[[a]]", nil},
		"eqrel":               {pairs + `eqrel .input e e("c", "b").`, list{"e.facts", "a\tb\nd\td"}, "e(a,a)(a,b)(a,c)(b,a)(b,b)(b,c)(c,a)(c,b)(c,c)(d,d) o[[a]]", nil},
		"candidates": {path + unary + ".decl Rule(n: number) o(x) :- e(x, _). p(x, y) :- e(x, y), Rule(1). u(x) :- p(x, _). u(x) :- o(x), x = cat(x).",
			nil, "e(a,b)(b,c) o[[a]]", nil},
		"output fact": {`o("b").`, nil, "o[[a]]", list{"o is an output"}},
		"aggregate": {numbers + ".decl k(x: number)\nm(c) :- c = count : { n(_) }. k(x) :- m(x). n(2).", nil,
			"n(-7)(1)(16)(2) o[[a]]", list{"rules.dl:3: this rule is not understood, because of its syntax (expected \",\" or \".\", found \":\"); that leaves m, k"}},
		"functor":      {path + "p(x, cat(x, y)) :- e(x, y).", nil, "e(a,b)(b,c) o[[a]]", list{"the functor cat"}},
		"unstratified": {path + "p(x, y) :- e(x, y), !p(y, x).", nil, "e(a,b)(b,c) o[[a]]", list{"its own negation"}},
		"ungrounded":   {path + "p(x, z) :- e(x, _).", nil, "e(a,b)(b,c) o[[a]]", list{"a value to z"}},
		"endless":      {numbers + "m(0). m(x + 1) :- m(x).", nil, "n(-7)(1)(16) m(0) o[[a]]", list{"derives more than"}},
		"undeclared":   {`q("a").`, nil, "o[[a]]", list{"has no .decl"}},
		"components": {".comp G<T> { .decl v(x: T) .input v }\n.init g = G<symbol>\n.input g.v\n" + unary + `u(x) :- g.v(x). u("k").`, nil,
			"u(k) o[[a]]", list{"rules.dl:2: components", "rules.dl:3: .init", "g.v is skipped", "leaves u undefined"}},
		"choice": {pairs + "choice-domain x\n.limitsize e(n=1)\n.printsize e", nil, "o[[a]]", list{"choice-domain", ".limitsize"}},

		"conditions": {unary + "#define V 2\n#if 0\nit's\n#if 1\nu(\"no\").\n#endif\n#elif defined(V) && !(V < 2 || W)\nu(\"yes\").\n#else\nu(\"no\").\n#endif\n" +
			"#undef V\n#ifndef V\nu(\"also\").\n#endif", nil, "u(also)(yes) o[[a]]", nil},
		"macros":         {unary + "#define A \\\n B\n#define B \"b\"\n#define F(x) x\nu(A).", nil, "u(b) o[[a]]", list{"#define F has parameters"}},
		"hard condition": {unary + "#if 1 + 1\nu(\"x\").\n#endif", nil, "u(x) o[[a]]", list{"rules.dl:3: the condition"}},
		"include": {"#include \"more.dl\"\n.include \"more.dl\"\n#include \"absent.dl\"\nu(\"b\").", list{"more.dl", "#pragma once\n" + unary + `u("c").`},
			"u(b)(c) o[[a]]", list{`#include "absent.dl" is skipped`}},
	} {
		t.Run(name, func(t *testing.T) { checkFolder(t, souffleFolder(t, c.program, c.files...), c.want, c.warnings...) })
	}
}

func TestSouffleTypes(t *testing.T) {
	const types = ".type Pet <: symbol .type Dog <: Pet .type Cat <: Pet .type Name = symbol .type Town .type Age <: number " +
		".type Thing = Dog | Town .type Tree = Leaf {} | Node {l: Tree} .type Pair = [a: Pet, b: Pet]\n"
	for columns, want := range map[string]string{
		"a: Dog, b: Cat, c: Age":        "[Dog Cat Age] [Age]",
		"a: Dog, b: Pet, c: Town":       "[Pet Pet Town] []",
		"a: Dog, b: Thing, c: Cat":      "[Thing Thing Cat] []",
		"a: Name, b: symbol, c: number": "[Name Name number] [number]",
		"a: Age, b: number, c: Unheard": "[number number Unheard] [number]",
		"a: Dog, b: Cat, c: Pet":        "[Pet Pet Pet] [] the unrelated types Dog and Cat",
		"a: Tree, b: Pair, c: Pair":     "[Tree Pair Pair] [] the type Tree has records",
	} {
		program := types + ".decl r(" + columns + ") .input r .decl o() .output o"
		f, err := problem.Read(souffleFolder(t, "", "rules.dl", program, "r.facts", "1\t1\t1", "o.expected", "()"))
		if err != nil {
			t.Fatal(err)
		}
		got := fmt.Sprint(f.Folder.Facts.Signature().Lookup("r").Args(), f.Folder.Numbers)
		if len(f.Warnings) > 0 {
			_, message, _ := strings.Cut(f.Warnings[0], "rules.dl:2:")
			got += message
		}
		if !strings.HasPrefix(got, want) || strings.HasSuffix(want, "]") && got != want {
			t.Errorf("%s: got %s, want %s", columns, got, want)
		}
	}
}

func TestSouffleErrors(t *testing.T) {
	doubling := "#define M0 x x\n"
	for i := range 30 {
		doubling += fmt.Sprintf("#define M%d M%d M%[2]d\n", i+1, i)
	}
	for program, want := range map[string]string{
		`.decl e() .input e(IO=sqlite, dbname="x")`: "rules.dl:2:18: IO=sqlite is not supported",
		`.decl e(x: T) .input e(rfc4180=true)`:      "e.facts:1:2: bare \" in non-quoted-field",
		`.decl e(x: T) .input e(columns="0:1")`:     "columns must be 1 numbers",
		".type A = B .type B <: A .decl e(x: A)":    "the type A is defined through itself",
		".decl e(x: T) eqrel":                       "must have 2 columns",
		"#if 1":                                     "rules.dl:2:1: this #if has no #endif",
		"#else":                                     "this #else has no #if",
		"#error no \x1b[2J":                         `#error no \u001b[2J`,
		"#include \"loop.h\"":                       "does a file include itself?",
		doubling + "#if M30\n#endif":                "the macros come to more than",
		".comp C { .decl e()":                       `expected "}", found the end`,
	} {
		_, err := problem.Read(souffleFolder(t, program, "e.facts", `a"b`, "loop.h", `#include "loop.h"`))
		if _, placed := errors.AsType[*problem.Error](err); !placed || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestFormatAvoidsReservedWords(t *testing.T) {
	f := checkFolder(t, souffleFolder(t, `.decl input, input_, max(x: symbol) input("a"). input_("b"). .output max`), "input(a) input_(b) o[[a]]")
	p, err := datalog.Parse(f.Facts.Signature().RelationVariableOn("inv1", "symbol"), "max(count) :- input(count), inv1(x), x != count. inv1(x) :- input_(x).")
	const want = `.decl max_(x1: symbol)
.output max_(filename="max.csv")
.decl input__(x1: symbol)
.input input__(filename="input.facts")
.decl inv1(x1: symbol)
max_(count_) :- input__(count_), inv1(x), x != count_.
inv1(x) :- input_(x).`
	if got := f.Format(p); got != want {
		t.Errorf("got %s (%v)", got, err)
	}
}

// A countdown ends after it has been asked a number of times.
type countdown struct {
	context.Context
	left int
}

func (c *countdown) Err() error {
	if c.left--; c.left < 0 {
		return context.Canceled
	}
	return nil
}

func TestFoldersHeedTheirContext(t *testing.T) {
	for _, path := range []string{
		souffleFolder(t, `.decl e, p(x: symbol) .input e p(x) :- e(x).`, "e.facts", "a\nb"),
		popperFolder(t, unaryBias, "e(1). e(2). p(X) :- e(X).", "pos(f(1))."),
	} {
		whole := &countdown{t.Context(), 1000}
		if _, err := problem.ReadContext(whole, path); err != nil || whole.left > 995 {
			t.Fatalf("asked %d times, with the error %v", 1000-whole.left, err)
		}
		for n := range 1000 - whole.left {
			if _, err := problem.ReadContext(&countdown{t.Context(), n}, path); !errors.Is(err, context.Canceled) {
				t.Errorf("after %d: got %v", n, err)
			}
		}
	}
}

func BenchmarkFolders(b *testing.B) {
	for _, facts := range []int{100_000, 1_000_000} {
		var rows, inline, clauses strings.Builder
		for i := range facts {
			fmt.Fprintf(&rows, "n%d\tn%d\n", i/4, i*7919%(facts/4))
			fmt.Fprintf(&inline, "e(\"n%d\", \"n%d\").\n", i/4, i*7919%(facts/4))
			fmt.Fprintf(&clauses, "e(n%d, n%d).\n", i/4, i*7919%(facts/4))
		}
		for _, c := range [][2]string{
			{"rows", souffleFolder(b, ".decl e(x: symbol, y: symbol) .input e", "e.facts", rows.String())},
			{"inline", souffleFolder(b, ".decl e(x: symbol, y: symbol)\n"+inline.String())},
			{"popper", popperFolder(b, "head_pred(f,1). body_pred(e,2).", clauses.String(), "pos(f(n1)).")},
		} {
			b.Run(fmt.Sprint(c[0], "/", facts), func(b *testing.B) {
				for b.Loop() {
					if _, err := problem.Read(c[1]); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}
