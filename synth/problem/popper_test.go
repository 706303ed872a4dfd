package problem_test

import (
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/folk-synth/folk/internal/nopanic"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth"
	"github.com/folk-synth/folk/synth/datalog"
	"github.com/folk-synth/folk/synth/problem"
)

func ExampleFolder_Format() {
	file, err := problem.Read("../../examples/solve/problems/ancestors")
	if err != nil {
		log.Fatal(err)
	}
	program, err := file.Folder.Parse("ancestor(X,Y) :- parent(X,Y). ancestor(ada,Y) :- ancestor(ben,Y).")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(program)
	fmt.Println(file.Folder.Format(program))
	// Output:
	// ancestor(X, Y) :- parent(X, Y).
	// ancestor("ada", Y) :- ancestor("ben", Y).
	// :- table ancestor/2.
	// ancestor(X, Y) :- parent(X, Y).
	// ancestor(ada, Y) :- ancestor(ben, Y).
}

func popperFolder(t testing.TB, bias, background, examples string) string {
	return writeFolder(t, folderFiles{
		"rules.dl": "-", "lives.facts": "-", "home.expected": "-", "bias.pl": bias, "bk.pl": background, "exs.pl": examples,
	})
}

const unaryBias = "head_pred(f,1). body_pred(p,1).\n"

func TestPopperBias(t *testing.T) {
	f := checkFolder(t, popperFolder(t, `
		max_vars(5). max_body(4).max_clauses(3). % bounds
		%* enable_pi.
		*% non_datalog. allow_singletons.
		head_pred(f, 2). head_pred(g, 0). body_pred(at, 2). body_pred(at, 1). body_pred(g, 0).
		type(f, (ex, int)). type(at, (ex, int, )). type(at, (int,)). type(g, ()).
		direction(f, (in, out)). direction(C, (out,)) :- constant(C, _).
		constant(one, int).
		body_pred(P, 1) :- constant(P, _).
		type(P, (T,)) :-
			constant(P, T).
		:- clause(R), #count{X : clause_var(R, X), var_type(R, X, ex)} != 1.`,
		":- dynamic at/2.\nat(1, 5). at(6). one(1). other(x).", ":- style_check(-discontiguous).\npos(f(1, 5)). neg(f(2, 5)). pos(g)."),
		"at(1,5) at/1(6) one(1) f[[1 5]] g[[]]")
	want := &problem.Folder{
		Outputs: []problem.Output{
			{Relation: "f", Wanted: []synth.Tuple{{"1", "5"}}, Unwanted: []synth.Tuple{{"2", "5"}}},
			{Relation: "g", Wanted: []synth.Tuple{{}}, Unwanted: []synth.Tuple{}},
		},
		MaxVariables: 5, MaxBody: 4, MaxRules: 3, NoRecursion: true, FreeHeads: true, Prolog: true,
		Using: []string{"g", "at", "at/1", "one"}, OneVariableOf: []string{"ex"}, Numbers: []string{"int"},
	}
	if diff := cmp.Diff(want, f, cmpopts.IgnoreFields(problem.Folder{}, "Facts")); diff != "" {
		t.Error(diff)
	}
	f = checkFolder(t, popperFolder(t, unaryBias+"enable_recursion. enable_pi.", "p(a).", "pos(f(a))."), "p(a) f[[a]]")
	if f.NoRecursion || !f.Invent || f.FreeHeads || f.MaxVariables+f.MaxBody+f.MaxRules > 0 || len(f.Facts.Signature().Sorts()) != 1 {
		t.Errorf("got %+v", f)
	}
}

func TestPopperMeanings(t *testing.T) {
	const typed = "type(f,(n,)). type(p,(n,)). type(q,(n,)).\n"
	var links strings.Builder
	for i := range 20_000 {
		fmt.Fprintf(&links, "q%d(X) :- q%d(X). ", i, i+1)
	}
	chain := "p(X) :- q0(X). " + links.String()
	type list = []string
	for name, c := range map[string]struct {
		bias, background, want string
		warnings               list
	}{
		"terms": {"", `p([a, [1, 2] | [b]]). p('abc'). p('Two words'). p("text"). p(g( a , -1 )). p((1, 2)). p(a - 1). p(007). p(2.50). p(0'a).`,
			`p("text")('Two words')((1,2))(2.5)(7)(97)([a,[1,2],b])(a-1)(abc)(g(a,-1))`, nil},
		"controls":     {"", "p('\x1b[2J'). p('\\e[2J'). \x1b.", `p('\x1B\[2J')`, list{`bk.pl:1: this clause is skipped, because the character "\x1b"`}},
		"over a type":  {typed, "q(1). q(5). q(a). r(2). p(X) :- number(X), X < 8.", "p(1)(5)(7)", nil},
		"over all":     {"", "q(1). r(9). p(X) :- \\+ q(X).", "p(7)(9)", nil},
		"computed":     {typed + "body_pred(q,1).", "w(3). w(4). q(Y) :- w(X), Y is X * X. p(X) :- X > 8.", "p(16)(9) q(16)(9)", nil},
		"open fact":    {typed, "q(1). p(_).", "p(1)(7)", nil},
		"dynamic":      {"", ":- dynamic q/1, r/2.\ns(1). p(X) :- s(X), \\+ q(X), not(r(X, _)).", "p(1)", nil},
		"guessed type": {"type(f,(n,)).", "p(7). p(8).", "p(7)(8)", list{"bias.pl:1: p/1 has no type; by its elements it is taken to have (n)"}},
		"universal":    {"type(f,(n,)).", "p(_).", "", list{"p/1 has no type and holds of elements of any"}},
		"second type":  {typed + "type(p,(m,)).", "p(1).", "p(1)", list{"bias.pl:3: p/1 has a second type"}},
		"no clause":    {"", "", "", list{"bias.pl:1: bk.pl has no clause for p/1"}},
		"syntax": {"", "p(1).\np(2 3).\np(it's).\np(4).\n/* p(5).", "p(1)(4)",
			list{"bk.pl:2: this clause is skipped", "bk.pl:3: this clause is skipped, because a quote", "bk.pl:5: this clause is skipped, because a comment"}},
		"function symbol": {"", "r(X) :- q(X), !.\nq([X|_]) :- s(X).\np(X) :- q(X).\ns(1).", "",
			list{"bk.pl:2: this rule is not understood, because [X|_] has a variable inside a list or a function symbol; that leaves q/1, p/1 undefined",
				"bk.pl:1: this rule is not understood, because it has a cut; that leaves r/1"}},
		"facts remain":          {"", "p(1). p(X) :- member(X, [2]).", "p(1)", list{"it calls member/2"}},
		"unstratified":          {"", "s(1). p(X) :- s(X), \\+ q(X). q(X) :- s(X), \\+ p(X).", "", list{"its own negation; that leaves p/1, q/1"}},
		"unbound":               {"", "s(1). p(X) :- s(X), Y > X.", "", list{"a value to Y"}},
		"head":                  {"", "f(1). f(2).\np(X) :- f(X).", "", list{"bk.pl:1: f/1 is to be learned", "bk.pl:2: this rule is not understood, because it calls f/1"}},
		"other files":           {"", ":- use_module(library(lists)).\n:- [more].\np(1).\na --> b.", "p(1)", list{"bk.pl:2: [more] is skipped", "bk.pl:4: this clause"}},
		"comma for a full stop": {"", "p(1).\np(2),\np(3).\np(4); p(5).", "p(1)", list{"bk.pl:2: this clause is not", "bk.pl:4: this clause is not"}},
		"end of file":           {"", "p(1).\nend_of_file.\np(2).", "p(1)", nil},
		"directives that matter": {"", ":- dynamic p/1.\n:- forall(between(1, 3, X), assertz(p(X))).\n:- if(fail).\n:- endif.\n" +
			":- table q(_, min).\n:- set_prolog_flag(double_quotes, atom).\n:- style_check(-singleton), init.", "p",
			list{"bk.pl:2: forall(", "bk.pl:3: if(fail) is skipped", "bk.pl:4: endif", "bk.pl:5: table(", "bk.pl:6: set_prolog_flag(", "bk.pl:7: init"}},
		"harmless directives":  {"", ":- module(bk, [p/1]). :- table p/1, q/2. :- discontiguous p/1, q/2. :- style_check(-singleton), dynamic(p/1).", "p", nil},
		"negation too early":   {"", "e(1,2). e(3,4). q(2). p(X) :- \\+ q(Y), e(X, Y).", "", list{"it tests Y before a goal gives it a value"}},
		"test too early":       {"", "e(1,2). p(X) :- X \\= Y, e(X, Y).", "", list{"it tests Y before"}},
		"dif waits":            {"", "e(1,2). e(3,3). p(X) :- dif(X, Y), e(X, Y).", "p(1)", nil},
		"passed from a helper": {"", "w(3). w(5). sq(Y) :- w(X), Y is X * X. small(X) :- X < 20. p(X) :- sq(X), small(X).", "p(9)", nil},
		"passed to a type":     {typed, "size(7, 2). q(X) :- X < 4. p(X) :- size(X, S), q(S), q(3).", "p(7)", nil},
		"passed on":            {typed, "size(7, 2). q(X) :- X < 4. via(X) :- q(X). p(X) :- size(X, S), via(S), via(3).", "p(7)", nil},
		"passed back":          {typed, "size(7, 2). q(X) :- X < 4. of(X, S) :- size(X, S), q(1). p(X) :- of(X, S), q(S).", "p(7)", nil},
		"returned constants":   {typed, "q(X) :- X < 4. of(7, 2). of(8, 3) :- q(1). p(X) :- of(X, S), q(S).", "p(7)(8)", nil},
		"passed across types":  {"type(f,(n,)). type(p,(n,)). type(q,(m,)).", "q(X) :- X > 4. p(X) :- q(X).", "p(7)", nil},
		"types stay apart": {typed, "s(1). colour(red). differ(X, Y) :- X \\== Y. r :- colour(C), differ(C, blue).\n" +
			"p(X) :- s(Y), differ(X, Y), q(X), r. q(X) :- X \\== 0.", "p(7)", nil},
		"computed argument":   {"", "p(1).\np(N) :- N > 1, M is N - 2, p(M).", "p(1)", list{"bk.pl:2: this rule computes numbers"}},
		"computed result":     {"", "inc(X, Y) :- Y is X + 1.\np(X) :- inc(X, Y), Y > 3.", "p", list{"bk.pl:1: this rule computes numbers"}},
		"computed late":       {"body_pred(q,1).", "p(X) :- X > 3.\nq(Y) :- p(X), Y is X * 2.", "p(7) q(14)", list{"bk.pl:2: this rule computes numbers"}},
		"successor as a test": {"", "at(7, 1). at(8, 2). inc(X, Y) :- Y is X + 1. p(A) :- at(A, X), at(_, Y), inc(X, Y).", "p(7)", nil},
		"successor":           {"body_pred(inc,2).", "p(8). inc(X, Y) :- Y is X + 1.", "p(8) inc(7,8)", nil},
		"open direction":      {"direction(f,(in,))\nbody_pred(q,1).", "p(1). q(1).", "p(1)", list{"bias.pl:2: this statement is not understood"}},
		"long chain":          {"", chain + "q20000(1).", "", list{"a chain of more than"}},
		"many alternatives":   {"", "s(1). p(X) :- " + strings.Repeat("(s(X) ; s(X)), ", 40) + "true.", "", list{"more than 256 alternatives"}},
		"deep":                {"", "p(1). p(" + strings.Repeat("[", 1e5) + ").", "p(1)", list{"nested more than"}},
		"bias": {"max_size(3).\n:- body_literal(C,p,_,_).\nbody_pred(P,2) :- x(P).\n#show a/1.\nconstant(c,n).\n" +
			":- clause(C), #count{V : var_type(C,V,ex)} != 1.\n:- clause(C), #count{V : var_type(C,V,ex)} != 2.", "p(1).", "p(1)",
			list{"bias.pl:2: max_size(3)", "bias.pl:3: this constraint", "bias.pl:4: this rule", "bias.pl:5: this statement", "bias.pl:8: this constraint",
				"bias.pl:6: constant/2", "bias.pl:7: no predicate has the type ex"}},
	} {
		t.Run(name, func(t *testing.T) {
			checkFolder(t, popperFolder(t, unaryBias+c.bias, c.background, "pos(f(7))."), strings.TrimSpace(c.want+" f[[7]]"), c.warnings...)
		})
	}
}

func TestPopperExamples(t *testing.T) {
	checkFolder(t, popperFolder(t, unaryBias, "p(1).", "pos(f(1)).\npos(f(X)).\nneg(f(1,2)).\nneg(f(X)) :- p(X).\npos(f(2)"), "p(1) f[[1]]",
		"exs.pl:2: this example", "exs.pl:3: this example is skipped, because f/2", "exs.pl:4: this clause", "exs.pl:5: this clause")
	many := slices.Repeat([]string{"exs.pl"}, 100)
	checkFolder(t, popperFolder(t, unaryBias, "p(1).", "pos(f(1))."+strings.Repeat(" x.", 130)), "p(1) f[[1]]", append(many, "30 more")...)
}

func TestPopperFilesAsPeopleSaveThem(t *testing.T) {
	checkFolder(t, writeFolder(t, folderFiles{
		"rules.dl": "-", "BIAS.PL": "\uFEFFhead_pred(f,1).\r\n\r\nbody_pred(p,1).", "bk.pl": "% one\rp(zoé).\r", "exs.pl": "pos(f(zoe\u0301)).\x1a",
	}), "p(zoé) f[[zoé]]")
}

func TestPopperErrors(t *testing.T) {
	for want, files := range map[string][3]string{
		"bias.pl:1:1: there is no head_pred":       {"body_pred(p,1).", "", ""},
		"bias.pl:2:1: max_body must be a positive": {unaryBias + "max_body(0).", "", ""},
		"bias.pl:1:1: the arity of f must be":      {"head_pred(f,-1).", "", ""},
		"exs.pl:1:1: there is no example of f/1":   {unaryBias, "", "pos(g(1))."},
		"bk.pl:1:5: byte 0xE9 is not UTF-8":        {unaryBias, "p(zo\xe9).", ""},
		"has no exs.pl":                            {unaryBias, "", "-"},
	} {
		if _, err := problem.Read(popperFolder(t, files[0], files[1], files[2])); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

// askProlog loads files and prints the answers for some relations, as content does.
func askProlog(t *testing.T, decls []*logic.Decl, files ...string) string {
	t.Helper()
	if _, err := exec.LookPath("swipl"); err != nil {
		t.Skip("SWI-Prolog is not installed")
	}
	goals := []string{"set_stream(user_output, encoding(utf8))"}
	for i, d := range decls {
		goals = append(goals, fmt.Sprintf(`length(R%d, %d), G%[1]d =.. ['%[3]s'|R%[1]d], forall(G%[1]d, format("~q~n", [R%[1]d])), format("=~n")`, i, d.Arity(), d.Name()))
	}
	command := exec.CommandContext(t.Context(), "swipl", append([]string{"-q", "-g", strings.Join(goals, ", "), "-t", "halt"}, files...)...)
	var diagnostics strings.Builder
	command.Stderr = &diagnostics
	output, err := command.Output()
	if err != nil || diagnostics.Len() > 0 {
		t.Fatalf("swipl: %v\n%s", err, &diagnostics)
	}
	var parts []string
	for i, answers := range strings.Split(string(output), "=\n")[:len(decls)] {
		var rows []string
		for row := range strings.Lines(answers) {
			rows = append(rows, "("+row[1:len(row)-len("]\n")]+")")
		}
		slices.Sort(rows)
		parts = append(parts, decls[i].Name()+strings.Join(slices.Compact(rows), ""))
	}
	return strings.Join(parts, " ")
}

func TestBackgroundMeansWhatItDoesInProlog(t *testing.T) {
	bias, background := "head_pred(f,0).", ":- table p0/2.\nn(-7). n(-2). n(0). n(1). n(2). n(5). x(2.0). x(-0.5). x(3). e(1,2). e(2,5). e(5,5). e(a,[1,'B c']).\n"
	bodies := []string{
		"e(X, Y) ; p0(X, Z), e(Z, Y)", "n(X), n(Y), \\+ p0(X, Y), (X = 1 ; Y == 5, true), X \\== Y", "e(X, _), Y = X, \\+ e(_, Y)", "e(X, Y), Y = [1, 'B c']",
		"e(X, Y), dif(X, Y), integer(X), Y \\= 2", "x(X), n(Y), X =:= Y", "x(X), n(Y), X =\\= Y, X =< Y", "n(X), n(Y), \\+ X is Y + 1, X > 1",
		"n(X), x(Z), Y is min(X, Z)", "n(X), x(Z), Y is max(X, Z)", "n(X), Y is -(X * 1.0)",
		"x(X), float(X), Y is X * 2 - 1", "n(X), Y is - X + abs(X) * 2 ** 3 - 1 - 1", "n(X), Y is X ^ 2 ^ 2", "n(X), x(Y), Y >= 1, 2 is X / 2 + 1",
	}
	for _, operation := range []string{"X + Z", "X - Z", "X * Z", "X / Z", "X // Z", "X mod Z", "X rem Z", "X div Z", "min(X, Z)", "max(X, Z)"} {
		bodies = append(bodies, "n(X), n(Z), Z =\\= 0, Y is "+operation)
	}
	for i, body := range bodies {
		bias += fmt.Sprintf(" body_pred(p%d,2).", i)
		background += fmt.Sprintf("p%d(X, Y) :- %s.\n", i, body)
	}
	path := popperFolder(t, bias, background, "neg(f).")
	f, err := problem.Read(path)
	if err != nil || len(f.Warnings) > 0 {
		t.Fatal(f, err)
	}
	want := askProlog(t, f.Folder.Facts.Signature().Decls(logic.Relation), filepath.Join(path, "bk.pl"))
	if diff := cmp.Diff(strings.Split(want, " p"), strings.Split(content(f.Folder), " p")); diff != "" {
		t.Error(diff)
	}
}

func TestFormatMeansTheSameInProlog(t *testing.T) {
	path := popperFolder(t, "head_pred(f,2). body_pred(e,2). body_pred(e,1). body_pred('Is it',1).",
		"e(1,2). e(2,3). e(3,1). e(a,[x,'Y']). e(-1,'it''s'). e(2). 'Is it'(3).", "pos(f(1,2)).")
	f, err := problem.Read(path)
	if err != nil {
		t.Fatal(err)
	}
	sig := f.Folder.Facts.Signature().RelationVariable("dynamic_", 1).RelationVariable("mod", 1)
	p, err := datalog.Parse(sig, `
		f(x, X) :- f(x, 'é'), f('é', X), x != X.
		mod(y) :- !'e/1'(y), y != "[x,'Y']", !e(y, _), e(once, y).
		f(x, y) :- e(x, y).
		mod(y) :- y <= 2, 'Is it'(x), e(x, y), y > -1.
		mod(y) :- e(y, "[x,'Y']"), dynamic_(y).
		mod(y) :- mod(x), f(x, y).
		mod("a").`)
	if err != nil {
		t.Fatal(err)
	}
	program := filepath.Join(path, "program.pl")
	if err := os.WriteFile(program, []byte(f.Folder.Format(p)+"\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	derived, err := p.Eval(t.Context(), f.Folder.Facts)
	if err != nil {
		t.Fatal(err)
	}
	for _, name := range []string{"f", "mod"} {
		var rows []string
		for _, row := range derived[name] {
			rows = append(rows, "("+strings.Join(row, ",")+")")
		}
		slices.Sort(rows)
		if got := askProlog(t, []*logic.Decl{sig.Lookup(name)}, filepath.Join(path, "bk.pl"), program); got != name+strings.Join(rows, "") {
			t.Errorf("%s\ngives %s, want %v", f.Folder.Format(p), got, rows)
		}
	}
}

func TestParseReadsWhatFormatWrites(t *testing.T) {
	f := checkFolder(t, popperFolder(t, unaryBias+"body_pred(p,2).", "p(1). p(1,1).", "pos(f(1))."), "p(1) p/2(1,1) f[[1]]")
	const text = ":- table f/1.\nf(X) :- p(X, Y), f(Y), \\+ p(Y), X \\== [a,'B'], Y =< -2.5, X > Y.\nf(_)."
	if p, err := f.Parse(text); err != nil || f.Format(p) != text {
		t.Errorf("got %s (%v)", f.Format(p), err)
	}
	for text, want := range map[string]string{
		"f(X).\nf(X) :- p(X": "2:1: this is no Prolog clause", "f(X) :- p([X]).": "[X] has a variable", "f(X) :- q(X).": "q is no declared",
	} {
		if _, err := f.Parse(text); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s: got %v, want %s", text, err, want)
		}
	}
}

func TestFoldersDoNotPanic(t *testing.T) {
	f := checkFolder(t, popperFolder(t, unaryBias, "p(1).", "pos(f(1))."), "p(1) f[[1]]")
	p, _ := f.Parse("f(X) :- p(X).")
	nopanic.Check(t, f, &problem.Folder{Prolog: true}, p, "f(X) :- p(X).")
}
